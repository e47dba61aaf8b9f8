//! The set-theoretic checker's rules for primitive operations.
//!
//! Most have a fixed signature. `=` and `<>` compare pairs and *constants*, which are the values
//! other than pairs and functions.

use super::narrowing::{Narrowing, Outcomes};
use super::{Checker, Expected, Typed};
use crate::check::builder::ORDERED_BASES;
use crate::check::{TermId, TermKind};
use crate::source::{Diagnostic, Span};
use crate::syntax::{ExprId, Prim};
use crate::types::sets::Ty;
use crate::types::{Base, Node};

/// An operand of `=` or `<>`.
#[derive(Clone, Copy)]
struct Comparand {
    expr: ExprId,
    found: Typed,
    /// If it is known to be a constant, the union of the base types that it may have.
    bases: Option<Ty>,
}

impl Checker<'_> {
    pub(super) fn prim(&mut self, expr: ExprId, prim: Prim, operands: &[ExprId]) -> Typed {
        let span = self.ast[expr].span;
        if prim.float_ordering().is_some()
            && let Some(base) = self.ordered_base(operands)
        {
            let expected = Expected {
                ty: self.store.base(base),
                by: span,
            };
            let terms = [operands[0], operands[1]].map(|operand| self.check(operand, expected));
            let term = self.builder.ordering(prim, base, terms, span);
            let ty = self.store.base(Base::Bool);
            return Typed { term, ty };
        }

        let mut terms = Vec::new();
        let result = if let Some((parameters, result)) = prim.signature() {
            for (&operand, &base) in operands.iter().zip(parameters) {
                let ty = self.store.base(base);
                terms.push(self.check(operand, Expected { ty, by: span }));
            }
            result
        } else if matches!(prim, Prim::Equal | Prim::NotEqual) {
            terms.extend(self.comparison(operands[0], operands[1], span));
            Base::Bool
        } else {
            // `print` takes a value of any type.
            for &operand in operands {
                terms.push(self.infer(operand).term);
            }
            Base::Unit
        };

        let ty = match prim {
            Prim::Fail => Ty::EMPTY,
            _ => self.store.base(result),
        };
        let found = self.typed(TermKind::Prim(prim, terms), ty, span);
        let outcomes = match prim {
            Prim::Not => self.take_outcomes(operands[0]).map(Outcomes::negated),
            Prim::Equal => self.equality_outcomes(operands[0], operands[1]),
            Prim::NotEqual => self
                .equality_outcomes(operands[0], operands[1])
                .map(Outcomes::negated),
            _ => None,
        };
        self.record(expr, outcomes);
        self.at_possible_truths(expr, found)
    }

    /// The type at which `<` or its kin compares `operands`, if one has a type other than `Int`.
    ///
    /// The type decides where the operands' casts go, so it is found in a trial. Only full narrowing
    /// makes one, since a trial leaves types behind in the program, whose numbers traces store.
    fn ordered_base(&mut self, operands: &[ExprId]) -> Option<Base> {
        if self.narrowing == Narrowing::Direct {
            return None;
        }
        let before_trial = self.builder.mark();
        let earlier_warnings = self.warnings.len();
        let found: Vec<_> = operands
            .iter()
            .map(|&operand| self.infer(operand).ty)
            .collect();
        self.builder.rewind(before_trial);
        self.warnings.truncate(earlier_warnings);

        ORDERED_BASES.into_iter().find(|&base| {
            let base = self.store.base(base);
            found
                .iter()
                .any(|&ty| self.store.subtype(ty, base) && !self.store.is_empty(ty))
        })
    }

    /// Translates the two operands of the comparison at `span`.
    fn comparison(&mut self, left: ExprId, right: ExprId, span: Span) -> [TermId; 2] {
        let left_found = self.infer(left);
        let right_found = self.infer(right);
        let non_constants = self.store.union(Ty::PAIR, Ty::FUN);
        let left = self.comparand(left, left_found, non_constants);
        let right = self.comparand(right, right_found, non_constants);

        if let Some(left_bases) = left.bases
            && let Some(right_bases) = right.bases
            && left_bases != Ty::EMPTY
        {
            let expected = Expected {
                ty: left_bases,
                by: self.ast[left.expr].span,
            };
            self.require_overlap(right.expr, right_bases, expected);
        }

        [
            self.coerce_comparand(left, right, span),
            self.coerce_comparand(right, left, span),
        ]
    }

    fn comparand(&mut self, expr: ExprId, found: Typed, non_constants: Ty) -> Comparand {
        let is_constant = self.store.disjoint(found.ty, non_constants);
        let bases = is_constant.then(|| self.base_types(found.ty));
        Comparand { expr, found, bases }
    }

    /// Reports `operand` if its type says that it may be a function. If its type leaves that open
    /// and `other` is a constant, casts it to the base types of `other`.
    fn coerce_comparand(&mut self, operand: Comparand, other: Comparand, span: Span) -> TermId {
        let Comparand { expr, found, bases } = operand;
        let certain = self.store.min(found.ty);
        let possible = self.store.max(found.ty);
        let is_refused = !self.store.disjoint(certain, Ty::FUN)
            || (self.store.subtype(possible, Ty::FUN) && !self.store.is_empty(possible));
        if is_refused {
            let message = "`=` and `<>` cannot compare functions";
            let error = Diagnostic::error(message, self.ast[expr].span)
                .saying(format!("this has type `{}`", self.show(found.ty)))
                .note("to tell values of several kinds apart, use `is`");
            self.report(error);
            return found.term;
        }

        // A pair is compared as it is. Where there are lists, anything may be compared with `[]`.
        let is_structure =
            !self.store.disjoint(certain, Ty::PAIR) || self.store.subtype(possible, Ty::PAIR);
        let is_list_test =
            self.ast.first_list.is_some() && other.bases == Some(self.store.base(Base::Unit));
        // A narrowed `?` says what this value is, and not what the other should be.
        let is_other_narrowed =
            self.narrowing == Narrowing::Full && self.store.is_gradual(other.found.ty);
        if is_structure || is_list_test || is_other_narrowed {
            return found.term;
        }

        match other.bases {
            Some(ty) if bases.is_none() && ty != Ty::EMPTY => {
                let expected = Expected { ty, by: span };
                self.require_overlap(expr, found.ty, expected);
                self.cast(found, expr, expected).term
            }
            _ => found.term,
        }
    }

    /// The union of the base types that hold a value of `ty`: `Int | Bool` for `1 | true`. `Atom`
    /// counts as the base type of the atoms that are not Booleans.
    fn base_types(&mut self, ty: Ty) -> Ty {
        let mut bases = Base::ALL.map(|base| self.store.base(base)).to_vec();
        let atoms = self.builder.types().add(Node::AnyAtom);
        let atoms = self.import(atoms);
        let booleans = self.store.base(Base::Bool);
        let other_atoms = self.store.minus(atoms, booleans);

        bases.retain(|&base| !self.store.disjoint(base, ty));
        if !self.store.disjoint(other_atoms, ty) {
            bases.push(atoms);
        }
        self.store.union_of(&bases)
    }
}
