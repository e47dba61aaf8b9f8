//! The term, as a table of nodes in the order in which they reduce.
//!
//! A node's operands are its subterms: constants, variables and functions as they are, and the
//! rest by address. Each routine ends with a `term` line that names its root.

use crate::check::{CastProgram, Condition, Function, TermId, TermKind};
use crate::machines::emitter::{Emitter, recursive_operands};
use crate::machines::{Assembly, Instruction, Operand, Routine};
use crate::source::Diagnostic;
use crate::support::deep;
use crate::syntax::Prim;

struct Compiler<'a> {
    program: &'a CastProgram,
    code: Emitter,
}

pub fn compile(program: &mut CastProgram) -> Result<Assembly, Diagnostic> {
    let mut compiler = Compiler {
        program,
        code: Emitter::new(Routine {
            span: program[program.root].span,
            ..Routine::default()
        }),
    };
    compiler.root(program.root);
    Ok(compiler.code.finish())
}

impl Compiler<'_> {
    fn root(&mut self, term: TermId) {
        let root = self.subterm(term);
        self.code.emit("term", vec![root], self.program[term].span);
    }

    fn function(&mut self, function: &Function, term: TermId) -> Operand {
        let routine = self
            .code
            .open(Routine::of_function(function, self.program[term].span));
        self.root(function.body);
        self.code.close();
        routine
    }

    fn subterm(&mut self, term: TermId) -> Operand {
        deep(|| {
            let program = self.program;
            let children = program[term].kind.children();
            // The opcode, how many subterms are reduced first, and what else the node holds.
            let (opcode, strict, extra) = match &program[term].kind {
                TermKind::Literal(literal) => return Operand::Literal(literal.clone()),
                &TermKind::Variable(variable) => return Operand::Name(variable),
                TermKind::Function(function) => return self.function(function, term),
                TermKind::LetRec(bindings, body) => {
                    let operands = recursive_operands(program, bindings, |function, term| {
                        self.function(function, term)
                    });
                    return self.node("rec", operands, term, &[*body]);
                }
                TermKind::Call(..) => ("app", 2, None),
                TermKind::Prim(prim, operands) => (prim.name(), operands.len(), None),
                TermKind::Tuple(_) => ("pair", 2, None),
                &TermKind::Project(_, side) => (if side == 0 { "fst" } else { "snd" }, 1, None),
                &TermKind::Let(variable, ..) => ("let", 1, Some(Operand::Binds(variable))),
                TermKind::If {
                    test: Condition::True,
                    ..
                } => ("if", 1, None),
                TermKind::If {
                    test: Condition::Zero,
                    ..
                } => ("ifz", 1, None),
                &TermKind::If {
                    test: Condition::Is(ty),
                    ..
                } => ("ifis", 1, Some(Operand::Type(ty))),
                TermKind::Sequence(..) => ("seq", 1, None),
                &TermKind::Cast(_, site) => ("cast", 1, Some(Operand::Site(site))),
                TermKind::Repeat(_) => unreachable!("only Grift has loops"),
            };
            let operands = children[..strict]
                .iter()
                .map(|&child| self.subterm(child))
                .chain(extra)
                .collect();
            self.node(opcode, operands, term, &children[strict..])
        })
    }

    /// Emits a node, and after it the subterms that it reduces to.
    fn node(
        &mut self,
        opcode: &'static str,
        operands: Vec<Operand>,
        term: TermId,
        later: &[TermId],
    ) -> Operand {
        let span = match self.program[term].kind {
            TermKind::Let(variable, ..) => self.program.symbols.variables[variable].span,
            TermKind::LetRec(ref bindings, _) => self.program.symbols.variables[bindings[0].0].span,
            TermKind::If { subject: first, .. } | TermKind::Sequence(first, _) => {
                self.program[first].span
            }
            _ => self.program[term].span,
        };
        let node = self.code.emit(opcode, operands, span);
        for &child in later {
            let child = self.subterm(child);
            self.code.add_operand(node, child);
        }
        Operand::Target(node)
    }
}

/// How many of a node's first operands are reduced before it is. `None` if it is ill formed.
pub fn strict_operands(line: &Instruction) -> Option<usize> {
    use Operand::{Binds, Site, Type};
    let is_term = |operand: &Operand| operand.is_atom() || matches!(operand, Operand::Target(_));
    let (strict, terms) = match (line.opcode, &line.operands[..]) {
        ("rec", [bindings @ .., body]) => {
            return (line.recursive_bindings().count() * 2 == bindings.len() && is_term(body))
                .then_some(0);
        }
        ("term", [_]) => (0, 1),
        ("app" | "pair", [_, _]) => (2, 2),
        ("fst" | "snd", [_]) | ("cast", [_, Site(_)]) => (1, 1),
        ("seq", [_, _]) | ("let", [_, Binds(_), _]) => (1, 2),
        ("if" | "ifz", [_, _, _]) | ("ifis", [_, Type(_), _, _]) => (1, 3),
        (name, operands) => Prim::named(name)
            .map(Prim::arity)
            .filter(|&arity| arity == operands.len())
            .map(|arity| (arity, arity))?,
    };
    (line
        .operands
        .iter()
        .filter(|operand| is_term(operand))
        .count()
        == terms)
        .then_some(strict)
}
