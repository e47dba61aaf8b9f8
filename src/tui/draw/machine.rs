//! The machine's own panes: lists such as the environment, the stack and the dump, and running text
//! such as the term that is being reduced.

use std::ops::Range;

use ratatui::layout::Rect;

use crate::debugger::{Debugger, Fold, PaneRow};
use crate::tui::app::App;
use crate::tui::canvas::Canvas;
use crate::tui::layout::PaneId;
use crate::tui::text::{Rows, Text};
use crate::tui::theme::Role;

/// Names are padded to one width, up to this.
const MAX_ALIGNED_NAME_WIDTH: usize = 10;
/// How far the later lines of a paragraph are indented.
const HANGING_INDENT: usize = 2;
/// In running text, these enclose the part that the next step works on.
const HIGHLIGHT_START: char = '⟦';
const HIGHLIGHT_END: char = '⟧';

/// The widths to which a list's columns are padded.
#[derive(Default)]
struct ColumnWidths {
    index: usize,
    name: usize,
}

impl ColumnWidths {
    /// Only the outermost rows count, so that unfolding a value shifts nothing.
    fn of(rows: &[PaneRow]) -> Self {
        let mut widths = ColumnWidths::default();
        for row in rows {
            if row.path.len() == 1 {
                widths.index = widths.index.max(row.index.len());
                widths.name = widths.name.max(row.name.chars().count());
            }
        }
        widths.name = widths.name.min(MAX_ALIGNED_NAME_WIDTH);
        widths
    }
}

/// The `wanted` rows of the machine's pane number `pane`.
pub fn rows(app: &mut App, pane: usize, wanted: Range<usize>) -> Rows {
    let debugger = &app.console.debugger;
    let viewport = app.viewports.entry(PaneId::Machine(pane)).or_default();
    let (rows, total) = debugger.pane(pane, &viewport.unfolded, wanted);

    let widths = ColumnWidths::of(&rows);
    let texts = rows.iter().map(|row| row_text(debugger, row, &widths));
    Rows {
        texts: texts.collect(),
        total,
    }
}

fn row_text(debugger: &Debugger, row: &PaneRow, widths: &ColumnWidths) -> Text {
    let is_selected_frame =
        row.dump_index().is_some() && row.dump_index() == debugger.selected_dump_index();
    let gutter = if is_selected_frame {
        "▶"
    } else if row.is_changed {
        "*"
    } else {
        " "
    };
    let indentation = "  ".repeat(row.path.len() - 1);
    let mut text = Text::of(Role::Changed, gutter).and_plain(indentation);

    if !row.index.is_empty() {
        text = text.and(Role::Faint, format!("{:>1$} ", row.index, widths.index));
    }
    if !row.name.is_empty() {
        text = text.and_plain(format!("{:1$} ", row.name, widths.name));
    }

    let fold = match row.fold {
        Fold::Closed | Fold::More => "▸",
        Fold::Open => "▾",
        Fold::Leaf => "",
    };
    text = text
        .and(Role::Faint, fold)
        .append(Text::with_casts(&row.text))
        .overlay_if(row.is_changed, Role::Changed);

    if let Some(static_type) = &row.static_type {
        text = text.and(Role::Faint, format!(" : {static_type}"));
    }
    text
}

/// Draws a pane of running text, each of whose rows is a paragraph.
pub fn draw_paragraphs(app: &mut App, canvas: &mut Canvas, pane: usize, area: Rect) {
    let debugger = app.debugger();
    let machine = &debugger.timeline.machine;
    let mut lines = Vec::new();
    for row in machine.window(pane, debugger.frame(), 0..usize::MAX).rows {
        let paragraph = debugger.describer().content(&row.content);
        let wrapped = canvas.wrap(&paragraph, area.width.into(), HANGING_INDENT);
        lines.extend(highlighted(&wrapped));
    }

    let viewport = app.viewport(PaneId::Machine(pane));
    let visible = viewport.fit(lines.len(), area.height.into());
    canvas.put_lines(area, &lines[visible]);
}

/// Turns the brackets in a paragraph into a highlight, which may span several of its lines.
fn highlighted(paragraph: &[String]) -> Vec<Text> {
    let brackets = [HIGHLIGHT_START, HIGHLIGHT_END];
    let mut is_inside = false;
    let mut lines = Vec::new();
    for line in paragraph {
        let mut text = Text::default();
        for part in line.split_inclusive(brackets) {
            let shown = Text::with_casts(part.trim_end_matches(brackets));
            text = text.append(shown.overlay_if(is_inside, Role::Current));
            if part.ends_with(brackets) {
                is_inside = part.ends_with(HIGHLIGHT_START);
            }
        }
        lines.push(text);
    }
    lines
}
