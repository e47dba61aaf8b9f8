use fastrand::Rng;

use castscope::Console;

use crate::generate::Recipe;
use crate::support::{ask, assert_has, example, load};

#[test]
fn a_state_is_the_same_from_either_direction_and_after_replay() {
    let settings = [
        ("sets", Recipe::SETS),
        (
            "lazy-d",
            Recipe {
                references: true,
                ..Recipe::GRADUAL
            },
        ),
        ("eager-ud ecd", Recipe::GRADUAL),
        ("terms", Recipe::GRADUAL),
        ("krivine", Recipe::STATIC),
        ("zinc", Recipe::STATIC),
        ("unmerged", Recipe::SETS),
    ];
    let mut rng = Rng::with_seed(1);
    for seed in 0..70 {
        let (setting, recipe) = settings[seed as usize % settings.len()];
        let program = load(
            "p.grad",
            &Recipe {
                rounds: 30,
                lies: 100,
                ..recipe
            }
            .program(seed),
            setting,
        );
        let (trace, last) = (program.record("").unwrap(), program.run("").stats.steps);
        assert!(
            trace == program.record("").unwrap(),
            "two recordings differ"
        );
        let (mut backwards, mut replayed) = (program.debug(""), Console::replay(&trace).unwrap().0);
        for step in [rng.u64(..=last), rng.u64(..=last), last] {
            let expected = ask(&mut program.debug(""), &format!("goto {step}; state"));
            assert_eq!(
                expected,
                ask(
                    &mut backwards,
                    &format!(
                        "goto {last}; goto {}; back; goto {step}; state",
                        last.min(step + 1)
                    )
                ),
                "{setting} {seed}"
            );
            assert_eq!(
                expected,
                ask(&mut replayed, &format!("goto {step}; state")),
                "{setting} {seed}"
            );
        }
    }
}

#[test]
fn why_leads_back_over_a_hundred_thousand_tail_calls() {
    let mut console = example("far_failure.grad", "").debug("");
    let explanation = ask(&mut console, "continue; why");
    assert!(
        console.step() > 1_000_000 && explanation.lines().count() < 20,
        "{explanation}"
    );
    assert_has(&explanation, "does not fit");
    ask(&mut console, "jump");
    assert!(console.step() < 100, "{explanation}");
}

#[test]
fn going_back_undoes_a_write_and_repeats_no_output() {
    let text = "(define v (vector 2 0))\n(vector-set! v 1 (read-int))\n(print-int 5)\n(vector-set! v 0 9)\n(vector-ref v 1)";
    let mut console = load("p.grift", text, "").debug("41 42");
    assert!(ask(&mut console, "continue").starts_with("5\n"));
    ask(
        &mut console,
        "watch (vector-ref v 1); reverse-continue; back",
    );
    assert_eq!(ask(&mut console, "print (vector-ref v 1)"), "0\n");
    let again = ask(&mut console, "goto 1000");
    assert!(!again.starts_with('5'), "{again}");
    assert_eq!(ask(&mut console, "print (vector-ref v 1)"), "41\n");
}

#[test]
fn breakpoints_stop_deep_in_a_hot_loop_both_ways() {
    let text = "let rec go (n : Int) : Int =\n  if n mod 40000 = 7 then\n    go (n - 2)\n  else if n <= 0 then 0 else go (n - 1)\n;; go 100000";
    let mut console = load("p.grad", text, "").debug("");
    assert_eq!(ask(&mut console, "break 3; continue; print n"), "80007\n");
    assert_eq!(ask(&mut console, "continue; continue; print n"), "7\n");
    assert_eq!(ask(&mut console, "reverse-continue; print n"), "40007\n");
    assert_eq!(
        ask(
            &mut console,
            "delete 1; break 2 if n = 123; continue; print n + 1"
        ),
        "124\n"
    );
}

#[test]
fn a_typo_gets_a_suggestion() {
    assert_has(
        example("odd_even.grad", "")
            .debug("")
            .execute("contnue")
            .unwrap_err()
            .message(),
        "continue",
    );
}

#[test]
fn a_cell_can_be_watched_before_it_is_made() {
    let mut console = load(
        "p.grift",
        "(define b (box 0))\n(box-set! b 5)\n(box-set! b 6)\n1",
        "",
    )
    .debug("");
    assert_eq!(
        ask(&mut console, "watch (unbox b); continue; print (unbox b)"),
        "5\n"
    );
}

#[test]
fn a_function_breakpoint_stops_with_every_parameter_bound() {
    for machine in ["vm", "ecd", "terms", "krivine", "zinc"] {
        let mut console = load("p.grad", "let add a b = a + b + 0 ;; add 1 2", machine).debug("");
        assert_eq!(
            ask(&mut console, "break add; continue; print a * 10 + b"),
            "12\n",
            "{machine}"
        );
    }
}

#[test]
fn a_line_breakpoint_stops_at_each_turn_of_a_loop() {
    let mut console = load("p.grift", "(repeat (i 0 5) (print-int i))", "").debug("");
    assert_eq!(
        ask(
            &mut console,
            "break 1 if (> i 1); continue; continue; print i"
        ),
        "3\n"
    );
}
