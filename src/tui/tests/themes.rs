//! The built-in themes load, and can be read.

use std::fs;

use ratatui::style::Color;

use super::in_project;
use crate::tui::Theme;
use crate::tui::theme::Role;

#[test]
fn every_built_in_theme_loads() {
    for entry in fs::read_dir(in_project("themes")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert!(Theme::load(name).is_ok(), "{name}, by its name");
        assert!(
            Theme::load(path.to_str().unwrap()).is_ok(),
            "{name}, as a file"
        );
    }
}

/// The relative luminance, as the Web Content Accessibility Guidelines define it.
fn luminance(colour: Option<Color>) -> f64 {
    let Some(Color::Rgb(red, green, blue)) = colour else {
        panic!("{colour:?} is left to the terminal");
    };
    let linear = |channel: u8| match f64::from(channel) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4),
    };
    0.2126 * linear(red) + 0.7152 * linear(green) + 0.0722 * linear(blue)
}

#[test]
fn all_text_has_a_contrast_of_four_and_a_half_or_more() {
    use Role::*;
    let roles = [
        Screen, Keyword, Type, Constant, Comment, Hint, Faint, Title, Focus, Current, Selected,
        Marked, Changed, Cast, Merge, Breakpoint, Error, Key,
    ];
    for name in ["dark", "light", "high-contrast"] {
        let theme = Theme::load(name).unwrap();
        for role in roles {
            let style = theme.style(Screen).patch(theme.style(role));
            let (text, page) = (luminance(style.fg) + 0.05, luminance(style.bg) + 0.05);
            let contrast = text.max(page) / text.min(page);
            assert!(contrast >= 4.5, "{role:?} in {name} has {contrast:.2}");
        }
    }
}
