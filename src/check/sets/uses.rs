//! Using an expression at the type that its context expects. A subtype needs nothing, a consistent
//! subtype needs a cast, and any other type is an error.
//!
//! `S` is a consistent subtype of `T` when `min(S) ≤ max(T)`: when the subtyping holds for the most
//! favourable meaning of each `?`. `min` and `max` give the least and the greatest type that a
//! gradual one can stand for: `min(? * Int)` is empty, and `max(? * Int)` is `Any * Int`.

use super::{Checker, Expected, Typed, WrittenCast};
use crate::check::TermId;
use crate::source::Span;
use crate::syntax::{ExprId, TypeExprId};
use crate::types::sets::Ty;

impl Checker<'_> {
    /// Uses `found`, the translation of `expr`, at the expected type, with a cast if it needs one.
    pub(super) fn coerce(&mut self, found: Typed, expr: ExprId, expected: Expected) -> TermId {
        if !self.store.subtype(found.ty, expected.ty) {
            self.require_consistent(expr, found.ty, expected);
            return self.cast(found, expr, expected).term;
        }

        // Some overloads differ only in the type of a function argument, which a call cannot test,
        // as in `((Int -> Int) -> Int) & ((Bool -> Bool) -> Bool)`.
        // Moving to a strict supertype may choose among them, and only a cast records that choice.
        let may_choose_overload = self.store.overloads_on_functions(found.ty)
            && !self.store.subtype(expected.ty, found.ty);
        if may_choose_overload {
            self.cast(found, expr, expected).term
        } else {
            found.term
        }
    }

    /// Wraps `found`, the translation of `expr`, in a cast to the expected type. The cast blames
    /// `expected.by`, the code that expects that type.
    pub(super) fn cast(&mut self, found: Typed, expr: ExprId, expected: Expected) -> Typed {
        // Terms refer to the program's graph of types, so these are exported to it from the store.
        let source = self.export(found.ty);
        let target = self.export(expected.ty);
        let term = self
            .builder
            .insert_cast(found.term, expr, source, target, expected.by);
        Typed {
            term,
            ty: expected.ty,
        }
    }

    /// `operand as ty`. It may be a downcast, so it is refused only if it can never succeed.
    pub(super) fn written_cast(&mut self, operand: ExprId, ty: TypeExprId, span: Span) -> Typed {
        let target = self.annotation(ty);

        // Checking the operand need not insert a cast that is the same as this one.
        let outer_cast = self.enclosing_cast.replace(WrittenCast {
            operand,
            target: target.ty,
        });
        let found = self.infer(operand);
        self.enclosing_cast = outer_cast;

        self.require_overlap(operand, found.ty, target);
        let source = self.export(found.ty);
        let label = None;
        let term = self
            .builder
            .written_cast(found.term, source, ty, label, span);
        Typed {
            term,
            ty: target.ty,
        }
    }

    /// Reports `expr` unless its type `found` is a consistent subtype of the expected one, and a
    /// cast between them can succeed.
    pub(super) fn require_consistent(&mut self, expr: ExprId, found: Ty, expected: Expected) {
        let certain = self.store.min(found);
        let allowed = self.store.max(expected.ty);
        match self.store.counterexample(certain, allowed) {
            Some(example) => self.report_mismatch(expr, found, expected, Some(example)),
            None => self.require_overlap(expr, found, expected),
        }
    }

    /// Reports `expr` if its type `found` has values, and none of them can have the expected type.
    pub(super) fn require_overlap(&mut self, expr: ExprId, found: Ty, expected: Expected) {
        if self.store.never_fits(found, expected.ty) {
            let possible = self.store.max(found);
            let allowed = self.store.max(expected.ty);
            let example = self.store.counterexample(possible, allowed);
            self.report_mismatch(expr, found, expected, example);
        }
    }

    /// `example` is a value of type `found` that does not have the expected type.
    fn report_mismatch(
        &mut self,
        expr: ExprId,
        found: Ty,
        expected: Expected,
        example: Option<String>,
    ) {
        // The body of an overloaded function has been checked at each of its arrows, so `report`
        // would drop this error. Showing its types would only use up the store's budget of work.
        if self.in_overloaded_body {
            return;
        }

        let found_text = self.show(found);
        let expected_text = self.show(expected.ty);
        let mut error = self
            .builder
            .mismatch(expr, &found_text, &expected_text, expected.by);
        if let Some(example) = example {
            let note = format!("for example, `{example}` does not fit `{expected_text}`");
            error = error.note(note);
        }
        self.report(error);
    }
}
