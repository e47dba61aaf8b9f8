//! Errors that point into a source text, as data. The terms are rustc's: a *label* underlines a
//! span, the *primary* label marks the error itself, and a *note* follows the quoted text.

use super::span::Span;
use crate::support::closest;

/// Why a program could not run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The input is wrong: a syntax error, a type error, a missing file.
    Static,
    /// The program uses a feature that the chosen cast system or machine lacks.
    Unsupported,
    /// The input is beyond a limit on size, depth or work.
    Limit,
}

/// A span to underline.
#[derive(Clone, Debug)]
pub struct Label {
    pub span: Span,
    /// What is written beside the underline. It may be empty.
    pub text: String,
}

/// An error message, with the places that it is about.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub kind: ErrorKind,
    pub message: String,
    /// The first is the primary label, and the others give context.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    /// Whether the program runs in spite of it.
    pub is_warning: bool,
    /// The label that the program gives to the cast that cannot succeed, and that cast's place.
    pub blame: Option<Box<Label>>,
}

impl Diagnostic {
    /// An error that points at no place.
    pub fn unplaced(kind: ErrorKind, message: impl Into<String>) -> Self {
        Diagnostic {
            kind,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            is_warning: false,
            blame: None,
        }
    }

    /// An [`ErrorKind::Static`] error at `span`.
    pub fn error(message: impl Into<String>, span: Span) -> Self {
        Self::unplaced(ErrorKind::Static, message).and_at(span, "")
    }

    pub fn warning(message: impl Into<String>, span: Span) -> Self {
        Diagnostic {
            is_warning: true,
            ..Self::error(message, span)
        }
    }

    /// An [`ErrorKind::Unsupported`] error at `span`.
    pub fn unsupported(message: impl Into<String>, span: Span) -> Self {
        Self::unplaced(ErrorKind::Unsupported, message).and_at(span, "")
    }

    /// An [`ErrorKind::Limit`] error at `span`.
    pub fn limit(message: impl Into<String>, span: Span) -> Self {
        Self::unplaced(ErrorKind::Limit, message).and_at(span, "")
    }

    /// Sets the text of the primary label, if there is one.
    pub fn saying(mut self, text: impl Into<String>) -> Self {
        if let Some(primary) = self.labels.first_mut() {
            primary.text = text.into();
        }
        self
    }

    /// Adds a label.
    pub fn and_at(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label {
            span,
            text: text.into(),
        });
        self
    }

    /// Says that the error is in the cast at `span`, if the program gives that a `label`.
    pub fn with_blame_label(mut self, label: Option<&str>, span: Span) -> Self {
        if let Some(label) = label {
            self.message = format!("{}, in the cast labelled \"{label}\"", self.message);
            let text = label.to_owned();
            self.blame = Some(Box::new(Label { span, text }));
        }
        self
    }

    /// Adds a note.
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    /// Adds a "did you mean" note if `word` looks like a misspelling of one of `candidates`.
    pub fn suggesting<'a>(self, word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(word, candidates) {
            Some(candidate) => self.note(format!("did you mean `{candidate}`?")),
            None => self,
        }
    }

    /// The span of the primary label.
    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }
}
