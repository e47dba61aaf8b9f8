//! Constants: how each language spells them, and how numbers are read.

use std::rc::Rc;

use num_bigint::{BigInt, BigUint};
use num_traits::ToPrimitive;

use super::Language;
use crate::support::{Symbol, grouped};
use crate::types::Base;

/// The longest integer that is read, since the time to read one is quadratic in its digits.
pub(super) const MAX_DIGITS: usize = 200_000;

/// Characters that Grift spells by name, as in `#\newline`. One prints by its first name.
pub(super) const CHARACTER_NAMES: [(&str, char); 11] = [
    ("nul", '\0'),
    ("null", '\0'),
    ("backspace", '\u{8}'),
    ("newline", '\n'),
    ("linefeed", '\n'),
    ("vtab", '\u{b}'),
    ("page", '\u{c}'),
    ("rubout", '\u{7f}'),
    ("tab", '\t'),
    ("space", ' '),
    ("return", '\r'),
];

/// A constant.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Unit,
    Bool(bool),
    Int(Rc<BigInt>),
    Float(f64),
    Char(char),
    String(Rc<str>),
    /// A symbolic constant such as `` `nil ``.
    Atom(Symbol),
}

impl Literal {
    pub fn int(number: impl Into<BigInt>) -> Self {
        Literal::Int(Rc::new(number.into()))
    }

    /// The atom of that name. `` `true `` and `` `false `` are the Booleans.
    pub fn atom(name: &str) -> Self {
        match name {
            "true" => Literal::Bool(true),
            "false" => Literal::Bool(false),
            _ => Literal::Atom(Symbol::new(name)),
        }
    }

    /// Its base type. `None` for an atom that is not a Boolean.
    pub fn base(&self) -> Option<Base> {
        match self {
            Literal::Unit => Some(Base::Unit),
            Literal::Bool(_) => Some(Base::Bool),
            Literal::Int(_) => Some(Base::Int),
            Literal::Float(_) => Some(Base::Float),
            Literal::Char(_) => Some(Base::Char),
            Literal::String(_) => Some(Base::String),
            Literal::Atom(_) => None,
        }
    }

    /// The constant as a program in `language` writes it.
    pub fn spell(&self, language: Language) -> String {
        match (self, language) {
            (Literal::Unit, _) => "()".to_owned(),
            (Literal::Bool(true), Language::Grift) => "#t".to_owned(),
            (Literal::Bool(false), Language::Grift) => "#f".to_owned(),
            (Literal::Bool(truth), Language::Gcl | Language::CastMachine) => format!("`{truth}"),
            (Literal::Bool(truth), Language::Grad) => truth.to_string(),
            (Literal::Int(number), _) => number.to_string(),
            (Literal::Float(number), _) if number.is_nan() => "nan".to_owned(),
            (Literal::Float(number), _) => format!("{number:?}"),
            (Literal::Char(character), Language::Grift) => grift_character(*character),
            (Literal::Char(character), _) => quoted(&character.to_string(), '\''),
            (Literal::String(text), _) => quoted(text, '"'),
            (Literal::Atom(name), _) => format!("`{name}"),
        }
    }
}

fn grift_character(character: char) -> String {
    let mut names = CHARACTER_NAMES.into_iter();
    match names.find(|&(_, named)| named == character) {
        Some((name, _)) => format!("#\\{name}"),
        None if character.is_control() => format!("#\\u{:04X}", u32::from(character)),
        None => format!("#\\{character}"),
    }
}

/// `text` between two `quote`s, with the escapes of `.gcl` and `.grad`.
fn quoted(text: &str, quote: char) -> String {
    let mut spelled = String::from(quote);
    for character in text.chars() {
        match character {
            '\n' => spelled.push_str("\\n"),
            '\t' => spelled.push_str("\\t"),
            '\r' => spelled.push_str("\\r"),
            _ if character == quote || character == '\\' => {
                spelled.push('\\');
                spelled.push(character);
            }
            _ if character.is_control() => {
                let escape = format!("\\x{:02x}", u32::from(character));
                spelled.push_str(&escape);
            }
            _ => spelled.push(character),
        }
    }
    spelled.push(quote);
    spelled
}

/// Reads an optional sign and decimal digits. `None` if the text is not of that form, and `Err`
/// with a message if it has too many digits.
pub fn parse_integer(text: &str) -> Option<Result<BigInt, String>> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    if digits.len() > MAX_DIGITS {
        let limit = grouped(MAX_DIGITS as u64);
        return Some(Err(format!("this number has more than {limit} digits")));
    }
    let number = text.parse().ok()?;
    Some(Ok(number))
}

/// Reads a decimal number. Words such as `inf` and `nan` are names, not numbers.
pub fn parse_float(text: &str) -> Option<f64> {
    if !text.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    text.parse().ok()
}

/// The float nearest to `digits × 2^exponent`, though either factor may be too large to be one.
pub fn times_power_of_two(digits: &BigUint, exponent: i64) -> f64 {
    /// Beyond this, the result is zero or infinite.
    const MAX_EXPONENT: i64 = 2_000;

    // The leading bits, the last of which says whether any that is dropped was set.
    let dropped = digits.bits().saturating_sub(u64::BITS.into());
    let is_inexact = digits.trailing_zeros().is_some_and(|zeros| zeros < dropped);
    let leading = (digits >> dropped).to_u64().unwrap_or_default() | u64::from(is_inexact);

    let exponent = (exponent + dropped as i64).clamp(-MAX_EXPONENT, MAX_EXPONENT) as i32;
    leading as f64 * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2)
}
