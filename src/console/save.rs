//! Writing files that are made from a program, without harm to anything else.
//!
//! A file is replaced only if it is empty or is one that castscope makes: a trace by a trace, an
//! export by an export, and a configuration of a program by another of the same program.

use std::path::Path;
use std::{fs, io};

use super::export::EXPORT_SIGNATURE;
use super::{CommandError, Console, Reply, SaveError};
use crate::program::{Host, Program};
use crate::source::{Destination, FileError, MAX_SOURCE_BYTES, read_text, write_atomically};
use crate::syntax::Language;
use crate::trace::{Extent, MAX_TRACE_BYTES, record, starts_like_trace};

/// Refuses a place for a trace before any time is spent on making one.
pub fn check_trace_path(program: &Program, path: &Path) -> Result<(), SaveError> {
    refuse_own_source(program, path)?;
    if Language::of_file(&path.to_string_lossy()).is_some() {
        return Err(SaveError::NamedLikeProgram(path.to_owned()));
    }
    if !may_write(path, MAX_TRACE_BYTES, starts_like_trace)? {
        return Err(SaveError::NotATrace(path.to_owned()));
    }
    Ok(())
}

/// Writes a trace of `program`. The place is checked again, since recording can take long.
pub fn write_trace(program: &Program, path: &Path, text: &str) -> Result<(), SaveError> {
    check_trace_path(program, path)?;
    write_atomically(path, text).map_err(|error| cannot_write(path, error))
}

/// Writes a configuration of `program`. `is_replaceable` is asked about the text that is there.
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub fn write_configuration(
    program: &Program,
    path: &Path,
    text: &str,
    is_replaceable: impl FnOnce(&str) -> bool,
) -> Result<(), SaveError> {
    refuse_own_source(program, path)?;
    if !may_write(path, MAX_SOURCE_BYTES, is_replaceable)? {
        return Err(SaveError::NotAConfiguration(path.to_owned()));
    }
    write_atomically(path, text).map_err(|error| cannot_write(path, error))
}

pub(super) fn check_export_path(program: &Program, path: &Path) -> Result<(), SaveError> {
    refuse_own_source(program, path)?;
    let is_export = |text: &str| {
        text.lines()
            .take(2)
            .any(|line| line.contains(EXPORT_SIGNATURE))
    };
    if !may_write(path, MAX_TRACE_BYTES, is_export)? {
        return Err(SaveError::NotAnExport(path.to_owned()));
    }
    Ok(())
}

pub(super) fn write_export(program: &Program, path: &Path, text: &str) -> Result<(), SaveError> {
    check_export_path(program, path)?;
    write_atomically(path, text).map_err(|error| cannot_write(path, error))
}

fn refuse_own_source(program: &Program, path: &Path) -> Result<(), SaveError> {
    let source = &program.source;
    let mut own_files = source
        .files()
        .filter_map(|file| fs::canonicalize(source.path_of(file)).ok());
    if fs::canonicalize(path).is_ok_and(|target| own_files.any(|own| own == target)) {
        return Err(SaveError::OwnSource(path.to_owned()));
    }
    Ok(())
}

/// Whether `path` holds nothing, or else a text of at most `max_bytes` that `is_replaceable`. It is
/// an error if nothing can be written there.
fn may_write(
    path: &Path,
    max_bytes: u64,
    is_replaceable: impl FnOnce(&str) -> bool,
) -> Result<bool, SaveError> {
    require_folder_of(path)?;
    let file = match Destination::at(path).map_err(|error| cannot_write(path, error))? {
        Destination::Free | Destination::Stream => return Ok(true),
        Destination::File(file) => file,
        Destination::Folder => return Err(cannot_write(path, io::ErrorKind::IsADirectory.into())),
        Destination::ReadOnlyFile => return Err(SaveError::ReadOnly(path.to_owned())),
        Destination::DanglingLink(target) => {
            let path = path.to_owned();
            return Err(SaveError::DanglingLink { path, target });
        }
    };

    match read_text(&file, max_bytes) {
        Ok(text) => Ok(is_replaceable(&text)),
        // Scripts make such a file with `mktemp`.
        Err(FileError::Empty(_)) => Ok(true),
        Err(FileError::Unreadable(_, error)) => Err(cannot_write(path, error)),
        Err(_) => Ok(false),
    }
}

fn require_folder_of(path: &Path) -> Result<(), SaveError> {
    if let Some(folder) = path.parent()
        && !folder.as_os_str().is_empty()
        && !folder.is_dir()
    {
        return Err(SaveError::NoFolder {
            path: path.to_owned(),
            folder: folder.to_owned(),
        });
    }
    Ok(())
}

fn cannot_write(path: &Path, error: io::Error) -> SaveError {
    let path = path.to_owned();
    SaveError::Io { path, error }
}

impl Console {
    /// Saves the run as far as it is known.
    pub(super) fn save(&mut self, path: &Path, host: &mut dyn Host) -> Result<Reply, CommandError> {
        let debugger = &mut self.debugger;
        check_trace_path(&debugger.program, path)?;
        let cursor = debugger.step();
        let steps = debugger.timeline.frontier;
        let extent = Extent {
            until: steps,
            listed: None,
            versus: self
                .versus
                .as_ref()
                .map(|versus| versus.variation.spelled()),
        };
        let recorded = record(debugger, extent, host);
        // A run that ends at the limit on memory is recorded up to the step before.
        let is_whole = debugger.step() + 1 >= steps;
        debugger.settle(cursor);
        if !is_whole {
            return Err(CommandError::SaveInterrupted);
        }
        write_trace(&debugger.program, path, &recorded?)?;
        Ok(Reply::Saved {
            steps,
            path: path.to_owned(),
        })
    }
}
