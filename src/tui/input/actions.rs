//! What each [`Action`] does.

use std::time::Duration;

use crate::console::{Command, Restart, ScreenCommand, Target};
use crate::debugger::{Request, Spec};
use crate::machines::Address;
use crate::program::{Host, Program};
use crate::tui::app::App;
use crate::tui::code_rows::CodeRow;
use crate::tui::keys::Action;
use crate::tui::layout::PaneId;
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
            Action::Move(motion, direction) => self.execute(Command::Move(motion, direction), host),
            Action::GoToStart => self.execute(Command::Goto(Target::Step(0)), host),
            Action::GoToEnd => self.execute(Command::Goto(Target::End), host),
            Action::Play => self.execute(Command::Screen(ScreenCommand::Play), host),
            Action::Reload => self.execute(Command::Restart(Restart::Reload), host),
            Action::Help => self.execute(Command::Help, host),
            Action::Quit => self.should_quit = true,
            Action::Why => self.explain(host),
            Action::Faster => self.set_step_interval(self.step_interval / 2),
            Action::Slower => self.set_step_interval(self.step_interval * 2),
            Action::ToggleBreakpoint => self.toggle_breakpoint(host),
            Action::Prompt => self.prompt = Some(Prompt::new(Purpose::Command)),
            Action::Search => self.prompt = Some(Prompt::new(Purpose::Search)),
            Action::Focus(panes) => self.move_focus(panes),
            Action::Rows(rows) => self.move_selection(rows),
            Action::Pages(pages) => {
                let viewport = self.viewport(self.focus);
                let rows = pages * viewport.height.max(1) as isize;
                viewport.scroll_by(rows);
                self.move_selection(rows);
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
        let panes = self.layout_request().panes();
        let focused = panes.iter().position(|&pane| pane == self.focus);
        let next = focused.unwrap_or(0) as isize + offset;
        self.focus = panes[next.rem_euclid(panes.len() as isize) as usize];
    }

    /// Sets a breakpoint, or deletes the one that is there: on the selected instruction if the code
    /// has the focus, and otherwise on the selected line.
    pub(super) fn toggle_breakpoint(&mut self, host: &mut dyn Host) {
        let spec = if self.focus == PaneId::Code {
            let row = self.viewport(PaneId::Code).selected;
            let assembly = &self.debugger().program.assembly;
            Spec::Address(CodeRow::at(assembly, row).address(assembly))
        } else {
            Spec::Line(self.selected_line())
        };

        let debugger = self.debugger();
        let is_here = |&address: &Address| covers(&spec, address, &debugger.program);
        let existing = debugger.breakpoints.set.iter().find(|breakpoint| {
            breakpoint.request.spec == spec || breakpoint.conditions.addresses.iter().any(is_here)
        });
        let command = match existing {
            Some(breakpoint) => Command::Delete(Some(breakpoint.number)),
            None => Command::Break(Request::at(spec)),
        };
        self.execute(command, host);
    }
}

/// Whether the instruction at `address` is the one that `spec` names, or is on its line.
fn covers(spec: &Spec, address: Address, program: &Program) -> bool {
    let span = program.assembly.instructions[address].span;
    *spec == Spec::Address(address) || *spec == Spec::Line(program.source.line_of(span))
}
