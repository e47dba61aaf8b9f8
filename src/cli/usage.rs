//! Why a command line that parses still cannot be carried out.

use thiserror::Error;

use crate::analysis::{BadConfiguration, NoValue};
use crate::console::CommandError;
use crate::debugger::DebugError;
use crate::program;
use crate::source::ErrorKind;
use crate::tui::TerminalError;

/// None of these has a place in a program.
#[derive(Debug, Error)]
pub enum UsageError {
    #[error("the command comes first, before the file and the debugger's options")]
    SubcommandNotFirst,
    #[error("`--batch` needs a program or a trace")]
    BatchWithoutFile,
    #[error("`--json` needs `--batch`; `run --json` runs a program to its end")]
    JsonWithoutBatch,
    #[error(
        "the debugger needs a terminal, and standard output is not one; \
         `run` and `debug --batch` work without"
    )]
    NoTerminal,
    #[error(
        "the debugger needs a terminal that can move its cursor, and TERM is `dumb`; \
         `run` and `debug --batch` work without"
    )]
    DumbTerminal,
    #[error(transparent)]
    Terminal(#[from] TerminalError),
    #[error(
        "a trace has its own cast system, machine, input and step limit; \
         inside it, `casts`, `machine` and `merging` start a new run"
    )]
    RunOptionsWithTrace,
    #[error("`--bdd` takes one query, and not `-`")]
    DiagramsOfManyQueries,
    #[error("{error} (in `--versus {text}`)")]
    Versus { text: String, error: DebugError },
    #[error("{error} (in `-x {text}`)")]
    Command { text: String, error: CommandError },
    #[error("{error} (in `-b {text}`)")]
    Breakpoint { text: String, error: DebugError },
    /// The digits of `lattice --emit` name no configuration.
    #[error(transparent)]
    Configuration(BadConfiguration),
    /// `lattice` has no run to compare the configurations with.
    #[error("the program does not run with its casts erased: {0}")]
    NoBaseline(NoValue),
}

#[doc(hidden)]
impl From<UsageError> for program::Error {
    fn from(error: UsageError) -> Self {
        program::Error::unplaced(ErrorKind::Static, error.to_string())
    }
}
