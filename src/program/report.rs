//! How a run went, as data, as JSON and as a diagnostic.

use serde::Serialize;
use serde_json::{Value as Json, json};

use super::{Describer, Program};
use crate::casts::{Party, Rejection};
use crate::check::Reason;
use crate::machines::{Ending, Machine};
use crate::runtime::{LONGEST_VALUE, Tag, Value, ValuePrinter};
use crate::source::{Diagnostic, ErrorKind, Position};
use crate::support::counted;

/// How much of a value a message shows.
const IN_MESSAGE: usize = 100;

/// What a finished run has to tell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// How it ended.
    pub outcome: Outcome,
    /// What the program printed.
    pub output: String,
    /// What it cost.
    pub stats: Stats,
    pub(crate) diagnostic: Option<Diagnostic>,
    /// Where the last step was taken, if that is of interest.
    place: Option<Position>,
    static_type: String,
    casts: &'static str,
    machine: &'static str,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Outcome {
    /// With a value.
    #[non_exhaustive]
    Value {
        /// Its kind.
        kind: ValueKind,
        /// The value in the language's own spelling, without casts.
        text: String,
    },
    /// With a failed cast.
    #[non_exhaustive]
    Blame {
        /// `None` in a cast system without blame.
        blame: Option<Blame>,
        /// What did not fit.
        message: String,
    },
    /// With an operation that could not be done.
    #[non_exhaustive]
    RuntimeError {
        /// What went wrong.
        message: String,
    },
    /// At the limit on steps or memory.
    #[non_exhaustive]
    Limit {
        /// Which limit.
        message: String,
    },
}

/// The cast that is at fault.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Blame {
    /// The cast's type as written, or the expression that an inserted cast wraps.
    pub position: Position,
    /// `None` in a cast system without parties.
    pub party: Option<Party>,
    /// The label that the program gave the cast.
    pub label: Option<String>,
}

/// The kind of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum ValueKind {
    Int,
    Bool,
    Float,
    Char,
    String,
    Atom,
    Unit,
    Function,
    Tuple,
    Ref,
    Vector,
}

/// What a run cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// Transitions.
    pub steps: u64,
    /// Calls that put their caller on the dump.
    pub app: u64,
    /// Tail calls with no cast.
    pub tap: u64,
    /// Tail calls under a cast.
    pub tca: u64,
    /// Casts applied to values.
    pub casts: u64,
    /// Times that two casts became one.
    pub merges: u64,
    /// The deepest that the dump was.
    pub max_dump: usize,
    /// The deepest that the operand stack was.
    pub max_stack: usize,
    /// The checks, links or nodes of the largest cast.
    pub max_cast_size: usize,
    /// Closures made.
    pub closures: u64,
    /// The most that the heap held, garbage included.
    pub peak_heap_bytes: usize,
}

impl Stats {
    pub(crate) fn of(machine: &dyn Machine) -> Stats {
        let runtime = machine.runtime();
        let (counts, counters) = (runtime.counts, runtime.casts.counters);
        Stats {
            steps: counts.steps,
            app: counts.app,
            tap: counts.tap,
            tca: counts.tca,
            casts: counters.applied,
            merges: counters.merges,
            max_dump: counts.max_dump,
            max_stack: counts.max_stack,
            max_cast_size: counters.largest,
            closures: counts.closures,
            peak_heap_bytes: runtime.peak_heap_bytes(),
        }
    }

    /// A line for each figure, under its name in the JSON.
    pub(crate) fn lines(&self) -> Vec<String> {
        let figures = json!(self);
        figures
            .as_object()
            .into_iter()
            .flatten()
            .map(|(name, figure)| format!("{name:17}{figure}"))
            .collect()
    }
}

impl Outcome {
    /// `value`, `blame`, `runtime-error` or `limit`.
    pub fn name(&self) -> &'static str {
        match self {
            Outcome::Value { .. } => "value",
            Outcome::Blame { .. } => "blame",
            Outcome::RuntimeError { .. } => "runtime-error",
            Outcome::Limit { .. } => "limit",
        }
    }

    /// The value, or else the message.
    pub fn text(&self) -> &str {
        let (Outcome::Value { text, .. }
        | Outcome::Blame { message: text, .. }
        | Outcome::RuntimeError { message: text }
        | Outcome::Limit { message: text }) = self;
        text
    }

    pub(crate) fn json(&self) -> Json {
        match self {
            Outcome::Value { kind, text } => {
                json!({ "outcome": self.name(), "kind": kind, "value": text })
            }
            Outcome::Blame { blame, message } => {
                let blame = blame.as_ref().map(|Blame { position, party, label }| {
                    json!({ "line": position.line, "column": position.column, "party": party.map(Party::name), "label": label })
                });
                json!({ "outcome": self.name(), "blame": blame, "message": message })
            }
            _ => json!({ "outcome": self.name(), "message": self.text() }),
        }
    }
}

pub(super) fn place_json(place: Option<Position>) -> Json {
    json!(place.map(|place| json!({ "line": place.line, "column": place.column })))
}

fn kind_of(value: Value) -> ValueKind {
    match value.tag() {
        Tag::Int | Tag::Big => ValueKind::Int,
        Tag::Float => ValueKind::Float,
        Tag::Bool => ValueKind::Bool,
        Tag::Char => ValueKind::Char,
        Tag::Atom => ValueKind::Atom,
        Tag::String => ValueKind::String,
        Tag::Tuple | Tag::TupleWithFunction => ValueKind::Tuple,
        Tag::Closure => ValueKind::Function,
        Tag::Ref | Tag::Cell => ValueKind::Ref,
        Tag::Vector => ValueKind::Vector,
        _ => ValueKind::Unit,
    }
}

