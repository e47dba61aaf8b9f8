//! What a run is asked to stop for.

use std::rc::Rc;

use super::{Address, Depths, Location, Rule};
use crate::runtime::CellId;
use crate::support::Id;

/// One cell of a mutable object, or all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellWatch {
    pub object: u64,
    pub index: Option<u32>,
}

/// The stops that last from one run to the next, so that a machine may prepare for them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StopConditions {
    /// Sorted. A run stops before the instruction.
    pub addresses: Vec<Address>,
    pub opcodes: Vec<&'static str>,
    /// A run stops after the step.
    pub rules: Vec<&'static Rule>,
    pub merges: bool,
    /// A run stops after the step that takes the dump past one of these depths.
    pub dump_depths: Vec<usize>,
    pub cells: Vec<CellWatch>,
}

#[derive(Clone, Default)]
pub struct Stops {
    pub points: Rc<StopConditions>,
    /// Stop wherever fewer calls than this are waiting.
    pub fewer_calls_than: usize,
    /// Stop at any address that is not marked here.
    pub leaving: Option<Rc<[bool]>>,
}

/// What the last step did, as far as stops ask.
#[derive(Clone, Copy, Debug)]
pub struct StepEffects {
    pub rule: Option<&'static Rule>,
    pub merged: bool,
    /// The dump's depth before and after.
    pub dump: (usize, usize),
    pub changed: Option<CellId>,
}

impl StepEffects {
    pub const UNREMARKABLE: StepEffects = StepEffects {
        rule: None,
        merged: false,
        dump: (0, 0),
        changed: None,
    };
}

impl StopConditions {
    pub fn at(&self, location: Location) -> bool {
        location.is_fresh && self.addresses.binary_search(&location.address).is_ok()
            || self.opcodes.contains(&location.opcode)
    }

    pub fn after(&self, effects: StepEffects) -> bool {
        let is_watched = |cell: CellId| {
            self.cells.iter().any(|watch| {
                watch.object == cell.object && watch.index.is_none_or(|index| index == cell.index)
            })
        };
        self.merges && effects.merged
            || effects.rule.is_some_and(|rule| self.has_rule(rule))
            || self
                .dump_depths
                .iter()
                .any(|depth| (effects.dump.0..effects.dump.1).contains(depth))
            || effects.changed.is_some_and(is_watched)
    }

    pub fn has_rule(&self, rule: &Rule) -> bool {
        self.rules.iter().any(|&listed| std::ptr::eq(listed, rule))
    }

    pub fn include(&mut self, other: &StopConditions) {
        self.addresses.extend(&other.addresses);
        self.addresses.sort();
        self.opcodes.extend(&other.opcodes);
        self.rules.extend(&other.rules);
        self.merges |= other.merges;
        self.dump_depths.extend(&other.dump_depths);
        self.cells.extend(&other.cells);
    }

    pub fn is_empty(&self) -> bool {
        let lengths = [
            self.addresses.len(),
            self.opcodes.len(),
            self.rules.len(),
            self.dump_depths.len(),
            self.cells.len(),
        ];
        lengths == [0; 5] && !self.merges
    }
}

impl Stops {
    pub fn any(&self) -> bool {
        !self.points.is_empty() || self.fewer_calls_than > 0 || self.leaving.is_some()
    }

    /// Whether a run is to stop in this state, whatever led to it.
    pub fn at(&self, location: Location, depths: Depths) -> bool {
        self.points.at(location) || self.ends_motion(location, depths)
    }

    pub fn ends_motion(&self, location: Location, depths: Depths) -> bool {
        depths.calls < self.fewer_calls_than
            || self
                .leaving
                .as_ref()
                .is_some_and(|within| !within[location.address.index()])
    }
}
