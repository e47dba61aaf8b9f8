//! The rows of the Casts pane: what recent steps did with casts.
//!
//! Each entry of the debugger's cast log has a row. A merge has three more, laid out like a sum:
//! the two casts, each with where it came from, and the result with the rules that gave it.

use super::text::{Row, Text};
use super::theme::Role;
use crate::console::text::sites;
use crate::debugger::{CastLogEntry, Debugger};
use crate::source::Span;
use crate::support::grouped;

/// The casts of a merge are padded to one width, up to this.
const MAX_ALIGNED_CAST_WIDTH: usize = 24;

/// A row of the pane, and what selecting it leads to.
pub struct CastRow {
    pub row: Row,
    /// Whether it is the first of its entry.
    pub is_summary: bool,
    /// Where Enter goes.
    pub step: u64,
    /// What is marked in the source while the row is selected.
    pub span: Option<Span>,
}

impl CastRow {
    /// The rows for the steps up to the current one, which is the last.
    pub fn all(debugger: &Debugger) -> Vec<CastRow> {
        let log = debugger.cast_log();
        let step_width = log.last().map_or(0, |last| grouped(last.step).len());

        let mut rows = Vec::new();
        for entry in &log {
            let is_latest = entry.step == debugger.step();
            let mut entry_rows = vec![summary_row(entry, step_width, is_latest)];
            entry_rows.extend(merge_rows(entry, step_width));
            for mut cast_row in entry_rows {
                cast_row.row.body = cast_row.row.body.overlay_if(is_latest, Role::Changed);
                rows.push(cast_row);
            }
        }
        rows
    }
}

/// The step, the rule, and what it did.
fn summary_row(entry: &CastLogEntry, step_width: usize, is_latest: bool) -> CastRow {
    let rule_role = match entry.merge {
        Some(_) => Role::Merge,
        None => Role::Faint,
    };
    let gutter = Text::of(Role::Changed, if is_latest { "*" } else { " " })
        .and(
            Role::Faint,
            format!("{:>step_width$} ", grouped(entry.step)),
        )
        .and(rule_role, format!("{:3} ", entry.rule.name));
    CastRow {
        row: Row {
            remark: Some(format!("line {} ", entry.line)),
            ..Row::paragraph(gutter, Text::with_casts(&entry.text))
        },
        is_summary: true,
        step: entry.step,
        span: Some(entry.span),
    }
}

/// The operands and the result, if the entry is a merge.
fn merge_rows(entry: &CastLogEntry, step_width: usize) -> Vec<CastRow> {
    let Some(merge) = &entry.merge else {
        return Vec::new();
    };
    let [first, second] = &merge.operands;
    let widest = first.cast.chars().count().max(second.cast.chars().count());
    let cast_width = widest.min(MAX_ALIGNED_CAST_WIDTH);
    // The signs stand under the end of the rule's name.
    let sign_width = step_width + 5;

    let row = |sign: &str, cast: &str, note: &str, span| CastRow {
        row: Row::new(
            Text::of(Role::Merge, format!("{sign:>sign_width$} ")),
            Text::of(Role::Cast, format!("{cast:cast_width$}")).and_plain(format!("  {note}")),
        ),
        is_summary: false,
        step: entry.step,
        span,
    };

    let mut rows = Vec::new();
    for (sign, operand) in [(" ", first), ("+", second)] {
        let first_site = operand.sites.first().map(|&(span, _)| span);
        rows.push(row(sign, &operand.cast, &sites(operand), first_site));
    }
    let rules = format!("by: {}", merge.rules.join("; "));
    rows.push(row("=", &merge.result, &rules, Some(entry.span)));
    rows
}
