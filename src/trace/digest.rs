//! The digest of a state, `fnv1a-64/1`. Traces store its values, so it never changes.
//!
//! It covers what the semantics fixes, and nothing that a later release may word or lay out anew.

use crate::debugger::Debugger;
use crate::machines::{Frame, PaneRole};
use crate::runtime::{Heap, Tag, Value};
use crate::support::Fnv;
use crate::syntax::Literal;

pub const NAME: &str = "fnv1a-64/1";

const VALUES: usize = 4;
const NODES_PER_VALUE: usize = 16;
/// The spacing of digests doubles from 1 up to this, and again each time the run grows as much.
const EVEN_SPACING: u64 = 1 << 24;

/// The first step after `step` that has a digest, unless the run ends sooner.
pub fn next_step(step: u64) -> u64 {
    let spacing = (step + 1)
        .next_power_of_two()
        .min(EVEN_SPACING.max((step + 1).next_power_of_two() >> 8));
    (step / spacing + 1) * spacing
}

pub fn of_state(debugger: &Debugger) -> String {
    let (machine, mut hash) = (&*debugger.timeline.machine, Fnv::default());
    let depths = machine.depths();
    hash.number(machine.steps());
    hash.bytes(
        debugger
            .timeline
            .recent
            .back()
            .map_or("", |last| last.rule.ascii)
            .as_bytes(),
    );
    [
        machine.location().address.0.into(),
        depths.dump as u64,
        depths.stack as u64,
    ]
    .into_iter()
    .for_each(|number| hash.number(number));
    let top = machine.window(
        machine.kind().pane_with(PaneRole::Stack).unwrap_or(0),
        Frame::Current,
        0..VALUES,
    );
    top.rows
        .iter()
        .filter_map(|row| row.content.value())
        .for_each(|value| shape(value, &machine.runtime().heap, &mut hash));
    hash.number(machine.runtime().io.digest.0);
    format!("{:016x}", hash.0)
}

fn shape(root: Value, heap: &Heap, hash: &mut Fnv) {
    let mut pending = vec![root];
    for _ in 0..NODES_PER_VALUE {
        let Some(value) = pending.pop() else { return };
        let length = (value.length() as u64).to_le_bytes().to_vec();
        let (letter, bytes) = match (heap.constant(value), value.tag()) {
            (Some(Literal::Unit), _) => (b'u', Vec::new()),
            (Some(Literal::Bool(truth)), _) => (b'b', vec![truth.into()]),
            (Some(Literal::Int(number)), _) => (b'i', number.to_signed_bytes_le()),
            (Some(Literal::Float(number)), _) if number.is_nan() => (b'f', Vec::new()),
            (Some(Literal::Float(number)), _) => (b'f', number.to_le_bytes().to_vec()),
            (Some(Literal::Char(character)), _) => {
                (b'c', u32::from(character).to_le_bytes().to_vec())
            }
            (Some(Literal::String(text)), _) => (b's', text.as_bytes().to_vec()),
            (Some(Literal::Atom(name)), _) => (b'a', name.text().as_bytes().to_vec()),
            (_, Tag::Tuple | Tag::TupleWithFunction) => {
                pending.extend(heap.parts(value).iter().take(NODES_PER_VALUE).rev());
                (b't', length)
            }
            (_, Tag::Vector) => (b'v', length),
            (_, Tag::Closure) => (b'l', Vec::new()),
            (_, Tag::Cast) => (b'k', Vec::new()),
            _ => (b'r', Vec::new()),
        };
        hash.bytes(&[letter]);
        hash.number(bytes.len() as u64);
        hash.bytes(&bytes);
    }
}
