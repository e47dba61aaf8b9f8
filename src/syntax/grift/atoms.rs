//! Reads the S-expressions of Grift that are not lists: symbols, numbers, Booleans, characters and
//! strings.

use std::rc::Rc;

use super::datum::DatumKind;
use super::numbers::{is_spelled_like_name, number};
use crate::source::{Diagnostic, Span, quoted_length};
use crate::support::{Symbol, shortened};
use crate::syntax::literal::CHARACTER_NAMES;
use crate::syntax::scan::{MAX_QUOTED_TOKEN, is_blank, stray_character};
use crate::syntax::{Literal, Parsed};

/// How a character literal starts.
const CHARACTER_PREFIX: &str = "#\\";

/// The length in bytes of the atom that `text` starts with. `None` for a string that is never
/// closed.
pub fn atom_length(text: &str) -> Option<usize> {
    if text.starts_with('"') {
        return quoted_length(text);
    }
    // `#\(` is a character, though a bracket ends any other atom.
    if let Some(name) = text.strip_prefix(CHARACTER_PREFIX)
        && let Some(first) = name.chars().next()
        && !first.is_alphanumeric()
    {
        return Some(CHARACTER_PREFIX.len() + first.len_utf8());
    }
    Some(text.find(is_delimiter).unwrap_or(text.len()))
}

fn is_delimiter(character: char) -> bool {
    is_blank(character) || "()[]{};\"".contains(character)
}

/// The atom whose whole text is `text`, at `span`.
pub fn atom(text: &str, span: Span) -> Parsed<DatumKind> {
    if let Some(name) = text.strip_prefix(CHARACTER_PREFIX) {
        let character = character_named(name).ok_or_else(|| unknown("character", text, span))?;
        return Ok(DatumKind::Literal(Literal::Char(character)));
    }
    if text.starts_with('"') {
        let inside = &text[1..text.len() - 1];
        let unescaped = inside.replace("\\\"", "\"").replace("\\\\", "\\");
        return Ok(DatumKind::Literal(Literal::String(Rc::from(unescaped))));
    }

    require_no_stray_character(text, span)?;
    // The papers' minus sign is read as a hyphen.
    let word = text.replace('−', "-");
    // A variable may have such a name, so the parser decides.
    if is_spelled_like_name(&word) {
        return Ok(DatumKind::Symbol(Symbol::new(&word)));
    }
    match boolean_or_number(&word, span)? {
        Some(literal) => Ok(DatumKind::Literal(literal)),
        None if word.starts_with('#') => Err(unknown("token", text, span)),
        None => Ok(DatumKind::Symbol(Symbol::new(&word))),
    }
}

/// The character that `name` spells after `#\`: itself, a name such as `space`, three octal
/// digits, or `u` or `U` and a hexadecimal code.
fn character_named(name: &str) -> Option<char> {
    if let Ok(character) = name.parse() {
        return Some(character);
    }
    let mut names = CHARACTER_NAMES.iter();
    if let Some(&(_, character)) = names.find(|(known, _)| known.eq_ignore_ascii_case(name)) {
        return Some(character);
    }
    let (digits, radix) = match name.strip_prefix(['u', 'U']) {
        Some(digits) => (digits, 16),
        None if name.len() == 3 => (name, 8),
        None => return None,
    };
    char::from_u32(u32::from_str_radix(digits, radix).ok()?)
}

/// Refuses control characters, and the quotes and dashes that word processors substitute.
fn require_no_stray_character(text: &str, span: Span) -> Parsed<()> {
    for (offset, character) in text.char_indices() {
        if character.is_control() || "“”„‘’–—".contains(character) {
            let start = span.start as usize + offset;
            let place = Span::new(start, start + character.len_utf8());
            return Err(stray_character(character, place));
        }
    }
    Ok(())
}

fn boolean_or_number(word: &str, span: Span) -> Parsed<Option<Literal>> {
    match word {
        "#t" | "#T" | "#true" => Ok(Some(Literal::Bool(true))),
        "#f" | "#F" | "#false" => Ok(Some(Literal::Bool(false))),
        _ => number(word, span),
    }
}

fn unknown(what: &str, text: &str, span: Span) -> Diagnostic {
    let quoted = shortened(text, MAX_QUOTED_TOKEN);
    Diagnostic::error(format!("unknown {what} `{quoted}`"), span)
}
