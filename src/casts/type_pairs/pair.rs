//! Type pairs `⟨τ⟩^σ`, and the three operations on them, from section 3.3 of Castagna, Duboc,
//! Lanvin and Siek's paper.
//!
//! `τ` is the type that a value is cast to, and the *exponent* `σ` is the type that a function's
//! argument is cast to. It starts as the domain of `τ`. Merging intersects both, which is why it is
//! kept apart: the domain of an intersection is the union of the domains, but an argument has to
//! pass every one of the merged casts.

use std::rc::Rc;

use crate::types::sets::{SetTypes, Ty};

/// `⟨ty⟩^exponent`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TypePair {
    pub ty: Ty,
    /// `None` is the paper's ⊥: no function passes this cast.
    pub exponent: Option<Ty>,
}

/// `type(v)` for the argument `v` of a call, in as much detail as the result's type depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum ArgumentType {
    /// For a value with no function in it: the domains that it is in, among those of all the
    /// program's arrows. Its singleton type would make a new cast for each value.
    InDomains(Rc<[Ty]>),
    /// For a value that holds a function: its gradual type.
    HigherOrder(Ty),
}

impl TypePair {
    /// `⟨τ⟩^(dom τ)`: the cast to `ty`.
    pub fn of(ty: Ty, types: &mut SetTypes) -> TypePair {
        let has_functions = !types.inhabited_clauses(ty).is_empty();
        let exponent = has_functions.then(|| types.domain(ty, Ty::ANY));
        TypePair { ty, exponent }
    }

    /// The cast that does both.
    pub fn intersect(self, other: TypePair, types: &mut SetTypes) -> TypePair {
        let ty = types.inter(self.ty, other.ty);
        let exponent = match (self.exponent, other.exponent) {
            (Some(first), Some(second)) => Some(types.inter(first, second)),
            _ => None,
        };
        TypePair { ty, exponent }
    }

    /// The cast on the argument of a function that carries this one.
    pub fn on_argument(self, types: &mut SetTypes) -> TypePair {
        TypePair::of(self.exponent.unwrap_or(Ty::EMPTY), types)
    }

    /// The cast on the result of a call with `argument`, which is to the type `τ ∘ type(v)`.
    pub fn on_result(self, argument: &ArgumentType, types: &mut SetTypes) -> TypePair {
        let result = match argument {
            ArgumentType::InDomains(domains) => first_order_result(self.ty, domains, types),
            ArgumentType::HigherOrder(ty) => types.apply(self.ty, *ty, Ty::DYN),
        };
        TypePair::of(result, types)
    }
}

/// `function ∘ type(v)`, for a value `v` that is in `domains` and in no other arrow's domain.
///
/// The type `function` is a union of *clauses*, each an intersection of arrows.
fn first_order_result(function: Ty, domains: &[Ty], types: &mut SetTypes) -> Ty {
    let mut alternatives = Vec::new();
    for clause in types.inhabited_clauses(function) {
        let applicable = clause
            .iter()
            .filter(|arrow| domains.contains(&arrow.domain));
        let results: Vec<_> = applicable.map(|arrow| arrow.result).collect();
        if clause.is_empty() {
            alternatives.push(Ty::DYN);
        } else if results.is_empty() {
            alternatives.extend(clause.iter().map(|arrow| arrow.result));
        } else {
            alternatives.push(types.inter_of(&results));
        }
    }
    types.union_of(&alternatives)
}
