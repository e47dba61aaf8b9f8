//! Deciding whether a type is empty, and with that subtyping, after Frisch, Castagna and Benzaken's
//! "Semantic subtyping".
//!
//! A *descriptor* is a set of values: its constants, a BDD of products and a BDD of arrows. Each
//! branch of a BDD tests a *literal*, one product or arrow, and goes `high` for the values inside
//! it and `low` for the rest. A gradual type has four descriptors, since `?` and `~?` are treated
//! as two type variables, and a value can be inside or outside each.
//!
//! The check searches each of a type's descriptors for an *inhabitant*: a constant, a pair or a
//! function. The last two come down to cutting *rectangles*. A product `A * B` is a rectangle with
//! sides `A` and `B`, and an arrow `A -> B` rules out the rectangle `A * ~B` of arguments and
//! results. [`memo`](super::memo) says how the search ends on recursive types.
//!
//! The search can take exponential time, so it `spend`s from a budget. Once that runs out it gives
//! arbitrary answers, and callers must ask [`SetTypes::exhausted`] before they trust one.

use rustc_hash::FxHashSet;

use super::bdd::{Bdd, Clause, Literal};
use super::descriptor::{Descriptor, DescriptorId, Sides};
use super::memo::{Emptiness, Inhabitant};
use super::store::{SetTypes, Ty};
use crate::support::deep;

/// How many branches the quick check for pairs visits before it leaves them to the full search.
const MAX_QUICK_CHECK_BRANCHES: u32 = 24;

/// The state of the quick check for pairs.
struct QuickCheck {
    /// The literals on the way from the root of the BDD to the current node.
    path: Clause,
    branches_left: u32,
}

/// The BDDs that one search for a pair has tried, each with the rectangle that it looked in.
type Searched = FxHashSet<(Bdd, Sides<Ty>)>;

impl SetTypes {
    /// `a ≤ b`: whether every value of `a` is in `b`.
    pub fn subtype(&mut self, a: Ty, b: Ty) -> bool {
        let difference = self.minus(a, b);
        self.is_empty(difference)
    }

    /// Whether no value is in both types.
    pub fn disjoint(&mut self, a: Ty, b: Ty) -> bool {
        let intersection = self.inter(a, b);
        self.is_empty(intersection)
    }

    /// Whether the type has no value, whatever `?` stands for.
    pub fn is_empty(&mut self, ty: Ty) -> bool {
        self.inhabited_descriptor(ty).is_none()
    }

    /// The first of the type's four descriptors that has a value.
    pub(super) fn inhabited_descriptor(&mut self, ty: Ty) -> Option<DescriptorId> {
        let descriptors = self.types[ty].descriptors();
        descriptors
            .into_iter()
            .find(|&id| id != DescriptorId::NONE && self.is_inhabited(id))
    }

    fn is_inhabited(&mut self, id: DescriptorId) -> bool {
        if let Some(answer) = self.emptiness.get(id) {
            return matches!(answer, Emptiness::Inhabited(_));
        }

        let assumption = self.emptiness.assume_empty(id);
        let inhabitant = deep(|| self.find_inhabitant(self.descriptors[id]));
        let is_inhabited = inhabitant.is_some();
        self.emptiness.conclude(assumption, inhabitant);
        is_inhabited
    }

    fn find_inhabitant(&mut self, descriptor: Descriptor) -> Option<Inhabitant> {
        if descriptor.has_constant() {
            return Some(Inhabitant::Constant);
        }
        if let Some(pair) = self.find_pair(descriptor.products) {
            return Some(pair);
        }
        self.find_function(descriptor.arrows)
    }
}

/// Pairs.
impl SetTypes {
    fn find_pair(&mut self, products: Bdd) -> Option<Inhabitant> {
        let mut check = QuickCheck {
            path: Clause::default(),
            branches_left: MAX_QUICK_CHECK_BRANCHES,
        };
        if self.plainly_has_no_pair(products, &mut check) {
            return None;
        }

        let every_pair = Sides {
            left: Ty::ANY,
            right: Ty::ANY,
        };
        self.find_pair_within(products, every_pair, &mut Searched::default())
    }

    /// The quick check: whether every path to `TRUE` has some `P & ~Q` with `P` inside `Q`, as
    /// `(Int * Int) & ~(Any * Int)` has. `false` means "not known".
    ///
    /// This is the usual reason for there to be no pair. It asks only about the sides as they are
    /// written, where the full search makes new types, exponentially many if they are recursive.
    fn plainly_has_no_pair(&mut self, products: Bdd, check: &mut QuickCheck) -> bool {
        let Some(branch) = self.bdds.branch(products) else {
            return products == Bdd::FALSE || self.excludes_an_included_product(&check.path);
        };
        if check.branches_left == 0 || !self.spend(1) {
            return false;
        }
        check.branches_left -= 1;

        check.path.negative.push(branch.literal);
        let low_has_none = self.plainly_has_no_pair(branch.low, check);
        check.path.negative.pop();
        if !low_has_none {
            return false;
        }

        check.path.positive.push(branch.literal);
        let high_has_none = self.plainly_has_no_pair(branch.high, check);
        check.path.positive.pop();
        high_has_none
    }

