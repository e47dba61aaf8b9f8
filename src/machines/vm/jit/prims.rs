//! Records the steps of primitives.

use super::op::{Action, Input, Interval, Question, Register};
use super::record::{Recorded, Recorder, Seen};
use super::snapshot::Source;
use crate::casts::Merging;
use crate::runtime::{Header, Side, SmallOp, Tag, Value, float_op, small_equal};
use crate::syntax::Prim;

const NOTHING: Seen = (Source::Constant(Value::int(1)), Value::int(1));
/// The index for a reference or a cell.
const ONLY_ELEMENT: Seen = (Source::Constant(Value::int(0)), Value::int(0));

/// The integers `x` for which `x prim bound` is the answer given.
fn interval(prim: Prim, bound: i64) -> (Interval, bool) {
    let from = |low: i64| Interval {
        low: low as u64,
        width: i64::MAX.abs_diff(low),
    };
    let up_to = |high: i64| Interval {
        low: i64::MIN as u64,
        width: high.abs_diff(i64::MIN),
    };
    match prim {
        Prim::Less => (from(bound), false),
        Prim::GreaterOrEqual => (from(bound), true),
        Prim::Greater => (up_to(bound), false),
        Prim::LessOrEqual => (up_to(bound), true),
        _ => (Interval::only(bound as u64), true),
    }
}

