//! Which runs of a comparison agree. Two do if they end alike and print the same output.

use super::Comparison;
use crate::program::{Outcome, Report};
use crate::source::Position;

/// As much of an outcome as two runs must share. The wording of an error is no part of it.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict<'a> {
    Value(&'a str),
    /// The cast at this position is blamed.
    Blame(Position),
    /// A cast failed, in a cast system that has no blame.
    FailedCast,
    RuntimeError,
    /// The run reached a limit.
    CutOff,
}

/// What can be seen of a run from outside.
#[derive(Clone, Copy, PartialEq)]
pub struct Behaviour<'a> {
    pub verdict: Verdict<'a>,
    /// Empty for a run that was cut off, since how far that got tells only of its speed.
    pub output: &'a str,
}

/// The runs that have one behaviour.
pub struct Group<'a> {
    pub behaviour: Behaviour<'a>,
    /// The names of their cast systems or machines.
    pub names: Vec<&'static str>,
}

impl<'a> Behaviour<'a> {
    fn of(report: &'a Report) -> Self {
        let verdict = match &report.outcome {
            Outcome::Value { text, .. } => Verdict::Value(text),
            Outcome::Blame { blame, .. } => match blame {
                Some(blame) => Verdict::Blame(blame.position),
                None => Verdict::FailedCast,
            },
            Outcome::RuntimeError { .. } => Verdict::RuntimeError,
            Outcome::Limit { .. } => Verdict::CutOff,
        };
        let output = match verdict {
            Verdict::CutOff => "",
            _ => &report.output,
        };
        Behaviour { verdict, output }
    }
}

impl Comparison {
    /// The runs grouped by behaviour, in the order of the rows. One group means that all agree.
    pub(super) fn groups(&self) -> Vec<Group<'_>> {
        let mut groups: Vec<Group> = Vec::new();
        for (name, report) in &self.rows {
            let behaviour = Behaviour::of(report);
            match groups.iter_mut().find(|group| group.behaviour == behaviour) {
                Some(group) => group.names.push(name),
                None => groups.push(Group {
                    behaviour,
                    names: vec![name],
                }),
            }
        }
        groups
    }
}