    /// Whether some positive product of `clause` lies within a negated one, in both its sides.
    fn excludes_an_included_product(&mut self, clause: &Clause) -> bool {
        for &positive in &clause.positive {
            for &negative in &clause.negative {
                let included = self.sides_of(positive);
                let excluded = self.sides_of(negative);
                if self.subtype(included.left, excluded.left)
                    && self.subtype(included.right, excluded.right)
                {
                    return true;
                }
            }
        }
        false
    }

    /// The full search: looks for a pair of `products` within `rectangle`. At each branch the
    /// rectangle is cut into what is inside the branch's product and what is outside.
    fn find_pair_within(
        &mut self,
        products: Bdd,
        rectangle: Sides<Ty>,
        searched: &mut Searched,
    ) -> Option<Inhabitant> {
        if products == Bdd::FALSE || !self.spend(1) {
            return None;
        }
        let first = self.inhabited_descriptor(rectangle.left)?;
        let second = self.inhabited_descriptor(rectangle.right)?;
        let Some(branch) = self.bdds.branch(products) else {
            return Some(Inhabitant::Pair { first, second });
        };
        if !searched.insert((products, rectangle)) {
            return None;
        }

        let product = self.sides_of(branch.literal);
        let inside = self.rectangle_intersection(rectangle, product);
        // Sides with different kinds of value, such as the tags of two variants, are disjoint at a
        // glance. Cutting by such a product would remove nothing, and yet make new types of the
        // other sides: exponentially many, if those are recursive.
        if inside.left == Ty::EMPTY || inside.right == Ty::EMPTY {
            return deep(|| self.find_pair_within(branch.low, rectangle, searched));
        }
        if let Some(pair) = deep(|| self.find_pair_within(branch.high, inside, searched)) {
            return Some(pair);
        }

        if branch.low == Bdd::FALSE {
            return None;
        }
        for outside in self.rectangle_difference(rectangle, product) {
            if let Some(pair) = deep(|| self.find_pair_within(branch.low, outside, searched)) {
                return Some(pair);
            }
        }
        None
    }

    fn rectangle_intersection(&mut self, a: Sides<Ty>, b: Sides<Ty>) -> Sides<Ty> {
        Sides {
            left: self.inter(a.left, b.left),
            right: self.inter(a.right, b.right),
        }
    }

    /// `whole` without `removed`, as two disjoint rectangles. Either side could be cut first. It is
    /// the left, unless the right sides are disjoint: cutting those first keeps `whole` in one
    /// piece.
    fn rectangle_difference(&mut self, whole: Sides<Ty>, removed: Sides<Ty>) -> [Sides<Ty>; 2] {
        let left_outside = self.minus(whole.left, removed.left);
        let right_outside = self.minus(whole.right, removed.right);
        let inside = self.rectangle_intersection(whole, removed);

        let rectangle = |left, right| Sides { left, right };
        if self.is_empty(inside.right) {
            [
                rectangle(whole.left, right_outside),
                rectangle(left_outside, inside.right),
            ]
        } else {
            [
                rectangle(left_outside, whole.right),
                rectangle(inside.left, right_outside),
            ]
        }
    }
}

/// Functions.
impl SetTypes {
    fn find_function(&mut self, arrows: Bdd) -> Option<Inhabitant> {
        for clause in self.bdds.clauses(arrows).iter() {
            if self.has_function(clause) {
                return Some(Inhabitant::Function(clause.clone()));
            }
        }
        None
    }

    /// Whether a clause of arrows is inhabited. An intersection of arrows always is, by a function
    /// that never returns, so the clause is empty only if it implies an arrow that it negates.
    pub(super) fn has_function(&mut self, clause: &Clause) -> bool {
        !clause
            .negative
            .iter()
            .any(|&negated| self.arrows_imply(&clause.positive, negated))
    }

    /// Whether every function that has all of `arrows` also has `goal`: it accepts the goal's
    /// domain, and cannot map it to anything outside the goal's result.
    fn arrows_imply(&mut self, arrows: &[Literal], goal: Literal) -> bool {
        if arrows.contains(&goal) {
            return true;
        }

        let domains: Vec<_> = arrows
            .iter()
            .map(|&arrow| self.arrow_of(arrow).domain)
            .collect();
        let accepted = self.union_of(&domains);
        let violations = self.violations_of(goal);
        self.subtype(self.arrow_of(goal).domain, accepted) && self.arrows_forbid(arrows, violations)
    }

    /// The rectangle of arguments and results that an arrow rules out: `A * ~B` for `A -> B`.
    fn violations_of(&mut self, arrow: Literal) -> Sides<Ty> {
        let arrow = self.arrow_of(arrow);
        Sides {
            left: arrow.domain,
            right: self.minus(Ty::ANY, arrow.result),
        }
    }

    /// Whether `arrows` together rule out all of `calls`, a rectangle of arguments and results.
    fn arrows_forbid(&mut self, arrows: &[Literal], calls: Sides<Ty>) -> bool {
        if !self.spend(1) || self.is_empty(calls.left) || self.is_empty(calls.right) {
            return true;
        }
        let Some((&first, rest)) = arrows.split_first() else {
            return false;
        };

        let forbidden = self.violations_of(first);
        let still_allowed = self.rectangle_difference(calls, forbidden);
        deep(|| {
            still_allowed
                .into_iter()
                .all(|calls| self.arrows_forbid(rest, calls))
        })
    }
}
