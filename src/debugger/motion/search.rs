//! Searching the run for the nearest moment at which a motion is to stop.
//!
//! The machine tests cheap conditions as it runs, and stops wherever one may matter. Each such stop
//! is a *candidate*, which is then judged exactly: against the motion's own destination, and against
//! the breakpoints. A search backwards runs ever longer stretches before the cursor forwards, and
//! takes the last moment in the first stretch that has one. So both directions judge alike.
//!
//! A *side run* is a second run of the program, which a watch or a `cast:` breakpoint needs to see
//! what the debugger's own does not keep. A moment is a step, or the *passing* phase within one, in
//! which a machine with large steps evaluates a whole body such as `x` and returns it.

use std::rc::Rc;

use super::destination::Destination;
use crate::debugger::breakpoints::{Hits, LogEntry, Occasion};
use crate::debugger::evaluate::Context;
use crate::debugger::stack::Stack;
use crate::debugger::watches::{Wanted, WatchChange, WatchScan};
use crate::debugger::{Debugger, Interruption, Moment, Phase};
use crate::machines::{HalfStep, StepEffects, Stops};
use crate::program::{Host, Unattended};

/// The length of the first stretch that is searched backwards, or that side runs go ahead by.
const FIRST_STRETCH: u64 = 256;
const BACKWARD_GROWTH: u64 = 32;
const FORWARD_GROWTH: u64 = 4;

/// Whether a search stops at breakpoints and watches.
#[derive(Clone, Copy, PartialEq)]
pub enum Breaks {
    Obeyed,
    Passed,
}

/// Why a search has stopped. If nothing is set, it has come to an end of the run.
#[derive(Default)]
pub struct Found {
    pub is_destination: bool,
    pub hits: Hits,
    pub changes: Vec<WatchChange>,
}

impl Found {
    /// Whether a breakpoint or a watch stops the run here.
    pub fn is_break(&self) -> bool {
        self.hits.reason.is_some() || !self.changes.is_empty()
    }

    fn stops(&self) -> bool {
        self.is_destination || self.is_break()
    }
}

/// One search's fixed parts.
#[derive(Clone)]
struct Search<'a> {
    destination: &'a Destination,
    breaks: Breaks,
    /// Where the machine finds candidates.
    stops: Stops,
}

