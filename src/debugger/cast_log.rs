//! What the recent steps did with casts, in words: the Casts pane, and the sentence for the last step.

use super::Debugger;
use super::origins::{Origins, Sites};
use super::timeline::Record;
use crate::check::SiteId;
use crate::machines::{Address, Rule};
use crate::runtime::{CastId, Event, Place, Side};
use crate::source::Span;

const MOST_ENTRIES: usize = 100;
/// How many sites are named for one operand of a merge.
const MOST_SITES: usize = 4;

/// One side of a merge.
pub struct MergeOperand {
    pub cast: String,
    pub sites: Vec<SiteId>,
}

pub struct Merge {
    pub operands: [MergeOperand; 2],
    pub result: String,
    pub rules: Vec<&'static str>,
}

pub struct Entry {
    pub step: u64,
    pub rule: &'static Rule,
    pub text: String,
    /// Of the instruction.
    pub span: Span,
    pub merge: Option<Merge>,
}

/// An event worth telling, with the sites of its operands as far as the recent steps show them.
struct Notable<'a> {
    record: &'a Record,
    address: Address,
    event: Event,
    sites: [Sites; 2],
}

impl Debugger {
    /// Oldest first. It depends on the step alone, not on the way there.
    pub fn cast_log(&self) -> Vec<Entry> {
        let notables = self.notables();
        notables[notables.len().saturating_sub(MOST_ENTRIES)..]
            .iter()
            .map(|notable| self.entry(notable))
            .collect()
    }

    fn notables(&self) -> Vec<Notable<'_>> {
        let (mut origins, mut notables) = (Origins::default(), Vec::new());
        for record in &self.timeline.recent {
            for (address, event) in record.located() {
                let sites = origins.see(event, address, &self.program.assembly);
                if matches!(
                    event,
                    Event::Apply { .. }
                        | Event::Merge { .. }
                        | Event::Wait(_)
                        | Event::Split { .. }
                ) {
                    notables.push(Notable {
                        record,
                        address,
                        event,
                        sites,
                    });
                }
            }
        }
        notables
    }

    fn entry(
        &self,
        Notable {
            record,
            address,
            event,
            sites,
        }: &Notable,
    ) -> Entry {
        let (describer, casts) = (self.describer(), &self.timeline.machine.runtime().casts);
        let cast = |cast| describer.cast(cast);
        let merge = |operands: [CastId; 2], result: CastId| {
            let operand = |side: usize| {
                let mut sites = sites[side].to_vec();
                sites.extend(
                    casts
                        .sites(operands[side])
                        .into_iter()
                        .map(|(site, _)| site),
                );
                sites.sort_by_key(|&site| self.program.symbols.sites[site].span);
                sites.dedup();
                MergeOperand {
                    cast: cast(operands[side]),
                    sites,
                }
            };
            Merge {
                operands: [0, 1].map(operand),
                result: cast(result),
                rules: casts.merge_rules(operands[0], operands[1]),
            }
        };
        let (text, merge) = match *event {
            Event::Merge {
                first,
                second,
                result,
                merged: true,
            } => {
                let text = format!(
                    "{} merges with {} into {}",
                    cast(first.cast),
                    cast(second.cast),
                    cast(result.cast)
                );
                (text, Some(merge([first.cast, second.cast], result.cast)))
            }
            Event::Merge { first, second, .. } => (
                format!(
                    "{} goes in front of {}",
                    cast(first.cast),
                    cast(second.cast)
                ),
                None,
            ),
            Event::Apply {
                value,
                cast: applied,
                carried,
                result,
                merged: true,
                ..
            } => {
                let text = format!(
                    "on {}, {} merges with {} into {}",
                    describer.past_value(value),
                    cast(carried),
                    cast(applied.cast),
                    cast(result)
                );
                (text, Some(merge([carried, applied.cast], result)))
            }
            Event::Apply {
                value,
                cast: applied,
                carried,
                result,
                ..
            } => {
                let had = if value.cast().is_some() && !value.keeps_casts() {
                    format!(" {}", cast(carried))
                } else {
                    String::new()
                };
                let verb = if result.is_some() { "wraps" } else { "passes" };
                (
                    format!(
                        "{} {verb} {}{had}",
                        cast(applied.cast),
                        describer.past_value(value)
                    ),
                    None,
                )
            }
            Event::Split { whole, part, side } => {
                let purpose = match side {
                    Side::Argument => "an argument",
                    Side::Result => "the result",
                    Side::Read => "a read",
                    Side::Write => "a write",
                };
                (
                    format!(
                        "{} for {purpose} splits off {}",
                        cast(part.cast),
                        cast(whole.cast)
                    ),
                    None,
                )
            }
            Event::Wait(held) => (format!("{} waits on the dump", cast(held.cast)), None),
            _ => (String::new(), None),
        };
        let span = self.program.assembly.instructions[*address].span;
        Entry {
            step: record.step,
            rule: record.rule,
            text,
            span,
            merge,
        }
    }

    /// `from 6:10, 3:8`.
    pub fn sites_text(&self, sites: &[SiteId]) -> String {
        let places = sites.iter().take(MOST_SITES).map(|&site| {
            self.program
                .position(self.program.symbols.sites[site].span)
                .to_string()
        });
        let places: Vec<_> = places
            .chain((sites.len() > MOST_SITES).then(|| "…".to_owned()))
            .collect();
        if places.is_empty() {
            String::new()
        } else {
            format!("from {}", places.join(", "))
        }
    }

    /// What the last step did.
    pub fn sentence(&self) -> String {
        let Some(last) = self.timeline.recent.back() else {
            return "The machine is at the start of the program.".to_owned();
        };
        let merges_on_dump = |event: &Event| matches!(event, Event::Merge { result, merged: true, .. } if matches!(result.place, Place::Dump(_)));
        let more = match last.merges() {
            true if last.events.iter().any(merges_on_dump) => " It merges with the waiting cast.",
            true => " Two casts merge into one.",
            false => "",
        };
        format!("{}: {}{more}", last.rule.name, last.rule.sentence)
    }
}
