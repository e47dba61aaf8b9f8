//! The digest of a state, `fnv1a-64/1`: a hash by which a replay tells that it is where the
//! recorded run was. Traces store its values, so it never changes. `docs/traces.md` specifies it.
//!
//! It covers what the semantics fixes, and nothing that a later release may word or lay out anew.

use crate::debugger::Debugger;
use crate::runtime::{Heap, Tag, Value};
use crate::support::Fnv;
use crate::syntax::Literal;

/// The name under which a trace's options give this digest.
pub const NAME: &str = "fnv1a-64/1";

/// How many rows from the top of the stack are hashed.
const STACK_ROWS: usize = 4;
/// How many nodes of each value are hashed. A tuple is a node, and so is each of its parts.
const MAX_NODES_PER_VALUE: usize = 16;
/// The spacing at which digests stop being at the powers of two.
const EVEN_SPACING: u64 = 1 << 24;
/// A long run is spaced more widely still, to have about this many digests.
const DIGESTS_IN_LONG_RUN: u64 = 256;

/// The first step after `step` that has a digest, unless the run ends sooner.
///
/// Those are the powers of two up to 2^24, and then the multiples of 2^24. From step 2^32, the
/// spacing doubles each time the run does.
pub fn next_step(step: u64) -> u64 {
    let next_power = (step + 1).next_power_of_two();
    let max_spacing = EVEN_SPACING.max(next_power / DIGESTS_IN_LONG_RUN);
    let spacing = next_power.min(max_spacing);
    (step / spacing + 1) * spacing
}

/// The digest of the state at the cursor, as 16 hexadecimal digits.
pub fn of_state(debugger: &Debugger) -> String {
    let machine = &*debugger.timeline.machine;
    let mut hash = Fnv::default();

    hash.number(machine.steps());
    if let Some(last) = debugger.timeline.recent.back() {
        hash.bytes(last.rule.ascii.as_bytes());
    }

    let depths = machine.depths();
    hash.number(machine.location().address.0.into());
    hash.number(depths.dump as u64);
    hash.number(depths.stack as u64);

    for row in &machine.digested_rows(STACK_ROWS).rows {
        if let Some(value) = row.content.value() {
            hash_value(value, &machine.runtime().heap, &mut hash);
        }
    }

    let output_hash = machine.runtime().io.digest;
    hash.number(output_hash.0);
    format!("{:016x}", hash.0)
}

/// Hashes the first nodes of a value, depth first and left to right.
fn hash_value(root: Value, heap: &Heap, hash: &mut Fnv) {
    let mut pending = vec![root];
    for _ in 0..MAX_NODES_PER_VALUE {
        let Some(value) = pending.pop() else { return };

        let (letter, bytes) = encode_node(value, heap);
        hash.bytes(&[letter]);
        hash.number(bytes.len() as u64);
        hash.bytes(&bytes);

        if matches!(value.tag(), Tag::Tuple | Tag::TupleWithFunction) {
            pending.extend(heap.parts(value).iter().take(MAX_NODES_PER_VALUE).rev());
        }
    }
}

/// A letter for the kind of a value, and the bytes that stand for it without its parts.
fn encode_node(value: Value, heap: &Heap) -> (u8, Vec<u8>) {
    if let Some(constant) = heap.constant(value) {
        return encode_constant(constant);
    }
    let length = (value.length() as u64).to_le_bytes();
    match value.tag() {
        Tag::Tuple | Tag::TupleWithFunction => (b't', length.to_vec()),
        Tag::Vector | Tag::MonotonicVector => (b'v', length.to_vec()),
        Tag::Closure => (b'l', Vec::new()),
        Tag::Cast => (b'k', Vec::new()),
        _ => (b'r', Vec::new()),
    }
}

fn encode_constant(constant: Literal) -> (u8, Vec<u8>) {
    match constant {
        Literal::Unit => (b'u', Vec::new()),
        Literal::Bool(truth) => (b'b', vec![truth.into()]),
        Literal::Int(number) => (b'i', number.to_signed_bytes_le()),
        // The bits of a NaN differ between processors.
        Literal::Float(number) if number.is_nan() => (b'f', Vec::new()),
        Literal::Float(number) => (b'f', number.to_le_bytes().to_vec()),
        Literal::Char(character) => (b'c', u32::from(character).to_le_bytes().to_vec()),
        Literal::String(text) => (b's', text.as_bytes().to_vec()),
        Literal::Atom(name) => (b'a', name.text().as_bytes().to_vec()),
    }
}
