//! Comparing two values by their structure, as `=` does.

use rustc_hash::FxHashSet;

use super::{Heap, Tag, Trap, Value, small_equal};

/// How many pairs of objects are compared before each is noted, so as not to be compared again. A
/// value with shared parts can be exponentially larger as a tree than in the heap.
const MAX_UNNOTED: usize = 64;

/// Compares tuples and arrays part by part, from the left, up to the first difference. Values of
/// different kinds differ. Fails on reaching a function or a reference on both sides.
pub(super) fn have_same_structure(left: Value, right: Value, heap: &Heap) -> Result<bool, Trap> {
    if let Some(equal) = small_equal(left, right) {
        return Ok(equal);
    }
    let mut pending = vec![(left, right)];
    let mut opened = 0;
    let mut noted = FxHashSet::default();
    while let Some((left, right)) = pending.pop() {
        if left.is(Tag::Closure) && right.is(Tag::Closure) {
            return Err(Trap::Error("`=` cannot compare two functions".to_owned()));
        }
        if left.is_reference() && right.is_reference() {
            return Err(Trap::Error("`=` cannot compare two references".to_owned()));
        }
        let have_parts =
            (left.is_tuple() && right.is_tuple()) || (left.is_vector() && right.is_vector());
        if !have_parts {
            if !are_same_constant(left, right, heap) {
                return Ok(false);
            }
            continue;
        }
        if left.length() != right.length() {
            return Ok(false);
        }
        opened += 1;
        if opened <= MAX_UNNOTED || noted.insert((left.bits, right.bits)) {
            let parts = heap.parts(left).iter().zip(heap.parts(right));
            pending.extend(parts.rev().map(|(&left, &right)| (left, right)));
        }
    }
    Ok(true)
}

fn are_same_constant(left: Value, right: Value, heap: &Heap) -> bool {
    small_equal(left, right)
        .unwrap_or_else(|| left.is_constant() && heap.constant(left) == heap.constant(right))
}
