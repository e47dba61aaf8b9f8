//! Places that are suspect even if no edit of them helps. They rank below every fix that works.

use super::arguments::ShortCall;
use super::{Anomaly, Candidate, Case, Target, constants};
use crate::debugger::Sighting;
use crate::debugger::provenance::Trail;
use crate::source::Span;
use crate::syntax::ExprKind;

/// The offender is a function that was given too few arguments here.
const SHORT_CALL: i32 = 62;
const ANOMALY: i32 = 36;
const FAILING: i32 = 32;
const BLAMED: i32 = 28;
const MAKER: i32 = 24;
/// A variable that held the offender. Each one further from the failure has one less.
const ON_TRAIL: i32 = 22;
const MAKER_OF_OPERAND: i32 = 12;
const MAX_ON_TRAIL: usize = 8;

pub(super) fn all(anomaly: Option<&Anomaly>, case: Case) -> Vec<Candidate> {
    let evidence = case.evidence;
    let claim = format!("the run fails at {}", case.quoted(evidence.failing_span));
    let mut places = vec![place(evidence.failing_span, claim, evidence.step, FAILING)];
    if let Some(span) = evidence.blamed_span {
        let claim = format!("the cast at {} is blamed", case.quoted(span));
        places.push(place(span, claim, evidence.check_applied_at, BLAMED));
    }
    let Some(offender) = evidence.offender.as_ref().map(|offender| &offender.text) else {
        return places;
    };

    if let Some(anomaly) = anomaly {
        let claim = format!(
            "{offender} is first out of place here: {}",
            anomaly.observation
        );
        places.push(place(anomaly.span, claim, anomaly.step, ANOMALY));
    }
    let at = |sighting: &Sighting, claim: String, merit| {
        place(case.span(sighting.expr), claim, sighting.step, merit)
    };
    if let Some(call) = ShortCall::of(case) {
        places.push(place(
            call.span(case),
            call.claim(case),
            call.sighting.step,
            SHORT_CALL,
        ));
    }

    let mut variables_passed = 0;
    for sighting in &evidence.sightings {
        let expr = sighting.expr;
        let quoted = case.quoted(case.span(expr));
        if sighting.trail == Trail::Operand && sighting.is_maker && case.is_written(expr) {
            let claim = format!("{quoted} went into a value that the failure depends on");
            places.push(at(sighting, claim, MAKER_OF_OPERAND));
        }
        if sighting.trail != Trail::Value || !(sighting.is_maker || case.is_written(expr)) {
            continue;
        }
        let is_variable = matches!(case.syntax.ast[expr].kind, ExprKind::Variable(_));
        if sighting.is_maker {
            let claim = format!("{quoted} made the {offender} on which the run fails");
            places.push(at(
                sighting,
                claim,
                MAKER + constants::merit_of_maker(expr, case),
            ));
        } else if is_variable && variables_passed < MAX_ON_TRAIL {
            let claim = format!("{quoted} passed on the {offender} on which the run fails");
            places.push(at(sighting, claim, ON_TRAIL - variables_passed as i32));
            variables_passed += 1;
        }
    }
    places
}

fn place(span: Span, claim: String, step: u64, merit: i32) -> Candidate {
    Candidate {
        target: Target::Expression,
        span,
        fix: None,
        claim,
        step,
        merit,
    }
}
