//! The functions of `.gcl` and `.grad`. One with several parameters is curried.
//!
//! ```text
//! fun x y -> e    λx y. e    \x y. e     in both languages
//! let f x y = e                          in both; `.grad` allows `: T` before the `=`
//! λx : T. e                              in `.grad`
//! fun (T) x -> e                         in `.gcl`, where T is the function's own type
//! fun T x -> e                           the same, unless `e` uses a name of T as a variable
//! ```

use super::patterns::Pattern;
use super::{Parser, Token};
use crate::source::Span;
use crate::syntax::desugar::Item;
use crate::syntax::{
    ExprId, ExprKind, Lambda, Origin, Parsed, TypeConstructor, TypeExprId, TypeKind,
};
use crate::types::{Base, Node};

/// All of a function that stands before its body.
struct Header {
    /// At least one.
    parameters: Vec<Pattern>,
    /// The place of the parameters.
    span: Span,
    /// The annotation of the result.
    result: Option<TypeExprId>,
    /// In `.gcl`, the annotation of the whole function.
    own_type: Option<TypeExprId>,
}

/// The body of a function, and the `let`s that take its parameters apart.
struct Body {
    destructuring: Vec<Item>,
    expression: ExprId,
}

impl Parser<'_> {
    /// A function that starts with `fun`, `λ` or `\`.
    pub(super) fn function(&mut self) -> Parsed<ExprId> {
        let start = self.advance();
        let is_church_style =
            !self.is_gcl() && self.peek() == Token::Name && self.peek_second() == Token::Colon;
        if self.is_gcl()
            && let Some(function) = self.function_with_bare_annotation()?
        {
            self.ast.mark_written(function, self.span_since(start));
            return Ok(function);
        }
        let header = if is_church_style {
            self.church_header()?
        } else {
            self.anonymous_header()?
        };

        let function = self.function_body(&header)?;
        self.ast.mark_written(function, self.span_since(start));
        Ok(function)
    }

    /// `T x -> e`, if the text reads so.
    fn function_with_bare_annotation(&mut self) -> Parsed<Option<ExprId>> {
        let start = self.current_span();
        // The same text may also be parameters, as `Pair f` is.
        let starts_with_name = self.peek() == Token::Name;
        let as_parameters =
            self.look_ahead(|this| starts_with_name.then(|| this.parameters().ok())?);
        let Some((annotated, annotation)) = self.speculate(Self::bare_annotation_header) else {
            return Ok(None);
        };
        let as_parameters = as_parameters.filter(|header| {
            header.span == start.to(annotated.span)
                && !header.parameters.iter().any(Pattern::is_pair)
        });

        let doubtful_names = as_parameters.as_ref().map_or_else(Vec::new, |header| {
            let earlier = &header.parameters[..header.parameters.len() - 1];
            earlier.iter().map(|pattern| pattern.binder.name).collect()
        });
        let uses = |this: &Self| -> usize {
            let counts = doubtful_names
                .iter()
                .filter_map(|name| this.variable_uses.get(name));
            counts.sum()
        };
        let uses_before = uses(self);
        let body = self.body_under(as_parameters.as_ref().unwrap_or(&annotated))?;

        if let Some(header) = as_parameters.filter(|_| uses(self) > uses_before) {
            return Ok(Some(self.function_of(&header, body)));
        }
        self.ast.add_erasure(self.ast[annotation].span, " ");
        Ok(Some(self.function_of(&annotated, body)))
    }

    /// A type other than `()`, one name, and `->` or `.`.
    fn bare_annotation_header(&mut self) -> Option<(Header, TypeExprId)> {
        // `(T) x` is read with the other headers, and its parentheses are no part of the type.
        let is_parenthesised = self.look_ahead(|this| {
            this.at_nonempty_parentheses()
                && this.bracketed(Token::CloseParen, Self::type_expr).is_ok()
                && this.peek() == Token::Name
        });
        if is_parenthesised {
            return None;
        }

        let ty = self.known_type(Self::type_expr)?;
        let is_unit = self.text[self.ast[ty].span.range()]
            .split_whitespace()
            .collect::<String>()
            == "()";
        let is_header =
            self.peek() == Token::Name && matches!(self.peek_second(), Token::Arrow | Token::Dot);
        if is_unit || !is_header {
            return None;
        }
        let header = Header {
            own_type: Some(ty),
            ..self.parameters().ok()?
        };
        self.advance();
        Some((header, ty))
    }

    /// `pattern… [: T] = e`, after the name in a `let`.
    pub(super) fn named_function(&mut self) -> Parsed<ExprId> {
        let mut header = self.parameters()?;
        header.result = self.grad_annotation()?;
        self.expect(Token::Equal)?;

        let function = self.function_body(&header)?;
        self.ast.exprs[function].origin = Origin::Sugar;
        Ok(function)
    }

    /// `x : T .`, as the papers write a function.
    fn church_header(&mut self) -> Parsed<Header> {
        let parameter = self.annotated_pattern()?;
        let span = self.span_since(parameter.binder.span);
        self.expect(Token::Dot)?;
        Ok(Header {
            parameters: vec![parameter],
            span,
            result: None,
            own_type: None,
        })
    }

    /// `[(T)] pattern… ->`, or the same with `.` for the arrow.
    fn anonymous_header(&mut self) -> Parsed<Header> {
        let mut own_type = None;
        if self.is_gcl() && self.at_nonempty_parentheses() {
            let opening = self.current_span();
            own_type = Some(self.bracketed(Token::CloseParen, Self::type_expr)?);
            // A space keeps `fun` apart from the first parameter.
            self.ast.add_erasure(self.span_since(opening), " ");
        }

        let header = self.parameters()?;
        if !self.eat(Token::Dot) {
            self.expect(Token::Arrow)?;
        }
        Ok(Header { own_type, ..header })
    }

    /// One or more patterns, as a header with no other annotation.
    fn parameters(&mut self) -> Parsed<Header> {
        let start = self.current_span();
        let mut parameters = vec![self.pattern()?];
        while self.at_pattern() {
            parameters.push(self.pattern()?);
        }
        Ok(Header {
            parameters,
            span: self.span_since(start),
            result: None,
            own_type: None,
        })
    }

    /// Parses the body that follows `header`, and gives the function.
    fn function_body(&mut self, header: &Header) -> Parsed<ExprId> {
        let body = self.body_under(header)?;
        Ok(self.function_of(header, body))
    }

    /// Parses a body, with the parameters of `header` in scope.
    fn body_under(&mut self, header: &Header) -> Parsed<Body> {
        let outer_scope = self.current_scope();
        let mut destructuring = Vec::new();
        for parameter in &header.parameters {
            self.destructure(parameter, &mut destructuring);
        }
        let expression = self.nested_by(header.parameters.len(), Self::expression)?;
        self.restore_scope(outer_scope);
        Ok(Body {
            destructuring,
            expression,
        })
    }

    fn function_of(&mut self, header: &Header, body: Body) -> ExprId {
        // Pairs are taken apart after the last parameter, so that the functions stay directly
        // nested and the checker can read one type from all their headers.
        let span = self.ast[body.expression].span;
        let body = self.nest_items(body.destructuring, body.expression, span);
        let function = self.curry(header, body);

        if let Some(own_type) = header.own_type {
            self.annotate_function(function, own_type);
        } else if self.is_gcl() && header.parameters[0].is_unit() {
            let own_type = self.thunk_type(header.span);
            self.annotate_function(function, own_type);
        }
        function
    }

    /// Wraps `body` in one function for each parameter. Each is marked as a later parameter's, so
    /// the caller must set the origin of the outermost.
    fn curry(&mut self, header: &Header, body: ExprId) -> ExprId {
        let header_end = match header.result {
            Some(ty) => self.ast[ty].span.end,
            None => header.span.end,
        };

        let mut function = body;
        // Only the innermost function has the annotated result.
        let mut result = header.result;
        for parameter in header.parameters.iter().rev() {
            let binder = parameter.binder;
            let lambda = Lambda {
                parameters: vec![binder],
                result: result.take(),
                own_type: None,
                header: Span {
                    start: binder.span.start,
                    end: header_end,
                },
                body: function,
            };
            let span = self.span_since(binder.span);
            function = self.ast.written(ExprKind::Lambda(Box::new(lambda)), span);
            self.ast.exprs[function].origin = Origin::LaterParameter;
        }
        function
    }

    /// `Unit -> Any`, the type of an unannotated `.gcl` function of `()`.
    fn thunk_type(&mut self, span: Span) -> TypeExprId {
        let unit = self.ast.base_type(Base::Unit, span);
        let any = self.ast.implied_type(TypeKind::Leaf(Node::Any), span);
        let thunk = TypeKind::Compound(TypeConstructor::Function, vec![unit, any]);
        self.ast.implied_type(thunk, span)
    }

    /// Gives a `.gcl` function the type `ty`, intersected with any that it has.
    pub(super) fn annotate_function(&mut self, function: ExprId, ty: TypeExprId) {
        let own_type = match self.ast.lambda(function).and_then(|lambda| lambda.own_type) {
            Some(earlier) => {
                let span = self.ast[ty].span;
                let both = TypeKind::Compound(TypeConstructor::Intersection, vec![ty, earlier]);
                self.ast.implied_type(both, span)
            }
            None => ty,
        };
        if let ExprKind::Lambda(lambda) = &mut self.ast.exprs[function].kind {
            lambda.own_type = Some(own_type);
        }
    }
}
