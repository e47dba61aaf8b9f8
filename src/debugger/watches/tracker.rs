//! Following one watch through a run, once its variables are fixed.
//!
//! The tracker has a run of its own, in which the values of the watch's local variables are pinned,
//! so that they outlive their scope without keeping anything alive in the user's run. The value of
//! the expression can change only when a cell that it read is written. So the run goes at full speed
//! to such a write, and the expression is then evaluated again, which also gives the next cells to
//! wait for.
//!
//! A cell has the same id in every run. So the user's run can look out for those writes as well, and
//! where it has met none, the tracker knows the value without running at all.

use std::ops::RangeInclusive;
use std::rc::Rc;

use crate::check::VarId;
use crate::debugger::evaluate::{Evaluated, EvaluationError, Expression, Found, Probes};
use crate::debugger::stack::Stack;
use crate::debugger::stop::MAX_VALUE_LENGTH;
use crate::debugger::timeline::{Timeline, WithoutInput};
use crate::debugger::{Interruption, Phase};
use crate::machines::{Machine, StopConditions, Stops, WatchedCells};
use crate::program::Host;
use crate::runtime::{Fingerprint, Value, ValuePrinter};

/// Why a watch has no value at some step.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum NoWatchValue {
    #[error("not yet defined")]
    NotYetDefined,
    #[error(transparent)]
    Failed(EvaluationError),
}

/// Something that a watch has no value without. Once it has happened, it stays so.
#[derive(Clone, Copy)]
enum Awaited {
    /// The top-level definitions that the expression names.
    Definitions,
    /// The making of the mutable object with this serial number.
    Object(u64),
}

/// A watch's value at one step.
pub struct Reading {
    pub value: Result<String, NoWatchValue>,
    /// Of the whole value, where `value` may be cut short.
    fingerprint: Option<u64>,
    /// The cells that the value depends on.
    cells: WatchedCells,
    awaited: Option<Awaited>,
    /// Whether the expression itself made or wrote a cell.
    pub has_effects: bool,
}

impl Reading {
    fn undefined(awaited: Option<Awaited>) -> Reading {
        Reading {
            value: Err(NoWatchValue::NotYetDefined),
            fingerprint: None,
            cells: WatchedCells::default(),
            awaited,
            has_effects: false,
        }
    }

    /// `objects_made` is how many mutable objects the run has made.
    fn of(evaluated: Evaluated, objects_made: u64) -> Reading {
        let runtime = evaluated.runtime;
        let mut reading = Reading::undefined(None);
        reading.has_effects = evaluated.has_effects;
        reading.cells.single = evaluated.cells_read.into_iter().collect();
        match evaluated.value {
            Ok(value) => {
                let fingerprint = Fingerprint::of(value, &runtime.heap);
                reading.fingerprint = Some(fingerprint.hash);
                reading.cells.objects = fingerprint.objects.into_iter().collect();
                let printer = ValuePrinter::new(&runtime.heap, runtime.language);
                reading.value = Ok(printer.show(value, MAX_VALUE_LENGTH));
            }
            Err(EvaluationError::NoValueYet(_)) => {}
            Err(error) => reading.value = Err(NoWatchValue::Failed(error)),
        }

        let cells = &reading.cells;
        let objects = cells.single.iter().map(|cell| cell.object);
        let newest = objects.chain(cells.objects.iter().copied()).max();
        match newest {
            Some(serial) if serial > objects_made && !reading.has_effects => {
                Reading::undefined(Some(Awaited::Object(serial)))
            }
            _ => reading,
        }
    }

    /// Whether the value can change at all.
    pub fn can_change(&self) -> bool {
        !self.has_effects && (!self.cells.is_empty() || self.is_undefined())
    }

    /// Whether nothing but a write to one of its cells can make the next reading differ.
    fn is_settled(&self) -> bool {
        !self.has_effects && !self.is_undefined()
    }

    fn is_undefined(&self) -> bool {
        self.value == Err(NoWatchValue::NotYetDefined)
    }

