//! Why the debugger refuses a request. A refusal leaves the run and the cursor as they were.

use std::fmt;

use thiserror::Error;

use super::breakpoints::Number;
use super::evaluate::EvaluationError;
use crate::machines::Address;
use crate::support::{closest, shortened};

#[derive(Clone, Debug, Error)]
pub enum DebugError {
    #[error("expected a number, found `{}`", shortened(.0, 40))]
    NotANumber(String),
    #[error(
        "a breakpoint is a line `6`, an address `*34`, a function `odd`, `op:tca`, `rule:R-box`, \
         `cast:6`, `merge` or `dump>100`"
    )]
    MalformedBreakpoint,
    #[error("there is no code on or after line {0}")]
    NoCodeFromLine(usize),
    #[error("there is no cast {}", cast_place(*.line, *.column))]
    NoCastThere { line: usize, column: Option<usize> },
    #[error("the last address is *{}", .last.0)]
    AddressOutOfRange { last: Address },
    #[error("{0}")]
    UnknownName(UnknownName),
    #[error("there is no rule `{name}`; the rules are {}", .rules.join(", "))]
    UnknownRule {
        name: String,
        rules: Vec<&'static str>,
    },
    #[error("there is no breakpoint {0}")]
    NoSuchBreakpoint(Number),
    #[error("{0} is a watch, and only a breakpoint has a condition")]
    ConditionOnWatch(Number),
    #[error("in what is logged: {0}")]
    BadLog(EvaluationError),
    #[error("in the condition: {0}")]
    BadCondition(EvaluationError),
    #[error(transparent)]
    Evaluation(#[from] EvaluationError),
    #[error("there is no frame {0}")]
    NoSuchFrame(usize),
    #[error("the outermost call is selected already")]
    NoCaller,
    #[error("the innermost call is selected already")]
    NoCallee,
    #[error("#{0} is a cast, not a call; `why {0}` explains it")]
    FrameIsCast(usize),
    #[error("no cast waits at frame {0}")]
    NoCastAtFrame(usize),
    #[error("nothing has failed, and no cast is selected or waits on top of the dump")]
    NothingToExplain,
    #[error("`jump` goes to a line that `why` has printed, and there is no such line")]
    NoSuchFinding,
    #[error("no such line of the last answer is folded")]
    NothingFolded,
    #[error("line {0} of the last answer is no operand that `origin` has listed")]
    NotAnOperand(usize),
    #[error(
        "watch {0} may mean other variables than its names do here; `origin EXPR` takes this frame's"
    )]
    WatchOfOtherCall(Number),
    #[error("the selected row holds no value")]
    NoValueSelected,
    #[error("the run is not at a failed cast or a run-time error; `continue` goes to one")]
    NoFailure,
    #[error("the source in this trace does not parse, so there is no text to try changes on")]
    SourceDoesNotParse,
    #[error("there is no note at this step")]
    NoNoteHere,
    #[error("there is no step {first}; the run goes no further than step {last}")]
    NoSuchStep { first: u64, last: u64 },
    #[error("interrupted")]
    Interrupted,
}

fn cast_place(line: usize, column: Option<usize>) -> String {
    match column {
        Some(column) => format!("at {line}:{column}"),
        None => format!("on line {line}"),
    }
}

/// A name that names nothing, with the known name that it is probably a misspelling of.
#[derive(Clone, Debug)]
pub struct UnknownName {
    /// What it should have named, such as "function".
    category: &'static str,
    name: String,
    suggestion: Option<String>,
}

impl UnknownName {
    pub fn new<'a>(
        category: &'static str,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        UnknownName {
            category,
            name: shortened(name, 60),
            suggestion: closest(name, known).map(str::to_owned),
        }
    }
}

impl fmt::Display for UnknownName {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "there is no {} `{}`", self.category, self.name)?;
        if let Some(suggestion) = &self.suggestion {
            write!(formatter, "; did you mean `{suggestion}`?")?;
        }
        Ok(())
    }
}

impl From<UnknownName> for DebugError {
    fn from(unknown: UnknownName) -> Self {
        DebugError::UnknownName(unknown)
    }
}
