//! The set-theoretic checker's rules for calls.
//!
//! A callee whose type is one arrow has its argument checked against the domain. Any other, such as
//! an *overloaded* one of type `(Int -> Int) & (Bool -> Bool)`, has its argument inferred, and the
//! type of the result depends on that of the argument.

use super::{Checker, Expected, Typed, WrittenCast};
use crate::check::TermKind;
use crate::source::{Diagnostic, Span};
use crate::syntax::ExprId;
use crate::types::sets::{Arrow, Ty};

impl Checker<'_> {
    /// The expression `call`, which is `callee argument`.
    pub(super) fn call(&mut self, call: ExprId, callee: ExprId, argument: ExprId) -> Typed {
        let span = self.ast[call].span;
        let function = self.infer_as_function(callee, span);
        let by = self.builder.parameter_declared_at(callee, 0);

        if let Some(&[Arrow { domain, result }]) = self.store.as_arrows(function.ty).as_deref() {
            let argument = self.check(argument, Expected { ty: domain, by });
            return self.typed(TermKind::Call(function.term, vec![argument]), result, span);
        }

        let outcomes = self.predicate_outcomes(function.ty, argument);
        self.record(call, outcomes);

        let domain = self.store.domain(function.ty, Ty::EMPTY);
        let argument = self.infer_within_domain(argument, Expected { ty: domain, by });
        let mut result = self.store.apply(function.ty, argument.ty, Ty::ANY);
        if self.store.is_gradual(argument.ty) {
            result = self.store.inter(result, Ty::DYN);
        }
        let kind = TermKind::Call(function.term, vec![argument.term]);
        let found = self.typed(kind, result, span);

        // At run time one function looks like another. Given one as its argument, an overloaded
        // callee cannot tell which of its arrows applies, so the caller checks the result.
        let result_cast = WrittenCast {
            operand: call,
            target: result,
        };
        if self.store.may_hold_function(argument.ty)
            && self.enclosing_cast != Some(result_cast)
            && self.is_overloaded(function.ty)
        {
            return self.cast(found, call, Expected { ty: result, by });
        }
        found
    }

    fn is_overloaded(&mut self, function: Ty) -> bool {
        let clauses = self.store.callable_clauses(function);
        clauses.iter().any(|arrows| arrows.len() != 1)
    }

    /// Infers `callee`, and uses it at `? -> ?` unless it has a type that the call at `span` can
    /// use as it is.
    fn infer_as_function(&mut self, callee: ExprId, span: Span) -> Typed {
        let found = self.infer(callee);
        let is_function = self.store.subtype(found.ty, Ty::FUN);
        if self.store.as_arrows(found.ty).is_some() {
            return found;
        }
        if is_function && !self.store.is_gradual(found.ty) && !self.in_overloaded_body {
            return found;
        }

        let certain = self.store.min(found.ty);
        let possible = self.store.max(found.ty);
        let is_refused = !self.store.subtype(certain, Ty::FUN)
            || (!is_function && self.store.disjoint(possible, Ty::FUN));
        if is_refused {
            self.report_not_callable(callee, found.ty, certain, possible);
        }

        let ty = self.store.arrow(Ty::DYN, Ty::DYN);
        if self.store.subtype(found.ty, ty) {
            Typed { ty, ..found }
        } else {
            self.cast(found, callee, Expected { ty, by: span })
        }
    }

    /// `certain` and `possible` are the least and the greatest materialisation of `found`.
    fn report_not_callable(&mut self, callee: ExprId, found: Ty, certain: Ty, possible: Ty) {
        let message = if self.store.disjoint(possible, Ty::FUN) {
            "this is not a function, and cannot be called"
        } else {
            "this may not be a function, and cannot be called"
        };
        let mut error = Diagnostic::error(message, self.ast[callee].span)
            .saying(format!("this has type `{}`", self.show(found)));
        if let Some(declared_at) = self.builder.type_declared_at(callee) {
            error = error.and_at(declared_at, "its type comes from here");
        }

        let example = self
            .store
            .counterexample(certain, Ty::FUN)
            .or_else(|| self.store.counterexample(possible, Ty::FUN))
            .unwrap_or_default();
        self.report(error.note(format!("for example, `{example}` is no function")));
    }

    /// Infers the argument of a callee that has several arrows. One that needs a cast is cast to
    /// `domain & ?`, which stays gradual, since any of the arrows may apply to it.
    fn infer_within_domain(&mut self, argument: ExprId, domain: Expected) -> Typed {
        let found = self.infer(argument);
        if self.store.subtype(found.ty, domain.ty) {
            let term = self.coerce(found, argument, domain);
            return Typed { term, ..found };
        }

        self.require_consistent(argument, found.ty, domain);
        let ty = self.store.inter(domain.ty, Ty::DYN);
        self.cast(found, argument, Expected { ty, ..domain })
    }
}
