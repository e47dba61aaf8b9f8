//! Looking changes nothing: after any commands, the run has the steps, output and outcome of `run`.

use castscope::{Console, Options, Program, Report, StopReason};
use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use super::mirror::any_breakpoint;
use super::sample::ALL_SAMPLES;
use super::subject::{Subject, check_law, command};
use super::term::{Dialect, Primitive, Term};
use crate::support::{ask, options};
use crate::workspace::Workspace;

const MOTIONS: [&str; 6] = ["step", "next", "line", "over", "finish", "continue"];
const QUESTIONS: [&str; 7] = [
    "state",
    "backtrace",
    "why",
    "up",
    "down",
    "stats",
    "profile",
];

/// Any command that keeps the run. It may be one that is refused.
pub fn any_command(subject: &Subject, rng: &mut Rng, steps: u64) -> String {
    match rng.u32(..12) {
        0 | 1 => format!("goto {}", rng.u64(..=steps)),
        2 | 3 => format!("{} {}", rng.choice(MOTIONS).unwrap(), rng.u32(1..4)),
        4 => format!("reverse-{}", rng.choice(MOTIONS).unwrap()),
        5 => any_breakpoint(subject, rng),
        6 => format!("watch {}", subject.spell(&any_expression(subject, rng))),
        7 => rng.choice(QUESTIONS).unwrap().to_owned(),
        _ => format!("print {}", subject.spell(&any_expression(subject, rng))),
    }
}

/// It is often ill typed or out of scope. If not, it may write, print, cast and call.
fn any_expression(subject: &Subject, rng: &mut Rng) -> Term {
    let name = subject.any_name(rng);
    match rng.u32(..6) {
        0 => name,
        1 if subject.sample.dialect != Dialect::Simple => {
            Term::primitive(Primitive::Write, vec![name, Term::int(77)])
        }
        2 => Term::primitive(Primitive::Print, vec![name]),
        _ => {
            let mut piece = rng.choice(subject.sample.term.subterms()).unwrap().clone();
            join_lines(&mut piece);
            // At its top level, a program's text is not that of an expression.
            piece.is_sugared = false;
            piece
        }
    }
}

fn join_lines(term: &mut Term) {
    term.starts_line = false;
    for part in &mut term.parts {
        join_lines(part);
    }
}

/// Checks the end of the run against `report`.
fn check_ending(console: &mut Console, report: &Report) -> TestCaseResult {
    let end = console.go_to(u64::MAX);
    let StopReason::End { value, .. } = &end.reason else {
        return Err(TestCaseError::fail(format!("the run ends with {end:?}")));
    };
    // The debugger gives a function by its name.
    if !report.outcome.text().contains("<fun>") {
        prop_assert_eq!(value, report.outcome.text());
    }
    prop_assert_eq!(end.step, report.stats.steps);
    Ok(())
}

/// The counters that do not depend on when the collector ran.
fn counters(console: &mut Console) -> Result<Vec<String>, TestCaseError> {
    let stats = command(console, "stats")?;
    let counters = stats.lines().filter(|line| !line.contains("bytes"));
    let counters = counters.filter(|line| line.starts_with(char::is_alphabetic));
    Ok(counters.map(str::to_owned).collect())
}

/// Memory is measured at intervals, so a run can be over its limit by a few types and not be stopped.
const UNMEASURED_BYTES: usize = 24 << 10;

/// The program under a limit on memory that it fits in, with little to spare.
pub fn with_tight_memory(name: &str, source: &str, setting: &str) -> Program {
    let mut options: Options = options(setting);
    options.max_memory = 1 << 10;
    loop {
        let program = Program::load(name, source, &options).unwrap();
        if program.run("").outcome.name() != "limit" {
            options.max_memory += UNMEASURED_BYTES;
            return Program::load(name, source, &options).unwrap();
        }
        options.max_memory *= 2;
    }
}

#[test]
fn any_commands_leave_the_steps_the_output_and_the_outcome_as_they_were() {
    let wanted = ["print", "watch", "break", "output"];
    check_law(100, &ALL_SAMPLES, &wanted, |subject| {
        let sample = subject.sample;
        let program = with_tight_memory(sample.file_name(), &sample.source, subject.setting);
        let report = program.run("");
        prop_assert_eq!(report.outcome.text(), subject.value());
        prop_assert_eq!(&report.output, &subject.history.output);
        subject.cover("output", !report.output.is_empty());

        let mut rng = subject.rng();
        let mut console = program.debug("");
        let mut commands = Vec::new();
        for _ in 0..25 {
            let text = any_command(subject, &mut rng, report.stats.steps);
            let is_done = console.execute(&text).is_ok();
            for kind in ["print", "watch", "break"] {
                subject.cover(kind, is_done && text.starts_with(kind));
            }
            commands.push(text);
        }

        let mut untouched = program.debug("");
        for console in [&mut console, &mut untouched] {
            let checked = check_ending(console, &report);
            checked.map_err(|error| TestCaseError::fail(format!("{commands:?}: {error}")))?;
            console.take_output();
        }
        let expected = counters(&mut untouched)?;
        prop_assert_eq!(counters(&mut console)?, expected, "{:?}", commands);
        command(&mut console, "frame 0")?;
        let expected = command(&mut untouched, "state")?;
        prop_assert_eq!(command(&mut console, "state")?, expected, "{:?}", commands);
        Ok(())
    });
}

#[test]
fn a_program_that_prints_much_fits_in_the_same_memory() {
    let source = "let rec say (n : Int) : Int =
          if n < 1 then 0 else (print \"forty characters of text on every line..\"; say (n - 1))
        ;; say 80000";
    let workspace = Workspace::new().with_file("p.grad", source);
    for machine in ["vm", "ecd", "terms", "krivine", "zinc"] {
        for command in ["run", "debug --batch -x continue"] {
            let script = format!("castscope {command} p.grad --machine {machine} --max-memory 2M");
            let finished = workspace.shell(&script);
            assert_eq!(finished.status, Some(0), "{script}: {}", finished.stderr);
            assert_eq!(finished.stdout.matches("forty").count(), 80_000, "{script}");
        }
    }
}

#[test]
fn a_print_that_exhausts_the_budget_for_types_leaves_the_run_its_own() {
    let source = "let rec go (n : Int) (f : ?) : Int =
          if n < 1 then f 0 else go (n - 1) (f as (Int -> 0..) as ?)
        ;; go 300 (fun (x : Int) -> x)";
    let intersection = |prefix: &str| {
        let part = |n| format!("({prefix}((Int -> {n}) | ({n} -> Int)))");
        (0..24).map(part).collect::<Vec<_>>().join(" & ")
    };
    let costly_to_check = format!("print f as {}", intersection(""));
    let costly_to_run = format!(
        "print ((fun x -> x) as ? as {} as ?) 1",
        intersection("Int -> ")
    );
    for machine in ["vm", "terms"] {
        let program = Program::load("p.grad", source, &options(machine)).unwrap();
        let mut console = program.debug("");
        ask(&mut console, "tbreak go if n = 200; continue");
        for (costly, complaint) in [
            (&costly_to_check, "too costly to check"),
            (&costly_to_run, "too costly to work with"),
        ] {
            let reply = console.execute(costly);
            let reply = reply.unwrap_or_else(|error| error.to_string());
            assert!(reply.contains(complaint), "{machine}: {reply}");
        }
        assert_eq!(
            ask(&mut console, "print (f as (Int -> Int), n)"),
            "(<fun>, 200)\n"
        );
        check_ending(&mut console, &program.run("")).unwrap();
    }
}
