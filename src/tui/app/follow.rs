//! Keeping the screen in line with the debugger: after a new run starts, after a motion, and after
//! a change to the breakpoints.

use super::App;
use super::suspects::Search;
use crate::console::text;
use crate::debugger::{Notice, Stop, StopReason};
use crate::program::{Host, Unattended};
use crate::tui::cast_rows::CastRow;
use crate::tui::code_rows;
use crate::tui::file_monitor::FileMonitor;
use crate::tui::highlight::Highlighter;
use crate::tui::inlay_hints::InlayHints;
use crate::tui::pane::{PaneId, Side};
use crate::tui::panel::{Awaits, Panel};
use crate::tui::prompt::{Prompt, Purpose};
use crate::tui::saved_breakpoints::BreakpointFile;

/// A failure is traced back unasked if the run has no more steps than this.
const MAX_STEPS_EXPLAINED_UNASKED: u64 = 100_000;

impl App {
    /// Sets the screen up for a new run.
    pub(super) fn after_start(&mut self) {
        let debugger = &mut self.console.debugger;
        debugger.look_ahead();
        debugger.find_breakpoint_steps();
        self.derivation = debugger.program.derivation();
        self.inlay_hints = InlayHints::of(&debugger.program);
        self.highlighter = Highlighter::new(debugger.program.symbols.language);

        self.viewports.retain(|pane, _| *pane == PaneId::Source);
        self.focus = PaneId::Source;
        self.panel = None;
        self.is_playing = false;
        self.search = Search::default();
        self.reload_errors.clear();
        self.file_monitor = FileMonitor::default();
        self.remarks = text::status(&self.debugger().stop_reason)
            .into_iter()
            .collect();
        self.watches = self.console.debugger.watch_values(&mut Unattended);
        self.after_versus_change();
    }

    pub(super) fn after_versus_change(&mut self) {
        self.viewports
            .retain(|pane, _| pane.side() != Some(Side::Second));
        if let Some(versus) = &mut self.console.versus {
            versus.debugger.look_ahead();
        }
        if self.focus.side() == Some(Side::Second) {
            self.focus = PaneId::Source;
        }
        self.layout.start_anew();
        self.follow_step();
    }

    /// Shows the console's place as a motion would, but asks nothing and traces nothing back.
    pub fn show_where_it_is(&mut self, host: &mut dyn Host) {
        self.remarks = text::remarks(&self.console.debugger.stop(host));
        if self.debugger().stop_reason.is_failure() {
            self.open_panel(Panel::untraced_failure(&self.debugger().failure()));
        }
    }

    /// Shows where a motion has stopped, and asks for input or explains a failure if that is why.
    pub fn after_motion(&mut self, stop: Stop, host: &mut dyn Host) {
        if let Some(panel) = &self.panel
            && !panel.survives_motion
        {
            self.close_panel();
        }
        self.follow_step();
        let logged = text::log_lines(&stop);
        if !logged.is_empty() {
            self.open_panel(Panel::log(logged));
        }
        self.remarks = text::remarks(&stop);
        self.watches = stop.watches;
        // The motion may have used up a `tbreak`.
        self.remember_breakpoints();

        let debugger = self.debugger();
        if debugger.stop_reason == StopReason::NeedsInput {
            self.prompt = Some(Prompt::new(Purpose::Input));
        } else if debugger.stop_reason.is_failure() && self.explains_failures() {
            self.show_failure(host);
        }
    }

    /// A second run and a note have their own account of a failure, and a panel would crowd it out.
    fn explains_failures(&self) -> bool {
        let debugger = self.debugger();
        self.console.versus.is_none()
            && !debugger
                .notes
                .iter()
                .any(|note| note.step == debugger.step())
    }

    fn show_failure(&mut self, host: &mut dyn Host) {
        let findings = self.debugger().failure();
        if findings.is_empty() {
            return;
        }

        // With the focus on a machine's pane, `explain` would take its selected row instead.
        self.focus = PaneId::Source;
        if self.debugger().step() <= MAX_STEPS_EXPLAINED_UNASKED {
            self.explain(host);
        } else {
            self.open_panel(Panel::untraced_failure(&findings));
        }
        if let Some(panel) = &mut self.panel
            && panel.awaits == Awaits::Suspect
        {
            panel.awaits = Awaits::SuspectToSelect;
        }
    }

    /// Brings every pane to the current step.
    pub(super) fn follow_step(&mut self) {
        self.account = self.debugger().account();
        for side in self.sides() {
            self.cast_rows[side as usize] = CastRow::all(self.debugger_on(side));
            for index in 0..self.debugger_on(side).program.machine_kind.panes.len() {
                let pane = self.pane(PaneId::Machine(side, index));
                let viewport = self.viewport(pane.id);
                viewport.top = 0;
                if pane.is_prose() {
                    viewport.select(0);
                }
            }
            let rows = self.cast_rows(side);
            let latest = rows.iter().rposition(|row| row.is_summary).unwrap_or(0)..rows.len();
            self.viewport(PaneId::Casts(side))
                .select_with(latest.start, latest);
            self.viewport(PaneId::Output(side)).select_last();
        }
        self.viewport(PaneId::Note).top = 0;
        self.viewport(PaneId::Rule).top = 0;
        self.follow_frame();
    }

    /// Brings the source, the code and the watches to the selected frame.
    pub fn follow_frame(&mut self) {
        let debugger = self.debugger();
        let lines = self.essential_source_rows();
        let code_row = code_rows::row_of(&debugger.program.assembly, debugger.address());
        self.marked = None;
        self.viewport(PaneId::Source)
            .select_with(lines.start, lines);
        self.viewport(PaneId::Code).select(code_row);
        if let Some(inference) = self.current_inference() {
            self.viewport(PaneId::Derivation).select(inference);
        }
    }

    /// Sets the breakpoints that were saved for the program's file, and saves each later change.
    pub fn restore_breakpoints(&mut self) {
        let notices = std::mem::take(&mut self.console.notices);
        self.show_notices(&notices);
        let Some(path) = &self.console.path else {
            return;
        };
        let file = match BreakpointFile::open(path) {
            Ok(file) => file,
            Err(error) => {
                self.show_error(error.to_string());
                return;
            }
        };

        let notices = file.restore(&mut self.console.debugger);
        self.show_notices(&notices);
        self.breakpoint_file = Some(file);
        self.after_breakpoint_change();
    }

    pub(super) fn after_breakpoint_change(&mut self) {
        let debugger = &mut self.console.debugger;
        debugger.find_breakpoint_steps();
        self.watches = debugger.watch_values(&mut Unattended);
        self.remember_breakpoints();
    }

    pub(super) fn show_notices(&mut self, notices: &[Notice]) {
        if !notices.is_empty() {
            let lines = notices.iter().map(text::notice).collect();
            self.open_panel(Panel::text("Carried over", lines));
        }
    }

    pub(super) fn remember_breakpoints(&mut self) {
        let debugger = &self.console.debugger;

        if let Some(file) = &mut self.breakpoint_file
            && let Err(error) = file.save(debugger)
        {
            self.show_error(error.to_string());
        }
    }
}
