//! Finding a source line again after its file has been edited.

use std::cmp::Reverse;

use crate::source::Source;

/// How many lines on each side help to tell apart lines that read the same.
const CONTEXT: usize = 3;

/// A line by its text and its neighbours', all without indentation.
#[derive(Clone, Debug, PartialEq)]
pub struct LineAnchor {
    /// Nearest first.
    pub above: Vec<String>,
    pub text: String,
    pub below: Vec<String>,
}

/// Where a line has gone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Match {
    /// This line reads the same.
    Same(usize),
    /// No line does, and this one has its neighbours.
    Edited(usize),
    Gone,
}

fn line_text(source: &Source, line: usize) -> Option<&str> {
    let exists = (1..=source.line_count()).contains(&line);
    exists.then(|| source.slice(source.line_span(line)).trim())
}

impl LineAnchor {
    /// `None` if there is no such line.
    pub fn of(source: &Source, line: usize) -> Option<LineAnchor> {
        let text = |line| line_text(source, line).map(str::to_owned);
        Some(LineAnchor {
            text: text(line)?,
            above: (1..line).rev().take(CONTEXT).map_while(text).collect(),
            below: (line + 1..).take(CONTEXT).map_while(text).collect(),
        })
    }

    /// How well the lines around `line` agree with the neighbours. Nearer ones count for more, and
    /// blank ones for nothing.
    fn agreement(&self, source: &Source, line: usize) -> usize {
        let above = self.above.iter().zip((1..line).rev());
        let below = self.below.iter().zip(line + 1..);
        let mut score = 0;
        for (text, other) in above.chain(below) {
            if !text.is_empty() && line_text(source, other) == Some(text) {
                score += (CONTEXT + 1).saturating_sub(other.abs_diff(line));
            }
        }
        score
    }

    /// Looks in `source` for the line, which used to have the number `old_line`.
    pub fn find(&self, source: &Source, old_line: usize) -> Match {
        let rank = |&line: &usize| {
            (
                self.agreement(source, line),
                Reverse(line.abs_diff(old_line)),
            )
        };
        let lines = 1..=source.line_count();
        let same = lines
            .clone()
            .filter(|&line| line_text(source, line) == Some(&self.text))
            .max_by_key(rank);
        let by_context = lines
            .max_by_key(rank)
            .filter(|&line| self.agreement(source, line) > 0);
        match (same, by_context) {
            // The line was edited where it stands, and another happens to read as it did.
            (Some(same), Some(edited))
                if self.agreement(source, same) == 0 && self.is_between(source, edited) =>
            {
                Match::Edited(edited)
            }
            (Some(same), _) => Match::Same(same),
            (None, Some(edited)) => Match::Edited(edited),
            (None, None) => Match::Gone,
        }
    }

    /// Whether `line` has the same nearest neighbour on each side.
    fn is_between(&self, source: &Source, line: usize) -> bool {
        line_text(source, line - 1) == self.above.first().map(String::as_str)
            && line_text(source, line + 1) == self.below.first().map(String::as_str)
    }
}
