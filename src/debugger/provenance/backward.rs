//! Provenance read backwards: following one value, cast or check to where it came from.
//!
//! The follower keeps the places at which its subjects are. It runs the stretch of steps before the
//! cursor again with an observer, and undoes their flows, last first: a flow into one of its places
//! moves the subject to the flow's source. It goes on with the stretch before that, until every
//! subject has reached the step that made it. What happens on the way is noted as *hops*.
//!
//! A place in the heap is an address, and addresses depend on when the collector has run, which
//! differs from one execution of a stretch to the next. But straight after a collection they depend
//! on the state alone. So there is one at each end of every stretch, where two executions meet.

use rustc_hash::FxHashMap;

use super::flow::{Flow, Operation, Source, Transfer};
use crate::casts::{Casts, Party};
use crate::check::SiteId;
use crate::debugger::record::{HeapMoves, Record};
use crate::debugger::timeline::{Interruption, Timeline};
use crate::machines::{Address, Machine};
use crate::program::Host;
use crate::runtime::{Event, Journal, Place, PlacedCast, Side, Value};

const MIN_STRETCH: u64 = 1 << 15;
const MAX_STRETCH: u64 = 1 << 20;
/// A cast without labels can stem from any number of others. No more are followed at once.
const MAX_FOLLOWED: usize = 64;

/// What is being followed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Value,
    /// All that went into a cast.
    Cast,
    /// One check of a cast, known by its blame label.
    Check {
        site: SiteId,
        party: Option<Party>,
        /// An argument meets the checks of a function's cast in reverse order. This is set while
        /// that has happened an odd number of times, so that of two copies the later one failed.
        is_reversed: bool,
    },
}

impl Subject {
    /// What it was in the whole cast, before this `side` was split off.
    fn before_split(self, side: Side) -> Subject {
        match (self, side) {
            (
                Subject::Check {
                    site,
                    party,
                    is_reversed,
                },
                Side::Argument | Side::Write,
            ) => Subject::Check {
                site,
                party: party.map(Party::other),
                is_reversed: !is_reversed,
            },
            _ => self,
        }
    }

    /// Which of two casts that were put together it comes from.
    fn comes_from(self, sources: [Source; 2], casts: &Casts) -> [bool; 2] {
        let [first, second] = sources.map(Source::cast);
        let Subject::Check {
            site,
            party,
            is_reversed,
        } = self
        else {
            return [first.is_some(), true];
        };
        let [in_first, in_second] = [first, second]
            .map(|cast| cast.is_some() && casts.sites(cast).contains(&(site, party)));
        let comes_later = !first.is_some() || in_second && (is_reversed || !in_first);
        [!comes_later, comes_later]
    }
}

/// What happened to a subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Happening {
    Made,
    Applied,
    /// A function's first cast brought its own annotation into force.
    AnnotationApplied,
    Waited,
    Merged,
    Split(Side),
}

/// All the times that one thing happened at one instruction.
#[derive(Clone, Copy, Debug)]
pub struct Hop {
    pub happening: Happening,
    pub address: Address,
    pub first_step: u64,
    pub last_step: u64,
    /// The number of steps in which it happened.
    pub count: u64,
    /// The value that was cast, the first time.
    pub value: Option<Value>,
}

#[derive(Clone, Copy, PartialEq)]
struct Followed {
    subject: Subject,
    place: Place,
}

#[derive(Default)]
pub struct Follower {
    followed: Vec<Followed>,
    /// Those that the collection being undone has already put back. They are kept apart until it is
    /// wholly undone, since an old address may be another object's new one.
    put_back: Vec<Followed>,
    hops: FxHashMap<(Happening, Address), Hop>,
    /// The step being undone, and its instruction.
    step: u64,
    address: Address,
}

impl Follower {
    pub fn follow(&mut self, subject: Subject, place: Place) {
        let followed = Followed { subject, place };
        if self.followed.len() < MAX_FOLLOWED && !self.followed.contains(&followed) {
            self.followed.push(followed);
        }
    }

    /// Follows `subject` into whichever of two casts it comes from.
    pub fn follow_among(&mut self, subject: Subject, pair: [PlacedCast; 2], casts: &Casts) {
        self.follow_sources(subject, pair.map(Source::Cast), casts);
    }

    /// Gives which of the sources it comes from.
    fn follow_sources(
        &mut self,
        subject: Subject,
        sources: [Source; 2],
        casts: &Casts,
    ) -> [bool; 2] {
        let chosen = subject.comes_from(sources, casts);
        for (source, is_chosen) in sources.into_iter().zip(chosen) {
            if is_chosen && let Some(place) = source.place() {
                self.follow(subject, place);
            }
        }
        chosen
    }

