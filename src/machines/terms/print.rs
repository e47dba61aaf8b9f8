//! Prints the term that a state stands for: the focus, plugged into the evaluation context around
//! it, with values in the place of variables. The next redex is marked `⟦ ⟧`, and what is far from
//! it is folded to `…`.
//!
//! The result is a [`Phrase`], in which values and casts stay data for the debugger to describe.

use std::cell::Cell;

use super::code::{Code, Instr, Opcode, Subterm, Test};
use super::state::{Focus, Node, Redex, Reduction, State};
use crate::machines::environment::{Atom, Environment};
use crate::machines::runtime::Operation;
use crate::machines::{Address, Content, Operand, Row, Runtime};
use crate::runtime::{Place, Value};
use crate::support::grouped;
use crate::syntax::Prim;

/// How much of a term is printed.
#[derive(Clone, Copy)]
pub struct Extent {
    /// How many entries of the context, from the focus outwards.
    context_entries: usize,
    /// How many levels of nodes under a node that is next to the focus.
    depth: usize,
    /// How many nodes of the code in all.
    nodes: usize,
}

impl Extent {
    /// The whole of any term that fits on a screen.
    pub const WHOLE: Extent = Extent {
        context_entries: 48,
        depth: 32,
        nodes: 300,
    };
    /// Enough for a sentence. The digests of traces depend on these numbers.
    pub const NEAR_FOCUS: Extent = Extent {
        context_entries: 12,
        depth: 3,
        nodes: usize::MAX,
    };
}

/// How many of the names that a `let rec` binds are printed.
const MAX_RECURSIVE_NAMES: usize = 12;

type Phrase = Vec<Content>;

fn text(text: &str) -> Phrase {
    vec![Content::Text(text.to_owned())]
}

/// A printed term.
struct Printed {
    phrase: Phrase,
    /// Whether it needs parentheses to be an operand.
    is_compound: bool,
}

impl Printed {
    fn simple(phrase: Phrase) -> Printed {
        Printed {
            phrase,
            is_compound: false,
        }
    }

    fn compound(parts: impl IntoIterator<Item = Phrase>) -> Printed {
        Printed {
            phrase: parts.into_iter().flatten().collect(),
            is_compound: true,
        }
    }

    fn folded() -> Printed {
        Printed::simple(text("…"))
    }

    fn value(value: Value) -> Printed {
        Printed {
            phrase: vec![Content::Value(value)],
            is_compound: value.keeps_casts() || value.cast().is_some(),
        }
    }

    /// The term, in parentheses if it needs them.
    fn into_operand(self) -> Phrase {
        if self.is_compound {
            [text("("), self.phrase, text(")")].concat()
        } else {
            self.phrase
        }
    }

    /// `term⟨cast⟩`. A cast in a term does not say how many were merged into it.
    fn under_cast(self, cast: Value) -> Printed {
        let mut phrase = self.into_operand();
        phrase.push(Content::Value(Value::operand(cast.cast(), 1)));
        Printed::simple(phrase)
    }

    fn marked_as_redex(self) -> Printed {
        Printed {
            phrase: [text("⟦"), self.phrase, text("⟧")].concat(),
            is_compound: self.is_compound,
        }
    }
}

/// The parts of a machine, borrowed for printing.
///
/// Each `depth` below is how many more levels of nodes are printed before folding.
pub struct Printer<'a> {
    pub code: &'a Code,
    pub runtime: &'a Runtime,
    pub state: &'a State,
    extent: Extent,
    nodes_printed: Cell<usize>,
}

impl<'a> Printer<'a> {
    pub fn new(code: &'a Code, runtime: &'a Runtime, state: &'a State, extent: Extent) -> Self {
        Printer {
            code,
            runtime,
            state,
            extent,
            nodes_printed: Cell::new(0),
        }
    }

    /// The Term pane: the whole term, a blank row, and what the last step gave.
    pub fn rows(&self) -> Vec<Row> {
        let row = |phrase| Row::of(Content::Phrase(phrase), Some(Place::Code));

        let mut rows = vec![row(self.whole_term()), row(text(""))];
        if let Some(reduction) = &self.state.last_reduction {
            let heading = Content::Text(format!("{} gave  ", reduction.rule.name));
            rows.push(row(vec![heading, self.reduct(reduction)]));
        }
        rows
    }

