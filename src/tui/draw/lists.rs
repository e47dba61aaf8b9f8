//! The panes that are plain lists: the machine's own, the output, and a panel.

use std::ops::Range;

use ratatui::layout::Rect;

use crate::debugger::{Fold, PaneRow};
use crate::machines::Frame;
use crate::tui::app::App;
use crate::tui::canvas::{Canvas, Text};
use crate::tui::layout::PaneId;
use crate::tui::theme::Role;

/// How much of the end of the output the pane holds, in bytes.
const OUTPUT_KEPT: usize = 1 << 18;
const LONGEST_OUTPUT_ROW: usize = 2_000;

pub fn machine_rows(app: &mut App, pane: usize, wanted: Range<usize>) -> (Vec<Text>, usize) {
    let (debugger, view) = (
        &app.console.debugger,
        app.views.entry(PaneId::Machine(pane)).or_default(),
    );
    let (rows, total) = debugger.pane(pane, &view.unfolded, wanted);
    let widest = |width: fn(&PaneRow) -> usize| {
        rows.iter()
            .filter(|row| row.path.len() == 1)
            .map(width)
            .max()
            .unwrap_or(0)
    };
    let (index_width, name_width) = (
        widest(|row| row.index.len()),
        widest(|row| row.name.chars().count()).min(10),
    );
    let text = |row: &PaneRow| {
        let is_chosen = debugger.frame != Frame::Current && row.frame() == Some(debugger.frame);
        let mut text = Text::of(
            Role::Changed,
            if is_chosen {
                "▶"
            } else if row.is_changed {
                "*"
            } else {
                " "
            },
        )
        .and_plain("  ".repeat(row.path.len() - 1));
        if !row.index.is_empty() {
            text = text.and(Role::Faint, format!("{:>index_width$} ", row.index));
        }
        if !row.name.is_empty() {
            text = text.and_plain(format!("{:name_width$} ", row.name));
        }
        let fold = match row.fold {
            Fold::Closed | Fold::More => "▸",
            Fold::Open => "▾",
            Fold::Leaf => "",
        };
        let ty = row
            .static_type
            .as_ref()
            .map(|ty| format!(" : {ty}"))
            .unwrap_or_default();
        text.and(Role::Faint, fold)
            .and_casts(&row.text)
            .under(row.is_changed.then_some(Role::Changed))
            .and(Role::Faint, ty)
    };
    (rows.iter().map(text).collect(), total)
}

/// A pane whose rows are paragraphs, in which what stands between `⟦` and `⟧` is highlighted.
pub fn draw_running_text(app: &mut App, canvas: &mut Canvas, pane: usize, area: Rect) {
    let (debugger, mut lines) = (app.debugger(), Vec::new());
    for row in debugger
        .timeline
        .machine
        .window(pane, debugger.frame, 0..usize::MAX)
        .rows
    {
        let mut is_inside = false;
        for line in canvas.wrap(
            &debugger.describer().content(&row.content),
            area.width.into(),
            2,
        ) {
            lines.push(
                line.split_inclusive(['⟦', '⟧'])
                    .fold(Text::default(), |text, piece| {
                        let text = text.then(
                            Text::default()
                                .and_casts(piece.trim_end_matches(['⟦', '⟧']))
                                .under(is_inside.then_some(Role::Current)),
                        );
                        is_inside = piece.ends_with('⟦') || is_inside && !piece.ends_with('⟧');
                        text
                    }),
            );
        }
    }
    let window = app
        .view(PaneId::Machine(pane))
        .window(lines.len(), area.height.into());
    lines[window]
        .iter()
        .enumerate()
        .for_each(|(row, line)| _ = canvas.put(area, row, line));
}

pub fn output_rows(app: &App, wanted: Range<usize>) -> (Vec<Text>, usize) {
    app.debugger().with_output(|output| {
        let lines = output[output.floor_char_boundary(output.len().saturating_sub(OUTPUT_KEPT))..]
            .split_terminator('\n');
        let row = |line: &str| {
            Text::plain(format!(
                " {}",
                &line[..line.floor_char_boundary(LONGEST_OUTPUT_ROW)]
            ))
        };
        (
            lines
                .clone()
                .take(wanted.end)
                .skip(wanted.start)
                .map(row)
                .collect(),
            lines.count(),
        )
    })
}

/// Each row of the panel, with its item.
fn panel_rows(app: &App, canvas: &Canvas) -> Vec<(usize, String)> {
    let Some(panel) = &app.panel else {
        return Vec::new();
    };
    let width = usize::from(canvas.buffer.area.width).saturating_sub(1);
    let rows = |text: &String| {
        if panel.wraps {
            canvas.wrap(text, width, 4)
        } else {
            vec![text.clone()]
        }
    };
    panel
        .items
        .iter()
        .enumerate()
        .flat_map(|(index, item)| rows(&item.text).into_iter().map(move |row| (index, row)))
        .collect()
}

/// Notes how many rows the panel wants, before the layout is made.
pub fn measure_panel(app: &mut App, canvas: &Canvas) {
    let items = panel_rows(app, canvas)
        .into_iter()
        .map(|(item, _)| item)
        .collect();
    if let Some(panel) = &mut app.panel {
        panel.rows = items;
    }
}

/// The cursor is on an item, and the window over rows.
pub fn draw_panel(app: &mut App, canvas: &mut Canvas, area: Rect) {
    let (rows, is_focused) = (panel_rows(app, canvas), app.focus == PaneId::Panel);
    let view = app.view(PaneId::Panel);
    let selected = view.cursor;
    view.cursor = rows
        .iter()
        .position(|&(item, _)| item >= selected)
        .unwrap_or(0);
    let window = view.window(rows.len(), area.height.into());
    view.cursor = selected;
    for (line, (item, text)) in rows[window].iter().enumerate() {
        let is_selected = *item == selected && is_focused;
        let text = Text::default()
            .and_casts(text)
            .under(is_selected.then_some(Role::Selected));
        canvas.put(
            area,
            line,
            &Text::of(Role::Key, if is_selected { "▶" } else { " " }).then(text),
        );
    }
}
