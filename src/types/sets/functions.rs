//! Taking types apart: `dom`, ∘, projections, and the clauses that casts split on.

use rustc_hash::FxHashSet;

use super::bdd::{Bdd, Clause, Literal};
use super::{Descr, SetTypes, Ty};
use crate::support::deep;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arrow {
    pub domain: Ty,
    pub result: Ty,
}

/// The two sides of a product.
pub type Rectangle = [Ty; 2];

impl SetTypes {
    /// The arguments that every function of the type accepts. Acts on the type's function part,
    /// where `?` and any other clause without arrows has the domain `open`.
    pub fn domain(&mut self, ty: Ty, open: Ty) -> Ty {
        let mut accepted = Ty::ANY;
        for clause in self.inhabited_clauses(ty) {
            let domains: Vec<_> = clause.iter().map(|arrow| arrow.domain).collect();
            let domain = if clause.is_empty() {
                open
            } else {
                self.union_of(&domains)
            };
            accepted = self.inter(accepted, domain);
        }
        accepted
    }

    /// `ty ∘ argument`, where a clause without arrows has the result `open`.
    pub fn apply(&mut self, ty: Ty, argument: Ty, open: Ty) -> Ty {
        let mut results = Vec::new();
        for clause in self.inhabited_clauses(ty) {
            let domains: Vec<_> = clause.iter().map(|arrow| arrow.domain).collect();
            let domain = self.union_of(&domains);
            if clause.is_empty() {
                results.push(open);
            } else if self.subtype(argument, domain) {
                self.results(&clause, argument, None, &mut results);
            } else {
                // Outside the domain, no subset of the arrows covers the argument.
                results.extend(clause.iter().map(|arrow| arrow.result));
            }
        }
        self.union_of(&results)
    }

    /// Cuts `inputs` along each domain, and collects what the arrows promise for each piece. Empty
    /// pieces are dropped at once, which is what keeps this from visiting every subset.
    fn results(
        &mut self,
        arrows: &[Arrow],
        inputs: Ty,
        promised: Option<Ty>,
        results: &mut Vec<Ty>,
    ) {
        if !self.bdds.budget.spend(1) || self.is_empty(inputs) {
            return;
        }
        let Some((arrow, rest)) = arrows.split_first() else {
            return results.extend(promised);
        };
        let (outside, inside) = (
            self.minus(inputs, arrow.domain),
            self.inter(inputs, arrow.domain),
        );
        let narrowed = self.inter(promised.unwrap_or(Ty::ANY), arrow.result);
        deep(|| {
            if !self.is_empty(narrowed) {
                self.results(rest, inside, Some(narrowed), results);
            }
            self.results(rest, outside, promised, results);
        });
    }

    /// The arrows of each clause of the function part that some function is in.
    pub fn inhabited_clauses(&mut self, ty: Ty) -> Vec<Vec<Arrow>> {
        let mut clauses = self.bdds.clauses(self.widest(ty).arrows).to_vec();
        clauses.retain(|clause| self.has_function(clause));
        clauses
            .iter()
            .map(|clause| self.arrows(&clause.positive))
            .collect()
    }

    /// The clauses by which a cast splits: no negated arrows, no arrows with an empty domain, and
    /// no clause that has all the arrows of another.
    pub fn callable_clauses(&mut self, ty: Ty) -> Vec<Vec<Arrow>> {
        let clauses = self.bdds.clauses(self.widest(ty).arrows);
        let mut clauses: Vec<_> = clauses
            .iter()
            .map(|clause| clause.positive.clone())
            .collect();
        for clause in &mut clauses {
            clause.retain(|&arrow| !self.is_empty(self.sides_of(arrow).0));
        }
        clauses.sort_by_key(Vec::len);
        let mut minimal: Vec<Vec<Literal>> = Vec::new();
        for clause in clauses {
            self.bdds.budget.spend(minimal.len() as u64 / 16);
            if !self.exhausted()
                && !minimal
                    .iter()
                    .any(|smaller| smaller.iter().all(|arrow| clause.contains(arrow)))
            {
                minimal.push(clause);
            }
        }
        minimal.iter().map(|clause| self.arrows(clause)).collect()
    }

    /// The arrows of a type that is one arrow or an intersection of them, and nothing else.
    pub fn as_arrows(&mut self, ty: Ty) -> Option<Vec<Arrow>> {
        let descr = self.widest(ty);
        if self.plain(Descr {
            arrows: descr.arrows,
            ..Descr::NONE
        }) != ty
        {
            return None;
        }
        match &*self.bdds.clauses(descr.arrows) {
            [Clause { positive, negative }] if !positive.is_empty() && negative.is_empty() => {
                Some(self.arrows(positive))
            }
            _ => None,
        }
    }

    fn arrows(&self, literals: &[Literal]) -> Vec<Arrow> {
        literals
            .iter()
            .map(|&literal| self.sides_of(literal))
            .map(|(domain, result)| Arrow { domain, result })
            .collect()
    }

