//! Filters: what lets a JIT pass a breakpoint that would not stop the run.
//!
//! For `break f if n > 9 after 100`, the filter's *place* is the start of `f`'s body, its
//! *predicate* is `n > 9`, and its *countdown* starts at 100. A machine may always ignore the last
//! two and stop at the place, since the debugger then comes to the same verdict by itself.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Predicate, StopConditions};
use crate::check::VarId;
use crate::machines::CodePoint;

#[derive(Clone, Debug, PartialEq)]
pub struct Filter {
    /// Only its points, addresses and opcodes are set.
    pub place: StopConditions,
    /// An arrival at the place is a *hit* unless this is false.
    pub predicate: Option<Predicate<VarId>>,
    pub counting: Counting,
}

/// Where a filter's hits are counted, to be let through.
#[derive(Clone, Debug, PartialEq)]
pub enum Counting {
    /// Every hit stops the run.
    Nowhere,
    Together(Rc<Countdown>),
    /// Each point of the place has a countdown of its own.
    ByPoint(Rc<FxHashMap<CodePoint, Rc<Countdown>>>),
}

impl Counting {
    /// The countdown for a hit at `point`.
    pub fn at(&self, point: Option<CodePoint>) -> Option<Rc<Countdown>> {
        match self {
            Counting::Nowhere => None,
            Counting::Together(countdown) => Some(countdown.clone()),
            Counting::ByPoint(countdowns) => countdowns.get(&point?).cloned(),
        }
    }
}

/// A time at which a breakpoint can be hit. Each step has two: while it passes a point of the source
/// (see [`crate::machines::Machine::passed`]), and in the state after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct HalfStep(u64);

impl HalfStep {
    pub fn during(step: u64) -> HalfStep {
        HalfStep(2 * step)
    }

    #[inline(always)]
    pub fn after(step: u64) -> HalfStep {
        HalfStep(2 * step + 1)
    }

    /// The step that it is in, or after.
    pub fn step(self) -> u64 {
        self.0 / 2
    }

    /// The last step that is complete at this time.
    pub fn steps_taken(self) -> u64 {
        (self.0 - 1) / 2
    }
}

/// Lets the first hits of a run through. The debugger and the JIT share it.
///
/// It keeps the time up to which it has counted, so a hit counts once however often its step is
/// taken, and by whom. Hits that are new to it must come in their order, with none left out.
#[derive(Debug)]
pub struct Countdown {
    remaining: Cell<u64>,
    /// Every hit up to and including this time has been let through.
    counted_to: Cell<HalfStep>,
}

/// Compiled code that holds one countdown is no good for another.
impl PartialEq for Countdown {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Countdown {
    pub fn new(hits: u64) -> Countdown {
        Countdown {
            remaining: Cell::new(hits),
            counted_to: Cell::new(HalfStep::after(0)),
        }
    }

    pub fn remaining(&self) -> u64 {
        self.remaining.get()
    }

    pub fn counted_to(&self) -> HalfStep {
        self.counted_to.get()
    }

    /// Puts it back as it was at an earlier time, or forward to a later one.
    pub fn reset(&self, remaining: u64, counted_to: HalfStep) {
        self.remaining.set(remaining);
        self.counted_to.set(counted_to);
    }

    /// Counts a hit, unless it has been counted before. Gives whether the run goes on past it.
    #[inline(always)]
    pub fn lets_through(&self, time: HalfStep) -> bool {
        if time <= self.counted_to.get() {
            return true;
        }
        let Some(remaining) = self.remaining.get().checked_sub(1) else {
            return false;
        };
        self.remaining.set(remaining);
        self.counted_to.set(time);
        true
    }

    /// The time after which hits are still to be counted, unless it has run out.
    pub fn uncounted_from(&self) -> Option<HalfStep> {
        (self.remaining.get() > 0).then(|| self.counted_to.get())
    }

    /// Notes that it has been told of every hit up to `time`.
    pub fn catch_up(&self, time: HalfStep) {
        if let Some(counted_to) = self.uncounted_from() {
            self.counted_to.set(time.max(counted_to));
        }
    }
}
