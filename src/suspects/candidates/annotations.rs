//! Edits of the part of an annotation that has refused the offender.

use super::{Candidate, Case, Target, spelling};
use crate::check::Feature;
use crate::suspects::edit::Edit;
use crate::syntax::{TypeExprId, TypeKind};

/// If the type of what came will do, then nothing that comes there is of the annotated type.
const RETYPED: i32 = 46;
/// If a wider type will do, then the code behind the annotation can deal with the offender. It seldom
/// can where the mistake is in the value.
const WIDENED: i32 = 44;
const LOOSENED: i32 = 42;
/// An annotation that has asked for the check is suspect, even if no edit of it helps.
const UNCHANGED: i32 = 14;
/// Any one use of an alias is less likely to be wrong than a type that is spelled out.
const NAME_OF_ALIAS: i32 = -4;

/// The edit that makes `ty` dynamic.
pub fn loosened(ty: TypeExprId, case: Case) -> Edit {
    let ast = &case.syntax.ast;
    Edit::new(ast[ty].span, spelling::dynamic_type(ast.language))
}

pub fn for_annotation(ty: TypeExprId, case: Case) -> Vec<Candidate> {
    let ast = &case.syntax.ast;
    let span = ast[ty].span;
    let quoted = case.quoted(span);
    let Some(offender) = &case.evidence.offender else {
        return Vec::new();
    };
    let is_alias = matches!(ast[ty].kind, TypeKind::Name(..));
    let candidate = |fix: Option<String>, fault: &str, merit| Candidate {
        target: Target::Annotation,
        span,
        fix,
        claim: format!("the annotation {quoted} refuses {}{fault}", offender.text),
        step: case.evidence.check_applied_at,
        merit: merit + if is_alias { NAME_OF_ALIAS } else { 0 },
    };

    let too_strict = ", and may be too strict";
    let mut candidates = vec![
        candidate(None, "", UNCHANGED),
        candidate(Some(loosened(ty, case).text), too_strict, LOOSENED),
    ];
    if let Some(actual) = spelling::type_of(offender, ast.language) {
        if case
            .program
            .system
            .family
            .features
            .contains(&Feature::SetTypes)
        {
            let union = format!("({} | {actual})", case.program.source.slice(span));
            let is_simple = ast[ty].kind.parts().is_empty();
            candidates.extend(is_simple.then(|| candidate(Some(union), too_strict, WIDENED)));
        }
        candidates.push(candidate(Some(actual), ", and may be wrong", RETYPED));
    }
    candidates
}
