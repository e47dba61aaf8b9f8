//! What the recent steps did with casts: the entries of the Casts pane.

use super::Debugger;
use super::provenance::{Origins, Sites};
use super::record::Record;
use crate::machines::account::Part;
use crate::machines::{Address, Ending, Rule};
use crate::runtime::{CastId, Event, Side};
use crate::source::{Position, Span};

const MAX_ENTRIES: usize = 100;

/// One thing that a step did with casts.
#[derive(Clone, Debug)]
pub struct CastLogEntry {
    pub step: u64,
    pub rule: &'static Rule,
    /// What happened, as a phrase.
    pub text: String,
    /// The span of the instruction, and the line on which it starts.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub span: Span,
    pub line: String,
    pub merge: Option<Merge>,
}

/// Two casts that became one.
#[derive(Clone, Debug)]
pub struct Merge {
    pub operands: [MergeOperand; 2],
    pub result: String,
    /// The cast system's rules that gave the result.
    pub rules: Vec<&'static str>,
}

#[derive(Clone, Debug)]
pub struct MergeOperand {
    pub cast: String,
    /// The program's casts that went into it, in the order of the source.
    pub sites: Vec<(Span, Position)>,
}

/// An event that gets an entry.
struct CastEvent<'a> {
    record: &'a Record,
    address: Address,
    event: Event,
    /// The sites of its two operands, as far as the recent steps show them.
    sites: [Sites; 2],
}

impl Debugger {
    /// Oldest first. It depends on the step alone, not on the way there.
    pub fn cast_log(&self) -> Vec<CastLogEntry> {
        let events = self.cast_events();
        let shown = &events[events.len().saturating_sub(MAX_ENTRIES)..];
        let entries = shown.iter().map(|event| self.log_entry(event));
        entries.chain(self.failed_cast_entry()).collect()
    }

    fn failed_cast_entry(&self) -> Option<CastLogEntry> {
        let Some(Ending::Blame(rejection)) = self.timeline.machine.ending() else {
            return None;
        };
        let record = self.timeline.recent.back()?;
        let before = self.timeline.scene_before()?;
        let (misfit, _) = self.describer().misfit(rejection);
        // A read or a write fails at a cast that was in the cell's guard.
        let cast = if before.has(Part::Cast) {
            before.plain(Part::Cast)
        } else {
            "a guard".to_owned()
        };
        let span = self.program.assembly.instructions[record.address].span;
        Some(CastLogEntry {
            step: record.step,
            rule: record.rule,
            text: format!("{cast} fails: {misfit}"),
            span,
            line: self
                .program
                .source
                .line_name(self.program.source.line_of(span)),
            merge: None,
        })
    }

    fn cast_events(&self) -> Vec<CastEvent<'_>> {
        let mut origins = Origins::default();
        let mut events = Vec::new();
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
                    events.push(CastEvent {
                        record,
                        address,
                        event,
                        sites: sites.map(|id| origins.sites(id).clone()),
                    });
                }
            }
        }
        events
    }

    fn log_entry(&self, cast_event: &CastEvent) -> CastLogEntry {
        let span = self.program.assembly.instructions[cast_event.address].span;
        let merge = merged_casts(cast_event.event)
            .map(|(operands, result)| self.merge(operands, &cast_event.sites, result));
        let text = match (&merge, cast_event.event) {
            (Some(merge), event) => {
                let [first, second] = &merge.operands;
                let sum = format!(
                    "{} merges with {} into {}",
                    first.cast, second.cast, merge.result
                );
                match event {
                    Event::Apply { value, .. } => {
                        format!("on {}, {sum}", self.describer().past_value(value))
                    }
                    _ => sum,
                }
            }
            (None, event) => self.phrase_without_merge(event),
        };
        CastLogEntry {
            step: cast_event.record.step,
            rule: cast_event.record.rule,
            text,
            span,
            line: self
                .program
                .source
                .line_name(self.program.source.line_of(span)),
            merge,
        }
    }

    fn merge(&self, operands: [CastId; 2], sites: &[Sites; 2], result: CastId) -> Merge {
        let casts = &self.timeline.machine.runtime().casts;
        Merge {
            operands: [0, 1].map(|side| self.merge_operand(operands[side], &sites[side])),
            result: self.describer().cast(result),
            rules: casts.merge_rules(operands[0], operands[1]),
        }
    }

    /// Its sites are those that were seen to go into it, and those that it can blame.
    fn merge_operand(&self, cast: CastId, seen: &Sites) -> MergeOperand {
        let blamable = self.timeline.machine.runtime().casts.sites(cast);
        let mut sites = seen.to_vec();
        sites.extend(blamable.into_iter().map(|(site, _)| site));
        let span_of = |site| self.program.symbols.sites[site].span;
        sites.sort_by_key(|&site| span_of(site));
        sites.dedup();
        MergeOperand {
            cast: self.describer().cast(cast),
            sites: sites
                .into_iter()
                .map(|site| (span_of(site), self.program.position(span_of(site))))
                .collect(),
        }
    }

    fn phrase_without_merge(&self, event: Event) -> String {
        let describer = self.describer();
        let show = |cast| describer.cast(cast);
        match event {
            Event::Merge { first, second, .. } => {
                format!(
                    "{} goes in front of {}",
                    show(first.cast),
                    show(second.cast)
                )
            }
            Event::Apply {
                value,
                cast,
                carried,
                result,
                ..
            } => {
                let verb = if result.is_some() { "wraps" } else { "passes" };
                let phrase = format!("{} {verb} {}", show(cast.cast), describer.past_value(value));
                let is_injected = value.cast().is_some() && !value.keeps_casts();
                if is_injected {
                    format!("{phrase} {}", show(carried))
                } else {
                    phrase
                }
            }
            Event::Split { whole, part, side } => {
                let purpose = match side {
                    Side::Argument => "an argument",
                    Side::Result => "the result",
                    Side::Read => "a read",
                    Side::Write => "a write",
                };
                let part = show(part.cast);
                format!("{part} for {purpose} splits off {}", show(whole.cast))
            }
            Event::Wait(waiting) => format!("{} waits on the dump", show(waiting.cast)),
            _ => String::new(),
        }
    }
}

/// The operands and the result, if `event` is a merge.
fn merged_casts(event: Event) -> Option<([CastId; 2], CastId)> {
    match event {
        Event::Merge {
            first,
            second,
            result,
            merged: true,
        } => Some(([first.cast, second.cast], result.cast)),
        Event::Apply {
            cast,
            carried,
            result,
            merged: true,
            ..
        } => Some(([carried, cast.cast], result)),
        _ => None,
    }
}
