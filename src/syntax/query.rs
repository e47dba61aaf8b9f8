//! Questions about types, as `castscope type` takes them.

use super::TypeExprId;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Subtype,
    Equivalent,
    ConsistentSubtype,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Domain,
    Apply,
    First,
    Second,
    Max,
    Min,
}

impl Operator {
    /// The operator of that name, and how many operands it takes.
    pub(super) fn named(name: &str) -> Option<(Operator, usize)> {
        Some(match name {
            "dom" => (Operator::Domain, 1),
            "apply" => (Operator::Apply, 2),
            "fst" => (Operator::First, 1),
            "snd" => (Operator::Second, 1),
            "max" => (Operator::Max, 1),
            "min" => (Operator::Min, 1),
            _ => return None,
        })
    }
}

/// A use of an operator. It stands in the type around it under a name that no program can spell.
#[derive(Clone, Debug)]
pub struct TypeTerm {
    pub name: crate::support::Symbol,
    pub operator: Operator,
    pub operands: Vec<TypeExprId>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Query {
    /// Innermost first.
    pub terms: Vec<TypeTerm>,
    pub left: TypeExprId,
    pub comparison: Option<(Relation, TypeExprId)>,
}
