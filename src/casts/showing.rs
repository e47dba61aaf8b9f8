//! Casts as text, chains of them included.

use super::{Casts, CheckInfo, Party, Style};
use crate::check::SiteId;
use crate::runtime::CastId;
use crate::support::{grouped, shortened};

/// How many casts of an unmerged chain are looked at.
const SHOWN_LINKS: usize = 3;
const LISTED_LINKS: usize = 200;
/// How much of one cast is shown, in characters.
pub(super) const LONGEST_CAST: usize = 400;

impl Casts {
    /// A chain is shown from its newest cast on.
    pub fn show(&self, cast: CastId, style: Style) -> String {
        let mut system = self.system.borrow_mut();
        let shown = self
            .chains
            .casts(cast)
            .take(SHOWN_LINKS)
            .map(|cast| shortened(&system.show(cast, style), LONGEST_CAST));
        let text = shown.collect::<Vec<_>>().join(" · ");
        match (self.chains.top(cast).length as usize).saturating_sub(SHOWN_LINKS) {
            0 if !cast.is_some() => "no cast".to_owned(),
            0 => text,
            more => format!("{text} · and {} more", grouped(more as u64)),
        }
    }

    pub fn checks(&self, cast: CastId, style: Style) -> Vec<CheckInfo> {
        let mut system = self.system.borrow_mut();
        self.chains
            .casts(cast)
            .take(LISTED_LINKS)
            .flat_map(|cast| system.checks(cast, style))
            .collect()
    }

    /// The sites that the newest casts of a chain can blame.
    pub fn sites(&self, cast: CastId) -> Vec<(SiteId, Option<Party>)> {
        let mut system = self.system.borrow_mut();
        self.chains
            .casts(cast)
            .take(LISTED_LINKS)
            .flat_map(|cast| system.sites(cast))
            .collect()
    }

    pub fn merge_rules(&self, first: CastId, second: CastId) -> Vec<&'static str> {
        self.system.borrow_mut().merge_rules(first, second)
    }
}

/// `text` in parentheses, unless it is one word or already in them.
pub(super) fn tight(text: String) -> String {
    let mut depth = 0;
    let is_loose = text.chars().any(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && character == ' '
    });
    if is_loose { format!("({text})") } else { text }
}
