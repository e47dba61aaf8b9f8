//! The top level of a file.

use super::{Parsed, Parser, Token};
use crate::source::Diagnostic;
use crate::syntax::Ast;
use crate::syntax::ast::Item;

impl Parser<'_> {
    /// `.gcl`: one expression and `;;`.
    pub(super) fn cast_program(mut self) -> Parsed<Ast> {
        if self.peek() == Token::End {
            return Err(Diagnostic::error("no expression", self.here())
                .note("a `.gcl` file is one expression and `;;`"));
        }
        self.ast.root = self.expression()?;
        if self.peek() != Token::End {
            self.expect(Token::Terminator)?;
        }
        self.expect(Token::End)
            .map_err(|error| error.note("a `.gcl` file is one expression and `;;`"))?;
        Ok(self.ast)
    }

    /// `.grad`: definitions, with `;;` before each expression that follows something.
    pub(super) fn gradual_program(mut self) -> Parsed<Ast> {
        let mut items = Vec::new();
        let mut may_start_expression = true;
        loop {
            let (start, outer) = (self.here(), self.hidden_prims.len());
            match self.peek() {
                Token::End => return Ok(self.ast.finish(items, start)),
                Token::Terminator => _ = self.advance(),
                Token::Type => {
                    self.advance();
                    self.eat(Token::Rec);
                    self.separated(Token::And, Self::alias)?;
                }
                Token::Let => {
                    let group = self.let_group()?;
                    if self.peek() == Token::In {
                        items.push((
                            Item::Expression(self.let_body(group, start, outer)?),
                            self.since(start),
                        ));
                    } else {
                        self.ast.definitions.extend(group.definitions);
                        items.extend(
                            group
                                .items
                                .into_iter()
                                .map(|item| (item, self.since(start))),
                        );
                    }
                }
                _ if may_start_expression => {
                    items.push((Item::Expression(self.expression()?), self.since(start)))
                }
                Token::Percent => {
                    return Err(self
                        .unexpected("`;;`")
                        .note("`.grad` writes a cast as `e as T`"));
                }
                _ => return Err(self.unexpected("`;;` or a definition")),
            }
            may_start_expression =
                self.lexemes[self.next.saturating_sub(1)].token == Token::Terminator;
        }
    }
}
