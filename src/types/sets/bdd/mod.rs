//! Reduced, ordered, hash-consed binary decision diagrams (BDDs).
//!
//! A BDD is a Boolean function of variables, here called *literals*. It is a leaf, `FALSE` or
//! `TRUE`, or a *branch* that tests one literal. Every path tests literals in the same order, no
//! branch has equal children, and equal branches are shared. So each function has exactly one BDD,
//! and comparing ids compares functions.
//!
//! ```text
//! p ∧ ¬q, where q is the newer literal:     q ─ high ─ FALSE
//!                                           └── low ── p ─ high ─ TRUE
//!                                                      └── low ── FALSE
//! ```
//!
//! A literal stands for a product or an arrow type, but this module does not look inside it.

mod cover;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::op::Op;
use crate::support::{Interner, deep, index_type};

index_type!(
    /// A Boolean function: a leaf or a branch in a [`Bdds`] store.
    pub Bdd
);

index_type!(
    /// A variable. Newer literals have greater ids, and are tested nearer the root.
    pub Literal
);

impl Bdd {
    pub const FALSE: Bdd = Bdd(0);
    pub const TRUE: Bdd = Bdd(1);
}

/// The function `(literal ∧ high) ∨ (¬literal ∧ low)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    pub literal: Literal,
    pub high: Bdd,
    pub low: Bdd,
}

/// A conjunction of literals and negated literals. With none it is true.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Clause {
    pub positive: Vec<Literal>,
    pub negative: Vec<Literal>,
}

impl Clause {
    pub fn literal_count(&self) -> usize {
        self.positive.len() + self.negative.len()
    }
}

/// The functions that are true wherever `lower` is, and only where `upper` is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub lower: Bdd,
    pub upper: Bdd,
}

/// What is left of a function once one literal is fixed to true (`high`) or to false (`low`).
struct Cofactors {
    high: Bdd,
    low: Bdd,
}

/// The store in which BDDs live.
#[derive(Clone)]
pub struct Bdds {
    /// Once this is exhausted, operations end at once and their results mean nothing.
    pub budget: Budget,
    branches: Interner<Bdd, Branch>,
    apply_cache: FxHashMap<(Op, Bdd, Bdd), Bdd>,
    clause_cache: FxHashMap<Interval, Rc<[Clause]>>,
}

impl Default for Bdds {
    fn default() -> Self {
        // Two placeholders take the ids of the leaves. No real branch has equal children, so none
        // is mistaken for them.
        let mut branches = Interner::default();
        for leaf in [Bdd::FALSE, Bdd::TRUE] {
            branches.intern(Branch {
                literal: Literal(0),
                high: leaf,
                low: leaf,
            });
        }

        Bdds {
            budget: Budget::default(),
            branches,
            apply_cache: FxHashMap::default(),
            clause_cache: FxHashMap::default(),
        }
    }
}

impl Bdds {
    /// The number of branches and cached results, as a measure of memory.
    pub fn entry_count(&self) -> usize {
        self.branches.len() + self.apply_cache.len()
    }

    /// The function that is true exactly when `literal` is.
    pub fn literal(&mut self, literal: Literal) -> Bdd {
        self.make_branch(literal, Bdd::TRUE, Bdd::FALSE)
    }

    /// The function that `clause` denotes.
    pub fn conjunction(&mut self, clause: &Clause) -> Bdd {
        let mut conjunction = Bdd::TRUE;
        for &literal in &clause.positive {
            let included = self.literal(literal);
            conjunction = self.apply(Op::And, conjunction, included);
        }
        for &literal in &clause.negative {
            let excluded = self.literal(literal);
            conjunction = self.apply(Op::AndNot, conjunction, excluded);
        }
        conjunction
    }

    /// The test at the root of `bdd`, or `None` for a leaf.
    pub fn branch(&self, bdd: Bdd) -> Option<Branch> {
        match bdd {
            Bdd::FALSE | Bdd::TRUE => None,
            _ => Some(self.branches[bdd]),
        }
    }

    /// `a op b`, by Shannon expansion on the newest literal of either.
    pub fn apply(&mut self, op: Op, a: Bdd, b: Bdd) -> Bdd {
        if let Some(result) = op.shortcut(a, b, Bdd::FALSE, Bdd::TRUE) {
            return result;
        }
        if let Some(&result) = self.apply_cache.get(&(op, a, b)) {
            return result;
        }
        if !self.budget.spend(1) {
            return Bdd::FALSE;
        }

        let literal = self
            .top_literal(a, b)
            .expect("an operation on two leaves has a shortcut");
        let a_cofactors = self.cofactors(a, literal);
        let b_cofactors = self.cofactors(b, literal);
        let result = deep(|| {
            let high = self.apply(op, a_cofactors.high, b_cofactors.high);
            let low = self.apply(op, a_cofactors.low, b_cofactors.low);
            self.make_branch(literal, high, low)
        });

        self.apply_cache.insert((op, a, b), result);
        result
    }

    /// The newest literal that either tests, or `None` if both are leaves.
    fn top_literal(&self, a: Bdd, b: Bdd) -> Option<Literal> {
        match (self.branch(a), self.branch(b)) {
            (Some(a), Some(b)) => Some(a.literal.max(b.literal)),
            (Some(only), None) | (None, Some(only)) => Some(only.literal),
            (None, None) => None,
        }
    }

    /// The cofactors of `bdd`, which must test no literal newer than `literal`.
    fn cofactors(&self, bdd: Bdd, literal: Literal) -> Cofactors {
        match self.branch(bdd) {
            Some(branch) if branch.literal == literal => Cofactors {
                high: branch.high,
                low: branch.low,
            },
            _ => Cofactors {
                high: bdd,
                low: bdd,
            },
        }
    }

    /// The reduced, shared branch. `high` and `low` must test only literals older than `literal`.
    fn make_branch(&mut self, literal: Literal, high: Bdd, low: Bdd) -> Bdd {
        if high == low {
            low
        } else {
            self.branches.intern(Branch { literal, high, low })
        }
    }
}
