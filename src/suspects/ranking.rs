//! From candidates and their trials to the few suspects that are shown, each with its reason.
//!
//! A candidate's score is its merit, plus what its trial has shown. Nearly any failure can be made
//! to go away by not running the code that fails, so a trial counts for less if it reaches less of
//! the program than another has. That is counted in places: the source positions at which the
//! instructions that have run start.

use std::cmp::Reverse;

use super::Suspect;
use super::candidates::{Candidate, Case, Target};
use super::trial::{Trial, TrialEnd};
use crate::source::Span;
use crate::support::{grouped, shortened};

const MAX_SUSPECTS: usize = 5;
/// How much of a fix a reason quotes, in characters.
const MAX_QUOTED: usize = 40;

/// The program has ended in a value.
pub const CONFIRMED: i32 = 100;
/// It was still running when its budget or its input ran out.
const STILL_RUNNING: i32 = 90;
/// It was still running long after another trial had reached as much of the program, and ended.
const SEEMS_TO_LOOP: i32 = 55;
/// It has failed in another way, after reaching new code or running for much longer.
const FURTHER: i32 = 20;
/// For each place that the trial has reached fewer than the best one, and at the most.
const PLACE_MISSED: i32 = -4;
const MOST_PLACES_MISSED: i32 = -40;
/// The program has ended in fewer steps than it took to fail.
const ENDED_SOONER: i32 = -25;
/// It has ended without reaching as many places as the run that failed.
const SKIPS_CODE: i32 = -35;
/// A second suspect on a line tells the reader less than a first on another.
const LINE_NAMED_BEFORE: i32 = -20;

/// An edit adds or saves this many places on its own account.
const OWN_PLACES: usize = 1;
/// A trial that takes this many times as long as one that has ended seems to loop.
const MAX_OVERRUN: u64 = 4;

pub struct Tried {
    pub candidate: Candidate,
    pub trial: Option<Trial>,
}

impl Tried {
    pub fn steps(&self) -> u64 {
        self.trial.as_ref().map_or(0, |trial| trial.steps)
    }

    pub fn has_not_failed(&self) -> bool {
        self.trial.as_ref().is_some_and(Trial::has_not_failed)
    }
}

/// What a trial has shown.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Confirmed,
    StillRunning,
    SeemsToLoop,
    Further,
    NoHelp,
}

/// All that has been tried so far. Each trial is judged beside the others.
pub struct Standings {
    /// The run of the program as it is.
    pub unedited: Trial,
    pub tried: Vec<Tried>,
}

impl Standings {
    fn surviving(&self) -> impl Iterator<Item = &Trial> {
        let trials = self.tried.iter().filter_map(|tried| tried.trial.as_ref());
        trials.filter(|trial| trial.has_not_failed())
    }

    fn is_sooner_than_failure(&self, trial: &Trial) -> bool {
        // An edit adds or saves some steps on its own account.
        trial.steps < self.unedited.steps - self.unedited.steps / 4
    }

    fn is_outlasted(&self, unfinished: &Trial) -> bool {
        self.surviving().any(|other| {
            other.ending == TrialEnd::Value
                && other.coverage >= unfinished.coverage
                && unfinished.steps > other.steps.saturating_mul(MAX_OVERRUN)
        })
    }

    pub fn verdict(&self, tried: &Tried) -> Verdict {
        let Some(trial) = &tried.trial else {
            return Verdict::NoHelp;
        };
        // Annotations decide where a run fails, and not which way it goes.
        let can_loop = tried.candidate.target != Target::Annotation;
        let has_new_code = trial.coverage > self.unedited.coverage + 3 * OWN_PLACES;
        match trial.ending {
            TrialEnd::Value => Verdict::Confirmed,
            TrialEnd::Refused => Verdict::NoHelp,
            _ if self.is_sooner_than_failure(trial) => Verdict::NoHelp,
            // Steps get that slow where an integer or a vector grows without end.
            TrialEnd::TooSlow if can_loop => Verdict::SeemsToLoop,
            TrialEnd::Unfinished if can_loop && self.is_outlasted(trial) => Verdict::SeemsToLoop,
            TrialEnd::Unfinished | TrialEnd::TooSlow | TrialEnd::NeedsInput => {
                Verdict::StillRunning
            }
            TrialEnd::Failed if has_new_code || trial.steps / 2 > self.unedited.steps => {
                Verdict::Further
            }
            TrialEnd::Failed => Verdict::NoHelp,
        }
    }

