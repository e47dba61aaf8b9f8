//! Lays a term out as a table of nodes, in the order in which they reduce.
//!
//! A node's operands are its subterms: an atom (a constant, a variable or a `λ`) as it is, and any
//! other by its address. Those that become values first come before the node, and those that it
//! reduces to come after it. Each routine ends with a `term` instruction that names its body.
//!
//! ```text
//! if n < 2 then n else n - 1      0  lt    n 2
//!                                 1  if    *0 n *2
//!                                 2  sub   n 1
//!                                 3  term  *1
//! ```

use super::code::{Opcode, start_of_cast_operand};
use crate::check::{CastProgram, Condition, Function, TermId, TermKind};
use crate::machines::assembly::Mnemonic;
use crate::machines::emitter::{Emitter, recursive_operands};
use crate::machines::origins::{CodePoint, Purpose, TermUse, evaluates};
use crate::machines::{Address, Assembly, Operand, Routine};
use crate::source::{Diagnostic, Span};
use crate::support::deep;

#[expect(clippy::unnecessary_wraps, reason = "other machines' compilers fail")]
pub fn compile(program: &mut CastProgram) -> Result<Assembly, Diagnostic> {
    let main = Routine {
        span: program[program.root].span,
        ..Routine::default()
    };
    let mut compiler = Compiler {
        program,
        emitter: Emitter::new(main),
    };
    compiler.body(program.root);
    Ok(compiler.emitter.finish())
}

struct Compiler<'a> {
    program: &'a CastProgram,
    emitter: Emitter<Opcode>,
}

