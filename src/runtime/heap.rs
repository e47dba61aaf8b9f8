//! The heap: one vector of values, called cells, in which an object is a run of cells.
//!
//! An object does not record its own kind or size. The value that points to it does.
//!
//! | object | its cells |
//! |---|---|
//! | a tuple | its parts |
//! | a closure | the values that it captures |
//! | a reference, a vector, a `letrec` cell | a serial number, then its elements |
//!
//! The serial number is a mutable object's identity, which its address cannot be, since the
//! collector moves objects. Big integers and strings are *blobs*, kept in a vector of their own.
//!
//! A tuple or a closure may be filled in during the step that makes it, and never changes after
//! that. Minor collections and checkpoints both rely on this.

use std::ops::Range;
use std::rc::Rc;

use num_bigint::BigInt;

use super::generations::{Boundary, MutableObjects, Schedule};
use super::pages::Page;
use super::pinning::Pinned;
use super::test_cache::TestCache;
use super::{Header, HeapTypeId, RoutineId, Tag, Trap, Value};
use crate::support::Id;

/// Addresses have 32 bits. Half of them are left for what is allocated without a check.
const MAX_CELLS: usize = u32::MAX as usize / 2;
pub(super) const CELL_BYTES: usize = size_of::<Value>();

/// An element of a mutable object, by a name that outlasts collections and re-runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CellId {
    /// The object's serial number.
    pub object: u64,
    pub index: u32,
}

/// A constant that does not fit in a value's bits.
#[derive(Clone)]
pub(super) enum Blob {
    Big(Rc<BigInt>),
    Text(Rc<str>),
}

impl Blob {
    /// The number of cells that would take about as much memory.
    fn size_in_cells(&self) -> usize {
        const OVERHEAD_CELLS: usize = 4;
        let bytes = match self {
            Blob::Big(number) => number.bits() as usize / 8,
            Blob::Text(text) => text.len(),
        };
        OVERHEAD_CELLS + bytes / CELL_BYTES
    }
}

/// What it takes to put the heap back as it was at [`Heap::lend`].
struct UndoLog {
    cell_count: usize,
    blob_count: usize,
    blob_cells: usize,
    mutable_count: usize,
    last_serial: u64,
    /// The address and the old value of each write since, oldest first.
    overwritten: Vec<(usize, Value)>,
}

/// The objects of one copy of a run.
#[derive(Default)]
pub struct Heap {
    pub cells: Vec<Value>,
    /// The collector's other semispace, which is empty between collections.
    pub(super) spare: Vec<Value>,
    pub(super) blobs: Vec<Blob>,
    /// The size of the blobs, in cells.
    pub(super) blob_cells: usize,
    pub(super) mutable_objects: MutableObjects,
    /// The end of the old generation.
    pub(super) old: Boundary,
    pub(super) schedule: Schedule,
    /// The first cells as they were last saved or restored, as far as they have not moved since.
    pub(super) saved_pages: Vec<Page>,
    /// How many values a closure of each routine captures.
    pub(super) capture_counts: Rc<[u32]>,
    /// The serial number of the newest mutable object.
    last_serial: u64,
    /// Which pairs are known to pass or fail which type tests.
    pub test_cache: TestCache,
    /// The most that one new object may take, in bytes.
    pub room: usize,
    /// Whether pairs that end in `[]` are printed as lists.
    pub has_lists: bool,
    /// Present between [`Heap::lend`] and [`Heap::take_back`].
    undo_log: Option<UndoLog>,
    /// Empty, except in a run that follows a watch.
    pub pinned: Pinned,
}

impl Clone for Heap {
    fn clone(&self) -> Self {
        let mut copy = Heap::default();
        copy.clone_from(self);
        copy
    }

    /// Keeps this heap's buffers, so that going back in time touches no fresh memory.
    fn clone_from(&mut self, other: &Self) {
        self.cells.clone_from(&other.cells);
        self.blobs.clone_from(&other.blobs);
        self.blob_cells = other.blob_cells;
        self.mutable_objects.clone_from(&other.mutable_objects);
        self.old = other.old;
        self.schedule = other.schedule;
        self.saved_pages.clone_from(&other.saved_pages);
        self.capture_counts = Rc::clone(&other.capture_counts);
        self.last_serial = other.last_serial;
        self.test_cache = TestCache::default();
        self.room = other.room;
        self.has_lists = other.has_lists;
        self.pinned.clone_from(&other.pinned);
    }
}

