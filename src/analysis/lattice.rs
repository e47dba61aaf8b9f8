//! The typing lattice of Takikawa et al.'s "Is Sound Gradual Typing Dead?": every mix of the
//! top-level definitions with and without their annotations.

use std::fmt;
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use indexmap::IndexSet;
use serde_json::{Value as Json, json};

use super::table;
use crate::program::{Error, Options, Outcome, Program, language_of};
use crate::source::Source;
use crate::support::{counted, grouped};
use crate::syntax::{Erasure, parse};

/// A configuration is run again until it has taken this long, and its best time counts.
const SHORTEST_TIMING: Duration = Duration::from_millis(30);
const MOST_REPEATS: usize = 50;
const OVERHEADS: [f64; 8] = [1.1, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, 20.0];
const BAR: usize = 40;
const MOST_NAMED: usize = 8;

/// For each annotated definition, in order, whether it keeps its annotations.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Configuration(Vec<bool>);

impl fmt::Display for Configuration {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0
            .iter()
            .try_for_each(|&typed| write!(formatter, "{}", u8::from(typed)))
    }
}

pub struct Lattice {
    name: String,
    text: String,
    options: Options,
    /// Each annotated definition, with the edits that take its annotations out.
    definitions: Vec<(String, Vec<Erasure>)>,
}

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    steps: u64,
}

pub struct Survey {
    names: Vec<String>,
    casts: &'static str,
    baseline: Cost,
    /// `Err` names an outcome that differs from the program's own.
    runs: Vec<(Configuration, Result<Cost, &'static str>)>,
}

impl Lattice {
    /// Every configuration runs under the cast system of `program`.
    pub fn of(program: &Program) -> Result<Lattice, Error> {
        let source: &Rc<Source> = &program.source;
        let mut ast = parse(source, language_of(source, &program.options)?)
            .map_err(|error| Error::new(source, vec![error]))?;
        ast.erasures.sort_by_key(|erasure| erasure.span);
        let annotated = |definition: &crate::syntax::Definition| {
            let [first, end] = [definition.span.start, definition.span.end].map(|at| {
                ast.erasures
                    .partition_point(|erasure| erasure.span.start < at)
            });
            (first < end).then(|| {
                (
                    definition
                        .name
                        .text()
                        .split('\0')
                        .next()
                        .unwrap_or_default()
                        .to_owned(),
                    ast.erasures[first..end].to_vec(),
                )
            })
        };
        let options = Options {
            casts: Some(program.system.name.into()),
            ..program.options.clone()
        };
        Ok(Lattice {
            name: source.name().to_owned(),
            text: source.text().to_owned(),
            options,
            definitions: ast.definitions.iter().filter_map(annotated).collect(),
        })
    }

    /// A `1` or a `0` for each definition.
    pub fn configuration(&self, digits: &str) -> Result<Configuration, String> {
        let typed: Option<Vec<_>> = digits
            .chars()
            .map(|digit| digit.to_digit(2).map(|bit| bit == 1))
            .collect();
        typed
            .filter(|typed| typed.len() == self.definitions.len())
            .map(Configuration)
            .ok_or_else(|| {
                let names: Vec<_> = self
                    .definitions
                    .iter()
                    .map(|(name, _)| name.as_str())
                    .collect();
                format!(
                    "a configuration is a 1 (typed) or a 0 (untyped) for each of: {}",
                    names.join(", ")
                )
            })
    }

    /// The program in that configuration. Its lines keep their numbers.
    pub fn program(&self, configuration: &Configuration) -> String {
        let untyped = self
            .definitions
            .iter()
            .zip(&configuration.0)
            .filter(|(_, typed)| !**typed);
        let (mut text, mut copied) = (String::new(), 0);
        for erasure in untyped.flat_map(|((_, erasures), _)| erasures) {
            if let Some(kept) = self.text.get(copied..erasure.span.start as usize) {
                text.extend([kept, erasure.replacement]);
                text.extend(self.text[erasure.span.range()].matches('\n'));
                copied = erasure.span.end as usize;
            }
        }
        text + &self.text[copied..]
    }

    /// All of them if there are at most `most`; else the two ends and a sample drawn by `seed`.
    pub fn configurations(&self, most: usize, mut seed: u64) -> Vec<Configuration> {
        let count = self.definitions.len();
        if let Some(all) = 1_usize
            .checked_shl(count as u32)
            .filter(|&all| all <= most.max(2))
        {
            return (0..all)
                .map(|bits| {
                    Configuration(
                        (0..count)
                            .rev()
                            .map(|index| bits >> index & 1 == 1)
                            .collect(),
                    )
                })
                .collect();
        }
        // SplitMix64, so that a seed draws the same sample in every release.
        let mut coin = || {
            seed = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
            let mixed = (seed ^ seed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb) >> 63 == 1
        };
        let mut sample =
            IndexSet::from([false, true].map(|typed| Configuration(vec![typed; count])));
        while sample.len() < most {
            sample.insert(Configuration((0..count).map(|_| coin()).collect()));
        }
        sample.into_iter().collect()
    }

