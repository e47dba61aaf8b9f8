//! Bytecode that is ready to run: decoded, and verified never to leave its frame or its routine.

use std::rc::Rc;

use super::instr::{Access, Callee, Decoder, Instr};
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

    /// How the instruction at `address` could reach `variable`, if the machine holds it there.
    pub fn access(&self, variable: VarId, address: Address) -> Option<Access> {
        let mut locals = self.scopes.bindings(self.layouts[address]);
        if let Some(local) = locals.find(|local| local.variable == Some(variable)) {
            return Some(Access::Local(local.slot));
        }
        let routine = &self.assembly.routines[self.assembly.routine_at(address)];
        let mut captures = routine.captures.iter();
        if let Some(index) = captures.position(|source| source.variable() == Some(variable)) {
            return Some(Access::Captured(index as u32));
        }
        let index = self.globals.iter().position(|&global| global == variable)?;
        Some(Access::Global(index as u32))
    }
}

fn common_arity(callees: &Table<RoutineId, Callee>) -> Option<u32> {
    let [_main, first, others @ ..] = callees.items() else {
        return None;
    };
    let all_agree = others.iter().all(|other| other.arity == first.arity);
    all_agree.then_some(first.arity)
}
