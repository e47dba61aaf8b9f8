//! The primitives that read a value from the input.
//!
//! A token ends where its kind of value does, as with C's `scanf`: reading an integer from `12ab`
//! gives 12 and leaves `ab`.

use super::io::Token;
use super::{Io, Trap};
use crate::syntax::{Literal, parse_float, parse_integer};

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

/// The longest prefix of `word` that is a float.
fn leading_float(word: &str) -> Option<Token> {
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
