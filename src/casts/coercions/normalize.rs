//! Normalizing a coercion expression, whose normal form may be cyclic.
//!
//! Compiling and composing each give one node, whose parts are again expressions. Normalizing takes
//! four steps:
//!
//! 1. *Expand* the expression into a graph of *drafts*: nodes that have no id yet. An expression
//!    that is met a second time refers to the draft that it already has, which closes a cycle.
//! 2. Under eager checking, lift failures: `Fail → c = Fail`.
//! 3. Collapse identities: `ι → ι = ι`.
//! 4. Hash-cons the drafts into the store.
//!
//! Steps 2 and 3 look at a node's parts, so they have to wait until the cycles are closed.
//!
//! Take the streams `S = Unit → Int × S` and `T = Unit → ? × T`. A cast from `S` to `T` and back is
//! `c ; d`, where `c = ι → (Int! × c)` and `d = ι → (Int?ℓ × d)`. It expands to three drafts:
//!
//! ```text
//! draft   expression                  node
//! 0       c ; d                       ι → draft 1
//! 1       (Int! × c) ; (Int?ℓ × d)    draft 2 × draft 0      c ; d is met again
//! 2       Int! ; Int?ℓ                ι
//! ```
//!
//! No projection, injection or failure can be reached from any of them, so all collapse to `ι`.

use rustc_hash::FxHashMap;

use super::expression::Expression;
use super::hash_consing::{CoercionStore, DraftId, Drafts, IDENTITY, NodeRef};
use super::normal_form::{Coercion, End, Mismatch};
use super::{Checking, Coercions};
use crate::runtime::CastId;
use crate::support::{Table, deep};

/// The state of step 1.
#[derive(Default)]
struct Expansion {
    drafts: Drafts,
    /// The draft of each expression that has been met, be it finished or not.
    draft_of: FxHashMap<Expression, DraftId>,
}

impl Coercions {
    /// The id of the normal form of `expression`.
    pub(super) fn normalize(&mut self, expression: Expression) -> CastId {
        let mut expansion = Expansion::default();
        let root = match self.expand(expression, &mut expansion) {
            NodeRef::Stored(id) => return id,
            NodeRef::Draft(root) => root,
        };

        let mut drafts = expansion.drafts;
        if self.checking == Checking::Eager {
            lift_failures(&mut drafts, &self.store);
        }
        collapse_identities(&mut drafts);

        let ids = self.store.intern_drafts(&drafts);
        for (expression, draft) in expansion.draft_of {
            self.normal_forms.insert(expression, ids[draft]);
        }
        ids[root]
    }

    /// The node for `expression`. If it is new, it is drafted, and so are its parts, depth first.
    fn expand(&mut self, expression: Expression, expansion: &mut Expansion) -> NodeRef {
        if let Some(id) = expression.already_normal() {
            return NodeRef::Stored(id);
        }
        if let Some(&id) = self.normal_forms.get(&expression) {
            return NodeRef::Stored(id);
        }
        if let Some(&draft) = expansion.draft_of.get(&expression) {
            return NodeRef::Draft(draft);
        }

        let node = deep(|| match &expression {
            Expression::Cast(cast) => self.compile(*cast),
            Expression::Sequence(coercions) => self.compose(coercions, &mut Vec::new()),
        });

        // The draft starts as a placeholder, so that its parts can refer back to it.
        let draft = expansion.drafts.nodes.push(Coercion::identity());
        expansion.draft_of.insert(expression, draft);
        let node = node.map_parts(|part| deep(|| self.expand(part.clone(), expansion)));
        expansion.drafts.nodes[draft] = node;
        expansion.drafts.postorder.push(draft);
        NodeRef::Draft(draft)
    }
}

/// Makes every node that has `Fail ℓ` as a part fail itself, as in `Fail → c = Fail` and
/// `c → Fail = Fail`. A failure can travel round a cycle, so this repeats until nothing changes.
fn lift_failures(drafts: &mut Drafts, store: &CoercionStore) {
    let mut changed = true;
    while changed {
        changed = false;
        for &draft in &drafts.postorder {
            let node = &drafts.nodes[draft];
            if let Some(mismatch) = leftmost_failing_part(node, drafts, store) {
                let failure = End::Fail(mismatch.lifted());
                drafts.nodes[draft] = Coercion::without_middle(node.projection, failure);
                changed = true;
            }
        }
    }
}

fn leftmost_failing_part(
    node: &Coercion<NodeRef>,
    drafts: &Drafts,
    store: &CoercionStore,
) -> Option<Mismatch> {
    node.parts.iter().find_map(|&part| match part {
        NodeRef::Stored(id) => store[id].as_failure(),
        NodeRef::Draft(draft) => drafts.nodes[draft].as_failure(),
    })
}

/// Drops every middle whose parts are all identities, as in `ι → ι = ι`.
///
/// A cyclic coercion such as `μx. ι → x` is an identity too. So the identities are a greatest fixed
/// point: each node that does nothing itself is assumed to be one, until a part of it is not.
fn collapse_identities(drafts: &mut Drafts) {
    let nodes = drafts.nodes.items();
    let mut is_identity: Table<DraftId, bool> = nodes.iter().map(acts_only_by_parts).collect();

    let mut changed = true;
    while changed {
        changed = false;
        for &draft in &drafts.postorder {
            if is_identity[draft] && !has_identity_parts(&drafts.nodes[draft], &is_identity) {
                is_identity[draft] = false;
                changed = true;
            }
        }
    }

    for &draft in &drafts.postorder {
        let node = &mut drafts.nodes[draft];
        if !node.middle.acts_itself() && has_identity_parts(node, &is_identity) {
            *node = Coercion::without_middle(node.projection, node.end);
        }
    }
}

/// Whether `node` does nothing but apply its parts, if it has any.
fn acts_only_by_parts(node: &Coercion<NodeRef>) -> bool {
    node.projection.is_none() && !node.middle.acts_itself() && node.end == End::Identity
}

/// Whether every part of `node` is an identity, going by `is_identity` for the drafts.
fn has_identity_parts(node: &Coercion<NodeRef>, is_identity: &Table<DraftId, bool>) -> bool {
    node.parts.iter().all(|&part| match part {
        NodeRef::Stored(id) => id == IDENTITY,
        NodeRef::Draft(draft) => is_identity[draft],
    })
}
