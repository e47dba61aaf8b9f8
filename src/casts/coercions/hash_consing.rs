//! From layers to interned coercions.
//!
//! Two coercions that unfold to the same tree get the same id, cyclic or not. That is what keeps a
//! value of a recursive type from growing as it is cast back and forth.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::compose::Recipe;
use super::{Checking, Clash, Coercion, Coercions, End, IDENTITY, Middle};
use crate::runtime::CastId;
use crate::support::deep;

/// How many layers go into the hash by which cyclic coercions are looked up.
const HASHED_LAYERS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Interned(CastId),
    Draft(usize),
}

#[derive(Default)]
struct Drafts {
    layers: Vec<Coercion<Part>>,
    of: FxHashMap<Recipe, usize>,
    /// Parts before wholes, as far as cycles allow.
    order: Vec<usize>,
}

impl Coercions {
    pub(super) fn make(&mut self, recipe: Recipe) -> CastId {
        let mut drafts = Drafts::default();
        let root = match self.draft(recipe, &mut drafts) {
            Part::Interned(id) => return id,
            Part::Draft(root) => root,
        };
        if self.checking == Checking::Eager {
            self.lift_failures(&mut drafts);
        }
        collapse_identities(&mut drafts);
        let ids = self.intern_drafts(&drafts);
        self.made.extend(
            drafts
                .of
                .into_iter()
                .map(|(recipe, draft)| (recipe, ids[draft])),
        );
        ids[root]
    }

    fn draft(&mut self, recipe: Recipe, drafts: &mut Drafts) -> Part {
        match (&recipe, self.made.get(&recipe), drafts.of.get(&recipe)) {
            (Recipe::Sequence(short), ..) if short.len() < 2 => {
                return Part::Interned(short.first().copied().unwrap_or(IDENTITY));
            }
            (_, Some(&id), _) => return Part::Interned(id),
            (_, _, Some(&draft)) => return Part::Draft(draft),
            _ => {}
        }
        let (layer, draft) = (
            deep(|| self.layer(&recipe, &mut Vec::new())),
            drafts.layers.len(),
        );
        drafts.of.insert(recipe, draft);
        drafts.layers.push(Coercion::only(None, End::Open));
        drafts.layers[draft] = layer.map(|part| deep(|| self.draft(part.clone(), drafts)));
        drafts.order.push(draft);
        Part::Draft(draft)
    }

    fn layer_of(&self, part: Part, drafts: &Drafts) -> Coercion<Part> {
        match part {
            Part::Interned(id) => self.table[id].map(|&part| Part::Interned(part)),
            Part::Draft(draft) => drafts.layers[draft].clone(),
        }
    }

    /// `Fail → c = Fail` and `c → Fail = Fail`, leftmost first.
    fn lift_failures(&self, drafts: &mut Drafts) {
        let mut lifted = true;
        while std::mem::take(&mut lifted) {
            for &draft in &drafts.order {
                let layer = &drafts.layers[draft];
                if let Some(clash) = layer
                    .parts
                    .iter()
                    .find_map(|&part| self.layer_of(part, drafts).bare_failure())
                {
                    drafts.layers[draft] = Coercion::only(
                        layer.projection,
                        End::Fail(Clash {
                            is_early: true,
                            ..clash
                        }),
                    );
                    lifted = true;
                }
            }
        }
    }

    fn intern_drafts(&mut self, drafts: &Drafts) -> Vec<CastId> {
        let mut ids = vec![CastId::NONE; drafts.layers.len()];
        let id_of = |part: &Part, ids: &[CastId]| match *part {
            Part::Interned(id) => id,
            Part::Draft(draft) => ids[draft],
        };
        // Representatives of the cyclic drafts that are new, with their hashes.
        let mut fresh = Vec::<(usize, u64)>::new();
        let mut fresh_by_hash = FxHashMap::<u64, Vec<usize>>::default();
        for &draft in &drafts.order {
            let layer = drafts.layers[draft].map(|part| id_of(part, &ids));
            if layer
                .parts
                .iter()
                .all(|part| part.is_some() && !self.is_cyclic.contains(part))
            {
                ids[draft] = self.table.intern(layer);
                continue;
            }
            let hash = self.fingerprint(Part::Draft(draft), drafts, HASHED_LAYERS);
            let older = self
                .cyclic
                .get(&hash)
                .into_iter()
                .flatten()
                .map(|&id| Part::Interned(id));
            let mut candidates = older.chain(
                fresh_by_hash
                    .get(&hash)
                    .into_iter()
                    .flatten()
                    .map(|&other| Part::Draft(other)),
            );
            ids[draft] = match candidates
                .find(|&candidate| self.unfold_alike(Part::Draft(draft), candidate, drafts))
            {
                Some(twin) => id_of(&twin, &ids),
                None => {
                    fresh.push((draft, hash));
                    fresh_by_hash.entry(hash).or_default().push(draft);
                    self.table.reserve()
                }
            };
            self.is_cyclic.insert(ids[draft]);
        }
        for (draft, hash) in fresh {
            self.table.fill(
                ids[draft],
                drafts.layers[draft].map(|part| id_of(part, &ids)),
            );
            self.cyclic.entry(hash).or_default().push(ids[draft]);
        }
        ids
    }

    fn fingerprint(&self, part: Part, drafts: &Drafts, layers: usize) -> u64 {
        const HASHED_PARTS: usize = 8;
        let mut left = if layers == 0 { 0 } else { HASHED_PARTS };
        let hashed = |&part: &Part| {
            left.checked_sub(1)
                .inspect(|&less| left = less)
                .map(|_| self.fingerprint(part, drafts, layers - 1))
        };
        FxBuildHasher.hash_one(self.layer_of(part, drafts).map(hashed))
    }

    fn unfold_alike(&self, a: Part, b: Part, drafts: &Drafts) -> bool {
        let (mut assumed, mut pending) = (FxHashSet::default(), vec![(a, b)]);
        while let Some((a, b)) = pending.pop() {
            if a != b && assumed.insert((a, b)) {
                let (a, b) = (self.layer_of(a, drafts), self.layer_of(b, drafts));
                if a.map(|_| ()) != b.map(|_| ()) {
                    return false;
                }
                pending.extend(a.parts.iter().copied().zip(b.parts.iter().copied()));
            }
        }
        true
    }
}

/// `ι → ι = ι`, also where the parts are identities only by being this very coercion.
fn collapse_identities(drafts: &mut Drafts) {
    let does_nothing = |layer: &Coercion<Part>| {
        layer.projection.is_none() && layer.end == End::Open && layer.middle != Middle::IntFloat
    };
    let mut is_identity: Vec<_> = drafts.layers.iter().map(does_nothing).collect();
    let has_idle_parts = |layer: &Coercion<Part>, is_identity: &[bool]| {
        layer.parts.iter().all(|&part| match part {
            Part::Interned(id) => id == IDENTITY,
            Part::Draft(draft) => is_identity[draft],
        })
    };
    let mut refuted = true;
    while std::mem::take(&mut refuted) {
        for &draft in &drafts.order {
            if is_identity[draft] && !has_idle_parts(&drafts.layers[draft], &is_identity) {
                (is_identity[draft], refuted) = (false, true);
            }
        }
    }
    for layer in &mut drafts.layers {
        if layer.middle != Middle::IntFloat && has_idle_parts(layer, &is_identity) {
            *layer = Coercion::only(layer.projection, layer.end);
        }
    }
}
