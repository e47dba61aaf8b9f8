//! Keeping a program's breakpoints from one use of the debugger to the next.
//!
//! Each program has a RON file in the platform's folder for state, named by a hash of its path.

use std::path::{Path, PathBuf};
use std::{fs, io};

use etcetera::BaseStrategy;
use thiserror::Error;

use crate::debugger::Request;
use crate::source::{Diagnostic, FileError, Source, read_text, write_atomically};
use crate::support::Fnv;
use crate::trace::{read_breakpoints, write_breakpoints};

const MAX_FILE_BYTES: u64 = 1 << 20;

/// Why breakpoints are not restored, or not saved.
#[derive(Debug, Error)]
pub enum BreakpointFileError {
    #[error("there is no home folder to remember breakpoints in")]
    NoHomeFolder,
    #[error("breakpoints are not remembered: `{}`: {error}", .path.display())]
    Unreadable { path: PathBuf, error: FileError },
    #[error("breakpoints are not remembered: `{}`: {}", .path.display(), .error.message)]
    Malformed {
        path: PathBuf,
        error: Box<Diagnostic>,
    },
    #[error("cannot remember breakpoints in `{}`: {}", .path.display(), .error.kind())]
    Unwritable { path: PathBuf, error: io::Error },
}

/// The file of one program's breakpoints. It need not exist yet.
pub struct BreakpointFile {
    path: PathBuf,
    /// The program's own file.
    program: PathBuf,
    /// What the file holds.
    requests: Vec<Request>,
}

impl BreakpointFile {
    /// Reads the breakpoints of `program`. A file that cannot be read is reported, and then left
    /// alone, since a later release may have written it.
    pub fn open(program: &Path) -> Result<Self, BreakpointFileError> {
        let program = fs::canonicalize(program).unwrap_or_else(|_| program.to_owned());
        let path = path_for(&program)?;

        let requests = match read_text(&path, MAX_FILE_BYTES) {
            Ok(text) => match read_breakpoints(&Source::new("", &text)) {
                Ok(requests) => requests,
                Err(error) => {
                    let error = Box::new(error);
                    return Err(BreakpointFileError::Malformed { path, error });
                }
            },
            Err(FileError::Missing(_) | FileError::Empty(_)) => Vec::new(),
            Err(error) => return Err(BreakpointFileError::Unreadable { path, error }),
        };
        Ok(BreakpointFile {
            path,
            program,
            requests,
        })
    }

    pub fn requests(&self) -> &[Request] {
        &self.requests
    }

    /// Writes the file, unless it holds these breakpoints already.
    pub fn save(&mut self, requests: Vec<Request>) -> Result<(), BreakpointFileError> {
        if requests == self.requests {
            return Ok(());
        }
        self.requests = requests;
        self.write()
            .map_err(|error| BreakpointFileError::Unwritable {
                path: self.path.clone(),
                error,
            })
    }

    fn write(&self) -> io::Result<()> {
        if let Some(folder) = self.path.parent() {
            fs::create_dir_all(folder)?;
        }
        let text = write_breakpoints(&self.program.display().to_string(), &self.requests);
        write_atomically(&self.path, &text)
    }
}

/// Where the breakpoints of `program` are kept.
fn path_for(program: &Path) -> Result<PathBuf, BreakpointFileError> {
    let Ok(folders) = etcetera::choose_base_strategy() else {
        return Err(BreakpointFileError::NoHomeFolder);
    };
    let state_folder = folders.state_dir().unwrap_or_else(|| folders.data_dir());

    let mut hash = Fnv::default();
    hash.bytes(program.as_os_str().as_encoded_bytes());
    Ok(state_folder.join(format!("castscope/breakpoints/{:016x}.ron", hash.0)))
}
