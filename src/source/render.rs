//! Drawing a diagnostic in rustc's style: the message, a *snippet* of the source with the labelled
//! spans underlined, and the notes.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use super::diagnostic::{Diagnostic, Label};
use super::files::File;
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
        let level = if self.is_warning {
            Level::WARNING
        } else {
            Level::ERROR
        };
        let title = level.primary_title(visible(&self.message));
        let mut group = Group::with_title(title);
        let mut files = Vec::new();
        for label in self.labels.iter().filter(|label| source.holds(label.span)) {
            let file = source.file_at(source.line_of(label.span));
            if !files.contains(&file) {
                files.push(file);
                group = group.elements(snippet(source, file, &self.labels));
            }
        }
        for note in &self.notes {
            group = group.element(Level::NOTE.message(visible(note)));
        }
        paint.renderer().render(&[group])
    }
}

/// The lines of `file` that `labels` touch, annotated. `None` if no label lies within it.
fn snippet<'a>(
    source: &Source,
    file: File,
    labels: &[Label],
) -> Option<Snippet<'a, Annotation<'a>>> {
    let is_within = |span| source.holds(span) && source.file_at(source.line_of(span)) == file;
    let labels = labels.iter().enumerate();
    let labels: Vec<_> = labels.filter(|(_, label)| is_within(label.span)).collect();
    let labelled = labels
        .iter()
        .map(|(_, label)| label.span)
        .reduce(Span::to)?;
    let quoted = whole_lines(source, labelled);

    let mut snippet = Snippet::source(without_c1_controls(source.slice(quoted)))
        .line_start(source.position(labelled).line)
        .path(visible(&source.path_of(file)));
    for (index, label) in labels {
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
