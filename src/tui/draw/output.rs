//! The Output pane: what the program has printed up to the current step.

use std::ops::Range;

use crate::debugger::Debugger;
use crate::tui::text::{Rows, Text};

/// How much of the end of the output the pane holds.
const MAX_OUTPUT_BYTES: usize = 1 << 18;
/// The rest of a longer line is left out.
const MAX_LINE_BYTES: usize = 2_000;

pub fn rows(debugger: &Debugger, wanted: Range<usize>) -> Rows {
    debugger.with_output(|output| {
        let start = output.floor_char_boundary(output.len().saturating_sub(MAX_OUTPUT_BYTES));

        let mut rows = Rows::default();
        for (index, line) in output[start..].split_terminator('\n').enumerate() {
            if wanted.contains(&index) {
                let shown = &line[..line.floor_char_boundary(MAX_LINE_BYTES)];
                rows.texts.push(Text::plain(format!(" {shown}")));
            }
            rows.total += 1;
        }
        rows
    })
}
