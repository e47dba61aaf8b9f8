//! Hash-consing of coercions, cyclic ones included.
//!
//! A coercion is a graph of nodes, each of which refers to its *parts*: `c → d` to `c` and `d`. Two
//! coercions get the same id exactly when they are *bisimilar*, that is, when they unfold to the
//! same tree, finite or not. These three are one coercion:
//!
//! ```text
//! μx. Int! × x          Int! × (μx. Int! × x)          μx. Int! × (Int! × x)
//! ```
//!
//! Were they kept apart, a value of a recursive type could carry a longer unrolling each time that
//! it is cast back and forth, and its space would have no bound.
//!
//! A finite coercion is interned as usual, parts first, by its node and its parts' ids. That cannot
//! work for a *cyclic* one, which here means one from which a cycle can be reached, since the id of
//! a part may depend on its own. It is looked up by a hash of the top few levels of its unfolding,
//! which bisimilar coercions share, and then compared with each candidate by bisimulation.

use std::hash::{Hash, Hasher};
use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::normal_form::Coercion;
use crate::casts::interface::Footprint;
use crate::casts::table::CastTable;
use crate::runtime::CastId;
use crate::support::{Table, index_type};

/// `ι`, which is the first coercion in every store.
pub const IDENTITY: CastId = CastId(1);

/// How many levels below its root go into the hash of a cyclic coercion.
const MAX_HASHED_DEPTH: usize = 3;
/// How many parts of each node go into that hash.
const MAX_HASHED_PARTS: usize = 8;
/// An estimate of the memory of one node's list of parts.
const PARTS_BYTES: usize = 64;

index_type!(
    /// A node of [`Drafts`].
    pub DraftId
);

/// A part of a draft.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum NodeRef {
    Stored(CastId),
    Draft(DraftId),
}

/// A graph of *drafts*: nodes that are not in the store yet.
#[derive(Default)]
pub struct Drafts {
    pub nodes: Table<DraftId, Coercion<NodeRef>>,
    /// Every draft, each after its parts, except for a part that closes a cycle.
    pub postorder: Vec<DraftId>,
}

/// The coercions of a run. No two that came from drafts are bisimilar.
#[derive(Clone)]
pub struct CoercionStore {
    table: CastTable<Coercion>,
    /// The coercions that came from drafts, and from which a cycle can be reached.
    cyclic: FxHashSet<CastId>,
    /// The same coercions, by their [`CoercionStore::unfolding_hash`].
    cyclic_by_hash: FxHashMap<u64, Vec<CastId>>,
}

impl CoercionStore {
    /// A store that holds only [`IDENTITY`].
    pub fn new() -> Self {
        let mut table = CastTable::default();
        table.intern(Coercion::identity());
        CoercionStore {
            table,
            cyclic: FxHashSet::default(),
            cyclic_by_hash: FxHashMap::default(),
        }
    }

    /// The id of a node whose parts are all stored. It is looked up by those parts' ids alone, and
    /// is not noted as cyclic even if a part is, so a later bisimilar draft may get another id.
    pub fn intern(&mut self, coercion: Coercion) -> CastId {
        self.table.intern(coercion)
    }

    /// Another id for the node of `original`. It must be no part of a coercion.
    pub fn alias(&mut self, original: CastId) -> CastId {
        self.table.alias(original)
    }

    /// Stores each draft that is not bisimilar to a stored coercion, and gives every draft's id.
    pub fn intern_drafts(&mut self, drafts: &Drafts) -> Table<DraftId, CastId> {
        // A draft's id is `NONE` until its turn comes.
        let mut ids: Table<DraftId, CastId> = drafts.nodes.iter().map(|_| CastId::NONE).collect();
        // The cyclic drafts that get new ids, with their hashes, and the same indexed by hash.
        let mut new_cyclic = Vec::new();
        let mut new_by_hash = FxHashMap::<u64, Vec<DraftId>>::default();

        for &draft in &drafts.postorder {
            // A part with no id yet closes a cycle.
            let node = drafts.nodes[draft].map_parts(|&part| id_of(part, &ids));
            let is_finite = |&part: &CastId| part.is_some() && !self.is_cyclic(part);
            if node.parts.iter().all(is_finite) {
                ids[draft] = self.table.intern(node);
                continue;
            }

            let hash = self.unfolding_hash(draft, drafts);
            let new_candidates = new_by_hash.entry(hash).or_default();
            if let Some(equal) = self.find_bisimilar(draft, hash, new_candidates, drafts) {
                ids[draft] = id_of(equal, &ids);
            } else {
                ids[draft] = self.table.reserve();
                new_candidates.push(draft);
                new_cyclic.push((draft, hash));
            }
            self.cyclic.insert(ids[draft]);
        }

        // Every part has an id by this point, so the reserved ids can be given their nodes.
        for (draft, hash) in new_cyclic {
            let node = drafts.nodes[draft].map_parts(|&part| id_of(part, &ids));
            self.table.fill(ids[draft], node);
            self.cyclic_by_hash
                .entry(hash)
                .or_default()
                .push(ids[draft]);
        }
        ids
    }

