//! What is shown for a text, how wide that is, and where it breaks into lines.
//!
//! Control characters are shown as text, so that a program cannot send commands to the terminal.
//! Every symbol that castscope itself draws is in the font `DejaVu Sans Mono`.

use std::borrow::Cow;

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use super::text::{Row, Text};
use super::theme::Role;
use crate::source::{ascii, visible};

const TAB_WIDTH: usize = 4;
/// How much further than its first line the later lines of a row start.
const HANGING_INDENT: usize = 2;
/// A space at which a line is not broken if that can be helped.
pub const NO_BREAK_SPACE: &str = "\u{a0}";

#[derive(Clone, Copy)]
pub struct Typesetter {
    pub is_ascii: bool,
}

/// What is shown for one grapheme. It may be several columns wide, as for a tab.
pub struct Glyph<'a> {
    /// Counted from the start of its text.
    pub column: usize,
    pub text: Cow<'a, str>,
    pub roles: &'a [Role],
    /// Whether a line may break here.
    is_space: bool,
}

impl Glyph<'_> {
    /// The column after it.
    pub fn end(&self) -> usize {
        self.column + self.text.width()
    }
}

impl Typesetter {
    pub fn glyphs(self, text: &Text) -> impl Iterator<Item = Glyph<'_>> {
        let graphemes = text.pieces().iter().flat_map(|piece| {
            let graphemes = piece.text.grapheme_indices(true);
            graphemes.map(move |(offset, grapheme)| (grapheme, &piece.text[offset..], &piece.roles))
        });
        graphemes.scan(0, move |column, (grapheme, rest, roles)| {
            let glyph = Glyph {
                column: *column,
                text: self.shown_for(grapheme, rest, *column),
                roles,
                is_space: grapheme == " ",
            };
            *column = glyph.end();
            Some(glyph)
        })
    }

    /// How many columns `text` takes.
    pub fn width(self, text: &Text) -> usize {
        self.glyphs(text).last().map_or(0, |glyph| glyph.end())
    }

    pub fn row_width(self, row: &Row) -> usize {
        self.width(&row.gutter) + self.width(&row.body)
    }

    pub fn ellipsis(self) -> &'static str {
        if self.is_ascii { ">" } else { "…" }
    }

    /// Breaks `row` into lines of `width` columns, at spaces where it can. The last of `max_lines`
    /// has all the rest, and so is clipped when it is drawn.
    pub fn wrap(self, row: &Row, width: usize, max_lines: usize) -> Vec<Text> {
        let gutter_width = self.width(&row.gutter);
        let glyphs: Vec<Glyph> = self.glyphs(&row.body).collect();
        let indentation = glyphs.iter().take_while(|glyph| glyph.is_space).count();
        let hanging = if row.hangs {
            indentation + HANGING_INDENT
        } else {
            0
        };
        let margin = (gutter_width + hanging).min(width / 2);

        let mut lines = Vec::new();
        let mut line = row.gutter.clone();
        let mut room = width.saturating_sub(gutter_width);
        let mut rest = &glyphs[..];
        loop {
            let is_last = lines.len() + 1 >= max_lines;
            let length = if is_last {
                rest.len()
            } else {
                line_length(rest, room)
            };
            for run in rest[..length].chunk_by(|one, other| one.roles == other.roles) {
                let text: String = run.iter().map(|glyph| &*glyph.text).collect();
                line = line.and_roles(run[0].roles.to_vec(), text);
            }
            lines.push(line);

            let spaces = rest[length..]
                .iter()
                .take_while(|glyph| glyph.is_space)
                .count();
            rest = &rest[length + spaces..];
            if rest.is_empty() {
                return lines;
            }
            line = Text::plain(" ".repeat(margin));
            room = width - margin;
        }
    }

    /// `rest` is the text from the grapheme on.
    fn shown_for<'a>(self, grapheme: &'a str, rest: &str, column: usize) -> Cow<'a, str> {
        match grapheme.as_bytes() {
            [b' '..=b'~'] => return grapheme.into(),
            b"\t" => return " ".repeat(TAB_WIDTH - column % TAB_WIDTH).into(),
            _ if grapheme == NO_BREAK_SPACE => return " ".into(),
            _ if starts_with_blame_label(rest) => return "@".into(),
            _ => {}
        }
        let shown: String = visible(grapheme).chars().map(in_caret_notation).collect();
        match ascii_drawing(grapheme) {
            _ if !self.is_ascii => shown.into(),
            Some(replacement) => replacement.into(),
            None => ascii(&shown).into(),
        }
    }
}

/// How many of `glyphs` go on a line of `room` columns. At least one does, if there is one.
fn line_length(glyphs: &[Glyph], room: usize) -> usize {
    let Some(first) = glyphs.first() else {
        return 0;
    };
    let fitting = glyphs.partition_point(|glyph| glyph.end() - first.column <= room);
    if fitting == glyphs.len() {
        return fitting;
    }
    let ends_word = |&index: &usize| glyphs[index].is_space && !glyphs[index - 1].is_space;
    let is_outside_cast = |&index: &usize| !glyphs[index].roles.contains(&Role::Cast);
    // A cast reads best in one piece, and that is worth a third of a line.
    let late = (fitting * 2 / 3).max(1)..=fitting;
    let before_cast = late.filter(is_outside_cast).rfind(ends_word);
    before_cast
        .or_else(|| (1..=fitting).rfind(ends_word))
        .unwrap_or(fitting.max(1))
}

/// Common fonts lack the `ℓ` of a label such as `ℓ3:14`.
fn starts_with_blame_label(text: &str) -> bool {
    let Some(position) = text.strip_prefix('ℓ') else {
        return false;
    };
    let position = position
        .split_once(".grift:")
        .filter(|(file, _)| !file.contains(' '))
        .map_or(position, |(_, within)| within);
    let after_line = position.trim_start_matches(|digit: char| digit.is_ascii_digit());
    after_line.len() < position.len() && after_line.starts_with(':')
}

/// They lack the pictures of control characters too, so `␛` becomes `^[`.
fn in_caret_notation(character: char) -> String {
    match character {
        '␀'..='␟' => format!(
            "^{}",
            char::from(b'@' + (u32::from(character) - u32::from('␀')) as u8)
        ),
        '␡' => "^?".to_owned(),
        _ => character.to_string(),
    }
}

/// The ASCII for a character of a border or a plot, which must stay one column wide.
fn ascii_drawing(grapheme: &str) -> Option<&'static str> {
    Some(match grapheme {
        "▁" => "_",
        "▂" | "▃" => ".",
        "▄" | "▅" => ":",
        "▆" | "▇" => "|",
        "█" => "#",
        "≠" => "!",
        "▷" => ")",
        _ => return None,
    })
}
