//! Running a program to its end, in slices that leave room for input, output and interrupts.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Host, Pacer, Program, Progress, Report, Unattended};
use crate::machines::{Machine, Pause, Stops};
use crate::runtime::{Io, IoLog};
use crate::support::Deadline;

impl Program {
    /// Runs to the end, or to a limit. `input` is all that the program can read.
    pub fn run(&self, input: &str) -> Report {
        self.run_in(&IoLog::shared(input, true), &mut Unattended)
    }

    /// Runs to the end, to a limit, or until the host interrupts or has no input yet.
    pub(crate) fn run_in(&self, io_log: &Rc<RefCell<IoLog>>, host: &mut dyn Host) -> Report {
        let no_stops = Stops::default();
        self.run_with(io_log, host, |machine, deadline, until| {
            machine.run_by(deadline, until, &no_stops)
        })
    }

    /// The same, with `run_slice` to take the machine up to a step, as [`Machine::run_by`] does.
    pub(crate) fn run_with(
        &self,
        io_log: &Rc<RefCell<IoLog>>,
        host: &mut dyn Host,
        mut run_slice: impl FnMut(&mut dyn Machine, Deadline, u64) -> Pause,
    ) -> Report {
        let mut machine = self.start(io_log);
        let mut pacer = Pacer::default();
        let max_steps = self.options.max_steps.unwrap_or(u64::MAX);

        loop {
            let slice_start = machine.steps();
            let slice_end = max_steps.min(slice_start + pacer.allowance());
            let pause = run_slice(&mut *machine, pacer.deadline(), slice_end);
            pacer.spend(machine.steps() - slice_start);
            host.drain(&mut io_log.borrow_mut());

            let progress = Progress {
                step: machine.steps(),
                goal: self.options.max_steps,
            };
            let goes_on = match pause {
                Pause::NeedsInput => host.read().add_to_log(io_log),
                Pause::Arrived => progress.step < max_steps && host.proceed(progress),
                _ => false,
            };
            if !goes_on {
                break;
            }
        }

        let output = io_log.borrow_mut().drain_output();
        Report::of(self, &*machine, output)
    }

    /// A machine at step 0 that reads from and writes to `io_log`.
    pub(crate) fn start(&self, io_log: &Rc<RefCell<IoLog>>) -> Box<dyn Machine> {
        let mut machine = self.initial.checkpoint();
        machine.runtime_mut().io = Io::new(io_log.clone());
        machine
    }
}
