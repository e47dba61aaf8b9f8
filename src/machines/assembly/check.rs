//! The checks on an assembly that do not depend on its opcodes. Code may come from a trace that
//! anyone has edited, so nothing about it is trusted until it has been checked.

use super::{Address, Assembly, MAIN_ROUTINE, Operand, Routine};
use crate::check::Symbols;
use crate::runtime::RoutineId;
use crate::support::Id;

/// Why code may not run.
#[derive(Debug)]
pub struct BadCode {
    /// The instruction at fault, or the entry of the routine at fault.
    pub address: Address,
    pub problem: String,
}

impl BadCode {
    /// Refuses the code at `address`.
    pub fn at<T>(address: Address, problem: impl Into<String>) -> Result<T, BadCode> {
        Err(BadCode {
            address,
            problem: problem.into(),
        })
    }
}

impl Assembly {
    /// Checks what is the same for every machine: that routines follow one another, that each id
    /// names something, and that jumps stay within their routine.
    pub fn check_references(&self, symbols: &Symbols) -> Result<(), BadCode> {
        if !self.routines_partition_code() {
            return BadCode::at(Address(0), "the routines do not divide the code among them");
        }

        for (id, routine) in self.routines.iter() {
            let exists = |operand: &Operand| self.has_referent(operand, id, symbols);

            if !header_operands(routine).iter().all(exists) {
                return BadCode::at(
                    routine.entry,
                    "the routine refers to something that does not exist",
                );
            }
            for address in self.addresses(id).map(Address::at) {
                if !self.instructions[address].operands.iter().all(exists) {
                    return BadCode::at(
                        address,
                        "an operand refers to something that does not exist",
                    );
                }
            }
        }
        Ok(())
    }

    /// Checks that every function takes one argument and captures its whole environment.
    pub fn check_unary_functions(&self) -> Result<(), BadCode> {
        let functions = self.routines.iter().filter(|&(id, _)| id != MAIN_ROUTINE);
        for (_, function) in functions {
            if function.parameters.len() != 1 || function.captures != [Operand::Environment] {
                return BadCode::at(
                    function.entry,
                    "a function here has one parameter, and captures its environment",
                );
            }
        }
        Ok(())
    }

    /// Whether there is a main routine at address 0, and every routine has some instructions.
    fn routines_partition_code(&self) -> bool {
        let routines = self.routines.items();
        let starts_at_zero = routines
            .first()
            .is_some_and(|main| main.entry == Address(0));

        let entries = routines.iter().map(|routine| routine.entry);
        let boundaries = entries.chain([self.instructions.next_id()]);
        starts_at_zero && boundaries.is_sorted_by(|earlier, later| earlier < later)
    }

    /// Whether an operand of the routine `user` names something that exists and that it may name.
    fn has_referent(&self, operand: &Operand, user: RoutineId, symbols: &Symbols) -> bool {
        match *operand {
            Operand::Routine(routine) => {
                routine != MAIN_ROUTINE && self.routines.get(routine).is_some()
            }
            Operand::Site(site) => symbols.sites.get(site).is_some(),
            Operand::Target(target) => self.addresses(user).contains(&target.index()),
            Operand::Type(ty) => symbols.types.nodes().get(ty).is_some(),
            Operand::Local(_, variable)
            | Operand::Captured(_, variable)
            | Operand::Global(_, variable)
            | Operand::Name(variable)
            | Operand::Binds(variable) => symbols.variables.get(variable).is_some(),
            Operand::Literal(_) | Operand::Environment | Operand::Code | Operand::Count(_) => true,
        }
    }
}

/// Everything that a routine's header refers to, as operands.
fn header_operands(routine: &Routine) -> Vec<Operand> {
    let mut operands = routine.captures.clone();
    for &parameter in &routine.parameters {
        operands.push(Operand::Binds(parameter));
    }
    if let Some(itself) = routine.itself {
        operands.push(Operand::Binds(itself));
    }
    if let Some(site) = routine.annotation {
        operands.push(Operand::Site(site));
    }
    if let Some(ty) = routine.ty {
        operands.push(Operand::Type(ty));
    }
    operands
}
