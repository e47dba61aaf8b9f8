//! Some steps of a run as a table, one state to a row, as section 3.4 of Castagna, Duboc, Lanvin
//! and Siek sets out its example.

use std::ops::RangeInclusive;

use super::timeline::WithoutInput;
use super::{DebugError, Debugger, Interruption};
use crate::machines::account::Scene;
use crate::machines::{PaneRole, Rule};
use crate::program::{Describer, Host, Progress};

pub struct StepTable {
    /// The titles of the machine's components.
    pub columns: Vec<&'static str>,
    pub rows: Vec<StepRow>,
}

pub struct StepRow {
    pub step: u64,
    /// The rule that led to this state. Step 0 has none.
    pub rule: Option<&'static Rule>,
    /// One for each column.
    pub cells: Vec<String>,
}

impl Debugger {
    /// The states of `steps`, as far as the run has them. The cursor does not move.
    pub fn step_table(
        &self,
        steps: RangeInclusive<u64>,
        host: &mut dyn Host,
    ) -> Result<StepTable, DebugError> {
        let (first, last) = steps.into_inner();
        let mut timeline = self.timeline.fork();
        let reached = timeline.jump(first.saturating_sub(1), &mut WithoutInput(host));
        if reached == Err(Interruption::Interrupted) {
            return Err(DebugError::Interrupted);
        }

        let mut rows = Vec::new();
        let mut rule = None;
        loop {
            let step = timeline.step();
            if step >= first {
                let describer = Describer {
                    program: &self.program,
                    machine: &*timeline.machine,
                };
                let cells = self.cells_of(&describer.scene());
                rows.push(StepRow { step, rule, cells });
            }
            if step >= last || timeline.is_at_end() {
                break;
            }
            let goal = Some(last);
            if !host.proceed(Progress { step, goal }) {
                return Err(DebugError::Interrupted);
            }
            match timeline.take_step() {
                Ok(taken) => rule = Some(taken),
                Err(_) => break,
            }
        }
        if rows.is_empty() {
            let last = timeline.step();
            return Err(DebugError::NoSuchStep { first, last });
        }

        let machine = self.program.machine_kind;
        let code = self.lists_code().then_some(machine.code_title);
        let panes = machine.panes.iter().map(|pane| pane.title);
        Ok(StepTable {
            columns: code.into_iter().chain(panes).collect(),
            rows,
        })
    }

    /// Where the state is a term, that is the code too.
    fn lists_code(&self) -> bool {
        self.program
            .machine_kind
            .pane_with(PaneRole::Text)
            .is_none()
    }

    fn cells_of(&self, scene: &Scene) -> Vec<String> {
        let mut cells = Vec::new();
        if self.lists_code() {
            cells.push(scene.code.below(0, "; "));
        }
        for (pane, listing) in self.program.machine_kind.panes.iter().zip(&scene.panes) {
            cells.push(match pane.role {
                PaneRole::Environment => listing.braced(),
                _ => listing.below(0, " . "),
            });
        }
        cells
    }
}
