//! What each cast of a program costs, found by running it one step at a time.
//!
//! A *site* is a cast as it stands in the program. [`costs`] charges each step's work to sites.

mod costs;
mod present;

use std::cell::RefCell;
use std::cmp::Reverse;
use std::rc::Rc;

use self::costs::{Cost, CostCounter};
use crate::check::{Reason, SiteId};
use crate::machines::Machine;
use crate::program::{Describer, Host, Pacer, Program, Progress, Report};
use crate::runtime::{IoLog, Journal};
use crate::support::Table;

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
        let mut journal = Journal {
            events: Vec::new(),
            follows_heap: true,
        };

        while machine.ending().is_none() && machine.steps() < max_steps {
            let address = machine.location().address;
            journal.events.clear();
            let needs_input = machine.step(Some(&mut journal)).is_err();
            if needs_input && !host.read().add_to_log(io_log) {
                break;
            }
            counter.count_step(address, &journal.events);

            if pacer.spend(1) {
                io_log.borrow_mut().drain_output();
                machine.tidy();
                let progress = Progress {
                    step: machine.steps(),
                    goal: None,
                };
                if !host.proceed(progress) {
                    break;
                }
            }
        }

        Profile {
            program: program.clone(),
            sites: ranked_sites(program, &*machine, &counter.costs),
            cast_steps: counter.cast_steps,
            report: Report::of(program, &*machine, String::new()),
        }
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
