//! Source-level motions do not depend on the machine: on each, they follow the history.

use std::collections::BTreeMap;

use castscope::{Console, Direction, Motion};
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use super::history::{CallId, MAIN};
use super::sample::ALL_SAMPLES;
use super::subject::{Cursor, Landmark, Subject, TourStop, check_law, command, frames, is_end};
use super::term::Dialect;
use crate::support::load;

/// From how many stops of one run a motion is tried.
const MAX_STARTS: usize = 25;

#[test]
fn a_line_is_hit_once_for_each_visit() {
    let wanted = ["several hits", "no hit"];
    check_law(200, &ALL_SAMPLES, &wanted, |subject| {
        let sample = subject.sample;
        let visits = subject.left_to_right().visits;
        let hits = line_hits(subject, subject.setting)?;
        let hits_on_vm = line_hits(subject, &sample.settings()[0])?;

        for (line, &count) in &hits {
            let expected = visits.get(line).map_or(0, |visits| visits.count);
            if sample.lines_after_branches.contains(line) {
                // It may be hit in a branch, and again after the conditional.
                prop_assert!(count >= expected, "{count} hits of line {line}");
                prop_assert_eq!(count, hits_on_vm[line], "the hits of line {}", line);
            } else {
                prop_assert_eq!(count, expected, "the hits of line {}", line);
            }
            subject.cover("several hits", count > 1);
            subject.cover("no hit", count == 0);
        }
        Ok(())
    });
}

#[test]
fn a_breakpoint_is_hit_before_a_cast_on_its_first_operand_fails() {
    let source = "let f (x : ?) =\n  (x as Int) + 1\n;; f true";
    for setting in [
        "vm lazy-d",
        "ecd lazy-d",
        "terms lazy-d",
        "terms lazy-d unmerged",
    ] {
        for place in ["f", "2"] {
            let mut console = load("p.grad", source, setting).debug("");
            console.execute(&format!("break {place}")).unwrap();
            let stop = console.travel(Motion::Continue, Direction::Forward);
            assert!(!is_end(&stop), "{setting}: {stop:?}");
            assert_eq!(console.evaluate("x").unwrap().text, "true");
        }
    }
}

/// How often each line is hit. A line is put before the program, since step 0 is no stop.
fn line_hits(subject: &Subject, setting: &str) -> Result<BTreeMap<usize, usize>, TestCaseError> {
    let sample = subject.sample;
    let first_line = match sample.dialect {
        Dialect::Grift => "(print-int 0)",
        _ => "print 0 ;;",
    };
    let source = format!("{first_line}\n{}", sample.source);
    let console = &mut load(sample.file_name(), &source, setting).debug("");

    let lines = subject.lines();
    for line in &lines {
        command(console, &format!("break {} log 0", line + 1))?;
    }
    let log = command(console, "continue")?;

    let mut hits = BTreeMap::new();
    for (number, line) in (1..).zip(lines) {
        let count = log.matches(&format!("breakpoint {number} at step")).count();
        hits.insert(line, count);
    }
    Ok(hits)
}

/// Calls `check` at some of the tour's stops, with each of their frames selected in turn, and the
/// breakpoints disabled. It gets all the stops, the index of this one, and the selected call.
fn from_stops(
    subject: &Subject,
    check: impl Fn(&mut Console, &[TourStop], usize, CallId) -> TestCaseResult,
) -> TestCaseResult {
    let mut tour = subject.tour()?;
    let stops = tour.all_stops()?;
    let console = &mut tour.console;
    let mut rng = subject.rng();
    for (index, stop) in stops.iter().enumerate() {
        if rng.usize(..stops.len()) >= MAX_STARTS {
            continue;
        }
        for (frame, call) in subject.history.stack(stop.call).into_iter().enumerate() {
            command(console, "enable")?;
            console.go_to(stop.cursor.step - 1);
            while Cursor::of(console) != stop.cursor {
                let next = console.travel(Motion::Continue, Direction::Forward);
                prop_assert!(!is_end(&next), "{stop:?} is not found again");
            }
            command(console, "disable")?;
            command(console, &format!("up {frame}"))?;

            let checked = check(console, &stops, index, call);
            let context = |error| format!("from {:?}, up {frame}: {error}", stop.cursor);
            checked.map_err(|error| TestCaseError::fail(context(error)))?;
            subject.cover("from a caller", frame > 0);
        }
    }
    Ok(())
}

