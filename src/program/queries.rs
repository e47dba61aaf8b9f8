//! Answering a query of `castscope type`, under the cast system that suits it.

use std::rc::Rc;

use super::Error;
use super::choice::named_system;
use crate::casts::{Casts, Merging, SYSTEMS, Style, System};
use crate::check::{
    Answer, Diagrams, GradualTypes, Relations, SiteId, TypeSystem, answer_about_sets, features,
    malformed_number_behind,
};
use crate::source::{Diagnostic, Source, Span};
use crate::syntax::{Ast, Language, MalformedNumbers, Query, Subject, parse_query};
use crate::types::simple::{Injectable, Widening};

/// `casts` names the system whose consistency, subtyping and casts are meant. A query that is about
/// set-theoretic types alone has the same answer under any.
pub fn answer(query: &str, casts: Option<&str>, diagrams: Diagrams) -> Result<Answer, Error> {
    let source = Rc::new(Source::new("query", query));
    answer_text(&source, casts, diagrams).map_err(|error| Error::new(&source, vec![error]))
}

fn answer_text(
    source: &Source,
    casts: Option<&str>,
    diagrams: Diagrams,
) -> Result<Answer, Diagnostic> {
    let (ast, query) = parse_query(source.text()).map_err(|error| {
        let numbers = MalformedNumbers::of(source.text(), Language::Grad);
        malformed_number_behind(&error, &numbers).unwrap_or(error)
    })?;
    let span = Span::new(0, source.text().len());
    if query.is_about_sets() {
        return answer_about_sets(&ast, &query, diagrams, span);
    }
    if diagrams == Diagrams::Drawn {
        return Err(Diagnostic::unsupported(
            "only set-theoretic types have diagrams",
            span,
        ));
    }

    let system = system_for(&ast, &query, casts, span)?;
    let mut types = GradualTypes::new(&ast);
    if let Some(no_meet) = types.define(&query.operator_uses)? {
        return match query.subject {
            Subject::Type(_) => Ok(Answer {
                reason: Some(no_meet.message),
                ..Answer::of("⊥")
            }),
            _ => Err(no_meet),
        };
    }
    Ok(Answer::of(match &query.subject {
        &Subject::Type(ty) => {
            let ty = types.resolve(ty)?;
            types.show(ty)
        }
        &Subject::Comparison(left, relation, right) => {
            let compared = [types.resolve(left)?, types.resolve(right)?];
            types
                .decide(compared, relation, relations_of(system), span)?
                .to_string()
        }
        Subject::Casts(queried) => {
            types.add_casts(queried)?;
            let symbols = &types.symbols;
            let mut casts = Casts::new(system, Merging::On);
            let loaded = casts.load(symbols, SiteId(0)).into_iter();
            let merged = loaded.reduce(|first, second| casts.sequence(first, second));
            casts.show(merged.unwrap_or_default(), Style { source, symbols })
        }
    }))
}

/// The system of that name, or else the first with simple types that has all those of the query.
fn system_for(
    ast: &Ast,
    query: &Query,
    name: Option<&str>,
    span: Span,
) -> Result<&'static System, Diagnostic> {
    let needed = features(ast);
    let missing = |system: &System| {
        let mut needed = needed.iter();
        needed.find(|(feature, _)| !system.family.features.contains(feature))
    };
    let has_simple_types = |system: &System| {
        !matches!(
            system.family.type_system,
            None | Some(TypeSystem::SetTheoretic)
        )
    };
    let is_about_casts = matches!(query.subject, Subject::Casts(_));

    let system = if let Some(name) = name {
        named_system(name)?
    } else {
        let simple = SYSTEMS.iter().filter(|system| has_simple_types(system));
        let mut candidates = simple
            .clone()
            .chain(SYSTEMS.iter().filter(|_| is_about_casts));
        let fitting = candidates.find(|system| missing(system).is_none());
        fitting.or(simple.clone().next()).unwrap_or(&SYSTEMS[0])
    };
    if !has_simple_types(system) && !is_about_casts {
        let message = format!(
            "the cast system `{}` has no `~`, `[=`, `<:` or `meet`",
            system.name
        );
        return Err(Diagnostic::unsupported(message, span).note("`--casts lazy-d` has them"));
    }
    if let Some(&(feature, span)) = missing(system) {
        let message = format!(
            "the cast system `{}` has no {}",
            system.name,
            feature.description()
        );
        return Err(Diagnostic::unsupported(message, span));
    }
    Ok(system)
}

fn relations_of(system: &System) -> Relations {
    let widening = match system.family.type_system {
        Some(TypeSystem::Coercive) => Widening::IntToFloat,
        _ => Widening::Never,
    };
    let injectable = match system.name {
        "lazy-d" | "eager-d" => Some(Injectable::AnyType),
        "lazy-ud" | "eager-ud" | "threesomes" => Some(Injectable::GroundTypes),
        _ => None,
    };
    Relations {
        widening,
        injectable,
    }
}
