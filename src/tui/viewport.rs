//! The scroll position and the selected row of one pane.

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
    should_reveal: bool,
    /// How many rows the pane had in the last frame.
    pub total: usize,
    /// How many rows the pane had room for in the last frame.
    pub height: usize,
    /// The values whose parts are listed, in a machine's pane.
    pub unfolded: Unfolded,
}

impl Viewport {
    pub fn select(&mut self, row: usize) {
        self.selected = row;
        self.should_reveal = true;
    }

    /// Selects whichever row is the last in the next frame.
    pub fn select_last(&mut self) {
        self.select(usize::MAX);
    }

    pub fn scroll_by(&mut self, rows: isize) {
        self.top = self.top.saturating_add_signed(rows);
    }

    /// Fits the viewport to a pane that has `total` rows and room for `height`. Gives the rows to
    /// draw.
    pub fn fit(&mut self, total: usize, height: usize) -> Range<usize> {
        let should_reveal = self.should_reveal || height != self.height;
        self.should_reveal = false;
        self.total = total;
        self.height = height;
        self.selected = self.selected.min(total.saturating_sub(1));

        if should_reveal && height > 0 {
            let margin = SCROLL_MARGIN.min((height - 1) / 2);
            let min_top = (self.selected + margin + 1).saturating_sub(height);
            let max_top = self.selected.saturating_sub(margin);
            self.top = self.top.clamp(min_top, max_top);
        }
        self.top = self.top.min(total.saturating_sub(height));
        self.top..total.min(self.top + height)
    }
}
