//! Relative places: those in the events of a *segment*, a line of steps that is stored once and run
//! many times.
//!
//! | place | is relative to |
//! |---|---|
//! | a slot of the frame | the frame's first slot |
//! | an entry of the dump | the dump's depth when the segment starts |
//! | a cell of the heap | one of the addresses that each run of the segment logs |
//! | a top-level definition, and the rest | nothing |
//!
//! A relative place is packed into a [`Place`] of the same kind, so whatever reads events can read
//! a segment's as they are. Two different ones are different places in every run, except that two
//! cells of the heap may turn out to be one.

use std::rc::Rc;

use crate::machines::Address;
use crate::runtime::{Event, Place};

/// The slots of a frame are packed below this number, and top-level definitions from it on.
pub const FRAME_SLOTS: u32 = 128;
/// The packed index of the first free entry of the dump. A segment pops fewer than this.
const DUMP_ORIGIN: u32 = 512;
/// A cell is packed as the number of its address, times this, plus its distance from that address.
const CELLS_PER_ADDRESS: u32 = 256;

/// A step of a segment.
#[derive(Clone)]
pub struct RelativeStep {
    /// The instruction that runs.
    pub address: Address,
    /// As they were when the step was recorded. The casts in them are the same in every run. Of a
    /// value, only its class is.
    pub events: Rc<[Event]>,
    pub after: Extent,
}

/// How far a segment has got, after one of its steps.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    /// How many slots are in use, from the first of the segment's frame.
    pub slots: u32,
    /// How many entries the dump has gained.
    pub dump_growth: i32,
    /// How many addresses have been logged.
    pub addresses: u32,
}

/// `None` if the frame is too large.
pub fn frame_slot(index: u32) -> Option<Place> {
    (index < FRAME_SLOTS).then_some(Place::Slot(index))
}

pub fn definition(index: u32) -> Place {
    Place::Slot(FRAME_SLOTS + index)
}

/// Entry 0 is the first that was free when the segment started, and -1 the one that was on top.
pub fn dump_entry(index: i32) -> Option<Place> {
    DUMP_ORIGIN.checked_add_signed(index).map(Place::Dump)
}

/// The cell that is `offset` past the logged address with this number. `None` if that is too far.
pub fn cell(address_number: u32, offset: u32) -> Option<Place> {
    (offset < CELLS_PER_ADDRESS).then_some(Place::Heap(address_number * CELLS_PER_ADDRESS + offset))
}

/// The index in the frame of a relative place that is a slot of it.
#[inline]
pub fn index_in_frame(relative: Place) -> Option<u32> {
    match relative {
        Place::Slot(index) if index < FRAME_SLOTS => Some(index),
        _ => None,
    }
}

/// What the relative places of a segment stand for, in one run of it.
#[derive(Clone, Copy)]
pub struct Bindings<'a> {
    pub frame_base: u32,
    pub dump_depth: u32,
    pub addresses: &'a [u32],
}

impl Bindings<'_> {
    #[inline(always)]
    pub fn absolute(&self, relative: Place) -> Place {
        match relative {
            Place::Slot(index) if index < FRAME_SLOTS => Place::Slot(self.frame_base + index),
            Place::Slot(index) => Place::Slot(index - FRAME_SLOTS),
            Place::Dump(index) => Place::Dump(self.dump_depth + index - DUMP_ORIGIN),
            Place::Heap(packed) => {
                let address = self.addresses[(packed / CELLS_PER_ADDRESS) as usize];
                Place::Heap(address + packed % CELLS_PER_ADDRESS)
            }
            Place::Code | Place::InTransit | Place::Guard | Place::Part => relative,
        }
    }
}
