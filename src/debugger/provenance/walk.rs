//! The walk back through a run, which takes a [`Follower`] from the cursor to where its subjects
//! began.
//!
//! A side run goes over the *stretch* of steps before the cursor again, and writes an event log.
//! The follower undoes that, last entry first. The walk goes on with the stretch before that one,
//! until every subject has reached the step that made it. Stretches start short, since most walks
//! are, and grow to what the memory for the log allows.
//!
//! A place in the heap is an address, and addresses depend on when the collector has run, which
//! differs from one execution of a stretch to the next. But straight after a collection they depend
//! on the state alone. So there is one at each end of every stretch, where two executions meet.

use super::backward::{Follower, Values};
use super::flow::Flow;
use super::hop::Hop;
use super::summaries::Summaries;
use crate::debugger::record::HeapMoves;
use crate::debugger::timeline::{Interruption, Timeline};
use crate::machines::Machine;
use crate::machines::event_log::{Entry, EventLog};
use crate::program::{Describer, Host, Pacer, Program, Progress};
use crate::runtime::{Event, Journal, Place};

/// A stretch is at most this many times as long as the one after it.
const MAX_GROWTH: u64 = 8;
/// On the way to a far stretch, checkpoints are left for this many of those before it.
const MAX_STRETCHES_PREPARED: u64 = 6;
/// The host is heard between groups of this many entries.
const ENTRIES_PER_GROUP: usize = 256;

/// How a walk cuts the run into stretches. The hops do not depend on it.
#[derive(Clone, Copy, Debug)]
pub struct Stretching {
    /// The steps in the first stretch.
    pub first_length: u64,
    /// The memory for the log of one.
    pub log_bytes: usize,
}

impl Stretching {
    /// Each stretch costs a copy of the state and two collections, so it must be long enough to pay
    /// for those.
    pub fn suiting(machine: &dyn Machine) -> Stretching {
        let state_bytes = machine.checkpoint_bytes();
        Stretching {
            first_length: (state_bytes as u64 / 8).max(1 << 15),
            log_bytes: (state_bytes * 8).clamp(32 << 20, 512 << 20),
        }
    }
}

struct Walk<'a> {
    timeline: Timeline,
    stretching: Stretching,
    /// Of the stretch in hand.
    log: EventLog,
    host: &'a mut dyn Host,
}

/// The steps of a run up to and including `last`.
#[derive(Clone, Copy)]
pub struct Past<'a> {
    pub program: &'a Program,
    pub timeline: &'a Timeline,
    pub last: u64,
}

impl Past<'_> {
    /// Goes back through it in a side run, and gives the hops, earliest first. `start` says what to
    /// follow, given that run's own machine after the last step.
    pub fn walk_back(
        self,
        host: &mut dyn Host,
        start: impl FnOnce(&dyn Machine) -> Follower,
    ) -> Result<Vec<Hop>, Interruption> {
        self.walk_back_in(Stretching::suiting(&*self.timeline.machine), host, start)
    }

    pub(super) fn walk_back_in(
        self,
        stretching: Stretching,
        host: &mut dyn Host,
        start: impl FnOnce(&dyn Machine) -> Follower,
    ) -> Result<Vec<Hop>, Interruption> {
        let mut walk = Walk {
            timeline: self.timeline.fork(),
            stretching,
            log: EventLog::default(),
            host,
        };
        let mut last = self.last;
        let mut first = walk.log_stretch(last, stretching.first_length)?;
        let mut follower = start(&*walk.timeline.machine);
        loop {
            walk.undo_stretch(&mut follower, last)?;
            let describer = Describer {
                program: self.program,
                machine: &*walk.timeline.machine,
            };
            follower.show_casts(|cast| describer.cast(cast));
            if first == 0 || follower.followed.is_empty() {
                break;
            }

            let length = walk.next_length(last - first);
            last = first;
            first = walk.log_stretch(last, length)?;
            if follower.follows_cell() {
                walk.log.collect_garbage(&mut *walk.timeline.machine);
            }
        }

        follower.undo_start(&*walk.timeline.machine);
        let mut hops = follower.into_hops();
        for hop in &mut hops {
            walk.fetch_value(hop)?;
        }
        Ok(hops)
    }
}

