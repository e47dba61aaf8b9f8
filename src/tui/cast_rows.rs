//! The Casts pane: what recent steps did with casts. A merge is laid out like a sum.

use crate::debugger::{CastLogEntry, Debugger};
use crate::source::Span;
use crate::support::grouped;
use crate::tui::canvas::Text;
use crate::tui::theme::Role;

pub struct CastRow {
    pub text: Text,
    /// For the right edge, if there is room.
    pub remark: Option<String>,
    pub step: u64,
    pub span: Option<Span>,
}

impl CastRow {
    pub fn all(debugger: &Debugger) -> Vec<CastRow> {
        let cast_log = debugger.cast_log();
        let digits = cast_log.last().map_or(0, |last| grouped(last.step).len());
        cast_log
            .iter()
            .flat_map(|entry| rows_of(entry, debugger, digits))
            .collect()
    }
}

fn rows_of(entry: &CastLogEntry, debugger: &Debugger, digits: usize) -> Vec<CastRow> {
    let is_latest = entry.step == debugger.step();
    let row = |text: Text, remark, span| CastRow {
        text: text.under(is_latest.then_some(Role::Changed)),
        remark,
        step: entry.step,
        span,
    };
    let lead = Text::of(Role::Changed, if is_latest { "*" } else { " " })
        .and(Role::Faint, format!("{:>digits$} ", grouped(entry.step)))
        .and(
            if entry.merge.is_some() {
                Role::Merge
            } else {
                Role::Faint
            },
            format!("{:3} ", entry.rule.name),
        );
    let line = entry.line;
    let mut rows = vec![row(
        lead.and_casts(&entry.text),
        Some(format!("line {line} ")),
        Some(entry.span),
    )];
    if let Some(merge) = &entry.merge {
        let width = merge
            .operands
            .iter()
            .map(|operand| operand.cast.chars().count())
            .max()
            .unwrap_or(0)
            .min(24);
        let line = |sign: &str, cast: &str, remark: String| {
            Text::of(
                Role::Merge,
                format!("{sign:>indent$} ", indent = digits + 5),
            )
            .and(Role::Cast, format!("{cast:width$}"))
            .and_plain(format!("  {remark}"))
        };
        for (sign, operand) in [" ", "+"].into_iter().zip(&merge.operands) {
            let site = operand.sites.first().map(|&(span, _)| span);
            rows.push(row(
                line(sign, &operand.cast, crate::console::text::sites(operand)),
                None,
                site,
            ));
        }
        rows.push(row(
            line(
                "=",
                &merge.result,
                format!("by: {}", merge.rules.join("; ")),
            ),
            None,
            Some(entry.span),
        ));
    }
    rows
}
