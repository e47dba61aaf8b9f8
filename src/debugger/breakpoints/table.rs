//! The breakpoints and watches that are set, and whether a stop of the machine hits one.

use std::fmt;

use super::{Request, Spec};
use crate::debugger::evaluate::{EvaluationError, Evaluator};
use crate::debugger::{ConditionProblem, DebugError, StopReason};
use crate::machines::{CellWatch, Frame, Machine, StepEffects, StopConditions};
use crate::program::Program;
use crate::source::Source;

/// What commands call a breakpoint or a watch by. The two share one sequence, from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Number(pub usize);

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// How far the hits of a breakpoint with `after` have been counted. Counting from the start of the
/// run makes it stop at the same steps in both directions.
#[derive(Clone, Copy)]
enum HitCount {
    /// There are this many hits up to and including step `up_to`, all of them let through.
    Counting { up_to: u64, hits: u64 },
    /// Every hit from this step on stops the run.
    ArmedFrom(u64),
}

#[derive(Clone)]
pub struct Breakpoint {
    pub number: Number,
    pub request: Request,
    /// Empty if the program has changed, and the breakpoint names nothing in it.
    pub conditions: StopConditions,
    count: HitCount,
}

impl Breakpoint {
    fn new(number: Number, request: Request, program: &Program) -> Self {
        let count = match request.after {
            0 => HitCount::ArmedFrom(0),
            _ => HitCount::Counting { up_to: 0, hits: 0 },
        };
        Breakpoint {
            number,
            conditions: request.spec.resolve(program).unwrap_or_default(),
            request,
            count,
        }
    }

    /// Counts a hit at `step`, unless it has been counted before. Gives whether it stops the run.
    fn count_hit(&mut self, step: u64) -> bool {
        if let HitCount::Counting { up_to, hits } = self.count
            && step > up_to
        {
            self.count = if hits < self.request.after {
                HitCount::Counting {
                    up_to: step,
                    hits: hits + 1,
                }
            } else {
                HitCount::ArmedFrom(step)
            };
        }
        matches!(self.count, HitCount::ArmedFrom(first) if first <= step)
    }

    /// Whether the condition holds here.
    fn test(
        &self,
        machine: &mut dyn Machine,
        evaluator: &mut Evaluator,
    ) -> Result<bool, ConditionProblem> {
        let Some(condition) = &self.request.condition else {
            return Ok(true);
        };
        match evaluator.evaluate(condition, machine, Frame::Current) {
            Ok(evaluation) => evaluation
                .truth
                .ok_or(ConditionProblem::NotATruthValue(evaluation.value.text)),
            // A breakpoint in many places is about those where its condition makes sense.
            Err(EvaluationError::Unbound(_)) if self.conditions.addresses.len() != 1 => Ok(false),
            Err(error) => Err(ConditionProblem::Failed(error.to_string())),
        }
    }
}

/// An expression that is shown at every stop. One that names a mutable cell also stops the run at
/// each write that changes it.
#[derive(Clone)]
pub struct Watch {
    pub number: Number,
    pub expression: String,
    pub cells: Option<CellWatch>,
}

#[derive(Clone, Default)]
pub struct Breakpoints {
    pub set: Vec<Breakpoint>,
    pub watches: Vec<Watch>,
    last_number: Number,
}

impl Breakpoints {
    fn next_number(&mut self) -> Number {
        self.last_number.0 += 1;
        self.last_number
    }

    /// Gives the new breakpoint, or the same one if it is set already.
    pub fn add(&mut self, request: Request, program: &Program) -> Result<&Breakpoint, DebugError> {
        if let Some(index) = self.set.iter().position(|known| known.request == request) {
            return Ok(&self.set[index]);
        }
        request.spec.resolve(program)?;
        self.restore(request, program);
        Ok(&self.set[self.set.len() - 1])
    }

    /// Keeps the breakpoint even if it names nothing now, since the next edit may bring that back.
    pub fn restore(&mut self, request: Request, program: &Program) {
        let number = self.next_number();
        self.set.push(Breakpoint::new(number, request, program));
    }

    pub fn watch(&mut self, expression: String, cells: Option<CellWatch>) -> Watch {
        let watch = Watch {
            number: self.next_number(),
            expression,
            cells,
        };
        self.watches.push(watch.clone());
        watch
    }

    fn require(&self, number: Option<Number>) -> Result<(), DebugError> {
        let Some(number) = number else { return Ok(()) };
        let is_breakpoint = self.set.iter().any(|known| known.number == number);
        let is_watch = self.watches.iter().any(|known| known.number == number);
        if is_breakpoint || is_watch {
            Ok(())
        } else {
            Err(DebugError::NoSuchBreakpoint(number))
        }
    }

