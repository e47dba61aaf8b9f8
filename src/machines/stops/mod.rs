//! What a run is asked to stop for.
//!
//! A machine tests these itself as it runs, so they are all cheap. They only have to be wide enough:
//! the debugger looks at each stop, and goes on if a breakpoint's condition does not hold there.

mod filter;
mod predicate;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::rc::Rc;

use rustc_hash::FxHashSet;

pub use self::filter::{Countdown, Counting, Filter, HalfStep};
pub use self::predicate::{Predicate, truth};
use super::{Activation, Address, CodePoint, Location, Rule};
use crate::runtime::CellId;
use crate::support::Id;

/// Mutable cells, a write to any of which stops the run if it changes the cell.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct WatchedCells {
    pub single: FxHashSet<CellId>,
    /// Every cell of the objects with these serial numbers.
    pub objects: BTreeSet<u64>,
}

impl WatchedCells {
    pub fn is_empty(&self) -> bool {
        self.single.is_empty() && self.objects.is_empty()
    }

    pub fn contains(&self, cell: CellId) -> bool {
        self.objects.contains(&cell.object) || self.single.contains(&cell)
    }

    /// A range with the serial number of every object that has a watched cell, if any has.
    pub fn serials(&self) -> Option<RangeInclusive<u64>> {
        let of_single = self.single.iter().map(|cell| cell.object);
        let all = of_single.chain(self.objects.iter().copied());
        Some(all.clone().min()?..=all.max()?)
    }

    pub fn include(&mut self, other: &WatchedCells) {
        self.single.extend(&other.single);
        self.objects.extend(&other.objects);
    }
}

/// The stops that last from one motion to the next, so that a JIT may compile around them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StopConditions {
    /// Stop when one of these points of the source is reached. Sorted.
    pub points: Vec<CodePoint>,
    /// Stop before the instruction at one of these addresses.
    pub addresses: Vec<Address>,
    /// Stop before an instruction with one of these mnemonics.
    pub opcodes: Vec<&'static str>,
    /// Stop after a step by one of these rules.
    pub rules: Vec<&'static Rule>,
    /// Stop after a step that merges two casts.
    pub merges: bool,
    /// Stop after a step that takes the dump past one of these depths.
    pub dump_depths: Vec<usize>,
    pub cells: WatchedCells,
    /// Stop at the place of one of these, unless it is clear that the debugger would go on.
    pub filters: Vec<Filter>,
    /// Stop at any address for which this is false.
    pub allowed_addresses: Option<Rc<[bool]>>,
}

/// All that one run of the machine stops for.
#[derive(Clone, Default)]
pub struct Stops {
    pub conditions: Rc<StopConditions>,
    /// Stop wherever fewer of the program's calls than this are waiting.
    pub fewer_calls_than: usize,
}

/// What a step did, as far as stops ask.
#[derive(Clone, Copy, Debug)]
pub struct StepEffects {
    pub rule: Option<&'static Rule>,
    /// Whether it merged two casts.
    pub merged: bool,
    /// The dump's depth before the step, and after it.
    pub dump_before: usize,
    pub dump_after: usize,
    /// The cell that it gave another value.
    pub changed: Option<CellId>,
}

impl StepEffects {
    /// Of a step that is known to meet no condition.
    pub const UNREMARKABLE: StepEffects = StepEffects {
        rule: None,
        merged: false,
        dump_before: 0,
        dump_after: 0,
        changed: None,
    };
}

impl StopConditions {
    pub fn at_points(mut points: Vec<CodePoint>) -> StopConditions {
        points.sort();
        points.dedup();
        StopConditions {
            points,
            ..StopConditions::default()
        }
    }

    pub fn has_point(&self, point: CodePoint) -> bool {
        self.points.binary_search(&point).is_ok()
            || self
                .filters
                .iter()
                .any(|filter| filter.place.has_point(point))
    }

    pub fn has_rule(&self, rule: &Rule) -> bool {
        self.rules.iter().any(|&listed| std::ptr::eq(listed, rule))
    }

    /// Whether a run may have to stop with control at `location`.
    pub fn at(&self, location: Location) -> bool {
        self.always_at(location)
            || self
                .filters
                .iter()
                .any(|filter| filter.place.always_at(location))
    }

    /// Whether it stops there, whatever the filters say.
    pub fn always_at(&self, location: Location) -> bool {
        let is_listed = |point| self.points.binary_search(&point).is_ok();
        location.point.is_some_and(is_listed)
            || location.is_fresh && self.addresses.contains(&location.address)
            || self.opcodes.contains(&location.opcode)
    }

    pub fn forbids(&self, address: Address) -> bool {
        let allowed = self.allowed_addresses.as_ref();
        allowed.is_some_and(|allowed| !allowed[address.index()])
    }

    /// Whether a run stops after a step with these effects.
    pub fn after(&self, effects: StepEffects) -> bool {
        let depths_passed = effects.dump_before..effects.dump_after;
        let passes_depth = |depth| depths_passed.contains(depth);
        self.merges && effects.merged
            || effects.rule.is_some_and(|rule| self.has_rule(rule))
            || self.dump_depths.iter().any(passes_depth)
            || effects
                .changed
                .is_some_and(|cell| self.cells.contains(cell))
    }

    /// Whether all its stops are before an instruction, and none is after a step.
    pub fn is_only_places(&self) -> bool {
        self.rules.is_empty()
            && !self.merges
            && self.dump_depths.is_empty()
            && self.cells.is_empty()
    }

    /// Stops for all that `other` does, too. That must allow every address.
    pub fn include(&mut self, other: &StopConditions) {
        self.points.extend(&other.points);
        self.points.sort();
        self.addresses.extend(&other.addresses);
        self.opcodes.extend(&other.opcodes);
        self.rules.extend(&other.rules);
        self.merges |= other.merges;
        self.dump_depths.extend(&other.dump_depths);
        self.cells.include(&other.cells);
        self.filters.extend_from_slice(&other.filters);
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
            && self.addresses.is_empty()
            && self.opcodes.is_empty()
            && self.filters.is_empty()
            && self.allowed_addresses.is_none()
            && self.is_only_places()
    }
}

impl Stops {
    pub fn on(conditions: StopConditions) -> Stops {
        Stops {
            conditions: Rc::new(conditions),
            ..Stops::default()
        }
    }

    /// Whether there is anything to stop for.
    pub fn any(&self) -> bool {
        !self.conditions.is_empty() || self.fewer_calls_than > 0
    }

    /// Whether a run stops in this state, whatever led to it.
    pub fn at(&self, location: Location, running: Activation) -> bool {
        self.conditions.at(location)
            || running.depth < self.fewer_calls_than
            || self.conditions.forbids(running.point.address)
    }

    /// Whether a run stops after a step that has passed through this call.
    pub fn after_passing(&self, passed: Activation) -> bool {
        self.conditions.has_point(passed.point)
            || passed.depth < self.fewer_calls_than
            || self.conditions.allowed_addresses.is_some()
    }
}
