//! One program under every cast system, or on every machine.

use std::cell::RefCell;
use std::rc::Rc;

use indexmap::IndexMap;
use serde_json::{Value as Json, json};

use super::{same_input, table};
use crate::casts::SYSTEMS;
use crate::machines::MACHINES;
use crate::program::{Error, Host, Options, Outcome, Program, Report};
use crate::runtime::IoLog;
use crate::source::{ErrorKind, Source};
use crate::support::{grouped, shortened};

/// A run is cut off here unless the options say otherwise.
const DEFAULT_STEPS: u64 = 50_000_000;
const DEFAULT_MEMORY: usize = 512 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    Casts,
    Machines,
}

pub struct Comparison {
    axis: Axis,
    pub rows: Vec<(&'static str, Report)>,
    /// Those that cannot run the program.
    refusals: Vec<(&'static str, Error)>,
}

/// What two runs must share to agree. A system without blame agrees with any blame.
fn verdict(report: &Report) -> String {
    match &report.outcome {
        Outcome::Value { text, .. } => format!("the value {}", shortened(text, 40)),
        Outcome::Blame {
            blame: Some(blame), ..
        } => format!("blame at {}", blame.position),
        Outcome::Blame { .. } => "a failed cast, with no blame".to_owned(),
        Outcome::RuntimeError { .. } => "a run-time error".to_owned(),
        Outcome::Limit { .. } => "no end in sight".to_owned(),
    }
}

impl Comparison {
    /// It is an error only if nothing can run the program.
    pub fn of(
        source: &Rc<Source>,
        options: &Options,
        axis: Axis,
        input: &RefCell<IoLog>,
        host: &mut dyn Host,
    ) -> Result<Comparison, Error> {
        let mut options = Options {
            max_steps: options.max_steps.or(Some(DEFAULT_STEPS)),
            ..options.clone()
        };
        if options.max_memory == Options::default().max_memory {
            options.max_memory = DEFAULT_MEMORY;
        }
        let variants: Vec<_> = match axis {
            Axis::Casts => SYSTEMS
                .iter()
                .map(|system| {
                    (
                        system.name,
                        Options {
                            casts: Some(system.name.into()),
                            ..options.clone()
                        },
                    )
                })
                .collect(),
            Axis::Machines => MACHINES
                .iter()
                .map(|kind| {
                    (
                        kind.name,
                        Options {
                            machine: Some(kind.name.into()),
                            ..options.clone()
                        },
                    )
                })
                .collect(),
        };
        let (mut comparison, mut io_log) = (
            Comparison {
                axis,
                rows: Vec::new(),
                refusals: Vec::new(),
            },
            same_input(input),
        );
        for (name, options) in variants {
            match Program::of_source(source.clone(), &options) {
                Ok(program) => comparison.rows.push((name, program.run_in(&io_log, host))),
                Err(error) => comparison.refusals.push((name, error)),
            }
            io_log = same_input(&io_log);
        }
        let errors = || comparison.refusals.iter().map(|(_, error)| error);
        match errors()
            .find(|error| error.kind() != ErrorKind::Unsupported)
            .or(errors().next())
        {
            Some(error) if comparison.rows.is_empty() => Err(error.clone()),
            _ => Ok(comparison),
        }
    }

    /// The names of the rows, grouped by how they end and by what they print.
    fn camps(&self) -> IndexMap<(String, &str, &str), Vec<&str>> {
        let mut camps = IndexMap::<_, Vec<_>>::new();
        for (name, report) in &self.rows {
            let value = if let Outcome::Value { text, .. } = &report.outcome {
                text.as_str()
            } else {
                ""
            };
            let output = if let Outcome::Limit { .. } = report.outcome {
                ""
            } else {
                report.output.as_str()
            };
            camps
                .entry((verdict(report), value, output))
                .or_default()
                .push(*name);
        }
        camps
    }

    fn summary(&self) -> String {
        let camps = self.camps();
        let prints_differ = camps
            .keys()
            .any(|(.., output)| camps.keys().any(|(.., other)| other != output));
        let camp = |((verdict, _, output), names): (&(String, &str, &str), &Vec<&str>)| {
            let printed = match (prints_differ, output.is_empty()) {
                (false, _) => String::new(),
                (true, true) => ", before any output".to_owned(),
                (true, false) => format!(", after printing {:?}", shortened(output.trim_end(), 24)),
            };
            format!("{}: {verdict}{printed}", names.join(", "))
        };
        match camps.first() {
            _ if self
                .rows
                .iter()
                .all(|(_, report)| matches!(report.outcome, Outcome::Limit { .. })) =>
            {
                "Every run was cut off.".to_owned()
            }
            Some(((verdict, ..), _)) if camps.len() == 1 => format!("They all agree: {verdict}."),
            _ => format!(
                "They disagree. {}.",
                camps.iter().map(camp).collect::<Vec<_>>().join("; ")
            ),
        }
    }

    /// A heading, a line for each row, and then the remarks.
    pub fn lines(&self) -> Vec<String> {
        let heading = match self.axis {
            Axis::Casts => [
                "casts",
                "outcome",
                "blamed",
                "steps",
                "deepest dump",
                "largest cast",
            ]
            .as_slice(),
            Axis::Machines => &[
                "machine",
                "outcome",
                "blamed",
                "steps",
                "closures",
                "deepest stack",
                "deepest dump",
            ],
        };
        let row = |(name, Report { outcome, stats, .. }): &(&str, Report)| {
            let (ending, blamed) = match outcome {
                Outcome::Value { text, .. } => (shortened(text, 24), String::new()),
                Outcome::Blame {
                    blame: Some(blame), ..
                } => (
                    "blame".to_owned(),
                    format!(
                        "{} {}",
                        blame.position,
                        blame
                            .label
                            .as_deref()
                            .or(blame.party.map(|party| party.name()))
                            .unwrap_or_default()
                    ),
                ),
                Outcome::Limit { .. } => ("cut off".to_owned(), String::new()),
                _ => (outcome.name().to_owned(), String::new()),
            };
            let figures = match self.axis {
                Axis::Casts => vec![
                    stats.steps,
                    stats.max_dump as u64,
                    stats.max_cast_size as u64,
                ],
                Axis::Machines => vec![
                    stats.steps,
                    stats.closures,
                    stats.max_stack as u64,
                    stats.max_dump as u64,
                ],
            };
            [name.to_string(), ending, shortened(&blamed, 32)]
                .into_iter()
                .chain(figures.into_iter().map(grouped))
                .collect()
        };
        let rows: Vec<_> = [heading.iter().map(ToString::to_string).collect()]
            .into_iter()
            .chain(self.rows.iter().map(row))
            .collect();
        let mut refusals = IndexMap::<_, Vec<_>>::new();
        for (name, error) in &self.refusals {
            let place = error
                .position()
                .map(|place| format!(" at {place}"))
                .unwrap_or_default();
            refusals
                .entry(format!("{}{place}", error.outcome()))
                .or_default()
                .push(*name);
        }
        let refusals = refusals
            .into_iter()
            .map(|(why, names)| format!("Cannot run it ({why}): {}.", names.join(", ")));
        table(&rows, 3)
            .into_iter()
            .chain([String::new(), self.summary()])
            .chain(refusals)
            .collect()
    }

    pub fn json(&self) -> Json {
        let key = if self.axis == Axis::Casts {
            "casts"
        } else {
            "machine"
        };
        let refusal = |(name, error): &(&str, Error)| json!({ key: name, "outcome": error.outcome(), "message": error.message() });
        json!({
            "rows": self.rows.iter().map(|(_, report)| report.json()).collect::<Vec<_>>(),
            "refused": self.refusals.iter().map(refusal).collect::<Vec<_>>(),
            "agree": self.camps().len() == 1,
            "summary": self.summary(),
        })
    }
}
