//! Compiles a simply typed program to Krivine or ZINC code, after figures 7 and 11 of Choi and
//! Ohori's "A Type Theory for Krivine-Style Evaluation and Compilation".
//!
//! A term is compiled under a *spine*: the arguments that are waiting for it. Krivine code depends
//! on how many there are, and on the types, which say how many each function takes at once. ZINC
//! code looks at the spine as it runs.
//!
//! ```text
//! f (g 1)     Krivine:  Const 1; Push; Acc g; Install; Push; Acc f; TailInstall
//!             ZINC:     Reduce (Const 1; Push; Acc g; Return); Push; Acc f; Return
//! ```

use rustc_hash::FxHashMap;

use super::code::{CAPTURES, Opcode, Variant};
use super::infer::infer;
use crate::check::{CastProgram, TermId, TermKind, VarId};
use crate::machines::assembly::Mnemonic;
use crate::machines::emitter::{Emitter, recursive_operands};
use crate::machines::origins::{Purpose, TermUse, delivers, evaluates};
use crate::machines::{Address, Assembly, Operand, Routine};
use crate::source::{Diagnostic, Span};
use crate::support::{Table, deep};
use crate::types::{Node, TypeId};

/// Infers the program's types, which go into its symbols, and compiles it.
pub fn compile(program: &mut CastProgram, variant: Variant) -> Result<Assembly, Diagnostic> {
    let types = infer(program)?;
    // The casts of a simply typed program are its annotations, and inference has checked them.
    program.erase_casts();
    program.symbols.sites = Table::default();

    let main = Routine {
        span: program[program.root].span,
        ty: program.symbols.ty,
        captures: CAPTURES.to_vec(),
        ..Routine::default()
    };
    let mut compiler = Compiler {
        variant,
        program,
        types,
        emitter: Emitter::new(main),
        called_function: None,
    };
    compiler.term(program.root, 0, Position::Tail);
    Ok(compiler.emitter.finish())
}

/// Where a term stands in its routine.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// Its code returns.
    Tail,
    /// Its code leaves its value on the local stack, and goes on.
    Inner,
}

/// What a function's type says of a call.
struct Signature {
    /// How many arguments it takes from the spine.
    arity: usize,
    result: TypeId,
}

struct Compiler<'a> {
    variant: Variant,
    program: &'a CastProgram,
    types: FxHashMap<TermId, TypeId>,
    emitter: Emitter<Opcode>,
    /// The function whose routine was begun last, if only a call runs that routine.
    called_function: Option<TermId>,
}

