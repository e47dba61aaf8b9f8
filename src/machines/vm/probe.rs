//! Evaluating an expression in a paused run, and then undoing all that it did.
//!
//! The debugger does this to print a value and to test a breakpoint's condition. The paused machine
//! is the *host*: the expression runs on its heap, with its casts.

use std::rc::Rc;

use super::code::Code;
use super::compile;
use super::opcode::Operation;
use super::state::State;
use super::step::Stepper;
use crate::casts::ScratchId;
use crate::check::{CastProgram, SiteId, VarId};
use crate::machines::{Assembly, Ending, Instruction, Machine, MachineKind, Routine, Runtime};
use crate::runtime::{CastId, CellId, Observer, Place, RoutineId, Value};
use crate::source::Span;
use crate::support::{Table, grouped};

/// An expression that takes more steps is taken to loop.
const MAX_STEPS: u64 = 2_000_000;
/// The same while an observer keeps its events.
const MAX_OBSERVED_STEPS: u64 = 200_000;
/// The most that an expression may allocate and print, together.
const MAX_BYTES: usize = 256 << 20;

/// An expression, compiled as a function of the variables that it uses, beside the program's code.
///
/// It always runs on the VM. The functions of another machine are values that it cannot call.
pub struct Probe {
    program: CastProgram,
    /// The host's routines, and then the expression's.
    assembly: Rc<Assembly>,
    /// The routine that evaluates the expression.
    routine: RoutineId,
    loaded: Option<Loaded>,
}

/// A probe's code, loaded into a host's runtime.
struct Loaded {
    code: Code,
    /// The cast of each routine's type annotation.
    annotations: Rc<[CastId]>,
    /// The generation of the host's casts. The cast ids above last only as long as it does.
    scratch: ScratchId,
}

pub struct ProbeResult {
    pub ending: Ending,
    /// The mutable cells that the expression read or wrote.
    pub cells_touched: Vec<CellId>,
    /// The slot of the first argument, and the slot that the value is in at the end. They are
    /// numbered as in the events.
    pub first_argument: u32,
    pub result: Place,
}

