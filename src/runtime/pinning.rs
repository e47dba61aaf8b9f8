//! Carrying values from one moment of a run into another copy of the same run, to be kept there for
//! good. A watch needs this, since it follows its variables long after they have gone out of scope,
//! and back to before they were bound.
//!
//! Immutable data is simply copied. A mutable object must be the very one that the program makes
//! and writes, so room is *reserved* for it, under its serial number. When the program comes to
//! make that object, it is given the reserved one. Until then its cells are unset.

use super::{Heap, Tag, Value};

#[derive(Clone, Default)]
pub struct Pinned {
    /// They are roots of every collection.
    pub values: Vec<Value>,
    /// The objects that the program has yet to make, with their serial numbers, the next one last.
    reserved: Vec<(u64, Value)>,
}

impl Pinned {
    pub(super) fn roots(&mut self) -> impl Iterator<Item = &mut Value> {
        let reserved = self.reserved.iter_mut().map(|(_, object)| object);
        self.values.iter_mut().chain(reserved)
    }

    /// The object that is reserved for this serial number, if one is.
    #[inline]
    pub(super) fn claim(&mut self, serial: u64) -> Option<Value> {
        let (_, object) = self.reserved.pop_if(|(next, _)| *next == serial)?;
        Some(object)
    }
}

impl Value {
    /// Whether it is a reference, a vector or the cell of a `letrec` variable.
    pub fn is_mutable(self) -> bool {
        self.is_reference() || self.is_vector() || self.is(Tag::Cell)
    }
}

impl Heap {
    /// Pins `values`, which are in `later`: the heap of the same run at some step. This heap must be
    /// at step 0.
    pub fn pin(&mut self, values: &[Value], later: &Heap) {
        let mut reachable = later.clone();
        let mut values = values.to_vec();
        reachable.collect(&mut (), |collection| {
            for value in &mut values {
                collection.keep(value);
            }
        });

        let first_cell = self.cells.len();
        let first_blob = self.blobs.len();
        let moved = |value: Value| match value {
            _ if value.is_immediate() => value,
            _ if value.is_constant() => value.with_address(first_blob + value.address()),
            _ => value.with_address(first_cell + value.address()),
        };
        self.cells
            .extend(reachable.cells.iter().copied().map(moved));
        for cells in reachable.mutable_objects.iter() {
            self.mutable_objects
                .push(first_cell + cells.start..first_cell + cells.end);
        }
        for blob in reachable.blobs {
            self.push_blob(blob);
        }
        self.pinned.values = values.into_iter().map(moved).collect();
        self.reserve_mutable_objects(first_cell);
    }

    /// Every value that has been pinned, or is part of one that has. Valid until the first step.
    pub fn pinned_parts(&self) -> impl Iterator<Item = Value> {
        self.pinned.values.iter().chain(&self.cells).copied()
    }

    fn reserve_mutable_objects(&mut self, first_cell: usize) {
        let copied = self.pinned.values.iter().chain(&self.cells[first_cell..]);
        let mut reserved: Vec<(u64, Value)> = copied
            .filter(|value| value.is_mutable())
            .map(|&object| (self.serial(object), object.bare()))
            .collect();
        reserved.sort_by_key(|&(serial, _)| std::cmp::Reverse(serial));
        reserved.dedup_by_key(|(serial, _)| *serial);
        for &(_, object) in &reserved {
            let cells = self.contents(object);
            self.cells[cells].fill(Value::UNSET);
        }
        self.pinned.reserved = reserved;
    }
}
