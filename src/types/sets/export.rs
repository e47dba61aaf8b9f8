//! From set-theoretic types back to written types, in a [`TypeGraph`], and on to text.
//!
//! A type is written as a union of up to four *layers*, one for each region:
//!
//! ```text
//! A  |  B & ?  |  C & ~?  |  D & ? & ~?
//! ```
//!
//! Each of `A` to `D` is a union of constants, clauses of products and clauses of arrows. A layer
//! must have the values of its region that the layers before it lack, and may repeat those that
//! they have, if that is shorter.
//!
//! A part is written at a *parity*: under an even or an odd number of negations, which decides the
//! type variable that a `?` written there stands for.

use rustc_hash::FxHashMap;

use super::bdd::{Clause, Interval, Literal};
use super::constants::Atoms;
use super::descriptor::{AtomsId, Constructor, Descriptor, DescriptorId, IntsId, Parity, Sides};
use super::op::Op;
use super::store::{SetTypes, Ty};
use crate::support::deep;
use crate::types::{Base, Node, Notation, TypeGraph, TypeId};

/// Remembers what has been written into one graph, so that each type is written once.
#[derive(Default)]
pub struct Exported {
    progress: FxHashMap<(Ty, Parity), Progress>,
}

/// How far the writing of one type has got.
#[derive(Clone, Copy)]
enum Progress {
    /// It is being written, and nothing has referred to it yet.
    Started,
    /// This node stands for it. While the type is being written, that is a `Named` node whose body
    /// is still to be defined.
    HasNode(TypeId),
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// Reads back as the same BDDs.
    Exact,
    /// Reads back as an equivalent type.
    Simplified,
}

impl SetTypes {
    /// Writes the type into `graph`, keeping its structure.
    pub fn export(&mut self, ty: Ty, graph: &mut TypeGraph, exported: &mut Exported) -> TypeId {
        let mut writer = Writer {
            store: self,
            graph,
            exported,
            style: Style::Exact,
        };
        writer.write(ty, Parity::Even)
    }

    /// Writes the type into `graph`, simplified for display.
    pub fn export_simplified(&mut self, ty: Ty, graph: &mut TypeGraph) -> TypeId {
        let mut writer = Writer {
            store: self,
            graph,
            exported: &mut Exported::default(),
            style: Style::Simplified,
        };
        writer.write(ty, Parity::Even)
    }

    /// The type as text, simplified and in full.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn show(&mut self, ty: Ty, notation: Notation) -> String {
        let mut graph = TypeGraph::default();
        let id = self.export_simplified(ty, &mut graph);
        graph.show(id, notation)
    }

    /// The type as text, simplified, and cut short if it is too long for a message.
    pub fn brief(&mut self, ty: Ty, notation: Notation) -> String {
        let mut graph = TypeGraph::default();
        let id = self.export_simplified(ty, &mut graph);
        graph.brief(id, notation)
    }
}

/// One of the four layers of a type.
struct Layer<'a> {
    /// The type's values in the layer's region.
    values: DescriptorId,
    /// Those of them that earlier layers have.
    covered: DescriptorId,
    /// What the layer is intersected with: `?`, `~?`, both or neither.
    variables: &'a [TypeId],
}

/// The state of exporting one type.
struct Writer<'a> {
    store: &'a mut SetTypes,
    graph: &'a mut TypeGraph,
    exported: &'a mut Exported,
    style: Style,
}

