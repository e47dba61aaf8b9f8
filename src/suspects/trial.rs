//! One run of an edited program: how it has ended, and how much of the program it has reached.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use rustc_hash::FxHashSet;

use crate::machines::{Machine, Pause, Stops};
use crate::program::{Host, InputSupply, Outcome, Program, Progress};
use crate::runtime::IoLog;
use crate::support::{Deadline, Id};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trial {
    pub ending: TrialEnd,
    pub steps: u64,
    /// At how many places of the source it has run an instruction.
    pub coverage: usize,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum TrialEnd {
    Value,
    /// It was still running at its limit on steps.
    Unfinished,
    /// It was still running at its limit on time.
    TooSlow,
    /// It wants more input than the user has given.
    NeedsInput,
    Failed,
    /// It does not parse, or is ill typed.
    #[default]
    Refused,
}

impl Trial {
    /// Runs `program`, and drops what it prints.
    pub fn of(program: &Program, io_log: &Rc<RefCell<IoLog>>, mut host: Silent) -> Trial {
        let instructions = program.assembly.instructions.items();
        let mut has_run = vec![false; instructions.len()];
        let report = program.run_with(io_log, &mut host, |machine, deadline, until| {
            run_and_mark(machine, deadline, until, &mut has_run)
        });

        let steps = report.stats.steps;
        let is_out_of_steps = program.options.max_steps.is_some_and(|max| steps >= max);
        let ending = match report.outcome {
            Outcome::Value { .. } => TrialEnd::Value,
            Outcome::Limit { .. } if host.has_wanted_input => TrialEnd::NeedsInput,
            Outcome::Limit { .. } if is_out_of_steps => TrialEnd::Unfinished,
            Outcome::Limit { .. } if host.is_late() => TrialEnd::TooSlow,
            _ => TrialEnd::Failed,
        };
        // A cast starts where its operand does, so an edit that only adds casts adds no places.
        let reached = instructions
            .iter()
            .zip(has_run)
            .filter(|&(_, has_run)| has_run);
        let places: FxHashSet<u32> = reached.map(|(reached, _)| reached.span.start).collect();
        Trial {
            ending,
            steps,
            coverage: places.len(),
        }
    }

    pub fn has_not_failed(&self) -> bool {
        !matches!(self.ending, TrialEnd::Failed | TrialEnd::Refused)
    }
}

/// Runs up to step `until`, and marks the addresses that run. A JIT compiles only what the rules
/// have run before, so it is enough to mark those of the rules' own steps.
fn run_and_mark(
    machine: &mut dyn Machine,
    mut deadline: Deadline,
    until: u64,
    has_run: &mut [bool],
) -> Pause {
    let no_stops = Stops::default();
    let is_over = |machine: &dyn Machine| machine.ending().is_some() || machine.steps() >= until;
    while !is_over(machine) && !deadline.poll() {
        machine.run_compiled(until, &no_stops);
        if !is_over(machine) {
            has_run[machine.location().address.index()] = true;
            if machine.step(None).is_err() {
                return Pause::NeedsInput;
            }
        }
    }
    match machine.ending() {
        Some(_) => Pause::Ended,
        None => Pause::Arrived,
    }
}

/// The host of a run on another thread.
pub struct Silent<'a> {
    is_cancelled: &'a AtomicBool,
    /// When the run is to stop, wherever it is.
    end: Option<Instant>,
    has_wanted_input: bool,
}

impl<'a> Silent<'a> {
    pub fn new(is_cancelled: &'a AtomicBool, end: Option<Instant>) -> Self {
        Silent {
            is_cancelled,
            end,
            has_wanted_input: false,
        }
    }

    fn is_late(&self) -> bool {
        self.end.is_some_and(|end| Instant::now() > end)
    }
}

impl Host for Silent<'_> {
    fn proceed(&mut self, _: Progress) -> bool {
        !self.is_cancelled.load(Ordering::Relaxed) && !self.is_late()
    }

    fn read(&mut self) -> InputSupply {
        self.has_wanted_input = true;
        InputSupply::Later
    }

    fn drain(&mut self, io_log: &mut IoLog) {
        io_log.drain_output();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::debugger::provenance::tests::{INPUT, written_programs};

    #[test]
    fn coverage_is_that_of_taking_every_step_by_the_rules() {
        for (name, program) in written_programs(30_000) {
            let mut machine = program.start(&IoLog::shared(INPUT, true));
            let mut places = FxHashSet::default();
            while machine.ending().is_none() && machine.steps() < 30_000 {
                let instruction = &program.assembly.instructions[machine.location().address];
                places.insert(instruction.span.start);
                assert!(machine.step(None).is_ok());
            }

            let trial = Trial::of(
                &program,
                &IoLog::shared(INPUT, true),
                Silent::new(&AtomicBool::new(false), None),
            );
            assert_eq!(trial.coverage, places.len(), "{name}");
        }
    }
}
