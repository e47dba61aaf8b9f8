//! Provenance read backwards: following one value, cast or check to where it came from.
//!
//! The follower keeps the places at which its *subjects* are. It is given the events of the run,
//! last first, and undoes their flows: a flow into one of its places moves the subject to the flow's
//! source, until it reaches the step that made it. What happens on the way is noted as *hops*.
//! A *lead* is a further value that is followed, because a subject has passed through it or is
//! computed from it.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::flow::{Flow, Operation, Relocation, Source, Transfer};
use super::hop::{Happening, Hop, MetCast};
use super::subject::{Subject, Trail};
use crate::casts::Casts;
use crate::debugger::Record;
use crate::machines::{Address, Machine};
use crate::runtime::{CastId, Event, Place, PlacedCast, Value};

/// A cast without labels can stem from any number of others. No more are followed at once.
const MAX_FOLLOWED: usize = 64;
/// How many leads a lead starts. They go on from a part to its whole, and from a curried function
/// to the one that returned it.
const MAX_FURTHER_LEADS: u8 = 3;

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
    hops: FxHashMap<(Trail, Happening, Address), Hop>,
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
            let within_step = hop.happening.order_within_step();
            (hop.first_step, within_step, hop.address, hop.trail)
        });
        hops
    }

    /// Puts into words the casts that values have met, while their ids are still good.
    pub(super) fn show_casts(&mut self, show: impl Fn(CastId) -> String) {
        for hop in self.hops.values_mut() {
            if let Some(MetCast::Id(cast)) = hop.met {
                hop.met = Some(MetCast::Shown(show(cast).into()));
            }
        }
    }

    /// Undoes the first `events` of the step that `record` is of, in the run of `machine`.
    pub fn undo_events(&mut self, record: &Record, events: &[Event], machine: &dyn Machine) {
        let casts = &machine.runtime().casts;
        self.undo_step(record.step, record.address, events, Values::Actual, casts);
    }

    /// Undoes what `machine` did before its first step.
    pub(super) fn undo_start(&mut self, machine: &dyn Machine) {
        let events = machine.initial_events();
        self.undo_step(
            0,
            Address::default(),
            events,
            Values::Actual,
            &machine.runtime().casts,
        );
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
        let arrived: Vec<Followed> = self
            .followed
            .extract_if(.., |followed| followed.place == transfer.to)
            .collect();
        for Followed { subject, .. } in arrived {
            match subject {
                Subject::Value { .. } => self.undo_for_value(subject, transfer),
                _ => self.undo_for_cast(subject, transfer, casts),
            }
        }
    }

    /// Takes a value, which `transfer` delivered, back to where it was before.
    fn undo_for_value(&mut self, subject: Subject, transfer: &Transfer) {
        let from = transfer.sources[0].and_then(Source::place);
        match (transfer.operation, from) {
            (Operation::Copy, Some(from)) => self.follow(subject, from),
            (Operation::Pass { passage, through }, Some(from)) => {
                self.note(subject, Happening::Passed(passage), None, None);
                match through.zip(subject.with_lead(Trail::Intermediary, MAX_FURTHER_LEADS)) {
                    Some((intermediary, (subject, lead))) => {
                        self.follow(subject, from);
                        self.follow(lead, intermediary);
                    }
                    None => self.follow(subject, from),
                }
            }
            (Operation::Make { operands }, _) => {
                self.note(subject, Happening::Made, None, None);
                if let Some((_, lead)) = subject.with_lead(Trail::Operand, MAX_FURTHER_LEADS) {
                    for operand in operands.into_iter().flatten() {
                        self.follow(lead, operand);
                    }
                }
            }
            (Operation::Apply { .. }, _) => {
                let cast = transfer.sources[1].map(Source::cast);
                self.note(
                    subject,
                    Happening::Met,
                    None,
                    cast.filter(|cast| cast.is_some()),
                );
                self.follow(subject, transfer.to);
            }
            // The other operations move only casts.
            _ => self.follow(subject, transfer.to),
        }
    }

    /// The same for a cast or a check.
    fn undo_for_cast(&mut self, subject: Subject, transfer: &Transfer, casts: &Casts) {
        let from = transfer.sources[0].and_then(Source::place);
        match (transfer.operation, from, transfer.sources) {
            (Operation::Copy | Operation::Pass { .. }, Some(from), _) => self.follow(subject, from),
            (Operation::Wait, Some(from), _) => {
                self.note(subject, Happening::Waited, None, None);
                self.follow(subject, from);
            }
            (Operation::Split(side), Some(from), _) => {
                self.note(subject, Happening::Split(side), None, None);
                self.follow(subject.before_split(side), from);
            }
            (Operation::Merge, _, [Some(first), Some(second)]) => {
                self.note(subject, Happening::Merged, None, None);
                self.follow_sources(subject, [first, second], casts);
            }
            (Operation::Apply { value, merged, .. }, _, [Some(earlier), Some(applied)]) => {
                let [is_earlier, is_applied] =
                    self.follow_sources(subject, [earlier, applied], casts);
                let is_annotation = matches!(earlier, Source::Annotation { .. });
                if is_applied {
                    self.note(subject, Happening::Applied, Some(value), None);
                } else if is_annotation {
                    self.note(subject, Happening::AnnotationApplied, Some(value), None);
                } else if merged {
                    self.note(subject, Happening::Merged, Some(value), None);
                }

                let starts_here = is_annotation || !is_earlier;
                if starts_here {
                    let carrier = Subject::Value {
                        trail: Trail::Carrier,
                        leads: 0,
                    };
                    self.follow(carrier, transfer.to);
                }
            }
            // The subject starts here. Loading a cast gets no hop, since applying it has one.
            _ => {}
        }
    }

    fn note(
        &mut self,
        subject: Subject,
        happening: Happening,
        value: Option<Value>,
        met: Option<CastId>,
    ) {
        let trail = subject.trail();
        let is_counted = self
            .hops
            .get(&(trail, happening, self.address))
            .is_some_and(|hop| hop.first_step == self.step);
        self.add_hop(Hop {
            trail,
            happening,
            address: self.address,
            first_step: self.step,
            last_step: self.step,
            count: u64::from(!is_counted),
            value,
            event_with_value: value.and(self.inexact_event),
            met: met.map(MetCast::Id),
        });
    }

    /// Joins `more` to the hop of the same happening and instruction.
    pub(super) fn add_hop(&mut self, more: Hop) {
        match self.hops.entry((more.trail, more.happening, more.address)) {
            Entry::Vacant(entry) => {
                entry.insert(more);
            }
            Entry::Occupied(entry) => {
                let hop = entry.into_mut();
                let last_step = hop.last_step.max(more.last_step);
                let count = hop.count + more.count;
                if more.first_step <= hop.first_step {
                    *hop = more;
                }
                hop.last_step = last_step;
                hop.count = count;
            }
        }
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
