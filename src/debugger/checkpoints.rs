//! Checkpoints: copies of the machine, from which any later step can be reached by running again.
//!
//! They share a budget of memory. When it is used up, checkpoints are dropped so that they stay
//! dense near the cursor, where the next motion is likely to go, and evenly spread elsewhere.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::machines::Machine;

const BUDGET_BYTES: usize = 256 << 20;
const MAX_CHECKPOINTS: usize = 2_048;
/// The fewest steps between two checkpoints that are taken in the course of a run.
const MIN_GAP: u64 = 1 << 18;
/// A run must take this many steps for each byte that it copies, so that copying stays a small
/// share of its time.
const STEPS_PER_BYTE: u64 = 4;

#[derive(Clone)]
struct Checkpoint {
    machine: Rc<dyn Machine>,
    /// What it counts against the budget.
    bytes: usize,
}

/// A copy shares the machines.
#[derive(Clone)]
pub struct Checkpoints {
    /// Step 0 is always here.
    by_step: BTreeMap<u64, Checkpoint>,
    bytes: usize,
}

impl Checkpoints {
    pub fn new(start: &dyn Machine) -> Self {
        let first = Checkpoint {
            machine: start.checkpoint().into(),
            bytes: 0,
        };
        Checkpoints {
            by_step: BTreeMap::from([(0, first)]),
            bytes: 0,
        }
    }

    /// The memory that they hold together.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The last one at or before `step`.
    pub fn before(&self, step: u64) -> &dyn Machine {
        let last = self.by_step.range(..=step).next_back();
        let (_, checkpoint) = last.expect("step 0 is never dropped");
        &*checkpoint.machine
    }

    /// Takes one if the last is far enough behind, and the next far enough ahead.
    pub fn offer(&mut self, machine: &dyn Machine) {
        let step = machine.steps();
        let gap = MIN_GAP
            .max(machine.checkpoint_bytes() as u64 * STEPS_PER_BYTE)
            .max(self.average_gap() / 2);
        let nearby = step.saturating_sub(gap - 1)..step + gap / 2;
        if self.by_step.range(nearby).next().is_none() {
            self.take(machine);
        }
    }

    /// Takes one, and drops others to make room for it.
    pub fn take(&mut self, machine: &dyn Machine) {
        let step = machine.steps();
        let bytes = machine.checkpoint_bytes();
        if bytes > BUDGET_BYTES || machine.ending().is_some() || self.by_step.contains_key(&step) {
            return;
        }
        while self.bytes + bytes > BUDGET_BYTES || self.by_step.len() >= MAX_CHECKPOINTS {
            let Some(dropped) = self.least_useful(step) else {
                break;
            };
            if let Some(checkpoint) = self.by_step.remove(&dropped) {
                self.bytes -= checkpoint.bytes;
            }
        }
        let machine = machine.checkpoint().into();
        self.by_step.insert(step, Checkpoint { machine, bytes });
        self.bytes += bytes;
    }

    fn average_gap(&self) -> u64 {
        let last_step = self.by_step.keys().next_back().copied().unwrap_or(0);
        last_step / self.by_step.len() as u64
    }

    /// The step of the checkpoint whose loss would leave the smallest gap, relative to its distance
    /// from `cursor`. Beyond a few average gaps, distance makes no more difference.
    fn least_useful(&self, cursor: u64) -> Option<u64> {
        let steps: Vec<u64> = self.by_step.keys().copied().collect();
        let max_distance = 8 * self.average_gap() + 1;
        let loss = |index: usize| {
            let step = steps[index];
            let next = steps.get(index + 1).copied().unwrap_or(cursor.max(step));
            let gap = next - steps[index - 1];
            let distance = (step.abs_diff(cursor) + 1).min(max_distance);
            gap as f64 / distance as f64
        };
        let index = (1..steps.len()).min_by(|&one, &other| loss(one).total_cmp(&loss(other)))?;
        Some(steps[index])
    }
}
