//! Grift's types.

use super::reader::{Datum, DatumKind};
use super::{Parsed, Parser, malformed, names};
use crate::source::Diagnostic;
use crate::support::deep;
use crate::syntax::{Erasure, Former, TypeExprId, TypeKind};
use crate::types::{Base, Node};

impl Parser {
    /// Splits a leading `: T` off `rest`.
    pub(super) fn annotation<'a>(
        &mut self,
        rest: &'a [Datum],
    ) -> Parsed<(Option<TypeExprId>, &'a [Datum])> {
        match rest {
            [colon, ty, rest @ ..] if colon.is(":") => {
                self.ast.erasures.push(Erasure {
                    span: ty.span,
                    replacement: "Dyn",
                });
                Ok((Some(self.type_expr(ty)?), rest))
            }
            [colon] if colon.is(":") => {
                Err(Diagnostic::error("expected a type after `:`", colon.span))
            }
            _ => Ok((None, rest)),
        }
    }

    pub(super) fn type_expr(&mut self, datum: &Datum) -> Parsed<TypeExprId> {
        let kind = match &datum.kind {
            DatumKind::Symbol(name) => {
                match Base::ALL.into_iter().find(|base| datum.is(base.name())) {
                    Some(base) if base != Base::String => TypeKind::Leaf(Node::Base(base)),
                    _ if datum.is("Dyn") => TypeKind::Leaf(Node::Dyn),
                    _ => TypeKind::Name(*name, Vec::new()),
                }
            }
            DatumKind::List(items) => deep(|| self.compound_type(items, datum))?,
            DatumKind::Literal(_) => return Err(Diagnostic::error("expected a type", datum.span)),
        };
        Ok(self.ast.add_type(kind, datum.span))
    }

    fn compound_type(&mut self, items: &[Datum], whole: &Datum) -> Parsed<TypeKind> {
        let Some((head, rest)) = items.split_first() else {
            return Ok(TypeKind::Leaf(Node::Base(Base::Unit)));
        };
        if let Some(arrow) = items.iter().position(|item| item.is("->")) {
            if arrow + 2 != items.len() {
                return Err(malformed("(T… -> T)", whole.span));
            }
            return self.form(Former::Function, items[..arrow].iter().chain(items.last()));
        }
        let name = head.symbol().map(|name| name.text()).unwrap_or_default();
        match (&*name, rest) {
            ("Tuple", _) => self.form(Former::Tuple, rest),
            ("Ref" | "GRef", [_]) => self.form(Former::Ref, rest),
            ("Vect" | "GVect", [_]) => self.form(Former::Vector, rest),
            ("Ref" | "GRef" | "Vect" | "GVect", _) => {
                Err(malformed(&format!("({name} T)"), whole.span))
            }
            (
                "Rec" | "μ",
                [
                    Datum {
                        kind: DatumKind::Symbol(variable),
                        ..
                    },
                    body,
                ],
            ) => Ok(TypeKind::Rec(*variable, self.type_expr(body)?)),
            ("Rec" | "μ", _) => Err(malformed("(Rec X T)", whole.span)),
            _ => Err(names::deferred(&name, head.span)
                .unwrap_or_else(|| Diagnostic::error("expected a type", whole.span))),
        }
    }

    fn form<'a>(
        &mut self,
        former: Former,
        parts: impl IntoIterator<Item = &'a Datum>,
    ) -> Parsed<TypeKind> {
        Ok(TypeKind::Form(
            former,
            parts
                .into_iter()
                .map(|part| self.type_expr(part))
                .collect::<Parsed<_>>()?,
        ))
    }
}
