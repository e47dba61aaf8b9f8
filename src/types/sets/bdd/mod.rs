//! Reduced, ordered, hash-consed binary decision diagrams over opaque literals.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::WORK_BUDGET;
use crate::support::{Interner, deep, index_type};

index_type!(pub Bdd);
index_type!(
    /// A product or an arrow.
    pub Literal
);

impl Bdd {
    pub const FALSE: Bdd = Bdd(0);
    pub const TRUE: Bdd = Bdd(1);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Or,
    And,
    AndNot,
}

impl Op {
    pub fn bits(self, a: u8, b: u8) -> u8 {
        match self {
            Op::Or => a | b,
            Op::And => a & b,
            Op::AndNot => a & !b,
        }
    }

    pub fn holds(self, a: bool, b: bool) -> bool {
        self.bits(a.into(), b.into()) == 1
    }

    /// The result, where it follows from the laws of any Boolean algebra.
    pub fn shortcut<T: Copy + Eq>(self, a: T, b: T, none: T, all: T) -> Option<T> {
        match self {
            Op::Or if a == b || b == none || a == all => Some(a),
            Op::Or if a == none || b == all => Some(b),
            Op::And if a == b || b == all || a == none => Some(a),
            Op::And if a == all || b == none => Some(b),
            Op::AndNot if a == b || a == none || b == all => Some(none),
            Op::AndNot if b == none => Some(a),
            _ => None,
        }
    }
}

/// `(literal ∧ high) ∨ (¬literal ∧ low)`. Newer literals stand nearer the root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    pub literal: Literal,
    pub high: Bdd,
    pub low: Bdd,
}

/// A conjunction of literals and negated literals, each list oldest first.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Clause {
    pub positive: Vec<Literal>,
    pub negative: Vec<Literal>,
}

/// Work left for the current question. Once it has run out it stays out.
pub struct Budget(u64);

impl Budget {
    /// Gives whether there was enough.
    pub fn spend(&mut self, units: u64) -> bool {
        self.0 = self.0.saturating_sub(units);
        self.0 > 0
    }

    pub fn refill(&mut self) {
        if self.0 > 0 {
            self.0 = WORK_BUDGET;
        }
    }

    pub fn exhausted(&self) -> bool {
        self.0 == 0
    }
}

/// An irredundant cover, as a tree that shares its parts.
enum Cover {
    Nothing,
    Everything,
    Split {
        literal: Literal,
        with: Rc<Cover>,
        without: Rc<Cover>,
        either: Rc<Cover>,
    },
}

pub struct Bdds {
    pub budget: Budget,
    branches: Interner<Bdd, Branch>,
    applied: FxHashMap<(Op, Bdd, Bdd), Bdd>,
    clauses: FxHashMap<(Bdd, Bdd), Rc<[Clause]>>,
}

impl Default for Bdds {
    fn default() -> Self {
        let mut branches = Interner::default();
        for leaf in [Bdd::FALSE, Bdd::TRUE] {
            branches.intern(Branch {
                literal: Literal(0),
                high: leaf,
                low: leaf,
            });
        }
        Bdds {
            budget: Budget(WORK_BUDGET),
            branches,
            applied: FxHashMap::default(),
            clauses: FxHashMap::default(),
        }
    }
}

impl Bdds {
    pub fn size(&self) -> usize {
        self.branches.len() + self.applied.len()
    }

    pub fn literal(&mut self, literal: Literal) -> Bdd {
        self.join(literal, Bdd::TRUE, Bdd::FALSE)
    }

    /// `None` at a leaf.
    pub fn branch(&self, bdd: Bdd) -> Option<Branch> {
        (bdd > Bdd::TRUE).then(|| self.branches[bdd])
    }

    pub fn apply(&mut self, op: Op, a: Bdd, b: Bdd) -> Bdd {
        let known = op
            .shortcut(a, b, Bdd::FALSE, Bdd::TRUE)
            .or_else(|| self.applied.get(&(op, a, b)).copied());
        if let Some(result) = known {
            return result;
        }
        let Some(literal) = self.top(a, b).filter(|_| self.budget.spend(1)) else {
            return Bdd::FALSE;
        };
        let ((a_high, a_low), (b_high, b_low)) =
            (self.cofactors(a, literal), self.cofactors(b, literal));
        let (high, low) = deep(|| (self.apply(op, a_high, b_high), self.apply(op, a_low, b_low)));
        let result = self.join(literal, high, low);
        self.applied.insert((op, a, b), result);
        result
    }

