//! One watch, from its request to a tracker: fixing which values its names stand for.

use super::request::{Anchor, WatchRequest, WatchedVariable};
use super::tracker::{Scan, Tracker, Wanted};
use super::{NoWatchValue, WatchValue};
use crate::check::VarId;
use crate::debugger::evaluate::{Context, EvaluationError, Evaluator, Probes};
use crate::debugger::stack::Stack;
use crate::debugger::timeline::{Timeline, WithoutInput};
use crate::debugger::{Interruption, Number, Phase};
use crate::machines::{CodePoint, StopConditions, Stops, WatchedCells};
use crate::program::{Host, Program};

pub struct Watch {
    pub number: Number,
    pub request: WatchRequest,
    state: State,
}

enum State {
    /// Its local variables have not come into scope yet.
    Waiting(Box<Lookout>),
    Tracked(Box<Tracker>),
    /// It makes no sense in this program.
    Broken(EvaluationError),
}

/// A run that looks ahead for the first moment at which a watch's local variables are all in scope.
struct Lookout {
    /// For each name, the variables that it may stand for.
    candidates: Vec<Vec<VarId>>,
    timeline: Timeline,
    /// There is no such moment up to this step.
    searched_to: u64,
    /// At the points where they are all in scope.
    stops: Stops,
}

/// What a watch needs of the debugger.
pub struct Surroundings<'a> {
    pub program: &'a Program,
    pub evaluator: &'a mut Evaluator,
    pub host: &'a mut dyn Host,
}

impl Watch {
    /// A watch whose local variables, if it has any, are the first to come into scope after the step
    /// of its anchor.
    pub fn waiting(
        number: Number,
        request: WatchRequest,
        timeline: &Timeline,
        around: &mut Surroundings,
    ) -> Watch {
        let state = match Self::candidates(&request, around.program) {
            Err(error) => State::Broken(error),
            Ok(candidates) if request.has_locals() => {
                let searched_to = match request.anchor {
                    Anchor::FirstAfter(step) => step,
                    Anchor::Frame { moment, .. } => moment.step,
                };
                State::Waiting(Box::new(Lookout {
                    stops: Stops::on(where_in_scope(&candidates, around.program)),
                    candidates,
                    timeline: timeline.fork(),
                    searched_to,
                }))
            }
            Ok(candidates) => match around
                .evaluator
                .check(&request.expression, &candidates.concat())
            {
                Ok(expression) => {
                    let probes = Probes::new(around.program);
                    let tracker = Tracker::of_top_level(expression, probes, timeline);
                    State::Tracked(Box::new(tracker))
                }
                Err(error) => State::Broken(error),
            },
        };
        Watch {
            number,
            request,
            state,
        }
    }

    /// A watch whose local variables are those of a frame.
    pub fn in_frame(
        number: Number,
        request: WatchRequest,
        context: Context,
        around: &mut Surroundings,
    ) -> Result<Watch, Interruption> {
        let state = match Self::candidates(&request, around.program) {
            Ok(candidates) => track(
                &request.expression,
                &candidates.concat(),
                context,
                0,
                around,
            )?,
            Err(error) => State::Broken(error),
        };
        Ok(Watch {
            number,
            request,
            state,
        })
    }

    fn candidates(
        request: &WatchRequest,
        program: &Program,
    ) -> Result<Vec<Vec<VarId>>, EvaluationError> {
        let of_variable = |variable: &WatchedVariable| {
            let candidates = variable.candidates(program);
            if candidates.is_empty() {
                return Err(EvaluationError::NoSuchName {
                    name: variable.name.clone(),
                    hints: Vec::new(),
                });
            }
            Ok(candidates)
        };
        request.variables.iter().map(of_variable).collect()
    }

    /// Why it can never have a value, if so.
    pub fn problem(&self) -> Option<&EvaluationError> {
        match &self.state {
            State::Broken(error) => Some(error),
            _ => None,
        }
    }

    /// Fixes its local variables, if they come into scope by step `until`.
    fn look_out(&mut self, until: u64, around: &mut Surroundings) -> Result<(), Interruption> {
        let State::Waiting(lookout) = &mut self.state else {
            return Ok(());
        };
        if lookout.searched_to >= until {
            return Ok(());
        }
        let host = &mut WithoutInput(around.host);
        lookout.timeline.jump(lookout.searched_to, host)?;
        let advanced = lookout.timeline.advance(until, &lookout.stops, host);
        if matches!(advanced, Ok(None) | Err(Interruption::NeedsInput)) {
            lookout.searched_to = lookout.timeline.step();
        }
        if advanced?.is_none() {
            return Ok(());
        }

        let machine = &mut *lookout.timeline.machine;
        let map = around.program.source_map();
        let conditions = &lookout.stops.conditions;
        let passed = machine.passed();
        let phase = match passed {
            Some(passed) if conditions.has_point(passed.point) => Phase::Passing,
            _ => Phase::Rest,
        };
        let frame = Stack {
            machine,
            map,
            phase,
        }
        .innermost();
        let chosen = |candidates: &Vec<VarId>| {
            let mut in_scope = map.scopes.variables(frame.spot.scope);
            let innermost = in_scope.find(|variable| candidates.contains(variable));
            innermost.unwrap_or(candidates[0])
        };
        let variables: Vec<VarId> = lookout.candidates.iter().map(chosen).collect();
        let step = machine.steps();
        let context = Context {
            machine,
            phase,
            frame,
        };
        self.state = track(&self.request.expression, &variables, context, step, around)?;
        Ok(())
    }

