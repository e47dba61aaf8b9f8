//! The expressions of `.gcl` and `.grad` that stand between infix operators. From the loosest form
//! to the tightest:
//!
//! ```text
//! operand       let …    fun …    if …    match …    function …
//!               -operand    ~operand    application
//! application   argument argument …
//! argument      primary⟨T⟩…
//! primary       name    literal    !primary    (e)    (e, e, …)    (e : T)
//!               [e; …]    begin e end
//! ```

use std::rc::Rc;

use num_bigint::BigInt;

use super::lexer::unescape;
use super::operators::{Precedence, gcl_operator};
use super::words::Word;
use super::{Parser, Token};
use crate::source::{Diagnostic, Span};
use crate::syntax::{ExprId, ExprKind, Literal, Parsed, Prim, Test, parse_float, parse_integer};
use crate::types::Base;

impl Parser<'_> {
    pub(super) fn operand(&mut self) -> Parsed<ExprId> {
        match self.peek() {
            Token::Let => self.let_expression(),
            Token::Fun | Token::Backslash => self.function(),
            Token::If => self.conditional(),
            Token::Minus | Token::MinusDot => self.negation(),
            Token::Tilde if !self.is_gcl() => self.logical_not(),
            _ if self.at_keyword(Word::Match) => self.match_expression(),
            _ if self.at_keyword(Word::Function) => self.function_by_cases(),
            _ => self.application(),
        }
    }

    /// `if e [is T] then e else e`. `.grad` may leave out the `else`.
    fn conditional(&mut self) -> Parsed<ExprId> {
        let keyword = self.advance();
        let outer_has_test = std::mem::take(&mut self.condition_has_test);
        let subject = self.nested(Self::expression)?;
        self.condition_has_test |= outer_has_test;
        let test = if self.eat(Token::Is) {
            Test::Is(self.type_expr()?)
        } else if self.is_gcl() {
            Test::Zero
        } else {
            Test::True
        };

        self.expect_in_conditional(Token::Then, keyword)?;
        let then = self.nested(Self::branch)?;
        let with_else = |otherwise| ExprKind::If {
            test,
            subject,
            then,
            otherwise,
        };

        if self.is_gcl() || self.peek() == Token::Else {
            self.expect_in_conditional(Token::Else, keyword)?;
            // Not counted as nested, so that a chain of `else if` may be of any length.
            let otherwise = self.branch()?;
            let span = self.span_since(keyword);
            return Ok(self.ast.written(with_else(otherwise), span));
        }

        // `if c then e` is `(if c then e else () : Unit)`.
        let span = self.span_since(keyword);
        let otherwise = self.ast.sugar(ExprKind::Literal(Literal::Unit), span);
        let conditional = self.ast.sugar(with_else(otherwise), span);
        let unit = self.ast.base_type(Base::Unit, span);
        Ok(self.ast.written(ExprKind::Ascribe(conditional, unit), span))
    }

    /// A branch of a conditional, which ends at a `;`.
    fn branch(&mut self) -> Parsed<ExprId> {
        self.expression_at(Precedence::As)
    }

    fn expect_in_conditional(&mut self, token: Token, keyword: Span) -> Parsed<Span> {
        self.expect(token)
            .map_err(|error| error.and_at(keyword, "for this `if`"))
    }

    /// `-e` or `-.e`. The negation of a number is a literal.
    fn negation(&mut self) -> Parsed<ExprId> {
        let is_float = self.peek() == Token::MinusDot;
        let sign = self.advance();
        let operand = self.nested(Self::operand)?;

        let kind = match &self.ast[operand].kind {
            ExprKind::Literal(Literal::Float(number)) => ExprKind::Literal(Literal::Float(-number)),
            _ if is_float => ExprKind::Prim(Prim::FloatNegate, vec![operand]),
            ExprKind::Literal(Literal::Int(number)) => ExprKind::Literal(Literal::int(-&**number)),
            _ => {
                let zero = self.ast.sugar(ExprKind::Literal(Literal::int(0)), sign);
                ExprKind::Prim(Prim::Sub, vec![zero, operand])
            }
        };
        Ok(self.ast.written(kind, self.span_since(sign)))
    }

    /// `~e`.
    fn logical_not(&mut self) -> Parsed<ExprId> {
        let start = self.advance();
        let operand = self.nested(Self::operand)?;
        let kind = ExprKind::Prim(Prim::Not, vec![operand]);
        Ok(self.ast.written(kind, self.span_since(start)))
    }

    /// `f a b …`, which is `(f a) b …`.
    fn application(&mut self) -> Parsed<ExprId> {
        let start = self.current_span();
        let mut follows_parentheses = self.is_gcl() && self.at_nonempty_parentheses();
        let mut applied = self.application_head()?;
        loop {
            let argument = match self.peek() {
                Token::Fun | Token::Backslash | Token::If | Token::Let if follows_parentheses => {
                    self.nested(Self::operand)?
                }
                Token::Name if self.at_awaited_word() => return Ok(applied),
                Token::Name => self.argument()?,
                token if starts_argument(token) => {
                    let argument = self.argument()?;
                    if follows_parentheses {
                        self.warn_of_open_argument(argument);
                    }
                    argument
                }
                _ => return Ok(applied),
            };
            follows_parentheses = false;
            let call = ExprKind::Call(applied, vec![argument]);
            applied = self.ast.written(call, self.span_since(start));
        }
    }

    /// After a function in parentheses, cast-machine lets `argument` take any operator that follows.
    fn warn_of_open_argument(&mut self, argument: ExprId) {
        if gcl_operator(self.peek()).is_some() {
            let message = "cast-machine reads this operator as part of the argument before it";
            let warning = Diagnostic::warning(message, self.current_span())
                .and_at(self.ast[argument].span, "here the function is applied to this alone")
                .note("parentheses around the call, or around the longer argument, say which is meant");
            self.ast.warnings.push(warning);
        }
    }

    /// The first expression of an application. A primitive takes its operand here.
    fn application_head(&mut self) -> Parsed<ExprId> {
        self.join_qualified_name();
        let primitive = match self.current_primitive() {
            Some(primitive) if starts_argument(self.peek_second()) => primitive,
            _ => return self.argument(),
        };

        let start = self.advance();
        // `fst f x` is `fst (f x)` in `.gcl`, and `(fst f) x` in `.grad`.
        let operand = if self.is_gcl() {
            self.nested(Self::application)?
        } else {
            self.argument()?
        };
        let span = self.span_since(start);
        let kind = self.apply_primitive(primitive, operand, span);
        Ok(self.ast.written(kind, span))
    }

    /// A primary expression, and any casts `⟨T⟩` after it.
    fn argument(&mut self) -> Parsed<ExprId> {
        let start = self.current_span();
        let mut argument = self.primary()?;
        while self.peek() == Token::OpenAngle {
            let ty = self.cast_in_angles()?;
            let cast = ExprKind::Cast(argument, ty, None);
            argument = self.ast.written(cast, self.span_since(start));
        }
        Ok(argument)
    }

    fn primary(&mut self) -> Parsed<ExprId> {
        self.join_qualified_name();
        let start = self.current_span();
        if self.at_nonempty_parentheses() {
            let inner = self.bracketed(Token::CloseParen, Self::inside_parentheses)?;
            self.ast.mark_written(inner, self.span_since(start));
            return Ok(inner);
        }

        let kind = match self.peek() {
            Token::OpenBracket if !self.is_gcl() => return self.list(),
            Token::Name if self.at_keyword(Word::Begin) => return self.block(),
            Token::Name if self.at_awaited_word() => return Err(self.unexpected("an expression")),
            Token::Bang if !self.is_gcl() => {
                self.advance();
                let reference = self.nested(Self::primary)?;
                ExprKind::Prim(Prim::Deref, vec![reference])
            }
            Token::Name if let Some(primitive) = self.current_primitive() => {
                self.advance();
                self.primitive_as_function(primitive, start)
            }
            Token::Name => {
                let name = self.name()?;
                if self.is_gcl() {
                    *self.variable_uses.entry(name).or_default() += 1;
                }
                ExprKind::Variable(name)
            }
            Token::OpenParen | Token::EmptyBrackets => {
                self.advance_over_unit();
                ExprKind::Literal(Literal::Unit)
            }
            Token::Int => ExprKind::Literal(Literal::int(self.integer()?)),
            _ => ExprKind::Literal(self.other_literal()?),
        };
        Ok(self.ast.written(kind, self.span_since(start)))
    }

    pub(super) fn tuple_or_expression(&mut self) -> Parsed<ExprId> {
        self.tuple_of(Precedence::Sequence)
    }

    /// One or more expressions with no operator looser than `loosest`. `a, b, c` is `a, (b, c)`.
    pub(super) fn tuple_of(&mut self, loosest: Precedence) -> Parsed<ExprId> {
        let mut earlier_parts = Vec::new();
        let mut inner = self.expression_at(loosest)?;
        while self.eat(Token::Comma) {
            earlier_parts.push(inner);
            inner = self.expression_at(loosest)?;
        }
        for first in earlier_parts.into_iter().rev() {
            let span = self.ast[first].span.to(self.ast[inner].span);
            inner = self.ast.sugar(ExprKind::Tuple(vec![first, inner]), span);
        }
        Ok(inner)
    }

    /// An expression or a tuple, perhaps with an annotation.
    fn inside_parentheses(&mut self) -> Parsed<ExprId> {
        let inner = self.tuple_or_expression()?;
        let Some(ty) = self.grad_annotation()? else {
            return Ok(inner);
        };
        let span = self.ast[inner].span;
        Ok(self.ast.written(ExprKind::Ascribe(inner, ty), span))
    }

    /// An integer without a sign.
    pub(super) fn integer(&mut self) -> Parsed<BigInt> {
        let digits = self.current_text().replace('_', "");
        let Some(number) = parse_integer(&digits) else {
            return Err(self.unexpected("an integer"));
        };
        let span = self.advance();
        number.map_err(|message| Diagnostic::limit(message, span))
    }

    /// A literal other than an integer or unit.
    pub(super) fn other_literal(&mut self) -> Parsed<Literal> {
        let text = self.current_text();
        let span = self.current_span();
        let literal = match self.peek() {
            Token::True | Token::False | Token::Atom => Literal::atom(text.trim_start_matches('`')),
            Token::Float => match parse_float(&text.replace('_', "")) {
                Some(number) => Literal::Float(number),
                None => return Err(self.unexpected("a number")),
            },
            Token::String => Literal::String(Rc::from(unescape(text, span)?)),
            Token::Char => Literal::Char(single_character(&unescape(text, span)?, span)?),
            _ => return Err(self.unexpected("an expression")),
        };
        self.advance();
        Ok(literal)
    }
}

fn starts_argument(token: Token) -> bool {
    matches!(
        token,
        Token::Name
            | Token::Int
            | Token::Float
            | Token::Char
            | Token::String
            | Token::Atom
            | Token::True
            | Token::False
            | Token::OpenParen
            | Token::EmptyBrackets
            | Token::OpenBracket
            | Token::Bang
    )
}

fn single_character(text: &str, span: Span) -> Parsed<char> {
    text.parse().map_err(|_| {
        Diagnostic::error("single quotes hold exactly one character", span)
            .note("a string takes double quotes")
    })
}
