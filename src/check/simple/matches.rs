//! The consistency checker's rules for an expanded `match`. Its patterns agree on one simple type
//! and cover it, so the value is cast to that type, and never tested for it.

use super::{BOOL, Checker, Expected, Typed};
use crate::check::TermKind;
use crate::source::Span;
use crate::syntax::{ExprId, ExprKind, TypeExprId, TypeKind};

impl Checker<'_> {
    /// The condition `further`, on a `subject` that a pattern takes to have `shape`.
    pub(super) fn of_shape(
        &mut self,
        subject: ExprId,
        shape: TypeExprId,
        further: ExprId,
        span: Span,
    ) -> Typed {
        // The `=` of a constant pattern casts the subject by itself.
        if matches!(self.ast[shape].kind, TypeKind::Leaf(_)) {
            return self.infer(further);
        }
        let pair = self.pair_to_destructure(subject, span);
        let further = self.infer(further);
        self.typed(
            TermKind::Sequence(pair.term, further.term),
            further.ty,
            span,
        )
    }

    /// The last arm is always taken. Its `condition` is run for the casts in it.
    pub(super) fn last_arm(&mut self, condition: ExprId, body: ExprId, span: Span) -> Typed {
        if matches!(self.ast[condition].kind, ExprKind::Literal(_)) {
            return self.infer(body);
        }
        let condition = self.check(condition, Expected { ty: BOOL, by: span });
        let body = self.infer(body);
        self.typed(TermKind::Sequence(condition, body.term), body.ty, span)
    }
}
