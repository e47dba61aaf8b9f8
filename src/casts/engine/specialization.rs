//! Specializing a cast to a value that it has just accepted, for the JIT.
//!
//! The JIT records one application of a cast, and asks what the cast will do to other values like
//! that one. It then compiles a guard on the value's *class* (its tag, the cast that it carries,
//! and at times its bits) followed by that effect, and makes no call to the cast system.
//!
//! A value's *header* is its tag and the cast that it carries. Its *head* is the word that holds
//! the header and a count of merged casts, and its *bits* are the other word, the payload.

use super::memo::Key;
use super::{CachedCast, Casts, ValueClass};
use crate::casts::Validity;
use crate::casts::interface::Effect;
use crate::runtime::{CastId, Header, Heap, HeapTypeId, Tag, Value};

/// Masks on a value's bits, for [`ValueClass`].
const NO_BITS: u64 = 0;
const ALL_BITS: u64 = u64::MAX;
/// The half of a closure's bits that says which *routine*, or compiled function, it runs.
const ROUTINE_BITS: u64 = u64::MAX << 32;

/// What a cast does to every value like the one that it was specialized to.
pub enum Specialization {
    /// Every value of the class gets a new head.
    Cached(ValueClass, CachedCast),
    /// So does every monotonic cell of the class that has this heap type, which is precise enough.
    Unrefined(ValueClass, HeapTypeId, CachedCast),
    /// Every pair with this one's header, whose parts are of these classes, passes as it is.
    PairPasses([ValueClass; 2]),
    /// Every pair with this one's header, whose parts are of these classes, is copied. The copy has
    /// the given header, and each of its parts gets a new head.
    PairCopied(Header, [(ValueClass, CachedCast); 2]),
}

impl Casts {
    /// The class that `value` is in: the values with its header. Booleans and atoms must also be
    /// equal, and closures that carry no cast must have the same routine. [`Validity`] says why.
    pub fn class_of(&self, value: Value) -> ValueClass {
        let mask = match value.tag() {
            Tag::Bool | Tag::Atom => ALL_BITS,
            Tag::Closure if value.cast().is_none() && self.has_annotations() => ROUTINE_BITS,
            _ => NO_BITS,
        };
        ValueClass::masked(value, mask)
    }

    /// Whether any routine has a cast to its own annotated type, which its bare closures count as
    /// carrying. If none has, all bare closures are alike to a cast.
    fn has_annotations(&self) -> bool {
        self.annotations.iter().any(|cast| cast.is_some())
    }

    /// What `cast` does to values like `value`, or `None` if that depends on more than classes.
    ///
    /// `cast` must have been applied to `value`, so that its results are cached, and their sizes
    /// are in the run's statistics.
    pub fn specialize(
        &mut self,
        value: Value,
        cast: CastId,
        heap: &mut Heap,
    ) -> Option<Specialization> {
        if let Some((class, cached)) = self.cached_for_class(value, cast, heap) {
            Some(Specialization::Cached(class, cached))
        } else if value.is_pair() {
            self.specialize_to_pair(value, cast, heap)
        } else if value.is_monotonic() {
            self.specialize_to_cell(value, cast, heap)
        } else {
            None
        }
    }

    fn specialize_to_cell(
        &mut self,
        cell: Value,
        cast: CastId,
        heap: &mut Heap,
    ) -> Option<Specialization> {
        let (effect, _) = self.system.get_mut().apply(cell, cast, heap).ok()?;
        let Effect::Refine { refinements, then } = effect else {
            return None;
        };
        let heap_type = heap.heap_type(cell);
        let cached = CachedCast::new(cell, cell.cast(), then.ok()?);
        self.changes_nothing(heap_type, &refinements)
            .then(|| Specialization::Unrefined(self.class_of(cell), heap_type, cached))
    }

    fn specialize_to_pair(
        &mut self,
        pair: Value,
        cast: CastId,
        heap: &mut Heap,
    ) -> Option<Specialization> {
        let first = heap.parts(pair)[0];
        let second = heap.parts(pair)[1];
        let first_class = self.class_of(first);
        let second_class = self.class_of(second);

        let (effect, validity) = self.system.get_mut().apply(pair, cast, heap).ok()?;
        if validity != Validity::SamePartClasses {
            return None;
        }
        match effect {
            // The pair is not copied, and is left with the cast that it had.
            Effect::Carry(carried) if carried == pair.cast() => {
                Some(Specialization::PairPasses([first_class, second_class]))
            }
            Effect::Parts {
                casts,
                carried,
                kept: None,
            } => {
                let (_, on_first) = self.cached_for_class(first, *casts.first()?, heap)?;
                let (_, on_second) = self.cached_for_class(second, *casts.get(1)?, heap)?;
                let header = pair.with_cast(carried, 0).header();
                let parts = [(first_class, on_first), (second_class, on_second)];
                Some(Specialization::PairCopied(header, parts))
            }
            _ => None,
        }
    }

    /// The cached result of `cast` on `value`, and the class that it holds for. For a Boolean, the
    /// class is widened to both `true` and `false` if the cast treats them alike.
    fn cached_for_class(
        &mut self,
        value: Value,
        cast: CastId,
        heap: &mut Heap,
    ) -> Option<(ValueClass, CachedCast)> {
        let cached = self.apply_cache.get(Key::of_class(cast, value))?;
        if value.is(Tag::Bool) {
            let negated = Value {
                bits: value.bits ^ 1,
                ..value
            };
            let on_negated = self.system.get_mut().apply(negated, cast, heap);
            if let Ok((Effect::Carry(carried), _)) = on_negated
                && carried == cached.header.cast()
            {
                return Some((ValueClass::masked(value, NO_BITS), cached));
            }
        }
        Some((self.class_of(value), cached))
    }
}
