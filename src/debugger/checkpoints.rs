//! Copies of the machine, from which any later step can be reached again.

use std::collections::BTreeMap;

use crate::machines::Machine;

const BUDGET_BYTES: usize = 256 << 20;
const MOST_CHECKPOINTS: usize = 2_048;
/// The fewest steps between two checkpoints that are taken in passing.
const SHORTEST_GAP: u64 = 1 << 18;
/// A checkpoint in passing must be earned by this many steps per byte, so that copying stays a
/// small share of the time.
const STEPS_PER_BYTE: u64 = 4;

pub struct Checkpoints {
    /// Step 0 is always here.
    saved: BTreeMap<u64, (Box<dyn Machine>, usize)>,
    bytes: usize,
}

impl Checkpoints {
    pub fn new(start: &dyn Machine) -> Self {
        Checkpoints {
            saved: BTreeMap::from([(0, (start.checkpoint(), 0))]),
            bytes: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The last one at or before `step`.
    pub fn before(&self, step: u64) -> &dyn Machine {
        let (_, (machine, _)) = self
            .saved
            .range(..=step)
            .next_back()
            .expect("step 0 is never dropped");
        &**machine
    }

    /// Takes one if the last is far enough behind, and the next far enough ahead.
    pub fn offer(&mut self, machine: &dyn Machine) {
        let (step, gap) = (
            machine.steps(),
            SHORTEST_GAP.max(machine.checkpoint_bytes() as u64 * STEPS_PER_BYTE),
        );
        let gap = gap.max(self.average_gap() / 2);
        if self
            .saved
            .range(step.saturating_sub(gap - 1)..step + gap / 2)
            .next()
            .is_none()
        {
            self.take(machine);
        }
    }

    pub fn take(&mut self, machine: &dyn Machine) {
        let (step, bytes) = (machine.steps(), machine.checkpoint_bytes());
        if bytes > BUDGET_BYTES || machine.ending().is_some() || self.saved.contains_key(&step) {
            return;
        }
        while self.bytes + bytes > BUDGET_BYTES || self.saved.len() >= MOST_CHECKPOINTS {
            self.drop_one(step);
        }
        self.saved.insert(step, (machine.checkpoint(), bytes));
        self.bytes += bytes;
    }

    fn average_gap(&self) -> u64 {
        self.saved
            .last_key_value()
            .map_or(0, |(&last, _)| last / self.saved.len() as u64)
    }

    /// Drops the one that leaves the smallest gap. Gaps near `cursor` count for more, so that
    /// checkpoints stay dense there, and even elsewhere.
    fn drop_one(&mut self, cursor: u64) {
        let (steps, horizon): (Vec<_>, _) = (
            self.saved.keys().copied().collect(),
            8 * self.average_gap() + 1,
        );
        let loss = |index: usize| {
            let gap = steps
                .get(index + 1)
                .copied()
                .unwrap_or(cursor.max(steps[index]))
                - steps[index - 1];
            gap as f64 / (steps[index].abs_diff(cursor) + 1).min(horizon) as f64
        };
        let cheapest = (1..steps.len()).min_by(|&a, &b| loss(a).total_cmp(&loss(b)));
        self.bytes -= cheapest
            .and_then(|index| self.saved.remove(&steps[index]))
            .map_or(self.bytes, |(_, bytes)| bytes);
    }
}
