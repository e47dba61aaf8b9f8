//! Applying a cast while nobody observes, for the JIT.
//!
//! This gives what [`Casts::apply`] gives, and takes short cuts for the commonest cases. One of
//! them is a *flat pair*, neither of whose parts is a tuple: the casts on its parts are cached, and
//! it needs no walk.

use super::chains::Chains;
use super::memo::Key;
use super::monotonic::Timing;
use super::{Casts, Merging};
use crate::runtime::{CastId, Heap, Place, Value};

/// What a cast does to the flat pairs that have one header, and parts of certain classes.
#[derive(Clone, Copy, Default)]
pub(super) struct FlatPairCast {
    part_classes: [Key; 2],
    part_casts: [CastId; 2],
    /// What the copy of the pair carries.
    carried: CastId,
}

/// The parts of `value`, if it is a flat pair.
#[inline(always)]
fn flat_parts(value: Value, heap: &Heap) -> Option<[Value; 2]> {
    if !value.is_pair() {
        return None;
    }
    let parts: [Value; 2] = *heap.parts(value).first_chunk()?;
    let is_flat = !parts[0].is_tuple() && !parts[1].is_tuple();
    is_flat.then_some(parts)
}

/// The class of a part, as far as a system can tell. It cannot look into chains, so all are alike.
#[inline(always)]
fn part_class(part: Value) -> Key {
    if Chains::is_link(part.cast()) {
        Key::of_class(Chains::FIRST_LINK, part.with_cast(Chains::FIRST_LINK, 0))
    } else {
        Key::of_class(CastId::NONE, part)
    }
}

impl Casts {
    /// Applies the cast `operand` to `value`. If it fails, what it did is undone, so that a machine
    /// can take the step afresh and report the blame. So it is if it would refine a cell.
    #[inline(always)]
    pub fn try_apply(&mut self, value: Value, operand: Value, heap: &mut Heap) -> Option<Value> {
        let Some(cached) = self.apply_cache.get(Key::of_class(operand.cast(), value)) else {
            return self.try_apply_uncached(value, operand, heap);
        };
        let result = cached.on(value, operand.unmerged_count());
        self.counters.applied += 1;
        self.counters.merges += u64::from(cached.merges);
        self.note_layers(result);
        Some(result)
    }

    #[inline(never)]
    fn try_apply_uncached(
        &mut self,
        value: Value,
        operand: Value,
        heap: &mut Heap,
    ) -> Option<Value> {
        let counters = self.counters;
        let heap_length = heap.cells.len();
        self.refining.timing = Timing::Refused;

        let result = if value.keeps_casts() {
            self.counters.applied += 1;
            self.apply_to_leaf(value, operand, heap)
        } else if let Some(parts) = flat_parts(value, heap)
            && let Some(cast) = self.pair_cache.get(Key::of_class(operand.cast(), value))
            && cast.part_classes[0] == part_class(parts[0])
            && cast.part_classes[1] == part_class(parts[1])
        {
            self.counters.applied += 1;
            let operand_of = |part| Value::operand(part, operand.unmerged_count());
            let pair = value.with_cast(cast.carried, 0);
            self.copy_flat_pair(pair, parts, cast.part_casts.map(operand_of), heap)
        } else {
            let place = Place::InTransit;
            let result = self.apply((value, place), (operand, place), heap, &mut ());
            result.ok()
        };

        self.refining.timing = Timing::AtOnce;
        if result.is_none() {
            self.counters = counters;
            heap.cells.truncate(heap_length);
        }
        result
    }

    /// A copy of `pair`, whose `parts` have been cast by `operands`.
    #[inline(always)]
    fn copy_flat_pair(
        &mut self,
        pair: Value,
        parts: [Value; 2],
        operands: [Value; 2],
        heap: &mut Heap,
    ) -> Option<Value> {
        let first = self.apply_to_leaf(parts[0], operands[0], heap)?;
        let second = self.apply_to_leaf(parts[1], operands[1], heap)?;

        let copy = Value::object(pair.tag(), heap.cells.len(), 2);
        heap.cells.push(first);
        heap.cells.push(second);
        Some(pair.header().on(copy.bits, 0))
    }

    /// Casts a value that is not a tuple. It counts a merge, but not an application.
    #[inline(always)]
    fn apply_to_leaf(&mut self, value: Value, operand: Value, heap: &mut Heap) -> Option<Value> {
        let cast = operand.cast();
        let result = if let Some(cached) = self.apply_cache.get(Key::of_class(cast, value)) {
            self.counters.merges += u64::from(cached.merges);
            cached.on(value, operand.unmerged_count())
        } else if self.merging == Merging::Off && value.keeps_casts() {
            self.extend_chain(value, cast, heap).ok()?
        } else {
            let place = Place::InTransit;
            let shallow = self.apply_shallow((value, place), (operand, place), heap, &mut ());
            shallow.ok()?.value
        };
        self.note_layers(result);
        Some(result)
    }

    /// Caches that `cast` puts `part_casts` on the parts of `tuple`, and leaves it carrying
    /// `carried`, if it is a flat pair. That must hold for all whose parts are of the same classes.
    pub(super) fn learn_part_casts(
        &mut self,
        tuple: Value,
        cast: CastId,
        part_casts: &[CastId],
        carried: CastId,
        heap: &Heap,
    ) {
        if let Some(parts) = flat_parts(tuple, heap)
            && let Ok(part_casts) = part_casts.try_into()
        {
            let learnt = FlatPairCast {
                part_classes: parts.map(part_class),
                part_casts,
                carried,
            };
            self.pair_cache.insert(Key::of_class(cast, tuple), learnt);
        }
    }
}
