//! Constants, and how each language spells them.

use std::rc::Rc;

use num_bigint::BigInt;

use super::Language;
use crate::support::Symbol;
use crate::types::Base;

/// Reading decimal digits is quadratic in their number.
const MAX_DIGITS: usize = 200_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Unit,
    Bool(bool),
    Int(Rc<BigInt>),
    Float(f64),
    Char(char),
    String(Rc<str>),
    Atom(Symbol),
}

/// Characters that Grift spells by name.
pub(super) const CHARACTER_NAMES: [(&str, char); 5] = [
    ("nul", '\0'),
    ("newline", '\n'),
    ("tab", '\t'),
    ("space", ' '),
    ("return", '\r'),
];

impl Literal {
    pub fn int(number: impl Into<BigInt>) -> Self {
        Literal::Int(Rc::new(number.into()))
    }

    /// `` `true `` and `` `false `` are the Booleans.
    pub fn atom(name: &str) -> Self {
        name.parse()
            .map_or_else(|_| Literal::Atom(Symbol::new(name)), Literal::Bool)
    }

    /// `None` for an atom that is not a Boolean.
    pub fn base(&self) -> Option<Base> {
        Some(match self {
            Literal::Unit => Base::Unit,
            Literal::Bool(_) => Base::Bool,
            Literal::Int(_) => Base::Int,
            Literal::Float(_) => Base::Float,
            Literal::Char(_) => Base::Char,
            Literal::String(_) => Base::String,
            Literal::Atom(_) => return None,
        })
    }

    pub fn spell(&self, language: Language) -> String {
        match (self, language) {
            (Literal::Unit, _) => "()".to_owned(),
            (Literal::Bool(truth), Language::Grift) => if *truth { "#t" } else { "#f" }.to_owned(),
            (Literal::Bool(truth), Language::Gcl) => format!("`{truth}"),
            (Literal::Bool(truth), _) => truth.to_string(),
            (Literal::Int(number), _) => number.to_string(),
            (Literal::Float(number), _) if number.is_nan() => "nan".to_owned(),
            (Literal::Float(number), _) => format!("{number:?}"),
            (Literal::Char(character), Language::Grift) => {
                match CHARACTER_NAMES.iter().find(|(_, named)| named == character) {
                    Some((name, _)) => format!("#\\{name}"),
                    None if character.is_control() => format!("#\\u{:04X}", *character as u32),
                    None => format!("#\\{character}"),
                }
            }
            (Literal::Char(character), _) => quoted(&character.to_string(), '\''),
            (Literal::String(text), _) => quoted(text, '"'),
            (Literal::Atom(name), _) => format!("`{name}"),
        }
    }
}

fn quoted(text: &str, quote: char) -> String {
    let mut spelled = String::from(quote);
    for character in text.chars() {
        match character {
            '\n' => spelled.push_str("\\n"),
            '\t' => spelled.push_str("\\t"),
            '\r' => spelled.push_str("\\r"),
            _ if character == quote || character == '\\' => spelled.extend(['\\', character]),
            _ if character.is_control() => {
                spelled.push_str(&format!("\\x{:02x}", character as u32))
            }
            _ => spelled.push(character),
        }
    }
    spelled.push(quote);
    spelled
}

/// An optional sign and decimal digits. `Err` holds the message for a number that is too long.
pub fn parse_integer(text: &str) -> Option<Result<BigInt, String>> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    if digits.len() > MAX_DIGITS {
        return Some(Err(format!(
            "this number has more than {} digits",
            crate::support::grouped(MAX_DIGITS as u64)
        )));
    }
    text.parse().ok().map(Ok)
}

/// A decimal number. Words such as `inf` are names, not numbers.
pub fn parse_float(text: &str) -> Option<f64> {
    text.parse()
        .ok()
        .filter(|_| text.bytes().any(|byte| byte.is_ascii_digit()))
}
