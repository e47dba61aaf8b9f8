//! From Grift's text to S-expressions, with a stack of the open lists and no recursion.
//!
//! There are three kinds of comment: `;` to the end of the line, `#| … |#`, which nests, and `#;`,
//! which comments out the next datum.

use super::atoms::{atom, atom_length};
use super::datum::{Datum, DatumKind};
use crate::source::{Diagnostic, Span, nested_comment_length};
use crate::syntax::Parsed;
use crate::syntax::scan::{MAX_NESTING, is_blank, never_closed, too_deep};

/// The data read so far in one list, or at the top level.
#[derive(Default)]
struct Items {
    data: Vec<Datum>,
    /// The places of the `#;` marks that still wait for their datum.
    datum_comments: Vec<Span>,
}

impl Items {
    fn add(&mut self, datum: Datum) {
        let is_commented_out = self.datum_comments.pop().is_some();
        if !is_commented_out {
            self.data.push(datum);
        }
    }

    fn finish(self) -> Parsed<Vec<Datum>> {
        match self.datum_comments.last() {
            Some(&mark) => Err(Diagnostic::error("`#;` has no datum to comment out", mark)),
            None => Ok(self.data),
        }
    }
}

/// A list whose closing bracket has not been read.
struct OpenList {
    bracket: char,
    bracket_span: Span,
    items: Items,
}

/// All that has been read so far.
#[derive(Default)]
struct Reader {
    top_level: Items,
    /// Outermost first.
    open_lists: Vec<OpenList>,
}

/// The S-expressions of `text`, from the byte `start` on.
pub fn read(text: &str, start: usize) -> Parsed<Vec<Datum>> {
    let mut reader = Reader::default();
    let mut offset = start;
    while let Some(first) = text[offset..].chars().next() {
        offset += reader.read_token(&text[offset..], first, offset)?;
    }

    match reader.open_lists.last() {
        Some(list) => {
            let bracket = format!("`{}`", list.bracket);
            Err(never_closed(&bracket, list.bracket_span))
        }
        None => reader.top_level.finish(),
    }
}

impl Reader {
    /// Reads the blank, comment, bracket or atom at the start of `rest`, whose first character is
    /// `first`, at `offset`. Gives its length in bytes.
    fn read_token(&mut self, rest: &str, first: char, offset: usize) -> Parsed<usize> {
        let first_span = Span::new(offset, offset + first.len_utf8());
        match first {
            _ if is_blank(first) => Ok(first.len_utf8()),
            ';' => Ok(rest.find('\n').unwrap_or(rest.len())),
            '#' if rest.starts_with("#|") => nested_comment_length(rest, "#|", "|#")
                .ok_or_else(|| never_closed("comment", first_span)),
            '#' if rest.starts_with("#;") => {
                self.innermost().datum_comments.push(first_span);
                Ok("#;".len())
            }
            '(' | '[' | '{' => {
                self.open_list(first, first_span)?;
                Ok(first.len_utf8())
            }
            ')' | ']' | '}' => {
                self.close_list(first, first_span)?;
                Ok(first.len_utf8())
            }
            _ => {
                let length = atom_length(rest).ok_or_else(|| never_closed("string", first_span))?;
                let span = Span::new(offset, offset + length);
                let kind = atom(&rest[..length], span)?;
                self.innermost().add(Datum { kind, span });
                Ok(length)
            }
        }
    }

    /// Where the next datum goes.
    fn innermost(&mut self) -> &mut Items {
        match self.open_lists.last_mut() {
            Some(list) => &mut list.items,
            None => &mut self.top_level,
        }
    }

    fn open_list(&mut self, bracket: char, span: Span) -> Parsed<()> {
        if self.open_lists.len() == MAX_NESTING {
            return Err(too_deep(span));
        }
        self.open_lists.push(OpenList {
            bracket,
            bracket_span: span,
            items: Items::default(),
        });
        Ok(())
    }

    fn close_list(&mut self, bracket: char, span: Span) -> Parsed<()> {
        let Some(list) = self.open_lists.pop() else {
            let message = format!("this `{bracket}` closes nothing");
            return Err(Diagnostic::error(message, span));
        };
        let expected = match list.bracket {
            '[' => ']',
            '{' => '}',
            _ => ')',
        };
        if bracket != expected {
            let message = format!("expected `{expected}`, found `{bracket}`");
            return Err(Diagnostic::error(message, span).and_at(list.bracket_span, "to close this"));
        }

        let datum = Datum {
            kind: DatumKind::List(list.items.finish()?),
            span: list.bracket_span.to(span),
        };
        self.innermost().add(datum);
        Ok(())
    }
}
