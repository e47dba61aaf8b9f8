//! Drawing a frame. Each pane asks only for the rows that are in sight.

mod code;
mod footer;
mod lists;
mod source;
mod space;

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

pub use self::code::CodeRow;
pub use self::footer::{progress, step_at};
pub use self::source::Hints;
use super::app::App;
use super::canvas::{Canvas, Text};
pub use super::cast_rows::CastRow;
use super::layout::{PaneId, inside};
use super::theme::Role;
use crate::machines::Frame;
use crate::support::grouped;

/// Gives the place of the cursor while a prompt is open.
pub fn frame(app: &mut App, buffer: &mut Buffer) -> Option<Position> {
    let look = app.look.clone();
    buffer.set_style(buffer.area, look.theme.style(Role::Screen));
    let canvas = &mut Canvas {
        buffer,
        look: &look,
    };
    lists::measure_panel(app, canvas);
    if !app.request().all().contains(&app.focus) {
        app.focus = PaneId::Source;
    }
    app.layout = app.request().arrange(canvas.buffer.area);
    for (pane, area) in app.layout.panes.clone() {
        contents(app, canvas, pane, inside(area));
        border(app, canvas, pane, area);
    }
    footer::header(app, canvas);
    footer::footer(app, canvas)
}

/// Some rows of a pane, and how many it has.
fn rows(app: &mut App, pane: PaneId, wanted: Range<usize>) -> (Vec<Text>, usize) {
    fn part<T>(all: &[T], wanted: Range<usize>, row: impl FnMut(&T) -> Text) -> (Vec<Text>, usize) {
        (
            all.iter()
                .take(wanted.end)
                .skip(wanted.start)
                .map(row)
                .collect(),
            all.len(),
        )
    }
    match pane {
        PaneId::Source => {
            let source = &app.debugger().program.source;
            let lines = wanted
                .take_while(|&row| row < source.line_count())
                .map(|row| Text::plain(source.slice(source.line_span(row + 1))));
            (lines.collect(), source.line_count())
        }
        PaneId::Code => code::rows(app, wanted),
        PaneId::Machine(index) => lists::machine_rows(app, index, wanted),
        PaneId::Casts => part(&app.cast_rows, wanted, |row| row.text.clone()),
        PaneId::Watches => part(&app.watches, wanted, |watch| {
            Text::plain(format!(" {}", crate::console::text::watch_row(watch)))
        }),
        PaneId::Output => lists::output_rows(app, wanted),
        PaneId::Panel => part(
            app.panel.as_ref().map_or(&[], |panel| &panel.items),
            wanted,
            |item| Text::plain(&item.text),
        ),
        PaneId::Space => (Vec::new(), 0),
    }
}

pub fn plain_rows(app: &mut App, pane: PaneId, wanted: Range<usize>) -> (Vec<String>, usize) {
    let (rows, total) = rows(app, pane, wanted);
    (rows.iter().map(Text::unstyled).collect(), total)
}

fn contents(app: &mut App, canvas: &mut Canvas, pane: PaneId, area: Rect) {
    match pane {
        PaneId::Source => return source::draw(app, canvas, area),
        PaneId::Space => return space::draw(app.debugger(), canvas, area),
        PaneId::Panel => return lists::draw_panel(app, canvas, area),
        PaneId::Machine(index)
            if app.debugger().program.machine_kind.panes[index].role
                == crate::machines::PaneRole::Text =>
        {
            return lists::draw_running_text(app, canvas, index, area);
        }
        _ => {}
    }
    let total = rows(app, pane, 0..0).1;
    let window = app.view(pane).window(total, area.height.into());
    let selected = (app.focus == pane).then(|| app.view(pane).cursor);
    for (line, (text, row)) in rows(app, pane, window.clone())
        .0
        .into_iter()
        .zip(window)
        .enumerate()
    {
        let used = canvas.put(
            area,
            line,
            &text.under((selected == Some(row)).then_some(Role::Selected)),
        );
        if let Some(remark) = app
            .cast_rows
            .get(row)
            .and_then(|row| row.remark.as_ref())
            .filter(|_| pane == PaneId::Casts)
        {
            canvas.put_right(area, line, &Text::of(Role::Faint, remark), used);
        }
    }
}

fn title(app: &App, pane: PaneId) -> String {
    let (debugger, kind) = (app.debugger(), app.debugger().program.machine_kind);
    match pane {
        PaneId::Code => kind.code_title.to_owned(),
        PaneId::Machine(index)
            if kind.panes[index].role == crate::machines::PaneRole::Environment
                && debugger.frame != Frame::Current =>
        {
            format!(
                "{} of {}",
                kind.panes[index].title,
                debugger.describer().place(debugger.address())
            )
        }
        PaneId::Machine(index) => kind.panes[index].title.to_owned(),
        PaneId::Panel => app
            .panel
            .as_ref()
            .map(|panel| panel.title.clone())
            .unwrap_or_default(),
        _ => format!("{pane:?}"),
    }
}

/// Neighbours share their borders. The focused title is bracketed, so that it shows without colour.
fn border(app: &mut App, canvas: &mut Canvas, pane: PaneId, area: Rect) {
    let rule = |width: u16| Text::of(Role::Border, "─".repeat(width.into()));
    canvas.put(area, 0, &rule(area.width));
    if area.x > 0 {
        (0..area.height.into()).for_each(|row| {
            _ = canvas.put(
                area,
                row,
                &Text::of(Role::Border, if row == 0 { "┬" } else { "│" }),
            )
        });
    }
    let top = Rect {
        x: area.x + 1,
        width: area.width.saturating_sub(1),
        ..area
    };
    let name = if app.focus == pane {
        Text::of(Role::Focus, format!("[{}]", title(app, pane)))
    } else {
        Text::of(Role::Title, format!(" {} ", title(app, pane)))
    };
    let used = canvas.put(top, 0, &name);
    let view = app.view(pane);
    if view.total > view.height && view.height > 0 {
        let shown = format!(
            " {}-{} of {} ",
            grouped(view.top as u64 + 1),
            grouped((view.top + view.height) as u64),
            grouped(view.total as u64)
        );
        let (shown, total) = (
            Text::of(Role::Faint, shown),
            Text::of(Role::Faint, format!(" {} ", grouped(view.total as u64))),
        );
        let fits = usize::from(used) + canvas.width(&shown) + 1 < usize::from(top.width);
        canvas.put_right(
            Rect {
                width: top.width.saturating_sub(1),
                ..top
            },
            0,
            if fits { &shown } else { &total },
            used,
        );
    }
}