    pub fn term_in_focus(&self) -> Content {
        Content::Phrase(self.focus(&self.state.focus).phrase)
    }

    /// What a step gave.
    pub fn reduct(&self, reduction: &Reduction) -> Content {
        self.nodes_printed.set(0);
        let mut result = match &reduction.result {
            // The values of its operands may have been dropped since.
            Focus::Ready(_) => Printed::folded(),
            focus => self.focus(focus),
        };
        if let Some(cast) = reduction.merged_cast {
            result = result.under_cast(cast);
        }
        Content::Phrase(result.phrase)
    }

    /// Prints the focus, and wraps the nearest entries of the context around it one by one.
    fn whole_term(&self) -> Phrase {
        let state = self.state;
        let casts_in_redex = state
            .redex(self.runtime.casts.merging)
            .map(|redex| match redex {
                Redex::Node(_) => 0,
                Redex::CastValue { .. } => 1,
                Redex::AdjacentCasts { .. } => 2,
            });
        let mark_if_redex = |term: Printed, entries_wrapped: usize| {
            if casts_in_redex == Some(entries_wrapped) {
                term.marked_as_redex()
            } else {
                term
            }
        };

        // The values that belong to the nodes not yet printed.
        let mut operands = match state.focus {
            Focus::Ready(node) => &state.operands[..node.first_operand],
            _ => state.operands.as_slice(),
        };
        let mut term = mark_if_redex(self.focus(&state.focus), 0);

        let shown = state.context.depth().min(self.extent.context_entries);
        for distance in 0..shown {
            if let Some((cast, _)) = state.context.cast_at(distance) {
                term = term.under_cast(cast);
            } else if let Some(node) = state.enclosing_node(distance) {
                let (outer, own) = operands.split_at(node.first_operand);
                operands = outer;
                let depth = self.extent.depth.saturating_sub(distance / 2);
                term = self.plug(node, own, term, depth);
            }
            term = mark_if_redex(term, distance + 1);
        }

        let hidden = state.context.depth() - shown;
        if hidden == 0 {
            return term.phrase;
        }
        let note = format!(" … within {} more", grouped(hidden as u64));
        [text("… "), term.into_operand(), text(&note)].concat()
    }

    /// A node of the context, whose strict operands so far are `values` and then `hole`.
    fn plug(&self, node: Node, values: &[Value], hole: Printed, depth: usize) -> Printed {
        let mut given = print_values(values);
        given.push(hole);
        self.node(node.address, node.environment, given, depth)
    }

    fn focus(&self, focus: &Focus) -> Printed {
        match focus {
            Focus::Value(value) => Printed::value(*value),
            Focus::Subterm {
                subterm,
                environment,
                ..
            } => self.subterm(*subterm, *environment, self.extent.depth + 1),
            Focus::Ready(node) => {
                let given = print_values(&self.state.operands[node.first_operand..]);
                self.node(node.address, node.environment, given, self.extent.depth)
            }
        }
    }

    fn subterm(&self, subterm: Subterm, environment: Environment, depth: usize) -> Printed {
        match subterm {
            Subterm::Atom(atom) => self.atom(&self.code.atoms[atom], environment),
            Subterm::Node(_) if depth == 0 || self.nodes_printed.get() >= self.extent.nodes => {
                Printed::folded()
            }
            Subterm::Node(address) => {
                self.nodes_printed.set(self.nodes_printed.get() + 1);
                self.node(address, environment, Vec::new(), depth - 1)
            }
        }
    }

    /// A variable whose binder has not been reduced yet is printed as its name.
    fn atom(&self, atom: &Atom, environment: Environment) -> Printed {
        if let Atom::Variable(variable) = atom
            && let Some(binding) = environment.find(*variable, self.runtime)
        {
            return Printed::value(binding.value);
        }
        Printed {
            phrase: vec![Content::Operand(atom.to_operand())],
            is_compound: matches!(atom, Atom::Function(_)),
        }
    }