impl Report {
    /// A machine that has not ended is reported as cut off where it stands.
    pub(crate) fn of(program: &Program, machine: &dyn Machine, output: String) -> Report {
        let (describer, steps) = (Describer { program, machine }, machine.steps());
        let here = program.assembly.instructions[machine.location().address].span;
        let limit = |message: String| {
            (
                Outcome::Limit {
                    message: message.clone(),
                },
                Some(Diagnostic::limit(message, here).saying("stopped here")),
            )
        };
        let (outcome, diagnostic) = match machine.ending() {
            Some(&Ending::Value(value)) => {
                let text = ValuePrinter::new(&machine.runtime().heap, program.symbols.language)
                    .show(value, LONGEST_VALUE);
                (
                    Outcome::Value {
                        kind: kind_of(value),
                        text,
                    },
                    None,
                )
            }
            Some(Ending::Blame(rejection)) => {
                let (check, diagnostic) = (&rejection.failure.check, describer.blame(rejection));
                let blame = check
                    .site
                    .map(|site| &program.symbols.sites[site])
                    .map(|node| Blame {
                        position: program.position(node.span),
                        party: check.party,
                        label: node.label.as_deref().map(str::to_owned),
                    });
                (
                    Outcome::Blame {
                        blame,
                        message: diagnostic.message.clone(),
                    },
                    Some(diagnostic),
                )
            }
            Some(Ending::Error(message)) => (
                Outcome::RuntimeError {
                    message: message.clone(),
                },
                Some(Diagnostic::error(message, here)),
            ),
            Some(Ending::Limit(message)) => limit(message.clone()),
            None if program.options.max_steps == Some(steps) => limit(format!(
                "the limit of {} was reached",
                counted(steps, "step")
            )),
            None => limit(format!(
                "the run was stopped after {}",
                counted(steps, "step")
            )),
        };
        let place = diagnostic.is_some().then(|| program.position(here));
        let (casts, static_type) = (program.system.name, program.static_type());
        Report {
            outcome,
            output,
            stats: Stats::of(machine),
            diagnostic,
            place,
            static_type,
            casts,
            machine: program.machine_kind.name,
        }
    }

    /// The object that `run --json` prints.
    pub fn to_json(&self) -> String {
        self.json().to_string()
    }

    pub(crate) fn json(&self) -> Json {
        let mut object = self.outcome.json();
        if self.place.is_some() {
            object["place"] = place_json(self.place);
        }
        object["type"] = json!(self.static_type);
        object["output"] = json!(self.output);
        object["casts"] = json!(self.casts);
        object["machine"] = json!(self.machine);
        object["stats"] = json!(self.stats);
        object
    }
}

impl Describer<'_> {
    /// What did not fit, in one sentence, and the part at fault in another.
    pub fn misfit(self, rejection: &Rejection) -> (String, Option<String>) {
        let Rejection {
            failure,
            value,
            part_at,
            ..
        } = rejection;
        let show = |value| self.plain_value(value, IN_MESSAGE);
        let part = |address: usize, expected: &str| {
            format!(
                "its part {} does not fit {expected}",
                show(self.machine.runtime().heap.cells[address])
            )
        };
        match (&failure.conflict, &failure.part, part_at) {
            (Some(conflict), ..) => (format!("{} cannot be cast: {conflict}", show(*value)), None),
            (_, _, Some(address)) => (
                format!(
                    "in {}, {}",
                    show(*value),
                    part(*address, &failure.check.expected)
                ),
                None,
            ),
            (_, inner, None) => (
                format!("{} does not fit {}", show(*value), failure.check.expected),
                inner
                    .as_ref()
                    .map(|(address, expected)| part(*address, expected)),
            ),
        }
    }

    pub fn party(self, party: Party) -> &'static str {
        match party {
            Party::Value => "the value is at fault: what was cast does not keep to the type",
            Party::Context => {
                "the context is at fault: the cast function was given an argument that its type does not allow"
            }
        }
    }

    fn blame(self, rejection: &Rejection) -> Diagnostic {
        let (program, check) = (self.program, &rejection.failure.check);
        let (misfit, part) = self.misfit(rejection);
        let here = program.assembly.instructions[self.machine.location().address].span;
        let mut diagnostic =
            Diagnostic::unplaced(ErrorKind::Static, format!("a cast failed: {misfit}"));
        if let Some(node) = check.site.map(|site| &program.symbols.sites[site]) {
            let label = node
                .label
                .as_ref()
                .map(|label| format!(", labelled \"{label}\""))
                .unwrap_or_default();
            diagnostic = diagnostic.and_at(
                node.span,
                match node.reason {
                    Reason::Written => format!("this cast is blamed{label}"),
                    Reason::Annotation => "this function's own type is blamed".to_owned(),
                    Reason::Inserted { .. } => {
                        format!(
                            "the cast to `{}` that is inserted here is blamed",
                            self.ty(node.target)
                        )
                    }
                },
            );
        }
        if diagnostic.span() != Some(here) {
            diagnostic = diagnostic.and_at(here, "the check failed here");
        }
        let unlabelled = check.site.is_none().then(|| {
            format!(
                "`{}` keeps no record of which cast is to blame",
                program.system.name
            )
        });
        diagnostic.notes.extend(
            part.into_iter()
                .chain(check.party.map(|party| self.party(party).to_owned()))
                .chain(unlabelled),
        );
        diagnostic
    }
}
