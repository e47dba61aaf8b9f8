//! The grammar of expressions, by precedence climbing.

use std::rc::Rc;

use super::lexer::unescape;
use super::{Parsed, Parser, Token};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, deep};
use crate::syntax::{
    Binder, Erasure, ExprId, ExprKind, Lambda, Literal, Origin, Prim, Test, parse_float,
};
use crate::types::Base;

/// From loosest to tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    Sequence,
    As,
    Assign,
    Or,
    And,
    Compare,
    Concat,
    Sum,
    Percent,
    Product,
    Prefix,
}

/// Each link of a chain takes the checker about a kilobyte of stack.
const MOST_LINKS: usize = 1_000_000;

#[derive(Clone, Copy)]
enum Infix {
    Cast,
    Sequence,
    Connective { decisive: bool },
    Prim(Prim),
}

/// A name that is a primitive unless a variable hides it.
#[derive(Clone, Copy)]
enum BuiltIn {
    Project(u32),
    Prim(Prim),
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<ExprId> {
        self.expression_at(Level::Sequence)
    }

    /// The operator at hand, its level, and the level of its right operand.
    fn infix(&self) -> Option<(Infix, Level, Level)> {
        let compare = |prim| (Infix::Prim(prim), Level::Compare, Level::Concat);
        let sum = |prim| (Infix::Prim(prim), Level::Sum, Level::Percent);
        let product = |prim| (Infix::Prim(prim), Level::Product, Level::Prefix);
        Some(match self.peek() {
            Token::Plus => sum(Prim::Add),
            Token::Minus => sum(Prim::Sub),
            Token::Star => product(Prim::Mul),
            Token::Slash => product(Prim::Div),
            Token::Mod => product(Prim::Mod),
            Token::Percent if self.is_gcl() => (Infix::Cast, Level::Percent, Level::Percent),
            Token::Equal if self.is_gcl() => compare(Prim::Differ),
            _ if self.is_gcl() => return None,
            Token::Semicolon => (Infix::Sequence, Level::Sequence, Level::Sequence),
            Token::As => (Infix::Cast, Level::As, Level::As),
            Token::Assign => (Infix::Prim(Prim::Assign), Level::Assign, Level::Assign),
            Token::BarBar => (Infix::Connective { decisive: true }, Level::Or, Level::Or),
            Token::AndAnd => (
                Infix::Connective { decisive: false },
                Level::And,
                Level::And,
            ),
            Token::Caret => (Infix::Prim(Prim::Concat), Level::Concat, Level::Concat),
            Token::Equal => compare(Prim::Equal),
            Token::NotEqual => compare(Prim::NotEqual),
            Token::Less => compare(Prim::Less),
            Token::LessEqual => compare(Prim::LessOrEqual),
            Token::Greater => compare(Prim::Greater),
            Token::GreaterEqual => compare(Prim::GreaterOrEqual),
            Token::PlusDot => sum(Prim::FloatAdd),
            Token::MinusDot => sum(Prim::FloatSub),
            Token::StarDot => product(Prim::FloatMul),
            Token::SlashDot => product(Prim::FloatDiv),
            _ => return None,
        })
    }

    fn expression_at(&mut self, loosest: Level) -> Parsed<ExprId> {
        let start = self.here();
        let (mut left, links_before) = (deep(|| self.operand())?, self.links);
        while let Some((infix, _, right_level)) =
            self.infix().filter(|&(_, level, _)| level >= loosest)
        {
            let operator = self.advance();
            self.links += 1;
            if self.links > MOST_LINKS {
                let most = crate::support::grouped(MOST_LINKS as u64);
                return Err(crate::source::Diagnostic::limit(
                    format!("this chain has more than {most} operators"),
                    operator,
                ));
            }
            let kind = match infix {
                Infix::Cast => self.cast(left, operator)?,
                Infix::Sequence
                    if matches!(
                        self.peek(),
                        Token::Close | Token::End | Token::Terminator | Token::In
                    ) =>
                {
                    break;
                }
                Infix::Sequence => {
                    ExprKind::Sequence(left, deep(|| self.expression_at(right_level))?)
                }
                Infix::Prim(prim) => {
                    ExprKind::Prim(prim, vec![left, deep(|| self.expression_at(right_level))?])
                }
                Infix::Connective { decisive } => {
                    let right = deep(|| self.expression_at(right_level))?;
                    left = self
                        .ast
                        .connective(decisive, left, right, self.since(start));
                    continue;
                }
            };
            left = self.ast.written(kind, self.since(start));
        }
        self.links = links_before;
        Ok(left)
    }

    fn cast(&mut self, value: ExprId, operator: Span) -> Parsed<ExprKind> {
        let ty = self.type_expr()?;
        if self.is_gcl() {
            self.ast.erasures.push(Erasure {
                span: self.since(operator),
                replacement: "",
            });
        }
        Ok(ExprKind::Cast(value, ty, None))
    }

