//! Consistency, `A ∼ B`: whether a value of type `A` may be cast to `B`.
//!
//! The rules are those of Fig. 2 in Herman, Tomb and Flanagan, "Space-efficient gradual typing". A
//! gradual union is consistent with a type if one of its alternatives is, as in Proposition 10 of
//! Toro and Tanter, "Gradual Union Types: Complete Definition and Proofs".

use rustc_hash::FxHashMap;

use super::structure::aligned;
use crate::support::deep;
use crate::types::{Base, Node, TypeGraph, TypeId};

/// Whether an `Int` may stand where a `Float` is expected: Herman, Tomb and Flanagan's C-Float.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Widening {
    Never,
    IntToFloat,
}

impl TypeGraph {
    /// `from ∼ to`. With widening the relation is not symmetric.
    pub fn consistent(&self, from: TypeId, to: TypeId, widening: Widening) -> bool {
        let mut check = ConsistencyCheck {
            graph: self,
            widening,
            answers: FxHashMap::default(),
        };
        check.consistent(from, to)
    }
}

/// The state of one question about consistency.
struct ConsistencyCheck<'a> {
    graph: &'a TypeGraph,
    widening: Widening,
    /// The answer for each pair of unfolded types so far. It is `true` while the pair is examined.
    answers: FxHashMap<(TypeId, TypeId), bool>,
}

impl ConsistencyCheck<'_> {
    fn consistent(&mut self, from: TypeId, to: TypeId) -> bool {
        let from = self.graph.unfold(from);
        let to = self.graph.unfold(to);
        if from == to || from == TypeId::DYN || to == TypeId::DYN {
            return true;
        }
        if let Some(&answer) = self.answers.get(&(from, to)) {
            return answer;
        }

        self.answers.insert((from, to), true);
        let answer = deep(|| self.heads_consistent(from, to));
        self.answers.insert((from, to), answer);
        answer
    }

    /// The rules for two different unfolded types, neither of which is `?`.
    fn heads_consistent(&mut self, from: TypeId, to: TypeId) -> bool {
        let graph = self.graph;
        match (&graph[from], &graph[to]) {
            (Node::Base(Base::Int), Node::Base(Base::Float)) => {
                self.widening == Widening::IntToFloat
            }
            (Node::GradualUnion(alternatives), _) => alternatives
                .iter()
                .any(|&alternative| self.consistent(alternative, to)),
            (_, Node::GradualUnion(alternatives)) => alternatives
                .iter()
                .any(|&alternative| self.consistent(from, alternative)),
            (from_node, to_node) => self.children_consistent(from_node, to_node),
        }
    }

    /// Whether the nodes have the same constructor, and consistent children.
    fn children_consistent(&mut self, from_node: &Node, to_node: &Node) -> bool {
        let Some(children) = aligned(from_node, to_node) else {
            return false;
        };
        for (index, (from, to)) in children.into_iter().enumerate() {
            let holds = match from_node {
                // Parameters are contravariant.
                Node::Function(parameters, _) if index < parameters.len() => {
                    self.consistent(to, from)
                }
                // What can be both read and written is invariant.
                Node::Ref(_)
                | Node::Vector(_)
                | Node::MonotonicRef(_)
                | Node::MonotonicVector(_) => {
                    self.consistent(from, to) && self.consistent(to, from)
                }
                _ => self.consistent(from, to),
            };
            if !holds {
                return false;
            }
        }
        true
    }
}
