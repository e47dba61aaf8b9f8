//! Cutting a run into *slices* of steps, between which its host is heard.

use std::time::{Duration, Instant};

/// How long a slice should take.
const SLICE_TIME: Duration = Duration::from_millis(4);
const FIRST_SLICE_STEPS: u64 = 16;
const MAX_SLICE_STEPS: u64 = 1 << 24;

/// Sizes slices so that each takes a few milliseconds, however slow the steps are. A slice that
/// was quick is followed by one twice as long, and a slow one by one half as long.
pub struct Pacer {
    /// The length of the current slice.
    slice_steps: u64,
    /// How much of it has been run.
    spent_steps: u64,
    slice_started: Instant,
}

impl Default for Pacer {
    fn default() -> Self {
        Pacer::starting_slice(FIRST_SLICE_STEPS)
    }
}

impl Pacer {
    fn starting_slice(slice_steps: u64) -> Self {
        Pacer {
            slice_steps,
            spent_steps: 0,
            slice_started: Instant::now(),
        }
    }

    /// The steps left in this slice.
    pub fn allowance(&self) -> u64 {
        self.slice_steps - self.spent_steps
    }

    /// Counts steps that were run. Gives whether they ended the slice, and if so starts the next.
    pub fn spend(&mut self, steps: u64) -> bool {
        self.spent_steps += steps;
        if self.spent_steps < self.slice_steps {
            return false;
        }
        let next_steps = if self.slice_started.elapsed() < SLICE_TIME {
            self.slice_steps * 2
        } else {
            self.slice_steps / 2
        };
        *self = Pacer::starting_slice(next_steps.clamp(1, MAX_SLICE_STEPS));
        true
    }
}
