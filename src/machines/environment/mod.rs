//! Environments as the papers have them: finite maps from variables to values, which closures
//! capture whole. Every machine but the VM uses them.
//!
//! An environment is a linked list in the heap, so the collector needs no case for it. A lookup
//! costs the depth of the scope, which the program's text bounds.
//!
//! ```text
//! {x ↦ 1, y ↦ 2}   is the tuple   (2, id of y, (1, id of x, ()))
//! ```

use std::ops::Range;

use super::runtime::StepFailure;
use super::{Content, Operand, Row, Runtime, Window};
use crate::check::VarId;
use crate::runtime::{Heap, Observer, Place, RoutineId, Trap, Value};
use crate::syntax::Literal;

/// An expression that gives its value without taking a step.
#[derive(Clone)]
pub enum Atom {
    Literal(Literal),
    Variable(VarId),
    /// A `λ`, whose value is a new closure.
    Function(RoutineId),
}

impl Atom {
    pub fn decode(operand: &Operand) -> Option<Atom> {
        match operand {
            Operand::Literal(literal) => Some(Atom::Literal(literal.clone())),
            Operand::Name(variable) => Some(Atom::Variable(*variable)),
            Operand::Routine(routine) => Some(Atom::Function(*routine)),
            _ => None,
        }
    }

    /// The operand that it was decoded from.
    pub fn to_operand(&self) -> Operand {
        match self {
            Atom::Literal(literal) => Operand::Literal(literal.clone()),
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

/// One entry of an environment.
pub struct Binding {
    pub variable: VarId,
    pub value: Value,
    /// The heap cell that holds the value.
    pub place: Place,
}

/// Unit if it is empty, and otherwise the tuple `(value, variable, outer environment)`.
#[derive(Clone, Copy)]
pub struct Environment(Value);

impl Environment {
    pub const EMPTY: Environment = Environment(Value::UNIT);

    /// The environment that a closure captured. It is the first of its captures.
    pub fn of_closure(closure: Value, heap: &Heap) -> Environment {
        Environment(heap.parts(closure)[0])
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
    pub fn bind(
        self,
        variable: VarId,
        value: Value,
        from: Place,
        heap: &mut Heap,
        observer: &mut impl Observer,
    ) -> Environment {
        let link = heap.tuple([value, Value::int(variable.0.into()), self.0]);
        observer.copied(from, Place::heap(link.address()));
        Environment(link)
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
                &mut runtime.heap,
                observer,
            );
            cells.push(extended.0.address());
        }

        for (function, cell) in functions.iter().zip(cells) {
            runtime.heap.cells[cell] = close(extended, function.routine, runtime);
            observer.made(Place::heap(cell));
        }
        extended
    }

    /// The innermost binding and the environment outside it, unless this one is empty.
    fn split_innermost(self, heap: &Heap) -> Option<(Binding, Environment)> {
        if !self.0.is_tuple() {
            return None;
        }
        let &[value, variable, outer] = heap.parts(self.0) else {
            return None;
        };
        let binding = Binding {
            variable: VarId(variable.as_int() as u32),
            value,
            place: Place::heap(self.0.address()),
        };
        Some((binding, Environment(outer)))
    }

    /// The bindings, innermost first.
    fn bindings(self, heap: &Heap) -> impl Iterator<Item = Binding> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let (binding, outer) = rest.split_innermost(heap)?;
            rest = outer;
            Some(binding)
        })
    }

    pub fn find(self, variable: VarId, heap: &Heap) -> Option<Binding> {
        self.bindings(heap)
            .find(|binding| binding.variable == variable)
    }

    /// A closure of `routine` that captures this environment and nothing else.
    pub fn close(self, routine: RoutineId, runtime: &mut Runtime) -> Value {
        runtime.counts.closures += 1;
        runtime.heap.closure(routine, [self.0])
    }

    /// The value of `atom`, which the machine will put at the place `to`.
    pub fn evaluate(
        self,
        atom: &Atom,
        to: Place,
        runtime: &mut Runtime,
        observer: &mut impl Observer,
    ) -> Result<Value, StepFailure> {
        match atom {
            Atom::Literal(literal) => {
                observer.made(to);
                Ok(runtime.heap.literal(literal))
            }
            Atom::Function(routine) => {
                observer.made(to);
                Ok(self.close(*routine, runtime))
            }
            Atom::Variable(variable) => {
                // Only the code of an edited trace has free variables.
                let Some(binding) = self.find(*variable, &runtime.heap) else {
                    return Err(Trap::Error("this variable is not bound".to_owned()).into());
                };
                observer.copied(binding.place, to);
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
            total: self.bindings(heap).count(),
            rows: wanted.map(row).collect(),
        }
    }

    /// The value that was bound last.
    pub fn newest(self, heap: &Heap) -> Option<Value> {
        Some(self.bindings(heap).next()?.value)
    }
}
