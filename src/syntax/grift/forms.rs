//! Grift's expressions.

use super::reader::{Datum, DatumKind};
use super::{Parsed, Parser, malformed, names};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, counted, deep};
use crate::syntax::{
    Binder, Binding, ExprId, ExprKind, Lambda, Literal, Prim, Repeat, Test, TypeExprId,
};
use crate::types::Base;

impl Parser {
    pub(super) fn expression(&mut self, datum: &Datum) -> Parsed<ExprId> {
        let kind = match &datum.kind {
            DatumKind::Literal(Literal::String(_)) => {
                return Err(Diagnostic::error(
                    "a string can only be a blame label",
                    datum.span,
                ));
            }
            DatumKind::Literal(literal) => ExprKind::Literal(literal.clone()),
            DatumKind::Symbol(name)
                if self
                    .keyword(datum)
                    .is_some_and(|word| names::prim(&word).is_some()) =>
            {
                return Err(Diagnostic::error(
                    format!("the primitive `{name}` can only be called"),
                    datum.span,
                )
                .note("wrap it in a `lambda` to pass it around"));
            }
            DatumKind::Symbol(name) => ExprKind::Variable(*name),
            DatumKind::List(items) => match items.split_first() {
                Some((head, rest)) => deep(|| self.compound(head, rest, datum.span))?,
                None => ExprKind::Literal(Literal::Unit),
            },
        };
        Ok(self.ast.written(kind, datum.span))
    }

    fn expressions(&mut self, data: &[Datum]) -> Parsed<Vec<ExprId>> {
        data.iter().map(|datum| self.expression(datum)).collect()
    }

    /// The kind of an expression that was built in several parts.
    fn kind_of(&self, built: ExprId) -> ExprKind {
        self.ast[built].kind.clone()
    }

    fn compound(&mut self, head: &Datum, rest: &[Datum], span: Span) -> Parsed<ExprKind> {
        let keyword = self.keyword(head).unwrap_or_default();
        match (&*keyword, rest) {
            (
                "lambda",
                [
                    parameters @ Datum {
                        kind: DatumKind::List(list),
                        ..
                    },
                    rest @ ..,
                ],
            ) => self.lambda(list, parameters.span, rest, span),
            ("lambda", _) => Err(malformed("(lambda (parameter…) body)", span)),
            ("let" | "letrec", _) => self.let_form(&keyword, rest, span),
            ("if", [subject, then, otherwise]) => {
                let (subject, then, otherwise) = (
                    self.expression(subject)?,
                    self.expression(then)?,
                    self.expression(otherwise)?,
                );
                Ok(ExprKind::If {
                    test: Test::True,
                    subject,
                    then,
                    otherwise,
                })
            }
            ("if", _) => Err(malformed("(if test then else)", span)),
            ("cond", _) => self.clauses(rest, span, Self::expression),
            ("switch", [subject, clauses @ ..]) => self.switch(subject, clauses, span),
            ("switch", _) => Err(malformed("(switch e [(n…) e]… [else e])", span)),
            ("and" | "or", _) => {
                let operands = self.expressions(rest)?;
                Ok(self.connectives(&*keyword == "or", operands, span))
            }
            ("begin", _) => self.body(rest, span).map(|body| self.kind_of(body)),
            ("ann" | ":", [value, ty, label @ ..]) => match label {
                [] => Ok(ExprKind::Cast(
                    self.expression(value)?,
                    self.cast_type(ty)?,
                    None,
                )),
                [
                    Datum {
                        kind: DatumKind::Literal(Literal::String(label)),
                        ..
                    },
                ] => Ok(ExprKind::Cast(
                    self.expression(value)?,
                    self.cast_type(ty)?,
                    Some(label.clone()),
                )),
                _ => Err(malformed("(ann e T \"label\")", span)),
            },
            ("ann" | ":", _) => Err(malformed("(ann e T)", span)),
            ("repeat", _) => self.repeat(rest, span),
            ("tuple", _) => self.expressions(rest).map(ExprKind::Tuple),
            (
                "tuple-proj",
                [
                    tuple,
                    Datum {
                        kind: DatumKind::Literal(Literal::Int(index)),
                        span,
                    },
                ],
            ) => {
                let index = u32::try_from(&**index)
                    .map_err(|_| Diagnostic::error("no tuple has this index", *span))?;
                Ok(ExprKind::Project(self.expression(tuple)?, index))
            }
            ("tuple-proj", _) => {
                Err(malformed("(tuple-proj e n)", span).note("the index is a literal, from 0"))
            }
            ("time", [timed]) => self.expression(timed).map(|timed| self.time(timed, span)),
            ("time", _) => Err(malformed("(time e)", span)),
            ("define", _) => Err(
                Diagnostic::error("`define` stands at the top level only", span)
                    .note("use `let` or `letrec` here"),
            ),
            _ => self.call(&keyword, head, rest, span),
        }
    }