    /// Becoming defined is no change. Starting or ceasing to fail is one.
    fn changes_to(&self, next: &Reading) -> bool {
        let counts = |reading: &Reading| !reading.has_effects && !reading.is_undefined();
        counts(self) && counts(next) && self.fingerprint != next.fingerprint
    }
}

/// A step that changes a watch's value.
pub struct Change {
    pub step: u64,
    pub old: Result<String, NoWatchValue>,
    pub new: Result<String, NoWatchValue>,
}

/// Which of the changes in a stretch of steps is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    First,
    Last,
}

pub struct Scan {
    pub change: Option<Change>,
    /// Set if the stretch could be looked at only up to this step, after which the program reads.
    pub needs_input_after: Option<u64>,
}

/// A settled reading, and steps at all of which it holds.
struct Quiet {
    reading: Rc<Reading>,
    steps: RangeInclusive<u64>,
}

pub struct Tracker {
    expression: Rc<Expression>,
    probes: Probes,
    timeline: Timeline,
    /// The watch has no value before this step.
    defined_from: u64,
    /// The last reading that was settled.
    quiet: Option<Quiet>,
}

impl Tracker {
    /// For an expression that names only top-level variables. Nothing need be pinned, so its run can
    /// share the checkpoints of `timeline`.
    pub fn of_top_level(expression: Rc<Expression>, probes: Probes, timeline: &Timeline) -> Self {
        Tracker {
            expression,
            probes,
            timeline: timeline.fork(),
            defined_from: 0,
            quiet: None,
        }
    }

    /// `locals` has the values of the expression's local variables, in their order.
    pub fn pinning(expression: Rc<Expression>, locals: &Found, defined_from: u64) -> Self {
        let program = &locals.probes.program;
        let later = locals.machine.runtime();
        let mut machine = program.start(&later.io.io_log);
        machine.runtime_mut().pin(&locals.values(), later);
        Tracker {
            expression,
            probes: Probes::new(program),
            timeline: Timeline::for_side_run(program, machine),
            defined_from,
            quiet: None,
        }
    }

    pub fn read_at(&mut self, step: u64, host: &mut dyn Host) -> Result<Rc<Reading>, Interruption> {
        match self.quiet_at(step) {
            Some(quiet) => Ok(quiet.reading.clone()),
            None => self.go_and_read(step, host),
        }
    }

    /// The cells that must be written for the value to change after `step`. `None` if it can change
    /// in another way, as by becoming defined.
    pub fn cells_at(
        &mut self,
        step: u64,
        host: &mut dyn Host,
    ) -> Result<Option<&WatchedCells>, Interruption> {
        self.read_at(step, host)?;
        Ok(self.quiet_at(step).map(|quiet| &quiet.reading.cells))
    }

    /// Notes that no step after `after`, up to and including `until`, changes a cell of the reading
    /// at `after`.
    pub fn note_unwritten(&mut self, after: u64, until: u64) {
        if let Some(quiet) = &mut self.quiet
            && quiet.steps.contains(&after)
        {
            quiet.steps = *quiet.steps.start()..=until.max(*quiet.steps.end());
        }
    }

    fn quiet_at(&self, step: u64) -> Option<&Quiet> {
        let quiet = self.quiet.as_ref()?;
        quiet.steps.contains(&step).then_some(quiet)
    }

    fn go_and_read(&mut self, step: u64, host: &mut dyn Host) -> Result<Rc<Reading>, Interruption> {
        if step < self.defined_from {
            return Ok(Rc::new(Reading::undefined(None)));
        }
        self.timeline.jump(step, &mut WithoutInput(host))?;
        if self.timeline.step() < step {
            let mut reading = Reading::undefined(None);
            reading.value = Err(NoWatchValue::Failed(EvaluationError::TooMuchToKeep));
            return Ok(Rc::new(reading));
        }
        Ok(self.read())
    }

    /// The reading at the step that the tracker's run is at.
    fn read(&mut self) -> Rc<Reading> {
        let step = self.timeline.step();
        if let Some(quiet) = self.quiet_at(step) {
            return quiet.reading.clone();
        }
        let reading = Rc::new(self.evaluate());
        if reading.is_settled() {
            self.quiet = Some(Quiet {
                reading: reading.clone(),
                steps: step..=step,
            });
        }
        reading
    }