impl Debugger {
    fn prepare<'a>(
        &mut self,
        destination: &'a Destination,
        breaks: Breaks,
        host: &mut dyn Host,
    ) -> Result<Search<'a>, Interruption> {
        let mut stops = destination.stops();
        if breaks == Breaks::Obeyed {
            self.count_hits(host)?;
            stops.conditions = Rc::new(self.breakpoints.conditions());
        }
        Ok(Search {
            destination,
            breaks,
            stops,
        })
    }

    /// Runs to the next candidate up to step `until`, and gives the effects of its step.
    fn next_candidate(
        &mut self,
        until: u64,
        search: &Search,
        host: &mut dyn Host,
    ) -> Result<Option<StepEffects>, Interruption> {
        let cast_uses = match search.breaks {
            Breaks::Obeyed => self.breakpoints.cast_uses(),
            Breaks::Passed => Vec::new(),
        };
        if cast_uses.is_empty() {
            return self.timeline.advance(until, &search.stops, host);
        }
        let step = self.step();
        if step >= until || self.timeline.is_at_end() {
            return Ok(None);
        }
        // The side runs must not go far past another breakpoint, since they are slow.
        let mut limit = until.min(step + FIRST_STRETCH);
        for uses in &cast_uses {
            limit = loop {
                match uses.borrow_mut().next_stop(step, limit, host) {
                    Err(Interruption::NeedsInput) => self.timeline.read_input(host)?,
                    result => break result?,
                }
            };
        }
        let effects = self.timeline.advance(limit, &search.stops, host)?;
        Ok(Some(effects.unwrap_or(StepEffects::UNREMARKABLE)))
    }

    /// The moments of the machine's step at which a search can stop.
    fn moments(&self) -> impl Iterator<Item = Moment> + use<> {
        let step = self.step();
        let passing = self.stack().has_passing().then_some(Phase::Passing);
        let phases = passing.into_iter().chain([Phase::Rest]);
        phases.map(move |phase| Moment { step, phase })
    }

    /// Judges a moment of the machine's step, watches apart.
    fn judge(
        &mut self,
        moment: Moment,
        effects: StepEffects,
        search: &Search,
        host: &mut dyn Host,
    ) -> Result<Found, Interruption> {
        let machine = &mut *self.timeline.machine;
        let phase = moment.phase;
        let map = self.program.source_map();
        let stack = Stack {
            machine,
            map,
            phase,
        };
        let occasion = Occasion::at(stack, moment, effects);
        let frame = stack.innermost();

        let mut found = Found {
            is_destination: search
                .destination
                .is_reached(&occasion, frame, &self.program),
            ..Found::default()
        };
        if search.breaks == Breaks::Obeyed {
            let mut evaluate = |text: &str| {
                let context = Context {
                    machine,
                    phase,
                    frame,
                };
                self.evaluator.evaluate(text, context, host)
            };
            found.hits = self.breakpoints.hits(&occasion, &mut evaluate)?;
            found.is_destination |= found.hits.is_destination;
        }
        Ok(found)
    }

    /// Moves the cursor forwards to the next stop, or to the end.
    pub(super) fn search_forwards(
        &mut self,
        destination: &Destination,
        breaks: Breaks,
        host: &mut dyn Host,
    ) -> Result<Found, Interruption> {
        let search = self.prepare(destination, breaks, host)?;
        let has_watches = breaks == Breaks::Obeyed && self.has_enabled_watch();
        if self.phase == Phase::Passing {
            self.phase = Phase::Rest;
            let mut found = self.visit(self.moment(), self.last_effects, &search, host)?;
            if has_watches {
                found.changes = self.changes_by(self.last_effects, host)?;
            }
            if found.stops() {
                return Ok(found);
            }
        }

        // Leading costs one run and following costs two, but a write costs less when following.
        let mut stretch = FIRST_STRETCH;
        while !self.timeline.is_at_end() {
            let mut found = if has_watches {
                self.lead_watches(&search, host)?
            } else {
                self.first_stop(u64::MAX, &search, host)?
            };
            if has_watches && !found.stops() {
                found = self.follow_watches(stretch, &search, host)?;
                stretch = stretch.saturating_mul(FORWARD_GROWTH);
            }
            if found.stops() {
                return Ok(found);
            }
        }
        self.phase = Phase::Ended;
        Ok(Found::default())
    }

    /// Moves the cursor to the first stop, or to the first write to a cell that a watch depends on,
    /// and leaves the watches' own runs behind. It stays put if a watch waits for something else.
    fn lead_watches(
        &mut self,
        search: &Search,
        host: &mut dyn Host,
    ) -> Result<Found, Interruption> {
        let Some(cells) = self.watched_cells(host)? else {
            return Ok(Found::default());
        };
        let mut search = search.clone();
        Rc::make_mut(&mut search.stops.conditions).cells = cells;
        let cells = &search.stops.conditions.cells;

        let start = self.step();
        loop {
            let candidate = self.next_candidate(u64::MAX, &search, host);
            let is_write =
                |effects: &StepEffects| effects.changed.is_some_and(|cell| cells.contains(cell));
            let has_written = matches!(&candidate, Ok(Some(effects)) if is_write(effects));
            // An interruption can hide what the last step did.
            let is_last_step_excluded = has_written || candidate.is_err();
            let last_unwritten = self.step().saturating_sub(is_last_step_excluded.into());
            self.note_unwritten(start, last_unwritten);
            let Some(effects) = candidate? else {
                return Ok(Found::default());
            };

            let mut found = self.stop_in_step(effects, &search, host)?;
            if has_written && self.phase == Phase::Rest {
                found.changes = self.changes_by(effects, host)?;
            }
            if has_written || found.stops() {
                return Ok(found);
            }
        }
    }

    /// Lets the watches' own runs go ahead by `stretch` steps, and then moves the cursor to the first
    /// stop or change among those steps, or else to the last of them.
    fn follow_watches(
        &mut self,
        stretch: u64,
        search: &Search,
        host: &mut dyn Host,
    ) -> Result<Found, Interruption> {
        if self.timeline.is_at_end() {
            return Ok(Found::default());
        }
        let start = self.step();
        let until = start.saturating_add(stretch);
        let watches = self.scan_watches(start, until, Wanted::First, host)?;
        if watches.needs_input_after == Some(start) {
            self.timeline.read_input(host)?;
            return Ok(Found::default());
        }

        let limits = [watches.step, watches.needs_input_after];
        let until = limits.into_iter().flatten().fold(until, u64::min);
        let mut found = self.first_stop(until, search, host)?;
        if watches.step == Some(self.step()) && self.phase == Phase::Rest {
            found.changes = watches.changes;
        }
        Ok(found)
    }

    /// Moves the cursor to the first stop up to step `until`, or else to that step.
    fn first_stop(
        &mut self,
        until: u64,
        search: &Search,
        host: &mut dyn Host,
    ) -> Result<Found, Interruption> {
        while let Some(effects) = self.next_candidate(until, search, host)? {
            let found = self.stop_in_step(effects, search, host)?;
            if found.stops() {
                return Ok(found);
            }
        }
        Ok(Found::default())
    }

    /// Puts the cursor on the first stop among the moments of the machine's step, if there is one.
    fn stop_in_step(
        &mut self,
        effects: StepEffects,
        search: &Search,
        host: &mut dyn Host,
    ) -> Result<Found, Interruption> {
        for moment in self.moments() {
            let found = self.visit(moment, effects, search, host)?;
            if found.stops() {
                self.phase = moment.phase;
                self.last_effects = effects;
                return Ok(found);
            }
        }
        Ok(Found::default())
    }

    /// Judges a moment that the motion passes or stops at, and keeps what is logged there.
    fn visit(
        &mut self,
        moment: Moment,
        effects: StepEffects,
        search: &Search,
        host: &mut dyn Host,
    ) -> Result<Found, Interruption> {
        let mut found = self.judge(moment, effects, search, host)?;
        for entry in found.hits.logged.drain(..) {
            self.report.log.push(entry);
        }
        Ok(found)
    }

    /// Moves the cursor backwards to the last stop, or to the start. If it is interrupted, the cursor
    /// is left anywhere.
    pub(super) fn search_backwards(
        &mut self,
        destination: &Destination,
        breaks: Breaks,
        host: &mut dyn Host,
    ) -> Result<Found, Interruption> {
        let search = self.prepare(destination, breaks, host)?;
        let cursor = self.moment();
        let has_watches = breaks == Breaks::Obeyed && self.has_enabled_watch();
        let has_cast_uses = breaks == Breaks::Obeyed && !self.breakpoints.cast_uses().is_empty();
        let has_candidates = search.stops.any() || has_cast_uses;

        let mut last = cursor.step;
        let mut stretch = FIRST_STRETCH;
        while last > 0 && (has_candidates || has_watches) {
            let checkpoint = self.timeline.checkpoint_before(last - 1);
            let first = last.saturating_sub(stretch).max(checkpoint);
            let mut watches = WatchScan::default();
            if has_watches {
                let until = if Moment::after(last) < cursor {
                    last
                } else {
                    last - 1
                };
                watches = self.scan_watches(first, until, Wanted::Last, host)?;
            }
            // Without candidates, the user's run has nothing to look for in the stretch.
            let run_to = if has_candidates {
                self.timeline.jump(first, host)?;
                last
            } else {
                first
            };
            // Only a watch tells the end of the run from its last state.
            let before = cursor.min(Moment::after(cursor.step));
            if let Some((moment, found)) = self.last_stop(run_to, before, watches, &search, host)? {
                self.go_to_moment(moment, host)?;
                return Ok(found);
            }
            last = first;
            stretch = stretch.saturating_mul(BACKWARD_GROWTH);
        }
        self.go_to_moment(Moment::START, host)?;
        Ok(Found::default())
    }

    /// Runs to step `last`, and gives the last stop on the way that is before `cursor`. What is
    /// logged from that stop on is kept, latest first.
    fn last_stop(
        &mut self,
        last: u64,
        cursor: Moment,
        watches: WatchScan,
        search: &Search,
        host: &mut dyn Host,
    ) -> Result<Option<(Moment, Found)>, Interruption> {
        let mut best: Option<(Moment, Found)> = None;
        let mut logged: Vec<LogEntry> = Vec::new();
        while let Some(effects) = self.next_candidate(last, search, host)? {
            for moment in self.moments().filter(|&moment| moment < cursor) {
                let mut found = self.judge(moment, effects, search, host)?;
                logged.append(&mut found.hits.logged);
                if found.stops() {
                    best = Some((moment, found));
                }
            }
        }
        if let Some(change) = watches.step.map(Moment::after) {
            best = best.filter(|(moment, _)| *moment >= change);
            let (moment, found) = best.get_or_insert((change, Found::default()));
            if *moment == change {
                found.changes = watches.changes;
            }
        }
        let from = best.as_ref().map(|(moment, _)| *moment);
        for entry in logged.into_iter().rev() {
            if Some(entry.moment) >= from {
                self.report.log.push(entry);
            }
        }
        Ok(best)
    }

    /// Counts the hits of the breakpoints with `after`, up to the cursor.
    fn count_hits(&mut self, host: &mut dyn Host) -> Result<(), Interruption> {
        let cursor = self.moment();
        let uncounted = self.breakpoints.uncounted_from();
        let Some(from) = uncounted.filter(|&from| from < cursor.half_step()) else {
            return Ok(());
        };
        let counted = self.count_hits_between(from, cursor, host);
        self.timeline.jump(cursor.step, &mut Unattended)?;
        counted
    }

    fn count_hits_between(
        &mut self,
        from: HalfStep,
        to: Moment,
        host: &mut dyn Host,
    ) -> Result<(), Interruption> {
        let search = Search {
            destination: &Destination::Nowhere,
            breaks: Breaks::Obeyed,
            stops: Stops::on(self.breakpoints.conditions()),
        };
        // The rest of the first step may be still to count. No hit is counted twice.
        self.timeline.jump(from.steps_taken(), host)?;
        while self.breakpoints.uncounted_from().is_some()
            && let Some(effects) = self.next_candidate(to.step, &search, host)?
        {
            for moment in self.moments().filter(|&moment| moment <= to) {
                self.judge(moment, effects, &search, host)?;
            }
        }
        self.breakpoints.counted_to(to);
        Ok(())
    }
}
