//! Conditions, hit counts and watches in compiled code stop where they do when each hit is looked at.
//!
//! The reference sets a bare breakpoint, at which the JIT always leaves off, and asks `print`.

use castscope::{Console, Direction, Motion, StopReason};
use proptest::prelude::*;
use proptest::sample::select;

use super::mirror::stops_of;
use super::subject::{command, is_end};
use crate::generate::property::check_property;
use crate::support::load;

/// Line 6 has variables of every kind in scope. `big` overflows a word half-way through, and
/// `mixed` is an integer only most of the time.
const LOOP: &str = "\
let slow : Ref Int = ref 0
let fast : Ref Int = ref 0
let inner : Ref (Ref Int) = ref slow
let walk (captured : Int) (unused : Int) : Int =
  let rec turn (n : Int) (big : Int) (mixed : ?) (pair : Int * Bool) : Int =
    if n = 0 then captured else (
      fast := n mod 7;
      slow := n / 40;
      inner := (if n < 50 then fast else slow);
      let next : ? = if n mod 29 = 0 then (true as ?) else (n mod 5 as ?) in
      turn (n - 1) (big * 2) next (n mod 3, n > 60))
  in turn 120 1 0 (0, true)
;; walk 4 9";

fn integer() -> impl Strategy<Value = String> {
    let names = ["n", "big", "mixed", "captured", "unused", "(fst pair)"];
    let cells = ["!slow", "!fast", "!(!inner)"];
    let leaf = prop_oneof![
        3 => select(names.to_vec()).prop_map(str::to_owned),
        1 => select(cells.to_vec()).prop_map(str::to_owned),
        2 => (0..9_u8).prop_map(|digit| digit.to_string()),
    ];
    leaf.prop_recursive(2, 4, 2, |inner| {
        let operator = select(&["+", "-", "*", "/", "mod"][..]);
        (inner.clone(), operator, inner)
            .prop_map(|(a, operator, b)| format!("({a} {operator} {b})"))
    })
}

fn condition() -> impl Strategy<Value = String> {
    let relation = select(&["=", "=", "<>", "<", "<=", ">", ">="][..]);
    let comparison = (integer(), relation, integer());
    let leaf = prop_oneof![
        6 => comparison.prop_map(|(a, relation, b)| format!("({a} {relation} {b})")),
        1 => Just("(snd pair)".to_owned()),
    ];
    leaf.prop_recursive(2, 4, 2, |inner| {
        (0..3, inner.clone(), inner).prop_map(|(form, a, b)| match form {
            0 => format!("({a} && {b})"),
            1 => format!("({a} || {b})"),
            _ => format!("(not {a})"),
        })
    })
}

fn debug() -> Console {
    load("p.grad", LOOP, "vm lazy-d").debug("")
}

/// The step of each hit of `place`, and the value there of `expression`, if it has one.
fn values_at_each_hit(place: &str, expression: &str) -> Vec<(u64, Option<String>)> {
    let mut console = debug();
    console.execute(&format!("break {place}")).unwrap();
    let mut values = Vec::new();
    while !is_end(&console.travel(Motion::Continue, Direction::Forward)) {
        let value = console.evaluate(expression).ok().map(|value| value.text);
        values.push((console.step(), value));
    }
    values
}

/// The steps of all stops, which must be the same backwards.
fn steps_both_ways(console: &mut Console) -> Result<Vec<u64>, TestCaseError> {
    let forwards = stops_of(console, Motion::Continue, Direction::Forward);
    let mut backwards = stops_of(console, Motion::Continue, Direction::Backward);
    backwards.reverse();
    prop_assert_eq!(&forwards, &backwards);
    Ok(forwards.iter().map(|(cursor, _)| cursor.step).collect())
}

#[test]
fn a_condition_stops_where_it_holds_or_has_no_value() {
    let mut selective = 0;
    let cases = check_property(150, &condition(), |condition| {
        let mut hits = values_at_each_hit("6", &condition);
        let hit_count = hits.len();
        hits.retain(|(_, value)| value.as_deref() != Some("false"));
        let expected: Vec<u64> = hits.iter().map(|&(step, _)| step).collect();
        selective += u32::from((1..hit_count / 2).contains(&expected.len()));

        let mut console = debug();
        command(&mut console, &format!("break 6 if {condition}"))?;
        prop_assert_eq!(steps_both_ways(&mut console)?, expected);
        Ok(())
    });
    assert!(selective >= cases / 5, "{selective} of {cases}");
}

#[test]
fn a_count_passes_so_many_hits_from_wherever_it_is_set() {
    let conditions = select(&["true", "n mod 2 = 0", "!fast < 3", "unused < n"][..]);
    let inputs = (conditions, 0..130_usize, 0..6_000_u64);
    check_property(60, &inputs, |(condition, passed, set_at)| {
        let mut hits = values_at_each_hit("6", condition);
        hits.retain(|(_, value)| value.as_deref() == Some("true"));
        let expected: Vec<u64> = hits.iter().skip(passed).map(|&(step, _)| step).collect();

        let mut console = debug();
        console.go_to(set_at);
        let start = console.step();
        let breakpoint = match condition {
            "true" => format!("break 6 after {passed}"),
            _ => format!("break 6 if {condition} after {passed}"),
        };
        command(&mut console, &breakpoint)?;
        let stop = console.travel(Motion::Continue, Direction::Forward);
        let next = expected.iter().copied().find(|&step| step > start);
        prop_assert_eq!((!is_end(&stop)).then_some(stop.step), next);

        console.go_to(0);
        prop_assert_eq!(steps_both_ways(&mut console)?, expected);
        Ok(())
    });
}

#[test]
fn a_watch_stops_at_the_steps_that_change_what_print_gives() {
    for expression in ["!slow", "!(!inner)", "!fast < 1", "(!slow, !fast / 4)"] {
        let mut stepping = debug();
        let mut values = vec![None];
        while !is_end(&stepping.travel(Motion::Steps(1), Direction::Forward)) {
            values.push(stepping.evaluate(expression).ok().map(|value| value.text));
        }
        let is_change =
            |&step: &usize| values[step - 1].is_some() && values[step - 1] != values[step];
        let changes = (1..values.len()).filter(is_change);
        let expected: Vec<u64> = changes.map(|step| step as u64).collect();
        assert!(expected.len() >= 3, "{expression}");

        let mut console = debug();
        console.execute(&format!("watch {expression}")).unwrap();
        assert_eq!(
            steps_both_ways(&mut console).unwrap(),
            expected,
            "{expression}"
        );

        // A breakpoint cuts the watch's quiet stretches short, and hides none of its changes.
        console.execute("break 6 if n mod 25 = 0").unwrap();
        let mut stops = stops_of(&mut console, Motion::Continue, Direction::Forward);
        stops.retain(|(_, reason)| matches!(reason, StopReason::Watch { .. }));
        let seen: Vec<u64> = stops.iter().map(|(cursor, _)| cursor.step).collect();
        assert_eq!(seen, expected, "{expression}");
    }
}
