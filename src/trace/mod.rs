//! Runs and breakpoints as RON files. Knows no terminal. `docs/traces.md` describes the format.

mod digest;
mod format;
mod record;
mod remembered;
mod replay;
mod restore;
mod store;

use serde::Serialize;

use self::format::{Outcome, Trace};
pub use self::record::{Extent, record};
pub use self::remembered::{read_breakpoints, write_breakpoints};
pub use self::replay::{Replay, replay};
use crate::source::{Diagnostic, ErrorKind, Source, Span};
use crate::support::Fnv;

pub const MAX_TRACE_BYTES: u64 = 128 << 20;

/// A field of [`Trace`], by name.
type Section = &'static str;

/// What is wrong with a trace that is valid RON.
struct Flaw {
    kind: ErrorKind,
    section: Section,
    row: Option<usize>,
    problem: String,
}

impl Flaw {
    fn in_section(section: Section, problem: impl std::fmt::Display) -> Flaw {
        Flaw {
            kind: ErrorKind::Static,
            section,
            row: None,
            problem: format!("not a valid trace: {problem}"),
        }
    }

    fn in_row(section: Section, row: usize, problem: impl std::fmt::Display) -> Flaw {
        Flaw {
            row: Some(row),
            ..Flaw::in_section(section, problem)
        }
    }

    fn limit(problem: String) -> Flaw {
        Flaw {
            kind: ErrorKind::Limit,
            section: "outcome",
            row: None,
            problem,
        }
    }

    fn diagnostic(&self, file: &Source) -> Diagnostic {
        Diagnostic::unplaced(self.kind, &self.problem)
            .and_at(section_span(file, self.section, self.row), "")
    }
}

/// The line of a section, or of one of its rows, in a file that is laid out as we write them.
fn section_span(file: &Source, section: &str, row: Option<usize>) -> Span {
    let indentation = |line: usize| {
        file.slice(file.line_span(line))
            .chars()
            .take_while(|c| c.is_whitespace())
            .count()
    };
    let starts_section = |&line: &usize| {
        file.slice(file.line_span(line))
            .trim_start()
            .strip_prefix(section)
            .is_some_and(|rest| rest.starts_with(':'))
    };
    let header = (1..=file.line_count())
        .filter(starts_section)
        .min_by_key(|&line| indentation(line))
        .unwrap_or(1);
    let line = row.map_or(header, |row| (header + 1 + row).min(file.line_count()));
    let whole = file.line_span(line);
    Span {
        start: whole.end - file.slice(whole).trim_start().len() as u32,
        ..whole
    }
}

/// A hash of each section's JSON, which unlike its RON has one spelling.
fn seals(trace: &Trace) -> Vec<(String, String)> {
    fn seal(section: Section, contents: &impl Serialize) -> (String, String) {
        let mut hash = Fnv::default();
        hash.bytes(&serde_json::to_vec(contents).unwrap_or_default());
        (section.to_owned(), format!("{:016x}", hash.0))
    }
    macro_rules! sealed {
        ($($section:ident),*) => { vec![$(seal(stringify!($section), &trace.$section)),*] };
    }
    sealed!(
        options, outcome, source, input, debugger, types, variables, casts, routines, code,
        digests, steps
    )
}

impl Outcome {
    fn step(&self) -> u64 {
        let (Outcome::Value { step, .. }
        | Outcome::Blame { step, .. }
        | Outcome::Error { step, .. }
        | Outcome::Stopped { step, .. }) = self;
        *step
    }

    /// Texts are left out, since a later release may word them otherwise.
    fn agrees_with(&self, other: &Outcome) -> bool {
        let blamed = |outcome: &Outcome| {
            if let Outcome::Blame { cast, party, .. } = outcome {
                Some((*cast, party.clone()))
            } else {
                None
            }
        };
        std::mem::discriminant(self) == std::mem::discriminant(other)
            && self.step() == other.step()
            && blamed(self) == blamed(other)
    }
}
