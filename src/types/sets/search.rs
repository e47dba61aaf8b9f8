//! Questions about what occurs in a type at any depth: `?`, functions, overloads.
//!
//! Each walks from a type to the sides of its products and arrows, and on from those. It visits a
//! type once, so it ends on recursive types.

use rustc_hash::FxHashSet;

use super::bdd::Bdd;
use super::descriptor::Sides;
use super::store::{SetTypes, Ty};

impl SetTypes {
    /// Whether `?` occurs anywhere in the type.
    pub fn is_gradual(&mut self, root: Ty) -> bool {
        let mut seen_types = FxHashSet::default();
        let mut seen_branches = FxHashSet::default();
        let mut pending = vec![root];
        while let Some(ty) = pending.pop() {
            let known = self.is_gradual_cache.get(&ty).copied();
            if known == Some(false) {
                continue;
            }
            if known == Some(true) || !self.types[ty].is_uniform() {
                self.is_gradual_cache.insert(root, true);
                return true;
            }
            if seen_types.insert(ty) {
                self.push_all_sides(ty, &mut seen_branches, &mut pending);
            }
        }

        // No `?` was reached from the root, so none can be from any type on the way.
        for ty in seen_types {
            self.is_gradual_cache.insert(ty, false);
        }
        false
    }

    /// The domain of every arrow in the types, at any depth, sorted and without repeats.
    pub fn arrow_domains(&self, roots: Vec<Ty>) -> Vec<Ty> {
        let mut domains = Vec::new();
        let mut seen_types = FxHashSet::default();
        // One BDD can serve both as products and as arrows, so each use has its own set.
        let mut seen_arrows = FxHashSet::default();
        let mut seen_products = FxHashSet::default();
        let mut pending = roots;
        while let Some(ty) = pending.pop() {
            if !seen_types.insert(ty) {
                continue;
            }
            let descriptor = self.widest(ty);
            for arrow in self.unseen_literals(&[descriptor.arrows], &mut seen_arrows) {
                domains.push(arrow.left);
                pending.extend([arrow.left, arrow.right]);
            }
            for product in self.unseen_literals(&[descriptor.products], &mut seen_products) {
                pending.extend([product.left, product.right]);
            }
        }

        domains.sort();
        domains.dedup();
        domains
    }

    /// Whether a value of the type can be a function, or a pair with one inside.
    pub fn may_hold_function(&mut self, root: Ty) -> bool {
        let mut seen_types = FxHashSet::default();
        let mut pending = vec![self.max(root)];
        while let Some(ty) = pending.pop() {
            if !seen_types.insert(ty) {
                continue;
            }
            if !self.disjoint(ty, Ty::FUN) {
                return true;
            }
            for sides in self.rectangles(ty) {
                pending.extend(sides);
            }
        }
        false
    }

    /// Whether the type has, at any depth, an intersection in which several arrows take an argument
    /// that may hold a function, as `((Int -> Int) -> Int) & ((Bool -> Bool) -> Bool)` has. Looking
    /// at an argument at run time cannot choose among those.
    pub fn overloads_on_functions(&mut self, root: Ty) -> bool {
        let mut seen_types = FxHashSet::default();
        let mut seen_branches = FxHashSet::default();
        let mut pending = vec![root];
        while let Some(ty) = pending.pop() {
            if !seen_types.insert(ty) {
                continue;
            }
            if self.arrows_overload_on_functions(self.widest(ty).arrows) {
                return true;
            }
            self.push_all_sides(ty, &mut seen_branches, &mut pending);
        }
        false
    }

    /// Whether some clause of `arrows` has several arrows whose domain may hold a function.
    fn arrows_overload_on_functions(&mut self, arrows: Bdd) -> bool {
        for clause in self.bdds.clauses(arrows).iter() {
            if clause.positive.len() < 2 {
                continue;
            }
            let mut higher_order_arrows = 0;
            for &arrow in &clause.positive {
                if self.may_hold_function(self.arrow_of(arrow).domain) {
                    higher_order_arrows += 1;
                }
            }
            if higher_order_arrows > 1 {
                return true;
            }
        }
        false
    }

    /// Pushes the sides of the products and arrows of `ty`, but for those in branches already seen.
    fn push_all_sides(&self, ty: Ty, seen_branches: &mut FxHashSet<Bdd>, pending: &mut Vec<Ty>) {
        let descriptor = self.widest(ty);
        let roots = [descriptor.products, descriptor.arrows];
        for sides in self.unseen_literals(&roots, seen_branches) {
            pending.extend([sides.left, sides.right]);
        }
    }

    /// The sides of the literal at each branch under `roots` that is not in `seen_branches`. Adds
    /// those branches to it.
    fn unseen_literals(&self, roots: &[Bdd], seen_branches: &mut FxHashSet<Bdd>) -> Vec<Sides<Ty>> {
        let mut literals = Vec::new();
        let mut pending = roots.to_vec();
        while let Some(bdd) = pending.pop() {
            if let Some(branch) = self.bdds.branch(bdd)
                && seen_branches.insert(bdd)
            {
                literals.push(self.sides_of(branch.literal));
                pending.extend([branch.high, branch.low]);
            }
        }
        literals
    }
}
