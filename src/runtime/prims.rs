//! The primitives that no cast takes part in. Each checks its operands.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use super::integers::big_op;
use super::{Heap, Io, LONGEST_VALUE, SmallOp, Tag, Value, ValuePrinter};
use crate::syntax::{Language, Literal, Prim, parse_float, parse_integer};
use crate::types::Base;

const MOST_DECIMALS: i64 = 1_000;
const LONGEST_VECTOR: i64 = 1 << 30;

/// Why a primitive gives no value.
#[derive(Debug)]
pub enum Trap {
    Error(String),
    Limit(String),
    OutOfMemory,
    /// The step can be taken once there is more input.
    NeedsInput,
}

impl Trap {
    pub fn wrong_operand(
        what: &str,
        expected: &str,
        found: Value,
        heap: &Heap,
        language: Language,
    ) -> Trap {
        Trap::Error(format!(
            "{what} expects {expected}, and is given {}",
            ValuePrinter::new(heap, language).show(found, 80)
        ))
    }
}

/// Arithmetic and comparisons on floats. `b` is ignored by those that take one operand.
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

/// Whether two constants that are their own bits are equal. `None` for any other value.
#[inline(always)]
pub fn small_equal(a: Value, b: Value) -> Option<bool> {
    let is_small = |value: Value| value.bare().head <= Tag::Atom as u64 && !value.is(Tag::Float);
    (is_small(a) && is_small(b)).then(|| a.bare() == b.bare())
}

fn has_base(value: Value, base: Base) -> bool {
    match base {
        Base::Int => value.is(Tag::Int) || value.is(Tag::Big),
        Base::Bool => value.is(Tag::Bool),
        Base::Unit => value.is(Tag::Unit),
        Base::Float => value.is(Tag::Float),
        Base::Char => value.is(Tag::Char),
        Base::String => value.is(Tag::String),
    }
}

fn describe(base: Base) -> &'static str {
    [
        "an integer",
        "a Boolean",
        "the unit value",
        "a float",
        "a character",
        "a string",
    ][base as usize]
}

/// The address of the element of `object` that `index` names; a reference has no index.
pub fn cell_index(
    object: Value,
    index: Option<Value>,
    heap: &Heap,
    language: Language,
) -> Result<usize, Trap> {
    let wrong = |expected, found| {
        Err(Trap::wrong_operand(
            "this operation",
            expected,
            found,
            heap,
            language,
        ))
    };
    match index {
        None if object.is(Tag::Ref) || object.is(Tag::Cell) => Ok(heap.contents(object).start),
        None => wrong("a reference", object),
        Some(_) if !object.is(Tag::Vector) => wrong("a vector", object),
        Some(index) if !has_base(index, Base::Int) => wrong("an integer", index),
        Some(index) if index.is(Tag::Int) && index.bits < object.length() as u64 => {
            Ok(heap.contents(object).start + index.bits as usize)
        }
        Some(index) => {
            let index = ValuePrinter::new(heap, language).show(index, 40);
            Err(Trap::Error(format!(
                "index {index} is out of range for a vector of length {}",
                object.length()
            )))
        }
    }
}

