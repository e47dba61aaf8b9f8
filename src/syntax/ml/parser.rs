//! The state of the ML-like parser, and the steps that its grammar rules are made of: looking at
//! tokens, consuming them, and going one level deeper.
//!
//! The *current* token is the first one that has not been consumed. An error ends the parse, so no
//! counter here is restored after one, except by [`Parser::speculate`].

use rustc_hash::FxHashMap;

use super::grouping::Link;
use super::lexer::{Lexeme, lex};
use super::token::Token;
use super::words::{Word, words_defined_by_and};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, deep, shortened};
use crate::syntax::scan::{MAX_NESTING, MAX_QUOTED_TOKEN, too_deep};
use crate::syntax::{Ast, Language, OperatorUse, Parsed};

/// Reads the tokens of one text into an AST.
pub struct Parser<'a> {
    pub text: &'a str,
    pub ast: Ast,
    /// The tokens, the last of which is [`Token::End`].
    lexemes: Vec<Lexeme>,
    /// The index of the current token.
    position: usize,
    /// How many brackets are open.
    bracket_depth: usize,
    /// How many forms are open that nest without brackets, such as `fun` and `if`.
    form_depth: usize,
    /// How many infix operators the unfinished expressions have so far.
    pub open_operators: usize,
    /// Whether the condition of the innermost `if` has had a `match`, or `is` as an expression.
    pub condition_has_test: bool,
    /// The word that ends the innermost `match … with` or `begin … end`.
    pub(super) awaited_word: Option<Word>,
    /// Whether the text being read is the prelude's.
    pub in_prelude: bool,
    /// How many brackets were open at the arms of the innermost `match`.
    arms_at_depth: Option<usize>,
    /// In `.gcl`, the operators of the unfinished chains so far.
    pub(super) links: Vec<Link>,
    /// In `.gcl`, how often each name has been used as a variable.
    pub variable_uses: FxHashMap<Symbol, usize>,
    /// The variables in scope that have the name of a primitive or a [`Word`], outermost first.
    pub shadowed_names: Vec<Symbol>,
    /// The uses so far of operators such as `dom`. `None` outside a type query, where those are
    /// ordinary names.
    pub operator_uses: Option<Vec<OperatorUse>>,
}

impl<'a> Parser<'a> {
    /// A parser that adds `text` to `ast`, in the language of `ast`.
    pub fn new(text: &'a str, ast: Ast) -> Parsed<Self> {
        let lexemes = lex(text, ast.language)?;
        let shadowed_names = words_defined_by_and(text, &lexemes);
        Ok(Parser {
            text,
            ast,
            lexemes,
            position: 0,
            bracket_depth: 0,
            form_depth: 0,
            open_operators: 0,
            condition_has_test: false,
            awaited_word: None,
            in_prelude: false,
            arms_at_depth: None,
            links: Vec::new(),
            variable_uses: FxHashMap::default(),
            shadowed_names,
            operator_uses: None,
        })
    }

    /// Ends the text before `offset`, and gives the tokens from there on.
    pub(super) fn split_off(&mut self, offset: u32) -> Vec<Lexeme> {
        let kept = self
            .lexemes
            .partition_point(|lexeme| lexeme.span.start < offset);
        let later = self.lexemes.split_off(kept);
        let end = self.lexemes.last().map_or(0, |last| last.span.end);
        self.lexemes.push(Lexeme {
            token: Token::End,
            span: Span { start: end, end },
        });
        later
    }

    /// Reads `lexemes` with `parse`, in a scope of their own, and then goes back to where it was.
    pub(super) fn reading<T>(
        &mut self,
        lexemes: Vec<Lexeme>,
        parse: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let lexemes = std::mem::replace(&mut self.lexemes, lexemes);
        let position = std::mem::take(&mut self.position);
        let shadowed_names = std::mem::take(&mut self.shadowed_names);
        let parsed = parse(self);
        (self.lexemes, self.position, self.shadowed_names) = (lexemes, position, shadowed_names);
        parsed
    }

    /// Whether the text has the name `List` other than in `List.map`, and no alias defines it.
    pub(super) fn needs_list_alias(&self) -> bool {
        let mut is_used = false;
        for [before, name, after] in self.lexemes.array_windows() {
            if &self.text[name.span.range()] == "List" && after.token != Token::Dot {
                if matches!(before.token, Token::Type | Token::Rec | Token::And) {
                    return false;
                }
                is_used |= after.token == Token::OpenParen;
            }
        }
        is_used
    }

    /// Where a value is named, makes one token of a name such as `List.map`. Elsewhere the dot may
    /// end the header of a function, as in `λx : List.x`.
    pub fn join_qualified_name(&mut self) {
        if let [module, dot, name, ..] = self.lexemes[self.position..]
            && [module.token, dot.token, name.token] == [Token::Name, Token::Dot, Token::Name]
            && module.span.end == dot.span.start
            && dot.span.end == name.span.start
            && !self.is_gcl()
            && self.current_text().starts_with(char::is_uppercase)
        {
            // The joined token takes the place of the last, so that none has to move.
            self.position += 2;
            self.lexemes[self.position].span = module.span.to(name.span);
        }
    }

    pub fn is_gcl(&self) -> bool {
        self.ast.language == Language::Gcl
    }

    /// Whether no bracket and no form is open. The body of a `let` opens none.
    pub fn is_at_top_level(&self) -> bool {
        self.bracket_depth == 0 && self.form_depth == 0
    }

    /// The current token.
    pub fn peek(&self) -> Token {
        self.lexemes[self.position].token
    }

