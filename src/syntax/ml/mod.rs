//! The parser of the two ML-like languages, `.gcl` and `.grad`, and of their types.

mod bindings;
mod expressions;
mod lexer;
mod program;
mod types;

use self::lexer::{Lexeme, Token, lex};
use super::scan::{MAX_NESTING, too_deep};
use super::{Ast, Language, Query, Relation, TypeTerm};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, deep, shortened};

type Parsed<T> = Result<T, Diagnostic>;

/// The aliases that `.gcl` and type queries start with.
const PRELUDE: &str = "
    type Stream(T) = T * ([] -> Stream(T))
    type Arrow = Fun
    type Pair = Any * Any
    type Bottom = `Bottom
    type Tree = Int * Tree * Tree | Int * `nil | `nil";

pub fn parse_program(text: &str, language: Language) -> Parsed<Ast> {
    if language == Language::Gcl {
        Parser::new(text, with_prelude(language)?)?.cast_program()
    } else {
        Parser::new(text, Ast::new(language))?.gradual_program()
    }
}

pub fn parse_expression(text: &str, ast: Ast, bound: &[Symbol]) -> Parsed<Ast> {
    let mut parser = Parser::new(text, ast)?;
    bound.iter().for_each(|&name| parser.bind(name));
    parser.ast.root = parser.expression()?;
    parser.expect(Token::End)?;
    Ok(parser.ast)
}

pub fn parse_query(text: &str) -> Parsed<(Ast, Query)> {
    let mut parser = Parser::new(text, with_prelude(Language::Grad)?)?;
    parser.query_terms = Some(Vec::new());
    let left = parser.type_expr()?;
    let relation = match parser.peek() {
        Token::LessEqual => Some(Relation::Subtype),
        Token::EqualEqual => Some(Relation::Equivalent),
        Token::LessTilde => Some(Relation::ConsistentSubtype),
        Token::End => None,
        _ => return Err(parser.unexpected("`<=`, `==`, `<~` or the end")),
    };
    parser.advance();
    let comparison = relation
        .map(|relation| parser.type_expr().map(|right| (relation, right)))
        .transpose()?;
    parser.expect(Token::End)?;
    Ok((
        parser.ast,
        Query {
            terms: parser.query_terms.unwrap_or_default(),
            left,
            comparison,
        },
    ))
}

fn with_prelude(language: Language) -> Parsed<Ast> {
    let mut ast = Parser::new(PRELUDE, Ast::new(Language::Grad))?
        .gradual_program()?
        .without_expressions();
    ast.aliases
        .iter_mut()
        .for_each(|alias| alias.built_in = true);
    Ok(Ast { language, ..ast })
}

struct Parser<'a> {
    text: &'a str,
    lexemes: Vec<Lexeme>,
    next: usize,
    ast: Ast,
    open_brackets: usize,
    open_forms: usize,
    /// The operators in the chains that are being parsed.
    links: usize,
    /// The variables in scope that have a primitive's name.
    hidden_prims: Vec<Symbol>,
    /// Present in a type query, where `dom` and its kin may be used.
    query_terms: Option<Vec<TypeTerm>>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, ast: Ast) -> Parsed<Self> {
        let lexemes = lex(text, ast.language)?;
        Ok(Parser {
            text,
            lexemes,
            next: 0,
            ast,
            open_brackets: 0,
            open_forms: 0,
            links: 0,
            hidden_prims: Vec::new(),
            query_terms: None,
        })
    }

    fn is_gcl(&self) -> bool {
        self.ast.language == Language::Gcl
    }

    fn peek(&self) -> Token {
        self.peek_past(0)
    }

    fn peek_past(&self, skipped: usize) -> Token {
        self.lexemes
            .get(self.next + skipped)
            .map_or(Token::End, |lexeme| lexeme.token)
    }

    fn here(&self) -> Span {
        self.lexemes[self.next].span
    }

    fn word(&self) -> &'a str {
        &self.text[self.here().range()]
    }

    /// From the start of `first` to the end of the last token taken.
    fn since(&self, first: Span) -> Span {
        first.to(self.lexemes[self.next.saturating_sub(1)].span)
    }

    fn advance(&mut self) -> Span {
        let span = self.here();
        self.next = (self.next + 1).min(self.lexemes.len() - 1);
        span
    }

    fn eat(&mut self, token: Token) -> bool {
        (self.peek() == token).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, token: Token) -> Parsed<Span> {
        if self.peek() == token {
            Ok(self.advance())
        } else {
            Err(self.unexpected(&token.described()))
        }
    }

    fn name(&mut self) -> Parsed<(Symbol, Span)> {
        let word = self.word();
        self.expect(Token::Name)
            .map(|span| (Symbol::new(word), span))
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = match self.peek() {
            Token::End => Token::End.described(),
            _ => format!("`{}`", shortened(self.word(), 40)),
        };
        Diagnostic::error(format!("expected {wanted}, found {found}"), self.here())
            .saying(format!("expected {wanted}"))
    }

    /// Parses `inside` between the bracket at hand and `closing`.
    fn bracketed<T>(
        &mut self,
        closing: Token,
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let opening = self.advance();
        self.open_brackets += 1;
        if self.open_brackets > MAX_NESTING {
            return Err(too_deep(opening));
        }
        let parsed = deep(|| inside(self))?;
        self.open_brackets -= 1;
        self.expect(closing)
            .map_err(|error| error.and_at(opening, "to close this"))?;
        Ok(parsed)
    }

    /// Parses `inside`, which stands `levels` deeper without any bracket.
    fn nested<T>(
        &mut self,
        levels: usize,
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.open_forms += levels;
        if self.open_forms > MAX_NESTING {
            return Err(too_deep(self.here()));
        }
        let parsed = deep(|| inside(self))?;
        self.open_forms -= levels;
        Ok(parsed)
    }

    fn separated<T>(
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
}
