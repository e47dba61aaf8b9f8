//! Makes variables, keeps track of those in scope, and resolves names to them.

use super::Builder;
use super::declarations::Declaration;
use crate::check::{TermId, TermKind, VarId, Variable};
use crate::source::{Diagnostic, Span};
use crate::support::Symbol;
use crate::syntax::{Binder, Binding, ExprId, Language};
use crate::types::TypeId;

/// How the error for a name that is not in scope starts.
pub const UNBOUND: &str = "unbound name";

/// Suggesting a name compares it with every name in scope, so only the first errors get one.
const MAX_ERRORS_WITH_SUGGESTIONS: usize = 20;

impl Builder<'_> {
    /// Makes a variable that is not yet in scope. `value` is the expression that a `let` binds it
    /// to.
    pub fn new_variable(
        &mut self,
        binder: Binder,
        value: Option<ExprId>,
        ty: Option<TypeId>,
    ) -> VarId {
        self.declarations.push(Some(Declaration { binder, value }));
        self.program.symbols.variables.push(Variable {
            name: binder.shown_name(),
            span: binder.span,
            ty,
        })
    }

    pub fn variable(&self, variable: VarId) -> Variable {
        self.program.symbols.variables[variable]
    }

    /// Puts `variable` in scope under the binder's name, until [`Builder::leave`].
    pub fn enter(&mut self, binder: Binder, variable: VarId) {
        self.scope.entry(binder.name).or_default().push(variable);
    }

    /// Makes a variable and puts it in scope.
    pub fn declare(&mut self, binder: Binder, value: Option<ExprId>, ty: Option<TypeId>) -> VarId {
        let variable = self.new_variable(binder, value, ty);
        self.enter(binder, variable);
        variable
    }

    /// Ends the scope of the binders.
    pub fn leave(&mut self, binders: &[Binder]) {
        for binder in binders {
            if let Some(variables) = self.scope.get_mut(&binder.name) {
                variables.pop();
            }
        }
    }

    /// Ends the scope of the bindings of a `let` or a `let rec`.
    pub fn leave_bindings(&mut self, bindings: &[Binding]) {
        for binding in bindings {
            self.leave(&[binding.binder]);
        }
    }

    /// The variables that are in scope and not shadowed.
    pub fn visible(&self) -> Vec<VarId> {
        self.scope
            .values()
            .filter_map(|variables| variables.last().copied())
            .collect()
    }

    /// The variable that `name` refers to here.
    pub fn lookup(&self, name: Symbol) -> Option<VarId> {
        self.scope.get(&name)?.last().copied()
    }

    /// The term for a use of `name`, and its variable. An unbound name is reported, and gives a
    /// placeholder term and no variable.
    pub fn use_variable(&mut self, name: Symbol, span: Span) -> (TermId, Option<VarId>) {
        let Some(variable) = self.lookup(name) else {
            self.report(self.unbound(name, span));
            let placeholder = self.term(TermKind::Tuple(Vec::new()), span);
            return (placeholder, None);
        };

        let term = self.term(TermKind::Variable(variable), span);
        if let Some(uses) = self.recursive_uses.get_mut(&variable) {
            uses.push(term);
        }
        (term, Some(variable))
    }

    /// The error for a name that is not in scope.
    fn unbound(&self, name: Symbol, span: Span) -> Diagnostic {
        let error = Diagnostic::error(format!("{UNBOUND} `{name}`"), span).saying("not in scope");
        if self.ast.language == Language::Gcl && matches!(&*name.text(), "true" | "false") {
            return error.note(format!("`.gcl` writes this Boolean as `{name}"));
        }
        if self.errors.len() >= MAX_ERRORS_WITH_SUGGESTIONS {
            return error;
        }

        let in_scope: Vec<_> = self
            .scope
            .iter()
            .filter(|(_, variables)| !variables.is_empty())
            .map(|(name, _)| name.text())
            .collect();
        error.suggesting(&name.text(), in_scope.iter().map(|name| &**name))
    }
}
