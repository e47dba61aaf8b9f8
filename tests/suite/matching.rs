//! `match` against a direct reference, and in the debugger.

use std::fmt;

use castscope::Program;
use proptest::prelude::*;

use crate::generate::property::check_property;
use crate::support::{ask, assert_contains, example, load, options, unlabelled_verdict, verdict};
use crate::workspace::Workspace;

#[derive(Clone, Debug, PartialEq)]
enum Value {
    Int(u8),
    Bool(bool),
    Pair(Box<Value>, Box<Value>),
}

#[derive(Clone, Debug)]
enum Pattern {
    Anything,
    Constant(Value),
    Pair(Box<Pattern>, Box<Pattern>),
    Either(Box<Pattern>, Box<Pattern>),
    AnyInt,
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Int(number) => write!(out, "{number}"),
            Value::Bool(truth) => write!(out, "{truth}"),
            Value::Pair(first, second) => write!(out, "({first}, {second})"),
        }
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Pattern::Anything => write!(out, "_"),
            Pattern::Constant(value) => write!(out, "{value}"),
            Pattern::Pair(first, second) => write!(out, "({first}, {second})"),
            Pattern::Either(left, right) => write!(out, "({left} | {right})"),
            Pattern::AnyInt => write!(out, "(_ : Int)"),
        }
    }
}

fn fits(value: &Value, pattern: &Pattern) -> bool {
    match (pattern, value) {
        (Pattern::Anything, _) | (Pattern::AnyInt, Value::Int(_)) => true,
        (Pattern::Constant(constant), _) => constant == value,
        (Pattern::Either(left, right), _) => fits(value, left) || fits(value, right),
        (Pattern::Pair(left, right), Value::Pair(first, second)) => {
            fits(first, left) && fits(second, right)
        }
        _ => false,
    }
}

fn pair(first: Value, second: Value) -> Value {
    Value::Pair(first.into(), second.into())
}

fn constants() -> Vec<Value> {
    vec![
        Value::Int(0),
        Value::Int(1),
        Value::Bool(true),
        Value::Bool(false),
    ]
}

fn patterns(constants: Vec<Value>) -> impl Strategy<Value = Pattern> {
    let leaf = prop_oneof![
        3 => Just(Pattern::Anything),
        4 => prop::sample::select(constants).prop_map(Pattern::Constant),
        1 => Just(Pattern::AnyInt),
    ];
    leaf.prop_recursive(3, 8, 2, |part| {
        let parts = (part.clone(), part);
        prop_oneof![
            3 => parts.clone().prop_map(|(a, b)| Pattern::Pair(a.into(), b.into())),
            1 => parts.prop_map(|(a, b)| Pattern::Either(a.into(), b.into())),
        ]
    })
}

/// A function that gives the number of the first of `arms` that its argument fits.
fn function(ty: &str, arms: &[Pattern]) -> String {
    let arms = arms.iter().enumerate();
    let arms: Vec<_> = arms
        .map(|(number, arm)| format!("{arm} -> {number}"))
        .collect();
    format!("let f (x : {ty}) = match x with {}", arms.join(" | "))
}

fn first_fit(value: &Value, arms: &[Pattern]) -> Option<usize> {
    arms.iter().position(|arm| fits(value, arm))
}

/// A type that is small enough to list, and its values.
fn finite_type() -> (&'static str, Vec<Value>) {
    let mut values = constants();
    for first in constants() {
        for truth in [true, false].map(Value::Bool) {
            values.push(pair(first.clone(), truth.clone()));
            values.push(pair(truth.clone(), pair(first.clone(), Value::Int(0))));
        }
    }
    (
        "0..1 | Bool | (0..1 | Bool) * Bool | Bool * (0..1 | Bool) * 0",
        values,
    )
}

