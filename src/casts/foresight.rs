//! What a cast will do to other values like one that it has just accepted.

use super::memo::Key;
use super::{Casts, Effect, Reach};
use crate::runtime::{CastId, Heap, Stamp, Tag, Value};

/// What a cast does to every value of one kind: it gives it another head.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Change {
    pub stamp: Stamp,
    /// Whether the value had a cast, or an annotation, to merge with.
    pub merges: bool,
    /// Whether the cast stays on the value, and so adds to its layers.
    pub stacks: bool,
}

impl Change {
    pub(super) fn new(value: Value, before: CastId, after: CastId) -> Change {
        let [merges, stacks] = [before, after].map(|cast| value.keeps_casts() && cast.is_some());
        Change { stamp: value.with_cast(after, 0).stamp(), merges, stacks }
    }

    /// `layers` is how many casts this one would be without merging.
    #[inline(always)]
    pub fn on(self, value: Value, layers: u32) -> Value {
        let layers = if self.stacks { value.layers().max(self.merges.into()).saturating_add(layers) } else { 0 };
        self.stamp.on(value.bits, layers)
    }
}

pub enum Foresight {
    /// For every value with this one's stamp.
    Change(Change),
    /// Every pair with this one's stamp, whose parts have the stamps of this one's, passes as it is.
    PairPasses,
    /// Every such pair is copied. The copy has this stamp, and its parts these changes.
    PairCopied(Stamp, [Change; 2]),
}

impl Casts {
    /// Whether every value with the stamp of this one is of its kind, in the sense of [`Reach`].
    pub fn is_told_by_stamp(&self, value: Value) -> bool {
        let is_annotated = value.is_bare(Tag::Closure) && self.annotations.iter().any(|cast| cast.is_some());
        !(value.is(Tag::Bool) || value.is(Tag::Atom) || is_annotated)
    }

    /// `cast` must have been applied to `value`, so that its results are already in the tally.
    pub fn foresee(&mut self, value: Value, cast: CastId, heap: &mut Heap) -> Option<Foresight> {
        if let Some(change) = self.change(value, cast, heap) {
            return Some(Foresight::Change(change));
        }
        let parts = <[Value; 2]>::try_from(heap.parts(value)).ok().filter(|_| value.is_tuple())?;
        if !parts.iter().all(|&part| self.is_told_by_stamp(part)) {
            return None;
        }
        match self.system.get_mut().apply(value, cast, heap).ok()? {
            (Effect::Carry(carried), Reach::Parts) if carried == value.cast() => Some(Foresight::PairPasses),
            (Effect::Parts(casts, carried), Reach::Parts) => {
                let changes =
                    [self.change(parts[0], *casts.first()?, heap)?, self.change(parts[1], *casts.get(1)?, heap)?];
                Some(Foresight::PairCopied(value.with_cast(carried, 0).stamp(), changes))
            }
            _ => None,
        }
    }

    fn change(&mut self, value: Value, cast: CastId, heap: &mut Heap) -> Option<Change> {
        let change = self.applied.get(Key::kind(cast, value))?;
        if !value.is(Tag::Bool) {
            return self.is_told_by_stamp(value).then_some(change);
        }
        let opposite = self.system.get_mut().apply(Value { bits: value.bits ^ 1, ..value }, cast, heap);
        matches!(opposite, Ok((Effect::Carry(carried), _)) if carried == change.stamp.cast()).then_some(change)
    }
}