    /// Goes back from the cursor of `timeline`, in a side run, and gives the hops, earliest first.
    /// `start` says what to follow, given that run's own machine at the cursor's step.
    pub fn run(
        timeline: &Timeline,
        host: &mut dyn Host,
        start: impl FnOnce(&dyn Machine) -> Follower,
    ) -> Result<Vec<Hop>, Interruption> {
        // Each stretch costs a copy of the state, so it must be long enough to pay for one.
        let state_bytes = timeline.machine.checkpoint_bytes() as u64;
        let stretch = (state_bytes / 256).clamp(MIN_STRETCH, MAX_STRETCH);
        let mut last = timeline.step();
        let timeline = &mut timeline.fork();

        let mut records = stretch_before(last, stretch, timeline, host)?;
        let mut follower = start(&*timeline.machine);
        loop {
            for record in records.iter().rev() {
                follower.undo_step(record, &timeline.machine.runtime().casts);
            }
            last = last.saturating_sub(stretch);
            if last == 0 || follower.followed.is_empty() {
                return Ok(follower.into_hops());
            }
            records = stretch_before(last, stretch, timeline, host)?;
            if let Some(record) = records.last_mut() {
                record.events.extend(collect(&mut *timeline.machine));
            }
        }
    }

    fn into_hops(self) -> Vec<Hop> {
        let mut hops: Vec<Hop> = self.hops.into_values().collect();
        hops.sort_by_key(|hop| {
            let is_merge = hop.happening == Happening::Merged;
            (hop.first_step, is_merge, hop.address)
        });
        hops
    }

    fn undo_step(&mut self, record: &Record, casts: &Casts) {
        self.step = record.step;
        let events: Vec<_> = record.located().collect();
        for (address, event) in events.into_iter().rev() {
            self.address = address;
            match Flow::of(event) {
                Some(Flow::Transfer(transfer)) => self.undo_transfer(&transfer, casts),
                Some(Flow::Relocation(relocation)) => {
                    self.followed.retain(|followed| {
                        let before = relocation.place_before(followed.place);
                        if let Some(place) = before {
                            self.put_back.push(Followed { place, ..*followed });
                        }
                        before.is_none()
                    });
                }
                Some(Flow::Collection) => self.followed.append(&mut self.put_back),
                None => {}
            }
        }
    }

    fn undo_transfer(&mut self, transfer: &Transfer, casts: &Casts) {
        let moves_values = matches!(transfer.operation, Operation::Copy | Operation::Make);
        let arrived: Vec<Followed> = self
            .followed
            .extract_if(.., |followed| {
                followed.place == transfer.to
                    && (moves_values || followed.subject != Subject::Value)
            })
            .collect();
        for Followed { subject, .. } in arrived {
            self.undo_for(subject, transfer, casts);
        }
    }

    /// Takes `subject`, which `transfer` delivered, back to where it was before.
    fn undo_for(&mut self, subject: Subject, transfer: &Transfer, casts: &Casts) {
        let from = transfer.sources[0].and_then(Source::place);
        match (transfer.operation, from, transfer.sources) {
            (Operation::Copy, Some(from), _) => self.follow(subject, from),
            (Operation::Make, ..) if subject == Subject::Value => self.note(Happening::Made, None),
            (Operation::Wait, Some(from), _) => {
                self.note(Happening::Waited, None);
                self.follow(subject, from);
            }
            (Operation::Split(side), Some(from), _) => {
                self.note(Happening::Split(side), None);
                self.follow(subject.before_split(side), from);
            }
            (Operation::Merge, _, [Some(first), Some(second)]) => {
                self.note(Happening::Merged, None);
                self.follow_sources(subject, [first, second], casts);
            }
            (Operation::Apply { value, merged, .. }, _, [Some(earlier), Some(applied)]) => {
                let [_, is_applied] = self.follow_sources(subject, [earlier, applied], casts);
                if is_applied {
                    self.note(Happening::Applied, Some(value));
                } else if matches!(earlier, Source::Annotation { .. }) {
                    self.note(Happening::AnnotationApplied, Some(value));
                } else if merged {
                    self.note(Happening::Merged, Some(value));
                }
            }
            // The subject starts here. Where a cast is loaded says nothing that where it is applied
            // does not.
            _ => {}
        }
    }

    fn note(&mut self, happening: Happening, value: Option<Value>) {
        let step = self.step;
        let address = self.address;
        let hop = self.hops.entry((happening, address)).or_insert(Hop {
            happening,
            address,
            first_step: step,
            last_step: step,
            count: 1,
            value,
        });
        if step < hop.first_step {
            hop.count += 1;
            hop.first_step = step;
        }
        hop.value = value;
    }
}

/// The records of the `length` steps up to `last`, run from a freshly collected heap.
fn stretch_before(
    last: u64,
    length: u64,
    timeline: &mut Timeline,
    host: &mut dyn Host,
) -> Result<Vec<Record>, Interruption> {
    let first = last.saturating_sub(length);
    if first - timeline.checkpoint_before(first) > 16 * length {
        // One long run from the far checkpoint then serves the next few stretches too.
        timeline.jump_and_checkpoint(first - 8 * length, host)?;
    }
    timeline.jump_and_checkpoint(first, host)?;
    timeline.machine.collect_garbage(None);
    timeline.records_to(last, HeapMoves::Recorded, host)
}

/// Collects now, and gives the events of that.
fn collect(machine: &mut dyn Machine) -> Vec<Event> {
    let mut journal = Journal {
        events: Vec::new(),
        follows_heap: true,
    };
    machine.collect_garbage(Some(&mut journal));
    journal.events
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
