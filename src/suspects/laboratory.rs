//! Running experiments: edited copies of a program, on all cores, within one budget of steps.
//!
//! An experiment loads its text anew on a thread of its own, with the options and the input of the
//! user's run. What it prints is dropped.

use std::cell::RefCell;
use std::num::NonZero;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::edit::{self, Edit};
use super::trial::{Silent, Trial, TrialEnd};
use crate::debugger::{DebugError, Debugger};
use crate::program::{Host, Options, Program, Progress};
use crate::runtime::IoLog;
use crate::source::Source;

/// The usual budget is this many steps, or so many times those to the failure if that is more.
const MIN_BUDGET: u64 = 80_000_000;
const BUDGET_FACTOR: u64 = 24;
/// Loading a byte of source takes about as long as this many steps.
const STEPS_PER_BYTE: u64 = 100;
/// An experiment may hold this much, or so many times what the failed run does if that is more.
const MIN_MEMORY: usize = 256 << 20;
const MEMORY_FACTOR: usize = 4;
/// Steps on huge integers or vectors can take any time, so an experiment has a limit on that too. It
/// is this, and so much for each step that it may take, and so many times what the failed run took.
const MIN_TIME: Duration = Duration::from_millis(500);
const NANOSECONDS_PER_STEP: u64 = 25;
const TIME_FACTOR: u32 = 100;
/// How often the host is heard while experiments run.
const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// All that it takes to repeat the user's run on another thread.
pub struct Setup {
    source: Source,
    options: Options,
    input: String,
    input_ended: bool,
    clock: Vec<u64>,
    /// For an experiment, which may well recurse without end.
    max_memory: usize,
    /// How many experiments run at once.
    threads: usize,
}

impl Setup {
    pub fn of(debugger: &Debugger) -> Setup {
        let program = &debugger.program;
        let io_log = debugger.timeline.io_log.borrow();
        let held = debugger.timeline.machine.checkpoint_bytes();
        let enough_memory = MIN_MEMORY.max(held.saturating_mul(MEMORY_FACTOR));
        Setup {
            source: (*program.source).clone(),
            options: program.options.clone(),
            input: io_log.input.clone(),
            input_ended: io_log.input_ended,
            clock: io_log.clock.clone(),
            max_memory: enough_memory.min(program.options.max_memory),
            threads: thread::available_parallelism().map_or(1, NonZero::get),
        }
    }

    /// The same, with a core left for the screen.
    #[cfg(feature = "cli")]
    pub fn in_background(self) -> Setup {
        let threads = (self.threads - 1).max(1);
        Setup { threads, ..self }
    }

    fn io_log(&self) -> Rc<RefCell<IoLog>> {
        let io_log = IoLog::shared(&self.input, self.input_ended);
        io_log.borrow_mut().clock.clone_from(&self.clock);
        io_log
    }

    /// The unedited program at step 0.
    #[cfg(feature = "cli")]
    pub fn debugger(&self) -> Option<Debugger> {
        let program = Program::of_source(Rc::new(self.source.clone()), &self.options).ok()?;
        Some(Debugger::new(program, self.io_log()))
    }

    fn run(&self, edits: &[Edit], max_steps: u64, host: Silent) -> Trial {
        let mut options = self.options.clone();
        let max_steps = options
            .max_steps
            .map_or(max_steps, |own| own.min(max_steps));
        options.max_steps = Some(max_steps);
        options.max_memory = self.max_memory;
        let edited = self
            .source
            .with_text(&edit::apply(edits, self.source.text()));
        match Program::of_source(Rc::new(edited), &options) {
            Ok(program) => Trial::of(&program, &self.io_log(), host),
            Err(_) => Trial::default(),
        }
    }
}

pub struct Laboratory<'a> {
    setup: Setup,
    /// The log of the user's run, which gets any input that is read for an experiment.
    io_log: &'a RefCell<IoLog>,
    pub budget: u64,
    spent: u64,
    /// The step at which the user's run has failed.
    failure_step: u64,
    /// How long that run takes, once it has been measured.
    failure_time: Option<Duration>,
    host: &'a mut dyn Host,
}

impl<'a> Laboratory<'a> {
    pub fn new(
        setup: Setup,
        io_log: &'a RefCell<IoLog>,
        failure_step: u64,
        budget: Option<u64>,
        host: &'a mut dyn Host,
    ) -> Self {
        let usual_budget = MIN_BUDGET.max(failure_step.saturating_mul(BUDGET_FACTOR));
        let loading = setup.source.text().len() as u64 * STEPS_PER_BYTE;
        Laboratory {
            setup,
            io_log,
            budget: budget.unwrap_or(usual_budget.max(loading * BUDGET_FACTOR)),
            spent: 0,
            failure_step,
            failure_time: None,
            host,
        }
    }