impl Writer<'_> {
    /// Writes a type under its alias if it has one, and as a `rec` type if it occurs within itself.
    fn write(&mut self, ty: Ty, parity: Parity) -> TypeId {
        let key = (ty, parity);
        match self.exported.progress.get(&key) {
            Some(&Progress::HasNode(id)) => return id,
            Some(Progress::Started) => {
                let binder = self.graph.declare(None);
                self.exported
                    .progress
                    .insert(key, Progress::HasNode(binder));
                return binder;
            }
            None => {}
        }
        if ty == Ty::ANY {
            return TypeId::ANY;
        }
        if ty == Ty::EMPTY || !self.store.spend(1) {
            return TypeId::EMPTY;
        }

        let progress = match self.store.aliases.get(&key) {
            Some(&name) => Progress::HasNode(self.graph.declare(Some(name))),
            None => Progress::Started,
        };
        self.exported.progress.insert(key, progress);
        let body = deep(|| self.write_layers(ty, parity));

        match self.exported.progress[&key] {
            Progress::HasNode(named) => {
                self.graph.define(named, body);
                named
            }
            Progress::Started => {
                self.exported.progress.insert(key, Progress::HasNode(body));
                body
            }
        }
    }

    fn write_layers(&mut self, ty: Ty, parity: Parity) -> TypeId {
        let mut regions = self.store.types[ty];
        if parity == Parity::Odd {
            // Here a written `?` reads as the complement of `~?`, and a written `~?` as the
            // complement of `?`.
            std::mem::swap(&mut regions.outside_both, &mut regions.in_both);
        }

        let not_dyn = self.graph.add(Node::Not(TypeId::DYN));
        let in_either = self
            .store
            .combine_descriptors(Op::Or, regions.in_dyn, regions.in_not_dyn);
        let layers = [
            Layer {
                values: regions.outside_both,
                covered: DescriptorId::NONE,
                variables: &[],
            },
            Layer {
                values: regions.in_dyn,
                covered: regions.outside_both,
                variables: &[TypeId::DYN],
            },
            Layer {
                values: regions.in_not_dyn,
                covered: regions.outside_both,
                variables: &[not_dyn],
            },
            Layer {
                values: regions.in_both,
                covered: in_either,
                variables: &[TypeId::DYN, not_dyn],
            },
        ];

        let mut alternatives = Vec::new();
        for layer in &layers {
            if let Some(written) = self.write_layer(layer, ty, parity) {
                alternatives.push(written);
            }
        }
        self.union(alternatives)
    }

    /// Writes a layer of the type `whole`, or gives `None` if it would add nothing.
    fn write_layer(&mut self, layer: &Layer, whole: Ty, parity: Parity) -> Option<TypeId> {
        let needed = self
            .store
            .combine_descriptors(Op::AndNot, layer.values, layer.covered);
        if needed == DescriptorId::NONE {
            return None;
        }
        let needed_type = self.store.of_descriptor_id(needed);
        if self.style == Style::Simplified && self.store.is_empty(needed_type) {
            return None;
        }

        // The layer may have an alias by itself, as in `List & ?`.
        let layer_type = self.store.of_descriptor_id(layer.values);
        let written = if layer_type != whole && self.has_alias(layer_type, parity) {
            self.write(layer_type, parity)
        } else if self.has_most_constants(layer.values) {
            self.write_as_complement(layer.values, parity)
        } else {
            let needed = self.store.descriptors[needed];
            let allowed = self.store.descriptors[layer.values];
            self.write_components(needed, allowed, parity)
        };

        let mut parts = vec![written];
        parts.extend(layer.variables);
        Some(self.intersection(parts))
    }

    fn has_alias(&self, ty: Ty, parity: Parity) -> bool {
        self.store.aliases.contains_key(&(ty, parity))
    }

    /// Whether the set has nearly every atom and opaque base type. Such a set is shorter to write
    /// by what it lacks, as `~Int` is.
    fn has_most_constants(&self, id: DescriptorId) -> bool {
        const MIN_OPAQUE_BASES: u32 = 3;
        let descriptor = self.store.descriptors[id];
        descriptor.opaque.count() >= MIN_OPAQUE_BASES
            && self.store.atoms[descriptor.atoms].is_cofinite()
    }

    fn write_as_complement(&mut self, id: DescriptorId, parity: Parity) -> TypeId {
        let lacking = self
            .store
            .combine_descriptors(Op::AndNot, DescriptorId::ALL, id);
        let lacking = self.store.of_descriptor_id(lacking);
        match self.write(lacking, parity.flipped()) {
            TypeId::EMPTY => TypeId::ANY,
            written => self.graph.add(Node::Not(written)),
        }
    }

    /// Writes a union that has all of `needed` and lies within `allowed`.
    fn write_components(
        &mut self,
        needed: Descriptor,
        allowed: Descriptor,
        parity: Parity,
    ) -> TypeId {
        let mut alternatives = Vec::new();
        if needed.ints != IntsId::NONE {
            alternatives.extend(self.write_ranges(allowed.ints));
        }
        if needed.atoms != AtomsId::NONE {
            alternatives.push(self.write_atoms(allowed.atoms));
        }
        alternatives.extend(needed.opaque.members().map(TypeId::of));

        let products = Interval {
            lower: needed.products,
            upper: allowed.products,
        };
        alternatives.extend(self.write_clauses(Constructor::Product, products, parity));

        let arrows = Interval {
            lower: needed.arrows,
            upper: allowed.arrows,
        };
        alternatives.extend(self.write_clauses(Constructor::Arrow, arrows, parity));

        self.union(alternatives)
    }

    /// Writes each maximal range of a set of integers.
    fn write_ranges(&mut self, ints: IntsId) -> Vec<TypeId> {
        let mut written = Vec::new();
        for range in self.store.ints[ints].ranges() {
            let node = match range {
                (None, None) => Node::Base(Base::Int),
                (low, high) => Node::Range(low, high),
            };
            written.push(self.graph.add(node));
        }
        written
    }

    /// Writes `` Bool | `a `` for a finite set, and `` Atom \ Bool \ `a `` for a cofinite one.
    fn write_atoms(&mut self, atoms: AtomsId) -> TypeId {
        let atoms = &self.store.atoms[atoms];
        let mut names = atoms.listed_by_name();

        let mut listed = Vec::new();
        let booleans = Atoms::booleans();
        if booleans.iter().all(|boolean| names.contains(boolean)) {
            names.retain(|name| !booleans.contains(name));
            listed.push(TypeId::of(Base::Bool));
        }
        for name in names {
            listed.push(self.graph.add(Node::Atom(name)));
        }
        if !atoms.is_cofinite() {
            return self.union(listed);
        }

        let mut parts = vec![self.graph.add(Node::AnyAtom)];
        for excluded in listed {
            parts.push(self.graph.add(Node::Not(excluded)));
        }
        self.intersection(parts)
    }

    /// Writes the alternatives of some union of products, or of arrows, that lies in `interval`.
    fn write_clauses(
        &mut self,
        constructor: Constructor,
        interval: Interval,
        parity: Parity,
    ) -> Vec<TypeId> {
        let mut clauses = self.store.bdds.clauses_between(interval).to_vec();
        if self.style == Style::Simplified {
            self.store.simplify(constructor, &mut clauses);
        }

        let mut alternatives = Vec::new();
        for clause in &clauses {
            if self.style == Style::Simplified
                && constructor == Constructor::Product
                && let Some(rectangles) = self.store.as_few_rectangles(clause)
            {
                for [left, right] in rectangles {
                    alternatives.push(self.write_sides(constructor, Sides { left, right }, parity));
                }
            } else {
                alternatives.push(self.write_clause(constructor, clause, parity));
            }
        }
        alternatives
    }

    fn write_clause(
        &mut self,
        constructor: Constructor,
        clause: &Clause,
        parity: Parity,
    ) -> TypeId {
        let mut parts = Vec::new();
        for &literal in &clause.positive {
            parts.push(self.write_literal(constructor, literal, parity));
        }
        if parts.is_empty() {
            // Negations alone would let in values of other kinds.
            let whole_kind = match constructor {
                Constructor::Product => Node::Tuple(vec![TypeId::ANY, TypeId::ANY]),
                Constructor::Arrow => Node::AnyFunction,
            };
            parts.push(self.graph.add(whole_kind));
        }
        for &literal in &clause.negative {
            let excluded = self.write_literal(constructor, literal, parity.flipped());
            parts.push(self.graph.add(Node::Not(excluded)));
        }
        self.intersection(parts)
    }

    fn write_literal(
        &mut self,
        constructor: Constructor,
        literal: Literal,
        parity: Parity,
    ) -> TypeId {
        // A part of a larger type can be an alias too, as `Stream(Int)` is in `Stream(Int) | Unit`.
        let bdd = self.store.bdds.literal(literal);
        let alone = self.store.of_bdd(constructor, bdd);
        let is_started = self.exported.progress.contains_key(&(alone, parity));
        if self.has_alias(alone, parity) && !is_started {
            return self.write(alone, parity);
        }
        self.write_sides(constructor, self.store.sides_of(literal), parity)
    }

    /// Writes `left * right` or `left -> right`.
    fn write_sides(
        &mut self,
        constructor: Constructor,
        sides: Sides<Ty>,
        parity: Parity,
    ) -> TypeId {
        let left = self.write(sides.left, parity);
        let right = self.write(sides.right, parity);
        self.graph.add(match constructor {
            Constructor::Product => Node::Tuple(vec![left, right]),
            Constructor::Arrow => Node::Function(vec![left], right),
        })
    }

    /// The union of written types, flat and without `Empty`.
    fn union(&mut self, parts: Vec<TypeId>) -> TypeId {
        let mut flat = Vec::new();
        for part in parts {
            match &self.graph[part] {
                Node::Union(nested) => flat.extend(nested),
                _ => flat.push(part),
            }
        }
        flat.retain(|&part| part != TypeId::EMPTY);

        match flat[..] {
            [] => TypeId::EMPTY,
            [only] => only,
            _ => self.graph.add(Node::Union(flat)),
        }
    }

    /// The intersection of written types, without `Any`.
    fn intersection(&mut self, mut parts: Vec<TypeId>) -> TypeId {
        parts.retain(|&part| part != TypeId::ANY);
        match parts[..] {
            [] => TypeId::ANY,
            [only] => only,
            _ => self.graph.add(Node::Intersection(parts)),
        }
    }
}
