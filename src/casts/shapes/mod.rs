//! Whether a value fits a set-theoretic type.
//!
//! A value's *shape* is what can be seen of it without calling it: a constant is itself, a pair is
//! the shapes of its parts, and a function is just a function. A value *fits* a gradual type τ if
//! its shape meets τ↑, the largest static type that τ can stand for. So `(1, f)` fits
//! `? × (Int → Int)` whatever function `f` is, and does not fit `Bool × ?`.
//!
//! A type is compiled once to a *test*, which answers for most values by their tag alone. The
//! set-theoretic cast systems and the `is` expression both run on these tests.

mod pairs;
mod type_test;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::pairs::Frame;
use self::type_test::{TypeTest, boolean_atom, tag_bit};
use super::Validity;
use crate::runtime::{Heap, Tag, TestId, Value};
use crate::support::Table;
use crate::types::sets::{Importer, SetTypes, Ty};
use crate::types::{Notation, TypeGraph, TypeId};

/// Types and tests are added but never changed, so every copy of a run shares them.
pub type SharedShapes = Rc<RefCell<Shapes>>;

/// The set-theoretic types of a run, and the tests that have been compiled from them.
#[derive(Clone, Default)]
pub struct Shapes {
    pub types: SetTypes,
    importer: Importer,
    tests: Table<TestId, TypeTest>,
    /// The test of each type. Types with the same τ↑ have the same test.
    test_of: FxHashMap<Ty, TestId>,
    /// The text of each type that has been shown.
    texts: FxHashMap<(Ty, Notation), String>,
    /// The stack for testing nested pairs. It is empty between tests, and kept for its buffer.
    frames: Vec<Frame>,
}

impl Shapes {
    /// A number that grows with every new type and every new test.
    pub fn size(&self) -> usize {
        self.types.bytes() + self.tests.len()
    }

    /// Forgets the graph that types were imported from, before importing from another.
    pub fn change_graph(&mut self) {
        self.importer = Importer::default();
    }

    /// The set-theoretic meaning of a written type.
    pub fn import(&mut self, graph: &TypeGraph, id: TypeId) -> Ty {
        self.types.refuel();
        self.importer.import(&mut self.types, graph, id)
    }

    pub fn show(&mut self, ty: Ty, notation: Notation) -> String {
        self.types.refuel();
        self.texts
            .entry((ty, notation))
            .or_insert_with(|| self.types.brief(ty, notation))
            .clone()
    }

    /// The test for `ty`, which is compiled if it is new.
    pub fn test(&mut self, ty: Ty) -> TestId {
        if let Some(&test) = self.test_of.get(&ty) {
            return test;
        }
        self.types.refuel();
        let upper_bound = self.types.max(ty);
        let test = *self.test_of.entry(upper_bound).or_insert_with(|| {
            let compiled = TypeTest::compile(&mut self.types, upper_bound);
            self.tests.push(compiled)
        });
        self.test_of.insert(ty, test);
        test
    }

    /// Whether every value fits `ty`, so that there is nothing to check.
    pub fn is_trivial(&mut self, ty: Ty) -> bool {
        let test = self.test(ty);
        let test = &self.tests[test];
        test.undecided_tags == 0 && self.types.subtype(Ty::ANY, test.upper_bound)
    }

    /// Two sets of tags, with the bit `1 << tag` for each: those whose values all pass `test`, and
    /// those of which some values pass and some do not.
    pub fn masks(&self, test: TestId) -> (u32, u32) {
        let test = &self.tests[test];
        (test.passing_tags, test.undecided_tags)
    }

    /// Whether `value` fits the type of `test`.
    #[inline]
    pub fn fits(&mut self, value: Value, test: TestId, heap: &mut Heap) -> bool {
        match self.fits_shallow(value, test, heap) {
            Some(fits) => fits,
            None => self.pair_fits(value, test, heap),
        }
    }

    /// [`Shapes::fits`], for a type whose test is not at hand.
    pub fn fits_type(&mut self, value: Value, ty: Ty, heap: &mut Heap) -> bool {
        let test = self.test(ty);
        self.fits(value, test, heap)
    }

    /// Whether `value` fits, or `None` if it is a pair whose parts have to be tested.
    #[inline]
    fn fits_shallow(&self, value: Value, id: TestId, heap: &Heap) -> Option<bool> {
        let test = &self.tests[id];
        let tag = value.tag();
        if test.undecided_tags & tag_bit(tag) == 0 {
            return Some(test.passing_tags & tag_bit(tag) != 0);
        }

        let has_atom = |atom| self.types.atoms_of(test.upper_bound).contains(atom);
        match tag {
            Tag::Int => Some(test.has_small_integer(value.as_int())),
            Tag::Big => {
                let number = heap.integer(value);
                let integers = self.types.ints_of(test.upper_bound);
                Some(number.is_some_and(|number| integers.contains(&number)))
            }
            Tag::Bool => Some(has_atom(boolean_atom(value.as_bool()))),
            Tag::Atom => Some(has_atom(value.as_atom())),
            // Only tuples are left, and the only tuples in a set-theoretic type are pairs.
            _ if value.length() != 2 => Some(false),
            _ => heap.test_cache.get(id, value),
        }
    }

    /// For which other values [`Shapes::fits`] gives the answer that it gives for `value`.
    pub fn validity(&self, value: Value, test: TestId) -> Validity {
        let is_decided_by_tag = self.tests[test].undecided_tags & tag_bit(value.tag()) == 0;
        let is_own_class = value.is(Tag::Bool) || value.is(Tag::Atom);
        if is_decided_by_tag || is_own_class {
            Validity::SameClass
        } else {
            Validity::ThisValue
        }
    }
}