#[test]
fn the_first_arm_that_fits_is_taken_and_a_missed_case_is_found() {
    let (ty, values) = finite_type();
    let mut complete = 0;
    let inputs = prop::collection::vec(patterns(constants()), 1..6);
    let cases = check_property(60, &inputs, |arms| {
        let covers = values.iter().all(|value| first_fit(value, &arms).is_some());
        complete += u32::from(covers);
        let typed = Program::load("p.grad", &function(ty, &arms), &options(""));
        prop_assert_eq!(typed.is_ok(), covers, "{}", function(ty, &arms));

        for value in &values {
            let expected =
                first_fit(value, &arms).map_or("blame".to_owned(), |arm| arm.to_string());
            let typed = covers.then_some((ty, "vm"));
            for (ty, setting) in [("?", "vm"), ("?", "terms unmerged")]
                .into_iter()
                .chain(typed)
            {
                let source = format!("{} ;; f {value}", function(ty, &arms));
                let report = load("p.grad", &source, setting).run("");
                prop_assert_eq!(&unlabelled_verdict(&report), &expected, "{}", source);
            }
        }
        Ok(())
    });
    assert!(
        (cases / 10..cases * 9 / 10).contains(&complete),
        "{complete} of {cases}"
    );
}

#[test]
fn simple_types_take_the_matches_that_cover_them() {
    let truth = || prop::option::of(any::<bool>());
    let part = |truth: Option<bool>| {
        Box::new(truth.map_or(Pattern::Anything, |truth| {
            Pattern::Constant(Value::Bool(truth))
        }))
    };
    let arm = (truth(), truth()).prop_map(move |(a, b)| Pattern::Pair(part(a), part(b)));
    let values = [(true, true), (true, false), (false, true), (false, false)]
        .map(|(first, second)| pair(Value::Bool(first), Value::Bool(second)));

    check_property(60, &prop::collection::vec(arm, 1..6), |arms| {
        let covers = values.iter().all(|value| first_fit(value, &arms).is_some());
        for value in &values {
            let source = format!("{} ;; f {value}", function("Bool * Bool", &arms));
            let expected = first_fit(value, &arms)
                .filter(|_| covers)
                .map(|arm| arm.to_string());
            for setting in ["lazy-d", "zinc"] {
                let program = Program::load("p.grad", &source, &options(setting));
                let found = program.ok().map(|program| verdict(&program.run("")));
                prop_assert_eq!(&found, &expected, "{}: {}", setting, source);
            }
        }
        Ok(())
    });
}

#[test]
fn an_arm_that_nothing_reaches_gets_a_warning() {
    let check = |text| Workspace::new().run_with_input(&["check", "--lang", "grad", "-"], text);
    let warned = check("fun (b : Bool) -> match b with true -> 1 | 0 -> 2 | false -> 3 | _ -> 4");
    assert_eq!(warned.status, Some(0));
    assert_eq!(
        warned.stderr.matches("no value reaches this arm").count(),
        2
    );

    let overloaded = "let f : (Int -> Int) & (Bool -> Bool) = function (n : Int) -> n | b -> b";
    assert_eq!(check(overloaded).stderr, "");
}

#[test]
fn a_program_has_only_the_prelude_that_it_uses() {
    let source = "List.rev [1; 2]\n";
    let program = load("p.grad", source, "");
    let mut console = program.debug("");
    assert_contains(
        &ask(&mut console, "break List.fold_left; continue"),
        "prelude.grad",
    );
    assert!(console.execute("break List.map").is_err());

    let shown = program.with_casts().unwrap();
    assert_eq!(shown.lines().count(), 1);
    assert_eq!(verdict(&load("p.grad", &shown, "").run("")), "[2; 1]");
}

#[test]
fn a_trace_keeps_its_prelude_and_its_lists() {
    let workspace = Workspace::new();
    let arguments = ["record", "--lang", "grad", "-", "-o", "run.ron"];
    workspace.run_with_input(&arguments, "List.map string_of_int [1; 2]");
    let verified = workspace.run(&["replay", "--verify", "run.ron"]);
    assert_eq!(verified.status, Some(0), "{}", verified.stderr);
    assert_contains(&verified.stdout, "[\"1\"; \"2\"]");
}

#[test]
fn why_leads_through_matches_and_the_prelude_to_the_mistake() {
    let mut console = example("interpreter.grad").debug("");
    let why = ask(&mut console, "continue; why");
    assert_contains(&why, "untagged value * untagged value");
}
