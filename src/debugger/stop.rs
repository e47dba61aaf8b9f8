//! Where the cursor has come to rest, and why.

use std::collections::VecDeque;

use super::breakpoints::LogEntry;
use super::watches::{NoWatchValue, WatchChange};
use super::{
    CastLogEntry, Debugger, Finding, NumberedNote, Phase, Returned, SourcePlace, WatchValue,
};
use crate::machines::{Address, Ending};
use crate::program::Host;
use crate::support::counted;

/// How much of the program's value is shown, in characters.
pub(super) const MAX_VALUE_LENGTH: usize = 200;

/// How many values of breakpoints with `log` one motion keeps.
const MAX_LOGGED: usize = 10_000;

/// What a motion has come across, besides the reason for its stop.
#[derive(Default)]
pub(super) struct MotionReport {
    pub log: Log,
    /// The watches that the last step changed, if the motion looked for that.
    pub changes: Vec<WatchChange>,
    /// Whether it was a `finish` that got out of its call.
    pub has_returned: bool,
}

/// The latest values of the breakpoints with `log`, in the order in which a motion passed them.
#[derive(Clone, Debug, Default)]
pub struct Log {
    pub entries: VecDeque<LogEntry>,
    /// How many came before these.
    pub omitted: u64,
}

impl Log {
    pub(super) fn push(&mut self, entry: LogEntry) {
        if self.entries.len() == MAX_LOGGED {
            self.entries.pop_front();
            self.omitted += 1;
        }
        self.entries.push_back(entry);
    }
}

/// The expression that wrote a cell.
#[derive(Clone, Debug)]
pub struct Write {
    pub place: SourcePlace,
    pub excerpt: String,
}

/// The result of a motion.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stop {
    /// The number of steps that have been taken.
    pub step: u64,
    /// Why the motion ended here.
    pub reason: StopReason,
    /// Where in the program the run is.
    pub place: SourcePlace,
    /// After a [`Motion::Finish`](super::Motion::Finish), what the call returned.
    pub returned: Option<Returned>,
    /// The instruction that runs next.
    pub(crate) address: Address,
    pub(crate) instruction: String,
    /// The merges of the step that led here.
    pub(crate) merges: Vec<CastLogEntry>,
    /// At a failed cast, who is blamed for it.
    pub(crate) blame: Vec<Finding>,
    pub(crate) watches: Vec<WatchValue>,
    /// The watches that the last step changed, and the write by which it did.
    pub(crate) changes: Vec<WatchChange>,
    pub(crate) write: Option<Write>,
    pub(crate) log: Log,
    /// Those that are pinned to this step.
    pub(crate) notes: Vec<NumberedNote>,
    pub(crate) other: Option<Box<OtherStop>>,
}

/// Where the second run is, if `versus` has opened one.
#[derive(Clone, Debug)]
pub struct OtherStop {
    /// Its cast system, merging and machine, as a phrase.
    pub setting: String,
    pub stop: Stop,
}

/// Why a motion ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum StopReason {
    /// It went as far as it was to go.
    Step,
    /// The last step merged two casts.
    Merge,
    /// A breakpoint was hit.
    #[non_exhaustive]
    Breakpoint {
        /// Its number.
        number: usize,
        /// The breakpoint as `break` would take it.
        written: String,
        /// Set if it stopped because its condition could not be decided.
        problem: Option<ConditionProblem>,
    },
    /// The last step changed the value of a watch.
    #[non_exhaustive]
    Watch {
        /// Its number.
        number: usize,
        /// What is watched.
        expression: String,
        /// Its value before the step, or in angle brackets why it had none.
        old: String,
        /// The same after the step.
        new: String,
    },
    /// There is nothing earlier to go to.
    Start,
    /// The run has ended with a value.
    #[non_exhaustive]
    End {
        /// The value, cut short if it is long.
        value: String,
    },
    /// The run has ended with a failed cast.
    #[non_exhaustive]
    FailedCast {
        /// What did not fit.
        message: String,
    },
    /// The run has ended with an operation that could not be done.
    #[non_exhaustive]
    RuntimeError {
        /// What went wrong.
        message: String,
    },
    /// The run has ended at the limit on steps or memory.
    #[non_exhaustive]
    Limit {
        /// Which limit, as a phrase such as "the limit of 100 steps".
        limit: String,
    },
    /// The user interrupted the motion.
    Interrupted,
    /// The next step reads, and there is nothing to read yet.
    NeedsInput,
}

