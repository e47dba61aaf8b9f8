//! Deciding whether a type is empty, after Frisch, Castagna and Benzaken's "Semantic subtyping".

use rustc_hash::{FxHashMap, FxHashSet};

use super::bdd::{Bdd, Clause, Literal};
use super::{Descr, DescrId, SetTypes, Ty};
use crate::support::deep;

/// Why a descriptor is not empty. A pair's parts were found inhabited first, so these never loop.
#[derive(Clone, Debug)]
pub(super) enum Inhabitant {
    Constant,
    Pair(DescrId, DescrId),
    Function(Clause),
}

/// What is known about descriptors.
///
/// Values are finite, so a descriptor under examination may be guessed empty. Every answer is
/// monotone in those guesses: an inhabitant found under them is real, while "empty" may rest on
/// one. So when a guess is refuted, all that was found empty since it was made is dropped.
#[derive(Default)]
pub(super) struct Memo {
    answers: FxHashMap<DescrId, Option<Inhabitant>>,
    provisional: Vec<DescrId>,
}

impl Memo {
    fn guess_empty(&mut self, descr: DescrId) -> usize {
        self.answers.insert(descr, None);
        self.provisional.push(descr);
        self.provisional.len() - 1
    }

    fn conclude(&mut self, descr: DescrId, guess: usize, inhabitant: Option<Inhabitant>) {
        if inhabitant.is_some() {
            for doubtful in self.provisional.drain(guess..) {
                self.answers.remove(&doubtful);
            }
            self.answers.insert(descr, inhabitant);
        } else if guess == 0 {
            self.provisional.clear();
        }
    }

    pub(super) fn inhabitant(&self, descr: DescrId) -> Option<&Inhabitant> {
        self.answers.get(&descr)?.as_ref()
    }
}

/// How many branches are looked at before the full search.
const QUICK_LOOK: u32 = 24;

/// Regions that one search has found empty.
type Searched = FxHashSet<(Bdd, Ty, Ty)>;

impl SetTypes {
    pub fn is_empty(&mut self, ty: Ty) -> bool {
        self.inhabited_part(ty).is_none()
    }

    /// One of the type's four descriptors that has a value.
    pub(super) fn inhabited_part(&mut self, ty: Ty) -> Option<DescrId> {
        let parts = self.types[ty];
        parts
            .into_iter()
            .find(|&descr| descr != DescrId::NONE && self.is_inhabited(descr))
    }

    fn is_inhabited(&mut self, id: DescrId) -> bool {
        if let Some(answer) = self.emptiness.answers.get(&id) {
            return answer.is_some();
        }
        let descr = self.descrs[id];
        let guess = self.emptiness.guess_empty(id);
        let inhabitant = if (Descr {
            pairs: Bdd::FALSE,
            arrows: Bdd::FALSE,
            ..descr
        }) != Descr::NONE
        {
            Some(Inhabitant::Constant)
        } else {
            deep(|| {
                let is_covered =
                    self.are_covered(descr.pairs, &mut Clause::default(), &mut QUICK_LOOK.clone());
                self.find_pair(
                    if is_covered { Bdd::FALSE } else { descr.pairs },
                    Ty::ANY,
                    Ty::ANY,
                    &mut Searched::default(),
                )
                .or_else(|| self.find_function(descr.arrows))
            })
        };
        let inhabited = inhabitant.is_some();
        self.emptiness.conclude(id, guess, inhabitant);
        inhabited
    }

    /// Whether each path through `bdd` excludes a product that covers one that it includes. This is
    /// the usual reason for there to be no pair, and it asks only about the types as they are
    /// written, where the full search makes new ones, exponentially many if they are recursive.
    fn are_covered(&mut self, bdd: Bdd, path: &mut Clause, allowance: &mut u32) -> bool {
        let Some(branch) = self.bdds.branch(bdd) else {
            let mut covers = |included, excluded| {
                let ((a, b), (c, d)) = (self.sides_of(included), self.sides_of(excluded));
                self.subtype(a, c) && self.subtype(b, d)
            };
            return bdd == Bdd::FALSE
                || path
                    .positive
                    .iter()
                    .any(|&one| path.negative.iter().any(|&other| covers(one, other)));
        };
        if *allowance == 0 || !self.bdds.budget.spend(1) {
            return false;
        }
        *allowance -= 1;
        path.negative.push(branch.literal);
        let without = self.are_covered(branch.low, path, allowance);
        path.negative.pop();
        path.positive.push(branch.literal);
        let both = without && self.are_covered(branch.high, path, allowance);
        path.positive.pop();
        both
    }

