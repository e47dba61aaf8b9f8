//! Grift's types and annotations.
//!
//! ```text
//! Int    Dyn    ()    X    (T… -> T)    (Tuple T…)    (Ref T)    (Vect T)    (Rec X T)
//! (MRef T)    (MVect T)
//! ```

use super::datum::{Datum, DatumKind};
use super::parser::{Parser, malformed};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, deep};
use crate::syntax::{Parsed, TypeConstructor, TypeExprId, TypeKind};
use crate::types::{Base, Node};

impl Parser {
    /// The type of the `: T` that `data` may start with, and the data after it.
    pub(super) fn leading_annotation<'a>(
        &mut self,
        data: &'a [Datum],
    ) -> Parsed<(Option<TypeExprId>, &'a [Datum])> {
        match data {
            [colon, ty, rest @ ..] if colon.is_symbol(":") => {
                Ok((Some(self.annotation(ty)?), rest))
            }
            [colon] if colon.is_symbol(":") => {
                Err(Diagnostic::error("expected a type after `:`", colon.span))
            }
            _ => Ok((None, data)),
        }
    }

    /// The type of an annotation or a cast, which a less typed version of the program has as `Dyn`.
    pub(super) fn annotation(&mut self, datum: &Datum) -> Parsed<TypeExprId> {
        self.ast.add_erasure(datum.span, "Dyn");
        self.type_expr(datum)
    }

    fn type_expr(&mut self, datum: &Datum) -> Parsed<TypeExprId> {
        let kind = match &datum.kind {
            DatumKind::Symbol(name) => named_type(*name),
            DatumKind::List(items) => deep(|| self.list_type(items, datum.span))?,
            DatumKind::Literal(_) => return Err(Diagnostic::error("expected a type", datum.span)),
        };
        Ok(self.ast.add_type(kind, datum.span))
    }

    /// The type that is written as the list of `items`, at `span`.
    fn list_type(&mut self, items: &[Datum], span: Span) -> Parsed<TypeKind> {
        let Some((head, operands)) = items.split_first() else {
            return Ok(TypeKind::Leaf(Node::Base(Base::Unit)));
        };
        if let Some(arrow) = items.iter().position(|item| item.is_symbol("->")) {
            let [result] = &items[arrow + 1..] else {
                return Err(malformed("(T… -> T)", span));
            };
            let parts = items[..arrow].iter().chain([result]);
            return self.compound_type(TypeConstructor::Function, parts);
        }

        let name = head.symbol().map(Symbol::text).unwrap_or_default();
        match (&*name, operands) {
            ("Tuple", _) => self.compound_type(TypeConstructor::Tuple, operands),
            ("Ref" | "GRef", [_]) => self.compound_type(TypeConstructor::Ref, operands),
            ("Vect" | "GVect", [_]) => self.compound_type(TypeConstructor::Vector, operands),
            ("MRef", [_]) => self.compound_type(TypeConstructor::MonotonicRef, operands),
            ("MVect", [_]) => self.compound_type(TypeConstructor::MonotonicVector, operands),
            ("Ref" | "GRef" | "Vect" | "GVect" | "MRef" | "MVect", _) => {
                Err(malformed(&format!("({name} T)"), span))
            }
            ("Rec" | "μ", _) => self.recursive_type(operands, span),
            _ => Err(Diagnostic::error("expected a type", span)),
        }
    }

    fn compound_type<'a>(
        &mut self,
        constructor: TypeConstructor,
        parts: impl IntoIterator<Item = &'a Datum>,
    ) -> Parsed<TypeKind> {
        let mut types = Vec::new();
        for part in parts {
            types.push(self.type_expr(part)?);
        }
        Ok(TypeKind::Compound(constructor, types))
    }

    fn recursive_type(&mut self, operands: &[Datum], span: Span) -> Parsed<TypeKind> {
        if let [variable, body] = operands
            && let Some(variable) = variable.symbol()
        {
            return Ok(TypeKind::Rec(variable, self.type_expr(body)?));
        }
        Err(malformed("(Rec X T)", span))
    }
}

/// A base type, `Dyn`, or a variable of a `Rec`. Grift has no type of strings.
fn named_type(name: Symbol) -> TypeKind {
    let text = name.text();
    match Base::ALL.into_iter().find(|base| base.name() == &*text) {
        Some(base) if base != Base::String => TypeKind::Leaf(Node::Base(base)),
        _ if &*text == "Dyn" => TypeKind::Leaf(Node::Dyn),
        _ => TypeKind::Name(name, Vec::new()),
    }
}
