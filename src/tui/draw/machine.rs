//! The machine's own panes: lists such as the environment, the stack and the dump, and running text
//! such as the term that is being reduced. Beside a second run, also where each run is.

use std::ops::Range;

use super::marks::difference_mark;
use crate::console::text::{place, status};
use crate::debugger::{Debugger, FindingKind, Fold, PaneRow, StopReason, Unfolded};
use crate::support::grouped;
use crate::tui::app::App;
use crate::tui::pane::{PaneId, Side};
use crate::tui::text::{Row, Rows, Text};
use crate::tui::theme::Role;

/// Names are padded to one width, up to this.
const MAX_ALIGNED_NAME_WIDTH: usize = 10;
/// In running text, these enclose the part that the next step works on.
const HIGHLIGHT_START: char = '⟦';
const HIGHLIGHT_END: char = '⟧';

/// The widths to which a list's columns are padded.
#[derive(Default)]
struct ColumnWidths {
    index: usize,
    name: usize,
}

impl ColumnWidths {
    /// Only the outermost rows count, so that unfolding a value shifts nothing.
    fn of(rows: &[PaneRow]) -> Self {
        let mut widths = ColumnWidths::default();
        for row in rows {
            if row.path.len() == 1 {
                widths.index = widths.index.max(row.index.chars().count());
                widths.name = widths.name.max(row.name.chars().count());
            }
        }
        widths.name = widths.name.min(MAX_ALIGNED_NAME_WIDTH);
        widths
    }
}

/// The `wanted` rows of the machine's pane number `pane`.
pub fn rows(app: &App, side: Side, pane: usize, wanted: Range<usize>) -> Rows {
    let debugger = app.debugger_on(side);
    let folded = Unfolded::default();
    let viewport = app.viewports.get(&PaneId::Machine(side, pane));
    let unfolded = viewport.map_or(&folded, |viewport| &viewport.unfolded);
    let (rows, total) = debugger.pane(pane, unfolded, wanted);

    let differing = match app.other_than(side) {
        Some(other) => debugger.differing_rows(pane, &rows, other),
        None => Vec::new(),
    };
    Rows {
        rows: styled(debugger, &rows, &differing),
        total,
    }
}

/// `differing` says which rows the other run has otherwise. It is empty if there is none.
pub fn styled(debugger: &Debugger, rows: &[PaneRow], differing: &[bool]) -> Vec<Row> {
    let widths = ColumnWidths::of(rows);
    let style =
        |(index, row)| styled_row(debugger, row, differing.get(index) == Some(&true), &widths);
    rows.iter().enumerate().map(style).collect()
}

fn styled_row(debugger: &Debugger, row: &PaneRow, differs: bool, widths: &ColumnWidths) -> Row {
    let is_selected_frame =
        row.dump_index().is_some() && row.dump_index() == debugger.selected_dump_index();
    let mut gutter = if is_selected_frame {
        Text::pointer(true)
    } else if row.is_changed && !differs {
        Text::of(Role::Changed, "*")
    } else {
        difference_mark(differs)
    };
    gutter = gutter.and_plain("  ".repeat(row.path.len() - 1));
    if !row.index.is_empty() {
        gutter = gutter.and(Role::Faint, format!("{:>1$} ", row.index, widths.index));
    }

    let mut body = Text::default();
    if !row.name.is_empty() {
        body = body.and_plain(format!("{:1$} ", row.name, widths.name));
    }
    let fold = match row.fold {
        Fold::Closed | Fold::More => "▸",
        Fold::Open => "▾",
        Fold::Leaf | Fold::Rounds => "",
    };
    body = body
        .and(Role::Faint, fold)
        .append(Text::with_casts(&row.text))
        .overlay_if(row.is_changed, Role::Changed);

    if !row.arguments.is_empty() {
        body = body.and(Role::Constant, format!("  {}", row.arguments));
    }
    if let Some(static_type) = &row.static_type {
        body = body.and(Role::Faint, format!(" : {static_type}"));
    }
    Row::new(gutter, body)
}

/// The first row of a pane of running text, since the sentence says what the others do. The brackets around the redex become a highlight.
pub fn paragraphs(debugger: &Debugger, pane: usize) -> Vec<Row> {
    let brackets = [HIGHLIGHT_START, HIGHLIGHT_END];
    let window = debugger
        .timeline
        .machine
        .window(pane, debugger.frame(), 0..1);
    let paragraph = |content| {
        let mut text = Text::default();
        for part in debugger
            .describer()
            .content(content)
            .split_inclusive(brackets)
        {
            let shown = Text::with_casts(part.trim_end_matches(brackets));
            text = text.append(shown.overlay_if(part.ends_with(HIGHLIGHT_END), Role::Current));
        }
        Row::new(Text::plain(" "), text)
    };
    window
        .rows
        .iter()
        .map(|row| paragraph(&row.content))
        .collect()
}

/// Where one of two runs is, and how it has ended if it has.
pub fn run_rows(app: &App, side: Side) -> Vec<Row> {
    let debugger = app.debugger_on(side);
    let at = debugger.selected_place();
    let other = app.debugger_on(side.other());
    let mut text = Text::plain("step ")
        .and(Role::Title, grouped(debugger.step()))
        .and_plain(format!("  {}", place(&at)));
    if let Some(record) = debugger.timeline.recent.back() {
        text = text.and(Role::Faint, format!("  by {}", record.rule.name));
    }
    let mut rows = vec![Row::new(
        difference_mark(at.function != other.selected_place().function),
        text,
    )];

    if let Some((role, words)) = ending(debugger) {
        let differs = ending(other).is_none_or(|(_, others)| others != words);
        rows.push(Row::paragraph(
            difference_mark(differs),
            Text::of(role, words),
        ));
    }
    rows
}

/// How a run has ended, or that it has not caught up with the other.
fn ending(debugger: &Debugger) -> Option<(Role, String)> {
    match &debugger.stop_reason {
        StopReason::FailedCast { message } => {
            let blame = debugger
                .failure()
                .into_iter()
                .find(|finding| finding.kind == FindingKind::Blame);
            let words = match blame.and_then(|finding| finding.position) {
                Some(position) => format!("blames the cast at {position}: {message}"),
                None => format!("fails: {message}"),
            };
            Some((Role::Error, words))
        }
        reason if reason.is_failure() => Some((Role::Error, status(reason)?)),
        reason @ (StopReason::End { .. } | StopReason::Interrupted) => {
            Some((Role::Title, status(reason)?))
        }
        _ => None,
    }
}
