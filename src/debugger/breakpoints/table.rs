//! The breakpoints that are set, and whether a moment of the run hits one.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use super::Request;
use super::cast_uses::CastUses;
use super::resolve::Resolved;
use crate::debugger::evaluate::{Evaluation, EvaluationError};
use crate::debugger::stack::Stack;
use crate::debugger::{ConditionProblem, Interruption, Moment, Phase, StopReason};
use crate::machines::{
    CodePoint, Countdown, Counting, Filter, HalfStep, Location, StepEffects, StopConditions,
};

/// What commands call a breakpoint or a watch by. The two share one sequence, from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Number(pub usize);

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// A moment of the run, as far as breakpoints ask about it.
#[derive(Clone, Copy)]
pub struct Occasion {
    pub moment: Moment,
    /// The point in the source that has just been reached, if one has.
    pub point: Option<CodePoint>,
    /// What the machine does next, unless it has ended.
    pub location: Option<Location>,
    /// Those of the step that led here.
    pub effects: StepEffects,
}

impl Occasion {
    pub fn at(stack: Stack, moment: Moment, effects: StepEffects) -> Occasion {
        let machine = stack.machine;
        let location = machine.ending().is_none().then(|| machine.location());
        let point = match moment.phase {
            Phase::Passing => machine.passed().map(|passed| passed.point),
            Phase::Rest | Phase::Ended => location.and_then(|location| location.point),
        };
        Occasion {
            moment,
            point,
            location,
            effects,
        }
    }
}

/// Evaluates an expression at the occasion.
pub type Evaluate<'a> = dyn FnMut(&str) -> Result<Evaluation, EvaluationError> + 'a;

/// The value that a breakpoint with `log` had at one hit.
#[derive(Clone, Debug)]
pub struct LogEntry {
    pub number: Number,
    pub moment: Moment,
    pub expression: String,
    pub value: Result<String, EvaluationError>,
}

/// What the breakpoints make of one occasion.
#[derive(Default)]
pub struct Hits {
    /// Set if one of them stops the run. It names the first.
    pub reason: Option<StopReason>,
    /// Those that stop it, and are to be deleted once they have.
    pub spent: Vec<Number>,
    pub logged: Vec<LogEntry>,
    /// Whether this is where `until` was to go.
    pub is_destination: bool,
}

#[derive(Clone)]
pub struct Breakpoint {
    pub number: Number,
    pub request: Request,
    /// Empty if the program has changed, and the breakpoint names nothing in it.
    pub resolved: Resolved,
    /// For a breakpoint on casts.
    pub(super) cast_uses: Option<Rc<RefCell<CastUses>>>,
    /// A filter with its condition for each of its places, or none if a machine cannot test that.
    pub(super) condition_filters: Vec<Filter>,
    /// For a breakpoint with `after`. Counting from the start of the run makes it stop at the same
    /// moments in both directions.
    countdown: Option<Rc<Countdown>>,
}

impl Breakpoint {
    pub(super) fn new(number: Number, request: Request, resolved: Resolved) -> Self {
        let mut breakpoint = Breakpoint {
            number,
            request,
            resolved,
            cast_uses: None,
            condition_filters: Vec::new(),
            countdown: None,
        };
        breakpoint.count_anew();
        breakpoint
    }

    pub fn count_anew(&mut self) {
        let after = self.request.after;
        self.countdown = (after > 0).then(|| Rc::new(Countdown::new(after)));
    }

    /// Adds what the machine must stop for. As much as can be is left to filters.
    fn add_conditions_to(&self, all: &mut StopConditions) {
        let conditions = &self.resolved.conditions;
        let countdown = self.countdown.clone();
        let counting = countdown.map_or(Counting::Nowhere, Counting::Together);
        let only_counts = self.request.condition.is_none() && self.countdown.is_some();
        if only_counts && conditions.is_only_places() {
            all.filters.push(Filter {
                place: conditions.clone(),
                predicate: None,
                counting: counting.clone(),
            });
        } else if self.condition_filters.is_empty() {
            all.include(conditions);
        }
        for filter in &self.condition_filters {
            all.filters.push(Filter {
                counting: counting.clone(),
                ..filter.clone()
            });
        }
    }

    fn is_at(&self, occasion: &Occasion) -> bool {
        let conditions = &self.resolved.conditions;
        if occasion
            .point
            .is_some_and(|point| conditions.has_point(point))
        {
            return true;
        }
        let uses_cast = |uses: &Rc<RefCell<CastUses>>| uses.borrow().includes(occasion.moment.step);
        occasion.moment.phase == Phase::Rest
            && occasion.location.is_some_and(|location| {
                conditions.at(location)
                    || conditions.after(occasion.effects)
                    || self.cast_uses.as_ref().is_some_and(uses_cast)
            })
    }

