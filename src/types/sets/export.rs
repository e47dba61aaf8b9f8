//! From BDDs back to written types.

use rustc_hash::FxHashMap;

use super::bdd::{Bdd, Clause, Literal, Op};
use super::simplify::Kind;
use super::{
    Descr, DescrId, IN_BOTH, IN_DYN, IN_NOT_DYN, OPAQUE, OUTSIDE_BOTH, Parity, SetTypes, Ty,
    opaque_bit,
};
use crate::support::{Symbol, deep};
use crate::types::{Base, Node, Notation, TypeGraph, TypeId};

#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// Reads back as the same BDDs.
    Exact,
    /// Reads back as an equivalent type.
    Simplified,
}

/// Remembers what has been written into one graph.
#[derive(Default)]
pub struct Exported(FxHashMap<(Ty, Parity), Option<TypeId>>);

impl SetTypes {
    /// Writes the type into `graph`, keeping its structure.
    pub fn export(&mut self, ty: Ty, graph: &mut TypeGraph, exported: &mut Exported) -> TypeId {
        Exporter {
            store: self,
            graph,
            exported,
            style: Style::Exact,
        }
        .ty(ty, Parity::Even)
    }

    /// Writes the type into `graph`, simplified for display.
    pub fn export_simplified(&mut self, ty: Ty, graph: &mut TypeGraph) -> TypeId {
        let exported = &mut Exported::default();
        Exporter {
            store: self,
            graph,
            exported,
            style: Style::Simplified,
        }
        .ty(ty, Parity::Even)
    }

    /// The type simplified, whole.
    pub fn show(&mut self, ty: Ty, notation: Notation) -> String {
        let mut graph = TypeGraph::default();
        let id = self.export_simplified(ty, &mut graph);
        graph.show(id, notation)
    }

    /// The type simplified, and cut short if it is long.
    pub fn brief(&mut self, ty: Ty, notation: Notation) -> String {
        let mut graph = TypeGraph::default();
        let id = self.export_simplified(ty, &mut graph);
        graph.brief(id, notation)
    }
}

struct Exporter<'a> {
    store: &'a mut SetTypes,
    graph: &'a mut TypeGraph,
    /// `None` while a type is being written and has not yet been seen to mention itself.
    exported: &'a mut Exported,
    style: Style,
}

