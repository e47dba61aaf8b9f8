//! The laws of composition and blame, on one function that is cast many times in a row.

use std::fmt::{self, Write};

use castscope::Outcome;
use proptest::prelude::*;
use proptest::sample::select;

use crate::generate::property::check_property;
use crate::generate::types::Type;
use crate::support::{load, run, unlabelled_verdict, verdict};

/// `(Int -> Int) -> Int`, the real type of the function that a [`Chain`] casts.
fn subject_type() -> Type {
    Type::function(Type::function(Type::Int, Type::Int), Type::Int)
}

/// A program that casts a function to `?`, then to each of these types and back to `?`, then to
/// its own type, and at last calls it.
#[derive(Clone)]
struct Chain(Vec<Type>);

impl Chain {
    /// The target of each cast after the first.
    fn targets(&self) -> Vec<Type> {
        let mut targets = Vec::new();
        for ty in &self.0 {
            targets.push(ty.clone());
            targets.push(Type::Dyn);
        }
        targets.push(subject_type());
        targets
    }

    /// The program, with each cast on a line of its own. The first `split` targets are in one
    /// function, and the rest are around a tail call of it. Those wait on the dump, where they
    /// merge with each other before they meet the value.
    fn source(&self, split: usize) -> String {
        let targets = self.targets();
        let mut source = "let start (u : Unit) = (fun (g : Int -> Int) -> g 1) as ?\n".to_owned();
        for target in &targets[..split] {
            writeln!(source, "as {target}").unwrap();
        }
        source += "in let rest (u : Unit) = start ()\n";
        for target in &targets[split..] {
            writeln!(source, "as {target}").unwrap();
        }
        source + "in rest () (fun (n : Int) -> n)"
    }

    /// The program in which the cast on line `n` is the `n`th.
    fn unsplit_source(&self) -> String {
        self.source(self.targets().len())
    }
}

impl fmt::Debug for Chain {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.unsplit_source())
    }
}

/// `?` one time in three. A type shrinks to `?`.
fn or_dyn(types: impl Strategy<Value = Type>) -> impl Strategy<Value = Type> {
    prop_oneof![1 => Just(Type::Dyn), 2 => types]
}

fn functions(
    parameters: impl Strategy<Value = Type>,
    results: impl Strategy<Value = Type>,
) -> impl Strategy<Value = Type> {
    (parameters, results).prop_map(|(parameter, result)| Type::function(parameter, result))
}

/// Chains through types of the shape of [`subject_type`], with some parts `?` or `Bool`.
fn chains() -> impl Strategy<Value = Chain> {
    let base = || or_dyn(prop_oneof![3 => Just(Type::Int), 1 => Just(Type::Bool)]);
    let parameter = or_dyn(functions(base(), base()));
    let target = or_dyn(functions(parameter, base()));
    prop::collection::vec(target, 3).prop_map(Chain)
}

#[test]
fn composition_is_associative_and_stays_small() {
    /// A normal form has at most three nodes for each of the five of the largest type.
    const MAX_CAST_SIZE: usize = 15;

    check_property(200, &chains(), |chain| {
        for setting in ["lazy-d", "lazy-ud", "threesomes", "eager-d", "eager-ud"] {
            let mut verdicts = Vec::new();
            for split in 0..=chain.targets().len() {
                let report = run(&chain.source(split), setting);
                prop_assert!(
                    report.stats.max_cast_size <= MAX_CAST_SIZE,
                    "under `{setting}`, split at {split}: {:?}",
                    report.stats
                );

                // Which cast an eager system blames depends on the order of merging.
                verdicts.push(match &report.outcome {
                    Outcome::Blame {
                        blame: Some(blame), ..
                    } if !setting.starts_with("eager") => {
                        let line = blame.position.line;
                        let is_after_split = line > split + 1;
                        format!("blame cast {}", line - usize::from(is_after_split))
                    }
                    _ => unlabelled_verdict(&report),
                });
            }
            let all_agree = verdicts.iter().all(|each| *each == verdicts[0]);
            prop_assert!(all_agree, "under `{setting}`, by split: {verdicts:?}");
        }
        Ok(())
    });
}

