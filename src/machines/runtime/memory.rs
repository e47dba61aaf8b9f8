//! The work between two steps: collecting garbage and enforcing the memory limit.
//!
//! There are two collectors. The heap is *collected* by copying, and the table of interned casts
//! is *swept*. Both start from the machine's [`Roots`], and neither runs within a step, so a rule
//! may hold values in local variables.
//!
//! A minor collection leaves old garbage in the heap, so it never decides that a run is out of
//! memory. A heap that is over the limit gets a major one, which finds what is live.

use super::{Ending, Runtime};
use crate::runtime::{Observer, Scope, Value};

const MAX_STEPS_BETWEEN_MEMORY_CHECKS: u32 = 64;

/// A run is out of memory when a collection frees less than the limit divided by this. With so
/// little room it would do almost nothing but collect.
const MIN_ROOM_DIVISOR: usize = 16;
/// How much output the debugger may keep before that counts against the limit. A plain run keeps
/// none.
const KEPT_OUTPUT_BYTES: usize = 1 << 30;

/// What a machine holds outside its runtime.
pub trait Roots {
    /// Visits every value and every cast operand. The collector rewrites those that it moves.
    fn visit(&mut self, visitor: impl FnMut(&mut Value));

    /// The memory that the machine's stacks take, which counts towards the limit.
    fn bytes(&self) -> usize;
}

impl Runtime {
    /// Counts a step, and checks memory if that is due.
    #[inline]
    pub fn finish_step(&mut self, roots: &mut impl Roots, observer: &mut impl Observer) {
        self.finish_steps(1, roots, observer);
    }

    /// [`Runtime::finish_step`] for several steps at once. Only the last of them may have made a
    /// collection due.
    #[inline]
    pub fn finish_steps(
        &mut self,
        steps: u32,
        roots: &mut impl Roots,
        observer: &mut impl Observer,
    ) {
        self.counts.steps += u64::from(steps);
        self.steps_until_memory_check = self.steps_until_memory_check.saturating_sub(steps);

        let is_check_due = self.heap.is_due() || self.steps_until_memory_check == 0;
        if is_check_due && self.ending.is_none() {
            self.check_memory(roots, observer);
        }
    }

    /// Has memory checked when the next step finishes.
    pub fn audit_soon(&mut self) {
        self.steps_until_memory_check = 0;
    }

    /// Sweeps the casts if that is due. Observed steps leave this to their caller.
    pub fn tidy(&mut self, roots: &mut impl Roots) {
        if self.casts.wants_sweep() && self.ending.is_none() {
            self.sweep_casts(roots);
        }
    }

    /// The largest that the heap has been, garbage included.
    pub fn peak_heap_bytes(&self) -> usize {
        self.counts.peak_heap_bytes.max(self.heap.bytes())
    }

    /// Collects the whole heap now.
    pub fn collect(&mut self, roots: &mut impl Roots, observer: &mut impl Observer) {
        self.collections += 1;
        self.heap.collect(observer, |collection| {
            roots.visit(|root| collection.keep(root));
        });
        self.live_bytes = self.heap.bytes();
    }

    fn collect_as_scheduled(&mut self, roots: &mut impl Roots, observer: &mut impl Observer) {
        self.collections += 1;
        let scope = self.heap.collect_as_scheduled(observer, |collection| {
            roots.visit(|root| collection.keep(root));
        });
        self.live_bytes = match scope {
            Scope::Major => self.heap.bytes(),
            Scope::Minor => 0,
        };
    }

    pub fn memory_limit(&self) -> usize {
        self.memory_limit
    }

    /// Tells the runtime how far its run is known to get, and how much memory it may use past that.
    pub fn allow(&mut self, proven_steps: u64, memory_limit: usize) {
        self.proven_steps = proven_steps;
        self.memory_limit = memory_limit;
        self.heap.room = self.room(self.used_bytes);
    }

    /// The most that one new object may take. Up to the proven steps it is known to have fitted.
    fn room(&self, used_bytes: usize) -> usize {
        if self.counts.steps < self.proven_steps {
            self.memory_limit
        } else {
            self.memory_limit.saturating_sub(used_bytes)
        }
    }

    /// Makes this run, which is at step 0, keep `values` for good. They are in `later`, which is the
    /// same run at some step. Its casts come along, since the values may carry some.
    pub fn pin(&mut self, values: &[Value], later: &Runtime) {
        self.heap.pin(values, &later.heap);
        self.casts = later.casts.clone();
        let mut carried: Vec<_> = self.heap.pinned_parts().map(Value::cast).collect();
        carried.sort();
        carried.dedup();
        for cast in carried.into_iter().filter(|cast| cast.is_some()) {
            self.casts.pin(cast);
        }
    }

    /// Runs the collectors that are due, and ends the run if it is still beyond a limit.
    fn check_memory(&mut self, roots: &mut impl Roots, observer: &mut impl Observer) {
        self.steps_until_memory_check = MAX_STEPS_BETWEEN_MEMORY_CHECKS;
        self.counts.peak_heap_bytes = self.peak_heap_bytes();

        let was_over_limit = self.bytes_outside_heap(roots) + self.heap.bytes() > self.memory_limit;
        if was_over_limit {
            self.collect(roots, observer);
        } else if self.heap.is_due() {
            self.collect_as_scheduled(roots, observer);
        }
        // An observed step frees no casts, so that those in its events can still be shown.
        if (self.casts.wants_sweep() || was_over_limit) && !observer.is_present() {
            self.sweep_casts(roots);
        }

        self.used_bytes = self.bytes_outside_heap(roots) + self.live_bytes;
        if observer.is_present() {
            // The casts that would have been freed must not end the run.
            self.used_bytes -= self.casts.bytes();
        }
        self.heap.room = self.room(self.used_bytes);

        let is_out_of_memory = was_over_limit
            && self.memory_limit.saturating_sub(self.used_bytes)
                < self.memory_limit / MIN_ROOM_DIVISOR
            && self.counts.steps > self.proven_steps;
        if is_out_of_memory || self.casts.is_full() {
            self.ending = Some(self.out_of_memory());
        } else if self.casts.shapes.borrow().types.exhausted() {
            self.ending = Some(Ending::Limit(
                "the types of this cast are too costly to work with".to_owned(),
            ));
        }
    }

    /// Frees the casts that no root and no heap cell carries.
    fn sweep_casts(&mut self, roots: &mut impl Roots) {
        let mut live = Vec::new();
        let mut values_scanned = self.heap.cells.len();

        roots.visit(|root| {
            values_scanned += 1;
            let cast = root.cast();
            // An unmerged dump can hold one cast millions of times in a row.
            if cast.is_some() && live.last() != Some(&cast) {
                live.push(cast);
            }
        });
        for cell in &self.heap.cells {
            if cell.cast().is_some() {
                live.push(cell.cast());
            }
        }

        self.casts.sweep(live, values_scanned);
    }

    /// All that counts towards the memory limit besides the heap's cells.
    fn bytes_outside_heap(&self, roots: &impl Roots) -> usize {
        let types = self.casts.shapes.borrow().types.bytes();
        // After going back in time, the log also holds output that this run has yet to write.
        let io_log = self.io.io_log.borrow();
        let mut output = io_log.output.len().min(self.io.written);
        if io_log.keeps_output {
            output = output.saturating_sub(KEPT_OUTPUT_BYTES);
        }
        roots.bytes() + self.casts.bytes() + self.heap.verdict_bytes() + types + output
    }
}
