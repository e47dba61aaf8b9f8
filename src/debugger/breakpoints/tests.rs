//! The table by itself, with made-up occasions and no machine.

use super::line_anchor::{LineAnchor, Match};
use super::resolve::Resolved;
use super::*;
use crate::debugger::evaluate::{Evaluation, EvaluationError, PrintedValue};
use crate::debugger::{ConditionProblem, Moment, StopReason};
use crate::machines::{Address, StepEffects, StopConditions};
use crate::source::Source;

/// A table whose breakpoints all stop at address 0.
fn table(requests: &[&str]) -> Breakpoints {
    let mut table = Breakpoints::default();
    for text in requests {
        let resolved = Resolved {
            conditions: StopConditions::at_points(vec![Address(0).into()]),
            ..Resolved::default()
        };
        let number = table.next_number();
        let request = Request::parse(text).unwrap();
        table.set.push(Breakpoint::new(number, request, resolved));
    }
    table
}

/// At address 0. `even` tests the step, `step` is the step, and all else fails.
fn hits_at(table: &Breakpoints, step: u64) -> Hits {
    let occasion = Occasion {
        moment: Moment::after(step),
        point: Some(Address(0).into()),
        location: None,
        effects: StepEffects::UNREMARKABLE,
    };
    let mut evaluate = |text: &str| {
        let truth = match text {
            "even" => Some(step.is_multiple_of(2)),
            "step" => None,
            _ => return Err(EvaluationError::Run("it fails".to_owned())),
        };
        let value = PrintedValue {
            text: step.to_string(),
            static_type: String::new(),
        };
        Ok(Evaluation { value, truth })
    };
    table.hits(&occasion, &mut evaluate).unwrap()
}

fn stops(table: &Breakpoints, steps: impl Iterator<Item = u64>) -> Vec<u64> {
    steps
        .filter(|&step| hits_at(table, step).reason.is_some())
        .collect()
}

#[test]
fn after_counts_only_the_hits_whose_condition_holds() {
    let table = table(&["1 if even after 2"]);
    assert_eq!(stops(&table, 1..=9), [6, 8]);
}

#[test]
fn after_stops_at_the_same_steps_however_often_they_are_passed() {
    let table = table(&["1 after 3"]);
    assert_eq!(stops(&table, 1..=2), [0; 0]);
    assert_eq!(stops(&table, 1..=5), [4, 5]);
    assert_eq!(stops(&table, (1..=5).rev()), [5, 4]);
    assert_eq!(table.uncounted_from(), None);
}

#[test]
fn a_later_breakpoint_counts_its_hit_even_where_an_earlier_one_stops() {
    let mut table = table(&["1", "1 after 2"]);
    assert_eq!(stops(&table, 1..=2), [1, 2]);
    table.set[0].request.enabled = false;
    assert_eq!(stops(&table, 3..=3), [3]);
}

#[test]
fn a_condition_that_cannot_be_decided_stops_and_says_why() {
    let problem = |text| match hits_at(&table(&[text]), 7).reason {
        Some(StopReason::Breakpoint { problem, .. }) => problem,
        _ => None,
    };
    let not_a_truth_value = ConditionProblem::NotATruthValue("7".to_owned());
    assert_eq!(problem("1 if step"), Some(not_a_truth_value));
    let failed = ConditionProblem::Failed("it fails".to_owned());
    assert_eq!(problem("1 if other log step"), Some(failed));
}

#[test]
fn a_log_shows_its_value_and_does_not_stop() {
    let table = table(&["1 if even log step"]);
    assert!(hits_at(&table, 3).logged.is_empty());
    let hits = hits_at(&table, 4);
    assert_eq!(hits.reason, None);
    assert_eq!(hits.logged[0].value, Ok("4".to_owned()));
}

#[test]
fn only_a_breakpoint_that_stops_once_is_spent() {
    let mut table = table(&["1", "1 if even"]);
    table.set[1].request.once = true;
    assert_eq!(hits_at(&table, 1).spent, []);
    assert_eq!(hits_at(&table, 2).spent, [Number(2)]);
}

#[test]
fn requests_are_read_clause_by_clause() {
    let cases = [
        ("6", "6", None, 0, None),
        ("cast:6:12 after 1_000", "cast:6:12", None, 1_000, None),
        (
            "fun:merge if n < after",
            "fun:merge",
            Some("n < after"),
            0,
            None,
        ),
        ("f if log n > 2", "f", Some("log n > 2"), 0, None),
        ("f if 2 < log n", "f", Some("2 < log n"), 0, None),
        (
            "f if (> (abs log ) 2)",
            "f",
            Some("(> (abs log ) 2)"),
            0,
            None,
        ),
        ("log log log", "log", None, 0, Some("log")),
        ("f if n > 2 after 3 log n", "f", Some("n > 2"), 3, Some("n")),
        ("f log n if n > 2 after 3", "f", Some("n > 2"), 3, Some("n")),
        (
            "f log 1 + if b then 1 else 2",
            "f",
            None,
            0,
            Some("1 + if b then 1 else 2"),
        ),
    ];
    for (text, spec, condition, after, log) in cases {
        let request = Request::parse(text).unwrap();
        assert_eq!(request.spec.to_string(), spec, "{text}");
        assert_eq!(request.condition.as_deref(), condition, "{text}");
        assert_eq!(request.after, after, "{text}");
        assert_eq!(request.log.as_deref(), log, "{text}");
        assert_eq!(Request::parse(&request.to_string()).unwrap(), request);
    }
}

#[test]
fn a_line_is_found_again_by_its_text_and_its_neighbours() {
    let find = |old: &str, line, new: &str| {
        let source = |text: &str| Source::new("p.grad", &text.replace(' ', "\n"));
        let anchor = LineAnchor::of(&source(old), line).unwrap();
        anchor.find(&source(new), line)
    };
    assert_eq!(find("a b c", 2, "a b c"), Match::Same(2));
    assert_eq!(find("a b c", 2, "x y a b c"), Match::Same(4));
    // Another line that reads the same has come to its number.
    assert_eq!(
        find("a end b end c", 4, "x y a end b end c"),
        Match::Same(6)
    );
    assert_eq!(find("a b c", 2, "x a B c"), Match::Edited(3));
    assert_eq!(
        find("a b c d e f g b", 2, "a B c d e f g b"),
        Match::Edited(2)
    );
    assert_eq!(find("a b c", 2, "x y z"), Match::Gone);
}