    /// The node at `address`. Its first strict operands have been reduced to those in `given`,
    /// and the others are printed from the code.
    fn node(
        &self,
        address: Address,
        environment: Environment,
        given: Vec<Printed>,
        depth: usize,
    ) -> Printed {
        let print = |subterm: &Subterm| self.subterm(*subterm, environment, depth);
        let instr = &self.code.instrs[address];

        let mut strict = given;
        for operand in &instr.strict_operands()[strict.len()..] {
            strict.push(print(operand));
        }

        match instr {
            Instr::Apply(_) => infix(strict, " "),
            Instr::Operation { operation, .. } => print_operation(*operation, strict),
            Instr::Cast { cast, .. } => strict.remove(0).under_cast(*cast),
            Instr::Let { variable, body, .. } => Printed::compound([
                text("let "),
                vec![Content::Operand(Operand::Binds(*variable))],
                text(" = "),
                strict.remove(0).phrase,
                text(" in "),
                print(body).phrase,
            ]),
            Instr::Rec { functions, body } => {
                let mut names = Vec::new();
                for function in functions.iter().take(MAX_RECURSIVE_NAMES) {
                    names.push(Content::Variable(function.variable));
                    names.extend(text(" "));
                }
                Printed::compound([text("let rec "), names, text("= … in "), print(body).phrase])
            }
            Instr::Sequence { rest, .. } => {
                Printed::compound([strict.remove(0).phrase, text("; "), print(rest).phrase])
            }
            Instr::If {
                test,
                then,
                otherwise,
                ..
            } => Printed::compound([
                text("if "),
                strict.remove(0).phrase,
                print_test(*test),
                text(" then "),
                print(then).phrase,
                text(" else "),
                print(otherwise).phrase,
            ]),
            Instr::Root { body } => print(body),
        }
    }
}

fn print_values(values: &[Value]) -> Vec<Printed> {
    values.iter().copied().map(Printed::value).collect()
}

/// What follows the subject of a conditional.
fn print_test(test: Test) -> Phrase {
    match test {
        Test::True | Test::Zero => Vec::new(),
        Test::Is { ty, .. } => vec![
            Content::Text(" is ".to_owned()),
            Content::Operand(Operand::Type(ty)),
        ],
    }
}

fn print_operation(operation: Operation, mut operands: Vec<Printed>) -> Printed {
    match operation {
        Operation::Prim(prim) => match infix_symbol(prim) {
            Some(symbol) => infix(operands, &format!(" {symbol} ")),
            None => prefix(prim.name(), operands),
        },
        Operation::Pair => {
            let first = operands.remove(0).phrase;
            let second = operands.remove(0).phrase;
            Printed::simple([text("("), first, text(", "), second, text(")")].concat())
        }
        Operation::First => prefix(Opcode::Fst.into(), operands),
        Operation::Second => prefix(Opcode::Snd.into(), operands),
    }
}

/// Two operands with `separator` between them.
fn infix(mut operands: Vec<Printed>, separator: &str) -> Printed {
    let left = operands.remove(0).into_operand();
    let right = operands.remove(0).into_operand();
    Printed::compound([left, text(separator), right])
}

/// `name a b …`
fn prefix(name: &str, operands: Vec<Printed>) -> Printed {
    let mut parts = vec![text(name)];
    for operand in operands {
        parts.push(text(" "));
        parts.push(operand.into_operand());
    }
    Printed::compound(parts)
}

/// How the source writes a primitive that stands between its two operands.
fn infix_symbol(prim: Prim) -> Option<&'static str> {
    let symbol = match prim {
        Prim::Add => "+",
        Prim::Sub => "-",
        Prim::Mul => "*",
        Prim::Div | Prim::EuclideanDiv => "/",
        Prim::Mod | Prim::EuclideanMod => "mod",
        Prim::FloatAdd => "+.",
        Prim::FloatSub => "-.",
        Prim::FloatMul => "*.",
        Prim::FloatDiv => "/.",
        Prim::Less => "<",
        Prim::LessOrEqual => "<=",
        Prim::Greater => ">",
        Prim::GreaterOrEqual => ">=",
        Prim::Equal | Prim::Differ => "=",
        Prim::NotEqual => "<>",
        Prim::Concat => "^",
        Prim::Assign => ":=",
        _ => return None,
    };
    Some(symbol)
}
