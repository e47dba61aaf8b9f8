//! The parser of the two ML-like languages, `.gcl` and `.grad`, and of queries about their types.
//!
//! `lexer` makes tokens of the whole text, and a recursive-descent [`Parser`] reads them. Each of
//! the other files adds the methods for one part of the grammar. The languages share most of it:
//! `.gcl` has fewer operators, annotates whole functions and not parameters, and writes a cast as
//! `e % T` where `.grad` writes `e as T`.

mod bindings;
mod expressions;
mod functions;
mod grouping;
mod lexer;
mod operators;
mod parser;
mod patterns;
mod primitives;
mod program;
mod query;
mod token;
mod type_tests;
mod types;

pub use self::lexer::numbers_joined_to_names;
use self::parser::Parser;
use self::token::Token;
use super::{Ast, Language, Parsed, Query};
use crate::support::Symbol;

/// The aliases that `.gcl` programs and type queries start with.
const PRELUDE: &str = "
    type Stream(T) = T * ([] -> Stream(T))
    type Arrow = Fun
    type Pair = Any * Any
    type Bottom = `Bottom
    type Tree = Int * Tree * Tree | Int * `nil | `nil";

/// Parses a `.gcl` or a `.grad` file.
pub fn parse_program(text: &str, language: Language) -> Parsed<Ast> {
    if language.base() == Language::Gcl {
        Parser::new(text, prelude(language)?)?.gcl_program()
    } else {
        Parser::new(text, Ast::new(language))?.grad_program()
    }
}

/// Parses one expression as the root of `ast`, with the variables `bound` in scope.
pub fn parse_expression(text: &str, ast: Ast, bound: &[Symbol]) -> Parsed<Ast> {
    let mut parser = Parser::new(text, ast)?;
    for &name in bound {
        parser.enter_variable(name);
    }
    parser.ast.root = parser.expression()?;
    parser.expect(Token::End)?;
    Ok(parser.ast)
}

/// Parses a query to `castscope type`. The AST holds its types.
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub fn parse_query(text: &str) -> Parsed<(Ast, Query)> {
    let mut parser = Parser::new(text, prelude(Language::Grad)?)?;
    let query = parser.query()?;
    Ok((parser.ast, query))
}

/// An AST that holds only the built-in aliases.
fn prelude(language: Language) -> Parsed<Ast> {
    let parser = Parser::new(PRELUDE, Ast::new(Language::Grad))?;
    let mut ast = parser.grad_program()?.without_expressions();
    ast.language = language.base();
    ast.dialect = language;
    for alias in &mut ast.aliases {
        alias.built_in = true;
    }
    Ok(ast)
}
