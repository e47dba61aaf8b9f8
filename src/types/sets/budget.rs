//! A bound on the work that one question about types may take.
//!
//! Subtyping takes exponential time in the worst case. So each algorithm spends from a budget as it
//! goes, and gives up with an arbitrary answer when nothing is left. The caller then sees that the
//! budget is exhausted, and reports a limit in place of the answer.

/// The units of work that one question may take. A unit is about one visit to a BDD node.
pub const WORK_BUDGET: u64 = 5_000_000;

/// The work left for the current question.
#[derive(Clone)]
pub struct Budget {
    units_left: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Budget {
            units_left: WORK_BUDGET,
        }
    }
}

impl Budget {
    /// Spends `units`, and gives whether any are left.
    pub fn spend(&mut self, units: u64) -> bool {
        self.units_left = self.units_left.saturating_sub(units);
        !self.exhausted()
    }

    /// Starts a new question. An exhausted budget stays exhausted, since the caches hold arbitrary
    /// answers by then.
    pub fn refill(&mut self) {
        if !self.exhausted() {
            self.units_left = WORK_BUDGET;
        }
    }

    pub fn exhausted(&self) -> bool {
        self.units_left == 0
    }
}
