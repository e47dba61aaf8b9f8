//! Errors that point into a source, drawn in rustc's style.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Source, Span, visible};

/// Why a program could not run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Static,
    Unsupported,
    Limit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paint {
    Plain,
    Coloured,
}

#[derive(Clone, Debug)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub kind: ErrorKind,
    pub message: String,
    /// The first is the place at fault.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
}

impl Diagnostic {
    pub fn unplaced(kind: ErrorKind, message: impl Into<String>) -> Self {
        Diagnostic {
            kind,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub fn error(message: impl Into<String>, span: Span) -> Self {
        Self::unplaced(ErrorKind::Static, message).and_at(span, "")
    }

    pub fn unsupported(message: impl Into<String>, span: Span) -> Self {
        Self::unplaced(ErrorKind::Unsupported, message).and_at(span, "")
    }

    pub fn limit(message: impl Into<String>, span: Span) -> Self {
        Self::unplaced(ErrorKind::Limit, message).and_at(span, "")
    }

    /// Sets the text under the place at fault.
    pub fn saying(mut self, text: impl Into<String>) -> Self {
        if let Some(label) = self.labels.first_mut() {
            label.text = text.into();
        }
        self
    }

    pub fn and_at(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label {
            span,
            text: text.into(),
        });
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    /// Adds a note if `word` is close to one of `candidates`.
    pub fn suggesting<'a>(self, word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match crate::support::closest(word, candidates) {
            Some(candidate) => self.note(format!("did you mean `{candidate}`?")),
            None => self,
        }
    }

    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }

    pub fn render(&self, source: &Source, paint: Paint) -> String {
        let mut group = Group::with_title(Level::ERROR.primary_title(visible(&self.message)));
        let labels: Vec<_> = self
            .labels
            .iter()
            .filter(|label| source.holds(label.span))
            .collect();
        if let Some(all) = labels.iter().map(|label| label.span).reduce(Span::to) {
            let first_line = source.line_of(all);
            let last_line = source.line_of(Span {
                start: all.end,
                end: all.end,
            });
            let mut window = source.line_span(first_line).to(source.line_span(last_line));
            window.end = window.end.max(all.end);
            // The renderer shows C0 controls itself. This stand-in for C1 has their length in bytes.
            let text = source
                .slice(window)
                .replace(|c| ('\u{80}'..='\u{9f}').contains(&c), "¿");
            let annotations = labels.iter().enumerate().map(|(index, label)| {
                let kind = if index == 0 {
                    AnnotationKind::Primary
                } else {
                    AnnotationKind::Context
                };
                let within = Span {
                    start: label.span.start - window.start,
                    end: label.span.end - window.start,
                };
                kind.span(within.range())
                    .label((!label.text.is_empty()).then(|| visible(&label.text)))
            });
            let snippet = Snippet::source(text)
                .line_start(first_line)
                .path(visible(source.name()));
            group = group.element(snippet.annotations(annotations));
        }
        group = group.elements(
            self.notes
                .iter()
                .map(|note| Level::NOTE.message(visible(note))),
        );
        let renderer = if paint == Paint::Coloured {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.render(&[group])
    }
}
