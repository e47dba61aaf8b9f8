//! Bytecode that is ready to run: decoded, and verified never to leave its frame or its routine.

use std::rc::Rc;

use super::instr::{Callee, Decoder, Instr};
use super::verify::{Layout, Scopes, Verifier};
use crate::check::{SiteId, Symbols, VarId};
use crate::machines::{Address, Assembly, BadCode, Runtime};
use crate::runtime::{CastId, RoutineId};
use crate::support::Table;

/// An assembly, with all that loading has worked out about it.
pub struct Code {
    pub assembly: Rc<Assembly>,
    pub instrs: Table<Address, Instr>,
    /// The shape of the frame just before each instruction.
    pub layouts: Table<Address, Layout>,
    pub scopes: Scopes,
    pub callees: Table<RoutineId, Callee>,
    /// The top-level definitions, in order.
    pub globals: Vec<VarId>,
    /// The number of arguments that every function takes, if they agree.
    pub common_arity: Option<u32>,
}

impl Code {
    /// Decodes and verifies an assembly, whose references must already have been checked. `sites`
    /// has the cast of each site.
    pub fn load(
        assembly: Rc<Assembly>,
        symbols: &Symbols,
        sites: &Table<SiteId, CastId>,
        runtime: &mut Runtime,
    ) -> Result<Code, BadCode> {
        let mut decoder = Decoder {
            symbols,
            sites,
            runtime,
        };
        let mut instrs = Table::default();
        let mut globals = Vec::new();
        for (address, line) in assembly.instructions.iter() {
            let Some(instr) = decoder.decode(line) else {
                let problem = format!("`{}` does not take these operands", line.opcode);
                return BadCode::at(address, problem);
            };
            if let Instr::Define(_) = instr
                && let Some(variable) = line.operands[0].variable()
            {
                globals.push(variable);
            }
            instrs.push(instr);
        }

        let mut callees = Table::default();
        for routine in assembly.routines.items() {
            callees.push(Callee::decode(routine)?);
        }

        let verifier = Verifier::new(&assembly, &instrs, &callees, globals.len());
        let (layouts, scopes) = verifier.verify()?;
        Ok(Code {
            common_arity: common_arity(&callees),
            assembly,
            instrs,
            layouts,
            scopes,
            callees,
            globals,
        })
    }
}

fn common_arity(callees: &Table<RoutineId, Callee>) -> Option<u32> {
    let [_main, first, others @ ..] = callees.items() else {
        return None;
    };
    let all_agree = others.iter().all(|other| other.arity == first.arity);
    all_agree.then_some(first.arity)
}
