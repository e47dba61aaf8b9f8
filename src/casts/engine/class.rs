//! Classes of values, and what a cast does to every value of a class.
//!
//! A *class* is the values that have one header, that is, one tag and one carried cast. A few
//! headers have several classes; [`Validity`](crate::casts::Validity) says which.

use crate::runtime::{CastId, Header, Value};

/// A class as a test: the values that have this header, and whose bits under `mask` are `bits`.
#[derive(Clone, Copy)]
pub struct ValueClass {
    pub header: Header,
    pub mask: u64,
    pub bits: u64,
}

impl ValueClass {
    /// The values that have `value`'s header, and its bits under `mask`.
    pub(super) fn masked(value: Value, mask: u64) -> ValueClass {
        ValueClass {
            header: value.header(),
            mask,
            bits: value.bits & mask,
        }
    }

    #[inline(always)]
    pub fn includes(self, value: Value) -> bool {
        value.header() == self.header && value.bits & self.mask == self.bits
    }
}

/// The cached result of a cast, valid for every value of one class. Applying it rewrites the
/// value's head, and never touches the heap.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct CachedCast {
    /// The value's new header.
    pub header: Header,
    /// Whether the cast merges with a proxy or an annotation that the value has.
    pub merges: bool,
    /// Whether the cast stays on the value as a proxy, and so adds to its unmerged count.
    pub stacks: bool,
    /// Under `--no-merge`, the length of the value's new chain, which is its unmerged count.
    chain_length: u16,
}

// Both are operands of the JIT's operations, which are kept small.
const _: () = assert!(size_of::<ValueClass>() == 24);
const _: () = assert!(size_of::<CachedCast>() == 8);

impl CachedCast {
    /// The result of a cast that finds `value` carrying `before`, and leaves it carrying `after`.
    pub(super) fn new(value: Value, before: CastId, after: CastId) -> CachedCast {
        CachedCast {
            header: value.with_cast(after, 0).header(),
            merges: value.keeps_casts() && before.is_some(),
            stacks: value.keeps_casts() && after.is_some(),
            chain_length: 0,
        }
    }

    /// The result of a cast that gives `result`, which carries a short chain.
    pub(super) fn of_short_chain(result: Value) -> CachedCast {
        CachedCast {
            header: result.header(),
            merges: false,
            stacks: false,
            chain_length: result.unmerged_count() as u16,
        }
    }

    /// Casts `value`. The cast is the result of merging `unmerged_count` casts.
    #[inline(always)]
    pub fn on(self, value: Value, unmerged_count: u32) -> Value {
        let total = if self.stacks {
            // An annotation counts as one cast, though a bare closure's own count is zero.
            let before = value.unmerged_count().max(u32::from(self.merges));
            before.saturating_add(unmerged_count)
        } else {
            self.chain_length.into()
        };
        self.header.on(value.bits, total)
    }
}
