//! The infix operators of `.gcl` and `.grad`, which are parsed by precedence climbing.

use super::grouping::Link;
use super::prelude::APPEND;
use super::{Parser, Token};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, deep, grouped, shortened};
use crate::syntax::desugar::Connective;
use crate::syntax::scan::MAX_QUOTED_TOKEN;
use crate::syntax::{ExprId, ExprKind, Language, Parsed, Prim};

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
    /// `^` and `@`.
    Concat,
    /// `::`.
    Cons,
    Sum,
    /// `.gcl`'s cast, `%`.
    Percent,
    Product,
    /// cast-machine's `mod`.
    Modulo,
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
            Precedence::Product => Precedence::Modulo,
            Precedence::Modulo => Precedence::Prefix,
            same => same,
        }
    }
}

/// What an infix operator does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Infix {
    /// Its right operand is a type.
    Cast,
    /// `is`, whose right operand is a type too.
    TypeTest,
    Sequence,
    /// `::`.
    Cons,
    /// `@`.
    Append,
    /// `|>`.
    Pipe,
    Connective(Connective),
    Prim(Prim),
}

/// The operator that `token` is in `.gcl`.
pub(super) fn gcl_operator(token: Token) -> Option<(Infix, Precedence)> {
    match token {
        Token::Equal => Some((Infix::Prim(Prim::Differ), Precedence::Compare)),
        Token::Percent => Some((Infix::Cast, Precedence::Percent)),
        _ => integer_operator(token),
    }
}

