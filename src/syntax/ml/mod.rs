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
mod lists;
mod matching;
mod missing_ocaml;
mod operators;
mod parser;
mod patterns;
mod prelude;
mod primitives;
mod program;
mod query;
mod token;
mod type_tests;
mod types;
mod words;

pub use self::lexer::numbers_joined_to_names;
pub use self::missing_ocaml::missing_ocaml_behind;
use self::parser::Parser;
pub use self::prelude::with_prelude;
use self::token::Token;
use super::{Ast, Language, Parsed, Query};
use crate::source::Source;
use crate::support::Symbol;

/// The aliases that `.gcl` programs and type queries start with.
const GCL_ALIASES: &str = "
    type Stream(T) = T * ([] -> Stream(T))
    type Arrow = Fun
    type Pair = Any * Any
    type Bottom = `Bottom
    type Tree = Int * Tree * Tree | Int * `nil | `nil";

/// The alias that a type query has, and a `.grad` program if it uses it and does not define it.
const LIST_ALIAS: &str = " type List(T) = [] | T * List(T)";

/// Parses a `.gcl` or a `.grad` file.
pub fn parse_program(source: &Source, language: Language) -> Parsed<Ast> {
    let text = source.text();
    if language.base() == Language::Gcl {
        return Parser::new(text, with_aliases(GCL_ALIASES, language)?)?.gcl_program();
    }

    let mut parser = Parser::new(text, Ast::new(language))?;
    if parser.needs_list_alias() {
        parser.ast = with_aliases(LIST_ALIAS, language)?;
    }
    let prelude = source.files().find(|file| file.is_prelude());
    parser.grad_program(prelude.map(|file| source.span_of(file)))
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
    let mut parser = Parser::new(
        text,
        with_aliases(&[GCL_ALIASES, LIST_ALIAS].concat(), Language::Grad)?,
    )?;
    let query = parser.query()?;
    Ok((parser.ast, query))
}

/// An AST that holds only `aliases`, as built-in ones.
fn with_aliases(aliases: &str, language: Language) -> Parsed<Ast> {
    let parser = Parser::new(aliases, Ast::new(Language::Grad))?;
    let mut ast = parser.grad_program(None)?.without_expressions();
    ast.language = language.base();
    ast.dialect = language;
    for alias in &mut ast.aliases {
        alias.built_in = true;
    }
    Ok(ast)
}
