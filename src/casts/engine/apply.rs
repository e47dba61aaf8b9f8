//! Applying a cast to a value: from the cache if it can be, and else by asking the system.
//!
//! The cast comes as an *operand*, a value that holds the cast and the number of casts that were
//! merged into it.

use num_traits::ToPrimitive;

use super::memo::Key;
use super::tuples::PartCasts;
use super::{CachedCast, Casts, Merging, placed_cast};
use crate::casts::interface::Effect;
use crate::casts::{Failure, Validity};
use crate::runtime::{Event, Heap, Observer, Place, PlacedCast, Value};

/// A failure, with where its value and its cast were.
pub struct Rejection {
    pub failure: Failure,
    /// The value that was being cast, whole.
    pub value: Value,
    pub value_at: Place,
    pub cast: PlacedCast,
    /// The address of the part of a tuple that was refused, if its parts were being cast.
    pub part_at: Option<usize>,
}

/// The result of casting a value, but not yet its parts.
pub(super) struct ShallowResult {
    /// The value, with the cast that it carries from now on.
    pub value: Value,
    /// Whether the cast merged with one that the value carried.
    merged: bool,
    /// For a tuple that has to be copied, the casts that the parts of the copy need.
    pub part_casts: Option<PartCasts>,
}

impl ShallowResult {
    #[inline(always)]
    fn unmerged(value: Value) -> Self {
        ShallowResult {
            value,
            merged: false,
            part_casts: None,
        }
    }

    #[inline(always)]
    fn of_cached(cached: CachedCast, value: Value, operand: Value) -> Self {
        ShallowResult {
            value: cached.on(value, operand.unmerged_count()),
            merged: cached.merges,
            part_casts: None,
        }
    }
}

impl Casts {
    /// Applies the cast `operand` to `value`. The machine will put the result where `value` is.
    pub fn apply(
        &mut self,
        (value, value_at): (Value, Place),
        (operand, operand_at): (Value, Place),
        heap: &mut Heap,
        observer: &mut impl Observer,
    ) -> Result<Value, Box<Rejection>> {
        self.counters.applied += 1;
        let reject = |failure, part_at| {
            Box::new(Rejection {
                failure,
                value,
                value_at,
                cast: placed_cast(operand, operand_at),
                part_at,
            })
        };

        let shallow = self
            .apply_shallow((value, value_at), (operand, operand_at), heap, observer)
            .map_err(|failure| reject(failure, None))?;
        let Some(casts) = shallow.part_casts else {
            return Ok(shallow.value);
        };
        self.apply_to_parts(shallow.value, casts, (operand, operand_at), heap, observer)
            .map_err(|part| reject(part.failure, Some(part.address)))
    }

    /// Casts `value` but not its parts, and counts and reports that.
    pub(super) fn apply_shallow(
        &mut self,
        (value, value_at): (Value, Place),
        (operand, operand_at): (Value, Place),
        heap: &mut Heap,
        observer: &mut impl Observer,
    ) -> Result<ShallowResult, Failure> {
        let result = match self.apply_cache.get(Key::of_class(operand.cast(), value)) {
            Some(cached) => ShallowResult::of_cached(cached, value, operand),
            None => self.apply_uncached(value, operand, heap, observer)?,
        };

        self.counters.merges += u64::from(result.merged);
        self.note_layers(result.value);
        observer.see(|| Event::Apply {
            value,
            at: value_at,
            cast: placed_cast(operand, operand_at),
            carried: self.carried(value),
            result: result.value.cast(),
            merged: result.merged,
        });
        Ok(result)
    }

    #[inline]
    fn apply_uncached(
        &mut self,
        value: Value,
        operand: Value,
        heap: &mut Heap,
        observer: &mut impl Observer,
    ) -> Result<ShallowResult, Failure> {
        let cast = operand.cast();
        if self.merging == Merging::Off && value.keeps_casts() {
            let chained = self.extend_chain(value, cast, heap);
            return Ok(ShallowResult::unmerged(
                chained.map_err(|failure| *failure)?,
            ));
        }

        let carried_before = self.carried(value);
        let subject = value.with_cast(carried_before, 0);
        let (effect, validity) = self.system.get_mut().apply(subject, cast, heap)?;
        Ok(match effect {
            Effect::Carry(carried) => {
                self.measure(carried);
                let cached = CachedCast::new(value, carried_before, carried);
                if validity == Validity::SameClass && self.learns {
                    self.apply_cache.insert(Key::of_class(cast, value), cached);
                }
                ShallowResult::of_cached(cached, value, operand)
            }
            Effect::Widen(carried) => {
                let number = heap.integer(value).and_then(|integer| integer.to_f64());
                let widened = number.map_or(value, Value::float);
                ShallowResult::unmerged(widened.with_cast(carried, 0))
            }
            Effect::Refine { refinements, then } => {
                self.refine(value, &refinements, heap, observer)?;
                let carried = self.measure(then.map_err(|failure| *failure)?);
                ShallowResult::unmerged(value.with_cast(carried, 0))
            }
            Effect::Parts {
                casts,
                carried,
                kept,
            } => {
                if validity <= Validity::SamePartClasses && self.learns {
                    self.learn_part_casts(value, cast, &casts, carried, heap);
                }
                ShallowResult {
                    value: value.with_cast(carried, 0),
                    merged: false,
                    part_casts: Some(PartCasts { casts, kept }),
                }
            }
        })
    }
}