    /// Looks for a pair of `bdd` within `left × right`, cutting that rectangle along each product.
    fn find_pair(
        &mut self,
        bdd: Bdd,
        left: Ty,
        right: Ty,
        searched: &mut Searched,
    ) -> Option<Inhabitant> {
        if bdd == Bdd::FALSE || !self.bdds.budget.spend(1) {
            return None;
        }
        let (first, second) = (self.inhabited_part(left)?, self.inhabited_part(right)?);
        let Some(branch) = self.bdds.branch(bdd) else {
            return Some(Inhabitant::Pair(first, second));
        };
        if !searched.insert((bdd, left, right)) {
            return None;
        }
        let (a, b) = self.sides_of(branch.literal);
        let (left_in, right_in) = (self.inter(left, a), self.inter(right, b));
        deep(|| {
            self.find_pair(branch.high, left_in, right_in, searched)
                .or_else(|| {
                    if branch.low == Bdd::FALSE {
                        return None;
                    }
                    let outside = self.outside_product((left, right), (a, b));
                    outside
                        .into_iter()
                        .find_map(|(left, right)| self.find_pair(branch.low, left, right, searched))
                })
        })
    }

    /// `left × right` without `a × b`, as two disjoint rectangles. It is cut along the side that
    /// leaves the second one empty, if there is such a side.
    fn outside_product(&mut self, (left, right): (Ty, Ty), (a, b): (Ty, Ty)) -> [(Ty, Ty); 2] {
        let (left_out, right_out) = (self.minus(left, a), self.minus(right, b));
        let (left_in, right_in) = (self.inter(left, a), self.inter(right, b));
        if self.is_empty(right_in) {
            [(left, right_out), (left_out, right_in)]
        } else {
            [(left_out, right), (left_in, right_out)]
        }
    }

    fn find_function(&mut self, bdd: Bdd) -> Option<Inhabitant> {
        let clauses = self.bdds.clauses(bdd);
        clauses
            .iter()
            .find(|clause| self.has_function(clause))
            .cloned()
            .map(Inhabitant::Function)
    }

    pub(super) fn has_function(&mut self, clause: &Clause) -> bool {
        !clause
            .negative
            .iter()
            .any(|&excluded| self.arrows_imply(&clause.positive, excluded))
    }

    /// Whether every function with all of `arrows` also has `goal`.
    pub(super) fn arrows_imply(&mut self, arrows: &[Literal], goal: Literal) -> bool {
        if arrows.contains(&goal) {
            return true;
        }
        let (domain, result) = self.sides_of(goal);
        let domains: Vec<_> = arrows.iter().map(|&arrow| self.sides_of(arrow).0).collect();
        let accepted = self.union_of(&domains);
        let wrong_results = self.minus(Ty::ANY, result);
        self.subtype(domain, accepted) && self.arrows_forbid(arrows, domain, wrong_results)
    }

    /// Whether `arrows` forbid mapping any of `inputs` to any of `outputs`.
    fn arrows_forbid(&mut self, arrows: &[Literal], inputs: Ty, outputs: Ty) -> bool {
        if !self.bdds.budget.spend(1) || self.is_empty(inputs) || self.is_empty(outputs) {
            return true;
        }
        let Some((&arrow, rest)) = arrows.split_first() else {
            return false;
        };
        let (domain, result) = self.sides_of(arrow);
        let forbidden = self.minus(Ty::ANY, result);
        let allowed = self.outside_product((inputs, outputs), (domain, forbidden));
        deep(|| {
            allowed
                .into_iter()
                .all(|(inputs, outputs)| self.arrows_forbid(rest, inputs, outputs))
        })
    }
}
