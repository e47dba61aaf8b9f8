//! The tree of a query to `castscope type`: a type, two types and a relation, or casts.
//!
//! Type expressions have no form for operators such as `dom`. So each use of one is listed apart,
//! and a generated name takes its place: `dom(Int -> Bool) <= Int` is the use
//! `(0) = dom(Int -> Bool)` and the comparison `(0) <= Int`.

use super::TypeExprId;
use crate::source::Span;
use crate::support::Symbol;

/// A parsed query.
#[derive(Clone, Debug)]
pub struct Query {
    /// Innermost first, so that each mentions only earlier ones.
    pub operator_uses: Vec<OperatorUse>,
    pub subject: Subject,
}

/// What a query asks for.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub enum Subject {
    /// The type, simplified.
    Type(TypeExprId),
    Comparison(TypeExprId, Relation, TypeExprId),
    /// The cast that does these in turn.
    Casts(Vec<QueriedCast>),
}

/// `cast(source, target)`.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub struct QueriedCast {
    pub source: TypeExprId,
    pub target: TypeExprId,
    pub span: Span,
}

impl Query {
    /// Whether all its operators and relations are those of set-theoretic types.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn is_about_sets(&self) -> bool {
        let is_for_sets = match self.subject {
            Subject::Type(_) => true,
            Subject::Comparison(_, relation, _) => {
                matches!(
                    relation,
                    Relation::Subtype | Relation::Equivalent | Relation::ConsistentSubtype
                )
            }
            Subject::Casts(_) => false,
        };
        is_for_sets
            && self
                .operator_uses
                .iter()
                .all(|used| used.operator != Operator::Meet)
    }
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
    /// `~`.
    Consistent,
    /// `[=`: the left is at least as precise as the right.
    AsPrecise,
    /// `<:`, Siek's subtyping.
    SafeCast,
}

/// An operator applied to types.
#[derive(Clone, Debug)]
pub struct OperatorUse {
    /// The name that stands for its result, which no query can spell.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub name: Symbol,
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
    /// The meet in the order of precision.
    Meet,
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
            "meet" => Some(Operator::Meet),
            _ => None,
        }
    }

    /// How many operands it takes.
    pub(super) fn arity(self) -> usize {
        if matches!(self, Operator::Apply | Operator::Meet) {
            2
        } else {
            1
        }
    }
}
