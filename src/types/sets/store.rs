//! The store that interns set-theoretic types and their parts, and the ways to make a type without
//! connectives. The terms are defined in [the parent module](super).

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::bdd::{Bdd, Bdds, Clause, Literal};
use super::constants::{Atoms, Ints, OpaqueBases};
use super::descriptor::{
    AtomsId, Constructor, Descriptor, DescriptorId, Extremum, IntsId, Parity, Regions, Sides, Slot,
};
use super::memo::EmptinessMemo;
use super::op::Op;
use crate::support::{Interner, Symbol, Table, index_type};
use crate::types::Base;

index_type!(
    /// A set-theoretic type in a [`SetTypes`] store.
    pub Ty
);

/// Every store starts with the same types, so these ids hold in all of them.
impl Ty {
    pub const EMPTY: Ty = Ty(0);
    pub const ANY: Ty = Ty(1);
    /// `?`.
    pub const DYN: Ty = Ty(2);
    /// `?` as it is read under an odd number of negations: the complement of `~?`.
    pub(super) const ODD_DYN: Ty = Ty(3);
    /// Every function.
    pub const FUN: Ty = Ty(4);
    /// Every pair.
    pub const PAIR: Ty = Ty(5);
}

/// The type `domain -> result`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arrow {
    pub domain: Ty,
    pub result: Ty,
}

/// Roughly what one interned item or cached result takes, with its share of a hash table.
const BYTES_PER_ENTRY: usize = 48;

/// The store in which types live. Questions take `&mut self`, since they make types on the way and
/// cache their answers.
#[derive(Clone)]
pub struct SetTypes {
    pub(super) types: Interner<Ty, Regions>,
    pub(super) descriptors: Interner<DescriptorId, Descriptor>,
    pub(super) ints: Interner<IntsId, Ints>,
    pub(super) atoms: Interner<AtomsId, Atoms>,
    pub(super) bdds: Bdds,
    /// `A * B` and `A -> B` share a literal. Which it means depends on the BDD that it is in.
    pub(super) literals: Interner<Literal, Sides<Slot>>,
    pub(super) slots: Table<Slot, Ty>,
    /// The first slot that was filled with each type.
    slot_of_type: FxHashMap<Ty, Slot>,
    /// The names under which types print: the program's aliases.
    pub(super) aliases: FxHashMap<(Ty, Parity), Symbol>,

    /// The results of operations on descriptors.
    pub(super) combine_cache: FxHashMap<(Op, DescriptorId, DescriptorId), DescriptorId>,
    /// Which descriptors are empty.
    pub(super) emptiness: EmptinessMemo,
    /// The slot that holds τ↑ or τ↓, for the slot that holds τ.
    pub(super) extremum_cache: FxHashMap<(Slot, Extremum), Slot>,
    /// Whether `?` occurs in a type.
    pub(super) is_gradual_cache: FxHashMap<Ty, bool>,
}

impl Default for SetTypes {
    fn default() -> Self {
        let mut store = SetTypes {
            types: Interner::default(),
            descriptors: Interner::default(),
            ints: Interner::default(),
            atoms: Interner::default(),
            bdds: Bdds::default(),
            literals: Interner::default(),
            slots: Table::default(),
            slot_of_type: FxHashMap::default(),
            aliases: FxHashMap::default(),
            combine_cache: FxHashMap::default(),
            emptiness: EmptinessMemo::default(),
            extremum_cache: FxHashMap::default(),
            is_gradual_cache: FxHashMap::default(),
        };
        store.intern_fixed_ids();
        store
    }
}

impl SetTypes {
    /// Interns what the constant ids stand for, in the order of those ids.
    fn intern_fixed_ids(&mut self) {
        assert_eq!(self.ints.intern(Ints::NONE), IntsId::NONE);
        assert_eq!(self.ints.intern(Ints::ALL), IntsId::ALL);
        assert_eq!(self.atoms.intern(Atoms::NONE), AtomsId::NONE);
        assert_eq!(self.atoms.intern(Atoms::ALL), AtomsId::ALL);

        let even_dyn = Regions {
            in_dyn: DescriptorId::ALL,
            in_both: DescriptorId::ALL,
            ..Regions::uniform(DescriptorId::NONE)
        };
        let odd_dyn = Regions {
            in_not_dyn: DescriptorId::NONE,
            in_both: DescriptorId::NONE,
            ..Regions::uniform(DescriptorId::ALL)
        };
        assert_eq!(self.of_descriptor(Descriptor::NONE), Ty::EMPTY);
        assert_eq!(self.of_descriptor(Descriptor::ALL), Ty::ANY);
        assert_eq!(self.types.intern(even_dyn), Ty::DYN);
        assert_eq!(self.types.intern(odd_dyn), Ty::ODD_DYN);
        assert_eq!(self.of_bdd(Constructor::Arrow, Bdd::TRUE), Ty::FUN);
        assert_eq!(self.of_bdd(Constructor::Product, Bdd::TRUE), Ty::PAIR);
    }

    /// Starts a new question with a full [`WORK_BUDGET`](super::WORK_BUDGET).
    pub fn refuel(&mut self) {
        self.bdds.budget.refill();
    }

    /// Whether some question ran out of budget. From then on no answer of this store holds.
    pub fn exhausted(&self) -> bool {
        self.bdds.budget.exhausted()
    }

    /// Spends `units` of the budget, and gives whether any are left.
    pub(super) fn spend(&mut self, units: usize) -> bool {
        self.bdds.budget.spend(units as u64)
    }

    /// An estimate of the memory in use.
    pub fn bytes(&self) -> usize {
        let entries = self.types.len()
            + self.descriptors.len()
            + self.combine_cache.len()
            + self.bdds.entry_count();
        entries * BYTES_PER_ENTRY
    }
}