impl Probe {
    /// Compiles `program`, whose free variables are `parameters`, for a host of this `kind`.
    pub fn new(
        program: CastProgram,
        parameters: &[VarId],
        host: &Assembly,
        kind: &MachineKind,
    ) -> Probe {
        let host_routines = if std::ptr::eq(kind, &raw const super::KIND) {
            host.clone()
        } else {
            foreign_routines(host)
        };
        let routine = host_routines.routines.next_id();
        let assembly = compile::expression(&program, parameters, host_routines);
        Probe {
            program,
            assembly: Rc::new(assembly),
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
        observer: &mut impl Observer,
        look: impl FnOnce(&Runtime, ProbeResult) -> R,
    ) -> R {
        let globals = host.globals().to_vec();
        let runtime = host.runtime_mut();

        let counts = runtime.counts;
        let cast_counters = runtime.casts.counters;
        let annotations = runtime.casts.annotations.clone();
        let room = runtime.heap.room;
        let host_ending = runtime.ending.take();
        let io = std::mem::take(&mut runtime.io);

        runtime.io.io_log.borrow_mut().input_ended = true;
        runtime.casts.learns = false;
        runtime.touched_cell = None;
        runtime.heap.room = MAX_BYTES;
        runtime.heap.lend();

        // What is known of pairs is indexed by tests, and the scratch store has tests of its own.
        let test_cache = std::mem::take(&mut runtime.heap.test_cache);
        let scratch = runtime.casts.enter_scratch();

        let result = self.run(runtime, scratch, globals, arguments, observer);
        let seen = look(runtime, result);

        runtime.casts.leave_scratch();

        runtime.heap.take_back();
        runtime.heap.test_cache = test_cache;
        runtime.counts = counts;
        runtime.casts.counters = cast_counters;
        runtime.casts.annotations = annotations;
        runtime.casts.learns = true;
        runtime.heap.room = room;
        runtime.ending = host_ending;
        runtime.io = io;
        seen
    }

    fn run(
        &mut self,
        runtime: &mut Runtime,
        scratch: ScratchId,
        globals: Vec<Value>,
        arguments: &[Value],
        observer: &mut impl Observer,
    ) -> ProbeResult {
        // Slot 0 of the frame is for the function's own closure, which the expression never reads.
        let first_argument = globals.len() as u32 + 1;
        if self
            .loaded
            .as_ref()
            .is_none_or(|loaded| loaded.scratch != scratch)
        {
            self.loaded = self.load(runtime, scratch);
        }
        let Some(loaded) = &self.loaded else {
            return ProbeResult {
                ending: Ending::Error("the expression cannot be compiled".to_owned()),
                cells_touched: Vec::new(),
                first_argument,
                result: Place::InTransit,
            };
        };
        runtime.casts.annotations = loaded.annotations.clone();

        let frame = [&[Value::UNIT], arguments].concat();
        let mut state = State::new(globals, &frame, loaded.code.callees[self.routine].entry);
        let mut cells_touched = Vec::new();
        let mut ending = run_within_limits(
            &loaded.code,
            runtime,
            &mut state,
            &mut cells_touched,
            observer,
        );
        if runtime.casts.shapes.borrow().types.exhausted() {
            ending = Ending::Limit("gave up: its types are too costly to work with".to_owned());
        }
        ProbeResult {
            ending,
            cells_touched,
            first_argument,
            result: Place::slot(state.top - 1),
        }
    }

    fn load(&self, runtime: &mut Runtime, scratch: ScratchId) -> Option<Loaded> {
        let symbols = &self.program.symbols;
        let own_sites = runtime.casts.load(symbols, runtime.sites.next_id());
        let host_sites = runtime.sites.items().iter().copied();
        let sites: Table<SiteId, CastId> = host_sites.chain(own_sites).collect();

        let code = Code::load(self.assembly.clone(), symbols, &sites, runtime).ok()?;
        let annotation =
            |routine: &Routine| routine.annotation.map_or(CastId::NONE, |site| sites[site]);
        Some(Loaded {
            code,
            annotations: self
                .assembly
                .routines
                .items()
                .iter()
                .map(annotation)
                .collect(),
            scratch,
        })
    }
}

/// A stand-in for each routine of another machine, so that its closures keep their ids and their
/// annotations. Calling one is an error.
fn foreign_routines(host: &Assembly) -> Assembly {
    let mut assembly = Assembly::default();
    for routine in host.routines.items() {
        let stand_in = Routine {
            parameters: vec![routine.parameters.first().copied().unwrap_or_default()],
            annotation: routine.annotation,
            ..Routine::default()
        };
        let body = Instruction {
            opcode: Operation::Foreign.mnemonic(),
            operands: Vec::new(),
            span: Span::default(),
        };
        assembly.append([(stand_in, vec![body])]);
    }
    assembly
}

/// Steps to the end, with no garbage collection, which would move the host's values.
fn run_within_limits(
    code: &Code,
    runtime: &mut Runtime,
    state: &mut State,
    cells_touched: &mut Vec<CellId>,
    observer: &mut impl Observer,
) -> Ending {
    let heap_before = runtime.heap.bytes();
    let max_steps = if observer.is_present() {
        MAX_OBSERVED_STEPS
    } else {
        MAX_STEPS
    };
    let mut stepper = Stepper {
        code,
        runtime,
        state,
        observer,
    };
    for _ in 0..max_steps {
        let needs_input = stepper.step().is_err();
        if let Some(cell) = stepper.runtime.touched_cell.take() {
            cells_touched.push(cell);
        }
        if let Some(ending) = stepper.runtime.ending.take() {
            return ending;
        }
        let used = stepper.runtime.heap.bytes() - heap_before + stepper.runtime.io.written;
        if needs_input || used > MAX_BYTES {
            return Ending::Limit("gave up: the expression takes too much memory".to_owned());
        }
    }
    Ending::Limit(format!("gave up after {} steps", grouped(max_steps)))
}
