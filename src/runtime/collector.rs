//! Cheney's copying collector.

use std::mem::take;

use super::heap::{Blob, NURSERY};
use super::{Event, Heap, Observer, Tag, Value};
use crate::support::Id;

/// The heap may grow to this many times what survived before it is collected again.
const GROWTH: usize = 3;

/// A collection under way. Every root goes through [`Collection::keep`].
pub struct Collection<'a, O> {
    heap: &'a mut Heap,
    observer: &'a mut O,
    old: Vec<Value>,
    old_blobs: Vec<Blob>,
    /// Where each old blob now is.
    new_blobs: Vec<Option<u32>>,
    roots: usize,
}

impl Heap {
    pub fn collect<O: Observer>(
        &mut self,
        observer: &mut O,
        keep_roots: impl FnOnce(&mut Collection<O>),
    ) {
        observer.see(|| Event::Collecting);
        let old = std::mem::replace(&mut self.cells, take(&mut self.spare));
        let old_blobs = take(&mut self.blobs);
        self.blob_cells = 0;
        self.verdicts.iter_mut().for_each(Vec::clear);
        let mut collection = Collection {
            heap: self,
            observer,
            old,
            new_blobs: vec![None; old_blobs.len()],
            old_blobs,
            roots: 0,
        };
        keep_roots(&mut collection);
        let mut scanned = 0;
        while let Some(&value) = collection.heap.cells.get(scanned) {
            if !value.is_immediate() {
                collection.heap.cells[scanned] = collection.moved(value);
            }
            scanned += 1;
        }
        let Collection { mut old, roots, .. } = collection;
        self.threshold = ((self.cells.len() + self.blob_cells + roots) * GROWTH).max(NURSERY);
        old.clear();
        if old.capacity() > self.threshold * 4 {
            old.shrink_to(self.threshold);
        }
        self.spare = old;
    }
}

impl<O: Observer> Collection<'_, O> {
    #[inline]
    pub fn keep(&mut self, root: &mut Value) {
        self.roots += 1;
        if !root.is_immediate() {
            *root = self.moved(*root);
        }
    }

    #[inline(always)]
    fn moved(&mut self, value: Value) -> Value {
        let (from, to) = (value.address(), self.heap.cells.len());
        let at = |address: usize| Value {
            bits: value.bits & !u64::from(u32::MAX) | address as u64,
            ..value
        };
        let length = if value.is_tuple() {
            value.length()
        } else if value.is(Tag::Closure) {
            self.heap.captures[value.routine().index()] as usize
        } else if value.is_constant() {
            return at(self.moved_blob(from));
        } else {
            value.length() + 1
        };
        match &mut self.old[if length == 0 {
            0..0
        } else {
            from..from + length
        }] {
            [] => at(0),
            [first, ..] if first.is_bare(Tag::Moved) => at(first.address()),
            object => {
                match *object {
                    [first, second] => self.heap.cells.extend([first, second]),
                    _ => self.heap.cells.extend_from_slice(object),
                }
                object[0] = Value::object(Tag::Moved, to, 0);
                if self.observer.follows_heap() {
                    self.observer.see(|| Event::Relocate {
                        from: from as u32,
                        to: to as u32,
                        length: length as u32,
                    });
                }
                at(to)
            }
        }
    }

    fn moved_blob(&mut self, index: usize) -> usize {
        *self.new_blobs[index].get_or_insert_with(|| {
            self.heap.blob_cells += self.old_blobs[index].cells();
            self.heap.blobs.push(self.old_blobs[index].clone());
            self.heap.blobs.len() as u32 - 1
        }) as usize
    }
}
