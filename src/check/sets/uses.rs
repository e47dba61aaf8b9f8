//! Using a value of one type at another: for free, under a cast, or not at all.

use super::{Checker, Expected, Typed};
use crate::check::{TermId, TermKind};
use crate::source::{Diagnostic, Span};
use crate::syntax::{ExprId, Prim, TypeExprId};
use crate::types::sets::Ty;
use crate::types::{Base, Node};

impl Checker<'_> {
    /// Uses `expr`, already translated, at the expected type.
    pub(super) fn use_at(
        &mut self,
        typed @ (term, found): Typed,
        expr: ExprId,
        expected: Expected,
    ) -> TermId {
        if self.store.subtype(found, expected.ty) {
            // The supertype may choose among overloads by a function's type, which no call can see.
            let forgets_overload =
                self.store.overloads_on_functions(found) && !self.store.subtype(expected.ty, found);
            return if forgets_overload {
                self.cast(typed, expr, expected)
            } else {
                term
            };
        }
        self.require_consistent(expr, found, expected);
        self.cast(typed, expr, expected)
    }

    pub(super) fn cast(
        &mut self,
        (term, found): Typed,
        expr: ExprId,
        expected: Expected,
    ) -> TermId {
        let types = (self.export(found), self.export(expected.ty));
        self.builder.insert_cast(term, expr, types, expected.wanted)
    }

    /// Reports `found` unless a cast to the expected type is allowed and can succeed.
    pub(super) fn require_consistent(&mut self, expr: ExprId, found: Ty, expected: Expected) {
        let (least, most) = (self.store.min(found), self.store.max(expected.ty));
        match self.store.counterexample(least, most) {
            Some(example) => self.mismatch(expr, found, expected, Some(example)),
            None => self.require_overlap(expr, found, expected),
        }
    }

    fn require_overlap(&mut self, expr: ExprId, found: Ty, expected: Expected) {
        let (possible, allowed) = (self.store.max(found), self.store.max(expected.ty));
        if self.store.disjoint(possible, allowed) && !self.store.is_empty(possible) {
            let example = self.store.counterexample(possible, allowed);
            self.mismatch(expr, found, expected, example);
        }
    }

    fn mismatch(&mut self, expr: ExprId, found: Ty, expected: Expected, example: Option<String>) {
        if self.in_overload {
            return;
        }
        let (found_text, expected_text) = (self.show(found), self.show(expected.ty));
        let mut error = self
            .builder
            .mismatch(expr, &found_text, &expected_text, expected.wanted);
        if let Some(example) = example {
            error = error.note(format!(
                "for example, `{example}` does not fit `{expected_text}`"
            ));
        }
        self.report(error);
    }

    /// `inner as ty`.
    pub(super) fn written_cast(&mut self, inner: ExprId, ty: TypeExprId, span: Span) -> Typed {
        let target = self.annotation(ty);
        let outer = self.cast_at_once.replace((inner, target.ty));
        let (term, found) = self.infer(inner);
        self.cast_at_once = outer;
        self.require_overlap(inner, found, target);
        let source = self.export(found);
        (
            self.builder.written_cast(term, source, ty, None, span),
            target.ty,
        )
    }

    pub(super) fn use_as_pair(&mut self, expr: ExprId, wanted: Span) -> Typed {
        let typed @ (_, found) = self.infer(expr);
        if self.store.subtype(found, Ty::PAIR) {
            return typed;
        }
        self.require_consistent(
            expr,
            found,
            Expected {
                ty: Ty::PAIR,
                wanted,
            },
        );
        // What is known about the parts is kept, and stays gradual.
        let [first, second] = [0, 1].map(|side| {
            let known = self.store.project(found, side);
            if self.store.is_empty(known) || self.store.may_hold_function(known) {
                Ty::DYN
            } else {
                known
            }
        });
        let ty = self.store.pair(first, second);
        (self.cast(typed, expr, Expected { ty, wanted }), ty)
    }

    pub(super) fn prim(&mut self, prim: Prim, operands: &[ExprId], span: Span) -> Typed {
        let (terms, result) = match (prim, prim.signature()) {
            (_, Some((bases, result))) => {
                let operand = |(&operand, &base)| {
                    let ty = self.store.base(base);
                    self.check(operand, Expected { ty, wanted: span })
                };
                (operands.iter().zip(bases).map(operand).collect(), result)
            }
            (Prim::Equal | Prim::NotEqual, _) => {
                (self.compared([operands[0], operands[1]], span), Base::Bool)
            }
            _ => (
                operands
                    .iter()
                    .map(|&operand| self.infer(operand).0)
                    .collect(),
                Base::Unit,
            ),
        };
        (
            self.builder.term(TermKind::Prim(prim, terms), span),
            self.store.base(result),
        )
    }

    /// The operands of `=`. One that is not known to be a constant is cast to the other's base type.
    fn compared(&mut self, operands: [ExprId; 2], span: Span) -> Vec<TermId> {
        let typed = operands.map(|operand| self.infer(operand));
        let compound = self.store.union(Ty::PAIR, Ty::FUN);
        let bases = typed.map(|(_, ty)| {
            self.store
                .disjoint(ty, compound)
                .then(|| self.base_types(ty))
        });
        if let [Some(left), Some(right)] = bases
            && left != Ty::EMPTY
        {
            self.require_overlap(
                operands[1],
                right,
                Expected {
                    ty: left,
                    wanted: self.ast[operands[0]].span,
                },
            );
        }
        let operand = |side: usize| {
            let (term, found) = typed[side];
            let (least, most) = (self.store.min(found), self.store.max(found));
            if !self.store.disjoint(least, compound)
                || self.store.subtype(most, compound) && !self.store.is_empty(most)
            {
                let error = Diagnostic::error(
                    "`=` and `<>` compare constants only",
                    self.ast[operands[side]].span,
                );
                let error = error.saying(format!("this has type `{}`", self.show(found)));
                self.report(error.note("to tell values of several kinds apart, use `is`"));
                return term;
            }
            match bases[1 - side] {
                Some(ty) if bases[side].is_none() && ty != Ty::EMPTY => {
                    self.require_overlap(operands[side], found, Expected { ty, wanted: span });
                    self.cast(typed[side], operands[side], Expected { ty, wanted: span })
                }
                _ => term,
            }
        };
        [0, 1].map(operand).to_vec()
    }

    /// The union of the base types that hold a value of `ty`.
    fn base_types(&mut self, ty: Ty) -> Ty {
        let mut bases = Base::ALL.map(|base| self.store.base(base)).to_vec();
        let atom = self.builder.program.symbols.types.add(Node::AnyAtom);
        let (atom, boolean) = (self.import(atom), self.store.base(Base::Bool));
        let other_atoms = self.store.minus(atom, boolean);
        bases.retain(|&base| !self.store.disjoint(base, ty));
        bases.extend((!self.store.disjoint(other_atoms, ty)).then_some(atom));
        self.store.union_of(&bases)
    }
}
