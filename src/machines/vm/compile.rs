//! From the cast language to bytecode, by the paper's two translations.
//!
//! `C[e]`, here [`Compiler::value`], leaves the value of `e` on the stack. `T[e]`, here
//! [`Compiler::tail`], returns it, and turns a call under casts into one `tca`. Closures are flat:
//! each holds a copy of every variable that it uses, apart from the top-level definitions.

use rustc_hash::FxHashMap;

use super::opcode::{Opcode, Operation};
use crate::check::{CastProgram, Condition, Function, Loop, TermId, TermKind, VarId};
use crate::machines::origins::{EnclosingCast, Origins, TermUse, delivers, evaluates};
use crate::machines::{Address, Assembly, Instruction, Operand, Routine};
use crate::runtime::RoutineId;
use crate::source::Span;
use crate::support::{Id, Symbol, deep};

/// Compiles a whole program. Its main routine ends with `halt`.
pub fn program(program: &CastProgram) -> Assembly {
    let mut compiler = Compiler::new(program, 0);
    compiler.current.routine.span = program[program.root].span;
    let last = compiler.top_level(program.root);
    compiler.emit_after_last(Opcode::Halt, last);
    compiler.finish(Assembly::default())
}

/// Adds the program to `host` as a function of `parameters`, which is the first new routine.
pub fn expression(program: &CastProgram, parameters: &[VarId], host: Assembly) -> Assembly {
    let mut compiler = Compiler::new(program, host.routines.len());
    compiler.current.bind_parameters(None, parameters);
    compiler.tail(program.root, &mut Vec::new());
    compiler.finish(host)
}

/// A routine being compiled.
#[derive(Default)]
struct OpenRoutine {
    id: RoutineId,
    routine: Routine,
    lines: Vec<Instruction>,
    /// The number of slots in use after the last line.
    slots: u32,
    /// The operand for each variable that the routine has bound or captured.
    variables: FxHashMap<VarId, Operand>,
}

impl OpenRoutine {
    /// Slot 0 holds the function itself, and the arguments follow.
    fn bind_parameters(&mut self, itself: Option<VarId>, parameters: &[VarId]) {
        if let Some(variable) = itself {
            self.bind_slot(variable, 0);
        }
        for (slot, &parameter) in (1..).zip(parameters) {
            self.bind_slot(parameter, slot);
        }
        self.slots = 1 + parameters.len() as u32;
        self.routine.itself = itself;
        self.routine.parameters = parameters.to_vec();
    }

    fn bind_slot(&mut self, variable: VarId, slot: u32) {
        self.variables
            .insert(variable, Operand::Local(slot, variable));
    }

    /// Captures a variable that the enclosing routine has at `source`. Gives its operand here.
    fn capture(&mut self, variable: VarId, source: Operand) -> Operand {
        let captured = Operand::Captured(self.routine.captures.len() as u32, variable);
        self.routine.captures.push(source);
        self.variables.insert(variable, captured.clone());
        captured
    }
}

struct Compiler<'a> {
    program: &'a CastProgram,
    current: OpenRoutine,
    /// The routines around the current one, outermost first.
    enclosing: Vec<OpenRoutine>,
    /// Every routine that has been started, in that order. One that is still open is empty here.
    routines: Vec<(Routine, Vec<Instruction>)>,
    /// The id that the first of `routines` is to have.
    first_routine: usize,
    /// The index of each top-level definition so far.
    globals: FxHashMap<VarId, u32>,
    origins: Origins,
}

/// Emitting lines.
impl<'a> Compiler<'a> {
    fn new(program: &'a CastProgram, first_routine: usize) -> Self {
        Compiler {
            program,
            current: OpenRoutine::default(),
            enclosing: Vec::new(),
            routines: vec![Default::default()],
            first_routine,
            globals: FxHashMap::default(),
            origins: Origins::default(),
        }
    }

    fn finish(mut self, mut assembly: Assembly) -> Assembly {
        self.routines[0] = (self.current.routine, self.current.lines);
        assembly.append(self.routines);
        assembly.origins = self.origins;
        assembly
    }

    /// Adds a line, and gives its address within the routine.
    fn emit(
        &mut self,
        operation: impl Into<Operation>,
        operands: Vec<Operand>,
        span: Span,
        origin: TermUse,
    ) -> Address {
        let address = Address::at(self.current.lines.len());
        self.origins.note(self.current.id, address.into(), origin);
        self.current.lines.push(Instruction {
            opcode: operation.into().mnemonic(),
            operands,
            span,
        });
        address
    }

