//! Building gradual unions and taking them apart. `A ⊕ B` is an unknown type that is one of its
//! *alternatives*, `A` or `B`.

use rustc_hash::FxHashSet;

use super::structure::aligned;
use crate::types::{Node, TypeGraph, TypeId};

impl TypeGraph {
    /// The alternatives of a gradual union from left to right, with nested unions flattened. Any
    /// other type has itself as its only alternative.
    pub fn alternatives(&self, id: TypeId) -> Vec<TypeId> {
        let mut alternatives = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            if !seen.insert(self.unfold(id)) {
                continue;
            }
            match self.head(id) {
                Node::GradualUnion(nested) => pending.extend(nested.iter().rev()),
                _ => alternatives.push(id),
            }
        }
        alternatives
    }

    /// `⊕` of the types, flat and without repeats. `None` if there are none.
    pub fn gradual_union(&mut self, types: Vec<TypeId>) -> Option<TypeId> {
        let mut distinct = Vec::new();
        for id in types {
            for alternative in self.alternatives(id) {
                let is_repeat = distinct
                    .iter()
                    .any(|&earlier| self.same(earlier, alternative));
                if !is_repeat {
                    distinct.push(alternative);
                }
            }
        }

        match distinct[..] {
            [] => None,
            [only] => Some(only),
            _ => Some(self.add(Node::GradualUnion(distinct))),
        }
    }

    /// The children that a type has when it is used as the constructor `ground`, or `None` if it
    /// cannot be. This is Toro and Tanter's lifting of `dom` and `cod`, for any constructor.
    ///
    /// ```text
    /// id                                     ground    children
    /// ?                                      ? -> ?    ?, ?
    /// (Int -> Int) ⊕ (Bool -> Int) ⊕ Unit    ? -> ?    Int ⊕ Bool, Int
    /// Int                                    ? -> ?    None
    /// ```
    pub fn parts_as(&mut self, id: TypeId, ground: &Node) -> Option<Vec<TypeId>> {
        // For each child of `ground`, what the alternatives that fit have in its place.
        let mut candidates = vec![Vec::new(); ground.children().len()];
        let mut some_alternative_fits = false;
        for alternative in self.alternatives(id) {
            let node = if self.is_dyn(alternative) {
                ground
            } else {
                self.head(alternative)
            };
            let Some(children) = aligned(node, ground) else {
                continue;
            };
            some_alternative_fits = true;
            for (index, (child, _)) in children.into_iter().enumerate() {
                candidates[index].push(child);
            }
        }
        if !some_alternative_fits {
            return None;
        }

        let mut parts = Vec::new();
        for types in candidates {
            let part = match types[..] {
                [only] => only,
                _ => self.gradual_union(types)?,
            };
            parts.push(part);
        }
        Some(parts)
    }
}
