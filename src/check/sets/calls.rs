//! Applications.

use super::{Checker, Expected, Typed};
use crate::check::TermKind;
use crate::source::{Diagnostic, Span};
use crate::syntax::ExprId;
use crate::types::sets::{Arrow, Ty};

impl Checker<'_> {
    pub(super) fn call(&mut self, call: ExprId, callee: ExprId, argument: ExprId) -> Typed {
        let span = self.ast[call].span;
        let (function, ty) = self.callee(callee, span);
        let wanted = self.builder.parameter_origin(callee, 0);
        if let Some(&[Arrow { domain, result }]) = self.store.as_arrows(ty).as_deref() {
            let argument = self.check(argument, Expected { ty: domain, wanted });
            return (
                self.builder
                    .term(TermKind::Call(function, vec![argument]), span),
                result,
            );
        }
        let domain = self.store.domain(ty, Ty::EMPTY);
        let (term, given) = self.overloaded_argument(argument, Expected { ty: domain, wanted });
        let mut result = self.store.apply(ty, given, Ty::ANY);
        if self.store.is_gradual(given) {
            result = self.store.inter(result, Ty::DYN);
        }
        let term = self
            .builder
            .term(TermKind::Call(function, vec![term]), span);
        // At run time one function looks like another, so the callee could not tell which arrow applies.
        if self.store.may_hold_function(given)
            && self.cast_at_once != Some((call, result))
            && self.is_overloaded(ty)
        {
            return (
                self.cast((term, result), call, Expected { ty: result, wanted }),
                result,
            );
        }
        (term, result)
    }

    fn is_overloaded(&mut self, function: Ty) -> bool {
        self.store
            .callable_clauses(function)
            .iter()
            .any(|arrows| arrows.len() != 1)
    }

    /// The callee at a type that is a function type.
    fn callee(&mut self, callee: ExprId, span: Span) -> Typed {
        let typed @ (_, found) = self.infer(callee);
        let is_function = self.store.subtype(found, Ty::FUN);
        if self.store.as_arrows(found).is_some()
            || is_function && !self.store.is_gradual(found) && !self.in_overload
        {
            return typed;
        }
        let (least, most) = (self.store.min(found), self.store.max(found));
        if !self.store.subtype(least, Ty::FUN) || !is_function && self.store.disjoint(most, Ty::FUN)
        {
            let certainty = if self.store.disjoint(most, Ty::FUN) {
                "is not"
            } else {
                "may not be"
            };
            let mut error = Diagnostic::error(
                format!("this {certainty} a function, and cannot be called"),
                self.ast[callee].span,
            )
            .saying(format!("this has type `{}`", self.show(found)));
            if let Some(origin) = self.builder.origin(callee) {
                error = error.and_at(origin, "its type comes from here");
            }
            let example = self
                .store
                .counterexample(least, Ty::FUN)
                .or_else(|| self.store.counterexample(most, Ty::FUN));
            self.report(error.note(format!(
                "for example, `{}` is no function",
                example.unwrap_or_default()
            )));
        }
        let ty = self.store.arrow(Ty::DYN, Ty::DYN);
        let is_free = self.store.subtype(found, ty);
        (
            if is_free {
                typed.0
            } else {
                self.cast(typed, callee, Expected { ty, wanted: span })
            },
            ty,
        )
    }

    /// An argument that needs a cast stays gradual, since any of the arrows may apply to it.
    fn overloaded_argument(&mut self, argument: ExprId, domain: Expected) -> Typed {
        let typed @ (_, found) = self.infer(argument);
        if self.store.subtype(found, domain.ty) {
            return (self.use_at(typed, argument, domain), found);
        }
        self.require_consistent(argument, found, domain);
        let ty = self.store.inter(domain.ty, Ty::DYN);
        (self.cast(typed, argument, Expected { ty, ..domain }), ty)
    }
}
