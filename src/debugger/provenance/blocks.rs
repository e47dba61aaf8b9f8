//! Blocks: the pieces of compiled code whose effect on provenance is worked out once, and reused.
//!
//! The events of a segment of compiled code name relative places. Two relative cells of the heap
//! may be one cell in some runs and two in others, so what a read gives depends on the writes before
//! it. A *block* is a part of a segment in which no step reads the heap after an earlier one has
//! written it. So its flows are the same in every run.

use super::flow::{Flow, Source, Transfer};
use crate::machines::event_log::relative::RelativeStep;
use crate::machines::event_log::{EventLog, SegmentId};
use crate::runtime::Place;
use crate::support::Id;

/// At least one step.
pub struct Block {
    pub steps: Vec<RelativeStep>,
}

impl Block {
    /// In the order in which they happen.
    pub fn transfers(&self) -> impl DoubleEndedIterator<Item = Transfer> {
        self.steps.iter().flat_map(transfers_of)
    }
}

fn transfers_of(step: &RelativeStep) -> impl DoubleEndedIterator<Item = Transfer> {
    step.events
        .iter()
        .filter_map(|&event| match Flow::of(event) {
            Some(Flow::Transfer(transfer)) => Some(transfer),
            _ => None,
        })
}

fn split_into_blocks(steps: &[RelativeStep]) -> Vec<Block> {
    let is_cell = |place| matches!(place, Place::Heap(_));
    let reads_heap = |transfer: Transfer| {
        let sources = transfer.sources.into_iter().flatten();
        sources.filter_map(Source::place).any(is_cell)
    };

    let mut blocks = Vec::new();
    let mut block = Block { steps: Vec::new() };
    let mut has_written_heap = false;
    for step in steps {
        if has_written_heap && transfers_of(step).any(reads_heap) {
            blocks.push(block);
            block = Block { steps: Vec::new() };
            has_written_heap = false;
        }
        has_written_heap |= transfers_of(step).any(|transfer| is_cell(transfer.to));
        block.steps.push(step.clone());
    }
    blocks.push(block);
    blocks
}

/// What a reader of one log keeps about each block of each segment that it has met.
pub struct BlockTable<T> {
    /// Empty for a segment that has not been met.
    by_segment: Vec<Box<[T]>>,
}

impl<T> Default for BlockTable<T> {
    fn default() -> Self {
        BlockTable {
            by_segment: Vec::new(),
        }
    }
}

impl<T: From<Block>> BlockTable<T> {
    /// In the order in which they run.
    #[inline]
    pub fn blocks_of(&mut self, segment: SegmentId, log: &EventLog) -> &mut [T] {
        let known = self.by_segment.get(segment.index());
        if known.is_none_or(|blocks| blocks.is_empty()) {
            self.add(segment, log);
        }
        &mut self.by_segment[segment.index()]
    }

    #[cold]
    fn add(&mut self, segment: SegmentId, log: &EventLog) {
        self.by_segment
            .resize_with(log.segments.len(), Box::default);
        let blocks = split_into_blocks(log.segments[segment].steps());
        self.by_segment[segment.index()] = blocks.into_iter().map(T::from).collect();
    }

    pub fn into_blocks(self) -> impl Iterator<Item = T> {
        self.by_segment.into_iter().flatten()
    }
}