impl Walk<'_> {
    /// Logs about `length` steps up to `last`, from a freshly collected heap. Gives the step at
    /// which the log starts.
    fn log_stretch(&mut self, last: u64, length: u64) -> Result<u64, Interruption> {
        self.go_to_start(last, length)?;
        loop {
            let first = self.timeline.step();
            self.timeline.machine.collect_garbage(None);
            self.log.clear();
            self.timeline
                .log_to(last, &mut self.log, self.stretching.log_bytes, self.host)?;
            if self.timeline.step() >= last || self.timeline.is_at_end() {
                return Ok(first);
            }
            // The log is full. What it holds is left for the next stretch.
            self.timeline.machine.tidy();
            self.timeline.take_checkpoint();
        }
    }

    /// Goes to about `length` steps before `last`: to a checkpoint, if there is one near there.
    fn go_to_start(&mut self, last: u64, length: u64) -> Result<(), Interruption> {
        let latest_start = last.saturating_sub(length.div_ceil(2));
        let checkpoint = self.timeline.checkpoint_before(latest_start);
        if latest_start - checkpoint <= length {
            return self.timeline.jump(checkpoint, self.host);
        }
        // One long run from the far checkpoint then serves the next few stretches too.
        let stretches = ((latest_start - checkpoint) / length).min(MAX_STRETCHES_PREPARED);
        for back in (1..=stretches).rev() {
            self.timeline
                .jump_and_checkpoint(last - back * length, self.host)?;
        }
        Ok(())
    }

    /// The length that would half fill the log, if the steps are like the `length` that it holds.
    fn next_length(&self, length: u64) -> u64 {
        let fullness = self.log.bytes() as f64 / self.stretching.log_bytes as f64;
        let fitting = (length as f64 / (2.0 * fullness)) as u64;
        let longest = length.max(self.stretching.first_length) * MAX_GROWTH;
        fitting.clamp(1, longest)
    }

    /// Takes `follower` back through the log, which ends at step `last`.
    fn undo_stretch(&mut self, follower: &mut Follower, last: u64) -> Result<(), Interruption> {
        let log = &self.log;
        let casts = &self.timeline.machine.runtime().casts;
        let mut summaries = Summaries::default();
        let mut pacer = Pacer::default();
        let mut step = last;

        for group in log.entries.rchunks(ENTRIES_PER_GROUP) {
            for entry in group.iter().rev() {
                match entry {
                    Entry::Segment(run) => {
                        step = summaries.undo_segment(follower, run, step, log, casts);
                    }
                    Entry::Step { address, events } => {
                        let events = log.events(events);
                        follower.undo_step(step, *address, events, Values::Actual, casts);
                        step -= 1;
                    }
                    Entry::Collection(events) => follower.undo_collection(log.events(events)),
                }
            }
            if follower.followed.is_empty() {
                break;
            }
            let progress = Progress { step, goal: None };
            if pacer.spend(group.len() as u64) && !self.host.proceed(progress) {
                return Err(Interruption::Interrupted);
            }
        }
        summaries.add_hops_to(follower);
        Ok(())
    }

    /// Takes the first step of `hop` by the rules, if compiled code has left its value unknown.
    fn fetch_value(&mut self, hop: &mut Hop) -> Result<(), Interruption> {
        let Some(index) = hop.event_with_value.take() else {
            return Ok(());
        };
        let step = hop.first_step;
        self.timeline.jump(step - 1, self.host)?;
        let records = self
            .timeline
            .records_to(step, HeapMoves::Recorded, self.host)?;
        let event = records.first().and_then(|record| record.events.get(index));
        if let Some(&Event::Apply { value, .. }) = event {
            hop.value = Some(value);
        }
        Ok(())
    }
}

/// Where `other` has what `machine` has at `place`. The two must be at the same step of one run.
pub fn same_place(place: Place, machine: &dyn Machine, other: &dyn Machine) -> Option<Place> {
    if !matches!(place, Place::Heap(_)) {
        return Some(place);
    }
    let relocations = |machine: &dyn Machine| {
        let events = collect(&mut *machine.checkpoint());
        events
            .into_iter()
            .filter_map(|event| match Flow::of(event) {
                Some(Flow::Relocation(relocation)) => Some(relocation),
                _ => None,
            })
    };
    let collected = relocations(machine).find_map(|relocation| relocation.place_after(place))?;
    relocations(other).find_map(|relocation| relocation.place_before(collected))
}

/// Collects now, and gives the events of that.
pub fn collect(machine: &mut dyn Machine) -> Vec<Event> {
    let mut journal = Journal::following_heap();
    machine.collect_garbage(Some(&mut journal));
    journal.events
}
