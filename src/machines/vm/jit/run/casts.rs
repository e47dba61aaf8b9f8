//! Runs the JIT's ops that apply, split and merge casts, and that keep them waiting on the dump.
//! [`OpKind`] says what each does. A cast that fails is left to the rules, which report the blame.
//!
//! [`OpKind`]: crate::machines::vm::jit::op::OpKind

use std::cell::Cell;

use super::{Executor, Outcome, Transfer, guard, leave_unless, read_by_words};
use crate::casts::{CachedCast, ValueClass};
use crate::machines::Runtime;
use crate::machines::vm::jit::op::{Op, PairCast};
use crate::machines::vm::jit::operand::{Guarded, Register, UnmergedCount};
use crate::runtime::{CastId, Place, Tag, Value};

/// Casts that were worked out while recording.
impl Executor<'_> {
    #[inline(always)]
    fn unmerged_count(&self, unmerged: UnmergedCount) -> u32 {
        unmerged.evaluate(|register| self.get(register))
    }

    #[inline(always)]
    pub(super) fn cast_operand(&self, cast: CastId, unmerged: UnmergedCount) -> Value {
        Value::operand(cast, self.unmerged_count(unmerged))
    }

    #[inline(always)]
    pub(super) fn move_with_head(&self, op: &Op, from: Register, head: u64) {
        let bits = self.get(from).bits;
        self.set(op, Value { head, bits });
    }

    #[inline(always)]
    pub(super) fn cast_cached(
        &mut self,
        op: &Op,
        subject: Guarded,
        cast: CachedCast,
        unmerged: UnmergedCount,
    ) -> Outcome {
        let result = cast.on(self.guarded(subject)?, self.unmerged_count(unmerged));
        self.runtime.casts.note_layers(result);
        self.set(op, result);
        Ok(())
    }

    /// The two parts of an operand, which must be a pair.
    #[inline(always)]
    fn parts_of(&self, pair: Guarded) -> Outcome<[Value; 2]> {
        let pair = self.guarded(pair)?;
        guard(pair.length() == 2)?;
        let address = pair.address();
        let Some([first, second]) = self.runtime.heap.cells.get(address..address + 2) else {
            return Err(Transfer::GuardFailed);
        };
        Ok([read_by_words(|| *first), read_by_words(|| *second)])
    }

    #[inline(always)]
    pub(super) fn guard_parts(&self, pair: Guarded, classes: &[ValueClass; 2]) -> Outcome {
        let [first, second] = self.parts_of(pair)?;
        guard(classes[0].includes(first))?;
        guard(classes[1].includes(second))
    }

    #[inline(always)]
    pub(super) fn cast_pair(&mut self, op: &Op, pair: Guarded, cast: &PairCast) -> Outcome {
        let [first, second] = self.parts_of(pair)?;
        let [(first_class, first_cast), (second_class, second_cast)] = &cast.parts;
        guard(first_class.includes(first))?;
        guard(second_class.includes(second))?;
        self.check_heap_room(2)?;

        let unmerged = self.unmerged_count(cast.unmerged);
        let copy = Value::object(Tag::Tuple, self.runtime.heap.cells.len(), 2);
        self.set_bits(op, copy.bits);

        let first = first_cast.on(first, unmerged);
        let second = second_cast.on(second, unmerged);
        self.runtime.casts.note_layers(first);
        self.runtime.casts.note_layers(second);
        self.runtime.heap.cells.extend([first, second]);
        Ok(())
    }
}

