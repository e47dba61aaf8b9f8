//! From text to one AST, for each of the three languages. Knows nothing of casts at run time.
//!
//! - `ml` parses `.gcl` and `.grad`, and the queries of `castscope type`. `grift` parses `.grift`.
//! - An [`Ast`] keeps its expressions and its written types in tables, where they refer to each
//!   other by id. Names are not resolved, and no type is checked.
//! - *Sugar* is syntax that the parsers expand into the few forms of [`ExprKind`]. The [`Origin`]
//!   of an expression tells whether it was written or came from such an expansion.
//! - A *binder* is the place where a variable is introduced, with its annotation if it has one. A
//!   *binding* is a binder with a value.
//!
//! ```text
//! .grad    let both (a : Bool) b = a && b ;; both true false
//! AST      Let([both = Lambda(a : Bool,
//!                        Lambda(b, Ascribe(If(a, b, false), Bool)))],
//!              Call(Call(both, true), false))
//! ```
//!
//! A parser stops at its first error.

mod ast;
mod desugar;
mod grift;
mod index;
mod language;
mod literal;
mod malformed_number;
mod ml;
mod prim;
mod query;
mod scan;
mod type_expr;

pub use ast::{
    Ast, Binder, Binding, Definition, Erasure, ExprId, ExprKind, Lambda, Origin, Repeat, Test,
};
pub use grift::imported_files;
pub use index::{Application, Declaration, DeclaredAs, Index};
pub use language::Language;
pub use literal::{Literal, parse_float, parse_integer, times_power_of_two};
pub use malformed_number::MalformedNumbers;
#[cfg_attr(not(feature = "cli"), expect(unused_imports))]
pub use ml::parse_query;
pub use ml::{missing_ocaml_behind, with_prelude};
pub use prim::Prim;
pub use query::{Operator, OperatorUse, QueriedCast, Query, Relation, Subject};
pub use type_expr::{Alias, TypeConstructor, TypeExprId, TypeKind};

use crate::source::{Diagnostic, Source};
use crate::support::Symbol;

/// What a parser gives: its result, or its first error.
type Parsed<T> = Result<T, Diagnostic>;

/// Parses a whole program.
pub fn parse(source: &Source, language: Language) -> Result<Ast, Diagnostic> {
    match language {
        Language::Grift => grift::parse_program(source),
        _ => ml::parse_program(source, language),
    }
}

/// Parses one expression as the root of `ast`, whose aliases it may use. `bound` are the variables
/// in scope, which shadow any primitives of the same names.
pub fn parse_expression(text: &str, ast: Ast, bound: &[Symbol]) -> Result<Ast, Diagnostic> {
    match ast.language {
        Language::Grift => grift::parse_expression(text, ast, bound),
        _ => ml::parse_expression(text, ast, bound),
    }
}
