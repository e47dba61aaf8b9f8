//! The part of a run that every machine has: the heap, the casts, input and output, the counters
//! and the memory limit. A machine keeps its own state (environment, stacks, dump) beside it.
//!
//! A step uses it in three stages:
//!
//! ```text
//! Runtime::prim, tuple, …   do the work of a rule, or give a StepFailure   operations.rs
//! Runtime::conclude         turns a failure into the run's Ending          ending.rs
//! Runtime::finish_step      counts the step, and collects garbage if due   memory.rs
//! ```
//!
//! A *site* is a cast as it stands in the program. A *cast operand* is a [`Value`] that holds a
//! cast alone, with the number of sites that were merged into it; `cast_operands.rs` makes them.

mod cast_operands;
mod ending;
mod memory;
mod operations;

use std::rc::Rc;

pub use self::ending::{Ending, StepFailure};
pub use self::memory::Roots;
pub use self::operations::Operation;
use super::Assembly;
use super::binding_order::BindingOrder;
use crate::casts::Casts;
use crate::check::{SiteId, Symbols};
use crate::runtime::{CastId, CellId, Heap, Io, Value};
use crate::support::Table;
use crate::syntax::Language;

/// What a run has done so far. Calls are counted under the names of the VM's instructions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub steps: u64,
    /// Calls that are not tail calls.
    pub app: u64,
    /// Tail calls.
    pub tap: u64,
    /// Tail calls whose result is cast.
    pub tca: u64,
    /// Closures allocated.
    pub closures: u64,
    pub max_dump: usize,
    pub max_stack: usize,
    /// As of the last memory check. [`Runtime::peak_heap_bytes`] is up to date.
    pub peak_heap_bytes: usize,
}

/// When `terms` applies the cast on a read or a write of a guarded reference.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Guards {
    /// In steps of their own, after E-CDEREF or E-CASSIGN.
    #[default]
    OwnSteps,
    /// Within the step of the primitive, which is how a version 1 trace counts steps.
    WithinPrimitive,
}

/// The state of a run that does not depend on which machine runs it.
pub struct Runtime {
    pub heap: Heap,
    pub casts: Casts,
    pub io: Io,
    /// The program's language, in whose words errors are reported.
    pub language: Language,
    pub guards: Guards,
    pub counts: Counts,
    /// Set once the run is over.
    pub ending: Option<Ending>,
    /// The mutable cell that was last read or written.
    pub touched_cell: Option<CellId>,
    /// The mutable cell that the last step gave another value.
    pub changed_cell: Option<CellId>,
    /// The cast that each site compiled to.
    pub sites: Rc<Table<SiteId, CastId>>,
    /// For the machines that look variables up in environments.
    pub binding_order: Rc<BindingOrder>,
    /// How many steps an earlier run of the same program took without running out of memory. A
    /// replay checks memory at other steps, and must not end sooner for that.
    pub proven_steps: u64,
    /// How often the heap has been collected, which rewrites the values that a machine holds.
    pub collections: u64,
    /// In bytes.
    memory_limit: usize,
    /// How much of the heap the last collection showed to be live. A minor one shows nothing.
    live_bytes: usize,
    /// All that counted against the limit when memory was last checked.
    used_bytes: usize,
    steps_until_memory_check: u32,
    /// Reused by [`Runtime::split_call`]. It holds nothing of use between steps.
    split_buffer: Vec<Value>,
}

impl Clone for Runtime {
    fn clone(&self) -> Self {
        self.clone_with_heap(self.heap.clone())
    }

    /// Reuses the heap's allocation, since going back in time restores checkpoints often.
    fn clone_from(&mut self, other: &Self) {
        self.heap.clone_from(&other.heap);
        *self = other.clone_with_heap(std::mem::take(&mut self.heap));
    }
}

impl Runtime {
    /// The runtime of `assembly` at step 0, with the program's sites compiled by `casts`.
    pub fn new(
        mut casts: Casts,
        symbols: &Symbols,
        assembly: &Assembly,
        memory_limit: usize,
    ) -> Self {
        let sites: Table<SiteId, CastId> = casts.load(symbols, SiteId(0)).into_iter().collect();
        for &cast in sites.items() {
            casts.pin(cast);
        }

        let routines = assembly.routines.items();
        casts.annotations = routines
            .iter()
            .map(|routine| routine.annotation.map_or(CastId::NONE, |site| sites[site]))
            .collect();
        let capture_counts = routines
            .iter()
            .map(|routine| routine.captures.len() as u32)
            .collect();

        let mut heap = Heap::new(capture_counts, memory_limit);
        heap.has_lists = symbols.has_lists;

        Runtime {
            heap,
            casts,
            io: Io::default(),
            language: symbols.language,
            guards: Guards::default(),
            counts: Counts::default(),
            ending: None,
            touched_cell: None,
            changed_cell: None,
            sites: Rc::new(sites),
            binding_order: Rc::new(BindingOrder::of(assembly)),
            proven_steps: 0,
            collections: 0,
            memory_limit,
            live_bytes: 0,
            used_bytes: 0,
            steps_until_memory_check: 0,
            split_buffer: Vec::new(),
        }
    }

    fn clone_with_heap(&self, heap: Heap) -> Self {
        Runtime {
            heap,
            casts: self.casts.clone(),
            io: self.io.clone(),
            ending: self.ending.clone(),
            sites: self.sites.clone(),
            binding_order: self.binding_order.clone(),
            split_buffer: Vec::new(),
            ..*self
        }
    }

    /// The heap type of `value`, if it is a monotonic cell.
    pub fn heap_type_text(&self, value: Value) -> Option<String> {
        if !value.is_monotonic() {
            return None;
        }
        self.casts.show_heap_type(self.heap.heap_type(value))
    }
}
