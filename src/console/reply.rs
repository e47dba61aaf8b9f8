//! What a command answers. A reply is plain data, and every front end presents the same ones.

use std::path::PathBuf;
use std::rc::Rc;

use super::help::CommandHelp;
use super::{Editor, ScreenCommand};
use crate::analysis::{Comparison, Profile};
use crate::debugger::{
    Backtrace, BreakpointInfo, EvaluationError, Explanation, Finding, Notice, PrintedValue,
    SelectedFrame, StateView, Stop, WatchValue,
};
use crate::program::Stats;
use crate::suspects::Suspect;

pub enum Reply {
    /// A motion has ended.
    Stopped(Box<Stop>),
    /// The cursor has moved to the step of a finding.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Jumped(Box<Stop>, Finding),
    Value(PrintedValue),
    /// The expression is sound, but fails or loops here.
    NoValue(EvaluationError),
    Backtrace(Backtrace),
    FrameSelected(SelectedFrame),
    Explained(Explanation),
    /// The best first.
    Suspects(Rc<[Suspect]>),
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
    HelpOn(&'static CommandHelp),
    Saved {
        steps: u64,
        path: PathBuf,
    },
    /// The program has started again.
    Restarted(NewRun),
    /// Another program has taken its place.
    Opened(NewRun),
    Comparison(Comparison),
    Profile(Rc<Profile>),
    /// The command is for the screen to carry out.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Screen(ScreenCommand),
    /// The front end is to run this editor, and then `reload`.
    Edit(Editor),
    Quit,
}

/// A step that the user has named.
pub struct Mark {
    pub name: String,
    pub step: u64,
}

/// A run that has replaced the old one.
pub struct NewRun {
    /// The program's name.
    pub name: String,
    /// The cast system, the merging and the machine, as a phrase.
    pub setting: String,
    /// It is 0, unless a trace has been opened.
    pub step: u64,
    /// What became of the breakpoints, watches and marks.
    pub notices: Vec<Notice>,
}
