//! Finding the place in one run that matches a place in another run of the same program, under
//! another cast system, on another machine, or after an edit.
//!
//! Step numbers mean nothing across runs, but what the program does is the same in both.
//!
//! | word | meaning |
//! |---|---|
//! | landmark | the start of a function's body, or of a loop's turn |
//! | visit | one arrival at a landmark, such as the 3rd at `odd` |
//! | stretch | the steps from one visit to the next. It makes no call, but may return from many |
//! | segment | the part of a stretch that lies in one call. It runs no code twice |
//!
//! So a place is a visit, a number of returns since, and the source that its segment runs next:
//!
//! ```text
//! on vm, step 21    the 1st visit to even, 0 returns, next `odd`, `n`, `1`, `n - 1`, `odd (n - 1)`
//! on ecd            the 1st visit to even is step 6. The first of those that it has code for is
//!                   `n - 1`, at step 8
//! ```

mod census;
mod divergence;
mod landmarks;
mod matching;
#[cfg(test)]
mod tests;

pub(super) use self::census::Census;
pub use self::divergence::{Deed, Verdict};
pub use self::matching::{Counterpart, Whereabouts};
use super::{Debugger, Interruption, Moment, Phase, StopReason};
use crate::program::Host;

impl Debugger {
    fn census(&mut self) -> &mut Census {
        self.census
            .get_or_insert_with(|| Census::new(&self.program, self.timeline.fork()))
    }

    /// A moment of this run, in terms that hold for other runs.
    pub fn whereabouts(
        &mut self,
        moment: Moment,
        host: &mut dyn Host,
    ) -> Result<Whereabouts, Interruption> {
        self.census().whereabouts(moment, host)
    }

    /// The moment of this run that matches those whereabouts, or comes nearest.
    pub fn counterpart(
        &mut self,
        whereabouts: &Whereabouts,
        host: &mut dyn Host,
    ) -> Result<Counterpart, Interruption> {
        self.census().counterpart(whereabouts, host)
    }

    /// Moves the cursor to the place that matches the cursor of `leader`.
    pub fn follow(&mut self, leader: &mut Debugger, host: &mut dyn Host) {
        let found = leader
            .whereabouts(leader.moment(), host)
            .and_then(|whereabouts| self.counterpart(&whereabouts, host));
        match found {
            Ok(counterpart) => self.arrive_at(counterpart.moment, host),
            Err(_) => self.stop_reason = StopReason::Interrupted,
        }
    }

    /// Goes to a moment, as `goto` does to a step.
    pub fn arrive_at(&mut self, moment: Moment, host: &mut dyn Host) {
        self.go_to(moment.step, host);
        if moment.phase == Phase::Passing && self.step() == moment.step {
            self.phase = Phase::Passing;
            self.stop_reason = StopReason::Step;
        }
    }
}
