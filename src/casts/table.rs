//! The store in which a system interns its casts.

use std::hash::Hash;
use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::runtime::CastId;
use crate::support::Id;

/// Ids are stable, start at 1, and are reused once freed.
#[derive(Clone)]
pub struct CastTable<T> {
    slots: Vec<Option<T>>,
    ids: FxHashMap<T, CastId>,
    free: Vec<CastId>,
}

impl<T> Default for CastTable<T> {
    fn default() -> Self {
        CastTable {
            slots: vec![None],
            ids: FxHashMap::default(),
            free: Vec::new(),
        }
    }
}

impl<T: Clone + Hash + Eq> CastTable<T> {
    pub fn intern(&mut self, cast: T) -> CastId {
        self.ids.get(&cast).copied().unwrap_or_else(|| {
            let id = self.reserve();
            self.fill(id, cast);
            id
        })
    }

    /// An id for a cast that mentions itself. [`CastTable::fill`] must follow.
    pub fn reserve(&mut self) -> CastId {
        self.free.pop().unwrap_or_else(|| {
            self.slots.push(None);
            CastId::at(self.slots.len() - 1)
        })
    }

    pub fn fill(&mut self, id: CastId, cast: T) {
        self.slots[id.index()] = Some(cast.clone());
        self.ids.insert(cast, id);
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// The count and the size, for casts that own `extra` bytes each.
    pub fn footprint(&self, extra: usize) -> (usize, usize) {
        (self.len(), self.len() * (3 * size_of::<T>() + extra))
    }

    /// Frees every cast that `live` does not reach through `children`.
    pub fn sweep(&mut self, live: &[CastId], children: impl Fn(&T) -> Vec<CastId>) {
        let (mut marked, mut pending) = (vec![false; self.slots.len()], live.to_vec());
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut marked[id.index()], true) {
                pending.extend(self.slots[id.index()].iter().flat_map(&children));
            }
        }
        self.ids.retain(|_, id| {
            if !marked[id.index()] {
                self.slots[id.index()] = None;
                self.free.push(*id);
            }
            marked[id.index()]
        });
    }
}

impl<T> Index<CastId> for CastTable<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: CastId) -> &T {
        self.slots[id.index()]
            .as_ref()
            .expect("a cast in use is never freed")
    }
}
