//! Compiles the cast language to statements in A-normal form, where every operand is an *atom*: a
//! constant, a variable or a `λ`. Any other subterm is first bound to a *temporary*, a new
//! variable named `%1`, `%2` and so on.
//!
//! A term is compiled in one of three ways, by where its value goes:
//!
//! ```text
//! atom(f x)        %1 = f(x)     and the operand is %1
//! define(y, f x)   y = f(x)
//! tail(f x)        return f(x)
//! ```

use super::code::Opcode;
use crate::check::{CastProgram, Function, SiteId, TermId, TermKind, VarId, Variable};
use crate::machines::assembly::Mnemonic;
use crate::machines::emitter::{Emitter, recursive_operands};
use crate::machines::origins::{EnclosingCast, TermUse, delivers, evaluates};
use crate::machines::{Address, Assembly, Operand, Routine};
use crate::source::{Diagnostic, Span};
use crate::support::{Id, Symbol, deep};

/// Compiles `program`, and adds the temporaries to its variables.
#[expect(clippy::unnecessary_wraps, reason = "other machines' compilers fail")]
pub fn compile(program: &mut CastProgram) -> Result<Assembly, Diagnostic> {
    let main = Routine {
        span: program[program.root].span,
        ..Routine::default()
    };
    let mut compiler = Compiler {
        program,
        emitter: Emitter::new(main),
        temporaries: Vec::new(),
    };
    compiler.tail(program.root, &mut Vec::new());

    let assembly = compiler.emitter.finish();
    for temporary in compiler.temporaries {
        program.symbols.variables.push(temporary);
    }
    Ok(assembly)
}

struct Compiler<'a> {
    program: &'a CastProgram,
    emitter: Emitter<Opcode>,
    /// Their ids follow those of the program's own variables.
    temporaries: Vec<Variable>,
}

