//! The infix operators of `.gcl` and `.grad`, which are parsed by precedence climbing.

use super::{Parser, Token};
use crate::source::{Diagnostic, Span};
use crate::support::{deep, grouped};
use crate::syntax::desugar::Connective;
use crate::syntax::{ExprId, ExprKind, Parsed, Prim};

/// How many operators one chain such as `a + b + …` may have. Its tree is that deep, and each level
/// takes the checker about a kilobyte of stack.
const MAX_CHAINED_OPERATORS: usize = 1_000_000;

/// How tightly an operator binds, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Precedence {
    /// `;`.
    Sequence,
    /// `.grad`'s cast, `as`.
    As,
    /// `:=`.
    Assign,
    Or,
    And,
    Compare,
    /// `^`.
    Concat,
    Sum,
    /// `.gcl`'s cast, `%`.
    Percent,
    Product,
    /// Tighter than any infix operator.
    Prefix,
}

impl Precedence {
    /// The loosest operator that may stand unbracketed in the right operand of one at this level.
    /// That is the same level where operators group to the right, and otherwise the next.
    fn of_right_operand(self) -> Precedence {
        match self {
            Precedence::Compare => Precedence::Concat,
            Precedence::Sum => Precedence::Percent,
            Precedence::Product => Precedence::Prefix,
            same => same,
        }
    }
}

/// What an infix operator does.
#[derive(Clone, Copy, PartialEq)]
enum Infix {
    /// Its right operand is a type.
    Cast,
    Sequence,
    Connective(Connective),
    Prim(Prim),
}

/// The operator that `token` is in `.gcl`.
fn gcl_operator(token: Token) -> Option<(Infix, Precedence)> {
    match token {
        Token::Equal => Some((Infix::Prim(Prim::Differ), Precedence::Compare)),
        Token::Percent => Some((Infix::Cast, Precedence::Percent)),
        _ => integer_operator(token),
    }
}

/// The operator that `token` is in `.grad`.
fn grad_operator(token: Token) -> Option<(Infix, Precedence)> {
    Some(match token {
        Token::Semicolon => (Infix::Sequence, Precedence::Sequence),
        Token::As => (Infix::Cast, Precedence::As),
        Token::ColonEqual => (Infix::Prim(Prim::Assign), Precedence::Assign),
        Token::BarBar => (Infix::Connective(Connective::Or), Precedence::Or),
        Token::AndAnd => (Infix::Connective(Connective::And), Precedence::And),
        Token::Equal => (Infix::Prim(Prim::Equal), Precedence::Compare),
        Token::NotEqual => (Infix::Prim(Prim::NotEqual), Precedence::Compare),
        Token::Less => (Infix::Prim(Prim::Less), Precedence::Compare),
        Token::LessEqual => (Infix::Prim(Prim::LessOrEqual), Precedence::Compare),
        Token::Greater => (Infix::Prim(Prim::Greater), Precedence::Compare),
        Token::GreaterEqual => (Infix::Prim(Prim::GreaterOrEqual), Precedence::Compare),
        Token::Caret => (Infix::Prim(Prim::Concat), Precedence::Concat),
        Token::PlusDot => (Infix::Prim(Prim::FloatAdd), Precedence::Sum),
        Token::MinusDot => (Infix::Prim(Prim::FloatSub), Precedence::Sum),
        Token::StarDot => (Infix::Prim(Prim::FloatMul), Precedence::Product),
        Token::SlashDot => (Infix::Prim(Prim::FloatDiv), Precedence::Product),
        _ => return integer_operator(token),
    })
}

/// The arithmetic that both languages have.
fn integer_operator(token: Token) -> Option<(Infix, Precedence)> {
    Some(match token {
        Token::Plus => (Infix::Prim(Prim::Add), Precedence::Sum),
        Token::Minus => (Infix::Prim(Prim::Sub), Precedence::Sum),
        Token::Star => (Infix::Prim(Prim::Mul), Precedence::Product),
        Token::Slash => (Infix::Prim(Prim::Div), Precedence::Product),
        Token::Mod => (Infix::Prim(Prim::Mod), Precedence::Product),
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<ExprId> {
        self.expression_at(Precedence::Sequence)
    }

    /// An expression that ends before the first operator that is looser than `loosest`.
    pub(super) fn expression_at(&mut self, loosest: Precedence) -> Parsed<ExprId> {
        let start = self.current_span();
        let mut left = deep(|| self.operand())?;

        let outer_operators = self.open_operators;
        while let Some((infix, precedence)) = self.current_operator()
            && precedence >= loosest
        {
            let operator = self.advance();
            self.count_operator(operator)?;

            left = match infix {
                Infix::Cast => {
                    let cast = self.cast(left, operator)?;
                    self.ast.written(cast, self.span_since(start))
                }
                Infix::Sequence if self.at_end_of_sequence() => break,
                Infix::Sequence => {
                    let right = self.right_operand(precedence)?;
                    let sequence = ExprKind::Sequence(left, right);
                    self.ast.written(sequence, self.span_since(start))
                }
                Infix::Prim(prim) => {
                    let right = self.right_operand(precedence)?;
                    let operation = ExprKind::Prim(prim, vec![left, right]);
                    self.ast.written(operation, self.span_since(start))
                }
                Infix::Connective(connective) => {
                    let right = self.right_operand(precedence)?;
                    let span = self.span_since(start);
                    self.ast.connective(connective, left, right, span)
                }
            };
        }
        self.open_operators = outer_operators;
        Ok(left)
    }

    fn current_operator(&self) -> Option<(Infix, Precedence)> {
        if self.is_gcl() {
            gcl_operator(self.peek())
        } else {
            grad_operator(self.peek())
        }
    }

    fn right_operand(&mut self, precedence: Precedence) -> Parsed<ExprId> {
        deep(|| self.expression_at(precedence.of_right_operand()))
    }

    fn count_operator(&mut self, operator: Span) -> Parsed<()> {
        self.open_operators += 1;
        if self.open_operators > MAX_CHAINED_OPERATORS {
            let limit = grouped(MAX_CHAINED_OPERATORS as u64);
            let message = format!("this chain has more than {limit} operators");
            return Err(Diagnostic::limit(message, operator));
        }
        Ok(())
    }

    /// Whether the `;` just consumed is a trailing one, as in `(a; b;)`.
    fn at_end_of_sequence(&self) -> bool {
        matches!(
            self.peek(),
            Token::CloseParen | Token::End | Token::DoubleSemicolon | Token::In
        )
    }

    /// The type after the `as` or `%` at `operator`, and the cast of `value` to it.
    fn cast(&mut self, value: ExprId, operator: Span) -> Parsed<ExprKind> {
        let ty = self.type_expr()?;
        // Casts are the annotations of `.gcl`.
        if self.is_gcl() {
            self.ast.add_erasure(self.span_since(operator), "");
        }
        Ok(ExprKind::Cast(value, ty, None))
    }
}
