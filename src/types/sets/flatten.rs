//! Rewriting the pairs of a type as few plain products.
//!
//! Narrowing a pair adds a product to its BDD each time, and every later question about the type
//! works through them all again. Flattening after each step keeps it small:
//!
//! ```text
//! before    (Atom * Int) \ (`a * Any) \ (`b * Any)
//! after     (Atom \ (`a | `b)) * Int
//! ```

use rustc_hash::FxHashMap;

use super::bdd::Bdd;
use super::store::{SetTypes, Ty};

/// How far into a pair's sides flattening goes. A recursive type has no end.
const MAX_DEPTH: usize = 8;

impl SetTypes {
    /// A type with the same certain values as `ty`, and the same possible ones.
    pub fn flattened(&mut self, ty: Ty) -> Ty {
        self.flattened_to(ty, MAX_DEPTH)
    }

    fn flattened_to(&mut self, ty: Ty, depth: usize) -> Ty {
        let certain = self.narrowest(ty).products;
        let possible = self.widest(ty).products;
        if depth == 0 || (self.is_flat(certain) && self.is_flat(possible)) {
            return ty;
        }

        let mut pairs = self.flat_pairs(certain, depth);
        if possible != certain {
            let possible = self.flat_pairs(possible, depth);
            let gradual = self.inter(possible, Ty::DYN);
            pairs = self.union(pairs, gradual);
        }
        let others = self.minus(ty, Ty::PAIR);
        self.union(others, pairs)
    }

    fn is_flat(&mut self, products: Bdd) -> bool {
        let clauses = self.bdds.clauses(products);
        clauses
            .iter()
            .all(|clause| clause.negative.is_empty() && clause.positive.len() <= 1)
    }

    /// The rectangles of `products`, with those that have the same second side joined.
    fn flat_pairs(&mut self, products: Bdd, depth: usize) -> Ty {
        let mut firsts_by_second: Vec<(Ty, Vec<Ty>)> = Vec::new();
        let mut places = FxHashMap::default();
        for [first, second] in self.rectangles_of_bdd(products) {
            let second = self.flattened_to(second, depth - 1);
            let place = *places.entry(second).or_insert(firsts_by_second.len());
            match firsts_by_second.get_mut(place) {
                Some((_, firsts)) => firsts.push(first),
                None => firsts_by_second.push((second, vec![first])),
            }
        }

        let mut pairs = Vec::new();
        for (second, firsts) in firsts_by_second {
            let first = self.union_of(&firsts);
            let first = self.flattened_to(first, depth - 1);
            pairs.push(self.pair(first, second));
        }
        self.union_of(&pairs)
    }
}
