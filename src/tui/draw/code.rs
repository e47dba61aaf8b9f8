//! The Code pane, which lists the compiled code.

use std::ops::Range;

use super::marks::breakpoint_dot;
use crate::debugger::Debugger;
use crate::machines::Address;
use crate::tui::app::App;
use crate::tui::code_rows::{self, CodeRow};
use crate::tui::pane::PaneId;
use crate::tui::text::{Row, Rows, Text};
use crate::tui::theme::Role;

pub fn rows(app: &App, wanted: Range<usize>) -> Rows {
    let selected_line = app.selected_line();
    let debugger = app.debugger();
    let assembly = &debugger.program.assembly;

    // The code of the selected line is marked, unless the run is on that line anyway.
    let current_line = debugger.program.source.line_of(debugger.span());
    let is_marking = app.focus == PaneId::Source && selected_line != current_line;
    let marked_line = is_marking.then_some(selected_line);

    let total = code_rows::row_count(assembly);
    Rows::generate(total, wanted, |row| match CodeRow::at(assembly, row) {
        CodeRow::Header(routine) => Row::new(
            Text::default(),
            Text::of(Role::Title, debugger.describer().header(routine)),
        ),
        CodeRow::Instruction(address) => Row::new(
            gutter(debugger, address),
            instruction_text(debugger, address, marked_line),
        ),
    })
}

/// The row of the instruction that runs next.
pub fn current_row(debugger: &Debugger) -> Row {
    let address = debugger.address();
    Row::new(
        gutter(debugger, address),
        instruction_text(debugger, address, None),
    )
}

/// The breakpoint's dot, the address, and the arrow at the current instruction.
fn gutter(debugger: &Debugger, address: Address) -> Text {
    let instructions = &debugger.program.assembly.instructions;
    let opcode = &instructions[address].opcode;
    let dot = breakpoint_dot(debugger, |breakpoint| {
        let resolved = &breakpoint.resolved;
        resolved.points().any(|point| point == address.into())
            || resolved.conditions.opcodes.contains(opcode)
    });

    let digits = instructions.len().to_string().len();
    dot.and(Role::Faint, format!("{:>digits$}", address.0))
        .append(Text::pointer(address == debugger.address()))
}

fn instruction_text(debugger: &Debugger, address: Address, marked_line: Option<usize>) -> Text {
    let program = &debugger.program;
    let instruction = &program.assembly.instructions[address];
    let opcode = &instruction.opcode;
    let operands = debugger.describer().operands(address);

    let is_current = address == debugger.address();
    if is_current && let Some(pending) = pending_instructions(debugger) {
        let origin = format!(" ← {opcode} {operands}").trim_end().to_owned();
        return Text::of(Role::Current, pending).and(Role::Faint, origin);
    }

    let is_marked = marked_line == Some(program.source.line_of(instruction.span));
    Text::of(Role::Keyword, format!("{opcode:4} "))
        .append(Text::with_casts(&operands))
        .overlay_if(is_current, Role::Current)
        .overlay_if(is_marked && !is_current, Role::Marked)
}

/// The instructions that the machine has yet to run in place of the current one, if any.
fn pending_instructions(debugger: &Debugger) -> Option<String> {
    if debugger.selected_number() > 0 {
        return None;
    }
    let mut texts = Vec::new();
    for instruction in debugger.timeline.machine.pending() {
        texts.push(debugger.describer().content(&instruction));
    }
    (!texts.is_empty()).then(|| texts.join("; "))
}