/// The heap's size.
impl Heap {
    /// An empty heap. `capture_counts` has the size of a closure of each routine.
    pub fn new(capture_counts: Rc<[u32]>, room: usize) -> Self {
        Heap {
            capture_counts,
            room,
            ..Heap::default()
        }
    }

    /// The size of the objects and blobs, garbage included.
    pub fn bytes(&self) -> usize {
        self.size_in_cells() * CELL_BYTES
    }

    #[inline(always)]
    pub(super) fn size_in_cells(&self) -> usize {
        self.cells.len() + self.blob_cells
    }

    /// The size of the cache of type tests.
    pub fn verdict_bytes(&self) -> usize {
        self.test_cache.bytes()
    }

    /// The length that `cells` may reach before a collection is due.
    #[inline(always)]
    pub fn cell_limit(&self) -> usize {
        self.schedule.threshold.saturating_sub(self.blob_cells)
    }

    /// Whether a collection is due. Allocating never collects: the machine does, between steps.
    #[inline(always)]
    pub fn is_due(&self) -> bool {
        self.size_in_cells() > self.schedule.threshold
    }
}

/// Allocating.
impl Heap {
    /// Adds `blob`, and gives its index.
    pub(super) fn push_blob(&mut self, blob: Blob) -> usize {
        self.blob_cells += blob.size_in_cells();
        self.blobs.push(blob);
        self.blobs.len() - 1
    }

    #[inline(always)]
    pub fn tuple(&mut self, parts: impl IntoIterator<Item = Value>) -> Value {
        let address = self.cells.len();
        let mut holds_function = false;
        for part in parts {
            holds_function |= part.holds_function();
            self.cells.push(part);
        }

        let tag = if holds_function {
            Tag::TupleWithFunction
        } else {
            Tag::Tuple
        };
        let length = self.cells.len() - address;
        Value::object(tag, address, length as u32)
    }

    /// A tuple for a machine's own use. It is tagged as if it held a function, which saves a look
    /// at its parts.
    #[inline(always)]
    pub fn record<const LENGTH: usize>(&mut self, parts: [Value; LENGTH]) -> Value {
        let record = Value::object(Tag::TupleWithFunction, self.cells.len(), LENGTH as u32);
        self.cells.extend(parts);
        record
    }

    /// `captured` must have as many values as [`Heap::new`] was told for `routine`.
    #[inline(always)]
    pub fn closure(
        &mut self,
        routine: RoutineId,
        captured: impl IntoIterator<Item = Value>,
    ) -> Value {
        let closure = Value::object(Tag::Closure, self.cells.len(), routine.0);
        self.cells.extend(captured);
        closure
    }

    /// A new reference, vector or `letrec` cell, whose `length` elements are all `fill`.
    pub fn mutable(&mut self, tag: Tag, length: usize, fill: Value) -> Result<Value, Trap> {
        let exceeds_room = length.saturating_mul(CELL_BYTES) > self.room;
        if exceeds_room || self.cells.len() + length >= MAX_CELLS {
            return Err(Trap::OutOfMemory);
        }

        self.last_serial += 1;
        if self.undo_log.is_none()
            && let Some(reserved) = self.pinned.claim(self.last_serial)
        {
            let cells = self.contents(reserved);
            self.cells[cells].fill(fill);
            return Ok(reserved);
        }
        let object = Value::object(tag, self.cells.len(), length as u32);
        self.cells.push(Value::new(Tag::Serial, self.last_serial));
        self.cells.resize(self.cells.len() + length, fill);
        self.mutable_objects
            .push(object.address()..self.cells.len());
        Ok(object)
    }
}

