//! S-expressions, as Grift's reader gives them.

use crate::source::Span;
use crate::support::Symbol;
use crate::syntax::Literal;

/// An S-expression and its place.
pub struct Datum {
    pub kind: DatumKind,
    pub span: Span,
}

/// The forms of an S-expression.
pub enum DatumKind {
    Literal(Literal),
    Symbol(Symbol),
    /// Between round, square or curly brackets, which all mean the same.
    List(Vec<Datum>),
}

impl Datum {
    pub fn literal(&self) -> Option<&Literal> {
        match &self.kind {
            DatumKind::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    pub fn symbol(&self) -> Option<Symbol> {
        match self.kind {
            DatumKind::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    pub fn list(&self) -> Option<&[Datum]> {
        match &self.kind {
            DatumKind::List(items) => Some(items),
            _ => None,
        }
    }

    /// Its items. One that is not a list has none.
    pub fn into_list(self) -> Vec<Datum> {
        match self.kind {
            DatumKind::List(items) => items,
            _ => Vec::new(),
        }
    }

    /// Whether it is the symbol `name`.
    pub fn is_symbol(&self, name: &str) -> bool {
        self.symbol().is_some_and(|symbol| &*symbol.text() == name)
    }
}
