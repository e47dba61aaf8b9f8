//! Checkpoints: copies of the machine, from which any later step can be reached by running again.
//!
//! They share a budget of memory. When it is used up, checkpoints are dropped so that they stay
//! dense near the cursor, where the next motion is likely to go, and evenly spread elsewhere.
//!
//! A checkpoint holds its heap as *pages*, and shares those that have not changed with its
//! neighbours. A page counts against the budget once, so a large heap that stays as it is leaves
//! room for many checkpoints.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::mem::take;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::machines::Machine;
use crate::runtime::{Page, SavedHeap, Value};

const BUDGET_BYTES: usize = 256 << 20;
const MAX_CHECKPOINTS: usize = 2_048;
/// The fewest steps between two checkpoints that are taken in the course of a run.
const MIN_GAP: u64 = 1 << 18;
/// A run must take this many steps for each byte that it copies, so that copying stays a small
/// share of its time.
const STEPS_PER_BYTE: u64 = 4;
/// The most that new pages put a checkpoint off by. Later checkpoints share them, so waiting would
/// not save the copying.
const MAX_GAP_FOR_NEW_PAGES: u64 = 1 << 22;

struct Checkpoint {
    /// Its heap is empty.
    machine: Box<dyn Machine>,
    heap: SavedHeap,
}

impl Checkpoint {
    fn of(machine: &mut dyn Machine) -> Checkpoint {
        let mut heap = take(&mut machine.runtime_mut().heap);
        let checkpoint = Checkpoint {
            machine: machine.checkpoint(),
            heap: heap.save(),
        };
        machine.runtime_mut().heap = heap;
        checkpoint
    }

    fn restore_into(&self, machine: &mut dyn Machine, is_ancestor: bool) {
        let mut heap = take(&mut machine.runtime_mut().heap);
        heap.restore(&self.heap);
        if is_ancestor {
            machine.rewind(&*self.machine);
        } else {
            machine.restore(&*self.machine);
        }
        machine.runtime_mut().heap = heap;
    }

    fn bytes_outside_pages(&self) -> usize {
        self.machine.checkpoint_bytes() + self.heap.bytes_outside_pages()
    }
}

/// The memory that some checkpoints hold together.
#[derive(Clone, Default)]
struct Usage {
    bytes: usize,
    /// How many of them hold each page, by the page's address.
    holders: FxHashMap<*const Value, usize>,
}

impl Usage {
    fn add(&mut self, checkpoint: &Checkpoint) {
        self.bytes += checkpoint.bytes_outside_pages();
        for page in checkpoint.heap.pages() {
            let holders = self.holders.entry(page.as_ptr()).or_default();
            if *holders == 0 {
                self.bytes += page_bytes(page);
            }
            *holders += 1;
        }
    }

    fn remove(&mut self, checkpoint: &Checkpoint) {
        self.bytes -= checkpoint.bytes_outside_pages();
        for page in checkpoint.heap.pages() {
            if let Entry::Occupied(mut holders) = self.holders.entry(page.as_ptr()) {
                *holders.get_mut() -= 1;
                if *holders.get() == 0 {
                    holders.remove();
                    self.bytes -= page_bytes(page);
                }
            }
        }
    }
}

fn page_bytes(page: &Page) -> usize {
    size_of_val::<[Value]>(page)
}

/// The checkpoints of one machine.
pub struct Checkpoints {
    /// Step 0 is always here.
    by_step: BTreeMap<u64, Rc<Checkpoint>>,
    /// Of all but step 0.
    usage: Usage,
    /// The step of the one that the machine was last restored from, or copied to.
    ancestor: u64,
}

impl Checkpoints {
    pub fn new(start: &mut dyn Machine) -> Self {
        Checkpoints {
            by_step: BTreeMap::from([(0, Rc::new(Checkpoint::of(start)))]),
            usage: Usage::default(),
            ancestor: 0,
        }
    }

    /// The same checkpoints, for another machine that is a copy of the one at step 0.
    pub fn shared(&self) -> Self {
        Checkpoints {
            by_step: self.by_step.clone(),
            usage: self.usage.clone(),
            ancestor: 0,
        }
    }

    /// The memory that they hold together.
    pub fn bytes(&self) -> usize {
        self.usage.bytes
    }

    /// The last one at or before `step`.
    fn before(&self, step: u64) -> &Checkpoint {
        let last = self.by_step.range(..=step).next_back();
        let (_, checkpoint) = last.expect("step 0 is never dropped");
        checkpoint
    }

    /// The step of the last one at or before `step`.
    pub fn step_before(&self, step: u64) -> u64 {
        self.before(step).machine.steps()
    }

    /// Puts `machine` at the last one at or before `step`.
    pub fn restore_before(&mut self, step: u64, machine: &mut dyn Machine) {
        let found = self.step_before(step);
        self.before(step)
            .restore_into(machine, found == self.ancestor);
        self.ancestor = found;
    }

    /// A new machine at the last one at or before `step`.
    pub fn machine_before(&self, step: u64) -> Box<dyn Machine> {
        let checkpoint = self.before(step);
        let mut machine = checkpoint.machine.checkpoint();
        machine.runtime_mut().heap.restore(&checkpoint.heap);
        machine
    }

    /// Takes one if the last is far enough behind, and the next far enough ahead.
    pub fn offer(&mut self, machine: &mut dyn Machine) {
        let step = machine.steps();
        let gap = MIN_GAP
            .max(steps_to_pay_for(machine))
            .max(self.average_gap() / 2);
        let nearby = step.saturating_sub(gap - 1)..step + gap / 2;
        if self.by_step.range(nearby).next().is_none() {
            self.take(machine);
        }
    }

    /// Takes one, and drops others to make room for it.
    pub fn take(&mut self, machine: &mut dyn Machine) {
        let step = machine.steps();
        let is_too_large = machine.checkpoint_bytes() > BUDGET_BYTES;
        if is_too_large || machine.ending().is_some() || self.by_step.contains_key(&step) {
            return;
        }

        let checkpoint = Checkpoint::of(machine);
        self.usage.add(&checkpoint);
        while self.usage.bytes > BUDGET_BYTES || self.by_step.len() >= MAX_CHECKPOINTS {
            let Some(least_useful) = self.least_useful(step) else {
                break;
            };
            if let Some(dropped) = self.by_step.remove(&least_useful) {
                self.usage.remove(&dropped);
            }
        }
        self.by_step.insert(step, Rc::new(checkpoint));
        self.ancestor = step;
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

/// How many steps must lie between the last checkpoint and one of `machine`.
fn steps_to_pay_for(machine: &dyn Machine) -> u64 {
    let runtime = machine.runtime();
    let bytes_each_time = machine.bytes() + runtime.casts.bytes() + runtime.heap.rescanned_bytes();
    let for_new_pages = runtime.heap.unsaved_bytes() as u64 * STEPS_PER_BYTE;
    bytes_each_time as u64 * STEPS_PER_BYTE + for_new_pages.min(MAX_GAP_FOR_NEW_PAGES)
}
