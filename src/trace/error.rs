//! Why a trace that is valid RON does not replay, and where in the file the reason lies.

use super::section::Section;
use crate::debugger::DebugError;
use crate::machines::BadCode;
use crate::source::{Diagnostic, ErrorKind, Source};
use crate::support::{grouped, shortened};

/// How many characters a message quotes of a name or a number from the file.
const MAX_QUOTED_LENGTH: usize = 40;

#[derive(Debug, thiserror::Error)]
pub enum ReplayError {
    #[error("not a valid trace: {problem}")]
    Invalid {
        section: Section,
        /// The row at fault, counted from 0, unless it is the section as a whole.
        row: Option<usize>,
        problem: Invalid,
    },
    #[error("the run diverges from the trace {0}")]
    Diverged(#[from] Divergence),
    #[error("the replay was interrupted")]
    Interrupted,
    /// The machine reached a limit, such as that on memory, where the recorded run went on.
    #[error("the replay stopped at step {}: {message}", grouped(*.step))]
    Limit { step: u64, message: String },
    /// An edited trace was run for a long way without diverging.
    #[error("the replay was given up")]
    GivenUp,
}

/// What is wrong with a section, or with one of its rows.
#[derive(Debug, thiserror::Error)]
pub enum Invalid {
    #[error("there is no {what} `{}`", shortened(.name, MAX_QUOTED_LENGTH))]
    UnknownName { what: &'static str, name: String },
    #[error("its digest is of an unknown kind")]
    UnknownDigest,
    #[error("there is no such type")]
    UnknownType,
    #[error("the type is ill formed")]
    IllFormedType,
    #[error("the place is not in the source")]
    PlaceOutsideSource,
    #[error("`{}` is not an integer", shortened(.0, MAX_QUOTED_LENGTH))]
    NotAnInteger(String),
    /// With the message that the parsers give for such a number.
    #[error("{0}")]
    IntegerTooLong(String),
    #[error("at *{}, {}", .0.address.0, .0.problem)]
    Code(BadCode),
    /// Breakpoints are numbered from 1.
    #[error("breakpoint {number}: {error}")]
    Breakpoint {
        number: usize,
        error: Box<DebugError>,
    },
    #[error("its digests end at step {}, before its run does", grouped(*.last_step))]
    DigestsEndEarly { last_step: u64 },
}

/// Where a replay first differs from what its trace says. A `row` is the one that it contradicts.
#[derive(Debug, thiserror::Error)]
pub enum Divergence {
    #[error("at step {}, where it reads more than was recorded", grouped(*.step))]
    Input { step: u64 },
    /// The step, rule and address are the replay's.
    #[error("at step {}, which is `{rule}` at *{address}", grouped(*.step))]
    ListedStep {
        row: usize,
        step: u64,
        rule: String,
        address: u32,
    },
    /// A digest differs, and that of the step just before agreed.
    #[error("at step {}", grouped(*.step))]
    AtDigest { row: usize, step: u64 },
    #[error(
        "between the digests of step {} and step {}",
        grouped(*.last_agreed),
        grouped(*.step)
    )]
    BetweenDigests {
        row: usize,
        last_agreed: u64,
        step: u64,
    },
    #[error("at step {}, in its outcome", grouped(*.step))]
    Outcome { step: u64 },
}

impl ReplayError {
    /// Whether the replay was cut short, which shows nothing to be wrong with the trace.
    pub fn is_limit(&self) -> bool {
        !matches!(self, ReplayError::Invalid { .. } | ReplayError::Diverged(_))
    }

    /// The error, pointing at the line of the trace `file` that it concerns.
    pub fn diagnostic(&self, file: &Source) -> Diagnostic {
        let span = match self {
            ReplayError::Invalid { section, row, .. } => section.span(file, *row),
            ReplayError::Diverged(Divergence::Input { .. }) => Section::Input.span(file, Some(0)),
            ReplayError::Diverged(Divergence::ListedStep { row, .. }) => {
                Section::Steps.span(file, Some(*row))
            }
            ReplayError::Diverged(
                Divergence::AtDigest { row, .. } | Divergence::BetweenDigests { row, .. },
            ) => Section::Digests.span(file, Some(*row)),
            ReplayError::Diverged(Divergence::Outcome { .. })
            | ReplayError::Interrupted
            | ReplayError::Limit { .. }
            | ReplayError::GivenUp => Section::Outcome.span(file, None),
        };
        let kind = if self.is_limit() {
            ErrorKind::Limit
        } else {
            ErrorKind::Static
        };
        Diagnostic::unplaced(kind, self.to_string()).and_at(span, "")
    }
}

impl Invalid {
    pub fn unknown(what: &'static str, name: &str) -> Invalid {
        Invalid::UnknownName {
            what,
            name: name.to_owned(),
        }
    }

    pub fn in_section(self, section: Section) -> ReplayError {
        ReplayError::Invalid {
            section,
            row: None,
            problem: self,
        }
    }

    pub fn in_row(self, section: Section, row: usize) -> ReplayError {
        ReplayError::Invalid {
            section,
            row: Some(row),
            problem: self,
        }
    }
}
