//! What each cast of a program costs.

use std::cell::RefCell;
use std::rc::Rc;

use serde_json::{Value as Json, json};

use super::table;
use crate::check::{Reason, SiteId};
use crate::debugger::Origins;
use crate::program::{Describer, Host, Pacer, Program, Progress, Report};
use crate::runtime::{Event, IoLog, Journal, Place, Side};
use crate::support::{Table, grouped, shortened};

const MOST_LISTED: usize = 40;

/// A merged cast counts towards every site that went into it.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Cost {
    pub applied: u64,
    pub merged: u64,
    pub split: u64,
    /// The steps that would not have been taken without casts.
    pub steps: u64,
}

pub struct Profile {
    program: Program,
    /// The costliest first, each with its cast as text.
    pub sites: Vec<(SiteId, String, Cost)>,
    /// The steps that some cast caused.
    cast_steps: u64,
    pub report: Report,
}

impl Profile {
    /// A run that is interrupted, or gets to `most_steps`, is profiled as far as it got.
    pub fn of(
        program: &Program,
        io_log: &Rc<RefCell<IoLog>>,
        most_steps: u64,
        host: &mut dyn Host,
    ) -> Profile {
        let (mut machine, mut pacer, mut origins) =
            (program.start(io_log), Pacer::default(), Origins::default());
        let mut costs: Table<SiteId, _> = program
            .symbols
            .sites
            .iter()
            .map(|_| Cost::default())
            .collect();
        let (mut journal, mut paying, mut cast_steps) = (
            Journal {
                events: Vec::new(),
                follows_heap: true,
            },
            Vec::new(),
            0,
        );
        let limit = program.options.max_steps.unwrap_or(most_steps);
        while machine.ending().is_none() && machine.steps() < limit {
            let address = machine.location().address;
            journal.events.clear();
            if machine.step(Some(&mut journal)).is_err() && !host.read().add_to_log(io_log) {
                break;
            }
            paying.clear();
            let is_guarded = journal.events.iter().any(|event| {
                matches!(
                    event,
                    Event::Split {
                        side: Side::Read | Side::Write,
                        ..
                    }
                )
            });
            for (address, event) in crate::debugger::located(address, &journal.events) {
                let [first, second] = origins.see(event, address, &program.assembly);
                let mut count = |sites: &[SiteId], counter: fn(&mut Cost) -> &mut u64| {
                    sites
                        .iter()
                        .for_each(|&site| *counter(&mut costs[site]) += 1)
                };
                if let Event::Apply { merged: true, .. } | Event::Merge { merged: true, .. } = event
                {
                    count(&first, |cost| &mut cost.merged);
                    count(
                        &second
                            .iter()
                            .copied()
                            .filter(|site| !first.contains(site))
                            .collect::<Vec<_>>(),
                        |cost| &mut cost.merged,
                    );
                }
                match event {
                    Event::Apply { .. } => count(&second, |cost| &mut cost.applied),
                    Event::Split {
                        side: Side::Result | Side::Read | Side::Write,
                        ..
                    } => count(&first, |cost| &mut cost.split),
                    _ => {}
                }
                match event {
                    _ if is_guarded => {}
                    Event::Apply { .. } => paying.extend(second.iter()),
                    Event::Load(_)
                    | Event::Split { .. }
                    | Event::Copy {
                        from: Place::Dump(_),
                        ..
                    } => paying.extend(first.iter()),
                    _ => {}
                }
            }
            paying.sort();
            paying.dedup();
            paying.iter().for_each(|&site| costs[site].steps += 1);
            cast_steps += u64::from(!paying.is_empty());
            if pacer.spend(1) {
                io_log.borrow_mut().drain_output();
                machine.tidy();
                if !host.proceed(Progress {
                    step: machine.steps(),
                    goal: None,
                }) {
                    break;
                }
            }
        }
        let describer = Describer {
            program,
            machine: &*machine,
        };
        let is_listed = |&(site, cost): &(SiteId, &Cost)| {
            *cost != Cost::default() || program.symbols.sites[site].reason != Reason::Annotation
        };
        let mut sites: Vec<_> = costs
            .iter()
            .filter(is_listed)
            .map(|(site, &cost)| (site, describer.site(site), cost))
            .collect();
        sites.sort_by_key(|&(site, _, cost)| {
            (
                std::cmp::Reverse((cost.steps, cost.applied)),
                program.symbols.sites[site].span,
            )
        });
        Profile {
            program: program.clone(),
            sites,
            cast_steps,
            report: Report::of(program, &*machine, String::new()),
        }
    }

    /// A heading, a line for each of the costliest sites, and a summary.
    pub fn lines(&self) -> Vec<String> {
        let row = |(site, cast, cost): &(SiteId, String, Cost)| {
            let span = self.program.symbols.sites[*site].span;
            let is_own_type = self.program.symbols.sites[*site].reason == Reason::Annotation;
            let at = if is_own_type {
                "its own type".to_owned()
            } else {
                self.program.source.excerpt(span, 14)
            };
            let about = [
                self.program.position(span).to_string(),
                shortened(cast, 22),
                at,
            ];
            about
                .into_iter()
                .chain([cost.applied, cost.merged, cost.split, cost.steps].map(grouped))
                .collect()
        };
        let heading = ["place", "cast", "at", "applied", "merged", "split", "steps"]
            .map(str::to_owned)
            .to_vec();
        let rows: Vec<_> = [heading]
            .into_iter()
            .chain(self.sites.iter().take(MOST_LISTED).map(row))
            .collect();
        let more = (self.sites.len() > MOST_LISTED).then(|| {
            format!(
                "… and {} more, which `--json` lists",
                self.sites.len() - MOST_LISTED
            )
        });
        let steps = self.report.stats.steps;
        let share = 100.0 * self.cast_steps as f64 / steps.max(1) as f64;
        let summary = format!(
            "Casts took {} of {} steps ({share:.1}%). Outcome: {}.",
            grouped(self.cast_steps),
            grouped(steps),
            self.report.outcome.name()
        );
        table(&rows, 3)
            .into_iter()
            .chain(more)
            .chain([String::new(), summary])
            .collect()
    }

    pub fn json(&self) -> Json {
        let site = |(site, cast, cost): &(SiteId, String, Cost)| {
            let place = self
                .program
                .position(self.program.symbols.sites[*site].span);
            json!({ "line": place.line, "column": place.column, "cast": cast, "applied": cost.applied, "merged": cost.merged, "split": cost.split, "steps": cost.steps })
        };
        let mut object = self.report.json();
        object["cast_steps"] = json!(self.cast_steps);
        object["sites"] = self.sites.iter().map(site).collect();
        object
    }
}
