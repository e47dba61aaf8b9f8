//! `krivine` and `zinc`: the two typed machines of Choi and Ohori's "A Type Theory for
//! Krivine-Style Evaluation and Compilation".
//!
//! They share their types, their state and most instructions. The Krivine machine knows from the
//! types where each spine ends; ZINC finds out as it runs.

mod compile;
mod infer;
mod step;
#[cfg(test)]
mod tests;
mod typing;

use std::ops::Range;
use std::rc::Rc;

use self::typing::Typing;
use super::dump::Dump;
use super::environment::Environment;
use super::runtime::Roots;
use super::{
    Address, Assembly, BadCode, CallKind, Content, Depths, Frame, Location, Machine, MachineKind,
    NeedsInput, Operand, Pane, PaneRole, Row, Rule, Runtime, Window,
};
use crate::casts::ERASED;
use crate::check::{Symbols, TypeSystem, VarId};
use crate::runtime::{Log, Place, Value};
use crate::syntax::Language;

const TERMINATORS: &[&str] = &["Return", "TailInstall", "Jump"];
const SPINE_PANE: usize = 2;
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

pub static KRIVINE: MachineKind = MachineKind {
    name: "krivine",
    summary: "Choi and Ohori's Krivine machine, for simply typed programs",
    languages: &[Language::Grad],
    families: &[&ERASED],
    type_system: Some(TypeSystem::Simple),
    rules: step::KRIVINE_RULES,
    opcodes: &[
        "Acc",
        "Const",
        "Grab",
        "Push",
        "MkCls",
        "Install",
        "TailInstall",
        "Return",
        "Let",
        "Rec",
        "Pop",
        "If",
        "Jump",
        "Pair",
        "Fst",
        "Snd",
    ],
    terminators: TERMINATORS,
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
    opcodes: &[
        "Acc", "Const", "Grab", "Push", "Reduce", "Return", "Let", "Rec", "Pop", "If", "Pair",
        "Fst", "Snd",
    ],
    compile: |program| compile::compile(program, Variant::Zinc),
    load: |assembly, symbols, runtime| load(assembly, symbols, runtime, Variant::Zinc),
    ..KRIVINE
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Variant {
    Krivine,
    Zinc,
}

/// What every closure holds: its environment and its address.
fn captures() -> Vec<Operand> {
    vec![Operand::Environment, Operand::Code]
}

/// An entry of the dump. The stacks that it saves stay where they are, under the current ones.
#[derive(Clone, Copy)]
struct Saved {
    environment: Environment,
    call: Address,
    locals_base: usize,
    spine_base: usize,
}

/// `(E, S, L, C, D)`.
#[derive(Clone)]
struct State {
    environment: Environment,
    spine: Vec<Value>,
    /// Where the current spine starts. The Krivine machine has no such mark, and leaves it at 0.
    spine_base: usize,
    locals: Vec<Value>,
    locals_base: usize,
    pc: Address,
    dump: Dump<Saved>,
}

#[derive(Clone)]
struct Spines {
    variant: Variant,
    assembly: Rc<Assembly>,
    typing: Rc<Typing>,
    runtime: Runtime,
    state: State,
}

fn load(
    assembly: Rc<Assembly>,
    symbols: &Symbols,
    runtime: Runtime,
    variant: Variant,
) -> Result<Box<dyn Machine>, BadCode> {
    let typing = Rc::new(Typing::of(&assembly, symbols, variant)?);
    let state = State {
        environment: Environment::EMPTY,
        spine: Vec::new(),
        spine_base: 0,
        locals: Vec::new(),
        locals_base: 0,
        pc: Address(0),
        dump: Dump::default(),
    };
    Ok(Box::new(Spines {
        variant,
        assembly,
        typing,
        runtime,
        state,
    }))
}

impl Roots for State {
    fn visit(&mut self, mut visitor: impl FnMut(&mut Value)) {
        self.dump
            .visit(|saved| &mut saved.environment.0, &mut visitor);
        self.spine
            .iter_mut()
            .chain(&mut self.locals)
            .chain([&mut self.environment.0])
            .for_each(visitor);
    }

    fn bytes(&self) -> usize {
        self.dump.bytes() + (self.spine.len() + self.locals.len()) * size_of::<Value>()
    }
}

impl Spines {
    fn environment(&self, frame: Frame) -> Environment {
        self.state
            .dump
            .selected(frame)
            .map_or(self.state.environment, |saved| saved.environment)
    }
}

fn stack_window(
    stack: &[Value],
    base: usize,
    place_of: fn(usize) -> Place,
    rows: Range<usize>,
) -> Window {
    Window::over(stack.len() - base, rows, |row| {
        Row::of(
            Content::Value(stack[stack.len() - 1 - row]),
            Some(place_of(stack.len() - 1 - row)),
        )
    })
}

impl Machine for Spines {
    fn kind(&self) -> &'static MachineKind {
        match self.variant {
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
        let stepped = self.transition(&mut log);
        let rule = self
            .runtime
            .conclude(stepped, [&step::ERROR; 2], self.depths())?;
        self.runtime.finish_step(&mut self.state, &mut log);
        Ok(rule)
    }

    fn tidy(&mut self) {}

    fn location(&self) -> Location {
        let opcode = self.assembly.instructions[self.state.pc].opcode;
        let call = match opcode {
            "Install" | "Reduce" => Some(CallKind::Nested),
            "TailInstall" => Some(CallKind::Tail),
            "Return"
                if self.variant == Variant::Zinc
                    && self.state.spine.len() > self.state.spine_base =>
            {
                Some(CallKind::Tail)
            }
            _ => None,
        };
        Location {
            address: self.state.pc,
            opcode,
            is_fresh: true,
            call,
        }
    }

    fn depths(&self) -> Depths {
        self.state
            .dump
            .depths(self.state.locals.len() + self.state.spine.len())
    }

    fn bytes(&self) -> usize {
        self.state.bytes()
    }

    fn window(&self, pane: usize, frame: Frame, rows: Range<usize>) -> Window {
        let state = &self.state;
        match PANES[pane].role {
            PaneRole::Stack if pane == SPINE_PANE => {
                stack_window(&state.spine, state.spine_base, step::spine_place, rows)
            }
            PaneRole::Stack => {
                stack_window(&state.locals, state.locals_base, step::local_place, rows)
            }
            PaneRole::Dump => state.dump.window(rows, |index, saved| {
                Content::Frame(Frame::Waiting(index), saved.call)
            }),
            _ => self.environment(frame).window(&self.runtime.heap, rows),
        }
    }

    fn scope(&self, frame: Frame) -> Vec<(VarId, Value)> {
        self.environment(frame).scope(&self.runtime.heap)
    }

    fn typing(&self, address: Address) -> Option<String> {
        self.typing.show(address)
    }
}
