//! The lists of `.grad`, which are pairs that end in `[]`.

use super::operators::Precedence;
use super::{Parser, Token};
use crate::syntax::{ExprId, ExprKind, Literal, Parsed};

impl Parser<'_> {
    /// `[a; b]`, which is `(a, (b, []))`.
    pub(super) fn list(&mut self) -> Parsed<ExprId> {
        let start = self.current_span();
        let elements = self.list_of(|this| this.tuple_of(Precedence::As))?;
        let whole = self.span_since(start);

        let mut rest = self.ast.sugar(ExprKind::Literal(Literal::Unit), whole);
        for element in elements.into_iter().rev() {
            let span = self.span_since(self.ast[element].span);
            rest = self.ast.sugar(ExprKind::Tuple(vec![element, rest]), span);
        }
        self.ast.mark_written(rest, whole);
        Ok(rest)
    }

    /// `[element; …]`, where a `;` may also follow the last.
    pub(super) fn list_of<T>(
        &mut self,
        element: impl Fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        self.ast.note_list(self.current_span());
        self.bracketed(Token::CloseBracket, |this| {
            let mut elements = Vec::new();
            while this.peek() != Token::CloseBracket {
                elements.push(element(this)?);
                if !this.eat(Token::Semicolon) {
                    break;
                }
            }
            Ok(elements)
        })
    }

    /// Whether the current token is a `::` before a type, as in Toro and Tanter's `e :: Int`.
    pub(super) fn at_ascribing_colons(&mut self) -> bool {
        self.peek() == Token::DoubleColon
            && self.look_ahead(|this| {
                this.advance();
                if this.peek_second() == Token::Dot {
                    return false;
                }
                let starts_like_a_type = this.peek() == Token::Question
                    || this.current_text().starts_with(char::is_uppercase);
                starts_like_a_type && this.known_type(Self::type_expr).is_some()
            })
    }
}
