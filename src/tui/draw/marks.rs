//! The one-column marks that several panes share.

use crate::debugger::{Breakpoint, Debugger};
use crate::tui::text::Text;
use crate::tui::theme::Role;

pub const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

/// A bar as high as `value`, on a scale whose top is `max`.
pub fn bar(value: u64, max: u64) -> char {
    let highest = BARS.len() - 1;
    let level = (value as f64 / max as f64 * highest as f64).round() as usize;
    BARS[level.min(highest)]
}

/// The gutter's mark for a row that the other run has otherwise, or a blank.
pub fn difference_mark(differs: bool) -> Text {
    Text::of(Role::Error, if differs { "≠" } else { " " })
}

/// The gutter's dot for the breakpoints that are on a row. It is hollow if all are disabled.
pub fn breakpoint_dot(debugger: &Debugger, is_on_row: impl Fn(&Breakpoint) -> bool) -> Text {
    let mut dot = " ";
    for breakpoint in &debugger.breakpoints.set {
        if !is_on_row(breakpoint) {
            continue;
        }
        if breakpoint.request.enabled {
            dot = "●";
            break;
        }
        dot = "○";
    }
    Text::of(Role::Breakpoint, dot)
}
