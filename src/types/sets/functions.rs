//! Taking function types apart: their clauses, their domain, and the result of a call.
//!
//! The functions of a type are a union of *clauses*, each an intersection of arrows and negated
//! arrows. `dom` and `∘` are Definitions 6 and 7 of Castagna, Duboc, Lanvin and Siek, "A
//! space-efficient call-by-value virtual machine for gradual set-theoretic types":
//!
//! ```text
//! τ                  (Int -> Char) & (Bool -> Unit)
//! dom(τ)             Int | Bool
//! τ ∘ 0..9           Char
//! τ ∘ (1 | true)     Char | Unit
//! ```
//!
//! Everything here ignores the values of a type that are not functions. `?` and `Fun` count as a
//! clause without arrows, and the caller says what its domain and result are.

use super::bdd::{Clause, Literal};
use super::descriptor::Constructor;
use super::store::{Arrow, SetTypes, Ty};
use crate::support::deep;

/// How many comparisons of two clauses cost one unit of the budget.
const COMPARISONS_PER_UNIT: usize = 16;

impl SetTypes {
    /// `dom(ty)`: the arguments that every function of the type accepts. A clause without arrows
    /// has the domain `default_domain`.
    pub fn domain(&mut self, ty: Ty, default_domain: Ty) -> Ty {
        let mut accepted = Ty::ANY;
        for arrows in self.inhabited_clauses(ty) {
            let domain = if arrows.is_empty() {
                default_domain
            } else {
                self.union_of_domains(&arrows)
            };
            accepted = self.inter(accepted, domain);
        }
        accepted
    }

    /// `ty ∘ argument`: what a function of the type may return for such an argument. A clause
    /// without arrows has the result `default_result`.
    pub fn apply(&mut self, ty: Ty, argument: Ty, default_result: Ty) -> Ty {
        let mut results = Vec::new();
        for arrows in self.inhabited_clauses(ty) {
            if arrows.is_empty() {
                results.push(default_result);
                continue;
            }
            let domain = self.union_of_domains(&arrows);
            if self.subtype(argument, domain) {
                self.collect_results(&arrows, argument, None, &mut results);
            } else {
                // No subset of the arrows covers the argument, so Definition 7 takes every result.
                results.extend(arrows.iter().map(|arrow| arrow.result));
            }
        }
        self.union_of(&results)
    }

    fn union_of_domains(&mut self, arrows: &[Arrow]) -> Ty {
        let domains: Vec<_> = arrows.iter().map(|arrow| arrow.domain).collect();
        self.union_of(&domains)
    }

    /// Cuts `arguments` along the domain of each arrow, and pushes for each piece the intersection
    /// of the results of the arrows that accept it. `result_so_far` is that intersection over the
    /// arrows already passed, or `None` if none of them accepts `arguments`.
    ///
    /// Definition 7 ranges over every subset of the arrows. Dropping empty pieces at once is what
    /// keeps this from visiting them all.
    fn collect_results(
        &mut self,
        arrows: &[Arrow],
        arguments: Ty,
        result_so_far: Option<Ty>,
        results: &mut Vec<Ty>,
    ) {
        if !self.spend(1) || self.is_empty(arguments) {
            return;
        }
        let Some((arrow, rest)) = arrows.split_first() else {
            if let Some(result) = result_so_far {
                results.push(result);
            }
            return;
        };

        let outside = self.minus(arguments, arrow.domain);
        let inside = self.inter(arguments, arrow.domain);
        let result_inside = self.inter(result_so_far.unwrap_or(Ty::ANY), arrow.result);
        deep(|| {
            if !self.is_empty(result_inside) {
                self.collect_results(rest, inside, Some(result_inside), results);
            }
            self.collect_results(rest, outside, result_so_far, results);
        });
    }

    /// For each clause that is not empty, the arrows that it does not negate.
    pub fn inhabited_clauses(&mut self, ty: Ty) -> Vec<Vec<Arrow>> {
        let mut inhabited = Vec::new();
        for clause in self.bdds.clauses(self.widest(ty).arrows).iter() {
            if self.has_function(clause) {
                inhabited.push(self.arrows_of(&clause.positive));
            }
        }
        inhabited
    }

    /// The clauses as a cast on a function checks them at a call, shortest first. They have no
    /// negated arrows and no arrows with an empty domain, and none has all the arrows of another.
    pub fn callable_clauses(&mut self, ty: Ty) -> Vec<Vec<Arrow>> {
        let mut clauses = Vec::new();
        for clause in self.bdds.clauses(self.widest(ty).arrows).iter() {
            let mut callable = clause.positive.clone();
            callable.retain(|&arrow| !self.is_empty(self.arrow_of(arrow).domain));
            clauses.push(callable);
        }
        clauses.sort_by_key(Vec::len);

        let mut minimal: Vec<Vec<Literal>> = Vec::new();
        for clause in clauses {
            if !self.spend(minimal.len() / COMPARISONS_PER_UNIT) {
                break;
            }
            let is_subsumed = minimal.iter().any(|shorter| is_subset(shorter, &clause));
            if !is_subsumed {
                minimal.push(clause);
            }
        }
        minimal
            .iter()
            .map(|clause| self.arrows_of(clause))
            .collect()
    }

    /// The arrows of a type that is one arrow or an intersection of them, and nothing else.
    pub fn as_arrows(&mut self, ty: Ty) -> Option<Vec<Arrow>> {
        let arrows = self.widest(ty).arrows;
        if self.of_bdd(Constructor::Arrow, arrows) != ty {
            return None;
        }
        match &*self.bdds.clauses(arrows) {
            [Clause { positive, negative }] if !positive.is_empty() && negative.is_empty() => {
                Some(self.arrows_of(positive))
            }
            _ => None,
        }
    }

    fn arrows_of(&self, literals: &[Literal]) -> Vec<Arrow> {
        literals
            .iter()
            .map(|&literal| self.arrow_of(literal))
            .collect()
    }
}

fn is_subset(part: &[Literal], whole: &[Literal]) -> bool {
    part.iter().all(|literal| whole.contains(literal))
}
