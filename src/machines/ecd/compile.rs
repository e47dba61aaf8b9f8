//! From the cast language to statements in A-normal form.

use crate::check::{CastProgram, Function, SiteId, TermId, TermKind, VarId, Variable};
use crate::machines::emitter::{Emitter, recursive_operands};
use crate::machines::{Assembly, Operand, Routine};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, deep};

struct Compiler<'a> {
    program: &'a CastProgram,
    code: Emitter,
    temporaries: Vec<Variable>,
}

pub fn compile(program: &mut CastProgram) -> Result<Assembly, Diagnostic> {
    let main = Routine {
        span: program[program.root].span,
        ..Routine::default()
    };
    let mut compiler = Compiler {
        program,
        code: Emitter::new(main),
        temporaries: Vec::new(),
    };
    compiler.tail(program.root, &mut Vec::new());
    let Compiler {
        code, temporaries, ..
    } = compiler;
    temporaries
        .into_iter()
        .for_each(|temporary| _ = program.symbols.variables.push(temporary));
    Ok(code.finish())
}

impl Compiler<'_> {
    fn temporary(&mut self, span: Span) -> VarId {
        // No variable of the program can have this name.
        self.temporaries.push(Variable {
            name: Symbol::new(&format!("%{}", self.temporaries.len() + 1)),
            span,
            ty: None,
        });
        VarId((self.program.symbols.variables.len() + self.temporaries.len() - 1) as u32)
    }

    fn function(&mut self, function: &Function, term: TermId) -> Operand {
        let routine = self
            .code
            .open(Routine::of_function(function, self.program[term].span));
        self.tail(function.body, &mut Vec::new());
        self.code.close();
        routine
    }

    /// The term as an expression: a constant, a variable or a function.
    fn atom(&mut self, term: TermId) -> Operand {
        match &self.program[term].kind {
            TermKind::Literal(literal) => Operand::Literal(literal.clone()),
            &TermKind::Variable(variable) => Operand::Name(variable),
            TermKind::Function(function) => self.function(function, term),
            _ => {
                let temporary = self.temporary(self.program[term].span);
                self.define(temporary, term);
                Operand::Name(temporary)
            }
        }
    }

    fn atoms(&mut self, terms: &[TermId]) -> Vec<Operand> {
        terms.iter().map(|&term| self.atom(term)).collect()
    }

    /// Emits the definitions that `term` starts with, and gives what is left of it.
    fn definitions(&mut self, mut term: TermId) -> TermId {
        let program = self.program;
        loop {
            term = match &program[term].kind {
                &TermKind::Let(variable, value, body) => {
                    self.define(variable, value);
                    body
                }
                TermKind::LetRec(bindings, body) => {
                    let operands = recursive_operands(program, bindings, |function, term| {
                        self.function(function, term)
                    });
                    self.code.emit(
                        "rec",
                        operands,
                        program.symbols.variables[bindings[0].0].span,
                    );
                    *body
                }
                &TermKind::Sequence(first, rest) => {
                    self.atom(first);
                    rest
                }
                _ => return term,
            };
        }
    }

    /// Emits definitions, the last of which binds `variable` to the term's value.
    fn define(&mut self, variable: VarId, term: TermId) {
        deep(|| {
            let (program, term) = (self.program, self.definitions(term));
            let mut span = program[term].span;
            let (opcode, operands) = match &program[term].kind {
                TermKind::Call(callee, arguments) => ("call", self.atoms(&[*callee, arguments[0]])),
                TermKind::Prim(prim, operands) => (prim.name(), self.atoms(operands)),
                TermKind::Tuple(parts) => ("pair", self.atoms(parts)),
                &TermKind::Project(pair, side) => {
                    (if side == 0 { "fst" } else { "snd" }, self.atoms(&[pair]))
                }
                &TermKind::Cast(inner, site) => {
                    span = program.symbols.sites[site].span;
                    ("cast", vec![self.atom(inner), Operand::Site(site)])
                }
                &TermKind::If {
                    subject,
                    then,
                    otherwise,
                    ..
                } => {
                    let branch = self.branch(subject);
                    self.define(variable, then);
                    let jump = self.code.emit("jump", vec![], program[then].span);
                    self.code.land(branch);
                    self.define(variable, otherwise);
                    return self.code.land(jump);
                }
                _ => ("let", vec![self.atom(term)]),
            };
            self.code.emit(
                opcode,
                [vec![Operand::Binds(variable)], operands].concat(),
                span,
            );
        });
    }

    fn branch(&mut self, subject: TermId) -> crate::machines::Address {
        let operands = self.atoms(&[subject]);
        self.code.emit("if", operands, self.program[subject].span)
    }

    /// Returns the term's value through `casts`, which are outermost first.
    fn tail(&mut self, term: TermId, casts: &mut Vec<SiteId>) {
        deep(|| {
            let (program, term) = (self.program, self.definitions(term));
            let span = program[term].span;
            match &program[term].kind {
                TermKind::Call(callee, arguments) => {
                    let operands = self
                        .atoms(&[*callee, arguments[0]])
                        .into_iter()
                        .chain(casts.iter().rev().map(|&site| Operand::Site(site)));
                    self.code.emit(
                        if casts.is_empty() { "tap" } else { "tca" },
                        operands.collect(),
                        span,
                    );
                }
                &TermKind::If {
                    subject,
                    then,
                    otherwise,
                    ..
                } => {
                    let branch = self.branch(subject);
                    self.tail(then, casts);
                    self.code.land(branch);
                    self.tail(otherwise, casts);
                }
                &TermKind::Cast(inner, site) => {
                    casts.push(site);
                    self.tail(inner, casts);
                    casts.pop();
                }
                _ => {
                    let mut result = self.atom(term);
                    for &site in casts.iter().rev() {
                        let cast = self.temporary(span);
                        self.code.emit(
                            "cast",
                            vec![Operand::Binds(cast), result, Operand::Site(site)],
                            program.symbols.sites[site].span,
                        );
                        result = Operand::Name(cast);
                    }
                    self.code.emit("return", vec![result], span);
                }
            }
        });
    }
}

/// A statement's operands, as the paper writes the statement.
pub fn spell(opcode: &str, operands: &[String]) -> String {
    match (opcode, operands) {
        ("call", [variable, callee, argument]) => format!("{variable} = {callee}({argument})"),
        ("cast", [variable, value, cast]) => format!("{variable} = {value} : {cast}"),
        ("let", [variable, value]) => format!("{variable} = {value}"),
        ("tap", [callee, argument]) => format!("return {callee}({argument})"),
        ("tca", [callee, argument, casts @ ..]) => {
            format!("return {callee}({argument}) : {}", casts.join(" : "))
        }
        ("if", [subject, otherwise]) => format!("{subject} else {otherwise}"),
        ("rec" | "jump" | "return", _) | (_, []) => operands.join(" "),
        (_, [variable, operands @ ..]) => format!("{variable} = {opcode}({})", operands.join(", ")),
    }
}
