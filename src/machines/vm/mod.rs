//! `vm`: the machine of figure 1 in Castagna, Duboc, Lanvin and Siek's "A space-efficient
//! call-by-value virtual machine for gradual set-theoretic types".

mod code;
mod compile;
mod jit;
mod probe;
mod rules;
mod state;
mod step;
mod view;

use std::ops::Range;
use std::rc::Rc;

use self::code::{Code, Instr};
use self::jit::Jit;
pub use self::probe::Probe;
use self::state::State;
use self::step::Stepper;
use super::runtime::Roots;
use super::{
    Assembly, BadCode, Content, Depths, Ending, Frame, Location, Machine, MachineKind, NeedsInput,
    Pane, PaneRole, Rule, Runtime, Stops, Window,
};
use crate::casts::{COERCIONS, ERASED, SET_THEORETIC, THREESOMES, UNIONS};
use crate::check::{Symbols, VarId};
use crate::runtime::{Log, Observer, Value};
use crate::syntax::Language;

pub static KIND: MachineKind = MachineKind {
    name: "vm",
    summary: "the stack machine of Castagna, Duboc, Lanvin and Siek",
    languages: &Language::ALL,
    families: &[&SET_THEORETIC, &COERCIONS, &THREESOMES, &UNIONS, &ERASED],
    type_system: None,
    rules: rules::ALL,
    opcodes: code::OPCODES,
    terminators: &["tap", "tca", "ret", "jump", "next", "halt"],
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

struct Vm {
    code: Rc<Code>,
    runtime: Runtime,
    state: State,
    jit: Jit,
}

impl Clone for Vm {
    fn clone(&self) -> Self {
        Vm {
            code: self.code.clone(),
            runtime: self.runtime.clone(),
            state: self.state.clone(),
            jit: Jit::default(),
        }
    }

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
    let state = State::new(
        vec![Value::UNSET; code.globals.len()],
        &[],
        super::Address(0),
    );
    Ok(Box::new(Vm {
        code: Rc::new(code),
        runtime,
        state,
        jit: Jit::default(),
    }))
}

impl Vm {
    fn step_with(&mut self, observer: &mut impl Observer) -> Result<&'static Rule, NeedsInput> {
        let watch = self.jit.watch(&self.code, &self.runtime, &self.state);
        let rule = Stepper {
            code: &self.code,
            runtime: &mut self.runtime,
            state: &mut self.state,
            observer,
        }
        .step()?;
        if let Some(watch) = watch {
            self.jit
                .record(watch, rule, &self.code, &mut self.runtime, &self.state);
        }
        self.runtime.finish_step(&mut self.state, observer);
        self.notice_halt();
        Ok(rule)
    }

    /// Running out of code is a final state, not a step.
    fn notice_halt(&mut self) {
        if matches!(self.code.instrs[self.state.pc], Instr::Halt) && self.runtime.ending.is_none() {
            self.runtime.ending = Some(Ending::Value(self.state.top()));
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
        self.jit
            .run_compiled(until, stops, &self.code, &mut self.runtime, &mut self.state);
        self.notice_halt();
    }

    fn tidy(&mut self) {
        self.runtime.tidy(&mut self.state);
    }

    fn location(&self) -> Location {
        view::location(&self.code, &self.state)
    }

    fn depths(&self) -> Depths {
        let State {
            dump,
            waiting,
            folded,
            ..
        } = &self.state;
        let stack = self.state.operands(&self.code);
        Depths {
            calls: dump.len() - waiting,
            dump: dump.len(),
            unmerged_dump: dump.len() as u64 + folded,
            stack,
        }
    }

    fn bytes(&self) -> usize {
        self.state.bytes()
    }

    fn window(&self, pane: usize, frame: Frame, rows: Range<usize>) -> Window {
        match KIND.panes[pane].role {
            PaneRole::Environment => view::environment(self, frame, rows),
            PaneRole::Stack => view::stack(self, rows),
            _ => view::dump(&self.state, rows),
        }
    }

    fn scope(&self, frame: Frame) -> Vec<(VarId, Value)> {
        view::scope(self, frame)
    }

    fn globals(&self) -> &[Value] {
        &self.state.values[..self.code.globals.len()]
    }

    fn pending(&self) -> Vec<Content> {
        view::pending(&self.state)
    }
}
