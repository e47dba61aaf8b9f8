//! `origin`, and the parts of `why` that follow the value and name the annotation.

use castscope::{Console, Direction, Finding, FindingKind, Motion, StopReason};
use proptest::prelude::*;

use crate::generate::Recipe;
use crate::generate::property::check_property;
use crate::support::{ask, assert_contains, load};

/// Each machine, under a cast system that it runs.
const SETTINGS: [&str; 5] = [
    "vm sets",
    "ecd lazy-d",
    "krivine erased",
    "zinc erased",
    "terms sets",
];

fn stopped(name: &str, source: &str, setting: &str, commands: &str) -> Console {
    let mut console = load(name, source, setting).debug("");
    ask(&mut console, commands);
    console
}

/// The line of each finding of this kind.
fn lines_of(findings: &[Finding], kind: FindingKind) -> Vec<usize> {
    let of_kind = findings.iter().filter(|finding| finding.kind == kind);
    of_kind
        .map(|finding| finding.position.unwrap().line)
        .collect()
}

/// Two equal values take different ways, and only one of them gets to `use`.
const TWO_WAYS: &str = "\
let one = 40 + 2
let other = 40 + 2
let wrap x =
  (0, x)
let use y =
  y + 0
let kept = wrap one
let decoy = wrap other
;;
use
  (snd kept)
";

#[test]
fn a_value_is_followed_and_an_equal_one_is_not_on_every_machine() {
    for setting in SETTINGS {
        let mut console = stopped("p.grad", TWO_WAYS, setting, "break use; continue");
        let before = console.step();
        let findings = console.origin("y").unwrap();

        assert_eq!(lines_of(&findings, FindingKind::Made), [1], "{findings:#?}");
        assert_eq!(
            lines_of(&findings, FindingKind::Held),
            [4, 11],
            "{findings:#?}"
        );
        assert_eq!(
            lines_of(&findings, FindingKind::Passed),
            [7, 10],
            "{findings:#?}"
        );
        assert_eq!(console.step(), before);
    }
}

#[test]
fn the_operands_of_a_primitive_are_followed_in_turn() {
    let source = "let base = 7\nlet double n = n * 2\nlet use y =\n  y + 0\n;; use (double base)";
    for setting in SETTINGS {
        let mut console = stopped("p.grad", source, setting, "break use; continue");
        let findings = console.origin("y").unwrap();
        assert_eq!(lines_of(&findings, FindingKind::Made), [2], "{setting}");

        let is_seven =
            |finding: &Finding| finding.kind == FindingKind::Operand && finding.text.contains('7');
        let number = findings.iter().position(is_seven).unwrap() + 1;
        let of_operand = ask(&mut console, &format!("origin #{number}"));
        assert_contains(of_operand.lines().next().unwrap(), "` at 1:");
    }
}

#[test]
fn a_value_is_followed_through_a_cell_to_the_write_that_counts() {
    let source = "\
(define cells (vector 2 (: 0 Dyn)))
(vector-set! cells 1 5)
(vector-set! cells 1 5)
(vector-set! cells 0 5)
(define (use y)
  (+ y 0))
(use (vector-ref cells 1))";
    let mut console = stopped("p.grift", source, "", "break use; continue");
    let findings = console.origin("y").unwrap();
    assert_eq!(lines_of(&findings, FindingKind::Made), [3]);
    assert_eq!(lines_of(&findings, FindingKind::Held), [3, 7]);
}

#[test]
fn the_selected_frame_is_the_one_that_is_asked() {
    let source = "let inner x =\n  x + 1\nlet outer x = inner 2 + x\n;;\nouter 1";
    let mut console = stopped("p.grad", source, "", "break inner; continue");
    assert_eq!(
        lines_of(&console.origin("x").unwrap(), FindingKind::Made),
        [3]
    );
    ask(&mut console, "up");
    assert_eq!(
        lines_of(&console.origin("x").unwrap(), FindingKind::Made),
        [5]
    );
}

#[test]
fn a_long_way_is_folded_and_unfolds() {
    let relay = |number: usize| format!("let f{number} x = f{} x", number - 1);
    let relays: Vec<String> = (1..=40).map(relay).collect();
    let source = format!("let f0 x = x + 1\n{}\n;; f40 true", relays.join("\n"));
    let mut console = stopped("p.grad", &source, "", "continue");

    let findings = console.why().unwrap();
    assert!(findings.len() <= 14, "{findings:#?}");
    let folded = findings.iter().flat_map(|finding| &finding.folded);
    let all: Vec<Finding> = findings.iter().chain(folded).cloned().collect();
    assert_eq!(lines_of(&all, FindingKind::Passed).len(), 41);

    assert!(!ask(&mut console, "why").contains("`f20 x`"));
    assert_contains(&ask(&mut console, "unfold"), "`f20 x`");
}

#[test]
fn a_repeated_call_is_one_line() {
    let source = "let rec relay n x = if n = 0 then x + 1 else relay (n - 1) x ;; relay 50000 true";
    let findings = stopped("p.grad", source, "", "continue").why().unwrap();
    assert!(findings.len() <= 12, "{findings:#?}");
    assert!(
        findings
            .iter()
            .any(|finding| finding.text.contains("50,000 times")),
        "{findings:#?}"
    );
}

#[test]
fn why_names_the_part_of_the_annotation_that_asked_for_the_check() {
    let on_argument = "\
let identity x = x
let checked : Int -> ? = identity
let apply f x = f x
;; apply checked true";
    let on_result = "\
let anything x = (true : ?)
let promised (n : Int) : Int =
  anything n
;; promised 1 + 1";
    let deep = "\
let make x = (1, fun y -> x)
let pair : Int * (Int -> Bool) = make 5
let force p = snd p 0
;; force pair";
    for (source, place) in [(on_argument, "2:15"), (on_result, "2:26"), (deep, "2:26")] {
        for setting in ["sets", "lazy-d", "lazy-ud", "lazy-ud ecd", "lazy-d terms"] {
            let findings = stopped("p.grad", source, setting, "continue")
                .why()
                .unwrap();
            let annotation = findings
                .iter()
                .find(|one| one.kind == FindingKind::Annotation);
            let named = annotation.and_then(|finding| finding.position);
            let named = named.map(|position| position.to_string());
            assert_eq!(
                named.as_deref(),
                Some(place),
                "under {setting}: {findings:#?}"
            );
        }
    }
}

#[test]
fn the_value_that_a_cast_refuses_was_made_at_one_place_and_before_that() {
    let mut failures = 0;
    let cases = check_property(200, &Recipe::FUNCTIONS.programs(), |program| {
        for setting in [
            "vm lazy-d",
            "ecd lazy-d",
            "terms lazy-d",
            "vm eager-ud unmerged",
        ] {
            let mut console = load("p.grad", &program.source(), setting).debug("");
            let stop = console.travel(Motion::Continue, Direction::Forward);
            if !matches!(stop.reason, StopReason::FailedCast { .. }) {
                continue;
            }
            let findings = console.why().unwrap();
            let is_made = |finding: &&Finding| finding.kind == FindingKind::Made;
            let made: Vec<&Finding> = findings.iter().filter(is_made).collect();
            prop_assert_eq!(made.len(), 1, "under {}: {:#?}", setting, findings);
            prop_assert!(made[0].position.is_some() && made[0].step <= stop.step);
            failures += 1;
        }
        Ok(())
    });
    assert!(failures >= cases / 4, "{failures}");
}