    fn operand(&mut self) -> Parsed<ExprId> {
        match self.peek() {
            Token::Let => self.let_expression(),
            Token::Fun | Token::Backslash => self.function(),
            Token::If => self.conditional(),
            Token::Minus | Token::MinusDot => self.negation(),
            Token::Tilde if !self.is_gcl() => {
                let start = self.advance();
                let operand = self.nested(1, Self::operand)?;
                Ok(self
                    .ast
                    .written(ExprKind::Prim(Prim::Not, vec![operand]), self.since(start)))
            }
            _ => self.application(),
        }
    }

    fn conditional(&mut self) -> Parsed<ExprId> {
        let start = self.advance();
        let subject = self.nested(1, Self::expression)?;
        let test = match self.eat(Token::Is) {
            true => Test::Is(self.type_expr()?),
            false if self.is_gcl() => Test::Zero,
            false => Test::True,
        };
        self.expect(Token::Then)
            .map_err(|error| error.and_at(start, "for this `if`"))?;
        let then = self.nested(1, |this| this.expression_at(Level::As))?;
        if self.is_gcl() || self.peek() == Token::Else {
            self.expect(Token::Else)
                .map_err(|error| error.and_at(start, "for this `if`"))?;
            let otherwise = self.expression_at(Level::As)?;
            return Ok(self.ast.written(
                ExprKind::If {
                    test,
                    subject,
                    then,
                    otherwise,
                },
                self.since(start),
            ));
        }
        let span = self.since(start);
        let otherwise = self.ast.sugar(ExprKind::Literal(Literal::Unit), span);
        let choice = self.ast.sugar(
            ExprKind::If {
                test,
                subject,
                then,
                otherwise,
            },
            span,
        );
        let unit = self.ast.base_type(Base::Unit, span);
        Ok(self.ast.written(ExprKind::Ascribe(choice, unit), span))
    }

    fn negation(&mut self) -> Parsed<ExprId> {
        let is_float = self.peek() == Token::MinusDot;
        let start = self.advance();
        let operand = self.nested(1, Self::operand)?;
        let kind = match &self.ast[operand].kind {
            ExprKind::Literal(Literal::Float(number)) => ExprKind::Literal(Literal::Float(-number)),
            _ if is_float => ExprKind::Prim(Prim::FloatNegate, vec![operand]),
            ExprKind::Literal(Literal::Int(number)) => ExprKind::Literal(Literal::int(-&**number)),
            _ => ExprKind::Prim(
                Prim::Sub,
                vec![
                    self.ast.sugar(ExprKind::Literal(Literal::int(0)), start),
                    operand,
                ],
            ),
        };
        Ok(self.ast.written(kind, self.since(start)))
    }

    fn application(&mut self) -> Parsed<ExprId> {
        let start = self.here();
        let mut applied = match self.built_in_at_hand().filter(|_| self.starts_argument(1)) {
            Some(built_in) => {
                self.advance();
                // In `.gcl` a primitive takes a whole application.
                let operand = if self.is_gcl() {
                    self.nested(1, Self::application)?
                } else {
                    self.argument()?
                };
                let kind = self.apply_built_in(built_in, operand, self.since(start));
                self.ast.written(kind, self.since(start))
            }
            None => self.argument()?,
        };
        while self.starts_argument(0) {
            let argument = self.argument()?;
            applied = self
                .ast
                .written(ExprKind::Call(applied, vec![argument]), self.since(start));
        }
        Ok(applied)
    }

    fn starts_argument(&self, skipped: usize) -> bool {
        use Token::*;
        matches!(
            self.peek_past(skipped),
            Name | Int | Float | Char | String | Atom | True | False | Open | Nil | Bang
        )
    }

    fn built_in(&self, name: &str) -> Option<BuiltIn> {
        Some(match (name, self.is_gcl()) {
            ("fst", _) => BuiltIn::Project(0),
            ("snd", _) => BuiltIn::Project(1),
            ("succ", true) => BuiltIn::Prim(Prim::Succ),
            ("pred", true) => BuiltIn::Prim(Prim::Pred),
            ("not", false) => BuiltIn::Prim(Prim::Not),
            ("print", false) => BuiltIn::Prim(Prim::Print),
            ("ref", false) => BuiltIn::Prim(Prim::NewRef),
            ("read_int", false) => BuiltIn::Prim(Prim::ReadInt),
            _ => return None,
        })
    }

    fn built_in_at_hand(&self) -> Option<BuiltIn> {
        let built_in = self
            .built_in(self.word())
            .filter(|_| self.peek() == Token::Name)?;
        (!self.hidden_prims.contains(&Symbol::new(self.word()))).then_some(built_in)
    }

