//! Parsing RON (Rusty Object Notation), the format of traces, themes and remembered breakpoints.
//!
//! Such a file may have been through a word processor or a web page, so non-breaking spaces are
//! accepted between tokens, and curly quotes and a missing end are reported as what they are.

use ron::error::SpannedError;
use serde::de::DeserializeOwned;

use super::delimited::{nested_comment_length, quoted_length};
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

/// Turns white space beyond ASCII into spaces, except in literals and comments. One character
/// replaces one, so the parser's lines and columns are those of `text`.
fn with_plain_spaces(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length = literal_or_comment_length(rest).unwrap_or(first.len_utf8());
        let (token, after) = rest.split_at(length);
        if !first.is_ascii() && first.is_whitespace() {
            plain.push(' ');
        } else {
            plain.push_str(token);
        }
        rest = after;
    }
    plain
}

/// The length in bytes of the string, character or comment that `text` starts with, if it starts
/// with one. One that is never closed takes up the rest of the text.
fn literal_or_comment_length(text: &str) -> Option<usize> {
    let length = match text.as_bytes() {
        [b'"' | b'\'', ..] => quoted_length(text),
        [b'/', b'/', ..] => text.find('\n'),
        [b'/', b'*', ..] => nested_comment_length(text, "/*", "*/"),
        [b'r', b'"' | b'#', ..] => return raw_string_length(text),
        _ => return None,
    };
    Some(length.unwrap_or(text.len()))
}

/// The same for `r"…"` and `r#"…"#`, which have no escapes. `r#name` is not a string.
fn raw_string_length(text: &str) -> Option<usize> {
    let after_r = text.strip_prefix('r')?;
    let after_hashes = after_r.trim_start_matches('#');
    let inside = after_hashes.strip_prefix('"')?;

    let hashes = &after_r[..after_r.len() - after_hashes.len()];
    match inside.split_once(&format!("\"{hashes}")) {
        Some((_, after)) => Some(text.len() - after.len()),
        None => Some(text.len()),
    }
}
