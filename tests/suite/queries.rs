//! The questions of `castscope type` that depend on the cast system, and warnings.

use crate::support::assert_contains;
use crate::workspace::Workspace;

#[test]
fn gradual_queries_follow_the_cast_system() {
    let workspace = Workspace::new();
    for (system, query, expected) in [
        ("lazy-d", "Int -> ? ~ ? -> Bool", "true"),
        ("lazy-d", "Int -> ? ~ Bool -> ?", "false"),
        ("lazy-d", "Int ~ Float", "true"),
        ("threesomes", "Int ~ Float", "false"),
        ("unions", "Int ⊕ Bool ∼ Bool", "true"),
        ("lazy-d", "meet(Int -> ?, ? -> Bool)", "Int -> Bool"),
        ("lazy-d", "meet(Int, Bool)", "⊥"),
        (
            "unions",
            "meet(Int (+) Bool, Bool (+) Unit) == Bool",
            "true",
        ),
        ("lazy-d", "rec X. Int * X [= rec Y. ? * Y", "true"),
        ("lazy-d", "? -> Int [= Int -> Int", "false"),
        (
            "unions",
            "(Int ⊕ Bool) -> Int ⊑ (Int -> Int) ⊕ (Bool -> ?)",
            "true",
        ),
        (
            "unions",
            "(Int ⊕ Unit) -> Int ⊑ (Int -> Int) ⊕ (Bool -> ?)",
            "false",
        ),
        ("lazy-d", "Int -> Int <: ?", "true"),
        ("lazy-ud", "Int -> Int <: ?", "false"),
        ("lazy-ud", "? -> Int <: ?", "true"),
        ("lazy-d", "? -> Int <: Bool -> ?", "true"),
        ("lazy-d", "cast(Int, ?) ; cast(?, Int)", "⟨ι⟩"),
        (
            "lazy-d",
            "cast(Int -> Int, ?) ; cast(?, Bool -> Int)",
            "⟨(Fail ℓ1:23) → ι⟩",
        ),
        (
            "eager-ud",
            "cast(Int -> Int, ?) ; cast(?, Bool -> Int)",
            "⟨Fail ℓ1:1⟩",
        ),
        (
            "unions",
            "cast(Int, Int (+) Bool) ; cast(Int (+) Bool, Bool)",
            "⟨Bool ⇐[⊥]= Int⟩",
        ),
        ("lazy-d", "Int <= Any", "true"),
    ] {
        let answer = workspace.run(&["type", "--casts", system, query]);
        assert_eq!(
            answer.stdout.lines().next(),
            Some(expected),
            "{query}: {}",
            answer.stderr
        );
    }
}

#[test]
fn a_query_that_a_system_cannot_answer_is_refused() {
    let workspace = Workspace::new();
    for (system, query, expected) in [
        ("sets", "Int ~ ?", "`--casts lazy-d` has them"),
        ("lazy-d", "Int (+) Bool ~ Int", "has no gradual unions"),
        ("unions", "Int <: ?", "has no blame"),
        (
            "lazy-d",
            "cast(Int, ?) ; cast(Bool, ?)",
            "the one before ends at `?`",
        ),
        ("lazy-d", "meet(Int, Bool) ~ ?", "have no meet"),
    ] {
        assert_contains(
            &workspace.run(&["type", "--casts", system, query]).stderr,
            expected,
        );
    }
}

#[test]
fn apply_accepts_what_the_checker_does() {
    let workspace = Workspace::new();
    let functions = [
        "Int -> Int",
        "(Int -> Int) & ?",
        "(Int -> Int) | ?",
        "?",
        "Fun",
        "Int & ?",
    ];
    for function in functions {
        for argument in ["Int", "Bool", "?", "Bool & ?", "Int | Bool"] {
            let query = format!("apply({function}, {argument})");
            let program = format!("fun (f : {function}) (x : {argument}) -> f x");
            let checked = workspace.run_with_input(&["check", "--lang", "grad", "-"], &program);
            let answered = workspace.run(&["type", &query]);
            assert_eq!(
                answered.status == Some(0),
                checked.status == Some(0),
                "{query}"
            );
        }
    }
}

#[test]
fn a_doubtful_condition_gets_one_warning() {
    for (program, expected) in [
        ("fun x -> if x = 0 then not x else true", "found `0 & ?`"),
        (
            "fun a b -> if a || a && b is true then 1 else 0",
            "the whole condition",
        ),
    ] {
        let checked = Workspace::new().run_with_input(&["check", "--lang", "grad", "-"], program);
        assert_eq!(checked.status, Some(0));
        assert_eq!(checked.stderr.matches("warning").count(), 1);
        assert_contains(&checked.stderr, expected);
    }
}

#[test]
fn a_chain_that_cast_machine_groups_otherwise_gets_one_warning() {
    let run = |text: &str, language| {
        let arguments = ["run", "--json", "--lang", language, "-"];
        Workspace::new().run_with_input(&arguments, text)
    };
    let warned = run("1 + 12 / 2 * 3;;", "gcl");
    assert_eq!(warned.status, Some(0));
    assert_eq!(warned.stderr.matches("warning").count(), 1);
    assert_contains(&warned.stderr, "`1 + ((12 / 2) * 3)`");
    assert_contains(&warned.stderr, "`(1 + 12) / (2 * 3)`");
    assert!(!warned.stdout.contains("warning"));

    assert_eq!(run("1 + ((12 / 2) * 3) - 2 * 3 % Int;;", "gcl").stderr, "");
    assert_eq!(run("1 + 12 / 2 * 3;;", "cast-machine").stderr, "");
    assert_contains(
        &run("(fun x -> x) 1 + 2;;", "gcl").stderr,
        "part of the argument",
    );
}
