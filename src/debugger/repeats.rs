//! Folding the repeats in the dump. A deep recursion leaves the same few entries there over and
//! over, and the pane shows only the first and the last round of them:
//!
//! ```text
//! 1,000,001  f 1:33  n = 0
//!            ┆ × 999,998
//!         2  f 1:33  n = 999,999
//!         1  main 1:40
//! ```

use std::cell::RefCell;
use std::ops::Range;

use crate::machines::Machine;

/// The most entries that one round may have.
const MAX_PERIOD: usize = 8;
/// Fewer entries than this are shown as they are, so that a small dump can be seen to grow.
const MIN_FOLDED_ENTRIES: usize = 16;
const MIN_ROUNDS: usize = 4;
/// Repeats are looked for until the pane has this many rows.
const MAX_SEARCHED_ROWS: usize = 256;

/// Entries of the dump that are the same few over and over.
#[derive(Clone, Copy)]
struct Repeat {
    /// The first of them, counted from the top.
    first: usize,
    /// How many entries a round has.
    period: usize,
    rounds: usize,
}

/// What a row of the folded pane shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FoldedRow {
    /// The entry this far from the top.
    Entry(usize),
    /// So many more rounds of the `period` entries above it.
    Rounds { period: usize, count: usize },
}

/// The repeats of one step. Finding them reads the whole dump, so they are kept until it changes.
#[derive(Default)]
pub struct Repeats(RefCell<(u64, Vec<Repeat>)>);

impl Repeats {
    /// `extra_rounds` are shown of each repeat, besides its first and its last.
    pub fn fold(&self, machine: &dyn Machine, extra_rounds: usize) -> FoldedDump {
        let (step, repeats) = &mut *self.0.borrow_mut();
        if *step != machine.steps() {
            *step = machine.steps();
            *repeats = repeats_in(machine);
        }
        FoldedDump::new(repeats, machine.depths().dump, extra_rounds)
    }
}

/// The repeats near the top of the machine's dump, from the top down.
fn repeats_in(machine: &dyn Machine) -> Vec<Repeat> {
    let depth = machine.depths().dump;
    let mut repeats = Vec::new();
    let mut first = 0;
    let mut rows = 0;
    while first + MIN_FOLDED_ENTRIES <= depth && rows < MAX_SEARCHED_ROWS {
        let found = (1..=MAX_PERIOD).find_map(|period| {
            let rounds = machine.periodic_entries(first, period) / period;
            let is_long = rounds >= MIN_ROUNDS && rounds * period >= MIN_FOLDED_ENTRIES;
            is_long.then_some(Repeat {
                first,
                period,
                rounds,
            })
        });
        first += found.map_or(1, |repeat| repeat.period * repeat.rounds);
        rows += found.map_or(1, |repeat| 2 * repeat.period + 1);
        repeats.extend(found);
    }
    repeats
}

/// A dump with its repeats folded.
pub struct FoldedDump {
    /// The entries that each fold hides, and its period.
    folds: Vec<(Range<usize>, usize)>,
    pub row_count: usize,
}

impl FoldedDump {
    fn new(repeats: &[Repeat], depth: usize, extra_rounds: usize) -> FoldedDump {
        let mut folds = Vec::new();
        let mut row_count = depth;
        for repeat in repeats {
            let start = repeat.first + (1 + extra_rounds) * repeat.period;
            let end = repeat.first + (repeat.rounds - 1) * repeat.period;
            if start + 1 < end {
                row_count -= end - start - 1;
                folds.push((start..end, repeat.period));
            }
        }
        FoldedDump { folds, row_count }
    }

    pub fn row(&self, row: usize) -> FoldedRow {
        let mut entry = row;
        for (hidden, period) in &self.folds {
            if entry < hidden.start {
                break;
            }
            if entry == hidden.start {
                return FoldedRow::Rounds {
                    period: *period,
                    count: hidden.len() / period,
                };
            }
            entry += hidden.len() - 1;
        }
        FoldedRow::Entry(entry)
    }
}
