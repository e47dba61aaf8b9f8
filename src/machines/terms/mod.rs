//! `terms`: small-step reduction of the cast language, after figure 9 of the VM paper, with the
//! rule of Herman, Tomb and Flanagan that first merges adjacent casts around any term.
//!
//! The term is kept as its focus and its evaluation context, and substitutions are carried out
//! only when it is printed. One step is one reduction.

mod compile;
mod print;
mod step;

use std::ops::Range;
use std::rc::Rc;

use self::step::Redex;
use super::dump::Dump;
use super::environment::Environment;
use super::runtime::Roots;
use super::{
    Address, Assembly, BadCode, Content, Depths, Frame, Location, Machine, MachineKind, NeedsInput,
    Operand, Pane, PaneRole, Rule, Runtime, Window,
};
use crate::casts::{COERCIONS, ERASED, SET_THEORETIC, THREESOMES, UNIONS};
use crate::check::{Symbols, VarId};
use crate::runtime::{Log, RoutineId, TestId, Value};
use crate::support::{Id, Table};
use crate::syntax::Language;

pub static KIND: MachineKind = MachineKind {
    name: "terms",
    summary: "small-step reduction of the term itself",
    languages: &[Language::Gcl, Language::Grad],
    families: &[&SET_THEORETIC, &COERCIONS, &THREESOMES, &UNIONS, &ERASED],
    type_system: None,
    rules: step::ALL,
    opcodes: &[
        "app", "cast", "let", "rec", "seq", "if", "ifz", "ifis", "pair", "fst", "snd", "term",
    ],
    terminators: &[],
    code_title: "Nodes",
    panes: &[
        Pane {
            title: "Term",
            role: PaneRole::Text,
        },
        Pane {
            title: "Context",
            role: PaneRole::Dump,
        },
    ],
    spell: super::spaced,
    compile: compile::compile,
    load,
};

/// A node under a substitution. Its operands that are values start at `base`.
#[derive(Clone, Copy)]
struct Node {
    address: Address,
    environment: Environment,
    base: usize,
}

#[derive(Clone, Copy)]
enum Focus {
    /// An operand of a node, not yet looked into.
    Term {
        parent: Address,
        index: usize,
        environment: Environment,
    },
    /// A node that can be reduced.
    Ready(Node),
    Value(Value),
}

#[derive(Clone)]
struct State {
    focus: Focus,
    context: Dump<Node>,
    operands: Vec<Value>,
    /// The node that each cast of the context comes from.
    cast_sources: Vec<Address>,
    /// The last rule, what it gave, and the cast that it left around that.
    last: Option<(&'static Rule, Focus, Option<Value>)>,
    /// The node of the next redex, or of the last.
    at: Address,
}

#[derive(Clone)]
struct Terms {
    assembly: Rc<Assembly>,
    /// For each node, how many operands are reduced before it, its cast and its type test.
    strict: Rc<Table<Address, usize>>,
    casts: Rc<Table<Address, Value>>,
    tests: Rc<Table<Address, TestId>>,
    runtime: Runtime,
    state: State,
}

fn load(
    assembly: Rc<Assembly>,
    symbols: &Symbols,
    mut runtime: Runtime,
) -> Result<Box<dyn Machine>, BadCode> {
    assembly.check_unary_functions()?;
    let strict = assembly.instructions.iter().map(|(address, line)| {
        // Operands that come first in the table cannot lead round in a circle.
        let is_earlier =
            |operand: &Operand| !matches!(*operand, Operand::Target(target) if target >= address);
        let is_last = assembly.addresses(assembly.routine_at(address)).end == address.index() + 1;
        let is_placed = is_last == (line.opcode == "term")
            && line
                .targets()
                .all(|target| assembly.instructions[target].opcode != "term");
        let strict = compile::strict_operands(line)
            .filter(|&strict| is_placed && line.operands[..strict].iter().all(is_earlier));
        strict.map_or_else(|| BadCode::at(address, "this is no node of a term"), Ok)
    });
    let (strict, casts) = (
        Rc::new(strict.collect::<Result<_, _>>()?),
        Rc::new(runtime.casts_of_instructions(&assembly)),
    );
    let test = |line: &super::Instruction| {
        if let Some(&Operand::Type(ty)) = line.operands.get(1) {
            runtime.casts.load_test(&symbols.types, ty)
        } else {
            TestId(0)
        }
    };
    let tests = Rc::new(assembly.instructions.items().iter().map(test).collect());
    let root = Address::at(assembly.addresses(RoutineId(0)).end - 1);
    let focus = Focus::Term {
        parent: root,
        index: 0,
        environment: Environment::EMPTY,
    };
    let state = State {
        focus,
        context: Dump::default(),
        operands: Vec::new(),
        cast_sources: Vec::new(),
        last: None,
        at: root,
    };
    let mut terms = Terms {
        assembly,
        strict,
        casts,
        tests,
        runtime,
        state,
    };
    terms
        .refocus(&mut None)
        .or_else(|_| BadCode::at(root, "the term is not closed"))?;
    terms.locate();
    Ok(Box::new(terms))
}

impl Focus {
    fn held(&mut self) -> &mut Value {
        match self {
            Focus::Term { environment, .. } | Focus::Ready(Node { environment, .. }) => {
                &mut environment.0
            }
            Focus::Value(value) => value,
        }
    }
}

impl Roots for State {
    fn visit(&mut self, mut visitor: impl FnMut(&mut Value)) {
        self.context
            .visit(|node| &mut node.environment.0, &mut visitor);
        let last = self
            .last
            .iter_mut()
            .flat_map(|(_, focus, cast)| [focus.held()].into_iter().chain(cast));
        self.operands
            .iter_mut()
            .chain([self.focus.held()])
            .chain(last)
            .for_each(visitor);
    }