/// Making types.
impl SetTypes {
    pub fn base(&mut self, base: Base) -> Ty {
        match base {
            Base::Int => self.range(None, None),
            Base::Bool => self.of_atoms(Atoms::only(Atoms::booleans().to_vec())),
            Base::Unit | Base::Float | Base::Char | Base::String => {
                self.of_descriptor(Descriptor {
                    opaque: OpaqueBases::only(base),
                    ..Descriptor::NONE
                })
            }
        }
    }

    /// The integers from `low` to `high`, inclusive. `None` is no bound.
    pub fn range(&mut self, low: Option<BigInt>, high: Option<BigInt>) -> Ty {
        let ints = self.ints.intern(Ints::range(low, high));
        self.of_descriptor(Descriptor {
            ints,
            ..Descriptor::NONE
        })
    }

    /// The type whose only value is the atom `name`.
    pub fn atom(&mut self, name: Symbol) -> Ty {
        self.of_atoms(Atoms::only(vec![name]))
    }

    /// `first * second`.
    pub fn pair(&mut self, first: Ty, second: Ty) -> Ty {
        let left = self.slot_of(first);
        let right = self.slot_of(second);
        self.of_sides(Constructor::Product, Sides { left, right })
    }

    /// `domain -> result`.
    pub fn arrow(&mut self, domain: Ty, result: Ty) -> Ty {
        let left = self.slot_of(domain);
        let right = self.slot_of(result);
        self.of_sides(Constructor::Arrow, Sides { left, right })
    }

    pub(super) fn of_atoms(&mut self, atoms: Atoms) -> Ty {
        let atoms = self.atoms.intern(atoms);
        self.of_descriptor(Descriptor {
            atoms,
            ..Descriptor::NONE
        })
    }

    /// One product or arrow. Its slots need not be filled yet.
    pub(super) fn of_sides(&mut self, constructor: Constructor, sides: Sides<Slot>) -> Ty {
        let bdd = self.literal_bdd(sides);
        self.of_bdd(constructor, bdd)
    }

    /// An intersection of products or of arrows, some of them negated.
    pub(super) fn of_clause(&mut self, constructor: Constructor, clause: &Clause) -> Ty {
        let bdd = self.bdds.conjunction(clause);
        self.of_bdd(constructor, bdd)
    }

    /// A type of pairs alone, or of functions alone.
    pub(super) fn of_bdd(&mut self, constructor: Constructor, bdd: Bdd) -> Ty {
        let mut descriptor = Descriptor::NONE;
        match constructor {
            Constructor::Product => descriptor.products = bdd,
            Constructor::Arrow => descriptor.arrows = bdd,
        }
        self.of_descriptor(descriptor)
    }

    /// The type that is `descriptor` in every region.
    pub(super) fn of_descriptor(&mut self, descriptor: Descriptor) -> Ty {
        let id = self.descriptors.intern(descriptor);
        self.of_descriptor_id(id)
    }

    pub(super) fn of_descriptor_id(&mut self, id: DescriptorId) -> Ty {
        self.types.intern(Regions::uniform(id))
    }
}

/// Slots and literals.
impl SetTypes {
    /// A slot that holds `ty`. It is the same each time, so that literals are hash-consed.
    pub(super) fn slot_of(&mut self, ty: Ty) -> Slot {
        *self
            .slot_of_type
            .entry(ty)
            .or_insert_with(|| self.slots.push(ty))
    }

    /// A new slot, for a type that is not known yet. It reads as `Empty` until it is filled.
    pub(super) fn reserve_slot(&mut self) -> Slot {
        self.slots.push(Ty::EMPTY)
    }

    pub(super) fn fill_slot(&mut self, reserved: Slot, ty: Ty) {
        self.slots[reserved] = ty;
        self.slot_of_type.entry(ty).or_insert(reserved);
    }

    /// The BDD of the one literal with these sides.
    pub(super) fn literal_bdd(&mut self, sides: Sides<Slot>) -> Bdd {
        let literal = self.literals.intern(sides);
        self.bdds.literal(literal)
    }

    pub(super) fn sides_of(&self, literal: Literal) -> Sides<Ty> {
        let slots = self.literals[literal];
        Sides {
            left: self.slots[slots.left],
            right: self.slots[slots.right],
        }
    }

    /// The sides of a literal that comes from a BDD of arrows.
    pub(super) fn arrow_of(&self, literal: Literal) -> Arrow {
        let sides = self.sides_of(literal);
        Arrow {
            domain: sides.left,
            result: sides.right,
        }
    }
}

/// The values that a type may have, which are those of its gradual maximum τ↑.
impl SetTypes {
    /// The integers of τ↑.
    pub fn ints_of(&self, ty: Ty) -> &Ints {
        &self.ints[self.widest(ty).ints]
    }

    /// The atoms of τ↑, with the Booleans among them.
    pub fn atoms_of(&self, ty: Ty) -> &Atoms {
        &self.atoms[self.widest(ty).atoms]
    }

    /// Whether τ↑ has the values of `base`, which is `Unit`, `Float`, `Char` or `String`.
    pub fn holds_opaque(&self, ty: Ty, base: Base) -> bool {
        self.widest(ty).opaque.contains(base)
    }

    /// The type with `Any` for each `?` and `~?` that is not inside a product or an arrow.
    pub(super) fn widest(&self, ty: Ty) -> Descriptor {
        self.descriptors[self.types[ty].in_both]
    }

    /// The same with `Empty` for each.
    pub(super) fn narrowest(&self, ty: Ty) -> Descriptor {
        self.descriptors[self.types[ty].outside_both]
    }
}
