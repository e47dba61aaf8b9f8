//! Remembering each file's breakpoints, in the platform's folder for state.

use std::fs;
use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;

use crate::debugger::Request;
use crate::source::{FileError, Source, read_text, write_atomically};
use crate::support::Fnv;
use crate::trace::{read_breakpoints, write_breakpoints};

const MAX_BYTES: u64 = 1 << 20;

pub struct Memory {
    program: PathBuf,
    file: PathBuf,
    /// What the file holds.
    saved: Vec<Request>,
}

impl Memory {
    /// The breakpoints remembered for `program`. A file that cannot be read is reported, and then
    /// left alone, since a later release may have written it.
    pub fn recall(program: &Path) -> Result<(Memory, Vec<Request>), String> {
        let folders = etcetera::choose_base_strategy()
            .map_err(|_| "there is no home folder to remember breakpoints in")?;
        let program = fs::canonicalize(program).unwrap_or_else(|_| program.to_owned());
        let mut hash = Fnv::default();
        hash.bytes(program.as_os_str().as_encoded_bytes());
        let file = folders
            .state_dir()
            .unwrap_or_else(|| folders.data_dir())
            .join(format!("castscope/breakpoints/{:016x}.ron", hash.0));
        let unreadable = |why: String| {
            format!(
                "breakpoints are not remembered: `{}`: {why}",
                file.display()
            )
        };
        let saved = match read_text(&file, MAX_BYTES) {
            Ok(text) => read_breakpoints(&Source::new("", &text))
                .map_err(|error| unreadable(error.message))?,
            Err(FileError::Missing(_) | FileError::Empty(_)) => Vec::new(),
            Err(error) => return Err(unreadable(error.to_string())),
        };
        Ok((
            Memory {
                program,
                file,
                saved: saved.clone(),
            },
            saved,
        ))
    }

    pub fn remember(&mut self, requests: Vec<Request>) -> Result<(), String> {
        if requests == self.saved {
            return Ok(());
        }
        let text = write_breakpoints(&self.program.display().to_string(), &requests);
        self.saved = requests;
        let written = self
            .file
            .parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| write_atomically(&self.file, &text));
        written.map_err(|error| {
            format!(
                "cannot remember breakpoints in `{}`: {}",
                self.file.display(),
                error.kind()
            )
        })
    }
}
