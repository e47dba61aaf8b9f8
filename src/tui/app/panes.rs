//! Which panes are shown: those of the preset, less and plus those that the user hides and shows.

use ratatui::layout::Rect;

use super::App;
use crate::debugger::UnknownName;
use crate::tui::layout::Request;
use crate::tui::pane::{Pane, PaneId, Side};

impl App {
    pub fn pane(&self, id: PaneId) -> Pane {
        let debugger = self.debugger_on(id.side().unwrap_or(Side::First));
        Pane::new(id, debugger.program.machine_kind)
    }

    /// Every pane that has anything to show in this run, in the order in which Tab visits them.
    fn available_panes(&self) -> Vec<Pane> {
        let sides = self.sides();
        let prints = |&side: &Side| {
            !self
                .debugger_on(side)
                .timeline
                .io_log
                .borrow()
                .output
                .is_empty()
        };

        let mut ids = vec![PaneId::Source, PaneId::Code];
        for &side in &sides {
            let machine = self.debugger_on(side).program.machine_kind;
            ids.extend((sides.len() > 1).then_some(PaneId::Run(side)));
            ids.extend((0..machine.panes.len()).map(|index| PaneId::Machine(side, index)));
            if side == Side::First {
                ids.extend(self.derivation.is_some().then_some(PaneId::Derivation));
            }
            ids.push(PaneId::Casts(side));
            if side == Side::First {
                ids.extend((!self.watches.is_empty()).then_some(PaneId::Watches));
            }
            ids.extend(sides.iter().any(prints).then_some(PaneId::Output(side)));
            ids.push(PaneId::Space(side));
        }
        ids.push(PaneId::Rule);
        ids.extend((!self.debugger().notes.is_empty()).then_some(PaneId::Note));
        ids.extend(self.panel.is_some().then_some(PaneId::Panel));
        ids.into_iter().map(|id| self.pane(id)).collect()
    }

    /// Those that are to be shown, whether or not there is room for all.
    pub fn shown_panes(&self) -> Vec<Pane> {
        let mut panes = self.available_panes();
        panes.retain(|pane| {
            let machine = self
                .debugger_on(pane.id.side().unwrap_or(Side::First))
                .program
                .machine_kind;
            let by_preset = pane.is_in(self.console.layout, machine);
            self.visibility.get(pane.name).copied().unwrap_or(by_preset)
        });
        if panes.iter().all(|pane| pane.id == PaneId::Panel) {
            panes.insert(0, self.pane(PaneId::Source));
        }
        panes
    }

    pub fn layout_request(&self, screen: Rect) -> Request {
        let shown = self.visibility.iter().filter(|(_, is_shown)| **is_shown);
        let mut kept: Vec<&str> = shown.map(|(&name, _)| name).collect();
        kept.push(self.pane(self.focus).name);
        Request {
            screen,
            panes: self.shown_panes(),
            kept,
            focus: self.focus,
            is_zoomed: self.is_zoomed || self.panel_fills_screen(),
        }
    }

    /// Moves the focus off a pane that has gone.
    pub fn keep_focus_on_a_pane(&mut self) {
        let panes = self.shown_panes();
        if !panes.iter().any(|pane| pane.id == self.focus) {
            self.focus = panes[0].id;
        }
    }

    pub fn pane_names(&self) -> Vec<String> {
        let panes = self.available_panes().into_iter();
        let named = panes.filter(|pane| pane.id != PaneId::Panel);
        named.map(|pane| pane.name.to_lowercase()).collect()
    }

    /// Hides or shows the panes of this name, in any letter case.
    pub fn set_visibility(&mut self, name: &str, is_shown: bool) {
        let mut panes = self.available_panes().into_iter();
        let is_named =
            |pane: &Pane| pane.id != PaneId::Panel && pane.name.eq_ignore_ascii_case(name);
        let Some(pane) = panes.find(is_named) else {
            let names = self.pane_names();
            let unknown = UnknownName::new("pane", name, names.iter().map(String::as_str));
            return self.show_error(unknown.to_string());
        };
        self.visibility.insert(pane.name, is_shown);
        self.keep_focus_on_a_pane();
    }

    /// Goes back to the panes and the sizes of the preset.
    pub fn restore_panes(&mut self) {
        self.visibility.clear();
        self.layout.forget_shifts();
    }
}
