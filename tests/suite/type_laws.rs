//! The laws of set-theoretic subtyping, asked of `castscope type` about random types.

use std::fmt;

use proptest::prelude::*;
use proptest::sample::select;

use crate::generate::property::{check_property, find_counterexample};
use crate::support::assert_contains;
use crate::workspace::Workspace;

const CASES: u32 = 60;

/// The text of a type, which can be an operand without further parentheses.
#[derive(Clone)]
struct TypeText(String);

impl fmt::Display for TypeText {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl fmt::Debug for TypeText {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

/// Which operands of an operator a type keeps. The first two are there to be shrunk to.
#[derive(Clone, Copy, Debug)]
enum Kept {
    Left,
    Right,
    Both,
}

/// Types whose operators nest up to `depth` deep. A part shrinks to a leaf, or to an operand.
fn gradual_types(depth: u32) -> BoxedStrategy<TypeText> {
    const LEAVES: &[&str] = &[
        "Int", "Bool", "Any", "Empty", "Unit", "`a", "`b", "0..9", "5..", "3", "true", "?",
    ];
    /// A union is twice as likely as the others, so that fewer types are empty.
    const OPERATORS: &[&str] = &["|", "|", "&", "\\", "*", "->"];

    let leaves = select(LEAVES).prop_map(|leaf| TypeText(leaf.to_owned()));
    if depth == 0 {
        return leaves.boxed();
    }

    let operands = gradual_types(depth - 1);
    let kept = prop_oneof![1 => Just(Kept::Left), 1 => Just(Kept::Right), 200 => Just(Kept::Both)];
    let compounds = (operands.clone(), select(OPERATORS), operands, kept).prop_map(
        |(left, operator, right, kept)| match kept {
            Kept::Left => left,
            Kept::Right => right,
            Kept::Both => TypeText(format!("({left} {operator} {right})")),
        },
    );
    prop_oneof![1 => leaves, 3 => compounds].boxed()
}

/// Types without `?`.
fn static_types(depth: u32) -> impl Strategy<Value = TypeText> {
    gradual_types(depth).prop_map(|ty| TypeText(ty.0.replace('?', "Int")))
}

/// The first line of the answer to a query.
fn answer(query: &str) -> String {
    let finished = Workspace::new().run(&["type", query]);
    assert_eq!(finished.stderr, "", "{query}");
    finished.stdout.lines().next().unwrap().to_owned()
}

fn holds(query: &str) -> bool {
    answer(query) == "true"
}

/// Checks that the query which `law` makes of any three types is true.
#[track_caller]
fn check_law(law: fn(&TypeText, &TypeText, &TypeText) -> String) {
    let types = [gradual_types(3), gradual_types(3), gradual_types(3)];
    check_property(CASES, &types, |[a, b, c]| {
        let query = law(&a, &b, &c);
        prop_assert!(holds(&query), "{query}");
        Ok(())
    });
}

#[test]
fn an_intersection_is_below_its_operands() {
    check_law(|a, b, _| format!("{a} & {b} <= {a}"));
}

#[test]
fn a_union_is_above_its_operands() {
    check_law(|a, b, _| format!("{a} <= {b} | {a}"));
}

#[test]
fn intersection_distributes_over_union() {
    check_law(|a, b, c| format!("{a} & ({b} | {c}) <= ({a} & {b}) | ({a} & {c})"));
}

#[test]
fn pairs_distribute_over_union() {
    check_law(|a, b, c| format!("({a} | {b}) * {c} <= ({a} * {c}) | ({b} * {c})"));
}

#[test]
fn an_intersection_of_arrows_takes_the_union_of_their_domains() {
    check_law(|a, b, c| format!("({a} -> {c}) & ({b} -> {c}) <= (({a} | {b}) -> {c})"));
}

#[test]
fn an_arrow_is_contravariant_in_its_domain_and_covariant_in_its_result() {
    check_law(|a, b, c| format!("(({a} | {b}) -> {c}) <= ({a} -> ({c} | {b}))"));
}

#[test]
fn subtyping_is_the_emptiness_of_the_difference() {
    let mut refuted = 0;
    let cases = check_property(CASES, &(static_types(3), static_types(3)), |(a, b)| {
        let is_subtype = holds(&format!("{a} <= {b}"));
        prop_assert_eq!(is_subtype, holds(&format!("{a} \\ {b} <= Empty")));
        refuted += u32::from(!is_subtype);
        Ok(())
    });
    assert!(
        (cases / 6..cases * 11 / 12).contains(&refuted),
        "{refuted} of {cases}"
    );
}

#[test]
fn negation_reverses_subtyping() {
    check_property(CASES, &(static_types(3), static_types(3)), |(a, b)| {
        let is_subtype = holds(&format!("{a} <= {b}"));
        prop_assert_eq!(is_subtype, holds(&format!("Any \\ {b} <= Any \\ {a}")));
        Ok(())
    });
}

#[test]
fn subtyping_is_transitive() {
    let types = [static_types(3), static_types(3), static_types(3)];
    let mut chains = 0;
    check_property(CASES * 3, &types, |[a, b, c]| {
        if holds(&format!("{a} <= {b}")) && holds(&format!("{b} <= {c}")) {
            let conclusion = format!("{a} <= {c}");
            prop_assert!(holds(&conclusion), "{conclusion}");
            chains += 1;
        }
        Ok(())
    });
    assert!(chains > 0);
}

#[test]
fn a_printed_type_parses_back_to_itself() {
    check_property(150, &gradual_types(4), |ty| {
        let printed = answer(&ty.0);
        for query in [
            format!("({printed}) <= {ty}"),
            format!("{ty} <= ({printed})"),
        ] {
            prop_assert!(holds(&query), "{query}");
        }
        Ok(())
    });
}

#[test]
fn a_false_law_shrinks_to_a_small_type() {
    let counterexample = find_counterexample(CASES, &gradual_types(4), |ty| {
        let query = format!("{ty} & (Any * Any) <= Empty");
        prop_assert!(holds(&query));
        Ok(())
    });
    let ty = counterexample.expect("some types have pairs").input;
    assert!(ty.0.split_whitespace().count() <= 7, "{ty}");
}

#[test]
fn a_refusal_comes_with_a_witness() {
    let finished = Workspace::new().run(&["type", "0..9 <= 0..3 | 5..9"]);
    assert_contains(&finished.stdout, "4");
}
