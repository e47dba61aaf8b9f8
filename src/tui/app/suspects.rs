//! The best suspect of a failure, which is looked for unasked and shown once it is ready.

use std::task::Poll;

use super::App;
use crate::debugger::StopReason;
use crate::suspects::{Investigation, Suspect};
use crate::tui::pane::PaneId;
use crate::tui::panel::Awaits;

/// The search for the suspects of this run's failure.
#[derive(Default)]
pub enum Search {
    #[default]
    NotStarted,
    UnderWay(Investigation),
    Over,
}

impl App {
    pub fn best_suspect(&self) -> Option<&Suspect> {
        self.console.suspects.as_ref()?.first()
    }

    pub fn is_investigating(&self) -> bool {
        matches!(self.search, Search::UnderWay(_))
    }

    /// Starts the search at a failure, and takes its answer when that has come. It never waits. Gives
    /// whether the screen has changed.
    pub fn attend_to_suspects(&mut self) -> bool {
        if self.console.suspects.is_some() {
            self.search = Search::Over;
            return self.add_suspect_to_panel();
        }
        match &self.search {
            Search::NotStarted => {
                let debugger = self.debugger();
                if matches!(
                    debugger.stop_reason,
                    StopReason::FailedCast { .. } | StopReason::RuntimeError { .. }
                ) {
                    self.search = Search::UnderWay(Investigation::start(debugger));
                }
                false
            }
            Search::UnderWay(investigation) => {
                let Poll::Ready(suspects) = investigation.poll() else {
                    return false;
                };
                self.search = Search::Over;
                self.console.suspects = suspects.map(Into::into);
                self.add_suspect_to_panel();
                true
            }
            Search::Over => false,
        }
    }

    /// Puts the best suspect at the top of the panel, if that awaits it, and gives whether it did. A
    /// selection that the user has moved stays on its line.
    fn add_suspect_to_panel(&mut self) -> bool {
        let selected = self.viewport(PaneId::Panel).selected;
        let suspect = self.console.suspects.as_ref().and_then(|all| all.first());
        let awaiting = self
            .panel
            .as_mut()
            .filter(|panel| panel.awaits != Awaits::Nothing);
        let Some((panel, suspect)) = awaiting.zip(suspect) else {
            return false;
        };

        let selects_it =
            panel.awaits == Awaits::SuspectToSelect && selected == panel.first_selected;
        let span = suspect.span;
        panel.lead_with(suspect.finding());
        if selects_it {
            self.viewport(PaneId::Panel).select(0);
            self.mark(Some(span));
        } else {
            self.viewport(PaneId::Panel).selected += 1;
        }
        true
    }
}
