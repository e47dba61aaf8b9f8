//! The text of one line of the source: which part of it is in sight, and that part with its syntax
//! colours, its highlights and its inlay hints. Offsets are in bytes from the start of the line.

use std::ops::Range;

use crate::program::Program;
use crate::source::Span;
use crate::tui::app::App;
use crate::tui::highlight::ColourChange;
use crate::tui::inlay_hints::InlayHint;
use crate::tui::layout::PlacedPane;
use crate::tui::pane::PaneId;
use crate::tui::text::Text;
use crate::tui::theme::Role;

/// A line of up to this many bytes is always given whole, for the layout to make room for.
const MAX_WHOLE_LINE_BYTES: usize = 400;
/// No more of a longer one is styled than this for each cell of the pane.
const MAX_BYTES_PER_CELL: usize = 4;
/// How many characters before the span are shown of a line that is too long for the pane.
const LEADING_CONTEXT: usize = 20;

/// The part of the current span, of the marked one or of the best suspect that lies on the line.
struct Highlight {
    range: Range<usize>,
    role: Role,
}

/// As much of `line` as the pane can show.
pub fn visible_part(app: &App, line: usize) -> Text {
    let source = &app.debugger().program.source;
    let text = source.slice(source.line_span(line));
    let interior = app.layout.placed(PaneId::Source).map(PlacedPane::interior);
    let cells = interior
        .map_or(0, |area| area.area() as usize)
        .max(MAX_WHOLE_LINE_BYTES);

    let mut shown = Text::default();
    let start;
    if app.horizontal_scroll > 0 {
        let first = text.char_indices().nth(app.horizontal_scroll);
        start = first.map_or(text.len(), |(offset, _)| offset);
    } else {
        start = automatic_scroll(app, line, cells);
        if start > 0 {
            shown = shown.and(Role::Faint, "…");
        }
    }

    let end = text.ceil_char_boundary(start + MAX_BYTES_PER_CELL * cells);
    shown.append(styled(app, line, start..end))
}

/// The offset from which to show a line. It is 0, unless the line would overflow a pane of so many
/// `cells`, and the marked or else the current span starts far into it.
fn automatic_scroll(app: &App, line: usize, cells: usize) -> usize {
    let source = &app.debugger().program.source;
    let line_span = source.line_span(line);
    let span = app.marked.unwrap_or(app.debugger().span());
    let text = source.slice(line_span);
    if text.len() <= MAX_WHOLE_LINE_BYTES
        || !(line_span.start..=line_span.end).contains(&span.start)
    {
        return 0;
    }

    let span_start = (span.start - line_span.start) as usize;
    if span_start < cells / 3 {
        return 0;
    }
    let first = text[..span_start].char_indices().nth_back(LEADING_CONTEXT);
    first.map_or(0, |(offset, _)| offset)
}

/// The bytes `part` of a line, with their colours, highlights and inlay hints.
fn styled(app: &App, line: usize, part: Range<usize>) -> Text {
    let program = &app.debugger().program;
    let line_span = program.source.line_span(line);
    let line_start = line_span.start as usize;
    let text = program.source.slice(line_span);

    let highlights = highlights(app, line_start, text);
    let colours = app.highlighter.colours(&program.source, line);
    let hints_ending_in = |start: usize, end: usize| {
        app.inlay_hints
            .ending_in(line_start + start, line_start + end)
    };

    // The line is cut wherever its style changes, or a hint goes in.
    let mut cuts: Vec<usize> = colours.iter().map(|change| change.offset).collect();
    for highlight in &highlights {
        cuts.extend([highlight.range.start, highlight.range.end]);
    }
    for hint in hints_ending_in(part.start, part.end) {
        cuts.push(hint.offset - line_start);
    }
    cuts.retain(|cut| part.contains(cut) && text.is_char_boundary(*cut));
    cuts.extend([part.start, part.end]);
    cuts.sort_unstable();
    cuts.dedup();

    let mut styled = Text::default();
    for (&start, &end) in cuts.iter().zip(&cuts[1..]) {
        styled = styled.and_roles(roles_at(start, &colours, &highlights), &text[start..end]);
        for hint in hints_ending_in(start, end) {
            styled = styled.and(Role::Hint, hint_text(hint, program));
        }
    }
    styled
}

/// The highlights on the line `text`, which starts at byte `line_start` of the source. They leave
/// out its indentation.
fn highlights(app: &App, line_start: usize, text: &str) -> Vec<Highlight> {
    let indentation = text.len() - text.trim_start().len();
    let highlight = |span: Span, role| {
        let start = (span.start as usize).saturating_sub(line_start);
        let end = (span.end as usize).saturating_sub(line_start);
        let range = start.max(indentation)..end;
        Highlight { range, role }
    };

    let mut highlights = vec![highlight(app.debugger().span(), Role::Current)];
    if let Some(suspect) = app.best_suspect() {
        highlights.push(highlight(suspect.span, Role::Error));
    }
    if let Some(marked) = app.marked {
        highlights.push(highlight(marked, Role::Marked));
    }
    highlights
}

/// The syntax colour at `offset`, and the highlights over it.
fn roles_at(offset: usize, colours: &[ColourChange], highlights: &[Highlight]) -> Vec<Role> {
    let mut roles = Vec::new();
    let changes_so_far = colours.partition_point(|change| change.offset <= offset);
    if let Some(change) = colours[..changes_so_far].last()
        && let Some(role) = change.role
    {
        roles.push(role);
    }
    for highlight in highlights {
        if highlight.range.contains(&offset) {
            roles.push(highlight.role);
        }
    }
    roles
}

fn hint_text(hint: &InlayHint, program: &Program) -> String {
    let symbols = &program.symbols;
    let notation = symbols.language.cast_notation();
    let target = symbols.types.brief(hint.target, notation);
    format!("⟨{target}⟩")
}
