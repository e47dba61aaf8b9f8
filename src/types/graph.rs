//! The table in which written types live.
//!
//! Nodes are hash-consed: adding one that is already there gives the old id. The exception is a
//! `Named` node, which is *declared* first and *defined* later so that its body can refer to it.
//! Recursion is thus a cycle in the graph, and every cycle passes through a `Named` node.

use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet};

use super::node::{Base, Node, TypeId};
use crate::support::{Symbol, Table, deep};

/// A set of types that share their nodes. Indexing by a [`TypeId`] gives its [`Node`].
#[derive(Clone, Debug)]
pub struct TypeGraph {
    nodes: Table<TypeId, Node>,
    /// The inverse of `nodes`, for hash-consing.
    ids: FxHashMap<Node, TypeId>,
    /// The names of the `Named` nodes.
    aliases: FxHashSet<Symbol>,
}

impl Default for TypeGraph {
    /// A graph of the types that have fixed ids: `?`, `Any`, `Empty` and the base types.
    fn default() -> Self {
        let mut graph = TypeGraph::from_unchecked_nodes(vec![Node::Dyn, Node::Any, Node::Empty]);
        for base in Base::ALL {
            graph.add(Node::Base(base));
        }
        graph
    }
}

impl TypeGraph {
    /// A graph of exactly these nodes, which may be ill formed.
    pub(super) fn from_unchecked_nodes(nodes: Vec<Node>) -> Self {
        let nodes: Table<TypeId, Node> = nodes.into_iter().collect();
        let mut ids = FxHashMap::default();
        let mut aliases = FxHashSet::default();
        for (id, node) in nodes.iter() {
            ids.insert(node.clone(), id);
            if let Node::Named(Some(name), _) = node {
                aliases.insert(*name);
            }
        }
        TypeGraph {
            nodes,
            ids,
            aliases,
        }
    }

    pub fn nodes(&self) -> &Table<TypeId, Node> {
        &self.nodes
    }

    /// Adds a node, or finds the equal one.
    pub fn add(&mut self, node: Node) -> TypeId {
        *self
            .ids
            .entry(node)
            .or_insert_with_key(|node| self.nodes.push(node.clone()))
    }

    /// Starts an alias, or without a name a `rec` type. Its body is `?` until
    /// [`TypeGraph::define`] sets it.
    pub fn declare(&mut self, name: Option<Symbol>) -> TypeId {
        if let Some(name) = name {
            self.aliases.insert(name);
        }
        self.nodes.push(Node::Named(name, TypeId::DYN))
    }

    /// Sets the body of a type that [`TypeGraph::declare`] gave.
    pub fn define(&mut self, declared: TypeId, body: TypeId) {
        if let Node::Named(_, placeholder) = &mut self.nodes[declared] {
            *placeholder = body;
        }
    }

    /// Grift's `(Tuple)`, which is `Unit` under another name.
    pub fn empty_tuple(&mut self) -> TypeId {
        let alias = self.declare(Some(Symbol::new("(Tuple)")));
        self.define(alias, TypeId::of(Base::Unit));
        alias
    }

    /// Whether some alias is called `name`.
    pub(super) fn has_alias(&self, name: &str) -> bool {
        self.aliases.contains(&Symbol::new(name))
    }

    /// The type behind any aliases and `rec` binders.
    pub fn unfold(&self, mut id: TypeId) -> TypeId {
        while let Node::Named(_, body) = self.nodes[id] {
            id = body;
        }
        id
    }

    /// The outermost node of the unfolded type. It is never `Named`.
    pub fn head(&self, id: TypeId) -> &Node {
        &self.nodes[self.unfold(id)]
    }

    /// The nodes that can be reached from `root`, each once, starting with its own.
    pub fn within(&self, root: TypeId) -> impl Iterator<Item = &Node> {
        let mut seen = FxHashSet::from_iter([root]);
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            let node = &self[pending.pop()?];
            for child in node.children() {
                if seen.insert(child) {
                    pending.push(child);
                }
            }
            Some(node)
        })
    }

    /// Copies the type `id` of `other` into this graph, and gives its id here. `copies` maps the
    /// ids of `other` that have been copied to their ids here; share it between calls.
    pub fn adopt(
        &mut self,
        other: &TypeGraph,
        id: TypeId,
        copies: &mut FxHashMap<TypeId, TypeId>,
    ) -> TypeId {
        if let Some(&copy) = copies.get(&id) {
            return copy;
        }

        if let Node::Named(name, body) = other[id] {
            // Recorded before the body is copied, since the body may lead back here.
            let copy = self.declare(name);
            copies.insert(id, copy);
            let body = deep(|| self.adopt(other, body, copies));
            self.define(copy, body);
            return copy;
        }

        let node = deep(|| other[id].map(|child| self.adopt(other, child, copies)));
        let copy = self.add(node);
        copies.insert(id, copy);
        copy
    }
}

impl Index<TypeId> for TypeGraph {
    type Output = Node;

    fn index(&self, id: TypeId) -> &Node {
        &self.nodes[id]
    }
}