    /// The pair part as a union of rectangles, none of them empty.
    pub fn rectangles(&mut self, ty: Ty) -> Vec<Rectangle> {
        self.rectangles_of(self.widest(ty).pairs)
    }

    fn rectangles_of(&mut self, pairs: Bdd) -> Vec<Rectangle> {
        let clauses = self.bdds.clauses(pairs);
        clauses
            .iter()
            .flat_map(|clause| self.clause_rectangles(clause))
            .collect()
    }

    pub(super) fn clause_rectangles(&mut self, clause: &Clause) -> Vec<Rectangle> {
        let (lefts, rights): (Vec<_>, Vec<_>) = clause
            .positive
            .iter()
            .map(|&literal| self.sides_of(literal))
            .unzip();
        let mut rectangles = vec![[self.inter_of(&lefts), self.inter_of(&rights)]];
        rectangles.retain(|sides| !sides.iter().any(|&side| self.is_empty(side)));
        for &excluded in &clause.negative {
            let (a, b) = self.sides_of(excluded);
            for [left, right] in std::mem::take(&mut rectangles) {
                if !self.bdds.budget.spend(1) {
                    return Vec::new();
                }
                if self.disjoint(left, a) || self.disjoint(right, b) {
                    rectangles.push([left, right]);
                    continue;
                }
                // A `?` of the negated product must stay negated, so the pieces may overlap there.
                let left_in = if self.is_gradual(a) {
                    left
                } else {
                    self.inter(left, a)
                };
                let pieces = [
                    [self.minus(left, a), right],
                    [left_in, self.minus(right, b)],
                ];
                rectangles.extend(
                    pieces
                        .into_iter()
                        .filter(|sides| !sides.iter().any(|&side| self.is_empty(side))),
                );
            }
        }
        rectangles
    }

    /// One side of the pair part. Pairs that the type holds only within `?` give a gradual side.
    pub fn project(&mut self, ty: Ty, side: usize) -> Ty {
        let certain = self.descrs[self.types[ty][super::OUTSIDE_BOTH]].pairs;
        let possible = self.widest(ty).pairs;
        let mut side_of = |pairs| {
            let sides: Vec<_> = self
                .rectangles_of(pairs)
                .iter()
                .map(|rectangle| rectangle[side])
                .collect();
            self.union_of(&sides)
        };
        if certain == possible {
            return side_of(certain);
        }
        let (certain, possible) = (side_of(certain), side_of(possible));
        let possible = self.inter(possible, Ty::DYN);
        self.union(certain, possible)
    }

    /// The domain of every arrow in the types, at any depth.
    pub fn arrow_domains(&self, mut pending: Vec<Ty>) -> Vec<Ty> {
        let (mut seen, mut branches) = (
            FxHashSet::default(),
            [FxHashSet::default(), FxHashSet::default()],
        );
        let mut domains = Vec::new();
        while let Some(ty) = pending.pop() {
            if seen.insert(ty) {
                let descr = self.widest(ty);
                let arrows = self.sides_within(&[descr.arrows], &mut branches[0]);
                domains.extend(arrows.iter().map(|&(domain, _)| domain));
                let sides = arrows
                    .into_iter()
                    .chain(self.sides_within(&[descr.pairs], &mut branches[1]));
                pending.extend(sides.flat_map(|(left, right)| [left, right]));
            }
        }
        domains.sort();
        domains.dedup();
        domains
    }

    /// Whether a value of the type can be a function, or a pair with one inside.
    pub fn may_hold_function(&mut self, ty: Ty) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![self.max(ty)]);
        while let Some(ty) = pending.pop() {
            if seen.insert(ty) {
                if !self.disjoint(ty, Ty::FUN) {
                    return true;
                }
                pending.extend(self.rectangles(ty).into_iter().flatten());
            }
        }
        false
    }

    /// Whether the type has, at any depth, an intersection of arrows that only a function in the
    /// argument tells apart. A value's shape cannot choose among those.
    pub fn overloads_on_functions(&mut self, root: Ty) -> bool {
        let (mut seen, mut branches, mut pending) =
            (FxHashSet::default(), FxHashSet::default(), vec![root]);
        while let Some(ty) = pending.pop() {
            if !seen.insert(ty) {
                continue;
            }
            let descr = self.widest(ty);
            for clause in self
                .bdds
                .clauses(descr.arrows)
                .iter()
                .filter(|clause| clause.positive.len() > 1)
            {
                let arrows = self.arrows(&clause.positive);
                if arrows
                    .iter()
                    .filter(|arrow| self.may_hold_function(arrow.domain))
                    .count()
                    > 1
                {
                    return true;
                }
            }
            let sides = self.sides_within(&[descr.pairs, descr.arrows], &mut branches);
            pending.extend(sides.into_iter().flat_map(|(left, right)| [left, right]));
        }
        false
    }
}
