//! The statistics of compiled steps.
//!
//! A run reports the same figures with the JIT as without. Counting them step by step would cost
//! more than most steps do, so the recorder adds them up, and compiled code counts them all at
//! once: at a jump, a call, a return or a side exit.

use crate::machines::Runtime;

/// How often each counted event happened. The four are added with one vector instruction.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct EventCounts {
    pub calls: u32,
    pub tail_calls: u32,
    pub casts_applied: u32,
    pub merges: u32,
}

impl EventCounts {
    /// The run's totals modulo 2³², which is enough to take the difference over one step.
    pub fn totals(runtime: &Runtime) -> EventCounts {
        EventCounts {
            calls: runtime.counts.app as u32,
            tail_calls: runtime.counts.tap as u32,
            casts_applied: runtime.casts.counters.applied as u32,
            merges: runtime.casts.counters.merges as u32,
        }
    }

    #[inline(always)]
    pub fn plus(self, other: EventCounts) -> EventCounts {
        EventCounts {
            calls: self.calls.wrapping_add(other.calls),
            tail_calls: self.tail_calls.wrapping_add(other.tail_calls),
            casts_applied: self.casts_applied.wrapping_add(other.casts_applied),
            merges: self.merges.wrapping_add(other.merges),
        }
    }

    pub fn since(self, earlier: EventCounts) -> EventCounts {
        EventCounts {
            calls: self.calls.wrapping_sub(earlier.calls),
            tail_calls: self.tail_calls.wrapping_sub(earlier.tail_calls),
            casts_applied: self.casts_applied.wrapping_sub(earlier.casts_applied),
            merges: self.merges.wrapping_sub(earlier.merges),
        }
    }

    pub fn add_to(self, runtime: &mut Runtime) {
        runtime.counts.app += u64::from(self.calls);
        runtime.counts.tap += u64::from(self.tail_calls);
        runtime.casts.counters.applied += u64::from(self.casts_applied);
        runtime.casts.counters.merges += u64::from(self.merges);
    }
}

/// What a line of steps within one frame adds to a run's statistics.
#[derive(Clone, Copy, Default)]
pub struct StepCounts {
    pub events: EventCounts,
    pub steps: u16,
    /// The most operands that the frame held after any of the steps.
    pub peak_operands: u16,
}
