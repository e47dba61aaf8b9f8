//! The primitives that read a value from the input.
//!
//! A token ends where its kind of value does, as with C's `scanf`: reading an integer from `12ab`
//! gives 12 and leaves `ab`.

use num_bigint::BigUint;

use super::io::Token;
use super::{Io, Trap};
use crate::syntax::{Literal, parse_float, parse_integer, times_power_of_two};

/// How far into a word a float is looked for, in bytes. Each shorter prefix is tried in turn.
const MAX_FLOAT_LENGTH: usize = 2_000;

pub(super) fn read_integer(io: &mut Io) -> Result<Literal, Trap> {
    io.read_token("an integer", leading_integer)
}

pub(super) fn read_float(io: &mut Io) -> Result<Literal, Trap> {
    io.read_token("a number", leading_float)
}

pub(super) fn read_bool(io: &mut Io) -> Result<Literal, Trap> {
    io.read_token("`#t` or `#f`", leading_bool)
}

fn leading_integer(word: &str) -> Option<Token> {
    let sign_length = usize::from(word.starts_with(['+', '-']));
    let digits = word[sign_length..].bytes().take_while(u8::is_ascii_digit);
    let length = sign_length + digits.count();

    let number = parse_integer(&word[..length])?.ok()?;
    let literal = Literal::int(number);
    Some(Token { literal, length })
}

/// The longest prefix of `word` that C's `%lf` reads.
fn leading_float(word: &str) -> Option<Token> {
    let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
    let Some((magnitude, length)) =
        leading_name(unsigned).or_else(|| leading_hexadecimal(unsigned))
    else {
        return leading_decimal(word);
    };
    let number = if word.starts_with('-') {
        -magnitude
    } else {
        magnitude
    };
    Some(Token {
        literal: Literal::Float(number),
        length: word.len() - unsigned.len() + length,
    })
}

fn strip_in_any_case<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

/// A float that has a name, and the length of that.
fn leading_name(text: &str) -> Option<(f64, usize)> {
    let mut names = [
        ("infinity", f64::INFINITY),
        ("inf", f64::INFINITY),
        ("nan", f64::NAN),
    ]
    .into_iter();
    let (name, number) = names.find(|(name, _)| strip_in_any_case(text, name).is_some())?;
    Some((number, name.len()))
}

/// A float such as `0x1.8p1`, and its length.
fn leading_hexadecimal(text: &str) -> Option<(f64, usize)> {
    /// No float has an exponent that is anywhere near this.
    const MAX_EXPONENT: f64 = 1e5;
    let digit_count = |text: &str| text.bytes().take_while(u8::is_ascii_hexdigit).count();

    let after_prefix = strip_in_any_case(text, "0x")?;
    let (whole, mut rest) = after_prefix.split_at(digit_count(after_prefix));
    let mut fraction = "";
    if let Some(after_point) = rest.strip_prefix('.') {
        (fraction, rest) = after_point.split_at(digit_count(after_point));
    }
    if whole.len() + fraction.len() > MAX_FLOAT_LENGTH {
        return None;
    }
    let digits = BigUint::parse_bytes([whole, fraction].concat().as_bytes(), 16)?;

    let mut exponent = -4 * fraction.len() as i32;
    if let Some(after_letter) = rest.strip_prefix(['p', 'P'])
        && let Some(Token { length, .. }) = leading_integer(after_letter)
    {
        let written: f64 = after_letter[..length].parse().ok()?;
        exponent += written.clamp(-MAX_EXPONENT, MAX_EXPONENT) as i32;
        rest = &after_letter[length..];
    }
    Some((
        times_power_of_two(&digits, exponent.into()),
        text.len() - rest.len(),
    ))
}

fn leading_decimal(word: &str) -> Option<Token> {
    let max_length = word
        .bytes()
        .take(MAX_FLOAT_LENGTH)
        .take_while(|byte| b"0123456789+-.eE".contains(byte))
        .count();
    for length in (1..=max_length).rev() {
        if let Some(number) = parse_float(&word[..length]) {
            let literal = Literal::Float(number);
            return Some(Token { literal, length });
        }
    }
    None
}

fn leading_bool(word: &str) -> Option<Token> {
    let length = "#t".len();
    let literal = match word.get(..length)? {
        "#t" => Literal::Bool(true),
        "#f" => Literal::Bool(false),
        _ => return None,
    };
    Some(Token { literal, length })
}
