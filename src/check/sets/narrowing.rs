//! What the value of a condition tells of the variables in it.
//!
//! A *path* is a variable under any number of `fst` and `snd`. A test of a path gives *facts* about
//! its variable, one set for each outcome. With `p : (Int | Bool) * Char`:
//!
//! ```text
//! condition        when true          when false
//! fst p is Int     p : Int * Char     p : Bool * Char
//! fst p = true     p : true * Char    p : (Int | false) * Char
//! ```
//!
//! The rule that checks a condition *records* its [`Outcomes`], and the form around it takes them.

use super::Checker;
use crate::check::VarId;
use crate::syntax::{ExprId, ExprKind, Literal, Origin};
use crate::types::sets::{Arrow, Ty};

/// How many variables one outcome has facts about. Forgetting a fact is sound, and keeps the work
/// on a long chain of `&&` linear.
const MAX_FACTS: usize = 64;

/// Under this many conditions, a comparison narrows no further. Each link of a chain of
/// `else if n = …` makes the type of `n` longer, so the work would be quadratic.
const MAX_COMPARISON_DEPTH: usize = 256;

/// Which conditions narrow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Narrowing {
    /// Only `if x is T`, where `x` is a variable.
    Direct,
    Full,
}

/// Types that variables are known to have.
#[derive(Clone, Default)]
pub(super) struct Facts(Vec<(VarId, Ty)>);

impl Facts {
    fn of(&self, variable: VarId) -> Option<Ty> {
        let fact = self.0.iter().find(|&&(known, _)| known == variable);
        fact.map(|&(_, ty)| ty)
    }
}

/// What is known after each value of an expression. `None` for a value that it cannot have.
#[derive(Clone)]
pub(super) struct Outcomes {
    pub when_true: Option<Facts>,
    pub when_false: Option<Facts>,
    /// Whether a value is tested in it, as none is in `not true`.
    pub has_test: bool,
}

impl Outcomes {
    pub fn unknown() -> Self {
        Outcomes {
            when_true: Some(Facts::default()),
            when_false: Some(Facts::default()),
            has_test: false,
        }
    }

    pub fn always(truth: bool) -> Self {
        Outcomes {
            when_true: truth.then(Facts::default),
            when_false: (!truth).then(Facts::default),
            has_test: false,
        }
    }

    pub fn negated(self) -> Self {
        Outcomes {
            when_true: self.when_false,
            when_false: self.when_true,
            ..self
        }
    }
}

/// A variable, and the sides taken from it, the last one first.
#[derive(Clone)]
pub(super) struct Path {
    variable: VarId,
    sides: Vec<u32>,
}