    fn test(&self, evaluate: &mut Evaluate) -> Result<Verdict, Interruption> {
        let Some(condition) = &self.request.condition else {
            return Ok(Verdict::Holds);
        };
        let is_in_one_place = self.resolved.points().count() == 1;
        Ok(match evaluate(condition) {
            Ok(evaluation) => match evaluation.truth {
                Some(true) => Verdict::Holds,
                Some(false) => Verdict::Fails,
                None => Verdict::Undecided(ConditionProblem::NotATruthValue(evaluation.value.text)),
            },
            Err(EvaluationError::Interrupted) => return Err(Interruption::Interrupted),
            // A breakpoint in many places is about those where its condition makes sense.
            Err(error) if error.unreachable_name().is_some() && !is_in_one_place => Verdict::Fails,
            Err(error) => Verdict::Undecided(ConditionProblem::Failed(error.to_string())),
        })
    }
}

enum Verdict {
    Holds,
    Fails,
    /// The run stops, so that the user can see why.
    Undecided(ConditionProblem),
}

#[derive(Clone, Default)]
pub struct Breakpoints {
    pub set: Vec<Breakpoint>,
    /// Where `until` is going. It has no number, and lasts for one motion.
    pub destination: Option<Breakpoint>,
    last_number: Number,
}

impl Breakpoints {
    pub fn next_number(&mut self) -> Number {
        self.last_number.0 += 1;
        self.last_number
    }

    /// No breakpoints, but the same next number.
    pub(super) fn emptied(&self) -> Breakpoints {
        Breakpoints {
            last_number: self.last_number,
            ..Breakpoints::default()
        }
    }

    pub fn requests(&self) -> Vec<Request> {
        self.set
            .iter()
            .map(|breakpoint| breakpoint.request.clone())
            .collect()
    }

    fn enabled(&self) -> impl Iterator<Item = &Breakpoint> {
        let all = self.set.iter().chain(&self.destination);
        all.filter(|breakpoint| breakpoint.request.enabled)
    }

    /// All that the machine must stop for.
    pub fn conditions(&self) -> StopConditions {
        let mut all = StopConditions::default();
        for breakpoint in self.enabled() {
            breakpoint.add_conditions_to(&mut all);
        }
        all
    }

    /// The side runs of the breakpoints on casts.
    pub fn cast_uses(&self) -> Vec<Rc<RefCell<CastUses>>> {
        self.enabled()
            .filter_map(|breakpoint| breakpoint.cast_uses.clone())
            .collect()
    }

    fn countdowns(&self) -> impl Iterator<Item = &Countdown> {
        self.enabled()
            .filter_map(|breakpoint| breakpoint.countdown.as_deref())
    }

    /// The earliest time after which some breakpoint's hits are still to be counted.
    pub fn uncounted_from(&self) -> Option<HalfStep> {
        self.countdowns()
            .filter_map(Countdown::uncounted_from)
            .min()
    }

    /// Notes that every hit up to `moment` has been counted.
    pub fn counted_to(&self, moment: Moment) {
        for countdown in self.countdowns() {
            countdown.catch_up(moment.half_step());
        }
    }

    pub fn hits(&self, occasion: &Occasion, evaluate: &mut Evaluate) -> Result<Hits, Interruption> {
        let destination = self.destination.as_ref().map(|known| known.number);
        let mut hits = Hits::default();
        for breakpoint in self.enabled() {
            if !breakpoint.is_at(occasion) {
                continue;
            }
            let problem = match breakpoint.test(evaluate)? {
                Verdict::Fails => continue,
                Verdict::Holds => None,
                Verdict::Undecided(problem) => Some(problem),
            };
            if let Some(countdown) = &breakpoint.countdown
                && countdown.lets_through(occasion.moment.half_step())
            {
                continue;
            }
            let number = breakpoint.number;
            if Some(number) == destination {
                hits.is_destination = true;
            } else if let (Some(expression), None) = (&breakpoint.request.log, &problem) {
                let value = evaluate(expression).map(|evaluation| evaluation.value.text);
                if value == Err(EvaluationError::Interrupted) {
                    return Err(Interruption::Interrupted);
                }
                hits.logged.push(LogEntry {
                    number,
                    moment: occasion.moment,
                    expression: expression.clone(),
                    value,
                });
            } else {
                if breakpoint.request.once {
                    hits.spent.push(number);
                }
                hits.reason.get_or_insert_with(|| StopReason::Breakpoint {
                    number: number.0,
                    written: breakpoint.request.to_string(),
                    problem,
                });
            }
        }
        Ok(hits)
    }
}
