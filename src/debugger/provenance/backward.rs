//! Provenance read backwards: following one value, cast or check to where it came from.
//!
//! The follower keeps the places at which its *subjects* are. It is given the events of the run,
//! last first, and undoes their flows: a flow into one of its places moves the subject to the flow's
//! source, until it reaches the step that made it. What happens on the way is noted as *hops*.

use rustc_hash::FxHashMap;

use super::flow::{Flow, Operation, Relocation, Source, Transfer};
use crate::casts::{Casts, Party};
use crate::check::SiteId;
use crate::machines::Address;
use crate::runtime::{Event, Place, PlacedCast, Side, Value};

/// A cast without labels can stem from any number of others. No more are followed at once.
const MAX_FOLLOWED: usize = 64;

/// What is being followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// Set while `value` is only like the real one: the index of the event of the first step that
    /// has it.
    pub(super) event_with_value: Option<usize>,
}

/// What the values in some events are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Values {
    Actual,
    /// The events are from another run of the same compiled code, so a value is only one of the
    /// same class.
    OfClass,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Followed {
    pub subject: Subject,
    pub place: Place,
}

#[derive(Default)]
pub struct Follower {
    pub(super) followed: Vec<Followed>,
    /// The most that it has followed at once.
    pub(super) peak: usize,
    /// Those that the collection being undone has already put back. They are kept apart until it is
    /// wholly undone, since an old address may be another object's new one.
    put_back: Vec<Followed>,
    hops: FxHashMap<(Happening, Address), Hop>,
    /// The step being undone, and its instruction.
    step: u64,
    address: Address,
    /// The index of the event being undone, unless its values are the actual ones.
    inexact_event: Option<usize>,
}

impl Follower {
    #[inline]
    pub fn follow(&mut self, subject: Subject, place: Place) {
        let followed = Followed { subject, place };
        if self.followed.len() < MAX_FOLLOWED && !self.followed.contains(&followed) {
            self.followed.push(followed);
            self.peak = self.peak.max(self.followed.len());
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

    /// Whether so many more subjects could be followed.
    pub(super) fn has_room_for(&self, subjects: usize) -> bool {
        self.followed.len() + subjects < MAX_FOLLOWED
    }

    /// Whether a subject is in the heap.
    pub(super) fn follows_cell(&self) -> bool {
        let mut places = self.followed.iter().map(|followed| followed.place);
        places.any(|place| matches!(place, Place::Heap(_)))
    }

    /// Earliest first.
    pub(super) fn into_hops(self) -> Vec<Hop> {
        let mut hops: Vec<Hop> = self.hops.into_values().collect();
        hops.sort_by_key(|hop| {
            let is_merge = hop.happening == Happening::Merged;
            (hop.first_step, is_merge, hop.address)
        });
        hops
    }

    /// Undoes the step with this number, which began at `address`.
    pub(super) fn undo_step(
        &mut self,
        step: u64,
        address: Address,
        events: &[Event],
        values: Values,
        casts: &Casts,
    ) {
        for (index, &event) in events.iter().enumerate().rev() {
            match Flow::of(event) {
                Some(Flow::Transfer(transfer)) if self.has_subject_at(transfer.to) => {
                    self.step = step;
                    self.address = instruction_after(address, &events[..index]);
                    self.inexact_event = (values == Values::OfClass).then_some(index);
                    self.undo_transfer(&transfer, casts);
                }
                Some(Flow::Relocation(relocation)) => self.undo_relocation(relocation),
                Some(Flow::Collection) => self.reach_start_of_collection(),
                Some(Flow::Transfer(_)) | None => {}
            }
        }
    }

    /// Undoes a collection that came between two steps.
    pub(super) fn undo_collection(&mut self, events: &[Event]) {
        if !self.follows_cell() {
            return;
        }
        for &event in events.iter().rev() {
            match Flow::of(event) {
                Some(Flow::Relocation(relocation)) => self.undo_relocation(relocation),
                Some(Flow::Collection) => self.reach_start_of_collection(),
                Some(Flow::Transfer(_)) | None => {}
            }
        }
    }

    /// A cell that no relocation has put back was allocated later, with no event, as the links of
    /// an environment are. Before the collection its address is another cell's.
    fn reach_start_of_collection(&mut self) {
        self.followed
            .retain(|followed| !matches!(followed.place, Place::Heap(_)));
        self.followed.append(&mut self.put_back);
    }

    #[inline]
    fn has_subject_at(&self, place: Place) -> bool {
        self.followed.iter().any(|followed| followed.place == place)
    }

    #[inline]
    fn undo_relocation(&mut self, relocation: Relocation) {
        self.followed.retain(|followed| {
            let before = relocation.place_before(followed.place);
            if let Some(place) = before {
                self.put_back.push(Followed { place, ..*followed });
            }
            before.is_none()
        });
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
        let is_counted = self
            .hops
            .get(&(happening, self.address))
            .is_some_and(|hop| hop.first_step == self.step);
        self.add_hop(Hop {
            happening,
            address: self.address,
            first_step: self.step,
            last_step: self.step,
            count: u64::from(!is_counted),
            value,
            event_with_value: value.and(self.inexact_event),
        });
    }

    /// Joins `more` to the hop of the same happening and instruction.
    pub(super) fn add_hop(&mut self, more: Hop) {
        let key = (more.happening, more.address);
        let hop = self.hops.entry(key).or_insert(Hop { count: 0, ..more });
        let earlier = if more.first_step <= hop.first_step {
            more
        } else {
            *hop
        };
        *hop = Hop {
            last_step: hop.last_step.max(more.last_step),
            count: hop.count + more.count,
            ..earlier
        };
    }
}

/// The instruction that a step which began at `address` has got to, after these of its events.
fn instruction_after(address: Address, events: &[Event]) -> Address {
    let moved_to = events.iter().rev().find_map(|event| match *event {
        Event::Within(other) => Some(Address(other)),
        _ => None,
    });
    moved_to.unwrap_or(address)
}
