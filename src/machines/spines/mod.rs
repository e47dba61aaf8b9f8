//! `krivine` and `zinc`: the two typed machines of Choi and Ohori's "A Type Theory for
//! Krivine-Style Evaluation and Compilation".
//!
//! A *spine* is the arguments of a curried call, `f a b c`. They wait on the *spine stack* until
//! the function *grabs* them, so no closure is made between one argument and the next. Results and
//! the operands of primitives go on the *local stack*. To *install* a closure is to start its
//! code. The type `[A, B] -> C` is that of a function that takes a spine of two.
//!
//! The machines share their types, their state and most instructions. The Krivine machine knows
//! from the types where each spine ends; ZINC finds out as it runs.
//!
//! ```text
//! (fun x -> fun y -> y) 1 2      spine    local stack      on the Krivine machine
//!
//! Const 2; Push                  2
//! Const 1; Push                  1, 2
//! Grab x; Grab y
//! Acc y                                   2
//! Return
//! ```
//!
//! A program gets its spine types from `infer`, `unify` and `solve`, and its code from `compile`.
//! Loading has `typing` check the code, which gives each instruction a `judgement`.

mod code;
mod compile;
mod derivation;
mod explain;
mod infer;
mod judgement;
mod parts;
mod solve;
mod state;
mod step;
#[cfg(test)]
mod tests;
mod typing;
mod unify;

use std::ops::Range;
use std::rc::Rc;

use self::code::{Instr, Variant};
pub use self::derivation::{Derivation, DerivationRow};
use self::state::State;
use self::step::Stepper;
use self::typing::TypedCode;
use super::runtime::Roots;
use super::{
    Activation, Address, Assembly, BadCode, CallKind, CallStackEntry, Content, Depths, Frame,
    Location, Machine, MachineKind, NeedsInput, Pane, PaneRole, Parts, Rule, Runtime, Window,
};
use crate::casts::ERASED;
use crate::check::{Symbols, TypeSystem, VarId};
use crate::runtime::{Log, Place, Value};
use crate::syntax::Language;

const PANES: &[Pane] = &[
    Pane {
        title: "Environment",
        role: PaneRole::Environment,
    },
    Pane {
        title: "Stack",
        role: PaneRole::Stack,
    },
    Pane {
        title: "Spine",
        role: PaneRole::Stack,
    },
    Pane {
        title: "Dump",
        role: PaneRole::Dump,
    },
];

/// The index in [`PANES`] of the spine stack, which has the same role as the local stack.
const SPINE_PANE: usize = 2;

pub static KRIVINE: MachineKind = MachineKind {
    name: "krivine",
    summary: "Choi and Ohori's Krivine machine, for simply typed programs",
    languages: &[Language::Grad],
    families: &[&ERASED],
    type_system: Some(TypeSystem::Simple),
    rules: step::KRIVINE_RULES,
    opcodes: code::KRIVINE_OPCODES,
    code_title: "Code",
    panes: PANES,
    spell: super::spaced,
    compile: |program| compile::compile(program, Variant::Krivine),
    load: |assembly, symbols, runtime| load(assembly, symbols, runtime, Variant::Krivine),
};

pub static ZINC: MachineKind = MachineKind {
    name: "zinc",
    summary: "Leroy's ZINC machine as Choi and Ohori type it",
    rules: step::ZINC_RULES,
    opcodes: code::ZINC_OPCODES,
    compile: |program| compile::compile(program, Variant::Zinc),
    load: |assembly, symbols, runtime| load(assembly, symbols, runtime, Variant::Zinc),
    ..KRIVINE
};

/// Either machine. Its code says which.
#[derive(Clone)]
struct Spines {
    code: Rc<TypedCode>,
    runtime: Runtime,
    state: State,
}