/// Reading and writing objects.
impl Heap {
    /// The addresses of a tuple's parts, a closure's captured values, or a mutable object's
    /// elements. Any other value has none.
    #[inline(always)]
    pub fn contents(&self, value: Value) -> Range<usize> {
        let start = value.address();
        match value.tag() {
            Tag::Tuple | Tag::TupleWithFunction => start..start + value.length(),
            Tag::Closure => {
                let count = self.capture_counts.get(value.routine().index());
                start..start + count.map_or(0, |&count| count as usize)
            }
            Tag::Ref | Tag::Vector | Tag::MonotonicRef | Tag::MonotonicVector | Tag::Cell => {
                let after_serial = start + 1;
                after_serial..after_serial + value.length()
            }
            _ => 0..0,
        }
    }

    /// The values at [`Heap::contents`].
    #[inline(always)]
    pub fn parts(&self, value: Value) -> &[Value] {
        &self.cells[self.contents(value)]
    }

    /// The serial number of a mutable object.
    pub fn serial(&self, mutable: Value) -> u64 {
        self.cells[mutable.address()].bits
    }

    /// The heap type of a monotonic object.
    #[inline(always)]
    pub fn heap_type(&self, monotonic: Value) -> HeapTypeId {
        HeapTypeId(self.cells[monotonic.address()].unmerged_count())
    }

    pub fn set_heap_type(&mut self, monotonic: Value, heap_type: HeapTypeId) {
        let first_cell = Header::bare(Tag::Serial).on(self.serial(monotonic), heap_type.0);
        self.write(monotonic.address(), first_cell);
    }

    /// The heap type of the object with this serial number, which is searched for.
    pub fn heap_type_of_serial(&self, serial: u64) -> Option<HeapTypeId> {
        let objects = self.mutable_objects.iter();
        let mut first_cells = objects.map(|cells| self.cells[cells.start]);
        let first_cell = first_cells.find(|cell| cell.bits == serial)?;
        Some(HeapTypeId(first_cell.unmerged_count()))
    }

    /// The lasting name of the element at `address` in the mutable `object`.
    pub fn cell_id(&self, object: Value, address: usize) -> CellId {
        CellId {
            object: self.serial(object),
            index: (address - object.address() - 1) as u32,
        }
    }

    /// How many mutable objects the run has made, which is the last one's serial number.
    pub fn objects_made(&self) -> u64 {
        self.last_serial
    }

    /// Overwrites a cell in a way that [`Heap::take_back`] can undo.
    pub fn write(&mut self, address: usize, value: Value) {
        if let Some(undo_log) = &mut self.undo_log {
            undo_log.overwritten.push((address, self.cells[address]));
        }
        self.cells[address] = value;
    }
}

/// Undoing changes, so that the debugger can evaluate an expression and leave no mark on the run.
impl Heap {
    /// Starts logging changes, for [`Heap::take_back`] to undo. No collection may run in between.
    pub fn lend(&mut self) {
        self.undo_log = Some(UndoLog {
            cell_count: self.cells.len(),
            blob_count: self.blobs.len(),
            blob_cells: self.blob_cells,
            mutable_count: self.mutable_objects.count(),
            last_serial: self.last_serial,
            overwritten: Vec::new(),
        });
    }

    /// Whether a mutable object has been made or written since [`Heap::lend`].
    pub fn has_effects_since_lent(&self) -> bool {
        self.undo_log.as_ref().is_some_and(|undo_log| {
            undo_log.last_serial != self.last_serial || !undo_log.overwritten.is_empty()
        })
    }

    /// Undoes every allocation and every [`Heap::write`] since [`Heap::lend`].
    pub fn take_back(&mut self) {
        let Some(undo_log) = self.undo_log.take() else {
            return;
        };
        for (address, old) in undo_log.overwritten.into_iter().rev() {
            self.cells[address] = old;
        }

        self.cells.truncate(undo_log.cell_count);
        self.test_cache.forget_from(undo_log.cell_count);
        self.blobs.truncate(undo_log.blob_count);
        self.blob_cells = undo_log.blob_cells;
        self.mutable_objects.truncate(undo_log.mutable_count);
        self.last_serial = undo_log.last_serial;
    }
}
