//! Drawing a diagnostic in rustc's style: the message, a *snippet* of the source with the labelled
//! spans underlined, and the notes.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use super::diagnostic::{Diagnostic, Label};
use super::span::Span;
use super::text::Source;
use super::visible::visible;

/// Whether rendered text has ANSI colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paint {
    Plain,
    Coloured,
}

impl Paint {
    pub(super) fn renderer(self) -> Renderer {
        match self {
            Paint::Plain => Renderer::plain(),
            Paint::Coloured => Renderer::styled(),
        }
    }
}

impl Diagnostic {
    /// The diagnostic as text that is safe to print. Labels outside `source` are left out.
    pub fn render(&self, source: &Source, paint: Paint) -> String {
        let title = Level::ERROR.primary_title(visible(&self.message));
        let mut group = Group::with_title(title);
        if let Some(snippet) = snippet(source, &self.labels) {
            group = group.element(snippet);
        }
        for note in &self.notes {
            group = group.element(Level::NOTE.message(visible(note)));
        }
        paint.renderer().render(&[group])
    }
}

/// The lines that `labels` touch, annotated. `None` if no label lies within `source`.
fn snippet<'a>(source: &Source, labels: &[Label]) -> Option<Snippet<'a, Annotation<'a>>> {
    let labels: Vec<_> = labels
        .iter()
        .filter(|label| source.holds(label.span))
        .collect();
    let labelled = labels.iter().map(|label| label.span).reduce(Span::to)?;
    let quoted = whole_lines(source, labelled);

    let mut snippet = Snippet::source(without_c1_controls(source.slice(quoted)))
        .line_start(source.line_of(labelled))
        .path(visible(source.name()));
    for (index, label) in labels.into_iter().enumerate() {
        let kind = if index == 0 {
            AnnotationKind::Primary
        } else {
            AnnotationKind::Context
        };
        snippet = snippet.annotation(annotation(label, kind, quoted));
    }
    Some(snippet)
}

/// `span`, widened to the start of its first line and the end of its last.
pub(super) fn whole_lines(source: &Source, span: Span) -> Span {
    let end = span.after();
    let first_line = source.line_span(source.line_of(span));
    let last_line = source.line_span(source.line_of(end));
    // The span itself may take in the text's final line break, which belongs to no line's span.
    first_line.to(last_line).to(end)
}

/// `span`, with offsets that count from the start of the `quoted` text.
pub(super) fn relative_to(quoted: Span, span: Span) -> Span {
    Span {
        start: span.start - quoted.start,
        end: span.end - quoted.start,
    }
}

/// The underline for `label`, within the `quoted` text.
fn annotation<'a>(label: &Label, kind: AnnotationKind, quoted: Span) -> Annotation<'a> {
    let underline = kind.span(relative_to(quoted, label.span).range());
    if label.text.is_empty() {
        underline
    } else {
        underline.label(visible(&label.text))
    }
}

/// The renderer shows C0 controls itself, but passes C1 controls on to the terminal. Their stand-in
/// takes two bytes as they do, so spans stay right.
pub(super) fn without_c1_controls(text: &str) -> String {
    text.replace(|character| matches!(character, '\u{80}'..='\u{9f}'), "¿")
}
