//! Casts that are not merged, for `--no-merge`.
//!
//! A *chain* is an immutable linked list of a system's casts. Its *top* is the cast that was added
//! last: the outermost one on a value. A chain has a [`CastId`], so a value carries one as it
//! would a single cast. The id's highest bit tells a link from a system's own cast, which counts
//! as a chain of one.
//!
//! A *short* chain is interned, so that caches and the JIT can tell it by its id. A long one is
//! seldom made twice, and is not.

use std::iter::successors;

use rustc_hash::FxHashMap;

use crate::runtime::CastId;

/// The bit of an id that marks a link. The other bits are then its index.
const LINK_BIT: u32 = 1 << (CastId::BITS - 1);
/// How many ids the links may use, and the system too. Some are left over, since this is only
/// checked now and then.
pub const MAX_IDS: usize = (LINK_BIT - LINK_BIT / 8) as usize;
/// The most casts that a short chain has.
pub const MAX_SHORT_CHAIN: u32 = 8;

/// The top of a chain.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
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
    /// The id of each short chain.
    short_ids: FxHashMap<Link, CastId>,
}

impl Chains {
    /// The lowest id that is a link.
    pub const FIRST_LINK: CastId = CastId(LINK_BIT);

    /// Whether `chain` is a link, and not a system's cast or `NONE`.
    #[inline]
    pub fn is_link(chain: CastId) -> bool {
        link_index(chain).is_some()
    }

    /// The top of `chain`. That of `NONE` has no cast, and a length of zero.
    #[inline(always)]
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
    #[inline(always)]
    pub fn push(&mut self, rest: CastId, cast: CastId, merged: CastId) -> CastId {
        self.chain_with_top(self.link_over(rest, cast, merged))
    }

    /// [`Chains::push`], for an injection.
    pub fn push_injection(&mut self, rest: CastId, injection: CastId, merged: CastId) -> CastId {
        self.chain_with_top(Link {
            is_injection: true,
            ..self.link_over(rest, injection, merged)
        })
    }

    #[inline(always)]
    fn link_over(&self, rest: CastId, cast: CastId, merged: CastId) -> Link {
        Link {
            cast,
            rest,
            length: self.top(rest).length + 1,
            is_injection: false,
            merged,
        }
    }

    #[inline(always)]
    fn chain_with_top(&mut self, link: Link) -> CastId {
        if link.length <= MAX_SHORT_CHAIN {
            self.intern(link)
        } else {
            self.allocate(link)
        }
    }

    #[inline(never)]
    fn intern(&mut self, link: Link) -> CastId {
        if let Some(&chain) = self.short_ids.get(&link) {
            return chain;
        }
        let chain = self.allocate(link);
        self.short_ids.insert(link, chain);
        chain
    }

    #[inline(always)]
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
        self.len() * size_of::<Link>() + self.short_ids.len() * size_of::<(Link, CastId)>()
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

        let is_marked = |chain| link_index(chain).is_some_and(|index| marked[index]);
        self.short_ids.retain(|_, chain| is_marked(*chain));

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
