//! Set-theoretic gradual types with semantic subtyping.
//!
//! Vocabulary, from the inside out:
//!
//! - A [`Descr`] is a set of values, split by kind: integers, atoms, the other constants, pairs
//!   and functions. The last two are [`bdd`]s over products and arrows.
//! - A [`Ty`] is four of them. `?` is a type variable, and `~?` is the complement of a second
//!   one, so a type has one descriptor for each way a value can stand towards the two. In
//!   `Int & ?` the two descriptors inside `?` are `Int`, and the other two are empty.
//! - A [`Slot`] is a side of a product or arrow. It can be named before it is defined, which is
//!   how recursive types are tied.
//!
//! All are hash-consed, so equal ids mean identical BDDs. Equivalence is a different, semantic
//! question: `A ≤ B` exactly when `A \ B` is empty.

mod bdd;
mod constants;
mod emptiness;
mod export;
mod extrema;
mod import;
mod operators;
mod simplify;
mod witness;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use self::bdd::{Bdd, Bdds, Literal, Op};
pub use self::constants::{Atoms, Ints};
use self::emptiness::Memo;
pub use self::export::Exported;
use self::extrema::Extreme;
pub use self::import::Importer;
pub use self::operators::{Arrow, Rectangle};
use super::Base;
use crate::support::{Interner, Symbol, Table, index_type};

index_type!(pub Ty);
index_type!(DescrId);
index_type!(IntsId);
index_type!(AtomsId);
index_type!(Slot);

/// The base types that have no singletons, in the order of their bits in [`Descr::opaque`].
const OPAQUE: [Base; 4] = [Base::Unit, Base::Float, Base::Char, Base::String];

/// The units of work that one question about types may take.
pub const WORK_BUDGET: u64 = 5_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Descr {
    ints: IntsId,
    atoms: AtomsId,
    opaque: u8,
    pairs: Bdd,
    arrows: Bdd,
}

impl Descr {
    const NONE: Descr = Descr {
        ints: IntsId(0),
        atoms: AtomsId(0),
        opaque: 0,
        pairs: Bdd::FALSE,
        arrows: Bdd::FALSE,
    };
    const ALL: Descr = Descr {
        ints: IntsId(1),
        atoms: AtomsId(1),
        opaque: 15,
        pairs: Bdd::TRUE,
        arrows: Bdd::TRUE,
    };
}

impl DescrId {
    const NONE: DescrId = DescrId(0);
    const ALL: DescrId = DescrId(1);
}

/// Indices into a type's four descriptors.
const OUTSIDE_BOTH: usize = 0;
const IN_DYN: usize = 1;
const IN_NOT_DYN: usize = 2;
const IN_BOTH: usize = 3;

/// Whether a part of a type stands under an even or an odd number of negations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Parity {
    Even,
    Odd,
}

impl Parity {
    fn flipped(self) -> Parity {
        if self == Parity::Even {
            Parity::Odd
        } else {
            Parity::Even
        }
    }
}

impl Ty {
    pub const EMPTY: Ty = Ty(0);
    pub const ANY: Ty = Ty(1);
    pub const DYN: Ty = Ty(2);
    /// `?` as it is read under an odd number of negations.
    const ODD_DYN: Ty = Ty(3);
    pub const FUN: Ty = Ty(4);
    /// Every pair.
    pub const PAIR: Ty = Ty(5);
}

/// The store in which types live.
pub struct SetTypes {
    types: Interner<Ty, [DescrId; 4]>,
    descrs: Interner<DescrId, Descr>,
    ints: Interner<IntsId, Ints>,
    atoms: Interner<AtomsId, Atoms>,
    bdds: Bdds,
    sides: Interner<Literal, (Slot, Slot)>,
    slots: Table<Slot, Ty>,
    slot_of: FxHashMap<Ty, Slot>,
    combined: FxHashMap<(Op, DescrId, DescrId), DescrId>,
    emptiness: Memo,
    extremes: FxHashMap<(Slot, Extreme), Slot>,
    gradual: FxHashMap<Ty, bool>,
    aliases: FxHashMap<(Ty, Parity), Symbol>,
}

