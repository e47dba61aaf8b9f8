//! The debugger: going back, breakpoints, watches and `why`.

use castscope::Console;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::generate::Recipe;
use crate::generate::property::check_property;
use crate::support::{ask, assert_contains, example, load};

#[test]
fn a_state_is_the_same_from_either_direction_and_after_replay() {
    for (setting, recipe) in [
        ("sets", Recipe::SETS),
        ("lazy-d", Recipe::REFERENCES),
        ("eager-ud ecd", Recipe::GRADUAL),
        ("terms", Recipe::GRADUAL),
        ("krivine", Recipe::STATIC),
        ("zinc", Recipe::STATIC),
        ("unmerged", Recipe::SETS),
    ] {
        let long_runs = Recipe {
            rounds: 30,
            lies: 100,
            ..recipe
        };
        let inputs = (long_runs.programs(), any::<[Index; 2]>());
        check_property(10, &inputs, |(program, places)| {
            check_states_agree(&program.source(), setting, places)
        });
    }
}

/// Compares the states at two `places` in the run, and at its end.
fn check_states_agree(
    source: &str,
    setting: &str,
    places: [Index; 2],
) -> Result<(), TestCaseError> {
    let program = load("p.grad", source, setting);
    let trace = program.record("").unwrap();
    let is_repeatable = trace == program.record("").unwrap();
    prop_assert!(is_repeatable, "two recordings differ under `{setting}`");

    let last = program.run("").stats.steps;
    let [first, second] = places.map(|place| place.index(last as usize + 1) as u64);
    let mut reversing = program.debug("");
    let (mut replayed, _) = Console::replay(&trace).unwrap();

    for step in [first, second, last] {
        let show_state = format!("goto {step}; state");
        let expected = ask(&mut program.debug(""), &show_state);

        let next = last.min(step + 1);
        ask(&mut reversing, &format!("goto {last}; goto {next}; back"));
        let after_going_back = ask(&mut reversing, &show_state);
        prop_assert_eq!(&expected, &after_going_back, "`{}`, step {}", setting, step);

        let after_replay = ask(&mut replayed, &show_state);
        prop_assert_eq!(&expected, &after_replay, "`{}`, step {}", setting, step);
    }
    Ok(())
}

#[test]
fn why_leads_back_over_a_hundred_thousand_tail_calls() {
    let mut console = example("far_failure.grad").debug("");
    let explanation = ask(&mut console, "continue; why");
    assert!(console.step() > 1_000_000, "{explanation}");
    assert!(explanation.lines().count() < 20, "{explanation}");
    assert_contains(&explanation, "does not fit");

    ask(&mut console, "jump");
    assert!(console.step() < 100, "{explanation}");
}

#[test]
fn going_back_undoes_a_write_and_repeats_no_output() {
    let text = "(define v (vector 2 0))\n\
                (vector-set! v 1 (read-int))\n\
                (print-int 5)\n\
                (vector-set! v 0 9)\n\
                (vector-ref v 1)";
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
    let text = "let rec go (n : Int) : Int =
          if n mod 40000 = 7 then
            go (n - 2)
          else if n <= 0 then 0 else go (n - 1)
        ;; go 100000";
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
    let mut console = example("odd_even.grad").debug("");
    let error = console.execute("contnue").unwrap_err();
    assert_contains(error.message(), "continue");
}

#[test]
fn a_cell_can_be_watched_before_it_is_made() {
    let text = "(define b (box 0))\n(box-set! b 5)\n(box-set! b 6)\n1";
    let mut console = load("p.grift", text, "").debug("");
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

#[test]
fn going_back_under_a_deep_dump_gives_the_state_that_going_forwards_does() {
    let source = "let rec f (n : Int) : ? = if n = 0 then 0 else (n + f (n - 1)) as ? ;; f 30000";
    for setting in ["sets", "lazy-d unmerged"] {
        let program = load("p.grad", source, setting);
        let mut console = program.debug("");
        let end = console.go_to(u64::MAX).step;
        for step in (0..end)
            .rev()
            .step_by(6_007)
            .flat_map(|step| [step + 1, step])
        {
            console.go_to(step);
            let mut fresh = program.debug("");
            fresh.go_to(step);
            for command in ["state", "up 25000", "print n"] {
                let reply = |console: &mut Console| console.execute(command).ok();
                assert_eq!(
                    reply(&mut console),
                    reply(&mut fresh),
                    "`{command}` at step {step}"
                );
            }
        }
    }
}
