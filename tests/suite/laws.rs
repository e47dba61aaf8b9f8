//! The laws of the cast systems, on generated programs. Each test says how many of its programs do
//! what the law is about, and fails if they are too few.

use castscope::{Outcome, Program, Report};
use fastrand::Rng;

use crate::generate::{Expr, Recipe, Type, hidden};
use crate::support::{ask, gist, load, options, run, verdict};

const PROGRAMS: u64 = 400;
const WITH_REFERENCES: Recipe = Recipe {
    references: true,
    ..Recipe::GRADUAL
};
const WITH_UNIONS: Recipe = Recipe {
    unions: true,
    ..Recipe::GRADUAL
};

fn programs(recipe: Recipe) -> impl Iterator<Item = String> {
    (0..PROGRAMS).map(move |seed| recipe.program(seed))
}

fn is_value(report: &Report) -> bool {
    matches!(report.outcome, Outcome::Value { .. })
}

fn splits_a_cast(text: &str, setting: &str) -> bool {
    let mut console = load("p.grad", text, setting).debug("");
    ask(
        &mut console,
        "break rule:beta-box; break rule:tbeta-box; break rule:cbeta-box; continue",
    )
    .contains("breakpoint")
}

fn agree(recipe: Recipe, settings: &[&str], view: fn(&Report) -> String) {
    let (mut higher_order, mut merging, mut blaming) = (0, 0, 0);
    for text in programs(recipe) {
        let first = run(&text, settings[0]);
        assert!(
            matches!(first.outcome, Outcome::Value { .. } | Outcome::Blame { .. }),
            "{}\n{text}",
            verdict(&first)
        );
        for setting in &settings[1..] {
            assert_eq!(
                view(&first),
                view(&run(&text, setting)),
                "`{}` and `{setting}` on\n{text}",
                settings[0]
            );
        }
        higher_order += u64::from(splits_a_cast(&text, settings[0]));
        merging += u64::from(first.stats.merges > 0);
        blaming += u64::from(!is_value(&first));
    }
    println!(
        "{settings:?}: of {PROGRAMS} programs, {higher_order} call a cast function, {merging} merge and {blaming} blame"
    );
    assert!(higher_order.min(merging).min(blaming) >= PROGRAMS / 10);
}

#[test]
fn sets_blames_as_if_nothing_merged() {
    agree(
        Recipe::SETS,
        &["sets", "sets unmerged", "sets terms", "sets terms unmerged"],
        verdict,
    );
}

#[test]
fn the_type_pair_systems_agree() {
    agree(
        Recipe::SETS,
        &["type-pairs", "symbolic", "symbolic-cap"],
        verdict,
    );
}

#[test]
fn lazy_merging_keeps_the_label() {
    let recipe = Recipe {
        references: true,
        ..Recipe::FUNCTIONS
    };
    agree(
        recipe,
        &[
            "lazy-d",
            "lazy-d unmerged",
            "lazy-d ecd",
            "lazy-d terms",
            "lazy-d terms unmerged",
        ],
        verdict,
    );
    agree(
        recipe,
        &[
            "lazy-ud",
            "lazy-ud unmerged",
            "lazy-ud ecd",
            "lazy-ud terms",
        ],
        verdict,
    );
}

#[test]
fn lazy_merging_keeps_the_outcome_with_tuples() {
    agree(
        WITH_REFERENCES,
        &[
            "lazy-d",
            "lazy-d unmerged",
            "lazy-ud",
            "lazy-ud unmerged",
            "lazy-d ecd",
            "lazy-ud terms",
        ],
        gist,
    );
}

#[test]
fn threesomes_are_lazy_ud() {
    agree(
        Recipe::FUNCTIONS,
        &[
            "lazy-ud",
            "threesomes",
            "threesomes unmerged",
            "threesomes ecd",
        ],
        verdict,
    );
    agree(Recipe::GRADUAL, &["lazy-ud", "threesomes"], gist);
}

#[test]
fn eager_machines_agree_up_to_the_label() {
    agree(
        Recipe::FUNCTIONS,
        &["eager-d", "eager-d ecd", "eager-d terms"],
        gist,
    );
    agree(
        Recipe::FUNCTIONS,
        &["eager-ud", "eager-ud ecd", "eager-ud terms"],
        gist,
    );
}

