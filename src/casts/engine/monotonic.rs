//! Making, refining, reading and writing monotonic cells. [`crate::casts::monotonic`] has the terms.
//!
//! The cast of a cell's contents, or of a value that is written, may reach other cells or the same
//! one. Those refinements wait in a queue until the store is done, so that no cell is ever seen with
//! contents that do not have its heap type.

use std::collections::VecDeque;

use super::memo::Key;
use super::{Casts, Rejection};
use crate::casts::blame::FailedCell;
use crate::casts::monotonic::{HeapTypeInfo, Monotonic, Refined, Refinement};
use crate::casts::{CheckInfo, Failure};
use crate::runtime::{CastId, Event, Heap, HeapTypeId, Observer, Place, PlacedCast, Side, Value};

/// How many of the refinements that one cast starts are reported. It may start millions.
const MAX_REPORTED: usize = 4;

/// What becomes of a refinement that a cast asks for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Timing {
    #[default]
    AtOnce,
    /// It joins the queue, since a store is under way.
    Queued,
    /// It fails if it would change the cell. Whoever applies the cast cannot undo that.
    Refused,
}

/// The state of refining, which is the default between steps.
#[derive(Clone, Default)]
pub(super) struct Refining {
    pub timing: Timing,
    queue: VecDeque<(Value, Refinement)>,
}

impl Casts {
    fn monotonic(&mut self) -> Option<&mut dyn Monotonic> {
        self.system.get_mut().monotonic()
    }

    /// The heap type of a cell that is made at `access`.
    pub fn initial_heap_type(&mut self, access: CastId) -> HeapTypeId {
        let system = self.monotonic();
        system.map_or_else(HeapTypeId::default, |system| {
            system.initial_heap_type(access)
        })
    }

    /// Whether a read or a write at `access` needs no cast, whichever cell it is of.
    pub fn is_exact(&mut self, access: CastId) -> bool {
        self.monotonic()
            .is_none_or(|system| system.is_exact(access))
    }

    /// The cast on a read or a write at `access` of a cell that has `heap_type`, or `NONE`.
    pub fn access_cast(&mut self, access: CastId, heap_type: HeapTypeId, side: Side) -> CastId {
        let key = Key::of_access(access, heap_type, side);
        if let Some(cast) = self.access_cache.get(key) {
            return cast;
        }
        let system = self.monotonic();
        let cast = system.map_or(CastId::NONE, |system| {
            system.access_cast(access, heap_type, side)
        });
        if self.learns {
            self.access_cache.insert(key, cast);
        }
        self.measure(cast)
    }

    /// `heap_type`, and before it those that its cell has had, the first one first. Empty under a
    /// system that keeps no heap types.
    pub fn heap_type_history(&self, heap_type: HeapTypeId) -> Vec<(HeapTypeId, HeapTypeInfo)> {
        let mut system = self.system.borrow_mut();
        let mut history = Vec::new();
        let mut next = Some(heap_type);
        while let (Some(id), Some(system)) = (next, system.monotonic()) {
            let info = system.describe(id);
            next = info.previous;
            history.push((id, info));
        }
        history.reverse();
        history
    }

    /// `None` under a system that keeps no heap types.
    pub fn show_heap_type(&self, heap_type: HeapTypeId) -> Option<String> {
        Some(
            self.system
                .borrow_mut()
                .monotonic()?
                .describe(heap_type)
                .text,
        )
    }

    /// Casts `value`, which is in transit from or to `cell`, between the heap type and the type at
    /// `access`.
    pub fn cast_at_access(
        &mut self,
        cell: Value,
        (access, side): (CastId, Side),
        value: Value,
        heap: &mut Heap,
        observer: &mut impl Observer,
    ) -> Result<Value, Box<Rejection>> {
        let cast = self.access_cast(access, heap.heap_type(cell), side);
        if cast.is_none() {
            return Ok(value);
        }
        let whole = PlacedCast {
            cast: access,
            place: Place::Code,
        };
        let part = PlacedCast {
            cast,
            place: Place::Guard,
        };
        observer.see(|| Event::Load(whole));
        observer.see(|| Event::Split { whole, part, side });
        let operand = (Value::operand(cast, 1), Place::Guard);
        self.apply((value, Place::InTransit), operand, heap, observer)
    }

    /// Casts `value` to the heap type of `cell`, stores it at `address`, and then refines the cells
    /// that the cast has reached. Gives what was stored.
    pub fn write_monotonic(
        &mut self,
        (cell, address): (Value, usize),
        access: CastId,
        value: Value,
        heap: &mut Heap,
        observer: &mut impl Observer,
    ) -> Result<Value, Box<Rejection>> {
        let heap_type = heap.heap_type(cell);
        self.refining.timing = Timing::Queued;
        let cast = self.cast_at_access(cell, (access, Side::Write), value, heap, observer);
        let stored = cast.map_err(|mut rejection| {
            self.refining = Refining::default();
            rejection.failure.cell = self.first_to_refuse(cell, heap, |casts, heap_type, heap| {
                let cast = casts.access_cast(access, heap_type, Side::Write);
                cast.is_some()
                    && casts
                        .try_apply(value, Value::operand(cast, 1), heap)
                        .is_none()
            });
            rejection
        })?;
        heap.write(address, stored);

        self.empty_queue(heap, observer)
            .map_err(|failure| Rejection {
                failure,
                value,
                value_at: Place::InTransit,
                cast: PlacedCast {
                    cast: self.access_cast(access, heap_type, Side::Write),
                    place: Place::Guard,
                },
                part_at: None,
            })?;
        Ok(stored)
    }

