//! Statistics over the measured configurations of a lattice. Those that gave no value are left out.

use serde::Serialize;

use super::configuration::Configuration;
use super::measure::{Cost, Measurements};

/// A cost as a multiple of the baseline's.
#[derive(Clone, Copy, Serialize)]
pub struct Overhead {
    pub time: f64,
    pub steps: f64,
}

/// One of the two ways in which a cost is measured.
#[derive(Clone, Copy)]
pub enum Metric {
    Time,
    Steps,
}

impl Overhead {
    pub fn by(self, metric: Metric) -> f64 {
        match metric {
            Metric::Time => self.time,
            Metric::Steps => self.steps,
        }
    }
}

/// A configuration that gave a value.
pub struct Point<'a> {
    pub configuration: &'a Configuration,
    pub overhead: Overhead,
}

/// What a definition's annotations cost: the mean overhead of the configurations that have them,
/// less the mean of those that do not.
#[derive(Serialize)]
pub struct AnnotationCost<'a> {
    pub name: &'a str,
    pub time: f64,
    pub steps: f64,
}

impl Measurements {
    /// Whether the lattice has more configurations than were measured.
    pub(super) fn is_sample(&self) -> bool {
        self.runs.len().ilog2() < self.definitions.len() as u32
    }

    pub(super) fn overhead(&self, cost: Cost) -> Overhead {
        Overhead {
            time: cost.seconds / self.baseline.seconds,
            steps: cost.steps as f64 / self.baseline.steps.max(1) as f64,
        }
    }

    pub(super) fn mean_overhead(&self) -> Overhead {
        mean(&self.points())
    }

    /// The configuration with the highest overhead.
    pub(super) fn worst(&self, metric: Metric) -> Option<Point<'_>> {
        self.points()
            .into_iter()
            .max_by(|a, b| a.overhead.by(metric).total_cmp(&b.overhead.by(metric)))
    }

    /// The share of configurations, from 0 to 1, whose overhead in time is at most `bound`.
    pub(super) fn share_within(&self, bound: f64) -> f64 {
        let points = self.points();
        let within = points.iter().filter(|point| point.overhead.time <= bound);
        within.count() as f64 / points.len().max(1) as f64
    }

    /// The cost of each definition's annotations, the highest in steps first.
    pub(super) fn annotation_costs(&self) -> Vec<AnnotationCost<'_>> {
        let mut costs = Vec::new();
        for (index, name) in self.definitions.iter().enumerate() {
            let (typed, untyped): (Vec<_>, Vec<_>) = self
                .points()
                .into_iter()
                .partition(|point| point.configuration.is_typed(index));
            let with = mean(&typed);
            let without = mean(&untyped);
            costs.push(AnnotationCost {
                name,
                time: with.time - without.time,
                steps: with.steps - without.steps,
            });
        }
        costs.sort_by(|a, b| b.steps.total_cmp(&a.steps));
        costs
    }

    fn points(&self) -> Vec<Point<'_>> {
        let mut points = Vec::new();
        for run in &self.runs {
            if let Ok(cost) = run.cost {
                points.push(Point {
                    configuration: &run.configuration,
                    overhead: self.overhead(cost),
                });
            }
        }
        points
    }
}

/// Zero if there are no points.
fn mean(points: &[Point]) -> Overhead {
    let mean_by = |metric| {
        let sum: f64 = points.iter().map(|point| point.overhead.by(metric)).sum();
        sum / points.len().max(1) as f64
    };
    Overhead {
        time: mean_by(Metric::Time),
        steps: mean_by(Metric::Steps),
    }
}