impl Compiler<'_> {
    /// Emits the whole of a routine, whose body is `term`.
    fn body(&mut self, term: TermId) {
        let body = self.subterm(term);
        let span = self.program[term].span;
        let root = self
            .emitter
            .emit(Opcode::Root, vec![body.clone()], span, awaits(term));
        self.note_result(root, 0, term, &body);
    }

    /// Compiles `function`, which is the term `term`, to a routine of its own.
    fn function(&mut self, function: &Function, term: TermId) -> Operand {
        let header = Routine::of_function(function, self.program[term].span);
        let routine = self.emitter.begin_routine(header);
        self.body(function.body);
        self.emitter.end_routine();
        Operand::Routine(routine)
    }

    /// Emits the nodes of `term`, and gives the operand that stands for it.
    fn subterm(&mut self, term: TermId) -> Operand {
        deep(|| match &self.program[term].kind {
            TermKind::Literal(literal) => Operand::Literal(literal.clone()),
            TermKind::Variable(variable) => Operand::Name(*variable),
            TermKind::Function(function) => self.function(function, term),
            _ => Operand::Target(self.node(term)),
        })
    }

    /// A subterm whose value its node needs. A cast on an atom may fail before any node has run, so
    /// it gets a point at which a line or a function's body can be entered.
    fn strict_operand(&mut self, term: TermId) -> Operand {
        let operand = self.subterm(term);
        if let Operand::Target(outermost) = operand
            && let Some((atom, _)) = self.atom_under_casts(term)
        {
            self.emitter
                .note(start_of_cast_operand(outermost), evaluates(atom));
        }
        operand
    }

    /// The atom that `term` is, if it is one, and the number of casts around it.
    fn atom_under_casts(&self, mut term: TermId) -> Option<(TermId, u32)> {
        let mut casts = 0;
        while let TermKind::Cast(inner, _) = self.program[term].kind {
            term = inner;
            casts += 1;
        }
        let is_atom = matches!(
            self.program[term].kind,
            TermKind::Literal(_) | TermKind::Variable(_) | TermKind::Function(_)
        );
        is_atom.then_some((term, casts))
    }

    /// Emits the nodes of a term that is not an atom, and gives the address of its own. One arm
    /// for each form.
    fn node(&mut self, term: TermId) -> Address {
        let program = self.program;
        let span = program[term].span;

        match &program[term].kind {
            TermKind::Call(callee, arguments) => {
                self.strict_node(Opcode::App, &[*callee, arguments[0]], term)
            }
            TermKind::Prim(prim, operands) => {
                self.strict_node(Mnemonic::Prim(*prim), operands, term)
            }
            TermKind::Tuple(parts) => self.strict_node(Opcode::Pair, parts, term),
            &TermKind::Project(pair, 0) => self.strict_node(Opcode::Fst, &[pair], term),
            &TermKind::Project(pair, _) => self.strict_node(Opcode::Snd, &[pair], term),
            &TermKind::Cast(subject, site) => {
                let operands = vec![self.subterm(subject), Operand::Site(site)];
                self.emitter
                    .emit(Opcode::Cast, operands, span, awaits(term))
            }
            &TermKind::Let(variable, value, body) => {
                let operands = vec![self.strict_operand(value), Operand::Binds(variable)];
                let span = program.symbols.variables[variable].span;
                self.node_before(term, Opcode::Let, operands, span, &[body])
            }
            TermKind::LetRec(bindings, body) => {
                let operands = recursive_operands(program, bindings, |function, term| {
                    self.function(function, term)
                });
                let (first_variable, _) = bindings[0];
                let span = program.symbols.variables[first_variable].span;
                self.node_before(term, Opcode::Rec, operands, span, &[*body])
            }
            &TermKind::Sequence(first, rest) => {
                let operands = vec![self.strict_operand(first)];
                self.node_before(term, Opcode::Seq, operands, program[first].span, &[rest])
            }
            &TermKind::If {
                test,
                subject,
                then,
                otherwise,
            } => {
                let mut operands = vec![self.strict_operand(subject)];
                let opcode = match test {
                    Condition::True => Opcode::If,
                    Condition::Zero => Opcode::IfZero,
                    Condition::Is(ty) => {
                        operands.push(Operand::Type(ty));
                        Opcode::IfIs
                    }
                };
                self.node_before(
                    term,
                    opcode,
                    operands,
                    program[subject].span,
                    &[then, otherwise],
                )
            }
            TermKind::Literal(_) | TermKind::Variable(_) | TermKind::Function(_) => {
                unreachable!("an atom has no node")
            }
            TermKind::Repeat(_) => unreachable!("only Grift has loops"),
        }
    }

    /// Emits `subterms`, and then a node that needs the values of them all.
    fn strict_node(
        &mut self,
        mnemonic: impl Into<Mnemonic<Opcode>>,
        subterms: &[TermId],
        term: TermId,
    ) -> Address {
        let operands = subterms
            .iter()
            .map(|&operand| self.strict_operand(operand))
            .collect();
        let span = self.program[term].span;
        self.emitter.emit(mnemonic, operands, span, evaluates(term))
    }

    /// Emits a node, and then the subterms that it can reduce to, which become its last operands.
    fn node_before(
        &mut self,
        term: TermId,
        opcode: Opcode,
        operands: Vec<Operand>,
        span: Span,
        results: &[TermId],
    ) -> Address {
        let node = self.emitter.emit(opcode, operands, span, evaluates(term));
        for (index, &result) in (0..).zip(results) {
            let operand = self.subterm(result);
            self.note_result(node, index, result, &operand);
            self.emitter.add_operand(node, operand);
        }
        node
    }

    /// Gives a point to an atom that `parent` reduces to, since no node of its own has one. `operand`
    /// is what `result` was compiled to.
    fn note_result(&mut self, parent: Address, index: u32, result: TermId, operand: &Operand) {
        let Some((atom, casts)) = self.atom_under_casts(result) else {
            return;
        };
        let point = match operand {
            // The nodes of casts around an atom follow one another, innermost first.
            Operand::Target(outermost) => CodePoint {
                address: Address(outermost.0 + 1 - casts),
                operand: Some(0),
            },
            _ => CodePoint {
                address: parent,
                operand: Some(index),
            },
        };
        self.emitter.note(point, evaluates(atom));
    }
}

fn awaits(term: TermId) -> TermUse {
    TermUse::new(term, Purpose::Awaits)
}
