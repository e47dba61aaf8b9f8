//! The heap: one vector of values, in which an object is a run of cells with no header.

use std::rc::Rc;

use num_bigint::BigInt;

use super::{RoutineId, Tag, Trap, Value};
use crate::support::{Id, index_type};
use crate::syntax::Literal;

index_type!(
    /// A type that values are tested against.
    pub TestId
);

/// The smallest heap that is worth collecting, in cells. It fits in a processor's cache.
pub(super) const NURSERY: usize = 1 << 14;
const CELL_BYTES: usize = size_of::<Value>();

/// A mutable cell, by a name that outlasts collections and re-runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellId {
    pub object: u64,
    pub index: u32,
}

/// What does not fit in a value.
#[derive(Clone)]
pub(super) enum Blob {
    Big(Rc<BigInt>),
    Text(Rc<str>),
}

impl Blob {
    pub(super) fn cells(&self) -> usize {
        4 + match self {
            Blob::Big(number) => number.bits() as usize / 8,
            Blob::Text(text) => text.len(),
        } / CELL_BYTES
    }
}

/// What a borrower of the heap has changed.
struct Loan {
    cells: usize,
    blobs: usize,
    blob_cells: usize,
    serials: u64,
    overwritten: Vec<(usize, Value)>,
}

#[derive(Default)]
pub struct Heap {
    pub cells: Vec<Value>,
    pub(super) spare: Vec<Value>,
    pub(super) blobs: Vec<Blob>,
    /// The size of the blobs, in cells.
    pub(super) blob_cells: usize,
    /// The size in cells at which a collection is due.
    pub(super) threshold: usize,
    /// How many values a closure of each routine captures.
    pub(super) captures: Rc<[u32]>,
    serials: u64,
    /// For each test, two bits per cell: whether the pair there has been tested, and if it fits.
    pub(super) verdicts: Vec<Vec<u64>>,
    /// The most that one new object may take, in bytes.
    pub room: usize,
    loan: Option<Loan>,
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
        self.verdicts.clear();
        self.captures = other.captures.clone();
        (self.blob_cells, self.threshold, self.serials, self.room) =
            (other.blob_cells, other.threshold, other.serials, other.room);
    }
}

impl Heap {
    pub fn new(captures: Rc<[u32]>, room: usize) -> Self {
        Heap {
            captures,
            room,
            threshold: NURSERY,
            ..Heap::default()
        }
    }

    pub fn bytes(&self) -> usize {
        (self.cells.len() + self.blob_cells) * CELL_BYTES
    }

    pub fn verdict_bytes(&self) -> usize {
        self.verdicts.iter().map(|bits| bits.len() * 8).sum()
    }

    /// The length that `cells` may reach before a collection is due.
    #[inline(always)]
    pub fn cell_limit(&self) -> usize {
        self.threshold.saturating_sub(self.blob_cells)
    }

    #[inline(always)]
    pub fn is_due(&self) -> bool {
        self.cells.len() + self.blob_cells > self.threshold
    }

    pub fn literal(&mut self, literal: &Literal) -> Value {
        Self::immediate(literal).unwrap_or_else(|| match literal {
            Literal::Int(number) => self.blob(Tag::Big, Blob::Big(number.clone())),
            Literal::String(text) => self.blob(Tag::String, Blob::Text(text.clone())),
            _ => Value::UNIT,
        })
    }

    /// The literal's value, if it needs no heap.
    pub fn immediate(literal: &Literal) -> Option<Value> {
        Some(match literal {
            Literal::Unit => Value::UNIT,
            Literal::Bool(truth) => Value::bool(*truth),
            Literal::Int(number) => Value::int(i64::try_from(&**number).ok()?),
            Literal::Float(number) => Value::float(*number),
            Literal::Char(character) => Value::char(*character),
            Literal::Atom(name) => Value::atom(*name),
            Literal::String(_) => return None,
        })
    }

    /// The literal that spells a constant.
    pub fn constant(&self, value: Value) -> Option<Literal> {
        Some(match value.tag() {
            Tag::Unit => Literal::Unit,
            Tag::Bool => Literal::Bool(value.as_bool()),
            Tag::Int => Literal::int(value.as_int()),
            Tag::Float => Literal::Float(value.as_float()),
            Tag::Char => Literal::Char(value.as_char()),
            Tag::Atom => Literal::Atom(value.as_atom()),
            Tag::Big | Tag::String => match &self.blobs[value.address()] {
                Blob::Big(number) => Literal::Int(number.clone()),
                Blob::Text(text) => Literal::String(text.clone()),
            },
            _ => return None,
        })
    }

    pub fn integer(&self, value: Value) -> Option<Rc<BigInt>> {
        if let Literal::Int(number) = self.constant(value)? {
            Some(number)
        } else {
            None
        }
    }