    /// Adds a line that has no source text of its own, and so shares that of the line before. It
    /// passes on the value of `term`.
    fn emit_after_last(&mut self, opcode: Opcode, term: TermId) -> Address {
        let span = match self.current.lines.last() {
            Some(line) => line.span,
            None => Span::default(),
        };
        self.emit(opcode, vec![], span, delivers(term))
    }

    fn emit_push(&mut self, operand: Operand, span: Span, origin: TermUse) {
        self.emit(Opcode::Push, vec![operand], span, origin);
        self.current.slots += 1;
    }

    /// Makes the next line the target of the jump at `jump`.
    fn patch_jump(&mut self, jump: Address) {
        let target = Operand::Target(Address::at(self.current.lines.len()));
        self.current.lines[jump.index()].operands.push(target);
    }

    fn span_of(&self, variable: VarId) -> Span {
        self.program.symbols.variables[variable].span
    }
}

/// Translating terms.
impl Compiler<'_> {
    /// The definitions along the main program's spine are top level: no closure captures them.
    /// Gives the term at the end of the spine.
    fn top_level(&mut self, mut term: TermId) -> TermId {
        let program = self.program;
        loop {
            term = match &program[term].kind {
                &TermKind::Let(variable, value, body) => {
                    self.value(value);
                    self.declare_global(variable);
                    self.define_global(variable, term);
                    body
                }
                TermKind::LetRec(bindings, body) => {
                    for &(variable, _) in bindings {
                        self.declare_global(variable);
                    }
                    for &(variable, function) in bindings {
                        self.value(function);
                        self.define_global(variable, term);
                    }
                    *body
                }
                &TermKind::Sequence(first, rest) => {
                    self.effect(first);
                    rest
                }
                _ => break,
            };
        }
        self.value(term);
        term
    }

    fn declare_global(&mut self, variable: VarId) {
        self.globals.insert(variable, self.globals.len() as u32);
    }

    fn define_global(&mut self, variable: VarId, binding: TermId) {
        let operand = Operand::Global(self.globals[&variable], variable);
        self.emit(
            Opcode::Let,
            vec![operand],
            self.span_of(variable),
            evaluates(binding),
        );
        self.current.slots -= 1;
    }

    /// Evaluates a term and drops its value.
    fn effect(&mut self, term: TermId) {
        self.value(term);
        self.emit_after_last(Opcode::Pop, term);
        self.current.slots -= 1;
    }

    /// `C`: leaves the term's value on the stack. That takes one slot, whatever was used on the
    /// way.
    fn value(&mut self, term: TermId) {
        let slots = self.current.slots;
        deep(|| self.value_by_kind(term));
        self.current.slots = slots + 1;
    }

    fn values(&mut self, terms: &[TermId]) {
        for &term in terms {
            self.value(term);
        }
    }

    fn value_by_kind(&mut self, term: TermId) {
        let program = self.program;
        let span = program[term].span;
        let origin = evaluates(term);
        match &program[term].kind {
            TermKind::Literal(literal) => {
                self.emit_push(Operand::Literal(literal.clone()), span, origin);
            }
            TermKind::Variable(variable) => self.push_variable(*variable, span, origin),
            TermKind::Function(function) => {
                let routine = self.function(function, None, span);
                self.emit_push(routine, span, origin);
            }
            TermKind::Call(callee, arguments) => {
                self.call(Opcode::App, *callee, arguments, &[], term);
            }
            TermKind::Prim(prim, operands) => {
                self.values(operands);
                let access = program.accesses.get(&term).map(|&site| Operand::Site(site));
                self.emit(Operation::Prim(*prim), Vec::from_iter(access), span, origin);
            }
            TermKind::Tuple(parts) => {
                self.values(parts);
                match parts.len() {
                    2 => self.emit(Opcode::Pair, vec![], span, origin),
                    count => self.emit(
                        Opcode::Tuple,
                        vec![Operand::Count(count as u32)],
                        span,
                        origin,
                    ),
                };
            }
            &TermKind::Project(tuple, index) => {
                self.value(tuple);
                match index {
                    0 => self.emit(Opcode::Fst, vec![], span, origin),
                    1 => self.emit(Opcode::Snd, vec![], span, origin),
                    _ => self.emit(Opcode::Proj, vec![Operand::Count(index)], span, origin),
                };
            }
            &TermKind::Let(variable, value, body) => {
                self.bind(variable, value, term);
                self.value(body);
                self.emit_after_last(Opcode::End, body);
            }
            TermKind::LetRec(bindings, body) => {
                self.bind_recursive(bindings, term);
                self.value(*body);
                self.emit_after_last(Opcode::End, *body);
                self.end_scopes(bindings.len() - 1, term);
            }
            &TermKind::If {
                test,
                subject,
                then,
                otherwise,
            } => {
                let branch = self.branch(test, subject, term);
                self.value(then);
                let jump = self.emit_after_last(Opcode::Jump, then);
                self.patch_jump(branch);
                self.current.slots -= 1;
                self.value(otherwise);
                self.patch_jump(jump);
            }
            &TermKind::Sequence(first, rest) => {
                self.effect(first);
                self.value(rest);
            }
            &TermKind::Cast(inner, site) => {
                self.under_casts(inner, &[EnclosingCast { term, site }]);
            }
            TermKind::Repeat(repeat) => self.repeat(repeat, term),
        }
    }

    /// `T`: returns the term's value through `casts`, which are outermost first.
    fn tail(&mut self, term: TermId, casts: &mut Vec<EnclosingCast>) {
        let slots = self.current.slots;
        deep(|| self.tail_by_kind(term, casts));
        self.current.slots = slots;
    }

    fn tail_by_kind(&mut self, term: TermId, casts: &mut Vec<EnclosingCast>) {
        let program = self.program;
        let span = program[term].span;
        match &program[term].kind {
            TermKind::Call(callee, arguments) if casts.is_empty() => {
                self.call(Opcode::Tap, *callee, arguments, &[], term);
            }
            TermKind::Call(callee, arguments) => {
                self.call(Opcode::Tca, *callee, arguments, casts, term);
            }
            &TermKind::Let(variable, value, body) => {
                self.bind(variable, value, term);
                self.tail(body, casts);
            }
            TermKind::LetRec(bindings, body) => {
                self.bind_recursive(bindings, term);
                self.tail(*body, casts);
            }
            &TermKind::If {
                test,
                subject,
                then,
                otherwise,
            } => {
                let branch = self.branch(test, subject, term);
                self.tail(then, casts);
                self.patch_jump(branch);
                self.tail(otherwise, casts);
            }
            &TermKind::Sequence(first, rest) => {
                self.effect(first);
                self.tail(rest, casts);
            }
            &TermKind::Cast(inner, site) => {
                casts.push(EnclosingCast { term, site });
                self.tail(inner, casts);
                casts.pop();
            }
            _ => {
                self.under_casts(term, casts);
                self.emit(Opcode::Ret, vec![], span, delivers(term));
            }
        }
    }

    /// `push ⟨τ⟩; C[term]; cast`, for each of `casts`, which are outermost first.
    fn under_casts(&mut self, term: TermId, casts: &[EnclosingCast]) {
        for cast in casts {
            self.emit_push(
                Operand::Site(cast.site),
                self.program[term].span,
                evaluates(term),
            );
        }
        self.value(term);
        for cast in casts.iter().rev() {
            self.emit(
                Opcode::Cast,
                vec![],
                self.program.symbols.sites[cast.site].span,
                cast.applied_to(term),
            );
        }
    }

    /// A call of any kind. Only a `tca` has `casts`, which are outermost first.
    fn call(
        &mut self,
        opcode: Opcode,
        callee: TermId,
        arguments: &[TermId],
        casts: &[EnclosingCast],
        term: TermId,
    ) {
        self.value(callee);
        self.values(arguments);

        let mut operands = Vec::new();
        if arguments.len() != 1 {
            operands.push(Operand::Count(arguments.len() as u32));
        }
        operands.extend(casts.iter().rev().map(|cast| Operand::Site(cast.site)));
        self.emit(opcode, operands, self.program[term].span, evaluates(term));
    }

    /// Emits a conditional's test. Gives its address, to be patched to jump to the second branch.
    fn branch(&mut self, test: Condition, subject: TermId, conditional: TermId) -> Address {
        let origin = evaluates(conditional);
        self.value(subject);
        self.current.slots -= 1;
        let span = self.program[subject].span;
        match test {
            Condition::True => self.emit(Opcode::If, vec![], span, origin),
            Condition::Zero => self.emit(Opcode::Ifz, vec![], span, origin),
            Condition::Is(ty) => self.emit(Opcode::Ifis, vec![Operand::Type(ty)], span, origin),
        }
    }

    /// The index, the limit and the accumulator are the three innermost variables of the loop.
    fn repeat(&mut self, repeat: &Loop, term: TermId) {
        self.bind(repeat.index, repeat.start, term);
        self.bind(repeat.limit, repeat.stop, term);
        self.bind(repeat.accumulator, repeat.initial, term);

        let span = self.span_of(repeat.index);
        let each_turn = TermUse {
            in_scope_of: repeat.body,
            ..delivers(term)
        };
        let head = self.emit(Opcode::Loop, vec![], span, each_turn);
        self.value(repeat.body);
        self.emit(Opcode::Next, vec![Operand::Target(head)], span, each_turn);
        self.patch_jump(head);

        self.push_variable(repeat.accumulator, span, delivers(term));
        self.end_scopes(3, term);
    }
}

