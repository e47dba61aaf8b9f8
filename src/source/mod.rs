//! Program text: decoding it, naming places in it, and reporting on them. Knows no language.

mod decode;
mod diagnostic;
mod file;
mod ron_text;
mod visible;

pub use decode::decode;
pub use diagnostic::{Diagnostic, ErrorKind, Paint};
pub use file::{FileError, read_text, write_atomically};
pub use ron_text::parse_ron;
pub use visible::{ascii, visible, visible_lines};

/// The largest program that is loaded, in bytes.
pub const MAX_SOURCE_BYTES: u64 = 16 << 20;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Span {
            start: start as u32,
            end: end as u32,
        }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span {
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A place in a program. Lines and columns count characters, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The character within the line.
    pub column: usize,
}

impl std::fmt::Display for Position {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}:{}", self.line, self.column)
    }
}

/// A named text whose lines all end in `\n`.
#[derive(Debug)]
pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<u32>,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Self {
        let text = decode::normalise(text);
        let breaks = text
            .match_indices('\n')
            .map(|(at, _)| at as u32 + 1)
            .filter(|&at| (at as usize) < text.len());
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Source {
            name: name.to_owned(),
            text,
            line_starts,
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn holds(&self, span: Span) -> bool {
        self.text.get(span.range()).is_some()
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    /// The text of `span` on one line, cut to `most` characters.
    pub fn excerpt(&self, span: Span, most: usize) -> String {
        let words: Vec<_> = self.slice(span).split_whitespace().take(most).collect();
        crate::support::shortened(&words.join(" "), most)
    }

    pub fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    /// The line, from 1, on which `span` starts.
    pub fn line_of(&self, span: Span) -> usize {
        self.line_starts
            .partition_point(|&start| start <= span.start)
    }

    /// The span of a line, from 1, without its line break.
    pub fn line_span(&self, line: usize) -> Span {
        let start = self.line_starts[line - 1] as usize;
        let end = self
            .line_starts
            .get(line)
            .map_or(self.text.len(), |&next| next as usize);
        Span::new(
            start,
            start + self.text[start..end].trim_end_matches('\n').len(),
        )
    }

    pub fn position(&self, span: Span) -> Position {
        let line = self.line_of(span);
        let before = self.slice(Span {
            start: self.line_starts[line - 1],
            end: span.start,
        });
        Position {
            line,
            column: before.chars().count() + 1,
        }
    }
}
