//! Keeping a program's breakpoints from one use of the debugger to the next.
//!
//! Each program has a RON file in the platform's folder for state, named by a hash of its path.

use std::path::{Path, PathBuf};
use std::{fs, io};

use etcetera::BaseStrategy;
use thiserror::Error;

use crate::debugger::{Anchor, Debugger, Notice};
use crate::source::{Diagnostic, FileError, Source, read_text, write_atomically};
use crate::support::Fnv;
use crate::trace::{Remembered, read_breakpoints, text_hash, write_breakpoints};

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
    contents: Remembered,
}

impl BreakpointFile {
    /// Reads the breakpoints of `program`. A file that cannot be read is reported, and then left
    /// alone, since a later release may have written it.
    pub fn open(program: &Path) -> Result<Self, BreakpointFileError> {
        let program = fs::canonicalize(program).unwrap_or_else(|_| program.to_owned());
        let path = path_for(&program)?;

        let contents = match read_text(&path, MAX_FILE_BYTES) {
            Ok(text) => match read_breakpoints(&Source::new("", &text)) {
                Ok(contents) => contents,
                Err(error) => {
                    let error = Box::new(error);
                    return Err(BreakpointFileError::Malformed { path, error });
                }
            },
            Err(FileError::Missing(_) | FileError::Empty(_)) => Remembered::default(),
            Err(error) => return Err(BreakpointFileError::Unreadable { path, error }),
        };
        Ok(BreakpointFile {
            path,
            program,
            contents,
        })
    }

    /// Writes the file, unless it holds these breakpoints already.
    pub fn save(&mut self, debugger: &Debugger) -> Result<(), BreakpointFileError> {
        let mut portable = debugger.portable();
        for watch in &mut portable.watches {
            // Its call will not be there next time.
            watch.anchor = Anchor::FirstAfter(0);
        }
        let is_empty = portable.breakpoints.is_empty() && portable.watches.is_empty();
        let contents = Remembered {
            portable,
            text_hash: (!is_empty).then(|| text_hash(&debugger.program.source)),
        };
        if contents == self.contents {
            return Ok(());
        }
        self.contents = contents;
        self.write()
            .map_err(|error| BreakpointFileError::Unwritable {
                path: self.path.clone(),
                error,
            })
    }

    /// Sets what the file holds, and says what became of it.
    pub fn restore(&self, debugger: &mut Debugger) -> Vec<Notice> {
        let has_changed = match &self.contents.text_hash {
            Some(hash) => *hash != text_hash(&debugger.program.source),
            None => self.is_older_than_program(),
        };
        debugger.recall(self.contents.portable.clone(), has_changed)
    }

    /// The best guess for a file of version 1, which says nothing of the program's text.
    fn is_older_than_program(&self) -> bool {
        let modified = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
        modified(&self.path) < modified(&self.program)
    }

    fn write(&self) -> io::Result<()> {
        if let Some(folder) = self.path.parent() {
            fs::create_dir_all(folder)?;
        }
        let text = write_breakpoints(&self.program.display().to_string(), &self.contents);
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
