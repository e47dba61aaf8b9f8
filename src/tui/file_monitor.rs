//! Noticing that the program's file no longer holds the text that is being debugged.

use std::fs;
use std::path::Path;
use std::time::SystemTime;

use crate::console::Console;
use crate::program::read_source;
use crate::source::File;

/// What can be told of a file without reading it.
#[derive(Clone, Copy, PartialEq)]
struct Metadata {
    modified: SystemTime,
    bytes: u64,
}

impl Metadata {
    /// `None` for what is not an ordinary file. A pipe must not be read a second time.
    fn of(path: &Path) -> Option<Metadata> {
        let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        Some(Metadata {
            modified: file.modified().ok()?,
            bytes: file.len(),
        })
    }
}

#[derive(Default)]
pub struct FileMonitor {
    /// Of each of the program's files, as of the last time that they were read.
    compared: Option<Vec<Metadata>>,
    pub has_changed: bool,
}

impl FileMonitor {
    /// Looks at the file, and gives whether that has altered [`FileMonitor::has_changed`]. One that
    /// is gone is passed over, since editors save by replacing it.
    pub fn check(&mut self, console: &Console) -> bool {
        let Some(path) = &console.path else {
            return false;
        };
        let of_file = |file: File| match file.name {
            Some(imported) => Metadata::of(&path.with_file_name(imported)),
            None => Metadata::of(path),
        };
        let metadata: Option<Vec<_>> = console
            .debugger
            .program
            .source
            .files()
            .filter(|file| !file.is_prelude())
            .map(of_file)
            .collect();
        if metadata.is_none() || metadata == self.compared {
            return false;
        }
        self.compared = metadata;

        let loaded = console.debugger.program.source.own_text();
        let is_same =
            read_source(path).is_ok_and(|saved| saved.text().trim_end() == loaded.trim_end());
        let had_changed = std::mem::replace(&mut self.has_changed, !is_same);
        had_changed != self.has_changed
    }
}
