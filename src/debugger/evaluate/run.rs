//! Running a checked expression on a machine's heap, and reading off its value.

use std::rc::Rc;

use super::{EvaluationError, Expression};
use crate::debugger::provenance::{Flow, Operation};
use crate::machines::{Ending, Machine, Probe, ProbeResult, Runtime, truth};
use crate::program::Program;
use crate::runtime::{CellId, Event, Journal, Place, Tag, Value, ValuePrinter};

/// How much of a value `print` shows, in characters.
const MAX_PRINTED: usize = 2_000;
/// How much of a value an error shows.
const MAX_IN_MESSAGE: usize = 100;
const MAX_PROBES: usize = 256;

/// The value of an expression.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PrintedValue {
    /// The value in the language's own spelling, without casts, and cut short if it is long.
    pub text: String,
    /// The expression's static type.
    pub static_type: String,
}

pub struct Evaluation {
    pub value: PrintedValue,
    /// Whether the value counts as true, if it is a truth value at all.
    pub truth: Option<bool>,
}

/// What an evaluation came to, while its heap can still be looked at.
pub struct Evaluated<'a> {
    pub value: Result<Value, EvaluationError>,
    pub runtime: &'a Runtime,
    /// The mutable cells that it read.
    pub cells_read: Vec<CellId>,
    /// Whether it made or wrote a mutable cell.
    pub has_effects: bool,
}

/// Expressions compiled beside one program's code.
pub struct Probes {
    pub program: Program,
    compiled: Vec<(Rc<Expression>, Probe)>,
}

impl Probes {
    pub fn new(program: &Program) -> Self {
        Probes {
            program: program.clone(),
            compiled: Vec::new(),
        }
    }

    fn probe(&mut self, expression: &Rc<Expression>) -> &mut Probe {
        let is_same = |(known, _): &(Rc<Expression>, Probe)| Rc::ptr_eq(known, expression);
        let index = self.compiled.iter().position(is_same).unwrap_or_else(|| {
            if self.compiled.len() == MAX_PROBES {
                self.compiled.clear();
            }
            let probe = Probe::new(
                expression.fragment.clone(),
                &expression.variables,
                &self.program.assembly,
                self.program.machine_kind,
            );
            self.compiled.push((expression.clone(), probe));
            self.compiled.len() - 1
        });
        &mut self.compiled[index].1
    }

    /// `values` are those of the expression's variables.
    pub fn evaluate(
        &mut self,
        expression: &Rc<Expression>,
        values: &[Value],
        machine: &mut dyn Machine,
    ) -> Result<Evaluation, EvaluationError> {
        self.evaluate_and(expression, values, machine, |evaluated| {
            let value = evaluated.value?;
            let printed = PrintedValue {
                text: printed(value, evaluated.runtime),
                static_type: expression.static_type.clone(),
            };
            Ok(Evaluation {
                value: printed,
                truth: truth(value, evaluated.runtime.language),
            })
        })
    }

    /// Evaluates, and gives the value's text and the place in the run that it was taken from.
    /// `bindings` are those of the expression's variables.
    pub fn locate(
        &mut self,
        expression: &Rc<Expression>,
        bindings: &[(Value, Place)],
        machine: &mut dyn Machine,
    ) -> Result<(String, Place), EvaluationError> {
        let shown = self
            .evaluate(expression, &values_of(bindings), machine)?
            .value
            .text;

        // A `letrec` variable that is not a function lives in a cell.
        let heap = &machine.runtime().heap;
        let mut bindings = bindings.to_vec();
        for binding in bindings.iter_mut().filter(|(value, _)| value.is(Tag::Cell)) {
            let address = heap.contents(binding.0).start;
            *binding = (heap.cells[address], Place::heap(address));
        }

        let mut journal = Journal::following_heap();
        let observer = &mut Some(&mut journal);
        let probe = self.probe(expression);
        let result = probe.evaluate(
            machine,
            &values_of(&bindings),
            observer,
            |runtime, result| {
                value_of(result.ending, runtime).map(|_| (result.first_argument, result.result))
            },
        );
        let (first_argument, result) = result?;

        let place = match source_of(result, &journal.events) {
            Some(Place::Slot(slot)) if slot >= first_argument => {
                let binding = bindings.get((slot - first_argument) as usize);
                binding.map(|&(_, place)| place)
            }
            // A cell of the heap, or a top-level definition.
            other => other,
        };
        match place {
            Some(place) => Ok((shown, place)),
            None => Err(EvaluationError::NewValue(shown)),
        }
    }

    /// Evaluates, and lets `look` see the result before all that it did is undone.
    pub fn evaluate_and<R>(
        &mut self,
        expression: &Rc<Expression>,
        values: &[Value],
        machine: &mut dyn Machine,
        look: impl FnOnce(Evaluated) -> R,
    ) -> R {
        // A `letrec` variable that is not a function lives in a cell.
        let runtime = machine.runtime();
        let mut cells_read = Vec::new();
        let mut arguments = values.to_vec();
        for (argument, &variable) in arguments.iter_mut().zip(&expression.variables) {
            if argument.is(Tag::Cell) {
                let object = runtime.heap.serial(*argument);
                cells_read.push(CellId { object, index: 0 });
                *argument = runtime.heap.parts(*argument)[0];
            }
            if argument.is(Tag::Unset) {
                let name = self.program.symbols.variables[variable].name;
                return look(Evaluated {
                    value: Err(EvaluationError::NoValueYet(name.to_string())),
                    runtime,
                    cells_read,
                    has_effects: false,
                });
            }
        }

        let probe = self.probe(expression);
        probe.evaluate(
            machine,
            &arguments,
            &mut (),
            |runtime, result: ProbeResult| {
                cells_read.extend(result.cells_touched);
                look(Evaluated {
                    value: value_of(result.ending, runtime),
                    runtime,
                    cells_read,
                    has_effects: runtime.heap.has_effects_since_lent(),
                })
            },
        )
    }
}

pub fn values_of(bindings: &[(Value, Place)]) -> Vec<Value> {
    bindings.iter().map(|&(value, _)| value).collect()
}

/// Where the value that is at `place` after `events` was before them. `None` if they make it.
fn source_of(mut place: Place, events: &[Event]) -> Option<Place> {
    for &event in events.iter().rev() {
        let Some(Flow::Transfer(transfer)) = Flow::of(event) else {
            continue;
        };
        match transfer.operation {
            Operation::Copy | Operation::Pass { .. } if transfer.to == place => {
                place = transfer.sources[0]?.place()?;
            }
            Operation::Make { .. } if transfer.to == place => return None,
            _ => {}
        }
    }
    Some(place)
}

fn value_of(ending: Ending, runtime: &Runtime) -> Result<Value, EvaluationError> {
    match ending {
        Ending::Value(value) => Ok(value),
        Ending::Blame(rejection) => {
            let printer = ValuePrinter::new(&runtime.heap, runtime.language);
            Err(EvaluationError::Run(format!(
                "a cast failed: {} does not fit {}",
                printer.show(rejection.value, MAX_IN_MESSAGE),
                rejection.failure.check.expected
            )))
        }
        Ending::Error(message) | Ending::Limit(message) => Err(EvaluationError::Run(message)),
    }
}

fn printed(value: Value, runtime: &Runtime) -> String {
    let mut text = ValuePrinter::new(&runtime.heap, runtime.language).show(value, MAX_PRINTED);
    if text.ends_with('…') {
        text.push_str(" (cut short)");
    }
    if let Some(heap_type) = runtime.heap_type_text(value) {
        text = format!("{text} of {heap_type}");
    }
    text
}
