//! `print x` is what the program would read there.
//!
//! At each stop, the history must have an event at the debugger's place, in the same call, at which
//! every name has the value that `print` gives. The same goes for each caller.

use std::collections::BTreeSet;

use castscope::{Console, SourcePlace};
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use super::history::{CallId, Event};
use super::reference::Order;
use super::sample::ALL_SAMPLES;
use super::subject::{Landmark, Subject, check_law, command, frames};
use super::term::{Form, NAMES, Name, Point, Term};

/// How many stops or steps of one run are looked at.
const MAX_CHECKED: usize = 60;

#[test]
fn print_gives_what_the_program_would_read_at_each_breakpoint() {
    let wanted = [
        "caller",
        "hidden",
        "not yet defined",
        "not in scope",
        "no such name",
    ];
    check_law(100, &ALL_SAMPLES, &wanted, |subject| {
        let stop_count = subject.tour()?.all_stops()?.len();
        let mut rng = subject.rng();
        let mut tour = subject.tour()?;
        while let Some(stop) = tour.advance()? {
            if rng.usize(..stop_count) < MAX_CHECKED {
                check_frames(subject, &mut tour.console, stop.latest_call)?;
            }
        }
        Ok(())
    });
}

#[test]
fn print_gives_what_the_program_would_read_at_each_step() {
    check_law(100, &ALL_SAMPLES, &["caller", "hidden"], |subject| {
        let mut entries = subject.tour()?.all_stops()?;
        entries.retain(|stop| stop.landmark == Landmark::Entry);
        let headers = function_headers(subject);

        let steps = subject.program.run("").stats.steps;
        let first = subject
            .rng()
            .u64(..=steps.saturating_sub(MAX_CHECKED as u64));
        let mut console = subject.debug();
        for step in (first..steps).take(MAX_CHECKED) {
            // The history has no events among the parameters of a curried function.
            let is_in_header = headers.contains(&point_of(&console.go_to(step).place));
            // Nor does it have any where the term machine merges casts before their operand starts,
            // or applies one in a call that a tail call has replaced.
            let is_at_cast = subject.setting.contains("terms") && is_at(&mut console, &["cast"])?;
            if !is_in_header && !is_at_cast {
                let latest_call = entries.partition_point(|stop| stop.cursor.step <= step);
                check_frames(subject, &mut console, latest_call)?;
            }
        }
        Ok(())
    });
}

fn function_headers(subject: &Subject) -> BTreeSet<Point> {
    let mut points = BTreeSet::new();
    for term in subject.sample.term.subterms() {
        if term.without_casts().is_function() {
            points.extend(&term.place.points);
        }
    }
    points
}

fn point_of(place: &SourcePlace) -> Point {
    (place.position.line, place.position.column)
}

/// A frame of the debugger, and what `print` says there of each of [`NAMES`].
#[derive(Debug)]
struct SeenFrame {
    place: SourcePlace,
    answers: Vec<String>,
}

fn look_at_frames(console: &mut Console) -> Result<Vec<SeenFrame>, TestCaseError> {
    let mut seen = Vec::new();
    for (number, place) in frames(console) {
        // Both ways to select a frame get their turn.
        if number > 0 && console.step().is_multiple_of(2) {
            command(console, "up")?;
        } else {
            command(console, &format!("frame {number}"))?;
        }
        let answers = NAMES.map(|name| answer(console, name)).to_vec();
        seen.push(SeenFrame { place, answers });
    }
    command(console, "frame 0")?;
    Ok(seen)
}

/// The value, or the kind of reason that there is none.
fn answer(console: &mut Console, name: Name) -> String {
    let message = match console.evaluate(name) {
        Ok(value) => return value.text,
        Err(error) => error.message().to_owned(),
    };
    let reason = if message.contains("is not yet defined") {
        "not yet defined"
    } else if message.contains("is in scope in this frame") {
        "not in scope"
    } else if message.contains("there is no such name") {
        "no such name"
    } else {
        &message
    };
    reason.to_owned()
}

/// What `print` is to say in the frame of `event`, when the run is at the event `now`.
fn expected_answers<'a>(subject: &Subject<'a>, event: &Event<'a>, now: &Event<'a>) -> Vec<String> {
    let expected = |name| match event.look_up(name, now) {
        Some(variable) => subject.history.show(&variable.value, now.time).unwrap(),
        None => missing_reason(subject, name).to_owned(),
    };
    NAMES.map(expected).to_vec()
}

fn missing_reason(subject: &Subject, name: Name) -> &'static str {
    let program = &subject.sample.term;
    let subterms = program.subterms();
    if program.top_level_names().contains(&name) {
        "not yet defined"
    } else if subterms
        .iter()
        .any(|term| term.bound_names().contains(&name))
    {
        "not in scope"
    } else {
        "no such name"
    }
}