    /// Deletes one breakpoint or watch, or all. Gives how many.
    pub fn delete(&mut self, number: Option<Number>) -> Result<usize, DebugError> {
        self.require(number)?;
        let count_before = self.set.len() + self.watches.len();
        let stays = |other: Number| number.is_some_and(|number| number != other);
        self.set.retain(|breakpoint| stays(breakpoint.number));
        self.watches.retain(|watch| stays(watch.number));
        Ok(count_before - self.set.len() - self.watches.len())
    }

    /// Enables or disables one breakpoint, or all. Gives how many.
    pub fn switch(&mut self, number: Option<Number>, enabled: bool) -> Result<usize, DebugError> {
        self.require(number)?;
        let mut count = 0;
        for breakpoint in &mut self.set {
            if number.is_none_or(|number| number == breakpoint.number) {
                breakpoint.request.enabled = enabled;
                count += 1;
            }
        }
        Ok(count)
    }

    /// The same breakpoints and watches, under the same numbers, for a new run of `program`. One on
    /// a line of the `earlier` text moves to the nearest line that reads the same.
    pub fn carried_over(&self, earlier: &Source, program: &Program) -> Breakpoints {
        let mut carried = self.clone();
        for breakpoint in &mut carried.set {
            let mut request = breakpoint.request.clone();
            if let Spec::Line(line) = &mut request.spec {
                *line = matching_line(*line, earlier, &program.source).unwrap_or(*line);
            }
            *breakpoint = Breakpoint::new(breakpoint.number, request, program);
        }
        for watch in &mut carried.watches {
            watch.cells = None;
        }
        carried
    }

    pub fn requests(&self) -> Vec<Request> {
        self.set
            .iter()
            .map(|breakpoint| breakpoint.request.clone())
            .collect()
    }

    /// All that the machine must stop for.
    pub fn conditions(&self) -> StopConditions {
        let mut all = StopConditions::default();
        for breakpoint in &self.set {
            if breakpoint.request.enabled {
                all.include(&breakpoint.conditions);
            }
        }
        all.cells = self
            .watches
            .iter()
            .filter_map(|watch| watch.cells)
            .collect();
        all
    }

    /// The earliest step from which some breakpoint's hits are still to be counted.
    pub fn uncounted_from(&self) -> Option<u64> {
        let enabled = self.set.iter().filter(|known| known.request.enabled);
        enabled
            .filter_map(|breakpoint| match breakpoint.count {
                HitCount::Counting { up_to, .. } => Some(up_to),
                HitCount::ArmedFrom(_) => None,
            })
            .min()
    }

    /// Notes that every stop up to `step` has been put to [`Breakpoints::hit`].
    pub fn counted_to(&mut self, step: u64) {
        for breakpoint in &mut self.set {
            if breakpoint.request.enabled
                && let HitCount::Counting { up_to, .. } = &mut breakpoint.count
            {
                *up_to = step.max(*up_to);
            }
        }
    }

    /// The first breakpoint or watch that the machine is at, after a step with these `effects`.
    pub fn hit(
        &mut self,
        machine: &mut dyn Machine,
        effects: StepEffects,
        evaluator: &mut Evaluator,
    ) -> Option<StopReason> {
        let location = machine.location();
        let is_running = machine.ending().is_none();
        let mut first_hit = None;
        for breakpoint in &mut self.set {
            let conditions = &breakpoint.conditions;
            let is_here = is_running && conditions.at(location) || conditions.after(effects);
            if !breakpoint.request.enabled || !is_here {
                continue;
            }
            let problem = match breakpoint.test(machine, evaluator) {
                Ok(false) => continue,
                Ok(true) => None,
                Err(problem) => Some(problem),
            };
            if breakpoint.count_hit(machine.steps()) && first_hit.is_none() {
                first_hit = Some(StopReason::Breakpoint {
                    number: breakpoint.number.0,
                    written: breakpoint.request.to_string(),
                    problem,
                });
            }
        }
        first_hit.or_else(|| self.changed_watch(effects))
    }

    fn changed_watch(&self, effects: StepEffects) -> Option<StopReason> {
        let changed = self.watches.iter().find(|watch| {
            let conditions = StopConditions {
                cells: watch.cells.into_iter().collect(),
                ..StopConditions::default()
            };
            conditions.after(effects)
        })?;
        Some(StopReason::Watch {
            number: changed.number.0,
            expression: changed.expression.clone(),
        })
    }
}

/// The line of `later` nearest to `line` that reads as that line of `earlier` does.
fn matching_line(line: usize, earlier: &Source, later: &Source) -> Option<usize> {
    fn text(source: &Source, line: usize) -> &str {
        source.slice(source.line_span(line)).trim()
    }
    if !(1..=earlier.line_count()).contains(&line) {
        return None;
    }
    (1..=later.line_count())
        .filter(|&other| text(later, other) == text(earlier, line))
        .min_by_key(|other| other.abs_diff(line))
}
