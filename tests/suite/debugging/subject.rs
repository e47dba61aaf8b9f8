//! A sample under one setting, with its history, and the ways in which laws drive the debugger.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use castscope::{Console, Direction, Motion, Program, SourcePlace, StackEntry, Stop, StopReason};
use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use super::history::{CallId, History, MAIN};
use super::reference::{self, Order};
use super::sample::{Sample, Samples};
use super::term::{Form, Term};
use crate::generate::property::check_property;
use crate::support::options;

pub struct Subject<'a> {
    pub sample: &'a Sample,
    pub setting: &'a str,
    pub program: Program,
    pub order: Order,
    pub history: History<'a>,
    coverage: &'a Coverage,
}

/// How often each thing of interest has been checked.
#[derive(Default)]
pub struct Coverage(RefCell<BTreeMap<&'static str, u32>>);

/// Checks `law` on `cases` samples, each on every machine that runs it. Then checks that the law
/// has [covered](Subject::cover) each of `wanted` at least once for every ten samples.
pub fn check_law(
    cases: u32,
    samples: &Samples,
    wanted: &[&str],
    law: impl Fn(&Subject) -> TestCaseResult,
) {
    let coverage = Coverage::default();
    let cases = check_property(cases, samples, |sample| {
        for setting in sample.settings() {
            let checked = Subject::new(&sample, &setting, &coverage).and_then(|subject| {
                if subject.depends_on_spine_types() {
                    return Ok(());
                }
                law(&subject)
            });
            checked.map_err(|error| TestCaseError::fail(format!("under `{setting}`: {error}")))?;
        }
        Ok(())
    });

    let counts = coverage.0.into_inner();
    println!("{cases} samples: {counts:?}");
    for name in wanted {
        let count = counts.get(name).copied().unwrap_or(0);
        assert!(count * 10 >= cases, "too few of `{name}`: {counts:?}");
    }
}

/// Carries out a command that must not be refused.
pub fn command(console: &mut Console, text: &str) -> Result<String, TestCaseError> {
    let reply = console.execute(text);
    reply.map_err(|error| TestCaseError::fail(format!("`{text}` is refused: {error}")))
}

/// The calls of the backtrace, innermost first, each with its number.
pub fn frames(console: &Console) -> Vec<(usize, SourcePlace)> {
    let mut frames = Vec::new();
    for (number, entry) in console.backtrace().into_iter().enumerate() {
        if let StackEntry::Call(place) = entry {
            frames.push((number, place));
        }
    }
    frames
}

/// Whether a motion has come to an end of the run.
pub fn is_end(stop: &Stop) -> bool {
    matches!(stop.reason, StopReason::Start | StopReason::End { .. }) || stop.reason.is_failure()
}

/// Where the cursor is. Two stops can have one step, on a machine with large steps.
#[derive(Clone, Debug, PartialEq)]
pub struct Cursor {
    pub step: u64,
    pub place: SourcePlace,
    /// The number of calls in the backtrace.
    pub depth: usize,
}

impl Cursor {
    pub fn of(console: &Console) -> Cursor {
        let frames = frames(console);
        Cursor {
            step: console.step(),
            place: frames[0].1.clone(),
            depth: frames.len(),
        }
    }
}

/// Why a [`Tour`] stops.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Landmark {
    /// The start of a function's body.
    Entry,
    /// The start of a line at which `over` always stops.
    Statement,
    OtherLine,
}

#[derive(Clone, Debug)]
pub struct TourStop {
    pub cursor: Cursor,
    pub landmark: Landmark,
    /// The last call that has started.
    pub latest_call: CallId,
    /// The call that is running.
    pub call: CallId,
}

/// A run with a breakpoint on every function and every line. By counting the entries it knows
/// which call of the history each stop is in.
pub struct Tour<'a> {
    pub console: Console,
    history: &'a History<'a>,
    /// For each breakpoint, from number 1.
    landmarks: Vec<Landmark>,
    latest_call: CallId,
}

impl Tour<'_> {
    /// `None` at the end of the run.
    pub fn advance(&mut self) -> Result<Option<TourStop>, TestCaseError> {
        let stop = self.console.travel(Motion::Continue, Direction::Forward);
        let StopReason::Breakpoint { number, .. } = stop.reason else {
            let calls = self.history.calls.len() - 1;
            prop_assert_eq!(self.latest_call, calls, "the number of calls");
            return Ok(None);
        };
        let cursor = Cursor::of(&self.console);
        let landmark = self.landmarks[number - 1];
        if landmark == Landmark::Entry {
            self.latest_call += 1;
            let is_known = self.latest_call < self.history.calls.len();
            prop_assert!(is_known, "a call too many at {cursor:?}");
        }

        let stack = self.history.stack(self.latest_call);
        let returned = stack.len().checked_sub(cursor.depth);
        let returned = returned.filter(|&count| count == 0 || landmark != Landmark::Entry);
        let Some(returned) = returned else {
            let expected = stack.len();
            return Err(TestCaseError::fail(format!(
                "the last call started {expected} deep, and the cursor is {cursor:?}"
            )));
        };
        Ok(Some(TourStop {
            cursor,
            landmark,
            latest_call: self.latest_call,
            call: stack[returned],
        }))
    }

    pub fn all_stops(&mut self) -> Result<Vec<TourStop>, TestCaseError> {
        let mut stops = Vec::new();
        while let Some(stop) = self.advance()? {
            stops.push(stop);
        }
        Ok(stops)
    }
}

