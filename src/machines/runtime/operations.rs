//! The operations on values that are the same on every machine: primitives, tuples, and the
//! checks on a condition and on a callee.
//!
//! Each one tells an [`Observer`] how values move. So beside its operands it takes `place_of`,
//! which gives the place of the operand with an index, and `to`, the place of the result.

use super::{Runtime, StepFailure};
use crate::runtime::{
    CastId, Observer, Passage, Place, Side, SmallOp, Tag, Trap, Value, cell_index, primitive,
    small_equal,
};
use crate::syntax::{Language, Prim};

/// An operation that takes a fixed number of values and gives one.
#[derive(Clone, Copy)]
pub enum Operation {
    Prim(Prim),
    /// Makes a pair.
    Pair,
    /// Takes a pair's first part.
    First,
    /// Takes a pair's second part.
    Second,
}

impl Operation {
    pub fn arity(self) -> usize {
        match self {
            Operation::Prim(prim) => prim.arity(),
            Operation::Pair => 2,
            Operation::First | Operation::Second => 1,
        }
    }
}

/// The result of the commonest primitives, where the operands' bits alone give it.
#[inline(always)]
fn on_small_operands(prim: Prim, a: Value, b: Value) -> Option<Value> {
    if prim == Prim::Equal {
        small_equal(a, b).map(Value::bool)
    } else if a.is(Tag::Int) && b.is(Tag::Int) {
        SmallOp::apply(prim, a.as_int(), b.as_int())
    } else {
        None
    }
}

impl Runtime {
    /// The error for when the construct `what` needs an `expected` and is given `found`.
    pub fn wrong_operand(&self, what: &str, expected: &str, found: Value) -> StepFailure {
        Trap::wrong_operand(what, expected, found, &self.heap, self.language).into()
    }

    /// Whether a conditional on a Boolean takes its first branch.
    #[inline(always)]
    pub fn is_true(&self, subject: Value) -> Result<bool, StepFailure> {
        if subject.is(Tag::Bool) {
            Ok(subject.as_bool())
        } else {
            Err(self.wrong_operand("`if`", "a Boolean", subject))
        }
    }

    /// Fails unless `callee` can be called.
    #[inline(always)]
    pub fn require_function(&self, callee: Value) -> Result<(), StepFailure> {
        if callee.is(Tag::Closure) {
            Ok(())
        } else {
            Err(self.wrong_operand("a call", "a function", callee))
        }
    }

    /// Applies `operation` to as many `operands` as its arity says.
    #[inline(always)]
    pub fn operate(
        &mut self,
        operation: Operation,
        operands: &[Value],
        place_of: impl Fn(usize) -> Place,
        to: Place,
        observer: &mut impl Observer,
    ) -> Result<Value, StepFailure> {
        if let (Operation::Prim(prim), &[a, b]) = (operation, operands)
            && let Some(result) = on_small_operands(prim, a, b)
        {
            observer.computed(to, operands, place_of);
            return Ok(result);
        }
        match operation {
            Operation::Prim(prim) => self.prim(prim, operands, place_of, to, observer),
            Operation::Pair => Ok(self.tuple(operands, place_of, to, observer)),
            Operation::First => self.project((operands[0], place_of(0)), 0, to, observer),
            Operation::Second => self.project((operands[0], place_of(0)), 1, to, observer),
        }
    }

    /// Makes a tuple of `parts`.
    pub fn tuple(
        &mut self,
        parts: &[Value],
        place_of: impl Fn(usize) -> Place,
        to: Place,
        observer: &mut impl Observer,
    ) -> Value {
        let tuple = self.heap.tuple(parts.iter().copied());
        for index in 0..parts.len() {
            let part = Place::heap(tuple.address() + index);
            observer.passed(
                place_of(index),
                part,
                Passage::IntoTuple(index as u32),
                None,
            );
        }
        observer.made(to);
        tuple
    }

    /// The part of `tuple` with this index.
    pub fn project(
        &self,
        (tuple, tuple_at): (Value, Place),
        index: u32,
        to: Place,
        observer: &mut impl Observer,
    ) -> Result<Value, StepFailure> {
        let index = index as usize;
        if tuple.is_tuple() && index < tuple.length() {
            let part = Place::heap(tuple.address() + index);
            observer.passed(part, to, Passage::OutOfTuple, Some(tuple_at));
            return Ok(self.heap.parts(tuple)[index]);
        }

        Err(match (self.language, index) {
            (Language::Grift, _) => self.wrong_operand("`tuple-proj`", "a longer tuple", tuple),
            (_, 0) => self.wrong_operand("`fst`", "a pair", tuple),
            _ => self.wrong_operand("`snd`", "a pair", tuple),
        })
    }

