//! Another variable in the place of one that has held the offender, or something that it went through.

use std::cmp::Reverse;

use super::{Case, Proposal, spelling};
use crate::debugger::provenance::Trail;
use crate::support::Symbol;
use crate::suspects::edit::Edit;
use crate::syntax::{Declaration, DeclaredAs, ExprId, ExprKind};

const OTHER_VARIABLE: i32 = 18;
/// The other variable is not used anywhere, though someone has taken the trouble to name it.
const NEVER_USED: i32 = 24;
/// The edit would do that to the variable that is there.
const LEFT_UNUSED: i32 = -70;
/// The other variable has the name of the parameter that it would be passed as.
const NAMED_AS_PARAMETER: i32 = 10;
/// It is annotated with the type that was asked for.
const OF_EXPECTED_TYPE: i32 = 3;
/// How many variables in scope are looked at, and how many of them are tried at one place.
const MAX_IN_SCOPE: usize = 200;
const MAX_TRIED: usize = 14;

/// `trail` says what the value of `expr` has to do with the offender.
pub(super) fn instead_of(expr: ExprId, trail: Trail, case: Case) -> Vec<Proposal> {
    let Some(current) = case
        .syntax
        .declaration_of(expr)
        .filter(|_| case.is_written(expr))
    else {
        return Vec::new();
    };
    let is_only_use = current.uses == 1 && !matches!(current.role, DeclaredAs::LoopIndex);
    let base_merit = OTHER_VARIABLE + if is_only_use { LEFT_UNUSED } else { 0 };

    // Where a constant was asked for, no function will do. Elsewhere like goes for like.
    let is_offender = trail == Trail::Value;
    let wants_constant = case.evidence.expected.as_ref().is_some_and(|expected| {
        spelling::BASE_KINDS
            .iter()
            .any(|(_, name)| name == expected)
    });
    let may_fit = |other: &Declaration| match (is_offender, is_function(other, case)) {
        (true, false) if is_callee(expr, case) => is_parameter(other),
        (true, is_function) => !(is_function && wants_constant),
        (false, true) => is_function(current, case) || is_callee(expr, case),
        (false, false) => true,
    };

    let span = case.span(expr);
    let parameter = parameter_for(expr, case);
    let mut proposals = Vec::new();
    for (other, merit) in likeliest_at(expr, parameter, case) {
        if other.binder.name == current.binder.name || !may_fit(other) {
            continue;
        }
        let mut claim = format!("{} may be the wrong variable", case.quoted(span));
        if other.uses == 0 {
            claim = format!("{claim}, and `{}` is never used", other.binder.name);
        }
        proposals.push(Proposal {
            edit: Edit::new(span, &*other.binder.name.text()),
            claim,
            merit: base_merit + merit - proposals.len() as i32,
        });
    }
    proposals.truncate(MAX_TRIED);
    proposals
}

/// The variables that can be named at `expr`, each with what speaks for it. The likeliest come
/// first, and among equals the nearest. `parameter` is the one that it would be passed as.
pub(super) fn likeliest_at(
    expr: ExprId,
    parameter: Option<Symbol>,
    case: Case<'_>,
) -> Vec<(&Declaration, i32)> {
    let source = &case.program.source;
    let mut variables: Vec<(&Declaration, i32)> = Vec::new();
    for declaration in case.syntax.in_scope(expr).take(MAX_IN_SCOPE) {
        let binder = declaration.binder;
        let name = binder.name.text();
        // Sugar makes variables too, under names that cannot be written.
        let is_nameable = !name.starts_with(['(', '_']);
        if !is_nameable
            || variables
                .iter()
                .any(|(inner, _)| inner.binder.name == binder.name)
        {
            continue;
        }

        let annotation = binder.ty.map(|ty| source.slice(case.syntax.ast[ty].span));
        let is_of_expected_type =
            annotation.is_some() && annotation == case.evidence.expected.as_deref();
        let is_never_used =
            declaration.uses == 0 && !matches!(declaration.role, DeclaredAs::LoopIndex);
        let merit = NEVER_USED * i32::from(is_never_used)
            + NAMED_AS_PARAMETER * i32::from(parameter == Some(binder.name))
            + OF_EXPECTED_TYPE * i32::from(is_of_expected_type);
        variables.push((declaration, merit));
    }
    variables.sort_by_key(|&(_, merit)| Reverse(merit));
    variables
}

pub(super) fn is_function(declaration: &Declaration, case: Case) -> bool {
    matches!(declaration.role, DeclaredAs::NameOf(value) if case.syntax.ast.is_function(value))
}

fn is_parameter(declaration: &Declaration) -> bool {
    matches!(declaration.role, DeclaredAs::Parameter(..))
}

pub(super) fn is_callee(expr: ExprId, case: Case) -> bool {
    let parent = case
        .syntax
        .parent(expr)
        .map(|parent| &case.syntax.ast[parent].kind);
    matches!(parent, Some(&ExprKind::Call(callee, _)) if callee == expr)
}

/// The name of the parameter that `expr` is the argument for, if the text shows it.
fn parameter_for(expr: ExprId, case: Case) -> Option<Symbol> {
    let argument = case.syntax.with_casts(expr);
    let application = case.syntax.application(case.syntax.parent(argument)?)?;
    let index = application
        .arguments
        .iter()
        .position(|&other| other == argument)?;
    let parameters = case.syntax.parameters_of(application.callee)?;
    Some(parameters.get(index)?.name)
}
