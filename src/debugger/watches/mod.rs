//! Watches: expressions that are shown at every stop, and stop the run where their value changes.
//!
//! A watch's variables are fixed when it is set, and what they point to is followed anew. So
//! `watch !(!p)` keeps to that `p` after its call has returned, and moves on to another reference
//! when `p` is assigned. [`request`] is a watch as it is saved, [`watch`] fixes its variables, and
//! [`tracker`] finds its value and its changes.

mod request;
mod tracker;
mod watch;

pub use self::request::{Anchor, Owner, WatchRequest, WatchedVariable};
pub use self::tracker::{NoWatchValue, Wanted};
use self::watch::Surroundings;
pub use self::watch::Watch;
use super::evaluate::{Context, EvaluationError, NameScope};
use super::timeline::WithoutInput;
use super::{DebugError, Debugger, Interruption, Number};
use crate::check::VarId;
use crate::machines::{StepEffects, WatchedCells};
use crate::program::{Host, Unattended};

/// A watch, and its value at the cursor.
#[derive(Clone, Debug)]
pub struct WatchValue {
    pub number: Number,
    pub expression: String,
    pub enabled: bool,
    pub value: Result<String, NoWatchValue>,
    /// Whether its value can change, and so stop the run.
    pub stops: bool,
}

/// A change of a watch's value.
#[derive(Clone, Debug)]
pub struct WatchChange {
    pub number: Number,
    pub expression: String,
    pub old: Result<String, NoWatchValue>,
    pub new: Result<String, NoWatchValue>,
}

/// The first or the last step of a stretch at which any watch changes.
#[derive(Default)]
pub(super) struct WatchScan {
    pub step: Option<u64>,
    /// The watches that change there.
    pub changes: Vec<WatchChange>,
    /// Set if the stretch could be looked at only up to this step, after which the program reads.
    pub needs_input_after: Option<u64>,
}

impl Debugger {
    /// Sets a watch in the selected frame. A name that is not in scope there is waited for.
    pub fn watch(
        &mut self,
        expression: &str,
        host: &mut dyn Host,
    ) -> Result<WatchValue, DebugError> {
        self.evaluator.validate(expression)?;
        let variables = self.watched_variables(expression);
        let anchor = if variables
            .iter()
            .any(|known| known.owner == Owner::Undecided)
        {
            Anchor::FirstAfter(self.step())
        } else {
            Anchor::Frame {
                moment: self.moment(),
                number: self.selected_number(),
            }
        };
        let request = WatchRequest {
            expression: expression.to_owned(),
            enabled: true,
            variables,
            anchor,
        };
        let number = self.breakpoints.next_number();
        self.add_watch(number, request, host)
            .map_err(|_| DebugError::Interrupted)?;
        let newest = self.watches.len() - 1;
        Ok(self.watch_value(newest, host))
    }

    /// What the names in `text` stand for. Each that is out of reach in the selected frame is taken
    /// for the first top-level variable of that name, or else for a local one still to come.
    fn watched_variables(&self, text: &str) -> Vec<WatchedVariable> {
        let scope = NameScope::of(self.stack(), self.selected());
        let mut visible = scope.variables(&self.program.source_map().scopes);
        let mut undecided = Vec::new();
        let mut names_added = Vec::new();
        let used = loop {
            let error = match self.evaluator.check(text, &visible) {
                Ok(expression) => break expression.variables.clone(),
                Err(error) => error,
            };
            let binders = error
                .unreachable_name()
                .map(|name| request::binders_named(name, &self.program).collect::<Vec<_>>());
            let Some(binders) = binders else {
                // It is ill typed, so which variables it uses cannot be told. The error stays.
                break self.named_in(text, &visible);
            };
            let top_level = binders.iter().find(|binder| binder.is_top_level);
            let variable = top_level.unwrap_or(&binders[0]).variable;
            if names_added.contains(&variable) {
                break self.named_in(text, &visible);
            }
            if top_level.is_none() {
                undecided.push(variable);
            }
            names_added.push(variable);
            visible.push(variable);
        };

        let describe = |variable| {
            let mut described = WatchedVariable::describe(variable, &self.program);
            if undecided.contains(&variable) {
                described.owner = Owner::Undecided;
                described.earlier = 0;
            }
            described
        };
        used.into_iter().map(describe).collect()
    }

    /// Those of `visible` whose names occur in `text`.
    fn named_in(&self, text: &str, visible: &[VarId]) -> Vec<VarId> {
        let mut named = visible.to_vec();
        named.retain(|&variable| {
            text.contains(&*self.program.symbols.variables[variable].name.text())
        });
        named
    }

    /// If the request is anchored in a frame, that must be the selected one.
    fn add_watch(
        &mut self,
        number: Number,
        request: WatchRequest,
        host: &mut dyn Host,
    ) -> Result<(), Interruption> {
        let frame = self.selected();
        let around = &mut Surroundings {
            program: &self.program,
            evaluator: &mut self.evaluator,
            host,
        };
        let watch = if request.has_locals() && matches!(request.anchor, Anchor::Frame { .. }) {
            let context = Context {
                machine: &mut *self.timeline.machine,
                phase: self.phase,
                frame,
            };
            Watch::in_frame(number, request, context, around)?
        } else {
            Watch::waiting(number, request, &self.timeline, around)
        };
        self.watches.push(watch);
        Ok(())
    }