impl Compiler<'_> {
    /// Compiles `term` under a spine of `waiting` arguments.
    fn term(&mut self, term: TermId, waiting: usize, position: Position) {
        let program = self.program;
        deep(|| match &program[term].kind {
            // (abs), and for ZINC (val) too
            TermKind::Function(function) if waiting > 0 || self.variant == Variant::Zinc => {
                self.emit_grab(term, function.parameters[0]);
                self.term(function.body, waiting.saturating_sub(1), position);
            }
            // (app)
            TermKind::Call(callee, arguments) => {
                self.operand(arguments[0]);
                self.emit_bare(Opcode::Push, program[arguments[0]].span, delivers(term));
                self.term(*callee, waiting + 1, position);
            }
            &TermKind::Let(variable, value, body) => {
                self.operand(value);
                self.emit_binder(Opcode::Let, variable, evaluates(term));
                self.term(body, waiting, position);
            }
            TermKind::LetRec(bindings, body) => {
                let operands = recursive_operands(program, bindings, |_, function| {
                    self.closure_routine(function)
                });
                let (first_variable, _) = bindings[0];
                let span = program.symbols.variables[first_variable].span;
                self.emitter
                    .emit(Opcode::Rec, operands, span, evaluates(term));
                self.term(*body, waiting, position);
            }
            &TermKind::Sequence(first, rest) => {
                self.operand(first);
                self.emit_bare(Opcode::Pop, program[first].span, delivers(term));
                self.term(rest, waiting, position);
            }
            &TermKind::If {
                subject,
                then,
                otherwise,
                ..
            } => {
                self.operand(subject);
                let to_otherwise =
                    self.emit_bare(Opcode::If, program[subject].span, evaluates(term));
                self.term(then, waiting, position);
                let to_end = match position {
                    Position::Tail => None,
                    Position::Inner => {
                        Some(self.emit_bare(Opcode::Jump, program[then].span, delivers(then)))
                    }
                };

                self.emitter.patch_jump(to_otherwise);
                self.term(otherwise, waiting, position);
                if let Some(to_end) = to_end {
                    self.emitter.patch_jump(to_end);
                }
            }
            // (code)
            _ => {
                self.push_value(term);
                self.apply_to_spine(term, waiting, position);
            }
        });
    }

    /// Pushes on the local stack the value of a term that does not use the spine.
    fn push_value(&mut self, term: TermId) {
        let program = self.program;
        let span = program[term].span;
        match &program[term].kind {
            // (var)
            TermKind::Variable(variable) => {
                self.emitter.emit(
                    Opcode::Acc,
                    vec![Operand::Name(*variable)],
                    span,
                    evaluates(term),
                );
            }
            // (val)
            TermKind::Function(_) => {
                let routine = self.closure_routine(term);
                self.emitter
                    .emit(Opcode::MkCls, vec![routine], span, evaluates(term));
            }
            TermKind::Literal(literal) => {
                self.emitter.emit(
                    Opcode::Const,
                    vec![Operand::Literal(literal.clone())],
                    span,
                    evaluates(term),
                );
            }
            TermKind::Prim(prim, _) => self.operation(Mnemonic::Prim(*prim), term),
            TermKind::Tuple(_) => self.operation(Opcode::Pair, term),
            TermKind::Project(_, 0) => self.operation(Opcode::Fst, term),
            TermKind::Project(..) => self.operation(Opcode::Snd, term),
            _ => unreachable!("casts are erased, only Grift has loops, and the rest use the spine"),
        }
    }

    /// Applies the value of `term`, which is on the local stack, to the `waiting` arguments, and
    /// returns in tail position. Krivine code has an `Install` for each function type that the
    /// arguments pass through. ZINC's `Return` does the same at run time.
    fn apply_to_spine(&mut self, term: TermId, mut waiting: usize, position: Position) {
        let span = self.program[term].span;

        let mut ty = self.types[&term];
        while self.variant == Variant::Krivine && waiting > 0 {
            let signature = self.signature(ty);
            waiting = waiting.saturating_sub(signature.arity);
            ty = signature.result;

            if waiting == 0 && position == Position::Tail {
                self.emit_bare(Opcode::TailInstall, span, delivers(term));
                return;
            }
            self.emit_bare(Opcode::Install, span, delivers(term));
        }

        if position == Position::Tail {
            self.emit_bare(Opcode::Return, span, delivers(term));
        }
    }

    /// Evaluates `term` under an empty spine, and leaves its value on the local stack. ZINC needs
    /// a `Reduce` to set the current spine aside, unless the term cannot look at it.
    fn operand(&mut self, term: TermId) {
        let is_immediate = matches!(
            self.program[term].kind,
            TermKind::Literal(_) | TermKind::Variable(_)
        );
        if self.variant == Variant::Krivine || is_immediate {
            self.term(term, 0, Position::Inner);
        } else {
            // It is emitted before its routine, since it runs before it.
            let span = self.program[term].span;
            let reduce = self.emit_bare(Opcode::Reduce, span, evaluates(term));
            let routine = self.routine(term);
            self.emitter.add_operand(reduce, routine);
        }
    }

    /// Evaluates each subterm of `term`, and emits the instruction that combines their values.
    fn operation(&mut self, mnemonic: impl Into<Mnemonic<Opcode>>, term: TermId) {
        for operand in self.program[term].kind.children() {
            self.operand(operand);
        }
        self.emitter.emit(
            mnemonic,
            Vec::new(),
            self.program[term].span,
            evaluates(term),
        );
    }

    /// The routine of a closure that `MkCls` or `Rec` makes, without running any of it.
    fn closure_routine(&mut self, function: TermId) -> Operand {
        self.called_function = Some(function);
        self.routine(function)
    }

    /// Compiles `term` to a routine of its own: the code of a closure, or of a `Reduce`.
    fn routine(&mut self, term: TermId) -> Operand {
        let ty = self.types[&term];
        let name = match &self.program[term].kind {
            TermKind::Function(function) => function.name,
            _ => None,
        };
        let waiting = match self.variant {
            Variant::Krivine => self.signature(ty).arity,
            Variant::Zinc => 0,
        };

        let routine = self.emitter.begin_routine(Routine {
            name,
            span: self.program[term].span,
            ty: Some(ty),
            captures: CAPTURES.to_vec(),
            ..Routine::default()
        });
        self.term(term, waiting, Position::Tail);
        self.emitter.end_routine();
        Operand::Routine(routine)
    }

    fn signature(&self, function: TypeId) -> Signature {
        let Node::Function(spine, result) = &self.program.symbols.types[function] else {
            unreachable!("inference gives a function type to every `λ` and to all that is applied");
        };
        Signature {
            arity: spine.len(),
            result: *result,
        }
    }

    /// Emits an instruction that has no operands, or a jump whose target is still to be patched.
    fn emit_bare(&mut self, opcode: Opcode, span: Span, origin: TermUse) -> Address {
        self.emitter.emit(opcode, Vec::new(), span, origin)
    }

    /// Emits an instruction that binds `variable`.
    fn emit_binder(&mut self, opcode: Opcode, variable: VarId, origin: TermUse) {
        let span = self.program.symbols.variables[variable].span;
        self.emitter
            .emit(opcode, vec![Operand::Binds(variable)], span, origin);
    }

    /// A closure's routine starts with its function's `Grab`. Any other stands where the function does.
    fn emit_grab(&mut self, function: TermId, parameter: VarId) {
        let mut origin = evaluates(function);
        if self.called_function == Some(function) {
            origin.purpose = Purpose::BindsParameter;
        } else if self.variant == Variant::Krivine {
            self.emitter.note_inlined(function);
        }
        self.emit_binder(Opcode::Grab, parameter, origin);
    }
}