    pub fn remaining(&self) -> u64 {
        self.budget.saturating_sub(self.spent)
    }

    fn cost(&self, steps: u64) -> u64 {
        steps.saturating_add(self.setup.source.text().len() as u64 * STEPS_PER_BYTE)
    }

    /// How many experiments of `max_steps` the budget is sure to cover.
    pub fn affordable(&self, max_steps: u64) -> usize {
        (self.remaining() / self.cost(max_steps).max(1)) as usize
    }

    /// The most steps that each of `count` experiments can be given.
    pub fn share(&self, count: usize) -> u64 {
        (self.remaining() / count.max(1) as u64).saturating_sub(self.cost(0))
    }

    /// Runs the program as it is, up to its failure. This comes before any experiment.
    pub fn run_unedited(&mut self) -> Result<Trial, DebugError> {
        let started = Instant::now();
        let trial = self.run(&[Vec::new()], self.failure_step)?.remove(0);
        self.failure_time = Some(started.elapsed());
        Ok(trial)
    }

    fn time_limit(&self, max_steps: u64) -> Option<Duration> {
        let for_steps = Duration::from_nanos(max_steps.saturating_mul(NANOSECONDS_PER_STEP));
        Some(MIN_TIME + for_steps + self.failure_time? * TIME_FACTOR)
    }

    /// Runs the program with each list of edits, for at most `max_steps`.
    pub fn run(
        &mut self,
        experiments: &[Vec<Edit>],
        max_steps: u64,
    ) -> Result<Vec<Trial>, DebugError> {
        let mut trials = self.run_in_parallel(experiments, max_steps)?;
        let wants_input = |trial: &Trial| trial.ending == TrialEnd::NeedsInput;
        if trials.iter().any(wants_input) && self.host.read_ahead().add_to_log(self.io_log) {
            self.setup.input.clone_from(&self.io_log.borrow().input);
            self.setup.input_ended = self.io_log.borrow().input_ended;
            trials = self.run_in_parallel(experiments, max_steps)?;
        }
        for trial in &trials {
            let steps = match self.time_limit(max_steps) {
                Some(time) if trial.ending == TrialEnd::TooSlow => {
                    time.as_nanos() as u64 / NANOSECONDS_PER_STEP
                }
                _ => trial.steps,
            };
            self.spent = self.spent.saturating_add(self.cost(steps));
        }
        Ok(trials)
    }

    fn run_in_parallel(
        &mut self,
        experiments: &[Vec<Edit>],
        max_steps: u64,
    ) -> Result<Vec<Trial>, DebugError> {
        let time_limit = self.time_limit(max_steps);
        let next = AtomicUsize::new(0);
        let is_cancelled = AtomicBool::new(false);
        let (sender, receiver) = mpsc::channel();
        let progress = Progress {
            step: self.failure_step.saturating_add(self.spent),
            goal: None,
        };

        let mut trials = vec![Trial::default(); experiments.len()];
        thread::scope(|scope| {
            for _ in 0..self.setup.threads.min(experiments.len()) {
                let sender = sender.clone();
                let (setup, next, is_cancelled) = (&self.setup, &next, &is_cancelled);
                scope.spawn(move || {
                    while !is_cancelled.load(Ordering::Relaxed) {
                        let index = next.fetch_add(1, Ordering::Relaxed);
                        let Some(edits) = experiments.get(index) else {
                            return;
                        };
                        let end = time_limit.and_then(|time| Instant::now().checked_add(time));
                        let host = Silent::new(is_cancelled, end);
                        // The receiver outlives every worker.
                        let _ = sender.send((index, setup.run(edits, max_steps, host)));
                    }
                });
            }
            drop(sender);

            loop {
                match receiver.recv_timeout(POLL_INTERVAL) {
                    Ok((index, trial)) => trials[index] = trial,
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => return,
                }
                if !is_cancelled.load(Ordering::Relaxed) && !self.host.proceed(progress) {
                    is_cancelled.store(true, Ordering::Relaxed);
                }
            }
        });
        if is_cancelled.into_inner() {
            return Err(DebugError::Interrupted);
        }
        Ok(trials)
    }
}