/// `latest_call` is the last call that has started by the cursor.
fn check_frames(subject: &Subject, console: &mut Console, latest_call: CallId) -> TestCaseResult {
    let history = &subject.history;
    let seen = look_at_frames(console)?;
    let step = console.step();

    let mut stack = history.stack(latest_call);
    stack.drain(..stack.len().saturating_sub(seen.len()));
    let names: Vec<&str> = stack.iter().map(|&call| history.calls[call].name).collect();
    let seen_names: Vec<&str> = seen.iter().map(|frame| &*frame.place.function).collect();
    prop_assert_eq!(seen_names, names, "the backtrace at step {}", step);

    let start = history.calls[latest_call].first_event;
    let next_call = history.calls.get(latest_call + 1);
    let end = next_call.map_or(history.events.len(), |call| call.first_event);
    let point = point_of(&seen[0].place);
    // What closes a `let`, a branch or a statement is shown at the last term within it.
    let is_closing = is_at(console, &["end", "jump", "pop"])?;
    let is_here = |term: &Term| {
        let has_point = |term: &&Term| term.place.points.contains(&point);
        has_point(&term) || is_closing && term.subterms().iter().any(has_point)
    };

    let mut mismatches = BTreeSet::new();
    for now in &history.events[start..end] {
        if now.call == stack[0] && is_here(now.term) {
            let Some(mismatch) = mismatch(subject, &seen, &stack, now) else {
                cover(subject, &seen, now);
                return Ok(());
            };
            mismatches.insert(mismatch);
        }
    }
    Err(TestCaseError::fail(format!(
        "at step {step}, {NAMES:?} are {seen:?}, but the events there have {mismatches:?}"
    )))
}

/// Whether the next instruction has one of these mnemonics.
fn is_at(console: &mut Console, mnemonics: &[&str]) -> Result<bool, TestCaseError> {
    let state = command(console, "state")?;
    let instruction = state.lines().find(|line| line.contains('▶'));
    let mut words = instruction.unwrap_or_default().split_whitespace();
    Ok(words.any(|word| mnemonics.contains(&word)))
}

/// The names of the `let rec` that `function` is in, which may have no values yet.
fn being_defined(subject: &Subject, function: &Term) -> Vec<Name> {
    let is_its_group = |term: &&Term| {
        let mut functions = term.parts.iter().take(term.bound_names().len());
        matches!(term.form, Form::LetRec(_)) && functions.any(|part| std::ptr::eq(part, function))
    };
    let group = subject
        .sample
        .term
        .subterms()
        .into_iter()
        .find(is_its_group);
    group.map(Term::bound_names).unwrap_or_default()
}

/// The first difference between the debugger's frames and those of the event `now`.
fn mismatch<'a>(
    subject: &Subject<'a>,
    seen: &[SeenFrame],
    stack: &[CallId],
    now: &Event<'a>,
) -> Option<String> {
    let history = &subject.history;
    let mut expected = expected_answers(subject, now, now);
    let undefined = being_defined(subject, now.term);
    for (index, answer) in seen[0].answers.iter().enumerate() {
        if undefined.contains(&NAMES[index]) && answer == "not yet defined" {
            expected[index].clone_from(answer);
        }
    }
    if seen[0].answers != expected {
        return Some(format!("{expected:?}"));
    }
    for (frame, calls) in seen[1..].iter().zip(stack.windows(2)) {
        let before_call = &history.events[..history.calls[calls[0]].first_event];
        let of_caller = before_call
            .iter()
            .rev()
            .filter(|event| event.call == calls[1]);
        // With a spine, a caller may wait at the application or at the function that it applies.
        let candidates = match subject.order {
            Order::FunctionFirst => 1,
            Order::ArgumentFirst => usize::MAX,
        };
        let mut sites = of_caller.take(candidates);
        let is_site = |site: &Event<'a>| {
            site.term.place.points.contains(&point_of(&frame.place))
                && frame.answers == expected_answers(subject, site, now)
        };
        if !sites.any(is_site) {
            return Some(format!(
                "another place or value in {}",
                frame.place.function
            ));
        }
    }
    None
}

fn cover(subject: &Subject, seen: &[SeenFrame], now: &Event) {
    subject.cover("stop", true);
    subject.cover("caller", seen.len() > 1);
    for reason in ["not yet defined", "not in scope", "no such name"] {
        subject.cover(reason, seen[0].answers.iter().any(|seen| seen == reason));
    }
    let main = seen.last().unwrap();
    let is_hidden = |index: usize| {
        now.top_level.contains_key(NAMES[index]) && seen[0].answers[index] != main.answers[index]
    };
    subject.cover("hidden", (0..NAMES.len()).any(is_hidden));
}
