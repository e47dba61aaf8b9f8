//! Clicks, drags and the wheel. They are matched against where the last frame put things.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use crate::console::{Command, Target};
use crate::program::Host;
use crate::tui::app::App;
use crate::tui::draw;
use crate::tui::layout::{PaneId, PlacedPane};

/// The columns at a pane's left in which a click toggles a breakpoint.
const GUTTER_WIDTH: u16 = 2;
const ROWS_PER_WHEEL_NOTCH: isize = 3;

impl App {
    pub(super) fn handle_mouse(&mut self, mouse: MouseEvent, host: &mut dyn Host) {
        let position = Position::new(mouse.column, mouse.row);
        let is_click = mouse.kind == MouseEventKind::Down(MouseButton::Left);
        let is_drag = mouse.kind == MouseEventKind::Drag(MouseButton::Left);

        let timeline = self.timeline_area;
        if (is_click || is_drag) && timeline.contains(position) {
            let step = draw::step_at(self.debugger(), position.x - timeline.x, timeline.width);
            self.execute(Command::Goto(Target::Step(step)), host);
            return;
        }

        let Some(pane) = self.pane_at(position) else {
            return;
        };
        match mouse.kind {
            MouseEventKind::ScrollUp => self.viewport(pane.id).scroll_by(-ROWS_PER_WHEEL_NOTCH),
            MouseEventKind::ScrollDown => self.viewport(pane.id).scroll_by(ROWS_PER_WHEEL_NOTCH),
            _ if is_click => self.click(pane, position, host),
            _ => {}
        }
    }

    /// The pane that was drawn at `position`, unless it has gone since.
    fn pane_at(&self, position: Position) -> Option<PlacedPane> {
        let existing = self.layout_request().panes();
        let mut drawn = self.layout.panes.iter().copied();
        drawn.find(|pane| pane.area.contains(position) && existing.contains(&pane.id))
    }

    /// Focuses a pane and selects a row of it. A click on a row that is selected already opens it.
    fn click(&mut self, pane: PlacedPane, position: Position, host: &mut dyn Host) {
        let was_focused = self.focus == pane.id;
        self.focus = pane.id;

        let Some(row) = self.row_at(pane, position) else {
            return;
        };
        let was_selected = was_focused && self.viewport(pane.id).selected == row;
        self.select_row(row);

        let has_gutter = matches!(pane.id, PaneId::Source | PaneId::Code);
        if has_gutter && position.x < pane.interior().x + GUTTER_WIDTH {
            self.toggle_breakpoint(host);
        } else if was_selected {
            self.open_selected_row(host);
        }
    }

    /// The row at `position`. In a panel that is an item, which may be wrapped over several lines.
    fn row_at(&mut self, pane: PlacedPane, position: Position) -> Option<usize> {
        let interior = pane.interior();
        if !interior.contains(position) {
            return None;
        }

        let mut row = self.viewport(pane.id).top + usize::from(position.y - interior.y);
        if pane.id == PaneId::Panel {
            row = self.panel.as_ref()?.lines.get(row)?.item;
        }
        (row < draw::row_count(self, pane.id)).then_some(row)
    }
}
