//! Testing a pair against a set-theoretic type.
//!
//! The pairs of a type are a union of *rectangles*, products `A × B` whose two *sides* are types. A
//! pair fits the type if there is a rectangle such that each part of the pair fits its side.

use std::mem::replace;

use super::Shapes;
use crate::casts::Validity;
use crate::runtime::{Heap, TestId, Value};
use crate::types::Notation;
use crate::types::sets::Ty;

/// How far the test of one pair has got.
#[derive(Clone)]
pub(super) struct Frame {
    pair: Value,
    test: TestId,
    /// The index of the rectangle being tried. The pair is in none of the earlier ones.
    rectangle: usize,
    /// How many parts of the pair are known to fit that rectangle.
    fitting_parts: usize,
}

impl Frame {
    fn new(pair: Value, test: TestId) -> Frame {
        Frame {
            pair,
            test,
            rectangle: 0,
            fitting_parts: 0,
        }
    }

    /// Goes on to the next part if this one fits, and else to the next rectangle.
    fn advance(&mut self, part_fits: bool) {
        if part_fits {
            self.fitting_parts += 1;
        } else {
            self.rectangle += 1;
            self.fitting_parts = 0;
        }
    }
}

impl Shapes {
    /// The rectangles of `test`, with a test for each side.
    fn rectangles(&mut self, test: TestId) -> &[[TestId; 2]] {
        if self.tests[test].rectangles.is_none() {
            self.types.refuel();
            let mut rectangles = Vec::new();
            for sides in self.types.rectangles(self.tests[test].upper_bound) {
                rectangles.push(sides.map(|side| self.test(side)));
            }
            self.tests[test].rectangles = Some(rectangles);
        }
        self.tests[test].rectangles.as_deref().unwrap_or_default()
    }

    /// Whether `pair` passes `test`. A list nests as deep as it is long, so this keeps a stack of
    /// its own. The results for nested pairs are cached in the heap, so that a loop that casts each
    /// tail of a list takes linear time.
    pub(super) fn pair_fits(&mut self, pair: Value, test: TestId, heap: &mut Heap) -> bool {
        let mut frame = Frame::new(pair, test);
        loop {
            let rectangle = self.rectangles(frame.test).get(frame.rectangle).copied();
            if let Some(sides) = rectangle
                && let Some(&side) = sides.get(frame.fitting_parts)
            {
                let part = heap.parts(frame.pair)[frame.fitting_parts];
                if let Some(part_fits) = self.fits_shallow(part, side, heap) {
                    frame.advance(part_fits);
                } else {
                    let outer = replace(&mut frame, Frame::new(part, side));
                    self.frames.push(outer);
                }
                continue;
            }

            // Either both parts fit this rectangle, or no rectangle is left.
            let fits = rectangle.is_some();
            let is_nested = heap.parts(frame.pair).iter().any(|part| part.is_tuple());
            if is_nested {
                heap.test_cache.insert(frame.test, frame.pair, fits);
            }

            let Some(outer) = self.frames.pop() else {
                return fits;
            };
            frame = outer;
            frame.advance(fits);
        }
    }

    /// [`Shapes::validity`], which for a pair also asks whether the classes of its parts decide.
    pub fn validity_by_parts(&mut self, value: Value, test: TestId, heap: &Heap) -> Validity {
        let validity = self.validity(value, test);
        if validity == Validity::SameClass || !value.is_pair() {
            return validity;
        }
        for index in 0..self.rectangles(test).len() {
            let sides = self.rectangles(test)[index];
            for (&part, side) in heap.parts(value).iter().zip(sides) {
                if self.validity(part, side) != Validity::SameClass {
                    return validity;
                }
            }
        }
        Validity::SamePartClasses
    }

    /// What `ty` asks of each part of `pair`: the union of that side of the rectangles it fits.
    pub fn part_types(&mut self, ty: Ty, pair: Value, heap: &mut Heap) -> [Ty; 2] {
        let first = heap.parts(pair)[0];
        let second = heap.parts(pair)[1];

        let mut first_sides = Vec::new();
        let mut second_sides = Vec::new();
        for [first_side, second_side] in self.types.rectangles(ty) {
            if self.fits_type(first, first_side, heap) && self.fits_type(second, second_side, heap)
            {
                first_sides.push(first_side);
                second_sides.push(second_side);
            }
        }
        [first_sides, second_sides].map(|sides| self.types.union_of(&sides))
    }

    /// For an error message: the innermost part that keeps `value` from fitting `ty`. Gives its
    /// address and the type that it should have, or `None` if `value` is at fault as a whole.
    pub fn offending_part(
        &mut self,
        mut value: Value,
        ty: Ty,
        heap: &mut Heap,
    ) -> Option<(usize, String)> {
        let mut test = self.test(ty);
        let mut innermost = None;
        while value.is_pair()
            && let Some((address, expected)) = self.offending_child(value, test, heap)
        {
            value = heap.cells[address];
            test = self.test(expected);
            innermost = Some((address, expected));
        }

        let (address, expected) = innermost?;
        Some((address, self.show(expected, Notation::Source)))
    }

    /// Which of its two parts makes `pair` fail `test`, by its address, and the type that it should
    /// have. The second part is at fault if the first fits some rectangle. `None` if the test
    /// has no rectangles.
    fn offending_child(
        &mut self,
        pair: Value,
        test: TestId,
        heap: &mut Heap,
    ) -> Option<(usize, Ty)> {
        let first = heap.parts(pair)[0];
        let rectangles = self.rectangles(test).to_vec();
        if rectangles.is_empty() {
            return None;
        }

        let mut first_sides = Vec::new();
        let mut second_sides = Vec::new();
        for [first_side, second_side] in rectangles {
            first_sides.push(self.tests[first_side].upper_bound);
            if self.fits(first, first_side, heap) {
                second_sides.push(self.tests[second_side].upper_bound);
            }
        }

        if second_sides.is_empty() {
            Some((pair.address(), self.types.union_of(&first_sides)))
        } else {
            Some((pair.address() + 1, self.types.union_of(&second_sides)))
        }
    }
}
