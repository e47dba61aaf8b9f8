//! Carrying out a command, and presenting its reply or its error on the screen.

use super::{App, ReloadError};
use crate::console::{Command, NewRun, Reply, Restart, ScreenCommand, text};
use crate::debugger::{
    DebugError, Direction, Explanation, Moment, Motion, NumberedNote, Stop, StopReason,
};
use crate::program::{Error, Host};
use crate::runtime::Place;
use crate::source::Paint;
use crate::suspects;
use crate::tui::pane::{PaneId, Side};
use crate::tui::panel::Panel;
use crate::tui::prompt::{Prompt, Purpose};
use crate::tui::theme::Theme;

/// A one-line reply that is shorter goes in the footer, however narrow the screen is.
const MIN_MESSAGE_WIDTH: usize = 60;
/// An error whose message has more bytes also opens a panel.
const MAX_FOOTER_ERROR_BYTES: usize = 76;
const ONLY_ABOUT_FIRST_RUN: &str = "questions go to the run on the left; t swaps the two";

impl App {
    pub fn execute(&mut self, command: Command, host: &mut dyn Host) {
        if command == Command::Why(None) {
            // What is explained depends on the selected row, which the console does not know.
            self.explain(host);
            return;
        }

        let is_reload = command == Command::Restart(Restart::Reload);
        match self.console.respond(command, host) {
            Ok(reply) => self.present(reply, host),
            Err(error) if is_reload => self.present_reload_error(&error.into()),
            Err(error) => self.present_error(&error.into()),
        }
    }

    /// Explains the cast on the selected row, or on the selected frame, or else the failure.
    pub fn explain(&mut self, host: &mut dyn Host) {
        if self.focus.side() == Some(Side::Second) {
            return self.show_error(ONLY_ABOUT_FIRST_RUN);
        }
        let mut cast = None;
        if let Some(row) = self.selected_machine_row() {
            cast = row.cast();
            if cast.is_none() && row.dump_index().is_some() {
                cast = self
                    .debugger()
                    .waiting_cast(self.debugger().selected_number());
            }
        }

        let explained = self.console.debugger.why(cast, host);
        self.present_explanation(explained);
    }

    /// Follows back the value of the selected watch, or of the selected row of a machine's pane. With
    /// neither, or on a row that is a whole term, it asks for an expression.
    pub fn follow_selected_value(&mut self, host: &mut dyn Host) {
        let selected = self.selected_row(self.focus);
        if self.focus.side() == Some(Side::Second) {
            self.show_error(ONLY_ABOUT_FIRST_RUN);
        } else if self.focus == PaneId::Watches
            && let Some(watch) = self.watches.get(selected)
        {
            let explained = self.console.debugger.origin_of_watch(watch.number, host);
            self.present_explanation(explained);
        } else if let Some(row) = self.selected_machine_row()
            && row.row.place != Some(Place::Code)
        {
            let explained = match row.row.content.value().zip(row.row.place) {
                Some((value, place)) => self.console.debugger.origin_at(value, place, host),
                None => Err(DebugError::NoValueSelected),
            };
            self.present_explanation(explained);
        } else {
            self.ask("origin ");
        }
    }

    /// Opens the prompt with the start of a command.
    pub fn ask(&mut self, start: &str) {
        let mut prompt = Prompt::new(Purpose::Command);
        prompt.paste(start);
        self.prompt = Some(prompt);
    }

    fn present_explanation(&mut self, explained: Result<Explanation, DebugError>) {
        match explained {
            Ok(explanation) => self.open_panel(Panel::explanation(&explanation)),
            Err(error) => self.show_error(error.to_string()),
        }
    }

    /// Takes one step of the animation, which ends wherever `continue` would stop.
    pub fn animate_step(&mut self, host: &mut dyn Host) {
        self.execute(Command::moving(Motion::Steps(1), Direction::Forward), host);

        let debugger = self.debugger();
        let is_at_breakpoint = debugger.breakpoint_steps.contains(&debugger.step());
        self.is_playing = debugger.stop_reason == StopReason::Step && !is_at_breakpoint;
    }