impl Checker<'_> {
    pub(super) fn record(&mut self, expr: ExprId, outcomes: Option<Outcomes>) {
        if self.narrowing == Narrowing::Full
            && let Some(outcomes) = outcomes
        {
            self.outcomes.insert(expr, outcomes);
        }
    }

    /// What was recorded of `expr`, which has just been checked.
    pub(super) fn take_outcomes(&mut self, expr: ExprId) -> Option<Outcomes> {
        self.outcomes.remove(&expr)
    }

    /// Records that `expr` has the value of `inner`.
    pub(super) fn pass_on_outcomes(&mut self, inner: ExprId, expr: ExprId) {
        let outcomes = self.take_outcomes(inner);
        self.record(expr, outcomes);
    }

    /// Records the value of `expr` if its type `ty` is `true` or `false`, and no more is known.
    pub(super) fn record_constant(&mut self, expr: ExprId, ty: Ty) {
        if self.narrowing == Narrowing::Full && !self.outcomes.contains_key(&expr) {
            let truth = [true, false]
                .into_iter()
                .find(|&truth| ty == self.truth(truth));
            self.record(expr, truth.map(Outcomes::always));
        }
    }

    /// The singleton type `true` or `false`.
    fn truth(&self, truth: bool) -> Ty {
        self.truths[usize::from(truth)]
    }

    /// The Booleans that a condition can give.
    pub(super) fn type_of_outcomes(&mut self, outcomes: &Outcomes) -> Ty {
        let mut possible = Vec::new();
        possible.extend(outcomes.when_true.is_some().then(|| self.truth(true)));
        possible.extend(outcomes.when_false.is_some().then(|| self.truth(false)));
        self.store.union_of(&possible)
    }

    /// Does `check` with the variables narrowed by `facts`.
    pub(super) fn assuming<T>(&mut self, facts: &Facts, check: impl FnOnce(&mut Self) -> T) -> T {
        let mut outer = Vec::new();
        for &(variable, narrowed) in &facts.0 {
            outer.push((variable, self.variable_types[&variable]));
            self.variable_types.insert(variable, narrowed);
        }
        self.condition_depth += 1;
        let checked = check(self);
        self.condition_depth -= 1;
        self.variable_types.extend(outer);
        checked
    }

    /// The outcomes of `subject is tested`, where `subject` has the type `found`.
    pub(super) fn type_test_outcomes(
        &mut self,
        subject: ExprId,
        found: Ty,
        tested: Ty,
    ) -> Outcomes {
        let passing = self.store.inter(found, tested);
        let failing = self.store.minus(found, tested);
        let path = self
            .path(subject)
            .filter(|path| self.narrowing == Narrowing::Full || path.sides.is_empty());

        let untested = self.store.minus(Ty::ANY, tested);
        let [when_true, when_false] =
            [(passing, tested), (failing, untested)].map(|(narrowed, within)| match &path {
                _ if self.store.is_empty(narrowed) => None,
                None => Some(Facts::default()),
                Some(path) if self.narrowing == Narrowing::Direct => {
                    Some(Facts(vec![(path.variable, narrowed)]))
                }
                Some(path) => self.path_within(path, within),
            });
        Outcomes {
            when_true,
            when_false,
            has_test: true,
        }
    }

    /// The outcomes of `left = right`, if one is a path and the other a constant.
    pub(super) fn equality_outcomes(&mut self, left: ExprId, right: ExprId) -> Option<Outcomes> {
        // The comparison of a pattern always narrows, or a `match` could not be seen to be complete.
        let is_too_deep =
            self.condition_depth > MAX_COMPARISON_DEPTH && self.ast[right].origin != Origin::Sugar;
        if self.narrowing == Narrowing::Direct || is_too_deep {
            return None;
        }
        let ast = self.ast;
        let (subject, constant) = match (&ast[left].kind, &ast[right].kind) {
            (_, ExprKind::Literal(constant)) => (left, constant),
            (ExprKind::Literal(constant), _) => (right, constant),
            _ => return None,
        };
        let path = self.path(subject)?;

        let equal = self.literal_type(constant);
        let unequal = match constant {
            // These have no singleton types.
            Literal::Float(_) | Literal::Char(_) | Literal::String(_) => Ty::ANY,
            _ => self.store.minus(Ty::ANY, equal),
        };
        Some(self.path_outcomes(&path, [equal, unequal]))
    }

    /// The outcomes of calling a function of type `function` on `argument`, if it is a predicate:
    /// if one of its arrows rules out `true` or `false`.
    pub(super) fn predicate_outcomes(
        &mut self,
        function: Ty,
        argument: ExprId,
    ) -> Option<Outcomes> {
        if self.narrowing == Narrowing::Direct {
            return None;
        }
        let path = self.path(argument)?;
        let clauses = self.store.callable_clauses(function);
        let arguments = [true, false].map(|truth| self.arguments_giving(&clauses, truth));
        (arguments != [Ty::ANY; 2]).then(|| self.path_outcomes(&path, arguments))
    }

    /// The arguments on which a function may give `truth`. Its type is the union of `clauses`, each
    /// an intersection.
    fn arguments_giving(&mut self, clauses: &[Vec<Arrow>], truth: bool) -> Ty {
        let mut arguments = Vec::new();
        for arrows in clauses {
            let mut possible = Ty::ANY;
            for arrow in arrows {
                let results = self.store.max(arrow.result);
                let domain = self.store.min(arrow.domain);
                if self.store.disjoint(results, self.truth(truth)) {
                    // No test tells one function from another, so nothing is learnt from a domain
                    // that does.
                    let written = self.export(domain);
                    if self.is_testable(written) {
                        possible = self.store.minus(possible, domain);
                    }
                }
            }
            arguments.push(possible);
        }
        self.store.union_of(&arguments)
    }

    /// The outcomes of `variable`, if a `let` bound it to a condition.
    pub(super) fn alias_outcomes(&mut self, variable: VarId) -> Option<Outcomes> {
        let aliased = self.aliases.get(&variable)?.clone();
        // More may have become known since the `let`.
        let [when_true, when_false] = [aliased.when_true, aliased.when_false].map(|facts| {
            let narrowed = facts?.0.into_iter();
            let narrowed = narrowed.map(|(variable, ty)| self.variable_within(variable, ty));
            narrowed.collect::<Option<_>>().map(Facts)
        });
        Some(Outcomes {
            when_true,
            when_false,
            has_test: aliased.has_test,
        })
    }

    /// The outcomes of a conditional, from those of its condition and of its two branches.
    pub(super) fn conditional_outcomes(
        &mut self,
        condition: &Outcomes,
        [then, otherwise]: [Outcomes; 2],
    ) -> Outcomes {
        let [when_true, when_false] = [
            (then.when_true, otherwise.when_true),
            (then.when_false, otherwise.when_false),
        ]
        .map(|(in_then, in_otherwise)| {
            let through_then = both(condition.when_true.as_ref(), in_then);
            let through_otherwise = both(condition.when_false.as_ref(), in_otherwise);
            self.either(through_then, through_otherwise)
        });
        Outcomes {
            when_true,
            when_false,
            has_test: condition.has_test || then.has_test || otherwise.has_test,
        }
    }

    /// What is known where two ways through a condition meet.
    fn either(&mut self, left: Option<Facts>, right: Option<Facts>) -> Option<Facts> {
        let (Some(left), Some(right)) = (&left, &right) else {
            return left.or(right);
        };
        let mut facts = Vec::new();
        for &(variable, left_type) in &left.0 {
            if let Some(right_type) = right.of(variable) {
                let joined = self.store.union(left_type, right_type);
                facts.push((variable, self.store.flattened(joined)));
            }
        }
        Some(Facts(facts))
    }

    pub(super) fn path(&self, mut expr: ExprId) -> Option<Path> {
        let mut sides = Vec::new();
        loop {
            match self.ast[expr].kind {
                ExprKind::Project(pair, side) => {
                    sides.push(side);
                    expr = pair;
                }
                ExprKind::Variable(name) => {
                    let variable = self.builder.lookup(name)?;
                    return Some(Path { variable, sides });
                }
                _ => return None,
            }
        }
    }

    /// The outcomes of a test that is true only of a `path` in the first type, and false only of
    /// one in the second.
    fn path_outcomes(&mut self, path: &Path, [if_true, if_false]: [Ty; 2]) -> Outcomes {
        Outcomes {
            when_true: self.path_within(path, if_true),
            when_false: self.path_within(path, if_false),
            has_test: true,
        }
    }

    /// What follows if the value at `path` is in `ty`, of its variable and of those that this is a
    /// copy of. `None` if it cannot be.
    fn path_within(&mut self, path: &Path, mut ty: Ty) -> Option<Facts> {
        let mut facts = Vec::new();
        let mut next = Some(path.clone());
        while let Some(path) = next.filter(|_| facts.len() < MAX_FACTS) {
            for &side in &path.sides {
                ty = match side {
                    0 => self.store.pair(ty, Ty::ANY),
                    _ => self.store.pair(Ty::ANY, ty),
                };
            }
            facts.push(self.variable_within(path.variable, ty)?);
            next = self.copies.get(&path.variable).cloned();
        }
        Some(Facts(facts))
    }

    fn variable_within(&mut self, variable: VarId, ty: Ty) -> Option<(VarId, Ty)> {
        let narrowed = self.store.inter(self.variable_types[&variable], ty);
        let narrowed = self.store.flattened(narrowed);
        (!self.store.is_empty(narrowed)).then_some((variable, narrowed))
    }
}

/// The facts of a branch together with those of the condition that led to it. The branch was
/// checked under the condition's, so its own are the narrower.
fn both(condition: Option<&Facts>, branch: Option<Facts>) -> Option<Facts> {
    let (condition, mut facts) = (condition?, branch?);
    for &(variable, ty) in &condition.0 {
        if facts.0.len() < MAX_FACTS && facts.of(variable).is_none() {
            facts.0.push((variable, ty));
        }
    }
    Some(facts)
}
