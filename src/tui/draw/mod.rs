//! Drawing a frame from the app's state. Each pane asks only for the rows that are in sight.
//!
//! Drawing changes nothing but what depends on the screen's size: the layout and the viewports.

mod border;
mod code;
mod footer;
mod header;
mod lessons;
mod machine;
mod marks;
mod measure;
mod output;
mod source;
mod source_line;
mod space;

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

pub use self::footer::progress;
pub use self::header::step_at;
use super::app::App;
use super::canvas::Canvas;
use super::layout::PlacedPane;
use super::pane::{Pane, PaneId};
use super::text::{Row, Rows, Text};
use super::theme::Role;
use crate::console::text::watch_row;

/// Draws the whole screen. Gives the place of the terminal's cursor while a prompt is open.
pub fn frame(app: &mut App, buffer: &mut Buffer) -> Option<Position> {
    let appearance = app.appearance.clone();
    let canvas = &mut Canvas::new(buffer, &appearance);
    canvas.fill_background();

    app.keep_focus_on_a_pane();
    let request = app.layout_request(canvas.area());
    let sentence = footer::sentence(app);
    measure::observe(app, &request.panes, &sentence, canvas.typesetter);
    app.layout.arrange(&request);

    for placed in app.layout.panes.clone() {
        draw_contents(app, canvas, placed);
        border::draw(app, canvas, placed);
    }
    header::draw(app, canvas);
    footer::draw(app, &sentence, canvas)
}

/// The `wanted` rows of a pane.
pub fn rows(app: &App, pane: Pane, wanted: Range<usize>) -> Rows {
    match pane.id {
        PaneId::Source => source::rows(app, wanted),
        PaneId::Code => code::rows(app, wanted),
        PaneId::Run(side) => Rows::among(machine::run_rows(app, side), wanted),
        PaneId::Machine(side, index) if pane.is_prose() => {
            Rows::among(machine::paragraphs(app.debugger_on(side), index), wanted)
        }
        PaneId::Machine(side, index) => machine::rows(app, side, index, wanted),
        PaneId::Casts(side) => {
            let all = app.cast_rows(side);
            Rows::generate(all.len(), wanted, |row| all[row].row.clone())
        }
        PaneId::Watches => Rows::generate(app.watches.len(), wanted, |row| {
            Row::new(
                Text::plain(" "),
                Text::with_casts(&watch_row(&app.watches[row])),
            )
        }),
        PaneId::Output(side) => output::rows(app, side, wanted),
        PaneId::Note => Rows::among(lessons::note_rows(app), wanted),
        PaneId::Rule => Rows::among(lessons::rule_rows(app), wanted),
        PaneId::Derivation => lessons::derivation_rows(app, wanted),
        PaneId::Panel => panel_rows(app, wanted),
        PaneId::Space(_) => Rows::default(),
    }
}

pub fn row_count(app: &App, pane: Pane) -> usize {
    rows(app, pane, 0..0).total
}

fn panel_rows(app: &App, wanted: Range<usize>) -> Rows {
    let Some(panel) = &app.panel else {
        return Rows::default();
    };
    Rows::generate(panel.items.len(), wanted, |row| {
        let is_selected = app.focus == PaneId::Panel && app.selected_row(PaneId::Panel) == row;
        Row::new(
            Text::pointer(is_selected),
            app.highlighter.prose(&panel.items[row].text),
        )
    })
}

fn draw_contents(app: &mut App, canvas: &mut Canvas, placed: PlacedPane) {
    let area = placed.interior();
    match placed.pane.id {
        PaneId::Space(side) => space::draw(app, side, canvas, area),
        _ if placed.pane.is_prose() => draw_prose(app, canvas, placed.pane, area),
        _ => draw_list(app, canvas, placed.pane, area),
    }
}

/// Draws a pane whose rows can be selected. A row that is too long is wrapped.
fn draw_list(app: &mut App, canvas: &mut Canvas, pane: Pane, area: Rect) {
    let height = usize::from(area.height);
    let total = row_count(app, pane);
    let candidates = app.viewport(pane.id).candidates(total, height);
    let is_source = pane.id == PaneId::Source;
    let max_lines = if is_source && app.horizontal_scroll > 0 {
        1
    } else {
        height
    };

    let mut wrapped = Vec::new();
    for (index, mut row) in candidates
        .clone()
        .zip(rows(app, pane, candidates.clone()).rows)
    {
        // The source shows its selection in the gutter.
        let is_selected = app.focus == pane.id && !is_source && app.selected_row(pane.id) == index;
        row.body = row.body.overlay_if(is_selected, Role::Selected);
        wrapped.push((
            canvas.typesetter.wrap(&row, area.width.into(), max_lines),
            row.remark,
        ));
    }

    let heights: Vec<usize> = wrapped.iter().map(|(lines, _)| lines.len()).collect();
    let viewport = app.viewport(pane.id);
    viewport.fit(candidates.start, &heights);

    let mut line_number = 0;
    for (lines, remark) in wrapped.iter().skip(viewport.top - candidates.start) {
        let mut used = 0;
        for line in lines {
            used = canvas.put(area, line_number, line);
            line_number += 1;
        }
        if let Some(remark) = remark {
            canvas.put_right(area, line_number - 1, &Text::of(Role::Faint, remark), used);
        }
    }
}

/// Draws running text, which scrolls by lines and follows its highlight.
fn draw_prose(app: &mut App, canvas: &mut Canvas, pane: Pane, area: Rect) {
    let mut paragraphs = rows(app, pane, 0..usize::MAX).rows;
    if pane.id == PaneId::Rule {
        paragraphs = lessons::unpacked_if_they_fit(app, paragraphs, area, canvas.typesetter);
    }
    let wrap = |row: &Row| canvas.typesetter.wrap(row, area.width.into(), usize::MAX);
    let lines: Vec<Text> = paragraphs.iter().flat_map(wrap).collect();

    let viewport = app.viewport(pane.id);
    if viewport.is_revealing {
        let is_highlighted = |line: &Text| line.has_role(Role::Current);
        let first = lines.iter().position(is_highlighted).unwrap_or(0);
        let last = lines.iter().rposition(is_highlighted).unwrap_or(0);
        viewport.select_with(first, first..last + 1);
    }
    let visible = viewport.fit_lines(lines.len(), area.height.into());
    canvas.put_lines(area, &lines[visible]);
}
