//! Grift's forms that branch: `if`, and `cond`, `switch`, `and` and `or`, which expand to it.
//!
//! The method for a form takes its `operands`, which are the data after the keyword, and the `span`
//! of the whole form.

use super::datum::Datum;
use super::parser::{Parser, malformed};
use crate::source::{Diagnostic, Span};
use crate::support::Symbol;
use crate::syntax::desugar::{Connective, if_true};
use crate::syntax::{Binder, Binding, ExprId, ExprKind, Literal, Parsed, Prim};
use crate::types::Base;

/// A clause of a `cond` or a `switch`, other than the `else`.
struct Clause {
    test: ExprId,
    body: ExprId,
    span: Span,
}

impl Parser {
    /// `(if test then else)`.
    pub(super) fn conditional(&mut self, operands: &[Datum], span: Span) -> Parsed<ExprKind> {
        let [subject, then, otherwise] = operands else {
            return Err(malformed("(if test then else)", span));
        };
        let subject = self.expression(subject)?;
        let then = self.expression(then)?;
        let otherwise = self.expression(otherwise)?;
        Ok(if_true(subject, then, otherwise))
    }

    /// `(cond [test body…]… [else body…])`.
    pub(super) fn cond(&mut self, operands: &[Datum], span: Span) -> Parsed<ExprKind> {
        self.clauses(operands, span, Self::expression)
    }

    /// `(switch e [(n…) body…]… [else body…])`, which binds `e` to a variable of type `Int` and
    /// compares that with each `n` in turn.
    pub(super) fn switch(&mut self, operands: &[Datum], span: Span) -> Parsed<ExprKind> {
        let [subject, clauses @ ..] = operands else {
            return Err(malformed("(switch e [(n…) e]… [else e])", span));
        };
        let binder = Binder {
            name: Symbol::new("(switch)"),
            span,
            ty: Some(self.ast.base_type(Base::Int, span)),
        };
        let value = self.expression(subject)?;

        let case_test = |this: &mut Self, cases: &Datum| this.case_test(binder.name, cases);
        let conditional = self.clauses(clauses, span, case_test)?;
        let body = self.ast.sugar(conditional, span);
        Ok(ExprKind::Let(vec![Binding { binder, value }], body))
    }

    /// The test that `variable` equals one of the integers in the list `cases`.
    fn case_test(&mut self, variable: Symbol, cases: &Datum) -> Parsed<ExprId> {
        let Some(integers) = cases.list() else {
            return Err(malformed("(n…)", cases.span));
        };

        let mut comparisons = Vec::new();
        for case in integers {
            if !matches!(self.literal(case)?, Some(Literal::Int(_))) {
                return Err(Diagnostic::error("expected an integer", case.span));
            }
            let subject = self.ast.sugar(ExprKind::Variable(variable), case.span);
            let integer = self.expression(case)?;
            let comparison = ExprKind::Prim(Prim::IntEqual, vec![subject, integer]);
            comparisons.push(self.ast.sugar(comparison, case.span));
        }

        let any = self.join(Connective::Or, comparisons, cases.span);
        Ok(self.ast.sugar(any, cases.span))
    }

    /// `[head body…]… [else body…]` as nested conditionals. `parse_test` makes a test of a head.
    fn clauses(
        &mut self,
        data: &[Datum],
        span: Span,
        mut parse_test: impl FnMut(&mut Self, &Datum) -> Parsed<ExprId>,
    ) -> Parsed<ExprKind> {
        let mut clauses = Vec::new();
        for (index, datum) in data.iter().enumerate() {
            let Some([head, body @ ..]) = datum.list() else {
                return Err(malformed("[test body]", datum.span));
            };

            let is_last = index + 1 == data.len();
            if is_last && self.is_keyword(head, "else") {
                let otherwise = self.body(body, datum.span)?;
                return Ok(self.nest_clauses(&clauses, otherwise, datum.span));
            }
            clauses.push(Clause {
                test: parse_test(self, head)?,
                body: self.body(body, datum.span)?,
                span: datum.span,
            });
        }
        let message = "the last clause must be `[else …]`";
        Err(Diagnostic::error(message, span))
    }

    /// The conditional that tries the clauses in turn, and then `otherwise`, the body of the `else`
    /// clause at `else_span`.
    fn nest_clauses(&mut self, clauses: &[Clause], otherwise: ExprId, else_span: Span) -> ExprKind {
        let mut rest = otherwise;
        for clause in clauses.iter().rev() {
            let conditional = if_true(clause.test, clause.body, rest);
            rest = self.ast.sugar(conditional, clause.span.to(else_span));
        }
        self.ast[rest].kind.clone()
    }

    /// `(and e…)` or `(or e…)`.
    pub(super) fn connective(
        &mut self,
        connective: Connective,
        operands: &[Datum],
        span: Span,
    ) -> Parsed<ExprKind> {
        let operands = self.expressions(operands)?;
        Ok(self.join(connective, operands, span))
    }

    /// Joins any number of operands, to the right. `(and)` is true, and `(or)` is false.
    fn join(&mut self, connective: Connective, mut operands: Vec<ExprId>, span: Span) -> ExprKind {
        let Some(mut right) = operands.pop() else {
            return ExprKind::Literal(Literal::Bool(connective == Connective::And));
        };
        for left in operands.into_iter().rev() {
            right = self.ast.connective(connective, left, right, span);
        }
        ExprKind::Ascribe(right, self.ast.base_type(Base::Bool, span))
    }
}
