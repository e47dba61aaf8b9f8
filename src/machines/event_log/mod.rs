//! The events of a long stretch of a run, in a form that compiled code can write at its own speed.
//!
//! A step by the rules reports its [`Event`]s one by one. Compiled code instead runs the same few
//! *segments* again and again: lines of steps within one call, whose events are the same each time
//! but for where they happen. So a segment's events are stored once, with *relative* places, and a
//! run of it adds one entry, which says what those places stand for.
//!
//! ```text
//! segment 7     push x    Copy { from: frame + 1, to: frame + 2 }
//!               fst       Copy { from: address 0, to: frame + 2 }
//!               ret       Copy { from: frame + 2, to: frame + 0 }
//!
//! entry         segment 7, with the frame at slot 40, and 9120 as address 0
//! ```

pub mod relative;

use std::ops::Range;
use std::rc::Rc;

use self::relative::{Bindings, RelativeStep};
use super::{Address, Machine, NeedsInput, Stops};
use crate::runtime::{Event, Journal};
use crate::support::{Deadline, Table, index_type};

/// Compiled code takes no more steps than this before the size of the log is looked at.
const MAX_STEPS_UNCHECKED: u64 = 1 << 17;

index_type!(
    /// A segment of one [`EventLog`].
    pub SegmentId
);

/// A line of steps: the first `length` of a path, which it shares with other segments.
#[derive(Clone)]
pub struct Segment {
    pub path: Rc<[RelativeStep]>,
    pub length: usize,
}

impl Segment {
    pub fn steps(&self) -> &[RelativeStep] {
        &self.path[..self.length]
    }
}

/// One run of a segment.
#[derive(Clone, Copy)]
pub struct SegmentRun {
    pub segment: SegmentId,
    /// The first slot of the frame.
    pub frame_base: u32,
    /// The depth of the dump when it started.
    pub dump_depth: u32,
    /// Where its addresses start in [`EventLog::addresses`].
    pub first_address: u32,
}

#[derive(Clone)]
pub enum Entry {
    /// A step by the rules, which began at `address`. See [`EventLog::events`].
    Step {
        address: Address,
        events: Range<u32>,
    },
    Segment(SegmentRun),
    /// A garbage collection between two steps.
    Collection(Range<u32>),
}

pub struct EventLog {
    /// In the order in which they happened.
    pub entries: Vec<Entry>,
    /// The events of all but segments.
    pub journal: Journal,
    /// The addresses in the heap that the runs of segments used.
    pub addresses: Vec<u32>,
    pub segments: Table<SegmentId, Segment>,
    /// Stays the same, by [`Rc::ptr_eq`], for as long as every segment's id keeps its meaning.
    pub identity: Rc<()>,
}

impl Default for EventLog {
    fn default() -> Self {
        EventLog {
            entries: Vec::new(),
            journal: Journal::following_heap(),
            addresses: Vec::new(),
            segments: Table::default(),
            identity: Rc::default(),
        }
    }
}

/// Writing.
impl EventLog {
    /// Runs `machine` and logs what it does, until it gets to step `until`, or ends, or the log
    /// holds more than `max_bytes`, or `deadline` passes. No cast is freed meanwhile, so the ids in
    /// the events keep their meaning.
    pub fn run(
        &mut self,
        machine: &mut dyn Machine,
        until: u64,
        max_bytes: usize,
        mut deadline: Deadline,
    ) -> Result<(), NeedsInput> {
        let no_stops = Stops::default();
        let goes_on = |machine: &dyn Machine| machine.steps() < until && machine.ending().is_none();
        while goes_on(machine) {
            let limit = until.min(machine.steps() + MAX_STEPS_UNCHECKED);
            let first_event = self.event_count();
            machine.run_compiled_into(self, limit, &no_stops);
            self.add_collection(first_event);

            if goes_on(machine) {
                self.step(machine)?;
            }
            if self.bytes() > max_bytes || deadline.poll() {
                break;
            }
        }
        Ok(())
    }

    fn step(&mut self, machine: &mut dyn Machine) -> Result<(), NeedsInput> {
        let address = machine.location().address;
        let first_event = self.event_count();
        machine.step(Some(&mut self.journal))?;
        let events = first_event..self.event_count();
        self.entries.push(Entry::Step { address, events });
        Ok(())
    }

    /// Has `machine` collect its heap, and logs that.
    pub fn collect_garbage(&mut self, machine: &mut dyn Machine) {
        let first_event = self.event_count();
        machine.collect_garbage(Some(&mut self.journal));
        self.add_collection(first_event);
    }

    /// Makes an entry of the events from `first_event` on, if there are any.
    fn add_collection(&mut self, first_event: u32) {
        let events = first_event..self.event_count();
        if !events.is_empty() {
            self.entries.push(Entry::Collection(events));
        }
    }

    fn event_count(&self) -> u32 {
        self.journal.events.len() as u32
    }

    /// Forgets what has happened. The segments stay, and with them the code that refers to them.
    pub fn clear_entries(&mut self) {
        self.entries.clear();
        self.journal.events.clear();
        self.addresses.clear();
    }

    /// Forgets the segments too.
    pub fn clear(&mut self) {
        self.clear_entries();
        self.segments = Table::default();
        self.identity = Rc::default();
    }
}

/// Reading.
impl EventLog {
    /// The events of a step or a collection.
    #[inline]
    pub fn events(&self, range: &Range<u32>) -> &[Event] {
        &self.journal.events[range.start as usize..range.end as usize]
    }

    /// What the relative places of a segment stood for in one run of it.
    #[inline]
    pub fn bindings(&self, run: &SegmentRun) -> Bindings<'_> {
        Bindings {
            frame_base: run.frame_base,
            dump_depth: run.dump_depth,
            addresses: &self.addresses[run.first_address as usize..],
        }
    }

    /// The memory that the entries take.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
            + size_of_val(&self.journal.events[..])
            + size_of_val(&self.addresses[..])
    }
}
