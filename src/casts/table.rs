//! The store in which a system interns its casts, so that equal casts have one id.

use std::hash::Hash;
use std::ops::Index;

use rustc_hash::FxHashMap;

use super::interface::Footprint;
use crate::runtime::CastId;
use crate::support::Id;

/// An interner that can free. A cast keeps its id while it lives, and the id is then reused.
#[derive(Clone)]
pub struct CastTable<T> {
    /// The cast of each id. The first slot, that of [`CastId::NONE`], is always empty.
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
    /// The id of `cast`, which is added if it is new.
    pub fn intern(&mut self, cast: T) -> CastId {
        if let Some(&id) = self.ids.get(&cast) {
            return id;
        }
        let id = self.reserve();
        self.fill(id, cast);
        id
    }

    /// An id for a cast that mentions itself. [`CastTable::fill`] must follow.
    pub fn reserve(&mut self) -> CastId {
        if let Some(id) = self.free.pop() {
            return id;
        }
        self.slots.push(None);
        CastId::at(self.slots.len() - 1)
    }

    /// Gives a reserved id its cast.
    pub fn fill(&mut self, id: CastId, cast: T) {
        self.slots[id.index()] = Some(cast.clone());
        self.ids.insert(cast, id);
    }

    /// A second id for the cast `original`, which interning never gives. It is never freed.
    pub fn alias(&mut self, original: CastId) -> CastId {
        let id = self.reserve();
        self.slots[id.index()] = Some(self[original].clone());
        id
    }

    /// The table's size, if each cast owns `owned_bytes` outside itself.
    pub fn footprint(&self, owned_bytes: usize) -> Footprint {
        // A cast is both a slot and a key, and the vector and the map have room to spare.
        let bytes_per_cast = 3 * size_of::<T>() + owned_bytes;
        let entries = self.slots.len() - 1 - self.free.len();
        Footprint {
            entries,
            bytes: entries * bytes_per_cast,
        }
    }

    /// Mark and sweep: frees every cast that `live` does not reach through `children`.
    pub fn sweep(&mut self, live: &[CastId], children: impl Fn(&T) -> Vec<CastId>) {
        let mut marked = vec![false; self.slots.len()];
        let mut pending = live.to_vec();
        while let Some(id) = pending.pop() {
            if marked[id.index()] {
                continue;
            }
            marked[id.index()] = true;
            if let Some(cast) = &self.slots[id.index()] {
                pending.extend(children(cast));
            }
        }

        for (_, id) in self.ids.extract_if(|_, id| !marked[id.index()]) {
            self.slots[id.index()] = None;
            self.free.push(id);
        }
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
