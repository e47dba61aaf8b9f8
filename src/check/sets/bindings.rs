//! The set-theoretic checker's rules for variables, `let` and `let rec`.

use super::narrowing::Narrowing;
use super::{Checker, Expected, Typed};
use crate::check::VarId;
use crate::check::builder::TermBinding;
use crate::source::Span;
use crate::support::Symbol;
use crate::syntax::{Binder, Binding, ExprId};
use crate::types::sets::Ty;

impl Checker<'_> {
    /// A use of a variable. An unbound one has the type `?`, so that no further error follows.
    pub(super) fn variable(&mut self, expr: ExprId, name: Symbol) -> Typed {
        let (term, variable) = self.builder.use_variable(name, self.ast[expr].span);
        let outcomes = variable.and_then(|variable| self.alias_outcomes(variable));
        self.record(expr, outcomes);
        let ty = match variable {
            Some(variable) => self.variable_types[&variable],
            None => Ty::DYN,
        };
        Typed { term, ty }
    }

    /// Makes a variable that is not yet in scope. `value` is the expression that a `let` binds it
    /// to.
    pub(super) fn new_variable(&mut self, binder: Binder, value: Option<ExprId>, ty: Ty) -> VarId {
        let exported = self.export(ty);
        let variable = self.builder.new_variable(binder, value, Some(exported));
        self.introduce(variable, ty);
        if self.narrowing == Narrowing::Full
            && let Some(path) = value.and_then(|value| self.path(value))
        {
            self.copies.insert(variable, path);
        }
        if let Some(outcomes) = value.and_then(|value| self.take_outcomes(value))
            && outcomes.has_test
        {
            self.aliases.insert(variable, outcomes);
        }
        variable
    }

    fn introduce(&mut self, variable: VarId, ty: Ty) {
        self.variable_types.insert(variable, ty);
        // The number may have been that of a variable in a trial of an overloaded function.
        self.aliases.remove(&variable);
        self.copies.remove(&variable);
    }

    /// A `let`, none of whose values sees its variables.
    pub(super) fn let_form(
        &mut self,
        bindings: &[Binding],
        body: ExprId,
        expected: Option<Expected>,
        span: Span,
    ) -> Typed {
        let mut translated = Vec::new();
        for &Binding { binder, value } in bindings {
            let declared = binder.ty.map(|ty| self.annotation(ty));
            let found = self.expression(value, declared);
            translated.push(TermBinding {
                variable: self.new_variable(binder, Some(value), found.ty),
                value: found.term,
            });
        }

        for (binding, translation) in bindings.iter().zip(&translated) {
            self.builder.enter(binding.binder, translation.variable);
        }
        let body = self.expression(body, expected);
        self.builder.leave_bindings(bindings);

        Typed {
            term: self.builder.lets(&translated, body.term, span),
            ty: body.ty,
        }
    }

    /// A `let rec`, each of whose functions is checked against the type that it declares.
    pub(super) fn let_rec(
        &mut self,
        bindings: &[Binding],
        body: ExprId,
        expected: Option<Expected>,
        span: Span,
    ) -> Typed {
        let mut variables = Vec::new();
        for binding in bindings {
            let declared = self.builder.recursive_type(binding);
            let variable = self.builder.declare_recursive(binding, Some(declared));
            let ty = self.import(declared);
            self.introduce(variable, ty);
            variables.push(variable);
        }

        let mut translated = Vec::new();
        for (binding, variable) in bindings.iter().zip(variables) {
            let declared = Expected {
                ty: self.variable_types[&variable],
                by: self.recursive_type_stated_at(binding),
            };
            let value = self.check(binding.value, declared);
            translated.push(TermBinding { variable, value });
        }

        let body = self.expression(body, expected);
        self.builder.leave_bindings(bindings);

        Typed {
            term: self.builder.let_rec(&translated, body.term, span),
            ty: body.ty,
        }
    }

    /// The annotation of a recursive binding, or else its function's header.
    fn recursive_type_stated_at(&self, binding: &Binding) -> Span {
        match self.ast.lambda(binding.value) {
            Some(lambda) if binding.binder.ty.is_none() => lambda.header,
            _ => self.builder.stated_at(binding.binder),
        }
    }
}
