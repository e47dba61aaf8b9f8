//! The syntax of types, for all the source languages. A [`Node`] is the outermost layer of a type,
//! and refers to its *children* by their ids in a type graph.

use num_bigint::BigInt;

use crate::support::{Symbol, index_type};

index_type!(
    /// A type: the index of its outermost node in a type graph.
    pub TypeId
);

/// Every graph starts with the same nodes, so these ids hold in all of them.
impl TypeId {
    pub const DYN: TypeId = TypeId(0);
    pub const ANY: TypeId = TypeId(1);
    pub const EMPTY: TypeId = TypeId(2);

    /// The id of a base type. They follow `Empty`, in the order of [`Base::ALL`].
    pub const fn of(base: Base) -> TypeId {
        TypeId(TypeId::EMPTY.0 + 1 + base as u32)
    }
}

/// A type of constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Base {
    Int,
    Bool,
    Unit,
    Float,
    Char,
    String,
}

impl Base {
    /// In the order of declaration.
    pub const ALL: [Base; 6] = [
        Base::Int,
        Base::Bool,
        Base::Unit,
        Base::Float,
        Base::Char,
        Base::String,
    ];

    /// The type as programs spell it.
    pub fn name(self) -> &'static str {
        match self {
            Base::Int => "Int",
            Base::Bool => "Bool",
            Base::Unit => "Unit",
            Base::Float => "Float",
            Base::Char => "Char",
            Base::String => "String",
        }
    }
}

/// The outermost layer of a type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The dynamic type: `?`, or `Dyn` in Grift.
    Dyn,
    /// The type of all values.
    Any,
    /// The type of no value.
    Empty,
    Base(Base),
    /// The integers from a lower to an upper bound, inclusive. `None` is no bound: `1..` is
    /// `Range(Some(1), None)`.
    Range(Option<BigInt>, Option<BigInt>),
    /// The type of one symbolic constant, such as `` `nil `` or `true`.
    Atom(Symbol),
    /// `Atom`, the type of all symbolic constants.
    AnyAtom,
    /// `Fun`, the type of all functions.
    AnyFunction,
    /// The parameters and the result.
    Function(Vec<TypeId>, TypeId),
    /// A tuple. The pair `A * B` is a tuple of two.
    Tuple(Vec<TypeId>),
    /// Any tuple with at least so many parts: what Grift's `tuple-proj` asks of a `Dyn`.
    LongTuple(u32),
    /// A mutable cell.
    Ref(TypeId),
    /// A mutable array.
    Vector(TypeId),
    /// Grift's `(MRef T)`: a reference that a cast changes, and does not wrap.
    MonotonicRef(TypeId),
    /// Grift's `(MVect T)`.
    MonotonicVector(TypeId),
    /// `A | B`, the values of either.
    Union(Vec<TypeId>),
    /// `A & B`, the values of both.
    Intersection(Vec<TypeId>),
    /// `~A`, the values outside `A`.
    Not(TypeId),
    /// Toro and Tanter's `A ⊕ B`: a type that is not known statically, but is one of these.
    GradualUnion(Vec<TypeId>),
    /// An alias and its body, or without a name a `rec` type. The body may refer back to this node.
    Named(Option<Symbol>, TypeId),
}

impl Node {
    /// The types directly inside this one, from left to right. A function's result comes last.
    pub fn children(&self) -> Vec<TypeId> {
        match self {
            Node::Function(parameters, result) => {
                parameters.iter().copied().chain([*result]).collect()
            }
            Node::Tuple(parts)
            | Node::Union(parts)
            | Node::Intersection(parts)
            | Node::GradualUnion(parts) => parts.clone(),
            Node::Ref(inner)
            | Node::Vector(inner)
            | Node::MonotonicRef(inner)
            | Node::MonotonicVector(inner)
            | Node::Not(inner)
            | Node::Named(_, inner) => {
                vec![*inner]
            }
            Node::Dyn
            | Node::Any
            | Node::Empty
            | Node::Base(_)
            | Node::Range(..)
            | Node::Atom(_)
            | Node::AnyAtom
            | Node::AnyFunction
            | Node::LongTuple(_) => Vec::new(),
        }
    }

    /// The same node with each child replaced, in the order of [`Node::children`].
    pub fn map(&self, mut replace: impl FnMut(TypeId) -> TypeId) -> Node {
        let mut replace_all = |parts: &[TypeId]| parts.iter().map(|&part| replace(part)).collect();
        match self {
            Node::Function(parameters, result) => {
                Node::Function(replace_all(parameters), replace(*result))
            }
            Node::Tuple(parts) => Node::Tuple(replace_all(parts)),
            Node::Union(parts) => Node::Union(replace_all(parts)),
            Node::Intersection(parts) => Node::Intersection(replace_all(parts)),
            Node::GradualUnion(parts) => Node::GradualUnion(replace_all(parts)),
            Node::Ref(inner) => Node::Ref(replace(*inner)),
            Node::Vector(inner) => Node::Vector(replace(*inner)),
            Node::MonotonicRef(inner) => Node::MonotonicRef(replace(*inner)),
            Node::MonotonicVector(inner) => Node::MonotonicVector(replace(*inner)),
            Node::Not(inner) => Node::Not(replace(*inner)),
            Node::Named(name, body) => Node::Named(*name, replace(*body)),
            leaf => leaf.clone(),
        }
    }

    /// The same node with `?` for every child: `Int -> Bool` gives `? -> ?`.
    pub(super) fn with_dyn_children(&self) -> Node {
        self.map(|_| TypeId::DYN)
    }

    /// Whether the children describe parts of a value, as opposed to the value itself.
    pub(super) fn is_constructor(&self) -> bool {
        matches!(
            self,
            Node::Function(..)
                | Node::Tuple(_)
                | Node::Ref(_)
                | Node::Vector(_)
                | Node::MonotonicRef(_)
                | Node::MonotonicVector(_)
        )
    }
}
