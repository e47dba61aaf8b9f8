//! The words of `.grad` that are keywords only where no variable has their name.

use super::lexer::Lexeme;
use super::primitives::NamedPrimitive;
use super::{Parser, Token};
use crate::source::Span;
use crate::support::Symbol;
use crate::syntax::{ExprId, ExprKind, Literal, Parsed};

#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub(super) enum Word {
    Match,
    With,
    When,
    Function,
    Begin,
    End,
}

/// The words, and the names of the prelude, that follow an `and` in `text`. A `let rec` may use them
/// before it defines them.
pub(super) fn words_defined_by_and(text: &str, lexemes: &[Lexeme]) -> Vec<Symbol> {
    let mut words = Vec::new();
    for [before, name] in lexemes.array_windows() {
        let name = &text[name.span.range()];
        let is_built_in =
            || name.parse::<Word>().is_ok() || NamedPrimitive::of_prelude(name).is_some();
        if before.token == Token::And && is_built_in() {
            words.push(Symbol::new(name));
        }
    }
    words
}

impl Parser<'_> {
    /// Whether the current token is spelled as `word`.
    pub(super) fn at_name(&self, word: Word) -> bool {
        self.peek() == Token::Name && self.current_text() == <&str>::from(word)
    }

    /// Whether the current token is `word` as a keyword.
    pub(super) fn at_keyword(&self, word: Word) -> bool {
        !self.is_gcl()
            && self.at_name(word)
            && !self.shadowed_names.contains(&Symbol::new(word.into()))
    }

    /// Whether the current token is the word that the innermost `match` or `begin` waits for.
    pub(super) fn at_awaited_word(&self) -> bool {
        self.awaited_word.is_some_and(|word| self.at_name(word))
    }

    /// Parses `inside` and then `closing`, which the keyword at `opening` asks for.
    pub(super) fn up_to<T>(
        &mut self,
        closing: Word,
        opening: Span,
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let outer = self.awaited_word.replace(closing);
        let parsed = self.nested(inside)?;
        self.awaited_word = outer;

        if !self.at_name(closing) {
            let error = self.unexpected(&format!("`{}`", <&str>::from(closing)));
            return Err(error.and_at(opening, "for this"));
        }
        self.advance();
        Ok(parsed)
    }

    /// `begin [e] end`, which is `(e)`.
    pub(super) fn block(&mut self) -> Parsed<ExprId> {
        let keyword = self.advance();
        let inner = self.up_to(Word::End, keyword, |this| {
            if this.at_awaited_word() {
                return Ok(this.ast.sugar(ExprKind::Literal(Literal::Unit), keyword));
            }
            this.tuple_or_expression()
        })?;
        self.ast.mark_written(inner, self.span_since(keyword));
        Ok(inner)
    }
}
