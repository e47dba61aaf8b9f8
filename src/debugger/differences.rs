//! Which rows of a pane a second run has otherwise.

use super::{Debugger, PaneRow, Unfolded};
use crate::machines::{Frame, PaneRole};
use crate::runtime::Place;

/// How many variables of the other run's environment are looked through.
const MAX_VARIABLES: usize = 128;

impl Debugger {
    /// For each of `rows`, which are of this run's pane number `pane`, whether it differs from its
    /// counterpart in `other`. A variable's counterpart has its name. Stacks are compared from the
    /// top and dumps from the bottom, and only on the same machine, since each has its own.
    pub fn differing_rows(&self, pane: usize, rows: &[PaneRow], other: &Debugger) -> Vec<bool> {
        let kind = self.program.machine_kind;
        let role = kind.panes[pane].role;
        let differences: Box<dyn Fn(&PaneRow) -> bool> =
            match other.program.machine_kind.pane_with(role) {
                Some(index) if role == PaneRole::Environment && !rows.is_empty() => {
                    let (variables, _) = other.pane(index, &Unfolded::default(), 0..MAX_VARIABLES);
                    Box::new(move |row| {
                        let mut namesakes = variables
                            .iter()
                            .filter(|known| {
                                known.name == row.name
                                    && (!row.name.is_empty() || known.index == row.index)
                            })
                            .peekable();
                        namesakes.peek().is_some() && namesakes.all(|known| known.text != row.text)
                    })
                }
                _ if std::ptr::eq(kind, other.program.machine_kind) => Box::new(move |row| {
                    let counterpart = match (role, row.row.place) {
                        (PaneRole::Dump, Some(Place::Dump(index))) => {
                            let depth = other.timeline.machine.depths().dump;
                            depth.checked_sub(index as usize + 1)
                        }
                        (PaneRole::Dump, _) => return false,
                        _ => Some(row.path[0]),
                    };
                    counterpart
                        .and_then(|index| other.text_of_row(pane, index))
                        .as_ref()
                        != Some(&row.text)
                }),
                _ => Box::new(|_| false),
            };
        rows.iter()
            .map(|row| row.path.len() == 1 && differences(row))
            .collect()
    }

    fn text_of_row(&self, pane: usize, index: usize) -> Option<String> {
        let window = self
            .timeline
            .machine
            .window(pane, Frame::Current, index..index + 1);
        Some(self.describer().content(&window.rows.first()?.content))
    }
}
