//! Figures 7 and 11: from a typing derivation to Krivine or ZINC code.

use rustc_hash::FxHashMap;

use super::Variant;
use super::infer::infer;
use crate::check::{CastProgram, TermId, TermKind, VarId};
use crate::machines::emitter::{Emitter, recursive_operands};
use crate::machines::{Address, Assembly, Operand, Routine};
use crate::source::{Diagnostic, Span};
use crate::support::deep;
use crate::types::{Node, TypeId};

struct Compiler<'a> {
    variant: Variant,
    program: &'a CastProgram,
    types: FxHashMap<TermId, TypeId>,
    code: Emitter,
}

pub fn compile(program: &mut CastProgram, variant: Variant) -> Result<Assembly, Diagnostic> {
    let types = infer(program)?;
    // What looked like casts were annotations, and have done their work.
    program.erase_casts();
    program.symbols.sites = Default::default();
    let main = Routine {
        span: program[program.root].span,
        ty: program.symbols.ty,
        captures: super::captures(),
        ..Routine::default()
    };
    let mut compiler = Compiler {
        variant,
        program,
        types,
        code: Emitter::new(main),
    };
    compiler.term(program.root, 0, true);
    Ok(compiler.code.finish())
}

impl Compiler<'_> {
    fn emit(&mut self, opcode: &'static str, operand: Option<Operand>, span: Span) -> Address {
        self.code.emit(opcode, operand.into_iter().collect(), span)
    }

    /// The length of the spine that a value of this type takes, and the type that it gives.
    fn spine_of(&self, ty: TypeId) -> (usize, TypeId) {
        if let Node::Function(spine, result) = &self.program.symbols.types[ty] {
            (spine.len(), *result)
        } else {
            (usize::MAX, ty)
        }
    }

    /// The code of a closure, or of a `Reduce`.
    fn routine(&mut self, term: TermId) -> Operand {
        let (ty, span) = (self.types[&term], self.program[term].span);
        let name = if let TermKind::Function(function) = &self.program[term].kind {
            function.name
        } else {
            None
        };
        let routine = self.code.open(Routine {
            name,
            span,
            ty: Some(ty),
            captures: super::captures(),
            ..Routine::default()
        });
        self.term(
            term,
            if self.variant == Variant::Krivine {
                self.spine_of(ty).0
            } else {
                0
            },
            true,
        );
        self.code.close();
        routine
    }

    /// Leaves the term's value on the local stack.
    fn value(&mut self, term: TermId) {
        let is_immediate = matches!(
            self.program[term].kind,
            TermKind::Literal(_) | TermKind::Variable(_)
        );
        if self.variant == Variant::Krivine || is_immediate {
            return self.term(term, 0, false);
        }
        let routine = self.routine(term);
        self.emit("Reduce", Some(routine), self.program[term].span);
    }

    fn bind(&mut self, opcode: &'static str, variable: VarId) {
        self.emit(
            opcode,
            Some(Operand::Binds(variable)),
            self.program.symbols.variables[variable].span,
        );
    }

    /// Compiles `term` under a spine of so many values, which only Krivine code depends on. In
    /// tail position the code also returns.
    fn term(&mut self, term: TermId, spine: usize, is_tail: bool) {
        let program = self.program;
        let span = program[term].span;
        deep(|| {
            match &program[term].kind {
                // (abs), and for ZINC (val) too.
                TermKind::Function(function) if spine > 0 || self.variant == Variant::Zinc => {
                    self.bind("Grab", function.parameters[0]);
                    return self.term(function.body, spine.saturating_sub(1), is_tail);
                }
                // (app)
                TermKind::Call(callee, arguments) => {
                    self.value(arguments[0]);
                    self.emit("Push", None, program[arguments[0]].span);
                    return self.term(*callee, spine + 1, is_tail);
                }
                &TermKind::Let(variable, value, body) => {
                    self.value(value);
                    self.bind("Let", variable);
                    return self.term(body, spine, is_tail);
                }
                TermKind::LetRec(bindings, body) => {
                    let operands =
                        recursive_operands(program, bindings, |_, function| self.routine(function));
                    self.code.emit(
                        "Rec",
                        operands,
                        program.symbols.variables[bindings[0].0].span,
                    );
                    return self.term(*body, spine, is_tail);
                }
                &TermKind::Sequence(first, rest) => {
                    self.value(first);
                    self.emit("Pop", None, program[first].span);
                    return self.term(rest, spine, is_tail);
                }
                &TermKind::If {
                    subject,
                    then,
                    otherwise,
                    ..
                } => {
                    self.value(subject);
                    let branch = self.emit("If", None, program[subject].span);
                    self.term(then, spine, is_tail);
                    let jump = (!is_tail).then(|| self.emit("Jump", None, program[then].span));
                    self.code.land(branch);
                    self.term(otherwise, spine, is_tail);
                    return jump.into_iter().for_each(|jump| self.code.land(jump));
                }
                // (val)
                TermKind::Function(_) => {
                    let routine = self.routine(term);
                    self.emit("MkCls", Some(routine), span)
                }
                // (var)
                &TermKind::Variable(variable) => {
                    self.emit("Acc", Some(Operand::Name(variable)), span)
                }
                TermKind::Literal(literal) => {
                    self.emit("Const", Some(Operand::Literal(literal.clone())), span)
                }
                strict => {
                    strict
                        .children()
                        .into_iter()
                        .for_each(|operand| self.value(operand));
                    self.emit(
                        match strict {
                            TermKind::Prim(prim, _) => prim.name(),
                            TermKind::Project(_, 0) => "Fst",
                            TermKind::Project(..) => "Snd",
                            _ => "Pair",
                        },
                        None,
                        span,
                    )
                }
            };
            self.install(
                self.types[&term],
                if self.variant == Variant::Krivine {
                    spine
                } else {
                    0
                },
                is_tail,
                span,
            );
        });
    }

    /// (code): hands the spine to the value on the local stack, and what is left to its result.
    fn install(&mut self, mut ty: TypeId, mut spine: usize, is_tail: bool, span: Span) {
        while spine > 0 {
            let (taken, result) = self.spine_of(ty);
            (spine, ty) = (spine.saturating_sub(taken), result);
            if spine == 0 && is_tail {
                self.emit("TailInstall", None, span);
                return;
            }
            self.emit("Install", None, span);
        }
        if is_tail {
            self.emit("Return", None, span);
        }
    }
}
