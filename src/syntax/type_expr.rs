//! Types as a program writes them. The checker resolves their names, into the type graph.

use super::Origin;
use crate::source::Span;
use crate::support::{Symbol, index_type};
use crate::types::Node;

index_type!(
    /// A type expression of an AST.
    pub TypeExprId
);

/// A written type and its place.
#[derive(Clone, Debug)]
pub struct TypeExpr {
    pub kind: TypeKind,
    pub span: Span,
    /// Sugar can imply a type, as `&&` does `Bool`.
    pub origin: Origin,
}

/// The forms of a written type.
#[derive(Clone, Debug)]
pub enum TypeKind {
    /// A type without parts, such as `Int`, `?` or `1..9`.
    Leaf(Node),
    /// An alias and its arguments, as in `List(Int)`, or a type variable.
    Name(Symbol, Vec<TypeExprId>),
    /// `rec X. T`.
    Rec(Symbol, TypeExprId),
    /// A constructor or a connective, and its parts.
    Compound(TypeConstructor, Vec<TypeExprId>),
}

impl TypeKind {
    /// The types that are written directly inside this one.
    pub fn parts(&self) -> &[TypeExprId] {
        match self {
            TypeKind::Leaf(_) => &[],
            TypeKind::Name(_, parts) | TypeKind::Compound(_, parts) => parts,
            TypeKind::Rec(_, body) => std::slice::from_ref(body),
        }
    }
}

/// What makes one type of others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeConstructor {
    /// Its parts are the parameters, then the result.
    Function,
    Tuple,
    Ref,
    Vector,
    MonotonicRef,
    MonotonicVector,
    Union,
    Intersection,
    Not,
    /// `A ⊕ B`.
    GradualUnion,
}

/// `type Name(A, …) = T`.
#[derive(Clone, Debug)]
pub struct Alias {
    pub name: Symbol,
    /// The place of its name.
    pub span: Span,
    pub parameters: Vec<Symbol>,
    pub body: TypeExprId,
    /// Whether the language defines it, rather than the program. Its spans are then not places in
    /// the program's text.
    pub built_in: bool,
}
