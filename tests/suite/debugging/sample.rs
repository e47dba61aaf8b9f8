//! Samples as a proptest strategy. Shrinking is greedy: it moves to the first smaller sample that
//! still fails, until none does. A smaller sample may be ill typed, and is then passed over.

use std::collections::BTreeSet;
use std::fmt;

use castscope::Program;
use fastrand::Rng;
use proptest::prelude::any;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::generator;
use super::layout::lay_out;
use super::reference::{self, Order};
use super::term::{Dialect, Form, Term};
use crate::support::options;

/// A program that has been laid out.
#[derive(Clone)]
pub struct Sample {
    pub dialect: Dialect,
    pub term: Term,
    pub source: String,
    /// See [`super::layout::Layout`].
    pub lines_after_branches: BTreeSet<usize>,
    /// For a law's own random choices.
    pub seed: u64,
}

impl fmt::Debug for Sample {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for (number, line) in (1..).zip(self.source.lines()) {
            writeln!(formatter, "{number:>3}  {line}")?;
        }
        Ok(())
    }
}

impl Sample {
    pub fn new(mut term: Term, dialect: Dialect, seed: u64) -> Sample {
        let layout = lay_out(&mut term, dialect);
        Sample {
            dialect,
            term,
            source: layout.text,
            lines_after_branches: layout.lines_after_branches,
            seed,
        }
    }

    pub fn file_name(&self) -> &'static str {
        match self.dialect {
            Dialect::Grift => "p.grift",
            _ => "p.grad",
        }
    }

    /// One setting for each machine that runs it.
    pub fn settings(&self) -> Vec<String> {
        let mut rng = Rng::with_seed(self.seed);
        let coercions = ["lazy-d", "lazy-ud", "eager-d", "eager-ud"][rng.usize(..4)];
        let merging = if rng.u32(..4) == 0 { " unmerged" } else { "" };
        let (casts, machines) = match self.dialect {
            Dialect::Simple => ("", &["vm", "ecd", "terms", "krivine", "zinc"][..]),
            Dialect::Casts => ("sets", &["vm", "terms"][..]),
            Dialect::References => (coercions, &["vm", "ecd", "terms"][..]),
            Dialect::Grift => (coercions, &["vm"][..]),
        };
        let setting = |machine| format!("{machine} {casts}{merging}");
        machines.iter().map(setting).collect()
    }

    pub fn has_history(&self) -> bool {
        let has_history = |order| reference::run(&self.term, self.dialect, order).is_some();
        has_history(Order::FunctionFirst)
            && (self.dialect != Dialect::Simple || has_history(Order::ArgumentFirst))
    }

    fn is_valid(&self) -> bool {
        let runs = |setting: &String| {
            let program = Program::load(self.file_name(), &self.source, &options(setting));
            program.is_ok_and(|program| crate::support::is_value(&program.run("")))
        };
        self.has_history() && self.settings().iter().all(runs)
    }
}

/// Samples of any of these dialects.
#[derive(Debug)]
pub struct Samples(pub &'static [Dialect]);

/// Half of them run on all five machines.
pub const ALL_SAMPLES: Samples = Samples(&[
    Dialect::Simple,
    Dialect::Simple,
    Dialect::Simple,
    Dialect::Simple,
    Dialect::Casts,
    Dialect::References,
    Dialect::References,
    Dialect::Grift,
]);

pub const SAMPLES_WITH_CELLS: Samples =
    Samples(&[Dialect::References, Dialect::References, Dialect::Grift]);

/// One sample in five loops so many times, which is enough for the JIT to compile it.
const HOT_ROUNDS: i64 = 14;

impl Strategy for Samples {
    type Tree = Shrinker;
    type Value = Sample;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let mut rng = Rng::with_seed(any::<u64>().new_tree(runner)?.current());
        let dialect = self.0[rng.usize(..self.0.len())];
        let rounds = if rng.u32(..5) == 0 { HOT_ROUNDS } else { 1 };
        loop {
            let term = generator::program(dialect, rounds, rng.u64(..));
            let sample = Sample::new(term, dialect, rng.u64(..));
            if sample.term.subterms().len() < 400 && sample.has_history() {
                return Ok(Shrinker {
                    smallest_failing: sample,
                    candidate: None,
                    next_subterm: 0,
                    untried: Vec::new(),
                    subterms_left: 0,
                });
            }
        }
    }
}

/// The state of the search for a smaller failing sample. It goes round the subterms, and ends when
/// a whole round has made none smaller.
pub struct Shrinker {
    smallest_failing: Sample,
    /// The sample that is being tested.
    candidate: Option<Sample>,
    next_subterm: usize,
    /// The other simplifications of the current subterm.
    untried: Vec<Term>,
    subterms_left: usize,
}

/// What may replace `term`, the most promising last.
fn simplifications(term: &Term) -> Vec<Term> {
    let mut simpler = Vec::new();
    if term.starts_line {
        simpler.push(Term {
            starts_line: false,
            ..term.clone()
        });
    }
    if let Form::Let(binders) = &term.form
        && binders.len() > 1
    {
        for (binder, value) in binders.iter().zip(&term.parts) {
            let parts = vec![value.clone(), term.body().clone()];
            simpler.push(Term::new(Form::Let(vec![binder.clone()]), parts));
        }
    }
    for part in &term.parts {
        simpler.extend(part.parts.iter().cloned());
    }
    simpler.extend(term.parts.iter().cloned());
    if !term.parts.is_empty() || matches!(term.form, Form::Variable(_)) {
        for constant in [Form::String("s"), Form::Bool(true), Form::Int(1)] {
            simpler.push(Term {
                starts_line: term.starts_line,
                ..Term::new(constant, Vec::new())
            });
        }
    }
    simpler
}

/// The subterm at `index` of [`Term::subterms`].
fn subterm_mut(term: &mut Term, mut index: usize) -> &mut Term {
    if index == 0 {
        return term;
    }
    index -= 1;
    for part in &mut term.parts {
        let size = part.subterms().len();
        if index < size {
            return subterm_mut(part, index);
        }
        index -= size;
    }
    unreachable!("the index is past the last subterm")
}

impl Shrinker {
    fn next_candidate(&mut self) -> Option<Sample> {
        let Sample {
            term,
            dialect,
            seed,
            ..
        } = &self.smallest_failing;
        let subterms = term.subterms();
        loop {
            while let Some(simpler) = self.untried.pop() {
                let mut term = term.clone();
                *subterm_mut(&mut term, self.next_subterm - 1) = simpler;
                let sample = Sample::new(term, *dialect, *seed);
                if sample.is_valid() {
                    return Some(sample);
                }
            }
            self.subterms_left = self.subterms_left.checked_sub(1)?;
            self.next_subterm %= subterms.len();
            self.untried = simplifications(subterms[self.next_subterm]);
            self.next_subterm += 1;
        }
    }
}

impl ValueTree for Shrinker {
    type Value = Sample;

    fn current(&self) -> Sample {
        let candidate = self.candidate.as_ref();
        candidate.unwrap_or(&self.smallest_failing).clone()
    }

    /// Called when the current sample has failed.
    fn simplify(&mut self) -> bool {
        if let Some(failing) = self.candidate.take() {
            self.smallest_failing = failing;
            self.next_subterm -= 1;
        }
        self.untried.clear();
        self.subterms_left = self.smallest_failing.term.subterms().len();
        self.candidate = self.next_candidate();
        self.candidate.is_some()
    }

    /// Called when the current sample has passed.
    fn complicate(&mut self) -> bool {
        self.candidate = self.next_candidate();
        self.candidate.is_some()
    }
}
