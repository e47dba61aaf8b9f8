//! Runs the JIT's ops for breakpoints and watches. Each leaves compiled code if the run may have to
//! stop. The rules then take the step, and the debugger has the last word.

use std::hint::cold_path;

use super::{Executor, Outcome, Transfer, leave_unless};
use crate::machines::vm::jit::op::{CompiledFilter, WatchedWrite};
use crate::machines::vm::jit::operand::{Index, Register};
use crate::machines::{Countdown, HalfStep, WatchedCells};
use crate::runtime::{Heap, Value};

impl Executor<'_> {
    /// The hit is `steps` steps after the last ones that were counted.
    #[inline(always)]
    pub(super) fn count_hit(&self, countdown: &Countdown, steps: u16) -> Outcome {
        let counted = self.meter.last_step - u64::from(self.meter.fuel);
        leave_unless(countdown.lets_through(HalfStep::after(counted + u64::from(steps))))
    }

    #[inline(always)]
    pub(super) fn filter(&self, filter: &CompiledFilter) -> Outcome {
        let registers = self.registers;
        let read = move |register: Register| registers[register.index()].get();
        match (filter.predicate.test(read, self.runtime), &filter.countdown) {
            (Some(false), _) => Ok(()),
            (Some(true), Some(countdown)) => self.count_hit(countdown, filter.steps),
            _ => Err(Transfer::NeedsRules),
        }
    }

    #[inline(always)]
    pub(super) fn guard_unwatched(&self, write: &WatchedWrite) -> Outcome {
        let object = self.guarded(write.element.object)?;
        let index = match write.element.index {
            Index::Constant(index) => index.into(),
            Index::Variable(index) => self.guarded(index)?.bits,
        };
        let heap = &self.runtime.heap;
        if !write.serials.contains(heap.serial(object)) {
            return Ok(());
        }
        cold_path();
        let watched = &self.compiled.stops.conditions.cells;
        let value = self.get(write.value);
        leave_unless(!changes_watched_cell(object, index, value, watched, heap))
    }
}

#[inline(never)]
fn changes_watched_cell(
    object: Value,
    index: u64,
    value: Value,
    watched: &WatchedCells,
    heap: &Heap,
) -> bool {
    let Some(address) = heap.contents(object).nth(index as usize) else {
        return false;
    };
    watched.contains(heap.cell_id(object, address)) && !heap.cells[address].is_same(value)
}
