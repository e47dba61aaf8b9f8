//! Grift's forms that bind names: `lambda`, `let`, `letrec` and `repeat`.
//!
//! The method for a form takes its `operands`, which are the data after the keyword, and the `span`
//! of the whole form.

use super::datum::Datum;
use super::parser::{Parser, malformed};
use crate::source::{Diagnostic, Span};
use crate::support::Symbol;
use crate::syntax::{
    Binder, Binding, ExprId, ExprKind, Lambda, Literal, Parsed, Repeat, TypeExprId,
};

/// The data of a function, from a `lambda` or a `define`.
pub(super) struct FunctionParts<'a> {
    pub parameters: &'a [Datum],
    /// The place of the list that has the parameters.
    pub header: Span,
    /// `[: T] body…`.
    pub after_header: &'a [Datum],
    /// The whole form.
    pub span: Span,
}

/// A `let` or a `letrec` whose binders have been parsed, and whose expressions have not.
struct LetParts<'a> {
    binders: Vec<Binder>,
    /// One for each binder.
    values: Vec<&'a Datum>,
    body: &'a [Datum],
}

/// The binder that `name` is, with the annotation `ty`.
pub(super) fn binder(name: &Datum, ty: Option<TypeExprId>) -> Parsed<Binder> {
    let span = name.span;
    match name.symbol() {
        Some(name) => Ok(Binder { name, span, ty }),
        None => Err(Diagnostic::error("expected a name", span)),
    }
}

impl Parser {
    /// `(lambda (parameter…) [: T] body…)`.
    pub(super) fn lambda(&mut self, operands: &[Datum], span: Span) -> Parsed<ExprKind> {
        if let [header, after_header @ ..] = operands
            && let Some(parameters) = header.list()
        {
            return self.function(&FunctionParts {
                parameters,
                header: header.span,
                after_header,
                span,
            });
        }
        Err(malformed("(lambda (parameter…) body)", span))
    }

    pub(super) fn function(&mut self, parts: &FunctionParts) -> Parsed<ExprKind> {
        let mut parameters = Vec::new();
        for parameter in parts.parameters {
            parameters.push(self.parameter(parameter)?);
        }
        let (result, body) = self.leading_annotation(parts.after_header)?;
        let body = self.with_variables(&parameters, |this| this.body(body, parts.span))?;

        Ok(ExprKind::Lambda(Box::new(Lambda {
            parameters,
            result,
            own_type: None,
            header: parts.header,
            body,
        })))
    }

    /// `name` or `[name : T]`.
    fn parameter(&mut self, datum: &Datum) -> Parsed<Binder> {
        match datum.list() {
            None => binder(datum, None),
            Some([name, colon, ty]) if colon.is_symbol(":") => {
                let ty = self.annotation(ty)?;
                binder(name, Some(ty))
            }
            Some(_) => Err(malformed("[name : T]", datum.span)),
        }
    }

    /// `name [: T] value`, in the list at `span`. The value is left for the caller to parse, in the
    /// right scope.
    pub(super) fn binder_and_value<'a>(
        &mut self,
        parts: &'a [Datum],
        span: Span,
    ) -> Parsed<(Binder, &'a Datum)> {
        if let [name, after_name @ ..] = parts
            && let (ty, [value]) = self.leading_annotation(after_name)?
        {
            return Ok((binder(name, ty)?, value));
        }
        Err(malformed("name : T value", span).note("`: T` may be left out"))
    }

    /// `(let ([name value]…) body…)`.
    pub(super) fn let_form(&mut self, operands: &[Datum], span: Span) -> Parsed<ExprKind> {
        let parts = self.let_parts("let", operands, span)?;
        let bindings = self.bindings(&parts)?;
        let body = self.with_variables(&parts.binders, |this| this.body(parts.body, span))?;
        Ok(ExprKind::Let(bindings, body))
    }

    /// `(letrec ([name value]…) body…)`.
    pub(super) fn letrec(&mut self, operands: &[Datum], span: Span) -> Parsed<ExprKind> {
        let parts = self.let_parts("letrec", operands, span)?;
        self.with_variables(&parts.binders, |this| {
            let bindings = this.bindings(&parts)?;
            let body = this.body(parts.body, span)?;
            Ok(ExprKind::LetRec(bindings, body))
        })
    }

    fn let_parts<'a>(
        &mut self,
        keyword: &str,
        operands: &'a [Datum],
        span: Span,
    ) -> Parsed<LetParts<'a>> {
        let Some(bindings) = operands.first().and_then(Datum::list) else {
            let shape = format!("({keyword} ([name value]…) body)");
            return Err(malformed(&shape, span));
        };

        let mut parts = LetParts {
            binders: Vec::new(),
            values: Vec::new(),
            body: &operands[1..],
        };
        for binding in bindings {
            let items = binding.list().unwrap_or_default();
            let (binder, value) = self.binder_and_value(items, binding.span)?;
            parts.binders.push(binder);
            parts.values.push(value);
        }
        Ok(parts)
    }

    /// Parses the values, in the current scope.
    fn bindings(&mut self, parts: &LetParts) -> Parsed<Vec<Binding>> {
        let mut bindings = Vec::new();
        for (&binder, value) in parts.binders.iter().zip(&parts.values) {
            let value = self.expression(value)?;
            bindings.push(Binding { binder, value });
        }
        Ok(bindings)
    }

    /// `(repeat (index start stop) [(accumulator [: T] initial)] body)`.
    pub(super) fn repeat(&mut self, operands: &[Datum], span: Span) -> Parsed<ExprKind> {
        let wrong_shape = || malformed("(repeat (i start stop) (acc init) body)", span);
        let [range, accumulator @ .., body] = operands else {
            return Err(wrong_shape());
        };
        let Some([index, start, stop]) = range.list() else {
            return Err(wrong_shape());
        };
        let index = binder(index, None)?;
        let start = self.expression(start)?;
        let stop = self.expression(stop)?;

        let (accumulator, body) = match accumulator {
            [] => self.loop_without_accumulator(index, body, span)?,
            [accumulator] => {
                let items = accumulator.list().ok_or_else(wrong_shape)?;
                let (binder, initial) = self.binder_and_value(items, accumulator.span)?;
                let value = self.expression(initial)?;
                let body = self.with_variables(&[index, binder], |this| this.expression(body))?;
                (Binding { binder, value }, body)
            }
            _ => return Err(wrong_shape()),
        };
        Ok(ExprKind::Repeat(Box::new(Repeat {
            index,
            start,
            stop,
            accumulator,
            body,
        })))
    }

    /// The accumulator and the body of a loop that is run for its effects: it accumulates `()`.
    fn loop_without_accumulator(
        &mut self,
        index: Binder,
        body: &Datum,
        span: Span,
    ) -> Parsed<(Binding, ExprId)> {
        let unit = self.ast.sugar(ExprKind::Literal(Literal::Unit), span);
        let effect = self.with_variables(&[index], |this| this.expression(body))?;
        let accumulator = Binding {
            binder: Binder::unannotated(Symbol::new("()"), span),
            value: unit,
        };
        let body = self.ast.sugar(ExprKind::Sequence(effect, unit), body.span);
        Ok((accumulator, body))
    }
}