    /// Sets a watch that was saved with this very run. The cursor may be left anywhere.
    pub fn restore_watch(&mut self, mut request: WatchRequest) {
        let mut unattended = Unattended;
        let host = &mut WithoutInput(&mut unattended);
        if let Anchor::Frame { moment, number } = request.anchor
            && request.has_locals()
        {
            let has_arrived = self.go_to_moment(moment, host).is_ok() && self.step() == moment.step;
            if !has_arrived || self.select_frame(number).is_err() {
                request.anchor = Anchor::FirstAfter(0);
            }
        }
        let number = self.breakpoints.next_number();
        self.add_watch(number, request, host)
            .expect("nothing interrupts an unattended run over steps that it has taken");
    }

    /// Sets a watch that comes from another run. Gives why it makes no sense in this one, if so.
    pub(super) fn adopt_watch(
        &mut self,
        number: Number,
        mut request: WatchRequest,
    ) -> Option<EvaluationError> {
        request.anchor = Anchor::FirstAfter(0);
        let around = &mut Surroundings {
            program: &self.program,
            evaluator: &mut self.evaluator,
            host: &mut Unattended,
        };
        let watch = Watch::waiting(number, request, &self.timeline, around);
        let problem = watch.problem().cloned();
        self.watches.push(watch);
        problem
    }

    pub fn watch_requests(&self) -> Vec<WatchRequest> {
        let requests = self.watches.iter().map(|watch| watch.request.clone());
        requests.collect()
    }

    pub fn watch_values(&mut self, host: &mut dyn Host) -> Vec<WatchValue> {
        (0..self.watches.len())
            .map(|index| self.watch_value(index, host))
            .collect()
    }

    fn watch_value(&mut self, index: usize, host: &mut dyn Host) -> WatchValue {
        let step = self.step();
        let around = &mut Surroundings {
            program: &self.program,
            evaluator: &mut self.evaluator,
            host,
        };
        self.watches[index].value_at(step, around)
    }

    /// Whether the names of a watch stand, in the selected frame, for the values that it has fixed.
    /// For local ones that is known only where it was set.
    pub(super) fn has_variables_of_watch(&self, number: Number) -> bool {
        let Some(watch) = self.watches.iter().find(|watch| watch.number == number) else {
            return false;
        };
        let request = &watch.request;
        let here = Anchor::Frame {
            moment: self.moment(),
            number: self.selected_number(),
        };
        self.watched_variables(&request.expression) == request.variables
            && (!request.has_locals() || request.anchor == here)
    }

    pub(super) fn has_enabled_watch(&self) -> bool {
        self.watches.iter().any(|watch| watch.request.enabled)
    }

    /// The cells that must be written for any watch to change after the cursor. `None` if one can
    /// change in another way.
    pub(super) fn watched_cells(
        &mut self,
        host: &mut dyn Host,
    ) -> Result<Option<WatchedCells>, Interruption> {
        let step = self.step();
        let mut all = WatchedCells::default();
        for watch in enabled(&mut self.watches) {
            let Some(cells) = watch.cells_at(step, host)? else {
                return Ok(None);
            };
            all.include(&cells);
        }
        Ok(Some(all))
    }

    /// Notes that no step after `after`, up to and including `until`, changes one of the
    /// [`Debugger::watched_cells`] of step `after`.
    pub(super) fn note_unwritten(&mut self, after: u64, until: u64) {
        for watch in enabled(&mut self.watches) {
            watch.note_unwritten(after, until);
        }
    }

    /// The changes of watches that the cursor's step has made, by way of `effects`.
    pub(super) fn changes_by(
        &mut self,
        effects: StepEffects,
        host: &mut dyn Host,
    ) -> Result<Vec<WatchChange>, Interruption> {
        if effects.changed.is_none() {
            return Ok(Vec::new());
        }
        let step = self.step();
        let scan = self.scan_watches(step - 1, step, Wanted::First, host)?;
        Ok(scan.changes)
    }

    /// Looks at the steps after `after`, up to and including `until`. The cursor does not move.
    pub(super) fn scan_watches(
        &mut self,
        after: u64,
        mut until: u64,
        wanted: Wanted,
        host: &mut dyn Host,
    ) -> Result<WatchScan, Interruption> {
        let around = &mut Surroundings {
            program: &self.program,
            evaluator: &mut self.evaluator,
            host,
        };
        let mut found = WatchScan::default();
        for watch in enabled(&mut self.watches) {
            let scan = watch.scan(after, until, wanted, around)?;
            if let Some(step) = scan.needs_input_after {
                found.needs_input_after = Some(step);
            }
            let Some(change) = scan.change else { continue };
            if wanted == Wanted::First {
                until = change.step;
            } else if found.step > Some(change.step) {
                continue;
            }
            if found.step != Some(change.step) {
                found.step = Some(change.step);
                found.changes.clear();
            }
            found.changes.push(WatchChange {
                number: watch.number,
                expression: watch.request.expression.clone(),
                old: change.old,
                new: change.new,
            });
        }
        Ok(found)
    }
}

fn enabled(watches: &mut [Watch]) -> impl Iterator<Item = &mut Watch> {
    watches.iter_mut().filter(|watch| watch.request.enabled)
}
