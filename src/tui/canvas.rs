//! The one way that text gets onto the screen: typeset, styled by role, and clipped.

use std::num::NonZeroU16;
use std::ops::RangeInclusive;

use ratatui::buffer::{Buffer, CellDiffOption, CellWidth};
use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::text::Text;
use super::theme::{Appearance, Role};
use super::typesetter::{Glyph, Typesetter};

/// The letters of which two make a country's flag.
const REGIONAL_INDICATORS: RangeInclusive<char> = '\u{1f1e6}'..='\u{1f1ff}';

/// A frame that is being drawn.
pub struct Canvas<'a> {
    buffer: &'a mut Buffer,
    appearance: &'a Appearance,
    pub typesetter: Typesetter,
}

impl<'a> Canvas<'a> {
    pub fn new(buffer: &'a mut Buffer, appearance: &'a Appearance) -> Self {
        let is_ascii = appearance.is_ascii;
        Canvas {
            buffer,
            appearance,
            typesetter: Typesetter { is_ascii },
        }
    }

    /// The whole screen.
    pub fn area(&self) -> Rect {
        self.buffer.area
    }

    pub fn fill_background(&mut self) {
        let style = self.appearance.theme.style(Role::Screen);
        self.buffer.set_style(self.area(), style);
    }

    /// How many columns `text` takes.
    pub fn width(&self, text: &Text) -> usize {
        self.typesetter.width(text)
    }

    /// Draws `text` on row `row` of `area`, ending in `…` if it is too long. Gives the width used.
    pub fn put(&mut self, area: Rect, row: usize, text: &Text) -> u16 {
        let area = area.intersection(self.area());
        let room = usize::from(area.width);
        if row >= usize::from(area.height) || room == 0 {
            return 0;
        }

        let y = area.y + row as u16;
        let mut glyphs: Vec<Glyph> = Vec::new();
        let mut is_clipped = false;
        for glyph in self.typesetter.glyphs(text) {
            is_clipped = glyph.end() > room;
            if is_clipped {
                glyphs.retain(|glyph| glyph.end() < room);
                break;
            }
            glyphs.push(glyph);
        }
        for glyph in &glyphs {
            self.put_glyph(area.x + glyph.column as u16, y, &glyph.text, glyph.roles);
        }
        if is_clipped {
            self.put_glyph(
                area.right() - 1,
                y,
                self.typesetter.ellipsis(),
                &[Role::Faint],
            );
            return area.width;
        }
        glyphs.last().map_or(0, Glyph::end) as u16
    }

    /// Fills the cells itself, since ratatui's `set_string` has another idea of some widths: it
    /// gives the halfwidth `ﾞ` two columns, where terminals give it one.
    fn put_glyph(&mut self, mut x: u16, y: u16, glyph: &str, roles: &[Role]) {
        let style = self.style(roles);
        for symbol in glyph.graphemes(true).flat_map(cell_symbols) {
            let Some(width) = NonZeroU16::new(symbol.width() as u16) else {
                continue;
            };
            for covered in x..x + width.get() {
                self.buffer[(covered, y)].reset();
            }

            let cell = &mut self.buffer[(x, y)];
            cell.set_symbol(symbol).set_style(style);
            if cell.cell_width() != width.get() {
                cell.set_diff_option(CellDiffOption::ForcedWidth(width));
            }
            x += width.get();
        }
    }

    /// Draws as many of `lines` as fit, from the top of `area`.
    pub fn put_lines(&mut self, area: Rect, lines: &[Text]) {
        for (row, line) in lines.iter().enumerate() {
            self.put(area, row, line);
        }
    }

    /// Draws `text` flush right, if there is room for it after column `used`.
    pub fn put_right(&mut self, area: Rect, row: usize, text: &Text, used: u16) {
        let start = usize::from(area.width).saturating_sub(self.width(text)) as u16;
        if start > used {
            self.put(without_left_columns(area, start), row, text);
        }
    }

    fn style(&self, roles: &[Role]) -> Style {
        // The current span and the selection are solid blocks: they hide the roles under them.
        let is_solid = |role: &Role| matches!(role, Role::Current | Role::Selected);
        let first_shown = roles.iter().rposition(is_solid).unwrap_or(0);

        let theme = &self.appearance.theme;
        let mut style = theme.style(Role::Screen);
        for &role in &roles[first_shown..] {
            style = style.patch(theme.style(role));
        }
        style
    }
}

/// The parts of a grapheme that a terminal keeps in cells of their own, as it does the two of `ｶﾞ`
/// and of `का`. Were they one cell to ratatui, drawing over the first would leave the second behind.
fn cell_symbols(grapheme: &str) -> Vec<&str> {
    let width_alone = |character: char| character.width().unwrap_or(0);
    let is_ligature = grapheme.chars().map(width_alone).sum::<usize>() != grapheme.width();
    let is_flag = grapheme.starts_with(|character| REGIONAL_INDICATORS.contains(&character));
    if is_ligature || is_flag {
        return vec![grapheme];
    }

    let mut symbols = Vec::new();
    let mut start = 0;
    for (index, character) in grapheme.char_indices().skip(1) {
        if width_alone(character) > 0 {
            symbols.push(&grapheme[start..index]);
            start = index;
        }
    }
    symbols.push(&grapheme[start..]);
    symbols
}

/// What is left of `area` to the right of its first `columns`.
pub fn without_left_columns(area: Rect, columns: u16) -> Rect {
    Rect {
        x: area.x + columns,
        width: area.width.saturating_sub(columns),
        ..area
    }
}
