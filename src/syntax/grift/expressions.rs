//! Grift's expressions: the choice of a form by its keyword, and the forms that neither bind names
//! nor branch.
//!
//! The method for a form takes its `operands`, which are the data after the keyword, and the `span`
//! of the whole form.

use super::datum::{Datum, DatumKind};
use super::parser::{Parser, malformed};
use super::{names, numbers};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, counted, deep};
use crate::syntax::desugar::Connective;
use crate::syntax::{Binder, Binding, ExprId, ExprKind, Literal, Parsed, Prim};

impl Parser {
    pub(super) fn expression(&mut self, datum: &Datum) -> Parsed<ExprId> {
        let kind = match &datum.kind {
            DatumKind::Literal(Literal::String(_)) => {
                let message = "a string can only be a blame label";
                return Err(Diagnostic::error(message, datum.span));
            }
            DatumKind::Literal(literal) => ExprKind::Literal(literal.clone()),
            DatumKind::Symbol(name) => {
                self.require_not_primitive(datum)?;
                self.literal(datum)?
                    .map_or(ExprKind::Variable(*name), ExprKind::Literal)
            }
            DatumKind::List(items) => match items.split_first() {
                Some((head, operands)) => deep(|| self.form(head, operands, datum.span))?,
                None => ExprKind::Literal(Literal::Unit),
            },
        };
        Ok(self.ast.written(kind, datum.span))
    }

    /// The constant that `datum` is. A number such as `1/2` is one unless a variable shadows it.
    pub(super) fn literal(&self, datum: &Datum) -> Parsed<Option<Literal>> {
        match self.unshadowed_name(datum) {
            Some(name) => numbers::number(&name, datum.span),
            None => Ok(datum.literal().cloned()),
        }
    }

    pub(super) fn expressions(&mut self, data: &[Datum]) -> Parsed<Vec<ExprId>> {
        data.iter().map(|datum| self.expression(datum)).collect()
    }

    /// One or more expressions in sequence, as the body of the form at `span`.
    pub(super) fn body(&mut self, data: &[Datum], span: Span) -> Parsed<ExprId> {
        let mut steps = self.expressions(data)?;
        let Some(mut rest) = steps.pop() else {
            return Err(Diagnostic::error("this form needs a body", span));
        };
        for step in steps.into_iter().rev() {
            let span = self.ast[step].span.to(self.ast[rest].span);
            rest = self.ast.sugar(ExprKind::Sequence(step, rest), span);
        }
        Ok(rest)
    }

    /// A primitive is not a value.
    fn require_not_primitive(&self, symbol: &Datum) -> Parsed<()> {
        if let Some(name) = self.unshadowed_name(symbol)
            && names::prim(&name).is_some()
        {
            let message = format!("the primitive `{name}` can only be called");
            return Err(Diagnostic::error(message, symbol.span)
                .note("wrap it in a `lambda` to pass it around"));
        }
        Ok(())
    }

    /// `(head operands…)`: a special form, a primitive operation or a call.
    fn form(&mut self, head: &Datum, operands: &[Datum], span: Span) -> Parsed<ExprKind> {
        let Some(name) = self.unshadowed_name(head) else {
            return self.call(head, operands);
        };
        match &*name {
            "lambda" => self.lambda(operands, span),
            "let" => self.let_form(operands, span),
            "letrec" => self.letrec(operands, span),
            "repeat" => self.repeat(operands, span),
            "if" => self.conditional(operands, span),
            "cond" => self.cond(operands, span),
            "switch" => self.switch(operands, span),
            "and" => self.connective(Connective::And, operands, span),
            "or" => self.connective(Connective::Or, operands, span),
            "begin" => {
                let body = self.body(operands, span)?;
                Ok(self.ast[body].kind.clone())
            }
            "ann" | ":" => self.cast(operands, span),
            "tuple" => Ok(ExprKind::Tuple(self.expressions(operands)?)),
            "tuple-proj" => self.projection(operands, span),
            "time" => self.time(operands, span),
            "define" => {
                let error = Diagnostic::error("`define` stands at the top level only", span);
                Err(error.note("use `let` or `letrec` here"))
            }
            "module" if matches!(operands, [name, ..] if name.symbol().is_some()) => {
                let message = "a `module` must be the only form of its file";
                Err(Diagnostic::error(message, head.span))
            }
            _ => match names::prim(&name) {
                Some(prim) => self.primitive(prim, &name, operands, span),
                None => self.call(head, operands),
            },
        }
    }

    fn call(&mut self, callee: &Datum, arguments: &[Datum]) -> Parsed<ExprKind> {
        let callee = self.expression(callee)?;
        let arguments = self.expressions(arguments)?;
        Ok(ExprKind::Call(callee, arguments))
    }

    /// The operation `prim`, which the program calls `name`.
    fn primitive(
        &mut self,
        prim: Prim,
        name: &str,
        operands: &[Datum],
        span: Span,
    ) -> Parsed<ExprKind> {
        if prim.arity() != operands.len() {
            let takes = counted(prim.arity() as u64, "operand");
            let message = format!("`{name}` takes {takes}, and is given {}", operands.len());
            return Err(Diagnostic::error(message, span));
        }
        Ok(ExprKind::Prim(prim, self.expressions(operands)?))
    }

    /// `(ann e T ["label"])`.
    fn cast(&mut self, operands: &[Datum], span: Span) -> Parsed<ExprKind> {
        let [value, ty, after_type @ ..] = operands else {
            return Err(malformed("(ann e T)", span));
        };
        let label = if after_type.is_empty() {
            None
        } else if let [label] = after_type
            && let Some(Literal::String(text)) = label.literal()
        {
            Some(text.clone())
        } else {
            return Err(malformed("(ann e T \"label\")", span));
        };

        let value = self.expression(value)?;
        let ty = self.annotation(ty)?;
        Ok(ExprKind::Cast(value, ty, label))
    }

    /// `(tuple-proj e n)`.
    fn projection(&mut self, operands: &[Datum], span: Span) -> Parsed<ExprKind> {
        if let [tuple, index] = operands
            && let Some(Literal::Int(number)) = self.literal(index)?
        {
            let Ok(index) = u32::try_from(&*number) else {
                return Err(Diagnostic::error("no tuple has this index", index.span));
            };
            return Ok(ExprKind::Project(self.expression(tuple)?, index));
        }
        Err(malformed("(tuple-proj e n)", span).note("the index is a literal, from 0"))
    }

    /// Expands `(time e)` to `(begin (timer-start) (let ([x e]) (timer-stop) (timer-report) x))`.
    fn time(&mut self, operands: &[Datum], span: Span) -> Parsed<ExprKind> {
        let [timed] = operands else {
            return Err(malformed("(time e)", span));
        };
        let value = self.expression(timed)?;
        let binder = Binder::unannotated(Symbol::new("(timed)"), span);

        let mut add = |kind| self.ast.sugar(kind, span);
        let start = add(ExprKind::Prim(Prim::TimerStart, Vec::new()));
        let stop = add(ExprKind::Prim(Prim::TimerStop, Vec::new()));
        let report = add(ExprKind::Prim(Prim::TimerReport, Vec::new()));
        let result = add(ExprKind::Variable(binder.name));

        let after_stop = add(ExprKind::Sequence(report, result));
        let after_value = add(ExprKind::Sequence(stop, after_stop));
        let after_start = add(ExprKind::Let(vec![Binding { binder, value }], after_value));
        Ok(ExprKind::Sequence(start, after_start))
    }
}
