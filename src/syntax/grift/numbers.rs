//! Grift's numbers, which are those that Racket's reader has.
//!
//! ```text
//! 42   -7   #xFF   #b101   4/2   #e2.0      Int
//! 2.5   1e3   1/2   #i1   +inf.0            Float
//! ```

use num_bigint::BigInt;
use num_traits::{Pow, Zero};

use crate::source::{Diagnostic, Span};
use crate::support::grouped;
use crate::syntax::literal::MAX_DIGITS;
use crate::syntax::{Literal, Parsed, parse_float, times_power_of_two};

/// How many leading bits of a quotient are worked out, which is more than a float has.
const QUOTIENT_BITS: i64 = 66;

/// What a prefix says of a number.
#[derive(Clone, Copy, PartialEq)]
enum Exactness {
    Unmarked,
    /// `#e`: it is an integer if it is whole.
    Exact,
    /// `#i`: it is a float.
    Inexact,
}

/// The number that `word` spells, if it is one.
pub fn number(word: &str, span: Span) -> Parsed<Option<Literal>> {
    let Some((exactness, radix, text)) = split_prefixes(word) else {
        return Ok(None);
    };
    if let Some(special) = infinity_or_nan(text) {
        return Ok((exactness != Exactness::Exact).then_some(Literal::Float(special)));
    }

    let fraction = if let Some((numerator, denominator)) = text.split_once('/') {
        let is_signed = denominator.starts_with(['+', '-']);
        let denominator = integer(denominator, radix, span)?.filter(|_| !is_signed);
        integer(numerator, radix, span)?.zip(denominator)
    } else if let Some(integer) = integer(text, radix, span)? {
        Some((integer, BigInt::from(1)))
    } else {
        return match parse_float(text).filter(|_| radix == 10) {
            Some(float) if exactness == Exactness::Exact => {
                exact_decimal(text, float, span).map(Some)
            }
            float => Ok(float.map(Literal::Float)),
        };
    };

    let Some((numerator, denominator)) = fraction else {
        return Ok(None);
    };
    if denominator.is_zero() {
        return Err(Diagnostic::error("this fraction divides by zero", span));
    }
    if exactness != Exactness::Inexact && (&numerator % &denominator).is_zero() {
        return Ok(Some(Literal::int(numerator / denominator)));
    }
    let magnitude = quotient(&numerator, &denominator);
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    Ok(Some(Literal::Float(sign * magnitude)))
}

/// Whether `word`, if it is a number, could also be a variable's name.
pub fn is_spelled_like_name(word: &str) -> bool {
    !word.starts_with('#') && (word.contains('/') || infinity_or_nan(word).is_some())
}

/// The exactness, the radix and the rest. `None` if a prefix is unknown or repeated.
fn split_prefixes(mut word: &str) -> Option<(Exactness, u32, &str)> {
    let mut exactness = None;
    let mut radix = None;
    while let Some(rest) = word.strip_prefix('#') {
        let is_repeated = match rest.chars().next()?.to_ascii_lowercase() {
            'e' => exactness.replace(Exactness::Exact).is_some(),
            'i' => exactness.replace(Exactness::Inexact).is_some(),
            'b' => radix.replace(2).is_some(),
            'o' => radix.replace(8).is_some(),
            'd' => radix.replace(10).is_some(),
            'x' => radix.replace(16).is_some(),
            _ => return None,
        };
        if is_repeated {
            return None;
        }
        word = &rest[1..];
    }
    Some((
        exactness.unwrap_or(Exactness::Unmarked),
        radix.unwrap_or(10),
        word,
    ))
}

fn infinity_or_nan(text: &str) -> Option<f64> {
    match text.to_ascii_lowercase().as_str() {
        "+inf.0" => Some(f64::INFINITY),
        "-inf.0" => Some(f64::NEG_INFINITY),
        "+nan.0" | "-nan.0" => Some(f64::NAN),
        _ => None,
    }
}

/// An optional sign, and digits.
fn integer(text: &str, radix: u32, span: Span) -> Parsed<Option<BigInt>> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    if !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Ok(None);
    }
    if digits.len() > MAX_DIGITS {
        return Err(too_many_digits(span));
    }
    Ok(BigInt::parse_bytes(text.as_bytes(), radix))
}

fn too_many_digits(span: Span) -> Diagnostic {
    let limit = grouped(MAX_DIGITS as u64);
    Diagnostic::limit(format!("this number has more than {limit} digits"), span)
}

/// `text`, which is near `float`, as an integer if it is whole. It is worked out from the digits,
/// since `1e23` is not the float that is nearest to it.
fn exact_decimal(text: &str, float: f64, span: Span) -> Parsed<Literal> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = integer(&format!("{whole}{fraction}"), 10, span)?.unwrap_or_default();

    let exponent: i32 = exponent.parse().map_err(|_| too_many_digits(span))?;
    let scale = i64::from(exponent) - fraction.len() as i64;
    if scale.unsigned_abs() > MAX_DIGITS as u64 {
        return Err(too_many_digits(span));
    }
    let power = BigInt::from(10).pow(scale.unsigned_abs());
    Ok(if scale >= 0 {
        Literal::int(digits * power)
    } else if (&digits % &power).is_zero() {
        Literal::int(digits / power)
    } else {
        Literal::Float(float)
    })
}

/// The magnitude of the quotient as a float, even of integers that are too large to be floats themselves.
fn quotient(numerator: &BigInt, denominator: &BigInt) -> f64 {
    let shift = QUOTIENT_BITS + denominator.bits() as i64 - numerator.bits() as i64;
    let numerator = numerator.magnitude() << shift.max(0);
    let denominator = denominator.magnitude() << (-shift).max(0);
    let mut bits = &numerator / &denominator;
    // A remainder must not be rounded as a tie.
    bits.set_bit(0, bits.bit(0) || !(numerator % denominator).is_zero());
    times_power_of_two(&bits, -shift)
}
