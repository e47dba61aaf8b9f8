//! `ecd`: the space-efficient ECD machine of Siek's "Interpretations of the Gradually-Typed Lambda
//! Calculus", parts 2 to 5, over A-normal form and with part 4's hybrid closures.

mod compile;
mod step;

use std::ops::Range;
use std::rc::Rc;

use super::dump::Dump;
use super::environment::Environment;
use super::runtime::Roots;
use super::{
    Address, Assembly, BadCode, CallKind, Content, Depths, Frame, Instruction, Location, Machine,
    MachineKind, NeedsInput, Operand, Pane, PaneRole, Row, Rule, Runtime, Window,
};
use crate::casts::{COERCIONS, THREESOMES};
use crate::check::{Symbols, VarId};
use crate::runtime::{Log, RoutineId, Value};
use crate::support::{Id, Table};
use crate::syntax::{Language, Prim};

pub static KIND: MachineKind = MachineKind {
    name: "ecd",
    summary: "Siek's environment, control and dump machine",
    languages: &[Language::Grad],
    families: &[&COERCIONS, &THREESOMES],
    type_system: None,
    rules: step::ALL,
    opcodes: &[
        "call", "tap", "tca", "return", "cast", "let", "rec", "if", "jump", "pair", "fst", "snd",
    ],
    terminators: &["tap", "tca", "return", "jump"],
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
    spell: compile::spell,
    compile: compile::compile,
    load,
};

/// `(x, s, ρ)`.
#[derive(Clone, Copy)]
struct Caller {
    variable: VarId,
    call: Address,
    environment: Environment,
}

/// The statement that runs next.
#[derive(Clone, Copy)]
enum Mode {
    /// The one at the address.
    Statement,
    /// The code of every cast closure, `x2 = x1 : dom(c); return f(x2) : cod(c)`. It has no
    /// `domain` once that is applied.
    Wrapper {
        callee: Value,
        argument: Value,
        domain: Option<Value>,
        codomain: Value,
    },
    /// A return that has more casts to go through.
    Returning(Value),
}

#[derive(Clone)]
struct State {
    pc: Address,
    mode: Mode,
    environment: Environment,
    dump: Dump<Caller>,
}

#[derive(Clone)]
struct Ecd {
    assembly: Rc<Assembly>,
    /// Each statement's cast, where it has one.
    casts: Rc<Table<Address, Value>>,
    runtime: Runtime,
    state: State,
}

fn is_well_formed(line: &Instruction) -> bool {
    let atoms = |operands: &[Operand], count: usize| {
        operands.len() == count && operands.iter().all(Operand::is_atom)
    };
    match (line.opcode, &line.operands[..]) {
        ("tap", operands) => atoms(operands, 2),
        ("tca", operands) => {
            operands.len() > 2
                && atoms(&operands[..2], 2)
                && line.sites().count() == operands.len() - 2
        }
        ("return", operands) => atoms(operands, 1),
        ("if", [subject, Operand::Target(_)])
        | ("cast", [Operand::Binds(_), subject, Operand::Site(_)]) => subject.is_atom(),
        ("jump", [Operand::Target(_)]) => true,
        ("rec", operands) => line.recursive_bindings().count() * 2 == operands.len(),
        ("call" | "pair", [Operand::Binds(_), operands @ ..]) => atoms(operands, 2),
        ("let" | "fst" | "snd", [Operand::Binds(_), operands @ ..]) => atoms(operands, 1),
        (name, [Operand::Binds(_), operands @ ..]) => {
            Prim::named(name).is_some_and(|prim| atoms(operands, prim.arity()))
        }
        _ => false,
    }
}

fn load(
    assembly: Rc<Assembly>,
    _: &Symbols,
    mut runtime: Runtime,
) -> Result<Box<dyn Machine>, BadCode> {
    assembly.check_unary_functions()?;
    if let Some((address, line)) = assembly
        .instructions
        .iter()
        .find(|(_, line)| !is_well_formed(line))
    {
        return BadCode::at(
            address,
            format!("`{}` does not take these operands", line.opcode),
        );
    }
    let mut lasts = (0..assembly.routines.len())
        .map(|routine| Address::at(assembly.addresses(RoutineId::at(routine)).end - 1));
    if let Some(last) = lasts.find(|&last| {
        !KIND
            .terminators
            .contains(&assembly.instructions[last].opcode)
    }) {
        return BadCode::at(last, "the routine runs off its end");
    }
    let casts = Rc::new(runtime.casts_of_instructions(&assembly));
    let state = State {
        pc: Address(0),
        mode: Mode::Statement,
        environment: Environment::EMPTY,
        dump: Dump::default(),
    };
    Ok(Box::new(Ecd {
        assembly,
        casts,
        runtime,
        state,
    }))
}

