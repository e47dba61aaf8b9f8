//! What each cast of a program costs, found from the events of a run.
//!
//! A *site* is a cast as it stands in the program. [`costs`] charges each step's work to sites, and
//! [`summaries`] does so for many steps of compiled code at once.

mod costs;
mod present;
mod summaries;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::cmp::Reverse;
use std::rc::Rc;

use self::costs::{Cost, CostCounter};
use self::summaries::Summaries;
use crate::check::{Reason, SiteId};
use crate::machines::event_log::{Entry, EventLog};
use crate::machines::{Address, Machine};
use crate::program::{Describer, Host, Pacer, Program, Progress, Report};
use crate::runtime::IoLog;
use crate::support::Table;

/// The log is read and emptied when it gets to this size, so that it stays in the processor's cache.
const MAX_LOG_BYTES: usize = 256 << 10;
/// Past these numbers, all that is kept about compiled code is dropped.
const MAX_SEGMENTS: usize = 1 << 18;
const MAX_SUMMARIES: usize = 1 << 17;

/// The cost of each cast site in one run.
pub struct Profile {
    program: Program,
    /// The costliest first, each with its cast as text.
    pub sites: Vec<(SiteId, String, Cost)>,
    /// The steps that some cast caused.
    cast_steps: u64,
    /// How the run ended. The program's output is not kept.
    pub report: Report,
}

impl Profile {
    /// A run that is interrupted, or gets to its limit on steps, is profiled as far as it got.
    /// `default_max_steps` is that limit if the program's options set none.
    pub fn of(
        program: &Program,
        io_log: &Rc<RefCell<IoLog>>,
        default_max_steps: u64,
        host: &mut dyn Host,
    ) -> Profile {
        let max_steps = program.options.max_steps.unwrap_or(default_max_steps);
        let mut machine = program.start(io_log);
        let mut counter = CostCounter::new(program);
        let mut pacer = Pacer::default();
        let mut log = EventLog::default();
        let mut summaries = Summaries::default();

        while machine.ending().is_none() && machine.steps() < max_steps {
            let start = machine.steps();
            let slice_end = max_steps.min(start + pacer.allowance());
            let ran = log.run(&mut *machine, slice_end, MAX_LOG_BYTES, pacer.deadline());
            count_entries(&log, &mut summaries, &mut counter);
            log.clear_entries();
            machine.tidy();
            limit_memory(&mut log, &mut summaries, &mut counter);

            if ran.is_err() && !host.read().add_to_log(io_log) {
                break;
            }
            if pacer.spend(machine.steps() - start) {
                io_log.borrow_mut().drain_output();
                let progress = Progress {
                    step: machine.steps(),
                    goal: None,
                };
                if !host.proceed(progress) {
                    break;
                }
            }
        }
        summaries.charge(&mut counter);

        Profile {
            program: program.clone(),
            sites: ranked_sites(program, &*machine, &counter.costs),
            cast_steps: counter.cast_steps,
            report: Report::of(program, &*machine, String::new()),
        }
    }
}

fn count_entries(log: &EventLog, summaries: &mut Summaries, counter: &mut CostCounter) {
    for entry in &log.entries {
        match entry {
            Entry::Segment(run) => summaries.count_segment(run, log, counter),
            Entry::Step { address, events } => counter.count_step(*address, log.events(events), 1),
            // A collection costs no site anything, so its address does not matter.
            Entry::Collection(events) => {
                counter.count_step(Address::default(), log.events(events), 1);
            }
        }
    }
}

/// Drops what has piled up, so that a run of any length is profiled in bounded memory. The log must
/// have no entries.
fn limit_memory(log: &mut EventLog, summaries: &mut Summaries, counter: &mut CostCounter) {
    if log.segments.len() > MAX_SEGMENTS {
        summaries.charge(counter);
        log.clear();
    }
    if summaries.count > MAX_SUMMARIES || counter.origins.wants_tidying() {
        summaries.charge(counter);
        counter.origins.tidy();
    }
}

/// The sites by steps, then by applications, then in source order. A function's own type is a
/// site too, and is left out if it cost nothing.
fn ranked_sites(
    program: &Program,
    machine: &dyn Machine,
    costs: &Table<SiteId, Cost>,
) -> Vec<(SiteId, String, Cost)> {
    let describer = Describer { program, machine };
    let nodes = &program.symbols.sites;
    let mut sites = Vec::new();
    for (site, &cost) in costs.iter() {
        if cost != Cost::default() || nodes[site].reason != Reason::Annotation {
            sites.push((site, describer.site(site), cost));
        }
    }
    sites.sort_by_key(|&(site, _, cost)| (Reverse((cost.steps, cost.applied)), nodes[site].span));
    sites
}
