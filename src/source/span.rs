//! The two ways to name a place in a text: by bytes, and by line and column.

use std::fmt;
use std::ops::Range;

use serde_json::{Value as Json, json};

/// A range of bytes in a source text. `start` is inside it and `end` is not.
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

    /// Whether all of `other` lies within it.
    pub fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    pub fn overlaps(self, other: Span) -> bool {
        self.start < other.end && other.start < self.end
    }

    /// The empty span just after it.
    pub fn after(self) -> Span {
        Span {
            start: self.end,
            end: self.end,
        }
    }

    /// The span as a range, for slicing the text.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A place in a program. Lines and columns count characters, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Position {
    /// The name of the file, if that is one which the program imports.
    pub file: Option<&'static str>,
    /// The line.
    pub line: usize,
    /// The character within the line.
    pub column: usize,
}

impl Position {
    /// An object with the fields `line` and `column`, `file` if there is one, and those of `rest`.
    pub(crate) fn json_with(self, rest: Json) -> Json {
        let mut object = json!({ "line": self.line, "column": self.column });
        if let Some(file) = self.file {
            object["file"] = file.into();
        }
        if let (Json::Object(fields), Json::Object(rest)) = (&mut object, rest) {
            fields.extend(rest);
        }
        object
    }
}

impl fmt::Display for Position {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let Some(file) = self.file {
            write!(formatter, "{file}:")?;
        }
        write!(formatter, "{}:{}", self.line, self.column)
    }
}
