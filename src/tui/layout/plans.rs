//! The ways in which panes can be arranged, and the choice of the one that shows the most.

use ratatui::layout::Rect;

use super::demand::Applicant;
use super::tree::{Placement, Tree};
use super::{Axis, Shifts};
use crate::machines::PaneRole;
use crate::tui::pane::{Pane, PaneId, Side};

/// What it costs to leave a pane out, where showing only its title would cost 1.
const COST_OF_LEAVING_OUT: f64 = 0.6;
/// What it costs to wrap a pane's rows to no width at all.
const COST_OF_WRAPPING: f64 = 1.0;
/// What it costs to show none of the rows that a pane has beyond those that it wants.
const COST_OF_SCROLLING: f64 = 0.15;
/// What it costs, among all panes together, to leave the plan that the user is looking at.
const COST_OF_REARRANGING: f64 = 1.0;

/// An arrangement. The *state* is the machine's panes, and the *extras* are Casts, Space and so on.
#[derive(Clone, Copy, PartialEq)]
pub enum Plan {
    /// The source and the code, over the state, over the extras.
    Bands,
    /// The source, the code and the state, over the extras.
    TwoBands,
    /// The source over the first extra, beside all the rest.
    TwoColumns,
    /// The same, with the code in a column of its own.
    ThreeColumns,
    /// The source, over two runs.
    RunsBelow,
    /// The source and the code, beside two runs.
    RunsBeside,
}

fn across<'a>(branches: impl IntoIterator<Item = Tree<'a>>) -> Tree<'a> {
    Tree::split(Axis::Across, branches)
}

fn down<'a>(branches: impl IntoIterator<Item = Tree<'a>>) -> Tree<'a> {
    Tree::split(Axis::Down, branches)
}

impl Plan {
    fn all_for(applicants: &[Applicant]) -> &'static [Plan] {
        if has_second_run(applicants) {
            &[Plan::RunsBelow, Plan::RunsBeside]
        } else {
            &[
                Plan::Bands,
                Plan::TwoBands,
                Plan::TwoColumns,
                Plan::ThreeColumns,
            ]
        }
    }

    pub fn tree<'a>(self, applicants: &[Applicant<'a>]) -> Tree<'a> {
        let panes = |is_wanted: &dyn Fn(Pane) -> bool| -> Vec<Tree<'a>> {
            let wanted = applicants
                .iter()
                .filter(|applicant| is_wanted(applicant.pane));
            wanted.copied().map(Tree::Pane).collect()
        };
        let is_term = |pane: Pane| pane.role == Some(PaneRole::Text);
        let is_program = |pane: Pane| matches!(pane.id, PaneId::Source | PaneId::Code);

        let source = down(panes(&|pane| pane.id == PaneId::Source));
        let code = down(panes(&|pane| pane.id == PaneId::Code));
        let term = down(panes(&is_term));
        let state = panes(&|pane| pane.role.is_some() && !is_term(pane));
        let mut extras = panes(&|pane| pane.role.is_none() && !is_program(pane));
        let others = down(extras.split_off(extras.len().min(1)));
        let first_extra = down(extras);

        let shared = down(panes(&|pane| pane.id.side().is_none() && !is_program(pane)));
        let runs = across(
            [Side::First, Side::Second]
                .map(|side| down(panes(&|pane| pane.id.side() == Some(side)))),
        );

        match self {
            Plan::Bands => down([
                across([source, code]),
                term,
                across(state),
                across([first_extra, others]),
            ]),
            Plan::TwoBands => down([
                across([source, code, down(state)]),
                term,
                across([first_extra, others]),
            ]),
            Plan::TwoColumns => across([
                down([source, term, first_extra]),
                down([code, down(state), others]),
            ]),
            Plan::ThreeColumns => across([
                down([source, term, first_extra]),
                code,
                down([down(state), others]),
            ]),
            Plan::RunsBelow => down([across([source, code, shared]), runs]),
            Plan::RunsBeside => across([down([source, code, shared]), runs]),
        }
    }
}

fn has_second_run(applicants: &[Applicant]) -> bool {
    let mut sides = applicants.iter().map(|applicant| applicant.pane.id.side());
    sides.any(|side| side == Some(Side::Second))
}

