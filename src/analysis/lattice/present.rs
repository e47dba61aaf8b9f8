//! The measurements of a lattice as tables and a bar chart, and as JSON.

use serde_json::{Value as Json, json};

use super::measure::{Measurements, Run};
use super::overheads::Metric;
use crate::analysis::table::{Cell, Column, Table};
use crate::support::{counted, grouped};

/// The overheads for which the share of configurations within them is given.
const OVERHEAD_BOUNDS: [f64; 8] = [1.1, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, 20.0];
/// The width of the bar for 100%.
const BAR_WIDTH: usize = 40;
/// How many definitions the text lists with the cost of their annotations.
const MAX_ANNOTATIONS_LISTED: usize = 8;
/// How many configurations that gave no value the text names.
const MAX_FAILURES_LISTED: usize = 4;

impl Measurements {
    /// What `lattice` prints.
    pub fn lines(&self) -> Vec<String> {
        let mut annotations = self.annotation_table();
        if let Some(remark) = self.failure_remark() {
            annotations.remarks.push(remark);
        }
        let paragraphs = [
            self.introduction(),
            self.overhead_table().lines(),
            self.chart(),
            annotations.lines(),
        ];
        paragraphs.join(&String::new())
    }

    /// The object that `lattice --json` prints.
    pub fn json(&self) -> Json {
        let worst = |metric| self.worst(metric).map(|point| point.overhead.by(metric));
        let within = OVERHEAD_BOUNDS
            .map(|bound| json!({ "overhead": bound, "share": self.share_within(bound) }));
        let configurations: Vec<_> = self.runs.iter().map(|run| self.run_json(run)).collect();
        json!({
            "casts": self.casts,
            "definitions": self.definitions,
            "baseline": { "seconds": self.baseline.seconds, "steps": self.baseline.steps },
            "mean": self.mean_overhead(),
            "worst": { "time": worst(Metric::Time), "steps": worst(Metric::Steps) },
            "within": within,
            "annotations": self.annotation_costs(),
            "configurations": configurations,
        })
    }

    fn run_json(&self, run: &Run) -> Json {
        let configuration = run.configuration.to_string();
        match run.cost {
            Ok(cost) => json!({
                "configuration": configuration,
                "outcome": "value",
                "seconds": cost.seconds,
                "steps": cost.steps,
                "overhead": self.overhead(cost),
            }),
            Err(failure) => json!({ "configuration": configuration, "outcome": failure.outcome }),
        }
    }

    /// What was measured, and against what.
    fn introduction(&self) -> Vec<String> {
        let definitions = counted(self.definitions.len() as u64, "annotated definition");
        let configurations = counted(self.runs.len() as u64, "configuration");
        let sample = if self.is_sample() { ", a sample," } else { "" };
        let steps = grouped(self.baseline.steps);
        let milliseconds = self.baseline.seconds * 1e3;
        vec![
            format!("{definitions}: {}", self.definitions.join(", ")),
            format!("{configurations}{sample} under `{}`", self.casts),
            format!("against no casts: {steps} steps, {milliseconds:.2} ms"),
        ]
    }

    fn overhead_table(&self) -> Table {
        let mut table = Table::new(&[
            Column::Left("overhead"),
            Column::Right("mean"),
            Column::Right("worst"),
            Column::Right("worst at"),
        ]);
        let mean = self.mean_overhead();
        for (name, metric) in [("time", Metric::Time), ("steps", Metric::Steps)] {
            let mut row = vec![Cell::text(name), Cell::Ratio(mean.by(metric))];
            row.extend(match self.worst(metric) {
                Some(worst) => [
                    Cell::Ratio(worst.overhead.by(metric)),
                    Cell::text(worst.configuration),
                ],
                None => [Cell::Ratio(0.0), Cell::Empty],
            });
            table.rows.push(row);
        }
        table
    }

    /// A bar for each bound, up to the first that every configuration is within.
    fn chart(&self) -> Vec<String> {
        let mut lines = vec!["configurations within each overhead in time:".to_owned()];
        for bound in OVERHEAD_BOUNDS {
            let share = self.share_within(bound);
            let bar = "#".repeat((share * BAR_WIDTH as f64).round() as usize);
            let percentage = share * 100.0;
            lines.push(format!("{bound:>6}x  {bar:BAR_WIDTH$}  {percentage:3.0}%"));
            if share == 1.0 {
                break;
            }
        }
        lines
    }

    fn annotation_table(&self) -> Table {
        let mut table = Table::new(&[
            Column::Left("annotating this adds"),
            Column::Right("time"),
            Column::Right("steps"),
        ]);
        for cost in self.annotation_costs().iter().take(MAX_ANNOTATIONS_LISTED) {
            table.rows.push(vec![
                Cell::text(cost.name),
                Cell::RatioChange(cost.time),
                Cell::RatioChange(cost.steps),
            ]);
        }
        table
    }

    /// Tells of the configurations that gave no value, if there are any.
    fn failure_remark(&self) -> Option<String> {
        let mut failures = Vec::new();
        for run in &self.runs {
            if let Err(failure) = run.cost {
                failures.push(format!("{} ({failure})", run.configuration));
            }
        }
        if failures.is_empty() {
            return None;
        }
        let count = failures.len();
        failures.truncate(MAX_FAILURES_LISTED);
        Some(format!(
            "Left out, for giving no value: {count} in all, such as {}.",
            failures.join(", ")
        ))
    }
}
