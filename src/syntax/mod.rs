//! From text to one AST, for each language. Knows nothing of casts at run time.

mod ast;
mod grift;
mod literal;
mod ml;
mod prim;
mod query;
mod scan;

pub use ast::*;
pub use literal::{Literal, parse_float, parse_integer};
pub use ml::parse_query;
pub use prim::Prim;
pub use query::{Operator, Query, Relation, TypeTerm};

use crate::source::{Diagnostic, Source};
use crate::types::Notation;

/// An input language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// `.gcl`, the cast language: every cast is written out.
    Gcl,
    /// `.grad`, an ML-like gradual language: the checker inserts the casts.
    Grad,
    /// `.grift`, the language of the Grift compiler.
    Grift,
}

impl Language {
    pub(crate) const ALL: [Language; 3] = [Language::Gcl, Language::Grad, Language::Grift];

    /// The language's name, which is also its file extension.
    pub fn name(self) -> &'static str {
        match self {
            Language::Gcl => "gcl",
            Language::Grad => "grad",
            Language::Grift => "grift",
        }
    }

    /// The language of that name, in any letter case.
    pub fn named(name: &str) -> Option<Language> {
        Self::ALL
            .into_iter()
            .find(|language| language.name().eq_ignore_ascii_case(name))
    }

    pub(crate) fn of_file(name: &str) -> Option<Language> {
        Self::named(name.rsplit_once('.')?.1)
    }

    /// How its programs spell types.
    pub(crate) fn notation(self) -> Notation {
        if self == Language::Grift {
            Notation::Grift
        } else {
            Notation::Source
        }
    }

    /// How its casts spell types on screen.
    pub(crate) fn cast_notation(self) -> Notation {
        if self == Language::Grift {
            Notation::Grift
        } else {
            Notation::Paper
        }
    }
}

pub fn parse(source: &Source, language: Language) -> Result<Ast, Diagnostic> {
    match language {
        Language::Grift => grift::parse_program(source.text()),
        _ => ml::parse_program(source.text(), language),
    }
}

/// Parses one expression into `ast`, beside the program and its aliases. `bound` are the
/// variables in scope, which may hide primitives.
pub fn parse_expression(
    text: &str,
    ast: Ast,
    bound: &[crate::support::Symbol],
) -> Result<Ast, Diagnostic> {
    match ast.language {
        Language::Grift => grift::parse_expression(text, ast, bound),
        _ => ml::parse_expression(text, ast, bound),
    }
}
