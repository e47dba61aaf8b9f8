//! Charging the work of each step to the sites of the program's casts.
//!
//! A cast in the machine's state may be the merge of many of the program's. [`Origins`] knows
//! which, and whatever the cast does counts towards each of their sites.

use crate::check::SiteId;
use crate::debugger::located;
use crate::debugger::provenance::{Origins, SitesId};
use crate::machines::{Address, Assembly};
use crate::program::Program;
use crate::runtime::{Event, Place, Side};
use crate::support::Table;

/// What one site cost.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cost {
    /// How often its cast was applied to a value.
    pub applied: u64,
    /// How often it was merged with another cast.
    pub merged: u64,
    /// How often it was taken apart for a call, a read or a write.
    pub split: u64,
    /// The steps that would not have been taken without casts.
    pub steps: u64,
}

/// Adds up the costs of a run, step by step.
pub struct CostCounter<'a> {
    pub costs: Table<SiteId, Cost>,
    /// The steps that were charged to at least one site.
    pub cast_steps: u64,
    assembly: &'a Assembly,
    pub origins: Origins,
    /// The sites that caused the step in hand. It is a field only so that its memory is reused.
    causes: Vec<SiteId>,
}

impl<'a> CostCounter<'a> {
    pub fn new(program: &'a Program) -> Self {
        let sites = program.symbols.sites.iter();
        CostCounter {
            costs: sites.map(|_| Cost::default()).collect(),
            cast_steps: 0,
            assembly: &program.assembly,
            origins: Origins::default(),
            causes: Vec::new(),
        }
    }

    /// Counts the events of one step, which began at `address`, as if it were taken `times` times.
    pub fn count_step(&mut self, address: Address, events: &[Event], times: u64) {
        self.causes.clear();
        for (address, event) in located(address, events) {
            let sources = self.origins.see(event, address, self.assembly);
            if sources != [SitesId::EMPTY; 2] && is_charged(&event) {
                self.count_event(event, sources, times);
            }
        }

        // A read or a write through a cast is a step that the program would take without it too.
        if self.causes.is_empty() || events.iter().any(is_guarded_access) {
            return;
        }
        self.causes.sort();
        self.causes.dedup();
        for &site in &self.causes {
            self.costs[site].steps += times;
        }
        self.cast_steps += times;
    }

    /// `sources` are the sites behind the casts that go into the event, in the order in which those
    /// apply. For an application they are what the value carried, and the new cast.
    fn count_event(&mut self, event: Event, sources: [SitesId; 2], times: u64) {
        let [first, second] = sources.map(|id| &self.origins.sites(id)[..]);
        if let Event::Apply { merged: true, .. } | Event::Merge { merged: true, .. } = event {
            // A site that is behind both casts counts once.
            let only_second = second.iter().filter(|site| !first.contains(site));
            for &site in first.iter().chain(only_second) {
                self.costs[site].merged += times;
            }
        }
        match event {
            Event::Apply { .. } => {
                for &site in second {
                    self.costs[site].applied += times;
                }
                self.causes.extend_from_slice(second);
            }
            Event::Split { side, .. } => {
                // A call splits a cast for its arguments and for its result, and counts once.
                if matches!(side, Side::Result | Side::Read | Side::Write) {
                    for &site in first {
                        self.costs[site].split += times;
                    }
                }
                self.causes.extend_from_slice(first);
            }
            // A cast enters the state from the code, or comes off the dump where it waited.
            Event::Load(_) | Event::Copy { .. } => self.causes.extend_from_slice(first),
            _ => {}
        }
    }
}

/// Whether the event costs something to the sites behind its casts. Other events only move them.
#[inline]
pub fn is_charged(event: &Event) -> bool {
    matches!(
        event,
        Event::Apply { .. }
            | Event::Merge { merged: true, .. }
            | Event::Split { .. }
            | Event::Load(_)
            | Event::Copy {
                from: Place::Dump(_),
                ..
            }
    )
}

/// Whether the event reads or writes a reference or a vector that carries a cast.
fn is_guarded_access(event: &Event) -> bool {
    matches!(
        event,
        Event::Split {
            side: Side::Read | Side::Write,
            ..
        }
    )
}
