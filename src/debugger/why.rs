//! Explanations of a failure and of a cast, as lines that lead to a step.

use std::rc::Rc;

use super::Debugger;
use super::provenance::{Follower, Happening, Hop, Thread};
use super::timeline::Interruption;
use crate::casts::Rejection;
use crate::check::{Reason, SiteId};
use crate::machines::{Ending, Frame, PaneRole};
use crate::program::Host;
use crate::runtime::{Place, PlacedCast, Side, Tag, Value};
use crate::source::Span;
use crate::support::{counted, grouped};

const EXCERPT: usize = 48;
/// How many kinds of happening are listed. Those in the middle are left out first.
const MOST_HOPS: usize = 14;
const MOST_CHECKS: usize = 24;

#[derive(Clone, Debug)]
pub struct Finding {
    pub text: String,
    pub step: u64,
    pub span: Option<Span>,
}

#[derive(Clone, Debug, Default)]
pub struct Explanation {
    pub findings: Vec<Finding>,
    /// The line that most deserves a jump.
    pub culprit: usize,
}

impl Explanation {
    pub fn lines(&self) -> Vec<String> {
        (1..)
            .zip(&self.findings)
            .map(|(number, finding)| format!("{number:>2}. {}", finding.text))
            .collect()
    }
}

impl Debugger {
    fn quoted(&self, span: Span) -> String {
        format!(
            "`{}` at {}",
            self.program.source.excerpt(span, EXCERPT),
            self.program.position(span)
        )
    }

    fn finding(&self, text: impl Into<String>, span: Option<Span>) -> Finding {
        Finding {
            text: text.into(),
            step: self.step(),
            span,
        }
    }

    /// The cast as it stands in the program, and for an inserted one what called for it.
    fn about_site(&self, site: SiteId) -> Vec<Finding> {
        let node = &self.program.symbols.sites[site];
        let (label, place) = (
            node.label
                .as_ref()
                .map(|label| format!(", labelled \"{label}\""))
                .unwrap_or_default(),
            self.quoted(node.span),
        );
        match node.reason {
            Reason::Written => vec![self.finding(
                format!("blamed: the cast to {place}{label}"),
                Some(node.span),
            )],
            Reason::Annotation => {
                vec![self.finding(
                    format!("blamed: the function's own type, {place}"),
                    Some(node.span),
                )]
            }
            Reason::Inserted { wanted, given } => {
                let [source, target] = [node.source, node.target].map(|ty| self.describer().ty(ty));
                let mut findings = vec![self.finding(
                    format!("blamed: the cast from {source} to {target} inserted around {place}"),
                    Some(node.span),
                )];
                let asks = (wanted.start < wanted.end)
                    .then(|| (format!("{} asks for {target}", self.quoted(wanted)), wanted));
                let gives = given
                    .map(|given| (format!("{source} comes from {}", self.quoted(given)), given));
                let reasons: Vec<_> = asks.into_iter().chain(gives).collect();
                let because = reasons
                    .iter()
                    .map(|(text, _)| text.as_str())
                    .collect::<Vec<_>>()
                    .join(", and ");
                findings.extend(reasons.first().map(|&(_, span)| {
                    self.finding(format!("it is there because {because}"), Some(span))
                }));
                findings
            }
        }
    }

    /// What is known of a failed run without running anything again.
    pub fn failure(&self) -> Vec<Finding> {
        let (describer, here) = (self.describer(), Some(self.span()));
        match self.timeline.machine.ending() {
            Some(Ending::Blame(rejection)) => {
                let ((misfit, part), check) =
                    (describer.misfit(rejection), &rejection.failure.check);
                let mut findings: Vec<_> = [misfit]
                    .into_iter()
                    .chain(part)
                    .map(|text| self.finding(text, here))
                    .collect();
                let blamed = check.site.map(|site| self.about_site(site));
                let site = blamed.as_ref().and_then(|blamed| blamed[0].span);
                let unlabelled = || {
                    vec![self.finding(
                        format!(
                            "`{}` has no blame, so any cast that went into this one may be at fault",
                            self.program.system.name
                        ),
                        here,
                    )]
                };
                findings.extend(blamed.unwrap_or_else(unlabelled));
                findings.extend(
                    check
                        .party
                        .map(|party| self.finding(describer.party(party), site)),
                );
                findings
            }
            Some(Ending::Error(message) | Ending::Limit(message)) => {
                vec![self.finding(format!("{message}: {}", self.quoted(self.span())), here)]
            }
            _ => Vec::new(),
        }
    }

