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
        Change {
            stamp: value.with_cast(after, 0).stamp(),
            merges,
            stacks,
        }
    }

    /// `layers` is how many casts this one would be without merging.
    #[inline(always)]
    pub fn on(self, value: Value, layers: u32) -> Value {
        let layers = if self.stacks {
            value
                .layers()
                .max(self.merges.into())
                .saturating_add(layers)
        } else {
            0
        };
        self.stamp.on(value.bits, layers)
    }
}

/// A kind of value, in the sense of [`Reach`]: those with this stamp whose bits agree under the mask.
#[derive(Clone, Copy)]
pub struct Kind {
    pub stamp: Stamp,
    pub mask: u64,
    pub bits: u64,
}

impl Kind {
    #[inline(always)]
    pub fn includes(self, value: Value) -> bool {
        value.stamp() == self.stamp && value.bits & self.mask == self.bits
    }
}

pub enum Foresight {
    Change(Kind, Change),
    /// Every pair with this one's stamp, whose parts are of these kinds, passes as it is.
    PairPasses([Kind; 2]),
    /// Every such pair is copied. The copy has this stamp, and its parts these changes.
    PairCopied(Stamp, [(Kind, Change); 2]),
}

impl Casts {
    pub fn kind_of(&self, value: Value) -> Kind {
        let is_annotated = || self.annotations.iter().any(|cast| cast.is_some());
        let mask = match value.tag() {
            Tag::Bool | Tag::Atom => u64::MAX,
            Tag::Closure if !value.cast().is_some() && is_annotated() => u64::MAX << 32,
            _ => 0,
        };
        Kind {
            stamp: value.stamp(),
            mask,
            bits: value.bits & mask,
        }
    }

    /// `cast` must have been applied to `value`, so that its results are already in the tally.
    pub fn foresee(&mut self, value: Value, cast: CastId, heap: &mut Heap) -> Option<Foresight> {
        if let Some((kind, change)) = self.change(value, cast, heap) {
            return Some(Foresight::Change(kind, change));
        }
        let parts = <[Value; 2]>::try_from(heap.parts(value))
            .ok()
            .filter(|_| value.is_tuple())?;
        let kinds = parts.map(|part| self.kind_of(part));
        match self.system.get_mut().apply(value, cast, heap).ok()? {
            (Effect::Carry(carried), Reach::Parts) if carried == value.cast() => {
                Some(Foresight::PairPasses(kinds))
            }
            (Effect::Parts(casts, carried), Reach::Parts) => {
                let mut part = |side: usize| {
                    Some((
                        kinds[side],
                        self.change(parts[side], *casts.get(side)?, heap)?.1,
                    ))
                };
                Some(Foresight::PairCopied(
                    value.with_cast(carried, 0).stamp(),
                    [part(0)?, part(1)?],
                ))
            }
            _ => None,
        }
    }

    /// The kind takes in both Booleans if the cast treats them alike.
    fn change(&mut self, value: Value, cast: CastId, heap: &mut Heap) -> Option<(Kind, Change)> {
        let (kind, change) = (
            self.kind_of(value),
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
        let is_alike = matches!(opposite, Some(Ok((Effect::Carry(carried), _))) if carried == change.stamp.cast());
        Some((
            if is_alike {
                Kind {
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
