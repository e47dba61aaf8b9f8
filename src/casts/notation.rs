//! What the systems share in showing a cast, or a merge, as text.

use rustc_hash::FxHashSet;

use crate::check::{SiteId, Symbols};
use crate::source::Source;
use crate::support::shortened;
use crate::types::Notation;

/// How much of one cast is shown, in characters. A cast with shared parts can be exponentially
/// long as text, so a system also stops spelling after this many nodes.
pub const MAX_CAST_LENGTH: usize = 400;
/// How much of a blame label that the program gives is shown, in characters.
const MAX_LABEL_LENGTH: usize = 20;

/// The program that a cast belongs to, which decides how its types and labels are written.
#[derive(Clone, Copy)]
pub struct Style<'a> {
    pub source: &'a Source,
    pub symbols: &'a Symbols,
}

impl Style<'_> {
    /// How types are written inside a cast.
    pub(super) fn notation(self) -> Notation {
        self.symbols.language.cast_notation()
    }

    /// A blame label: the one that the program gives the site, or else its place, as in `ℓ3:14`.
    pub(super) fn label(self, site: SiteId) -> String {
        let Some(node) = self.symbols.sites.get(site) else {
            return "ℓ".to_owned();
        };
        match &node.label {
            Some(label) => format!("\"{}\"", shortened(label, MAX_LABEL_LENGTH)),
            None => format!("ℓ{}", self.source.position(node.span)),
        }
    }
}

/// `text` as an operand: in parentheses, if it has a space that is not already inside some.
pub fn as_operand(text: String) -> String {
    let mut depth = 0_i32;
    for character in text.chars() {
        match character {
            '(' => depth += 1,
            ')' => depth -= 1,
            ' ' if depth == 0 => return format!("({text})"),
            _ => {}
        }
    }
    text
}

/// Each rule once, in the order of first use.
pub fn distinct_rules(mut rules: Vec<&'static str>) -> Vec<&'static str> {
    let mut seen = FxHashSet::default();
    rules.retain(|&rule| seen.insert(rule));
    rules
}
