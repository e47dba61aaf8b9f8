//! The tree of a query to `castscope type`: a type, or two types and a relation.
//!
//! Type expressions have no form for operators such as `dom`. So each use of one is listed apart,
//! and a generated name takes its place: `dom(Int -> Bool) <= Int` is the use
//! `(0) = dom(Int -> Bool)` and the comparison `(0) <= Int`.

use super::TypeExprId;
use crate::source::Span;
use crate::support::Symbol;

/// A parsed query.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub struct Query {
    /// Innermost first, so that each mentions only earlier ones.
    pub operator_uses: Vec<OperatorUse>,
    pub left: TypeExprId,
    /// `None` if the query asks only for `left`, simplified.
    pub comparison: Option<Comparison>,
}

/// What a query compares its first type with.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub struct Comparison {
    pub relation: Relation,
    pub right: TypeExprId,
}

/// A relation between two types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `<=`.
    Subtype,
    /// `==`.
    Equivalent,
    /// `<~`.
    ConsistentSubtype,
}

/// An operator applied to types.
#[derive(Clone, Debug)]
pub struct OperatorUse {
    /// The name that stands for its result, which no query can spell.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub name: Symbol,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub operator: Operator,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub operands: Vec<TypeExprId>,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub span: Span,
}

/// A function from types to a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// The arguments that a function type accepts.
    Domain,
    /// The result of a function type for an argument type.
    Apply,
    /// The first projection of a pair type.
    First,
    /// The second projection of a pair type.
    Second,
    /// The greatest materialisation of a gradual type, τ↑.
    Max,
    /// The least materialisation of a gradual type, τ↓.
    Min,
}

impl Operator {
    pub(super) fn named(name: &str) -> Option<Operator> {
        match name {
            "dom" => Some(Operator::Domain),
            "apply" => Some(Operator::Apply),
            "fst" => Some(Operator::First),
            "snd" => Some(Operator::Second),
            "max" => Some(Operator::Max),
            "min" => Some(Operator::Min),
            _ => None,
        }
    }

    /// How many operands it takes.
    pub(super) fn arity(self) -> usize {
        if self == Operator::Apply { 2 } else { 1 }
    }
}
