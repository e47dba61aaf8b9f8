//! What a cast or a type is made of, for someone who asks about it on the screen.

use super::Debugger;
use crate::casts::{Party, SET_THEORETIC};
use crate::runtime::CastId;
use crate::source::Span;
use crate::types::TypeId;
use crate::types::sets::{Importer, SetTypes};

const MAX_CHECKS: usize = 12;

pub struct CastMeaning {
    /// The cast, in its paper's notation.
    pub text: String,
    pub checks: Vec<Check>,
    /// The BDDs of its type. Empty unless that is set-theoretic.
    pub diagram: Vec<String>,
}

pub struct Check {
    /// The type that a value must have.
    pub expected: String,
    /// The cast of the program that is blamed if it does not.
    pub blamed: Option<Span>,
    pub party: Option<Party>,
}

impl Debugger {
    pub fn meaning_of_cast(&self, cast: CastId) -> CastMeaning {
        let casts = &self.timeline.machine.runtime().casts;
        let style = self.program.style();
        let checks = casts.checks(cast, style).into_iter().map(|check| Check {
            expected: check.expected,
            blamed: check.site.map(|site| self.program.symbols.sites[site].span),
            party: check.party,
        });
        CastMeaning {
            text: self.describer().cast(cast),
            checks: checks.take(MAX_CHECKS).collect(),
            diagram: casts.diagram(cast, style).unwrap_or_default(),
        }
    }

    /// The BDDs of one of the program's types. Empty unless its types are set-theoretic.
    pub fn diagram_of_type(&self, ty: TypeId) -> Vec<String> {
        if *self.program.system.family != SET_THEORETIC {
            return Vec::new();
        }
        let mut store = SetTypes::default();
        let imported = Importer::default().import(&mut store, &self.program.symbols.types, ty);
        store.diagram(imported, self.program.notation())
    }
}