#[test]
fn finish_stops_in_the_caller_with_the_result() {
    let wanted = ["finish", "from a caller"];
    check_law(150, &ALL_SAMPLES, &wanted, |subject| {
        from_stops(subject, |console, stops, index, call| {
            if call == MAIN {
                return Ok(());
            }
            check_finish(subject, console, &stops[index..], call)
        })
    });
}

/// The cursor is at the first of `stops`.
fn check_finish(
    subject: &Subject,
    console: &mut Console,
    stops: &[TourStop],
    call: CallId,
) -> TestCaseResult {
    let history = &subject.history;
    let callers = &history.stack(call)[1..];
    let landing = console.travel(Motion::Finish, Direction::Forward);

    // The caller's next event is the first after the return. Any later call starts after that.
    let later_events = history.events.iter().enumerate();
    let mut later_events = later_events.skip(history.calls[call].first_event);
    let (return_index, after_return) = later_events
        .find(|(_, event)| callers.contains(&event.call))
        .unwrap();
    for stop in stops {
        let has_returned = callers.contains(&stop.call)
            || history.calls[stop.latest_call].first_event > return_index;
        if has_returned {
            prop_assert!(landing.step <= stop.cursor.step, "{landing:?} is late");
            break;
        }
        prop_assert!(landing.step >= stop.cursor.step, "{landing:?} is early");
    }

    let names: Vec<&str> = callers.iter().map(|&it| history.calls[it].name).collect();
    let frames = frames(console);
    let seen: Vec<&str> = frames.iter().map(|(_, place)| &*place.function).collect();
    prop_assert_eq!(seen, names, "the backtrace at step {}", landing.step);

    let result = history.show(&history.calls[call].result, after_return.time);
    let returned = landing.returned.map(|returned| returned.value);
    // `finish` gives a function by its name, which the history does not keep.
    if result.as_ref().is_some_and(|text| text.contains("<fun>")) {
        prop_assert!(returned.is_some_and(|text| text.contains('λ')));
    } else {
        prop_assert_eq!(returned, result);
    }
    subject.cover("finish", true);
    Ok(())
}

#[test]
fn over_stops_at_the_next_line_of_the_call_or_a_caller() {
    let wanted = ["same call", "caller", "passes a call", "from a caller"];
    check_law(150, &ALL_SAMPLES, &wanted, |subject| {
        from_stops(subject, |console, stops, index, call| {
            let stack = subject.history.stack(call);
            let landing = console.travel(Motion::Over, Direction::Forward);
            let cursor = Cursor::of(console);

            for stop in &stops[index + 1..] {
                if stop.cursor == cursor && stack.contains(&stop.call) {
                    subject.cover("same call", stop.call == call);
                    subject.cover("caller", stop.call != call);
                    subject.cover("passes a call", stop.latest_call > stops[index].latest_call);
                    return Ok(());
                }
                let is_due = stop.landmark == Landmark::Statement && stack.contains(&stop.call);
                prop_assert!(!is_due, "it stops at {cursor:?}, and not at {stop:?}");
            }
            prop_assert!(is_end(&landing), "{cursor:?} starts no line of these calls");
            Ok(())
        })
    });
}

#[test]
fn reverse_over_stops_at_the_start_of_an_earlier_line() {
    let wanted = ["same call", "caller", "from a caller"];
    check_law(150, &ALL_SAMPLES, &wanted, |subject| {
        from_stops(subject, |console, stops, index, call| {
            let stack = subject.history.stack(call);
            let landing = console.travel(Motion::Over, Direction::Backward);
            let cursor = Cursor::of(console);

            // From the start of a call, the line before may be in the call that it has replaced.
            for stop in stops[..index].iter().rev() {
                if stop.cursor == cursor && cursor.depth <= stack.len() {
                    subject.cover("same call", stop.call == call);
                    subject.cover("caller", stop.call != call);
                    return Ok(());
                }
                let is_due = stop.landmark != Landmark::OtherLine && stack.contains(&stop.call);
                prop_assert!(!is_due, "it stops at {cursor:?}, and not at {stop:?}");
            }
            prop_assert_eq!(landing.step, 0, "{:?} starts no line", cursor);
            Ok(())
        })
    });
}
