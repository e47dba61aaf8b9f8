//! Turns the events of a step that is being recorded into those of every run of it, by making their
//! places relative. It also emits the ops that log the addresses which the cells of the heap are
//! then relative to. A step needs at most two: one in an object that it reads or writes, and one
//! for what it allocates.
//!
//! A method that gives `None` has met a step that must be left to the rules.

use super::AddressSource;
use crate::machines::Address;
use crate::machines::event_log::relative::{self, Extent, RelativeStep};
use crate::machines::vm::instr::Instr;
use crate::machines::vm::jit::builder::Builder;
use crate::machines::vm::jit::op::OpKind;
use crate::machines::vm::jit::snapshot::Source;
use crate::machines::vm::state::{Pending, State};
use crate::runtime::{Event, Heap, Place, Value};
use crate::syntax::Prim;

/// What is needed of the machine before a step, to make its places relative.
#[derive(Clone, Copy)]
pub struct Origin {
    frame_base: u32,
    dump_depth: u32,
    /// The cells from here on are those that the step allocates.
    next_object: u32,
}

impl Origin {
    pub fn capture(heap: &Heap, state: &State) -> Origin {
        Origin {
            frame_base: state.frame.base as u32,
            dump_depth: state.dump.depth() as u32,
            next_object: heap.cells.len() as u32,
        }
    }
}

/// A step that the rules have just taken.
pub struct ObservedStep<'a> {
    pub address: Address,
    pub instr: Instr,
    /// What was pending before it.
    pub pending: Pending,
    /// The slots of the frame before it.
    pub frame: &'a [Value],
    pub origin: Origin,
    pub events: &'a [Event],
    pub heap: &'a Heap,
    pub after: &'a State,
}

/// An address that is logged: its number in the segment, and what it was in the recorded step.
#[derive(Clone, Copy)]
struct LoggedAddress {
    number: u32,
    recorded: u32,
}

/// The slots of the frame that say which old cells a step uses.
struct Access {
    object: usize,
    /// For an element of a vector.
    index: Option<usize>,
}

impl ObservedStep<'_> {
    /// `before` is how far its segment had got.
    pub(super) fn made_relative(
        &self,
        before: Extent,
        builder: &mut Builder,
    ) -> Option<RelativeStep> {
        // How many cells it fills differs from run to run.
        if self.pending.is_none()
            && matches!(self.instr, Instr::Prim(prim, _) if prim.guarded_twin() == Prim::NewVector)
        {
            return None;
        }

        let next_object = self.origin.next_object;
        let (old_cells, new_cells): (Vec<u32>, Vec<u32>) = self
            .cells()
            .into_iter()
            .partition(|&cell| cell < next_object);

        let mut address_count = before.addresses;
        let mut log = |source, recorded, builder: &mut Builder| {
            let number = address_count;
            address_count += 1;
            builder.emit(OpKind::LogAddress(number, source));
            LoggedAddress { number, recorded }
        };
        let mut old = None;
        if let Some(&first) = old_cells.iter().min() {
            let source = self.source_of(first, &old_cells, builder)?;
            old = Some(log(source, first, builder));
        }
        let mut new = None;
        if !new_cells.is_empty() {
            new = Some(log(AddressSource::NextObject, next_object, builder));
        }

        let mut events = self.events.to_vec();
        for place in events.iter_mut().flat_map(Event::places_mut) {
            *place = match *place {
                Place::Heap(cell) => {
                    let logged = if cell < next_object { old? } else { new? };
                    relative::cell(logged.number, cell - logged.recorded)?
                }
                other => self.relative_outside_heap(other, before)?,
            };
        }

        let dump_growth = self.after.dump.depth() as i32 - self.origin.dump_depth as i32;
        Some(RelativeStep {
            address: self.address,
            events: events.into(),
            after: Extent {
                slots: self.after.top as u32 - self.origin.frame_base,
                dump_growth: before.dump_growth + dump_growth,
                addresses: address_count,
            },
        })
    }

    /// The address of every cell that the events name.
    fn cells(&self) -> Vec<u32> {
        let mut cells = Vec::new();
        for mut event in self.events.iter().copied() {
            for place in event.places_mut() {
                if let Place::Heap(cell) = *place {
                    cells.push(cell);
                }
            }
        }
        cells
    }

    fn relative_outside_heap(&self, place: Place, before: Extent) -> Option<Place> {
        match place {
            Place::Slot(slot) => match slot.checked_sub(self.origin.frame_base) {
                Some(index) => relative::frame_slot(index),
                None => Some(relative::definition(slot)),
            },
            Place::Dump(entry) => {
                let above_top = entry as i32 - self.origin.dump_depth as i32;
                relative::dump_entry(before.dump_growth + above_top)
            }
            _ => Some(place),
        }
    }

    /// How compiled code finds `first`, the lowest of the old `cells` that the step has used.
    fn source_of(&self, first: u32, cells: &[u32], builder: &Builder) -> Option<AddressSource> {
        let access = self.access()?;
        let object = *self.frame.get(access.object)?;
        let contents = self.heap.contents(object);
        if cells
            .iter()
            .any(|&cell| !contents.contains(&(cell as usize)))
        {
            return None;
        }

        let sources = &builder.snapshot.slots;
        let mut offset = first - object.address() as u32;
        let mut index = None;
        if let Some(slot) = access.index
            && !matches!(sources[slot], Source::Constant(_))
        {
            index = Some(sources[slot].bits_register()?);
            offset -= self.frame.get(slot)?.bits as u32;
        }
        Some(AddressSource::Within {
            object: sources[access.object].bits_register()?,
            offset,
            index,
        })
    }

    fn access(&self) -> Option<Access> {
        let top = self.frame.len();
        let mut index = None;
        let object = match (self.pending, self.instr) {
            // The subject of a cast.
            (Pending::Call { argument_casts, .. }, _) => top + 1 - 2 * argument_casts as usize,
            (Pending::ResultCasts(_) | Pending::CastThenRet, _) => top - 1,
            (Pending::None, Instr::Cast | Instr::Project(_)) => top - 1,
            // The function that runs, for what it has captured.
            (Pending::None, Instr::PushVariable(_) | Instr::PushClosure(_) | Instr::Rec) => 0,
            (Pending::None, Instr::Prim(prim, _)) => {
                let first_operand = top - prim.arity();
                if matches!(prim.guarded_twin(), Prim::VectorGet | Prim::VectorSet) {
                    index = Some(first_operand + 1);
                }
                first_operand
            }
            _ => return None,
        };
        Some(Access { object, index })
    }
}
