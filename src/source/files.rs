//! The files of a program that has several, as Grift's modules and `.grad`'s prelude make.
//!
//! They make one [`Source`], so a span names a place in any of them. The file that was run comes
//! first, and keeps its line numbers. Each imported one follows under a *heading*, a comment line
//! with its name:
//!
//! ```text
//! line of the source   file          line of the file
//! 1 to 9               the first     1 to 9
//! 10                   ;;; ---- streams.grift ----
//! 11 to 30             streams.grift 1 to 20
//! ```

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::{Source, Span};

/// The name of the file that holds the built-in definitions that a `.grad` program uses.
pub const PRELUDE_FILE: &str = "prelude.grad";

/// A file that follows the first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Imported {
    name: &'static str,
    heading_line: usize,
}

/// One of the files of a source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct File {
    /// Its name within the directory of the first file. `None` for that one.
    pub name: Option<&'static str>,
    /// How many lines of the source come before its first.
    pub lines_before: usize,
    pub line_count: usize,
}

impl File {
    pub fn is_prelude(self) -> bool {
        self.name == Some(PRELUDE_FILE)
    }

    /// Its lines, as the source numbers them.
    pub fn lines(self) -> RangeInclusive<usize> {
        self.lines_before + 1..=self.lines_before + self.line_count
    }
}

fn heading(name: &str) -> String {
    if name == PRELUDE_FILE {
        format!("(* ---- {name} ---- *)")
    } else {
        format!(";;; ---- {name} ----")
    }
}

/// One lasting copy of each name, so that a position can have it and still be `Copy` and `Send`.
fn lasting(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = names.get(name) {
        return known;
    }
    let name = &*String::leak(name.to_owned());
    names.insert(name);
    name
}

impl Source {
    /// This source, followed by the files that have these names and texts.
    pub fn with_imports(&self, imports: &[(String, Source)]) -> Source {
        let mut text = self.text().to_owned();
        let mut headings = Vec::new();
        let mut line_count = self.line_count();
        for (name, file) in imports {
            if !text.ends_with('\n') {
                text.push('\n');
            }
            text += &heading(name);
            text.push('\n');
            text += file.text();
            headings.push((name.clone(), line_count + 1));
            line_count += 1 + file.line_count();
        }
        Source::new(self.name(), &text).with_headings(&headings)
    }

    /// This source, in which the files of these names start after these lines. A heading that is out
    /// of order, or has no line after it, is left out.
    pub fn with_headings(mut self, headings: &[(String, usize)]) -> Source {
        let mut previous = 0;
        for &(ref name, heading_line) in headings {
            if (previous + 2..self.line_count()).contains(&heading_line) {
                let name = lasting(name);
                self.imported.push(Imported { name, heading_line });
                previous = heading_line;
            }
        }
        self
    }

    /// The inverse of [`Source::with_headings`].
    pub fn headings(&self) -> Vec<(String, usize)> {
        let heading = |file: &Imported| (file.name.to_owned(), file.heading_line);
        self.imported.iter().map(heading).collect()
    }

    /// A source of the same files, whose text has been edited.
    pub fn with_text(&self, text: &str) -> Source {
        let mut lines = (1..).zip(text.lines());
        let mut headings = Vec::new();
        for file in &self.imported {
            let heading = heading(file.name);
            let found = lines.find(|(_, line)| *line == heading);
            headings.extend(found.map(|(line, _)| (file.name.to_owned(), line)));
        }
        Source::new(self.name(), text).with_headings(&headings)
    }

    /// Every file, the one that was run first.
    pub fn files(&self) -> impl Iterator<Item = File> {
        (0..=self.imported.len()).map(|index| self.file(index))
    }

    fn file(&self, index: usize) -> File {
        let own = index.checked_sub(1).map(|index| self.imported[index]);
        let lines_before = own.map_or(0, |file| file.heading_line);
        let next = self.imported.get(index);
        let last_line = next.map_or(self.line_count(), |next| next.heading_line - 1);
        File {
            name: own.map(|file| file.name),
            lines_before,
            line_count: last_line - lines_before,
        }
    }

    /// The file that a line of the source is in, or is the heading of.
    pub fn file_at(&self, line: usize) -> File {
        self.file(
            self.imported
                .partition_point(|file| file.heading_line <= line),
        )
    }

    /// The text before the prelude: all that the user wrote.
    pub fn own_text(&self) -> &str {
        match self.files().find(|file| file.is_prelude()) {
            Some(prelude) => &self.text()[..self.line_span(prelude.lines_before).start as usize],
            None => self.text(),
        }
    }

    pub fn is_in_prelude(&self, span: Span) -> bool {
        self.file_at(self.line_of(span)).is_prelude()
    }

    /// The first file goes by the last part of its path.
    pub fn file_named(&self, name: &str) -> Option<File> {
        let own_name = Path::new(self.name()).file_name();
        self.files().find(|file| match file.name {
            Some(imported) => imported == name,
            None => own_name.is_some_and(|own_name| own_name == name),
        })
    }

    /// What messages call `file`.
    pub fn path_of(&self, file: File) -> String {
        match file.name {
            Some(PRELUDE_FILE) => PRELUDE_FILE.to_owned(),
            Some(name) => Path::new(self.name())
                .with_file_name(name)
                .display()
                .to_string(),
            None => self.name().to_owned(),
        }
    }

    /// The text of `file`, without its heading.
    pub fn span_of(&self, file: File) -> Span {
        let lines = file.lines();
        self.line_span(*lines.start())
            .to(self.line_span(*lines.end()))
    }

    /// A line of the source as the user names it: `6`, or `streams.grift:6`.
    pub fn line_name(&self, line: usize) -> String {
        let file = self.file_at(line);
        let line = line - file.lines_before;
        match file.name {
            Some(name) => format!("{name}:{line}"),
            None => line.to_string(),
        }
    }
}
