//! What the lexer of the ML-like languages and Grift's reader share: blanks, limits and errors.

use crate::source::{Diagnostic, Span};
use crate::support::grouped;

/// How deep brackets may nest. Forms that nest without brackets have the same limit, counted apart.
pub const MAX_NESTING: usize = 2_000;

/// How many characters of a token an error message quotes.
pub const MAX_QUOTED_TOKEN: usize = 40;

/// The error for passing [`MAX_NESTING`].
pub fn too_deep(span: Span) -> Diagnostic {
    let limit = grouped(MAX_NESTING as u64);
    Diagnostic::limit(format!("this is nested more than {limit} deep"), span)
}

/// The error for a comment, a string or a bracket that starts at `opening` and does not end.
pub fn never_closed(what: &str, opening: Span) -> Diagnostic {
    Diagnostic::error(format!("this {what} is never closed"), opening)
}

/// The error for a character that no token starts with. Word processors are the usual source.
pub fn stray_character(character: char, span: Span) -> Diagnostic {
    let (name, plain_form) = match character {
        '“' | '”' | '„' => ("a curly double quote", Some("\"")),
        '‘' | '’' | '´' => ("a curly single quote", Some("` or '")),
        '–' | '—' | '‐' | '‑' => ("a typographic dash", Some("-")),
        '…' => ("an ellipsis", Some("..")),
        _ => ("an unexpected character", None),
    };
    let code = u32::from(character);
    let error = Diagnostic::error(format!("found {name}, `{character}` (U+{code:04X})"), span);
    match plain_form {
        Some(plain) => error.note(format!("type a plain {plain} instead")),
        None => error,
    }
}

/// White space, and the zero-width characters that come with pasted text.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{2060}' | '\u{feff}')
}