    /// A short disjunctive normal form.
    ///
    /// The BDD's own paths would not do: they read `A ∨ B` as `A ∨ (¬A ∧ B)`, and a `?` inside
    /// `A` means another variable once it is written under that negation. In an irredundant cover
    /// a literal is negated only where it has to be.
    pub fn clauses(&mut self, bdd: Bdd) -> Rc<[Clause]> {
        self.clauses_between(bdd, bdd)
    }

    /// The clauses of some function that contains `least` and lies within `most`.
    pub fn clauses_between(&mut self, least: Bdd, most: Bdd) -> Rc<[Clause]> {
        if let Some(known) = self.clauses.get(&(least, most)) {
            return known.clone();
        }
        let mut covers = FxHashMap::default();
        let (cover, _) = self.cover(least, most, &mut covers);
        let mut clauses = Vec::new();
        self.spell_out(&cover, &mut Clause::default(), &mut clauses);
        drop(cover);
        // Dropping parents before their parts keeps each drop shallow.
        let mut covers: Vec<_> = covers.into_values().collect();
        covers.sort_by_key(|&(_, _, order)| std::cmp::Reverse(order));
        drop(covers);
        clauses.sort();
        self.clauses
            .entry((least, most))
            .or_insert(clauses.into())
            .clone()
    }

    /// Minato and Morreale's algorithm. Also gives the function that the cover denotes.
    fn cover(
        &mut self,
        least: Bdd,
        most: Bdd,
        known: &mut FxHashMap<(Bdd, Bdd), (Rc<Cover>, Bdd, usize)>,
    ) -> (Rc<Cover>, Bdd) {
        if let Some((cover, covered, _)) = known.get(&(least, most)) {
            return (cover.clone(), *covered);
        }
        if least == Bdd::FALSE || !self.budget.spend(1) {
            return (Rc::new(Cover::Nothing), Bdd::FALSE);
        }
        let Some(literal) = self.top(least, most).filter(|_| most != Bdd::TRUE) else {
            return (Rc::new(Cover::Everything), Bdd::TRUE);
        };
        let (least_high, least_low) = self.cofactors(least, literal);
        let (most_high, most_low) = self.cofactors(most, literal);
        let needs_literal = self.apply(Op::AndNot, least_high, most_low);
        let (with, high) = deep(|| self.cover(needs_literal, most_high, known));
        let needs_negation = self.apply(Op::AndNot, least_low, most_high);
        let (without, low) = deep(|| self.cover(needs_negation, most_low, known));
        let (rest_high, rest_low) = (
            self.apply(Op::AndNot, least_high, high),
            self.apply(Op::AndNot, least_low, low),
        );
        let (rest, room) = (
            self.apply(Op::Or, rest_high, rest_low),
            self.apply(Op::And, most_high, most_low),
        );
        let (either, both) = deep(|| self.cover(rest, room, known));
        let (high, low) = (
            self.apply(Op::Or, high, both),
            self.apply(Op::Or, low, both),
        );
        let (cover, covered) = (
            Rc::new(Cover::Split {
                literal,
                with,
                without,
                either,
            }),
            self.join(literal, high, low),
        );
        known.insert((least, most), (cover.clone(), covered, known.len()));
        (cover, covered)
    }

    fn spell_out(&mut self, cover: &Cover, above: &mut Clause, clauses: &mut Vec<Clause>) {
        if !self.budget.spend(1) {
            return;
        }
        match cover {
            Cover::Nothing => {}
            Cover::Everything => {
                self.budget
                    .spend((above.positive.len() + above.negative.len()) as u64);
                let oldest_first = |literals: &[Literal]| literals.iter().rev().copied().collect();
                clauses.push(Clause {
                    positive: oldest_first(&above.positive),
                    negative: oldest_first(&above.negative),
                });
            }
            Cover::Split {
                literal,
                with,
                without,
                either,
            } => deep(|| {
                above.positive.push(*literal);
                self.spell_out(with, above, clauses);
                above.positive.pop();
                above.negative.push(*literal);
                self.spell_out(without, above, clauses);
                above.negative.pop();
                self.spell_out(either, above, clauses);
            }),
        }
    }

    fn top(&self, a: Bdd, b: Bdd) -> Option<Literal> {
        self.branch(a)
            .into_iter()
            .chain(self.branch(b))
            .map(|branch| branch.literal)
            .max()
    }

    fn cofactors(&self, bdd: Bdd, literal: Literal) -> (Bdd, Bdd) {
        self.branch(bdd)
            .filter(|branch| branch.literal == literal)
            .map_or((bdd, bdd), |branch| (branch.high, branch.low))
    }

    fn join(&mut self, literal: Literal, high: Bdd, low: Bdd) -> Bdd {
        if high == low {
            low
        } else {
            self.branches.intern(Branch { literal, high, low })
        }
    }
}
