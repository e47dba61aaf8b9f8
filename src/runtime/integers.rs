//! Unbounded integers: a machine word while the result fits in one, and a `BigInt` after.

use num_bigint::BigInt;
use num_traits::{Euclid, Signed, ToPrimitive, Zero};

use super::{Heap, Tag, Trap, Value};
use crate::support::grouped;
use crate::syntax::{Literal, Prim};

/// The largest integer, in bits: about ten million digits. One product of two larger ones would
/// take longer than anybody would wait for a step.
const MAX_BITS: u64 = 1 << 25;

/// Arithmetic on integers that fit in a word.
pub struct SmallOp;

impl SmallOp {
    /// `None` if the result does not fit in a word, if there is none (as in a division by zero),
    /// or if `prim` is no operation on two integers.
    #[inline(always)]
    pub fn apply(prim: Prim, a: i64, b: i64) -> Option<Value> {
        Some(match prim {
            Prim::Add => Value::int(a.checked_add(b)?),
            Prim::Sub => Value::int(a.checked_sub(b)?),
            Prim::Mul => Value::int(a.checked_mul(b)?),
            Prim::Div => Value::int(a.checked_div(b)?),
            Prim::Mod => Value::int(a.checked_rem(b)?),
            Prim::EuclideanDiv => Value::int(a.checked_div_euclid(b)?),
            Prim::EuclideanMod => Value::int(a.checked_rem_euclid(b)?),
            Prim::BitAnd => Value::int(a & b),
            Prim::BitOr => Value::int(a | b),
            Prim::BitXor => Value::int(a ^ b),
            Prim::ShiftLeft if (0..63).contains(&b) => Value::int(a.checked_mul(1 << b)?),
            Prim::ShiftRight if b >= 0 => Value::int(a >> b.min(63)),
            Prim::Less => Value::bool(a < b),
            Prim::LessOrEqual => Value::bool(a <= b),
            Prim::Greater => Value::bool(a > b),
            Prim::GreaterOrEqual => Value::bool(a >= b),
            Prim::IntEqual => Value::bool(a == b),
            _ => return None,
        })
    }
}

/// Arithmetic and comparisons on two integers of any size.
pub(super) fn integer_op(prim: Prim, a: Value, b: Value, heap: &mut Heap) -> Result<Value, Trap> {
    if a.is(Tag::Int)
        && b.is(Tag::Int)
        && let Some(result) = SmallOp::apply(prim, a.as_int(), b.as_int())
    {
        return Ok(result);
    }
    let a = heap.integer(a).unwrap_or_default();
    let b = heap.integer(b).unwrap_or_default();
    big_op(prim, &a, &b, heap)
}

/// The slow path of [`integer_op`], which also reports its errors.
fn big_op(prim: Prim, a: &BigInt, b: &BigInt, heap: &mut Heap) -> Result<Value, Trap> {
    let shift = b.to_u64().unwrap_or(u64::MAX);

    // The result's size is estimated first, so that one that is too large is never computed.
    let result_bits = match prim {
        Prim::Div | Prim::Mod | Prim::EuclideanDiv | Prim::EuclideanMod if b.is_zero() => {
            return Err(Trap::Error("division by zero".to_owned()));
        }
        Prim::ShiftLeft | Prim::ShiftRight if b.is_negative() => {
            return Err(Trap::Error("a shift by a negative amount".to_owned()));
        }
        Prim::ShiftLeft if a.is_zero() => return Ok(Value::int(0)),
        Prim::ShiftLeft => a.bits().saturating_add(shift),
        Prim::Mul => a.bits() + b.bits(),
        _ => a.bits().max(b.bits()),
    };
    if result_bits > MAX_BITS {
        let limit = grouped(MAX_BITS);
        return Err(Trap::Limit(format!(
            "this integer would have more than {limit} bits"
        )));
    }
    if result_bits as usize / 8 > heap.room {
        return Err(Trap::OutOfMemory);
    }

    let result = match prim {
        Prim::Add => a + b,
        Prim::Sub => a - b,
        Prim::Mul => a * b,
        Prim::Div => a / b,
        Prim::Mod => a % b,
        Prim::EuclideanDiv => a.div_euclid(b),
        Prim::EuclideanMod => a.rem_euclid(b),
        Prim::BitAnd => a & b,
        Prim::BitOr => a | b,
        Prim::BitXor => a ^ b,
        Prim::ShiftLeft => a << shift,
        Prim::ShiftRight => a >> shift.min(a.bits() + 1),
        _ => return compare(prim, a, b),
    };
    Ok(heap.literal(&Literal::int(result)))
}

fn compare(prim: Prim, a: &BigInt, b: &BigInt) -> Result<Value, Trap> {
    // `a` compares with `b` as the sign of their difference does with zero.
    let sign = a.cmp(b) as i64;
    SmallOp::apply(prim, sign, 0)
        .ok_or_else(|| Trap::Error(format!("`{}` takes no integers", prim.name())))
}
