//! Why a command is refused.

use std::io;
use std::path::PathBuf;
use std::process::ExitStatus;

use thiserror::Error;

use crate::debugger::{DebugError, UnknownName};
use crate::program;
use crate::source::ErrorKind;
use crate::support::grouped;

#[derive(Debug, Error)]
pub enum CommandError {
    #[error("usage: {0}")]
    Usage(String),
    #[error("a mark's name cannot be a number, `start` or `end`")]
    ReservedMarkName,
    #[error("this command needs the screen")]
    NeedsScreen,
    #[error("this program has no file to reload")]
    NoFileToReload,
    #[error("this program has no file to edit")]
    NoFileToEdit,
    #[error("there is no editor to open; set $EDITOR to one")]
    NoEditor,
    #[error("cannot start the editor `{name}`: {}", .error.kind())]
    EditorNotStarted { name: String, error: io::Error },
    #[error("the editor `{name}` failed ({status}), so nothing was reloaded")]
    EditorFailed { name: String, status: ExitStatus },
    #[error("`open` takes a file or an example, and cannot read standard input")]
    OpenStandardInput,
    #[error("there is no second run; `versus no-merge`, for one, opens it")]
    NoSecondRun,
    #[error("there are no notes; `note TEXT` makes one, and `tour` lists lessons that have some")]
    NoNotes,
    #[error("there is no later note")]
    NoLaterNote,
    #[error("there is no earlier note")]
    NoEarlierNote,
    #[error("there is no note {0}")]
    NoSuchNote(usize),
    #[error("{0}")]
    UnknownTour(UnknownName),
    #[error("only `krivine` and `zinc` compile from a typing derivation")]
    NoDerivation,
    #[error("`export` writes a picture as .svg, and a table of steps as .md or .tex")]
    UnknownExportFormat,
    #[error("a picture is of one step, and takes no range")]
    RangeForPicture,
    #[error("the first step of the range is after its last")]
    EmptyRange,
    #[error("a table has at most {} steps; give a range such as `0..100`", grouped(*.0))]
    TooManyRows(u64),
    #[error("interrupted; nothing was saved")]
    SaveInterrupted,
    #[error(transparent)]
    Save(#[from] SaveError),
    #[error(transparent)]
    Debugger(#[from] DebugError),
    /// A program does not load. This has places in its text.
    #[error("{}", .0.message())]
    Program(#[from] program::Error),
}

/// Why a file is not written.
#[derive(Debug, Error)]
pub enum SaveError {
    #[error("`{}` is the program's own source, and is left as it is", .0.display())]
    OwnSource(PathBuf),
    #[error("`{}` is named like a program; a trace's name ends in .ron", .0.display())]
    NamedLikeProgram(PathBuf),
    #[error("`{}` is not a trace, and is left as it is; remove it or choose another name", .0.display())]
    NotATrace(PathBuf),
    #[error(
        "`{}` is not a configuration of this program, and is left as it is; \
         remove it, or replace it with `>` in place of `-o`",
        .0.display()
    )]
    NotAConfiguration(PathBuf),
    #[error("`{}` was not exported by castscope, and is left as it is; remove it or choose another name", .0.display())]
    NotAnExport(PathBuf),
    #[error("`{}` is read-only, and is left as it is", .0.display())]
    ReadOnly(PathBuf),
    #[error("`{}` is a link to `{}`, which does not exist", .path.display(), .target.display())]
    DanglingLink { path: PathBuf, target: PathBuf },
    #[error("cannot write `{}`: there is no folder `{}`", .path.display(), .folder.display())]
    NoFolder { path: PathBuf, folder: PathBuf },
    #[error("cannot write `{}`: {}", .path.display(), .error.kind())]
    Io { path: PathBuf, error: io::Error },
}

#[doc(hidden)]
impl From<CommandError> for program::Error {
    fn from(error: CommandError) -> Self {
        match error {
            CommandError::Program(error) => error,
            _ => program::Error::unplaced(ErrorKind::Static, error.to_string()),
        }
    }
}

#[doc(hidden)]
impl From<DebugError> for program::Error {
    fn from(error: DebugError) -> Self {
        CommandError::from(error).into()
    }
}

#[doc(hidden)]
impl From<SaveError> for program::Error {
    fn from(error: SaveError) -> Self {
        CommandError::from(error).into()
    }
}
