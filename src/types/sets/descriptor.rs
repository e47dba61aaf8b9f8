//! The plain data that a set-theoretic type is made of: a type is a [`Descriptor`] for each of four
//! [`Regions`], and the products and arrows in a descriptor have two [`Sides`] each.

use super::bdd::Bdd;
use super::constants::OpaqueBases;
use crate::support::index_type;

index_type!(
    /// An interned [`Descriptor`].
    pub DescriptorId
);

impl DescriptorId {
    pub const NONE: DescriptorId = DescriptorId(0);
    pub const ALL: DescriptorId = DescriptorId(1);
}

index_type!(
    /// An interned set of integers.
    pub IntsId
);

impl IntsId {
    pub const NONE: IntsId = IntsId(0);
    pub const ALL: IntsId = IntsId(1);
}

index_type!(
    /// An interned set of atoms.
    pub AtomsId
);

impl AtomsId {
    pub const NONE: AtomsId = AtomsId(0);
    pub const ALL: AtomsId = AtomsId(1);
}

index_type!(
    /// A cell that holds one side of a product or arrow. It can be used before it is filled, which
    /// is how a recursive type refers to itself.
    pub Slot
);

/// A set of values, as the union of one component for each kind of value. The kinds are disjoint,
/// so the operations on sets work on each component by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Descriptor {
    pub ints: IntsId,
    /// The symbolic constants, with `true` and `false` among them.
    pub atoms: AtomsId,
    /// The other constants.
    pub opaque: OpaqueBases,
    /// The pairs, as a Boolean combination of product types.
    pub products: Bdd,
    /// The functions, as a Boolean combination of arrow types.
    pub arrows: Bdd,
}

impl Descriptor {
    pub const NONE: Descriptor = Descriptor {
        ints: IntsId::NONE,
        atoms: AtomsId::NONE,
        opaque: OpaqueBases::NONE,
        products: Bdd::FALSE,
        arrows: Bdd::FALSE,
    };
    pub const ALL: Descriptor = Descriptor {
        ints: IntsId::ALL,
        atoms: AtomsId::ALL,
        opaque: OpaqueBases::ALL,
        products: Bdd::TRUE,
        arrows: Bdd::TRUE,
    };

    /// Whether the set has a value that is neither a pair nor a function.
    pub fn has_constant(self) -> bool {
        self.ints != IntsId::NONE || self.atoms != AtomsId::NONE || self.opaque != OpaqueBases::NONE
    }
}

/// The type constructor that the literals of a BDD stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constructor {
    Product,
    Arrow,
}

/// The operands of a product `left * right` or of an arrow `left -> right`, or something that is
/// kept for each operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sides<T> {
    pub left: T,
    pub right: T,
}

/// The values of a type, by how they stand towards `?` and `~?`.
///
/// Subtyping treats those two as unrelated type variables, so a value can be inside neither, one or
/// both. Here are three types:
///
/// ```text
///             outside_both    in_dyn    in_not_dyn    in_both
/// Int         Int             Int       Int           Int
/// Int & ?     Empty           Int       Empty         Int
/// Int | ~?    Int             Int       Any           Any
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Regions {
    /// The values that the type has whatever `?` stands for.
    pub outside_both: DescriptorId,
    /// Inside `?` and outside `~?`.
    pub in_dyn: DescriptorId,
    /// Inside `~?` and outside `?`.
    pub in_not_dyn: DescriptorId,
    /// The values that the type has if both `?` and `~?` have everything.
    pub in_both: DescriptorId,
}

impl Regions {
    /// The regions of a type that has `?` only inside products and arrows, if at all.
    pub fn uniform(descriptor: DescriptorId) -> Self {
        Regions {
            outside_both: descriptor,
            in_dyn: descriptor,
            in_not_dyn: descriptor,
            in_both: descriptor,
        }
    }

    pub fn is_uniform(self) -> bool {
        self == Regions::uniform(self.outside_both)
    }

    pub fn descriptors(self) -> [DescriptorId; 4] {
        [
            self.outside_both,
            self.in_dyn,
            self.in_not_dyn,
            self.in_both,
        ]
    }
}

/// Whether a part of a written type stands under an even or an odd number of negations. That
/// decides which of the two type variables a `?` there is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Parity {
    Even,
    Odd,
}

impl Parity {
    /// The parity under one more negation.
    pub fn flipped(self) -> Parity {
        match self {
            Parity::Even => Parity::Odd,
            Parity::Odd => Parity::Even,
        }
    }
}

/// The largest or the smallest static type that a gradual type τ can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extremum {
    /// τ↑.
    Max,
    /// τ↓.
    Min,
}

impl Extremum {
    pub fn opposite(self) -> Extremum {
        match self {
            Extremum::Max => Extremum::Min,
            Extremum::Min => Extremum::Max,
        }
    }
}
