//! Drawing a remark about a place in rustc's style, with the text that should replace it.

use annotate_snippets::{AnnotationKind, Group, Level, Patch, Snippet};

use super::render::{Paint, relative_to, whole_lines, without_c1_controls};
use super::span::Span;
use super::text::Source;
use super::visible::{visible, visible_lines};

pub struct Suggestion<'a> {
    /// What stands in the place of `error`, such as `suspect 1`.
    pub heading: &'a str,
    pub message: &'a str,
    pub span: Span,
    pub replacement: Option<&'a str>,
}

impl Suggestion<'_> {
    /// The suggestion as text that is safe to print. Its span must lie within `source`.
    pub fn render(&self, source: &Source, paint: Paint) -> String {
        let quoted = whole_lines(source, self.span);
        let lines = without_c1_controls(source.slice(quoted));
        let first_line = source.position(self.span).line;
        let file = source.file_at(source.line_of(self.span));
        let range = relative_to(quoted, self.span).range();

        let underlined = Snippet::source(lines.clone())
            .line_start(first_line)
            .path(visible(&source.path_of(file)))
            .annotation(AnnotationKind::Primary.span(range.clone()));
        let title = Level::WARNING
            .with_name(self.heading)
            .primary_title(visible(self.message));
        let mut groups = vec![Group::with_title(title).element(underlined)];

        if let Some(replacement) = self.replacement {
            let patched = Snippet::source(lines)
                .line_start(first_line)
                .patch(Patch::new(range, visible_lines(replacement)));
            let title = Level::HELP.secondary_title("with this change the program ends in a value");
            groups.push(Group::with_title(title).element(patched));
        }
        paint.renderer().render(&groups)
    }
}
