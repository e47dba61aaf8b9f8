//! The figures of a run: its steps, calls, casts and space.

use serde::Serialize;
use serde_json::{Value as Json, json};

use crate::machines::Machine;

/// What a run cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// Transitions.
    pub steps: u64,
    /// Calls that put their caller on the dump.
    pub app: u64,
    /// Tail calls with no cast.
    pub tap: u64,
    /// Tail calls under a cast.
    pub tca: u64,
    /// Casts applied to values.
    pub casts: u64,
    /// Times that two casts became one.
    pub merges: u64,
    /// The deepest that the dump was.
    pub max_dump: usize,
    /// The deepest that the operand stack was.
    pub max_stack: usize,
    /// The checks, links or nodes of the largest cast.
    pub max_cast_size: usize,
    /// Closures made.
    pub closures: u64,
    /// The most that the heap held, garbage included.
    pub peak_heap_bytes: usize,
}

impl Stats {
    /// The figures of the run so far.
    pub(crate) fn of(machine: &dyn Machine) -> Stats {
        let runtime = machine.runtime();
        let counts = runtime.counts;
        let counters = runtime.casts.counters;
        Stats {
            steps: counts.steps,
            app: counts.app,
            tap: counts.tap,
            tca: counts.tca,
            casts: counters.applied,
            merges: counters.merges,
            max_dump: counts.max_dump,
            max_stack: counts.max_stack,
            max_cast_size: counters.largest,
            closures: counts.closures,
            peak_heap_bytes: runtime.peak_heap_bytes(),
        }
    }

    /// A line for each figure, under its name in the JSON.
    pub(crate) fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if let Json::Object(figures) = json!(self) {
            for (name, figure) in figures {
                lines.push(format!("{name:17}{figure}"));
            }
        }
        lines
    }
}