    fn cast_type(&mut self, ty: &Datum) -> Parsed<TypeExprId> {
        self.ast.erasures.push(crate::syntax::Erasure {
            span: ty.span,
            replacement: "Dyn",
        });
        self.type_expr(ty)
    }

    fn call(
        &mut self,
        keyword: &str,
        head: &Datum,
        operands: &[Datum],
        span: Span,
    ) -> Parsed<ExprKind> {
        if let Some(refusal) = names::deferred(keyword, head.span) {
            return Err(refusal);
        }
        match names::prim(keyword) {
            Some(prim) if prim.arity() == operands.len() => {
                Ok(ExprKind::Prim(prim, self.expressions(operands)?))
            }
            Some(prim) => {
                let wanted = counted(prim.arity() as u64, "operand");
                Err(Diagnostic::error(
                    format!(
                        "`{keyword}` takes {wanted}, and is given {}",
                        operands.len()
                    ),
                    span,
                ))
            }
            None => Ok(ExprKind::Call(
                self.expression(head)?,
                self.expressions(operands)?,
            )),
        }
    }

    fn body(&mut self, data: &[Datum], whole: Span) -> Parsed<ExprId> {
        let mut steps = self.expressions(data)?;
        let last = steps
            .pop()
            .ok_or_else(|| Diagnostic::error("this form needs a body", whole))?;
        Ok(steps.into_iter().rev().fold(last, |rest, step| {
            self.ast.sugar(
                ExprKind::Sequence(step, rest),
                self.ast[step].span.to(self.ast[rest].span),
            )
        }))
    }

    pub(super) fn binder(&self, name: &Datum, ty: Option<TypeExprId>) -> Parsed<Binder> {
        let symbol = name
            .symbol()
            .ok_or_else(|| Diagnostic::error("expected a name", name.span))?;
        Ok(Binder {
            name: symbol,
            span: name.span,
            ty,
        })
    }

