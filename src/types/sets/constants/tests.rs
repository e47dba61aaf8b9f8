//! Sets of constants against plain membership tests, on random expressions over a small universe.

use std::fmt::Debug;
use std::ops::RangeInclusive;

use num_bigint::BigInt;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Atoms, Ints, OpaqueBases};
use crate::support::Symbol;
use crate::types::Base;
use crate::types::sets::op::Op;

/// The bounds that ranges are drawn from.
const BOUNDS: RangeInclusive<i32> = -6..=6;

/// One wider than `BOUNDS` on each side. Every integer further out behaves as the nearer end does.
const PROBED_INTS: RangeInclusive<i32> = -7..=7;

/// The atoms that sets are drawn from, out of alphabetical order.
const NAMES: [&str; 5] = ["red", "green", "true", "blue", "false"];

/// Behaves as every atom outside `NAMES` does.
const OTHER_NAME: &str = "other";

/// Unions, intersections and differences of the sets that `Leaf` describes.
#[derive(Clone, Debug)]
enum Expression<Leaf> {
    Everything,
    Leaf(Leaf),
    Apply(Op, Box<Self>, Box<Self>),
}

impl<Leaf> Expression<Leaf> {
    /// The reference: whether an element is in the set, given which leaves have it.
    fn has(&self, leaf_has: &impl Fn(&Leaf) -> bool) -> bool {
        match self {
            Expression::Everything => true,
            Expression::Leaf(leaf) => leaf_has(leaf),
            Expression::Apply(Op::Or, a, b) => a.has(leaf_has) || b.has(leaf_has),
            Expression::Apply(Op::And, a, b) => a.has(leaf_has) && b.has(leaf_has),
            Expression::Apply(Op::AndNot, a, b) => a.has(leaf_has) && !b.has(leaf_has),
        }
    }
}

fn expression<Leaf: Clone + Debug + 'static>(
    leaf: impl Strategy<Value = Leaf> + 'static,
) -> impl Strategy<Value = Expression<Leaf>> {
    let leaf = prop_oneof![
        1 => Just(Expression::Everything),
        5 => leaf.prop_map(Expression::Leaf),
    ];
    leaf.prop_recursive(4, 16, 2, |operand| {
        let op = prop::sample::select(vec![Op::Or, Op::And, Op::AndNot]);
        (op, operand.clone(), operand)
            .prop_map(|(op, a, b)| Expression::Apply(op, Box::new(a), Box::new(b)))
    })
}

/// An inclusive range, which may be unbounded or empty.
#[derive(Clone, Debug)]
struct Range {
    low: Option<i32>,
    high: Option<i32>,
}

fn int_expression() -> impl Strategy<Value = Expression<Range>> {
    let bound = || prop::option::weighted(0.8, BOUNDS);
    expression((bound(), bound()).prop_map(|(low, high)| Range { low, high }))
}

fn has_int(expression: &Expression<Range>, number: i32) -> bool {
    expression.has(&|range| {
        range.low.is_none_or(|low| low <= number) && range.high.is_none_or(|high| number <= high)
    })
}

fn build_ints(expression: &Expression<Range>) -> Ints {
    match expression {
        Expression::Everything => Ints::ALL,
        Expression::Leaf(range) => {
            Ints::range(range.low.map(BigInt::from), range.high.map(BigInt::from))
        }
        Expression::Apply(op, a, b) => build_ints(a).combine(&build_ints(b), *op),
    }
}

/// The maximal runs of members, found by trying each integer.
fn expected_ranges(expression: &Expression<Range>) -> Vec<(Option<BigInt>, Option<BigInt>)> {
    let members: Vec<i32> = PROBED_INTS
        .filter(|&number| has_int(expression, number))
        .collect();
    let mut ranges = Vec::new();
    for run in members.chunk_by(|a, b| a + 1 == *b) {
        let first = run[0];
        let last = run[run.len() - 1];
        let low = (first != *PROBED_INTS.start()).then(|| BigInt::from(first));
        let high = (last != *PROBED_INTS.end()).then(|| BigInt::from(last));
        ranges.push((low, high));
    }
    ranges
}

