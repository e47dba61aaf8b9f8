//! An answer does not depend on the way to it: not on checkpoints, the JIT or the collector.

use castscope::{Console, Direction, Motion, Program};
use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use super::generator;
use super::looking::{any_command, with_tight_memory};
use super::sample::{ALL_SAMPLES, Sample};
use super::subject::{check_law, command};
use super::term::NAMES;
use crate::generate::Recipe;
use crate::generate::property::check_property;
use crate::support::{is_value, load};

/// The debugger keeps a checkpoint every so many steps.
const CHECKPOINT_INTERVAL: u64 = 1 << 18;

/// All that the debugger says of the cursor, refusals included.
fn answers(console: &mut Console) -> Vec<String> {
    console.take_output();
    let mut questions = ["state", "backtrace", "why"].map(str::to_owned).to_vec();
    questions.extend(NAMES.map(|name| format!("print {name}")));
    let answer = |question: &String| match console.execute(question) {
        Ok(reply) => reply,
        Err(error) => error.to_string(),
    };
    questions.iter().map(answer).collect()
}

fn check_answers(console: &mut Console, expected: &[String], route: &str) -> TestCaseResult {
    let step = console.step();
    for (seen, expected) in answers(console).iter().zip(expected) {
        prop_assert!(
            seen == expected,
            "at step {step}, {route}:\n{seen}\nbut otherwise:\n{expected}"
        );
    }
    Ok(())
}

#[test]
fn answers_are_those_of_single_steps_after_any_commands_and_in_little_memory() {
    check_law(80, &ALL_SAMPLES, &["long run"], |subject| {
        let sample = subject.sample;
        let mut rng = subject.rng();
        let steps = subject.program.run("").stats.steps;
        let step = rng.u64(..=steps);
        subject.cover("long run", step > 100);

        let mut stepping = subject.debug();
        for _ in 0..step {
            stepping.travel(Motion::Steps(1), Direction::Forward);
        }
        stepping.go_to(step);
        let expected = answers(&mut stepping);

        let tight = with_tight_memory(sample.file_name(), &sample.source, subject.setting);
        let mut console = tight.debug("");
        console.go_to(step);
        check_answers(&mut console, &expected, "in little memory")?;

        let mut commands = Vec::new();
        for _ in 0..10 {
            commands.push(any_command(subject, &mut rng, steps));
            let _refusal = console.execute(commands.last().unwrap());
        }
        console.go_to(step);
        check_answers(&mut console, &expected, &format!("after {commands:?}"))
    });
}

#[test]
fn why_says_the_same_of_a_failure_in_little_memory() {
    let mut failures = 0;
    let mut cases = 0;
    for (setting, recipe) in [
        ("sets", Recipe::SETS),
        ("lazy-d", Recipe::REFERENCES),
        ("eager-ud ecd", Recipe::REFERENCES),
        ("terms", Recipe::GRADUAL),
    ] {
        let recipe = Recipe {
            rounds: 20,
            lies: 15,
            ..recipe
        };
        cases += check_property(40, &recipe.programs(), |program| {
            let source = program.source();
            let roomy = load("p.grad", &source, setting);
            failures += u32::from(!is_value(&roomy.run("")));
            let mut console = roomy.debug("");
            console.go_to(u64::MAX);
            let expected = answers(&mut console);

            let mut console = with_tight_memory("p.grad", &source, setting).debug("");
            console.go_to(u64::MAX);
            check_answers(&mut console, &expected, setting)
        });
    }
    assert!(failures * 10 >= cases, "{failures} of {cases} fail");
}

/// A sample with the same dialect and seed that takes about `steps`, nearly all of them in a loop.
fn long_sample(sample: &Sample, setting: &str, steps: u64) -> Option<(Sample, Program)> {
    let with_rounds = |rounds| {
        let term = generator::program(sample.dialect, rounds, sample.seed);
        Sample::new(term, sample.dialect, sample.seed)
    };
    let steps_of = |rounds| {
        let short = with_rounds(rounds);
        let steps = || {
            load(short.file_name(), &short.source, setting)
                .run("")
                .stats
                .steps
        };
        short.has_history().then(steps)
    };
    let steps_per_round = (steps_of(6)? - steps_of(2)?) / 4;
    let long = with_rounds(i64::try_from(steps / steps_per_round).unwrap());
    let mut options = crate::support::options(setting);
    options.max_memory = 1 << 20;
    options.max_steps = Some(steps);
    let program = Program::load(long.file_name(), &long.source, &options).unwrap();
    (program.run("").stats.steps > steps / 2).then_some((long, program))
}

#[test]
fn answers_are_the_same_across_checkpoints_and_collections() {
    check_law(4, &ALL_SAMPLES, &["past a checkpoint"], |subject| {
        let steps = CHECKPOINT_INTERVAL * 5 / 2;
        let Some((long, program)) = long_sample(subject.sample, subject.setting, steps) else {
            return Ok(());
        };
        let checked = check_long_run(&long, &program, subject.setting);
        let step = checked.map_err(|error| TestCaseError::fail(format!("{error}\n{long:?}")))?;
        subject.cover("past a checkpoint", step > CHECKPOINT_INTERVAL);
        Ok(())
    });
}

/// Gives the step at which it has compared the answers.
fn check_long_run(long: &Sample, program: &Program, setting: &str) -> Result<u64, TestCaseError> {
    let mut console = program.debug("");
    let last = console.go_to(u64::MAX).step;
    let step = Rng::with_seed(long.seed).u64(last / 2..last - 1);

    let mut direct = load(long.file_name(), &long.source, setting).debug("");
    direct.go_to(step);
    let expected = answers(&mut direct);
    console.go_to(step);
    check_answers(&mut console, &expected, "from the end")?;

    // The loop's counter says which hit of its function a stop is.
    let counter = |console: &mut Console| console.evaluate("turns").map(|value| value.text).ok();
    command(&mut direct, "break spin")?;
    command(&mut direct, "reverse-continue")?;
    let turns_left: u64 = counter(&mut direct).unwrap().parse().unwrap();
    let hit = direct.step();
    command(&mut direct, "goto 0")?;
    command(&mut direct, "continue")?;
    let rounds: u64 = counter(&mut direct).unwrap().parse().unwrap();

    let breakpoint = format!("break spin after {}", rounds - turns_left);
    command(&mut console, &breakpoint)?;
    console.go_to(0);
    let landing = console.travel(Motion::Continue, Direction::Forward);
    prop_assert_eq!(landing.step, hit, "`{}`", breakpoint);
    Ok(step)
}
