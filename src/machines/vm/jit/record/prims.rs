//! Records the steps of primitives, for the JIT.
//!
//! A primitive on constants is folded. A comparison becomes a [`Source::Flag`], which needs no op
//! until it is branched on or stored. Arithmetic on floats, and on integers that fit in a word, has
//! specialised ops. Anything else, such as arithmetic on big integers, becomes a generic op.

use super::mutable::ONLY_ELEMENT;
use super::{Observed, Recorded, Recorder};
use crate::machines::vm::jit::op::OpKind;
use crate::machines::vm::jit::operand::{Comparison, Condition, Guarded, Interval};
use crate::machines::vm::jit::snapshot::Source;
use crate::runtime::{CastId, Header, SmallOp, Tag, Value, float_op, small_equal};
use crate::syntax::Prim;

/// The condition `operand prim bound`, for a primitive that compares integers.
fn compare_with_constant(prim: Prim, operand: Guarded, bound: i64) -> Condition {
    let within = |low, high| Comparison::Within(operand, Interval::of_integers(low, high)).holds();
    match prim {
        Prim::GreaterOrEqual => within(bound, i64::MAX),
        Prim::Less => within(bound, i64::MAX).negated(),
        Prim::LessOrEqual => within(i64::MIN, bound),
        Prim::Greater => within(i64::MIN, bound).negated(),
        _ => within(bound, bound),
    }
}

fn is_float_prim(prim: Prim) -> bool {
    float_op(prim, 1.0, 1.0).is_some()
}

fn int_op_kind(prim: Prim, a: Guarded, b: Guarded) -> OpKind {
    match prim {
        Prim::Add => OpKind::Add(a, b),
        Prim::Sub => OpKind::Sub(a, b),
        Prim::Mul => OpKind::Mul(a, b),
        Prim::Mod => OpKind::Mod(a, b),
        _ => OpKind::IntPrim(prim, a, b),
    }
}

fn float_op_kind(prim: Prim, a: Guarded, b: Guarded) -> OpKind {
    match prim {
        Prim::FloatAdd => OpKind::FloatAdd(a, b),
        Prim::FloatSub => OpKind::FloatSub(a, b),
        Prim::FloatMul => OpKind::FloatMul(a, b),
        Prim::FloatDiv => OpKind::FloatDiv(a, b),
        _ => OpKind::FloatPrim(prim, a, b),
    }
}

impl Recorder<'_> {
    /// δ. Gives `None`, which aborts the recording, for input and output.
    pub(super) fn prim(&mut self, prim: Prim, access: CastId) -> Option<Recorded> {
        if prim.meets_world() {
            return None;
        }
        let top = self.before.frame.len();
        let slots = top - prim.arity()..top;
        let operands: Vec<_> = slots.clone().map(|slot| self.observe(slot)).collect();
        self.builder.remove(slots);

        match (prim.guarded_twin(), &operands[..]) {
            (Prim::Deref | Prim::ForceCell, &[object]) => self.read(object, ONLY_ELEMENT, access),
            (Prim::Assign | Prim::FillCell, &[object, value]) => {
                self.write(object, ONLY_ELEMENT, value, access)
            }
            (Prim::VectorGet, &[vector, index]) => self.read(vector, index, access),
            (Prim::VectorSet, &[vector, index, mut value]) => {
                if prim == Prim::ArraySet {
                    // The header shows that it is a constant.
                    value.source = self.assume_header(value);
                }
                self.write(vector, index, value, access)
            }
            (Prim::NewRef | Prim::NewVector, _) if access.is_some() => {
                self.new_monotonic(prim, &operands, access)
            }
            _ => self.computation(prim, &operands),
        }
    }

    /// A primitive that neither reads nor writes an element of a mutable object.
    fn computation(&mut self, prim: Prim, operands: &[Observed]) -> Option<Recorded> {
        let result = self.after.top_value();
        if result.is_immediate() {
            let specialized = if operands.iter().all(|operand| operand.source.is_constant()) {
                Some(Source::Constant(result))
            } else if self.is_megamorphic() {
                None
            } else {
                self.specialized_prim(prim, operands, result)
            };
            if let Some(source) = specialized {
                self.push(source);
                return Some(Recorded::Specialized);
            }
        }

        let first = match operands.first() {
            Some(operand) => self.builder.materialize(operand.source)?,
            // The op reads no register.
            None => self.builder.scratch_registers(1)?,
        };
        let second = match operands.get(1) {
            Some(operand) => self.builder.materialize(operand.source)?,
            None => first,
        };
        let source = self
            .builder
            .compute(OpKind::GenericPrim(prim, [first, second]), None)?;
        self.push(source);
        Some(Recorded::Generic)
    }
}