    /// Explains the cast at `selected`; else the failure; else the topmost cast on the dump.
    pub fn why(
        &mut self,
        selected: Option<(Place, Value)>,
        host: &mut dyn Host,
    ) -> Result<Explanation, String> {
        let cursor = self.step();
        let explained = match (selected, self.timeline.machine.ending().cloned()) {
            (Some((place, value)), _) => self.explain_cast(place, value, host),
            (None, Some(Ending::Blame(rejection))) => self.explain_blame(&rejection, host),
            (None, Some(Ending::Error(_) | Ending::Limit(_))) => self.explain_error(host),
            (None, _) => {
                match self.dump_cast(0).or_else(|| self.dump_cast(1)) {
                    Some((place, value)) => self.explain_cast(place, value, host),
                    None => {
                        return Err("nothing has failed, and no cast is selected or waits on top of the dump".to_owned());
                    }
                }
            }
        };
        self.settle(cursor);
        self.explanation = explained.map_err(|_| "interrupted".to_owned())?;
        Ok(self.explanation.clone())
    }

    /// The cast in a row of the dump, or the one that waits just above the frame in that row.
    pub fn dump_cast(&self, row: usize) -> Option<(Place, Value)> {
        let window = self.timeline.machine.window(
            self.pane_with(PaneRole::Dump)?,
            Frame::Current,
            row.saturating_sub(1)..row.saturating_add(1),
        );
        let rows = window.rows.iter().rev().filter(|_| row < window.total);
        rows.filter_map(|row| {
            row.place
                .zip(row.content.value().filter(|value| value.is(Tag::Cast)))
        })
        .next()
    }

    /// Follows threads back from `cursor`, and returns there.
    fn follow(
        &mut self,
        follower: Follower,
        host: &mut dyn Host,
    ) -> Result<Vec<Hop>, Interruption> {
        let cursor = self.step();
        let hops = follower.run(&mut self.timeline, host)?;
        self.timeline.jump(cursor, host).map(|()| hops)
    }

    fn explain_blame(
        &mut self,
        rejection: &Rc<Rejection>,
        host: &mut dyn Host,
    ) -> Result<Explanation, Interruption> {
        let (check, mut findings) = (&rejection.failure.check, self.failure());
        let thread = check.site.map_or(Thread::Cast, |site| Thread::Check {
            site,
            party: check.party,
            is_reversed: false,
        });
        let part = rejection
            .failure
            .part
            .as_ref()
            .map(|&(address, _)| address)
            .or(rejection.part_at);
        let mut follower = Follower::default();
        let carried = PlacedCast {
            cast: rejection.value.cast(),
            place: rejection.value_at,
        };
        follower.choose(
            thread,
            carried,
            rejection.cast,
            &self.timeline.machine.runtime().casts,
        );
        follower.follow(part.map_or(rejection.value_at, Place::heap), Thread::Value);
        let offender = part.map_or(rejection.value, |address| {
            self.timeline.machine.runtime().heap.cells[address]
        });
        let offender = self.describer().plain_value(offender, EXCERPT);
        let (made, mut hops): (Vec<_>, Vec<_>) = self
            .follow(follower, host)?
            .into_iter()
            .partition(|hop| hop.happening == Happening::Made);
        // Where a cast is pushed says nothing that where it is applied does not.
        hops.retain(|hop| hop.happening != Happening::Loaded);
        let applied = hops.first().map_or(self.step(), |hop| hop.first);
        let blamed = check.site.map(|site| self.program.symbols.sites[site].span);
        findings
            .iter_mut()
            .filter(|finding| finding.span != Some(self.span()))
            .for_each(|finding| finding.step = applied);
        let culprit = findings.len();
        findings.extend(self.hop_findings(&hops, check.site.is_some()));
        findings.push(self.finding(
            format!(
                "step {}: the check failed at {}",
                grouped(self.step()),
                self.quoted(self.span())
            ),
            Some(self.span()),
        ));
        findings[culprit].span = blamed.or(findings[culprit].span);
        findings.extend(made.iter().map(|hop| self.made(&offender, hop)));
        Ok(Explanation { findings, culprit })
    }

    fn made(&self, value: &str, hop: &Hop) -> Finding {
        let line = &self.program.assembly.instructions[hop.address];
        // An instruction that holds its operands has no place of its own for each.
        let (span, by) = (
            line.span,
            if line.operands.len() > 1 {
                "near"
            } else {
                "by"
            },
        );
        Finding {
            text: format!(
                "{value} was made at step {}, {by} {}",
                grouped(hop.first),
                self.quoted(span)
            ),
            step: hop.first,
            span: Some(span),
        }
    }