    /// The token after the current one.
    pub fn peek_second(&self) -> Token {
        match self.lexemes.get(self.position + 1) {
            Some(lexeme) => lexeme.token,
            None => Token::End,
        }
    }

    /// The place of the current token.
    pub fn current_span(&self) -> Span {
        self.lexemes[self.position].span
    }

    /// The text of the current token.
    pub fn current_text(&self) -> &'a str {
        &self.text[self.current_span().range()]
    }

    /// Whether the current token follows the one before with no space between them.
    pub fn is_attached(&self) -> bool {
        self.position > 0 && self.lexemes[self.position - 1].span.end == self.current_span().start
    }

    /// Whether the current token is the first on its line.
    pub fn starts_line(&self) -> bool {
        let previous_end = self.lexemes[self.position.saturating_sub(1)].span.end as usize;
        let between = self
            .text
            .get(previous_end..self.current_span().start as usize);
        between.is_some_and(|between| between.contains('\n'))
    }

    /// Whether the arms of a `match` are open, and no bracket has been opened inside them.
    pub fn is_directly_in_arm(&self) -> bool {
        self.arms_at_depth == Some(self.bracket_depth)
    }

    /// Parses `inside`, which are the arms of a `match`.
    pub fn in_arms<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.arms_at_depth.replace(self.bracket_depth);
        let parsed = self.nested(inside)?;
        self.arms_at_depth = outer;
        Ok(parsed)
    }

    /// Gives what `attempt` parses. If that is nothing, the parser is as it was. The attempt may add
    /// types to the AST, and nothing else.
    pub fn speculate<T>(&mut self, attempt: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let before = (self.position, self.bracket_depth, self.form_depth);
        let next_type = self.ast.types.next_id();
        let parsed = attempt(self);
        if parsed.is_none() {
            (self.position, self.bracket_depth, self.form_depth) = before;
            self.ast.types.truncate(next_type);
        }
        parsed
    }

    /// Gives what `look` finds, and leaves the parser as it was.
    pub fn look_ahead<T: Default>(&mut self, look: impl FnOnce(&mut Self) -> T) -> T {
        let mut found = T::default();
        self.speculate(|this| -> Option<()> {
            found = look(this);
            None
        });
        found
    }

    /// Whether the current token is a `(` that is not the start of `()`.
    pub fn at_nonempty_parentheses(&self) -> bool {
        self.peek() == Token::OpenParen && self.peek_second() != Token::CloseParen
    }

    /// From the start of `first` to the end of the last token consumed.
    pub fn span_since(&self, first: Span) -> Span {
        first.to(self.lexemes[self.position.saturating_sub(1)].span)
    }

    /// Consumes the current token, unless it is the end, and gives its place.
    pub fn advance(&mut self) -> Span {
        let span = self.current_span();
        if self.position + 1 < self.lexemes.len() {
            self.position += 1;
        }
        span
    }

    /// Consumes `()`, which is two tokens, or `[]`, which is one. The parser must be at either.
    pub fn advance_over_unit(&mut self) {
        self.eat(Token::OpenParen);
        self.advance();
    }

    /// Consumes the current token if it is `token`, and tells whether it was.
    pub fn eat(&mut self, token: Token) -> bool {
        let is_there = self.peek() == token;
        if is_there {
            self.advance();
        }
        is_there
    }

    /// Consumes `token`, which must be the current one, and gives its place.
    pub fn expect(&mut self, token: Token) -> Parsed<Span> {
        if self.peek() == token {
            Ok(self.advance())
        } else {
            Err(self.unexpected(&token.description()))
        }
    }

    /// Consumes a name.
    pub fn name(&mut self) -> Parsed<Symbol> {
        let text = self.current_text();
        self.expect(Token::Name)?;
        Ok(Symbol::new(text))
    }

    /// The error for finding the current token in place of what `expected` describes.
    pub fn unexpected(&self, expected: &str) -> Diagnostic {
        let found = match self.peek() {
            Token::End => Token::End.description(),
            _ => format!("`{}`", shortened(self.current_text(), MAX_QUOTED_TOKEN)),
        };
        let message = format!("expected {expected}, found {found}");
        Diagnostic::error(message, self.current_span()).saying(format!("expected {expected}"))
    }

    /// Parses `inside` between the current token, which is an opening bracket, and `closing`.
    pub fn bracketed<T>(
        &mut self,
        closing: Token,
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let opening = self.advance();
        self.bracket_depth += 1;
        if self.bracket_depth > MAX_NESTING {
            return Err(too_deep(opening));
        }
        let parsed = deep(|| inside(self))?;
        self.bracket_depth -= 1;

        self.expect(closing)
            .map_err(|error| error.and_at(opening, "to close this"))?;
        Ok(parsed)
    }

    /// Parses `inside`, which stands one level deeper without any bracket.
    pub fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.nested_by(1, inside)
    }

    /// Parses `inside`, which stands `levels` deeper without any bracket.
    pub fn nested_by<T>(
        &mut self,
        levels: usize,
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.form_depth += levels;
        if self.form_depth > MAX_NESTING {
            return Err(too_deep(self.current_span()));
        }
        let parsed = deep(|| inside(self))?;
        self.form_depth -= levels;
        Ok(parsed)
    }

    /// Parses one or more of `item`, with `separator` between them.
    pub fn separated<T>(
        &mut self,
        separator: Token,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses `(item, …)` if the current token is `(`, and otherwise gives no items.
    pub fn optional_arguments<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        if self.peek() != Token::OpenParen {
            return Ok(Vec::new());
        }
        self.bracketed(Token::CloseParen, |this| this.separated(Token::Comma, item))
    }
}