#[test]
fn an_eager_value_is_the_lazy_one() {
    let mut stricter = 0;
    for text in programs(WITH_REFERENCES) {
        for (eager, lazy) in [("eager-d", "lazy-d"), ("eager-ud", "lazy-ud")] {
            let [eager, lazy] = [eager, lazy].map(|setting| run(&text, setting));
            assert!(!is_value(&eager) || eager.outcome == lazy.outcome, "{text}");
            stricter += u64::from(is_value(&lazy) && !is_value(&eager));
        }
    }
    assert!(stricter > 0);
}

#[test]
fn static_programs_have_no_casts_and_every_machine_agrees() {
    for text in programs(Recipe::STATIC) {
        let program = load("p.grad", &text, "sets");
        let is_cast = |line: &str| matches!(line.split_whitespace().nth(1), Some("cast" | "tca"));
        assert!(!program.disassembly().lines().any(is_cast), "{text}");
        let expected = program.run("");
        assert!(is_value(&expected), "{text}");
        for setting in [
            "lazy-d",
            "threesomes",
            "unions",
            "ecd",
            "terms",
            "krivine",
            "zinc",
        ] {
            assert_eq!(
                expected.outcome,
                run(&text, setting).outcome,
                "`{setting}` on\n{text}"
            );
        }
    }
}

#[test]
fn loosening_annotations_keeps_the_check_and_the_value() {
    for (setting, recipe) in [
        ("sets", Recipe::GRADUAL),
        ("lazy-d", WITH_REFERENCES),
        ("threesomes", Recipe::GRADUAL),
        ("unions", WITH_UNIONS),
    ] {
        for seed in 0..PROGRAMS {
            let (expr, mut rng) = (recipe.expr(seed), Rng::with_seed(!seed));
            let loosened = expr.text(&mut |ty| match rng.u32(..8) {
                0 if recipe.unions => {
                    Type::Either(ty.clone().into(), Type::Bool.into()).to_string()
                }
                _ => hidden(ty, &mut rng, 6).to_string(),
            });
            let [precise, loose] =
                [&expr.text(&mut Type::to_string), &loosened].map(|text| run(text, setting));
            assert!(
                !is_value(&precise) || precise.outcome == loose.outcome,
                "under `{setting}`, {} for\n{loosened}",
                verdict(&loose)
            );
        }
    }
}

#[test]
fn a_program_with_its_casts_written_needs_no_more() {
    for (setting, recipe) in [("sets", Recipe::GRADUAL), ("lazy-d", WITH_REFERENCES)] {
        for text in programs(recipe) {
            let program = load("p.grad", &text, setting);
            let explicit = program.with_casts().unwrap();
            let again = load("p.grad", &explicit, setting);
            assert_eq!(again.with_casts().unwrap(), explicit);
            assert_eq!(gist(&again.run("")), gist(&program.run("")), "{explicit}");
        }
    }
}

/// Simple types of one shape, and a cast from each to the next, each on a line of its own.
fn chain(rng: &mut Rng) -> Vec<Type> {
    let base = |rng: &mut Rng| {
        if rng.u32(..4) == 0 {
            Type::Bool
        } else {
            Type::Int
        }
    };
    let view = |rng: &mut Rng| {
        let real = Type::function(Type::function(base(rng), base(rng)), base(rng));
        [hidden(&real, rng, 3), Type::Dyn]
    };
    (0..3)
        .flat_map(|_| view(rng))
        .chain([Type::function(
            Type::function(Type::Int, Type::Int),
            Type::Int,
        )])
        .collect()
}

/// Casts a function through `types`. Those from `split` on wait on the dump, where they merge with
/// each other before they meet the value, and the others merge on the value one by one.
fn through(types: &[Type], split: usize) -> String {
    let casts = |types: &[Type]| {
        types
            .iter()
            .map(|ty| format!("as {ty}\n"))
            .collect::<String>()
    };
    let (early, late) = types.split_at(split);
    format!(
        "let start (u : Unit) = (fun (g : Int -> Int) -> g 1) as ?\n{}in let rest (u : Unit) = start ()\n{}in rest () (fun (n : Int) -> n)",
        casts(early),
        casts(late)
    )
}

