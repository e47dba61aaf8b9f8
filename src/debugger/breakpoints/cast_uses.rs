//! The steps at which certain casts of the program are used, for `break cast:LINE`.
//!
//! A cast at run time does not say where it was written, so this takes provenance: a side run goes
//! from step 0 one rule at a time, and keeps the origins of every cast in its state. It goes no
//! further than a motion asks, and remembers what it has found.

use crate::check::SiteId;
use crate::debugger::Interruption;
use crate::debugger::provenance::Origins;
use crate::debugger::record::{HeapMoves, Record};
use crate::machines::Machine;
use crate::program::{Host, Pacer, Program, Progress};
use crate::runtime::Event;

pub struct CastUses {
    program: Program,
    sites: Vec<SiteId>,
    machine: Box<dyn Machine>,
    origins: Origins,
    /// A bit for each step that the machine has taken.
    steps: Vec<u64>,
}

impl CastUses {
    /// `machine` must be at step 0.
    pub fn new(program: &Program, sites: Vec<SiteId>, mut machine: Box<dyn Machine>) -> Self {
        // Running out of memory is for the user's run to find.
        machine.runtime_mut().allow(u64::MAX, usize::MAX);
        CastUses {
            program: program.clone(),
            sites,
            machine,
            origins: Origins::default(),
            steps: Vec::new(),
        }
    }

    /// Whether one of the casts is applied, merged or split in `step`, as far as is known.
    pub fn includes(&self, step: u64) -> bool {
        let word = self.steps.get((step / 64) as usize);
        word.is_some_and(|word| word >> (step % 64) & 1 == 1)
    }

    /// How far a run that is at step `after` can go towards `until` without passing a use.
    pub fn next_stop(
        &mut self,
        after: u64,
        until: u64,
        host: &mut dyn Host,
    ) -> Result<u64, Interruption> {
        let known = self.machine.steps().min(until);
        if let Some(step) = (after + 1..=known).find(|&step| self.includes(step)) {
            return Ok(step);
        }
        let mut pacer = Pacer::default();
        while self.machine.steps() < until && self.machine.ending().is_none() {
            let Ok(record) = Record::of_step(&mut *self.machine, HeapMoves::Recorded) else {
                let step = self.machine.steps();
                return if step > after {
                    Ok(step)
                } else {
                    Err(Interruption::NeedsInput)
                };
            };
            if self.note(&record) && record.step > after {
                return Ok(record.step);
            }
            if pacer.spend(1) {
                self.machine.tidy();
                if self.origins.wants_tidying() {
                    self.origins.tidy();
                }
                let progress = Progress {
                    step: record.step,
                    goal: None,
                };
                if !host.proceed(progress) {
                    return Err(Interruption::Interrupted);
                }
            }
        }
        Ok(until)
    }

    /// Gives whether the step uses one of the casts.
    fn note(&mut self, record: &Record) -> bool {
        let mut is_use = false;
        for (address, event) in record.located() {
            let [first, second] = self.origins.see(event, address, &self.program.assembly);
            let is_ours = |id| {
                let mut sites = self.origins.sites(id).iter();
                sites.any(|site| self.sites.contains(site))
            };
            is_use |= match event {
                Event::Apply { merged, .. } => is_ours(second) || merged && is_ours(first),
                Event::Merge { merged, .. } => merged && (is_ours(first) || is_ours(second)),
                Event::Split { .. } => is_ours(first),
                _ => false,
            };
        }
        if is_use {
            let word = (record.step / 64) as usize;
            self.steps.resize(self.steps.len().max(word + 1), 0);
            self.steps[word] |= 1 << (record.step % 64);
        }
        is_use
    }
}