impl Default for SetTypes {
    fn default() -> Self {
        let mut store = SetTypes {
            types: Interner::default(),
            descrs: Interner::default(),
            ints: Interner::default(),
            atoms: Interner::default(),
            bdds: Bdds::default(),
            sides: Interner::default(),
            slots: Table::default(),
            slot_of: FxHashMap::default(),
            combined: FxHashMap::default(),
            emptiness: Memo::default(),
            extremes: FxHashMap::default(),
            gradual: FxHashMap::default(),
            aliases: FxHashMap::default(),
        };
        // In the order of the constants above.
        for everything in [false, true] {
            store.ints.intern(Ints::constant(everything));
            store.atoms.intern(Atoms::constant(everything));
            store.plain(if everything { Descr::ALL } else { Descr::NONE });
        }
        let (none, all) = (DescrId::NONE, DescrId::ALL);
        store.types.intern([none, all, none, all]);
        store.types.intern([all, all, none, none]);
        store.plain(Descr {
            arrows: Bdd::TRUE,
            ..Descr::NONE
        });
        store.plain(Descr {
            pairs: Bdd::TRUE,
            ..Descr::NONE
        });
        store
    }
}

impl SetTypes {
    /// Starts a new question with a full [`WORK_BUDGET`].
    pub fn refuel(&mut self) {
        self.bdds.budget.refill();
    }

    /// Whether some question ran out of budget. From then on no answer of this store holds.
    pub fn exhausted(&self) -> bool {
        self.bdds.budget.exhausted()
    }

    /// An estimate of the memory in use.
    pub fn bytes(&self) -> usize {
        48 * (self.types.len() + self.descrs.len() + self.combined.len() + self.bdds.size())
    }

    pub fn base(&mut self, base: Base) -> Ty {
        match base {
            Base::Int => self.range(None, None),
            Base::Bool => {
                self.of_atoms(Atoms::only(vec![Symbol::new("true"), Symbol::new("false")]))
            }
            _ => self.plain(Descr {
                opaque: opaque_bit(base),
                ..Descr::NONE
            }),
        }
    }

    pub fn range(&mut self, low: Option<BigInt>, high: Option<BigInt>) -> Ty {
        let ints = self.ints.intern(Ints::range(low, high));
        self.plain(Descr {
            ints,
            ..Descr::NONE
        })
    }

    pub fn atom(&mut self, name: Symbol) -> Ty {
        self.of_atoms(Atoms::only(vec![name]))
    }

    pub fn pair(&mut self, first: Ty, second: Ty) -> Ty {
        let sides = (self.slot(first), self.slot(second));
        let pairs = self.literal(sides);
        self.plain(Descr {
            pairs,
            ..Descr::NONE
        })
    }

    pub fn arrow(&mut self, domain: Ty, result: Ty) -> Ty {
        let sides = (self.slot(domain), self.slot(result));
        let arrows = self.literal(sides);
        self.plain(Descr {
            arrows,
            ..Descr::NONE
        })
    }

    pub fn union(&mut self, a: Ty, b: Ty) -> Ty {
        self.combine(Op::Or, a, b)
    }

    pub fn inter(&mut self, a: Ty, b: Ty) -> Ty {
        self.combine(Op::And, a, b)
    }

    /// The values of `a` outside `b`. Unlike a written `\`, this does not change which variable a
    /// `?` in `b` is, so `? \ ?` is empty here.
    pub fn minus(&mut self, a: Ty, b: Ty) -> Ty {
        self.combine(Op::AndNot, a, b)
    }

    pub fn union_of(&mut self, types: &[Ty]) -> Ty {
        self.fold(Op::Or, types, Ty::EMPTY)
    }

    pub fn inter_of(&mut self, types: &[Ty]) -> Ty {
        self.fold(Op::And, types, Ty::ANY)
    }

    pub fn subtype(&mut self, a: Ty, b: Ty) -> bool {
        let outside = self.minus(a, b);
        self.is_empty(outside)
    }

    pub fn disjoint(&mut self, a: Ty, b: Ty) -> bool {
        let both = self.inter(a, b);
        self.is_empty(both)
    }

    /// `a ≲ b`.
    pub fn consistent_subtype(&mut self, a: Ty, b: Ty) -> bool {
        let (least, most) = (self.min(a), self.max(b));
        self.subtype(least, most)
    }

    /// The integers that τ↑ holds.
    pub fn ints_of(&self, ty: Ty) -> &Ints {
        &self.ints[self.widest(ty).ints]
    }

