//! The policy by which types are shortened for display. Nothing that runs uses it.

use super::bdd::{Bdd, Clause, Op};
use super::{Descr, Rectangle, SetTypes, Ty};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Pairs,
    Arrows,
}

/// Looking for redundancy is quadratic, and a longer list is hard to read either way.
const MOST_COMPARED: usize = 24;

impl SetTypes {
    /// Drops the clauses that are empty or add nothing, and the literals that exclude nothing.
    pub(super) fn simplify(&mut self, kind: Kind, mut clauses: Vec<Clause>) -> Vec<Clause> {
        clauses.retain(|clause| {
            let ty = self.clause_type(kind, clause);
            !self.is_empty(ty)
        });
        for clause in &mut clauses {
            self.drop_idle_literals(kind, clause);
        }
        if clauses.len() <= MOST_COMPARED {
            for index in (0..clauses.len()).rev() {
                let mut others: Vec<_> = clauses
                    .iter()
                    .map(|clause| self.clause_type(kind, clause))
                    .collect();
                let (this, rest) = (others.remove(index), self.union_of(&others));
                if self.subtype(this, rest) {
                    clauses.remove(index);
                }
            }
        }
        clauses
    }

    fn drop_idle_literals(&mut self, kind: Kind, clause: &mut Clause) {
        if clause.positive.len() + clause.negative.len() > MOST_COMPARED {
            return;
        }
        let whole = self.clause_type(kind, clause);
        let lists: [fn(&mut Clause) -> &mut Vec<_>; 2] =
            [|clause| &mut clause.negative, |clause| &mut clause.positive];
        for list in lists {
            for index in (0..list(clause).len()).rev() {
                let mut shorter = clause.clone();
                list(&mut shorter).remove(index);
                let larger = self.clause_type(kind, &shorter);
                if self.subtype(larger, whole) {
                    *clause = shorter;
                }
            }
        }
    }

    /// A clause of several products as plain rectangles, if that takes no more of them.
    pub(super) fn plainer_rectangles(&mut self, clause: &Clause) -> Option<Vec<Rectangle>> {
        let products = clause.positive.len() + clause.negative.len();
        let rectangles = (products > 1).then(|| self.clause_rectangles(clause))?;
        (rectangles.len() <= products).then_some(rectangles)
    }

    pub(super) fn clause_type(&mut self, kind: Kind, clause: &Clause) -> Ty {
        let mut bdd = Bdd::TRUE;
        for (op, literals) in [(Op::And, &clause.positive), (Op::AndNot, &clause.negative)] {
            for &literal in literals {
                let literal = self.bdds.literal(literal);
                bdd = self.bdds.apply(op, bdd, literal);
            }
        }
        self.plain(match kind {
            Kind::Pairs => Descr {
                pairs: bdd,
                ..Descr::NONE
            },
            Kind::Arrows => Descr {
                arrows: bdd,
                ..Descr::NONE
            },
        })
    }
}
