//! `export`: taking a table of steps, or a picture of the screen, out for a slide or a paper.

mod latex;
mod markdown;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::save::{check_export_path, write_export};
use super::{CommandError, Console, Reply};
use crate::debugger::parse_count;
use crate::program::Host;

/// Every exported file has this near its start, in a comment. Only such a file is replaced.
pub const EXPORT_SIGNATURE: &str = "Exported by castscope.";

const MAX_ROWS: u64 = 10_000;
/// With no range, the table has the steps so far, and as many more as make this number.
const DEFAULT_ROWS: u64 = 200;

#[derive(Clone, Debug, PartialEq)]
pub struct Export {
    path: PathBuf,
    format: Format,
    /// The first and the last step. Either may be left out.
    first: Option<u64>,
    last: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Format {
    Picture,
    Markdown,
    Latex,
}

impl Export {
    /// `FILE [FIRST..LAST]`. The name of the file may have spaces.
    pub fn parse(text: &str) -> Result<Export, CommandError> {
        let is_bound = |bound: &str| bound.is_empty() || parse_count(bound).is_ok();
        let with_range = text
            .rsplit_once(char::is_whitespace)
            .and_then(|(file, range)| {
                let (first, last) = range.split_once("..")?;
                (is_bound(first) && is_bound(last)).then_some((file, first, last))
            });
        let (file, first, last) = with_range.unwrap_or((text, "", ""));

        let path = PathBuf::from(file.trim().trim_matches('"'));
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let format = match extension.to_str() {
            Some("svg") if with_range.is_some() => return Err(CommandError::RangeForPicture),
            Some("svg") => Format::Picture,
            Some("md") => Format::Markdown,
            Some("tex") => Format::Latex,
            _ => return Err(CommandError::UnknownExportFormat),
        };
        Ok(Export {
            path,
            format,
            first: parse_count(first).ok(),
            last: parse_count(last).ok(),
        })
    }

    fn steps(&self, cursor: u64) -> Result<RangeInclusive<u64>, CommandError> {
        let (first, last) = match (self.first, self.last) {
            (None, None) => {
                let first = cursor.saturating_sub(DEFAULT_ROWS - 1);
                (first, first + DEFAULT_ROWS - 1)
            }
            (first, last) => (first.unwrap_or(0), last.unwrap_or(u64::MAX)),
        };
        if first > last {
            return Err(CommandError::EmptyRange);
        }
        // One row more shows whether the run has too many.
        Ok(first..=last.min(first.saturating_add(MAX_ROWS)))
    }
}

impl Console {
    pub(super) fn export(
        &self,
        export: Export,
        host: &mut dyn Host,
    ) -> Result<Reply, CommandError> {
        let debugger = &self.debugger;
        let program = &debugger.program;
        check_export_path(program, &export.path)?;
        let write = match export.format {
            Format::Picture => return Ok(Reply::Picture(export.path)),
            Format::Markdown => markdown::document,
            Format::Latex => latex::document,
        };

        let table = debugger.step_table(export.steps(debugger.step())?, host)?;
        if table.rows.len() as u64 > MAX_ROWS {
            return Err(CommandError::TooManyRows(MAX_ROWS));
        }
        let name = Path::new(program.source.name())
            .file_name()
            .unwrap_or_default();
        let title = format!("{}, under {}", name.to_string_lossy(), program.setting());
        write_export(program, &export.path, &write(&title, &table))?;
        Ok(Reply::Exported {
            steps: Some(table.rows[0].step..=table.rows[table.rows.len() - 1].step),
            path: export.path,
        })
    }

    /// Writes the picture that a [`Reply::Picture`] has asked for.
    #[cfg(feature = "cli")]
    pub(crate) fn export_picture(&self, path: PathBuf, svg: &str) -> Result<Reply, CommandError> {
        write_export(&self.debugger.program, &path, svg)?;
        Ok(Reply::Exported { steps: None, path })
    }
}