/// The operator that `token` is in cast-machine itself.
pub(super) fn cast_machine_operator(token: Token) -> Option<(Infix, Precedence)> {
    match token {
        Token::Equal => Some((Infix::Prim(Prim::Differ), Precedence::Sum)),
        Token::Slash => Some((Infix::Prim(Prim::EuclideanDiv), Precedence::Sum)),
        Token::Mod => Some((Infix::Prim(Prim::EuclideanMod), Precedence::Modulo)),
        _ => gcl_operator(token),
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
        Token::Is => (Infix::TypeTest, Precedence::Compare),
        Token::Equal => (Infix::Prim(Prim::Equal), Precedence::Compare),
        Token::NotEqual => (Infix::Prim(Prim::NotEqual), Precedence::Compare),
        Token::Less => (Infix::Prim(Prim::Less), Precedence::Compare),
        Token::LessEqual => (Infix::Prim(Prim::LessOrEqual), Precedence::Compare),
        Token::Greater => (Infix::Prim(Prim::Greater), Precedence::Compare),
        Token::GreaterEqual => (Infix::Prim(Prim::GreaterOrEqual), Precedence::Compare),
        Token::Pipe => (Infix::Pipe, Precedence::Compare),
        Token::DoubleColon => (Infix::Cons, Precedence::Cons),
        Token::At => (Infix::Append, Precedence::Concat),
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
        let first = deep(|| self.operand())?;
        let first_span = self.span_since(start);

        let outer_links = self.links.len();
        let whole = self.operators_after(first, start, loosest)?;
        let links = self.links.split_off(outer_links);
        if links.len() > 1 {
            self.compare_groupings(first_span, &links);
        }
        if self.peek() == Token::DoubleColon && (self.is_gcl() || self.at_ascribing_colons()) {
            return Err(self.double_colon(self.span_since(start)));
        }
        Ok(whole)
    }

    /// The error for `e :: T`, which is how Toro and Tanter write an ascription. `operand` is `e`.
    fn double_colon(&mut self, operand: Span) -> Diagnostic {
        let error = Diagnostic::error("`::` does not give an expression a type", self.advance());
        let Ok(ty) = self.type_expr() else {
            return error;
        };
        let [operand, ty] = [operand, self.ast[ty].span]
            .map(|span| shortened(&self.text[span.range()], MAX_QUOTED_TOKEN));
        error.note(if self.is_gcl() {
            format!("write `{operand} % {ty}`")
        } else {
            format!("write `({operand} : {ty})`")
        })
    }

    /// The rest of an expression whose first operand, `left`, starts at `start`.
    fn operators_after(
        &mut self,
        mut left: ExprId,
        start: Span,
        loosest: Precedence,
    ) -> Parsed<ExprId> {
        let outer_operators = self.open_operators;
        while let Some((infix, precedence)) = self.current_operator()
            && precedence >= loosest
        {
            let is_for_the_caller = match infix {
                Infix::TypeTest => self.is_tests_whole_condition(loosest),
                Infix::Cons => self.at_ascribing_colons(),
                _ => false,
            };
            if is_for_the_caller {
                break;
            }
            let token = self.peek();
            let operator = self.advance();
            self.count_operator(operator)?;

            left = match infix {
                Infix::Cast => {
                    let type_start = self.current_span();
                    let cast = self.cast(left, operator)?;
                    self.note_link(token, operator, type_start);
                    self.ast.written(cast, self.span_since(start))
                }
                Infix::TypeTest => self.type_test(left, start)?,
                Infix::Sequence if self.at_end_of_sequence() => break,
                Infix::Sequence => {
                    let right = self.right_operand(token, operator, precedence)?;
                    let sequence = ExprKind::Sequence(left, right);
                    self.ast.written(sequence, self.span_since(start))
                }
                Infix::Cons => {
                    self.ast.note_list(operator);
                    let right = self.right_operand(token, operator, precedence)?;
                    let pair = ExprKind::Tuple(vec![left, right]);
                    self.ast.written(pair, self.span_since(start))
                }
                Infix::Append => {
                    self.ast.note_list(operator);
                    let append = self
                        .ast
                        .sugar(ExprKind::Variable(Symbol::new(APPEND)), operator);
                    let partial = self.ast.sugar(ExprKind::Call(append, vec![left]), operator);
                    let right = self.right_operand(token, operator, precedence)?;
                    let call = ExprKind::Call(partial, vec![right]);
                    self.ast.written(call, self.span_since(start))
                }
                Infix::Pipe => {
                    let right = self.right_operand(token, operator, precedence)?;
                    let call = ExprKind::Call(right, vec![left]);
                    self.ast.written(call, self.span_since(start))
                }
                Infix::Prim(prim) => {
                    let right = self.right_operand(token, operator, precedence)?;
                    let operation = ExprKind::Prim(prim, vec![left, right]);
                    self.ast.written(operation, self.span_since(start))
                }
                Infix::Connective(connective) => {
                    let right = self.right_operand(token, operator, precedence)?;
                    let span = self.span_since(start);
                    self.ast.connective(connective, left, right, span)
                }
            };
        }
        self.open_operators = outer_operators;
        Ok(left)
    }

    fn current_operator(&self) -> Option<(Infix, Precedence)> {
        match self.ast.dialect {
            Language::Gcl => gcl_operator(self.peek()),
            Language::CastMachine => cast_machine_operator(self.peek()),
            _ => grad_operator(self.peek()),
        }
    }

    fn right_operand(
        &mut self,
        token: Token,
        operator: Span,
        precedence: Precedence,
    ) -> Parsed<ExprId> {
        let start = self.current_span();
        let first = deep(|| self.operand())?;
        self.note_link(token, operator, start);
        deep(|| self.operators_after(first, start, precedence.of_right_operand()))
    }

    /// Notes an operator whose operand, which starts at `start`, has just been consumed.
    fn note_link(&mut self, token: Token, operator: Span, start: Span) {
        if self.ast.dialect == Language::Gcl {
            let operand = self.span_since(start);
            self.links.push(Link {
                token,
                operator,
                operand,
            });
        }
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
        self.at_awaited_word()
            || matches!(
                self.peek(),
                Token::CloseParen | Token::End | Token::DoubleSemicolon | Token::In | Token::Bar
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
