//! Environments as the papers have them: finite maps from variables to values, which closures
//! capture whole. Every machine but the VM uses them.
//!
//! An environment is a list of *bindings* in the heap, innermost first. Binding a variable makes a
//! new one, which shares the old. `links.rs` has the layout and the search.
//!
//! ```text
//! {x ↦ 1}.bind(y, 2)   is   {x ↦ 1, y ↦ 2},   in which find(x) gives 1 and its place
//! ```

mod links;

use std::ops::Range;

pub use self::links::{Binding, Environment};
use super::runtime::StepFailure;
use super::{Content, Operand, Row, Runtime, Window};
use crate::check::VarId;
use crate::runtime::{Heap, Observer, Passage, Place, RoutineId, Trap, Value};
use crate::syntax::Literal;

/// An expression that gives its value without taking a step.
#[derive(Clone)]
pub enum Atom {
    /// A literal that needs no heap, with its value.
    Immediate(Literal, Value),
    /// A string or a big integer.
    Literal(Literal),
    Variable(VarId),
    /// A `λ`, whose value is a new closure.
    Function(RoutineId),
}

impl Atom {
    pub fn decode(operand: &Operand) -> Option<Atom> {
        match operand {
            Operand::Literal(literal) => Some(match Heap::immediate(literal) {
                Some(value) => Atom::Immediate(literal.clone(), value),
                None => Atom::Literal(literal.clone()),
            }),
            Operand::Name(variable) => Some(Atom::Variable(*variable)),
            Operand::Routine(routine) => Some(Atom::Function(*routine)),
            _ => None,
        }
    }

    /// The operand that it was decoded from.
    pub fn to_operand(&self) -> Operand {
        match self {
            Atom::Immediate(literal, _) | Atom::Literal(literal) => {
                Operand::Literal(literal.clone())
            }
            Atom::Variable(variable) => Operand::Name(*variable),
            Atom::Function(routine) => Operand::Routine(*routine),
        }
    }
}

/// One of the functions that a `let rec` binds.
#[derive(Clone, Copy)]
pub struct RecursiveFunction {
    pub variable: VarId,
    pub routine: RoutineId,
}

impl RecursiveFunction {
    /// Decodes operands that alternate between a variable and its routine.
    pub fn decode_all(operands: &[Operand]) -> Option<Vec<RecursiveFunction>> {
        let mut functions = Vec::new();
        for pair in operands.chunks(2) {
            let [Operand::Binds(variable), Operand::Routine(routine)] = *pair else {
                return None;
            };
            functions.push(RecursiveFunction { variable, routine });
        }
        Some(functions)
    }
}

impl Environment {
    /// The environment that a closure captured. It is the first of its captures.
    #[inline(always)]
    pub fn of_closure(closure: Value, heap: &Heap) -> Environment {
        Environment(heap.cells[closure.address()])
    }

    /// The environment as a value that a closure can capture.
    pub fn as_value(self) -> Value {
        self.0
    }

    /// The environment as a root, which the collector may move.
    pub fn as_root(&mut self) -> &mut Value {
        &mut self.0
    }

    /// This environment with `variable` bound to `value`, which comes from the place `from`.
    #[inline(always)]
    pub fn bind(
        self,
        variable: VarId,
        value: Value,
        from: Place,
        runtime: &mut Runtime,
        observer: &mut impl Observer,
    ) -> Environment {
        let extended = self.extended(variable, value, &mut runtime.heap, &runtime.binding_order);
        observer.copied(from, Place::heap(extended.value_address()));
        extended
    }

    /// This environment with recursive `functions` bound. `close` makes each one's closure, over
    /// the environment that has them all.
    pub fn bind_recursive(
        self,
        functions: &[RecursiveFunction],
        runtime: &mut Runtime,
        observer: &mut impl Observer,
        close: impl Fn(Environment, RoutineId, &mut Runtime) -> Value,
    ) -> Environment {
        // Each variable is first bound to a placeholder, in a cell that is then backpatched.
        let mut extended = self;
        let mut cells = Vec::with_capacity(functions.len());
        for function in functions {
            extended = extended.bind(
                function.variable,
                Value::UNSET,
                Place::InTransit,
                runtime,
                observer,
            );
            cells.push(extended.value_address());
        }

        for (function, cell) in functions.iter().zip(cells) {
            runtime.heap.cells[cell] = close(extended, function.routine, runtime);
            observer.made(Place::heap(cell));
        }
        extended
    }

    #[inline(always)]
    pub fn find(self, variable: VarId, runtime: &Runtime) -> Option<Binding> {
        self.search(variable, &runtime.heap, &runtime.binding_order)
    }

    /// A closure of `routine` that captures this environment and nothing else.
    pub fn close(self, routine: RoutineId, runtime: &mut Runtime) -> Value {
        runtime.counts.closures += 1;
        runtime.heap.closure(routine, [self.0])
    }

    /// The value of `atom`, which the machine will put at the place `to`.
    #[inline(always)]
    pub fn evaluate(
        self,
        atom: &Atom,
        to: Place,
        runtime: &mut Runtime,
        observer: &mut impl Observer,
    ) -> Result<Value, StepFailure> {
        match atom {
            Atom::Immediate(_, value) => {
                observer.made(to);
                Ok(*value)
            }
            Atom::Literal(literal) => {
                observer.made(to);
                Ok(runtime.heap.literal(literal))
            }
            Atom::Function(routine) => {
                observer.made(to);
                Ok(self.close(*routine, runtime))
            }
            Atom::Variable(variable) => {
                let Some(binding) = self.find(*variable, runtime) else {
                    return Err(unbound_variable());
                };
                observer.passed(binding.place, to, Passage::Variable(*variable), None);
                Ok(binding.value)
            }
        }
    }

    /// Some rows of the Environment pane, which lists the innermost binding first.
    pub fn window(self, heap: &Heap, rows: Range<usize>) -> Window {
        let wanted = self.bindings(heap).take(rows.end).skip(rows.start);
        let row = |binding: Binding| Row {
            variable: Some(binding.variable),
            ..Row::of(Content::Value(binding.value), Some(binding.place))
        };
        Window {
            total: self.depth(heap) as usize,
            rows: wanted.map(row).collect(),
        }
    }

    /// The value that was bound last.
    pub fn newest(self, heap: &Heap) -> Option<Value> {
        Some(self.bindings(heap).next()?.value)
    }
}

/// Only the code of an edited trace has free variables.
#[cold]
fn unbound_variable() -> StepFailure {
    Trap::Error("this variable is not bound".to_owned()).into()
}
