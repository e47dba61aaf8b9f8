//! What a cast will do to other values like one that it has just accepted.

use super::memo::Key;
use super::{Casts, Effect, Validity};
use crate::runtime::{CastId, Header, Heap, Tag, Value};

/// What a cast does to every value of one kind: it gives it another head.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct CachedCast {
    pub header: Header,
    /// Whether the value had a cast, or an annotation, to merge with.
    pub merges: bool,
    /// Whether the cast stays on the value, and so adds to its layers.
    pub stacks: bool,
}

impl CachedCast {
    pub(super) fn new(value: Value, before: CastId, after: CastId) -> CachedCast {
        let [merges, stacks] = [before, after].map(|cast| value.keeps_casts() && cast.is_some());
        CachedCast {
            header: value.with_cast(after, 0).header(),
            merges,
            stacks,
        }
    }

    /// `layers` is how many casts this one would be without merging.
    #[inline(always)]
    pub fn on(self, value: Value, layers: u32) -> Value {
        let layers = if self.stacks {
            value
                .unmerged_count()
                .max(self.merges.into())
                .saturating_add(layers)
        } else {
            0
        };
        self.header.on(value.bits, layers)
    }
}

/// A kind of value, in the sense of [`Validity`]: those with this header whose bits agree under the mask.
#[derive(Clone, Copy)]
pub struct ValueClass {
    pub header: Header,
    pub mask: u64,
    pub bits: u64,
}

impl ValueClass {
    #[inline(always)]
    pub fn includes(self, value: Value) -> bool {
        value.header() == self.header && value.bits & self.mask == self.bits
    }
}

pub enum Specialization {
    Cached(ValueClass, CachedCast),
    /// Every pair with this one's header, whose parts are of these kinds, passes as it is.
    PairPasses([ValueClass; 2]),
    /// Every such pair is copied. The copy has this header, and its parts these changes.
    PairCopied(Header, [(ValueClass, CachedCast); 2]),
}

impl Casts {
    pub fn class_of(&self, value: Value) -> ValueClass {
        let is_annotated = || self.annotations.iter().any(|cast| cast.is_some());
        let mask = match value.tag() {
            Tag::Bool | Tag::Atom => u64::MAX,
            Tag::Closure if !value.cast().is_some() && is_annotated() => u64::MAX << 32,
            _ => 0,
        };
        ValueClass {
            header: value.header(),
            mask,
            bits: value.bits & mask,
        }
    }

    /// `cast` must have been applied to `value`, so that its results are already in the counters.
    pub fn specialize(
        &mut self,
        value: Value,
        cast: CastId,
        heap: &mut Heap,
    ) -> Option<Specialization> {
        if let Some((kind, change)) = self.change(value, cast, heap) {
            return Some(Specialization::Cached(kind, change));
        }
        let parts = <[Value; 2]>::try_from(heap.parts(value))
            .ok()
            .filter(|_| value.is_tuple())?;
        let kinds = parts.map(|part| self.class_of(part));
        match self.system.get_mut().apply(value, cast, heap).ok()? {
            (Effect::Carry(carried), Validity::SamePartClasses) if carried == value.cast() => {
                Some(Specialization::PairPasses(kinds))
            }
            (Effect::Parts(casts, carried), Validity::SamePartClasses) => {
                let mut part = |side: usize| {
                    Some((
                        kinds[side],
                        self.change(parts[side], *casts.get(side)?, heap)?.1,
                    ))
                };
                Some(Specialization::PairCopied(
                    value.with_cast(carried, 0).header(),
                    [part(0)?, part(1)?],
                ))
            }
            _ => None,
        }
    }

    /// The kind takes in both Booleans if the cast treats them alike.
    fn change(
        &mut self,
        value: Value,
        cast: CastId,
        heap: &mut Heap,
    ) -> Option<(ValueClass, CachedCast)> {
        let (kind, change) = (
            self.class_of(value),
            self.applied.get(Key::kind(cast, value))?,
        );
        let opposite = value.is(Tag::Bool).then(|| {
            self.system.get_mut().apply(
                Value {
                    bits: value.bits ^ 1,
                    ..value
                },
                cast,
                heap,
            )
        });
        let is_alike = matches!(opposite, Some(Ok((Effect::Carry(carried), _))) if carried == change.header.cast());
        Some((
            if is_alike {
                ValueClass {
                    mask: 0,
                    bits: 0,
                    ..kind
                }
            } else {
                kind
            },
            change,
        ))
    }
}
