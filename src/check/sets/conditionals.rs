//! The set-theoretic checker's rules for `if`, on a Boolean or with a type test.
//!
//! In `if x is T then … else …` a variable `x` of type `S` is *narrowed*: it has the type `S & T`
//! in the first branch and `S \ T` in the second.

use super::{Checker, Expected, Typed};
use crate::check::{Condition, TermId, TermKind, VarId};
use crate::source::{Diagnostic, Span};
use crate::syntax::{ExprId, ExprKind, Test, TypeExprId};
use crate::types::sets::Ty;
use crate::types::{Base, Node, TypeId};

/// The translated parts of a conditional.
struct Conditional {
    test: Condition,
    subject: TermId,
    then: Typed,
    otherwise: Typed,
}

impl Checker<'_> {
    /// A conditional has the expected type, or else the union of its branches' types.
    pub(super) fn conditional(
        &mut self,
        test: Test,
        subject: ExprId,
        then: ExprId,
        otherwise: ExprId,
        expected: Option<Expected>,
        span: Span,
    ) -> Typed {
        let parts = match test {
            Test::Is(ty) => self.type_test(subject, ty, then, otherwise, expected),
            Test::True | Test::Zero => Conditional {
                test: Condition::True,
                subject: self.boolean_subject(subject, span),
                then: self.expression(then, expected),
                otherwise: self.expression(otherwise, expected),
            },
        };

        let ty = match expected {
            Some(expected) => expected.ty,
            None => self.store.union(parts.then.ty, parts.otherwise.ty),
        };
        let kind = TermKind::If {
            test: parts.test,
            subject: parts.subject,
            then: parts.then.term,
            otherwise: parts.otherwise.term,
        };
        self.typed(kind, ty, span)
    }

    fn boolean_subject(&mut self, subject: ExprId, conditional: Span) -> TermId {
        // The span is empty, so that an error does not underline the whole conditional.
        let by = Span {
            start: conditional.start,
            end: conditional.start,
        };
        let ty = self.store.base(Base::Bool);
        self.check(subject, Expected { ty, by })
    }

    /// `if subject is ty then … else …`.
    fn type_test(
        &mut self,
        subject: ExprId,
        ty: TypeExprId,
        then: ExprId,
        otherwise: ExprId,
        expected: Option<Expected>,
    ) -> Conditional {
        let written = self.builder.resolve(ty);
        let found = self.infer(subject);
        self.require_testable(written, self.ast[ty].span);

        let tested = self.import(written);
        let tested = self.store.max(tested);
        let passing = self.store.inter(found.ty, tested);
        let failing = self.store.minus(found.ty, tested);

        let variable = match self.ast[subject].kind {
            ExprKind::Variable(name) => self.builder.lookup(name),
            _ => None,
        };
        let then = self.narrowed_branch(then, variable, passing, expected);
        let otherwise = self.narrowed_branch(otherwise, variable, failing, expected);
        if let Some(variable) = variable {
            self.variable_types.insert(variable, found.ty);
        }

        Conditional {
            test: Condition::Is(written),
            subject: found.term,
            then,
            otherwise,
        }
    }

    /// Reports a type that has an arrow in it, which no test of a value can decide.
    fn require_testable(&mut self, ty: TypeId, span: Span) {
        let is_arrow = |node: &Node| matches!(node, Node::Function(..));
        if self.builder.types().within(ty).any(is_arrow) {
            let error = Diagnostic::error("`is` cannot test for an arrow type", span)
                .note("test for `Fun`, which is every function");
            self.builder.report(error);
        }
    }

    /// The branch that runs when the subject has the type `narrowed`. If no value has that type, it
    /// is not checked. `variable` is the subject, if that is a variable.
    fn narrowed_branch(
        &mut self,
        branch: ExprId,
        variable: Option<VarId>,
        narrowed: Ty,
        expected: Option<Expected>,
    ) -> Typed {
        if self.store.is_empty(narrowed) {
            return self.unreachable(self.ast[branch].span);
        }
        if let Some(variable) = variable {
            self.variable_types.insert(variable, narrowed);
        }
        self.expression(branch, expected)
    }
}
