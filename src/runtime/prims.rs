//! The primitives that no cast takes part in.
//!
//! Each checks its operands, since a program whose casts are erased, or stored bytecode, can give
//! it anything. Reading and writing a reference or a vector can run casts, so the machines do
//! that, with [`cell_index`] to check the operands.

use num_traits::ToPrimitive;

use super::equality::have_same_structure;
use super::floats::{float_op, float_to_int, int_to_float};
use super::integers::integer_op;
use super::read::{read_bool, read_float, read_integer};
use super::strings;
use super::{Heap, Io, LONGEST_VALUE, Tag, Trap, Value, ValuePrinter};
use crate::syntax::{Language, Literal, Prim};
use crate::types::Base;

/// The most digits that a float is printed with after its point.
const MAX_DECIMALS: i64 = 1_000;
const MAX_VECTOR_LENGTH: i64 = 1 << 30;
/// How much of an index that is out of range is quoted, in characters.
const MAX_INDEX_LENGTH: usize = 40;

/// Applies `prim` to as many operands as it takes.
pub fn primitive(
    prim: Prim,
    operands: &[Value],
    heap: &mut Heap,
    io: &mut Io,
    language: Language,
) -> Result<Value, Trap> {
    let mut call = PrimitiveCall {
        prim,
        heap,
        io,
        language,
    };
    call.check_signature(operands)?;

    // No primitive here takes more than two operands, and none looks at one that it does not take.
    let a = operands.first().copied().unwrap_or(Value::UNIT);
    let b = operands.get(1).copied().unwrap_or(Value::UNIT);
    call.run(a, b)
}

/// Whether two constants are equal, if comparing their bits tells. `None` for a float, and for
/// anything in the heap.
#[inline(always)]
pub fn small_equal(a: Value, b: Value) -> Option<bool> {
    let is_small = |value: Value| value.bare().head <= Tag::Atom as u64 && !value.is(Tag::Float);
    (is_small(a) && is_small(b)).then(|| a.bare() == b.bare())
}

/// The address of the element of the vector `object` at `index`. With no index, the address of
/// what the reference or `letrec` cell `object` holds.
pub fn cell_index(
    object: Value,
    index: Option<Value>,
    heap: &Heap,
    language: Language,
) -> Result<usize, Trap> {
    let wrong_operand =
        |expected, found| Trap::wrong_operand("this operation", expected, found, heap, language);

    let Some(index) = index else {
        if !object.is_reference() && !object.is(Tag::Cell) {
            return Err(wrong_operand("a reference", object));
        }
        return Ok(heap.contents(object).start);
    };
    if !object.is_vector() {
        return Err(wrong_operand("a vector", object));
    }
    if !has_base_type(index, Base::Int) {
        return Err(wrong_operand("an integer", index));
    }

    // The bits of a negative index are larger than any length.
    let length = object.length();
    if index.is(Tag::Int) && index.bits < length as u64 {
        return Ok(heap.contents(object).start + index.bits as usize);
    }
    let index = ValuePrinter::new(heap, language).show(index, MAX_INDEX_LENGTH);
    Err(Trap::Error(format!(
        "index {index} is out of range for a vector of length {length}"
    )))
}

/// One application of a primitive, with all that it may touch.
struct PrimitiveCall<'a> {
    prim: Prim,
    heap: &'a mut Heap,
    io: &'a mut Io,
    /// The language in which values are printed.
    language: Language,
}

