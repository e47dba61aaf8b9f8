//! How a monotonic cell came by the heap type that has refused a value or a cast.
//!
//! A heap type records the casts that have refined its cell, but not when. It only ever gets more
//! precise, so the step of each is found by bisection.

use super::{Finding, FindingKind, folded};
use crate::casts::Rejection;
use crate::debugger::timeline::Timeline;
use crate::debugger::{Debugger, Interruption};
use crate::program::Host;
use crate::support::grouped;

/// How many of a cell's heap types are listed.
const MAX_HEAP_TYPES: usize = 6;

impl Debugger {
    /// A finding for each heap type that the cell has had, up to the first that refuses. Empty
    /// unless a heap type has a part in the failure.
    pub(super) fn refinements(
        &self,
        rejection: &Rejection,
        host: &mut dyn Host,
    ) -> Result<Vec<Finding>, Interruption> {
        let failure = &rejection.failure;
        let refusing = failure.cell.as_ref().map(|cell| cell.refusing_since);
        let Some(heap_type) = refusing.or(failure.check.heap_type) else {
            return Ok(Vec::new());
        };

        let history = self
            .timeline
            .machine
            .runtime()
            .casts
            .heap_type_history(heap_type);
        let mut timeline = self.timeline.fork();
        let mut findings = Vec::new();
        for (refinements, (_, info)) in history.into_iter().enumerate() {
            let Some(site) = info.site else { continue };
            let span = self.program.symbols.sites[site].span;
            let place = self.quoted(span);
            let text = match refinements {
                0 => format!("{place} made the cell, with the heap type {}", info.text),
                _ => format!("the cast at {place} refined the cell to {}", info.text),
            };
            let mut finding = self.finding(FindingKind::Refined, text, Some(span));
            if let Some(cell) = &failure.cell {
                let earliest = findings.last().map_or(0, |last: &Finding| last.step);
                let steps = [earliest, self.step()];
                finding.step = step_of(cell.serial, refinements, steps, &mut timeline, host)?;
                finding.text = format!("step {}: {}", grouped(finding.step), finding.text);
            }
            findings.push(finding);
        }
        Ok(folded(findings, MAX_HEAP_TYPES))
    }
}

/// The first of `steps` after which the cell with this serial number has been made, and refined so
/// many times.
fn step_of(
    serial: u64,
    refinements: usize,
    [mut earliest, mut latest]: [u64; 2],
    timeline: &mut Timeline,
    host: &mut dyn Host,
) -> Result<u64, Interruption> {
    while earliest < latest {
        let middle = u64::midpoint(earliest, latest);
        timeline.jump(middle, host)?;
        let runtime = timeline.machine.runtime();
        let has_happened = runtime
            .heap
            .heap_type_of_serial(serial)
            .is_some_and(|heap_type| {
                runtime.casts.heap_type_history(heap_type).len() > refinements
            });
        if has_happened {
            latest = middle;
        } else {
            earliest = middle + 1;
        }
    }
    Ok(latest)
}
