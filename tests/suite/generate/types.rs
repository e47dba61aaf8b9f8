//! The types of random programs.

use std::fmt;

use fastrand::Rng;

/// A gradual simple type. It displays in the syntax of `.grad`.
#[derive(Clone, PartialEq)]
pub enum Type {
    Int,
    Bool,
    Dyn,
    Function(Box<Type>, Box<Type>),
    Pair(Box<Type>, Box<Type>),
    Ref(Box<Type>),
    GradualUnion(Box<Type>, Box<Type>),
}

impl Type {
    pub fn function(parameter: Type, result: Type) -> Type {
        Type::Function(parameter.into(), result.into())
    }

    pub fn pair(first: Type, second: Type) -> Type {
        Type::Pair(first.into(), second.into())
    }

    pub fn reference(content: Type) -> Type {
        Type::Ref(content.into())
    }

    pub fn gradual_union(left: Type, right: Type) -> Type {
        Type::GradualUnion(left.into(), right.into())
    }

    /// A less precise type: each part is replaced by `?` with a chance of one in `one_in`.
    pub fn loosened(&self, rng: &mut Rng, one_in: u32) -> Type {
        let mut loosen = |part: &Type| part.loosened(rng, one_in);
        let with_loosened_parts = match self {
            Type::Function(parameter, result) => Type::function(loosen(parameter), loosen(result)),
            Type::Pair(first, second) => Type::pair(loosen(first), loosen(second)),
            Type::Ref(content) => Type::reference(loosen(content)),
            _ => self.clone(),
        };

        if rng.u32(..one_in) == 0 {
            Type::Dyn
        } else {
            with_loosened_parts
        }
    }

    /// Whether the types are equal wherever neither has `?`.
    pub fn is_consistent_with(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Dyn, _) | (_, Type::Dyn) => true,
            (Type::Function(left, right), Type::Function(other_left, other_right))
            | (Type::Pair(left, right), Type::Pair(other_left, other_right)) => {
                left.is_consistent_with(other_left) && right.is_consistent_with(other_right)
            }
            (Type::Ref(content), Type::Ref(other_content)) => {
                content.is_consistent_with(other_content)
            }
            _ => self == other,
        }
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        match self {
            Type::Int | Type::Bool | Type::Dyn => 1,
            Type::Ref(content) => 1 + content.size(),
            Type::Function(left, right)
            | Type::Pair(left, right)
            | Type::GradualUnion(left, right) => 1 + left.size() + right.size(),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Int => write!(out, "Int"),
            Type::Bool => write!(out, "Bool"),
            Type::Dyn => write!(out, "?"),
            Type::Function(parameter, result) => write!(out, "({parameter} -> {result})"),
            Type::Pair(first, second) => write!(out, "({first} * {second})"),
            Type::Ref(content) => write!(out, "(Ref {content})"),
            Type::GradualUnion(left, right) => write!(out, "({left} ⊕ {right})"),
        }
    }
}

/// A failing property prints its input with `Debug`, so this too is source text.
impl fmt::Debug for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{self}")
    }
}
