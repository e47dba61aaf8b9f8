//! τ↑ and τ↓: the largest and smallest static types that a gradual type can stand for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bdd::{Bdd, Op};
use super::{Descr, IN_BOTH, OUTSIDE_BOTH, SetTypes, Slot, Ty};
use crate::support::deep;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Extreme {
    Max,
    Min,
}

/// Slots that have been named but not yet computed, each with the slot it comes from.
type Pending = Vec<(Slot, Slot, Extreme)>;

impl SetTypes {
    /// τ↑.
    pub fn max(&mut self, ty: Ty) -> Ty {
        self.extreme(ty, Extreme::Max)
    }

    /// τ↓.
    pub fn min(&mut self, ty: Ty) -> Ty {
        self.extreme(ty, Extreme::Min)
    }

    /// Whether `?` occurs anywhere in the type.
    pub fn is_gradual(&mut self, root: Ty) -> bool {
        let (mut seen, mut branches) = (FxHashSet::default(), FxHashSet::default());
        let mut pending = vec![root];
        while let Some(ty) = pending.pop() {
            let parts = self.types[ty];
            match self.gradual.get(&ty) {
                Some(false) => {}
                None if parts == [parts[0]; 4] => {
                    if seen.insert(ty) {
                        let descr = self.descrs[parts[0]];
                        let sides = self.sides_within(&[descr.pairs, descr.arrows], &mut branches);
                        pending.extend(sides.into_iter().flat_map(|(left, right)| [left, right]));
                    }
                }
                _ => {
                    self.gradual.insert(root, true);
                    return true;
                }
            }
        }
        self.gradual.extend(seen.into_iter().map(|ty| (ty, false)));
        false
    }

    /// The sides of each literal in the branches of `roots` that have not been `seen`.
    pub(super) fn sides_within(&self, roots: &[Bdd], seen: &mut FxHashSet<Bdd>) -> Vec<(Ty, Ty)> {
        let (mut pending, mut sides) = (roots.to_vec(), Vec::new());
        while let Some(bdd) = pending.pop() {
            if let Some(branch) = self.bdds.branch(bdd).filter(|_| seen.insert(bdd)) {
                sides.push(self.sides_of(branch.literal));
                pending.extend([branch.high, branch.low]);
            }
        }
        sides
    }

    fn extreme(&mut self, ty: Ty, extreme: Extreme) -> Ty {
        if !self.is_gradual(ty) {
            return ty;
        }
        let (mut pending, slot) = (Pending::new(), self.slot(ty));
        let result = self.extreme_slot(slot, extreme, &mut pending);
        while let Some((target, source, extreme)) = pending.pop() {
            let part = if extreme == Extreme::Max {
                IN_BOTH
            } else {
                OUTSIDE_BOTH
            };
            let descr = self.descrs[self.types[self.slots[source]][part]];
            let opposite = if extreme == Extreme::Max {
                Extreme::Min
            } else {
                Extreme::Max
            };
            let pairs = self.substitute(
                descr.pairs,
                (extreme, extreme),
                &mut pending,
                &mut FxHashMap::default(),
            );
            let arrows = self.substitute(
                descr.arrows,
                (opposite, extreme),
                &mut pending,
                &mut FxHashMap::default(),
            );
            let defined = self.plain(Descr {
                pairs,
                arrows,
                ..descr
            });
            self.define(target, defined);
        }
        self.slots[result]
    }

    fn extreme_slot(&mut self, slot: Slot, extreme: Extreme, pending: &mut Pending) -> Slot {
        if let Some(&known) = self.extremes.get(&(slot, extreme)) {
            return known;
        }
        let result = match (self.slots[slot], extreme) {
            (Ty::DYN, Extreme::Max) => self.slot(Ty::ANY),
            (Ty::DYN, Extreme::Min) => self.slot(Ty::EMPTY),
            (ty, _) if !self.is_gradual(ty) => slot,
            _ => {
                let target = self.slots.push(Ty::EMPTY);
                pending.push((target, slot, extreme));
                target
            }
        };
        self.extremes.insert((slot, extreme), result);
        result
    }

    fn substitute(
        &mut self,
        bdd: Bdd,
        extremes: (Extreme, Extreme),
        pending: &mut Pending,
        done: &mut FxHashMap<Bdd, Bdd>,
    ) -> Bdd {
        let Some(branch) = self.bdds.branch(bdd) else {
            return bdd;
        };
        if let Some(&known) = done.get(&bdd) {
            return known;
        }
        let [low, high] = deep(|| {
            [branch.low, branch.high].map(|part| self.substitute(part, extremes, pending, done))
        });
        let (left, right) = self.sides[branch.literal];
        let sides = (
            self.extreme_slot(left, extremes.0, pending),
            self.extreme_slot(right, extremes.1, pending),
        );
        let literal = self.literal(sides);
        let (high, low) = (
            self.bdds.apply(Op::And, literal, high),
            self.bdds.apply(Op::AndNot, low, literal),
        );
        let result = self.bdds.apply(Op::Or, high, low);
        done.insert(bdd, result);
        result
    }
}