    /// A stored coercion with this `hash`, or else one of `other_drafts`, bisimilar to `draft`.
    fn find_bisimilar(
        &self,
        draft: DraftId,
        hash: u64,
        other_drafts: &[DraftId],
        drafts: &Drafts,
    ) -> Option<NodeRef> {
        let stored = self.cyclic_by_hash.get(&hash).into_iter().flatten();
        let stored = stored.copied().map(NodeRef::Stored);
        let drafted = other_drafts.iter().copied().map(NodeRef::Draft);
        stored
            .chain(drafted)
            .find(|&candidate| self.are_bisimilar(NodeRef::Draft(draft), candidate, drafts))
    }

    /// Whether two nodes unfold to the same tree. A pair that is met again is assumed to, since
    /// any difference between the two is found from their first meeting.
    fn are_bisimilar(&self, left: NodeRef, right: NodeRef, drafts: &Drafts) -> bool {
        let mut assumed = FxHashSet::default();
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            if left == right || !assumed.insert((left, right)) {
                continue;
            }
            let left = self.resolve(left, drafts);
            let right = self.resolve(right, drafts);
            // A node's head is all of it but what its parts are.
            if left.head() != right.head() {
                return false;
            }
            pending.extend(left.parts.iter().copied().zip(right.parts.iter().copied()));
        }
        true
    }

    /// A hash of the top of the tree that `draft` unfolds to. No id goes into it, so bisimilar
    /// nodes have the same hash however their cycles are drawn.
    fn unfolding_hash(&self, draft: DraftId, drafts: &Drafts) -> u64 {
        let mut hasher = FxHasher::default();
        let mut pending = vec![(NodeRef::Draft(draft), 0)];
        while let Some((node, depth)) = pending.pop() {
            let node = self.resolve(node, drafts);
            node.head().hash(&mut hasher);
            if depth < MAX_HASHED_DEPTH {
                for &part in node.parts.iter().take(MAX_HASHED_PARTS) {
                    pending.push((part, depth + 1));
                }
            }
        }
        hasher.finish()
    }

    /// The node that `node` refers to, in one form whether it is stored or a draft.
    fn resolve(&self, node: NodeRef, drafts: &Drafts) -> Coercion<NodeRef> {
        match node {
            NodeRef::Stored(id) => self[id].map_parts(|&part| NodeRef::Stored(part)),
            NodeRef::Draft(draft) => drafts.nodes[draft].clone(),
        }
    }

    /// Whether a cycle can be reached from `coercion`. It must have come from a draft or be a part
    /// of another, since [`CoercionStore::intern`] keeps no note of this.
    pub fn is_cyclic(&self, coercion: CastId) -> bool {
        self.cyclic.contains(&coercion)
    }

    /// Every node of the coercion `root`, each once, breadth first.
    pub fn reachable(&self, root: CastId) -> Vec<&Coercion> {
        let mut seen = FxHashSet::from_iter([root]);
        let mut nodes = vec![&self[root]];
        let mut next = 0;
        while let Some(&node) = nodes.get(next) {
            for &part in node.parts.iter() {
                if seen.insert(part) {
                    nodes.push(&self[part]);
                }
            }
            next += 1;
        }
        nodes
    }

    pub fn footprint(&self) -> Footprint {
        self.table.footprint(PARTS_BYTES)
    }
}

impl Index<CastId> for CoercionStore {
    type Output = Coercion;

    #[inline]
    fn index(&self, id: CastId) -> &Coercion {
        &self.table[id]
    }
}

/// The id of `node`, going by `draft_ids` if it is a draft.
fn id_of(node: NodeRef, draft_ids: &Table<DraftId, CastId>) -> CastId {
    match node {
        NodeRef::Stored(id) => id,
        NodeRef::Draft(draft) => draft_ids[draft],
    }
}

#[cfg(test)]
mod tests {
    use super::super::normal_form::{End, Middle};
    use super::*;
    use crate::types::{Base, TypeId};

    /// Stores `Base! × (Base! × …)`, with one node for each of `bases`. The last node's tail is the
    /// node at `loop_start`. Gives the id of the first.
    fn stream(store: &mut CoercionStore, bases: &[Base], loop_start: u32) -> CastId {
        let mut drafts = Drafts::default();
        for (next, &base) in (1..).zip(bases) {
            let injection = Coercion::without_middle(None, End::Injection(TypeId::of(base)));
            let element = NodeRef::Stored(store.intern(injection));
            let is_last = next as usize == bases.len();
            let tail = NodeRef::Draft(DraftId(if is_last { loop_start } else { next }));
            let draft = drafts.nodes.push(Coercion {
                middle: Middle::Tuple,
                parts: [element, tail].into(),
                ..Coercion::identity()
            });
            drafts.postorder.insert(0, draft);
        }
        store.intern_drafts(&drafts)[DraftId(0)]
    }

    #[test]
    fn the_unrollings_of_a_cycle_have_one_id_and_one_node() {
        let mut store = CoercionStore::new();
        let unrolled = stream(&mut store, &[Base::Int; 3], 0);

        assert_eq!(store[unrolled].parts[1], unrolled);
        assert_eq!(stream(&mut store, &[Base::Int], 0), unrolled);
        assert_eq!(stream(&mut store, &[Base::Int; 2], 1), unrolled);
    }

    #[test]
    fn cycles_that_differ_below_the_hashed_levels_stay_apart() {
        let mut store = CoercionStore::new();
        let mut bases = [Base::Int; MAX_HASHED_DEPTH + 3];
        let only_integers = stream(&mut store, &bases, 0);
        bases[MAX_HASHED_DEPTH + 2] = Base::Bool;

        assert_ne!(stream(&mut store, &bases, 0), only_integers);
    }
}
