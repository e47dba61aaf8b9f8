//! Following subjects back through compiled code, a block of steps at a time.
//!
//! What undoing a block does to the subjects depends only on which of them are at places that it
//! writes. So it is undone step by step once for each such list, in relative places, which gives a
//! *summary*: where those subjects were before the block, and the hops on the way. Every later run
//! of the block only moves the subjects and is counted. The hops are multiplied out at the end.

use rustc_hash::FxHashMap;

use super::backward::{Followed, Follower, Values};
use super::blocks::{Block, BlockTable};
use super::hop::Hop;
use crate::casts::Casts;
use crate::machines::event_log::relative::{Bindings, FRAME_SLOTS, index_in_frame};
use crate::machines::event_log::{EventLog, SegmentRun};
use crate::runtime::{Event, Place};

/// The summaries of the blocks of one log.
#[derive(Default)]
pub struct Summaries {
    blocks: BlockTable<SummarizedBlock>,
    /// The subjects that the block in hand has written. It is a field so that its memory is reused.
    written: Vec<Followed>,
}

struct SummarizedBlock {
    /// A bit for each slot of the frame that it writes.
    written_slots: u128,
    /// The other relative places that it writes, the last written first.
    written_elsewhere: Vec<Place>,
    block: Block,
    summaries: Vec<Summary>,
    /// The index of each summary, by [`Summary::after`].
    indices: FxHashMap<Vec<Followed>, usize>,
    /// The index of the one that was used last.
    latest: usize,
}

const _: () = assert!(FRAME_SLOTS <= u128::BITS);

/// Its places are relative.
struct Summary {
    after: Vec<Followed>,
    before: Vec<Followed>,
    /// The most subjects that were followed at once on the way.
    peak: usize,
    /// The block's first step has the number 1.
    hops: Vec<Hop>,
    /// How often it has been used.
    runs: u64,
    /// The steps at which the earliest and the latest of those runs started.
    first_start: u64,
    last_start: u64,
}

impl Summaries {
    /// Takes `follower` back over a run of a segment that ends at step `last`. Gives the step at
    /// which it starts.
    #[inline]
    pub fn undo_segment(
        &mut self,
        follower: &mut Follower,
        run: &SegmentRun,
        last: u64,
        log: &EventLog,
        casts: &Casts,
    ) -> u64 {
        let bindings = log.bindings(run);
        let mut start = last;
        for block in self.blocks.blocks_of(run.segment, log).iter_mut().rev() {
            start -= block.block.steps.len() as u64;
            self.written.clear();
            follower.followed.retain(|followed| {
                let place = block.last_write_to(followed.place, &bindings);
                if let Some(place) = place {
                    self.written.push(Followed { place, ..*followed });
                }
                place.is_none()
            });
            if !self.written.is_empty() {
                block.undo(follower, &self.written, start, &bindings, casts);
            }
        }
        start
    }

    /// Gives `follower` the hops of all the runs that were only counted.
    pub fn add_hops_to(self, follower: &mut Follower) {
        let summaries = self.blocks.into_blocks().flat_map(|block| block.summaries);
        for summary in summaries.filter(|summary| summary.runs > 0) {
            for hop in summary.hops {
                follower.add_hop(Hop {
                    first_step: summary.first_start + hop.first_step,
                    last_step: summary.last_start + hop.last_step,
                    count: summary.runs * hop.count,
                    ..hop
                });
            }
        }
    }
}

impl From<Block> for SummarizedBlock {
    fn from(block: Block) -> Self {
        let mut written_slots = 0;
        let mut written_elsewhere = Vec::new();
        for transfer in block.transfers().rev() {
            if let Some(index) = index_in_frame(transfer.to) {
                written_slots |= 1 << index;
            } else if !written_elsewhere.contains(&transfer.to) {
                written_elsewhere.push(transfer.to);
            }
        }
        SummarizedBlock {
            written_slots,
            written_elsewhere,
            block,
            summaries: Vec::new(),
            indices: FxHashMap::default(),
            latest: 0,
        }
    }
}

impl SummarizedBlock {
    /// The relative place under which the block last writes to `place`, if it does.
    #[inline]
    fn last_write_to(&self, place: Place, bindings: &Bindings) -> Option<Place> {
        if let Place::Slot(slot) = place {
            let index = slot.wrapping_sub(bindings.frame_base);
            let is_written = index < FRAME_SLOTS && self.written_slots >> index & 1 == 1;
            return is_written.then_some(Place::Slot(index));
        }
        let mut written = self.written_elsewhere.iter().copied();
        written.find(|&relative| bindings.absolute(relative) == place)
    }

    /// Undoes a run that starts at step `start`, for the subjects `written`. Those have been taken
    /// from `follower`, and are given back where they were before the run.
    #[inline]
    fn undo(
        &mut self,
        follower: &mut Follower,
        written: &[Followed],
        start: u64,
        bindings: &Bindings,
        casts: &Casts,
    ) {
        let Some(summary) = self.find_summary(written) else {
            self.add_summary(written, casts);
            self.undo_step_by_step(follower, written, start, bindings, casts);
            return;
        };
        // The summary knows nothing of the other subjects, which may leave no room for its own.
        if !follower.has_room_for(summary.peak) {
            self.undo_step_by_step(follower, written, start, bindings, casts);
            return;
        }

        if summary.runs == 0 {
            summary.last_start = start;
        }
        summary.first_start = start;
        summary.runs += 1;
        for followed in &summary.before {
            follower.follow(followed.subject, bindings.absolute(followed.place));
        }
    }

    #[inline]
    fn find_summary(&mut self, written: &[Followed]) -> Option<&mut Summary> {
        if self.summaries.get(self.latest)?.after != written {
            self.latest = *self.indices.get(written)?;
        }
        self.summaries.get_mut(self.latest)
    }

    #[cold]
    fn add_summary(&mut self, written: &[Followed], casts: &Casts) {
        let mut follower = Follower::default();
        for followed in written {
            follower.follow(followed.subject, followed.place);
        }
        for (index, step) in self.block.steps.iter().enumerate().rev() {
            let number = index as u64 + 1;
            follower.undo_step(number, step.address, &step.events, Values::OfClass, casts);
        }

        self.indices.insert(written.to_vec(), self.summaries.len());
        self.summaries.push(Summary {
            after: written.to_vec(),
            before: follower.followed.clone(),
            peak: follower.peak,
            hops: follower.into_hops(),
            runs: 0,
            first_start: 0,
            last_start: 0,
        });
    }

    #[cold]
    fn undo_step_by_step(
        &self,
        follower: &mut Follower,
        written: &[Followed],
        start: u64,
        bindings: &Bindings,
        casts: &Casts,
    ) {
        for followed in written {
            follower.follow(followed.subject, bindings.absolute(followed.place));
        }
        for (index, step) in self.block.steps.iter().enumerate().rev() {
            let mut events = step.events.to_vec();
            for place in events.iter_mut().flat_map(Event::places_mut) {
                *place = bindings.absolute(*place);
            }
            let number = start + index as u64 + 1;
            follower.undo_step(number, step.address, &events, Values::OfClass, casts);
        }
    }
}