    fn evaluate(&mut self) -> Reading {
        let Some(values) = self.variable_values() else {
            return Reading::undefined(Some(Awaited::Definitions));
        };
        let machine = &mut *self.timeline.machine;
        let objects_made = machine.runtime().heap.objects_made();
        self.probes
            .evaluate_and(&self.expression, &values, machine, |evaluated| {
                Reading::of(evaluated, objects_made)
            })
    }

    /// `None` while a top-level variable is not yet defined.
    fn variable_values(&self) -> Option<Vec<Value>> {
        let machine: &dyn Machine = &*self.timeline.machine;
        let map = self.probes.program.source_map();
        let stack = Stack {
            machine,
            map,
            phase: Phase::Rest,
        };
        let main = stack.main();
        let mut pinned = machine.runtime().heap.pinned.values.iter().copied();
        let value = |&variable: &VarId| {
            if !map.scopes.is_top_level(variable) {
                pinned.next()
            } else if map.scopes.defines(main.spot.scope, variable) {
                machine.variable(main.activation.frame, variable)
            } else {
                None
            }
        };
        self.expression.variables.iter().map(value).collect()
    }

    fn has_happened(&self, awaited: Awaited) -> bool {
        match awaited {
            Awaited::Definitions => self.variable_values().is_some(),
            Awaited::Object(serial) => {
                self.timeline.machine.runtime().heap.objects_made() >= serial
            }
        }
    }

    /// Goes back to the step at which `awaited` happened. It has by now, and had not at `before`.
    fn bisect(
        &mut self,
        awaited: Awaited,
        mut before: u64,
        host: &mut dyn Host,
    ) -> Result<(), Interruption> {
        let mut after = self.timeline.step();
        while after - before > 1 {
            let middle = before.midpoint(after);
            self.timeline.jump(middle, host)?;
            if self.has_happened(awaited) {
                after = middle;
            } else {
                before = middle;
            }
        }
        self.timeline.jump(after, host)
    }

    /// Looks for a change among the steps after `after`, up to and including `until`.
    pub fn scan(
        &mut self,
        after: u64,
        until: u64,
        wanted: Wanted,
        host: &mut dyn Host,
    ) -> Result<Scan, Interruption> {
        let mut scan = Scan {
            change: None,
            needs_input_after: None,
        };
        let mut after = after.max(self.defined_from);
        if let Some(quiet) = self.quiet_at(after) {
            after = *quiet.steps.end();
        }
        if after >= until {
            return Ok(scan);
        }
        let mut reading = self.go_and_read(after, host)?;
        let host = &mut WithoutInput(host);
        while self.timeline.step() < until && !self.timeline.is_at_end() {
            if reading.cells.is_empty() && reading.awaited.is_none() {
                break;
            }
            let start = self.timeline.step();
            let advanced = self
                .timeline
                .advance(until, &stops_at(&reading.cells), host);
            if let Some(awaited) = reading.awaited
                && self.has_happened(awaited)
            {
                self.bisect(awaited, start, host)?;
                reading = self.read();
                continue;
            }
            match advanced {
                Ok(Some(_write)) => self.note_unwritten(start, self.timeline.step() - 1),
                Ok(None) => {
                    self.note_unwritten(start, self.timeline.step());
                    break;
                }
                Err(Interruption::NeedsInput) => {
                    scan.needs_input_after = Some(self.timeline.step());
                    break;
                }
                Err(interruption) => return Err(interruption),
            }
            let next = self.read();
            if reading.changes_to(&next) {
                scan.change = Some(Change {
                    step: self.timeline.step(),
                    old: reading.value.clone(),
                    new: next.value.clone(),
                });
                if wanted == Wanted::First {
                    break;
                }
            }
            reading = next;
        }
        Ok(scan)
    }
}

fn stops_at(cells: &WatchedCells) -> Stops {
    Stops::on(StopConditions {
        cells: cells.clone(),
        ..StopConditions::default()
    })
}
