//! The state of Grift's parser: the AST so far, and the names in scope.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::datum::Datum;
use crate::source::{Diagnostic, Span};
use crate::support::Symbol;
use crate::syntax::{Ast, Binder, Parsed};

/// Reads S-expressions into an AST. Any error ends the parse.
pub struct Parser {
    pub ast: Ast,
    /// How many variables of each name are in scope.
    variables: FxHashMap<Symbol, usize>,
}

impl Parser {
    /// A parser that adds to `ast`, with the variables `bound` in scope.
    pub fn new(ast: Ast, bound: &[Symbol]) -> Self {
        let variables = bound.iter().map(|&name| (name, 1)).collect();
        Parser { ast, variables }
    }

    /// The text of `datum`, if it is a symbol that no variable shadows. Only such a symbol can be a
    /// keyword or a primitive.
    pub fn unshadowed_name(&self, datum: &Datum) -> Option<Rc<str>> {
        let name = datum.symbol()?;
        match self.variables.get(&name) {
            None | Some(0) => Some(name.text()),
            Some(_) => None,
        }
    }

    pub fn is_keyword(&self, datum: &Datum, keyword: &str) -> bool {
        self.unshadowed_name(datum).as_deref() == Some(keyword)
    }

    /// Puts variables in scope. Their names must differ, except that `_` may repeat.
    pub fn enter(&mut self, binders: &[Binder]) -> Parsed<()> {
        let mut names = DistinctNames::default();
        for &binder in binders {
            if &*binder.name.text() != "_" {
                names.add(binder)?;
            }
            *self.variables.entry(binder.name).or_default() += 1;
        }
        Ok(())
    }

    /// Parses `inside` with the variables in scope.
    pub fn with_variables<T>(
        &mut self,
        binders: &[Binder],
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.enter(binders)?;
        let parsed = inside(self)?;
        for binder in binders {
            if let Some(count) = self.variables.get_mut(&binder.name) {
                *count -= 1;
            }
        }
        Ok(parsed)
    }
}

/// Names that may each be bound once, and where each was.
#[derive(Default)]
pub struct DistinctNames(FxHashMap<Symbol, Span>);

impl DistinctNames {
    /// Fails if the binder's name has been added before.
    pub fn add(&mut self, binder: Binder) -> Parsed<()> {
        let Some(earlier) = self.0.insert(binder.name, binder.span) else {
            return Ok(());
        };
        let message = format!("`{}` is defined twice", binder.name);
        Err(Diagnostic::error(message, binder.span).and_at(earlier, "first here"))
    }
}

/// The error for a form that is not written as `shape`.
pub fn malformed(shape: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("expected `{shape}`"), span)
}
