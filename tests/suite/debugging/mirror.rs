//! Backwards mirrors forwards.

use castscope::{Console, Direction, Motion, StopReason};
use fastrand::Rng;
use proptest::prelude::*;

use super::history::Value;
use super::sample::ALL_SAMPLES;
use super::subject::{Cursor, Subject, check_law, command, is_end};
use super::term::{NAMES, Primitive, Term};
use super::watches::set_watch;

/// A breakpoint of any kind, with any clauses. Its condition may be ill typed or out of scope.
pub fn any_breakpoint(subject: &Subject, rng: &mut Rng) -> String {
    let mut parts = vec![match rng.u32(..12) {
        0 => "merge".to_owned(),
        1 => format!("dump>{}", rng.u32(..4)),
        2 => format!("*{}", rng.u32(..20)),
        3 => format!("cast:{}", rng.choice(subject.lines()).unwrap()),
        _ => subject.any_place(rng),
    }];
    if rng.u32(..3) == 0 {
        let operands = vec![subject.any_name(rng), Term::int(5)];
        let condition = Term::primitive(Primitive::Less, operands);
        parts.push(format!("if {}", subject.spell(&condition)));
    }
    if rng.u32(..3) == 0 {
        parts.push(format!("after {}", rng.u32(1..4)));
    }
    if rng.u32(..4) == 0 {
        parts.push(format!("log {}", subject.spell(&subject.any_name(rng))));
    }
    format!("break {}", parts.join(" "))
}

/// Makes a motion again and again, until it comes to an end of the run, which is left out.
pub fn stops_of(
    console: &mut Console,
    motion: Motion,
    direction: Direction,
) -> Vec<(Cursor, StopReason)> {
    let mut stops = Vec::new();
    loop {
        let stop = console.travel(motion, direction);
        if is_end(&stop) {
            return stops;
        }
        stops.push((Cursor::of(console), stop.reason));
        assert!(stops.len() < 100_000, "{motion:?} does not get to the end");
    }
}

/// All that is logged on the way to an end of the run.
fn log_of(console: &mut Console, motion: &str) -> Result<Vec<String>, TestCaseError> {
    let reply = command(console, &format!("{motion} 1000000"))?;
    let entries = reply.lines().filter(|line| line.contains(" at step "));
    Ok(entries.map(str::to_owned).collect())
}

#[test]
fn reverse_continue_visits_the_stops_of_continue_in_reverse() {
    let wanted = ["several stops", "log"];
    check_law(200, &ALL_SAMPLES, &wanted, |subject| {
        let mut rng = subject.rng();
        let mut console = match set_watch(subject)? {
            Some(watch) if !watch.changes.is_empty() => watch.console,
            _ => subject.debug(),
        };
        // Hits are counted from the start, wherever a breakpoint is set.
        console.go_to(u64::MAX);
        let mut breakpoints = Vec::new();
        for _ in 0..4 {
            let breakpoint = any_breakpoint(subject, &mut rng);
            if console.execute(&breakpoint).is_ok() {
                breakpoints.push(breakpoint);
            }
        }

        let mut backwards = stops_of(&mut console, Motion::Continue, Direction::Backward);
        backwards.reverse();
        let forwards = stops_of(&mut console, Motion::Continue, Direction::Forward);
        prop_assert_eq!(&forwards, &backwards, "{:?}", breakpoints);
        subject.cover("several stops", forwards.len() > 1);

        let mut logged_backwards = log_of(&mut console, "reverse-continue")?;
        logged_backwards.reverse();
        let logged = log_of(&mut console, "continue")?;
        prop_assert_eq!(&logged, &logged_backwards, "{:?}", breakpoints);
        subject.cover("log", !logged.is_empty());
        Ok(())
    });
}

#[test]
fn a_condition_and_a_count_choose_the_same_calls_both_ways() {
    check_law(200, &ALL_SAMPLES, &["chosen", "left out"], |subject| {
        let history = &subject.history;
        let mut rng = subject.rng();
        let Some(call) = rng.choice(&history.calls[1..]) else {
            return Ok(());
        };
        let mut entries = Vec::new();
        for other in history.calls.iter().filter(|other| other.name == call.name) {
            entries.push(&history.events[other.first_event]);
        }
        let values_of = |name| {
            let values = entries
                .iter()
                .map(|entry| match entry.look_up(name, entry)?.value {
                    Value::Int(int) => Some(int),
                    _ => None,
                });
            Some((name, values.collect::<Option<Vec<i64>>>()?))
        };
        let integers: Vec<_> = NAMES.into_iter().filter_map(values_of).collect();
        let Some((name, values)) = rng.choice(integers) else {
            return Ok(());
        };

        let bound = rng.i64(1..10);
        let skipped = rng.usize(..3);
        let condition = Term::primitive(
            Primitive::Less,
            vec![Term::variable(name), Term::int(bound)],
        );
        let condition = subject.spell(&condition);
        let chosen = values.iter().filter(|&&value| value < bound).skip(skipped);
        let mut expected: Vec<String> = chosen.map(ToString::to_string).collect();
        subject.cover("chosen", !expected.is_empty());
        subject.cover("left out", expected.len() < values.len());

        let mut console = subject.debug();
        let breakpoint = format!("break fun:{} if {condition} after {skipped}", call.name);
        command(&mut console, &breakpoint)?;
        for direction in [Direction::Forward, Direction::Backward] {
            let mut seen = Vec::new();
            while !is_end(&console.travel(Motion::Continue, direction)) {
                seen.push(command(&mut console, &format!("print {name}"))?);
            }
            let seen: Vec<&str> = seen
                .iter()
                .map(|reply| reply.lines().last().unwrap())
                .collect();
            prop_assert_eq!(&seen, &expected, "`{}`, {:?}", breakpoint, direction);
            expected.reverse();
        }
        Ok(())
    });
}

#[test]
fn line_stops_where_single_steps_change_line_and_reverse_line_there_too() {
    check_law(150, &ALL_SAMPLES, &["several stops"], |subject| {
        let mut console = subject.debug();
        let forwards = stops_of(&mut console, Motion::Line, Direction::Forward);
        let last_step = console.step();
        let mut backwards = stops_of(&mut console, Motion::Line, Direction::Backward);
        backwards.reverse();
        prop_assert_eq!(&forwards, &backwards);
        subject.cover("several stops", forwards.len() > 1);

        let mut stops = forwards.iter().map(|(cursor, _)| cursor).peekable();
        let mut line = console.go_to(0).place.position.line;
        for step in 1..last_step {
            while let Some(stop) = stops.next_if(|stop| stop.step == step) {
                prop_assert_ne!(stop.place.position.line, line, "at step {}", step);
                line = stop.place.position.line;
            }
            let stepped = console.travel(Motion::Steps(1), Direction::Forward);
            prop_assert_eq!(stepped.place.position.line, line, "at step {}", step);
        }
        Ok(())
    });
}