/// A plan, and the panes that it leaves out for lack of room.
#[derive(Clone)]
pub struct Choice {
    pub plan: Plan,
    pub left_out: Vec<&'static str>,
}

/// The best for `area`. It never leaves out the panes named `kept`.
pub fn choose(
    applicants: &[Applicant],
    area: Rect,
    kept: &[&str],
    present: Option<Plan>,
) -> Choice {
    let mut expendable = expendable(applicants);
    expendable.retain(|name| !kept.contains(name));

    let plans = Plan::all_for(applicants);
    let mut best = (
        f64::INFINITY,
        Choice {
            plan: plans[0],
            left_out: Vec::new(),
        },
    );
    for &candidate in plans {
        for count in 0..=expendable.len() {
            let choice = Choice {
                plan: candidate,
                left_out: expendable[..count].to_vec(),
            };
            let placement = choice.place(applicants, area, &Shifts::default());
            let mut cost = cost(applicants, &placement, area);
            if present.is_some_and(|plan| plan != candidate) {
                cost += COST_OF_REARRANGING;
            }
            if cost < best.0 {
                best = (cost, choice);
            }
        }
    }
    best.1
}

impl Choice {
    pub fn keeps(&self, names: &[&str]) -> bool {
        !self.left_out.iter().any(|name| names.contains(name))
    }

    pub fn place(&self, applicants: &[Applicant], area: Rect, shifts: &Shifts) -> Placement {
        let mut shown = applicants.to_vec();
        shown.retain(|applicant| !self.left_out.contains(&applicant.pane.name));
        let mut placement = Placement::default();
        self.plan.tree(&shown).place(area, shifts, &mut placement);
        placement
    }
}

/// The names of the panes that may be left out, in the order in which they go. With one run, the
/// source, the code and the machine's panes all stay.
fn expendable(applicants: &[Applicant]) -> Vec<&'static str> {
    let has_two_runs = has_second_run(applicants);
    let rank = |pane: Pane| match (pane.id, pane.role) {
        (_, Some(PaneRole::Stack)) if has_two_runs => Some(0),
        (PaneId::Code, _) if has_two_runs => Some(1),
        (PaneId::Derivation, _) if has_two_runs => Some(2),
        (PaneId::Space(_), _) => Some(3),
        (_, Some(PaneRole::Environment)) if has_two_runs => Some(4),
        (PaneId::Casts(_) | PaneId::Derivation, _) => Some(5),
        (PaneId::Output(_), _) => Some(6),
        (PaneId::Watches, _) => Some(7),
        _ => None,
    };
    let panes = applicants.iter().map(|applicant| applicant.pane);
    let mut ranked: Vec<_> = panes
        .filter_map(|pane| Some((rank(pane)?, pane.name)))
        .collect();
    ranked.sort_unstable();
    ranked.dedup();
    ranked.into_iter().map(|(_, name)| name).collect()
}

/// How much of what the panes want is not shown, or is wrapped.
fn cost(applicants: &[Applicant], placement: &Placement, area: Rect) -> f64 {
    let shortfall = |given: u16, wanted: u16| {
        f64::from(wanted.saturating_sub(given)) / f64::from(wanted.max(1))
    };
    let cost_of = |applicant: &Applicant| {
        let width = applicant.width_claim();
        let mut panes = placement.panes.iter();
        let share = match panes.find(|placed| placed.pane.id == applicant.pane.id) {
            None => COST_OF_LEAVING_OUT,
            Some(placed) => {
                let height = applicant.height_claim(placed.area.width);
                let wanted = height.wanted.min(area.height * 2 / 3);
                let is_useless =
                    placed.area.height < height.least || placed.area.width < width.least;
                shortfall(placed.area.height - 1, wanted.saturating_sub(1)).powi(2)
                    + COST_OF_SCROLLING
                        * shortfall(placed.area.height, height.most.min(area.height))
                    + COST_OF_WRAPPING * shortfall(placed.area.width, width.wanted)
                    + f64::from(u8::from(is_useless))
            }
        };
        f64::from(width.weight) * share
    };
    applicants.iter().map(cost_of).sum()
}
