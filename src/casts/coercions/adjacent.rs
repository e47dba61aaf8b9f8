//! Adjacent casts under eager checking, whose composition is not associative.
//!
//! A function `Bool → Int` is cast to `? → Int`, to `Int → Int`, and to `? → Int` again. These are the
//! coercions on its argument, the last cast's first:
//!
//! ```text
//! (c₁ ; c₂) ; c₃     Int! ; Bool?ℓ  =  Fail ℓ                 which fails the whole cast at once
//! c₁ ; (c₂ ; c₃)     Int?ℓ′ ; Int! ; Bool?ℓ  =  Int?ℓ′ ; Fail ℓ      which waits for a call
//! ```
//!
//! Casts that are applied one by one compose in the first way, and start from whatever the value
//! carries. So casts that stand next to each other in the text become a *run*: an id that has the
//! node of their composition from the left, and remembers them, to be composed in turn onto any cast
//! that comes before.

use std::iter::successors;

use rustc_hash::FxHashMap;

use super::Coercions;
use super::expression::Expression;
use crate::runtime::CastId;

/// Making a run takes time in its length. One that has this many casts becomes a plain coercion.
const MAX_RUN_LENGTH: usize = 256;

#[derive(Clone, Copy)]
struct Run {
    first: CastId,
    /// Another run, or the last cast.
    rest: CastId,
    composition: CastId,
}

#[derive(Clone, Default)]
pub struct Runs {
    by_id: FxHashMap<CastId, Run>,
    ids: FxHashMap<(CastId, CastId), CastId>,
}

impl Runs {
    pub fn is_run(&self, cast: CastId) -> bool {
        self.by_id.contains_key(&cast)
    }

    /// The plain coercion that `cast` is or stands for.
    pub fn composition(&self, cast: CastId) -> CastId {
        self.by_id.get(&cast).map_or(cast, |run| run.composition)
    }

    /// The casts of a run in order. Any other cast is itself alone.
    fn casts(&self, cast: CastId) -> Vec<CastId> {
        successors(Some(cast), |cast| Some(self.by_id.get(cast)?.rest))
            .map(|cast| self.by_id.get(&cast).map_or(cast, |run| run.first))
            .collect()
    }
}

impl Coercions {
    /// `first ; second`, where the casts of `second`, if it is a run, are composed one by one.
    pub(super) fn compose_in_turn(&mut self, first: CastId, second: CastId) -> CastId {
        let mut composed = self.runs.composition(first);
        for next in self.runs.casts(second) {
            composed = self.normalize(Expression::sequence([composed, next]));
        }
        composed
    }

    /// The run of `first`, and then `rest`.
    pub(super) fn run_of(&mut self, first: CastId, rest: CastId) -> CastId {
        if let Some(&run) = self.runs.ids.get(&(first, rest)) {
            return run;
        }
        let composition = self.compose_in_turn(first, rest);
        if self.runs.casts(rest).len() >= MAX_RUN_LENGTH {
            return composition;
        }
        let id = self.store.alias(composition);
        let run = Run {
            first,
            rest,
            composition,
        };
        self.runs.by_id.insert(id, run);
        self.runs.ids.insert((first, rest), id);
        id
    }
}
