//! Union, intersection and difference of types. Each works region by region, and within a region's
//! descriptor, component by component. None looks inside a product or an arrow.

use super::descriptor::{AtomsId, Descriptor, DescriptorId, IntsId, Regions};
use super::op::Op;
use super::store::{SetTypes, Ty};

/// How many boundaries in a set of integers cost one unit of the budget.
const BOUNDARIES_PER_UNIT: usize = 8;

/// How many atoms in a set cost one unit of the budget.
const ATOMS_PER_UNIT: usize = 16;

impl SetTypes {
    /// `a | b`.
    pub fn union(&mut self, a: Ty, b: Ty) -> Ty {
        self.combine(Op::Or, a, b)
    }

    /// The intersection, `a & b`.
    pub fn inter(&mut self, a: Ty, b: Ty) -> Ty {
        self.combine(Op::And, a, b)
    }

    /// The values of `a` outside `b`. Unlike a written `\`, this does not change which variable a
    /// `?` in `b` is, so `? \ ?` is empty here.
    pub fn minus(&mut self, a: Ty, b: Ty) -> Ty {
        self.combine(Op::AndNot, a, b)
    }

    /// The union of all `types`, which is `Empty` if there are none.
    pub fn union_of(&mut self, types: &[Ty]) -> Ty {
        self.combine_all(Op::Or, types, Ty::EMPTY)
    }

    /// The intersection of all `types`, which is `Any` if there are none.
    pub fn inter_of(&mut self, types: &[Ty]) -> Ty {
        self.combine_all(Op::And, types, Ty::ANY)
    }

    /// Combines by halves, so that a union of n constants costs n log n and not n².
    fn combine_all(&mut self, op: Op, types: &[Ty], identity: Ty) -> Ty {
        match types {
            [] => identity,
            [only] => *only,
            _ => {
                let (first_half, second_half) = types.split_at(types.len() / 2);
                let first = self.combine_all(op, first_half, identity);
                let second = self.combine_all(op, second_half, identity);
                self.combine(op, first, second)
            }
        }
    }

    fn combine(&mut self, op: Op, a: Ty, b: Ty) -> Ty {
        if let Some(result) = op.shortcut(a, b, Ty::EMPTY, Ty::ANY) {
            return result;
        }

        let a = self.types[a];
        let b = self.types[b];
        let regions = Regions {
            outside_both: self.combine_descriptors(op, a.outside_both, b.outside_both),
            in_dyn: self.combine_descriptors(op, a.in_dyn, b.in_dyn),
            in_not_dyn: self.combine_descriptors(op, a.in_not_dyn, b.in_not_dyn),
            in_both: self.combine_descriptors(op, a.in_both, b.in_both),
        };
        self.types.intern(regions)
    }

    pub(super) fn combine_descriptors(
        &mut self,
        op: Op,
        a: DescriptorId,
        b: DescriptorId,
    ) -> DescriptorId {
        if let Some(result) = op.shortcut(a, b, DescriptorId::NONE, DescriptorId::ALL) {
            return result;
        }
        if let Some(&result) = self.combine_cache.get(&(op, a, b)) {
            return result;
        }

        let left = self.descriptors[a];
        let right = self.descriptors[b];
        let combined = Descriptor {
            ints: self.combine_ints(op, left.ints, right.ints),
            atoms: self.combine_atoms(op, left.atoms, right.atoms),
            opaque: left.opaque.combine(right.opaque, op),
            products: self.bdds.apply(op, left.products, right.products),
            arrows: self.bdds.apply(op, left.arrows, right.arrows),
        };

        let result = self.descriptors.intern(combined);
        self.combine_cache.insert((op, a, b), result);
        result
    }

    fn combine_ints(&mut self, op: Op, a: IntsId, b: IntsId) -> IntsId {
        if let Some(result) = op.shortcut(a, b, IntsId::NONE, IntsId::ALL) {
            return result;
        }
        let ints = self.ints[a].combine(&self.ints[b], op);
        self.spend(ints.boundary_count() / BOUNDARIES_PER_UNIT);
        self.ints.intern(ints)
    }

    fn combine_atoms(&mut self, op: Op, a: AtomsId, b: AtomsId) -> AtomsId {
        if let Some(result) = op.shortcut(a, b, AtomsId::NONE, AtomsId::ALL) {
            return result;
        }
        let atoms = self.atoms[a].combine(&self.atoms[b], op);
        self.spend(atoms.listed().len() / ATOMS_PER_UNIT);
        self.atoms.intern(atoms)
    }
}
