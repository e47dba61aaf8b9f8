//! Which candidates are tried, in which order, and for how long.
//!
//! Each is first run a little past the failure, those of most merit first. If no edit of the
//! annotation behind the failed check has helped, ever smaller sets of annotations are loosened to
//! `?`. What is left of the budget then goes
//! to the best of those that were still running.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::bisection::Bisection;
use super::candidates::{self, Candidate, Case, Target};
use super::laboratory::Laboratory;
use super::ranking::{CONFIRMED, Standings, Tried, Verdict};
use super::trial::{Trial, TrialEnd};
use crate::debugger::DebugError;

/// How many experiments run together.
const BATCH_SIZE: usize = 8;
/// A first trial runs this many times the steps to the failure, since an edit can add casts, and so
/// many steps more.
const FIRST_TRIAL_FACTOR: u64 = 2;
const FIRST_TRIAL_EXTRA_STEPS: u64 = 200_000;
/// The same for a trial with many annotations loosened.
const BISECTION_FACTOR: u64 = 4;
/// A candidate is not tried if, even confirmed, it would fall this far short of the best.
const MAX_SHORTFALL: i32 = 25;
/// How many unfinished trials are run for longer, and by what factor each time.
const MAX_PROLONGED: usize = 4;
const PROLONGATION_FACTOR: u64 = 8;
/// One that seems to loop is run again until it has had about this part of the budget.
const LOOP_SHARE: u64 = 64;

struct Search<'a, 'l> {
    case: Case<'a>,
    laboratory: &'a mut Laboratory<'l>,
    /// The one of most merit last.
    untried: Vec<Candidate>,
    standings: Standings,
}

/// Every candidate, with its trial if it has had one.
pub fn try_candidates<'a>(
    case: Case<'a>,
    laboratory: &'a mut Laboratory,
) -> Result<Standings, DebugError> {
    let unedited = laboratory.run_unedited()?;
    let mut search = Search {
        case,
        laboratory,
        untried: Vec::new(),
        standings: Standings {
            unedited,
            tried: Vec::new(),
        },
    };
    search.add(candidates::all(case));
    search.try_batch()?;
    search.bisect_annotations()?;
    while search.can_spare_budget() && search.try_batch()? {}
    search.prolong()?;

    while let Some(candidate) = search.untried.pop() {
        search.record(candidate, None);
    }
    Ok(search.standings)
}

impl Search<'_, '_> {
    fn max_steps(&self, factor: u64) -> u64 {
        let to_failure = self.case.evidence.step;
        to_failure
            .saturating_mul(factor)
            .saturating_add(FIRST_TRIAL_EXTRA_STEPS)
    }

    /// Of two with the same edit, the one of more merit stays.
    fn add(&mut self, candidates: Vec<Candidate>) {
        self.untried.reverse();
        self.untried.extend(candidates);
        self.untried
            .sort_by_key(|candidate| Reverse(candidate.merit));

        let tried = self
            .standings
            .tried
            .iter()
            .map(|tried| tried.candidate.identity());
        let mut known: FxHashSet<_> = tried.collect();
        self.untried
            .retain(|candidate| known.insert(candidate.identity()));
        self.untried.reverse();
    }

    fn record(&mut self, candidate: Candidate, trial: Option<Trial>) {
        self.standings.tried.push(Tried { candidate, trial });
    }

    /// With less, a candidate would fall too far short of the best even if it were confirmed.
    fn least_merit(&self) -> i32 {
        self.standings.best_score() - CONFIRMED - MAX_SHORTFALL
    }

    /// While any trial is unfinished, half the budget is kept for it.
    fn can_spare_budget(&self) -> bool {
        self.worth_prolonging().is_empty()
            || self.laboratory.remaining() > self.laboratory.budget / 2
    }

