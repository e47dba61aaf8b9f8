//! A pane's border: the title row, and the line on its left. Neighbours share their borders.

use ratatui::layout::Rect;

use crate::console::text::place;
use crate::machines::{Frame, PaneRole};
use crate::support::grouped;
use crate::tui::app::App;
use crate::tui::canvas::{Canvas, without_left_columns};
use crate::tui::layout::PlacedPane;
use crate::tui::pane::{Pane, PaneId, Side};
use crate::tui::text::Text;
use crate::tui::theme::Role;
use crate::tui::viewport::Viewport;

pub fn draw(app: &mut App, canvas: &mut Canvas, PlacedPane { pane, area }: PlacedPane) {
    canvas.put(area, 0, &Text::horizontal_rule(area.width));
    if area.x > 0 {
        for row in 0..area.height {
            let symbol = left_border(&app.layout.panes, area, row);
            canvas.put(area, row.into(), &Text::of(Role::Border, symbol));
        }
    }

    // The focused title is bracketed, so that it shows without colour.
    let title = title(app, pane);
    let title = if app.focus == pane.id {
        Text::of(Role::Focus, format!("[{title}]"))
    } else {
        Text::of(Role::Title, format!(" {title} "))
    };
    let title_area = without_left_columns(area, 1);
    let used = canvas.put(title_area, 0, &title);
    draw_scroll_position(app.viewport(pane.id), canvas, title_area, used);
}

/// What the border on the left of `area` has in this row, where it may meet other borders.
fn left_border(panes: &[PlacedPane], area: Rect, row: u16) -> char {
    let mut areas = panes.iter().map(|placed| placed.area);
    let goes_left = areas
        .clone()
        .any(|other| other.right() == area.x && other.y == area.y + row);
    let goes_up = areas.any(|other| other.x == area.x && other.bottom() == area.y);
    match (row, goes_left, goes_up) {
        (0, true, true) => '┼',
        (0, false, true) => '├',
        (0, _, false) => '┬',
        (_, true, _) => '┤',
        _ => '│',
    }
}

fn title(app: &App, pane: Pane) -> String {
    let debugger = app.debugger_on(pane.id.side().unwrap_or(Side::First));
    let name = pane.name;
    match (pane.id, &app.panel, &app.account) {
        (PaneId::Run(Side::First), ..) => format!("▶ {}", debugger.program.setting()),
        (PaneId::Run(Side::Second), ..) => format!("▷ {}", debugger.program.setting()),
        (PaneId::Panel, Some(panel), _) => panel.title.clone(),
        (PaneId::Rule, _, Some(step)) => {
            format!("{name} {} ({})", step.rule.name, step.account.citation)
        }
        (PaneId::Source, ..) => match debugger.program.position(debugger.span()).file {
            Some(file) => format!("{name} {file}"),
            None => name.to_owned(),
        },
        (PaneId::Note, ..) => {
            let (before, total) = app.console.note_counts();
            let so_far = debugger
                .notes
                .partition_point(|note| note.step <= debugger.step());
            format!("{name} {} of {total} (] next, [ back)", before + so_far)
        }
        _ if pane.role == Some(PaneRole::Environment) && debugger.frame() != Frame::Current => {
            format!("{name} of {}", place(&debugger.selected_place()))
        }
        _ => name.to_owned(),
    }
}

/// Says which rows are in sight, unless all are: `1-20 of 75`, or only `75` where room is short.
/// The title has taken the first `used` columns of `area`.
fn draw_scroll_position(viewport: &Viewport, canvas: &mut Canvas, area: Rect, used: u16) {
    let in_sight = viewport.in_sight();
    if in_sight.len() == viewport.total || in_sight.is_empty() {
        return;
    }
    let first = grouped(in_sight.start as u64 + 1);
    let last = grouped(in_sight.end as u64);
    let total = grouped(viewport.total as u64);

    let area = Rect {
        width: area.width.saturating_sub(1),
        ..area
    };
    let mut text = Text::of(Role::Faint, format!(" {first}-{last} of {total} "));
    if usize::from(used) + canvas.width(&text) >= usize::from(area.width) {
        text = Text::of(Role::Faint, format!(" {total} "));
    }
    canvas.put_right(area, 0, &text, used);
}
