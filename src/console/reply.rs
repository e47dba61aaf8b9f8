//! What a command answers. A reply is plain data, and every front end presents the same ones.

use std::path::PathBuf;
use std::rc::Rc;

use super::ScreenCommand;
use super::help::CommandHelp;
use crate::analysis::{Comparison, Profile};
use crate::debugger::{
    Backtrace, BreakpointInfo, EvaluationError, Explanation, Finding, PrintedValue, SourcePlace,
    StateView, Stop, WatchValue,
};
use crate::program::Stats;

pub enum Reply {
    /// A motion has ended.
    Stopped(Stop),
    /// The cursor has moved to the step of a finding.
    Jumped(Stop, Finding),
    Value(PrintedValue),
    /// The expression is sound, but fails or loops here.
    NoValue(EvaluationError),
    Backtrace(Backtrace),
    FrameSelected {
        number: usize,
        place: SourcePlace,
    },
    Explained(Explanation),
    State(Box<StateView>),
    Stats {
        stats: Stats,
        checkpoint_bytes: usize,
    },
    /// All the marks, or the one that has just been set.
    Marks(Vec<Mark>),
    BreakpointSet(BreakpointInfo),
    WatchSet(WatchValue),
    Breakpoints {
        breakpoints: Vec<BreakpointInfo>,
        watches: Vec<WatchValue>,
    },
    Deleted {
        count: usize,
    },
    Switched {
        count: usize,
        enabled: bool,
    },
    Help(&'static [CommandHelp]),
    Saved {
        steps: u64,
        path: PathBuf,
    },
    /// The run has started anew, at step 0.
    Restarted {
        /// The program's name.
        name: String,
        /// The cast system, the merging and the machine, as a phrase.
        setting: String,
    },
    Comparison(Comparison),
    Profile(Rc<Profile>),
    /// The command is for the screen to carry out.
    Screen(ScreenCommand),
    Quit,
}

/// A step that the user has named.
pub struct Mark {
    pub name: String,
    pub step: u64,
}
