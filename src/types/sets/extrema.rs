//! The gradual extrema τ↑ and τ↓: the largest and smallest static types that τ can stand for.
//!
//! This is Definition 1 of Castagna, Duboc, Lanvin and Siek, "A space-efficient call-by-value
//! virtual machine for gradual set-theoretic types". τ↑ has `Any` for each covariant `?` and
//! `Empty` for each contravariant one, and τ↓ the reverse:
//!
//! ```text
//! τ     ? -> Int * ?
//! τ↑    Empty -> Int * Any
//! τ↓    Any -> Int * Empty
//! ```
//!
//! A type may be recursive, so the extremum of each side of a product or arrow gets a slot first,
//! and a work list fills the slots afterwards.

use rustc_hash::FxHashMap;

use super::bdd::Bdd;
use super::descriptor::{Extremum, Sides, Slot};
use super::op::Op;
use super::store::{SetTypes, Ty};
use crate::support::deep;

impl SetTypes {
    /// τ↑.
    pub fn max(&mut self, ty: Ty) -> Ty {
        self.extremum(ty, Extremum::Max)
    }

    /// τ↓.
    pub fn min(&mut self, ty: Ty) -> Ty {
        self.extremum(ty, Extremum::Min)
    }

    /// Consistent subtyping, `a ≲ b`, which is `a↓ ≤ b↑`: whether `a` is a subtype of `b` for some
    /// choice of each `?`.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn consistent_subtype(&mut self, a: Ty, b: Ty) -> bool {
        let smallest_a = self.min(a);
        let largest_b = self.max(b);
        self.subtype(smallest_a, largest_b)
    }

    /// Whether `a` may have values, and none of them is in `b` for any choice of each `?`. A cast
    /// from `a` to `b` then always fails.
    pub fn never_fits(&mut self, a: Ty, b: Ty) -> bool {
        let possible = self.max(a);
        let allowed = self.max(b);
        self.disjoint(possible, allowed) && !self.is_empty(possible)
    }

    fn extremum(&mut self, ty: Ty, extremum: Extremum) -> Ty {
        if !self.is_gradual(ty) {
            return ty;
        }

        let source = self.slot_of(ty);
        let mut builder = ExtremumBuilder {
            store: self,
            unfilled: Vec::new(),
        };
        let result = builder.slot_for(source, extremum);
        while let Some(slot) = builder.unfilled.pop() {
            builder.fill(slot);
        }
        self.slots[result]
    }
}

/// A reserved slot, `target`, that is to hold an extremum of the type in `source`.
#[derive(Clone, Copy)]
struct UnfilledSlot {
    target: Slot,
    source: Slot,
    extremum: Extremum,
}

/// The state of computing one extremum.
struct ExtremumBuilder<'a> {
    store: &'a mut SetTypes,
    unfilled: Vec<UnfilledSlot>,
}

impl ExtremumBuilder<'_> {
    /// The slot for an extremum of the type in `source`. It may be unfilled as yet.
    fn slot_for(&mut self, source: Slot, extremum: Extremum) -> Slot {
        if let Some(&slot) = self.store.extremum_cache.get(&(source, extremum)) {
            return slot;
        }

        let ty = self.store.slots[source];
        let slot = if ty == Ty::DYN {
            self.store.slot_of(match extremum {
                Extremum::Max => Ty::ANY,
                Extremum::Min => Ty::EMPTY,
            })
        } else if self.store.is_gradual(ty) {
            let target = self.store.reserve_slot();
            self.unfilled.push(UnfilledSlot {
                target,
                source,
                extremum,
            });
            target
        } else {
            source
        };

        self.store.extremum_cache.insert((source, extremum), slot);
        slot
    }

    fn fill(&mut self, slot: UnfilledSlot) {
        // Choosing a region replaces each `?` that is not inside a product or an arrow.
        let ty = self.store.slots[slot.source];
        let mut descriptor = match slot.extremum {
            Extremum::Max => self.store.widest(ty),
            Extremum::Min => self.store.narrowest(ty),
        };

        // A product is covariant in both sides, and an arrow is contravariant in its domain.
        let in_products = Sides {
            left: slot.extremum,
            right: slot.extremum,
        };
        let in_arrows = Sides {
            left: slot.extremum.opposite(),
            right: slot.extremum,
        };
        descriptor.products =
            self.replace_sides(descriptor.products, in_products, &mut FxHashMap::default());
        descriptor.arrows =
            self.replace_sides(descriptor.arrows, in_arrows, &mut FxHashMap::default());

        let result = self.store.of_descriptor(descriptor);
        self.store.fill_slot(slot.target, result);
    }

    /// `bdd` with the sides of every literal replaced by their `extrema`. `replaced` has the
    /// results for the branches visited so far.
    ///
    /// A negated literal needs no case of its own. Each `?` inside it was read as the second
    /// variable, for which the choice of region has the opposite effect.
    fn replace_sides(
        &mut self,
        bdd: Bdd,
        extrema: Sides<Extremum>,
        replaced: &mut FxHashMap<Bdd, Bdd>,
    ) -> Bdd {
        let Some(branch) = self.store.bdds.branch(bdd) else {
            return bdd;
        };
        if let Some(&result) = replaced.get(&bdd) {
            return result;
        }

        let low = deep(|| self.replace_sides(branch.low, extrema, replaced));
        let high = deep(|| self.replace_sides(branch.high, extrema, replaced));
        let sides = self.store.literals[branch.literal];
        let left = self.slot_for(sides.left, extrema.left);
        let right = self.slot_for(sides.right, extrema.right);
        let literal = self.store.literal_bdd(Sides { left, right });

        // The new literal may belong anywhere in the order, so the branch is rebuilt by operations.
        let bdds = &mut self.store.bdds;
        let when_true = bdds.apply(Op::And, literal, high);
        let when_false = bdds.apply(Op::AndNot, low, literal);
        let result = bdds.apply(Op::Or, when_true, when_false);

        replaced.insert(bdd, result);
        result
    }
}