    /// Refines `cell` by each of `refinements` in turn, unless they have to wait.
    pub(super) fn refine(
        &mut self,
        cell: Value,
        refinements: &[Refinement],
        heap: &mut Heap,
        observer: &mut impl Observer,
    ) -> Result<(), Failure> {
        if self.refining.timing == Timing::Refused {
            if self.changes_nothing(heap.heap_type(cell), refinements) {
                return Ok(());
            }
            return Err(Failure::of(CheckInfo::unblamed(String::new())));
        }
        for &refinement in refinements {
            self.refining.queue.push_back((cell, refinement));
            if self.refining.timing == Timing::AtOnce {
                self.empty_queue(heap, observer)?;
            }
        }
        Ok(())
    }

    pub(super) fn changes_nothing(
        &mut self,
        heap_type: HeapTypeId,
        refinements: &[Refinement],
    ) -> bool {
        let mut refinements = refinements.iter();
        refinements.all(|&refinement| matches!(self.refined(heap_type, refinement), Ok(None)))
    }

    fn refined(
        &mut self,
        heap_type: HeapTypeId,
        refinement: Refinement,
    ) -> Result<Option<Refined>, Failure> {
        self.monotonic()
            .map_or(Ok(None), |system| system.refine(heap_type, refinement))
    }

    /// Does the refinements that wait, and those that they add. This ends, since one that changes
    /// nothing adds no other.
    fn empty_queue(
        &mut self,
        heap: &mut Heap,
        observer: &mut impl Observer,
    ) -> Result<(), Failure> {
        self.refining.timing = Timing::Queued;
        let mut changes = 0;
        let mut outcome = Ok(());
        while outcome.is_ok()
            && let Some((cell, refinement)) = self.refining.queue.pop_front()
        {
            let from = heap.heap_type(cell);
            outcome = self.refine_one(cell, refinement, heap, observer);
            let to = heap.heap_type(cell);
            if to != from && changes < MAX_REPORTED {
                changes += 1;
                observer.see(|| Event::Refine { from, to });
            }
        }
        self.refining.timing = Timing::AtOnce;
        self.refining.queue.clear();
        outcome
    }

    /// If this fails, the cell is as it was.
    fn refine_one(
        &mut self,
        cell: Value,
        refinement: Refinement,
        heap: &mut Heap,
        observer: &mut impl Observer,
    ) -> Result<(), Failure> {
        let refined = match self.refined(heap.heap_type(cell), refinement) {
            Ok(Some(refined)) => refined,
            Ok(None) => return Ok(()),
            Err(mut failure) => {
                failure.cell = self.first_to_refuse(cell, heap, |casts, heap_type, _| {
                    casts.refined(heap_type, refinement).is_err()
                });
                return Err(failure);
            }
        };

        let cast = (
            Value::operand(self.measure(refined.on_contents), 1),
            Place::InTransit,
        );
        let mut contents = Vec::with_capacity(cell.length());
        for address in heap.contents(cell) {
            let element = (heap.cells[address], Place::heap(address));
            let result = if observer.follows_heap() {
                self.apply(element, cast, heap, observer)
            } else {
                self.apply(element, cast, heap, &mut ())
            };
            contents.push(result.map_err(|rejection| failure_of_element(*rejection, address))?);
        }

        for (address, element) in heap.contents(cell).zip(contents) {
            heap.write(address, element);
        }
        heap.set_heap_type(cell, refined.heap_type);
        self.counters.refinements += 1;
        Ok(())
    }

    /// The cell, with the first of the heap types that it has had which `refuses`.
    fn first_to_refuse(
        &mut self,
        cell: Value,
        heap: &mut Heap,
        refuses: impl Fn(&mut Casts, HeapTypeId, &mut Heap) -> bool,
    ) -> Option<Box<FailedCell>> {
        let counters = self.counters;
        let history = self.heap_type_history(heap.heap_type(cell));
        let mut heap_types = history.into_iter().map(|(heap_type, _)| heap_type);
        let first = heap_types.find(|&heap_type| refuses(self, heap_type, heap));
        self.counters = counters;
        Some(Box::new(FailedCell {
            serial: heap.serial(cell),
            refusing_since: first?,
        }))
    }
}

/// The failure of a cell whose element at `address` has been rejected.
fn failure_of_element(rejection: Rejection, address: usize) -> Failure {
    let mut failure = rejection.failure;
    let part = rejection.part_at.unwrap_or(address);
    failure.part = Some((part, failure.check.expected.clone()));
    failure
}
