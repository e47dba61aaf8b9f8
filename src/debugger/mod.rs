//! The debugger: time travel, breakpoints, evaluation and explanations. It answers in typed values,
//! and knows neither the terminal nor which machine it drives.
//!
//! | word | meaning |
//! |---|---|
//! | step | one transition of the machine. Step N is also the state after N of them |
//! | cursor | the step at which the run is paused |
//! | moment | a step, and for a machine with large steps a [`Phase`] within it |
//! | side run | another run of the program, which answers a question and leaves the cursor alone |
//! | motion | a move of the cursor, in either direction, which ends in a [`Stop`] |
//! | checkpoint | a copy of the machine. Going back restores one, and runs again from it |
//! | record | one step with its events: every move of a value or a cast |
//! | frame | a call that is running or waiting. Expressions are evaluated in the selected one |
//! | finding | one line of an explanation, with a step and a place to go to |
//!
//! ```text
//! set_breakpoint(odd if n < 4)       the table resolves it to the address of odd's body
//! travel(Continue, Forward, 1)       the timeline runs; each time the machine is at that address
//!                                    the evaluator tests n < 4; it holds at step 27
//! stop()                             Stop { step: 27, reason: Breakpoint, place: odd 5:6 }
//! travel(Steps(1), Backward, 1)      restores the checkpoint at step 0, and runs 26 steps
//! ```

mod account;
mod alignment;
mod breakpoints;
mod cast_log;
mod checkpoints;
mod count;
#[cfg(feature = "cli")]
mod differences;
mod error;
mod evaluate;
mod frames;
#[cfg(feature = "cli")]
mod meaning;
mod moment;
mod motion;
mod panes;
mod pins;
#[cfg(feature = "cli")]
mod preview;
pub mod provenance;
mod record;
mod repeats;
mod samples;
mod stack;
mod state;
mod step_table;
mod stop;
mod timeline;
mod watches;
mod why;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

pub use self::account::StepAccount;
use self::alignment::Census;
pub use self::alignment::{Deed, Verdict};
use self::breakpoints::Breakpoints;
#[cfg_attr(not(feature = "cli"), expect(unused_imports))]
pub use self::breakpoints::{
    Breakpoint, BreakpointInfo, LineAnchor, LogEntry, Notice, Number, Portable, PortableBreakpoint,
    Request, Spec,
};
pub use self::cast_log::{CastLogEntry, MergeOperand};
pub use self::count::{parse_count, parse_index};
pub use self::error::{DebugError, UnknownName};
use self::evaluate::{Context, Evaluator};
pub use self::evaluate::{EvaluationError, PrintedValue};
use self::frames::Selection;
pub use self::frames::{Backtrace, SelectedFrame, SourcePlace, StackEntry};
#[cfg(feature = "cli")]
pub use self::meaning::CastMeaning;
pub use self::moment::{Moment, Phase};
use self::motion::Journey;
pub use self::motion::{Direction, Motion, Returned};
#[cfg_attr(not(feature = "cli"), expect(unused_imports))]
pub use self::panes::{Fold, PaneRow, Unfolded};
pub use self::pins::{Note, NumberedNote};
pub use self::record::{HeapMoves, Record, located};
use self::repeats::Repeats;
pub use self::samples::Sample;
pub use self::state::{CodeView, OutcomeView, StateView};
pub use self::step_table::StepTable;
use self::stop::MotionReport;
pub use self::stop::{ConditionProblem, OtherStop, Stop, StopReason};
use self::timeline::Timeline;
pub use self::timeline::{Interruption, RECENT};
use self::watches::Watch;
pub use self::watches::{Anchor, Owner, WatchRequest, WatchValue, WatchedVariable};
pub use self::why::{Evidence, Explanation, Finding, FindingKind, Offender, Question, Sighting};
use crate::machines::StepEffects;
use crate::program::{Describer, Host, Program};
use crate::runtime::IoLog;

/// One run of a program, paused.
pub struct Debugger {
    pub program: Program,
    pub timeline: Timeline,
    pub breakpoints: Breakpoints,
    /// The steps that the user has named.
    pub marks: BTreeMap<String, u64>,
    /// In the order of their steps.
    pub notes: Vec<Note>,
    /// Why the last motion ended.
    pub stop_reason: StopReason,
    /// Steps at which a breakpoint is known to be hit.
    pub breakpoint_steps: BTreeSet<u64>,
    watches: Vec<Watch>,
    /// Where in the timeline's step the cursor is.
    phase: Phase,
    /// In [`Phase::Passing`], what that step did.
    last_effects: StepEffects,
    /// The selected frame, unless that is the innermost.
    selection: Option<Selection>,
    report: MotionReport,
    /// The last answer of `why`, whose lines `jump` goes to.
    explanation: Explanation,
    evaluator: Evaluator,
    /// The motion that is waiting for input.
    suspended: Option<Journey>,
    /// Whether the mark `here` is one that a restart has left, and not the user's.
    has_set_here: bool,
    /// Made when this run is first aligned with another.
    census: Option<Census>,
    repeats: Repeats,
}

impl Debugger {
    /// A debugger at step 0.
    pub fn new(program: Program, io_log: Rc<RefCell<IoLog>>) -> Self {
        Debugger {
            timeline: Timeline::new(&program, &io_log),
            evaluator: Evaluator::new(&program, io_log),
            program,
            breakpoints: Breakpoints::default(),
            marks: BTreeMap::new(),
            watches: Vec::new(),
            phase: Phase::Rest,
            last_effects: StepEffects::UNREMARKABLE,
            selection: None,
            report: MotionReport::default(),
            stop_reason: StopReason::Step,
            breakpoint_steps: BTreeSet::new(),
            explanation: Explanation::default(),
            suspended: None,
            notes: Vec::new(),
            has_set_here: false,
            census: None,
            repeats: Repeats::default(),
        }
    }

    /// The cursor.
    pub fn step(&self) -> u64 {
        self.timeline.step()
    }

    pub fn moment(&self) -> Moment {
        Moment {
            step: self.step(),
            phase: self.phase,
        }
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

    /// Evaluates `expression` in the selected frame.
    pub fn print(
        &mut self,
        expression: &str,
        host: &mut dyn Host,
    ) -> Result<PrintedValue, EvaluationError> {
        let context = Context {
            frame: self.selected(),
            phase: self.phase,
            machine: &mut *self.timeline.machine,
        };
        Ok(self.evaluator.evaluate(expression, context, host)?.value)
    }
}