impl Exporter<'_> {
    fn ty(&mut self, ty: Ty, parity: Parity) -> TypeId {
        if let Some(known) = self.exported.0.get_mut(&(ty, parity)) {
            return *known.get_or_insert_with(|| self.graph.declare(None));
        }
        if ty == Ty::ANY || ty == Ty::EMPTY || !self.store.bdds.budget.spend(1) {
            return if ty == Ty::ANY {
                TypeId::ANY
            } else {
                TypeId::EMPTY
            };
        }
        let alias = self
            .store
            .aliases
            .get(&(ty, parity))
            .map(|&name| self.graph.declare(Some(name)));
        self.exported.0.insert((ty, parity), alias);
        let body = deep(|| self.layers(ty, parity));
        let declared =
            self.exported.0[&(ty, parity)].inspect(|&declared| self.graph.define(declared, body));
        let id = declared.unwrap_or(body);
        self.exported.0.insert((ty, parity), Some(id));
        id
    }

    /// `A | B & ? | C & ~? | D & ? & ~?`, where each layer adds only what those before it lack.
    fn layers(&mut self, ty: Ty, parity: Parity) -> TypeId {
        let mut parts = self.store.types[ty];
        if parity == Parity::Odd {
            // Here a written `?` is the second variable, and a written `~?` excludes the first.
            parts.swap(OUTSIDE_BOTH, IN_BOTH);
        }
        let not_dyn = self.graph.add(Node::Not(TypeId::DYN));
        let in_either = self
            .store
            .combine_descrs(Op::Or, parts[IN_DYN], parts[IN_NOT_DYN]);
        let layers: [(DescrId, DescrId, &[TypeId]); 4] = [
            (parts[OUTSIDE_BOTH], DescrId::NONE, &[]),
            (parts[IN_DYN], parts[OUTSIDE_BOTH], &[TypeId::DYN]),
            (parts[IN_NOT_DYN], parts[OUTSIDE_BOTH], &[not_dyn]),
            (parts[IN_BOTH], in_either, &[TypeId::DYN, not_dyn]),
        ];
        let mut alternatives = Vec::new();
        for (whole, covered, variables) in layers {
            let needed = self.store.combine_descrs(Op::AndNot, whole, covered);
            let needed_ty = self.store.types.intern([needed; 4]);
            if needed == DescrId::NONE
                || self.style == Style::Simplified && self.store.is_empty(needed_ty)
            {
                continue;
            }
            let alias = self.store.types.intern([whole; 4]);
            let layer = if alias != ty && self.store.aliases.contains_key(&(alias, parity)) {
                self.ty(alias, parity)
            } else {
                self.between(needed, whole, parity)
            };
            alternatives.push(self.intersection([&[layer], variables].concat()));
        }
        self.union(alternatives)
    }

    /// A type that holds `least` and lies within `most`.
    fn between(&mut self, least: DescrId, most: DescrId, parity: Parity) -> TypeId {
        let (needed, allowed) = (self.store.descrs[least], self.store.descrs[most]);
        if allowed.opaque.count_ones() >= 3 && self.store.atoms[allowed.atoms].is_cofinite() {
            let outside = self.store.combine_descrs(Op::AndNot, DescrId::ALL, most);
            let outside = self.store.types.intern([outside; 4]);
            let outside = self.ty(outside, parity.flipped());
            return if outside == TypeId::EMPTY {
                TypeId::ANY
            } else {
                self.graph.add(Node::Not(outside))
            };
        }
        let mut alternatives = Vec::new();
        if needed.ints != Descr::NONE.ints {
            for (low, high) in self.store.ints[allowed.ints].ranges() {
                let whole = low.is_none() && high.is_none();
                alternatives.push(self.graph.add(if whole {
                    Node::Base(Base::Int)
                } else {
                    Node::Range(low, high)
                }));
            }
        }
        if needed.atoms != Descr::NONE.atoms {
            alternatives.push(self.atoms(allowed));
        }
        alternatives.extend(
            OPAQUE
                .into_iter()
                .filter(|&base| needed.opaque & opaque_bit(base) != 0)
                .map(TypeId::of),
        );
        self.clauses(
            Kind::Pairs,
            (needed.pairs, allowed.pairs),
            parity,
            &mut alternatives,
        );
        self.clauses(
            Kind::Arrows,
            (needed.arrows, allowed.arrows),
            parity,
            &mut alternatives,
        );
        self.union(alternatives)
    }

    fn atoms(&mut self, descr: Descr) -> TypeId {
        let atoms = &self.store.atoms[descr.atoms];
        let (mut listed, cofinite) = (atoms.listed_by_name(), atoms.is_cofinite());
        let booleans = ["true", "false"].map(Symbol::new);
        let mut parts = Vec::new();
        if booleans.iter().all(|boolean| listed.contains(boolean)) {
            listed.retain(|atom| !booleans.contains(atom));
            parts.push(TypeId::of(Base::Bool));
        }
        parts.extend(
            listed
                .into_iter()
                .map(|atom| self.graph.add(Node::Atom(atom))),
        );
        if !cofinite {
            return self.union(parts);
        }
        let every = self.graph.add(Node::AnyAtom);
        let excluded: Vec<_> = parts
            .into_iter()
            .map(|part| self.graph.add(Node::Not(part)))
            .collect();
        self.intersection([vec![every], excluded].concat())
    }

    fn clauses(
        &mut self,
        kind: Kind,
        (least, most): (Bdd, Bdd),
        parity: Parity,
        alternatives: &mut Vec<TypeId>,
    ) {
        let mut clauses = self.store.bdds.clauses_between(least, most).to_vec();
        if self.style == Style::Simplified {
            clauses = self.store.simplify(kind, clauses);
        }
        for clause in clauses {
            let rectangles = (self.style == Style::Simplified && kind == Kind::Pairs)
                .then(|| self.store.plainer_rectangles(&clause))
                .flatten();
            match rectangles {
                Some(rectangles) => {
                    alternatives.extend(
                        rectangles
                            .into_iter()
                            .map(|[left, right]| self.node(kind, (left, right), parity)),
                    );
                }
                None => alternatives.push(self.clause(kind, &clause, parity)),
            }
        }
    }

    fn clause(&mut self, kind: Kind, clause: &Clause, parity: Parity) -> TypeId {
        let mut parts: Vec<_> = clause
            .positive
            .iter()
            .map(|&literal| self.literal(kind, literal, parity))
            .collect();
        if parts.is_empty() {
            parts.push(self.graph.add(match kind {
                Kind::Pairs => Node::Tuple(vec![TypeId::ANY; 2]),
                Kind::Arrows => Node::AnyFunction,
            }));
        }
        for &literal in &clause.negative {
            let excluded = self.literal(kind, literal, parity.flipped());
            parts.push(self.graph.add(Node::Not(excluded)));
        }
        self.intersection(parts)
    }

    fn literal(&mut self, kind: Kind, literal: Literal, parity: Parity) -> TypeId {
        let sides = self.store.sides_of(literal);
        // A part of a larger type can be an alias too, as `Stream(Int)` is in `Stream(Int) | Unit`.
        let alone = self.store.clause_type(
            kind,
            &Clause {
                positive: vec![literal],
                negative: Vec::new(),
            },
        );
        if self.store.aliases.contains_key(&(alone, parity))
            && !self.exported.0.contains_key(&(alone, parity))
        {
            return self.ty(alone, parity);
        }
        self.node(kind, sides, parity)
    }

    fn node(&mut self, kind: Kind, (left, right): (Ty, Ty), parity: Parity) -> TypeId {
        let (left, right) = (self.ty(left, parity), self.ty(right, parity));
        self.graph.add(match kind {
            Kind::Pairs => Node::Tuple(vec![left, right]),
            Kind::Arrows => Node::Function(vec![left], right),
        })
    }

    fn union(&mut self, parts: Vec<TypeId>) -> TypeId {
        let flat = |part: TypeId| {
            if let Node::Union(inner) = &self.graph[part] {
                inner.clone()
            } else {
                vec![part]
            }
        };
        let parts: Vec<_> = parts
            .into_iter()
            .flat_map(flat)
            .filter(|&part| part != TypeId::EMPTY)
            .collect();
        match parts[..] {
            [] => TypeId::EMPTY,
            [only] => only,
            _ => self.graph.add(Node::Union(parts)),
        }
    }

    fn intersection(&mut self, mut parts: Vec<TypeId>) -> TypeId {
        parts.retain(|&part| part != TypeId::ANY);
        match parts[..] {
            [] => TypeId::ANY,
            [only] => only,
            _ => self.graph.add(Node::Intersection(parts)),
        }
    }
}
