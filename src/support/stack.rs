//! Recursion that cannot overflow the native stack.

/// With less stack than this left, a new segment is allocated.
const MIN_FREE_STACK_BYTES: usize = 128 << 10;

/// The size of each new segment of stack.
const SEGMENT_BYTES: usize = 8 << 20;

/// Runs `recursive_call`, on a new segment of stack if the current one is nearly full.
///
/// Every recursive walk over a program or a type goes through this, since a chain of `let` or `+`
/// makes a tree as deep as the file is long.
#[inline]
pub fn deep<R>(recursive_call: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(MIN_FREE_STACK_BYTES, SEGMENT_BYTES, recursive_call)
}
