//! How the rows of the Code pane map to the compiled code. Each routine has a row for its header,
//! and then one for each instruction.

use crate::machines::{Address, Assembly};
use crate::runtime::RoutineId;
use crate::source::Span;
use crate::support::Id;

/// What a row of the Code pane shows.
#[derive(Clone, Copy)]
pub enum CodeRow {
    Header(RoutineId),
    Instruction(Address),
}

pub fn row_count(assembly: &Assembly) -> usize {
    assembly.instructions.len() + assembly.routines.len()
}

/// The row of the instruction at `address`.
pub fn row_of(assembly: &Assembly, address: Address) -> usize {
    let headers_above = assembly.routine_at(address).index() + 1;
    address.index() + headers_above
}

impl CodeRow {
    /// A row past the end counts as the last instruction.
    pub fn at(assembly: &Assembly, row: usize) -> CodeRow {
        let routines = assembly.routines.items();
        let header_row = |routine: usize| routines[routine].entry.index() + routine;

        // A binary search for the last routine whose header is not below `row`.
        let mut routine = 0;
        let mut end = routines.len();
        while end - routine > 1 {
            let middle = routine.midpoint(end);
            if header_row(middle) <= row {
                routine = middle;
            } else {
                end = middle;
            }
        }

        if row == header_row(routine) {
            return CodeRow::Header(RoutineId::at(routine));
        }
        let headers_above = routine + 1;
        let last = assembly.instructions.len() - 1;
        CodeRow::Instruction(Address::at(last.min(row - headers_above)))
    }

    pub fn address(self, assembly: &Assembly) -> Address {
        match self {
            CodeRow::Header(routine) => assembly.routines[routine].entry,
            CodeRow::Instruction(address) => address,
        }
    }

    pub fn span(self, assembly: &Assembly) -> Span {
        match self {
            CodeRow::Header(routine) => assembly.routines[routine].span,
            CodeRow::Instruction(address) => assembly.instructions[address].span,
        }
    }
}
