//! Comparing types by their structure, looking through aliases and `rec` binders.

use rustc_hash::FxHashSet;

use crate::types::{Node, TypeGraph, TypeId};

/// The children of two nodes, side by side, or `None` if the nodes differ in more than their
/// children. `A -> B` and `C -> D` give `[(A, C), (B, D)]`, and `Int` and `Int` give `[]`.
pub fn aligned(a: &Node, b: &Node) -> Option<Vec<(TypeId, TypeId)>> {
    if a.with_dyn_children() != b.with_dyn_children() {
        return None;
    }
    Some(a.children().into_iter().zip(b.children()).collect())
}

impl TypeGraph {
    /// Whether the type is `?`, or an alias of it.
    pub fn is_dyn(&self, id: TypeId) -> bool {
        self.unfold(id) == TypeId::DYN
    }

    /// The ground type of a type: the same constructor with `?` for every child.
    pub fn ground(&mut self, id: TypeId) -> TypeId {
        let ground = self.head(id).with_dyn_children();
        self.add(ground)
    }

    /// Whether two types unfold to the same tree, which may be infinite.
    pub fn same(&self, a: TypeId, b: TypeId) -> bool {
        let mut assumed_same = FxHashSet::default();
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let a = self.unfold(a);
            let b = self.unfold(b);
            if a == b || !assumed_same.insert((a, b)) {
                continue;
            }
            match aligned(&self[a], &self[b]) {
                Some(children) => pending.extend(children),
                None => return false,
            }
        }
        true
    }
}
