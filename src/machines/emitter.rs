//! Builds an [`Assembly`] for the compilers of the machines whose closures capture whole
//! environments: `ecd`, `krivine`, `zinc` and `terms`.
//!
//! A compiler meets a function in the middle of another, so several routines can be unfinished at
//! once. Addresses count from the start of their routine until [`Emitter::finish`] lays the
//! routines end to end.

use std::marker::PhantomData;
use std::str::FromStr;

use super::assembly::{MAIN_ROUTINE, Mnemonic};
use super::origins::{CodePoint, Origins, TermUse};
use super::{Address, Assembly, Instruction, Operand, Routine};
use crate::check::{CastProgram, Function, TermId, TermKind, VarId};
use crate::runtime::RoutineId;
use crate::source::Span;
use crate::support::Id;

/// The code so far, for the machine whose opcodes are `Opcode`.
pub struct Emitter<Opcode> {
    /// Each routine with its instructions, by [`RoutineId`].
    routines: Vec<(Routine, Vec<Instruction>)>,
    /// The functions that have been begun and not ended, innermost last.
    unfinished: Vec<RoutineId>,
    origins: Origins,
    opcodes: PhantomData<Opcode>,
}

impl<Opcode: FromStr + Into<&'static str>> Emitter<Opcode> {
    /// Starts on the main routine.
    pub fn new(main: Routine) -> Self {
        Emitter {
            routines: vec![(main, Vec::new())],
            unfinished: Vec::new(),
            origins: Origins::default(),
            opcodes: PhantomData,
        }
    }

    /// The instructions of the routine being written.
    fn instructions(&mut self) -> &mut Vec<Instruction> {
        let current = self.unfinished.last().unwrap_or(&MAIN_ROUTINE);
        let (_, instructions) = &mut self.routines[current.index()];
        instructions
    }

    /// Notes what a point of the current routine is for.
    pub fn note(&mut self, point: CodePoint, origin: TermUse) {
        let routine = self.unfinished.last().unwrap_or(&MAIN_ROUTINE);
        self.origins.note(*routine, point, origin);
    }

    /// Notes that a function is compiled where it is applied.
    pub fn note_inlined(&mut self, function: TermId) {
        let routine = self.unfinished.last().unwrap_or(&MAIN_ROUTINE);
        self.origins.inlined.push((*routine, function));
    }

    fn next_address(&mut self) -> Address {
        Address::at(self.instructions().len())
    }

    /// Appends an instruction to the routine being written, and gives its address there.
    pub fn emit(
        &mut self,
        mnemonic: impl Into<Mnemonic<Opcode>>,
        operands: Vec<Operand>,
        span: Span,
        origin: TermUse,
    ) -> Address {
        let address = self.next_address();
        self.note(address.into(), origin);
        self.instructions().push(Instruction {
            opcode: mnemonic.into().name(),
            operands,
            span,
        });
        address
    }

    /// Gives one more operand to an instruction that has been emitted.
    pub fn add_operand(&mut self, address: Address, operand: Operand) {
        self.instructions()[address.index()].operands.push(operand);
    }

    /// Makes the next instruction the target of `jump`, which was emitted without one.
    pub fn patch_jump(&mut self, jump: Address) {
        let target = self.next_address();
        self.add_operand(jump, Operand::Target(target));
    }

    /// What is emitted until the matching [`Emitter::end_routine`] goes into `routine`.
    pub fn begin_routine(&mut self, routine: Routine) -> RoutineId {
        let id = RoutineId::at(self.routines.len());
        self.routines.push((routine, Vec::new()));
        self.unfinished.push(id);
        id
    }

    /// Goes back to the routine that was being written before this one.
    pub fn end_routine(&mut self) {
        self.unfinished.pop();
    }

    pub fn finish(self) -> Assembly {
        let mut assembly = Assembly::default();
        assembly.append(self.routines);
        assembly.origins = self.origins;
        assembly
    }
}

impl Routine {
    /// The header of a function whose closure captures the whole environment.
    pub fn of_function(function: &Function, span: Span) -> Routine {
        Routine {
            name: function.name,
            span,
            parameters: function.parameters.clone(),
            annotation: function.annotation,
            captures: vec![Operand::Environment],
            ..Routine::default()
        }
    }
}

/// The operands of the instruction for a `let rec`: each variable, followed by the routine that
/// `compile` makes of its function.
pub fn recursive_operands(
    program: &CastProgram,
    bindings: &[(VarId, TermId)],
    mut compile: impl FnMut(&Function, TermId) -> Operand,
) -> Vec<Operand> {
    let mut operands = Vec::new();
    for &(variable, term) in bindings {
        if let TermKind::Function(function) = &program[term].kind {
            operands.push(Operand::Binds(variable));
            operands.push(compile(function, term));
        }
    }
    operands
}
