//! The set-theoretic checker's rules for `if`, and for `is`, `&&` and `||`, which stand for one.
//!
//! Each branch is checked with the variables as its outcome of the condition narrows them
//! (`narrowing`). A branch that no value can reach is not checked.

use super::narrowing::{Facts, Outcomes};
use super::{Checker, Expected, Typed};
use crate::check::{Condition, TermId, TermKind};
use crate::source::{Diagnostic, Span};
use crate::syntax::{ExprId, ExprKind, Test, TypeExprId};
use crate::types::{Base, Node, TypeId};

/// The translated condition of a conditional.
struct Tested {
    test: Condition,
    subject: TermId,
    outcomes: Outcomes,
}

impl Checker<'_> {
    /// The conditional `expr` has the expected type, or else the union of its branches' types.
    pub(super) fn conditional(&mut self, expr: ExprId, expected: Option<Expected>) -> Typed {
        let span = self.ast[expr].span;
        let ExprKind::If {
            test,
            subject,
            then,
            otherwise,
        } = self.ast[expr].kind
        else {
            unreachable!("the expression is a conditional");
        };

        let mut tested = match test {
            Test::Is(ty) | Test::Shape(ty) => self.type_test(subject, ty),
            Test::True | Test::Zero | Test::Arm => self.boolean_test(subject, span),
        };
        // `if true then … else …` tests nothing, and both of its branches are checked.
        let is_written_if = matches!(test, Test::True) && !self.ast.is_connective(expr);
        if is_written_if && !tested.outcomes.has_test {
            tested.outcomes = Outcomes::unknown();
        }

        let condition = &tested.outcomes;
        if condition.when_true.is_none() {
            self.warn_of_unreached_arm(expr);
        }
        if condition.when_false.is_none() {
            self.warn_of_unreached_arm(otherwise);
        }
        let first = self.branch(then, condition.when_true.as_ref(), expected);
        let second = self.branch(otherwise, condition.when_false.as_ref(), expected);

        let branches = [then, otherwise].map(|branch| self.take_outcomes(branch));
        if branches.iter().any(Option::is_some) {
            let branches = branches.map(|outcomes| outcomes.unwrap_or_else(Outcomes::unknown));
            let outcomes = self.conditional_outcomes(condition, branches);
            self.record(expr, Some(outcomes));
        }

        let ty = match expected {
            Some(expected) => expected.ty,
            None => self.store.union(first.ty, second.ty),
        };
        // A pattern needs no test of what the type already says.
        let is_pure = matches!(test, Test::Shape(_)) || self.ast.is_implied_truth(subject);
        if is_pure && condition.when_false.is_none() {
            return Typed { ty, ..first };
        }

        let kind = TermKind::If {
            test: tested.test,
            subject: tested.subject,
            then: first.term,
            otherwise: second.term,
        };
        self.typed(kind, ty, span)
    }

    fn boolean_test(&mut self, subject: ExprId, conditional: Span) -> Tested {
        // The span is empty, so that an error does not underline the whole conditional.
        let by = Span {
            start: conditional.start,
            end: conditional.start,
        };
        let ty = self.store.base(Base::Bool);
        let term = self.check(subject, Expected { ty, by });
        let outcomes = self.take_outcomes(subject);
        Tested {
            test: Condition::True,
            subject: term,
            outcomes: outcomes.unwrap_or_else(Outcomes::unknown),
        }
    }

    /// `subject is ty`.
    fn type_test(&mut self, subject: ExprId, ty: TypeExprId) -> Tested {
        let written = self.builder.resolve(ty);
        let found = self.infer(subject);
        if !self.is_testable(written) {
            let error = Diagnostic::error("`is` cannot test for an arrow type", self.ast[ty].span)
                .note("test for `Fun`, which is every function");
            self.builder.report(error);
        }

        let tested = self.import(written);
        let tested = self.store.max(tested);
        Tested {
            test: Condition::Is(written),
            subject: found.term,
            outcomes: self.type_test_outcomes(subject, found.ty, tested),
        }
    }

    /// Whether a test of a value can decide `ty`: whether it has no arrow in it.
    pub(super) fn is_testable(&mut self, ty: TypeId) -> bool {
        let is_arrow = |node: &Node| matches!(node, Node::Function(..));
        !self.builder.types().within(ty).any(is_arrow)
    }

    /// A branch in which `facts` hold. `None` if nothing reaches it.
    fn branch(
        &mut self,
        branch: ExprId,
        facts: Option<&Facts>,
        expected: Option<Expected>,
    ) -> Typed {
        match facts {
            Some(facts) => self.assuming(facts, |this| this.expression(branch, expected)),
            None => self.unreachable(self.ast[branch].span),
        }
    }

    /// The condition `expr`, whose translation is `found`, at the Booleans that it can give.
    pub(super) fn at_possible_truths(&mut self, expr: ExprId, found: Typed) -> Typed {
        let Some(outcomes) = self.outcomes.get(&expr).cloned() else {
            return found;
        };
        let ty = self.type_of_outcomes(&outcomes);
        Typed { ty, ..found }
    }
}
