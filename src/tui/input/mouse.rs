//! Clicks, drags and the wheel. They are matched against where the last frame put things.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use crate::console::{Command, Target};
use crate::program::Host;
use crate::tui::app::App;
use crate::tui::draw;
use crate::tui::layout::PlacedPane;
use crate::tui::pane::PaneId;

/// The columns at a pane's left in which a click toggles a breakpoint.
const GUTTER_WIDTH: u16 = 2;
const ROWS_PER_WHEEL_NOTCH: isize = 3;

impl App {
    pub(super) fn handle_mouse(&mut self, mouse: MouseEvent, host: &mut dyn Host) {
        let position = Position::new(mouse.column, mouse.row);
        let is_click = mouse.kind == MouseEventKind::Down(MouseButton::Left);
        let is_drag = mouse.kind == MouseEventKind::Drag(MouseButton::Left);

        if is_click {
            // An upright border is the narrower target, so it wins where two cross.
            let held = self
                .layout
                .borders
                .iter()
                .filter(|border| border.line.contains(position));
            let border = held.min_by_key(|border| border.line.width);
            self.dragged = border.map(|border| (border.axis, border.before));
        } else if is_drag && self.drag_border(position) {
            return;
        }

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
            MouseEventKind::ScrollUp => {
                self.viewport(pane.pane.id).scroll_by(-ROWS_PER_WHEEL_NOTCH);
            }
            MouseEventKind::ScrollDown => {
                self.viewport(pane.pane.id).scroll_by(ROWS_PER_WHEEL_NOTCH);
            }
            _ if is_click => self.click(pane, position, host),
            _ => {}
        }
    }

    /// Moves the border that the mouse holds to `position`. Gives whether it holds one.
    fn drag_border(&mut self, position: Position) -> bool {
        let mut borders = self.layout.borders.iter().copied();
        let Some(border) =
            borders.find(|border| Some((border.axis, border.before)) == self.dragged)
        else {
            return false;
        };
        let along = |position| border.axis.coordinate(position) as i16;
        self.layout
            .shift(border, along(position) - along(border.line.as_position()));
        true
    }

    /// The pane that was drawn at `position`, unless it has gone since.
    fn pane_at(&self, position: Position) -> Option<PlacedPane> {
        let existing = self.shown_panes();
        let mut drawn = self.layout.panes.iter().copied();
        drawn.find(|placed| placed.area.contains(position) && existing.contains(&placed.pane))
    }

    /// Focuses a pane and selects a row of it. A click on a row that is selected already opens it.
    fn click(&mut self, placed: PlacedPane, position: Position, host: &mut dyn Host) {
        let id = placed.pane.id;
        let was_focused = self.focus == id;
        self.focus = id;

        let Some(row) = self.row_at(placed, position) else {
            return;
        };
        let was_selected = was_focused && self.selected_row(id) == row;
        self.select_row(row);

        let has_gutter = matches!(id, PaneId::Source | PaneId::Code);
        if has_gutter && position.x < placed.interior().x + GUTTER_WIDTH {
            self.toggle_breakpoint(host);
        } else if was_selected {
            self.open_selected_row(host);
        }
    }

    fn row_at(&self, placed: PlacedPane, position: Position) -> Option<usize> {
        let interior = placed.interior();
        if !interior.contains(position) || placed.pane.is_prose() {
            return None;
        }
        let line = usize::from(position.y - interior.y);
        let row = *self
            .viewports
            .get(&placed.pane.id)?
            .rows_by_line
            .get(line)?;
        (row < draw::row_count(self, placed.pane)).then_some(row)
    }
}
