//! Checking a run against its trace: against the digests, which are hashes of the state at some
//! steps, against the steps that the trace lists one by one, and against the outcome.

use super::error::{Divergence, Invalid, ReplayError};
use super::format::{self as stored, Trace};
use super::section::Section;
use super::{digest, record};
use crate::debugger::{Debugger, Interruption};
use crate::machines::Ending;
use crate::program::Host;

/// Runs `debugger` through the trace, and leaves its cursor at the last digest's step. Gives up
/// rather than go past `max_steps`.
pub fn verify(
    trace: &Trace,
    debugger: &mut Debugger,
    max_steps: u64,
    host: &mut dyn Host,
) -> Result<(), ReplayError> {
    let mut verifier = Verifier {
        trace,
        debugger,
        host,
        last_agreed: 0,
    };

    if let Some(mismatch) = verifier.check_digests(max_steps)? {
        // The listed steps may place the divergence exactly, where the digests only bound it.
        verifier.check_listed_steps(mismatch.step)?;
        return Err(mismatch.divergence(verifier.last_agreed).into());
    }
    verifier.check_listed_steps(verifier.last_agreed)?;
    verifier.check_outcome()
}

struct Verifier<'a> {
    trace: &'a Trace,
    debugger: &'a mut Debugger,
    host: &'a mut dyn Host,
    /// The step of the last digest that agreed.
    last_agreed: u64,
}

/// A digest that the run does not agree with.
struct Mismatch {
    row: usize,
    step: u64,
}

impl Mismatch {
    fn divergence(self, last_agreed: u64) -> Divergence {
        let Mismatch { row, step } = self;
        if last_agreed + 1 == step {
            Divergence::AtDigest { row, step }
        } else {
            Divergence::BetweenDigests {
                row,
                last_agreed,
                step,
            }
        }
    }
}

impl Verifier<'_> {
    /// Runs from one digest to the next, and stops at the first that differs.
    fn check_digests(&mut self, max_steps: u64) -> Result<Option<Mismatch>, ReplayError> {
        for (row, &(step, ref expected)) in self.trace.digests.iter().enumerate() {
            if step > max_steps {
                return Err(ReplayError::GivenUp);
            }
            self.seek(step)?;

            let reached = self.debugger.step();
            if reached < step
                && let Some(Ending::Limit(message)) = self.debugger.timeline.machine.ending()
            {
                return Err(ReplayError::Limit {
                    step: reached,
                    message: message.clone(),
                });
            }

            let is_in_order = step >= self.last_agreed;
            if !is_in_order || reached != step || digest::of_state(self.debugger) != *expected {
                return Ok(Some(Mismatch { row, step }));
            }
            self.last_agreed = step;
        }
        Ok(None)
    }

    /// Checks the listed steps up to `until`, or up to the cursor if the run got no further.
    fn check_listed_steps(&mut self, until: u64) -> Result<(), ReplayError> {
        let until = until.min(self.debugger.step());
        let listed = &self.trace.steps;
        let first = match listed.first() {
            Some(first) if first.step <= until => first.step,
            _ => return Ok(()),
        };
        let last = until.min(first + listed.len() as u64 - 1);

        let actual = record::steps(self.debugger, first..=last, self.host)
            .map_err(|interruption| self.interrupted(interruption))?;
        for (row, (actual, listed)) in actual.into_iter().zip(listed).enumerate() {
            if actual != *listed {
                return Err(ReplayError::Diverged(Divergence::ListedStep {
                    row,
                    step: actual.step,
                    rule: actual.rule,
                    address: actual.address,
                }));
            }
        }
        Ok(())
    }

    /// Checks that the digests reach the end of the run, and that it ends as the trace says.
    fn check_outcome(&mut self) -> Result<(), ReplayError> {
        let last_step = self.last_agreed;
        self.seek(last_step)?;
        if last_step < self.trace.outcome.step() {
            return Err(Invalid::DigestsEndEarly { last_step }.in_section(Section::Digests));
        }
        if !outcomes_agree(&record::outcome(self.debugger), &self.trace.outcome) {
            return Err(Divergence::Outcome { step: last_step }.into());
        }
        Ok(())
    }

    fn seek(&mut self, step: u64) -> Result<(), ReplayError> {
        match self.debugger.timeline.seek(step, self.host) {
            Ok(()) => Ok(()),
            Err(interruption) => Err(self.interrupted(interruption)),
        }
    }

    fn interrupted(&self, interruption: Interruption) -> ReplayError {
        match interruption {
            Interruption::Interrupted => ReplayError::Interrupted,
            Interruption::NeedsInput => ReplayError::Diverged(Divergence::Input {
                step: self.debugger.step() + 1,
            }),
        }
    }
}

/// Values and messages are not compared, since a later release may word them otherwise.
fn outcomes_agree(actual: &stored::Outcome, recorded: &stored::Outcome) -> bool {
    use stored::Outcome::{Blame, Error, Stopped, Value};
    let end_alike = match (actual, recorded) {
        (Value { .. }, Value { .. })
        | (Error { .. }, Error { .. })
        | (Stopped { .. }, Stopped { .. }) => true,
        (
            Blame { cast, party, .. },
            Blame {
                cast: recorded_cast,
                party: recorded_party,
                ..
            },
        ) => cast == recorded_cast && party == recorded_party,
        _ => false,
    };
    end_alike && actual.step() == recorded.step()
}
