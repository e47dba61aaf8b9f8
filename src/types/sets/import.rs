//! From written types, in a [`TypeGraph`], to set-theoretic types.
//!
//! A node is read at a *parity*: under an even or an odd number of negations, which decides the
//! type variable that a `?` in it stands for.
//!
//! Every cycle in the graph passes through a product or an arrow. So reading stops at a side that
//! leads to a cycle, reserves a slot for it, and fills the slot afterwards.

use rustc_hash::FxHashMap;

use super::constants::Atoms;
use super::descriptor::{Constructor, Parity, Sides, Slot};
use super::store::{SetTypes, Ty};
use crate::support::{Symbol, deep};
use crate::types::{Node, TypeGraph, TypeId};

/// Remembers what has been read from one graph into one store, so that a written type gives the
/// same [`Ty`] each time.
#[derive(Clone, Default)]
pub struct Importer {
    types: FxHashMap<(TypeId, Parity), Ty>,
    /// The slots reserved for sides that lead to a cycle.
    reserved_slots: FxHashMap<(TypeId, Parity), Slot>,
    reaches_cycle: FxHashMap<TypeId, bool>,
}

impl Importer {
    /// The meaning of the type `id`. The store also learns the aliases in it, to print by.
    ///
    /// References, vectors and gradual unions have no set-theoretic meaning, and are read as `?`.
    /// The checker refuses them before it gets here.
    pub fn import(&mut self, store: &mut SetTypes, graph: &TypeGraph, id: TypeId) -> Ty {
        let mut reader = Reader {
            cache: self,
            store,
            graph,
            unfilled: Vec::new(),
            aliases: Vec::new(),
        };
        let ty = reader.read(id, Parity::Even);
        reader.fill_slots();
        reader.register_aliases();
        ty
    }
}

/// A reserved slot, and the written type that it is to hold.
struct UnfilledSlot {
    slot: Slot,
    id: TypeId,
    parity: Parity,
}

/// An alias that was read at `parity`, and its meaning there.
struct Alias {
    name: Symbol,
    ty: Ty,
    parity: Parity,
}

/// The state of importing one type.
struct Reader<'a> {
    cache: &'a mut Importer,
    store: &'a mut SetTypes,
    graph: &'a TypeGraph,
    unfilled: Vec<UnfilledSlot>,
    aliases: Vec<Alias>,
}

impl Reader<'_> {
    fn read(&mut self, id: TypeId, parity: Parity) -> Ty {
        if let Some(&ty) = self.cache.types.get(&(id, parity)) {
            return ty;
        }
        let ty = deep(|| self.read_node(id, parity));
        self.cache.types.insert((id, parity), ty);
        ty
    }

    fn read_node(&mut self, id: TypeId, parity: Parity) -> Ty {
        let graph = self.graph;
        match &graph[id] {
            Node::Any => Ty::ANY,
            Node::Empty => Ty::EMPTY,
            Node::AnyFunction => Ty::FUN,
            Node::Base(base) => self.store.base(*base),
            Node::Range(low, high) => self.store.range(low.clone(), high.clone()),
            Node::Atom(name) => self.store.atom(*name),
            Node::AnyAtom => self.store.of_atoms(Atoms::ALL),
            Node::Function(parameters, result) if parameters.len() == 1 => {
                let left = self.read_side(parameters[0], parity);
                let right = self.read_side(*result, parity);
                self.store
                    .of_sides(Constructor::Arrow, Sides { left, right })
            }
            Node::Tuple(parts) if parts.len() == 2 => {
                let left = self.read_side(parts[0], parity);
                let right = self.read_side(parts[1], parity);
                self.store
                    .of_sides(Constructor::Product, Sides { left, right })
            }
            Node::Union(parts) => {
                let parts = self.read_all(parts, parity);
                self.store.union_of(&parts)
            }
            Node::Intersection(parts) => {
                let parts = self.read_all(parts, parity);
                self.store.inter_of(&parts)
            }
            Node::Not(inner) => {
                let inner = self.read(*inner, parity.flipped());
                self.store.minus(Ty::ANY, inner)
            }
            Node::Named(name, body) => self.read_named(*name, *body, parity),
            Node::Dyn
            | Node::Function(..)
            | Node::Tuple(_)
            | Node::LongTuple(_)
            | Node::Ref(_)
            | Node::Vector(_)
            | Node::MonotonicRef(_)
            | Node::MonotonicVector(_)
            | Node::GradualUnion(_) => match parity {
                Parity::Even => Ty::DYN,
                Parity::Odd => Ty::ODD_DYN,
            },
        }
    }

    fn read_all(&mut self, ids: &[TypeId], parity: Parity) -> Vec<Ty> {
        ids.iter().map(|&id| self.read(id, parity)).collect()
    }

    fn read_named(&mut self, name: Option<Symbol>, body: TypeId, parity: Parity) -> Ty {
        let ty = self.read(body, parity);
        // Only a compound type takes a name: `type Age = Int` must not rename every `Int`.
        if let Some(name) = name
            && !self.graph.head(body).children().is_empty()
        {
            self.aliases.push(Alias { name, ty, parity });
        }
        ty
    }

    /// The slot for a side of a product or an arrow. A side that leads to a cycle is left for
    /// [`Reader::fill_slots`]. Any other is read at once, so that equal sides share a slot.
    fn read_side(&mut self, id: TypeId, parity: Parity) -> Slot {
        if !self.reaches_cycle(id) {
            let ty = self.read(id, parity);
            return self.store.slot_of(ty);
        }
        if let Some(&slot) = self.cache.reserved_slots.get(&(id, parity)) {
            return slot;
        }

        let slot = self.store.reserve_slot();
        self.cache.reserved_slots.insert((id, parity), slot);
        self.unfilled.push(UnfilledSlot { slot, id, parity });
        slot
    }

    /// Whether `id` is on a cycle of the graph, or leads to one.
    fn reaches_cycle(&mut self, id: TypeId) -> bool {
        if let Some(&answer) = self.cache.reaches_cycle.get(&id) {
            return answer;
        }

        // Meeting this node again before the answer is in closes a cycle.
        self.cache.reaches_cycle.insert(id, true);
        let children = self.graph[id].children();
        let answer = deep(|| children.into_iter().any(|child| self.reaches_cycle(child)));
        self.cache.reaches_cycle.insert(id, answer);
        answer
    }

    fn fill_slots(&mut self) {
        while let Some(UnfilledSlot { slot, id, parity }) = self.unfilled.pop() {
            let ty = self.read(id, parity);
            self.store.fill_slot(slot, ty);
        }
    }

    /// Gives the store the names that were read. A type keeps the first name that it gets. This
    /// looks inside types, so their slots must be filled.
    fn register_aliases(self) {
        for Alias { name, ty, parity } in self.aliases {
            self.store.aliases.entry((ty, parity)).or_insert(name);
            // A static type means the same under a negation.
            if !self.store.is_gradual(ty) {
                let flipped = parity.flipped();
                self.store.aliases.entry((ty, flipped)).or_insert(name);
            }
        }
    }
}
