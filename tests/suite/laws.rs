//! The laws of the cast systems, as properties of random programs.
//!
//! A law can hold only because no program does what it is about. So a test also counts the
//! programs that do, and fails if they are too few.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use castscope::{Outcome, Report};
use fastrand::Rng;
use proptest::prelude::*;

use crate::evidence;
use crate::generate::Recipe;
use crate::generate::expr::Expr;
use crate::generate::property::check_property;
use crate::generate::types::Type;
use crate::support::{ask, is_value, load, run, unlabelled_verdict, verdict};

const CASES: u32 = 400;

/// Whether a run calls a function that carries a cast, which then splits around the call.
fn calls_a_cast_function(source: &str, setting: &str) -> bool {
    let mut console = load("p.grad", source, setting).debug("");
    ask(
        &mut console,
        "break rule:beta-box; break rule:tbeta-box; break rule:cbeta-box",
    );
    ask(&mut console, "continue").contains("breakpoint")
}

/// Checks that every program gives a value or blame under the setting `reference`, and that
/// `observe` sees the same under each of the `others`.
#[track_caller]
fn check_agreement(
    recipe: Recipe,
    reference: &str,
    others: &[&str],
    observe: fn(&Report) -> String,
) {
    let mut calling = 0;
    let mut merging = 0;
    let mut blaming = 0;

    let cases = check_property(CASES, &recipe.programs(), |program| {
        let source = program.source();
        let expected = run(&source, reference);
        let is_blamed = matches!(expected.outcome, Outcome::Blame { .. });
        prop_assert!(is_value(&expected) || is_blamed, "{}", verdict(&expected));

        for setting in others {
            let found = run(&source, setting);
            prop_assert_eq!(
                observe(&expected),
                observe(&found),
                "`{}` and `{}`",
                reference,
                setting
            );
        }

        calling += u32::from(calls_a_cast_function(&source, reference));
        merging += u32::from(expected.stats.merges > 0);
        blaming += u32::from(is_blamed);
        Ok(())
    });

    println!(
        "`{reference}`: of {cases} programs, {calling} call a cast function, \
         {merging} merge and {blaming} blame"
    );
    assert!(calling >= cases / 10);
    assert!(merging >= cases / 10);
    assert!(blaming >= cases / 10);
}

#[test]
fn sets_blames_as_if_nothing_merged() {
    let others = ["sets unmerged", "sets terms", "sets terms unmerged"];
    check_agreement(Recipe::SETS, "sets", &others, verdict);
}

#[test]
fn the_type_pair_systems_agree() {
    let others = ["symbolic", "symbolic-cap"];
    check_agreement(Recipe::SETS, "type-pairs", &others, verdict);
}

const REFERENCES_WITHOUT_PAIRS: Recipe = Recipe {
    pairs: false,
    ..Recipe::REFERENCES
};

#[test]
fn merging_keeps_the_label_under_lazy_d() {
    let others = [
        "lazy-d unmerged",
        "lazy-d ecd",
        "lazy-d terms",
        "lazy-d terms unmerged",
    ];
    check_agreement(REFERENCES_WITHOUT_PAIRS, "lazy-d", &others, verdict);
}

#[test]
fn merging_keeps_the_label_under_lazy_ud() {
    let others = ["lazy-ud unmerged", "lazy-ud ecd", "lazy-ud terms"];
    check_agreement(REFERENCES_WITHOUT_PAIRS, "lazy-ud", &others, verdict);
}

#[test]
fn lazy_merging_keeps_the_outcome_with_pairs() {
    let others = [
        "lazy-d unmerged",
        "lazy-ud",
        "lazy-ud unmerged",
        "lazy-d ecd",
        "lazy-ud terms",
    ];
    check_agreement(Recipe::REFERENCES, "lazy-d", &others, unlabelled_verdict);
}

#[test]
fn threesomes_blame_as_lazy_ud_does() {
    let others = ["threesomes", "threesomes unmerged", "threesomes ecd"];
    check_agreement(Recipe::FUNCTIONS, "lazy-ud", &others, verdict);
}

#[test]
fn threesomes_have_the_outcome_of_lazy_ud_with_pairs() {
    check_agreement(
        Recipe::GRADUAL,
        "lazy-ud",
        &["threesomes"],
        unlabelled_verdict,
    );
}

#[test]
fn the_machines_agree_up_to_the_label_under_eager_d() {
    let others = ["eager-d ecd", "eager-d terms"];
    check_agreement(Recipe::FUNCTIONS, "eager-d", &others, unlabelled_verdict);
}

#[test]
fn the_machines_agree_up_to_the_label_under_eager_ud() {
    let others = ["eager-ud ecd", "eager-ud terms"];
    check_agreement(Recipe::FUNCTIONS, "eager-ud", &others, unlabelled_verdict);
}