impl<'a> Subject<'a> {
    fn new(
        sample: &'a Sample,
        setting: &'a str,
        coverage: &'a Coverage,
    ) -> Result<Subject<'a>, TestCaseError> {
        let program = Program::load(sample.file_name(), &sample.source, &options(setting));
        let has_spine = setting.contains("krivine") || setting.contains("zinc");
        let order = if has_spine {
            Order::ArgumentFirst
        } else {
            Order::FunctionFirst
        };
        Ok(Subject {
            sample,
            setting,
            program: program.map_err(|error| TestCaseError::fail(error.to_string()))?,
            order,
            history: reference::run(&sample.term, sample.dialect, order).unwrap(),
            coverage,
        })
    }

    /// In `f a b`, where `f a` runs a body, ZINC never comes back between the two calls. Whether
    /// Krivine code does depends on the types that it infers, which the reference does not know.
    fn depends_on_spine_types(&self) -> bool {
        self.setting.contains("krivine") && self.history.has_applied_result
    }

    /// Counts that `what` has been checked, if it has.
    pub fn cover(&self, what: &'static str, is_covered: bool) {
        *self.coverage.0.borrow_mut().entry(what).or_default() += u32::from(is_covered);
    }

    pub fn rng(&self) -> Rng {
        Rng::with_seed(self.sample.seed)
    }

    pub fn debug(&self) -> Console {
        self.program.debug("")
    }

    /// The text of an expression.
    pub fn spell(&self, expression: &Term) -> String {
        Sample::new(expression.clone(), self.sample.dialect, 0).source
    }

    /// The program's value.
    pub fn value(&self) -> String {
        let result = &self.history.calls[MAIN].result;
        self.history.show(result, usize::MAX).unwrap()
    }

    /// The history in the order in which lines are defined to be visited.
    pub fn left_to_right(&self) -> History<'a> {
        reference::run(&self.sample.term, self.sample.dialect, Order::FunctionFirst).unwrap()
    }

    pub fn function_names(&self) -> BTreeSet<&'a str> {
        let mut terms = self.sample.term.subterms();
        terms.retain(|term| term.is_function());
        terms.iter().map(|term| &*term.function_name).collect()
    }

    /// The lines that are visited, and those on which a variable or a constant is written.
    pub fn lines(&self) -> BTreeSet<usize> {
        let mut lines: BTreeSet<usize> = self.left_to_right().visits.into_keys().collect();
        for term in self.sample.term.subterms() {
            if term.parts.is_empty() {
                lines.insert(term.place.line);
            }
        }
        lines
    }

    pub fn tour(&self) -> Result<Tour<'_>, TestCaseError> {
        let mut console = self.debug();
        let mut landmarks = Vec::new();
        for name in self.function_names() {
            command(&mut console, &format!("break fun:{name}"))?;
            landmarks.push(Landmark::Entry);
        }

        // A stop names the first of the breakpoints that it hits.
        let visits = self.left_to_right().visits;
        let is_statement = |line: &usize| visits.get(line).is_some_and(|known| known.minor == 0);
        let (statements, others): (Vec<usize>, _) =
            self.lines().into_iter().partition(is_statement);
        for (lines, landmark) in [
            (statements, Landmark::Statement),
            (others, Landmark::OtherLine),
        ] {
            for line in lines {
                command(&mut console, &format!("break {line}"))?;
                landmarks.push(landmark);
            }
        }
        Ok(Tour {
            console,
            history: &self.history,
            landmarks,
            latest_call: MAIN,
        })
    }

    /// A breakpoint on a random line or function.
    pub fn any_place(&self, rng: &mut Rng) -> String {
        match rng.choice(self.function_names()) {
            Some(name) if rng.bool() => format!("fun:{name}"),
            _ => rng.choice(self.lines()).unwrap().to_string(),
        }
    }

    /// A name that the program binds, or else a constant.
    pub fn any_name(&self, rng: &mut Rng) -> Term {
        let subterms = self.sample.term.subterms();
        let names: Vec<_> = subterms
            .iter()
            .flat_map(|term| term.bound_names())
            .collect();
        match rng.choice(names) {
            Some(name) => Term::variable(name),
            None => Term::new(Form::Int(0), Vec::new()),
        }
    }
}
