//! Parsing RON as people save it, with located errors.

use serde::de::DeserializeOwned;

use super::{Diagnostic, Source, Span};

/// Parses `source`; `what` names the kind of file in the error.
pub fn parse_ron<T: DeserializeOwned>(source: &Source, what: &str) -> Result<T, Diagnostic> {
    ron::from_str(&with_plain_spaces(source.text())).map_err(|error| {
        let line = source.line_span(error.span.end.line.clamp(1, source.line_count()));
        let (from, to) = (error.span.start, error.span.end);
        let column = if from.line == to.line {
            from.col
        } else {
            to.col
        };
        let within = source
            .slice(line)
            .char_indices()
            .nth(column.saturating_sub(1));
        let at = within.map_or(line.end as usize, |(offset, _)| {
            line.start as usize + offset
        });
        let place = Span::new(at, at);
        let rest = &source.text()[at..];
        let problem = match rest.trim_start().chars().next() {
            Some('“' | '”') => "a curly quote stands where a straight `\"` belongs".to_owned(),
            _ if error.code == ron::Error::Eof || rest.trim().is_empty() => {
                "the file is cut short".to_owned()
            }
            _ => crate::support::shortened(&error.code.to_string(), 300),
        };
        Diagnostic::error(format!("not a valid {what}: {problem}"), place)
    })
}

/// Outside strings, turns non-breaking spaces and their kin into spaces, one for one.
fn with_plain_spaces(text: &str) -> String {
    #[derive(Clone, Copy, PartialEq)]
    enum Within {
        Code,
        Comment,
        Text,
        Escape,
    }
    let (mut within, mut previous) = (Within::Code, ' ');
    let plain = |character: char| {
        within = match (within, character) {
            (Within::Code, '"') | (Within::Escape, _) => Within::Text,
            (Within::Code, '/') if previous == '/' => Within::Comment,
            (Within::Text, '\\') => Within::Escape,
            (Within::Text, '"') | (Within::Comment, '\n') => Within::Code,
            _ => within,
        };
        previous = character;
        if within == Within::Code && !character.is_ascii() && character.is_whitespace() {
            ' '
        } else {
            character
        }
    };
    text.chars().map(plain).collect()
}
