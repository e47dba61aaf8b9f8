//! The scroll position and the selected row of one pane, whose rows may take several lines each.

use std::ops::Range;

use crate::debugger::Unfolded;

/// How many rows stay in sight on either side of a newly selected one, where there is room.
const SCROLL_MARGIN: usize = 2;

/// The part of a pane that is in sight. Rows count from 0.
#[derive(Default)]
pub struct Viewport {
    /// The first row in sight.
    pub top: usize,
    /// It may be past the last row until the next frame.
    pub selected: usize,
    /// Whether the next frame is to scroll the selected row into sight.
    pub is_revealing: bool,
    /// The rows that are to be in sight with it.
    companions: Range<usize>,
    /// How many rows the pane had in the last frame.
    pub total: usize,
    /// How many lines it had room for.
    pub height: usize,
    /// The row on each of those lines that has one.
    pub rows_by_line: Vec<usize>,
    /// The values whose parts are listed, in a machine's pane.
    pub unfolded: Unfolded,
}

impl Viewport {
    pub fn select(&mut self, row: usize) {
        self.select_with(row, 0..0);
    }

    /// Selects a row, and keeps `companions` in sight with it as far as there is room.
    pub fn select_with(&mut self, row: usize, companions: Range<usize>) {
        self.selected = row;
        self.companions = companions;
        self.is_revealing = true;
    }

    /// Selects whichever row is the last in the next frame.
    pub fn select_last(&mut self) {
        self.select(usize::MAX);
    }

    pub fn scroll_by(&mut self, rows: isize) {
        self.top = self.top.saturating_add_signed(rows);
    }

    /// The rows that were in sight in the last frame, wholly or in part.
    pub fn in_sight(&self) -> Range<usize> {
        self.top..self.rows_by_line.last().map_or(self.top, |last| last + 1)
    }

    /// Starts on a frame in which the pane has `total` rows and room for `height` lines. Gives the
    /// rows that may come into sight, whose heights [`Viewport::fit`] needs.
    pub fn candidates(&mut self, total: usize, height: usize) -> Range<usize> {
        self.is_revealing |= height != self.height;
        self.total = total;
        self.height = height;
        self.selected = self.selected.min(total.saturating_sub(1));
        self.top = self.top.min(total.saturating_sub(1));
        if self.is_revealing {
            self.top = self
                .top
                .clamp(self.selected.saturating_sub(height), self.selected);
            return self.top.saturating_sub(height)..total.min(self.selected + height + 1);
        }
        self.top.saturating_sub(height)..total.min(self.top + height)
    }

    /// Settles the scroll position. `heights` are those of the candidates, from row `first` on.
    pub fn fit(&mut self, first: usize, heights: &[usize]) {
        let end = first + heights.len();
        let lines = |rows: Range<usize>| -> usize {
            heights[rows.start.min(end) - first..rows.end.min(end) - first]
                .iter()
                .sum()
        };
        if std::mem::take(&mut self.is_revealing) && self.total > 0 {
            // The rows to show grow from the selected one, by whatever still fits.
            let mut shown = self.selected..self.selected + 1;
            let mut include = |row: usize| {
                let grown = shown.start.min(row)..shown.end.max(row + 1);
                if (first..end).contains(&row) && lines(grown.clone()) <= self.height {
                    shown = grown;
                }
            };
            self.companions
                .clone()
                .take(self.height)
                .for_each(&mut include);
            for distance in 1..=SCROLL_MARGIN {
                include(self.selected.saturating_sub(distance));
                include(self.selected + distance);
            }

            self.top = self.top.min(shown.start);
            while self.top < shown.start && lines(self.top..shown.end) > self.height {
                self.top += 1;
            }
        }
        while end == self.total && self.top > first && lines(self.top - 1..end) <= self.height {
            self.top -= 1;
        }

        let rows = (self.top..end).flat_map(|row| std::iter::repeat_n(row, heights[row - first]));
        self.rows_by_line = rows.take(self.height).collect();
    }

    /// Both steps, for rows of one line each. Gives the rows to draw.
    pub fn fit_lines(&mut self, total: usize, height: usize) -> Range<usize> {
        let candidates = self.candidates(total, height);
        self.fit(candidates.start, &vec![1; candidates.len()]);
        self.in_sight()
    }
}
