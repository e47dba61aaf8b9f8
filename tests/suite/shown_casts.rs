//! `check --show-casts` prints a program that means the same, whatever names the program binds.

use proptest::prelude::*;
use proptest::sample::select;

use crate::generate::property::check_property;
use crate::support::{load, unlabelled_verdict};

/// Every word that a cast of Grift's is printed with, and one plain name.
const GRIFT_NAMES: &[&str] = &[
    "ann", ":", "as", "Int", "Dyn", "Bool", "Tuple", "Rec", "X", "->", "n",
];

/// The names that a printed type of `.grad` makes up, or that mean something in a type query.
const GRAD_NAMES: &[&str] = &["X", "Y", "Z", "X'", "X3", "Tuple", "Vect", "dom", "fst"];

/// Expressions that give an integer or blame, with casts inside the scope of each kind of binder.
fn grift_expression() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![
        12 => (0..9_u8).prop_map(|digit| digit.to_string()),
        1 => Just("((lambda (b) b) #t)".to_owned()),
    ];
    leaf.prop_recursive(3, 12, 2, |inner| {
        let parts = (0..6, select(GRIFT_NAMES), inner.clone(), inner);
        parts.prop_map(|(form, name, first, second)| match form {
            0 => format!("((lambda ({name}) (+ {name} {first})) {second})"),
            1 => format!("(let ([{name} : Dyn {first}]) (- {second} {name}))"),
            2 => format!("(letrec ([{name} (lambda (y) (+ y {first}))]) (* 2 ({name} {second})))"),
            3 => format!("(repeat ({name} 0 2) (sum : Dyn {first}) (+ sum {second}))"),
            4 => format!("((lambda ({name}) (tuple-proj {name} 1)) (tuple {first} {second}))"),
            _ => format!("((lambda ({name}) ({name} {first})) (lambda (y) (+ y {second})))"),
        })
    })
}

/// Gives the printed program, once it is seen to run as `source` does and to print as itself.
fn shown_with_same_meaning(
    name: &str,
    source: &str,
    setting: &str,
) -> Result<String, TestCaseError> {
    let implicit = load(name, source, setting);
    let shown = implicit.with_casts().unwrap();
    let explicit = load(name, &shown, setting);

    let expected = unlabelled_verdict(&implicit.run(""));
    prop_assert_eq!(unlabelled_verdict(&explicit.run("")), expected, "{}", shown);
    prop_assert_eq!(explicit.static_type(), implicit.static_type());
    prop_assert_eq!(&explicit.with_casts().unwrap(), &shown);
    Ok(shown)
}

#[test]
fn no_variable_of_grift_captures_a_cast() {
    let mut with_colons = 0;
    let inputs = (select(GRIFT_NAMES), grift_expression());
    let cases = check_property(400, &inputs, |(global, expression)| {
        let source = format!("(define ({global} y) (+ y 1)) ({global} {expression})");
        let shown = shown_with_same_meaning("p.grift", &source, "")?;
        with_colons += u32::from(shown.contains("(+ (: y Int) 1)"));
        Ok(())
    });
    assert!(with_colons > cases / 20);
}

#[test]
fn a_hidden_keyword_gives_way_to_the_other_and_then_to_comments() {
    let shown = |source| load("p.grift", source, "").with_casts().unwrap();
    assert_eq!(
        shown("((lambda (ann) (+ ann 1)) 1)"),
        "((lambda (ann) (+ (: ann Int) 1)) (: 1 Dyn))"
    );
    assert_eq!(
        shown("(lambda (ann :) (+ ann 1))"),
        "(lambda (ann :) (+ ann #|as Int|# 1))"
    );
}

#[test]
fn no_name_of_grad_captures_a_cast() {
    let inputs = (select(GRAD_NAMES), select(&["Int", "Any", "X", "fst"][..]));
    check_property(80, &inputs, |(alias, variable)| {
        let source = format!(
            "type {alias} = Int
             let f ({variable} : rec S. {alias} * (Unit -> S)) = let (n, _) = {variable} in n
             let rec ones (u : Unit) = (1, ones)
             ;; (fun {variable} -> f {variable} + 1) (ones ())"
        );
        for setting in ["sets", "lazy-d"] {
            let shown = shown_with_same_meaning("p.grad", &source, setting)?;
            prop_assert!(shown.contains(" as rec "), "{}", shown);
        }
        Ok(())
    });
}
