//! Styles by role, read from RON.

use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use ratatui::style::{Color, Modifier, Style};
use serde::{Deserialize, Deserializer};

use crate::program::Error;
use crate::source::{Diagnostic, ErrorKind, Source, parse_ron, read_text};

const VERSION: u32 = 1;
const MAX_THEME_BYTES: u64 = 1 << 20;

pub const BUILT_IN: [(&str, &str); 5] = [
    ("default", include_str!("../../themes/default.ron")),
    ("dark", include_str!("../../themes/dark.ron")),
    ("light", include_str!("../../themes/light.ron")),
    (
        "high-contrast",
        include_str!("../../themes/high-contrast.ron"),
    ),
    ("monochrome", include_str!("../../themes/monochrome.ron")),
];

/// What a piece of the screen is. `docs/debugger.md` says what each is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub enum Role {
    Screen,
    Keyword,
    Type,
    Constant,
    Comment,
    Hint,
    Faint,
    Border,
    Title,
    Focus,
    Current,
    Selected,
    Marked,
    Changed,
    Cast,
    Merge,
    Breakpoint,
    Error,
    Key,
}

#[derive(Deserialize)]
#[serde(rename = "Theme", deny_unknown_fields)]
struct ThemeFile {
    #[serde(rename = "version", deserialize_with = "known_version")]
    _version: (),
    styles: BTreeMap<Role, Look>,
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct Look {
    #[serde(deserialize_with = "colour")]
    fg: Option<Color>,
    #[serde(deserialize_with = "colour")]
    bg: Option<Color>,
    bold: bool,
    dim: bool,
    italic: bool,
    underline: bool,
    reverse: bool,
}

fn known_version<'a, D: Deserializer<'a>>(deserializer: D) -> Result<(), D::Error> {
    match u32::deserialize(deserializer)? {
        VERSION => Ok(()),
        other => Err(serde::de::Error::custom(format!(
            "this castscope reads format version {VERSION}, not {other}"
        ))),
    }
}

fn colour<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Option<Color>, D::Error> {
    let name = String::deserialize(deserializer)?;
    let known = name.parse().ok().filter(|_| name.is_ascii());
    known.map(Some).ok_or_else(|| {
        serde::de::Error::custom(format!(
            "`{name}` is no colour; use a name such as `blue`, a number up to 255, or `#rrggbb`"
        ))
    })
}

#[derive(Clone)]
pub struct Theme(BTreeMap<Role, Style>);

impl Theme {
    /// A built-in theme, or a file. A role that a file leaves out looks as it does by default.
    pub fn load(name: &str) -> Result<Theme, Error> {
        let text = match BUILT_IN.iter().find(|(known, _)| *known == name) {
            Some((_, text)) => (*text).to_owned(),
            None if name.contains(['.', '/', '\\']) || Path::new(name).exists() => {
                read_text(Path::new(name), MAX_THEME_BYTES)?
            }
            None => {
                let (error, names) = (
                    Diagnostic::unplaced(ErrorKind::Static, format!("there is no theme `{name}`")),
                    BUILT_IN.map(|(name, _)| name),
                );
                return Err(error
                    .suggesting(name, names)
                    .note(format!(
                        "the themes are {}, or a .ron file",
                        names.join(", ")
                    ))
                    .into());
            }
        };
        let mut styles = styles(BUILT_IN[0].0, BUILT_IN[0].1)?;
        styles.extend(self::styles(name, &text)?);
        Ok(Theme(styles))
    }

    pub fn style(&self, role: Role) -> Style {
        self.0.get(&role).copied().unwrap_or_default()
    }
}

fn styles(name: &str, text: &str) -> Result<BTreeMap<Role, Style>, Error> {
    let source = Rc::new(Source::new(name, text));
    let file: ThemeFile =
        parse_ron(&source, "theme").map_err(|error| Error::new(&source, vec![error]))?;
    let style = |Look {
                     fg,
                     bg,
                     bold,
                     dim,
                     italic,
                     underline,
                     reverse,
                 }| {
        let modifiers = [
            (bold, Modifier::BOLD),
            (dim, Modifier::DIM),
            (italic, Modifier::ITALIC),
            (underline, Modifier::UNDERLINED),
            (reverse, Modifier::REVERSED),
        ];
        Style {
            fg,
            bg,
            ..Style::new()
        }
        .add_modifier(
            modifiers
                .into_iter()
                .filter(|(is_set, _)| *is_set)
                .map(|(_, modifier)| modifier)
                .collect(),
        )
    };
    Ok(file
        .styles
        .into_iter()
        .map(|(role, look)| (role, style(look)))
        .collect())
}
