//! A source text with an index of its lines, which turns byte spans into lines and columns.
//! Lines are numbered from 1.

use super::decode::normalise;
use super::files::Imported;
use super::span::{Position, Span};
use crate::support::shortened;

/// The largest program that is loaded, in bytes.
pub const MAX_SOURCE_BYTES: u64 = 16 << 20;

/// A named text in which every line break is `\n`.
#[derive(Clone, Debug)]
pub struct Source {
    /// What messages call the text: usually the path of its file.
    name: String,
    text: String,
    /// The byte offset of each line. Even an empty text has one line, and a final line break does
    /// not start another.
    line_starts: Vec<u32>,
    pub(super) imported: Vec<Imported>,
    /// The name of each file that is imported and could not be read, with the reason.
    pub unreadable_imports: Vec<(String, String)>,
}

impl Source {
    /// Normalises the line breaks of `text`. Spans refer to the result, [`Source::text`].
    pub fn new(name: &str, text: &str) -> Self {
        let text = normalise(text);

        let mut line_starts = vec![0];
        for (line_break, _) in text.match_indices('\n') {
            let next_line = line_break + 1;
            if next_line < text.len() {
                line_starts.push(next_line as u32);
            }
        }

        Source {
            name: name.to_owned(),
            text,
            line_starts,
            imported: Vec::new(),
            unreadable_imports: Vec::new(),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether `span` lies within the text and on character boundaries. One that was read from a
    /// trace may not.
    pub fn holds(&self, span: Span) -> bool {
        self.text.get(span.range()).is_some()
    }

    /// The text of `span`, or `""` if the source does not [hold](Source::holds) it.
    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    /// The text of `span` on one line, cut to `max_chars` characters.
    pub fn excerpt(&self, span: Span, max_chars: usize) -> String {
        // A word has at least one character, so later words would be cut anyway.
        let words: Vec<_> = self
            .slice(span)
            .split_whitespace()
            .take(max_chars)
            .collect();
        shortened(&words.join(" "), max_chars)
    }

    pub fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    /// The line on which `span` starts.
    pub fn line_of(&self, span: Span) -> usize {
        self.line_starts
            .partition_point(|&start| start <= span.start)
    }

    /// The span of a line, without its line break. `line` must be in `1..=line_count()`.
    pub fn line_span(&self, line: usize) -> Span {
        let start = self.line_starts[line - 1] as usize;
        let end = match self.line_starts.get(line) {
            Some(&next_line) => next_line as usize,
            None => self.text.len(),
        };
        let content = self.text[start..end].trim_end_matches('\n');
        Span::new(start, start + content.len())
    }

    /// The file, and the line and column within it, at which `span` starts.
    pub fn position(&self, span: Span) -> Position {
        let line = self.line_of(span);
        let earlier_on_line = self.slice(Span {
            start: self.line_starts[line - 1],
            end: span.start,
        });
        let file = self.file_at(line);
        Position {
            file: file.name,
            line: line - file.lines_before,
            column: earlier_on_line.chars().count() + 1,
        }
    }
}
