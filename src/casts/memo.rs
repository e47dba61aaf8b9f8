//! A cache of fixed size, in which a new entry takes the place of an old one.

use crate::runtime::{CastId, Tag, Value};

const BITS: u32 = 9;

/// A cast, with another cast or with a kind of value.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Key(u64, u32);

impl Key {
    #[inline(always)]
    pub fn casts(first: CastId, second: CastId) -> Key {
        Key(u64::from(first.0) << 32 | u64::from(second.0), 0)
    }

    /// See [`super::Validity`] for what a kind is.
    #[inline(always)]
    pub fn kind(cast: CastId, value: Value) -> Key {
        let detail = if value.is(Tag::Bool) || value.is(Tag::Atom) {
            value.bits as u32
        } else if value.is_bare(Tag::Closure) {
            value.routine().0
        } else {
            0
        };
        Key(
            u64::from(cast.0) << 32 | u64::from(value.header().0),
            detail,
        )
    }

    #[inline(always)]
    fn slot(self) -> usize {
        ((self.0 ^ u64::from(self.1) << 20).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - BITS))
            as usize
    }
}

/// No key is all zeros, since each holds a cast; that marks an empty entry.
#[derive(Clone)]
pub struct Memo<T>(Box<[(Key, T); 1 << BITS]>);

impl<T: Copy + Default> Default for Memo<T> {
    fn default() -> Self {
        Memo(Box::new([Default::default(); 1 << BITS]))
    }
}

impl<T: Copy + Default> Memo<T> {
    #[inline(always)]
    pub fn get(&self, key: Key) -> Option<T> {
        let (known, value) = &self.0[key.slot()];
        (*known == key).then_some(*value)
    }

    pub fn insert(&mut self, key: Key, value: T) {
        self.0[key.slot()] = (key, value);
    }

    pub fn clear(&mut self) {
        self.0.fill(Default::default());
    }
}