impl Compiler<'_> {
    /// Emits the statements that `term` needs, and gives the atom that then has its value.
    fn atom(&mut self, term: TermId) -> Operand {
        match &self.program[term].kind {
            TermKind::Literal(literal) => Operand::Literal(literal.clone()),
            TermKind::Variable(variable) => Operand::Name(*variable),
            TermKind::Function(function) => self.function(function, term),
            _ => {
                let temporary = self.new_temporary(self.program[term].span);
                self.define(temporary, term);
                Operand::Name(temporary)
            }
        }
    }

    fn atoms(&mut self, terms: &[TermId]) -> Vec<Operand> {
        terms.iter().map(|&term| self.atom(term)).collect()
    }

    /// Emits statements, the last of which binds `variable` to the value of `term`.
    fn define(&mut self, variable: VarId, term: TermId) {
        deep(|| {
            let program = self.program;
            let term = self.emit_leading_bindings(term);

            match &program[term].kind {
                TermKind::Call(callee, arguments) => {
                    let atoms = self.atoms(&[*callee, arguments[0]]);
                    self.emit_binding(Opcode::Call, variable, atoms, term);
                }
                TermKind::Prim(prim, operands) => {
                    let atoms = self.atoms(operands);
                    self.emit_binding(Mnemonic::Prim(*prim), variable, atoms, term);
                }
                TermKind::Tuple(parts) => {
                    let atoms = self.atoms(parts);
                    self.emit_binding(Opcode::Pair, variable, atoms, term);
                }
                &TermKind::Project(pair, index) => {
                    let opcode = if index == 0 { Opcode::Fst } else { Opcode::Snd };
                    let pair = self.atom(pair);
                    self.emit_binding(opcode, variable, vec![pair], term);
                }
                &TermKind::Cast(subject, site) => {
                    let subject = self.atom(subject);
                    self.emit_cast(variable, subject, site, evaluates(term));
                }
                &TermKind::If {
                    subject,
                    then,
                    otherwise,
                    ..
                } => {
                    let to_otherwise = self.emit_branch(subject, term);
                    self.define(variable, then);
                    let to_end =
                        self.emitter
                            .emit(Opcode::Jump, vec![], program[then].span, delivers(then));
                    self.emitter.patch_jump(to_otherwise);
                    self.define(variable, otherwise);
                    self.emitter.patch_jump(to_end);
                }
                _ => {
                    let value = self.atom(term);
                    self.emit_binding(Opcode::Let, variable, vec![value], term);
                }
            }
        });
    }

    /// Emits statements that return the value of `term` through `casts`, the casts around it,
    /// outermost first. They move into the branches of a conditional, so that they hide no tail
    /// call.
    fn tail(&mut self, term: TermId, casts: &mut Vec<EnclosingCast>) {
        deep(|| {
            let program = self.program;
            let term = self.emit_leading_bindings(term);
            let span = program[term].span;

            match &program[term].kind {
                TermKind::Call(callee, arguments) => {
                    let opcode = if casts.is_empty() {
                        Opcode::TailCall
                    } else {
                        Opcode::CastTailCall
                    };
                    let mut operands = self.atoms(&[*callee, arguments[0]]);
                    operands.extend(casts.iter().rev().map(|cast| Operand::Site(cast.site)));
                    self.emitter.emit(opcode, operands, span, evaluates(term));
                }
                &TermKind::If {
                    subject,
                    then,
                    otherwise,
                    ..
                } => {
                    let to_otherwise = self.emit_branch(subject, term);
                    self.tail(then, casts);
                    self.emitter.patch_jump(to_otherwise);
                    self.tail(otherwise, casts);
                }
                &TermKind::Cast(subject, site) => {
                    casts.push(EnclosingCast { term, site });
                    self.tail(subject, casts);
                    casts.pop();
                }
                _ => {
                    let mut result = self.atom(term);
                    for cast in casts.iter().rev() {
                        let temporary = self.new_temporary(span);
                        self.emit_cast(temporary, result, cast.site, cast.applied_to(term));
                        result = Operand::Name(temporary);
                    }
                    self.emitter
                        .emit(Opcode::Return, vec![result], span, delivers(term));
                }
            }
        });
    }

    /// Compiles `function`, which is the term `term`, to a routine of its own.
    fn function(&mut self, function: &Function, term: TermId) -> Operand {
        let header = Routine::of_function(function, self.program[term].span);
        let routine = self.emitter.begin_routine(header);
        self.tail(function.body, &mut Vec::new());
        self.emitter.end_routine();
        Operand::Routine(routine)
    }

    /// Emits the `let`s, `let rec`s and sequenced terms that `term` starts with, and gives the
    /// body that follows them.
    fn emit_leading_bindings(&mut self, mut term: TermId) -> TermId {
        let program = self.program;
        loop {
            match &program[term].kind {
                &TermKind::Let(variable, value, body) => {
                    self.define(variable, value);
                    term = body;
                }
                TermKind::LetRec(bindings, body) => {
                    let operands = recursive_operands(program, bindings, |function, term| {
                        self.function(function, term)
                    });
                    let (first_variable, _) = bindings[0];
                    let span = program.symbols.variables[first_variable].span;
                    self.emitter
                        .emit(Opcode::Rec, operands, span, evaluates(term));
                    term = *body;
                }
                &TermKind::Sequence(first, rest) => {
                    self.atom(first);
                    term = rest;
                }
                _ => return term,
            }
        }
    }

    /// Emits a statement of the form `variable = …`.
    fn emit_binding(
        &mut self,
        mnemonic: impl Into<Mnemonic<Opcode>>,
        variable: VarId,
        mut operands: Vec<Operand>,
        term: TermId,
    ) {
        operands.insert(0, Operand::Binds(variable));
        let span = self.program[term].span;
        self.emitter.emit(mnemonic, operands, span, evaluates(term));
    }

    /// Emits `variable = subject : site`.
    fn emit_cast(&mut self, variable: VarId, subject: Operand, site: SiteId, origin: TermUse) {
        let operands = vec![Operand::Binds(variable), subject, Operand::Site(site)];
        let span = self.program.symbols.sites[site].span;
        self.emitter.emit(Opcode::Cast, operands, span, origin);
    }

    /// Emits an `if` on `subject`, whose target is still to be patched.
    fn emit_branch(&mut self, subject: TermId, conditional: TermId) -> Address {
        let span = self.program[subject].span;
        let subject = self.atom(subject);
        self.emitter
            .emit(Opcode::If, vec![subject], span, evaluates(conditional))
    }

    fn new_temporary(&mut self, span: Span) -> VarId {
        let id = VarId::at(self.program.symbols.variables.len() + self.temporaries.len());
        // No variable of the program can have this name.
        let name = Symbol::new(&format!("%{}", self.temporaries.len() + 1));
        self.temporaries.push(Variable {
            name,
            span,
            ty: None,
        });
        id
    }
}
