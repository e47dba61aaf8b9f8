//! Casts that are not merged, for `--no-merge`.
//!
//! A *chain* is an immutable linked list of a system's casts. Its *top* is the cast that was added
//! last: the outermost one on a value. A chain has a [`CastId`], so a value carries one as it
//! would a single cast. The id's highest bit tells a link from a system's own cast, which counts
//! as a chain of one.

use std::iter::successors;

use crate::runtime::CastId;

/// The bit of an id that marks a link. The other bits are then its index.
const LINK_BIT: u32 = 1 << (CastId::BITS - 1);
/// How many ids the links may use, and the system too. Some are left over, since this is only
/// checked now and then.
pub const MAX_IDS: usize = (LINK_BIT - LINK_BIT / 8) as usize;

/// The top of a chain.
#[derive(Clone, Copy)]
pub struct Link {
    /// A cast of the system.
    pub cast: CastId,
    /// The chain below: another link, a system's cast, or `NONE`.
    pub rest: CastId,
    /// The number of casts in the chain, this one included.
    pub length: u32,
    /// Whether `cast` is an injection, which the next projection takes off.
    pub is_injection: bool,
    /// Under an eager system, the whole chain merged. It serves only to detect failure.
    pub merged: CastId,
}

// The memory of a run without merging is mostly links, and is measured by this size.
const _: () = assert!(size_of::<Link>() == 20);

/// The links of every chain.
#[derive(Clone, Default)]
pub struct Chains {
    links: Vec<Link>,
    /// The indices of the links that the last sweep freed, and that are not yet reused.
    free: Vec<u32>,
}

impl Chains {
    /// Whether `chain` is a link, and not a system's cast or `NONE`.
    pub fn is_link(chain: CastId) -> bool {
        link_index(chain).is_some()
    }

    /// The top of `chain`. That of `NONE` has no cast, and a length of zero.
    pub fn top(&self, chain: CastId) -> Link {
        match link_index(chain) {
            Some(index) => self.links[index],
            None => Link {
                cast: chain,
                rest: CastId::NONE,
                length: u32::from(chain.is_some()),
                is_injection: false,
                merged: chain,
            },
        }
    }

    /// The chain `rest` with `cast` on top. For `merged`, see [`Link::merged`].
    pub fn push(&mut self, rest: CastId, cast: CastId, merged: CastId) -> CastId {
        self.allocate(self.link_over(rest, cast, merged))
    }

    /// [`Chains::push`], for an injection.
    pub fn push_injection(&mut self, rest: CastId, injection: CastId, merged: CastId) -> CastId {
        self.allocate(Link {
            is_injection: true,
            ..self.link_over(rest, injection, merged)
        })
    }

    fn link_over(&self, rest: CastId, cast: CastId, merged: CastId) -> Link {
        Link {
            cast,
            rest,
            length: self.top(rest).length + 1,
            is_injection: false,
            merged,
        }
    }

    fn allocate(&mut self, link: Link) -> CastId {
        if let Some(index) = self.free.pop() {
            self.links[index as usize] = link;
            return CastId(index | LINK_BIT);
        }
        let index = self.links.len() as u32;
        self.links.push(link);
        CastId(index | LINK_BIT)
    }

    /// The casts of `chain`, from the top down.
    pub fn casts(&self, chain: CastId) -> impl Iterator<Item = CastId> {
        successors(Some(self.top(chain)), |link| Some(self.top(link.rest)))
            .map(|link| link.cast)
            .take_while(|cast| cast.is_some())
    }

    /// The number of links in use.
    pub fn len(&self) -> usize {
        self.links.len() - self.free.len()
    }

    pub fn bytes(&self) -> usize {
        self.len() * size_of::<Link>()
    }

    /// Frees the links that the chains `live` do not reach. Gives the system's casts that they do.
    pub fn sweep(&mut self, live: Vec<CastId>) -> Vec<CastId> {
        let mut marked = vec![false; self.links.len()];
        let mut system_casts = Vec::new();
        for mut chain in live {
            while let Some(index) = link_index(chain)
                && !marked[index]
            {
                marked[index] = true;
                let link = self.links[index];
                system_casts.extend([link.cast, link.merged]);
                chain = link.rest;
            }
            if !Chains::is_link(chain) {
                system_casts.push(chain);
            }
        }

        let indices = 0..self.links.len() as u32;
        self.free = indices.filter(|&index| !marked[index as usize]).collect();
        system_casts
    }
}

/// Where `chain` is among the links, if it is one.
#[inline]
fn link_index(chain: CastId) -> Option<usize> {
    let is_link = chain.0 & LINK_BIT != 0;
    is_link.then_some((chain.0 & !LINK_BIT) as usize)
}
