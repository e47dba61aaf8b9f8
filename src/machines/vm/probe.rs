//! Evaluating an expression in a paused run, and leaving no trace of it.

use std::rc::Rc;

use super::code::{Code, FOREIGN};
use super::compile;
use super::state::State;
use super::step::Stepper;
use crate::check::{CastProgram, SiteId, VarId};
use crate::machines::{Assembly, Ending, Instruction, Machine, MachineKind, Routine, Runtime};
use crate::runtime::{CastId, RoutineId, Value};
use crate::source::Span;
use crate::support::{Table, grouped};

/// An expression that takes more steps is taken to loop.
const MOST_STEPS: u64 = 2_000_000;
const MOST_BYTES: usize = 256 << 20;

/// An expression, compiled as a function of the variables that it uses, beside the program's code.
///
/// It always runs on the VM. The functions of another machine are values that it cannot call.
pub struct Probe {
    program: CastProgram,
    assembly: Rc<Assembly>,
    routine: RoutineId,
    /// The code as last loaded, and the casts for which it holds.
    loaded: Option<(Code, Rc<[CastId]>, Rc<()>)>,
}

impl Probe {
    pub fn new(
        program: CastProgram,
        parameters: &[VarId],
        host: &Assembly,
        kind: &MachineKind,
    ) -> Probe {
        let mut base = Assembly::default();
        if std::ptr::eq(kind, &super::KIND) {
            base = host.clone();
        } else {
            let stub = |routine: &Routine| Routine {
                parameters: vec![routine.parameters.first().copied().unwrap_or_default()],
                annotation: routine.annotation,
                ..Routine::default()
            };
            let body = || {
                vec![Instruction {
                    opcode: FOREIGN,
                    operands: Vec::new(),
                    span: Span::default(),
                }]
            };
            base.append(
                host.routines
                    .items()
                    .iter()
                    .map(|routine| (stub(routine), body())),
            );
        }
        let routine = base.routines.next_id();
        Probe {
            assembly: Rc::new(compile::fragment(&program, parameters, base)),
            program,
            routine,
            loaded: None,
        }
    }

    /// Runs the expression on the host's heap, and lets `look` see how it ended before all that it
    /// did is undone. It reads no input, and what it prints is dropped.
    pub fn evaluate<R>(
        &mut self,
        host: &mut dyn Machine,
        arguments: &[Value],
        look: impl FnOnce(&Runtime, &Ending) -> R,
    ) -> R {
        let globals = host.globals().to_vec();
        let runtime = host.runtime_mut();
        let saved = (
            runtime.counts,
            runtime.casts.counters,
            runtime.ending.take(),
            runtime.casts.annotations.clone(),
            runtime.heap.room,
        );
        let io = std::mem::take(&mut runtime.io);
        runtime.io.io_log.borrow_mut().input_ended = true;
        (
            runtime.casts.learns,
            runtime.touched_cell,
            runtime.heap.room,
        ) = (false, None, MOST_BYTES);
        runtime.heap.lend();
        let ending = self.run(runtime, globals, arguments);
        let seen = look(runtime, &ending);
        runtime.heap.take_back();
        (
            runtime.counts,
            runtime.casts.counters,
            runtime.ending,
            runtime.casts.annotations,
            runtime.heap.room,
        ) = saved;
        (runtime.casts.learns, runtime.io) = (true, io);
        seen
    }

    fn run(&mut self, runtime: &mut Runtime, globals: Vec<Value>, arguments: &[Value]) -> Ending {
        if self
            .loaded
            .as_ref()
            .is_none_or(|(.., generation)| !Rc::ptr_eq(generation, &runtime.casts.generation.0))
        {
            let own = runtime
                .casts
                .load(&self.program.symbols, runtime.sites.next_id());
            let sites: Table<SiteId, _> =
                runtime.sites.items().iter().copied().chain(own).collect();
            let annotations = self
                .assembly
                .routines
                .items()
                .iter()
                .map(|routine| routine.annotation.map_or(CastId::NONE, |site| sites[site]));
            self.loaded = Code::load(
                self.assembly.clone(),
                &self.program.symbols,
                &sites,
                runtime,
            )
            .ok()
            .map(|code| {
                (
                    code,
                    annotations.collect(),
                    runtime.casts.generation.0.clone(),
                )
            });
        }
        let Some((code, annotations, _)) = &self.loaded else {
            return Ending::Error("the expression cannot be compiled".to_owned());
        };
        runtime.casts.annotations = annotations.clone();
        let (frame, heap_before) = ([&[Value::UNIT], arguments].concat(), runtime.heap.bytes());
        let state = &mut State::new(globals, &frame, code.callees[self.routine].entry);
        let mut stepper = Stepper {
            code,
            runtime,
            state,
            observer: &mut (),
        };
        for _ in 0..MOST_STEPS {
            let starved = stepper.step().is_err();
            if let Some(ending) = stepper.runtime.ending.take() {
                return ending;
            }
            if starved
                || stepper.runtime.heap.bytes() - heap_before + stepper.runtime.io.written
                    > MOST_BYTES
            {
                return Ending::Limit("gave up: the expression takes too much memory".to_owned());
            }
        }
        Ending::Limit(format!("gave up after {} steps", grouped(MOST_STEPS)))
    }
}