    fn bytes(&self) -> usize {
        self.context.bytes() + size_of_val(&self.operands[..]) + size_of_val(&self.cast_sources[..])
    }
}

impl Terms {
    fn locate(&mut self) {
        self.state.at = match self.redex() {
            Some(Redex::Node(node)) => node.address,
            _ => self
                .state
                .cast_sources
                .last()
                .copied()
                .unwrap_or(self.state.at),
        };
    }
}

impl Machine for Terms {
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
        let reduced = self.reduce(&mut log);
        let rule =
            self.runtime
                .conclude(reduced, [&step::CAST_FAIL, &step::ERROR], self.depths())?;
        self.locate();
        self.runtime.finish_step(&mut self.state, &mut log);
        Ok(rule)
    }

    fn tidy(&mut self) {
        self.runtime.tidy(&mut self.state);
    }

    fn location(&self) -> Location {
        let (own, is_node) = (
            self.assembly.instructions[self.state.at].opcode,
            matches!(self.redex(), Some(Redex::Node(_))),
        );
        let call = (is_node && own == "app").then_some(super::CallKind::Tail);
        Location {
            address: self.state.at,
            opcode: if is_node { own } else { "cast" },
            is_fresh: is_node || own == "cast",
            call,
        }
    }

    fn depths(&self) -> Depths {
        self.state.context.depths(self.state.operands.len())
    }

    fn bytes(&self) -> usize {
        self.state.bytes()
    }

    fn window(&self, pane: usize, _: Frame, rows: Range<usize>) -> Window {
        if KIND.panes[pane].role == PaneRole::Text {
            let all = self.term_rows();
            return Window::over(all.len(), rows, |row| all[row].clone());
        }
        self.state.context.window(rows, |index, node| {
            Content::Phrase(vec![
                Content::Text(format!(
                    "{} in ",
                    self.assembly.instructions[node.address].opcode
                )),
                Content::Frame(Frame::Waiting(index), node.address),
            ])
        })
    }

    fn scope(&self, frame: Frame) -> Vec<(VarId, Value)> {
        let context = &self.state.context;
        let innermost = || {
            (0..context.entries.len())
                .rev()
                .take(2)
                .find_map(|index| context.frame(index))
        };
        let environment = match (context.selected(frame), self.state.focus) {
            (Some(node), _) | (_, Focus::Ready(node)) => node.environment,
            (_, Focus::Term { environment, .. }) => environment,
            (_, Focus::Value(_)) => innermost().map_or(Environment::EMPTY, |node| node.environment),
        };
        environment.scope(&self.runtime.heap)
    }
}