    fn measure(
        &self,
        text: &str,
        options: &Options,
        input: &str,
    ) -> Result<(Cost, Outcome), &'static str> {
        let program = Program::load(&self.name, text, options).map_err(|error| error.outcome())?;
        let (began, mut best, mut repeats) = (Instant::now(), Duration::MAX, 0);
        loop {
            let started = Instant::now();
            let report = program.run(input);
            (best, repeats) = (best.min(started.elapsed()), repeats + 1);
            if repeats == MOST_REPEATS
                || began.elapsed() >= SHORTEST_TIMING * (if repeats < 3 { 20 } else { 1 })
            {
                return Ok((
                    Cost {
                        seconds: best.as_secs_f64(),
                        steps: report.stats.steps,
                    },
                    report.outcome,
                ));
            }
        }
    }

    /// Runs the configurations on all cores, against the program with its casts erased. `done` is
    /// called as each finishes.
    pub fn survey(
        &self,
        configurations: Vec<Configuration>,
        casts: &'static str,
        input: &str,
        done: impl Fn() + Sync,
    ) -> Result<Survey, &'static str> {
        let erased = Options {
            casts: Some("erased".into()),
            ..self.options.clone()
        };
        let (next, cores) = (
            AtomicUsize::new(0),
            std::thread::available_parallelism().map_or(1, usize::from),
        );
        let work = || {
            let run = |index: usize| {
                let measured = self.measure(
                    &self.program(configurations.get(index)?),
                    &self.options,
                    input,
                );
                done();
                Some((
                    index,
                    measured.and_then(|(cost, outcome)| {
                        if let Outcome::Value { .. } = outcome {
                            Ok(cost)
                        } else {
                            Err(outcome.name())
                        }
                    }),
                ))
            };
            // Each worker times the baseline too, under the same load as the rest.
            let baseline = || {
                self.measure(&self.text, &erased, input)
                    .map(|(cost, _)| cost)
            };
            let before = baseline();
            let runs: Vec<_> =
                std::iter::from_fn(|| run(next.fetch_add(1, Ordering::Relaxed))).collect();
            ([before, baseline()], runs)
        };
        let (baselines, runs): (Vec<_>, Vec<_>) = std::thread::scope(|scope| {
            let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
            workers
                .into_iter()
                .map(|worker| {
                    worker
                        .join()
                        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                })
                .unzip()
        });
        let baselines = baselines
            .into_iter()
            .flatten()
            .collect::<Result<Vec<_>, _>>()?;
        let baseline = baselines
            .into_iter()
            .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
            .ok_or("limit")?;
        let mut runs = runs.concat();
        runs.sort_by_key(|&(index, _)| index);
        let runs = configurations
            .into_iter()
            .zip(runs)
            .map(|(configuration, (_, cost))| (configuration, cost))
            .collect();
        Ok(Survey {
            names: self
                .definitions
                .iter()
                .map(|(name, _)| name.clone())
                .collect(),
            casts,
            baseline,
            runs,
        })
    }
}

/// Against the baseline, in time and in steps.
type Overhead = [f64; 2];

fn mean(overheads: impl Iterator<Item = Overhead> + Clone) -> Overhead {
    [0, 1].map(|measure| {
        overheads
            .clone()
            .map(|overhead| overhead[measure])
            .sum::<f64>()
            / overheads.clone().count().max(1) as f64
    })
}

impl Survey {
    fn overhead(&self, cost: Cost) -> Overhead {
        [
            cost.seconds / self.baseline.seconds,
            cost.steps as f64 / self.baseline.steps.max(1) as f64,
        ]
    }

    fn overheads(&self) -> impl Iterator<Item = (&Configuration, Overhead)> + Clone {
        self.runs
            .iter()
            .filter_map(|(configuration, cost)| Some((configuration, self.overhead(cost.ok()?))))
    }

