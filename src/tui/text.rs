//! A line of text whose pieces have roles. The canvas turns roles into styles.

use std::ops::Range;

use super::theme::Role;

/// A stretch of text that is styled alike.
#[derive(Clone)]
pub struct Piece {
    pub text: String,
    /// The styles of later roles lie over those of earlier ones.
    pub roles: Vec<Role>,
}

/// A line, built from left to right: `Text::of(Role::Key, "q").and_plain(" quits")`.
#[derive(Clone, Default)]
pub struct Text {
    pieces: Vec<Piece>,
}

impl Text {
    pub fn plain(text: impl Into<String>) -> Text {
        Text::default().and_plain(text)
    }

    pub fn of(role: Role, text: impl Into<String>) -> Text {
        Text::default().and(role, text)
    }

    /// Plain text in which whatever stands between `⟨` and `⟩` is coloured as a cast.
    pub fn with_casts(text: &str) -> Text {
        let mut line = Text::default();
        for part in text.split_inclusive('⟩') {
            line = match part.find('⟨') {
                Some(at) => line.and_plain(&part[..at]).and(Role::Cast, &part[at..]),
                None => line.and_plain(part),
            };
        }
        line
    }

    pub fn horizontal_rule(width: u16) -> Text {
        Text::of(Role::Border, "─".repeat(width.into()))
    }

    /// One column of a gutter: an arrow at the row, or a blank.
    pub fn pointer(is_shown: bool) -> Text {
        Text::of(Role::Key, if is_shown { "▶" } else { " " })
    }

    pub fn and_plain(self, text: impl Into<String>) -> Text {
        self.and_roles(Vec::new(), text)
    }

    pub fn and(self, role: Role, text: impl Into<String>) -> Text {
        self.and_roles(vec![role], text)
    }

    pub fn and_roles(mut self, roles: Vec<Role>, text: impl Into<String>) -> Text {
        let text = text.into();
        self.pieces.push(Piece { text, roles });
        self
    }

    pub fn append(mut self, other: Text) -> Text {
        self.pieces.extend(other.pieces);
        self
    }

    /// Lays `role` over every piece, if `condition` holds.
    pub fn overlay_if(mut self, condition: bool, role: Role) -> Text {
        if condition {
            for piece in &mut self.pieces {
                piece.roles.push(role);
            }
        }
        self
    }

    /// The line as an item of a list, in which the selected one is pointed at and highlighted.
    pub fn into_list_item(self, is_selected: bool) -> Text {
        Text::pointer(is_selected).append(self.overlay_if(is_selected, Role::Selected))
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    pub fn has_role(&self, role: Role) -> bool {
        self.pieces.iter().any(|piece| piece.roles.contains(&role))
    }

    pub fn unstyled(&self) -> String {
        let texts = self.pieces.iter().map(|piece| piece.text.as_str());
        texts.collect()
    }
}

/// One entry of a pane.
#[derive(Clone)]
pub struct Row {
    /// It is on the first line only, and the later ones start to its right.
    pub gutter: Text,
    pub body: Text,
    /// Whether the later lines are indented further, so that each row stands out.
    pub hangs: bool,
    /// For the right edge, if there is room.
    pub remark: Option<String>,
}

impl Row {
    pub fn new(gutter: Text, body: Text) -> Row {
        Row {
            gutter,
            body,
            hangs: true,
            remark: None,
        }
    }

    pub fn paragraph(gutter: Text, body: Text) -> Row {
        Row {
            hangs: false,
            ..Row::new(gutter, body)
        }
    }

    pub fn unstyled(&self) -> String {
        self.gutter.unstyled() + &self.body.unstyled()
    }
}

/// Some consecutive rows of a pane.
#[derive(Default)]
pub struct Rows {
    pub rows: Vec<Row>,
    /// How many rows the whole pane has.
    pub total: usize,
}

impl Rows {
    /// Makes those of the `wanted` rows that exist, each from its index.
    pub fn generate(total: usize, wanted: Range<usize>, row: impl FnMut(usize) -> Row) -> Rows {
        let rows = (wanted.start..wanted.end.min(total)).map(row).collect();
        Rows { rows, total }
    }

    /// The `wanted` ones of `all`.
    pub fn among(all: Vec<Row>, wanted: Range<usize>) -> Rows {
        let total = all.len();
        let rows = all
            .into_iter()
            .take(wanted.end)
            .skip(wanted.start)
            .collect();
        Rows { rows, total }
    }
}
