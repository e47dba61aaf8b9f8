//! Shortening a union of clauses for display. No check or cast depends on it.
//!
//! The clauses of a BDD have no redundancy as Boolean formulas, but a BDD does not look inside its
//! literals. This uses subtyping to see that `(Int * Int) | (0 * 0)` is `Int * Int`, and that
//! `(Int * Int) \ (Bool * Bool)` is too.

use super::bdd::{Clause, Literal};
use super::descriptor::Constructor;
use super::pairs::Rectangle;
use super::store::SetTypes;

/// The most clauses, or literals of one clause, that are searched for redundancy. The search is
/// quadratic, and a longer list is hard to read either way.
const MAX_COMPARED: usize = 24;

/// One of the two lists of literals in a clause.
#[derive(Clone, Copy)]
enum Sign {
    Positive,
    Negative,
}

impl Sign {
    fn literals(self, clause: &mut Clause) -> &mut Vec<Literal> {
        match self {
            Sign::Positive => &mut clause.positive,
            Sign::Negative => &mut clause.negative,
        }
    }
}

impl SetTypes {
    /// Drops the clauses that are empty or add nothing, and the literals that exclude nothing.
    pub(super) fn simplify(&mut self, constructor: Constructor, clauses: &mut Vec<Clause>) {
        clauses.retain(|clause| {
            let ty = self.of_clause(constructor, clause);
            !self.is_empty(ty)
        });
        for clause in clauses.iter_mut() {
            self.drop_redundant_literals(constructor, clause);
        }
        self.drop_redundant_clauses(constructor, clauses);
    }

    /// Drops each literal without which the clause is no larger, trying the negated ones first.
    fn drop_redundant_literals(&mut self, constructor: Constructor, clause: &mut Clause) {
        if clause.literal_count() > MAX_COMPARED {
            return;
        }

        let original = self.of_clause(constructor, clause);
        for sign in [Sign::Negative, Sign::Positive] {
            for index in (0..sign.literals(clause).len()).rev() {
                let mut shorter = clause.clone();
                sign.literals(&mut shorter).remove(index);
                let without_literal = self.of_clause(constructor, &shorter);
                if self.subtype(without_literal, original) {
                    *clause = shorter;
                }
            }
        }
    }

    /// Drops each clause that lies within the union of the others.
    fn drop_redundant_clauses(&mut self, constructor: Constructor, clauses: &mut Vec<Clause>) {
        if clauses.len() > MAX_COMPARED {
            return;
        }

        for index in (0..clauses.len()).rev() {
            let mut types: Vec<_> = clauses
                .iter()
                .map(|clause| self.of_clause(constructor, clause))
                .collect();
            let candidate = types.remove(index);
            let others = self.union_of(&types);
            if self.subtype(candidate, others) {
                clauses.remove(index);
            }
        }
    }

    /// A clause of several products as a union of plain products, unless that takes more of them:
    /// `(Int * Bool) \ (Int * true)` as `Int * false`.
    pub(super) fn as_few_rectangles(&mut self, clause: &Clause) -> Option<Vec<Rectangle>> {
        let product_count = clause.literal_count();
        if product_count < 2 {
            return None;
        }
        let rectangles = self.rectangles_of_clause(clause);
        (rectangles.len() <= product_count).then_some(rectangles)
    }
}
