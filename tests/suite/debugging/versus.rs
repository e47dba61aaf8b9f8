//! A second run, and a run that starts again, are where the first is in terms of the program.

use castscope::{Console, Direction, Motion, StopReason};
use proptest::prelude::*;

use super::reference::Order;
use super::sample::ALL_SAMPLES;
use super::subject::{Cursor, Subject, check_law, command};
use crate::support::load;

/// Another setting that evaluates in the same order, as `versus` takes it and as tests do.
fn another_setting(subject: &Subject) -> (String, String) {
    let mut rng = subject.rng();
    let mut settings = subject.sample.settings();
    let has_spine = |setting: &str| setting.contains("krivine") || setting.contains("zinc");
    settings.retain(|setting| has_spine(setting) == (subject.order == Order::ArgumentFirst));
    // Krivine code may not come back between two calls where ZINC code does.
    settings.retain(|setting| !(setting.contains("krivine") && subject.history.has_applied_result));

    let other = rng.choice(settings).unwrap();
    let machine = other.split(' ').next().unwrap();
    if rng.bool() {
        (format!("{machine} no-merge"), format!("{other} unmerged"))
    } else {
        (machine.to_owned(), other.clone())
    }
}

/// The step of the second run in the reply to a motion.
fn second_step(reply: &str) -> u64 {
    let line = reply
        .lines()
        .find(|line| line.starts_with("versus "))
        .unwrap();
    let (_, rest) = line.split_once(": step ").unwrap();
    rest.split(' ').next().unwrap().parse().unwrap()
}

fn break_on_functions(console: &mut Console, subject: &Subject) -> Result<(), TestCaseError> {
    for name in subject.function_names() {
        command(console, &format!("break fun:{name}"))?;
    }
    Ok(())
}

fn continues_to_breakpoint(console: &mut Console) -> bool {
    let stop = console.travel(Motion::Continue, Direction::Forward);
    matches!(stop.reason, StopReason::Breakpoint { .. })
}

#[test]
fn the_second_run_is_at_the_same_call_and_never_diverges() {
    check_law(100, &ALL_SAMPLES, &["call"], |subject| {
        let (variation, setting) = another_setting(subject);
        let mut console = subject.debug();
        let mut alone =
            load(subject.sample.file_name(), &subject.sample.source, &setting).debug("");
        break_on_functions(&mut console, subject)?;
        break_on_functions(&mut alone, subject)?;
        command(&mut console, &format!("versus {variation}"))?;

        while continues_to_breakpoint(&mut alone) {
            let reply = command(&mut console, "continue")?;
            prop_assert_eq!(second_step(&reply), alone.step(), "versus {}", variation);
            subject.cover("call", true);
        }
        let reply = command(&mut console, "goto end")?;
        prop_assert_eq!(second_step(&reply), alone.step(), "versus {}", variation);

        let verdict = command(&mut console, "diverge")?;
        prop_assert!(verdict.starts_with("the runs never diverge"), "{verdict}");
        Ok(())
    });
}

#[test]
fn the_second_run_does_not_depend_on_the_way_to_a_step() {
    check_law(40, &ALL_SAMPLES, &["step"], |subject| {
        let (variation, _) = another_setting(subject);
        let mut console = subject.debug();
        let last = console.go_to(u64::MAX).step.min(60);
        command(&mut console, &format!("versus {variation}"))?;

        let mut backwards = Vec::new();
        for step in (0..=last).rev() {
            backwards.push(second_step(&command(
                &mut console,
                &format!("goto {step}"),
            )?));
        }
        for step in 0..=last {
            let forwards = second_step(&command(&mut console, &format!("goto {step}"))?);
            prop_assert_eq!(Some(forwards), backwards.pop(), "step {}", step);
            subject.cover("step", true);
        }
        Ok(())
    });
}

#[test]
fn a_restart_leaves_here_and_the_marks_at_the_same_call() {
    check_law(100, &ALL_SAMPLES, &["call"], |subject| {
        let (variation, _) = another_setting(subject);
        let mut console = subject.debug();
        break_on_functions(&mut console, subject)?;
        for _ in 0..subject.rng().usize(1..6) {
            if !continues_to_breakpoint(&mut console) {
                return Ok(());
            }
        }
        command(&mut console, "mark there")?;
        let before = Cursor::of(&console);

        let machine = variation.split(' ').next().unwrap();
        command(&mut console, &format!("machine {machine}"))?;
        command(&mut console, "goto here")?;
        let after = Cursor::of(&console);
        // A body that `terms` only passes through has no step of its own for a mark to name.
        if machine != "terms" && !subject.setting.contains("terms") {
            prop_assert_eq!(
                (&after.place.function, after.depth),
                (&before.place.function, before.depth)
            );
            command(&mut console, "goto there")?;
            prop_assert_eq!(console.step(), after.step);
            subject.cover("call", true);
        }
        Ok(())
    });
}
