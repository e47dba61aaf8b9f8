//! How much room a pane has needed so far, and so how much it claims.

use crate::machines::PaneRole;
use crate::tui::pane::{Pane, PaneId};

/// No more rows of a pane than this are measured.
pub const MAX_MEASURED_ROWS: usize = 64;
/// About how many columns a wrapped line loses, to its indentation and to breaking between words.
const WRAPPING_LOSS: usize = 8;
/// The title row, or the border on the left.
const FRAME: u16 = 1;

/// The high-water mark of a pane's rows. It only rises, so that panes do not jump from step to step.
#[derive(Clone, Default, PartialEq)]
pub struct Demand {
    /// The widest first: entry `n` is the most that the `n`th widest row has ever had.
    widths: Vec<usize>,
    /// The same for the rows that must be in sight together, such as the line that runs next.
    essential: Vec<usize>,
}

impl Demand {
    pub fn of_rows(mut widths: Vec<usize>) -> Demand {
        widths.sort_unstable_by(|one, other| other.cmp(one));
        Demand {
            widths,
            essential: Vec::new(),
        }
    }

    pub fn with_essential(self, widths: Vec<usize>) -> Demand {
        Demand {
            essential: Demand::of_rows(widths).widths,
            ..self
        }
    }

    pub fn raise_to(&mut self, other: &Demand) {
        raise(&mut self.widths, &other.widths);
        raise(&mut self.essential, &other.essential);
    }

    pub fn widest(&self) -> usize {
        self.widths.first().copied().unwrap_or(0)
    }

    /// About how many lines all its rows take in so many columns.
    pub fn lines(&self, columns: u16) -> u16 {
        lines(&self.widths, columns)
    }

    /// Whether its rows are all in sight, and none is wrapped, in a pane of this size.
    pub fn fits(&self, columns: u16, rows: u16) -> bool {
        self.widest() <= columns.into()
            && self.widths.len() <= rows.into()
            && lines(&self.essential, columns) <= rows
    }
}

fn raise(marks: &mut Vec<usize>, widths: &[usize]) {
    marks.resize(marks.len().max(widths.len()), 0);
    for (mark, &width) in marks.iter_mut().zip(widths) {
        *mark = width.max(*mark);
    }
}

fn lines(widths: &[usize], columns: u16) -> u16 {
    let columns = usize::from(columns);
    let per_line = columns
        .saturating_sub(WRAPPING_LOSS)
        .max(columns / 2)
        .max(1);
    let of_row = |&width: &usize| 1 + width.saturating_sub(columns).div_ceil(per_line);
    let total: usize = widths.iter().map(of_row).sum();
    total.min(u16::MAX.into()) as u16
}

/// What a pane, or a group of panes, asks for along one axis, with its frame.
#[derive(Clone, Copy, Default)]
pub struct Claim {
    /// With less it is useless.
    pub least: u16,
    /// With this much it does its job.
    pub wanted: u16,
    /// It would leave any more blank.
    pub most: u16,
    /// Its share where room is short.
    pub weight: u16,
    /// Whether it has had nothing to show, and so gets none of what is left over.
    pub is_empty: bool,
}

/// What is known of a pane's worth without looking at its rows.
struct Appetite {
    weight: u16,
    /// It does its job with this many of its rows in sight, in this many columns.
    rows: usize,
    columns: u16,
}

fn appetite(pane: Pane) -> Appetite {
    let (weight, rows, columns) = match (pane.id, pane.role) {
        (PaneId::Source, _) => (5, 32, 88),
        (PaneId::Code, _) => (3, 12, 44),
        (_, Some(PaneRole::Text)) => (6, 8, 120),
        (_, Some(PaneRole::Dump)) => (4, 20, 60),
        (_, Some(PaneRole::Environment)) => (3, 10, 60),
        (_, Some(PaneRole::Stack)) => (3, 8, 50),
        (PaneId::Derivation, _) => (4, 14, 80),
        (PaneId::Casts(_), _) => (3, 4, 72),
        (PaneId::Output(_), _) => (2, 6, 72),
        _ => (3, 6, 72),
    };
    Appetite {
        weight,
        rows,
        columns,
    }
}

/// A chart has no rows, and fills whatever it is given.
const CHART_WIDTH: Claim = Claim {
    least: 22,
    wanted: 28,
    most: 90,
    is_empty: false,
    weight: 2,
};
const CHART_HEIGHT: Claim = Claim {
    least: 5,
    wanted: 9,
    most: 16,
    is_empty: false,
    weight: 2,
};

/// A pane that is to be placed.
#[derive(Clone, Copy)]
pub struct Applicant<'a> {
    pub pane: Pane,
    pub demand: &'a Demand,
}

impl Applicant<'_> {
    pub fn width_claim(self) -> Claim {
        if matches!(self.pane.id, PaneId::Space(_)) {
            return CHART_WIDTH;
        }
        let Appetite {
            weight, columns, ..
        } = appetite(self.pane);
        // The title stands between brackets, after a column of the border.
        let least = self.pane.name.len() as u16 + 4;
        let widest = self.demand.widest().min(1_000) as u16;
        Claim {
            least,
            wanted: (widest.min(columns) + FRAME).max(least),
            most: (widest + FRAME).max(least),
            is_empty: self.demand.widths.is_empty(),
            weight,
        }
    }

    /// For a pane that is `width` wide.
    pub fn height_claim(self, width: u16) -> Claim {
        if matches!(self.pane.id, PaneId::Space(_)) {
            return CHART_HEIGHT;
        }
        let Appetite { weight, rows, .. } = appetite(self.pane);
        let Demand { widths, essential } = self.demand;
        let columns = width.saturating_sub(FRAME);
        let height = |widths: &[usize]| lines(widths, columns).saturating_add(FRAME);

        let least = height(essential).max(FRAME + u16::from(!widths.is_empty()));
        Claim {
            least,
            wanted: height(&widths[..rows.min(widths.len())]).max(least),
            most: height(widths).max(least),
            is_empty: widths.is_empty(),
            weight,
        }
    }
}

/// Shares `total` among `claims`: first what each needs at least, then what it wants, then what it
/// can use. Each round hands out one unit at a time, to whoever has the least for its weight.
pub fn share(total: u16, claims: &[Claim]) -> Vec<u16> {
    let rounds: [fn(&Claim) -> u16; 6] = [
        // Every title comes before any row.
        |claim| claim.least.min(2),
        |claim| claim.least,
        |claim| claim.wanted,
        |claim| claim.most,
        |claim| if claim.is_empty { 0 } else { u16::MAX },
        |_| u16::MAX,
    ];
    let mut sizes = vec![0; claims.len()];
    let mut left = total;
    for goal in rounds {
        while left > 0 {
            let hungry = (0..claims.len()).filter(|&index| sizes[index] < goal(&claims[index]));
            let fullness =
                |&index: &usize| u32::from(sizes[index]) * 720 / u32::from(claims[index].weight);
            let Some(index) = hungry.min_by_key(fullness) else {
                break;
            };
            sizes[index] += 1;
            left -= 1;
        }
    }
    sizes
}
