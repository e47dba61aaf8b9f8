//! The one way that text gets onto the screen: styled by role, clipped, and never obeyed.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use super::Look;
use super::theme::Role;
use crate::source::{ascii, visible};

const TAB: usize = 4;

/// A row of text, as pieces with their roles. Later roles lie over earlier ones.
#[derive(Clone, Default)]
pub struct Text(Vec<(String, Vec<Role>)>);

impl Text {
    pub fn plain(text: impl Into<String>) -> Text {
        Text::default().and_plain(text)
    }

    pub fn of(role: Role, text: impl Into<String>) -> Text {
        Text::default().and(role, text)
    }

    pub fn and_plain(self, text: impl Into<String>) -> Text {
        self.and_all([], text)
    }

    pub fn and(self, role: Role, text: impl Into<String>) -> Text {
        self.and_all([role], text)
    }

    pub fn and_all(
        mut self,
        roles: impl IntoIterator<Item = Role>,
        text: impl Into<String>,
    ) -> Text {
        self.0.push((text.into(), roles.into_iter().collect()));
        self
    }

    /// Plain text in which whatever stands between `⟨` and `⟩` is a cast.
    pub fn and_casts(self, text: &str) -> Text {
        text.split_inclusive('⟩')
            .fold(self, |row, piece| match piece.find('⟨') {
                Some(at) => row.and_plain(&piece[..at]).and(Role::Cast, &piece[at..]),
                None => row.and_plain(piece),
            })
    }

    pub fn then(mut self, other: Text) -> Text {
        self.0.extend(other.0);
        self
    }

    /// The same with `role` over it all.
    pub fn under(mut self, role: Option<Role>) -> Text {
        self.0.iter_mut().for_each(|(_, roles)| roles.extend(role));
        self
    }

    pub fn unstyled(&self) -> String {
        self.0.iter().map(|(text, _)| text.as_str()).collect()
    }
}

pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub look: &'a Look,
}

/// One glyph for another in ASCII, where the width must stay.
fn ascii_drawing(glyph: &str) -> Option<&'static str> {
    Some(match glyph {
        "│" | "┃" => "|",
        "┬" | "┼" | "├" | "┤" | "┴" => "+",
        "▁" => "_",
        "▂" | "▃" => ".",
        "▄" | "▅" => ":",
        "▆" | "▇" => "|",
        "█" => "#",
        _ => return None,
    })
}

impl Canvas<'_> {
    /// What is shown for each grapheme of `text`, which starts at `column`.
    fn glyphs(&self, text: &str, mut column: usize, mut each: impl FnMut(&str) -> bool) {
        for grapheme in text.graphemes(true) {
            let shown = match (grapheme, ascii_drawing(grapheme)) {
                ("\t", _) => " ".repeat(TAB - column % TAB),
                (_, Some(plain)) if self.look.ascii => plain.to_owned(),
                _ if self.look.ascii => ascii(&visible(grapheme)),
                _ => visible(grapheme),
            };
            column += shown.width();
            if !each(&shown) {
                return;
            }
        }
    }

    pub fn width(&self, text: &Text) -> usize {
        text.0.iter().fold(0, |mut width, (piece, _)| {
            self.glyphs(piece, width, |glyph| {
                width += glyph.width();
                true
            });
            width
        })
    }

    pub fn style(&self, roles: &[Role]) -> Style {
        // The current span is one solid block, not a patchwork of syntax colours.
        let roles = roles
            .iter()
            .rposition(|role| matches!(role, Role::Current | Role::Selected))
            .map_or(roles, |solid| &roles[solid..]);
        roles
            .iter()
            .fold(self.look.theme.style(Role::Screen), |style, &role| {
                style.patch(self.look.theme.style(role))
            })
    }

    /// Draws `text` on row `row` of `area`. A row that is too long ends in `…`. Gives the width used.
    pub fn put(&mut self, area: Rect, row: usize, text: &Text) -> u16 {
        let (area, mut cells, mut column) = (area.intersection(self.buffer.area), Vec::new(), 0);
        let room = usize::from(area.width);
        if row >= usize::from(area.height) || room == 0 {
            return 0;
        }
        for (piece, roles) in &text.0 {
            let style = self.style(roles);
            self.glyphs(piece, column, |glyph| {
                cells.push((column, glyph.to_owned(), style));
                column += glyph.width();
                column <= room
            });
            if column > room {
                cells.retain(|(at, glyph, _)| at + glyph.width() < room);
                cells.push((
                    room - 1,
                    if self.look.ascii { ">" } else { "…" }.to_owned(),
                    self.style(&[Role::Faint]),
                ));
                break;
            }
        }
        for (at, glyph, style) in cells {
            self.buffer.set_stringn(
                area.x + at as u16,
                area.y + row as u16,
                glyph,
                room - at,
                Style::reset().patch(style),
            );
        }
        column.min(room) as u16
    }

    /// Draws `text` flush right, if there is room for it after column `used`.
    pub fn put_right(&mut self, area: Rect, row: usize, text: &Text, used: u16) {
        if let Some(start) = usize::from(area.width)
            .checked_sub(self.width(text))
            .filter(|&start| start > usize::from(used))
        {
            self.put(
                Rect {
                    x: area.x + start as u16,
                    width: area.width - start as u16,
                    ..area
                },
                row,
                text,
            );
        }
    }

    /// Breaks `text` at spaces into rows of at most `width` columns, the later ones indented.
    pub fn wrap(&self, text: &str, width: usize, indent: usize) -> Vec<String> {
        let (mut rows, mut used) = (vec![String::new()], 0);
        for word in text.split_inclusive(' ') {
            let needed = self.width(&Text::plain(word.trim_end()));
            if used + needed > width && used > indent {
                rows.push(" ".repeat(indent));
                used = indent;
            }
            used += needed + word.len() - word.trim_end().len();
            rows.last_mut()
                .into_iter()
                .for_each(|row| row.push_str(word));
        }
        rows.iter().map(|row| row.trim_end().to_owned()).collect()
    }
}