    pub fn text(&self, value: Value) -> Option<Rc<str>> {
        if let Literal::String(text) = self.constant(value)? {
            Some(text)
        } else {
            None
        }
    }

    fn blob(&mut self, tag: Tag, blob: Blob) -> Value {
        self.blob_cells += blob.cells();
        self.blobs.push(blob);
        Value::object(tag, self.blobs.len() - 1, 0)
    }

    #[inline(always)]
    pub fn tuple(&mut self, parts: impl IntoIterator<Item = Value>) -> Value {
        let (address, mut holds_function) = (self.cells.len(), false);
        for part in parts {
            holds_function |= part.holds_function();
            self.cells.push(part);
        }
        Value::object(
            if holds_function {
                Tag::TupleWithFunction
            } else {
                Tag::Tuple
            },
            address,
            (self.cells.len() - address) as u32,
        )
    }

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

    /// A reference, a vector or a cell. Its elements follow its serial number.
    pub fn mutable(&mut self, tag: Tag, length: usize, fill: Value) -> Result<Value, Trap> {
        if length.saturating_mul(CELL_BYTES) > self.room
            || self.cells.len() + length >= u32::MAX as usize / 2
        {
            return Err(Trap::OutOfMemory);
        }
        let object = Value::object(tag, self.cells.len(), length as u32);
        self.serials += 1;
        self.cells.push(Value::new(Tag::Serial, self.serials));
        self.cells.resize(self.cells.len() + length, fill);
        Ok(object)
    }

    /// The addresses of a tuple's parts, a closure's captured values, or a mutable object's elements.
    #[inline(always)]
    pub fn contents(&self, value: Value) -> std::ops::Range<usize> {
        let start = value.address();
        match value.tag() {
            Tag::Tuple | Tag::TupleWithFunction => start..start + value.length(),
            Tag::Closure => {
                start
                    ..start
                        + self
                            .captures
                            .get(value.routine().index())
                            .map_or(0, |&count| count as usize)
            }
            Tag::Ref | Tag::Vector | Tag::Cell => start + 1..start + 1 + value.length(),
            _ => 0..0,
        }
    }

    #[inline(always)]
    pub fn parts(&self, value: Value) -> &[Value] {
        &self.cells[self.contents(value)]
    }

    pub fn serial(&self, mutable: Value) -> u64 {
        self.cells[mutable.address()].bits
    }

    /// The lasting name of the cell at `address` in the mutable `object`.
    pub fn cell_id(&self, object: Value, address: usize) -> CellId {
        CellId {
            object: self.serial(object),
            index: (address - object.address() - 1) as u32,
        }
    }

    /// What a cell holds, if its object has been made and not yet collected.
    pub fn find_cell(&self, cell: CellId) -> Option<Value> {
        let object = self
            .cells
            .iter()
            .position(|&value| value == Value::new(Tag::Serial, cell.object))?;
        self.cells.get(object + 1 + cell.index as usize).copied()
    }

    pub fn write(&mut self, address: usize, value: Value) {
        if let Some(loan) = &mut self.loan {
            loan.overwritten.push((address, self.cells[address]));
        }
        self.cells[address] = value;
    }

    #[inline]
    pub fn verdict(&self, test: TestId, pair: Value) -> Option<bool> {
        let bits =
            self.verdicts.get(test.index())?.get(pair.address() / 32)? >> (pair.address() % 32 * 2);
        (bits & 1 != 0).then_some(bits & 2 != 0)
    }

    pub fn remember_verdict(&mut self, test: TestId, pair: Value, fits: bool) {
        if self.verdicts.len() <= test.index() {
            self.verdicts.resize(test.index() + 1, Vec::new());
        }
        let (bits, word) = (&mut self.verdicts[test.index()], pair.address() / 32);
        if bits.len() <= word {
            bits.resize(word + 1, 0);
        }
        bits[word] |= (1 | u64::from(fits) << 1) << (pair.address() % 32 * 2);
    }

    /// Starts noting changes, for [`Heap::take_back`] to undo. No collection may run in between.
    pub fn lend(&mut self) {
        let (cells, blobs) = (self.cells.len(), self.blobs.len());
        self.loan = Some(Loan {
            cells,
            blobs,
            blob_cells: self.blob_cells,
            serials: self.serials,
            overwritten: Vec::new(),
        });
    }

    pub fn take_back(&mut self) {
        let Some(loan) = self.loan.take() else { return };
        loan.overwritten
            .into_iter()
            .rev()
            .for_each(|(address, old)| self.cells[address] = old);
        self.cells.truncate(loan.cells);
        self.blobs.truncate(loan.blobs);
        self.verdicts
            .iter_mut()
            .for_each(|bits| bits.truncate(loan.cells / 32));
        (self.blob_cells, self.serials) = (loan.blob_cells, loan.serials);
    }
}