    /// Applies a primitive to `operands`.
    pub fn prim(
        &mut self,
        prim: Prim,
        operands: &[Value],
        place_of: impl Fn(usize) -> Place,
        to: Place,
        observer: &mut impl Observer,
    ) -> Result<Value, StepFailure> {
        self.prim_at((prim, CastId::NONE), operands, place_of, to, observer)
    }

    /// The same, where a primitive on a monotonic cell has the cast `access` of its site.
    pub fn prim_at(
        &mut self,
        (prim, access): (Prim, CastId),
        operands: &[Value],
        place_of: impl Fn(usize) -> Place,
        to: Place,
        observer: &mut impl Observer,
    ) -> Result<Value, StepFailure> {
        let twin = prim.guarded_twin();
        match twin {
            Prim::VectorSet if prim == Prim::ArraySet && !operands[2].is_constant() => {
                Err(self.wrong_operand("`set`", "a constant to store", operands[2]))
            }
            Prim::Deref | Prim::ForceCell | Prim::VectorGet => {
                let value = self.read_cell((twin, access), operands, place_of, observer)?;
                observer.copied(Place::InTransit, to);
                Ok(value)
            }
            Prim::Assign | Prim::FillCell | Prim::VectorSet => {
                self.write_cell((twin, access), operands, place_of, observer)?;
                observer.made(to);
                Ok(Value::UNIT)
            }
            _ => {
                let value = primitive(prim, operands, &mut self.heap, &mut self.io, self.language)?;
                if access.is_some() && value.is_monotonic() {
                    let heap_type = self.casts.initial_heap_type(access);
                    self.heap.set_heap_type(value, heap_type);
                }
                if matches!(twin, Prim::NewRef | Prim::NewVector) && observer.follows_heap() {
                    let initial_value = place_of(operands.len() - 1);
                    for cell in self.heap.contents(value) {
                        observer.passed(initial_value, Place::heap(cell), Passage::IntoCell, None);
                    }
                }
                observer.computed(to, operands, place_of);
                Ok(value)
            }
        }
    }

    /// The heap address of the cell that `prim` reads or writes. The first operand is the
    /// reference or the vector, and a vector's index follows it.
    fn cell_address(&self, prim: Prim, operands: &[Value]) -> Result<usize, Trap> {
        let index = match prim {
            Prim::VectorGet | Prim::VectorSet => Some(operands[1]),
            _ => None,
        };
        cell_index(operands[0], index, &self.heap, self.language)
    }

    /// Reads a cell, through the casts that guard its object. The value is left in transit.
    fn read_cell(
        &mut self,
        (prim, access): (Prim, CastId),
        operands: &[Value],
        place_of: impl Fn(usize) -> Place,
        observer: &mut impl Observer,
    ) -> Result<Value, StepFailure> {
        let object = operands[0];
        let address = self.cell_address(prim, operands)?;
        let held = self.heap.cells[address];
        self.touched_cell = Some(self.heap.cell_id(object, address));
        if held.is(Tag::Unset) {
            let message = "this variable is used before it has a value".to_owned();
            return Err(Trap::Error(message).into());
        }

        let cell = Place::heap(address);
        observer.passed(
            cell,
            Place::InTransit,
            Passage::OutOfCell,
            Some(place_of(0)),
        );
        let Runtime { casts, heap, .. } = self;
        Ok(if access.is_some() {
            casts.cast_at_access(object, (access, Side::Read), held, heap, observer)?
        } else {
            let held = (held, Place::InTransit);
            casts.guard((object, place_of(0)), Side::Read, held, heap, observer)?
        })
    }

    /// Writes the last operand to a cell, through the casts that guard its object.
    fn write_cell(
        &mut self,
        (prim, access): (Prim, CastId),
        operands: &[Value],
        place_of: impl Fn(usize) -> Place,
        observer: &mut impl Observer,
    ) -> Result<(), StepFailure> {
        let object = operands[0];
        let address = self.cell_address(prim, operands)?;
        let held = self.heap.cells[address];
        self.touched_cell = Some(self.heap.cell_id(object, address));

        let last = operands.len() - 1;
        observer.copied(place_of(last), Place::InTransit);
        let Runtime { casts, heap, .. } = self;
        let value = if access.is_some() {
            casts.write_monotonic((object, address), access, operands[last], heap, observer)?
        } else {
            let given = (operands[last], Place::InTransit);
            let value = casts.guard((object, place_of(0)), Side::Write, given, heap, observer)?;
            heap.write(address, value);
            value
        };

        self.changed_cell = self.touched_cell.filter(|_| !held.is_same(value));
        let cell = Place::heap(address);
        observer.passed(Place::InTransit, cell, Passage::IntoCell, Some(place_of(0)));
        Ok(())
    }
}
