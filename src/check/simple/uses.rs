//! Using an expression at the type that its context expects. Equal types need nothing, consistent
//! types need a cast, and any others are an error.

use super::{Checker, Expected, INT, Typed};
use crate::check::{TermId, TypeSystem};
use crate::source::{Diagnostic, Span};
use crate::support::deep;
use crate::syntax::{ExprId, ExprKind, Language, Literal};
use crate::types::simple::Widening;
use crate::types::{Node, TypeId};

/// A term whose type has a known constructor, such as a function or a pair.
pub(super) struct Matched {
    pub term: TermId,
    /// The constructor's arguments. Those of a function are its parameters, then its result.
    pub parts: Vec<TypeId>,
}

impl Checker<'_> {
    /// Translates `expr`, and casts it to the expected type if it has another.
    pub(super) fn check(&mut self, expr: ExprId, expected: Expected) -> TermId {
        let found = self.infer(expr);
        self.coerce(found, expr, expected)
    }

    /// Like [`Checker::check`], for a type that an annotation declares for `expr`. In `.grad` a
    /// function takes from it the types that its own header leaves out.
    pub(super) fn check_declared(&mut self, expr: ExprId, declared: Expected) -> Typed {
        let found = match self.ast.lambda(expr) {
            Some(lambda) if self.ast.language == Language::Grad => {
                deep(|| self.lambda(lambda, Some(declared), self.ast[expr].span))
            }
            _ => self.infer(expr),
        };
        Typed {
            term: self.coerce(found, expr, declared),
            ty: declared.ty,
        }
    }

    /// Casts `found`, the translation of `expr`, to the expected type if it has another.
    pub(super) fn coerce(&mut self, found: Typed, expr: ExprId, expected: Expected) -> TermId {
        if self.types().same(found.ty, expected.ty) {
            return found.term;
        }
        self.require_consistent(expr, found.ty, expected);
        self.builder
            .insert_cast(found.term, expr, found.ty, expected.ty, expected.by)
    }

    /// Casts `found`, the translation of `expr`, to a type with the constructor of `ground`, a type
    /// whose parts are all `?`. This is the papers' matching: used as `Ref ?`, the type `Ref Int`
    /// stays as it is, and `?` is cast to `Ref ?`.
    pub(super) fn coerce_to_constructor(
        &mut self,
        found: Typed,
        expr: ExprId,
        ground: &Node,
        expected_by: Span,
    ) -> Matched {
        // A type that does not match is coerced to `ground` itself, which reports the mismatch.
        let parts = self
            .types()
            .parts_as(found.ty, ground)
            .unwrap_or_else(|| ground.children());

        let mut remaining = parts.iter().copied();
        let with_parts = ground.map(|part| remaining.next().unwrap_or(part));
        let expected = Expected {
            ty: self.types().add(with_parts),
            by: expected_by,
        };
        let term = self.coerce(found, expr, expected);
        Matched { term, parts }
    }

    /// `from ∼ to`. It is not symmetric where `Int` widens to `Float`.
    pub(super) fn consistent(&mut self, from: TypeId, to: TypeId) -> bool {
        let widening = match (self.type_system, self.ast.language) {
            (TypeSystem::Coercive, Language::Grad) => Widening::IntToFloat,
            _ => Widening::Never,
        };
        self.types().consistent(from, to, widening)
    }

    /// Reports `expr` unless its type `found` is consistent with the expected one.
    pub(super) fn require_consistent(&mut self, expr: ExprId, found: TypeId, expected: Expected) {
        if !self.consistent(found, expected.ty) {
            self.report_mismatch(expr, found, expected);
        }
    }

    pub(super) fn report_mismatch(&mut self, expr: ExprId, found: TypeId, expected: Expected) {
        let error = self.mismatch(expr, found, expected);
        self.builder.report(error);
    }

    /// The error for `expr`, whose type is `found`.
    pub(super) fn mismatch(
        &mut self,
        expr: ExprId,
        found: TypeId,
        expected: Expected,
    ) -> Diagnostic {
        let only_lacks_widening = self.type_system == TypeSystem::Consistent
            && self
                .types()
                .consistent(found, expected.ty, Widening::IntToFloat);
        if only_lacks_widening {
            let message = "these casts do not convert `Int` to `Float`";
            Diagnostic::unsupported(message, self.ast[expr].span).note("`--casts lazy-ud` does")
        } else {
            let found_text = self.show(found);
            let expected_text = self.show(expected.ty);
            let error = self
                .builder
                .mismatch(expr, &found_text, &expected_text, expected.by);
            if self.is_whole_float_for_integer(expr, expected.ty) {
                error.note(
                    "a number with a point or an exponent is a `Float` here, even if it is whole",
                )
            } else {
                error
            }
        }
    }

    /// Whether `expr` is a literal such as `1.0` where an `Int` is expected. Grift reads it as one.
    fn is_whole_float_for_integer(&mut self, expr: ExprId, expected: TypeId) -> bool {
        let is_whole = matches!(
            self.ast[expr].kind,
            ExprKind::Literal(Literal::Float(number)) if number.fract() == 0.0
        );
        is_whole && self.ast.language == Language::Grift && self.types().same(expected, INT)
    }
}
