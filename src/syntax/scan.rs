//! What the two lexers share.

use crate::source::{Diagnostic, Span};

/// How deep brackets, and separately other forms, may nest.
pub const MAX_NESTING: usize = 2_000;

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::limit(
        format!(
            "this is nested more than {} deep",
            crate::support::grouped(MAX_NESTING as u64)
        ),
        span,
    )
}

/// The error for a character that no token starts with. Word processors are the usual source.
pub fn stray_character(character: char, span: Span) -> Diagnostic {
    let (name, instead) = match character {
        '“' | '”' | '„' => ("a curly double quote", Some("\"")),
        '‘' | '’' | '´' => ("a curly single quote", Some("` or '")),
        '–' | '—' | '‐' | '‑' => ("a typographic dash", Some("-")),
        '…' => ("an ellipsis", Some("..")),
        _ => ("an unexpected character", None),
    };
    let error = Diagnostic::error(
        format!("found {name}, `{character}` (U+{:04X})", character as u32),
        span,
    );
    match instead {
        Some(plain) => error.note(format!("type a plain {plain} instead")),
        None => error,
    }
}

/// White space, and the invisible characters that come with pasted text.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// The length of the quoted text that `text` starts with, quotes included.
pub fn quoted_length(text: &str) -> Option<usize> {
    let (bytes, mut at) = (text.as_bytes(), 1);
    while *bytes.get(at)? != bytes[0] {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    Some(at + 1)
}

/// The length of the comment that `text` starts with.
pub fn nested_comment_length(text: &str, open: &[u8; 2], close: &[u8; 2]) -> Option<usize> {
    let (bytes, mut depth, mut at) = (text.as_bytes(), 1_usize, 2);
    while depth > 0 {
        (depth, at) = match bytes.get(at..at + 2)? {
            mark if mark == open => (depth + 1, at + 2),
            mark if mark == close => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}