fn load(
    assembly: Rc<Assembly>,
    symbols: &Symbols,
    runtime: Runtime,
    variant: Variant,
) -> Result<Box<dyn Machine>, BadCode> {
    let code = TypedCode::load(assembly, symbols, variant)?;
    Ok(Box::new(Spines {
        code: Rc::new(code),
        runtime,
        state: State::initial(),
    }))
}

impl Machine for Spines {
    fn kind(&self) -> &'static MachineKind {
        match self.code.variant {
            Variant::Krivine => &KRIVINE,
            Variant::Zinc => &ZINC,
        }
    }

    fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    fn runtime_mut(&mut self) -> &mut Runtime {
        &mut self.runtime
    }

    fn step(&mut self, mut log: Log) -> Result<&'static Rule, NeedsInput> {
        let mut stepper = Stepper {
            code: &self.code,
            runtime: &mut self.runtime,
            state: &mut self.state,
            observer: &mut log,
        };
        let transition = stepper.step();

        // There are no casts, and so no rule for blame.
        let rule = self
            .runtime
            .conclude(transition, [&step::ERROR; 2], self.depths())?;
        self.runtime.finish_step(&mut self.state, &mut log);
        Ok(rule)
    }

    /// There are no casts to free.
    fn tidy(&mut self) {}

    fn location(&self) -> Location {
        let address = self.state.pc;
        let is_zinc = self.code.variant == Variant::Zinc;
        let tail_call = self
            .state
            .calls
            .kind_of_call(self.state.dump.caller_count());
        let is_entering = self.state.entering_from.is_some();
        let call = match self.code.instrs[address] {
            Instr::Install => Some(CallKind::Nested),
            Instr::TailInstall => Some(tail_call),
            Instr::Return if is_zinc && !self.state.spine.is_empty() => Some(tail_call),
            _ => is_entering.then_some(tail_call),
        };
        Location {
            address,
            opcode: self.code.assembly.instructions[address].opcode,
            is_fresh: true,
            point: (!is_entering).then_some(address.into()),
            call,
        }
    }

    fn depths(&self) -> Depths {
        self.state.dump.depths(self.state.stacked_values())
    }

    fn bytes(&self) -> usize {
        self.state.bytes()
    }

    fn window(&self, pane: usize, frame: Frame, rows: Range<usize>) -> Window {
        let state = &self.state;
        match PANES[pane].role {
            PaneRole::Stack if pane == SPINE_PANE => state.spine.window(rows),
            PaneRole::Stack => state.locals.window(rows),
            PaneRole::Dump => state.dump.window(rows, |index, caller| {
                Content::Frame(Frame::Waiting(index), caller.call)
            }),
            _ if frame == Frame::Current => state.environment.window(&self.runtime.heap, rows),
            _ => state.environment_of(frame).window(&self.runtime.heap, rows),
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

    fn waiting_main(&self) -> Option<Activation> {
        self.state.calls.main()
    }

    fn binding(&self, frame: Frame, variable: VarId) -> Option<(Value, Place)> {
        let environment = self.state.environment_of(frame);
        let binding = environment.find(variable, &self.runtime)?;
        Some((binding.value, binding.place))
    }

    fn waiting(&self, _above: Frame) -> Box<dyn Iterator<Item = CallStackEntry> + '_> {
        Box::new(self.state.calls.entries(&self.state.dump))
    }

    fn activation(&self) -> Activation {
        Activation::running(self.state.site().address, self.state.calls.depth())
    }

    fn returned_value(&self) -> Option<Value> {
        self.state.locals.values.last().copied()
    }

    /// Only a primitive can fail.
    fn operands(&self) -> Vec<(Value, Place)> {
        let Instr::Operation(operation) = self.code.instrs[self.state.pc] else {
            return Vec::new();
        };
        let locals = &self.state.locals.values;
        (locals.len() - operation.arity()..locals.len())
            .map(|index| (locals[index], state::local_place(index)))
            .collect()
    }

    fn typing(&self, address: Address) -> Option<String> {
        let judgement = self.code.judgements[address];
        Some(self.code.contexts.show(judgement))
    }
}
