//! The edits that are worth trying, and the merit of each.
//!
//! Merit is the sum of three kinds of evidence, none of which needs an experiment:
//!
//! - how much an edit would explain if it worked. Two exchanged arguments that then both fit explain
//!   more than one `?` that accepts anything;
//! - where the offender first was out of place, among the other values that passed the same way;
//! - the text: names that match a parameter's, and variables that are never used.

mod annotations;
mod arguments;
mod conditions;
mod constants;
mod exchanges;
mod places;
mod spelling;
mod variables;

pub use self::annotations::{for_annotation, loosened};
use super::edit::Edit;
use crate::debugger::provenance::Trail;
use crate::debugger::{Evidence, Sighting};
use crate::program::Program;
use crate::source::Span;
use crate::support::grouped;
use crate::syntax::{ExprId, Index, Origin};

/// How much of the text a claim quotes, in characters.
const MAX_QUOTED: usize = 36;
/// How many sightings give candidates. They are those nearest the failure, and the value's maker.
const MAX_SIGHTINGS: usize = 120;

/// The place is one of a function or a tuple that the offender went through, or that had the cast.
const ONE_STEP_REMOVED: i32 = -6;
/// It is one of an operand that the offender was computed from, or of a call that merely waits.
const REMOTE: i32 = -18;
/// The offender was already out of place when it got there.
const TOO_LATE: i32 = -20;
/// It was out of place only afterwards.
const IN_TIME: i32 = 6;
/// It is in a test that chose the code which failed, or which made the offender.
const IN_TEST: i32 = -10;

/// A failure, and the program that it is in.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub program: &'a Program,
    pub syntax: &'a Index,
    pub evidence: &'a Evidence,
}

/// What a candidate would change.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Annotation,
    Expression,
}

pub struct Candidate {
    pub target: Target,
    pub span: Span,
    /// The new text. A place can be suspect without one.
    pub fix: Option<String>,
    /// What may be wrong there, and what speaks for that.
    pub claim: String,
    /// The step that shows the place at work.
    pub step: u64,
    pub merit: i32,
}

impl Candidate {
    pub fn edit(&self) -> Option<Edit> {
        Some(Edit::new(self.span, self.fix.clone()?))
    }

    pub fn identity(&self) -> (Span, Option<String>) {
        (self.span, self.fix.clone())
    }
}

/// An edit of an expression, before the evidence of its sighting is added.
struct Proposal {
    edit: Edit,
    claim: String,
    merit: i32,
}

/// The first sighting at which the offender was of an unusual kind.
struct Anomaly {
    step: u64,
    span: Span,
    /// What is usual there, in words.
    observation: String,
}

impl Case<'_> {
    fn span(self, expr: ExprId) -> Span {
        self.syntax.ast[expr].span
    }

    fn is_written(self, expr: ExprId) -> bool {
        self.syntax.ast[expr].origin == Origin::Written
    }

    fn quoted(self, span: Span) -> String {
        format!("`{}`", self.program.source.excerpt(span, MAX_QUOTED))
    }

    fn first_anomaly(self) -> Option<Anomaly> {
        let offender = self.evidence.offender.as_ref()?;
        let mut earliest_first = self.evidence.sightings.iter().rev();
        earliest_first.find_map(|sighting| {
            let (usual, count) = sighting.kinds.rather_than(offender.kind)?;
            let span = self.span(sighting.expr);
            let times = match count {
                1 => "the other time".to_owned(),
                _ if sighting.kinds.is_partial => {
                    format!("at least {} other times", grouped(count))
                }
                _ => format!("{} other times", grouped(count)),
            };
            let place = format!("{} at {}", self.quoted(span), self.program.position(span));
            Some(Anomaly {
                step: sighting.step,
                span,
                observation: format!("{place} held {} {times}", spelling::one_of(usual)),
            })
        })
    }
}

/// All the candidates that the evidence gives.
pub fn all(case: Case) -> Vec<Candidate> {
    let evidence = case.evidence;
    let mut candidates = Vec::new();
    if let Some(annotation) = evidence.annotation {
        candidates.extend(for_annotation(annotation, case));
    }

    let anomaly = case.first_anomaly();
    for (number, sighting) in evidence.sightings.iter().enumerate() {
        if number < MAX_SIGHTINGS || sighting.is_maker {
            candidates.extend(at_sighting(sighting, anomaly.as_ref(), case));
        }
    }
    candidates.extend(at_failure(case));
    if let Some(call) = arguments::ShortCall::of(case) {
        candidates.extend(rated(call.proposals(case), call.sighting.step, 0));
    }
    candidates.extend(places::all(anomaly.as_ref(), case));
    candidates.retain(|candidate| !case.program.source.is_in_prelude(candidate.span));
    candidates
}

