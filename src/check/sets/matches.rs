//! The set-theoretic checker's rules for what is left of a `match` once it has been expanded to
//! conditionals: an arm that nothing reaches, and a value that fits no arm.

use super::{Checker, Expected, Typed};
use crate::check::TermKind;
use crate::source::{Diagnostic, Span};
use crate::syntax::{ExprId, ExprKind, Test};
use crate::types::sets::Ty;

impl Checker<'_> {
    /// Warns of the arm that the conditional `expr` tries, if it tries one.
    pub(super) fn warn_of_unreached_arm(&mut self, expr: ExprId) {
        if let ExprKind::If {
            test: Test::Arm, ..
        } = self.ast[expr].kind
        {
            let warning = Diagnostic::warning("no value reaches this arm", self.ast[expr].span);
            self.warnings.push(warning);
        }
    }

    /// The end of the `match` at `span`, which `subject` reaches by fitting no arm. That is an error
    /// unless the type of `subject` is gradual. Then it gets a cast to what the arms do take.
    pub(super) fn no_match(&mut self, subject: ExprId, span: Span) -> Typed {
        let missed = self.infer(subject);
        let certain = self.store.min(missed.ty);
        if let Some(example) = self.store.counterexample(certain, Ty::EMPTY) {
            let error = Diagnostic::error("this `match` misses a case", span)
                .saying(format!("no arm takes `{}`", self.show(certain)))
                .note(format!("for example, `{example}` fits no arm"));
            self.report(error);
        }

        let possible = self.store.max(missed.ty);
        let ty = self.store.minus(Ty::ANY, possible);
        let failing = self.cast(missed, subject, Expected { ty, by: span });
        let rest = self.unreachable(span);
        self.typed(TermKind::Sequence(failing.term, rest.term), Ty::EMPTY, span)
    }
}
