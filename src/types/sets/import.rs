//! From written types to BDDs.

use rustc_hash::FxHashMap;

use super::{Atoms, Descr, Parity, SetTypes, Slot, Ty};
use crate::support::{Symbol, deep};
use crate::types::{Node, TypeGraph, TypeId};

/// Remembers what has been read from one graph, so that a type is the same BDD each time.
#[derive(Default)]
pub struct Importer {
    types: FxHashMap<(TypeId, Parity), Ty>,
    slots: FxHashMap<(TypeId, Parity), Slot>,
    recursive: FxHashMap<TypeId, bool>,
    undefined: Vec<(Slot, TypeId, Parity)>,
    named: Vec<(Ty, Parity, Symbol)>,
}

impl Importer {
    /// References, vectors and gradual unions have no set-theoretic meaning, and are read as `?`.
    /// The checker refuses them before it gets here.
    pub fn import(&mut self, store: &mut SetTypes, graph: &TypeGraph, id: TypeId) -> Ty {
        let ty = self.read(store, graph, id, Parity::Even);
        while let Some((slot, id, parity)) = self.undefined.pop() {
            let ty = self.read(store, graph, id, parity);
            store.define(slot, ty);
        }
        for (ty, parity, name) in self.named.drain(..) {
            store.aliases.entry((ty, parity)).or_insert(name);
            if !store.is_gradual(ty) {
                store.aliases.entry((ty, parity.flipped())).or_insert(name);
            }
        }
        ty
    }

    fn read(&mut self, store: &mut SetTypes, graph: &TypeGraph, id: TypeId, parity: Parity) -> Ty {
        if let Some(&known) = self.types.get(&(id, parity)) {
            return known;
        }
        let ty = deep(|| self.read_node(store, graph, id, parity));
        self.types.insert((id, parity), ty);
        ty
    }

    fn read_node(
        &mut self,
        store: &mut SetTypes,
        graph: &TypeGraph,
        id: TypeId,
        parity: Parity,
    ) -> Ty {
        match &graph[id] {
            Node::Any => Ty::ANY,
            Node::Empty => Ty::EMPTY,
            Node::AnyFunction => Ty::FUN,
            Node::Base(base) => store.base(*base),
            Node::Range(low, high) => store.range(low.clone(), high.clone()),
            Node::Atom(name) => store.atom(*name),
            Node::AnyAtom => store.of_atoms(Atoms::constant(true)),
            Node::Function(parameters, result) if parameters.len() == 1 => {
                let sides = (
                    self.slot(store, graph, parameters[0], parity),
                    self.slot(store, graph, *result, parity),
                );
                let arrows = store.literal(sides);
                store.plain(Descr {
                    arrows,
                    ..Descr::NONE
                })
            }
            Node::Tuple(parts) if parts.len() == 2 => {
                let sides = (
                    self.slot(store, graph, parts[0], parity),
                    self.slot(store, graph, parts[1], parity),
                );
                let pairs = store.literal(sides);
                store.plain(Descr {
                    pairs,
                    ..Descr::NONE
                })
            }
            node @ (Node::Union(parts) | Node::Intersection(parts)) => {
                let parts: Vec<_> = parts
                    .iter()
                    .map(|&part| self.read(store, graph, part, parity))
                    .collect();
                if matches!(node, Node::Union(_)) {
                    store.union_of(&parts)
                } else {
                    store.inter_of(&parts)
                }
            }
            Node::Not(inner) => {
                let inner = self.read(store, graph, *inner, parity.flipped());
                store.minus(Ty::ANY, inner)
            }
            Node::Named(name, body) => {
                let ty = self.read(store, graph, *body, parity);
                // `type Age = Int` must not rename every `Int`.
                if let Some(name) = name.filter(|_| !graph.head(*body).children().is_empty()) {
                    self.named.push((ty, parity, name));
                }
                ty
            }
            _ if parity == Parity::Even => Ty::DYN,
            _ => Ty::ODD_DYN,
        }
    }

    /// A side that leads to a cycle is named now and defined later. Any other is hash-consed.
    fn slot(
        &mut self,
        store: &mut SetTypes,
        graph: &TypeGraph,
        id: TypeId,
        parity: Parity,
    ) -> Slot {
        if !self.reaches_cycle(graph, id) {
            let ty = self.read(store, graph, id, parity);
            return store.slot(ty);
        }
        *self.slots.entry((id, parity)).or_insert_with(|| {
            let slot = store.slots.push(Ty::EMPTY);
            self.undefined.push((slot, id, parity));
            slot
        })
    }

    fn reaches_cycle(&mut self, graph: &TypeGraph, id: TypeId) -> bool {
        if let Some(&known) = self.recursive.get(&id) {
            return known;
        }
        // Meeting this node again before the answer is in closes a cycle.
        self.recursive.insert(id, true);
        let answer = deep(|| {
            graph[id]
                .children()
                .into_iter()
                .any(|child| self.reaches_cycle(graph, child))
        });
        self.recursive.insert(id, answer);
        answer
    }
}
