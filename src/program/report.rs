//! The report on a run, read off the machine where it stopped.

use serde_json::{Value as Json, json};

use super::error::place_json;
use super::{Blame, Describer, Outcome, Program, Stats, ValueKind};
use crate::casts::Rejection;
use crate::machines::{Ending, Machine};
use crate::runtime::{LONGEST_VALUE, ValuePrinter};
use crate::source::{Diagnostic, Position};
use crate::support::counted;
use crate::syntax::Literal;
use crate::types::{Base, TypeId};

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
    /// The error to show, unless the run gave a value.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub(crate) diagnostic: Option<Diagnostic>,
    /// Where the machine stopped, unless the run gave a value.
    place: Option<Position>,
    static_type: String,
    /// The name of the cast system.
    casts: &'static str,
    /// The name of the machine.
    machine: &'static str,
}

impl Report {
    /// A machine that has not ended is reported as cut off where it stands.
    pub(crate) fn of(program: &Program, machine: &dyn Machine, output: String) -> Report {
        let describer = Describer { program, machine };
        let (outcome, diagnostic) = conclude(describer);
        let place = diagnostic
            .is_some()
            .then(|| program.position(describer.current_span()));
        Report {
            outcome,
            output,
            stats: Stats::of(machine),
            diagnostic,
            place,
            static_type: program.static_type(),
            casts: program.system.name,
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

/// The outcome of the run and, unless that is a value, the error that tells of it.
fn conclude(describer: Describer) -> (Outcome, Option<Diagnostic>) {
    let Describer { program, machine } = describer;
    let here = describer.current_span();
    let cut_off = |message: String| {
        let diagnostic = Diagnostic::limit(&message, here).saying("stopped here");
        (Outcome::Limit { message }, Some(diagnostic))
    };

    match machine.ending() {
        Some(&Ending::Value(value)) => {
            let kind = ValueKind::of(value);
            let symbols = &program.symbols;
            // `[]` and `()` are one value, and only the type tells which is meant.
            let text = if symbols.has_lists && symbols.ty == Some(TypeId::of(Base::Unit)) {
                Literal::Unit.spell(symbols.language)
            } else {
                ValuePrinter::new(&machine.runtime().heap, symbols.language)
                    .show(value, LONGEST_VALUE)
            };
            (Outcome::Value { kind, text }, None)
        }
        Some(Ending::Blame(rejection)) => {
            let diagnostic = describer.blame(rejection);
            let blame = blame_of(program, rejection);
            let message = diagnostic.message.clone();
            (Outcome::Blame { blame, message }, Some(diagnostic))
        }
        Some(Ending::Error(message)) => {
            let diagnostic = Diagnostic::error(message, here);
            let message = message.clone();
            (Outcome::RuntimeError { message }, Some(diagnostic))
        }
        Some(Ending::Limit(message)) => cut_off(message.clone()),
        None => {
            let steps = counted(machine.steps(), "step");
            if program.options.max_steps == Some(machine.steps()) {
                cut_off(format!("the limit of {steps} was reached"))
            } else {
                cut_off(format!("the run was stopped after {steps}"))
            }
        }
    }
}

/// The cast that a failure blames, if the cast system keeps track of that.
fn blame_of(program: &Program, rejection: &Rejection) -> Option<Blame> {
    let check = &rejection.failure.check;
    let cast = &program.symbols.sites[check.site?];
    let label = cast.label.as_deref().filter(|_| check.heap_type.is_none());
    Some(Blame {
        position: program.position(cast.span),
        party: check.party,
        label: label.map(str::to_owned),
    })
}
