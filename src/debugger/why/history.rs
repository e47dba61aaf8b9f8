//! The history of a check or a cast in words: a finding for each hop that following it
//! back has found.

use super::{Finding, FindingKind, folded};
use crate::debugger::Debugger;
use crate::debugger::provenance::{Happening, Hop, Subject};
use crate::runtime::Side;
use crate::source::Span;
use crate::support::grouped;

/// How many hops are listed. Those in the middle are folded first.
const MAX_HOPS: usize = 14;

/// What the sentence about a hop calls the thing that it happened to.
#[derive(Clone, Copy, PartialEq)]
enum Noun {
    /// One of the many that went into the cast being explained.
    SomeCast,
    /// The blamed cast, where its history starts.
    BlamedCast,
    /// The blamed cast's check, later on.
    ItsCheck,
}

impl Noun {
    fn text(self) -> &'static str {
        match self {
            Noun::SomeCast => "a cast",
            Noun::BlamedCast => "the cast",
            Noun::ItsCheck => "its check",
        }
    }
}

impl Debugger {
    pub(super) fn history(&self, hops: &[&Hop], subject: Subject) -> Vec<Finding> {
        let mut findings = Vec::new();
        for hop in hops {
            let noun = match subject {
                Subject::Check { .. } if findings.is_empty() => Noun::BlamedCast,
                Subject::Check { .. } => Noun::ItsCheck,
                Subject::Cast | Subject::Value { .. } => Noun::SomeCast,
            };
            findings.push(self.cast_finding(hop, noun));
        }
        folded(findings, MAX_HOPS)
    }

    fn cast_finding(&self, hop: &Hop, noun: Noun) -> Finding {
        let span = self.span_of(hop);
        let kind = match hop.happening {
            Happening::Waited => FindingKind::Waited,
            Happening::Merged => FindingKind::Merged,
            Happening::Split(_) => FindingKind::Split,
            _ => FindingKind::Applied,
        };
        let what = self.what_happened(hop, noun, &self.quoted(span));
        self.hop_finding(hop, kind, &what, span)
    }

    pub(super) fn span_of(&self, hop: &Hop) -> Span {
        self.program.assembly.instructions[hop.address].span
    }

    /// The finding that `what` happened, at the steps of `hop`.
    pub(super) fn hop_finding(
        &self,
        hop: &Hop,
        kind: FindingKind,
        what: &str,
        span: Span,
    ) -> Finding {
        let first = grouped(hop.first_step);
        let text = if hop.count == 1 {
            format!("step {first}: {what}")
        } else {
            let count = grouped(hop.count);
            let last = grouped(hop.last_step);
            format!("step {first}: {what}; {count} times, the last at step {last}")
        };
        Finding {
            step: hop.first_step,
            ..self.finding(kind, text, Some(span))
        }
    }

    fn what_happened(&self, hop: &Hop, noun: Noun, place: &str) -> String {
        let cast = noun.text();
        let value = hop.value.map(|value| self.describer().past_value(value));
        match (hop.happening, value) {
            (Happening::Applied, Some(value)) => {
                format!("{cast} was applied to {value}, at {place}")
            }
            (Happening::AnnotationApplied, Some(value)) => {
                format!("the type of {value} was applied, by its first cast at {place}")
            }
            (Happening::Merged, Some(value)) => {
                format!("{cast} merged with a new cast on {value}, at {place}")
            }
            (Happening::Merged, None) if noun == Noun::BlamedCast => {
                format!("the cast was applied to the tail call {place}, and merged")
            }
            (Happening::Merged, None) => format!("{cast} merged at the tail call {place}"),
            (Happening::Split(Side::Argument), _) => {
                format!("the call {place} split it, for the argument")
            }
            (Happening::Split(Side::Result), _) => {
                format!("the call {place} split it, for the result")
            }
            (Happening::Split(Side::Read), _) => format!("it guarded the read {place}"),
            (Happening::Split(Side::Write), _) => format!("it guarded the write {place}"),
            _ if !self.program.source_map().spot(hop.address.into()).is_call => {
                format!("{cast} began to wait for the value of {place}")
            }
            _ if noun == Noun::BlamedCast => {
                format!("the cast was applied to the tail call {place}, to wait on the dump")
            }
            _ => format!("{cast} went to wait on the dump, at the tail call {place}"),
        }
    }
}
