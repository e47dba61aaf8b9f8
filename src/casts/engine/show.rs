//! Describing a cast for the debugger, be it a system's own or a chain of unmerged ones.
//!
//! A chain can hold millions of casts, so only the outermost few are looked at.

use super::Casts;
use crate::casts::notation::MAX_CAST_LENGTH;
use crate::casts::{CheckInfo, Party, Style};
use crate::check::SiteId;
use crate::runtime::CastId;
use crate::support::{grouped, shortened};

/// How many casts of a chain are spelled out.
const MAX_SHOWN_CASTS: usize = 3;
/// How many casts of a chain have their checks and sites listed.
const MAX_LISTED_CASTS: usize = 200;

impl Casts {
    /// The cast in its paper's notation. A chain is `c · d · e · and 7 more`, outermost first.
    pub fn show(&self, cast: CastId, style: Style) -> String {
        if cast.is_none() {
            return "no cast".to_owned();
        }

        let mut pieces = Vec::new();
        for single in self.chains.casts(cast).take(MAX_SHOWN_CASTS) {
            let text = self.in_scratch(|system| system.show(single, style));
            pieces.push(shortened(&text, MAX_CAST_LENGTH));
        }
        let length = self.chains.top(cast).length as usize;
        if length > MAX_SHOWN_CASTS {
            let hidden = grouped((length - MAX_SHOWN_CASTS) as u64);
            pieces.push(format!("and {hidden} more"));
        }
        pieces.join(" · ")
    }

    /// The BDDs of the type of the cast, or of a chain's outermost, if that is set-theoretic.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn diagram(&self, cast: CastId, style: Style) -> Option<Vec<String>> {
        let outermost = self.chains.casts(cast).next()?;
        self.in_scratch(|system| {
            let ty = system.shown_type(outermost)?;
            let types = &mut self.shapes.borrow_mut().types;
            types.refuel();
            Some(types.diagram(ty, style.notation()))
        })
    }

    /// The checks that the cast makes.
    pub fn checks(&self, cast: CastId, style: Style) -> Vec<CheckInfo> {
        let mut checks = Vec::new();
        for single in self.chains.casts(cast).take(MAX_LISTED_CASTS) {
            checks.extend(self.in_scratch(|system| system.checks(single, style)));
        }
        checks
    }

    /// The sites that the cast can blame.
    pub fn sites(&self, cast: CastId) -> Vec<(SiteId, Option<Party>)> {
        let mut system = self.system.borrow_mut();
        let mut sites = Vec::new();
        for single in self.chains.casts(cast).take(MAX_LISTED_CASTS) {
            sites.extend(system.sites(single));
        }
        sites
    }

    /// The names of the rules by which the system merges two casts, neither of which is a chain.
    pub fn merge_rules(&self, first: CastId, second: CastId) -> Vec<&'static str> {
        self.in_scratch(|system| system.merge_rules(first, second))
    }
}