#[test]
fn an_eager_value_is_the_lazy_one() {
    let mut failing_only_eagerly = 0;
    check_property(CASES, &Recipe::REFERENCES.programs(), |program| {
        let source = program.source();
        for (eager_setting, lazy_setting) in [("eager-d", "lazy-d"), ("eager-ud", "lazy-ud")] {
            let eager = run(&source, eager_setting);
            let lazy = run(&source, lazy_setting);
            if is_value(&eager) {
                prop_assert_eq!(eager.outcome, lazy.outcome, "under `{}`", eager_setting);
            } else if is_value(&lazy) {
                failing_only_eagerly += 1;
            }
        }
        Ok(())
    });
    assert!(failing_only_eagerly > 0);
}

/// Whether a line of a disassembly is an instruction that casts.
fn is_cast_instruction(line: &str) -> bool {
    matches!(line.split_whitespace().nth(1), Some("cast" | "tca"))
}

#[test]
fn static_programs_have_no_casts_and_every_machine_agrees() {
    let others = [
        "lazy-d",
        "threesomes",
        "unions",
        "ecd",
        "terms",
        "krivine",
        "zinc",
    ];
    check_property(CASES, &Recipe::STATIC.programs(), |program| {
        let source = program.source();
        let loaded = load("p.grad", &source, "sets");
        prop_assert!(!loaded.disassembly().lines().any(is_cast_instruction));

        let expected = loaded.run("");
        prop_assert!(is_value(&expected), "{}", verdict(&expected));
        for setting in others {
            let found = run(&source, setting);
            prop_assert_eq!(&expected.outcome, &found.outcome, "under `{}`", setting);
        }
        Ok(())
    });
}

/// The source of `program`, with some of its annotations made less precise.
///
/// How an annotation changes depends on its type and on how often that type came before it, and not
/// on its position. So it mostly changes in the same way after the program has shrunk.
fn loosened_source(program: &Expr, recipe: Recipe, seed: u64) -> String {
    let mut occurrences: HashMap<String, u32> = HashMap::new();
    program.source_with_annotations(&mut |ty| {
        let text = ty.to_string();
        let occurrence = occurrences.entry(text.clone()).or_default();
        *occurrence += 1;
        let hasher = BuildHasherDefault::<DefaultHasher>::default();
        let mut rng = Rng::with_seed(hasher.hash_one((seed, text, *occurrence)));

        if recipe.unions && rng.u32(..8) == 0 {
            Type::gradual_union(ty.clone(), Type::Bool)
        } else {
            ty.loosened(&mut rng, 6)
        }
    })
}

/// The gradual guarantee.
#[test]
fn loosening_annotations_keeps_the_check_and_the_value() {
    for (setting, recipe) in [
        ("sets", Recipe::GRADUAL),
        ("lazy-d", Recipe::REFERENCES),
        ("threesomes", Recipe::GRADUAL),
        ("unions", Recipe::UNIONS),
    ] {
        let inputs = (recipe.programs(), any::<u64>().no_shrink());
        check_property(CASES, &inputs, |(program, seed)| {
            let loosened = loosened_source(&program, recipe, seed);
            let precise = run(&program.source(), setting);
            let loose = run(&loosened, setting);
            if is_value(&precise) {
                prop_assert_eq!(
                    precise.outcome,
                    loose.outcome,
                    "under `{}`, for\n{}",
                    setting,
                    loosened
                );
            }
            Ok(())
        });
    }
}

#[test]
fn a_program_with_its_casts_written_needs_no_more() {
    for (setting, recipe) in [("sets", Recipe::GRADUAL), ("lazy-d", Recipe::REFERENCES)] {
        check_property(CASES, &recipe.programs(), |program| {
            let implicit = load("p.grad", &program.source(), setting);
            let explicit_source = implicit.with_casts().unwrap();
            let explicit = load("p.grad", &explicit_source, setting);

            prop_assert_eq!(&explicit.with_casts().unwrap(), &explicit_source);
            prop_assert_eq!(
                unlabelled_verdict(&explicit.run("")),
                unlabelled_verdict(&implicit.run("")),
                "under `{}`, for\n{}",
                setting,
                explicit_source
            );
            Ok(())
        });
    }
}

#[test]
fn unions_agree_with_the_evidence_semantics() {
    let recipe = Recipe {
        pairs: false,
        ..Recipe::UNIONS
    };
    let mut failures = 0;

    let cases = check_property(CASES * 2, &recipe.programs(), |program| {
        let expected = if let Some(number) = evidence::evaluate(&program) {
            number.to_string()
        } else {
            failures += 1;
            "blame".to_owned()
        };
        for setting in ["unions", "unions unmerged"] {
            let found = unlabelled_verdict(&run(&program.source(), setting));
            prop_assert_eq!(&found, &expected, "under `{}`", setting);
        }
        Ok(())
    });
    assert!(
        failures > cases / 20 && failures < cases * 3 / 4,
        "{failures} of {cases}"
    );
}