/// Which casts may be blamed: downcasts only (D), or upcasts too (UD).
#[derive(Clone, Copy, PartialEq)]
enum BlameStrategy {
    Downcasts,
    UpcastsAndDowncasts,
}

/// The subtyping of Siek, Garcia and Taha's "Exploring the Design Space of Higher-Order Casts".
/// Under UD, a function type is below `?` only if it is below `? -> ?`.
fn is_subtype(source: &Type, target: &Type, strategy: BlameStrategy) -> bool {
    match (source, target) {
        (Type::Function(..), Type::Dyn) if strategy == BlameStrategy::UpcastsAndDowncasts => {
            is_subtype(source, &Type::function(Type::Dyn, Type::Dyn), strategy)
        }
        (Type::Function(parameter, result), Type::Function(target_parameter, target_result)) => {
            is_subtype(target_parameter, parameter, strategy)
                && is_subtype(result, target_result, strategy)
        }
        _ => source == target || *target == Type::Dyn,
    }
}

#[test]
fn a_cast_to_a_supertype_is_never_blamed() {
    let systems = [
        ("lazy-d", BlameStrategy::Downcasts),
        ("eager-d", BlameStrategy::Downcasts),
        ("lazy-ud", BlameStrategy::UpcastsAndDowncasts),
        ("eager-ud", BlameStrategy::UpcastsAndDowncasts),
        ("threesomes", BlameStrategy::UpcastsAndDowncasts),
    ];
    let mut blamed_runs = 0;

    let cases = check_property(400, &chains(), |chain| {
        // The cast on line `n` goes from `types[n - 1]` to `types[n]`.
        let types = [vec![subject_type(), Type::Dyn], chain.targets()].concat();
        for (setting, strategy) in systems {
            let outcome = run(&chain.unsplit_source(), setting).outcome;
            if let Outcome::Blame {
                blame: Some(blame), ..
            } = outcome
            {
                let source = &types[blame.position.line - 1];
                let target = &types[blame.position.line];
                prop_assert!(
                    !is_subtype(source, target, strategy),
                    "`{setting}` blames the cast from {source} to {target}"
                );
                blamed_runs += 1;
            }
        }
        Ok(())
    });
    assert!(blamed_runs > cases, "{blamed_runs}");
}

/// `.gcl` programs that cast a function two to eight times, and then call it.
fn set_theoretic_chains() -> impl Strategy<Value = String> {
    const FUNCTIONS: &[&str] = &[
        "fun x -> x",
        "fun x -> 9",
        "fun x -> `no",
        "fun x -> x 9",
        "fun x -> x `no",
    ];
    const TARGETS: &[&str] = &[
        "(Int -> Int)",
        "(? -> ?)",
        "(0..5 -> ?)",
        "((Int -> Int) -> Int)",
        "((? -> 0..5) -> ?)",
        "(? -> 0..5)",
    ];
    const ARGUMENTS: &[&str] = &["3", "9", "`no", "(fun y -> y)", "(fun y -> `no)"];

    let targets = prop::collection::vec(select(TARGETS), 2..9);
    (select(FUNCTIONS), targets, select(ARGUMENTS)).prop_map(|(function, targets, argument)| {
        let mut callee = format!("({function})");
        for target in targets {
            callee = format!("({callee} % {target})");
        }
        format!("{callee} {argument};;")
    })
}

/// Merging drops repeated checks, and long chains through few types have many.
#[test]
fn sets_keeps_the_checks_that_can_fail_first() {
    let mut blaming_the_value = 0;
    let mut blaming_the_context = 0;

    let cases = check_property(800, &set_theoretic_chains(), |source| {
        let merged = verdict(&load("p.gcl", &source, "sets").run(""));
        let unmerged = verdict(&load("p.gcl", &source, "sets unmerged").run(""));
        prop_assert_eq!(&merged, &unmerged);

        blaming_the_value += u32::from(merged.ends_with("value"));
        blaming_the_context += u32::from(merged.ends_with("context"));
        Ok(())
    });
    assert!(blaming_the_value > cases / 20, "{blaming_the_value}");
    assert!(blaming_the_context > cases / 20, "{blaming_the_context}");
}