    /// Says where the values on top of the stack, among which are the operands, came from.
    fn explain_error(&mut self, host: &mut dyn Host) -> Result<Explanation, Interruption> {
        let opcode = self.timeline.machine.location().opcode;
        let is_call = self.timeline.machine.location().call.is_some();
        let count = crate::syntax::Prim::named(opcode)
            .map_or(1 + usize::from(is_call), |prim| prim.arity());
        let is_error = matches!(self.timeline.machine.ending(), Some(Ending::Error(_)));
        let rows = self
            .pane_with(PaneRole::Stack)
            .filter(|_| is_error)
            .map(|pane| {
                self.timeline
                    .machine
                    .window(pane, Frame::Current, 0..count)
                    .rows
            });
        let operand = |row: crate::machines::Row| {
            Some((
                row.place?,
                self.describer().plain_value(row.content.value()?, EXCERPT),
            ))
        };
        let operands: Vec<_> = rows
            .into_iter()
            .flatten()
            .rev()
            .filter_map(operand)
            .collect();
        let mut findings = self.failure();
        for (place, text) in operands {
            let mut follower = Follower::default();
            follower.follow(place, Thread::Value);
            findings.extend(
                self.follow(follower, host)?
                    .iter()
                    .map(|hop| self.made(&text, hop)),
            );
        }
        Ok(Explanation {
            findings,
            culprit: 0,
        })
    }

    fn explain_cast(
        &mut self,
        place: Place,
        value: Value,
        host: &mut dyn Host,
    ) -> Result<Explanation, Interruption> {
        let demands = self
            .timeline
            .machine
            .runtime()
            .casts
            .checks(value.cast(), self.program.style());
        let heading = format!(
            "{} holds {}",
            self.describer().cast(value.cast()),
            counted(demands.len() as u64, "check")
        );
        let mut findings = vec![self.finding(heading, None)];
        for check in demands.iter().take(MOST_CHECKS) {
            let span = check.site.map(|site| self.program.symbols.sites[site].span);
            let source = span
                .map(|span| format!(", from {}", self.quoted(span)))
                .unwrap_or_default();
            let party = check
                .party
                .map(|party| format!(", which blames the {}", party.name()))
                .unwrap_or_default();
            findings.push(self.finding(format!("check {}{source}{party}", check.expected), span));
        }
        let mut follower = Follower::default();
        follower.follow(place, Thread::Cast);
        let mut hops = self.follow(follower, host)?;
        hops.retain(|hop| hop.happening != Happening::Loaded);
        let culprit = if hops.is_empty() { 0 } else { findings.len() };
        findings.extend(self.hop_findings(&hops, false));
        Ok(Explanation { findings, culprit })
    }

    fn hop_findings(&self, hops: &[Hop], is_one_check: bool) -> Vec<Finding> {
        let mut findings: Vec<_> = hops
            .iter()
            .enumerate()
            .map(|(index, hop)| self.hop_finding(hop, is_one_check, index == 0))
            .collect();
        if let Some(extra @ 1..) = findings.len().checked_sub(MOST_HOPS) {
            let gap = Finding {
                text: format!("… and {}", counted(extra as u64 + 1, "more place")),
                ..findings[MOST_HOPS / 2].clone()
            };
            findings.splice(MOST_HOPS / 2..=MOST_HOPS / 2 + extra, [gap]);
        }
        findings
    }

    fn hop_finding(&self, hop: &Hop, is_one_check: bool, is_first: bool) -> Finding {
        let span = self.program.assembly.instructions[hop.address].span;
        let (place, value) = (
            self.quoted(span),
            hop.value.map(|value| self.describer().past_value(value)),
        );
        let subject = if !is_one_check {
            "a cast"
        } else if is_first {
            "the cast"
        } else {
            "its check"
        };
        let what = match (hop.happening, value) {
            (Happening::Applied, Some(value)) => {
                format!("{subject} was applied to {value}, at {place}")
            }
            (Happening::Woken, Some(value)) => {
                format!("the type of {value} was applied, by its first cast at {place}")
            }
            (Happening::Merged, Some(value)) => {
                format!("{subject} merged with a new cast on {value}, at {place}")
            }
            (Happening::Merged, _) if is_first && is_one_check => {
                format!("the cast was applied to the tail call {place}, and merged")
            }
            (Happening::Merged, _) => format!("{subject} merged at the tail call {place}"),
            (Happening::Split(Side::Argument), _) => {
                format!("the call {place} split it, for the argument")
            }
            (Happening::Split(Side::Result), _) => {
                format!("the call {place} split it, for the result")
            }
            (Happening::Split(Side::Read), _) => format!("it guarded the read {place}"),
            (Happening::Split(Side::Write), _) => format!("it guarded the write {place}"),
            _ if self.program.assembly.instructions[hop.address].opcode == "cast" => {
                format!("{subject} began to wait for the value of {place}")
            }
            _ if is_first && is_one_check => {
                format!("the cast was applied to the tail call {place}, to wait on the dump")
            }
            _ => format!("{subject} went to wait on the dump, at the tail call {place}"),
        };
        let text = match hop.count {
            1 => format!("step {}: {what}", grouped(hop.first)),
            count => format!(
                "step {}: {what}; {} times, the last at step {}",
                grouped(hop.first),
                grouped(count),
                grouped(hop.last)
            ),
        };
        Finding {
            text,
            step: hop.first,
            span: Some(span),
        }
    }
}