    /// Notes that `name` is a variable from here on.
    pub(super) fn bind(&mut self, name: Symbol) {
        if self.built_in(&name.text()).is_some() && !self.hidden_prims.contains(&name) {
            self.hidden_prims.push(name);
        }
    }

    fn apply_built_in(&mut self, built_in: BuiltIn, operand: ExprId, span: Span) -> ExprKind {
        match built_in {
            BuiltIn::Project(index) => ExprKind::Project(operand, index),
            BuiltIn::Prim(Prim::ReadInt) => {
                let unit = self.ast.base_type(Base::Unit, span);
                let operand = self.ast.sugar(ExprKind::Ascribe(operand, unit), span);
                let read = self
                    .ast
                    .sugar(ExprKind::Prim(Prim::ReadInt, Vec::new()), span);
                let int = self.ast.base_type(Base::Int, span);
                ExprKind::Ascribe(self.ast.sugar(ExprKind::Sequence(operand, read), span), int)
            }
            BuiltIn::Prim(prim) => ExprKind::Prim(prim, vec![operand]),
        }
    }

    /// A primitive that is not applied stands for `fun x -> primitive x`.
    fn built_in_function(&mut self, built_in: BuiltIn, span: Span) -> ExprKind {
        let name = Symbol::new("x");
        let operand = self.ast.sugar(ExprKind::Variable(name), span);
        let body = self.apply_built_in(built_in, operand, span);
        let body = self.ast.sugar(body, span);
        let parameters = vec![Binder {
            name,
            span,
            ty: None,
        }];
        ExprKind::Lambda(Box::new(Lambda {
            parameters,
            result: None,
            whole: None,
            header: span,
            body,
        }))
    }

    fn argument(&mut self) -> Parsed<ExprId> {
        let start = self.here();
        let mut argument = self.primary()?;
        while self.peek() == Token::OpenAngle {
            let ty = self.bracketed(Token::CloseAngle, Self::type_expr)?;
            argument = self
                .ast
                .written(ExprKind::Cast(argument, ty, None), self.since(start));
        }
        Ok(argument)
    }

    fn primary(&mut self) -> Parsed<ExprId> {
        let start = self.here();
        let kind = match self.peek() {
            Token::Open if self.peek_past(1) != Token::Close => {
                let inner = self.bracketed(Token::Close, Self::parenthesised)?;
                self.ast.exprs[inner].span = self.since(start);
                self.ast.exprs[inner].origin = Origin::Written;
                return Ok(inner);
            }
            Token::Bang if !self.is_gcl() => {
                self.advance();
                ExprKind::Prim(Prim::Deref, vec![self.nested(1, Self::primary)?])
            }
            Token::Name => match (self.built_in_at_hand(), self.name()?) {
                (Some(built_in), _) => self.built_in_function(built_in, start),
                (None, (name, _)) => ExprKind::Variable(name),
            },
            Token::Int => ExprKind::Literal(Literal::int(self.integer()?)),
            _ => ExprKind::Literal(self.literal()?),
        };
        Ok(self.ast.written(kind, self.since(start)))
    }

    /// What stands between parentheses: an expression, a pair, or either with a type.
    fn parenthesised(&mut self) -> Parsed<ExprId> {
        let mut parts = self.separated(Token::Comma, Self::expression)?;
        let mut inner = parts
            .pop()
            .ok_or_else(|| self.unexpected("an expression"))?;
        for first in parts.into_iter().rev() {
            inner = self.ast.sugar(
                ExprKind::Tuple(vec![first, inner]),
                self.ast[first].span.to(self.ast[inner].span),
            );
        }
        match if self.is_gcl() {
            None
        } else {
            self.annotation()?
        } {
            Some(ty) => Ok(self
                .ast
                .written(ExprKind::Ascribe(inner, ty), self.ast[inner].span)),
            None => Ok(inner),
        }
    }

    fn literal(&mut self) -> Parsed<Literal> {
        let (word, span) = (self.word(), self.here());
        let literal = match self.peek() {
            Token::Nil => Literal::Unit,
            Token::Open => {
                self.advance();
                Literal::Unit
            }
            Token::True | Token::False | Token::Atom => Literal::atom(word.trim_start_matches('`')),
            Token::Float => Literal::Float(
                parse_float(&word.replace('_', "")).ok_or_else(|| self.unexpected("a number"))?,
            ),
            Token::String => Literal::String(Rc::from(unescape(word, span)?)),
            Token::Char => Literal::Char(unescape(word, span)?.parse().map_err(|_| {
                Diagnostic::error("single quotes hold exactly one character", span)
                    .note("a string takes double quotes")
            })?),
            _ => return Err(self.unexpected("an expression")),
        };
        self.advance();
        Ok(literal)
    }
}
