//! Makes cast terms: those that the program writes, and those that a checker inserts.

use std::rc::Rc;

use super::{Builder, Mark};
use crate::check::term::{Insertion, Spelling};
use crate::check::{CastNode, Reason, TermId, TermKind};
use crate::source::Span;
use crate::syntax::{ExprId, Language, Origin, TypeExprId};
use crate::types::TypeId;

impl Builder<'_> {
    /// Wraps `term` in the cast that the program writes at `span`, whose operand has the type
    /// `source`.
    pub fn written_cast(
        &mut self,
        term: TermId,
        source: TypeId,
        target: TypeExprId,
        label: Option<Rc<str>>,
        span: Span,
    ) -> TermId {
        let exponent = self.ast.exponents.get(&target).copied();
        let cast = CastNode {
            source,
            target: self.resolve(target),
            span: self.ast[target].span,
            label,
            reason: Reason::Written,
            exponent: exponent.map(|exponent| self.resolve(exponent)),
        };
        let site = self.program.symbols.sites.push(cast);
        self.term(TermKind::Cast(term, site), span)
    }

    /// Wraps `term`, the translation of `expr`, in the cast `source ⇒ target`. The code at
    /// `expected_by` is what expects `target`.
    pub fn insert_cast(
        &mut self,
        term: TermId,
        expr: ExprId,
        source: TypeId,
        target: TypeId,
        expected_by: Span,
    ) -> TermId {
        let span = self.ast[expr].span;
        let reason = Reason::Inserted {
            wanted: expected_by,
            given: self.type_declared_at(expr),
        };
        let site = self.program.symbols.sites.push(CastNode {
            source,
            target,
            span,
            label: None,
            reason,
            exponent: None,
        });

        let spelling = self.spelling_around(expr);
        self.program.insertions.push(Insertion { site, spelling });
        self.term(TermKind::Cast(term, site), span)
    }

    /// Notes that the primitive `term` makes, reads or writes a monotonic cell, whose contents have
    /// the type `ty` there.
    pub fn note_access(&mut self, term: TermId, ty: TypeId) {
        let span = self.program[term].span;
        let site = self.program.symbols.sites.push(CastNode {
            source: ty,
            target: ty,
            span,
            label: None,
            reason: Reason::Access,
            exponent: None,
        });
        self.program.accesses.insert(term, site);
    }

    /// How a cast around `expr` can be written into the source.
    fn spelling_around(&self, expr: ExprId) -> Spelling {
        let is_grad_function =
            self.ast.language == Language::Grad && self.ast.lambda(expr).is_some();
        match self.ast[expr].origin {
            Origin::Written if is_grad_function => Spelling::Ascribed,
            Origin::Written if self.ast.is_open_ended(expr) => Spelling::Bracketed,
            Origin::Written => Spelling::Plain,
            Origin::LaterParameter => Spelling::LaterParameter,
            Origin::Sugar => Spelling::Comment,
        }
    }

    pub fn has_inserted_casts_since(&self, mark: Mark) -> bool {
        self.program.insertions.len() > mark.insertions
    }

    /// Has the casts inserted since `mark` shown as comments, because written out they would not
    /// parse or would not check.
    pub fn comment_out_casts_since(&mut self, mark: Mark) {
        for insertion in &mut self.program.insertions[mark.insertions..] {
            insertion.spelling = Spelling::Comment;
        }
    }
}
