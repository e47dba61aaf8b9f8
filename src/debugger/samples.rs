//! The size of a run's state over time, which the Space pane plots.
//!
//! Samples are evenly spaced. When there are too many, every other one is dropped, so the
//! resolution falls as the run grows and the memory stays the same.

use crate::machines::Machine;

/// Half of this is still a sample for each column of a wide screen. Compiled code must stop for each.
const MAX_SAMPLES: usize = 512;

/// The size of the state at one step, beside what it would be if casts did not merge.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub step: u64,
    /// The depth of the dump.
    pub dump: u64,
    pub unmerged_dump: u64,
    /// The size of the largest cast so far.
    pub cast: u64,
    pub unmerged_cast: u64,
    /// The number of merges so far.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub merges: u64,
}

impl Sample {
    pub fn of(machine: &dyn Machine) -> Sample {
        let depths = machine.depths();
        let counters = machine.runtime().casts.counters;
        let cast = counters.largest as u64;
        Sample {
            step: machine.steps(),
            dump: depths.dump as u64,
            unmerged_dump: depths.unmerged_dump,
            cast,
            unmerged_cast: cast.max(counters.largest_unmerged.into()),
            merges: counters.merges,
        }
    }
}

pub struct Samples {
    /// One for each multiple of `interval`.
    taken: Vec<Sample>,
    interval: u64,
}

impl Samples {
    pub fn new(start: &dyn Machine) -> Self {
        Samples {
            taken: vec![Sample::of(start)],
            interval: 1,
        }
    }

    /// For a run that nobody plots. No sample is ever due.
    pub fn none() -> Self {
        Samples {
            taken: Vec::new(),
            interval: 0,
        }
    }

    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn all(&self) -> &[Sample] {
        &self.taken
    }

    /// The step at which the next one is due.
    pub fn next_step(&self) -> u64 {
        self.taken.len() as u64 * self.interval
    }

    /// Takes a sample if one is due at the machine's step.
    pub fn offer(&mut self, machine: &dyn Machine) {
        if self.taken.is_empty() || machine.steps() != self.next_step() {
            return;
        }
        self.taken.push(Sample::of(machine));
        if self.taken.len() == MAX_SAMPLES {
            self.interval *= 2;
            self.taken
                .retain(|sample| sample.step.is_multiple_of(self.interval));
        }
    }
}
