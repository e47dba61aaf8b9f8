//! Converting between the literals of the syntax and the values that they stand for.

use std::rc::Rc;

use num_bigint::BigInt;

use super::heap::Blob;
use super::{Heap, Tag, Value};
use crate::syntax::Literal;

impl Heap {
    /// The literal's value. A string or a big integer is allocated.
    pub fn literal(&mut self, literal: &Literal) -> Value {
        if let Some(value) = Self::immediate(literal) {
            return value;
        }
        let (tag, blob) = match literal {
            Literal::Int(number) => (Tag::Big, Blob::Big(Rc::clone(number))),
            Literal::String(text) => (Tag::String, Blob::Text(Rc::clone(text))),
            _ => unreachable!("every other literal is immediate"),
        };
        Value::object(tag, self.push_blob(blob), 0)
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

    /// The literal that spells `value`, if it is a constant.
    pub fn constant(&self, value: Value) -> Option<Literal> {
        Some(match value.tag() {
            Tag::Unit => Literal::Unit,
            Tag::Bool => Literal::Bool(value.as_bool()),
            Tag::Int => Literal::int(value.as_int()),
            Tag::Float => Literal::Float(value.as_float()),
            Tag::Char => Literal::Char(value.as_char()),
            Tag::Atom => Literal::Atom(value.as_atom()),
            Tag::Big | Tag::String => match &self.blobs[value.address()] {
                Blob::Big(number) => Literal::Int(Rc::clone(number)),
                Blob::Text(text) => Literal::String(Rc::clone(text)),
            },
            _ => return None,
        })
    }

    /// The number, if `value` is an integer of any size.
    pub fn integer(&self, value: Value) -> Option<Rc<BigInt>> {
        match self.constant(value)? {
            Literal::Int(number) => Some(number),
            _ => None,
        }
    }

    /// The text, if `value` is a string.
    pub fn text(&self, value: Value) -> Option<Rc<str>> {
        match self.constant(value)? {
            Literal::String(text) => Some(text),
            _ => None,
        }
    }
}
