//! Types as a flat table of nodes. Recursion is a cycle, and every cycle passes a `Named` node.

use std::ops::Index;

use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::support::{Symbol, Table, deep, index_type};

index_type!(pub TypeId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Base {
    Int,
    Bool,
    Unit,
    Float,
    Char,
    String,
}

impl Base {
    pub const ALL: [Base; 6] = [
        Base::Int,
        Base::Bool,
        Base::Unit,
        Base::Float,
        Base::Char,
        Base::String,
    ];

    pub fn name(self) -> &'static str {
        ["Int", "Bool", "Unit", "Float", "Char", "String"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Dyn,
    Any,
    Empty,
    Base(Base),
    /// The integers between two inclusive bounds.
    Range(Option<BigInt>, Option<BigInt>),
    Atom(Symbol),
    AnyAtom,
    AnyFunction,
    Function(Vec<TypeId>, TypeId),
    Tuple(Vec<TypeId>),
    /// Any tuple with at least so many parts: what Grift's `tuple-proj` asks of a `Dyn`.
    LongTuple(u32),
    Ref(TypeId),
    Vector(TypeId),
    Union(Vec<TypeId>),
    Intersection(Vec<TypeId>),
    Not(TypeId),
    GradualUnion(Vec<TypeId>),
    /// An alias, or without a name a `rec` type.
    Named(Option<Symbol>, TypeId),
}

impl Node {
    pub fn children(&self) -> Vec<TypeId> {
        let mut children = Vec::new();
        self.map(|child| {
            children.push(child);
            child
        });
        children
    }

    /// The same node over other children.
    pub fn map(&self, mut child: impl FnMut(TypeId) -> TypeId) -> Node {
        let mut all = |parts: &[TypeId]| parts.iter().map(|&part| child(part)).collect();
        match self {
            Node::Function(parameters, result) => Node::Function(all(parameters), child(*result)),
            Node::Tuple(parts) => Node::Tuple(all(parts)),
            Node::Union(parts) => Node::Union(all(parts)),
            Node::Intersection(parts) => Node::Intersection(all(parts)),
            Node::GradualUnion(parts) => Node::GradualUnion(all(parts)),
            Node::Ref(inner) => Node::Ref(child(*inner)),
            Node::Vector(inner) => Node::Vector(child(*inner)),
            Node::Not(inner) => Node::Not(child(*inner)),
            Node::Named(name, body) => Node::Named(*name, child(*body)),
            leaf => leaf.clone(),
        }
    }

    /// Whether recursion through this node builds a value, and so is well founded.
    fn is_constructor(&self) -> bool {
        matches!(
            self,
            Node::Function(..) | Node::Tuple(_) | Node::Ref(_) | Node::Vector(_)
        )
    }
}

#[derive(Clone, Debug)]
pub struct TypeGraph {
    nodes: Table<TypeId, Node>,
    shared: FxHashMap<Node, TypeId>,
    aliases: FxHashSet<Symbol>,
}

impl TypeId {
    pub const DYN: TypeId = TypeId(0);
    pub const ANY: TypeId = TypeId(1);
    pub const EMPTY: TypeId = TypeId(2);

    pub const fn of(base: Base) -> TypeId {
        TypeId(3 + base as u32)
    }
}

impl Default for TypeGraph {
    fn default() -> Self {
        let mut graph = TypeGraph {
            nodes: Table::default(),
            shared: FxHashMap::default(),
            aliases: FxHashSet::default(),
        };
        for node in [Node::Dyn, Node::Any, Node::Empty]
            .into_iter()
            .chain(Base::ALL.map(Node::Base))
        {
            graph.add(node);
        }
        graph
    }
}

impl TypeGraph {
    /// Rebuilds a stored graph, or names the first node that is ill formed.
    pub fn from_nodes(nodes: Vec<Node>) -> Result<Self, TypeId> {
        let graph = TypeGraph {
            shared: nodes.iter().cloned().zip((0..).map(TypeId)).collect(),
            aliases: nodes
                .iter()
                .filter_map(|node| {
                    if let Node::Named(name, _) = node {
                        *name
                    } else {
                        None
                    }
                })
                .collect(),
            nodes: nodes.into_iter().collect(),
        };
        let fixed = TypeGraph::default();
        let misplaced = fixed
            .nodes
            .iter()
            .find(|&(id, node)| graph.nodes.get(id) != Some(node));
        // Only a `Named` node may point forwards, so that every cycle passes one.
        let dangling = graph.nodes.iter().find(|&(id, node)| {
            let end = if matches!(node, Node::Named(..)) {
                graph.nodes.next_id()
            } else {
                id
            };
            node.children().iter().any(|&child| child >= end)
        });
        match misplaced
            .or(dangling)
            .map(|(id, _)| id)
            .or_else(|| graph.uncontractive(TypeId(0)))
        {
            Some(culprit) => Err(culprit),
            None => Ok(graph),
        }
    }

    pub fn nodes(&self) -> &Table<TypeId, Node> {
        &self.nodes
    }

    /// Adds a node, or finds the equal one.
    pub fn add(&mut self, node: Node) -> TypeId {
        *self
            .shared
            .entry(node)
            .or_insert_with_key(|node| self.nodes.push(node.clone()))
    }

    /// Starts a type that may mention itself; [`TypeGraph::define`] completes it.
    pub fn declare(&mut self, name: Option<Symbol>) -> TypeId {
        self.aliases.extend(name);
        self.nodes.push(Node::Named(name, TypeId::DYN))
    }

    pub(super) fn has_alias(&self, name: &str) -> bool {
        self.aliases.contains(&Symbol::new(name))
    }

    pub fn define(&mut self, declared: TypeId, body: TypeId) {
        if let Node::Named(_, slot) = &mut self.nodes[declared] {
            *slot = body;
        }
    }

    /// The type behind any aliases and `rec` binders.
    pub fn unfold(&self, mut id: TypeId) -> TypeId {
        while let Node::Named(_, body) = self.nodes[id] {
            id = body;
        }
        id
    }

    pub fn head(&self, id: TypeId) -> &Node {
        &self.nodes[self.unfold(id)]
    }

    /// A `Named` node, from `first` on, that reaches itself without passing a constructor.
    pub fn uncontractive(&self, first: TypeId) -> Option<TypeId> {
        fn visit(
            graph: &TypeGraph,
            id: TypeId,
            finished: &mut FxHashMap<TypeId, bool>,
        ) -> Option<TypeId> {
            match finished.get(&id) {
                Some(true) => return None,
                Some(false) => return Some(id),
                None if graph[id].is_constructor() => return None,
                None => {}
            }
            // Marking `Named` nodes alone as open makes one of them the culprit.
            if matches!(graph[id], Node::Named(..)) {
                finished.insert(id, false);
            }
            let culprit = graph[id]
                .children()
                .into_iter()
                .find_map(|child| deep(|| visit(graph, child, finished)));
            finished.insert(id, true);
            culprit
        }
        let mut finished = FxHashMap::default();
        (first.0..self.nodes.len() as u32).find_map(|id| visit(self, TypeId(id), &mut finished))
    }

    /// The nodes of a type, each once.
    pub fn within(&self, root: TypeId) -> impl Iterator<Item = &Node> {
        let (mut seen, mut pending) = (FxHashSet::from_iter([root]), vec![root]);
        std::iter::from_fn(move || {
            let node = &self[pending.pop()?];
            pending.extend(
                node.children()
                    .into_iter()
                    .filter(|&child| seen.insert(child)),
            );
            Some(node)
        })
    }

    /// Copies a type of `other` into this graph. `copies` remembers what has been copied from it.
    pub fn adopt(
        &mut self,
        other: &TypeGraph,
        id: TypeId,
        copies: &mut FxHashMap<TypeId, TypeId>,
    ) -> TypeId {
        if let Some(&copy) = copies.get(&id) {
            return copy;
        }
        let copy = deep(|| match other[id] {
            Node::Named(name, body) => {
                let declared = self.declare(name);
                copies.insert(id, declared);
                let body = self.adopt(other, body, copies);
                self.define(declared, body);
                declared
            }
            ref node => {
                let node = node.map(|child| self.adopt(other, child, copies));
                self.add(node)
            }
        });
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
