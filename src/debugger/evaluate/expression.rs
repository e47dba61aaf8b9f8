//! Parsing and checking an expression that the user has typed, against the variables in scope.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::EvaluationError;
use crate::casts::SET_THEORETIC;
use crate::check::{
    CastProgram, Feature, Surroundings, TermKind, TypeSystem, UNBOUND, VarId, check, features,
    malformed_number_behind,
};
use crate::program::{Program, choose};
use crate::source::Diagnostic;
use crate::support::Symbol;
use crate::syntax::{Ast, Language, MalformedNumbers, parse, parse_expression};
use crate::types::{Node, TypeId};

/// An expression that has been checked.
pub struct Expression {
    pub fragment: CastProgram,
    /// The program's variables that it uses.
    pub variables: Vec<VarId>,
    pub static_type: String,
}

/// Which types the program's variables are given.
#[derive(Clone, Copy, PartialEq)]
enum VariableTypes {
    Declared,
    /// Each is intersected with `?`. A test around the frame may have narrowed a variable, and this
    /// lets its value decide.
    Narrowable,
}

pub struct ExpressionChecker {
    program: Program,
    /// The program's type aliases, with no expression.
    aliases: Ast,
    type_system: TypeSystem,
}

impl ExpressionChecker {
    pub fn new(program: &Program) -> Self {
        let language = program.symbols.language;
        // The source in a trace may have been edited.
        let ast = parse(&program.source, language).ok();
        let chosen = ast
            .as_ref()
            .and_then(|ast| choose(ast, &program.options).ok());
        let type_system = match chosen {
            // The typed machines infer their types, which cannot be done for a fragment.
            _ if program.machine_kind.type_system.is_some() => TypeSystem::SetTheoretic,
            Some((.., type_system)) => type_system,
            None if language == Language::Gcl => TypeSystem::Untyped,
            None => TypeSystem::Coercive,
        };
        ExpressionChecker {
            program: program.clone(),
            aliases: match ast {
                Some(ast) => ast.without_expressions(),
                None => Ast::new(language),
            },
            type_system,
        }
    }

    /// Of two `visible` variables with one name, the later hides the earlier.
    pub fn check(&self, text: &str, visible: &[VarId]) -> Result<Rc<Expression>, EvaluationError> {
        let checked = self.check_with(text, visible, VariableTypes::Narrowable);
        let mut fragment = checked.map_err(|errors| self.explain(&errors, text))?;

        let declared = self.check_with(text, visible, VariableTypes::Declared);
        let symbols = &declared.as_ref().unwrap_or(&fragment).symbols;
        let ty = symbols.ty.unwrap_or_default();
        let static_type = symbols
            .types
            .show(ty, self.program.symbols.language.notation());

        if self.program.system.family.type_system.is_none() {
            fragment.erase_casts();
        }
        let mut used = FxHashSet::default();
        for term in fragment.terms.items() {
            if let TermKind::Variable(variable) = term.kind {
                used.insert(variable);
            }
        }
        let mut variables = visible.to_vec();
        variables.retain(|variable| used.remove(variable));
        Ok(Rc::new(Expression {
            fragment,
            variables,
            static_type,
        }))
    }

    /// Refuses an expression that could not be evaluated in any frame: one that does not parse, or
    /// has a name that the program lacks.
    pub fn validate(&self, text: &str) -> Result<(), EvaluationError> {
        let variables = &self.program.symbols.variables;
        let all: Vec<VarId> = variables.iter().map(|(variable, _)| variable).collect();
        // Where a variable hides a primitive, the text may parse in one frame and not in another.
        if parse_expression(text, self.aliases.clone(), &[]).is_err() {
            parse_expression(text, self.aliases.clone(), &self.names(&all))
                .map_err(|error| self.explain(&[error], text))?;
        }
        match self.check(text, &all) {
            Err(error @ (EvaluationError::NoSuchName { .. } | EvaluationError::NotANumber(_))) => {
                Err(error)
            }
            _ => Ok(()),
        }
    }

    fn names(&self, variables: &[VarId]) -> Vec<Symbol> {
        let name = |&variable: &VarId| self.program.symbols.variables[variable].name;
        variables.iter().map(name).collect()
    }

    fn check_with(
        &self,
        text: &str,
        visible: &[VarId],
        types: VariableTypes,
    ) -> Result<CastProgram, Vec<Diagnostic>> {
        let ast = parse_expression(text, self.aliases.clone(), &self.names(visible))
            .map_err(|error| vec![error])?;
        self.refuse_missing_features(&ast)
            .map_err(|error| vec![error])?;

        let mut symbols = (*self.program.symbols).clone();
        if self.type_system == TypeSystem::SetTheoretic && types == VariableTypes::Narrowable {
            for &variable in visible {
                let declared = symbols.variables[variable].ty.unwrap_or_default();
                let narrowable = Node::Intersection(vec![declared, TypeId::DYN]);
                symbols.variables[variable].ty = Some(symbols.types.add(narrowable));
            }
        }
        let surroundings = Surroundings {
            symbols,
            visible: visible.to_vec(),
        };
        check(&ast, self.type_system, surroundings)
    }

    fn refuse_missing_features(&self, ast: &Ast) -> Result<(), Diagnostic> {
        for (feature, span) in features(ast) {
            let is_missing = if self.type_system == TypeSystem::SetTheoretic {
                !SET_THEORETIC.features.contains(&feature)
            } else {
                matches!(feature, Feature::TypeTests | Feature::Patterns)
            };
            if is_missing {
                let message = format!("these casts have no {}", feature.description());
                return Err(Diagnostic::unsupported(message, span));
            }
        }
        Ok(())
    }

    /// The first of `errors` that is about a number or a name, since the others may follow from
    /// that one, or else the first.
    fn explain(&self, errors: &[Diagnostic], text: &str) -> EvaluationError {
        let numbers = MalformedNumbers::of(text, self.program.symbols.language);
        for error in errors {
            if let Some(cause) = malformed_number_behind(error, &numbers) {
                return EvaluationError::NotANumber(on_one_line(&cause));
            }
            if error.message.starts_with(UNBOUND)
                && let Some(name) = error.span().and_then(|span| text.get(span.range()))
            {
                return self.why_unbound(name, error);
            }
        }
        EvaluationError::Static(on_one_line(&errors[0]))
    }

    fn why_unbound(&self, name: &str, error: &Diagnostic) -> EvaluationError {
        let symbol = Symbol::new(name);
        let name = name.to_owned();
        let scopes = &self.program.source_map().scopes;
        let variables = &self.program.symbols.variables;
        let mut binders = scopes
            .binders()
            .filter(|binder| variables[binder.variable].name == symbol)
            .peekable();
        if binders.peek().is_none() {
            let hints = error.notes.clone();
            EvaluationError::NoSuchName { name, hints }
        } else if binders.any(|binder| binder.is_top_level) {
            EvaluationError::NotYetDefined(name)
        } else {
            EvaluationError::NotInScope(name)
        }
    }
}

/// The message and the notes of `error`.
fn on_one_line(error: &Diagnostic) -> String {
    let mut clauses = vec![error.message.clone()];
    clauses.extend(error.notes.iter().cloned());
    clauses.join("; ")
}
