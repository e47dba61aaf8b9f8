//! A pane's border: the title row, and the line on its left. Neighbours share their borders.

use ratatui::layout::Rect;

use crate::console::text::place;
use crate::machines::{Frame, PaneRole};
use crate::support::grouped;
use crate::tui::app::App;
use crate::tui::canvas::{Canvas, without_left_columns};
use crate::tui::layout::{PaneId, PlacedPane};
use crate::tui::text::Text;
use crate::tui::theme::Role;
use crate::tui::viewport::Viewport;

pub fn draw(app: &mut App, canvas: &mut Canvas, pane: PlacedPane) {
    let area = pane.area;
    canvas.put(area, 0, &Text::horizontal_rule(area.width));
    if area.x > 0 {
        canvas.put(area, 0, &Text::of(Role::Border, "┬"));
        for row in 1..usize::from(area.height) {
            canvas.put(area, row, &Text::of(Role::Border, "│"));
        }
    }

    // The focused title is bracketed, so that it shows without colour.
    let title = title(app, pane.id);
    let title = if app.focus == pane.id {
        Text::of(Role::Focus, format!("[{title}]"))
    } else {
        Text::of(Role::Title, format!(" {title} "))
    };
    let title_area = without_left_columns(area, 1);
    let used = canvas.put(title_area, 0, &title);
    draw_scroll_position(app.viewport(pane.id), canvas, title_area, used);
}

fn title(app: &App, pane: PaneId) -> String {
    let debugger = app.debugger();
    let machine = debugger.program.machine_kind;
    match pane {
        PaneId::Code => machine.code_title.to_owned(),
        PaneId::Machine(index) => {
            let pane = &machine.panes[index];
            if pane.role == PaneRole::Environment && debugger.frame() != Frame::Current {
                let caller = place(&debugger.selected_place());
                format!("{} of {caller}", pane.title)
            } else {
                pane.title.to_owned()
            }
        }
        PaneId::Panel => match &app.panel {
            Some(panel) => panel.title.clone(),
            None => String::new(),
        },
        _ => format!("{pane:?}"),
    }
}

/// Says which rows are in sight, unless all are: `1-20 of 75`, or only `75` where room is short.
/// The title has taken the first `used` columns of `area`.
fn draw_scroll_position(viewport: &Viewport, canvas: &mut Canvas, area: Rect, used: u16) {
    if viewport.total <= viewport.height || viewport.height == 0 {
        return;
    }
    let first = grouped(viewport.top as u64 + 1);
    let last = grouped((viewport.top + viewport.height) as u64);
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
