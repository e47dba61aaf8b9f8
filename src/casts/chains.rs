//! Casts that are not merged: lists of a system's casts, newest first.

use crate::runtime::CastId;

/// The bit of an id that marks a link.
const LINK: u32 = 1 << (CastId::BITS - 1);

#[derive(Clone, Copy)]
pub struct Link {
    pub cast: CastId,
    /// The older casts: another link, a system's cast, or `NONE`.
    pub rest: CastId,
    pub length: u32,
    /// Whether `cast` is an injection, which the next projection takes off.
    pub is_seal: bool,
    /// Under an eager system, the whole chain merged. It serves only to detect failure.
    pub merged: CastId,
}

#[derive(Clone, Default)]
pub struct Chains {
    links: Vec<Link>,
    free: Vec<u32>,
}

impl Chains {
    /// A system's own cast is a chain of one.
    pub fn top(&self, chain: CastId) -> Link {
        match chain.0 & LINK {
            0 => Link {
                cast: chain,
                rest: CastId::NONE,
                length: chain.is_some().into(),
                is_seal: false,
                merged: chain,
            },
            _ => self.links[(chain.0 & !LINK) as usize],
        }
    }

    pub fn push(&mut self, cast: CastId, rest: CastId, is_seal: bool, merged: CastId) -> CastId {
        let link = Link {
            cast,
            rest,
            length: self.top(rest).length + 1,
            is_seal,
            merged,
        };
        let index = self.free.pop().unwrap_or(self.links.len() as u32);
        match self.links.get_mut(index as usize) {
            Some(slot) => *slot = link,
            None => self.links.push(link),
        }
        CastId(index | LINK)
    }

    /// Newest first.
    pub fn casts(&self, chain: CastId) -> impl Iterator<Item = CastId> {
        std::iter::successors(Some(self.top(chain)), |link| Some(self.top(link.rest)))
            .map(|link| link.cast)
            .take_while(|cast| cast.is_some())
    }

    pub fn len(&self) -> usize {
        self.links.len() - self.free.len()
    }

    /// Whether ids are about to run out, for links or for a system with `casts` in its store.
    pub fn is_full(&self, casts: usize) -> bool {
        self.len().max(casts) > (LINK - LINK / 8) as usize
    }

    /// Frees the links that `live` does not reach, and gives the system's casts that it does.
    pub fn sweep(&mut self, live: Vec<CastId>) -> Vec<CastId> {
        let (mut marked, mut casts) = (vec![false; self.links.len()], Vec::new());
        for mut chain in live {
            while chain.0 & LINK != 0
                && !std::mem::replace(&mut marked[(chain.0 & !LINK) as usize], true)
            {
                let link = self.top(chain);
                casts.extend([link.cast, link.merged]);
                chain = link.rest;
            }
            casts.extend((chain.0 & LINK == 0).then_some(chain));
        }
        self.free = (0..)
            .zip(marked)
            .filter(|&(_, marked)| !marked)
            .map(|(index, _)| index)
            .collect();
        casts
    }
}