/// Variables and functions.
impl Compiler<'_> {
    fn bind(&mut self, variable: VarId, value: TermId, binding: TermId) {
        self.value(value);
        self.current.bind_slot(variable, self.current.slots - 1);
        self.emit(
            Opcode::Let,
            vec![Operand::Binds(variable)],
            self.span_of(variable),
            evaluates(binding),
        );
    }

    fn bind_recursive(&mut self, bindings: &[(VarId, TermId)], binding: TermId) {
        let program = self.program;
        for &(variable, _) in bindings {
            self.current.bind_slot(variable, self.current.slots);
            self.current.slots += 1;
        }

        let mut operands = Vec::new();
        for &(variable, term) in bindings {
            if let TermKind::Function(function) = &program[term].kind {
                operands.push(Operand::Binds(variable));
                operands.push(self.function(function, Some(variable), program[term].span));
            }
        }
        let (first_variable, _) = bindings[0];
        self.emit(
            Opcode::Rec,
            operands,
            self.span_of(first_variable),
            evaluates(binding),
        );
    }

    /// Drops variables that are already out of scope for the debugger, as `binding` is over.
    fn end_scopes(&mut self, variables: usize, binding: TermId) {
        for _ in 0..variables {
            self.emit_after_last(Opcode::End, binding);
        }
    }

    fn push_variable(&mut self, variable: VarId, span: Span, origin: TermUse) {
        let operand = match self.globals.get(&variable) {
            Some(&index) => Operand::Global(index, variable),
            None => self.resolve(variable),
        };
        self.emit_push(operand, span, origin);
    }

    /// Finds a variable, and has every routine between its binder and here capture it.
    fn resolve(&mut self, variable: VarId) -> Operand {
        if let Some(known) = self.current.variables.get(&variable) {
            return known.clone();
        }
        let nearest = self
            .enclosing
            .iter()
            .rposition(|routine| routine.variables.contains_key(&variable))
            .expect("the checker resolves every variable");

        let mut source = self.enclosing[nearest].variables[&variable].clone();
        for between in &mut self.enclosing[nearest + 1..] {
            source = between.capture(variable, source);
        }
        self.current.capture(variable, source)
    }

    /// Compiles a function to a routine of its own, and gives the operand that names that. `itself`
    /// is the variable by which a recursive function calls itself.
    fn function(&mut self, function: &Function, itself: Option<VarId>, span: Span) -> Operand {
        let index = self.routines.len();
        self.routines.push(Default::default());

        let mut inner = OpenRoutine {
            id: RoutineId::at(self.first_routine + index),
            routine: Routine {
                name: function.name.or_else(|| self.curried_name(function)),
                span,
                annotation: function.annotation,
                globals: self.globals.len() as u32,
                ..Routine::default()
            },
            ..OpenRoutine::default()
        };
        inner.bind_parameters(itself, &function.parameters);

        let outer = std::mem::replace(&mut self.current, inner);
        self.enclosing.push(outer);
        self.tail(function.body, &mut Vec::new());
        let outer = self.enclosing.pop().expect("it was pushed above");
        let inner = std::mem::replace(&mut self.current, outer);

        self.routines[index] = (inner.routine, inner.lines);
        Operand::Routine(RoutineId::at(self.first_routine + index))
    }

    /// A function that is the whole body of `f` is named `f.y`, after its parameter.
    fn curried_name(&self, function: &Function) -> Option<Symbol> {
        let pushes_cast = |line: &Instruction| matches!(line.operands[..], [Operand::Site(_)]);
        if !self.current.lines.iter().all(pushes_cast) {
            return None;
        }
        let outer_name = self.current.routine.name?.text();
        let stem = outer_name.split('.').next().unwrap_or_default();
        let parameter = self.program.symbols.variables[*function.parameters.first()?].name;
        Some(Symbol::new(&format!("{stem}.{parameter}")))
    }
}
