//! Collecting the routines of a machine whose closures keep whole environments.

use super::{Address, Assembly, BadCode, Instruction, Operand, Routine};
use crate::check::{CastProgram, Function, TermId, TermKind, VarId};
use crate::runtime::RoutineId;
use crate::source::Span;
use crate::support::Id;

pub struct Emitter {
    routines: Vec<(Routine, Vec<Instruction>)>,
    /// The routines being written, the current one last.
    open: Vec<usize>,
}

impl Emitter {
    pub fn new(main: Routine) -> Self {
        Emitter {
            routines: vec![(main, Vec::new())],
            open: vec![0],
        }
    }

    fn lines(&mut self) -> &mut Vec<Instruction> {
        &mut self.routines[self.open.last().copied().unwrap_or(0)].1
    }

    pub fn emit(&mut self, opcode: &'static str, operands: Vec<Operand>, span: Span) -> Address {
        self.lines().push(Instruction {
            opcode,
            operands,
            span,
        });
        Address::at(self.lines().len() - 1)
    }

    pub fn add_operand(&mut self, line: Address, operand: Operand) {
        self.lines()[line.index()].operands.push(operand);
    }

    /// StopConditions the jump at `jump` to the next line.
    pub fn land(&mut self, jump: Address) {
        let target = Operand::Target(Address::at(self.lines().len()));
        self.add_operand(jump, target);
    }

    /// What is emitted until [`Emitter::close`] goes into this routine.
    pub fn open(&mut self, routine: Routine) -> Operand {
        self.open.push(self.routines.len());
        self.routines.push((routine, Vec::new()));
        Operand::Routine(RoutineId::at(self.routines.len() - 1))
    }

    pub fn close(&mut self) {
        self.open.pop();
    }

    pub fn finish(self) -> Assembly {
        let mut assembly = Assembly::default();
        assembly.append(self.routines);
        assembly
    }
}

impl Routine {
    /// The routine of a function that keeps its whole environment.
    pub fn of_function(function: &Function, span: Span) -> Routine {
        let (name, parameters, annotation) = (
            function.name,
            function.parameters.clone(),
            function.annotation,
        );
        Routine {
            name,
            span,
            parameters,
            annotation,
            captures: vec![Operand::Environment],
            ..Routine::default()
        }
    }
}

/// The operands of a `rec`, with `routine` compiling each function.
pub fn recursive_operands(
    program: &CastProgram,
    bindings: &[(VarId, TermId)],
    mut routine: impl FnMut(&Function, TermId) -> Operand,
) -> Vec<Operand> {
    let binding = |&(variable, term): &(VarId, TermId)| match &program[term].kind {
        TermKind::Function(function) => vec![Operand::Binds(variable), routine(function, term)],
        _ => Vec::new(),
    };
    bindings.iter().flat_map(binding).collect()
}

impl Assembly {
    /// Checks that every function takes one argument and keeps its whole environment.
    pub fn check_unary_functions(&self) -> Result<(), BadCode> {
        match self.routines.items()[1..].iter().find(|routine| {
            routine.parameters.len() != 1 || routine.captures != [Operand::Environment]
        }) {
            Some(routine) => BadCode::at(
                routine.entry,
                "a function here has one parameter, and captures its environment",
            ),
            None => Ok(()),
        }
    }
}
