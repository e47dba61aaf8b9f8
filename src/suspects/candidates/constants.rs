//! Another constant in the place of one that has become the offender, or has gone into it.

use num_bigint::BigInt;

use super::spelling::{self, BASE_KINDS};
use super::{Case, Proposal, is_about_magnitude};
use crate::debugger::Sighting;
use crate::debugger::provenance::Trail;
use crate::program::ValueKind;
use crate::suspects::edit::Edit;
use crate::syntax::{ExprId, ExprKind, Literal};

/// A constant of the type that was asked for. Each further one that is tried has one less.
const OF_EXPECTED_TYPE: i32 = 34;
/// One of another type, which can help where the program tests what it has been given.
const OF_OTHER_TYPE: i32 = 14;
/// A neighbour of an integer.
const NEIGHBOUR: i32 = 24;
/// A constant can be wrong by itself, which a function or the result of a primitive seldom is.
const MADE_BY_CONSTANT: i32 = 16;

pub(super) fn merit_of_maker(maker: ExprId, case: Case) -> i32 {
    match case.syntax.ast[maker].kind {
        ExprKind::Literal(_) if case.is_written(maker) => MADE_BY_CONSTANT,
        _ => 0,
    }
}

pub(super) fn instead_of(sighting: &Sighting, case: Case) -> Vec<Proposal> {
    let expr = sighting.expr;
    let ExprKind::Literal(literal) = &case.syntax.ast[expr].kind else {
        return Vec::new();
    };
    let mut constants = Vec::new();
    match literal {
        Literal::Int(number) if is_about_magnitude(case) => {
            constants.extend(neighbours(number));
            constants.extend(mentioned_in_expected_type(case));
        }
        _ if sighting.trail == Trail::Value => {
            constants.extend(mentioned_in_expected_type(case));
            constants.extend(of_other_kinds(case));
        }
        _ => {}
    }

    proposals(expr, constants, case)
}

/// For a constant that takes part in a test: its neighbours, and constants of the offender's kind,
/// since it may be what that was compared with.
pub(super) fn in_test(expr: ExprId, case: Case) -> Vec<Proposal> {
    let ExprKind::Literal(literal) = &case.syntax.ast[expr].kind else {
        return Vec::new();
    };
    let mut constants = Vec::new();
    if let Literal::Int(number) = literal {
        constants.extend(neighbours(number));
    } else if let Some(offender) = &case.evidence.offender {
        let of_its_kind = spelling::constants_of(offender.kind, case.syntax.ast.language).iter();
        constants.extend(of_its_kind.map(|&text| (text.to_owned(), OF_EXPECTED_TYPE)));
    }
    proposals(expr, constants, case)
}

/// The integers next to `number`, the two commonest, and one that is large enough for many sizes.
fn neighbours(number: &BigInt) -> [(String, i32); 5] {
    let integers: [BigInt; 5] = [number + 1, number - 1, 1.into(), 0.into(), 100.into()];
    integers.map(|integer| (integer.to_string(), NEIGHBOUR))
}

/// Each of `constants`, with its merit, in the place of `expr`.
fn proposals(expr: ExprId, mut constants: Vec<(String, i32)>, case: Case) -> Vec<Proposal> {
    let span = case.span(expr);
    constants.retain(|(text, _)| case.is_written(expr) && text != case.program.source.slice(span));
    let claim = format!("the constant {} may be wrong", case.quoted(span));
    let proposal = |(text, merit): (String, i32)| Proposal {
        edit: Edit::new(span, bracketed_if_negative(text, case)),
        claim: claim.clone(),
        merit,
    };
    constants.into_iter().map(proposal).collect()
}

fn bracketed_if_negative(constant: String, case: Case) -> String {
    if constant.starts_with('-') && case.syntax.ast.language != crate::syntax::Language::Grift {
        format!("({constant})")
    } else {
        constant
    }
}

/// The bounds of ranges and the atoms in the type that was asked for.
fn mentioned_in_expected_type(case: Case) -> Vec<(String, i32)> {
    let expected = case.evidence.expected.as_deref().unwrap_or_default();
    let atoms = spelling::words_in(expected).filter(|word| word.starts_with('`'));
    let mentioned = spelling::integers_in(expected)
        .into_iter()
        .chain(atoms)
        .take(3);
    mentioned
        .map(|word| (word.to_owned(), OF_EXPECTED_TYPE))
        .collect()
}

/// A few constants of each kind that the expected type names, and one of every other.
fn of_other_kinds(case: Case) -> Vec<(String, i32)> {
    let evidence = case.evidence;
    let language = case.syntax.ast.language;
    let own_kind = evidence.offender.as_ref().map(|offender| offender.kind);
    // Without casts, it is nearly always arithmetic that fails.
    let is_expected = |kind, name| match &evidence.expected {
        Some(expected) => spelling::words_in(expected).any(|word| word == name),
        None => kind == ValueKind::Int,
    };

    let mut constants = Vec::new();
    for (kind, name) in BASE_KINDS
        .into_iter()
        .filter(|&(kind, _)| Some(kind) != own_kind)
    {
        let all = spelling::constants_of(kind, language)
            .iter()
            .map(|&text| text.to_owned());
        if is_expected(kind, name) {
            constants.extend(all.zip((0..).map(|earlier| OF_EXPECTED_TYPE - earlier)));
        } else {
            constants.extend(all.take(1).map(|text| (text, OF_OTHER_TYPE)));
        }
    }
    constants
}
