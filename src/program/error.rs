//! The error of a program that could not be loaded, as text and as JSON.

use std::rc::Rc;

use serde_json::{Value as Json, json};

use crate::source::{Diagnostic, ErrorKind, FileError, Paint, Position, Source};
use crate::support::counted;

/// How many of a file's errors are drawn, or listed in JSON.
const MAX_ERRORS_SHOWN: usize = 100;

/// Why nothing could run: one or more errors, and the text that they point into.
///
/// It displays in rustc's style, with the source underlined.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", self.render(Paint::Plain))]
pub struct Error {
    /// The text that the diagnostics' spans refer to.
    file: Rc<Source>,
    /// Never empty.
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    /// There must be at least one diagnostic.
    pub(crate) fn new(file: &Rc<Source>, diagnostics: Vec<Diagnostic>) -> Self {
        Error {
            file: file.clone(),
            diagnostics,
        }
    }

    /// An error that points at no text.
    pub(crate) fn unplaced(kind: ErrorKind, message: impl Into<String>) -> Self {
        Diagnostic::unplaced(kind, message).into()
    }

    /// The first error, in one line.
    pub fn message(&self) -> &str {
        &self.diagnostics[0].message
    }

    /// Where the first error is, if it has a place.
    pub fn position(&self) -> Option<Position> {
        self.position_of(&self.diagnostics[0])
    }

    /// `static-error`, `unsupported` or `limit`.
    pub fn outcome(&self) -> &'static str {
        match self.kind() {
            ErrorKind::Static => "static-error",
            ErrorKind::Unsupported => "unsupported",
            ErrorKind::Limit => "limit",
        }
    }

    /// The kind of the first error.
    pub(crate) fn kind(&self) -> ErrorKind {
        self.diagnostics[0].kind
    }

    /// Each error's message, with the line of `shown` to put it beside.
    ///
    /// After a failed reload the screen still shows the old text, while the errors are in the new
    /// one. Where the two differ on an error's line, the message quotes the new line.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub(crate) fn by_line(&self, shown: &Source) -> Vec<(usize, String)> {
        let mut messages = Vec::new();
        for diagnostic in &self.diagnostics {
            let Some(span) = diagnostic.span() else {
                continue;
            };
            let line = self.file.line_of(span);
            let text = self.file.slice(self.file.line_span(line));
            let file = self.file.file_at(line);
            let mut shown_files = shown.files();
            let shown_file = shown_files.find(|shown| shown.name == file.name);
            let shown_file = shown_file.unwrap_or(shown.file_at(1));
            let shown_line =
                shown_file.lines_before + (line - file.lines_before).min(shown_file.line_count);

            let message = &diagnostic.message;
            let message = if text == shown.slice(shown.line_span(shown_line)) {
                message.clone()
            } else {
                let line = self.file.line_name(line);
                format!("{message}, in the new line {line}: {}", text.trim())
            };
            messages.push((shown_line, message));
        }
        messages
    }

    /// The errors in rustc's style, with blank lines between them.
    pub(crate) fn render(&self, paint: Paint) -> String {
        let mut paragraphs: Vec<_> = self
            .shown()
            .map(|diagnostic| diagnostic.render(&self.file, paint))
            .collect();
        let left_out = self.diagnostics.len() - paragraphs.len();
        if left_out > 0 {
            let what = if self.diagnostics[0].is_warning {
                "more warning"
            } else {
                "more error"
            };
            paragraphs.push(format!("and {}", counted(left_out as u64, what)));
        }
        paragraphs.join("\n\n")
    }

    /// The object that `run --json` prints when nothing could run.
    pub fn to_json(&self) -> String {
        let mut errors = Vec::new();
        for diagnostic in self.shown() {
            errors.push(json!({
                "message": diagnostic.message,
                "place": place_json(self.position_of(diagnostic)),
                "notes": diagnostic.notes,
            }));
        }
        let mut object = json!({
            "outcome": self.outcome(),
            "message": self.message(),
            "place": place_json(self.position()),
            "errors": errors,
            "output": "",
        });
        if let Some(label) = &self.diagnostics[0].blame {
            let blame = json!({ "party": null, "label": label.text });
            object["blame"] = self.file.position(label.span).json_with(blame);
        }
        object.to_string()
    }

    fn shown(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().take(MAX_ERRORS_SHOWN)
    }

    fn position_of(&self, diagnostic: &Diagnostic) -> Option<Position> {
        diagnostic.span().map(|span| self.file.position(span))
    }
}

/// `{"line": 3, "column": 7}`, or `null`.
pub(super) fn place_json(place: Option<Position>) -> Json {
    match place {
        Some(place) => place.json_with(json!({})),
        None => Json::Null,
    }
}

#[doc(hidden)]
impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Error::new(&Rc::new(Source::new("", "")), vec![diagnostic])
    }
}

#[doc(hidden)]
impl From<FileError> for Error {
    fn from(error: FileError) -> Self {
        Error::unplaced(error.kind(), error.to_string())
    }
}
