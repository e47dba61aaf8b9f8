//! Running a program to its end, in slices that leave room for input, output and interrupts.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::{Program, Report};
use crate::machines::{Pause, Stops};
use crate::runtime::IoLog;

/// What a program that wants to read is given.
pub enum InputSupply {
    Text(String),
    End,
    /// Nothing for now. The run pauses.
    Later,
}

impl InputSupply {
    /// Gives whether the run can go on.
    pub fn add_to_log(self, io_log: &RefCell<IoLog>) -> bool {
        match self {
            InputSupply::Text(text) => io_log.borrow_mut().input.push_str(&text),
            InputSupply::End => io_log.borrow_mut().input_ended = true,
            InputSupply::Later => return false,
        }
        true
    }
}

#[derive(Clone, Copy)]
pub struct Progress {
    pub step: u64,
    pub goal: Option<u64>,
}

/// Whoever is waiting for a run.
pub trait Host {
    /// Called every few milliseconds. Gives whether to go on.
    fn proceed(&mut self, _progress: Progress) -> bool {
        true
    }

    fn read(&mut self) -> InputSupply {
        InputSupply::End
    }

    /// Lets the host take new output away, rather than leave it for the report.
    fn drain(&mut self, _world: &mut IoLog) {}
}

/// A host that never interrupts, and has no input to give.
pub struct Unattended;

impl Host for Unattended {}

/// Sizes slices of a run so that each takes a few milliseconds, however slow its steps are.
pub struct Pacer {
    slice: u64,
    spent: u64,
    started: Instant,
}

impl Default for Pacer {
    fn default() -> Self {
        Pacer {
            slice: 16,
            spent: 0,
            started: Instant::now(),
        }
    }
}

impl Pacer {
    const SLICE_TIME: Duration = Duration::from_millis(4);
    const LARGEST_SLICE: u64 = 1 << 24;

    /// The steps left in this slice.
    pub fn allowance(&self) -> u64 {
        self.slice - self.spent
    }

    /// Gives whether that was the end of the slice.
    pub fn spend(&mut self, steps: u64) -> bool {
        self.spent += steps;
        if self.spent < self.slice {
            return false;
        }
        let was_quick =
            std::mem::replace(&mut self.started, Instant::now()).elapsed() < Self::SLICE_TIME;
        (self.slice, self.spent) = (
            (if was_quick {
                self.slice * 2
            } else {
                self.slice / 2
            })
            .clamp(1, Self::LARGEST_SLICE),
            0,
        );
        true
    }
}

impl Program {
    /// Runs to the end, or to a limit. `input` is all that the program can read.
    pub fn run(&self, input: &str) -> Report {
        self.run_in(&IoLog::shared(input, true), &mut Unattended)
    }

    pub(crate) fn run_in(&self, io_log: &Rc<RefCell<IoLog>>, host: &mut dyn Host) -> Report {
        let (mut machine, mut pacer, stops) =
            (self.start(io_log), Pacer::default(), Stops::default());
        let limit = self.options.max_steps.unwrap_or(u64::MAX);
        loop {
            let before = machine.steps();
            let pause = machine.run(limit.min(before + pacer.allowance()), &stops);
            pacer.spend(machine.steps() - before);
            host.drain(&mut io_log.borrow_mut());
            let goes_on = match pause {
                Pause::NeedsInput => host.read().add_to_log(io_log),
                Pause::Arrived => {
                    machine.steps() < limit
                        && host.proceed(Progress {
                            step: machine.steps(),
                            goal: self.options.max_steps,
                        })
                }
                _ => false,
            };
            if !goes_on {
                let output = io_log.borrow_mut().drain_output();
                return Report::of(self, &*machine, output);
            }
        }
    }
}
