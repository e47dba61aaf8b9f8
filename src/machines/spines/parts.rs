//! Picks out of a paused Krivine or ZINC machine what its next step works on, for the
//! [account](super::explain) of it.

use super::code::Instr;
use super::state::State;
use super::typing::TypedCode;
use crate::machines::account::Part;
use crate::machines::{Parts, Runtime};

pub fn parts(code: &TypedCode, runtime: &Runtime, state: &State) -> Parts {
    let mut parts = Parts::default();
    parts.variables_of(&code.assembly.instructions[state.pc].operands);
    let locals = state.locals.current();
    let top = locals.last().copied();
    if let Some(top) = top {
        parts.value(Part::Result, top);
    }

    let operands = match code.instrs[state.pc] {
        Instr::Grab(_) => {
            let spine = state.spine.current();
            &spine[spine.len().saturating_sub(1)..]
        }
        Instr::Operation(operation) => &locals[locals.len() - operation.arity()..],
        Instr::If { .. } => &locals[locals.len() - 1..],
        Instr::Install | Instr::TailInstall | Instr::Return => {
            if let Some(callee) = top {
                parts.callee_with_environment(callee, runtime);
            }
            &[]
        }
        _ => &[],
    };
    for &operand in operands {
        parts.value(Part::Operand, operand);
    }
    parts
}
