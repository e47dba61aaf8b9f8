//! When to record compiled code anew, because the program has changed its ways.
//!
//! A place that sees values of several headers has a fragment for each, which are tried in the
//! order in which they were recorded. The first few often serve only the start of a run, and then
//! every later visit fails their guards before it gets to the one that it needs. So once failed
//! guards have cost about as much as recording did, all compiled code is thrown away.

use std::cell::Cell;

/// Recording an op takes about as long as so many guards take to fail.
const FAILURES_PER_OP: u64 = 256;
/// Some programs fail guards whatever the order, so each new recording is given longer by this
/// factor than the one before.
const BACKOFF: u64 = 8;

/// How badly the compiled code fits the run.
#[derive(Default)]
pub struct Staleness {
    failed_guards: Cell<u64>,
    /// How often the code has been found stale.
    pub renewals: u32,
}

impl Staleness {
    #[inline(always)]
    pub fn count_failed_guard(&self) {
        self.failed_guards.set(self.failed_guards.get() + 1);
    }

    /// Whether code of `op_count` ops is to be thrown away. If so, counting starts again.
    pub fn calls_for_renewal(&mut self, op_count: usize) -> bool {
        let patience = BACKOFF.saturating_pow(self.renewals);
        let tolerated = patience.saturating_mul(FAILURES_PER_OP * op_count as u64);
        let is_stale = self.failed_guards.get() > tolerated;
        if is_stale {
            self.failed_guards.set(0);
            self.renewals += 1;
        }
        is_stale
    }
}
