//! The operations on strings that can fail. Positions and lengths are in bytes, as in OCaml.

use super::Trap;
use crate::support::shortened;
use crate::syntax::{Literal, parse_integer};

/// How many characters of a string an error quotes.
const MAX_QUOTED: usize = 40;

/// The parts of `text` before and after `position`, which is `None` if it fits no `usize`.
pub(super) fn split(text: &str, position: Option<usize>) -> Result<(&str, &str), Trap> {
    let parts = position.and_then(|position| text.split_at_checked(position));
    parts.ok_or_else(|| {
        let message = "`String.sub` is given a range that leaves the string or cuts a character";
        Trap::Error(message.to_owned())
    })
}

/// The integer that `text` spells in decimal.
pub(super) fn to_integer(text: &str) -> Result<Literal, Trap> {
    let Some(number) = parse_integer(text) else {
        let quoted = shortened(text, MAX_QUOTED);
        let message = format!("`int_of_string` is given {quoted:?}, which is no integer");
        return Err(Trap::Error(message));
    };
    number.map(Literal::int).map_err(Trap::Error)
}
