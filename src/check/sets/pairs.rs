//! The set-theoretic checker's rules for making pairs and taking them apart.

use super::{Checker, Expected, Typed};
use crate::check::TermKind;
use crate::source::Span;
use crate::syntax::ExprId;
use crate::types::sets::Ty;

impl Checker<'_> {
    /// `(first, second)`. The parts are checked against the sides of `hint`, if it tells them.
    pub(super) fn pair(
        &mut self,
        first: ExprId,
        second: ExprId,
        hint: Option<Expected>,
        span: Span,
    ) -> Typed {
        let sides = hint.and_then(|hint| self.expected_sides(hint));
        let first = self.expression(first, sides.map(|[side, _]| side));
        let second = self.expression(second, sides.map(|[_, side]| side));

        let ty = self.store.pair(first.ty, second.ty);
        self.typed(TermKind::Tuple(vec![first.term, second.term]), ty, span)
    }

    /// `A` and `B`, if the pairs in the hinted type are those of one product `A * B`.
    fn expected_sides(&mut self, hint: Expected) -> Option<[Expected; 2]> {
        if hint.ty == Ty::ANY {
            return None;
        }
        let [[first, second]] = self.store.rectangles(hint.ty)[..] else {
            return None;
        };
        let product = self.store.pair(first, second);
        if !self.store.subtype(product, hint.ty) {
            return None;
        }
        Some([first, second].map(|ty| Expected { ty, by: hint.by }))
    }

    /// `fst pair` for side 0, and `snd pair` for side 1.
    pub(super) fn project(&mut self, pair: ExprId, side: u32, span: Span) -> Typed {
        let pair = self.infer_as_pair(pair, span);
        let ty = self.store.project(pair.ty, side as usize);
        self.typed(TermKind::Project(pair.term, side), ty, span)
    }

    /// Infers `expr`, and casts it to a pair type unless it has one. The code at `by` needs a pair.
    pub(super) fn infer_as_pair(&mut self, expr: ExprId, by: Span) -> Typed {
        let found = self.infer(expr);
        if self.store.subtype(found.ty, Ty::PAIR) {
            return found;
        }
        self.require_consistent(expr, found.ty, Expected { ty: Ty::PAIR, by });

        let first = self.side_after_cast(found.ty, 0);
        let second = self.side_after_cast(found.ty, 1);
        let ty = self.store.pair(first, second);
        self.cast(found, expr, Expected { ty, by })
    }

    /// One side of the pair type that a value of type `ty` is cast to. It keeps what `ty` says of
    /// that side, unless the side is empty or may hold a function.
    fn side_after_cast(&mut self, ty: Ty, side: usize) -> Ty {
        let known = self.store.project(ty, side);
        if self.store.is_empty(known) || self.store.may_hold_function(known) {
            Ty::DYN
        } else {
            known
        }
    }
}