#[test]
fn composition_is_associative_and_stays_small() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..PROGRAMS / 2 {
        let types = chain(&mut rng);
        for setting in ["lazy-d", "lazy-ud", "threesomes", "eager-d", "eager-ud"] {
            let culprit = |split: usize| {
                let report = run(&through(&types, split), setting);
                // A normal form has at most three nodes for each of the five of the tallest type.
                assert!(
                    report.stats.max_cast_size <= 15,
                    "{}",
                    through(&types, split)
                );
                match &report.outcome {
                    Outcome::Blame {
                        blame: Some(blame), ..
                    } if !setting.starts_with("eager") => {
                        format!(
                            "cast {}",
                            blame.position.line - usize::from(blame.position.line > split + 1)
                        )
                    }
                    _ => gist(&report),
                }
            };
            let culprits: Vec<_> = (0..=types.len()).map(culprit).collect();
            assert!(
                culprits.iter().all(|each| *each == culprits[0]),
                "{culprits:?} under `{setting}` for\n{}",
                through(&types, 0)
            );
        }
    }
}

/// Siek's subtyping for the D strategy, and for UD where `?` is above `? -> ?` only.
fn is_safe(from: &Type, to: &Type, shares_blame: bool) -> bool {
    match (from, to) {
        (Type::Function(..), Type::Dyn) if shares_blame => {
            is_safe(from, &Type::function(Type::Dyn, Type::Dyn), true)
        }
        (Type::Function(a, b), Type::Function(c, d)) => {
            is_safe(c, a, shares_blame) && is_safe(b, d, shares_blame)
        }
        _ => from == to || *to == Type::Dyn,
    }
}

#[test]
fn a_cast_to_a_supertype_is_never_blamed() {
    let (mut rng, mut blamed) = (Rng::with_seed(6), 0);
    for _ in 0..PROGRAMS {
        let types = chain(&mut rng);
        for setting in ["lazy-d", "eager-d", "lazy-ud", "eager-ud", "threesomes"] {
            let Outcome::Blame {
                blame: Some(blame), ..
            } = run(&through(&types, types.len()), setting).outcome
            else {
                continue;
            };
            let start = Type::function(Type::function(Type::Int, Type::Int), Type::Int);
            let all: Vec<_> = [&start, &Type::Dyn].into_iter().chain(&types).collect();
            let (from, to) = (all[blame.position.line - 1], all[blame.position.line]);
            assert!(
                !is_safe(from, to, !setting.ends_with("-d")),
                "`{setting}` blames {from} to {to}"
            );
            blamed += 1;
        }
    }
    assert!(blamed > PROGRAMS);
}

/// Long runs of casts to few types are where merging drops checks.
#[test]
fn sets_keeps_the_checks_that_can_fail_first() {
    let types = [
        "(Int -> Int)",
        "(? -> ?)",
        "(0..5 -> ?)",
        "((Int -> Int) -> Int)",
        "((? -> 0..5) -> ?)",
        "(? -> 0..5)",
    ];
    let functions = [
        "fun x -> x",
        "fun x -> 9",
        "fun x -> `no",
        "fun x -> x 9",
        "fun x -> x `no",
    ];
    let (mut rng, mut parties) = (Rng::with_seed(7), [0; 2]);
    for _ in 0..PROGRAMS * 2 {
        let casts = (0..rng.usize(2..9))
            .fold(format!("({})", functions[rng.usize(..5)]), |inner, _| {
                format!("({inner} % {})", types[rng.usize(..6)])
            });
        let text = format!(
            "{casts} {};;",
            ["3", "9", "`no", "(fun y -> y)", "(fun y -> `no)"][rng.usize(..5)]
        );
        let [merged, unmerged] = ["sets", "sets unmerged"].map(|setting| {
            verdict(
                &Program::load("p.gcl", &text, &options(setting))
                    .unwrap()
                    .run(""),
            )
        });
        assert_eq!(merged, unmerged, "{text}");
        (0..2).for_each(|party| {
            parties[party] += u64::from(merged.ends_with(["value", "context"][party]))
        });
    }
    assert!(
        parties.iter().all(|&count| count > PROGRAMS / 10),
        "{parties:?}"
    );
}

#[test]
fn unions_agree_with_the_evidence_semantics() {
    let (recipe, mut failures) = (
        Recipe {
            pairs: false,
            ..WITH_UNIONS
        },
        0,
    );
    for expr in (0..PROGRAMS * 2).map(|seed| recipe.expr(seed)) {
        let (text, expected) = (
            Expr::text(&expr, &mut Type::to_string),
            crate::evidence::evaluate(&expr),
        );
        failures += u64::from(expected.is_none());
        for setting in ["unions", "unions unmerged"] {
            assert_eq!(
                gist(&run(&text, setting)),
                expected.map_or("blame".to_owned(), |number| number.to_string()),
                "{text}"
            );
        }
    }
    assert!(
        failures > PROGRAMS / 10 && failures < PROGRAMS * 3 / 2,
        "{failures}"
    );
}