/// Applies `prim` to as many operands as it takes.
pub fn primitive(
    prim: Prim,
    operands: &[Value],
    heap: &mut Heap,
    io: &mut Io,
    language: Language,
) -> Result<Value, Trap> {
    let [a, b] = [0, 1].map(|index| operands.get(index).copied().unwrap_or(Value::int(1)));
    let wrong = |expected, found, heap: &Heap| {
        Trap::wrong_operand(
            &format!("`{}`", prim.symbol()),
            expected,
            found,
            heap,
            language,
        )
    };
    let bases = prim.signature().map_or(&[][..], |(bases, _)| bases);
    if let Some((&found, &base)) = operands
        .iter()
        .zip(bases)
        .find(|&(&operand, &base)| !has_base(operand, base))
    {
        return Err(wrong(describe(base), found, heap));
    }
    let spelled = |value, heap: &Heap| ValuePrinter::new(heap, language).show(value, LONGEST_VALUE);
    let mut print = |text: &str| {
        io.print(text);
        Ok(Value::UNIT)
    };
    match prim {
        Prim::Succ => integer_op(Prim::Add, a, b, heap),
        Prim::Pred => integer_op(Prim::Sub, a, b, heap),
        Prim::Not => Ok(Value::bool(!a.as_bool())),
        Prim::Equal | Prim::NotEqual | Prim::Differ => {
            let constant = |value| {
                heap.constant(value)
                    .ok_or_else(|| wrong("constants", value, heap))
            };
            let equal = small_equal(a, b).map_or_else(|| Ok(constant(a)? == constant(b)?), Ok)?;
            Ok(if prim == Prim::Differ {
                Value::int((!equal).into())
            } else {
                Value::bool(equal == (prim == Prim::Equal))
            })
        }
        Prim::Concat => {
            let [left, right] = [a, b].map(|text| heap.text(text).unwrap_or_default());
            if left.len() + right.len() > heap.room / 2 {
                return Err(Trap::OutOfMemory);
            }
            Ok(heap.literal(&Literal::String([&*left, &*right].concat().into())))
        }
        Prim::FloatToInt => truncated(a.as_float(), heap),
        Prim::FloatQuotient => truncated(a.as_float() / b.as_float(), heap),
        Prim::IntToFloat if a.is(Tag::Int) => Ok(Value::float(a.as_int() as f64)),
        Prim::IntToFloat => Ok(Value::float(
            heap.integer(a)
                .and_then(|number| number.to_f64())
                .unwrap_or(f64::NAN),
        )),
        Prim::CharToInt => Ok(Value::int(a.as_int())),
        Prim::IntToChar => {
            let character = heap
                .integer(a)
                .and_then(|code| char::from_u32(code.to_u32()?));
            character
                .map(Value::char)
                .ok_or_else(|| wrong("the code of a character", a, heap))
        }
        Prim::Print => print(
            &(heap
                .text(a)
                .map_or_else(|| spelled(a, heap), |text| text.to_string())
                + "\n"),
        ),
        Prim::PrintInt | Prim::PrintChar => print(&spelled(a, heap)),
        Prim::PrintBool => print(&(spelled(a, heap) + "\n")),
        Prim::DisplayChar => print(a.as_char().encode_utf8(&mut [0; 4])),
        Prim::PrintFloat if !b.is(Tag::Int) || !(0..=MOST_DECIMALS).contains(&b.as_int()) => {
            Err(wrong("0 to 1000 digits", b, heap))
        }
        Prim::PrintFloat => {
            print(&format!("{:.*}", b.as_int() as usize, a.as_float()).to_lowercase())
        }
        Prim::ReadInt | Prim::ReadFloat | Prim::ReadBool | Prim::ReadChar => read(prim, heap, io),
        Prim::TimerStart => {
            io.start_timer();
            Ok(Value::UNIT)
        }
        Prim::TimerStop => {
            io.stop_timer();
            Ok(Value::UNIT)
        }
        Prim::TimerReport => io.report_timer().map(|()| Value::UNIT),
        Prim::NewRef => heap.mutable(Tag::Ref, 1, a),
        Prim::NewCell => heap.mutable(Tag::Cell, 1, Value::UNSET),
        Prim::NewVector if a.is(Tag::Int) && (0..=LONGEST_VECTOR).contains(&a.as_int()) => {
            heap.mutable(Tag::Vector, a.as_int() as usize, b)
        }
        Prim::NewVector => Err(wrong("a length from 0 to 1,073,741,824", a, heap)),
        Prim::VectorLength if a.is(Tag::Vector) => Ok(Value::int(a.length() as i64)),
        Prim::VectorLength => Err(wrong("a vector", a, heap)),
        Prim::Unreachable => Err(Trap::Error(
            "this branch was checked to be unreachable, and was reached".to_owned(),
        )),
        _ => float_op(prim, a.as_float(), b.as_float())
            .map_or_else(|| integer_op(prim, a, b, heap), Ok),
    }
}

fn integer_op(prim: Prim, a: Value, b: Value, heap: &mut Heap) -> Result<Value, Trap> {
    let small = (a.is(Tag::Int) && b.is(Tag::Int))
        .then(|| SmallOp::apply(prim, a.as_int(), b.as_int()))
        .flatten();
    small.map_or_else(
        || {
            big_op(
                prim,
                &heap.integer(a).unwrap_or_default(),
                &heap.integer(b).unwrap_or_default(),
                heap,
            )
        },
        Ok,
    )
}

fn truncated(number: f64, heap: &mut Heap) -> Result<Value, Trap> {
    if let Some(small) = number.to_i64() {
        return Ok(Value::int(small));
    }
    let whole =
        BigInt::from_f64(number).ok_or_else(|| Trap::Error(format!("{number} is no integer")))?;
    Ok(heap.literal(&Literal::int(whole)))
}

/// A token ends where its kind of value does, as with C's `scanf`.
fn read(prim: Prim, heap: &mut Heap, io: &mut Io) -> Result<Value, Trap> {
    const LONGEST_FLOAT: usize = 2_000;
    let literal = match prim {
        Prim::ReadInt => io.read_token("an integer", |word| {
            let sign = usize::from(word.starts_with(['+', '-']));
            let length = sign + word[sign..].bytes().take_while(u8::is_ascii_digit).count();
            Some((Literal::int(parse_integer(&word[..length])?.ok()?), length))
        })?,
        Prim::ReadFloat => io.read_token("a number", |word| {
            let most = word
                .bytes()
                .take(LONGEST_FLOAT)
                .take_while(|byte| b"0123456789+-.eE".contains(byte))
                .count();
            (1..=most)
                .rev()
                .find_map(|length| Some((Literal::Float(parse_float(&word[..length])?), length)))
        })?,
        Prim::ReadBool => io.read_token("`#t` or `#f`", |word| {
            [("#t", true), ("#f", false)]
                .into_iter()
                .find(|(token, _)| word.starts_with(token))
                .map(|(_, truth)| (Literal::Bool(truth), 2))
        })?,
        _ => Literal::Char(io.read_char()?),
    };
    Ok(heap.literal(&literal))
}