/// Casts that wait on the dump.
impl Executor<'_> {
    #[inline(always)]
    pub(super) fn push_waiting_cast(&mut self, cast: CastId, unmerged: UnmergedCount) -> Outcome {
        guard(self.state.dump.top_cast().is_none())?;
        self.before_dump_push()?;
        let cast = self.cast_operand(cast, unmerged);
        self.state.dump.push_cast_unobserved(cast);
        self.runtime.counts.tca += 1;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn stack_waiting_casts(&mut self, casts: &[CastId]) -> Outcome {
        // Such a dump is often deeper than ever before, so this is no case for a cold path.
        let depth = self.state.dump.depth();
        let depths = depth..depth + casts.len();
        let watched = &self.compiled.stops.conditions.dump_depths;
        leave_unless(!watched.iter().any(|depth| depths.contains(depth)))?;
        self.runtime.counts.max_dump = self.runtime.counts.max_dump.max(depths.end);

        for &cast in casts {
            let operand = Value::operand(cast, 1);
            self.state.dump.push_cast_unobserved(operand);
        }
        self.runtime.counts.tca += 1;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn merge_waiting_cast(
        &mut self,
        expected: CastId,
        merged: CastId,
        added: UnmergedCount,
        calls: u32,
    ) -> Outcome {
        let waiting = self.state.dump.top_cast();
        guard(waiting.is_some_and(|waiting| waiting.cast() == expected))?;
        let added = self.unmerged_count(added);
        self.state.dump.merge_into_top(merged, added);
        self.runtime.counts.tca += u64::from(calls);
        self.runtime.casts.counters.merges += u64::from(calls);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn pop_waiting_cast(&mut self, op: &Op, expected: Option<CastId>) -> Outcome {
        let waiting = self.state.dump.top_cast().ok_or(Transfer::GuardFailed)?;
        guard(expected.is_none_or(|expected| expected == waiting.cast()))?;
        self.state.dump.pop();
        self.set(op, waiting);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn generic_wait(&mut self, cast: Register) -> Outcome {
        if self.state.dump.top_cast().is_none() {
            self.before_dump_push()?;
        }
        let cast = (self.get(cast), Place::Code);
        self.state.dump.wait(cast, &mut self.runtime.casts, &mut ());
        self.runtime.counts.tca += 1;
        Ok(())
    }
}

/// Casts that are handed to the cast system each time.
impl Executor<'_> {
    #[inline(always)]
    pub(super) fn generic_cast(&mut self, op: &Op, subject: Register, cast: Register) -> Outcome {
        let result = try_cast(self.get(subject), self.get(cast), self.runtime);
        self.set(op, result.ok_or(Transfer::NeedsRules)?);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn generic_merge(&mut self, op: &Op, first: Register, second: Register) {
        let merged = merge(self.get(first), self.get(second), self.runtime);
        self.set(op, merged);
    }

    #[inline(always)]
    pub(super) fn generic_split(&mut self, op: &Op, callee: Register, arguments: u8) -> Outcome {
        guard(self.get(callee).cast().is_some())?;
        self.guard_arity(callee, arguments)?;
        let call = &self.registers[callee.index()..][..=usize::from(arguments)];
        split(
            call,
            &self.registers[op.destination.index()..],
            self.runtime,
        );
        Ok(())
    }
}

/// Applies a cast. If it fails, undoes what it did, so that the rules can take the step afresh.
#[inline(never)]
fn try_cast(subject: Value, cast: Value, runtime: &mut Runtime) -> Option<Value> {
    if !cast.is(Tag::Cast) {
        return None;
    }
    runtime.casts.try_apply(subject, cast, &mut runtime.heap)
}

#[inline(never)]
fn merge(first: Value, second: Value, runtime: &mut Runtime) -> Value {
    let place = Place::InTransit;
    runtime
        .casts
        .merge((first, place), (second, place), place, &mut ())
}

/// `call` holds a callee and its arguments. The parts of the callee's cast go to `destinations`.
#[inline(never)]
fn split(call: &[Cell<Value>], destinations: &[Cell<Value>], runtime: &mut Runtime) {
    let call: Vec<_> = call.iter().map(Cell::get).collect();
    let mut parts = Vec::new();
    runtime
        .casts
        .split(call[0], &call[1..], &mut runtime.heap, &mut parts);
    for (destination, part) in destinations.iter().zip(parts) {
        destination.set(part);
    }
}
