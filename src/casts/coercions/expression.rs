//! Coercions that are not yet in normal form: a cast to compile, or coercions to compose.
//!
//! An expression is also the key by which its normal form is memoized. Meeting an expression again
//! while it is being normalized is how a cycle is found.

use super::hash_consing::IDENTITY;
use super::normal_form::Label;
use crate::runtime::CastId;
use crate::types::simple::Widening;
use crate::types::{TypeGraph, TypeId};

/// The cast `source ⇒ℓ target`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TypeCast {
    pub source: TypeId,
    pub target: TypeId,
    pub label: Label,
    /// Whether `Int ⇒ Float` converts, or fails.
    pub widening: Widening,
}

/// A coercion that is yet to be normalized.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Expression {
    /// `C(source ⇒ℓ target)`, for two different types, each unfolded to its constructor.
    Cast(TypeCast),
    /// `c ; d ; …`, for at most three stored coercions, none of them `ι`. With none, it is `ι`.
    Sequence(Vec<CastId>),
}

impl Expression {
    /// The coercion that does `cast`, whose types are in `types`.
    pub fn cast(cast: TypeCast, types: &TypeGraph) -> Expression {
        let source = types.unfold(cast.source);
        let target = types.unfold(cast.target);
        if source == target {
            return Expression::sequence([]);
        }
        Expression::Cast(TypeCast {
            source,
            target,
            ..cast
        })
    }

    /// The coercion that does each of `coercions` in turn.
    pub fn sequence(coercions: impl IntoIterator<Item = CastId>) -> Expression {
        let coercions = coercions.into_iter();
        Expression::Sequence(coercions.filter(|&id| id != IDENTITY).collect())
    }

    /// The normal form, if there is nothing to compile or compose.
    pub fn already_normal(&self) -> Option<CastId> {
        let Expression::Sequence(coercions) = self else {
            return None;
        };
        match coercions[..] {
            [] => Some(IDENTITY),
            [only] => Some(only),
            _ => None,
        }
    }
}