fn atom_expression() -> impl Strategy<Value = Expression<Vec<&'static str>>> {
    expression(prop::sample::subsequence(NAMES.to_vec(), 0..=3).prop_shuffle())
}

fn has_atom(expression: &Expression<Vec<&str>>, name: &str) -> bool {
    expression.has(&|names| names.contains(&name))
}

fn finite_atoms(names: &[&str]) -> Atoms {
    Atoms::only(names.iter().map(|name| Symbol::new(name)).collect())
}

fn build_atoms(expression: &Expression<Vec<&str>>) -> Atoms {
    match expression {
        Expression::Everything => Atoms::ALL,
        Expression::Leaf(names) => finite_atoms(names),
        Expression::Apply(op, a, b) => build_atoms(a).combine(&build_atoms(b), *op),
    }
}

fn build_opaque(expression: &Expression<Base>) -> OpaqueBases {
    match expression {
        Expression::Everything => OpaqueBases::ALL,
        Expression::Leaf(base) => OpaqueBases::only(*base),
        Expression::Apply(op, a, b) => build_opaque(a).combine(build_opaque(b), *op),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn ints_have_the_right_members(expression in int_expression()) {
        let ints = build_ints(&expression);
        for number in PROBED_INTS {
            let expected = has_int(&expression, number);
            prop_assert_eq!(ints.contains(&number.into()), expected, "at {}", number);
        }
    }

    #[test]
    fn ints_list_their_maximal_ranges(expression in int_expression()) {
        prop_assert_eq!(build_ints(&expression).ranges(), expected_ranges(&expression));
    }

    #[test]
    fn ints_have_one_representation(expression in int_expression()) {
        let mut from_ranges = Ints::NONE;
        for (low, high) in expected_ranges(&expression) {
            from_ranges = from_ranges.combine(&Ints::range(low, high), Op::Or);
        }
        prop_assert_eq!(build_ints(&expression), from_ranges);
    }

    #[test]
    fn ints_are_uniform_when_empty_or_full(expression in int_expression()) {
        let expected = match expected_ranges(&expression)[..] {
            [] => Some(false),
            [(None, None)] => Some(true),
            _ => None,
        };
        prop_assert_eq!(build_ints(&expression).uniform(), expected);
    }

    #[test]
    fn atoms_have_the_right_members(expression in atom_expression()) {
        let atoms = build_atoms(&expression);
        for name in NAMES.into_iter().chain([OTHER_NAME]) {
            let expected = has_atom(&expression, name);
            prop_assert_eq!(atoms.contains(Symbol::new(name)), expected, "at {}", name);
        }
    }

    #[test]
    fn atoms_list_exactly_the_exceptions(expression in atom_expression()) {
        let is_cofinite = has_atom(&expression, OTHER_NAME);
        let mut exceptions = NAMES.to_vec();
        exceptions.retain(|name| has_atom(&expression, name) != is_cofinite);
        exceptions.sort_unstable();

        let atoms = build_atoms(&expression);
        let by_name: Vec<_> = atoms.listed_by_name().iter().map(Symbol::to_string).collect();
        let finite = finite_atoms(&exceptions);
        prop_assert_eq!(atoms.is_cofinite(), is_cofinite);
        prop_assert_eq!(atoms.listed(), finite.listed());
        prop_assert_eq!(by_name, exceptions);
    }

    #[test]
    fn opaque_bases_have_the_right_members(
        expression in expression(prop::sample::select(Base::ALL.to_vec())),
    ) {
        let mut expected = vec![Base::Unit, Base::Float, Base::Char, Base::String];
        expected.retain(|base| expression.has(&|leaf| leaf == base));

        let bases = build_opaque(&expression);
        prop_assert_eq!(bases.count() as usize, expected.len());
        prop_assert_eq!(bases.members().collect::<Vec<_>>(), expected);
    }
}
