//! `vm`: the machine of figure 1 in Castagna, Duboc, Lanvin and Siek's "A space-efficient
//! call-by-value virtual machine for gradual set-theoretic types".
//!
//! Its state is *code*, an *environment*, an operand *stack*, and a *dump* of the calls that wait
//! for a result. It has three calls: `app`; the tail call `tap`; and `tca`, a tail call whose
//! result is to be cast. A `tca` leaves its cast on the dump, merged with any that waits there, so
//! a loop of them runs in constant space. Here a function ends by calling `g` under the cast `τ`:
//!
//! ```text
//! code               stack   dump           rule
//! push g             ·       caller         SP
//! push x             g       caller         SP
//! tca ⟨τ⟩            x g     caller         cβ⋆   the cast goes to the dump
//! tap                x g     ⟨τ⟩ · caller   tβ⋆   g takes over the frame
//! …
//! ret                v       ⟨τ⟩ · caller   R□    the cast comes back to the stack
//! cast; ret          v ⟨τ⟩   caller         c
//! ret                v       caller         R⋆
//! ```
//!
//! The `tap` and the `cast; ret` are not in the bytecode. Rules put them in front of it, and they
//! are called *pending* instructions.
//!
//! | file | job |
//! |---|---|
//! | `opcode`, `compile` | from the cast language to an assembly |
//! | `instr`, `verify`, `code` | from an assembly to code that is safe to run |
//! | `state`, `caller` | how the state is stored |
//! | `rules`, `step` | the transitions |
//! | `parts`, `explain` | what a step did, in words |
//! | `jit` | a tracing JIT, which takes many steps at once while nobody looks |
//! | `view`, `probe` | showing a paused machine, and evaluating an expression in it |

mod caller;
mod capturing;
mod code;
mod compile;
mod explain;
mod instr;
mod jit;
mod opcode;
mod parts;
mod probe;
mod rules;
mod state;
mod step;
mod verify;
mod view;

use std::any::Any;
use std::ops::Range;
use std::rc::Rc;

use strum::VariantNames;

use self::code::Code;
use self::instr::Instr;
use self::jit::Jit;
use self::opcode::Opcode;
pub use self::probe::{Probe, ProbeResult};
use self::state::State;
use self::step::Stepper;
use self::view::Environment;
use super::event_log::EventLog;
use super::machine::Checkpoint;
use super::runtime::Roots;
use super::{
    Activation, Address, Assembly, BadCode, CallStackEntry, Content, Depths, Ending, Frame,
    Location, Machine, MachineKind, NeedsInput, Pane, PaneRole, Parts, Rule, Runtime, Stops,
    Window,
};
use crate::casts::{COERCIONS, ERASED, SET_THEORETIC, THREESOMES, UNIONS};
use crate::check::{Symbols, VarId};
use crate::runtime::{Log, Observer, Place, Value};
use crate::syntax::Language;

/// The VM's entry in the list of machines.
pub static KIND: MachineKind = MachineKind {
    name: "vm",
    summary: "the stack machine of Castagna, Duboc, Lanvin and Siek",
    languages: &Language::ALL,
    families: &[&SET_THEORETIC, &COERCIONS, &THREESOMES, &UNIONS, &ERASED],
    type_system: None,
    rules: rules::ALL,
    opcodes: Opcode::VARIANTS,
    code_title: "Bytecode",
    panes: &[
        Pane {
            title: "Environment",
            role: PaneRole::Environment,
        },
        Pane {
            title: "Stack",
            role: PaneRole::Stack,
        },
        Pane {
            title: "Dump",
            role: PaneRole::Dump,
        },
    ],
    spell: super::spaced,
    compile: |program| Ok(compile::program(program)),
    load,
};

/// A run of the VM.
struct Vm {
    code: Rc<Code>,
    runtime: Runtime,
    state: State,
    jit: Jit,
}

impl Clone for Vm {
    /// The JIT is only a cache, so a checkpoint does without it.
    fn clone(&self) -> Self {
        Vm {
            code: self.code.clone(),
            runtime: self.runtime.clone(),
            state: self.state.clone(),
            jit: Jit::default(),
        }
    }

    /// `other` is a checkpoint of the same run. The code stays, and so does what the JIT compiled.
    fn clone_from(&mut self, other: &Self) {
        self.runtime.clone_from(&other.runtime);
        self.state.clone_from(&other.state);
    }
}

fn load(
    assembly: Rc<Assembly>,
    symbols: &Symbols,
    mut runtime: Runtime,
) -> Result<Box<dyn Machine>, BadCode> {
    let sites = runtime.sites.clone();
    let code = Code::load(assembly, symbols, &sites, &mut runtime)?;
    let globals = vec![Value::UNSET; code.globals.len()];
    let state = State::new(globals, &[], Address(0));
    Ok(Box::new(Vm {
        code: Rc::new(code),
        runtime,
        state,
        jit: Jit::default(),
    }))
}

