//! Sets of the sites of a program's casts, interned so that a set is copied and compared as a
//! number.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::check::SiteId;
use crate::support::{Interner, index_type};

/// Sorted, and without repeats.
pub type Sites = Rc<[SiteId]>;

index_type!(
    /// A set in one [`SiteSets`].
    pub SitesId
);

impl SitesId {
    pub const EMPTY: SitesId = SitesId(0);
}

pub struct SiteSets {
    sets: Interner<SitesId, Sites>,
    unions: FxHashMap<[SitesId; 2], SitesId>,
}

impl Default for SiteSets {
    fn default() -> Self {
        let mut sets = Interner::default();
        sets.intern(Sites::default());
        SiteSets {
            sets,
            unions: FxHashMap::default(),
        }
    }
}

impl SiteSets {
    #[inline]
    pub fn get(&self, id: SitesId) -> &Sites {
        &self.sets[id]
    }

    /// How many sets and unions it holds.
    pub fn size(&self) -> usize {
        self.sets.len() + self.unions.len()
    }

    pub fn intern(&mut self, mut sites: Vec<SiteId>) -> SitesId {
        sites.sort();
        sites.dedup();
        self.sets.intern(sites.into())
    }

    #[inline]
    pub fn union(&mut self, first: SitesId, second: SitesId) -> SitesId {
        if first == second || second == SitesId::EMPTY {
            first
        } else if first == SitesId::EMPTY {
            second
        } else {
            self.union_of_different(first, second)
        }
    }

    fn union_of_different(&mut self, first: SitesId, second: SitesId) -> SitesId {
        if let Some(&known) = self.unions.get(&[first, second]) {
            return known;
        }
        let union = self.intern([&self.get(first)[..], &self.get(second)[..]].concat());
        self.unions.insert([first, second], union);
        union
    }
}
