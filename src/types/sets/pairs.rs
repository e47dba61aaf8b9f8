//! Taking pair types apart.
//!
//! Any Boolean combination of products is a union of *rectangles*: plain products, with no
//! intersection or negation around them. A projection is the union of one side of each. It is
//! Definition 8 of Castagna, Duboc, Lanvin and Siek, "A space-efficient call-by-value virtual
//! machine for gradual set-theoretic types".
//!
//! ```text
//! τ             (0..9 * Bool) \ (0 * true)
//! rectangles    1..9 * Bool, 0 * false
//! π₁(τ)         0..9
//! ```
//!
//! Everything here ignores the values of a type that are not pairs.

use super::bdd::{Bdd, Clause};
use super::descriptor::Sides;
use super::store::{SetTypes, Ty};

/// The types of the first and second component of a product.
pub type Rectangle = [Ty; 2];

impl SetTypes {
    /// The pairs that the type may have, as a union of rectangles. None of them is empty.
    pub fn rectangles(&mut self, ty: Ty) -> Vec<Rectangle> {
        self.rectangles_of_bdd(self.widest(ty).products)
    }

    /// The type of the first (`side` 0) or second (`side` 1) component of the type's pairs. Pairs
    /// that the type has only within `?` give a gradual component: `(Int * Bool) & ?` has the first
    /// component `Int & ?`.
    pub fn project(&mut self, ty: Ty, side: usize) -> Ty {
        let certain_pairs = self.narrowest(ty).products;
        let possible_pairs = self.widest(ty).products;
        let certain = self.project_bdd(certain_pairs, side);
        if certain_pairs == possible_pairs {
            return certain;
        }

        let possible = self.project_bdd(possible_pairs, side);
        let gradual = self.inter(possible, Ty::DYN);
        self.union(certain, gradual)
    }

    fn project_bdd(&mut self, products: Bdd, side: usize) -> Ty {
        let rectangles = self.rectangles_of_bdd(products);
        let components: Vec<_> = rectangles.iter().map(|rectangle| rectangle[side]).collect();
        self.union_of(&components)
    }

    pub(super) fn rectangles_of_bdd(&mut self, products: Bdd) -> Vec<Rectangle> {
        let mut rectangles = Vec::new();
        for clause in self.bdds.clauses(products).iter() {
            rectangles.extend(self.rectangles_of_clause(clause));
        }
        rectangles
    }

    /// Intersects the positive products of `clause`, then cuts out each negated one.
    pub(super) fn rectangles_of_clause(&mut self, clause: &Clause) -> Vec<Rectangle> {
        let mut lefts = Vec::new();
        let mut rights = Vec::new();
        for &literal in &clause.positive {
            let product = self.sides_of(literal);
            lefts.push(product.left);
            rights.push(product.right);
        }
        let intersection = [self.inter_of(&lefts), self.inter_of(&rights)];
        let mut rectangles = Vec::new();
        self.push_unless_empty(intersection, &mut rectangles);

        for &literal in &clause.negative {
            let excluded = self.sides_of(literal);
            let mut remaining = Vec::new();
            for rectangle in rectangles {
                if !self.spend(1) {
                    return Vec::new();
                }
                self.push_difference(rectangle, excluded, &mut remaining);
            }
            rectangles = remaining;
        }
        rectangles
    }

    /// Pushes what is left of `rectangle` without `excluded`, as at most two pieces.
    fn push_difference(
        &mut self,
        rectangle: Rectangle,
        excluded: Sides<Ty>,
        pieces: &mut Vec<Rectangle>,
    ) {
        let [left, right] = rectangle;
        if self.disjoint(left, excluded.left) || self.disjoint(right, excluded.right) {
            pieces.push(rectangle);
            return;
        }

        // Intersecting with the excluded side keeps the pieces disjoint. But a `?` in that side
        // must stay negated, so then they are left to overlap.
        let left_inside = if self.is_gradual(excluded.left) {
            left
        } else {
            self.inter(left, excluded.left)
        };
        let left_outside = self.minus(left, excluded.left);
        let right_outside = self.minus(right, excluded.right);
        self.push_unless_empty([left_outside, right], pieces);
        self.push_unless_empty([left_inside, right_outside], pieces);
    }

    fn push_unless_empty(&mut self, rectangle: Rectangle, rectangles: &mut Vec<Rectangle>) {
        let [left, right] = rectangle;
        if !self.is_empty(left) && !self.is_empty(right) {
            rectangles.push(rectangle);
        }
    }
}
