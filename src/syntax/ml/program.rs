//! The top level of a `.gcl` or a `.grad` file.

use super::{Parser, Token};
use crate::source::{Diagnostic, Span};
use crate::syntax::desugar::{Item, TopLevelItem};
use crate::syntax::{Ast, ExprKind, Parsed, Prim};

const GCL_FILE_NOTE: &str = "a `.gcl` file is one or more phrases, each an expression and `;;`";

impl Parser<'_> {
    /// Expressions with `;;` after each, which the last may leave out. Each but the last is printed.
    pub(super) fn gcl_program(mut self) -> Parsed<Ast> {
        if self.peek() == Token::End {
            let error = Diagnostic::error("no expression", self.current_span());
            return Err(error.note(GCL_FILE_NOTE));
        }

        let mut items = Vec::new();
        loop {
            let start = self.current_span();
            let mut phrase = self.expression()?;
            let span = self.span_since(start);
            if self.peek() != Token::End {
                self.expect(Token::DoubleSemicolon)?;
            }
            let is_last = self.peek() == Token::End;
            if !is_last {
                phrase = self
                    .ast
                    .sugar(ExprKind::Prim(Prim::PrintPhrase, vec![phrase]), span);
            }
            let item = Item::Expression(phrase);
            items.push(TopLevelItem { item, span });
            if is_last {
                return Ok(self.ast.with_items(items, span));
            }
        }
    }

    /// Aliases, definitions and expressions. As in OCaml, an expression that follows anything needs
    /// `;;` before it. `prelude` is the place of the prelude, which follows the program and is
    /// run before it.
    pub(super) fn grad_program(mut self, prelude: Option<Span>) -> Parsed<Ast> {
        let mut items = Vec::new();
        if let Some(prelude) = prelude {
            let lexemes = self.split_off(prelude.start);
            self.in_prelude = true;
            items = self.reading(lexemes, Self::grad_items)?;
            self.in_prelude = false;
            // Its annotations are not the program's to take out.
            self.ast.definitions.clear();
            self.ast.erasures.clear();
        }
        items.extend(self.grad_items()?);
        let end = self.current_span();
        Ok(self.ast.with_items(items, end))
    }

    fn grad_items(&mut self) -> Parsed<Vec<TopLevelItem>> {
        let mut items = Vec::new();
        let mut may_start_expression = true;
        loop {
            let token = self.peek();
            let start = self.current_span();
            match token {
                Token::End => return Ok(items),
                Token::DoubleSemicolon => {
                    self.advance();
                }
                Token::Type => self.aliases()?,
                Token::Let => self.top_level_let(&mut items)?,
                _ if may_start_expression => {
                    let item = Item::Expression(self.expression()?);
                    let span = self.span_since(start);
                    items.push(TopLevelItem { item, span });
                }
                Token::Percent => {
                    let error = self.unexpected("`;;`");
                    return Err(error.note("`.grad` writes a cast as `e as T`"));
                }
                _ => return Err(self.unexpected("`;;` or a definition")),
            }
            may_start_expression = token == Token::DoubleSemicolon;
        }
    }

    /// A `let` at the top level: an expression if `in` follows its bindings, and otherwise
    /// definitions for the rest of the file.
    fn top_level_let(&mut self, items: &mut Vec<TopLevelItem>) -> Parsed<()> {
        let group = self.let_group()?;
        let start = group.keyword;
        if self.peek() == Token::In {
            let item = Item::Expression(self.let_body(group)?);
            let span = self.span_since(start);
            items.push(TopLevelItem { item, span });
            return Ok(());
        }

        self.ast.definitions.extend(group.definitions);
        let span = self.span_since(start);
        for item in group.items {
            items.push(TopLevelItem { item, span });
        }
        Ok(())
    }
}
