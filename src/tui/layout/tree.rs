//! A tree of panes side by side and one above another, and how it divides an area among them.

use ratatui::layout::Rect;

use super::demand::{Applicant, Claim, share};
use super::{Axis, Border, PlacedPane, Shifts};

pub enum Tree<'a> {
    Pane(Applicant<'a>),
    /// With no branches, it is nothing.
    Split(Axis, Vec<Tree<'a>>),
}

/// The panes of a tree, and the borders between them, as they are placed.
#[derive(Default)]
pub struct Placement {
    pub panes: Vec<PlacedPane>,
    pub borders: Vec<Border>,
}

impl<'a> Tree<'a> {
    /// Branches that are nothing are left out.
    pub fn split(axis: Axis, branches: impl IntoIterator<Item = Tree<'a>>) -> Tree<'a> {
        let mut kept = Vec::new();
        for branch in branches {
            match branch {
                Tree::Split(inner, twigs) if inner == axis || twigs.is_empty() => {
                    kept.extend(twigs);
                }
                branch => kept.push(branch),
            }
        }
        if kept.len() == 1 {
            return kept.swap_remove(0);
        }
        Tree::Split(axis, kept)
    }

    fn first_pane(&self) -> Applicant<'a> {
        match self {
            Tree::Pane(applicant) => *applicant,
            Tree::Split(_, branches) => branches[0].first_pane(),
        }
    }

    fn width_claim(&self) -> Claim {
        match self {
            Tree::Pane(applicant) => applicant.width_claim(),
            Tree::Split(axis, branches) => combined(
                branches.iter().map(Tree::width_claim),
                *axis == Axis::Across,
            ),
        }
    }

    fn height_claim(&self, width: u16) -> Claim {
        match self {
            Tree::Pane(applicant) => applicant.height_claim(width),
            Tree::Split(Axis::Down, branches) => combined(
                branches.iter().map(|branch| branch.height_claim(width)),
                true,
            ),
            Tree::Split(Axis::Across, branches) => {
                let claims: Vec<Claim> = branches.iter().map(Tree::width_claim).collect();
                let widths = branches.iter().zip(share(width, &claims));
                combined(
                    widths.map(|(branch, width)| branch.height_claim(width)),
                    false,
                )
            }
        }
    }

    pub fn place(&self, area: Rect, shifts: &Shifts, placement: &mut Placement) {
        let (axis, branches) = match self {
            _ if area.is_empty() => return,
            Tree::Pane(Applicant { pane, .. }) => {
                return placement.panes.push(PlacedPane { pane: *pane, area });
            }
            Tree::Split(axis, branches) => (*axis, branches),
        };
        let claim = |branch: &Tree| match axis {
            Axis::Across => branch.width_claim(),
            Axis::Down => branch.height_claim(area.width),
        };
        let claims: Vec<Claim> = branches.iter().map(claim).collect();
        let mut sizes = share(axis.length_of(area), &claims);

        let mut offset = 0;
        for (index, branch) in branches.iter().enumerate() {
            let next = branches
                .get(index + 1)
                .map(|next| next.first_pane().pane.id);
            let mut shift = 0;
            if let Some(next) = next {
                let asked = shifts.get(&(axis, next)).copied().unwrap_or(0);
                shift = move_border(&mut sizes[index..], asked, axis);
            }
            branch.place(axis.slice(area, offset, sizes[index]), shifts, placement);
            offset += sizes[index];
            if let Some(before) = next {
                placement.borders.push(Border {
                    axis,
                    before,
                    line: axis.slice(area, offset, 1),
                    shift,
                });
            }
        }
    }
}

/// The claim of branches that follow one another along the claims' axis, or else share its length.
fn combined(claims: impl Iterator<Item = Claim>, are_in_series: bool) -> Claim {
    let join = if are_in_series {
        u16::saturating_add
    } else {
        u16::max
    };
    let nothing = Claim {
        is_empty: true,
        ..Claim::default()
    };
    claims.fold(nothing, |all, claim| Claim {
        least: join(all.least, claim.least),
        wanted: join(all.wanted, claim.wanted),
        most: join(all.most, claim.most),
        weight: join(all.weight, claim.weight),
        is_empty: all.is_empty && claim.is_empty,
    })
}

/// Moves the border between the first two `sizes` as far towards `asked` as leaves each a title.
/// Gives how far.
fn move_border(sizes: &mut [u16], asked: i16, axis: Axis) -> i16 {
    let least = match axis {
        Axis::Across => 6,
        Axis::Down => 1,
    };
    let spare = |size: u16| size.saturating_sub(least) as i16;
    let shift = asked.clamp(-spare(sizes[0]), spare(sizes[1]));
    sizes[0] = sizes[0].saturating_add_signed(shift);
    sizes[1] = sizes[1].saturating_add_signed(-shift);
    shift
}
