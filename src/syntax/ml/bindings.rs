//! The forms that bind names: `fun`, `let` and their patterns.

use super::{Parsed, Parser, Token};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, deep};
use crate::syntax::ast::Item;
use crate::syntax::{
    Binder, Binding, Definition, Erasure, ExprId, ExprKind, Former, Lambda, Origin, TypeExprId,
    TypeKind,
};
use crate::types::{Base, Node};

/// A binder, and for a pair pattern the patterns of its two parts.
struct Pattern {
    binder: Binder,
    parts: Option<Box<[Pattern; 2]>>,
}

/// What one `let … and …` binds, in the order in which it is bound.
pub(super) struct Group {
    pub items: Vec<Item>,
    pub definitions: Vec<Definition>,
}

const UNIT_PATTERN: &str = "()";

impl Parser<'_> {
    pub(super) fn let_expression(&mut self) -> Parsed<ExprId> {
        let (start, outer) = (self.here(), self.hidden_prims.len());
        let group = self.let_group()?;
        self.let_body(group, start, outer)
    }

    /// `in e`, after a group whose `let` is at `start`, where `outer` primitives were hidden.
    pub(super) fn let_body(&mut self, group: Group, start: Span, outer: usize) -> Parsed<ExprId> {
        self.expect(Token::In)
            .map_err(|error| error.and_at(start, "for this `let`"))?;
        if self.open_brackets + self.open_forms == 0 {
            self.ast.definitions.extend(group.definitions);
        }
        let body = self.expression()?;
        self.hidden_prims.truncate(outer);
        let whole = self.around(group.items, body, self.since(start));
        self.ast.exprs[whole].origin = Origin::Written;
        Ok(whole)
    }

    fn around(&mut self, items: Vec<Item>, body: ExprId, span: Span) -> ExprId {
        items
            .into_iter()
            .rev()
            .fold(body, |rest, item| self.ast.sugar(item.around(rest), span))
    }

    pub(super) fn let_group(&mut self) -> Parsed<Group> {
        self.advance();
        let mut recursive = self.eat(Token::Rec);
        let parsed = self.separated(Token::And, |this| {
            this.nested(1, |this| this.binding(&mut recursive))
        })?;
        let mut group = Group {
            items: Vec::new(),
            definitions: Vec::new(),
        };
        let (mut bindings, mut unpacking) = (Vec::new(), Vec::new());
        let mut names = rustc_hash::FxHashMap::default();
        for (pattern, value, span) in parsed {
            let binder = pattern.binder;
            if recursive && !self.ast.is_function(value) {
                return Err(Diagnostic::error(
                    "`let rec` defines functions only",
                    self.ast[value].span,
                ));
            }
            if let Some(earlier) = names.insert(binder.name, binder.span).filter(|_| recursive) {
                let twice = format!("`{}` is defined twice in this `let rec`", binder.name);
                return Err(Diagnostic::error(twice, binder.span).and_at(earlier, "first here"));
            }
            group.definitions.push(Definition {
                name: binder.name,
                span,
            });
            let is_paired = pattern.parts.is_some() && binder.ty.is_none();
            let value = if is_paired {
                self.ast.sugar(ExprKind::Paired(value), binder.span)
            } else {
                value
            };
            bindings.push(Binding { binder, value });
            self.unpack(&pattern, is_paired, &mut unpacking);
        }
        group.items.push(if recursive {
            Item::LetRec(bindings)
        } else {
            Item::Let(bindings)
        });
        group.items.extend(unpacking);
        Ok(group)
    }

    /// `pattern = e` or `name pattern… [: T] = e`.
    fn binding(&mut self, recursive: &mut bool) -> Parsed<(Pattern, ExprId, Span)> {
        let (start, is_named) = (self.here(), self.peek() == Token::Name);
        let mut pattern = self.pattern()?;
        let has_parameters = is_named && self.starts_pattern();
        *recursive |= self.is_gcl() && has_parameters;
        if *recursive {
            self.bind(pattern.binder.name);
        }
        if has_parameters {
            let value = self.parameters_and_body(None, |this| {
                let result = if this.is_gcl() {
                    None
                } else {
                    this.annotation()?
                };
                this.expect(Token::Equal).map(|_| result)
            })?;
            self.ast.exprs[value].origin = Origin::Sugar;
            return Ok((pattern, value, self.since(start)));
        }
        let (colon, erasure) = (self.here(), self.ast.erasures.len());
        let annotation = self.annotation()?;
        let annotated = self.since(colon);
        self.expect(Token::Equal)?;
        let mut value = self.expression()?;
        let is_function = self.ast.lambda(value).is_some();
        if annotation.is_some() && (is_function || self.is_gcl()) {
            self.ast.erasures[erasure] = Erasure {
                span: annotated,
                replacement: "",
            };
        }
        match annotation {
            Some(ty) if self.is_gcl() && is_function && is_named => {
                *recursive = true;
                self.annotate_whole(value, ty);
            }
            Some(ty) if self.is_gcl() => {
                value = self
                    .ast
                    .sugar(ExprKind::Cast(value, ty, None), self.ast[value].span)
            }
            _ => pattern.binder.ty = annotation.or(pattern.binder.ty),
        }
        Ok((pattern, value, self.since(start)))
    }

    /// Gives a `.gcl` function the annotation `ty`, intersected with its own.
    fn annotate_whole(&mut self, function: ExprId, ty: TypeExprId) {
        let whole = match self.ast.lambda(function).and_then(|lambda| lambda.whole) {
            Some(own) => self.ast.add_type(
                TypeKind::Form(Former::Intersection, vec![ty, own]),
                self.ast[ty].span,
            ),
            None => ty,
        };
        if let ExprKind::Lambda(lambda) = &mut self.ast.exprs[function].kind {
            lambda.whole = Some(whole);
        }
    }

    pub(super) fn function(&mut self) -> Parsed<ExprId> {
        let start = self.advance();
        let mut whole = None;
        if self.is_gcl() && self.peek() == Token::Open && self.peek_past(1) != Token::Close {
            let opening = self.here();
            whole = Some(self.bracketed(Token::Close, Self::type_expr)?);
            self.ast.erasures.push(Erasure {
                span: self.since(opening),
                replacement: " ",
            });
        }
        let function =
            if self.peek_past(1) == Token::Colon && self.peek() == Token::Name && !self.is_gcl() {
                self.church_function()?
            } else {
                self.parameters_and_body(whole, |this| match this.eat(Token::Dot) {
                    true => Ok(None),
                    false => this.expect(Token::Arrow).map(|_| None),
                })?
            };
        self.ast.exprs[function].span = self.since(start);
        self.ast.exprs[function].origin = Origin::Written;
        Ok(function)
    }

    /// `x : T . e`, as the papers write a function.
    fn church_function(&mut self) -> Parsed<ExprId> {
        let parameter = self.annotated_pattern()?;
        let header = self.since(parameter.binder.span);
        self.expect(Token::Dot)?;
        self.function_of(vec![parameter], None, header)
    }

    /// One or more parameters, then what `separator` reads, then the body.
    fn parameters_and_body(
        &mut self,
        whole: Option<TypeExprId>,
        separator: impl FnOnce(&mut Self) -> Parsed<Option<TypeExprId>>,
    ) -> Parsed<ExprId> {
        let start = self.here();
        let mut parameters = vec![self.pattern()?];
        while self.starts_pattern() {
            parameters.push(self.pattern()?);
        }
        let header = self.since(start);
        let takes_unit = &*parameters[0].binder.name.text() == UNIT_PATTERN;
        let result = separator(self)?;
        let function = self.function_of(
            parameters,
            result,
            result.map_or(header, |ty| header.to(self.ast[ty].span)),
        )?;
        if let Some(whole) = whole {
            self.annotate_whole(function, whole);
        } else if self.is_gcl() && takes_unit {
            let sides = vec![
                self.ast.base_type(Base::Unit, header),
                self.ast.add_type(TypeKind::Leaf(Node::Any), header),
            ];
            let thunk = self
                .ast
                .add_type(TypeKind::Form(Former::Function, sides), header);
            self.annotate_whole(function, thunk);
        }
        Ok(function)
    }

    /// Parses a body, and curries it over `parameters`.
    fn function_of(
        &mut self,
        parameters: Vec<Pattern>,
        mut result: Option<TypeExprId>,
        header: Span,
    ) -> Parsed<ExprId> {
        let outer = self.hidden_prims.len();
        let mut unpacking = vec![Vec::new(); parameters.len()];
        for (parameter, items) in parameters.iter().zip(&mut unpacking) {
            self.unpack(parameter, false, items);
        }
        let mut body = self.nested(parameters.len(), Self::expression)?;
        self.hidden_prims.truncate(outer);
        // Pairs are taken apart after the last parameter, so that the functions stay directly nested.
        body = self.around(unpacking.concat(), body, self.ast[body].span);
        for Pattern { binder, .. } in parameters.into_iter().rev() {
            let header = Span {
                start: binder.span.start,
                end: header.end,
            };
            let lambda = Lambda {
                parameters: vec![binder],
                result: result.take(),
                whole: None,
                header,
                body,
            };
            body = self
                .ast
                .written(ExprKind::Lambda(Box::new(lambda)), self.since(binder.span));
            self.ast.exprs[body].origin = Origin::LaterParameter;
        }
        Ok(body)
    }

    /// Binds a pattern's name, and adds the `let`s that bind the parts of a pair.
    fn unpack(&mut self, pattern: &Pattern, is_paired: bool, items: &mut Vec<Item>) {
        let Binder { name, span, .. } = pattern.binder;
        self.bind(name);
        let Some(parts) = &pattern.parts else { return };
        if !is_paired && !self.is_gcl() {
            let whole = self.ast.sugar(ExprKind::Variable(name), span);
            let value = self.ast.sugar(ExprKind::Paired(whole), span);
            items.push(Item::Let(vec![Binding {
                binder: Binder {
                    name,
                    span,
                    ty: None,
                },
                value,
            }]));
        }
        let project = |(index, part): (u32, &Pattern)| {
            let pair = self.ast.sugar(ExprKind::Variable(name), span);
            Binding {
                binder: part.binder,
                value: self
                    .ast
                    .sugar(ExprKind::Project(pair, index), part.binder.span),
            }
        };
        items.push(Item::Let((0..).zip(parts.iter()).map(project).collect()));
        parts
            .iter()
            .for_each(|part| deep(|| self.unpack(part, false, items)));
    }

    fn starts_pattern(&self) -> bool {
        matches!(self.peek(), Token::Name | Token::Open | Token::Nil)
    }

    fn pattern(&mut self) -> Parsed<Pattern> {
        let start = self.here();
        let mut pattern = match self.peek() {
            Token::Open if self.peek_past(1) != Token::Close => {
                self.bracketed(Token::Close, Self::pair_pattern)?
            }
            Token::Open | Token::Nil => {
                self.eat(Token::Open);
                self.advance();
                let ty =
                    (!self.is_gcl()).then(|| self.ast.base_type(Base::Unit, self.since(start)));
                Pattern {
                    binder: Binder {
                        name: Symbol::new(UNIT_PATTERN),
                        span: start,
                        ty,
                    },
                    parts: None,
                }
            }
            _ => Pattern {
                binder: Binder {
                    name: self.name()?.0,
                    span: start,
                    ty: None,
                },
                parts: None,
            },
        };
        pattern.binder.span = self.since(start);
        Ok(pattern)
    }

    fn annotated_pattern(&mut self) -> Parsed<Pattern> {
        let mut pattern = self.pattern()?;
        if !self.is_gcl() {
            pattern.binder.ty = self.annotation()?.or(pattern.binder.ty);
        }
        Ok(pattern)
    }

    fn pair_pattern(&mut self) -> Parsed<Pattern> {
        let first = self.annotated_pattern()?;
        if !self.eat(Token::Comma) {
            return Ok(first);
        }
        let second = self.nested(1, Self::pair_pattern)?;
        let span = self.since(first.binder.span);
        // Named by its text and place, which no variable and no other pattern can share.
        let text = crate::support::shortened(&self.text[span.range()], 24);
        let name = Symbol::new(&format!("({text})\0{}", span.start));
        let ty = match (first.binder.ty, second.binder.ty) {
            (Some(left), Some(right)) => Some(
                self.ast
                    .add_type(TypeKind::Form(Former::Tuple, vec![left, right]), span),
            ),
            _ => None,
        };
        Ok(Pattern {
            binder: Binder { name, span, ty },
            parts: Some(Box::new([first, second])),
        })
    }
}
