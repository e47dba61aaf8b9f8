//! What a command answers. A reply is plain data, and every front end presents the same ones.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::rc::Rc;

use super::help::CommandHelp;
use super::legend::Symbol;
use super::{Editor, Preset, ScreenCommand, Tour};
use crate::analysis::{Comparison, Profile};
use crate::debugger::{
    Backtrace, BreakpointInfo, EvaluationError, Explanation, Finding, Moment, Notice, NumberedNote,
    PrintedValue, SelectedFrame, StateView, StepAccount, Stop, Verdict, WatchValue,
};
use crate::machines::DerivationRow;
use crate::program::Stats;
use crate::suspects::Suspect;

pub enum Reply {
    /// A motion has ended.
    Stopped(Box<Stop>),
    /// The cursor has moved to the step of a finding.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Jumped(Box<Stop>, Finding),
    /// The second run has been opened or closed. The first has not moved.
    VersusSet(Box<Stop>),
    /// The answer of `diverge`. `setting` is that of the first run.
    Compared {
        setting: String,
        verdict: Verdict,
        stop: Box<Stop>,
    },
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
    /// All the notes, or the one that has just been made.
    Notes(Vec<NumberedNote>),
    NotesDeleted(usize),
    Tours(Vec<Tour>),
    /// `None` at step 0.
    Rule(Option<StepAccount>),
    Legend(&'static [Symbol]),
    Derivation(Vec<DerivationRow>),
    Layout(Preset),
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
    /// `steps` is `None` for a picture.
    Exported {
        steps: Option<RangeInclusive<u64>>,
        path: PathBuf,
    },
    /// The front end is to draw the screen, for [`Console::export_picture`](super::Console).
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Picture(PathBuf),
    /// The program has started again.
    Restarted(NewRun),
    /// Another program has taken its place.
    Opened(NewRun),
    /// Another run has, and is at this stop: a chapter of a tour, or the second run.
    Entered(NewRun, Box<Stop>),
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
    pub step: u64,
    /// After a restart, the moment that matches the old cursor.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub here: Option<Moment>,
    /// What became of the breakpoints, watches, marks and notes.
    pub notices: Vec<Notice>,
}
