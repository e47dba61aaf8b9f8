//! Sets of integers that are finite unions of ranges.

use num_bigint::BigInt;

use super::merge::merge;
use crate::types::sets::op::Op;

/// A set of integers, stored as the points on the number line where membership changes.
///
/// ```text
/// set           starts_inside    boundaries
/// 1..9          false            1, 10
/// ..0 | 5..     true             1, 5
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ints {
    /// Whether the integers below the first boundary are in the set.
    starts_inside: bool,
    /// Each `n` such that the set has exactly one of `n - 1` and `n`, in increasing order.
    boundaries: Vec<BigInt>,
}

impl Ints {
    pub const NONE: Ints = Ints {
        starts_inside: false,
        boundaries: Vec::new(),
    };
    pub const ALL: Ints = Ints {
        starts_inside: true,
        boundaries: Vec::new(),
    };

    /// The integers from `low` to `high`, inclusive. `None` is no bound.
    pub fn range(low: Option<BigInt>, high: Option<BigInt>) -> Self {
        let starts_inside = low.is_none();
        let boundaries = match (low, high) {
            (None, None) => Vec::new(),
            (Some(low), None) => vec![low],
            (None, Some(high)) => vec![high + 1],
            (Some(low), Some(high)) if low > high => Vec::new(),
            (Some(low), Some(high)) => vec![low, high + 1],
        };
        Ints {
            starts_inside,
            boundaries,
        }
    }

    /// The size of the representation.
    pub fn boundary_count(&self) -> usize {
        self.boundaries.len()
    }

    /// `Some(true)` if the set has every integer, `Some(false)` if it has none, or else `None`.
    pub fn uniform(&self) -> Option<bool> {
        self.boundaries.is_empty().then_some(self.starts_inside)
    }

    pub fn contains(&self, number: &BigInt) -> bool {
        let boundaries_crossed = self
            .boundaries
            .partition_point(|boundary| boundary <= number);
        if boundaries_crossed.is_multiple_of(2) {
            self.starts_inside
        } else {
            !self.starts_inside
        }
    }

    /// `self op other`, by one sweep over the boundaries of both.
    pub fn combine(&self, other: &Ints, op: Op) -> Ints {
        let mut in_self = self.starts_inside;
        let mut in_other = other.starts_inside;
        let starts_inside = op.holds(in_self, in_other);

        let mut in_result = starts_inside;
        let mut boundaries = Vec::new();
        for boundary in merge(&self.boundaries, &other.boundaries) {
            if boundary.in_left {
                in_self = !in_self;
            }
            if boundary.in_right {
                in_other = !in_other;
            }
            if in_result != op.holds(in_self, in_other) {
                in_result = !in_result;
                boundaries.push(boundary.item.clone());
            }
        }

        Ints {
            starts_inside,
            boundaries,
        }
    }

    /// The maximal ranges in increasing order, each as its inclusive lower and upper bound. `None`
    /// is no bound.
    pub fn ranges(&self) -> Vec<(Option<BigInt>, Option<BigInt>)> {
        let mut ranges = Vec::new();
        let mut inside = self.starts_inside;
        let mut low = None;
        for boundary in &self.boundaries {
            if inside {
                ranges.push((low.take(), Some(boundary - 1)));
            } else {
                low = Some(boundary.clone());
            }
            inside = !inside;
        }
        if inside {
            ranges.push((low, None));
        }
        ranges
    }
}