/// `proposals` as candidates that show at `step`, each with `merit` added.
fn rated(proposals: Vec<Proposal>, step: u64, merit: i32) -> impl Iterator<Item = Candidate> {
    let proposals = proposals.into_iter();
    proposals.map(move |proposal| proposal.into_candidate(step, merit))
}

fn at_sighting(sighting: &Sighting, anomaly: Option<&Anomaly>, case: Case) -> Vec<Candidate> {
    let proposals = proposals_at(sighting, case).into_iter();
    let mut candidates: Vec<Candidate> = proposals
        .map(|proposal| candidate(proposal, sighting, anomaly, case))
        .collect();
    if sighting.is_maker && sighting.trail == Trail::Value {
        let in_tests = conditions::around(sighting.expr, case);
        candidates.extend(rated(in_tests, sighting.step, IN_TEST));
    }
    candidates
}

/// In the expression that has failed, and in the calls that wait for it.
fn at_failure(case: Case) -> Vec<Candidate> {
    let Evidence {
        step,
        failing_span,
        ref callers,
        ..
    } = *case.evidence;
    let mut candidates = Vec::new();
    for &expr in case.syntax.at(failing_span) {
        let mut proposals = exchanges::within(expr, case);
        proposals.extend(arguments::missing_in(expr, case));
        proposals.extend(exchanges::around(expr, case));
        proposals.extend(arguments::for_callee(expr, case));
        candidates.extend(rated(proposals, step, ONE_STEP_REMOVED));
        candidates.extend(rated(conditions::around(expr, case), step, IN_TEST));
    }
    for &call in callers.iter().flat_map(|&span| case.syntax.at(span)) {
        let mut proposals = exchanges::within(call, case);
        proposals.extend(arguments::missing_in(call, case));
        candidates.extend(rated(proposals, step, REMOTE));
    }
    candidates
}

fn proposals_at(sighting: &Sighting, case: Case) -> Vec<Proposal> {
    let expr = sighting.expr;
    let mut proposals = exchanges::around(expr, case);
    proposals.extend(exchanges::of_declaration(expr, case));
    proposals.extend(exchanges::other_part(expr, case));
    proposals.extend(constants::instead_of(sighting, case));
    proposals.extend(variables::instead_of(expr, sighting.trail, case));
    proposals.extend(arguments::missing_around(expr, case));
    if sighting.trail == Trail::Value {
        proposals.extend(arguments::missing_call(expr, case));
    }
    if sighting.is_maker {
        proposals.extend(exchanges::within(expr, case));
        proposals.extend(arguments::missing_for_closure(expr, case));
    }
    proposals
}

impl Proposal {
    fn into_candidate(self, step: u64, further_merit: i32) -> Candidate {
        Candidate {
            target: Target::Expression,
            span: self.edit.span,
            fix: Some(self.edit.text),
            claim: self.claim,
            step,
            merit: self.merit + further_merit,
        }
    }
}

fn candidate(
    mut proposal: Proposal,
    sighting: &Sighting,
    anomaly: Option<&Anomaly>,
    case: Case,
) -> Candidate {
    let mut merit = match sighting.trail {
        Trail::Value | Trail::Cast => 0,
        Trail::Carrier | Trail::Intermediary => ONE_STEP_REMOVED,
        Trail::Operand if is_about_magnitude(case) => ONE_STEP_REMOVED,
        Trail::Operand => 2 * REMOTE,
    };
    match anomaly {
        Some(anomaly) if sighting.trail == Trail::Value && sighting.step >= anomaly.step => {
            merit += TOO_LATE;
        }
        Some(anomaly) if sighting.step < anomaly.step => {
            merit += IN_TIME;
            proposal.claim = format!("{}, as {}", proposal.claim, anomaly.observation);
        }
        _ => {}
    }
    proposal.into_candidate(sighting.step, merit)
}

/// Whether the offender is of the right kind and only of the wrong size, as a divisor of 0 is, or an
/// integer outside a range.
fn is_about_magnitude(case: Case) -> bool {
    let evidence = case.evidence;
    let is_integer = evidence
        .offender
        .as_ref()
        .is_some_and(|offender| offender.kind == crate::program::ValueKind::Int);
    is_integer
        && evidence
            .expected
            .as_ref()
            .is_none_or(|expected| !spelling::integers_in(expected).is_empty())
}
