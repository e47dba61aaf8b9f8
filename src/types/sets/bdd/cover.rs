//! Reading a BDD out as a short disjunctive normal form, by Minato and Morreale's algorithm.
//!
//! A *cover* of a function is a list of clauses whose disjunction is that function. It is
//! *irredundant* if no clause, and no literal of a clause, can be dropped.
//!
//! The BDD's own paths to `TRUE` are a cover too, but would not do. They read `A ∨ B` as
//! `A ∨ (¬A ∧ B)`, and a `?` inside `A` means another variable once it is written under that
//! negation. In an irredundant cover a literal is negated only where it has to be.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Bdd, Bdds, Clause, Interval, Literal};
use crate::support::{Table, deep, index_type};
use crate::types::sets::op::Op;

impl Bdds {
    /// An irredundant cover of `bdd`. The clauses are sorted, and so are the literals of each.
    pub fn clauses(&mut self, bdd: Bdd) -> Rc<[Clause]> {
        self.clauses_between(Interval {
            lower: bdd,
            upper: bdd,
        })
    }

    /// The same for some function in `interval`. The freedom often allows a shorter cover.
    pub fn clauses_between(&mut self, interval: Interval) -> Rc<[Clause]> {
        if let Some(clauses) = self.clause_cache.get(&interval) {
            return Rc::clone(clauses);
        }

        let mut builder = CoverBuilder {
            bdds: self,
            splits: Table::default(),
            covers: FxHashMap::default(),
        };
        let cover = builder.cover(interval);
        let mut clauses = Vec::new();
        builder.list_clauses(cover.clauses, &mut Clause::default(), &mut clauses);
        clauses.sort();

        let clauses: Rc<[Clause]> = clauses.into();
        self.clause_cache.insert(interval, Rc::clone(&clauses));
        clauses
    }
}

index_type!(SplitId);

/// A set of clauses, as a tree that shares its subtrees.
#[derive(Clone, Copy)]
enum ClauseTree {
    /// No clause, which is false.
    Nothing,
    /// The one clause without literals, which is true.
    Everything,
    Split(SplitId),
}

/// Clauses, sorted by how they use one literal. The subtrees hold the rest of each clause.
#[derive(Clone, Copy)]
struct Split {
    literal: Literal,
    /// The clauses that have the literal.
    positive: ClauseTree,
    /// The clauses that have its negation.
    negative: ClauseTree,
    /// The clauses that do not mention it.
    neither: ClauseTree,
}

/// Some clauses, and the function that they denote.
#[derive(Clone, Copy)]
struct Cover {
    clauses: ClauseTree,
    function: Bdd,
}

impl Cover {
    const NOTHING: Cover = Cover {
        clauses: ClauseTree::Nothing,
        function: Bdd::FALSE,
    };
    const EVERYTHING: Cover = Cover {
        clauses: ClauseTree::Everything,
        function: Bdd::TRUE,
    };
}

/// The state of one run of the algorithm.
struct CoverBuilder<'a> {
    bdds: &'a mut Bdds,
    splits: Table<SplitId, Split>,
    /// The covers found so far.
    covers: FxHashMap<Interval, Cover>,
}

impl CoverBuilder<'_> {
    /// An irredundant cover of some function in `interval`.
    fn cover(&mut self, interval: Interval) -> Cover {
        if let Some(&cover) = self.covers.get(&interval) {
            return cover;
        }
        if interval.lower == Bdd::FALSE || !self.bdds.budget.spend(1) {
            return Cover::NOTHING;
        }
        if interval.upper == Bdd::TRUE {
            return Cover::EVERYTHING;
        }
        let Some(literal) = self.bdds.top_literal(interval.lower, interval.upper) else {
            return Cover::EVERYTHING;
        };

        let cover = deep(|| self.split_on(literal, interval));
        self.covers.insert(interval, cover);
        cover
    }

    /// The recursive step, where `literal` is the newest that either end of `interval` tests.
    fn split_on(&mut self, literal: Literal, interval: Interval) -> Cover {
        let lower = self.bdds.cofactors(interval.lower, literal);
        let upper = self.bdds.cofactors(interval.upper, literal);

        // What is required with the literal true, and forbidden with it false, needs the literal.
        let needs_literal = self.bdds.apply(Op::AndNot, lower.high, upper.low);
        let positive = self.cover(Interval {
            lower: needs_literal,
            upper: upper.high,
        });

        // And the other way round.
        let needs_negation = self.bdds.apply(Op::AndNot, lower.low, upper.high);
        let negative = self.cover(Interval {
            lower: needs_negation,
            upper: upper.low,
        });

        // What is still uncovered is allowed either way, so its clauses leave the literal out.
        let uncovered_high = self.bdds.apply(Op::AndNot, lower.high, positive.function);
        let uncovered_low = self.bdds.apply(Op::AndNot, lower.low, negative.function);
        let uncovered = self.bdds.apply(Op::Or, uncovered_high, uncovered_low);
        let allowed_either_way = self.bdds.apply(Op::And, upper.high, upper.low);
        let neither = self.cover(Interval {
            lower: uncovered,
            upper: allowed_either_way,
        });

        let high = self.bdds.apply(Op::Or, positive.function, neither.function);
        let low = self.bdds.apply(Op::Or, negative.function, neither.function);
        let split = self.splits.push(Split {
            literal,
            positive: positive.clauses,
            negative: negative.clauses,
            neither: neither.clauses,
        });
        Cover {
            clauses: ClauseTree::Split(split),
            function: self.bdds.make_branch(literal, high, low),
        }
    }

    /// Appends the clauses of `tree` to `clauses`, each with the literals of `path` added. `path`
    /// holds those on the way from the root, so newest first.
    fn list_clauses(&mut self, tree: ClauseTree, path: &mut Clause, clauses: &mut Vec<Clause>) {
        if !self.bdds.budget.spend(1) {
            return;
        }
        match tree {
            ClauseTree::Nothing => {}
            ClauseTree::Everything => {
                self.bdds.budget.spend(path.literal_count() as u64);
                let mut clause = path.clone();
                clause.positive.reverse();
                clause.negative.reverse();
                clauses.push(clause);
            }
            ClauseTree::Split(id) => deep(|| {
                let split = self.splits[id];

                path.positive.push(split.literal);
                self.list_clauses(split.positive, path, clauses);
                path.positive.pop();

                path.negative.push(split.literal);
                self.list_clauses(split.negative, path, clauses);
                path.negative.pop();

                self.list_clauses(split.neither, path, clauses);
            }),
        }
    }
}