    fn worst(&self, measure: usize) -> Option<(&Configuration, f64)> {
        self.overheads()
            .map(|(configuration, overhead)| (configuration, overhead[measure]))
            .max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The share of configurations whose time is within `bound` of the baseline.
    fn share(&self, bound: f64) -> f64 {
        self.overheads()
            .filter(|(_, overhead)| overhead[0] <= bound)
            .count() as f64
            / self.overheads().count().max(1) as f64
    }

    /// How much more the mean overhead is with each definition's annotations than without, by steps.
    fn annotations(&self) -> Vec<(&str, Overhead)> {
        let effect = |index: usize| {
            let [with, without] = [true, false].map(|typed| {
                mean(
                    self.overheads()
                        .filter(move |(configuration, _)| configuration.0[index] == typed)
                        .map(|(_, overhead)| overhead),
                )
            });
            [0, 1].map(|measure| with[measure] - without[measure])
        };
        let mut annotations: Vec<_> = self
            .names
            .iter()
            .enumerate()
            .map(|(index, name)| (name.as_str(), effect(index)))
            .collect();
        annotations.sort_by(|a, b| b.1[1].total_cmp(&a.1[1]));
        annotations
    }

    pub fn lines(&self) -> Vec<String> {
        let is_sample = self.runs.len().ilog2() < self.names.len() as u32;
        let mut lines = vec![
            format!(
                "{}: {}",
                counted(self.names.len() as u64, "annotated definition"),
                self.names.join(", ")
            ),
            format!(
                "{}{} under `{}`",
                counted(self.runs.len() as u64, "configuration"),
                if is_sample { ", a sample," } else { "" },
                self.casts
            ),
            format!(
                "against no casts: {} steps, {:.2} ms",
                grouped(self.baseline.steps),
                self.baseline.seconds * 1e3
            ),
            String::new(),
        ];
        let means = mean(self.overheads().map(|(_, overhead)| overhead));
        let row = |(measure, name): (usize, &str)| {
            let (at, worst) = self
                .worst(measure)
                .map_or((String::new(), 0.0), |(configuration, worst)| {
                    (configuration.to_string(), worst)
                });
            vec![
                name.to_owned(),
                format!("{:.2}x", means[measure]),
                format!("{worst:.2}x"),
                at,
            ]
        };
        let heading = ["overhead", "mean", "worst", "worst at"]
            .map(str::to_owned)
            .to_vec();
        lines.extend(table(&[heading, row((0, "time")), row((1, "steps"))], 1));
        lines.extend([
            String::new(),
            "configurations within each overhead in time:".to_owned(),
        ]);
        let last = OVERHEADS
            .iter()
            .position(|&bound| self.share(bound) == 1.0)
            .unwrap_or(OVERHEADS.len() - 1);
        lines.extend(OVERHEADS[..=last].iter().map(|&bound| {
            let share = self.share(bound);
            format!(
                "{bound:>6}x  {:BAR$}  {:3.0}%",
                "#".repeat((share * BAR as f64).round() as usize),
                share * 100.0
            )
        }));
        let effect = |&(name, [time, steps]): &(&str, Overhead)| {
            vec![
                name.to_owned(),
                format!("{time:+.2}x"),
                format!("{steps:+.2}x"),
            ]
        };
        let heading = ["annotating this adds", "time", "steps"]
            .map(str::to_owned)
            .to_vec();
        lines.push(String::new());
        lines.extend(table(
            &[heading]
                .into_iter()
                .chain(self.annotations().iter().take(MOST_NAMED).map(effect))
                .collect::<Vec<_>>(),
            1,
        ));
        let failed: Vec<_> = self
            .runs
            .iter()
            .filter_map(|(configuration, cost)| Some(format!("{configuration} ({})", cost.err()?)))
            .collect();
        if !failed.is_empty() {
            lines.extend([
                String::new(),
                format!(
                    "Left out, for giving no value: {} in all, such as {}.",
                    failed.len(),
                    failed[..failed.len().min(4)].join(", ")
                ),
            ]);
        }
        lines
    }

    pub fn json(&self) -> Json {
        let run = |(configuration, cost): &(Configuration, Result<Cost, &str>)| match *cost {
            Ok(cost) => {
                let [time, steps] = self.overhead(cost);
                json!({ "configuration": configuration.to_string(), "outcome": "value", "seconds": cost.seconds, "steps": cost.steps, "overhead": { "time": time, "steps": steps } })
            }
            Err(outcome) => {
                json!({ "configuration": configuration.to_string(), "outcome": outcome })
            }
        };
        let [time, steps] = mean(self.overheads().map(|(_, overhead)| overhead));
        let [worst_time, worst_steps] =
            [0, 1].map(|measure| self.worst(measure).map(|(_, worst)| worst));
        json!({
            "casts": self.casts,
            "definitions": self.names,
            "baseline": { "seconds": self.baseline.seconds, "steps": self.baseline.steps },
            "mean": { "time": time, "steps": steps },
            "worst": { "time": worst_time, "steps": worst_steps },
            "within": OVERHEADS.map(|bound| json!({ "overhead": bound, "share": self.share(bound) })),
            "annotations": self.annotations().iter().map(|(name, [time, steps])| json!({ "name": name, "time": time, "steps": steps })).collect::<Vec<_>>(),
            "configurations": self.runs.iter().map(run).collect::<Vec<_>>(),
        })
    }
}
