//! The disassembly of a program: each routine under a heading, one instruction to a line.

use super::{Describer, Program};
use crate::machines::Address;
use crate::runtime::RoutineId;
use crate::support::Id;

impl Program {
    /// The compiled code, as `disasm` prints it.
    pub fn disassembly(&self) -> String {
        let describer = Describer {
            program: self,
            machine: &*self.initial,
        };
        let mut listings = Vec::new();
        for (routine, _) in self.assembly.routines.iter() {
            listings.push(routine_listing(describer, routine));
        }
        listings.join("\n")
    }
}

/// An instruction's comments give its typing, on a typed machine, and its source line where that
/// differs from the line of the instruction before.
fn routine_listing(describer: Describer, routine: RoutineId) -> String {
    let Program {
        assembly, source, ..
    } = describer.program;
    let mut listing = heading(describer, routine) + "\n";
    let mut previous_line = None;
    for address in assembly.addresses(routine).map(Address::at) {
        let mut comments = Vec::new();
        if let Some(typing) = describer.machine.typing(address) {
            comments.push(typing);
        }
        let line = source.line_of(assembly.instructions[address].span);
        if previous_line != Some(line) {
            comments.push(format!("line {}", source.line_name(line)));
        }
        previous_line = Some(line);

        let mut row = format!("{:>6}  {:32}", address.0, describer.instruction(address));
        if !comments.is_empty() {
            row += " ; ";
            row += &comments.join("  ; ");
        }
        listing += row.trim_end();
        listing.push('\n');
    }
    listing
}

/// The routine's name and parameters, and the variables that its closures capture.
fn heading(describer: Describer, routine: RoutineId) -> String {
    let header = describer.header(routine);
    let captured: Vec<_> = describer.program.assembly.routines[routine]
        .captures
        .iter()
        .filter(|capture| capture.variable().is_some())
        .map(|capture| describer.operand(capture))
        .collect();
    if captured.is_empty() {
        format!("{header}:")
    } else {
        format!("{header}:  captures {}", captured.join(", "))
    }
}
