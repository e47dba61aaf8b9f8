//! From the cast language to bytecode: the paper's `C` and `T`, with flat closures.

use rustc_hash::FxHashMap;

use crate::check::{CastProgram, Condition, Function, Loop, SiteId, TermId, TermKind, VarId};
use crate::machines::{Address, Assembly, Instruction, Operand, Routine};
use crate::runtime::RoutineId;
use crate::source::Span;
use crate::support::{Id, Symbol, deep};

/// A routine being compiled.
#[derive(Default)]
struct Unit {
    routine: Routine,
    lines: Vec<Instruction>,
    /// The number of slots in use.
    depth: u32,
    variables: FxHashMap<VarId, Operand>,
}

struct Compiler<'a> {
    program: &'a CastProgram,
    unit: Unit,
    /// The routines around the current one, outermost first.
    outer: Vec<Unit>,
    done: Vec<(Routine, Vec<Instruction>)>,
    first_routine: usize,
    globals: FxHashMap<VarId, u32>,
}

pub fn program(program: &CastProgram) -> Assembly {
    let mut compiler = Compiler::new(program, 0);
    compiler.unit.routine.span = program[program.root].span;
    compiler.top_level(program.root);
    compiler.emit_here("halt", vec![]);
    compiler.finish(Assembly::default())
}

/// Adds the program to `host` as a function of `parameters`, which is the first new routine.
pub fn fragment(program: &CastProgram, parameters: &[VarId], host: Assembly) -> Assembly {
    let mut compiler = Compiler::new(program, host.routines.len());
    compiler.start_routine(None, parameters);
    compiler.tail(program.root, &mut Vec::new());
    compiler.finish(host)
}

impl<'a> Compiler<'a> {
    fn new(program: &'a CastProgram, first_routine: usize) -> Self {
        Compiler {
            program,
            unit: Unit::default(),
            outer: Vec::new(),
            done: vec![Default::default()],
            first_routine,
            globals: FxHashMap::default(),
        }
    }

    fn finish(mut self, mut assembly: Assembly) -> Assembly {
        self.done[0] = (self.unit.routine, self.unit.lines);
        assembly.append(self.done);
        assembly
    }

    /// Emits an instruction that takes `popped` slots and leaves `pushed`.
    fn emit(
        &mut self,
        opcode: &'static str,
        operands: Vec<Operand>,
        span: Span,
        (popped, pushed): (usize, u32),
    ) {
        self.unit.lines.push(Instruction {
            opcode,
            operands,
            span,
        });
        self.unit.depth = self.unit.depth - popped as u32 + pushed;
    }

    /// Emits an instruction that has no text of its own, and so stays with the one before it.
    fn emit_here(&mut self, opcode: &'static str, operands: Vec<Operand>) {
        let span = self
            .unit
            .lines
            .last()
            .map_or(Span::default(), |line| line.span);
        self.emit(opcode, operands, span, (0, 0));
    }

    fn here(&self) -> Address {
        Address::at(self.unit.lines.len())
    }

    /// StopConditions the jump at `jump` to the next instruction.
    fn land(&mut self, jump: Address) {
        let target = Operand::Target(self.here());
        self.unit.lines[jump.index()].operands.push(target);
    }

    /// The definitions along the main program's spine are top level: no closure captures them.
    fn top_level(&mut self, mut term: TermId) {
        let program = self.program;
        loop {
            term = match &program[term].kind {
                &TermKind::Let(variable, value, body) => {
                    self.value(value);
                    self.globals.insert(variable, self.globals.len() as u32);
                    self.define(variable);
                    body
                }
                TermKind::LetRec(bindings, body) => {
                    self.globals.extend(
                        bindings
                            .iter()
                            .map(|&(variable, _)| variable)
                            .zip(self.globals.len() as u32..),
                    );
                    for &(variable, function) in bindings {
                        self.value(function);
                        self.define(variable);
                    }
                    *body
                }
                &TermKind::Sequence(first, rest) => self.effect(first, rest),
                _ => return self.value(term),
            };
        }
    }

    fn define(&mut self, variable: VarId) {
        let span = self.program.symbols.variables[variable].span;
        self.emit(
            "let",
            vec![Operand::Global(self.globals[&variable], variable)],
            span,
            (1, 0),
        );
    }

    fn effect(&mut self, first: TermId, rest: TermId) -> TermId {
        self.value(first);
        self.emit_here("pop", vec![]);
        self.unit.depth -= 1;
        rest
    }

    /// `C`: leaves the term's value on the stack.
    fn value(&mut self, term: TermId) {
        deep(|| self.value_here(term));
    }

    fn values(&mut self, terms: &[TermId]) {
        terms.iter().for_each(|&term| self.value(term));
    }

