//! The operands of the JIT's ops: registers, and small expressions over them.
//!
//! A value has two words. Its *bits* are a number or an address. Its *head* holds its *header* (a
//! tag and a cast id) and its *unmerged count* (how many casts were merged to make that cast).

use crate::runtime::{Header, Value, float_op};
use crate::syntax::Prim;

/// A slot, counted from the base of the frame. It may be above the top of the stack.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Register(pub u8);

impl Register {
    /// The register in which the rules keep this slot of the frame.
    pub fn home_of(slot: usize) -> Register {
        Register(slot as u8)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    /// The register so many further on.
    #[inline(always)]
    pub fn offset(self, count: usize) -> Register {
        Register(self.0.wrapping_add(count as u8))
    }
}

/// A register, and the header that its value must have. An op with such an operand guards it.
#[derive(Clone, Copy, PartialEq)]
pub struct Guarded {
    pub register: Register,
    pub header: Header,
}

/// An element of a vector, or the only one of a reference or a cell.
#[derive(Clone, Copy)]
pub struct Element {
    pub object: Guarded,
    pub index: Index,
}

#[derive(Clone, Copy)]
pub enum Index {
    Constant(u32),
    Variable(Guarded),
}

impl Element {
    /// The operands that an op on it guards. With a constant index, the object is given twice.
    pub fn operands(self) -> [Guarded; 2] {
        match self.index {
            Index::Constant(_) => [self.object, self.object],
            Index::Variable(index) => [self.object, index],
        }
    }
}

/// How to work out a cast's unmerged count. A header does not include the count, so a fragment may
/// know which cast it has and not know this.
#[derive(Clone, Copy, PartialEq)]
pub struct UnmergedCount {
    /// The register whose value's count is added to `constant`, if there is one.
    pub register: Option<Register>,
    pub constant: u32,
}

impl UnmergedCount {
    pub fn exactly(constant: u32) -> UnmergedCount {
        UnmergedCount {
            register: None,
            constant,
        }
    }

    pub fn of_register(register: Register) -> UnmergedCount {
        UnmergedCount {
            register: Some(register),
            constant: 0,
        }
    }

    /// The count, if it depends on no register.
    pub fn known(self) -> Option<u32> {
        self.register.is_none().then_some(self.constant)
    }

    /// The sum, unless that would depend on two registers.
    pub fn plus(self, other: UnmergedCount) -> Option<UnmergedCount> {
        if self.register.is_some() && other.register.is_some() {
            return None;
        }
        Some(UnmergedCount {
            register: self.register.or(other.register),
            constant: self.constant.saturating_add(other.constant),
        })
    }

    #[inline(always)]
    pub fn evaluate(self, read: impl Fn(Register) -> Value) -> u32 {
        match self.register {
            Some(register) => read(register)
                .unmerged_count()
                .saturating_add(self.constant),
            None => self.constant,
        }
    }
}

/// The bit patterns from `low` to `low + width`, which may wrap around. Any comparison of an
/// integer with a constant is a test for one of these, which takes one subtraction and one branch.
#[derive(Clone, Copy, PartialEq)]
pub struct Interval {
    pub low: u64,
    pub width: u64,
}

impl Interval {
    pub fn only(bits: u64) -> Interval {
        Interval {
            low: bits,
            width: 0,
        }
    }

    /// The integers from `low` to `high`, inclusive.
    pub fn of_integers(low: i64, high: i64) -> Interval {
        Interval {
            low: low as u64,
            width: high.abs_diff(low),
        }
    }

    #[inline(always)]
    pub fn contains(self, bits: u64) -> bool {
        bits.wrapping_sub(self.low) <= self.width
    }
}

/// A test of the bits of one or two values.
#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    /// As signed integers.
    Less(Guarded, Guarded),
    Equal(Guarded, Guarded),
    Within(Guarded, Interval),
    /// As floats, by a primitive that gives a Boolean.
    Floats(Prim, Guarded, Guarded),
}

impl Comparison {
    /// Whether the value is the integer 0, or `false`.
    pub fn is_zero(operand: Guarded) -> Comparison {
        Comparison::Within(operand, Interval::only(0))
    }

    /// The condition that the comparison is true.
    pub fn holds(self) -> Condition {
        Condition {
            comparison: self,
            is_negated: false,
        }
    }

    /// Does not guard the operands' headers.
    #[inline(always)]
    pub fn evaluate(self, read: impl Fn(Register) -> Value) -> bool {
        let read = |operand: Guarded| read(operand.register);
        match self {
            Comparison::Less(a, b) => read(a).as_int() < read(b).as_int(),
            Comparison::Equal(a, b) => read(a).bits == read(b).bits,
            Comparison::Within(a, interval) => interval.contains(read(a).bits),
            Comparison::Floats(prim, a, b) => {
                float_op(prim, read(a).as_float(), read(b).as_float()).is_some_and(Value::as_bool)
            }
        }
    }

    /// A comparison with one operand gives it twice.
    #[inline(always)]
    pub fn operands(self) -> [Guarded; 2] {
        match self {
            Comparison::Less(a, b) | Comparison::Equal(a, b) | Comparison::Floats(_, a, b) => {
                [a, b]
            }
            Comparison::Within(a, _) => [a, a],
        }
    }
}

/// A comparison, or its negation.
#[derive(Clone, Copy, PartialEq)]
pub struct Condition {
    pub comparison: Comparison,
    pub is_negated: bool,
}

impl Condition {
    pub fn negated(self) -> Condition {
        Condition {
            is_negated: !self.is_negated,
            ..self
        }
    }

    /// A value with `header`, whose bits are 1 if the condition holds and 0 if not.
    #[inline(always)]
    pub fn to_value(self, header: Header, read: impl Fn(Register) -> Value) -> Value {
        let holds = self.comparison.evaluate(read) != self.is_negated;
        header.on(holds.into(), 0)
    }
}
