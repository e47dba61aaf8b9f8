//! `ecd`: the space-efficient machine of Siek's "Interpretations of the Gradually-Typed Lambda
//! Calculus", parts 2 to 5, with part 4's hybrid closures.
//!
//! Its state is an *environment*, a *control* and a *dump*. The control is a statement in A-normal
//! form: every operand is an *atom* (a constant, a variable or a `λ`) and every intermediate value
//! has a name, so there is no operand stack. The dump holds the calls that wait for a result, and
//! the casts that the result must pass. A tail call under a cast merges that cast with the one on
//! top of the dump, which is what keeps the dump bounded.
//!
//! A *hybrid closure* is called in the same way whether or not it carries a cast `c`. If it does,
//! its code is the *wrapper*, `x2 = x1 : dom(c); return f(x2) : cod(c)`.
//!
//! ```text
//! f (g x + 1), in tail position and under the cast c:
//!
//!   call  %2 = g(x)            the caller waits on the dump until g returns
//!   add   %1 = add(%2, 1)
//!   tca   return f(%1) : c     c goes to the dump, and the caller does not
//! ```

mod code;
mod compile;
mod explain;
mod parts;
mod state;
mod step;
mod view;

use std::ops::Range;
use std::rc::Rc;

use strum::VariantNames;

use self::code::{Code, Opcode};
use self::state::State;
use self::step::Stepper;
use super::runtime::Roots;
use super::{
    Activation, Assembly, BadCode, CallStackEntry, Content, Depths, Frame, Location, Machine,
    MachineKind, NeedsInput, Pane, PaneRole, Parts, Rule, Runtime, Window,
};
use crate::casts::{COERCIONS, THREESOMES};
use crate::check::{Symbols, VarId};
use crate::runtime::{Log, Observer, Place, Value};
use crate::syntax::Language;

pub static KIND: MachineKind = MachineKind {
    name: "ecd",
    summary: "Siek's environment, control and dump machine",
    languages: &[Language::Grad],
    families: &[&COERCIONS, &THREESOMES],
    type_system: None,
    rules: step::ALL,
    opcodes: Opcode::VARIANTS,
    code_title: "Control",
    panes: &[
        Pane {
            title: "Environment",
            role: PaneRole::Environment,
        },
        Pane {
            title: "Dump",
            role: PaneRole::Dump,
        },
    ],
    spell: view::spell,
    compile: compile::compile,
    load,
};

#[derive(Clone)]
struct Ecd {
    code: Rc<Code>,
    runtime: Runtime,
    state: State,
    /// Lent to each [`Stepper`], so that a step need not allocate.
    operand_buffer: Vec<Value>,
}

fn load(
    assembly: Rc<Assembly>,
    _: &Symbols,
    mut runtime: Runtime,
) -> Result<Box<dyn Machine>, BadCode> {
    let code = Code::load(assembly, &mut runtime)?;
    Ok(Box::new(Ecd {
        code: Rc::new(code),
        runtime,
        state: State::initial(),
        operand_buffer: Vec::new(),
    }))
}

impl Ecd {
    fn step_with(&mut self, observer: &mut impl Observer) -> Result<&'static Rule, NeedsInput> {
        let mut stepper = Stepper {
            code: &self.code,
            runtime: &mut self.runtime,
            state: &mut self.state,
            operand_buffer: &mut self.operand_buffer,
            observer,
        };
        let transition = stepper.step();

        let rule =
            self.runtime
                .conclude(transition, [&step::BLAME, &step::ERROR], self.depths())?;
        self.runtime.finish_step(&mut self.state, observer);
        Ok(rule)
    }
}

impl Machine for Ecd {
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

    fn tidy(&mut self) {
        self.runtime.tidy(&mut self.state);
    }

    fn location(&self) -> Location {
        view::location(&self.code, &self.state)
    }

    fn depths(&self) -> Depths {
        self.state.dump.depths(0)
    }

    fn bytes(&self) -> usize {
        self.state.bytes()
    }

    fn window(&self, pane: usize, frame: Frame, rows: Range<usize>) -> Window {
        match KIND.panes[pane].role {
            PaneRole::Dump => view::dump_window(&self.state, rows),
            _ => view::environment_window(&self.state, &self.runtime.heap, frame, rows),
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
        Activation::running(self.state.pc, self.state.calls.depth())
    }

    /// A return binds its result at once.
    fn returned_value(&self) -> Option<Value> {
        self.state.environment.newest(&self.runtime.heap)
    }

    fn operands(&self) -> Vec<(Value, Place)> {
        let places = (0..).map(Place::slot);
        self.operand_buffer.iter().copied().zip(places).collect()
    }

    fn pending(&self) -> Vec<Content> {
        view::pending(&self.state)
    }
}
