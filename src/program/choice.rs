//! Which machine, cast system and checker a program gets.

use super::Options;
use crate::casts::{Family, SYSTEMS, System};
use crate::check::{Feature, TypeSystem, features};
use crate::machines::{MACHINES, MachineKind};
use crate::source::{Diagnostic, ErrorKind, Span};
use crate::syntax::{Ast, Language};

fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str> + Clone) -> Diagnostic {
    let all = known.clone().collect::<Vec<_>>().join(", ");
    Diagnostic::unplaced(ErrorKind::Static, format!("there is no {what} `{name}`"))
        .suggesting(name, known)
        .note(format!("the choices are {all}"))
}

pub fn choose(
    ast: &Ast,
    options: &Options,
) -> Result<(&'static MachineKind, &'static System, TypeSystem), Diagnostic> {
    let (language, used) = (ast.language, features(ast));
    let start = Span {
        end: ast[ast.root].span.start,
        ..ast[ast.root].span
    };
    let kind = match options.machine.as_deref() {
        Some(name) => MachineKind::named(name)
            .ok_or_else(|| unknown("machine", name, MACHINES.iter().map(|kind| kind.name)))?,
        None => MACHINES[0],
    };
    if !kind.languages.contains(&language) {
        let refusal = format!(
            "the machine `{}` does not run `.{}` programs",
            kind.name,
            language.name()
        );
        return Err(Diagnostic::unsupported(refusal, start)
            .note(format!("`--machine {}` does", MACHINES[0].name)));
    }
    let speaks = |system: &&System| system.family.languages.contains(&language);
    let checking = || {
        SYSTEMS
            .iter()
            .filter(speaks)
            .filter(|system| system.family.type_system.is_some())
    };
    let suits = |system: &&System| lacking(system.family, &used).is_none();
    let runs = |system: &&System| kind.families.contains(&system.family);
    let system = match options.casts.as_deref() {
        Some(name) => System::named(name).ok_or_else(|| {
            unknown(
                "cast system",
                name,
                SYSTEMS.iter().map(|system| system.name),
            )
        })?,
        None => {
            let on_machine = || SYSTEMS.iter().filter(speaks).filter(runs);
            checking()
                .filter(runs)
                .find(suits)
                .or_else(|| on_machine().next())
                .unwrap_or(&SYSTEMS[0])
        }
    };
    if !speaks(&system) {
        let refusal = Diagnostic::unsupported(
            format!(
                "the cast system `{}` does not run `.{}` programs",
                system.name,
                language.name()
            ),
            start,
        );
        return Err(checking().take(1).fold(refusal, |refusal, other| {
            refusal.note(format!("`--casts {}` does", other.name))
        }));
    }
    if !runs(&system) {
        let others: Vec<_> = SYSTEMS
            .iter()
            .filter(runs)
            .map(|system| system.name)
            .collect();
        let refusal = format!(
            "the machine `{}` does not run the cast system `{}`",
            kind.name, system.name
        );
        return Err(
            Diagnostic::unsupported(refusal, start).note(format!("it runs {}", others.join(", ")))
        );
    }
    if let Some(type_system) = kind.type_system {
        return Ok((kind, system, type_system));
    }
    // A system that checks nothing at run time borrows the checker of the program's default.
    let checker = system
        .family
        .type_system
        .map_or_else(
            || checking().find(suits).or_else(|| checking().next()),
            |_| Some(system),
        )
        .unwrap_or(system);
    if let Some((feature, span)) = lacking(checker.family, &used) {
        let refusal = Diagnostic::unsupported(
            format!(
                "the cast system `{}` has no {}",
                checker.name,
                feature.description()
            ),
            span,
        );
        let has_feature = |system: &&System| system.family.features.contains(&feature);
        return Err(
            match (checking().find(suits), checking().find(has_feature)) {
                (Some(other), _) => refusal.note(format!("`--casts {}` has them", other.name)),
                (None, Some(other)) => refusal.note(format!(
                    "`--casts {}` has them, but no system has all that this program uses",
                    other.name
                )),
                (None, None) => {
                    refusal.note(format!("no system for `.{}` has them", language.name()))
                }
            },
        );
    }
    Ok((
        kind,
        system,
        checker
            .family
            .type_system
            .filter(|_| language != Language::Gcl)
            .unwrap_or(TypeSystem::Untyped),
    ))
}

fn lacking(family: &Family, used: &[(Feature, Span)]) -> Option<(Feature, Span)> {
    used.iter()
        .copied()
        .find(|(feature, _)| !family.features.contains(feature))
}