/// Specialised ops. Here `None` means that there is none for these operands.
impl Recorder<'_> {
    fn specialized_prim(
        &mut self,
        prim: Prim,
        operands: &[Observed],
        result: Value,
    ) -> Option<Source> {
        match *operands {
            [a] => self.unary(prim, a, result),
            [a, b] => self.binary(prim, a, b, result),
            _ => None,
        }
    }

    fn unary(&mut self, prim: Prim, a: Observed, result: Value) -> Option<Source> {
        let is_integer = a.value.is(Tag::Int);
        let result_slot = self.builder.snapshot.slots.len();
        match prim {
            Prim::Not => {
                let is_false = match a.source {
                    Source::Flag(condition, _) => condition.negated(),
                    _ => Comparison::is_zero(self.operand(a)?).holds(),
                };
                Some(Source::Flag(is_false, result.header()))
            }
            Prim::Succ => self.add_constant(a, 1, result_slot),
            Prim::Pred => self.add_constant(a, -1, result_slot),
            Prim::IntToFloat if is_integer => self.unary_op(a, result, OpKind::IntToFloat),
            Prim::VectorLength | Prim::MonotonicLength => {
                self.unary_op(a, result, OpKind::VectorLength)
            }
            _ if is_float_prim(prim) => self.unary_op(a, result, |a| OpKind::FloatPrim(prim, a, a)),
            _ => None,
        }
    }

    fn binary(&mut self, prim: Prim, a: Observed, b: Observed, result: Value) -> Option<Source> {
        let is_equality = matches!(prim, Prim::Equal | Prim::NotEqual | Prim::Differ);
        let is_word_arithmetic = a.value.is(Tag::Int)
            && b.value.is(Tag::Int)
            && SmallOp::apply(prim, a.value.as_int(), b.value.as_int()).is_some();

        if is_equality && small_equal(a.value, b.value).is_some() {
            self.equality(prim, a, b, result)
        } else if is_word_arithmetic && result.is(Tag::Bool) {
            let condition = self.compare_integers(prim, a, b)?;
            Some(Source::Flag(condition, Header::bare(Tag::Bool)))
        } else if is_word_arithmetic {
            self.integer_arithmetic(prim, a, b, result)
        } else if is_float_prim(prim) && result.is(Tag::Bool) {
            let comparison = Comparison::Floats(prim, self.operand(a)?, self.operand(b)?);
            Some(Source::Flag(comparison.holds(), result.header()))
        } else if is_float_prim(prim) {
            self.binary_op(a, b, result, |a, b| float_op_kind(prim, a, b))
        } else {
            None
        }
    }

    fn integer_arithmetic(
        &mut self,
        prim: Prim,
        a: Observed,
        b: Observed,
        result: Value,
    ) -> Option<Source> {
        let result_slot = self.builder.snapshot.slots.len();
        match (prim, a.source, b.source) {
            (Prim::Add, _, Source::Constant(addend)) => {
                self.add_constant(a, addend.as_int(), result_slot)
            }
            (Prim::Add, Source::Constant(addend), _) => {
                self.add_constant(b, addend.as_int(), result_slot)
            }
            (Prim::Sub, _, Source::Constant(subtrahend)) if subtrahend.as_int() != i64::MIN => {
                self.add_constant(a, -subtrahend.as_int(), result_slot)
            }
            _ => self.binary_op(a, b, result, |a, b| int_op_kind(prim, a, b)),
        }
    }

    /// The sum is meant for `slot`.
    pub(super) fn add_constant(
        &mut self,
        number: Observed,
        addend: i64,
        slot: usize,
    ) -> Option<Source> {
        if !number.value.is(Tag::Int) {
            return None;
        }
        let operand = self.operand(number)?;
        self.builder.next_op_guards(&[operand]);
        let kind = OpKind::AddConstant(operand, addend);
        self.builder
            .compute_for(slot, kind, Some(Header::bare(Tag::Int)))
    }

    /// Emits the op that `kind` makes of the operand, and that gave `result` this time.
    fn unary_op(
        &mut self,
        a: Observed,
        result: Value,
        kind: impl FnOnce(Guarded) -> OpKind,
    ) -> Option<Source> {
        let a = self.operand(a)?;
        self.builder.next_op_guards(&[a]);
        self.builder.compute(kind(a), Some(result.header()))
    }

    /// The same, for two operands.
    fn binary_op(
        &mut self,
        a: Observed,
        b: Observed,
        result: Value,
        kind: impl FnOnce(Guarded, Guarded) -> OpKind,
    ) -> Option<Source> {
        let a = self.operand(a)?;
        let b = self.operand(b)?;
        self.builder.next_op_guards(&[a, b]);
        self.builder.compute(kind(a, b), Some(result.header()))
    }

    /// The condition `a prim b`, for a primitive that compares integers.
    pub(super) fn compare_integers(
        &mut self,
        prim: Prim,
        a: Observed,
        b: Observed,
    ) -> Option<Condition> {
        if !a.value.is(Tag::Int) || !b.value.is(Tag::Int) {
            return None;
        }
        let left = self.operand(a)?;
        if let Source::Constant(bound) = b.source {
            return Some(compare_with_constant(prim, left, bound.as_int()));
        }
        let right = self.operand(b)?;
        Some(match prim {
            Prim::Less => Comparison::Less(left, right).holds(),
            Prim::GreaterOrEqual => Comparison::Less(left, right).holds().negated(),
            Prim::Greater => Comparison::Less(right, left).holds(),
            Prim::LessOrEqual => Comparison::Less(right, left).holds().negated(),
            _ => Comparison::Equal(left, right).holds(),
        })
    }

    /// A test for equality or inequality, of values that are equal just if their tags and bits are.
    fn equality(&mut self, prim: Prim, a: Observed, b: Observed, result: Value) -> Option<Source> {
        let left = self.operand(a)?;
        let same_bits = match b.source {
            Source::Constant(constant) => Comparison::Within(left, Interval::only(constant.bits)),
            _ => Comparison::Equal(left, self.operand(b)?),
        };
        // Both headers have been assumed, so different tags decide it for every run.
        if a.value.tag() != b.value.tag() {
            return Some(Source::Constant(result));
        }
        let condition = match prim {
            Prim::Equal => same_bits.holds(),
            _ => same_bits.holds().negated(),
        };
        Some(Source::Flag(condition, result.header()))
    }
}
