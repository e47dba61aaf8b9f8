//! A set-theoretic type, compiled so that most values are tested by their tag alone.
//!
//! For `Bool ∨ (0..9)`, every `Bool` passes, an `Int` is looked up in a list of ranges, and any
//! other small value fails.

use std::ops::RangeInclusive;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use crate::runtime::{Tag, TestId};
use crate::support::Symbol;
use crate::types::Base;
use crate::types::sets::{SetTypes, Ty};

/// The test for every gradual type τ with one τ↑.
#[derive(Clone)]
pub struct TypeTest {
    /// τ↑, the largest static type that τ can stand for.
    pub upper_bound: Ty,
    /// A [`tag_bit`] for each tag whose values all pass.
    pub passing_tags: u32,
    /// A [`tag_bit`] for each tag of which some values pass and some do not.
    pub undecided_tags: u32,
    /// The integers of 64 bits that pass, in order.
    small_integers: Vec<RangeInclusive<i64>>,
    /// The pairs that pass, as a union of products. They are compiled when the first pair is
    /// tested, since those of a recursive type lead back to this test.
    pub rectangles: Option<Vec<[TestId; 2]>>,
}

impl TypeTest {
    pub fn compile(types: &mut SetTypes, upper_bound: Ty) -> TypeTest {
        let asks_nothing = types.subtype(Ty::ANY, upper_bound);
        let has_all_pairs = types.subtype(Ty::PAIR, upper_bound);
        let has_no_pairs = types.disjoint(Ty::PAIR, upper_bound);
        let has_functions = !types.disjoint(Ty::FUN, upper_bound);
        let integers = types.ints_of(upper_bound);
        let atoms = types.atoms_of(upper_bound);
        let has_true = atoms.contains(boolean_atom(true));
        let has_false = atoms.contains(boolean_atom(false));

        // For each tag, the answer that all its values get, if they all get the same.
        let on_booleans = (has_true == has_false).then_some(has_true);
        let on_atoms = atoms.listed().is_empty().then_some(atoms.is_cofinite());
        let on_pairs = (has_all_pairs || has_no_pairs).then_some(has_all_pairs);
        let on_base = |base| Some(types.holds_opaque(upper_bound, base));
        let answers = [
            (Tag::Int, integers.uniform()),
            (Tag::Big, integers.uniform()),
            (Tag::Bool, on_booleans),
            (Tag::Atom, on_atoms),
            (Tag::Unit, on_base(Base::Unit)),
            (Tag::Float, on_base(Base::Float)),
            (Tag::Char, on_base(Base::Char)),
            (Tag::String, on_base(Base::String)),
            (Tag::Tuple, on_pairs),
            (Tag::TupleWithFunction, on_pairs),
            (Tag::Closure, Some(has_functions)),
            // An array of `.gcl` has no type, and passes only a test that asks nothing.
            (Tag::Vector, Some(asks_nothing)),
        ];

        let mut test = TypeTest {
            upper_bound,
            passing_tags: 0,
            undecided_tags: 0,
            small_integers: Vec::new(),
            rectangles: None,
        };
        for (tag, answer) in answers {
            match answer {
                Some(true) => test.passing_tags |= tag_bit(tag),
                Some(false) => {}
                None => test.undecided_tags |= tag_bit(tag),
            }
        }
        for (low, high) in integers.ranges() {
            if let Some(range) = small_range(low.as_ref(), high.as_ref()) {
                test.small_integers.push(range);
            }
        }
        test
    }

    #[inline]
    pub fn has_small_integer(&self, number: i64) -> bool {
        let ranges = &self.small_integers;
        let candidate = ranges.partition_point(|range| *range.end() < number);
        ranges
            .get(candidate)
            .is_some_and(|range| *range.start() <= number)
    }
}

/// The bit for `tag` in a set of tags.
pub const fn tag_bit(tag: Tag) -> u32 {
    1 << tag as u32
}

/// In a set-theoretic type, the Booleans are two atoms.
pub fn boolean_atom(truth: bool) -> Symbol {
    Symbol::new(if truth { "true" } else { "false" })
}

/// The integers of 64 bits from `low` to `high`, if there are any. A missing bound is infinite.
fn small_range(low: Option<&BigInt>, high: Option<&BigInt>) -> Option<RangeInclusive<i64>> {
    let low = match low {
        Some(low) if low.is_positive() => low.to_i64()?,
        Some(low) => low.to_i64().unwrap_or(i64::MIN),
        None => i64::MIN,
    };
    let high = match high {
        Some(high) if high.is_negative() => high.to_i64()?,
        Some(high) => high.to_i64().unwrap_or(i64::MAX),
        None => i64::MAX,
    };
    Some(low..=high)
}
