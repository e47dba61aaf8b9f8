//! Cheney's copying collector.
//!
//! The heap's cells become the *from-space*, and an empty vector, the *to-space*, takes their
//! place. To *forward* a value is to copy its object into the to-space, unless that has been done,
//! and to point the value at the copy. The first cell of a copied object is overwritten with the
//! copy's address, which is how sharing and cycles survive.
//!
//! The roots are forwarded first. The to-space is then scanned from the start, and each cell is
//! forwarded in turn, until the scan catches up with the copying. So nothing recurses.

#[cfg(test)]
mod tests;

use std::mem::{replace, take};

use super::heap::{Blob, MIN_THRESHOLD};
use super::{Event, Heap, Observer, Tag, Value};
use crate::support::Id;

/// The heap may grow to this many times what survived before it is collected again.
const GROWTH_FACTOR: usize = 3;
/// The spare semispace gives memory back once it is this many times larger than it needs to be.
const MAX_SPARE_FACTOR: usize = 4;

/// A collection under way.
pub struct Collection<'a, O> {
    /// Its cells and blobs are the to-space.
    heap: &'a mut Heap,
    observer: &'a mut O,
    from_space: Vec<Value>,
    old_blobs: Vec<Blob>,
    /// The new index of each old blob that has been copied.
    forwarded_blobs: Vec<Option<u32>>,
    root_count: usize,
}

impl Heap {
    /// Frees what the roots do not reach. `keep_roots` must pass each root to
    /// [`Collection::keep`], once.
    pub fn collect<O: Observer>(
        &mut self,
        observer: &mut O,
        keep_roots: impl FnOnce(&mut Collection<O>),
    ) {
        observer.see(|| Event::Collecting);
        let mut pinned = take(&mut self.pinned);
        let mut collection = Collection::start(self, observer);
        keep_roots(&mut collection);
        for root in pinned.roots() {
            collection.keep(root);
        }
        collection.scan();
        collection.finish();
        self.pinned = pinned;
    }
}

impl<'a, O: Observer> Collection<'a, O> {
    /// Swaps the semispaces, which leaves `heap` empty.
    fn start(heap: &'a mut Heap, observer: &'a mut O) -> Self {
        let to_space = take(&mut heap.spare);
        let from_space = replace(&mut heap.cells, to_space);
        let old_blobs = take(&mut heap.blobs);
        heap.blob_cells = 0;
        heap.test_cache.forget_from(0);

        Collection {
            heap,
            observer,
            from_space,
            forwarded_blobs: vec![None; old_blobs.len()],
            old_blobs,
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

    /// Forwards every cell of the to-space, those that this copies included.
    #[inline]
    fn scan(&mut self) {
        let mut address = 0;
        while let Some(&value) = self.heap.cells.get(address) {
            if !value.is_immediate() {
                self.heap.cells[address] = self.forward(value);
            }
            address += 1;
        }
    }

    /// Sets when the next collection is due, and keeps the from-space's buffer for it.
    fn finish(self) {
        // Roots count too, so that a deep stack is not walked again after a few allocations.
        let heap = self.heap;
        let work = heap.cells.len() + heap.blob_cells + self.root_count;
        heap.threshold = (work * GROWTH_FACTOR).max(MIN_THRESHOLD);

        heap.spare = self.from_space;
        heap.spare.clear();
        if heap.spare.capacity() > heap.threshold * MAX_SPARE_FACTOR {
            heap.spare.shrink_to(heap.threshold);
        }
    }

    /// `value`, which is not immediate, pointed at its copy in the to-space.
    #[inline(always)]
    fn forward(&mut self, value: Value) -> Value {
        let size = if value.is_tuple() {
            value.length()
        } else if value.is(Tag::Closure) {
            self.heap.capture_counts[value.routine().index()] as usize
        } else if value.is_constant() {
            return value.with_address(self.forward_blob(value.address()));
        } else {
            // A mutable object has its serial number before its elements.
            1 + value.length()
        };
        value.with_address(self.forward_object(value.address(), size))
    }

    /// The new address of the object of `size` cells at `from`.
    #[inline(always)]
    fn forward_object(&mut self, from: usize, size: usize) -> usize {
        // An empty object has no cell for a forwarding address, and any address will do for it.
        if size == 0 {
            return 0;
        }
        let object = &mut self.from_space[from..from + size];
        if object[0].is_bare(Tag::Forwarded) {
            return object[0].address();
        }

        let to = self.heap.cells.len();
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

    /// The new index of the blob at `old_index`.
    fn forward_blob(&mut self, old_index: usize) -> usize {
        if let Some(new_index) = self.forwarded_blobs[old_index] {
            return new_index as usize;
        }
        let new_index = self.heap.push_blob(self.old_blobs[old_index].clone());
        self.forwarded_blobs[old_index] = Some(new_index as u32);
        new_index
    }
}
