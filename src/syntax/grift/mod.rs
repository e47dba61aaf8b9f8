//! The parser of Grift's language.
//!
//! `reader` turns the text into S-expressions, each called a *datum* as in Scheme. A [`Parser`]
//! then reads those as definitions (`program`), expressions (`expressions`, `bindings`, `control`)
//! and types (`types`).
//!
//! No word is reserved: a variable named `if` or `+` shadows that form or primitive. So the parser
//! keeps track of the names in scope.

mod atoms;
mod bindings;
mod control;
mod datum;
mod expressions;
mod modules;
mod names;
mod numbers;
mod parser;
mod program;
mod reader;
mod types;

pub use self::modules::imported_files;
use self::parser::Parser;
use self::reader::read;
use super::{Ast, Language, Parsed};
use crate::source::{Diagnostic, Source, Span};
use crate::support::Symbol;

/// Parses a `.grift` file, with those that it imports.
pub fn parse_program(source: &Source) -> Parsed<Ast> {
    let data = modules::program_data(source)?;
    Parser::new(Ast::new(Language::Grift), &[]).program(&data)
}

/// Parses one expression as the root of `ast`, with the variables `bound` in scope.
pub fn parse_expression(text: &str, ast: Ast, bound: &[Symbol]) -> Parsed<Ast> {
    match &read(text, 0)?[..] {
        [only] => {
            let mut parser = Parser::new(ast, bound);
            parser.ast.root = parser.expression(only)?;
            Ok(parser.ast)
        }
        [_, second, ..] => Err(Diagnostic::error("expected one expression", second.span)),
        [] => Err(Diagnostic::error("expected an expression", Span::default())),
    }
}