impl Roots for State {
    fn visit(&mut self, mut visitor: impl FnMut(&mut Value)) {
        visitor(&mut self.environment.0);
        self.dump
            .visit(|caller| &mut caller.environment.0, &mut visitor);
        match &mut self.mode {
            Mode::Statement => {}
            Mode::Wrapper {
                callee,
                argument,
                domain,
                codomain,
            } => [callee, argument, codomain]
                .into_iter()
                .chain(domain)
                .for_each(visitor),
            Mode::Returning(result) => visitor(result),
        }
    }

    fn bytes(&self) -> usize {
        self.dump.bytes()
    }
}

impl Ecd {
    fn environment(&self, frame: Frame) -> Environment {
        self.state
            .dump
            .selected(frame)
            .map_or(self.state.environment, |caller| caller.environment)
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
        let stepped = self.transition(&mut log);
        let rule = self
            .runtime
            .conclude(stepped, [&step::BLAME, &step::ERROR], self.depths())?;
        self.runtime.finish_step(&mut self.state, &mut log);
        Ok(rule)
    }

    fn tidy(&mut self) {
        self.runtime.tidy(&mut self.state);
    }

    fn location(&self) -> Location {
        let opcode = match self.state.mode {
            Mode::Statement => self.assembly.instructions[self.state.pc].opcode,
            Mode::Wrapper {
                domain: Some(_), ..
            } => "cast",
            Mode::Wrapper { .. } => "tca",
            Mode::Returning(_) => "return",
        };
        let call = if opcode == "call" {
            Some(CallKind::Nested)
        } else {
            matches!(opcode, "tap" | "tca").then_some(CallKind::Tail)
        };
        Location {
            address: self.state.pc,
            opcode,
            is_fresh: matches!(self.state.mode, Mode::Statement),
            call,
        }
    }

    fn depths(&self) -> Depths {
        self.state.dump.depths(0)
    }

    fn bytes(&self) -> usize {
        self.state.bytes()
    }

    fn window(&self, pane: usize, frame: Frame, rows: Range<usize>) -> Window {
        match (KIND.panes[pane].role, frame, self.state.mode) {
            (PaneRole::Dump, ..) => self.state.dump.window(rows, |index, caller| {
                Content::Phrase(vec![
                    Content::Variable(caller.variable),
                    Content::Text(" in ".to_owned()),
                    Content::Frame(Frame::Waiting(index), caller.call),
                ])
            }),
            (
                _,
                Frame::Current,
                Mode::Wrapper {
                    callee,
                    argument,
                    domain,
                    codomain,
                },
            ) => {
                let named = [
                    ("f", Some(callee), step::CALLEE),
                    (
                        if domain.is_some() { "x1" } else { "x2" },
                        Some(argument),
                        step::ARGUMENT,
                    ),
                    ("dom(c)", domain, step::DOMAIN),
                    ("cod(c)", Some(codomain), step::CODOMAIN),
                ];
                let all: Vec<_> = named
                    .into_iter()
                    .filter_map(|(name, value, place)| {
                        Some(Row {
                            index: name.to_owned(),
                            ..Row::of(Content::Value(value?), Some(place))
                        })
                    })
                    .collect();
                Window::over(all.len(), rows, |row| all[row].clone())
            }
            _ => self.environment(frame).window(&self.runtime.heap, rows),
        }
    }

    fn scope(&self, frame: Frame) -> Vec<(VarId, Value)> {
        self.environment(frame).scope(&self.runtime.heap)
    }

    fn pending(&self) -> Vec<Content> {
        let text = |text: &str| Content::Text(text.to_owned());
        match self.state.mode {
            Mode::Statement => Vec::new(),
            Mode::Wrapper { domain, .. } => domain
                .map(|_| text("x2 = x1 : dom(c)"))
                .into_iter()
                .chain([text("return f(x2) : cod(c)")])
                .collect(),
            Mode::Returning(result) => vec![Content::Phrase(vec![
                text("return "),
                Content::Value(result),
            ])],
        }
    }
}
