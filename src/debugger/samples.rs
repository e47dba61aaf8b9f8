//! The size of a run's state over time, at a resolution that falls as the run grows.

use crate::machines::Machine;

const MOST_SAMPLES: usize = 2_048;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub step: u64,
    pub dump: u64,
    pub unmerged_dump: u64,
    /// The largest cast so far.
    pub cast: u64,
    pub unmerged_cast: u64,
    /// The merges so far.
    pub merges: u64,
}

impl Sample {
    pub fn of(machine: &dyn Machine) -> Sample {
        let (depths, counters) = (machine.depths(), machine.runtime().casts.counters);
        let cast = counters.largest as u64;
        let unmerged_cast = cast.max(counters.largest_unmerged.into());
        Sample {
            step: machine.steps(),
            dump: depths.dump as u64,
            unmerged_dump: depths.unmerged_dump,
            cast,
            unmerged_cast,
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

    pub fn all(&self) -> &[Sample] {
        &self.taken
    }

    /// The step at which the next one is due.
    pub fn next_step(&self) -> u64 {
        self.taken.len() as u64 * self.interval
    }

    pub fn offer(&mut self, machine: &dyn Machine) {
        if machine.steps() != self.next_step() {
            return;
        }
        self.taken.push(Sample::of(machine));
        if self.taken.len() == MOST_SAMPLES {
            self.interval *= 2;
            self.taken
                .retain(|sample| sample.step.is_multiple_of(self.interval));
        }
    }
}
