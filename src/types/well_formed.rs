//! Checking that a type graph is well formed, which every algorithm on types assumes.
//!
//! The condition that a program can break is *contractivity*: every cycle must pass through a
//! constructor. `rec X. Int * X` is contractive, and `rec X. Int | X` is not. A graph that is read
//! from a trace can also have the wrong first nodes, or ids that point nowhere.

use rustc_hash::FxHashMap;

use super::graph::TypeGraph;
use super::node::{Node, TypeId};
use crate::support::deep;

/// How far a depth-first search has got with a node.
#[derive(Clone, Copy)]
enum Visit {
    /// The search is inside the node, so meeting it again closes a cycle.
    Open,
    Finished,
}

impl TypeGraph {
    /// Rebuilds a stored graph, or names the first node that is ill formed.
    pub fn from_nodes(nodes: Vec<Node>) -> Result<Self, TypeId> {
        let graph = TypeGraph::from_unchecked_nodes(nodes);
        let ill_formed = graph
            .misplaced_fixed_node()
            .or_else(|| graph.node_with_bad_child())
            .or_else(|| graph.uncontractive(TypeId(0)));
        match ill_formed {
            Some(id) => Err(id),
            None => Ok(graph),
        }
    }

    /// The first of the fixed ids, such as [`TypeId::DYN`], that does not have its usual node.
    fn misplaced_fixed_node(&self) -> Option<TypeId> {
        let fixed = TypeGraph::default();
        for (id, node) in fixed.nodes().iter() {
            if self.nodes().get(id) != Some(node) {
                return Some(id);
            }
        }
        None
    }

    /// The first node with a child that is missing, or that does not come before it. Only a `Named`
    /// node may point forwards, so that every cycle passes through one.
    fn node_with_bad_child(&self) -> Option<TypeId> {
        for (id, node) in self.nodes().iter() {
            let bound = match node {
                Node::Named(..) => self.nodes().next_id(),
                _ => id,
            };
            if node.children().iter().any(|&child| child >= bound) {
                return Some(id);
            }
        }
        None
    }

    /// A `Named` node that reaches itself without passing through a constructor. The search starts
    /// from `first` and each node after it.
    pub fn uncontractive(&self, first: TypeId) -> Option<TypeId> {
        let mut visits = FxHashMap::default();
        let end = self.nodes().next_id();
        (first.0..end.0).find_map(|index| self.find_unguarded_cycle(TypeId(index), &mut visits))
    }

    /// A `Named` node on a cycle that `id` leads to, with no constructor on the way or the cycle.
    fn find_unguarded_cycle(
        &self,
        id: TypeId,
        visits: &mut FxHashMap<TypeId, Visit>,
    ) -> Option<TypeId> {
        match visits.get(&id) {
            Some(Visit::Open) => return Some(id),
            Some(Visit::Finished) => return None,
            None => {}
        }
        let node = &self[id];
        if node.is_constructor() {
            return None;
        }

        // Only `Named` nodes are marked open, so the node reported is one that the user declared.
        if matches!(node, Node::Named(..)) {
            visits.insert(id, Visit::Open);
        }
        for child in node.children() {
            if let Some(on_cycle) = deep(|| self.find_unguarded_cycle(child, visits)) {
                return Some(on_cycle);
            }
        }
        visits.insert(id, Visit::Finished);
        None
    }
}