    fn value_here(&mut self, term: TermId) {
        let program = self.program;
        let span = program[term].span;
        match &program[term].kind {
            TermKind::Literal(literal) => self.emit(
                "push",
                vec![Operand::Literal(literal.clone())],
                span,
                (0, 1),
            ),
            TermKind::Variable(variable) => self.push_variable(*variable, span),
            TermKind::Function(function) => {
                let routine = self.routine(function, None, span);
                self.emit("push", vec![routine], span, (0, 1));
            }
            TermKind::Call(callee, arguments) => self.call("app", *callee, arguments, &[], span),
            TermKind::Prim(prim, operands) => {
                self.values(operands);
                self.emit(prim.name(), vec![], span, (operands.len(), 1));
            }
            TermKind::Tuple(parts) => {
                self.values(parts);
                let (opcode, count) = if parts.len() == 2 {
                    ("pair", None)
                } else {
                    ("tuple", Some(Operand::Count(parts.len() as u32)))
                };
                self.emit(opcode, count.into_iter().collect(), span, (parts.len(), 1));
            }
            &TermKind::Project(tuple, index) => {
                self.value(tuple);
                match ["fst", "snd"].get(index as usize) {
                    Some(opcode) => self.emit(opcode, vec![], span, (1, 1)),
                    None => self.emit("proj", vec![Operand::Count(index)], span, (1, 1)),
                }
            }
            &TermKind::Let(variable, value, body) => {
                self.bind(variable, value);
                self.value(body);
                self.end(1);
            }
            TermKind::LetRec(bindings, body) => {
                self.bind_recursive(bindings);
                self.value(*body);
                self.end(bindings.len());
            }
            &TermKind::If {
                test,
                subject,
                then,
                otherwise,
            } => {
                let branch = self.branch(test, subject);
                self.value(then);
                let jump = self.here();
                self.emit_here("jump", vec![]);
                self.land(branch);
                self.unit.depth -= 1;
                self.value(otherwise);
                self.land(jump);
            }
            &TermKind::Sequence(first, rest) => {
                let rest = self.effect(first, rest);
                self.value(rest);
            }
            &TermKind::Cast(inner, site) => self.under_casts(inner, &[site]),
            TermKind::Repeat(repeat) => self.repeat(repeat),
        }
    }

    /// `T`: returns the term's value through `casts`, which are outermost first.
    fn tail(&mut self, term: TermId, casts: &mut Vec<SiteId>) {
        let program = self.program;
        deep(|| match &program[term].kind {
            TermKind::Call(callee, arguments) => {
                self.call(
                    if casts.is_empty() { "tap" } else { "tca" },
                    *callee,
                    arguments,
                    casts,
                    program[term].span,
                );
            }
            &TermKind::Let(variable, value, body) => {
                self.bind(variable, value);
                self.tail(body, casts);
            }
            TermKind::LetRec(bindings, body) => {
                self.bind_recursive(bindings);
                self.tail(*body, casts);
            }
            &TermKind::If {
                test,
                subject,
                then,
                otherwise,
            } => {
                let (branch, depth) = (self.branch(test, subject), self.unit.depth);
                self.tail(then, casts);
                self.land(branch);
                self.unit.depth = depth;
                self.tail(otherwise, casts);
            }
            &TermKind::Sequence(first, rest) => {
                let rest = self.effect(first, rest);
                self.tail(rest, casts);
            }
            &TermKind::Cast(inner, site) => {
                casts.push(site);
                self.tail(inner, casts);
                casts.pop();
            }
            _ => {
                self.under_casts(term, casts);
                self.emit("ret", vec![], program[term].span, (1, 0));
            }
        });
    }

    /// `push ⟨τ⟩; C[term]; cast`, for each of `casts`, which are outermost first.
    fn under_casts(&mut self, term: TermId, casts: &[SiteId]) {
        casts.iter().for_each(|&site| {
            self.emit(
                "push",
                vec![Operand::Site(site)],
                self.program[term].span,
                (0, 1),
            )
        });
        self.value(term);
        casts.iter().rev().for_each(|&site| {
            self.emit(
                "cast",
                vec![],
                self.program.symbols.sites[site].span,
                (2, 1),
            )
        });
    }

    fn call(
        &mut self,
        opcode: &'static str,
        callee: TermId,
        arguments: &[TermId],
        casts: &[SiteId],
        span: Span,
    ) {
        self.value(callee);
        self.values(arguments);
        let count = (arguments.len() != 1).then_some(Operand::Count(arguments.len() as u32));
        let operands = count
            .into_iter()
            .chain(casts.iter().rev().map(|&site| Operand::Site(site)))
            .collect();
        self.emit(opcode, operands, span, (arguments.len() + 1, 1));
    }

    /// Emits the test. The jump that it gives is to the second branch.
    fn branch(&mut self, test: Condition, subject: TermId) -> Address {
        self.value(subject);
        let (jump, span) = (self.here(), self.program[subject].span);
        match test {
            Condition::True => self.emit("if", vec![], span, (1, 0)),
            Condition::Zero => self.emit("ifz", vec![], span, (1, 0)),
            Condition::Is(ty) => self.emit("ifis", vec![Operand::Type(ty)], span, (1, 0)),
        }
        jump
    }