impl Recorder<'_> {
    pub fn prim(&mut self, prim: Prim) -> Option<Recorded> {
        let mut operands = [NOTHING; 3];
        for index in (0..prim.arity()).rev() {
            operands[index] = self.pop()?;
        }
        let ([a, b, c], result) = (operands, self.state.top_value());
        let is_constant = matches!((a.0, b.0), (Source::Constant(_), Source::Constant(_)))
            && result.is_immediate();
        let source = match prim {
            Prim::Deref | Prim::ForceCell => return self.read(a, ONLY_ELEMENT),
            Prim::Assign | Prim::FillCell => return self.write(a, ONLY_ELEMENT, b),
            Prim::VectorGet => return self.read(a, b),
            Prim::VectorSet => return self.write(a, b, c),
            _ if prim.meets_world() => return None,
            _ if is_constant => Source::Constant(result),
            _ => match self.arithmetic(prim, a, b, result) {
                Some(source) => source,
                None => {
                    let registers = [
                        self.builder.register(a.0)?,
                        self.builder
                            .register(if prim.arity() > 1 { b.0 } else { a.0 })?,
                    ];
                    let source = self
                        .builder
                        .compute(Action::Primitive(prim, registers), None)?;
                    return self.push(source).map(|_| Recorded::Generic);
                }
            },
        };
        self.push(source)
    }

    fn input(&mut self, (source, value): Seen) -> Option<Input> {
        self.builder.bits(source, value.header())
    }

    /// The primitives that have ops of their own, on the values that those take.
    fn arithmetic(&mut self, prim: Prim, a: Seen, b: Seen, result: Value) -> Option<Source> {
        if self.is_wary() || !result.is_immediate() {
            return None;
        }
        let are_ints = a.1.is(Tag::Int) && b.1.is(Tag::Int);
        let is_small = are_ints && SmallOp::apply(prim, a.1.as_int(), b.1.as_int()).is_some();
        let top = self.builder.snapshot.slots.len();
        let action: fn(Prim, Input, Input) -> Action = match (prim, b.0) {
            (Prim::Not, _) => {
                let (question, answer) = match a.0 {
                    Source::Answer(question, answer, _) => (question, !answer),
                    _ => (Question::Within(self.input(a)?, Interval::only(0)), true),
                };
                return Some(Source::Answer(question, answer, result.header()));
            }
            (Prim::Equal | Prim::NotEqual | Prim::Differ, _) if small_equal(a.1, b.1).is_some() => {
                let Source::Answer(question, answer, _) = self.equal(a, b)? else {
                    return Some(Source::Constant(result));
                };
                return Some(Source::Answer(
                    question,
                    answer == (prim == Prim::Equal),
                    result.header(),
                ));
            }
            _ if is_small && result.is(Tag::Bool) => return self.compare(prim, a, b),
            (Prim::Succ, _) if are_ints => return self.add_constant(a, 1, top),
            (Prim::Pred, _) if are_ints => return self.add_constant(a, -1, top),
            (Prim::Add, Source::Constant(addend)) if is_small => {
                return self.add_constant(a, addend.as_int(), top);
            }
            (Prim::Add, _) if is_small && matches!(a.0, Source::Constant(_)) => {
                return self.add_constant(b, a.1.as_int(), top);
            }
            (Prim::Sub, Source::Constant(taken)) if is_small && taken.as_int() != i64::MIN => {
                return self.add_constant(a, -taken.as_int(), top);
            }
            (Prim::Add, _) if is_small => |_, a, b| Action::Add(a, b),
            (Prim::Sub, _) if is_small => |_, a, b| Action::Sub(a, b),
            (Prim::Mul, _) if is_small => |_, a, b| Action::Mul(a, b),
            (Prim::Mod, _) if is_small => |_, a, b| Action::Mod(a, b),
            _ if is_small => Action::Integers,
            (Prim::IntToFloat, _) if are_ints => |_, number, _| Action::Widen(number),
            (Prim::FloatAdd, _) => |_, a, b| Action::FloatAdd(a, b),
            (Prim::FloatSub, _) => |_, a, b| Action::FloatSub(a, b),
            (Prim::FloatMul, _) => |_, a, b| Action::FloatMul(a, b),
            (Prim::FloatDiv, _) => |_, a, b| Action::FloatDiv(a, b),
            _ if float_op(prim, 1.0, 1.0).is_none() && prim != Prim::VectorLength => return None,
            _ if result.is(Tag::Bool) => {
                return Some(Source::Answer(
                    Question::Floats(prim, self.input(a)?, self.input(b)?),
                    true,
                    result.header(),
                ));
            }
            (Prim::VectorLength, _) => |_, vector, _| Action::Length(vector),
            _ => Action::Floats,
        };
        let first = self.input(a)?;
        let second = if prim.arity() > 1 {
            self.input(b)?
        } else {
            first
        };
        self.builder.absorb(&[first, second]);
        self.builder
            .compute(action(prim, first, second), Some(result.header()))
    }

    /// The sum is for `slot`.
    pub fn add_constant(&mut self, number: Seen, addend: i64, slot: usize) -> Option<Source> {
        let input = self.input(number).filter(|_| number.1.is(Tag::Int))?;
        self.builder.absorb(&[input]);
        self.builder.compute_for(
            slot,
            Action::AddConstant(input, addend),
            Some(Header::bare(Tag::Int)),
        )
    }

    pub fn compare(&mut self, prim: Prim, a: Seen, b: Seen) -> Option<Source> {
        let first = self
            .input(a)
            .filter(|_| a.1.is(Tag::Int) && b.1.is(Tag::Int))?;
        let (question, answer) = match (prim, b.0) {
            (_, Source::Constant(bound)) => {
                let (interval, answer) = interval(prim, bound.as_int());
                (Question::Within(first, interval), answer)
            }
            (Prim::Less | Prim::GreaterOrEqual, _) => {
                (Question::Less(first, self.input(b)?), prim == Prim::Less)
            }
            (Prim::Greater | Prim::LessOrEqual, _) => {
                (Question::Less(self.input(b)?, first), prim == Prim::Greater)
            }
            _ => (Question::Equal(first, self.input(b)?), true),
        };
        Some(Source::Answer(question, answer, Header::bare(Tag::Bool)))
    }

    /// A constant if the stamps decide it.
    fn equal(&mut self, a: Seen, b: Seen) -> Option<Source> {
        let first = self.input(a)?;
        let question = match b.0 {
            Source::Constant(other) => Question::Within(first, Interval::only(other.bits)),
            _ => Question::Equal(first, self.input(b)?),
        };
        Some(if a.1.tag() == b.1.tag() {
            Source::Answer(question, true, Header::bare(Tag::Bool))
        } else {
            Source::Constant(Value::bool(false))
        })
    }

    /// The inputs for an element of a mutable object. A constant index needs none.
    fn element(&mut self, object: Seen, index: Seen) -> Option<(Input, Result<Input, u32>)> {
        if object.1.cast().is_some() && self.runtime.casts.merging == Merging::Off {
            return None;
        }
        let index = if let Source::Constant(index) = index.0 {
            Err(index.bits as u32)
        } else {
            Ok(self.input(index)?)
        };
        Some((self.input(object)?, index))
    }

    /// The cast on a use of `object`, if there is one.
    fn guard(&mut self, (source, object): Seen, side: Side) -> Option<Option<Seen>> {
        let cast = Some(object.cast())
            .filter(|carried| carried.is_some())
            .map(|carried| self.runtime.casts.guard_of(carried, side));
        let Some(cast) = cast.filter(|cast| cast.is_some()) else {
            return Some(None);
        };
        Some(Some((
            Source::Operand(cast, self.builder.layers(source)?),
            Value::operand(cast, object.unmerged_count()),
        )))
    }

    fn read(&mut self, object: Seen, index: Seen) -> Option<Recorded> {
        let (input, element) = self.element(object, index)?;
        let guard = self.guard(object, Side::Read)?;
        self.builder.absorb(&[input, element.unwrap_or(input)]);
        let action = element.map_or_else(
            |index| Action::ReadAt(input, index),
            |index| Action::Read(input, index),
        );
        let Some(guard) = guard else {
            return self
                .builder
                .compute(action, None)
                .and_then(|source| self.push(source));
        };
        let held = (
            self.builder.fetch(action, None)?,
            self.runtime.heap.parts(object.1)[index.1.bits as usize],
        );
        let (source, recorded) = self.cast(held, guard, self.state.top_value())?;
        self.push(source).map(|_| recorded)
    }

    fn write(&mut self, object: Seen, index: Seen, value: Seen) -> Option<Recorded> {
        let (input, element) = self
            .element(object, index)
            .filter(|_| self.points.cells.is_empty())?;
        let stored = match self.guard(object, Side::Write)? {
            Some(guard) => self.cast_in_passing(value, guard)?,
            None => value.0,
        };
        let stored: Register = self.builder.register(stored)?;
        self.builder.absorb(&[input, element.unwrap_or(input)]);
        self.builder.test(element.map_or_else(
            |index| Action::WriteAt(input, index, stored),
            |index| Action::Write(input, index, stored),
        ));
        self.push(Source::Constant(Value::UNIT))
    }
}
