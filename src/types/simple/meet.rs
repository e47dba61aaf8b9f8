//! The meet `A ⊓ B` in the order of precision: `(Int -> ?) ⊓ (? -> Bool)` is `Int -> Bool`.
//!
//! It distributes over gradual unions, and drops the alternatives that have no meet. See
//! Definition 14 of Toro and Tanter, "Gradual Union Types: Complete Definition and Proofs".

use rustc_hash::FxHashMap;

use super::structure::aligned;
use crate::support::deep;
use crate::types::{Node, TypeGraph, TypeId};

impl TypeGraph {
    /// `a ⊓ b`: the least precise type that is as precise as both. `None` if they conflict.
    pub fn meet(&mut self, a: TypeId, b: TypeId) -> Option<TypeId> {
        self.meet_with(a, b, Tuples::SameLength)
    }

    /// The heap type of a monotonic cell that has `heap_type`, once it is refined by `ty`.
    pub fn refined(&mut self, heap_type: TypeId, ty: TypeId) -> Option<TypeId> {
        self.meet_with(heap_type, ty, Tuples::FirstMayBeLonger)
    }

    fn meet_with(&mut self, a: TypeId, b: TypeId, tuples: Tuples) -> Option<TypeId> {
        let mut builder = MeetBuilder {
            graph: self,
            tuples,
            progress: FxHashMap::default(),
        };
        builder.meet(a, b)
    }
}

/// Which tuples have a meet.
#[derive(Clone, Copy, PartialEq)]
enum Tuples {
    SameLength,
    /// The meet keeps the further parts of the first.
    FirstMayBeLonger,
}

/// How far the meet of one pair of types has got.
#[derive(Clone, Copy)]
enum Progress {
    /// It is being built, and has not been needed within itself.
    Started,
    /// It is being built and occurs within itself, so this `rec` type has been declared for it.
    Recursive(TypeId),
    /// The result, which is `None` if there is no meet.
    Finished(Option<TypeId>),
}

/// The state of building one meet.
struct MeetBuilder<'a> {
    graph: &'a mut TypeGraph,
    tuples: Tuples,
    /// For each pair of unfolded types so far.
    progress: FxHashMap<(TypeId, TypeId), Progress>,
}

impl MeetBuilder<'_> {
    fn meet(&mut self, a: TypeId, b: TypeId) -> Option<TypeId> {
        let key = (self.graph.unfold(a), self.graph.unfold(b));
        match self.progress.get(&key) {
            Some(&Progress::Finished(result)) => return result,
            Some(&Progress::Recursive(declared)) => return Some(declared),
            Some(Progress::Started) => {
                let declared = self.graph.declare(None);
                self.progress.insert(key, Progress::Recursive(declared));
                return Some(declared);
            }
            None => {}
        }

        // An operand is given back as it was written, so that it keeps its alias.
        if self.graph.is_dyn(b) || self.graph.same(a, b) {
            return Some(a);
        }
        if self.graph.is_dyn(a) {
            return Some(b);
        }

        self.progress.insert(key, Progress::Started);
        let mut result = deep(|| self.meet_heads(a, b));
        if let Some(body) = result
            && let Progress::Recursive(declared) = self.progress[&key]
        {
            self.graph.define(declared, body);
            result = Some(declared);
        }
        self.progress.insert(key, Progress::Finished(result));
        result
    }

    /// The rules for two different types, neither of which is `?`.
    fn meet_heads(&mut self, a: TypeId, b: TypeId) -> Option<TypeId> {
        let a_head = self.graph.head(a).clone();
        let b_head = self.graph.head(b).clone();
        match (&a_head, &b_head) {
            (Node::GradualUnion(alternatives), _) => {
                let meets = alternatives
                    .iter()
                    .filter_map(|&alternative| self.meet(alternative, b))
                    .collect();
                self.graph.gradual_union(meets)
            }
            (_, Node::GradualUnion(alternatives)) => {
                let meets = alternatives
                    .iter()
                    .filter_map(|&alternative| self.meet(a, alternative))
                    .collect();
                self.graph.gradual_union(meets)
            }
            (Node::Tuple(parts), Node::Tuple(fewer))
                if self.tuples == Tuples::FirstMayBeLonger && fewer.len() < parts.len() =>
            {
                let mut padded = fewer.clone();
                padded.resize(parts.len(), TypeId::DYN);
                self.meet_children(&a_head, &Node::Tuple(padded))
            }
            _ => self.meet_children(&a_head, &b_head),
        }
    }

    /// The nodes' common constructor, over the meets of their children.
    fn meet_children(&mut self, a: &Node, b: &Node) -> Option<TypeId> {
        let mut meets = Vec::new();
        for (a_child, b_child) in aligned(a, b)? {
            meets.push(self.meet(a_child, b_child)?);
        }

        let mut meets = meets.into_iter();
        let node = a.map(|_| meets.next().expect("there is one meet for each child"));
        Some(self.graph.add(node))
    }
}
