//! Cheney's copying collector, over the whole heap (a *major* collection) or over what has been
//! allocated since the last collection (a *minor* one). [`super::generations`] chooses.
//!
//! The heap's cells become the *from-space*, and an empty vector, the *to-space*, takes their
//! place. To *forward* a value is to copy its object into the to-space, unless that has been done,
//! and to point the value at the copy. The first cell of a copied object is overwritten with the
//! copy's address, which is how sharing and cycles survive.
//!
//! The roots are forwarded first. The to-space is then scanned from the start, and each cell is
//! forwarded in turn, until the scan catches up with the copying. So nothing recurses.
//!
//! A minor collection forwards no old object, takes the cells of the old mutable objects as further
//! roots, and ends by appending the to-space to the old cells.

#[cfg(test)]
mod tests;

use std::mem::{replace, swap, take};

use super::generations::{Boundary, Census, Schedule, Scope};
use super::heap::Blob;
use super::{Event, Heap, Observer, Tag, Value};
use crate::support::Id;

/// The spare semispace gives memory back once it is this many times larger than it needs to be.
const MAX_SPARE_FACTOR: usize = 4;

/// A collection under way.
pub struct Collection<'a, O> {
    /// Its cells are the to-space, whose first cell is to have the address `fixed.cells`.
    heap: &'a mut Heap,
    observer: &'a mut O,
    /// The end of what stays where it is. In a major collection that is nothing.
    fixed: Boundary,
    from_space: Vec<Value>,
    /// The blobs that are not fixed.
    from_blobs: Vec<Blob>,
    /// The new index of each of those that has been copied.
    forwarded_blobs: Vec<Option<u32>>,
    root_count: usize,
}

impl Heap {
    /// Frees all that the roots do not reach. `keep_roots` must pass each root to
    /// [`Collection::keep`], once. Afterwards addresses depend on the roots' contents alone, and the
    /// next collection is a major one too.
    pub fn collect<O: Observer>(
        &mut self,
        observer: &mut O,
        keep_roots: impl FnOnce(&mut Collection<O>),
    ) {
        let census = self.copy_live(Scope::Major, observer, keep_roots);
        self.reschedule(Schedule::major_again(census));
    }

    /// Runs the collection that is next on the schedule, and gives its scope. An observer that
    /// follows the heap gets only major ones, so it hears of every object that survives.
    pub fn collect_as_scheduled<O: Observer>(
        &mut self,
        observer: &mut O,
        keep_roots: impl FnOnce(&mut Collection<O>),
    ) -> Scope {
        if observer.follows_heap() {
            self.collect(observer, keep_roots);
            return Scope::Major;
        }
        let scope = self.schedule.scope;
        let census = self.copy_live(scope, observer, keep_roots);
        self.reschedule(self.schedule.next(census));
        scope
    }

    fn copy_live<O: Observer>(
        &mut self,
        scope: Scope,
        observer: &mut O,
        keep_roots: impl FnOnce(&mut Collection<O>),
    ) -> Census {
        observer.see(|| Event::Collecting);
        let size_before = self.size_in_cells();
        let fixed = match scope {
            Scope::Minor => self.old,
            Scope::Major => Boundary::default(),
        };

        let mut pinned = take(&mut self.pinned);
        let mut collection = Collection::start(self, fixed, observer);
        keep_roots(&mut collection);
        for root in pinned.roots() {
            collection.keep(root);
        }
        let roots = collection.root_count;
        collection.scan_fixed_mutable_objects();
        collection.scan();
        collection.finish();
        self.pinned = pinned;

        Census {
            size_before,
            size_after: self.size_in_cells(),
            copied: self.size_in_cells() - fixed.cells - fixed.blob_cells,
            mutable: self.mutable_objects.cell_count(),
            roots,
        }
    }

    fn reschedule(&mut self, schedule: Schedule) {
        self.schedule = schedule;
        if self.spare.capacity() > schedule.threshold * MAX_SPARE_FACTOR {
            self.spare.shrink_to(schedule.threshold);
        }
    }
}

