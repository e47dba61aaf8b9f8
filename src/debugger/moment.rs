//! Points in time that are finer than steps.

use crate::machines::HalfStep;

/// Which part of a step the cursor is at. Nearly always that is [`Phase::Rest`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// A machine with large steps can evaluate a variable or a constant, and return it from a call,
    /// all in the step that led here. This is the moment before it did, so that a breakpoint on
    /// such a line is hit as on any other machine.
    Passing,
    /// The state after the step.
    Rest,
    /// The same state, if it is the last, once all that the step did has been reported.
    Ended,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    pub step: u64,
    pub phase: Phase,
}

impl Moment {
    pub const START: Moment = Moment::after(0);

    /// The state after `step`.
    pub const fn after(step: u64) -> Moment {
        Moment {
            step,
            phase: Phase::Rest,
        }
    }

    /// The same time, as breakpoints count it. None is hit at [`Phase::Ended`].
    pub fn half_step(self) -> HalfStep {
        match self.phase {
            Phase::Passing => HalfStep::during(self.step),
            Phase::Rest | Phase::Ended => HalfStep::after(self.step),
        }
    }
}
