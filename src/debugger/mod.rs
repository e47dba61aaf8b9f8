//! The debugger: time travel, breakpoints, evaluation and explanations. It answers in typed values,
//! and knows neither the terminal nor which machine it drives.
//!
//! | word | meaning |
//! |---|---|
//! | step | one transition of the machine. Step N is also the state after N of them |
//! | cursor | the step at which the run is paused |
//! | motion | a move of the cursor, in either direction, which ends in a [`Stop`] |
//! | checkpoint | a copy of the machine. Going back restores one, and runs again from it |
//! | record | one step with its events: every move of a value or a cast |
//! | frame | a call that is running or waiting. Expressions are evaluated in the selected one |
//! | finding | one line of an explanation, with a step and a place to go to |
//!
//! ```text
//! set_breakpoint(odd if n < 4)       the table resolves it to the address of odd's body
//! travel(Continue, Forward)          the timeline runs; each time the machine is at that address
//!                                    the evaluator tests n < 4; it holds at step 27
//! stop()                             Stop { step: 27, reason: Breakpoint, place: odd 5:6 }
//! travel(Steps(1), Backward)         restores the checkpoint at step 0, and runs 26 steps
//! ```

mod breakpoints;
mod cast_log;
mod checkpoints;
mod count;
mod error;
mod evaluate;
mod frames;
mod motion;
mod panes;
mod preview;
mod provenance;
mod record;
mod samples;
mod state;
mod stop;
mod timeline;
mod watches;
mod why;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use self::breakpoints::Breakpoints;
pub use self::breakpoints::{Breakpoint, BreakpointInfo, Number, Request, Spec};
pub use self::cast_log::{CastLogEntry, MergeOperand};
pub use self::count::{parse_count, parse_index};
pub use self::error::{DebugError, UnknownName};
use self::evaluate::Evaluator;
pub use self::evaluate::{EvaluationError, PrintedValue};
pub use self::frames::{Backtrace, SourcePlace, StackEntry};
use self::motion::Goal;
pub use self::motion::{Direction, Motion};
pub use self::panes::{Fold, PaneRow, Unfolded};
pub use self::provenance::Origins;
pub use self::record::{HeapMoves, Record, located};
pub use self::samples::Sample;
pub use self::state::{CodeView, OutcomeView, StateView};
pub use self::stop::{ConditionProblem, Stop, StopReason};
use self::timeline::Timeline;
pub use self::timeline::{Interruption, RECENT};
pub use self::watches::WatchValue;
pub use self::why::{Explanation, Finding, FindingKind};
use crate::machines::Frame;
use crate::program::{Describer, Program};
use crate::runtime::IoLog;

/// One run of a program, paused.
pub struct Debugger {
    pub program: Program,
    pub timeline: Timeline,
    pub breakpoints: Breakpoints,
    /// The steps that the user has named.
    pub marks: BTreeMap<String, u64>,
    /// The selected frame.
    pub frame: Frame,
    /// Why the last motion ended.
    pub stop_reason: StopReason,
    /// Steps at which a breakpoint is known to be hit.
    pub breakpoint_steps: BTreeSet<u64>,
    /// The last answer of `why`, whose lines `jump` goes to.
    explanation: Explanation,
    evaluator: Evaluator,
    /// The motion that is waiting for input.
    suspended: Option<Goal>,
}

impl Debugger {
    /// A debugger at step 0.
    pub fn new(program: Program, io_log: Rc<RefCell<IoLog>>) -> Self {
        Debugger {
            timeline: Timeline::new(&program, io_log),
            evaluator: Evaluator::new(&program),
            program,
            breakpoints: Breakpoints::default(),
            marks: BTreeMap::new(),
            frame: Frame::Current,
            stop_reason: StopReason::Step,
            breakpoint_steps: BTreeSet::new(),
            explanation: Explanation::default(),
            suspended: None,
        }
    }

    /// The cursor.
    pub fn step(&self) -> u64 {
        self.timeline.step()
    }

    pub fn describer(&self) -> Describer<'_> {
        Describer {
            program: &self.program,
            machine: &*self.timeline.machine,
        }
    }

    /// Lets `look` see what the program has printed up to the cursor.
    pub fn with_output<R>(&self, look: impl FnOnce(&str) -> R) -> R {
        let written = self.timeline.machine.runtime().io.written;
        let io_log = self.timeline.io_log.borrow();
        look(io_log.output.get(..written).unwrap_or_default())
    }

    pub fn marked_step(&self, name: &str) -> Result<u64, UnknownName> {
        let names = self.marks.keys().map(String::as_str);
        let step = self.marks.get(name).copied();
        step.ok_or_else(|| UnknownName::new("mark", name, names))
    }

    /// Evaluates `expression` in the selected frame.
    pub fn print(&mut self, expression: &str) -> Result<PrintedValue, DebugError> {
        let machine = &mut *self.timeline.machine;
        match self.evaluator.evaluate(expression, machine, self.frame) {
            Ok(evaluation) => Ok(evaluation.value),
            Err(error @ EvaluationError::Unbound(_)) => Err(DebugError::OutOfReach(error)),
            Err(error) => Err(error.into()),
        }
    }
}
