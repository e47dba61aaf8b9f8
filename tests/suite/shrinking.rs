//! Tests of the random programs themselves: a false property must shrink to a tiny program, and
//! shrinking must stay among well-typed ones.

use std::collections::HashSet;
use std::panic::catch_unwind;

use castscope::{Program, Report};
use proptest::prelude::*;

use crate::generate::Recipe;
use crate::generate::property::{check_property, find_counterexample};
use crate::generate::simplify::{simplifications, size};
use crate::support::{is_value, options, run};

/// The source of the shrunk program that refutes a claim about every run.
fn refutation(recipe: Recipe, setting: &str, claim: fn(&Report) -> bool) -> String {
    let counterexample = find_counterexample(400, &recipe.programs(), |program| {
        prop_assert!(claim(&run(&program.source(), setting)));
        Ok(())
    });
    let source = counterexample.expect("the claim is false").input.source();
    assert!(!claim(&run(&source, setting)), "{source}");
    source
}

#[track_caller]
fn assert_at_most_tokens(source: &str, max_tokens: usize) {
    println!("{source}");
    let tokens = source.split_whitespace().count();
    assert!(tokens <= max_tokens, "{tokens} tokens are left:\n{source}");
}

#[test]
fn the_claim_that_nothing_is_blamed_shrinks_to_one_bad_cast() {
    for (setting, recipe) in [
        ("sets", Recipe::SETS),
        ("lazy-d", Recipe::REFERENCES),
        ("unions", Recipe::UNIONS),
    ] {
        assert_at_most_tokens(&refutation(recipe, setting, is_value), 12);
    }
}

#[test]
fn the_claim_that_no_casts_merge_shrinks_to_a_few_casts() {
    let source = refutation(Recipe::REFERENCES, "lazy-d", |report| {
        report.stats.merges == 0
    });
    assert_at_most_tokens(&source, 25);
}

#[test]
fn a_program_without_casts_shrinks_to_one_without_casts() {
    let source = refutation(Recipe::STATIC, "krivine", |report| {
        report.outcome.text() == "0"
    });
    assert_eq!(source, "1");
}

#[test]
fn a_failure_shows_the_shrunk_source() {
    let failure = catch_unwind(|| {
        check_property(400, &Recipe::GRADUAL.programs(), |program| {
            prop_assert!(!program.source().contains("mod"));
            Ok(())
        })
    });
    let message = failure.unwrap_err().downcast::<String>().unwrap();
    let last_line = message.lines().last().unwrap();
    assert!(
        ["(0 mod 97)", "(0 mod 1009)"].contains(&last_line),
        "{message}"
    );
}

#[test]
fn a_simplification_is_smaller_and_well_typed() {
    for (setting, recipe) in [
        ("zinc", Recipe::STATIC),
        ("sets", Recipe::SETS),
        ("lazy-d", Recipe::REFERENCES),
        ("unions", Recipe::UNIONS),
    ] {
        // Each case takes a few steps down, so that simplified programs are simplified in turn.
        let steps = prop::collection::vec(0..150_usize, 4);
        let mut checked = 0;
        let cases = check_property(40, &(recipe.programs(), steps), |(mut program, steps)| {
            for index in steps {
                let candidates = simplifications(program.clone(), recipe);
                let Some(simpler) = candidates.take(index + 1).last() else {
                    break;
                };
                prop_assert!(size(&simpler) < size(&program));
                if let Err(error) = Program::load("p.grad", &simpler.source(), &options(setting)) {
                    prop_assert!(false, "under `{setting}`: {error}");
                }
                checked += 1;
                program = simpler;
            }
            Ok(())
        });
        assert!(checked >= cases * 2, "{checked}");
    }
}

#[test]
fn the_seed_decides_the_program() {
    assert_eq!(Recipe::SETS.program(7), Recipe::SETS.program(7));

    let programs: HashSet<_> = (0..100).map(|seed| Recipe::SETS.program(seed)).collect();
    assert!(programs.len() > 75, "{}", programs.len());
}
