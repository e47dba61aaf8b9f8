//! Cutting a run into *slices* of steps, between which its host is heard.

use std::time::{Duration, Instant};

use crate::support::Deadline;

/// How long a slice should take.
const SLICE_TIME: Duration = Duration::from_millis(4);
/// A slice is cut short after this long, as when its steps are much slower than the last one's.
const MAX_SLICE_TIME: Duration = Duration::from_millis(12);
const FIRST_SLICE_STEPS: u64 = 16;
const MAX_SLICE_STEPS: u64 = 1 << 24;
/// So many steps are worth a look at the clock.
const MIN_STEPS_TO_TIME: u64 = 16;

/// Sizes slices so that each takes a few milliseconds, however slow the steps are. A slice that
/// was quick is followed by one twice as long, and a slow one by one half as long.
pub struct Pacer {
    /// The length of the current slice.
    slice_steps: u64,
    /// How much of it has been run.
    spent_steps: u64,
    slice_started: Instant,
    deadline: Deadline,
}

impl Default for Pacer {
    fn default() -> Self {
        Pacer::starting_slice(FIRST_SLICE_STEPS)
    }
}

impl Pacer {
    fn starting_slice(slice_steps: u64) -> Self {
        let slice_started = Instant::now();
        Pacer {
            slice_steps,
            spent_steps: 0,
            slice_started,
            deadline: Deadline::after(slice_started, MAX_SLICE_TIME),
        }
    }

    /// The steps left in this slice.
    pub fn allowance(&self) -> u64 {
        self.slice_steps - self.spent_steps
    }

    /// When this slice is to end, even if it has steps left.
    pub fn deadline(&self) -> Deadline {
        self.deadline
    }

    /// Counts steps that were run. Gives whether they ended the slice, and if so starts the next.
    pub fn spend(&mut self, steps: u64) -> bool {
        self.spent_steps += steps;
        if self.spent_steps < self.slice_steps && !self.is_overdue(steps) {
            return false;
        }
        let next_steps = if self.slice_started.elapsed() < SLICE_TIME {
            self.slice_steps * 2
        } else {
            self.slice_steps.min(self.spent_steps) / 2
        };
        *self = Pacer::starting_slice(next_steps.clamp(1, MAX_SLICE_STEPS));
        true
    }

    fn is_overdue(&mut self, steps_just_run: u64) -> bool {
        if steps_just_run >= MIN_STEPS_TO_TIME {
            self.deadline.has_passed()
        } else {
            self.deadline.poll()
        }
    }
}
