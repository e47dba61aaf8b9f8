//! The parts of a machine's state that its next step works on, each with its role in that step.

use super::account::Part;
use super::environment::{Atom, Environment};
use super::{Content, Operand, Runtime};
use crate::check::VarId;
use crate::runtime::{RoutineId, Tag, Value};
use crate::support::Id;

/// How many parts with one role are kept. A call may have a million arguments.
const MAX_PER_ROLE: usize = 8;

#[derive(Default)]
pub struct Parts(pub Vec<(Part, Content)>);

impl Parts {
    pub fn add(&mut self, part: Part, content: Content) {
        let count = self.0.iter().filter(|(known, _)| *known == part).count();
        if count < MAX_PER_ROLE {
            self.0.push((part, content));
        } else if count == MAX_PER_ROLE {
            self.0.push((part, Content::Text("…".to_owned())));
        }
    }

    pub fn value(&mut self, part: Part, value: Value) {
        self.add(part, Content::Value(value));
    }

    /// Adds the variables that an instruction with these operands names.
    pub fn variables_of(&mut self, operands: &[Operand]) {
        for variable in operands.iter().filter_map(Operand::variable) {
            self.add(Part::Variable, Content::Variable(variable));
        }
    }

    pub fn captured(&mut self, variable: VarId, value: Value) {
        let binding = vec![
            Content::Variable(variable),
            Content::Text(" = ".to_owned()),
            Content::Value(value),
        ];
        self.add(Part::Captured, Content::Phrase(binding));
    }

    /// Adds the callee and its cast. Gives its routine, if it is a function at all.
    pub fn callee(&mut self, callee: Value, runtime: &Runtime) -> Option<RoutineId> {
        self.value(Part::Callee, callee);
        if !callee.is(Tag::Closure) {
            return None;
        }
        let annotation = runtime.casts.annotations[callee.routine().index()];
        let casts = [callee.cast(), annotation];
        if let Some(cast) = casts.into_iter().find(|cast| cast.is_some()) {
            self.value(Part::Carried, Value::operand(cast, 1));
        }
        Some(callee.routine())
    }

    /// The same, with the variables of a closure that keeps a whole environment.
    pub fn callee_with_environment(&mut self, callee: Value, runtime: &Runtime) {
        if self.callee(callee, runtime).is_none() {
            return;
        }
        let environment = Environment::of_closure(callee, &runtime.heap);
        for binding in environment.bindings(&runtime.heap).take(MAX_PER_ROLE + 1) {
            self.captured(binding.variable, binding.value);
        }
    }

    /// Adds the value that `atom` has in `environment`, without making it.
    pub fn atom(&mut self, part: Part, atom: &Atom, environment: Environment, runtime: &Runtime) {
        let binding = match atom {
            Atom::Variable(variable) => environment.find(*variable, runtime),
            _ => None,
        };
        match binding {
            Some(binding) if part == Part::Callee => {
                self.callee_with_environment(binding.value, runtime);
            }
            Some(binding) => self.value(part, binding.value),
            None => self.add(part, Content::Operand(atom.to_operand())),
        }
    }
}