    /// The atoms that τ↑ holds, Booleans among them.
    pub fn atoms_of(&self, ty: Ty) -> &Atoms {
        &self.atoms[self.widest(ty).atoms]
    }

    /// Whether τ↑ holds the values of `Unit`, `Float`, `Char` or `String`.
    pub fn holds_opaque(&self, ty: Ty, base: Base) -> bool {
        self.widest(ty).opaque & opaque_bit(base) != 0
    }

    /// What the type is where `?` and `~?` both hold everything.
    fn widest(&self, ty: Ty) -> Descr {
        self.descrs[self.types[ty][IN_BOTH]]
    }

    fn of_atoms(&mut self, atoms: Atoms) -> Ty {
        let atoms = self.atoms.intern(atoms);
        self.plain(Descr {
            atoms,
            ..Descr::NONE
        })
    }

    /// A type with no `?` at its top.
    fn plain(&mut self, descr: Descr) -> Ty {
        let descr = self.descrs.intern(descr);
        self.types.intern([descr; 4])
    }

    fn slot(&mut self, ty: Ty) -> Slot {
        *self
            .slot_of
            .entry(ty)
            .or_insert_with(|| self.slots.push(ty))
    }

    fn define(&mut self, slot: Slot, ty: Ty) {
        self.slots[slot] = ty;
        self.slot_of.entry(ty).or_insert(slot);
    }

    fn literal(&mut self, sides: (Slot, Slot)) -> Bdd {
        let literal = self.sides.intern(sides);
        self.bdds.literal(literal)
    }

    fn sides_of(&self, literal: Literal) -> (Ty, Ty) {
        let (left, right) = self.sides[literal];
        (self.slots[left], self.slots[right])
    }

    /// Folds by halves, so that a union of n constants costs n log n.
    fn fold(&mut self, op: Op, types: &[Ty], unit: Ty) -> Ty {
        match types {
            [] => unit,
            [only] => *only,
            _ => {
                let (left, right) = types.split_at(types.len() / 2);
                let (left, right) = (self.fold(op, left, unit), self.fold(op, right, unit));
                self.combine(op, left, right)
            }
        }
    }

    fn combine(&mut self, op: Op, a: Ty, b: Ty) -> Ty {
        if let Some(result) = op.shortcut(a, b, Ty::EMPTY, Ty::ANY) {
            return result;
        }
        let (a, b) = (self.types[a], self.types[b]);
        let parts = std::array::from_fn(|index| self.combine_descrs(op, a[index], b[index]));
        self.types.intern(parts)
    }

    fn combine_descrs(&mut self, op: Op, a: DescrId, b: DescrId) -> DescrId {
        let known = op
            .shortcut(a, b, DescrId::NONE, DescrId::ALL)
            .or_else(|| self.combined.get(&(op, a, b)).copied());
        if let Some(result) = known {
            return result;
        }
        let (left, right) = (self.descrs[a], self.descrs[b]);
        let ints = op
            .shortcut(left.ints, right.ints, Descr::NONE.ints, Descr::ALL.ints)
            .unwrap_or_else(|| {
                let ints = self.ints[left.ints].combine(&self.ints[right.ints], op);
                self.bdds.budget.spend(ints.size() as u64 / 8);
                self.ints.intern(ints)
            });
        let atoms = op
            .shortcut(left.atoms, right.atoms, Descr::NONE.atoms, Descr::ALL.atoms)
            .unwrap_or_else(|| {
                let atoms = self.atoms[left.atoms].combine(&self.atoms[right.atoms], op);
                self.bdds.budget.spend(atoms.listed().len() as u64 / 16);
                self.atoms.intern(atoms)
            });
        let descr = Descr {
            ints,
            atoms,
            opaque: op.bits(left.opaque, right.opaque),
            pairs: self.bdds.apply(op, left.pairs, right.pairs),
            arrows: self.bdds.apply(op, left.arrows, right.arrows),
        };
        let result = self.descrs.intern(descr);
        self.combined.insert((op, a, b), result);
        result
    }
}

fn opaque_bit(base: Base) -> u8 {
    OPAQUE
        .iter()
        .position(|&opaque| opaque == base)
        .map_or(0, |index| 1 << index)
}
