//! The pane that lists the compiled code.

use std::ops::Range;

use crate::machines::{Address, Assembly, Frame};
use crate::runtime::RoutineId;
use crate::source::Span;
use crate::support::Id;
use crate::tui::app::App;
use crate::tui::canvas::Text;
use crate::tui::layout::PaneId;
use crate::tui::theme::Role;

/// Each routine has a row for its header, and then one for each instruction.
#[derive(Clone, Copy)]
pub enum CodeRow {
    Header(RoutineId),
    Instruction(Address),
}

impl CodeRow {
    pub fn at(assembly: &Assembly, row: usize) -> CodeRow {
        let (mut low, mut high) = (0, assembly.routines.len());
        let header_row =
            |routine: usize| assembly.routines.items()[routine].entry.index() + routine;
        while high - low > 1 {
            let middle = low.midpoint(high);
            (low, high) = if header_row(middle) <= row {
                (middle, high)
            } else {
                (low, middle)
            };
        }
        if row == header_row(low) {
            CodeRow::Header(RoutineId::at(low))
        } else {
            CodeRow::Instruction(Address::at(
                (row - low - 1).min(assembly.instructions.len() - 1),
            ))
        }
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

/// The mark for breakpoints, given whether each is enabled.
pub fn breakpoint_dot(enabled: impl Iterator<Item = bool>) -> &'static str {
    match enabled.max() {
        Some(true) => "●",
        Some(false) => "○",
        None => " ",
    }
}

pub fn rows(app: &mut App, wanted: Range<usize>) -> (Vec<Text>, usize) {
    let selected_line = app.view(PaneId::Source).cursor + 1;
    let debugger = app.debugger();
    let (program, describer, here) = (&debugger.program, debugger.describer(), debugger.address());
    let assembly = &program.assembly;
    let (total, digits) = (
        assembly.instructions.len() + assembly.routines.len(),
        assembly.instructions.len().to_string().len(),
    );
    // The line that the run is on needs no second mark.
    let marked_line = Some(selected_line).filter(|&line| {
        app.focus == PaneId::Source && line != program.source.line_of(debugger.span())
    });
    let row = |row| match CodeRow::at(assembly, row) {
        CodeRow::Header(routine) => Text::of(Role::Title, describer.header(routine)),
        CodeRow::Instruction(address) => {
            let line = &assembly.instructions[address];
            let stops_here = |points: &crate::machines::StopConditions| {
                points.addresses.contains(&address) || points.opcodes.contains(&line.opcode)
            };
            let dot = breakpoint_dot(
                debugger
                    .breakpoints
                    .set
                    .iter()
                    .filter(|breakpoint| stops_here(&breakpoint.conditions))
                    .map(|breakpoint| breakpoint.request.enabled),
            );
            let gutter = Text::of(Role::Breakpoint, dot)
                .and(Role::Faint, format!("{:>digits$}", address.0))
                .and(Role::Key, if address == here { "▶" } else { " " });
            let pending = if address == here && debugger.frame == Frame::Current {
                debugger.timeline.machine.pending()
            } else {
                Vec::new()
            };
            if !pending.is_empty() {
                let pending: Vec<_> = pending.iter().map(|next| describer.content(next)).collect();
                return gutter.and(Role::Current, pending.join("; ")).and(
                    Role::Faint,
                    format!("  (for {} {})", line.opcode, describer.operands(address))
                        .replace(" )", ")"),
                );
            }
            let instruction = Text::of(Role::Keyword, format!("{:4} ", line.opcode))
                .and_casts(&describer.operands(address));
            let is_marked = marked_line == Some(program.source.line_of(line.span));
            gutter.then(instruction.under(if address == here {
                Some(Role::Current)
            } else {
                is_marked.then_some(Role::Marked)
            }))
        }
    };
    (
        (wanted.start..wanted.end.min(total)).map(row).collect(),
        total,
    )
}
