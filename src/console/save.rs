//! Writing files that are made from a program, without harm to anything else.

use std::fs;
use std::path::Path;

use super::{CommandError, Console, Reply, SaveError};
use crate::program::{Host, Program};
use crate::source::write_atomically;
use crate::syntax::Language;
use crate::trace::{Extent, record};

/// Writes a trace or a configuration, but never over the program that it is of.
pub fn write_beside(program: &Program, path: &Path, text: &str) -> Result<(), SaveError> {
    refuse_own_source(program, path)?;
    write_atomically(path, text).map_err(|error| SaveError::Io {
        path: path.to_owned(),
        error,
    })
}

fn refuse_own_source(program: &Program, path: &Path) -> Result<(), SaveError> {
    if let Ok(source) = fs::canonicalize(program.source.name())
        && let Ok(target) = fs::canonicalize(path)
        && source == target
    {
        return Err(SaveError::OwnSource(path.to_owned()));
    }
    Ok(())
}

/// Refuses a place for a trace before any time is spent on making one.
pub fn check_trace_path(program: &Program, path: &Path) -> Result<(), SaveError> {
    refuse_own_source(program, path)?;
    if Language::of_file(&path.to_string_lossy()).is_some() {
        return Err(SaveError::NamedLikeProgram(path.to_owned()));
    }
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
        };
        let recorded = record(debugger, extent, host);
        // A run that ends at the limit on memory is recorded up to the step before.
        let is_whole = debugger.step() + 1 >= steps;
        debugger.settle(cursor);
        if !is_whole {
            return Err(CommandError::SaveInterrupted);
        }
        write_beside(&debugger.program, path, &recorded?)?;
        Ok(Reply::Saved {
            steps,
            path: path.to_owned(),
        })
    }
}
