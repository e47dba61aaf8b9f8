//! The scroll position and the cursor of one pane.

use std::ops::Range;

use crate::debugger::Unfolded;

#[derive(Default)]
pub struct View {
    pub top: usize,
    pub cursor: usize,
    /// Whether the next frame is to bring the cursor into sight.
    reveals: bool,
    /// As of the last frame.
    pub total: usize,
    pub height: usize,
    pub unfolded: Unfolded,
}

impl View {
    /// `usize::MAX` is the last row.
    pub fn select(&mut self, row: usize) {
        (self.cursor, self.reveals) = (row, true);
    }

    pub fn scroll_by(&mut self, rows: isize) {
        self.top = self.top.saturating_add_signed(rows);
    }

    /// The rows to draw, of a pane that has `total` and room for `height`.
    pub fn window(&mut self, total: usize, height: usize) -> Range<usize> {
        self.reveals |= height != self.height;
        (self.total, self.height, self.cursor) =
            (total, height, self.cursor.min(total.saturating_sub(1)));
        if std::mem::take(&mut self.reveals) && height > 0 {
            let margin = ((height - 1) / 2).min(2);
            self.top = self.top.clamp(
                (self.cursor + margin + 1).saturating_sub(height),
                self.cursor.saturating_sub(margin),
            );
        }
        self.top = self.top.min(total.saturating_sub(height));
        self.top..(self.top + height).min(total)
    }
}
