//! Timing the configurations of a lattice, and its baseline, on all cores.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};
use std::{panic, thread};

use super::Lattice;
use super::configuration::Configuration;
use crate::program::{Options, Outcome, Program};

/// A program is run again until its runs have taken this long, and its best time counts.
const MIN_TIMING: Duration = Duration::from_millis(30);
/// It is run at least this often, unless the runs have taken `LONG_TIMING`.
const MIN_REPEATS: usize = 3;
const LONG_TIMING: Duration = Duration::from_millis(600);
const MAX_REPEATS: usize = 50;

/// The costs of some configurations of a lattice, and of its baseline.
pub struct Measurements {
    /// The names of the annotated definitions, in the order of a configuration's digits.
    pub(super) definitions: Vec<String>,
    /// The name of the cast system.
    pub(super) casts: &'static str,
    pub(super) baseline: Cost,
    pub(super) runs: Vec<Run>,
}

pub(super) struct Run {
    pub configuration: Configuration,
    pub cost: Result<Cost, NoValue>,
}

/// What one run of a program takes.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    pub seconds: f64,
    pub steps: u64,
}

/// A program that did not load, or did not end in a value.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("{outcome}")]
pub struct NoValue {
    /// The name of its outcome, such as `static-error` or `blame`.
    pub(super) outcome: &'static str,
}

/// What one thread measured.
struct WorkerResults {
    /// The baseline, timed before and after the runs.
    baselines: [Result<Cost, NoValue>; 2],
    /// Each with the index of its configuration.
    runs: Vec<(usize, Run)>,
}

impl Lattice {
    /// Measures the configurations and the baseline, and calls `on_measured` after each
    /// configuration. Fails if the baseline does not load.
    pub fn survey(
        &self,
        configurations: Vec<Configuration>,
        casts: &'static str,
        input: &str,
        on_measured: impl Fn() + Sync,
    ) -> Result<Measurements, NoValue> {
        let queue = Queue {
            configurations,
            next: AtomicUsize::new(0),
        };
        let workers = on_every_core(|| self.work(&queue, input, &on_measured));

        let mut baselines = Vec::new();
        let mut runs = Vec::new();
        for worker in workers {
            for baseline in worker.baselines {
                baselines.push(baseline?);
            }
            runs.extend(worker.runs);
        }
        runs.sort_by_key(|&(index, _)| index);
        // There is at least one worker, and so at least one baseline.
        baselines.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));

        Ok(Measurements {
            definitions: self.definition_names(),
            casts,
            baseline: baselines[0],
            runs: runs.into_iter().map(|(_, run)| run).collect(),
        })
    }

    /// Measures configurations until the queue is empty. Each worker times the baseline too, so
    /// that it is under the same load as the rest.
    fn work(&self, queue: &Queue, input: &str, on_measured: &impl Fn()) -> WorkerResults {
        let baseline_before = self.measure_baseline(input);
        let mut runs = Vec::new();
        while let Some((index, configuration)) = queue.take() {
            let run = Run {
                configuration: configuration.clone(),
                cost: self.measure_configuration(configuration, input),
            };
            runs.push((index, run));
            on_measured();
        }
        WorkerResults {
            baselines: [baseline_before, self.measure_baseline(input)],
            runs,
        }
    }

    fn measure_baseline(&self, input: &str) -> Result<Cost, NoValue> {
        let erased = Options {
            casts: Some("erased".into()),
            ..self.options.clone()
        };
        let program = self.load(self.source.text(), &erased)?;
        let (cost, _) = time(&program, input);
        Ok(cost)
    }

    fn measure_configuration(
        &self,
        configuration: &Configuration,
        input: &str,
    ) -> Result<Cost, NoValue> {
        let program = self.load(&self.program(configuration), &self.options)?;
        match time(&program, input) {
            (cost, Outcome::Value { .. }) => Ok(cost),
            (_, outcome) => Err(NoValue {
                outcome: outcome.name(),
            }),
        }
    }

    fn load(&self, text: &str, options: &Options) -> Result<Program, NoValue> {
        Program::of_source(self.source.with_text(text).into(), options).map_err(|error| NoValue {
            outcome: error.outcome(),
        })
    }
}

/// The configurations, handed out to the workers one at a time.
struct Queue {
    configurations: Vec<Configuration>,
    next: AtomicUsize,
}

impl Queue {
    /// The next configuration, with its index.
    fn take(&self) -> Option<(usize, &Configuration)> {
        let index = self.next.fetch_add(1, Ordering::Relaxed);
        Some((index, self.configurations.get(index)?))
    }
}

/// Calls `work` on one thread for each core, and gives what each call gave.
fn on_every_core<T: Send>(work: impl Fn() -> T + Sync) -> Vec<T> {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    thread::scope(|scope| {
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(&work)).collect();
        let mut results = Vec::new();
        for worker in workers {
            match worker.join() {
                Ok(result) => results.push(result),
                Err(payload) => panic::resume_unwind(payload),
            }
        }
        results
    })
}

/// Runs the program several times. Gives the cost of its fastest run, and how it ends.
fn time(program: &Program, input: &str) -> (Cost, Outcome) {
    let timing_started = Instant::now();
    let mut best = Duration::MAX;
    let mut repeats = 0;
    loop {
        let run_started = Instant::now();
        let report = program.run(input);
        best = best.min(run_started.elapsed());
        repeats += 1;

        let long_enough = if repeats < MIN_REPEATS {
            LONG_TIMING
        } else {
            MIN_TIMING
        };
        if repeats == MAX_REPEATS || timing_started.elapsed() >= long_enough {
            let cost = Cost {
                seconds: best.as_secs_f64(),
                steps: report.stats.steps,
            };
            return (cost, report.outcome);
        }
    }
}
