//! The exit status of the process.

use crate::program::{Error, Outcome};
use crate::source::ErrorKind;

/// Each is the number that the process exits with.
#[derive(Clone, Copy)]
pub enum Status {
    /// The program gave a value, or the subcommand did its job.
    Done = 0,
    /// The program ended in blame or a run-time error.
    Failed = 1,
    /// The arguments, the program or the trace were refused.
    CannotRun = 2,
    /// A limit was reached.
    Limit = 3,
}

impl Status {
    pub fn of_outcome(outcome: &Outcome) -> Status {
        match outcome {
            Outcome::Value { .. } => Status::Done,
            Outcome::Limit { .. } => Status::Limit,
            _ => Status::Failed,
        }
    }

    pub fn of_error(error: &Error) -> Status {
        match error.kind() {
            ErrorKind::Limit => Status::Limit,
            _ => Status::CannotRun,
        }
    }
}