    /// `x [: T] e`, with `e` not yet parsed.
    pub(super) fn binding_parts<'a>(
        &mut self,
        parts: &'a [Datum],
        span: Span,
    ) -> Parsed<(Binder, &'a Datum)> {
        match (
            parts.first(),
            self.annotation(parts.get(1..).unwrap_or_default())?,
        ) {
            (Some(name), (ty, [value])) => Ok((self.binder(name, ty)?, value)),
            _ => Err(malformed("name : T value", span).note("`: T` may be left out")),
        }
    }

    pub(super) fn lambda(
        &mut self,
        parameters: &[Datum],
        header: Span,
        rest: &[Datum],
        span: Span,
    ) -> Parsed<ExprKind> {
        let parameter = |datum: &Datum| match datum.list() {
            None => self.binder(datum, None),
            Some([name, rest @ ..]) if rest.len() == 2 && rest[0].is(":") => {
                let (ty, _) = self.annotation(rest)?;
                self.binder(name, ty)
            }
            Some(_) => Err(malformed("[name : T]", datum.span)),
        };
        let parameters = parameters
            .iter()
            .map(parameter)
            .collect::<Parsed<Vec<_>>>()?;
        let (result, body) = self.annotation(rest)?;
        let body = self.within(&parameters, |this| this.body(body, span))?;
        Ok(ExprKind::Lambda(Box::new(Lambda {
            parameters,
            result,
            whole: None,
            header,
            body,
        })))
    }

    fn let_form(&mut self, keyword: &str, rest: &[Datum], span: Span) -> Parsed<ExprKind> {
        let [
            Datum {
                kind: DatumKind::List(bindings),
                ..
            },
            body @ ..,
        ] = rest
        else {
            return Err(malformed(
                &format!("({keyword} ([name value]…) body)"),
                span,
            ));
        };
        let parts = bindings
            .iter()
            .map(|binding| self.binding_parts(binding.list().unwrap_or_default(), binding.span));
        let (binders, values): (Vec<_>, Vec<_>) = parts.collect::<Parsed<_>>()?;
        let bindings = |this: &mut Self| {
            let binding = |(&binder, value): (&Binder, &&Datum)| {
                Ok(Binding {
                    binder,
                    value: this.expression(value)?,
                })
            };
            binders
                .iter()
                .zip(&values)
                .map(binding)
                .collect::<Parsed<Vec<_>>>()
        };
        if keyword == "letrec" {
            return self.within(&binders, |this| {
                Ok(ExprKind::LetRec(bindings(this)?, this.body(body, span)?))
            });
        }
        Ok(ExprKind::Let(
            bindings(self)?,
            self.within(&binders, |this| this.body(body, span))?,
        ))
    }

    /// `[test body]… [else body]` as nested conditionals.
    fn clauses(
        &mut self,
        clauses: &[Datum],
        span: Span,
        mut test: impl FnMut(&mut Self, &Datum) -> Parsed<ExprId>,
    ) -> Parsed<ExprKind> {
        let mut guarded = Vec::new();
        for (index, clause) in clauses.iter().enumerate() {
            let Some([head, body @ ..]) = clause.list() else {
                return Err(malformed("[test body]", clause.span));
            };
            if self.keyword(head).is_some_and(|word| &*word == "else") && index + 1 == clauses.len()
            {
                let last = self.body(body, clause.span)?;
                let whole = guarded.into_iter().rev().fold(
                    last,
                    |otherwise, (subject, then, start): (_, _, Span)| {
                        self.ast.sugar(
                            ExprKind::If {
                                test: Test::True,
                                subject,
                                then,
                                otherwise,
                            },
                            start.to(clause.span),
                        )
                    },
                );
                return Ok(self.kind_of(whole));
            }
            guarded.push((
                test(self, head)?,
                self.body(body, clause.span)?,
                clause.span,
            ));
        }
        Err(Diagnostic::error(
            "the last clause must be `[else …]`",
            span,
        ))
    }

    fn switch(&mut self, subject: &Datum, clauses: &[Datum], span: Span) -> Parsed<ExprKind> {
        let binder = Binder {
            name: Symbol::new("(switch)"),
            span,
            ty: Some(self.ast.base_type(Base::Int, span)),
        };
        let value = self.expression(subject)?;
        let choice = self.clauses(clauses, span, |this, cases| {
            let mut matches = Vec::new();
            for case in cases.list().ok_or_else(|| malformed("(n…)", cases.span))? {
                let DatumKind::Literal(Literal::Int(_)) = case.kind else {
                    return Err(Diagnostic::error("expected an integer", case.span));
                };
                let operands = vec![
                    this.ast.sugar(ExprKind::Variable(binder.name), case.span),
                    this.expression(case)?,
                ];
                matches.push(
                    this.ast
                        .sugar(ExprKind::Prim(Prim::IntEqual, operands), case.span),
                );
            }
            let any = this.connectives(true, matches, cases.span);
            Ok(this.ast.sugar(any, cases.span))
        })?;
        Ok(ExprKind::Let(
            vec![Binding { binder, value }],
            self.ast.sugar(choice, span),
        ))
    }

    /// `and` when `decisive` is false, `or` when it is true.
    fn connectives(&mut self, decisive: bool, mut operands: Vec<ExprId>, span: Span) -> ExprKind {
        let Some(last) = operands.pop() else {
            return ExprKind::Literal(Literal::Bool(!decisive));
        };
        let chain = operands.into_iter().rev().fold(last, |right, left| {
            self.ast.connective(decisive, left, right, span)
        });
        ExprKind::Ascribe(chain, self.ast.base_type(Base::Bool, span))
    }

    fn repeat(&mut self, rest: &[Datum], span: Span) -> Parsed<ExprKind> {
        let shape = || malformed("(repeat (i start stop) (acc init) body)", span);
        let [range, accumulator @ .., body] = rest else {
            return Err(shape());
        };
        let Some([index, start, stop]) = range.list() else {
            return Err(shape());
        };
        let (index, start, stop) = (
            self.binder(index, None)?,
            self.expression(start)?,
            self.expression(stop)?,
        );
        let (accumulator, body) = match accumulator {
            [] => {
                let value = self.ast.sugar(ExprKind::Literal(Literal::Unit), span);
                let effect = self.within(&[index], |this| this.expression(body))?;
                let binder = Binder {
                    name: Symbol::new("()"),
                    span,
                    ty: None,
                };
                (
                    Binding { binder, value },
                    self.ast.sugar(ExprKind::Sequence(effect, value), body.span),
                )
            }
            [accumulator] => {
                let (binder, value) =
                    self.binding_parts(accumulator.list().ok_or_else(shape)?, accumulator.span)?;
                (
                    Binding {
                        binder,
                        value: self.expression(value)?,
                    },
                    self.within(&[index, binder], |this| this.expression(body))?,
                )
            }
            _ => return Err(shape()),
        };
        Ok(ExprKind::Repeat(Box::new(Repeat {
            index,
            start,
            stop,
            accumulator,
            body,
        })))
    }

    fn time(&mut self, timed: ExprId, span: Span) -> ExprKind {
        let binder = Binder {
            name: Symbol::new("(timed)"),
            span,
            ty: None,
        };
        let [start, stop, report] = [Prim::TimerStart, Prim::TimerStop, Prim::TimerReport]
            .map(|prim| self.ast.sugar(ExprKind::Prim(prim, Vec::new()), span));
        let result = self.ast.sugar(ExprKind::Variable(binder.name), span);
        let after = [report, stop].into_iter().fold(result, |rest, step| {
            self.ast.sugar(ExprKind::Sequence(step, rest), span)
        });
        ExprKind::Sequence(
            start,
            self.ast.sugar(
                ExprKind::Let(
                    vec![Binding {
                        binder,
                        value: timed,
                    }],
                    after,
                ),
                span,
            ),
        )
    }
}
