//! Coercions in normal form.
//!
//! A normal form is `projection ; middle ; end`, which Siek writes `j ; f ; i`. Any of the three
//! may be the identity `ι`, and is then not written. The type can hold no other coercion.
//!
//! ```text
//! projection  ::=  ι  |  I?ℓ
//! middle      ::=  ι  |  IntFloat  |  c … → d  |  c × d …  |  Ref c d  |  Vect c d
//!                 |  (c × d …) take n  |  Refine A …
//! end         ::=  ι  |  I!  |  Fail ℓ
//! ```
//!
//! The coercions `c` and `d` inside the middle are its *parts*. A coercion is a graph of such
//! nodes, and one between recursive types has cycles.

use std::rc::Rc;

use super::heap_types::RefinementsId;
use crate::casts::monotonic::Refinement;
use crate::check::SiteId;
use crate::runtime::{CastId, HeapTypeId};
use crate::types::TypeId;

/// One node of a coercion. `Part` is how it refers to its parts: by their ids once they are
/// stored, and in other ways while they are being worked out.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Coercion<Part = CastId> {
    pub projection: Option<Projection>,
    pub middle: Middle,
    /// The parts of `middle`.
    pub parts: Rc<[Part]>,
    pub end: End,
}

/// `ℓ`: whom a check blames.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Label {
    pub site: SiteId,
    /// Set in a cast from or to this heap type of a monotonic cell.
    pub heap_type: Option<HeapTypeId>,
}

/// `I?ℓ`: takes a value of type `?` to the type `I`, or blames `ℓ`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Projection {
    pub ty: TypeId,
    pub label: Label,
}

/// What a coercion does to a value while it is outside `?`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Middle {
    Identity,
    /// Turns an integer into a float.
    IntFloat,
    /// The parts are a coercion for each argument, and then one for the result.
    Function,
    /// The parts are a coercion for each part of the tuple.
    Tuple,
    /// The same, and then only so many of the tuple's leading parts are kept.
    Narrow(u32),
    /// The parts are the coercion on a write, and then the one on a read.
    Ref,
    /// The parts are as for `Ref`.
    Vector,
    /// Refines a monotonic cell. It has no parts.
    Refine(RefinementsId),
    /// Stands for the casts between a monotonic cell's heap type and this type. It is never applied.
    Access(Refinement),
}

/// What a coercion does last.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum End {
    Identity,
    /// `I!`: takes a value of type `I` to `?`.
    Injection(TypeId),
    /// `Fail ℓ`.
    Fail(Mismatch),
}

/// The label of a `Fail ℓ`, with the two types that did not agree, for the error message.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Mismatch {
    pub label: Label,
    pub found: TypeId,
    pub expected: TypeId,
    /// Whether eager checking lifted the failure out of a part, by `Fail → c = Fail`. The types
    /// are then those of the part, and not of the value that is refused.
    pub is_lifted: bool,
}

/// All of a node but what its parts are.
#[derive(PartialEq, Eq, Hash)]
pub struct Head {
    projection: Option<Projection>,
    middle: Middle,
    part_count: usize,
    end: End,
}

impl<Part> Coercion<Part> {
    /// `ι`.
    pub fn identity() -> Self {
        Coercion::without_middle(None, End::Identity)
    }

    /// `projection ; end`.
    pub fn without_middle(projection: Option<Projection>, end: End) -> Self {
        Coercion {
            projection,
            middle: Middle::Identity,
            parts: Rc::new([]),
            end,
        }
    }

    pub fn has_middle(&self) -> bool {
        self.middle != Middle::Identity
    }

    pub fn head(&self) -> Head {
        Head {
            projection: self.projection,
            middle: self.middle,
            part_count: self.parts.len(),
            end: self.end,
        }
    }

    /// The same node, with each part replaced.
    pub fn map_parts<Other>(&self, replace: impl FnMut(&Part) -> Other) -> Coercion<Other> {
        Coercion {
            projection: self.projection,
            middle: self.middle,
            parts: self.parts.iter().map(replace).collect(),
            end: self.end,
        }
    }

    /// The failure, if this coercion is `Fail ℓ` with nothing before it.
    pub fn as_failure(&self) -> Option<Mismatch> {
        match (self.projection, self.middle, self.end) {
            (None, Middle::Identity, End::Fail(mismatch)) => Some(mismatch),
            _ => None,
        }
    }

    /// The number of constructors that this node is written with, not counting its parts.
    pub fn own_size(&self) -> usize {
        let written = usize::from(self.projection.is_some())
            + usize::from(self.has_middle())
            + usize::from(self.end != End::Identity);
        // With none of the three, it is written `ι`.
        written.max(1)
    }
}

impl Middle {
    /// Whether the part at `index`, of `part_count`, coerces from the target type to the source
    /// type. An argument's does, and so does a write's.
    pub fn is_contravariant(self, index: usize, part_count: usize) -> bool {
        let is_last = index + 1 == part_count;
        !self.is_on_tuple() && !is_last
    }

    pub fn is_on_tuple(self) -> bool {
        matches!(self, Middle::Tuple | Middle::Narrow(_))
    }

    /// Whether it does something even if its parts are all identities.
    pub fn acts_itself(self) -> bool {
        matches!(
            self,
            Middle::IntFloat | Middle::Narrow(_) | Middle::Refine(_) | Middle::Access(_)
        )
    }
}

impl Mismatch {
    /// This failure of a part, as the failure of the whole.
    pub fn lifted(self) -> Mismatch {
        Mismatch {
            is_lifted: true,
            ..self
        }
    }
}
