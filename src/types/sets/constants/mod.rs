//! Sets of integers and of atoms, each with one representation per set.

use num_bigint::BigInt;

use super::bdd::Op;
use crate::support::Symbol;

/// Membership starts as `far_left` and flips at each cut.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ints {
    far_left: bool,
    cuts: Vec<BigInt>,
}

impl Ints {
    pub(super) fn constant(everything: bool) -> Self {
        Ints {
            far_left: everything,
            cuts: Vec::new(),
        }
    }

    pub(super) fn range(low: Option<BigInt>, high: Option<BigInt>) -> Self {
        match (&low, &high) {
            (Some(low), Some(high)) if low > high => Ints::constant(false),
            _ => Ints {
                far_left: low.is_none(),
                cuts: low.into_iter().chain(high.map(|high| high + 1)).collect(),
            },
        }
    }

    pub(super) fn size(&self) -> usize {
        self.cuts.len()
    }

    /// The answer that every integer gets, if they all get the same.
    pub fn uniform(&self) -> Option<bool> {
        self.cuts.is_empty().then_some(self.far_left)
    }

    pub fn contains(&self, number: &BigInt) -> bool {
        self.far_left != (self.cuts.partition_point(|cut| cut <= number) % 2 == 1)
    }

    pub(super) fn combine(&self, other: &Ints, op: Op) -> Ints {
        let (mut in_self, mut in_other) = (self.far_left, other.far_left);
        let far_left = op.holds(in_self, in_other);
        let (mut inside, mut cuts) = (far_left, Vec::new());
        for (cut, flips_self, flips_other) in interleave(&self.cuts, &other.cuts) {
            (in_self, in_other) = (in_self != flips_self, in_other != flips_other);
            if inside != op.holds(in_self, in_other) {
                inside = !inside;
                cuts.push(cut.clone());
            }
        }
        Ints { far_left, cuts }
    }

    /// The maximal ranges, with inclusive bounds, in order.
    pub fn ranges(&self) -> Vec<(Option<BigInt>, Option<BigInt>)> {
        let open_left = self.far_left.then_some(None);
        let bounds: Vec<_> = open_left
            .into_iter()
            .chain(self.cuts.iter().map(Some))
            .collect();
        let range = |ends: &[Option<&BigInt>]| {
            (
                ends[0].cloned(),
                ends.get(1).copied().flatten().map(|end| end - 1),
            )
        };
        bounds.chunks(2).map(range).collect()
    }
}

/// The listed atoms, or all but them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atoms {
    all_but: bool,
    listed: Vec<Symbol>,
}

impl Atoms {
    pub(super) fn constant(everything: bool) -> Self {
        Atoms {
            all_but: everything,
            listed: Vec::new(),
        }
    }

    pub(super) fn only(mut listed: Vec<Symbol>) -> Self {
        listed.sort();
        Atoms {
            all_but: false,
            listed,
        }
    }

    pub fn is_cofinite(&self) -> bool {
        self.all_but
    }

    pub fn listed(&self) -> &[Symbol] {
        &self.listed
    }

    pub(super) fn listed_by_name(&self) -> Vec<Symbol> {
        let mut listed = self.listed.clone();
        listed.sort_by_cached_key(|atom| atom.text());
        listed
    }

    pub fn contains(&self, atom: Symbol) -> bool {
        self.all_but != self.listed.binary_search(&atom).is_ok()
    }

    pub(super) fn combine(&self, other: &Atoms, op: Op) -> Atoms {
        let all_but = op.holds(self.all_but, other.all_but);
        let listed = interleave(&self.listed, &other.listed)
            .filter(|&(_, in_self, in_other)| {
                op.holds(self.all_but != in_self, other.all_but != in_other) != all_but
            })
            .map(|(&atom, ..)| atom);
        Atoms {
            all_but,
            listed: listed.collect(),
        }
    }
}

/// The items of two sorted lists in order, each with whether either list has it.
fn interleave<'a, T: Ord>(
    mut a: &'a [T],
    mut b: &'a [T],
) -> impl Iterator<Item = (&'a T, bool, bool)> {
    std::iter::from_fn(move || {
        let least = a.first().into_iter().chain(b.first()).min()?;
        let (in_a, in_b) = (a.first() == Some(least), b.first() == Some(least));
        (a, b) = (&a[usize::from(in_a)..], &b[usize::from(in_b)..]);
        Some((least, in_a, in_b))
    })
}
