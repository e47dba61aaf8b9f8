//! Chooses how far a program is narrowed.
//!
//! Narrowing changes which casts a program has. Stored traces depend on those, and so can a result:
//! `x = y` casts `y` to the base types of `x`. So a program is checked with [`Narrowing::Direct`]
//! first, unless it has `is` as an expression, and the other way only if the first refuses it.
//! A `match` cannot be checked without [`Narrowing::Full`].

use rustc_hash::FxHashSet;

use super::narrowing::Narrowing;
use super::translate;
use crate::check::builder::Builder;
use crate::check::{CastProgram, Surroundings};
use crate::source::{Diagnostic, ErrorKind};
use crate::syntax::Ast;

/// Checks `ast`, and inserts its casts.
pub fn check(ast: &Ast, surroundings: &Surroundings) -> Result<CastProgram, Vec<Diagnostic>> {
    let pass = |narrowing| translate(Builder::new(ast, surroundings.clone()), narrowing).program;
    if ast.has_match() {
        return pass(Narrowing::Full);
    }

    let has_test_expression = ast.exprs.iter().any(|(expr, _)| ast.is_type_test(expr));
    let [first, second] = if has_test_expression {
        [Narrowing::Full, Narrowing::Direct]
    } else {
        [Narrowing::Direct, Narrowing::Full]
    };
    let first_errors = match pass(first) {
        Err(errors) if !errors.iter().any(is_limit) => errors,
        settled => return settled,
    };
    pass(second).map_err(|second_errors| match first {
        _ if second_errors.iter().any(is_limit) => first_errors,
        Narrowing::Full => shared_errors(first_errors, &second_errors),
        Narrowing::Direct => shared_errors(second_errors, &first_errors),
    })
}

/// The errors of full narrowing at places where direct narrowing has one too, or all if there is no
/// such place. The rest become warnings once these are mended.
fn shared_errors(full: Vec<Diagnostic>, direct: &[Diagnostic]) -> Vec<Diagnostic> {
    let places: FxHashSet<_> = direct.iter().map(Diagnostic::span).collect();
    let (shared, others): (Vec<_>, Vec<_>) = full
        .into_iter()
        .partition(|error| places.contains(&error.span()));
    if shared.is_empty() { others } else { shared }
}

fn is_limit(error: &Diagnostic) -> bool {
    error.kind == ErrorKind::Limit
}

/// The arms that nothing reaches, and the uses that narrowing shows to be wrong, in a program that
/// [`check`] accepts.
#[cfg(feature = "cli")]
pub fn narrowing_warnings(ast: &Ast) -> Vec<Diagnostic> {
    let builder = Builder::new(ast, Surroundings::none(ast.language));
    let translation = translate(builder, Narrowing::Full);
    let errors = translation.program.err().unwrap_or_default();
    let warning = |error: Diagnostic| Diagnostic {
        is_warning: true,
        ..error.note("this follows from the conditions before it; the program checks without them")
    };
    let wrong_uses = errors.into_iter().filter(|error| !is_limit(error));
    wrong_uses
        .map(warning)
        .chain(translation.warnings)
        .collect()
}
