//! Themes. Drawing code says what a piece of text is, its [`Role`], and the theme gives each role
//! a style. Themes are RON files, and some are built in.

use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use ratatui::style::{Color, Modifier, Style};
use serde::{Deserialize, Deserializer};

use crate::program::Error;
use crate::source::{Diagnostic, ErrorKind, Source, parse_ron, read_text};

/// The version of the file format.
const VERSION: u32 = 1;
const MAX_THEME_BYTES: u64 = 1 << 20;

/// A theme's file that is part of the binary.
struct BuiltIn {
    name: &'static str,
    text: &'static str,
}

const DEFAULT: BuiltIn = BuiltIn {
    name: "default",
    text: include_str!("../../themes/default.ron"),
};

const BUILT_IN: [BuiltIn; 5] = [
    DEFAULT,
    BuiltIn {
        name: "dark",
        text: include_str!("../../themes/dark.ron"),
    },
    BuiltIn {
        name: "light",
        text: include_str!("../../themes/light.ron"),
    },
    BuiltIn {
        name: "high-contrast",
        text: include_str!("../../themes/high-contrast.ron"),
    },
    BuiltIn {
        name: "monochrome",
        text: include_str!("../../themes/monochrome.ron"),
    },
];

/// How the screen is drawn.
#[derive(Clone)]
pub struct Appearance {
    pub theme: Theme,
    /// Whether only ASCII characters are drawn.
    pub is_ascii: bool,
    /// Without colour the theme is `monochrome`, and cannot be switched.
    pub has_colour: bool,
}

/// What a piece of the screen is. `docs/screen.md` says what each is for.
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

/// A theme as a file has it.
#[derive(Deserialize)]
#[serde(rename = "Theme", deny_unknown_fields)]
struct ThemeFile {
    #[serde(rename = "version", deserialize_with = "known_version")]
    _version: (),
    styles: BTreeMap<Role, StoredStyle>,
}

/// A style as a file has it. Files may spell out the struct's name, which is `Look` there.
#[derive(Deserialize, Default)]
#[serde(rename = "Look", default, deny_unknown_fields)]
#[expect(
    clippy::struct_excessive_bools,
    reason = "the fields are the file format"
)]
struct StoredStyle {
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

impl StoredStyle {
    fn to_style(&self) -> Style {
        let mut modifiers = Modifier::empty();
        modifiers.set(Modifier::BOLD, self.bold);
        modifiers.set(Modifier::DIM, self.dim);
        modifiers.set(Modifier::ITALIC, self.italic);
        modifiers.set(Modifier::UNDERLINED, self.underline);
        modifiers.set(Modifier::REVERSED, self.reverse);

        let mut style = Style::new().add_modifier(modifiers);
        style.fg = self.fg;
        style.bg = self.bg;
        style
    }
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
    match name.parse() {
        Ok(colour) if name.is_ascii() => Ok(Some(colour)),
        _ => Err(serde::de::Error::custom(format!(
            "`{name}` is no colour; use a name such as `blue`, a number up to 255, or `#rrggbb`"
        ))),
    }
}

/// The style of each role.
#[derive(Clone, Default)]
pub struct Theme(BTreeMap<Role, Style>);

impl Theme {
    pub fn built_in_names() -> [&'static str; 5] {
        BUILT_IN.map(|theme| theme.name)
    }

    /// A built-in theme, or a file. A role that a file leaves out looks as it does by default.
    pub fn load(name: &str) -> Result<Theme, Error> {
        let text = read_theme(name)?;

        let mut theme = Theme::default();
        theme.apply_file(DEFAULT.name, DEFAULT.text)?;
        theme.apply_file(name, &text)?;
        Ok(theme)
    }

    pub fn style(&self, role: Role) -> Style {
        self.0.get(&role).copied().unwrap_or_default()
    }

    /// Replaces the styles of the roles that the file lists.
    fn apply_file(&mut self, name: &str, text: &str) -> Result<(), Error> {
        let source = Rc::new(Source::new(name, text));
        let file: ThemeFile =
            parse_ron(&source, "theme").map_err(|error| Error::new(&source, vec![error]))?;
        for (role, stored) in file.styles {
            self.0.insert(role, stored.to_style());
        }
        Ok(())
    }
}

/// The text of the built-in theme of this name, or else of the file.
fn read_theme(name: &str) -> Result<String, Error> {
    if let Some(theme) = BUILT_IN.iter().find(|theme| theme.name == name) {
        return Ok(theme.text.to_owned());
    }

    let path = Path::new(name);
    if name.contains(['.', '/', '\\']) || path.exists() {
        return Ok(read_text(path, MAX_THEME_BYTES)?);
    }

    let names = Theme::built_in_names();
    let unknown = Diagnostic::unplaced(ErrorKind::Static, format!("there is no theme `{name}`"))
        .suggesting(name, names)
        .note(format!(
            "the themes are {}, or a .ron file",
            names.join(", ")
        ));
    Err(unknown.into())
}
