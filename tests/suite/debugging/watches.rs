//! A watch stops exactly where its value changes, in either direction.

use castscope::{Console, Direction};
use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use super::history::{CallId, CellId, Event, History, Time, Value};
use super::reference::{Order, pure_primitive};
use super::sample::SAMPLES_WITH_CELLS;
use super::subject::{Subject, check_law, command, frames};
use super::term::{Form, NAMES, Name, Primitive, Term};
use crate::workspace::Workspace;

/// A change of a watch's value.
#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    pub old: String,
    pub new: String,
    /// The line of the write.
    pub line: usize,
}

/// An expression with one variable, and the value that this stands for.
#[derive(Clone)]
pub struct Watched<'a> {
    pub expression: Term,
    pub variable: Value<'a>,
    /// The time from which the variable is defined. A local one has no such time.
    pub defined_from: Time,
}

impl<'a> Watched<'a> {
    /// A random expression that reads `name`, and is well typed if that has `value` at `time`.
    pub fn reading(
        name: Name,
        value: &Value<'a>,
        history: &History<'a>,
        time: Time,
        rng: &mut Rng,
    ) -> Watched<'a> {
        let mut watched = Watched {
            expression: Term::variable(name),
            variable: value.clone(),
            defined_from: 0,
        };
        while rng.u32(..8) > 0 {
            let mut operands = vec![watched.expression.clone()];
            let primitive = match watched.value_at(history, time).unwrap() {
                Value::Ref(_) => Primitive::Read,
                Value::Vector(_) => Primitive::ReadElement(rng.usize(..2)),
                Value::Pair(_) if rng.bool() => Primitive::First,
                Value::Pair(_) => Primitive::Second,
                Value::Int(_) if rng.u32(..4) == 0 => {
                    operands.push(Term::int(3));
                    [Primitive::Add, Primitive::Less][rng.usize(..2)]
                }
                _ => break,
            };
            watched.expression = Term::primitive(primitive, operands);
        }
        watched
    }

    fn value_at(&self, history: &History<'a>, time: Time) -> Option<Value<'a>> {
        self.evaluate(&self.expression, history, time)
    }

    fn evaluate(&self, term: &Term, history: &History<'a>, time: Time) -> Option<Value<'a>> {
        match term.form {
            Form::Int(int) => Some(Value::Int(int)),
            Form::Primitive(primitive) => {
                let operands = term.parts.iter();
                let operands = operands.map(|part| self.evaluate(part, history, time));
                let operands: Vec<Value> = operands.collect::<Option<_>>()?;
                pure_primitive(primitive, &operands, history, time)
            }
            _ => Some(self.variable.clone()),
        }
    }

    /// Its text, and the cells in it. `None` while a cell that it needs is still to be made.
    fn snapshot(&self, history: &History<'a>, time: Time) -> Option<(String, Vec<CellId>)> {
        let value = self.value_at(history, time)?;
        let text = history.show(&value, time)?;
        let mut cells = Vec::new();
        let mut unvisited = vec![value];
        while let Some(value) = unvisited.pop() {
            let own = match &value {
                Value::Ref(cell) => std::slice::from_ref(cell),
                Value::Vector(cells) => cells,
                Value::Pair(parts) => {
                    unvisited.extend(parts.iter().cloned());
                    continue;
                }
                _ => continue,
            };
            for &cell in own {
                cells.push(cell);
                unvisited.push(history.content(cell, time)?.clone());
            }
        }
        Some((text, cells))
    }

    /// All its changes in the whole run. `None` if it ever holds a function, since the history does
    /// not tell one function from another.
    pub fn changes(&self, history: &History<'a>) -> Option<Vec<Change>> {
        let mut changes = Vec::new();
        for write in &history.writes {
            let (Some(old), Some(new)) = (
                self.snapshot(history, write.time - 1),
                self.snapshot(history, write.time),
            ) else {
                continue;
            };
            if old.0.contains("<fun>") {
                return None;
            }
            if old != new && write.time > self.defined_from {
                changes.push(Change {
                    old: old.0,
                    new: new.0,
                    line: write.term.place.line,
                });
            }
        }
        Some(changes)
    }
}

/// Goes to the far end of the run, and gives the changes at which it stops.
pub fn changes_seen(
    console: &mut Console,
    direction: Direction,
) -> Result<Vec<Change>, TestCaseError> {
    let motion = match direction {
        Direction::Forward => "continue",
        _ => "reverse-continue",
    };
    let mut changes = Vec::new();
    loop {
        let reply = command(console, motion)?;
        let line_with = |start| reply.lines().find_map(|line| line.split_once(start));
        let Some((_, values)) = line_with("has changed from ") else {
            return Ok(changes);
        };
        let (old, new) = values.split_once(" to ").unwrap();
        let Some((_, write)) = line_with("by `") else {
            return Err(TestCaseError::fail(format!("no write is shown: {reply}")));
        };
        let position = write.rsplit(' ').next().unwrap();
        changes.push(Change {
            old: old.to_owned(),
            new: new.to_owned(),
            line: position.split(':').next().unwrap().parse().unwrap(),
        });
        prop_assert!(changes.len() < 10_000, "the watch does not get to the end");
    }
}

/// A watch that has been set at the start of a call, in one of the frames there.
pub struct SetWatch {
    pub console: Console,
    pub changes: Vec<Change>,
    /// Whether its variable is a top-level one.
    pub is_top_level: bool,
}

/// Tries some watches, and sets one with the most changes. `None` if there is nothing to watch.
pub fn set_watch(subject: &Subject) -> Result<Option<SetWatch>, TestCaseError> {
    let history = &subject.history;
    let mut rng = subject.rng();
    let mut candidates = Vec::new();
    for _ in 0..100 {
        let Some(call) = rng.choice(1..history.calls.len()) else {
            break;
        };
        // With a spine, a caller may wait at the application or at the function that it applies.
        let frame = match subject.order {
            Order::FunctionFirst => rng.usize(..history.stack(call).len()),
            Order::ArgumentFirst => 0,
        };
        let name = NAMES[rng.usize(..NAMES.len())];
        let (event, now) = frame_events(history, call, frame);
        let Some(variable) = event.look_up(name, now) else {
            continue;
        };
        if matches!(variable.value, Value::Closure(_)) {
            continue;
        }
        let mut watched = Watched::reading(name, &variable.value, history, now.time, &mut rng);
        watched.defined_from = variable.top_level_since.unwrap_or(0);
        if let Some(changes) = watched.changes(history) {
            let is_top_level = variable.top_level_since.is_some();
            candidates.push((changes, watched, is_top_level, call, frame));
        }
    }
    let best = candidates
        .into_iter()
        .max_by_key(|known| known.0.len().min(3));
    let Some((changes, watched, is_top_level, call, frame)) = best else {
        return Ok(None);
    };

    let mut console = subject.debug();
    go_to_entry(subject, &mut console, call)?;
    let number = frames(&console)[frame].0;
    command(&mut console, &format!("frame {number}"))?;
    let expression = subject.spell(&watched.expression);
    let reply = command(&mut console, &format!("watch {expression}"))?;
    let (_, now) = frame_events(history, call, frame);
    let (value, _) = watched.snapshot(history, now.time).unwrap();
    prop_assert!(
        reply.contains(&format!("{expression} = {value}")),
        "{reply}"
    );

    subject.cover("change", !changes.is_empty());
    subject.cover("local", !changes.is_empty() && !is_top_level);
    subject.cover("other writes", changes.len() < history.writes.len());
    subject.cover(
        "indirect",
        !changes.is_empty() && watched.expression.subterms().len() > 2,
    );
    Ok(Some(SetWatch {
        console,
        changes,
        is_top_level,
    }))
}

/// The event at which a frame is when `call` starts, and that start.
fn frame_events<'h, 'a>(
    history: &'h History<'a>,
    call: CallId,
    frame: usize,
) -> (&'h Event<'a>, &'h Event<'a>) {
    let first = history.calls[call].first_event;
    let owner = history.stack(call)[frame];
    let mut so_far = history.events[..=first].iter();
    let event = so_far.rfind(|event| event.call == owner).unwrap();
    (event, &history.events[first])
}

/// Leaves no breakpoint behind.
fn go_to_entry(subject: &Subject, console: &mut Console, call: CallId) -> TestCaseResult {
    for name in subject.function_names() {
        command(console, &format!("break fun:{name}"))?;
    }
    command(console, &format!("continue {call}"))?;
    command(console, "delete")?;
    Ok(())
}

/// The cursor may be anywhere.
pub fn check_both_ways(console: &mut Console, expected: &[Change]) -> TestCaseResult {
    console.go_to(0);
    let forwards = changes_seen(console, Direction::Forward)?;
    prop_assert_eq!(forwards, expected, "forwards");
    let mut backwards = changes_seen(console, Direction::Backward)?;
    backwards.reverse();
    prop_assert_eq!(backwards, expected, "backwards");
    Ok(())
}

#[test]
fn a_watch_stops_at_each_change_and_nowhere_else() {
    let wanted = ["change", "local", "other writes"];
    check_law(400, &SAMPLES_WITH_CELLS, &wanted, |subject| {
        let Some(mut watch) = set_watch(subject)? else {
            return Ok(());
        };
        let console = &mut watch.console;
        check_both_ways(console, &watch.changes)?;

        command(console, "disable")?;
        check_both_ways(console, &[])?;
        command(console, "enable")?;

        let workspace = Workspace::new();
        let path = workspace.path("run.ron");
        command(console, "goto end")?;
        command(console, &format!("save {}", path.display()))?;
        let replayed = Console::replay(&std::fs::read_to_string(path).unwrap());
        let (mut replayed, _) = replayed.map_err(|error| TestCaseError::fail(error.to_string()))?;
        check_both_ways(&mut replayed, &watch.changes)?;

        command(console, "delete")?;
        check_both_ways(console, &[])
    });
}
