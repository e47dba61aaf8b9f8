//! Which machine, cast system and type system a program gets.
//!
//! Each cast system belongs to a *family*, which fixes its type system, its languages and its
//! *features*: the kinds of type, such as unions or references, that it can cast. A machine runs
//! some languages and some families. What the options leave open is filled in with the first
//! candidate that fits, and a combination that cannot work is refused with one that would.

use super::Options;
use crate::casts::{SYSTEMS, System};
use crate::check::{Feature, TypeSystem, features};
use crate::machines::{MACHINES, MachineKind};
use crate::source::{Diagnostic, ErrorKind, Span};
use crate::syntax::{Ast, Language};

/// The machine and the cast system that run the program, and the type system that checks it.
pub fn choose(
    ast: &Ast,
    options: &Options,
) -> Result<(&'static MachineKind, &'static System, TypeSystem), Diagnostic> {
    let needs = Requirements::of(ast);
    let machine = needs.machine(options.machine.as_deref())?;
    let system = match options.casts.as_deref() {
        Some(name) => named_system(name)?,
        None => needs.default_system(machine),
    };
    needs.check_system_runs_language(system)?;
    needs.check_machine_runs_system(machine, system)?;

    let type_system = match machine.type_system {
        Some(own) => own,
        None => needs.type_system(system)?,
    };
    Ok((machine, system, type_system))
}

/// What a program asks of a machine and a cast system.
struct Requirements {
    language: Language,
    /// The features that it uses, each with a place where it does.
    features: Vec<(Feature, Span)>,
    /// The empty span at its start, where a refusal of the whole program points.
    start: Span,
}

impl Requirements {
    fn of(ast: &Ast) -> Self {
        let start = ast[ast.root].span.start;
        Requirements {
            language: ast.language,
            features: features(ast),
            start: Span { start, end: start },
        }
    }

    /// The machine of that name, or the default one, if it runs the program's language.
    fn machine(&self, name: Option<&str>) -> Result<&'static MachineKind, Diagnostic> {
        let default = MACHINES[0];
        let machine = match name {
            Some(name) => named_machine(name)?,
            None => default,
        };
        if machine.languages.contains(&self.language) {
            return Ok(machine);
        }
        let message = format!(
            "the machine `{}` does not run `.{}` programs",
            machine.name,
            self.language.name()
        );
        let refusal = Diagnostic::unsupported(message, self.start);
        Err(refusal.note(format!("`--machine {}` does", default.name)))
    }

    /// The first checking system on `machine` that has all the program's features. Failing that,
    /// any system that comes close, so that the later checks can say what is missing.
    fn default_system(&self, machine: &MachineKind) -> &'static System {
        self.checking_systems()
            .find(|system| runs(machine, system) && self.is_covered_by(system))
            .or_else(|| self.systems().find(|system| runs(machine, system)))
            .unwrap_or(&SYSTEMS[0])
    }

    fn check_system_runs_language(&self, system: &System) -> Result<(), Diagnostic> {
        if system.family.languages.contains(&self.language) {
            return Ok(());
        }
        let message = format!(
            "the cast system `{}` does not run `.{}` programs",
            system.name,
            self.language.name()
        );
        let mut refusal = Diagnostic::unsupported(message, self.start);
        if let Some(other) = self.checking_systems().next() {
            refusal = refusal.note(format!("`--casts {}` does", other.name));
        }
        Err(refusal)
    }

    fn check_machine_runs_system(
        &self,
        machine: &MachineKind,
        system: &System,
    ) -> Result<(), Diagnostic> {
        if runs(machine, system) {
            return Ok(());
        }
        let message = format!(
            "the machine `{}` does not run the cast system `{}`",
            machine.name, system.name
        );
        let others: Vec<_> = SYSTEMS
            .iter()
            .filter(|other| runs(machine, other))
            .map(|other| other.name)
            .collect();
        let refusal = Diagnostic::unsupported(message, self.start);
        Err(refusal.note(format!("it runs {}", others.join(", "))))
    }

    /// The type system that checks the program when it is to run under `system`.
    fn type_system(&self, system: &'static System) -> Result<TypeSystem, Diagnostic> {
        // A system that checks nothing at run time borrows the checker of the program's default.
        let checking = if system.family.type_system.is_some() {
            system
        } else {
            self.covering_system()
                .or_else(|| self.checking_systems().next())
                .unwrap_or(system)
        };
        if let Some((feature, span)) = self.missing_feature(checking) {
            let message = format!(
                "the cast system `{}` has no {}",
                checking.name,
                feature.description()
            );
            return Err(Diagnostic::unsupported(message, span).note(self.where_to_find(feature)));
        }

        // A `.gcl` program is in the cast language already, so no casts are inserted into it.
        if self.language == Language::Gcl {
            return Ok(TypeSystem::Untyped);
        }
        Ok(checking.family.type_system.unwrap_or(TypeSystem::Untyped))
    }

    /// A note that names a cast system with `feature`.
    fn where_to_find(&self, feature: Feature) -> String {
        if let Some(system) = self.covering_system() {
            return format!("`--casts {}` has them", system.name);
        }
        let has_feature = |system: &&System| system.family.features.contains(&feature);
        match self.checking_systems().find(has_feature) {
            Some(system) => format!(
                "`--casts {}` has them, but no system has all that this program uses",
                system.name
            ),
            None => format!("no system for `.{}` has them", self.language.name()),
        }
    }

    /// The cast systems for the program's language, in order of preference.
    fn systems(&self) -> impl Iterator<Item = &'static System> {
        SYSTEMS
            .iter()
            .filter(|system| system.family.languages.contains(&self.language))
    }

    /// Those of them that check casts, rather than erase them.
    fn checking_systems(&self) -> impl Iterator<Item = &'static System> {
        self.systems()
            .filter(|system| system.family.type_system.is_some())
    }

    /// The first checking system that has every feature that the program uses.
    fn covering_system(&self) -> Option<&'static System> {
        self.checking_systems()
            .find(|system| self.is_covered_by(system))
    }

    fn is_covered_by(&self, system: &System) -> bool {
        self.missing_feature(system).is_none()
    }

    /// The first feature that the program uses and `system` lacks.
    fn missing_feature(&self, system: &System) -> Option<(Feature, Span)> {
        self.features
            .iter()
            .copied()
            .find(|(feature, _)| !system.family.features.contains(feature))
    }
}

fn runs(machine: &MachineKind, system: &System) -> bool {
    machine.families.contains(&system.family)
}

fn named_machine(name: &str) -> Result<&'static MachineKind, Diagnostic> {
    let known = MACHINES.iter().map(|machine| machine.name);
    MachineKind::named(name).ok_or_else(|| unknown_name("machine", name, known))
}

pub(super) fn named_system(name: &str) -> Result<&'static System, Diagnostic> {
    let known = SYSTEMS.iter().map(|system| system.name);
    System::named(name).ok_or_else(|| unknown_name("cast system", name, known))
}

fn unknown_name<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    let known: Vec<_> = known.collect();
    Diagnostic::unplaced(ErrorKind::Static, format!("there is no {what} `{name}`"))
        .suggesting(name, known.iter().copied())
        .note(format!("the choices are {}", known.join(", ")))
}