impl Vm {
    /// Takes one step by the rules, and lets the JIT record it if it is recording.
    fn step_with(&mut self, observer: &mut impl Observer) -> Result<&'static Rule, NeedsInput> {
        let to_record = self.jit.before_step(&self.code, &self.runtime, &self.state);
        let earlier_events = observer.all_events().map_or(0, <[_]>::len);
        let rule = Stepper {
            code: &self.code,
            runtime: &mut self.runtime,
            state: &mut self.state,
            observer,
        }
        .step()?;
        if let Some(step) = to_record {
            let events = observer.all_events().map(|all| &all[earlier_events..]);
            self.jit.after_step(
                step,
                rule,
                events,
                &self.code,
                &mut self.runtime,
                &self.state,
            );
        }
        self.runtime.finish_step(&mut self.state, observer);
        self.notice_halt();
        Ok(rule)
    }

    #[inline]
    fn run_jit(&mut self, until: u64, stops: &Stops, log: Option<&mut EventLog>) {
        self.jit.run_compiled(
            until,
            stops,
            log,
            &self.code,
            &mut self.runtime,
            &mut self.state,
        );
        self.notice_halt();
    }

    fn environment(&self, frame: Frame) -> Environment<'_> {
        Environment::of(frame, &self.code, &self.runtime.heap, &self.state)
    }

    /// Ends the run if it has reached `halt`, which is a final state and takes no step.
    fn notice_halt(&mut self) {
        if matches!(self.code.instrs[self.state.pc], Instr::Halt) && self.runtime.ending.is_none() {
            self.runtime.ending = Some(Ending::Value(self.state.top_value()));
        }
    }
}

impl Machine for Vm {
    fn kind(&self) -> &'static MachineKind {
        &KIND
    }

    fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    fn runtime_mut(&mut self) -> &mut Runtime {
        &mut self.runtime
    }

    fn step(&mut self, mut log: Log) -> Result<&'static Rule, NeedsInput> {
        if log.is_some() {
            self.step_with(&mut log)
        } else {
            self.step_with(&mut ())
        }
    }

    fn run_compiled(&mut self, until: u64, stops: &Stops) {
        self.run_jit(until, stops, None);
    }

    fn run_compiled_into(&mut self, log: &mut EventLog, until: u64, stops: &Stops) {
        self.run_jit(until, stops, Some(log));
    }

    fn rewind(&mut self, ancestor: &dyn Machine) {
        let any: &dyn Any = ancestor;
        match any.downcast_ref::<Vm>() {
            Some(earlier) if earlier.runtime.collections == self.runtime.collections => {
                let steps = self.runtime.counts.steps - earlier.runtime.counts.steps;
                self.state
                    .rewind(&earlier.state, usize::try_from(steps).unwrap_or(usize::MAX));
                self.runtime.clone_from(&earlier.runtime);
            }
            _ => self.restore(ancestor),
        }
    }

    fn tidy(&mut self) {
        self.runtime.tidy(&mut self.state);
    }

    fn location(&self) -> Location {
        view::location(&self.code, &self.state)
    }

    fn depths(&self) -> Depths {
        self.state.dump.depths(self.state.stack_height(&self.code))
    }

    fn bytes(&self) -> usize {
        self.state.bytes()
    }

    fn window(&self, pane: usize, frame: Frame, rows: Range<usize>) -> Window {
        match KIND.panes[pane].role {
            PaneRole::Environment => self.environment(frame).window(rows),
            PaneRole::Stack => view::stack(&self.code, &self.state, rows),
            _ => view::dump(&self.state, rows),
        }
    }

    fn periodic_entries(&self, first: usize, period: usize) -> usize {
        self.state
            .dump
            .periodic_entries(first, period, |caller| caller.call)
    }

    fn parts(&self) -> Parts {
        parts::parts(&self.code, &self.runtime, &self.state)
    }

    fn collect_garbage(&mut self, mut log: Log) {
        self.runtime.collect(&mut self.state, &mut log);
    }

    fn operands(&self) -> Vec<(Value, Place)> {
        view::operands(&self.code, &self.state)
    }

    fn activation(&self) -> Activation {
        Activation::running(self.state.pc, self.state.dump.caller_count())
    }

    fn waiting(&self, _above: Frame) -> Box<dyn Iterator<Item = CallStackEntry> + '_> {
        Box::new(view::waiting(&self.state))
    }

    /// It makes no tail calls, so it is the dump's first entry.
    fn waiting_main(&self) -> Option<Activation> {
        view::caller_at(&self.state, 0, 0)
    }

    fn binding(&self, frame: Frame, variable: VarId) -> Option<(Value, Place)> {
        self.environment(frame).find(variable)
    }

    fn returned_value(&self) -> Option<Value> {
        Some(self.state.top_value())
    }

    fn code_capturing(&self, variables: &[VarId]) -> Option<Assembly> {
        Some(capturing::code_capturing(&self.code, variables))
    }

    fn globals(&self) -> &[Value] {
        &self.state.slots[..self.code.globals.len()]
    }

    fn pending(&self) -> Vec<Content> {
        view::pending(&self.state)
    }
}
