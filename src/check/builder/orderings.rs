//! Makes the terms for `<` and its kin on floats, characters and strings.

use super::Builder;
use crate::check::{TermId, TermKind};
use crate::source::Span;
use crate::syntax::{Literal, Prim};
use crate::types::Base;

/// The types other than `Int` that `.grad` orders.
pub const ORDERED_BASES: [Base; 3] = [Base::Float, Base::Char, Base::String];

impl Builder<'_> {
    /// The term that orders two `operands` of type `base`, as `ordering` does integers.
    pub fn ordering(
        &mut self,
        ordering: Prim,
        base: Base,
        operands: [TermId; 2],
        span: Span,
    ) -> TermId {
        let (prim, operands) = match base {
            Base::Float => (ordering.float_ordering().unwrap_or(ordering), operands),
            Base::Char => {
                let code =
                    |operand| self.term(TermKind::Prim(Prim::CharToInt, vec![operand]), span);
                (ordering, operands.map(code))
            }
            _ => {
                let sign = TermKind::Prim(Prim::StringCompare, operands.into());
                let zero = TermKind::Literal(Literal::int(0));
                (ordering, [sign, zero].map(|kind| self.term(kind, span)))
            }
        };
        self.term(TermKind::Prim(prim, operands.into()), span)
    }
}