    pub fn score(&self, tried: &Tried) -> i32 {
        let evidence = match (self.verdict(tried), &tried.trial) {
            (Verdict::Confirmed, Some(trial)) => CONFIRMED + self.for_short_cuts(trial),
            (Verdict::StillRunning, _) => STILL_RUNNING,
            (Verdict::SeemsToLoop, _) => SEEMS_TO_LOOP,
            (Verdict::Further, _) => FURTHER,
            _ => 0,
        };
        tried.candidate.merit + evidence
    }

    pub fn best_score(&self) -> i32 {
        let scores = self.tried.iter().map(|tried| self.score(tried));
        scores.max().unwrap_or(0)
    }

    fn for_short_cuts(&self, ended: &Trial) -> i32 {
        let coverages = self.surviving().map(|trial| trial.coverage);
        let best_coverage = coverages.fold(self.unedited.coverage, usize::max);
        let missed = best_coverage.saturating_sub(ended.coverage + OWN_PLACES);
        let for_places = PLACE_MISSED.saturating_mul(missed as i32);
        let for_steps = ENDED_SOONER * i32::from(self.is_sooner_than_failure(ended));
        let for_skipping = SKIPS_CODE * i32::from(self.skips_code(ended));
        for_places.max(MOST_PLACES_MISSED) + for_steps + for_skipping
    }

    fn skips_code(&self, ended: &Trial) -> bool {
        ended.coverage + OWN_PLACES < self.unedited.coverage
    }

    /// The best few, of which no two overlap.
    pub fn suspects(&self, case: Case) -> Vec<Suspect> {
        // An edit that has not helped is no evidence of a mistake. A candidate with no edit
        // stands on its merit.
        let mut remaining: Vec<(&Tried, i32)> = Vec::new();
        for tried in &self.tried {
            if tried.candidate.fix.is_none() || self.verdict(tried) != Verdict::NoHelp {
                remaining.push((tried, self.score(tried)));
            }
        }

        let mut suspects: Vec<Suspect> = Vec::new();
        while suspects.len() < MAX_SUSPECTS {
            let rank = |&&(tried, score): &&(&Tried, i32)| {
                let line = case.program.source.line_of(tried.candidate.span);
                let is_named = suspects
                    .iter()
                    .any(|suspect| case.program.source.line_of(suspect.span) == line);
                Reverse(score + if is_named { LINE_NAMED_BEFORE } else { 0 })
            };
            let Some(&(best, _)) = remaining.iter().min_by_key(rank) else {
                break;
            };
            let span = best.candidate.span;
            remaining.retain(|(other, _)| !is_same_place(other.candidate.span, span, case));
            suspects.push(self.suspect(best, case));
        }
        suspects
    }

    fn suspect(&self, tried: &Tried, case: Case) -> Suspect {
        let Candidate { span, step, .. } = tried.candidate;
        let mut text = tried.candidate.claim.clone();
        if let Some((fix, trial)) = tried.candidate.fix.as_ref().zip(tried.trial.as_ref()) {
            let words: Vec<&str> = fix.split_whitespace().collect();
            let fix = shortened(&words.join(" "), MAX_QUOTED);
            text = format!("{text}; with `{fix}` {}", self.result_of(trial));
        }
        Suspect {
            position: case.program.position(span),
            end: case.program.position(span.after()),
            text,
            fix: tried.candidate.fix.clone(),
            confirmed: self.verdict(tried) == Verdict::Confirmed,
            step,
            span,
        }
    }

    fn result_of(&self, trial: &Trial) -> String {
        let steps = grouped(trial.steps);
        match trial.ending {
            TrialEnd::Value if self.skips_code(trial) => {
                "the program ends in a value, but skips code that it ran before".to_owned()
            }
            TrialEnd::Value => "the program ends in a value".to_owned(),
            TrialEnd::Unfinished | TrialEnd::TooSlow | TrialEnd::NeedsInput => {
                format!("the run has not failed by step {steps}")
            }
            _ => format!("the run gets further, and fails at step {steps}"),
        }
    }
}

/// A long expression does not stand for all the lines that it has in it.
fn is_same_place(one: Span, other: Span, case: Case) -> bool {
    let source = &case.program.source;
    one == other || one.overlaps(other) && source.line_of(one) == source.line_of(other)
}