    fn present(&mut self, reply: Reply, host: &mut dyn Host) {
        match reply {
            Reply::Stopped(stop) => self.after_motion(*stop, host),
            Reply::Jumped(stop, finding) => {
                self.remarks = text::remarks(&stop);
                self.watches = stop.watches;
                self.follow_step();
                self.mark(finding.span);
            }
            Reply::VersusSet(_) => {
                self.close_panel();
                self.after_versus_change();
            }
            Reply::Compared {
                setting,
                verdict,
                stop,
            } => {
                let sentence = text::verdict(&verdict, &setting, &stop);
                self.after_motion(*stop, host);
                self.open_panel(Panel::text("Diverge", vec![sentence]));
            }
            Reply::Notes(ref notes) => self.present_notes(notes, &reply),
            Reply::Tours(tours) => self.open_panel(Panel::tours(&tours)),
            Reply::Rule(_) => self.set_visibility("Rule", true),
            Reply::Derivation(_) => self.set_visibility("Derivation", true),
            Reply::Legend(_) => self.present_as_text("Legend", &reply),
            Reply::Layout(_) => {
                self.restore_panes();
                self.present_as_text("Reply", &reply);
            }
            Reply::Picture(path) => self.pending_picture = Some(path),
            Reply::Explained(explanation) => self.open_panel(Panel::explanation(&explanation)),
            Reply::Suspects(found) => {
                self.open_panel(Panel::explanation(&suspects::explanation(&found)));
            }
            Reply::Comparison(comparison) => self.open_panel(Panel::comparison(&comparison)),
            Reply::Profile(profile) => {
                self.open_panel(Panel::profile(&profile, &self.debugger().program));
            }
            Reply::Help(_) => self.open_panel(Panel::help(&self.debugger().program)),
            Reply::Restarted(ref run) => {
                let here = run.here.unwrap_or(Moment::START);
                self.console.debugger.arrive_at(here, host);
                let stop = self.console.stop(host);
                self.enter(run, stop, host);
                let cursor = self.debugger().step();
                self.show_message(format!(
                    "{} is at step {cursor}, under {}",
                    run.name, run.setting
                ));
            }
            Reply::Entered(run, stop) => self.enter(&run, *stop, host),
            Reply::Opened(ref run) => {
                self.viewports.clear();
                self.breakpoint_file = None;
                self.after_start();
                self.show_message(text::lines(&reply).swap_remove(0));
                self.show_notices(&run.notices);
                self.restore_breakpoints();
            }
            Reply::Edit(editor) => self.pending_editor = Some(editor),
            Reply::HelpOn(_) => self.open_panel(Panel::text("Help", text::lines(&reply))),
            Reply::Screen(ScreenCommand::Theme(name)) => self.switch_theme(&name),
            Reply::Screen(ScreenCommand::Hide(name)) => self.set_visibility(&name, false),
            Reply::Screen(ScreenCommand::Show(Some(name))) => self.set_visibility(&name, true),
            Reply::Screen(ScreenCommand::Show(None)) => self.restore_panes(),
            Reply::Screen(ScreenCommand::Play) => self.is_playing = !self.is_playing,
            Reply::Quit => self.should_quit = true,
            Reply::BreakpointSet(_)
            | Reply::WatchSet(_)
            | Reply::Deleted { .. }
            | Reply::Switched { .. } => {
                self.present_as_text("Reply", &reply);
                self.after_breakpoint_change();
            }
            Reply::FrameSelected(_) => {
                self.present_as_text("Reply", &reply);
                self.follow_frame();
            }
            Reply::Backtrace(_) => self.present_as_text("Backtrace", &reply),
            Reply::Breakpoints { .. } => self.present_as_text("Breakpoints", &reply),
            Reply::State(_) => self.present_as_text("State", &reply),
            Reply::Stats { .. } => self.present_as_text("Stats", &reply),
            Reply::Value(_)
            | Reply::NoValue(_)
            | Reply::Marks(_)
            | Reply::NotesDeleted(_)
            | Reply::Saved { .. }
            | Reply::Exported { .. } => {
                self.present_as_text("Reply", &reply);
            }
        }
    }

    /// Shows a run that has taken the old one's place, and is already at `stop`.
    fn enter(&mut self, run: &NewRun, stop: Stop, host: &mut dyn Host) {
        if self.console.path.is_none() {
            self.breakpoint_file = None;
        }
        self.after_start();
        self.after_motion(stop, host);
        self.show_notices(&run.notices);
    }

    /// The Note pane shows a note of this step already.
    fn present_notes(&mut self, notes: &[NumberedNote], reply: &Reply) {
        match notes {
            [] => self.present_as_text("Notes", reply),
            [only] if only.note.step == self.debugger().step() => {}
            _ => self.open_panel(Panel::notes(notes, text::lines(reply))),
        }
    }

    /// A short reply goes in the footer, and a longer one in a panel with this title.
    fn present_as_text(&mut self, title: &str, reply: &Reply) {
        let lines = text::lines(reply);
        let width = usize::from(self.layout.footer.width).max(MIN_MESSAGE_WIDTH);
        match &lines[..] {
            [line] if line.chars().count() < width => self.show_message(line),
            _ => self.open_panel(Panel::text(title, lines)),
        }
    }

    fn present_error(&mut self, error: &Error) {
        self.show_error(error.message());

        let rendered = error.render(Paint::Plain);
        let lines: Vec<String> = rendered.lines().map(str::to_owned).collect();
        if lines.len() > 1 || error.message().len() > MAX_FOOTER_ERROR_BYTES {
            self.open_panel(Panel::text("Error", lines));
        }
    }

    fn present_reload_error(&mut self, error: &Error) {
        self.present_error(error);
        self.show_error(format!(
            "not reloaded, so the old run goes on: {}",
            error.message()
        ));

        self.reload_errors.clear();
        for (line, message) in error.by_line(&self.debugger().program.source) {
            self.reload_errors.push(ReloadError { line, message });
        }
    }

    fn switch_theme(&mut self, name: &str) {
        if !self.appearance.has_colour {
            self.show_error("colour is off; `--color always` turns it on");
            return;
        }
        match Theme::load(name) {
            Ok(theme) => self.appearance.theme = theme,
            Err(error) => self.present_error(&error),
        }
    }
}