    pub fn value_at(&mut self, step: u64, around: &mut Surroundings) -> WatchValue {
        let mut stops = false;
        let looked_out = self.look_out(step, around);
        let interrupted = NoWatchValue::Failed(EvaluationError::Interrupted);
        let value = match &mut self.state {
            State::Waiting(_) if looked_out.is_err() => Err(interrupted),
            State::Waiting(_) => {
                stops = true;
                Err(NoWatchValue::NotYetDefined)
            }
            State::Broken(error) => Err(NoWatchValue::Failed(error.clone())),
            State::Tracked(tracker) => match tracker.read_at(step, around.host) {
                Ok(reading) => {
                    stops = reading.can_change();
                    reading.value.clone()
                }
                Err(_) => Err(interrupted),
            },
        };
        WatchValue {
            number: self.number,
            expression: self.request.expression.clone(),
            enabled: self.request.enabled,
            value,
            stops,
        }
    }

    /// The cells that must be written for its value to change after `step`. `None` if it can change
    /// in another way.
    pub fn cells_at(
        &mut self,
        step: u64,
        host: &mut dyn Host,
    ) -> Result<Option<WatchedCells>, Interruption> {
        Ok(match &mut self.state {
            State::Waiting(_) => None,
            State::Tracked(tracker) => tracker.cells_at(step, host)?.cloned(),
            State::Broken(_) => Some(WatchedCells::default()),
        })
    }

    /// Notes that no step after `after`, up to and including `until`, changes one of those cells.
    pub fn note_unwritten(&mut self, after: u64, until: u64) {
        if let State::Tracked(tracker) = &mut self.state {
            tracker.note_unwritten(after, until);
        }
    }

    /// Looks for a change among the steps after `after`, up to and including `until`.
    pub fn scan(
        &mut self,
        after: u64,
        until: u64,
        wanted: Wanted,
        around: &mut Surroundings,
    ) -> Result<Scan, Interruption> {
        let looked_out = self.look_out(until, around);
        if looked_out == Err(Interruption::Interrupted) {
            return Err(Interruption::Interrupted);
        }
        let needs_input_after = match &mut self.state {
            State::Tracked(tracker) => return tracker.scan(after, until, wanted, around.host),
            State::Waiting(lookout) if looked_out.is_err() => Some(lookout.searched_to),
            State::Waiting(_) | State::Broken(_) => None,
        };
        Ok(Scan {
            change: None,
            needs_input_after,
        })
    }
}

/// Starts to track `text` over `variables`, whose local ones are in the frame of `context`.
fn track(
    text: &str,
    variables: &[VarId],
    context: Context,
    defined_from: u64,
    around: &mut Surroundings,
) -> Result<State, Interruption> {
    let expression = match around.evaluator.check(text, variables) {
        Ok(expression) => expression,
        Err(error) => return Ok(State::Broken(error)),
    };
    let scopes = &around.program.source_map().scopes;
    let mut locals = expression.variables.clone();
    locals.retain(|&variable| !scopes.is_top_level(variable));
    match around.evaluator.find(&locals, context, around.host) {
        Ok(found) => {
            let tracker = Tracker::pinning(expression, &found, defined_from);
            Ok(State::Tracked(Box::new(tracker)))
        }
        Err(EvaluationError::Interrupted) => Err(Interruption::Interrupted),
        Err(error) => Ok(State::Broken(error)),
    }
}

/// The points at which every local name has one of its candidates in scope.
fn where_in_scope(candidates: &[Vec<VarId>], program: &Program) -> StopConditions {
    let map = program.source_map();
    let scopes_with_each: Vec<_> = candidates
        .iter()
        .filter(|candidates| !map.scopes.is_top_level(candidates[0]))
        .map(|candidates| map.scopes.containing(candidates))
        .collect();
    let mut points: Vec<CodePoint> = Vec::new();
    for (point, spot) in map.spots() {
        if scopes_with_each.iter().all(|has| has[spot.scope]) {
            points.push(point);
        }
    }
    StopConditions::at_points(points)
}
