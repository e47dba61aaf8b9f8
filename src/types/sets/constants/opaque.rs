//! Sets of *opaque* base types: `Unit`, `Float`, `Char` and `String`. No type singles out some of
//! their values, so a type has either all the values of each or none.

use crate::types::Base;
use crate::types::sets::op::Op;

/// In the order of their bits.
const OPAQUE_BASES: [Base; 4] = [Base::Unit, Base::Float, Base::Char, Base::String];

/// A set of opaque base types, with one bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OpaqueBases(u8);

impl OpaqueBases {
    pub const NONE: OpaqueBases = OpaqueBases(0);
    pub const ALL: OpaqueBases = OpaqueBases(0b1111);

    /// The set of just `base`, or the empty set if `base` is not opaque.
    pub fn only(base: Base) -> Self {
        match OPAQUE_BASES.iter().position(|&opaque| opaque == base) {
            Some(bit) => OpaqueBases(1 << bit),
            None => OpaqueBases::NONE,
        }
    }

    pub fn contains(self, base: Base) -> bool {
        self.0 & OpaqueBases::only(base).0 != 0
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }

    pub fn members(self) -> impl Iterator<Item = Base> {
        OPAQUE_BASES
            .into_iter()
            .filter(move |&base| self.contains(base))
    }

    /// `self op other`.
    pub fn combine(self, other: OpaqueBases, op: Op) -> OpaqueBases {
        OpaqueBases(match op {
            Op::Or => self.0 | other.0,
            Op::And => self.0 & other.0,
            Op::AndNot => self.0 & !other.0,
        })
    }
}
