//! Counting the costs of compiled code, a block of steps at a time.
//!
//! What a block costs, and which sites it leaves behind each cast, depends only on its *inputs*:
//! the sites at the places that it reads. So it is counted step by step once for each list of
//! inputs, which gives a *summary*. Every run of the block only stores the summary's outputs and
//! is tallied. The costs are multiplied out at the end.

use std::mem::{replace, take};

use rustc_hash::FxHashMap;

use super::costs::{CostCounter, is_charged};
use crate::debugger::provenance::{Block, BlockTable, Flow, PlaceMap, SitesId, Source};
use crate::machines::event_log::relative::{Bindings, index_in_frame};
use crate::machines::event_log::{EventLog, SegmentRun};
use crate::runtime::Place;

/// The summaries of the blocks of one log.
#[derive(Default)]
pub struct Summaries {
    blocks: BlockTable<SummarizedBlock>,
    /// How many there are.
    pub count: usize,
    /// The inputs of the block in hand. It is a field only so that its memory is reused.
    inputs: Vec<SitesId>,
}

/// Its places are relative.
struct SummarizedBlock {
    /// The places whose sites before the block bear on its costs or its outputs.
    input_places: Vec<Place>,
    /// The places that it writes and that may be read afterwards, the last written last.
    output_places: Vec<Place>,
    block: Block,
    summaries: Vec<Summary>,
    /// The index of each summary, by its inputs.
    indices: FxHashMap<Vec<SitesId>, usize>,
    /// The index of the one that was used last.
    latest: usize,
}

struct Summary {
    inputs: Vec<(Place, SitesId)>,
    /// Those that are known to be in their places already are left out.
    outputs: Vec<(Place, SitesId)>,
    runs: u64,
}

impl Summaries {
    #[inline]
    pub fn count_segment(&mut self, run: &SegmentRun, log: &EventLog, counter: &mut CostCounter) {
        let bindings = log.bindings(run);
        for block in self.blocks.blocks_of(run.segment, log) {
            let latest = block.summaries.get(block.latest);
            if !latest.is_some_and(|latest| latest.applies(&counter.origins.by_place, &bindings)) {
                let known = block.summaries.len();
                block.choose_summary(&mut self.inputs, &bindings, counter);
                self.count += block.summaries.len() - known;
            }

            let summary = &mut block.summaries[block.latest];
            summary.runs += 1;
            for &(place, sites) in &summary.outputs {
                counter
                    .origins
                    .by_place
                    .set(bindings.absolute(place), sites);
            }
        }
    }

    /// Charges the costs of all the runs so far, and forgets the summaries.
    pub fn charge(&mut self, counter: &mut CostCounter) {
        for block in take(self).blocks.into_blocks() {
            for summary in &block.summaries {
                count_steps(&block.block, &summary.inputs, summary.runs, counter);
            }
        }
    }
}

impl Summary {
    #[inline]
    fn applies(&self, by_place: &PlaceMap, bindings: &Bindings) -> bool {
        let mut inputs = self.inputs.iter();
        inputs.all(|&(place, sites)| by_place.get(bindings.absolute(place)) == sites)
    }
}

impl SummarizedBlock {
    /// Makes the summary for the present inputs the latest. `inputs` is scratch memory.
    fn choose_summary(
        &mut self,
        inputs: &mut Vec<SitesId>,
        bindings: &Bindings,
        counter: &mut CostCounter,
    ) {
        inputs.clear();
        for &place in &self.input_places {
            inputs.push(counter.origins.by_place.get(bindings.absolute(place)));
        }
        if let Some(&index) = self.indices.get(inputs) {
            self.latest = index;
            return;
        }
        self.latest = self.summaries.len();
        self.indices.insert(inputs.clone(), self.latest);
        self.summaries.push(self.summarize(inputs, counter));
    }

    fn summarize(&self, inputs: &[SitesId], counter: &mut CostCounter) -> Summary {
        let places = self.input_places.iter().copied();
        let inputs: Vec<_> = places.zip(inputs.iter().copied()).collect();
        let after = count_steps(&self.block, &inputs, 0, counter);

        let mut outputs = Vec::new();
        for &place in &self.output_places {
            let output = (place, after.get(place));
            // A cell may also have been written under another name.
            if matches!(place, Place::Heap(_)) || !inputs.contains(&output) {
                outputs.push(output);
            }
        }
        Summary {
            inputs,
            outputs,
            runs: 0,
        }
    }
}

/// Charges the steps of `block`, `times` over, on a state that has only these `inputs`. Gives the
/// state afterwards. The run's own is not touched.
fn count_steps(
    block: &Block,
    inputs: &[(Place, SitesId)],
    times: u64,
    counter: &mut CostCounter,
) -> PlaceMap {
    let own_state = take(&mut counter.origins.by_place);
    for &(place, sites) in inputs {
        counter.origins.by_place.set(place, sites);
    }
    for step in &block.steps {
        counter.count_step(step.address, &step.events, times);
    }
    replace(&mut counter.origins.by_place, own_state)
}

impl From<Block> for SummarizedBlock {
    fn from(block: Block) -> Self {
        let output_places = output_places(&block);
        SummarizedBlock {
            input_places: input_places(&block, &output_places),
            output_places,
            block,
            summaries: Vec::new(),
            indices: FxHashMap::default(),
            latest: 0,
        }
    }
}

fn output_places(block: &Block) -> Vec<Place> {
    let slots_in_use = block.steps.last().map_or(0, |step| step.after.slots);
    let mut places = Vec::new();
    for transfer in block.transfers().rev() {
        let place = transfer.to;
        let is_dead = matches!(place, Place::InTransit | Place::Guard | Place::Part)
            || index_in_frame(place).is_some_and(|index| index >= slots_in_use);
        if !is_dead && !places.contains(&place) {
            places.push(place);
        }
    }
    places.reverse();
    places
}

/// A liveness analysis: the places that are live before the block, if `outputs` are after it.
fn input_places(block: &Block, outputs: &[Place]) -> Vec<Place> {
    let mut live = outputs.to_vec();
    let events = block.steps.iter().flat_map(|step| step.events.iter());
    for &event in events.rev() {
        let Some(Flow::Transfer(transfer)) = Flow::of(event) else {
            continue;
        };
        let is_needed = live.contains(&transfer.to) || is_charged(&event);
        live.retain(|&place| place != transfer.to);
        if is_needed {
            let sources = transfer.sources.into_iter().flatten();
            for place in sources.filter_map(Source::place) {
                if !live.contains(&place) {
                    live.push(place);
                }
            }
        }
    }
    live
}
