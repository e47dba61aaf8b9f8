//! `vm`: the machine of figure 1 in Castagna, Duboc, Lanvin and Siek's "A space-efficient
//! call-by-value virtual machine for gradual set-theoretic types".

mod code;
mod compile;
mod paths;
mod probe;
mod rules;
mod state;
mod step;
mod view;

use std::ops::Range;
use std::rc::Rc;

use self::code::{Code, Instr};
use self::paths::Paths;
pub use self::probe::Probe;
use self::state::State;
use self::step::Stepper;
use super::core::Roots;
use super::{
    Assembly, BadCode, Content, Core, Depths, Ending, Frame, Kind, Location, Machine, NeedsInput,
    Pane, Role, Rule, Stops, Window,
};
use crate::casts::{COERCIONS, ERASED, SET_THEORETIC, THREESOMES, UNIONS};
use crate::check::{Symbols, VarId};
use crate::runtime::{Log, Observer, Value};
use crate::syntax::Language;

pub static KIND: Kind = Kind {
    name: "vm",
    summary: "the stack machine of Castagna, Duboc, Lanvin and Siek",
    languages: &Language::ALL,
    families: &[&SET_THEORETIC, &COERCIONS, &THREESOMES, &UNIONS, &ERASED],
    discipline: None,
    rules: rules::ALL,
    opcodes: code::OPCODES,
    terminators: &["tap", "tca", "ret", "jump", "next", "halt"],
    code_title: "Bytecode",
    panes: &[
        Pane {
            title: "Environment",
            role: Role::Environment,
        },
        Pane {
            title: "Stack",
            role: Role::Stack,
        },
        Pane {
            title: "Dump",
            role: Role::Dump,
        },
    ],
    spell: super::spaced,
    compile: |program| Ok(compile::program(program)),
    load,
};

struct Vm {
    code: Rc<Code>,
    core: Core,
    state: State,
    paths: Paths,
}

impl Clone for Vm {
    fn clone(&self) -> Self {
        Vm {
            code: self.code.clone(),
            core: self.core.clone(),
            state: self.state.clone(),
            paths: Paths::default(),
        }
    }

    fn clone_from(&mut self, other: &Self) {
        self.core.clone_from(&other.core);
        self.state.clone_from(&other.state);
    }
}

fn load(
    assembly: Rc<Assembly>,
    symbols: &Symbols,
    mut core: Core,
) -> Result<Box<dyn Machine>, BadCode> {
    let sites = core.sites.clone();
    let code = Code::load(assembly, symbols, &sites, &mut core)?;
    let state = State::new(
        vec![Value::UNSET; code.globals.len()],
        &[],
        super::Address(0),
    );
    Ok(Box::new(Vm {
        code: Rc::new(code),
        core,
        state,
        paths: Paths::default(),
    }))
}

impl Vm {
    fn step_with(&mut self, observer: &mut impl Observer) -> Result<&'static Rule, NeedsInput> {
        let watch = self.paths.watch(&self.code, &self.core, &self.state);
        let rule = Stepper {
            code: &self.code,
            core: &mut self.core,
            state: &mut self.state,
            observer,
        }
        .step()?;
        if let Some(watch) = watch {
            self.paths
                .record(watch, rule, &self.code, &mut self.core, &self.state);
        }
        self.core.finish_step(&mut self.state, observer);
        self.notice_halt();
        Ok(rule)
    }

    /// Running out of code is a final state, not a step.
    fn notice_halt(&mut self) {
        if matches!(self.code.instrs[self.state.pc], Instr::Halt) && self.core.ending.is_none() {
            self.core.ending = Some(Ending::Value(self.state.top()));
        }
    }
}

impl Machine for Vm {
    fn core(&self) -> &Core {
        &self.core
    }

    fn core_mut(&mut self) -> &mut Core {
        &mut self.core
    }

    fn step(&mut self, mut log: Log) -> Result<&'static Rule, NeedsInput> {
        if log.is_some() {
            self.step_with(&mut log)
        } else {
            self.step_with(&mut ())
        }
    }

    fn hurry(&mut self, until: u64, stops: &Stops) {
        self.paths
            .hurry(until, stops, &self.code, &mut self.core, &mut self.state);
        self.notice_halt();
    }

    fn tidy(&mut self) {
        self.core.tidy(&mut self.state);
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
            Role::Environment => view::environment(self, frame, rows),
            Role::Stack => view::stack(self, rows),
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
