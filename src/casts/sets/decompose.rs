//! Decomposing a cast of the system `sets` into two: for the argument and the result of a call, or
//! for the two parts of a pair that holds a function.
//!
//! The two casts depend on the value. A cast to `(Int → Int) ∧ (Bool → Bool)` checks the result
//! against `Int` if the argument is an integer, and against `Bool` if it is a Boolean. A pair type
//! is a union of *rectangles* `A × B`, and likewise only those that the pair fits count.
//!
//! Working on types is slow, but the value matters only through a few type tests, the cast's
//! *deciding tests*: the domains of its arrows, or the sides of its rectangles. So the two casts
//! are cached by the outcomes of those tests.

use std::rc::Rc;

use super::Sets;
use super::checks::Check;
use crate::casts::Validity;
use crate::casts::shapes::Shapes;
use crate::runtime::{CastId, Heap, TestId, Value};
use crate::types::sets::Ty;

/// What a cast is decomposed for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Purpose {
    /// A call. The value is the argument, and the casts are for it and for the result.
    Call,
    /// A pair with a function in it. The value is the pair, and the casts are for its parts.
    PairParts,
}

/// Which of a cast's deciding tests a value passed, a bit for each.
type Outcomes = u128;

/// All that a decomposition depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DecompositionKey {
    cast: CastId,
    purpose: Purpose,
    /// Whether the value holds a function.
    is_higher_order: bool,
    outcomes: Outcomes,
}

impl Sets {
    /// The two casts that `cast` gives for `purpose` with `value`, and for which other values it
    /// gives the same.
    pub(super) fn decompose(
        &mut self,
        cast: CastId,
        purpose: Purpose,
        value: Value,
        heap: &mut Heap,
    ) -> (Rc<[CastId]>, Validity) {
        let Some(tests) = self.deciding_tests(cast, purpose) else {
            let casts = self.decompose_uncached(cast, purpose, value, heap);
            return (casts, Validity::ThisValue);
        };

        let (outcomes, validity) = self.run_tests(&tests, purpose, value, heap);
        let key = DecompositionKey {
            cast,
            purpose,
            is_higher_order: value.holds_function(),
            outcomes,
        };
        if let Some(casts) = self.decompositions.get(&key) {
            return (Rc::clone(casts), validity);
        }
        let casts = self.decompose_uncached(cast, purpose, value, heap);
        self.decompositions.insert(key, Rc::clone(&casts));
        (casts, validity)
    }

    /// The deciding tests of `cast`, or `None` if there are more than [`Outcomes`] has bits. For a
    /// pair, they are for its first part and its second by turns.
    fn deciding_tests(&mut self, cast: CastId, purpose: Purpose) -> Option<Rc<[TestId]>> {
        if let Some(tests) = self.deciding_tests.get(&(cast, purpose)) {
            return tests.clone();
        }

        let mut shapes = self.shapes.borrow_mut();
        let mut types = Vec::new();
        for check in self.casts[cast].checks.iter() {
            shapes.types.refuel();
            match purpose {
                Purpose::Call => {
                    let clauses = shapes.types.callable_clauses(check.ty);
                    types.extend(clauses.iter().flatten().map(|arrow| arrow.domain));
                }
                Purpose::PairParts => {
                    let rectangles = shapes.types.rectangles(check.ty);
                    types.extend(rectangles.into_iter().flatten());
                }
            }
        }

        let tests = if types.len() <= Outcomes::BITS as usize {
            Some(types.into_iter().map(|ty| shapes.test(ty)).collect())
        } else {
            None
        };
        self.deciding_tests.insert((cast, purpose), tests.clone());
        tests
    }

    /// The outcomes of the deciding `tests` on `value`, and which other values have the same.
    fn run_tests(
        &self,
        tests: &[TestId],
        purpose: Purpose,
        value: Value,
        heap: &mut Heap,
    ) -> (Outcomes, Validity) {
        let mut shapes = self.shapes.borrow_mut();
        let mut outcomes = 0;
        let mut validity = match purpose {
            Purpose::Call => Validity::SameClass,
            Purpose::PairParts => Validity::SamePartClasses,
        };
        for (index, &test) in tests.iter().enumerate() {
            let subject = match purpose {
                Purpose::Call => value,
                Purpose::PairParts => heap.parts(value)[index % 2],
            };
            validity = validity.max(shapes.validity(subject, test));
            outcomes = outcomes << 1 | Outcomes::from(shapes.fits(subject, test, heap));
        }
        (outcomes, validity)
    }

    /// Decomposes each check of `cast` into two, which keep its site.
    fn decompose_uncached(
        &mut self,
        cast: CastId,
        purpose: Purpose,
        value: Value,
        heap: &mut Heap,
    ) -> Rc<[CastId]> {
        let mut first_checks = Vec::new();
        let mut second_checks = Vec::new();
        for &check in self.casts[cast].checks.iter() {
            let mut shapes = self.shapes.borrow_mut();
            shapes.types.refuel();
            let types = match purpose {
                Purpose::Call => call_types(&mut shapes, check.ty, value, heap),
                Purpose::PairParts => Some(shapes.part_types(check.ty, value, heap)),
            };
            if let Some([first, second]) = types {
                first_checks.push(Check { ty: first, ..check });
                second_checks.push(Check {
                    ty: second,
                    ..check
                });
            }
        }

        // An argument meets the outermost cast first, and it comes from the other party.
        if purpose == Purpose::Call {
            first_checks.reverse();
            for check in &mut first_checks {
                check.party = check.party.other();
            }
        }
        Rc::new([self.intern(first_checks), self.intern(second_checks)])
    }
}

/// What a function's type `ty` asks of a call with `argument`: the argument's type, and then the
/// result's. `None` if it asks nothing, as `?` does.
///
/// The functions of `ty` are a union of *clauses*, each an intersection of arrows. In each clause,
/// the arrows that apply are those whose domain the argument fits.
fn call_types(shapes: &mut Shapes, ty: Ty, argument: Value, heap: &mut Heap) -> Option<[Ty; 2]> {
    let clauses = shapes.types.callable_clauses(ty);
    if clauses.is_empty() || clauses.iter().any(Vec::is_empty) {
        return None;
    }

    let mut domains = Vec::new();
    let mut clause_results = Vec::new();
    for clause in &clauses {
        let mut results = Vec::new();
        for arrow in clause {
            if shapes.fits_type(argument, arrow.domain, heap) {
                domains.push(arrow.domain);
                results.push(arrow.result);
            }
        }
        // A function fits any arrow type without being known to have it. So for an argument that
        // holds one, no single arrow is sure to apply, and the result may be that of any.
        let all_apply = !results.is_empty() && !argument.holds_function();
        clause_results.push(if all_apply {
            shapes.types.inter_of(&results)
        } else {
            shapes.types.union_of(&results)
        });
    }

    // An argument that fits no arrow will fail, and the error should list all that it could be.
    if domains.is_empty() {
        domains = clauses.iter().flatten().map(|arrow| arrow.domain).collect();
    }
    let argument_type = shapes.types.union_of(&domains);
    let result_type = shapes.types.union_of(&clause_results);
    Some([argument_type, result_type])
}