impl<'a, O: Observer> Collection<'a, O> {
    /// Swaps the semispaces, and has `heap` forget all that lies beyond `fixed`.
    fn start(heap: &'a mut Heap, fixed: Boundary, observer: &'a mut O) -> Self {
        let to_space = take(&mut heap.spare);
        let from_space = replace(&mut heap.cells, to_space);
        let from_blobs = heap.blobs.split_off(fixed.blobs);
        heap.blob_cells = fixed.blob_cells;
        heap.mutable_objects.truncate(fixed.mutable_objects);
        heap.test_cache.forget_from(fixed.cells);
        heap.forget_pages_from(fixed.cells);

        Collection {
            heap,
            observer,
            fixed,
            from_space,
            forwarded_blobs: vec![None; from_blobs.len()],
            from_blobs,
            root_count: 0,
        }
    }

    /// Keeps what `root` reaches, and points it at its object's new address.
    #[inline]
    pub fn keep(&mut self, root: &mut Value) {
        self.root_count += 1;
        if !root.is_immediate() {
            *root = self.forward(*root);
        }
    }

    /// Forwards the only fixed cells that can point to an object that moves.
    fn scan_fixed_mutable_objects(&mut self) {
        for index in 0..self.fixed.mutable_objects {
            for address in self.heap.mutable_objects.cells(index) {
                let value = self.from_space[address];
                if !value.is_immediate() {
                    self.from_space[address] = self.forward(value);
                }
            }
        }
    }

    /// Forwards every cell of the to-space, those that this copies included.
    #[inline]
    fn scan(&mut self) {
        let mut index = 0;
        while let Some(&value) = self.heap.cells.get(index) {
            if !value.is_immediate() {
                self.heap.cells[index] = self.forward(value);
            }
            index += 1;
        }
    }

    /// Puts the heap together, all of it old, and keeps the other buffer for the next collection.
    fn finish(mut self) {
        let heap = self.heap;
        if self.fixed.cells > 0 {
            self.from_space.truncate(self.fixed.cells);
            self.from_space.extend_from_slice(&heap.cells);
            swap(&mut self.from_space, &mut heap.cells);
        }
        heap.spare = self.from_space;
        heap.spare.clear();

        heap.old = Boundary {
            cells: heap.cells.len(),
            blobs: heap.blobs.len(),
            blob_cells: heap.blob_cells,
            mutable_objects: heap.mutable_objects.count(),
        };
    }

    /// `value`, which is not immediate, pointed at where its object is to be.
    #[inline(always)]
    fn forward(&mut self, value: Value) -> Value {
        let from = value.address();
        let to = if value.is_tuple() {
            self.forward_object(from, value.length())
        } else if value.is(Tag::Closure) {
            let size = self.heap.capture_counts[value.routine().index()];
            self.forward_object(from, size as usize)
        } else if value.is_constant() {
            self.forward_blob(from)
        } else {
            // A mutable object has its serial number before its elements.
            self.forward_mutable_object(from, 1 + value.length())
        };
        value.with_address(to)
    }

    /// [`Collection::forward_object`], which also lists the copy as mutable if it makes one.
    fn forward_mutable_object(&mut self, from: usize, size: usize) -> usize {
        let copied_before = self.heap.cells.len();
        let to = self.forward_object(from, size);
        if self.heap.cells.len() > copied_before {
            self.heap.mutable_objects.push(to..to + size);
        }
        to
    }

    /// The new address of the object of `size` cells at `from`.
    #[inline(always)]
    fn forward_object(&mut self, from: usize, size: usize) -> usize {
        // An empty object has no cell for a forwarding address, and any address will do for it.
        if size == 0 {
            return 0;
        }
        if from < self.fixed.cells {
            return from;
        }
        let object = &mut self.from_space[from..from + size];
        if object[0].is_bare(Tag::Forwarded) {
            return object[0].address();
        }

        let to = self.fixed.cells + self.heap.cells.len();
        match *object {
            // Most objects are pairs, and this saves them a call of `memcpy`.
            [first, second] => self.heap.cells.extend([first, second]),
            _ => self.heap.cells.extend_from_slice(object),
        }
        object[0] = Value::object(Tag::Forwarded, to, 0);

        if self.observer.follows_heap() {
            self.observer.see(|| Event::Relocate {
                from: from as u32,
                to: to as u32,
                length: size as u32,
            });
        }
        to
    }

    /// The new index of the blob at `from`.
    fn forward_blob(&mut self, from: usize) -> usize {
        let Some(offset) = from.checked_sub(self.fixed.blobs) else {
            return from;
        };
        if let Some(to) = self.forwarded_blobs[offset] {
            return to as usize;
        }
        let to = self.heap.push_blob(self.from_blobs[offset].clone());
        self.forwarded_blobs[offset] = Some(to as u32);
        to
    }
}
