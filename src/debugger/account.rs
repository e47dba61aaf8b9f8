//! What the step that led to the cursor did: a sentence about it, and its rule with its letters.

use super::Debugger;
use super::record::Record;
use super::stop::MAX_VALUE_LENGTH;
use crate::machines::account::{Account, CastUse, Transition};
use crate::machines::{Ending, Rule};
use crate::runtime::{CastId, Event};
use crate::support::shortened;

/// How many of a step's uses of casts are looked at. A cast on a tuple has one for each part.
const MAX_CAST_USES: usize = 16;
/// How much of what a step printed is quoted, in characters.
const MAX_PRINTED_LENGTH: usize = 40;

/// A step, and the rule by which it was taken.
#[derive(Clone, Debug)]
pub struct StepAccount {
    pub rule: &'static Rule,
    pub account: Account,
}

impl Debugger {
    /// `None` at step 0.
    pub fn account(&self) -> Option<StepAccount> {
        let record = self.timeline.recent.back()?;
        let before = self.timeline.scene_before()?;
        let describer = self.describer();
        let mut transition = Transition {
            before,
            after: describer.scene(),
            casts: self.cast_uses(record),
            printed: self.with_output(|output| {
                shortened(
                    output.get(before.written..).unwrap_or_default(),
                    MAX_PRINTED_LENGTH,
                )
            }),
            failure: None,
            value: None,
        };
        match self.timeline.machine.ending() {
            Some(&Ending::Value(value)) => {
                transition.value = Some(describer.plain_value(value, MAX_VALUE_LENGTH));
            }
            Some(Ending::Blame(rejection)) => {
                transition.failure = Some(describer.misfit(rejection).0);
            }
            Some(Ending::Error(message) | Ending::Limit(message)) => {
                transition.failure = Some(message.clone());
            }
            None => {}
        }
        Some(StepAccount {
            rule: record.rule,
            account: (record.rule.explain)(&transition),
        })
    }

    /// The name of the last step's rule, and what the step did.
    pub fn sentence(&self) -> String {
        match self.account() {
            Some(StepAccount { rule, account }) => format!("{}: {}", rule.name, account.sentence),
            None => "The machine is at the start of the program.".to_owned(),
        }
    }

    fn cast_uses(&self, record: &Record) -> Vec<CastUse> {
        let uses = record
            .events
            .iter()
            .filter_map(|&event| self.cast_use(event));
        uses.take(MAX_CAST_USES).collect()
    }

    fn cast_use(&self, event: Event) -> Option<CastUse> {
        let show = |cast: CastId| self.describer().cast(cast);
        Some(match event {
            Event::Apply {
                value,
                cast,
                carried,
                result,
                merged,
                ..
            } => CastUse::Applied {
                cast: show(cast.cast),
                merged_with: merged.then(|| show(carried)),
                result: result.is_some().then(|| show(result)),
                is_deferred: value.keeps_casts(),
            },
            Event::Merge {
                first,
                second,
                result,
                merged,
            } => CastUse::Joined {
                first: show(first.cast),
                second: show(second.cast),
                merged: merged.then(|| show(result.cast)),
            },
            Event::Split { part, side, .. } => CastUse::Split {
                part: show(part.cast),
                side,
            },
            Event::Refine { from, to } => {
                let casts = &self.timeline.machine.runtime().casts;
                CastUse::Refined {
                    from: casts.show_heap_type(from)?,
                    to: casts.show_heap_type(to)?,
                }
            }
            _ => return None,
        })
    }
}
