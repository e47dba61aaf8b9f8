//! Telling the layout how much room the panes need.
//!
//! A new run is first *surveyed*: a copy of it takes some steps, and the panes are measured at each.
//! So the panes of a short run have their sizes from the start.

use super::{code, footer, lessons, machine, rows, source};
use crate::analysis::same_input;
use crate::debugger::{Debugger, Unfolded};
use crate::machines::PaneRole;
use crate::program::Unattended;
use crate::tui::app::App;
use crate::tui::cast_rows::CastRow;
use crate::tui::layout::{Demand, MAX_MEASURED_ROWS};
use crate::tui::pane::{Pane, PaneId, Side};
use crate::tui::text::{Row, Text};
use crate::tui::typesetter::Typesetter;

const MAX_SURVEYED_STEPS: u64 = 128;
/// The Source pane makes room for a marked line too, if that is within so many of the current one.
const MAX_DISTANCE_TO_MARK: usize = 3;

/// Measures `panes` as they are at this step, and the footer's `sentence`.
pub fn observe(app: &mut App, panes: &[Pane], sentence: &Row, typesetter: Typesetter) {
    if app.layout.is_new() {
        for side in app.sides() {
            survey(app, side, typesetter);
        }
    }
    for &pane in panes {
        let demand = demand_now(app, pane, typesetter);
        app.layout.observe(pane, demand);
    }
    let typing = footer::typing(app);
    app.layout.sentence.raise_to(&demand_of(
        [sentence].into_iter().chain(&typing),
        typesetter,
    ));
}

fn demand_of<'a>(rows: impl IntoIterator<Item = &'a Row>, typesetter: Typesetter) -> Demand {
    Demand::of_rows(
        rows.into_iter()
            .map(|row| typesetter.row_width(row))
            .collect(),
    )
}

fn demand_now(app: &App, pane: Pane, typesetter: Typesetter) -> Demand {
    let measured = match pane.id {
        PaneId::Note => return demand_of(&lessons::longest_note(app), typesetter),
        PaneId::Casts(_) | PaneId::Output(_) => {
            let total = super::row_count(app, pane);
            total.saturating_sub(MAX_MEASURED_ROWS)..total
        }
        PaneId::Source | PaneId::Code | PaneId::Derivation => {
            let total = super::row_count(app, pane);
            let end = total.min(
                app.selected_row(pane.id)
                    .saturating_add(MAX_MEASURED_ROWS / 2),
            );
            let first = end.saturating_sub(MAX_MEASURED_ROWS);
            first..first + MAX_MEASURED_ROWS
        }
        _ => 0..MAX_MEASURED_ROWS,
    };
    let demand = demand_of(&rows(app, pane, measured).rows, typesetter);
    if pane.id != PaneId::Source {
        return demand;
    }
    let mut essential = app.essential_source_rows();
    let selected = app.selected_row(pane.id);
    if app.marked.is_some() && selected.abs_diff(essential.start) <= MAX_DISTANCE_TO_MARK {
        essential = essential.start.min(selected)..essential.end.max(selected + 1);
    }
    let essential = source::rows(app, essential).rows;
    demand.with_essential(
        essential
            .iter()
            .map(|row| typesetter.row_width(row))
            .collect(),
    )
}

fn survey(app: &mut App, side: Side, typesetter: Typesetter) {
    let original = app.debugger_on(side);
    let machine = original.program.machine_kind;
    // The run has been this far, so the copy asks for no input.
    let last_step = original.timeline.frontier.min(MAX_SURVEYED_STEPS);
    let mut copy = Debugger::new(
        original.program.clone(),
        same_input(&original.timeline.io_log),
    );

    let mut observe = |id: PaneId, rows: &[Row]| {
        app.layout
            .observe(Pane::new(id, machine), demand_of(rows, typesetter));
    };
    let mut sentences = Demand::default();
    for step in 0..=last_step {
        copy.go_to(step, &mut Unattended);
        for (index, pane) in machine.panes.iter().enumerate() {
            let rows = if pane.role == PaneRole::Text {
                machine::paragraphs(&copy, index)
            } else {
                let (rows, _) = copy.pane(index, &Unfolded::default(), 0..MAX_MEASURED_ROWS);
                machine::styled(&copy, &rows, &[])
            };
            observe(PaneId::Machine(side, index), &rows);
        }
        if side == Side::First {
            observe(PaneId::Code, &[code::current_row(&copy)]);
        }
        if side == Side::First
            && let Some(account) = copy.account()
        {
            observe(PaneId::Rule, &lessons::packed_rule(&account));
            let words = format!(" {}  {}", account.rule.name, account.account.sentence);
            let sentence = Row::new(Text::default(), Text::plain(words));
            sentences.raise_to(&demand_of([&sentence], typesetter));
        }
    }
    let casts: Vec<Row> = CastRow::all(&copy)
        .into_iter()
        .map(|cast| cast.row)
        .collect();
    observe(
        PaneId::Casts(side),
        &casts[casts.len().saturating_sub(MAX_MEASURED_ROWS)..],
    );
    observe(
        PaneId::Output(side),
        &super::output::lines(&copy, 0..MAX_MEASURED_ROWS).rows,
    );
    app.layout.sentence.raise_to(&sentences);
}
