//! What each [`Action`] does.

use std::time::Duration;

use crate::console::{Command, Preset, Restart, ScreenCommand, Target};
use crate::debugger::{Breakpoint, Request, Spec};
use crate::program::Host;
use crate::tui::app::App;
use crate::tui::code_rows::CodeRow;
use crate::tui::keys::Action;
use crate::tui::pane::PaneId;
use crate::tui::prompt::{Prompt, Purpose};

const MIN_STEP_INTERVAL: Duration = Duration::from_micros(6_250);
const MAX_STEP_INTERVAL: Duration = Duration::from_millis(3_200);

impl App {
    pub(super) fn perform(&mut self, action: Action, host: &mut dyn Host) {
        self.message = None;
        if action.pauses_animation() {
            self.is_playing = false;
        }

        match action {
            Action::Help | Action::Quit if self.panel_fills_screen() => self.close_panel(),
            Action::Move(motion, direction) => {
                self.execute(Command::moving(motion, direction), host);
            }
            Action::GoToStart => self.execute(Command::Goto(Target::Step(0)), host),
            Action::GoToEnd => self.execute(Command::Goto(Target::End), host),
            Action::Play => self.execute(Command::Screen(ScreenCommand::Play), host),
            Action::Reload => self.execute(Command::Restart(Restart::Reload), host),
            Action::Help => self.execute(Command::Help(None), host),
            Action::Edit => self.execute(Command::Edit, host),
            Action::Up => self.execute(Command::Up(1), host),
            Action::Down => self.execute(Command::Down(1), host),
            Action::Until => {
                let request = Request::at(self.selected_spec());
                self.execute(Command::Until(request), host);
            }
            Action::Quit => self.should_quit = true,
            Action::Why => self.explain(host),
            Action::Suspects => self.execute(Command::Suspects(None), host),
            Action::Origin => self.follow_selected_value(host),
            Action::Faster => self.set_step_interval(self.step_interval / 2),
            Action::Slower => self.set_step_interval(self.step_interval * 2),
            Action::ToggleBreakpoint => self.toggle_breakpoint(host),
            Action::Prompt => self.prompt = Some(Prompt::new(Purpose::Command)),
            Action::Search => self.prompt = Some(Prompt::new(Purpose::Search)),
            Action::Focus(panes) => self.move_focus(panes),
            Action::Meaning => self.explain_selected_row(),
            Action::Rule => {
                let is_shown = self
                    .shown_panes()
                    .iter()
                    .any(|pane| pane.id == PaneId::Rule);
                self.set_visibility("Rule", !is_shown);
            }
            Action::Ask(start) => self.ask(start),
            Action::Diverge => self.execute(Command::Diverge, host),
            Action::SwapRuns => self.execute(Command::SwapRuns, host),
            Action::NextNote(direction) => self.execute(Command::NextNote(direction), host),
            Action::NextLayout => {
                let presets = Preset::all();
                let index = presets
                    .iter()
                    .position(|&preset| preset == self.console.layout);
                let next = presets[index.map_or(0, |index| index + 1) % presets.len()];
                self.execute(Command::Layout(next), host);
            }
            Action::Hide if self.focus == PaneId::Panel => self.close_panel(),
            Action::Hide => {
                let name = self.pane(self.focus).name;
                self.set_visibility(name, false);
                self.show_message(format!("{name} is hidden; X shows it again"));
            }
            Action::RestorePanes => self.restore_panes(),
            Action::Grow(axis, amount) => {
                if !self.layout.grow(self.focus, axis, amount) {
                    self.show_message("this pane has no neighbour that way");
                }
            }
            Action::Rows(rows) if self.pane(self.focus).is_prose() => {
                self.viewport(self.focus).scroll_by(rows);
            }
            Action::Rows(rows) => self.move_selection(rows),
            Action::Pages(pages) => {
                let viewport = self.viewport(self.focus);
                let rows = pages * viewport.in_sight().len().max(1) as isize;
                viewport.scroll_by(rows);
                if !self.pane(self.focus).is_prose() {
                    self.move_selection(rows);
                }
            }
            Action::Columns(columns) => {
                self.horizontal_scroll = self.horizontal_scroll.saturating_add_signed(columns);
            }
            Action::Open => self.open_selected_row(host),
            Action::Zoom => self.is_zoomed = !self.is_zoomed,
            Action::Close if self.panel.is_some() => self.close_panel(),
            Action::Close => {
                self.is_zoomed = false;
                self.horizontal_scroll = 0;
            }
        }
    }

    fn set_step_interval(&mut self, interval: Duration) {
        self.step_interval = interval.clamp(MIN_STEP_INTERVAL, MAX_STEP_INTERVAL);
        let milliseconds = self.step_interval.as_millis();
        self.show_message(format!("a step every {milliseconds} ms"));
    }

    /// Moves the focus by `offset` panes, wrapping around at the ends.
    fn move_focus(&mut self, offset: isize) {
        let panes = self.shown_panes();
        let focused = panes.iter().position(|pane| pane.id == self.focus);
        let next = focused.unwrap_or(0) as isize + offset;
        self.focus = panes[next.rem_euclid(panes.len() as isize) as usize].id;
    }

    /// Sets a breakpoint, or deletes the one that is there: on the selected instruction if the code
    /// has the focus, and otherwise on the selected line.
    pub(super) fn toggle_breakpoint(&mut self, host: &mut dyn Host) {
        let spec = self.selected_spec();
        let mut breakpoints = self.debugger().breakpoints.set.iter();
        let existing =
            breakpoints.find(|breakpoint| is_marked_at(breakpoint, &spec, self.selected_line()));
        let command = match existing {
            Some(breakpoint) => Command::Delete(Some(breakpoint.number)),
            None => Command::Break(Request::at(spec)),
        };
        self.execute(command, host);
    }

    /// The selected instruction if the code has the focus, and otherwise the selected line.
    fn selected_spec(&self) -> Spec {
        if self.focus == PaneId::Code {
            let row = self.selected_row(PaneId::Code);
            let assembly = &self.debugger().program.assembly;
            Spec::Address(CodeRow::at(assembly, row).address(assembly))
        } else {
            Spec::on_line(self.selected_line(), &self.debugger().program.source)
        }
    }
}

/// Whether `breakpoint` was set at `place`, or has its dot there. `line` is the selected one.
fn is_marked_at(breakpoint: &Breakpoint, place: &Spec, line: usize) -> bool {
    let resolved = &breakpoint.resolved;
    let has_dot = match *place {
        Spec::Line(_) | Spec::InFile(..) => resolved.lines.contains(&line),
        Spec::Address(address) => resolved.points().any(|point| point == address.into()),
        _ => false,
    };
    has_dot || breakpoint.request.spec == *place
}
