//! The primitives on floats.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use super::{Heap, Tag, Trap, Value};
use crate::syntax::{Literal, Prim};

/// Arithmetic and comparisons on floats. Those that take one operand ignore `b`.
/// `None` if `prim` is not one of them.
#[inline(always)]
pub fn float_op(prim: Prim, a: f64, b: f64) -> Option<Value> {
    Some(Value::float(match prim {
        Prim::FloatAdd => a + b,
        Prim::FloatSub => a - b,
        Prim::FloatMul => a * b,
        Prim::FloatDiv => a / b,
        Prim::FloatMod => a % b,
        Prim::FloatPow => a.powf(b),
        Prim::FloatMin => a.min(b),
        Prim::FloatMax => a.max(b),
        Prim::FloatAbs => a.abs(),
        Prim::FloatNegate => -a,
        Prim::Sqrt => a.sqrt(),
        Prim::Exp => a.exp(),
        Prim::Log => a.ln(),
        Prim::Sin => a.sin(),
        Prim::Cos => a.cos(),
        Prim::Tan => a.tan(),
        Prim::Asin => a.asin(),
        Prim::Acos => a.acos(),
        Prim::Atan => a.atan(),
        Prim::Floor => a.floor(),
        Prim::Ceiling => a.ceil(),
        Prim::Truncate => a.trunc(),
        Prim::Round => a.round(),
        Prim::FloatLess => return Some(Value::bool(a < b)),
        Prim::FloatLessOrEqual => return Some(Value::bool(a <= b)),
        Prim::FloatGreater => return Some(Value::bool(a > b)),
        Prim::FloatGreaterOrEqual => return Some(Value::bool(a >= b)),
        Prim::FloatEqual => return Some(Value::bool(a == b)),
        _ => return None,
    }))
}

/// The integer part of `number`. It is an error if `number` is infinite or not a number.
pub(super) fn float_to_int(number: f64, heap: &mut Heap) -> Result<Value, Trap> {
    if let Some(small) = number.to_i64() {
        return Ok(Value::int(small));
    }
    match BigInt::from_f64(number) {
        Some(big) => Ok(heap.literal(&Literal::int(big))),
        None => Err(Trap::Error(format!("{number} is no integer"))),
    }
}

/// The float that is nearest to an integer of any size.
pub(super) fn int_to_float(integer: Value, heap: &Heap) -> Value {
    if integer.is(Tag::Int) {
        return Value::float(integer.as_int() as f64);
    }
    let nearest = heap.integer(integer).and_then(|big| big.to_f64());
    Value::float(nearest.unwrap_or(f64::NAN))
}
