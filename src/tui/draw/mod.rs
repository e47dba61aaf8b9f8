//! Drawing a frame from the app's state. Each pane asks only for the rows that are in sight.
//!
//! Drawing changes nothing but what depends on the screen's size: the layout, the viewports, and
//! how a panel wraps.

mod border;
mod code;
mod footer;
mod header;
mod machine;
mod marks;
mod output;
mod panel;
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
use super::layout::{PaneId, PlacedPane};
use super::text::{Rows, Text};
use super::theme::Role;
use crate::console::text::watch_row;
use crate::machines::PaneRole;

/// Draws the whole screen. Gives the place of the terminal's cursor while a prompt is open.
pub fn frame(app: &mut App, buffer: &mut Buffer) -> Option<Position> {
    let appearance = app.appearance.clone();
    let canvas = &mut Canvas::new(buffer, &appearance);
    canvas.fill_background();

    if let Some(open_panel) = &mut app.panel {
        panel::lay_out(open_panel, canvas);
    }
    if !app.layout_request().panes().contains(&app.focus) {
        app.focus = PaneId::Source;
    }
    app.layout = app.layout_request().arrange(canvas.area());

    for pane in app.layout.panes.clone() {
        draw_contents(app, canvas, pane);
        border::draw(app, canvas, pane);
    }
    header::draw(app, canvas);
    footer::draw(app, canvas)
}

/// The `wanted` rows of a pane, as they are selected and searched.
pub fn rows(app: &mut App, pane: PaneId, wanted: Range<usize>) -> Rows {
    match pane {
        PaneId::Source => {
            let source = &app.debugger().program.source;
            Rows::generate(source.line_count(), wanted, |row| {
                Text::plain(source.slice(source.line_span(row + 1)))
            })
        }
        PaneId::Code => code::rows(app, wanted),
        PaneId::Machine(index) => machine::rows(app, index, wanted),
        PaneId::Casts => Rows::generate(app.cast_rows.len(), wanted, |row| {
            app.cast_rows[row].text.clone()
        }),
        PaneId::Watches => Rows::generate(app.watches.len(), wanted, |row| {
            Text::plain(format!(" {}", watch_row(&app.watches[row])))
        }),
        PaneId::Output => output::rows(app.debugger(), wanted),
        PaneId::Panel => match &app.panel {
            Some(panel) => Rows::generate(panel.items.len(), wanted, |row| {
                Text::plain(&panel.items[row].text)
            }),
            None => Rows::default(),
        },
        PaneId::Space => Rows::default(),
    }
}

pub fn row_count(app: &mut App, pane: PaneId) -> usize {
    rows(app, pane, 0..0).total
}

fn draw_contents(app: &mut App, canvas: &mut Canvas, pane: PlacedPane) {
    let area = pane.interior();
    match pane.id {
        PaneId::Source => source::draw(app, canvas, area),
        PaneId::Space => space::draw(app.debugger(), canvas, area),
        PaneId::Panel => panel::draw(app, canvas, area),
        PaneId::Machine(index) if app.machine_pane_role(index) == PaneRole::Text => {
            machine::draw_paragraphs(app, canvas, index, area);
        }
        list => draw_list(app, canvas, list, area),
    }
}

/// Draws a pane that has one line for each row.
fn draw_list(app: &mut App, canvas: &mut Canvas, pane: PaneId, area: Rect) {
    let total = row_count(app, pane);
    let visible = app.viewport(pane).fit(total, area.height.into());
    let selected = app.viewport(pane).selected;

    let texts = rows(app, pane, visible.clone()).texts;
    for (line, (row, text)) in visible.zip(texts).enumerate() {
        let is_selected = app.focus == pane && row == selected;
        let used = canvas.put(area, line, &text.overlay_if(is_selected, Role::Selected));

        if pane == PaneId::Casts
            && let Some(remark) = &app.cast_rows[row].remark
        {
            canvas.put_right(area, line, &Text::of(Role::Faint, remark), used);
        }
    }
}
