//! Code whose closures capture more than they use, for the debugger.
//!
//! A flat closure drops the variables that its body does not mention, although they are still in
//! scope there. Adding captures at the end of each routine's list changes no instruction and no
//! index, so the new code takes exactly the steps of the old.

use super::code::Code;
use super::instr::Instr;
use crate::check::VarId;
use crate::machines::{Address, Assembly, Operand};

/// See [`crate::machines::Machine::code_capturing`].
pub fn code_capturing(code: &Code, variables: &[VarId]) -> Assembly {
    let mut assembly = (*code.assembly).clone();
    // A routine comes before those that it makes closures of, so it has its new captures by then.
    for (address, instruction) in code.assembly.instructions.iter() {
        for operand in &instruction.operands {
            let &Operand::Routine(made) = operand else {
                continue;
            };
            for &variable in variables {
                let captures = &assembly.routines[made].captures;
                let is_captured = captures
                    .iter()
                    .any(|known| known.variable() == Some(variable));
                if !is_captured && let Some(source) = source_of(variable, address, code, &assembly)
                {
                    assembly.routines[made].captures.push(source);
                }
            }
        }
    }
    assembly
}

/// Where the instruction at `address` finds `variable`, if it does.
fn source_of(
    variable: VarId,
    address: Address,
    code: &Code,
    assembly: &Assembly,
) -> Option<Operand> {
    // Recursive functions capture from the frame that has them all.
    let is_recursive = matches!(code.instrs[address], Instr::Rec);
    let layout = code.layouts[if is_recursive {
        address.next()
    } else {
        address
    }];
    let mut locals = code.scopes.bindings(layout);
    if let Some(local) = locals.find(|local| local.variable == Some(variable)) {
        return Some(Operand::Local(local.slot, variable));
    }
    let maker = assembly.routine_at(address);
    let mut captures = assembly.routines[maker].captures.iter();
    let index = captures.position(|capture| capture.variable() == Some(variable))?;
    Some(Operand::Captured(index as u32, variable))
}