impl PrimitiveCall<'_> {
    /// Checks the operands of a primitive that takes base types. The others check their own.
    fn check_signature(&self, operands: &[Value]) -> Result<(), Trap> {
        let Some((parameters, _)) = self.prim.signature() else {
            return Ok(());
        };
        for (&operand, &base) in operands.iter().zip(parameters) {
            if !has_base_type(operand, base) {
                return Err(self.wrong_operand(describe(base), operand));
            }
        }
        Ok(())
    }

    fn run(&mut self, a: Value, b: Value) -> Result<Value, Trap> {
        match self.prim {
            Prim::Succ => integer_op(Prim::Add, a, Value::int(1), self.heap),
            Prim::Pred => integer_op(Prim::Sub, a, Value::int(1), self.heap),
            Prim::Not => Ok(Value::bool(!a.as_bool())),
            Prim::Equal => Ok(Value::bool(self.are_equal(a, b)?)),
            Prim::NotEqual => Ok(Value::bool(!self.are_equal(a, b)?)),
            Prim::Differ => Ok(Value::int(i64::from(!have_same_structure(
                a, b, self.heap,
            )?))),
            Prim::Concat => self.concatenate(a, b),
            Prim::StringLength => Ok(Value::int(self.text(a).len() as i64)),
            Prim::StringCompare => Ok(Value::int(self.heap.text(a).cmp(&self.heap.text(b)) as i64)),
            Prim::StringDrop | Prim::StringTake => self.cut(a, b),
            Prim::IntToString => Ok(self.heap.literal(&Literal::String(self.spell(a).into()))),
            Prim::StringToInt => Ok(self.heap.literal(&strings::to_integer(&self.text(a))?)),
            Prim::Fail => Err(Trap::Error(self.text(a))),

            Prim::FloatToInt => float_to_int(a.as_float(), self.heap),
            Prim::FloatQuotient => float_to_int(a.as_float() / b.as_float(), self.heap),
            Prim::IntToFloat => Ok(int_to_float(a, self.heap)),
            Prim::CharToInt => Ok(Value::int(a.as_int())),
            Prim::IntToChar => self.int_to_char(a),

            Prim::PrintString => Ok(self.print(&self.text(a))),
            Prim::Print | Prim::PrintLine => Ok(self.print_line(a)),
            Prim::PrintPhrase => Ok(self.print(&(self.spell(a) + "\n"))),
            Prim::PrintInt | Prim::PrintChar => Ok(self.print(&self.spell(a))),
            Prim::PrintBool => Ok(self.print_line(a)),
            Prim::DisplayChar => Ok(self.print(a.as_char().encode_utf8(&mut [0; 4]))),
            Prim::PrintFloat => self.print_float(a, b),

            Prim::ReadInt => Ok(self.heap.literal(&read_integer(self.io)?)),
            Prim::ReadFloat => Ok(self.heap.literal(&read_float(self.io)?)),
            Prim::ReadBool => Ok(self.heap.literal(&read_bool(self.io)?)),
            Prim::ReadChar => Ok(Value::char(self.io.read_char()?)),

            Prim::TimerStart => {
                self.io.start_timer();
                Ok(Value::UNIT)
            }
            Prim::TimerStop => {
                self.io.stop_timer();
                Ok(Value::UNIT)
            }
            Prim::TimerReport => {
                self.io.report_timer()?;
                Ok(Value::UNIT)
            }

            Prim::NewRef => self.heap.mutable(Tag::Ref, 1, a),
            Prim::NewCell => self.heap.mutable(Tag::Cell, 1, Value::UNSET),
            Prim::NewMonotonicRef => self.heap.mutable(Tag::MonotonicRef, 1, a),
            Prim::NewVector => self.new_vector(Tag::Vector, a, b),
            Prim::NewMonotonicVector => self.new_vector(Tag::MonotonicVector, a, b),
            Prim::NewArray => self.new_vector(Tag::Vector, a, Value::int(0)),
            Prim::VectorLength | Prim::MonotonicLength if a.is_vector() => {
                Ok(Value::int(a.length() as i64))
            }
            Prim::VectorLength | Prim::MonotonicLength => Err(self.wrong_operand("a vector", a)),

            Prim::Unreachable => Err(Trap::Error(
                "this branch was checked to be unreachable, and was reached".to_owned(),
            )),

            arithmetic => match float_op(arithmetic, a.as_float(), b.as_float()) {
                Some(result) => Ok(result),
                None => integer_op(arithmetic, a, b, self.heap),
            },
        }
    }

    fn wrong_operand(&self, expected: &str, found: Value) -> Trap {
        let operation = format!("`{}`", self.prim.symbol());
        Trap::wrong_operand(&operation, expected, found, self.heap, self.language)
    }

    fn text(&self, string: Value) -> String {
        self.heap.text(string).unwrap_or_default().to_string()
    }

    /// The part of `string` before `position`, or after it.
    fn cut(&mut self, string: Value, position: Value) -> Result<Value, Trap> {
        let position = position.is(Tag::Int).then(|| position.as_int());
        let position = position.and_then(|position| usize::try_from(position).ok());
        let text = self.heap.text(string).unwrap_or_default();
        let (before, after) = strings::split(&text, position)?;
        let part = if self.prim == Prim::StringTake {
            before
        } else {
            after
        };
        let part = Literal::String(part.into());
        Ok(self.heap.literal(&part))
    }

    /// Only constants and pairs can be compared.
    fn are_equal(&self, a: Value, b: Value) -> Result<bool, Trap> {
        if let Some(equal) = small_equal(a, b) {
            return Ok(equal);
        }
        if a.is_tuple() || b.is_tuple() {
            return have_same_structure(a, b, self.heap);
        }
        let constant = |value| match self.heap.constant(value) {
            Some(literal) => Ok(literal),
            None => Err(self.wrong_operand("constants", value)),
        };
        Ok(constant(a)? == constant(b)?)
    }

    fn concatenate(&mut self, left: Value, right: Value) -> Result<Value, Trap> {
        let left = self.heap.text(left).unwrap_or_default();
        let right = self.heap.text(right).unwrap_or_default();

        // The result exists twice for a moment, as a `String` and as an `Rc<str>`.
        if left.len() + right.len() > self.heap.room / 2 {
            return Err(Trap::OutOfMemory);
        }
        let joined = [&*left, &*right].concat();
        Ok(self.heap.literal(&Literal::String(joined.into())))
    }

    fn int_to_char(&self, code: Value) -> Result<Value, Trap> {
        let small_code = self.heap.integer(code).and_then(|code| code.to_u32());
        match small_code.and_then(char::from_u32) {
            Some(character) => Ok(Value::char(character)),
            None => Err(self.wrong_operand("the code of a character", code)),
        }
    }

    fn new_vector(&mut self, tag: Tag, length: Value, fill: Value) -> Result<Value, Trap> {
        match count_up_to(MAX_VECTOR_LENGTH, length) {
            Some(length) => self.heap.mutable(tag, length, fill),
            None => Err(self.wrong_operand("a length from 0 to 1,073,741,824", length)),
        }
    }

    /// `value` as the language writes it.
    fn spell(&self, value: Value) -> String {
        ValuePrinter::new(self.heap, self.language).show(value, LONGEST_VALUE)
    }

    /// Prints `text`, and gives the unit value, as every printing primitive does.
    fn print(&mut self, text: &str) -> Value {
        self.io.print(text);
        Value::UNIT
    }

    /// Prints `value` and a newline. A string is printed without its quotes.
    fn print_line(&mut self, value: Value) -> Value {
        let mut line = match self.heap.text(value) {
            Some(text) => text.to_string(),
            None => self.spell(value),
        };
        line.push('\n');
        self.print(&line)
    }

    fn print_float(&mut self, number: Value, decimals: Value) -> Result<Value, Trap> {
        let Some(decimals) = count_up_to(MAX_DECIMALS, decimals) else {
            return Err(self.wrong_operand("0 to 1000 digits", decimals));
        };
        // C prints `nan` where Rust prints `NaN`.
        let text = format!("{:.decimals$}", number.as_float()).to_lowercase();
        Ok(self.print(&text))
    }
}

/// The number, if `value` is an integer from 0 to `max`.
fn count_up_to(max: i64, value: Value) -> Option<usize> {
    let is_in_range = value.is(Tag::Int) && (0..=max).contains(&value.as_int());
    is_in_range.then_some(value.as_int() as usize)
}

fn has_base_type(value: Value, base: Base) -> bool {
    match base {
        Base::Int => value.is(Tag::Int) || value.is(Tag::Big),
        Base::Bool => value.is(Tag::Bool),
        Base::Unit => value.is(Tag::Unit),
        Base::Float => value.is(Tag::Float),
        Base::Char => value.is(Tag::Char),
        Base::String => value.is(Tag::String),
    }
}

/// A value of the type, as an error message calls it.
fn describe(base: Base) -> &'static str {
    match base {
        Base::Int => "an integer",
        Base::Bool => "a Boolean",
        Base::Unit => "the unit value",
        Base::Float => "a float",
        Base::Char => "a character",
        Base::String => "a string",
    }
}
