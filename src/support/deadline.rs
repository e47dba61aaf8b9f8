//! A time limit that is cheap enough to test in an inner loop.

use std::time::{Duration, Instant};

/// Reading the clock takes about as long as a step of a machine.
const POLLS_PER_READING: u32 = 32;

#[derive(Clone, Copy)]
pub struct Deadline {
    at: Option<Instant>,
    polls: u32,
}

impl Deadline {
    pub const NEVER: Deadline = Deadline { at: None, polls: 0 };

    pub fn after(start: Instant, time: Duration) -> Deadline {
        Deadline {
            at: Some(start + time),
            polls: 0,
        }
    }

    /// Whether it has passed. Only one call in a few looks at the clock, and the others say no.
    #[inline]
    pub fn poll(&mut self) -> bool {
        self.polls = self.polls.wrapping_add(1);
        self.polls.is_multiple_of(POLLS_PER_READING) && self.has_passed()
    }

    pub fn has_passed(&self) -> bool {
        self.at.is_some_and(|at| Instant::now() >= at)
    }
}
