//! The Output pane: what the program has printed up to the current step.

use std::ops::Range;

use super::marks::difference_mark;
use crate::debugger::Debugger;
use crate::tui::app::App;
use crate::tui::pane::Side;
use crate::tui::text::{Row, Rows, Text};

/// How much of the end of the output the pane holds.
const MAX_OUTPUT_BYTES: usize = 1 << 18;
/// The rest of a longer line is left out.
const MAX_LINE_BYTES: usize = 2_000;

pub fn rows(app: &App, side: Side, wanted: Range<usize>) -> Rows {
    let mut rows = lines(app.debugger_on(side), wanted.clone());
    if let Some(other) = app.other_than(side) {
        let mut others = lines(other, wanted).rows.into_iter();
        for row in &mut rows.rows {
            let counterpart = others.next().map(|other| other.body.unstyled());
            row.gutter = difference_mark(counterpart != Some(row.body.unstyled()));
        }
    }
    rows
}

pub fn lines(debugger: &Debugger, wanted: Range<usize>) -> Rows {
    debugger.with_output(|output| {
        let start = output.floor_char_boundary(output.len().saturating_sub(MAX_OUTPUT_BYTES));

        let mut rows = Rows::default();
        for (index, line) in output[start..].split_terminator('\n').enumerate() {
            if wanted.contains(&index) {
                let shown = &line[..line.floor_char_boundary(MAX_LINE_BYTES)];
                rows.rows
                    .push(Row::new(Text::plain(" "), Text::plain(shown)));
            }
            rows.total += 1;
        }
        rows
    })
}
