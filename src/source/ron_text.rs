//! Parsing RON (Rusty Object Notation), the format of traces, themes and remembered breakpoints.
//!
//! Such a file may have been through a word processor or a web page, so non-breaking spaces are
//! accepted, and curly quotes and a missing end are reported as what they are.

use ron::error::SpannedError;
use serde::de::DeserializeOwned;

use super::diagnostic::Diagnostic;
use super::span::Span;
use super::text::Source;
use crate::support::shortened;

/// The parser's message can quote the file, so it is cut to this length.
const MAX_MESSAGE_CHARS: usize = 300;

/// Parses `source`. `file_kind` completes the error "not a valid …", as `"theme"` does.
pub fn parse_ron<T: DeserializeOwned>(source: &Source, file_kind: &str) -> Result<T, Diagnostic> {
    let text = with_plain_spaces(source.text());
    ron::from_str(&text).map_err(|error| {
        let offset = error_offset(source, &error);
        let problem = describe(&error.code, &source.text()[offset..]);
        let message = format!("not a valid {file_kind}: {problem}");
        Diagnostic::error(message, Span::new(offset, offset))
    })
}

/// The byte to point at: the start of the parser's span, or its end if it covers several lines.
fn error_offset(source: &Source, error: &SpannedError) -> usize {
    let position = if error.span.start.line == error.span.end.line {
        error.span.start
    } else {
        error.span.end
    };
    let line = source.line_span(position.line.clamp(1, source.line_count()));

    let characters_before = position.col.saturating_sub(1);
    match source.slice(line).char_indices().nth(characters_before) {
        Some((offset_in_line, _)) => line.start as usize + offset_in_line,
        None => line.end as usize,
    }
}

/// What is wrong, given the `rest` of the text from the place of the error.
fn describe(error: &ron::Error, rest: &str) -> String {
    let rest = rest.trim_start();
    if rest.starts_with(['“', '”']) {
        "a curly quote stands where a straight `\"` belongs".to_owned()
    } else if *error == ron::Error::Eof || rest.is_empty() {
        "the file is cut short".to_owned()
    } else {
        shortened(&error.to_string(), MAX_MESSAGE_CHARS)
    }
}

/// As much of a lexer's state as it takes to tell strings from the rest.
#[derive(Clone, Copy, PartialEq)]
enum LexerState {
    Code,
    /// After `//`, where a `"` opens no string.
    LineComment,
    String,
    /// After a `\` in a string, where a `"` does not close it.
    Escape,
}

impl LexerState {
    /// The state after `character`, which follows `previous`.
    fn after(self, previous: char, character: char) -> LexerState {
        match (self, character) {
            (LexerState::Code, '"') => LexerState::String,
            (LexerState::Code, '/') if previous == '/' => LexerState::LineComment,
            (LexerState::LineComment, '\n') => LexerState::Code,
            (LexerState::String, '\\') => LexerState::Escape,
            (LexerState::String, '"') => LexerState::Code,
            (LexerState::Escape, _) => LexerState::String,
            _ => self,
        }
    }
}

/// Turns white space beyond ASCII into spaces, except in strings and comments. One character
/// replaces one, so the parser's lines and columns are those of `text`.
fn with_plain_spaces(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut state = LexerState::Code;
    let mut previous = ' ';
    for character in text.chars() {
        state = state.after(previous, character);
        previous = character;
        if state == LexerState::Code && !character.is_ascii() && character.is_whitespace() {
            plain.push(' ');
        } else {
            plain.push(character);
        }
    }
    plain
}
