//! Environments as the papers have them: finite maps from variables, which closures keep whole.
//!
//! One is a list in the heap. A lookup costs the depth of the scope, which the program fixes.

use std::ops::Range;

use super::runtime::StepFailure;
use super::{Content, Instruction, Operand, Row, Runtime, Window};
use crate::check::VarId;
use crate::runtime::{Heap, Observer, Place, RoutineId, Trap, Value};

/// A binding is a tuple of its value, its variable and the rest.
#[derive(Clone, Copy)]
pub struct Environment(pub Value);

impl Environment {
    pub const EMPTY: Environment = Environment(Value::UNIT);

    /// Binds `variable` to `value`, which is at `from`.
    pub fn bind(
        self,
        variable: VarId,
        (value, from): (Value, Place),
        heap: &mut Heap,
        observer: &mut impl Observer,
    ) -> Environment {
        let binding = heap.tuple([value, Value::int(variable.0.into()), self.0]);
        observer.copied(from, Place::heap(binding.address()));
        Environment(binding)
    }

    /// Each variable with its value and its place, innermost first.
    pub fn bindings(self, heap: &Heap) -> impl Iterator<Item = (VarId, (Value, Place))> {
        let links = std::iter::successors(Some(self.0), |link| heap.parts(*link).get(2).copied())
            .take_while(|link| link.is_tuple());
        links.map(|link| {
            (
                VarId(heap.parts(link)[1].bits as u32),
                (heap.parts(link)[0], Place::heap(link.address())),
            )
        })
    }

    pub fn find(self, variable: VarId, heap: &Heap) -> Option<(Value, Place)> {
        self.bindings(heap)
            .find(|&(bound, _)| bound == variable)
            .map(|(_, found)| found)
    }

    /// The environment that a closure keeps.
    pub fn of_closure(closure: Value, heap: &Heap) -> Environment {
        Environment(heap.parts(closure)[0])
    }

    /// A closure over this environment. Its routine captures [`Operand::Environment`] alone.
    pub fn close(self, routine: RoutineId, runtime: &mut Runtime) -> Value {
        runtime.counts.closures += 1;
        runtime.heap.closure(routine, [self.0])
    }

    /// Binds the recursive functions of `line`, each a closure that `close` makes over the result.
    pub fn bind_recursive(
        self,
        line: &Instruction,
        runtime: &mut Runtime,
        observer: &mut impl Observer,
        close: impl Fn(Environment, RoutineId, &mut Runtime) -> Value,
    ) -> Environment {
        let (mut whole, mut holes) = (self, Vec::new());
        for (variable, routine) in line.recursive_bindings() {
            whole = whole.bind(
                variable,
                (Value::UNSET, Place::InTransit),
                &mut runtime.heap,
                observer,
            );
            holes.push((whole.0.address(), routine));
        }
        for (address, routine) in holes {
            runtime.heap.cells[address] = close(whole, routine, runtime);
            observer.made(Place::heap(address));
        }
        whole
    }

    /// The value of a constant, a variable or a function, which is put at `to`.
    pub fn evaluate(
        self,
        atom: &Operand,
        to: Place,
        runtime: &mut Runtime,
        observer: &mut impl Observer,
    ) -> Result<Value, StepFailure> {
        let made = match *atom {
            Operand::Literal(ref literal) => runtime.heap.literal(literal),
            Operand::Routine(routine) => self.close(routine, runtime),
            _ => {
                let found = atom
                    .variable()
                    .and_then(|variable| self.find(variable, &runtime.heap));
                let (value, from) =
                    found.ok_or_else(|| Trap::Error("this variable is not bound".to_owned()))?;
                observer.copied(from, to);
                return Ok(value);
            }
        };
        observer.made(to);
        Ok(made)
    }

    pub fn window(self, heap: &Heap, rows: Range<usize>) -> Window {
        let row = |(variable, (value, place))| Row {
            variable: Some(variable),
            ..Row::of(Content::Value(value), Some(place))
        };
        Window {
            total: self.bindings(heap).count(),
            rows: self
                .bindings(heap)
                .take(rows.end)
                .skip(rows.start)
                .map(row)
                .collect(),
        }
    }

    /// Outermost first.
    pub fn scope(self, heap: &Heap) -> Vec<(VarId, Value)> {
        let mut scope: Vec<_> = self
            .bindings(heap)
            .map(|(variable, (value, _))| (variable, value))
            .collect();
        scope.reverse();
        scope
    }
}
