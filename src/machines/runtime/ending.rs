//! How a run ends, and how a step that fails ends it.

use std::rc::Rc;

use super::Runtime;
use crate::casts::Rejection;
use crate::machines::{Depths, NeedsInput, Rule};
use crate::runtime::{Trap, Value};
use crate::support::{counted, grouped};

/// How a run ended. Its state stays as it was, to be looked at.
#[derive(Clone)]
pub enum Ending {
    /// The program's result.
    Value(Value),
    /// A cast failed.
    Blame(Rc<Rejection>),
    /// A run-time error that is not a cast's, such as a division by zero.
    Error(String),
    /// The run needed more of some resource than it may have.
    Limit(String),
}

/// Why a step has no next state.
pub enum StepFailure {
    /// An operation has no result, or none until there is more input.
    Trap(Trap),
    /// A cast rejected a value.
    Rejected(Box<Rejection>),
}

impl From<Trap> for StepFailure {
    fn from(trap: Trap) -> Self {
        StepFailure::Trap(trap)
    }
}

impl From<Box<Rejection>> for StepFailure {
    fn from(rejection: Box<Rejection>) -> Self {
        StepFailure::Rejected(rejection)
    }
}

impl Runtime {
    /// Records the `depths` at which a step left the machine, and gives the step's rule.
    ///
    /// A step that failed ends the run, unless it only lacks input. Its rule is `blame` if a cast
    /// failed, and `error` otherwise.
    #[inline]
    pub fn conclude(
        &mut self,
        stepped: Result<&'static Rule, StepFailure>,
        [blame, error]: [&'static Rule; 2],
        depths: Depths,
    ) -> Result<&'static Rule, NeedsInput> {
        self.counts.max_stack = self.counts.max_stack.max(depths.stack);
        self.counts.max_dump = self.counts.max_dump.max(depths.dump);

        match stepped {
            Ok(rule) => Ok(rule),
            Err(failure) => {
                let rule = match failure {
                    StepFailure::Rejected(_) => blame,
                    StepFailure::Trap(_) => error,
                };
                self.end_with(failure)?;
                Ok(rule)
            }
        }
    }

    #[cold]
    fn end_with(&mut self, failure: StepFailure) -> Result<(), NeedsInput> {
        let ending = match failure {
            StepFailure::Trap(Trap::NeedsInput) => return Err(NeedsInput),
            StepFailure::Trap(Trap::Error(message)) => Ending::Error(message),
            StepFailure::Trap(Trap::Limit(message)) => Ending::Limit(message),
            StepFailure::Trap(Trap::OutOfMemory) => self.out_of_memory(),
            StepFailure::Rejected(rejection) => Ending::Blame(rejection.into()),
        };
        self.ending = Some(ending);
        Ok(())
    }

    /// The ending of a run that has reached the memory limit.
    pub(super) fn out_of_memory(&self) -> Ending {
        const MEBIBYTE: u64 = 1 << 20;

        let bytes = self.memory_limit as u64;
        let limit = if bytes >= MEBIBYTE && bytes.is_multiple_of(MEBIBYTE) {
            format!("{} MiB", grouped(bytes / MEBIBYTE))
        } else {
            counted(bytes, "byte")
        };
        Ending::Limit(format!(
            "the program needs more than the memory limit of {limit}"
        ))
    }
}
