//! The binary operations on sets, which every component of a type implements.

/// Union, intersection or difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Or,
    And,
    AndNot,
}

impl Op {
    /// Whether an element is in the result, given whether it is in each operand.
    pub fn holds(self, in_a: bool, in_b: bool) -> bool {
        match self {
            Op::Or => in_a || in_b,
            Op::And => in_a && in_b,
            Op::AndNot => in_a && !in_b,
        }
    }

    /// The result, if it follows from the laws of any Boolean algebra, as `a ∨ empty = a` does.
    /// `empty` and `full` are the least and greatest elements of the algebra.
    pub fn shortcut<T: Copy + Eq>(self, a: T, b: T, empty: T, full: T) -> Option<T> {
        match self {
            Op::Or if a == b || b == empty || a == full => Some(a),
            Op::Or if a == empty || b == full => Some(b),
            Op::And if a == b || b == full || a == empty => Some(a),
            Op::And if a == full || b == empty => Some(b),
            Op::AndNot if a == b || a == empty || b == full => Some(empty),
            Op::AndNot if b == empty => Some(a),
            _ => None,
        }
    }
}