    fn bind(&mut self, variable: VarId, value: TermId) {
        self.value(value);
        self.unit
            .variables
            .insert(variable, Operand::Local(self.unit.depth - 1, variable));
        self.emit(
            "let",
            vec![Operand::Binds(variable)],
            self.program.symbols.variables[variable].span,
            (0, 0),
        );
    }

    fn bind_recursive(&mut self, bindings: &[(VarId, TermId)]) {
        let (program, mut operands) = (self.program, Vec::new());
        self.unit.variables.extend(
            bindings
                .iter()
                .zip(self.unit.depth..)
                .map(|(&(variable, _), slot)| (variable, Operand::Local(slot, variable))),
        );
        for &(variable, term) in bindings {
            if let TermKind::Function(function) = &program[term].kind {
                operands.extend([
                    Operand::Binds(variable),
                    self.routine(function, Some(variable), program[term].span),
                ]);
            }
        }
        self.emit(
            "rec",
            operands,
            program.symbols.variables[bindings[0].0].span,
            (0, bindings.len() as u32),
        );
    }

    fn end(&mut self, variables: usize) {
        (0..variables).for_each(|_| self.emit_here("end", vec![]));
        self.unit.depth -= variables as u32;
    }

    /// The index, the limit and the accumulator are the three innermost variables of the loop.
    fn repeat(&mut self, repeat: &Loop) {
        self.bind(repeat.index, repeat.start);
        self.bind(repeat.limit, repeat.stop);
        self.bind(repeat.accumulator, repeat.initial);
        let (head, span) = (
            self.here(),
            self.program.symbols.variables[repeat.index].span,
        );
        self.emit("loop", vec![], span, (0, 0));
        self.value(repeat.body);
        self.emit("next", vec![Operand::Target(head)], span, (1, 0));
        self.land(head);
        self.push_variable(repeat.accumulator, span);
        self.end(3);
    }

    fn push_variable(&mut self, variable: VarId, span: Span) {
        let operand = match self.globals.get(&variable) {
            Some(&index) => Operand::Global(index, variable),
            None => self.capture(variable),
        };
        self.emit("push", vec![operand], span, (0, 1));
    }

    /// Finds a variable, and has every routine between its binder and here capture it.
    fn capture(&mut self, variable: VarId) -> Operand {
        if let Some(known) = self.unit.variables.get(&variable) {
            return known.clone();
        }
        let nearest = self
            .outer
            .iter()
            .rposition(|unit| unit.variables.contains_key(&variable))
            .expect("the checker resolves every variable");
        let source = self.outer[nearest].variables[&variable].clone();
        self.outer[nearest + 1..]
            .iter_mut()
            .chain([&mut self.unit])
            .fold(source, |source, unit| {
                let captured = Operand::Captured(unit.routine.captures.len() as u32, variable);
                unit.routine.captures.push(source);
                unit.variables.insert(variable, captured.clone());
                captured
            })
    }

    /// Slot 0 holds the function itself, and the arguments follow.
    fn start_routine(&mut self, itself: Option<VarId>, parameters: &[VarId]) {
        let slots = itself
            .map(|variable| (0, variable))
            .into_iter()
            .chain((1..).zip(parameters.iter().copied()));
        self.unit.variables = slots
            .map(|(slot, variable)| (variable, Operand::Local(slot, variable)))
            .collect();
        self.unit.depth = 1 + parameters.len() as u32;
        (self.unit.routine.itself, self.unit.routine.parameters) = (itself, parameters.to_vec());
    }

    fn routine(&mut self, function: &Function, itself: Option<VarId>, span: Span) -> Operand {
        let index = self.done.len();
        self.done.push(Default::default());
        let name = function.name.or_else(|| self.curried_name(function));
        let routine = Routine {
            name,
            span,
            annotation: function.annotation,
            globals: self.globals.len() as u32,
            ..Routine::default()
        };
        self.outer.push(std::mem::replace(
            &mut self.unit,
            Unit {
                routine,
                ..Unit::default()
            },
        ));
        self.start_routine(itself, &function.parameters);
        self.tail(function.body, &mut Vec::new());
        let unit = std::mem::replace(&mut self.unit, self.outer.pop().unwrap_or_default());
        self.done[index] = (unit.routine, unit.lines);
        Operand::Routine(RoutineId::at(self.first_routine + index))
    }

    /// A function that is the whole body of `f` is named `f.y`, after its parameter.
    fn curried_name(&self, function: &Function) -> Option<Symbol> {
        let is_first = self
            .unit
            .lines
            .iter()
            .all(|line| matches!(line.operands[..], [Operand::Site(_)]));
        let outer = self.unit.routine.name.filter(|_| is_first)?.text();
        let parameter = self.program.symbols.variables[*function.parameters.first()?].name;
        Some(Symbol::new(&format!(
            "{}.{parameter}",
            outer.split('.').next().unwrap_or_default()
        )))
    }
}