impl StopReason {
    pub(crate) fn of_change(change: &WatchChange) -> StopReason {
        let text = |value: &Result<String, NoWatchValue>| match value {
            Ok(value) => value.clone(),
            Err(reason) => format!("<{reason}>"),
        };
        StopReason::Watch {
            number: change.number.0,
            expression: change.expression.clone(),
            old: text(&change.old),
            new: text(&change.new),
        }
    }

    /// Whether the run has ended without a value.
    pub fn is_failure(&self) -> bool {
        matches!(
            self,
            StopReason::FailedCast { .. }
                | StopReason::RuntimeError { .. }
                | StopReason::Limit { .. }
        )
    }
}

/// Why a breakpoint's condition is neither true nor false.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ConditionProblem {
    /// It has this value.
    #[error("its condition is {0}, not a truth value")]
    NotATruthValue(String),
    /// It has no value, for this reason.
    #[error("its condition failed: {0}")]
    Failed(String),
}

impl Debugger {
    /// All that there is to say about the cursor after a motion.
    pub fn stop(&mut self, host: &mut dyn Host) -> Stop {
        let watches = self.watch_values(host);
        let machine = &self.timeline.machine;
        let address = machine.location().address;
        let instruction = match machine.pending().first() {
            Some(pending) => self.describer().content(pending),
            None => self.describer().instruction(address),
        };
        let mut blame = Vec::new();
        if matches!(machine.ending(), Some(Ending::Blame(_))) && self.phase == Phase::Ended {
            // The first finding is the message of the stop's reason.
            blame = self.failure().split_off(1);
        }
        Stop {
            step: self.step(),
            reason: self.stop_reason.clone(),
            place: self.selected_place(),
            returned: self.report.has_returned.then(|| self.returned()).flatten(),
            address,
            instruction,
            merges: self.last_merges(),
            blame,
            watches,
            changes: self.report.changes.clone(),
            write: self.last_write(),
            log: self.report.log.clone(),
            notes: Vec::new(),
            other: None,
        }
    }

    fn last_write(&self) -> Option<Write> {
        if self.report.changes.is_empty() {
            return None;
        }
        let address = self.timeline.recent.back()?.address;
        let span = self.program.assembly.instructions[address].span;
        Some(Write {
            place: self.place_of(address.into()),
            excerpt: self.program.source.excerpt(span, 48),
        })
    }

    fn last_merges(&self) -> Vec<CastLogEntry> {
        let last = self.timeline.recent.back();
        if !last.is_some_and(super::Record::merges) {
            return Vec::new();
        }
        let mut entries = self.cast_log();
        entries.retain(|entry| entry.step == self.step() && entry.merge.is_some());
        entries
    }

    /// How the run ends. The cursor must be at its last step.
    pub(super) fn reason_at_end(&self) -> StopReason {
        let describer = self.describer();
        match self.timeline.machine.ending() {
            Some(&Ending::Value(value)) => StopReason::End {
                value: describer.plain_value(value, MAX_VALUE_LENGTH),
            },
            Some(Ending::Blame(rejection)) => StopReason::FailedCast {
                message: describer.misfit(rejection).0,
            },
            Some(Ending::Error(message)) => StopReason::RuntimeError {
                message: message.clone(),
            },
            Some(Ending::Limit(message)) => StopReason::Limit {
                limit: format!("a limit: {message}"),
            },
            None => StopReason::Limit {
                limit: format!("the limit of {}", counted(self.step(), "step")),
            },
        }
    }
}
