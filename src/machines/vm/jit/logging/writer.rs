//! Writes the event log while compiled code runs: an entry for each *segment*, which is the steps
//! between two points at which steps are counted, and the addresses in the heap that those used.

use super::Numbering;
use crate::machines::event_log::{Entry, EventLog, SegmentId, SegmentRun};
use crate::machines::vm::jit::ids::ExitId;
use crate::machines::vm::jit::operand::Register;
use crate::machines::vm::state::State;
use crate::runtime::{Heap, Value};

/// Where an op finds an address to log.
#[derive(Clone, Copy)]
pub enum AddressSource {
    /// That of the next object to be allocated.
    NextObject,
    /// So many cells past the start of an object, and as many again as an index says.
    Within {
        object: Register,
        offset: u32,
        index: Option<Register>,
    },
}

impl AddressSource {
    /// The registers may hold anything, if the step is about to fail a guard. Then nothing reads
    /// the address.
    #[inline(always)]
    pub fn evaluate(self, heap: &Heap, read: impl Fn(Register) -> Value) -> u32 {
        match self {
            AddressSource::NextObject => heap.cells.len() as u32,
            AddressSource::Within {
                object,
                offset,
                index,
            } => {
                let index = index.map_or(0, |register| read(register).bits as u32);
                let start = read(object).address() as u32;
                start.wrapping_add(offset).wrapping_add(index)
            }
        }
    }
}

pub struct SegmentWriter<'a> {
    log: &'a mut EventLog,
    numbering: Numbering,
    /// The entry for the segment under way. Which segment that is shows only when it ends.
    current: SegmentRun,
    /// The fuel when it started. Fuel is used only where steps are counted.
    fuel: u32,
}

impl<'a> SegmentWriter<'a> {
    pub(super) fn new(log: &'a mut EventLog, numbering: Numbering) -> Self {
        SegmentWriter {
            log,
            numbering,
            current: SegmentRun {
                segment: SegmentId::default(),
                frame_base: 0,
                dump_depth: 0,
                first_address: 0,
            },
            fuel: 0,
        }
    }

    #[inline(always)]
    pub fn start_segment(&mut self, state: &State, fuel: u32) {
        self.current.frame_base = state.frame.base as u32;
        self.current.dump_depth = state.dump.depth() as u32;
        self.current.first_address = self.log.addresses.len() as u32;
        self.fuel = fuel;
    }

    /// A failed guard may go back a few steps, so this may replace addresses that were logged.
    #[inline(always)]
    pub fn log_address(&mut self, number: u32, address: u32) {
        let addresses = &mut self.log.addresses;
        addresses.truncate((self.current.first_address + number) as usize);
        addresses.push(address);
    }

    /// To be called whenever an op has transferred control. `exit` is that op's own side exit.
    #[inline(always)]
    pub fn after_transfer(&mut self, exit: ExitId, state: &State, fuel: u32) {
        if fuel != self.fuel {
            self.end_segment(self.numbering.whole_path(exit));
            self.start_segment(state, fuel);
        }
    }

    /// Logs the steps that the snapshot of `side_exit` has still to count.
    pub fn leave_by(mut self, side_exit: ExitId) {
        self.end_segment(self.numbering.leading_to(side_exit));
    }

    #[inline(always)]
    fn end_segment(&mut self, segment: SegmentId) {
        self.log.entries.push(Entry::Segment(SegmentRun {
            segment,
            ..self.current
        }));
    }
}