    /// Gives whether there was anything worth trying, and the budget for it.
    fn try_batch(&mut self) -> Result<bool, DebugError> {
        let max_steps = self.max_steps(FIRST_TRIAL_FACTOR);
        let size = BATCH_SIZE.min(self.laboratory.affordable(max_steps));
        let least_merit = self.least_merit();

        let mut batch = Vec::new();
        let mut experiments = Vec::new();
        while batch.len() < size
            && let Some(candidate) = self.untried.pop_if(|next| next.merit >= least_merit)
        {
            let has_fix =
                |tried: &Tried| tried.candidate.span == candidate.span && tried.has_not_failed();
            match candidate.edit() {
                Some(edit) if !self.standings.tried.iter().any(has_fix) => {
                    experiments.push(vec![edit]);
                    batch.push(candidate);
                }
                _ => self.record(candidate, None),
            }
        }

        let trials = self.laboratory.run(&experiments, max_steps)?;
        for (candidate, trial) in batch.into_iter().zip(trials) {
            self.record(candidate, Some(trial));
        }
        Ok(!experiments.is_empty())
    }

    fn bisect_annotations(&mut self) -> Result<(), DebugError> {
        let has_helped =
            |tried: &Tried| tried.candidate.target == Target::Annotation && tried.has_not_failed();
        // Loosening an annotation removes checks, so it can help only where a cast has failed.
        if self.case.evidence.expected.is_none() || self.standings.tried.iter().any(has_helped) {
            return Ok(());
        }
        let mut bisection = Bisection {
            case: self.case,
            max_steps: self.max_steps(BISECTION_FACTOR),
            laboratory: self.laboratory,
        };
        for culprit in bisection.culprits()? {
            self.add(candidates::for_annotation(culprit, self.case));
        }
        Ok(())
    }

    /// Runs the best unfinished trials again for longer, until they end or the budget does.
    fn prolong(&mut self) -> Result<(), DebugError> {
        loop {
            let chosen = self.worth_prolonging();
            let tried = &self.standings.tried;
            let Some(reached) = chosen.iter().map(|&index| tried[index].steps()).max() else {
                return Ok(());
            };
            // Fewer trials get all the steps that they want, rather than all getting too few. If two
            // more such rounds would not be covered, this one takes the rest of the budget.
            let wanted = reached.saturating_mul(PROLONGATION_FACTOR);
            let count = self.laboratory.affordable(wanted).clamp(1, chosen.len());
            let chosen = &chosen[..count];
            let is_last_round = self.laboratory.affordable(wanted.saturating_mul(3)) < count;
            let share = self.laboratory.share(count);
            let max_steps = if is_last_round { share } else { wanted };
            let user_limit = self.case.program.options.max_steps.unwrap_or(u64::MAX);
            if max_steps.min(user_limit) <= reached {
                return Ok(());
            }

            let edits = |&index: &usize| tried[index].candidate.edit().into_iter().collect();
            let experiments: Vec<_> = chosen.iter().map(edits).collect();
            for (&index, trial) in chosen
                .iter()
                .zip(self.laboratory.run(&experiments, max_steps)?)
            {
                self.standings.tried[index].trial = Some(trial);
            }
        }
    }

    /// The indices of the best unfinished trials, the best first.
    fn worth_prolonging(&self) -> Vec<usize> {
        let least_merit = self.least_merit();
        let all = &self.standings.tried;
        let mut indices: Vec<usize> = (0..all.len()).collect();
        indices.retain(|&index| {
            let tried = &all[index];
            let ending = tried.trial.as_ref().map(|trial| &trial.ending);
            ending == Some(&TrialEnd::Unfinished)
                && tried.candidate.merit >= least_merit
                && match self.standings.verdict(tried) {
                    Verdict::SeemsToLoop => tried.steps() < self.laboratory.budget / LOOP_SHARE,
                    verdict => verdict == Verdict::StillRunning,
                }
        });
        indices.sort_by_key(|&index| Reverse(all[index].candidate.merit));
        indices.truncate(MAX_PROLONGED);
        indices
    }
}
