//! A direct-mapped cache of the results of operations on casts.
//!
//! Each key has one slot, and a new entry evicts the one that is there. So a lookup is a
//! multiplication and a comparison, and a checkpoint copies a small table of fixed size.

use crate::runtime::{CastId, HeapTypeId, Side, Tag, Value};

/// 2⁶⁴ over the golden ratio, for Fibonacci hashing.
const HASH_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

/// The operands of a cached operation: a cast, with another cast or with a class of values.
///
/// The default, all zeros, marks an empty slot. No real key is that, since each has a cast.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Key {
    /// The cast in the upper half. In the lower, the other cast or the class's header.
    packed: u64,
    /// What tells apart the classes that have one header.
    discriminator: u32,
}

const _: () = assert!(size_of::<Key>() == 16);

impl Key {
    /// The key for merging `first` and `second`.
    #[inline(always)]
    pub fn of_casts(first: CastId, second: CastId) -> Key {
        Key {
            packed: u64::from(first.0) << 32 | u64::from(second.0),
            discriminator: 0,
        }
    }

    /// The key for a read or a write at `access` of a monotonic cell.
    pub fn of_access(access: CastId, heap_type: HeapTypeId, side: Side) -> Key {
        Key {
            packed: u64::from(access.0) << 32 | u64::from(heap_type.0),
            discriminator: side as u32,
        }
    }

    /// The key for using `cast` with any value of `value`'s class.
    /// [`Validity`](crate::casts::Validity) defines the classes.
    #[inline(always)]
    pub fn of_class(cast: CastId, value: Value) -> Key {
        let discriminator = if value.is(Tag::Bool) || value.is(Tag::Atom) {
            value.bits as u32
        } else if value.is_bare(Tag::Closure) {
            value.routine().0
        } else {
            0
        };
        Key {
            packed: u64::from(cast.0) << 32 | u64::from(value.header().0),
            discriminator,
        }
    }

    /// Its slot among `slot_count`, which is a power of two.
    #[inline(always)]
    fn slot(self, slot_count: usize) -> usize {
        // The shift puts the discriminator in bits that small ids and headers leave at zero.
        let mixed = self.packed ^ u64::from(self.discriminator) << 20;
        (mixed.wrapping_mul(HASH_MULTIPLIER) >> (u64::BITS - slot_count.ilog2())) as usize
    }
}

/// A map from keys to results, which may forget any of them.
#[derive(Clone)]
pub struct Memo<T, const SLOT_COUNT: usize = 512> {
    slots: Box<[(Key, T); SLOT_COUNT]>,
}

impl<T: Copy + Default, const SLOT_COUNT: usize> Default for Memo<T, SLOT_COUNT> {
    fn default() -> Self {
        Memo {
            slots: Box::new([Default::default(); SLOT_COUNT]),
        }
    }
}

impl<T: Copy + Default, const SLOT_COUNT: usize> Memo<T, SLOT_COUNT> {
    #[inline(always)]
    pub fn get(&self, key: Key) -> Option<T> {
        let (stored_key, result) = &self.slots[key.slot(SLOT_COUNT)];
        (*stored_key == key).then_some(*result)
    }

    pub fn insert(&mut self, key: Key, result: T) {
        self.slots[key.slot(SLOT_COUNT)] = (key, result);
    }

    pub fn clear(&mut self) {
        self.slots.fill(Default::default());
    }
}
