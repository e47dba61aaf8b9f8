//! Random programs as a proptest strategy. Shrinking is greedy: it moves to the first
//! simplification that still fails, until none does.

use proptest::prelude::any;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::expr::Expr;
use super::simplify::simplifications;
use super::{Recipe, generator};

#[derive(Debug)]
pub struct Programs(pub Recipe);

impl Strategy for Programs {
    type Tree = Shrinker;
    type Value = Expr;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let recipe = self.0;
        let seed = any::<u64>().new_tree(runner)?.current();
        let program = generator::program(recipe, seed);
        Ok(Shrinker {
            recipe,
            untried: Box::new(simplifications(program.clone(), recipe)),
            smallest_failing: program,
            candidate: None,
        })
    }
}

/// The state of the search for a smaller failing program.
pub struct Shrinker {
    recipe: Recipe,
    smallest_failing: Expr,
    /// The simplification of `smallest_failing` that is being tested.
    candidate: Option<Expr>,
    /// The simplifications that come after `candidate`.
    untried: Box<dyn Iterator<Item = Expr>>,
}

impl ValueTree for Shrinker {
    type Value = Expr;

    fn current(&self) -> Expr {
        self.candidate
            .as_ref()
            .unwrap_or(&self.smallest_failing)
            .clone()
    }

    /// Called when the current program has failed.
    fn simplify(&mut self) -> bool {
        if let Some(failing) = self.candidate.take() {
            self.untried = Box::new(simplifications(failing.clone(), self.recipe));
            self.smallest_failing = failing;
        }
        self.candidate = self.untried.next();
        self.candidate.is_some()
    }

    /// Called when the current program has passed. After the last candidate, the current program
    /// is `smallest_failing` again, and proptest goes on to shrink the property's other inputs.
    fn complicate(&mut self) -> bool {
        if self.candidate.is_none() {
            return false;
        }
        self.candidate = self.untried.next();
        true
    }
}
