//! Answers the queries of `castscope type` that are about gradual types without subtyping:
//! consistency, precision, the meet and Siek's subtyping. It also makes sites of the casts of a query.

use super::annotations::Resolver;
use super::{CastNode, Reason, Surroundings, Symbols};
use crate::source::{Diagnostic, Span};
use crate::syntax::{Ast, Language, Operator, OperatorUse, QueriedCast, Relation, TypeExprId};
use crate::types::simple::{Injectable, Widening};
use crate::types::{Notation, TypeId};

/// What the relations mean under one cast system.
#[derive(Clone, Copy)]
pub struct Relations {
    pub widening: Widening,
    /// `None` if it has no blame, and so no subtyping.
    pub injectable: Option<Injectable>,
}

/// The types of one query.
pub struct GradualTypes<'a> {
    resolver: Resolver<'a>,
    pub symbols: Symbols,
}

impl<'a> GradualTypes<'a> {
    pub fn new(ast: &'a Ast) -> Self {
        let mut symbols = Surroundings::none(Language::Grad).symbols;
        // A query has only the built-in aliases, which have no errors.
        let resolver = Resolver::new(ast, &mut symbols.types, &mut Vec::new());
        GradualTypes { resolver, symbols }
    }

    /// Works out the uses of `meet`. Gives the error for the first that has no result, if one has none.
    pub fn define(&mut self, uses: &[OperatorUse]) -> Result<Option<Diagnostic>, Diagnostic> {
        for operation in uses {
            let (Operator::Meet, &[left, right]) = (operation.operator, &operation.operands[..])
            else {
                let message =
                    "this operator is on set-theoretic types, and the rest of the query is not";
                return Err(Diagnostic::unsupported(message, operation.span));
            };
            let (left, right) = (self.resolve(left)?, self.resolve(right)?);
            let Some(meet) = self.symbols.types.meet(left, right) else {
                let message = format!(
                    "`{}` and `{}` have no meet",
                    self.show(left),
                    self.show(right)
                );
                return Ok(Some(Diagnostic::error(message, operation.span)));
            };
            self.resolver.define_constant(operation.name, meet);
        }
        Ok(None)
    }

    pub fn resolve(&mut self, written: TypeExprId) -> Result<TypeId, Diagnostic> {
        let mut errors = Vec::new();
        let ty = self
            .resolver
            .resolve(written, &mut self.symbols.types, &mut errors);
        errors.pop().map_or(Ok(ty), Err)
    }

    pub fn show(&self, ty: TypeId) -> String {
        self.symbols.types.show(ty, Notation::Source)
    }

    /// Whether `left` is in `relation` to `right`. `span` is the query's.
    pub fn decide(
        &mut self,
        [left, right]: [TypeId; 2],
        relation: Relation,
        relations: Relations,
        span: Span,
    ) -> Result<bool, Diagnostic> {
        let types = &mut self.symbols.types;
        let too_many =
            || Diagnostic::limit("these gradual unions have too many combinations", span);
        match (relation, relations.injectable) {
            (Relation::Consistent, _) => Ok(types.consistent(left, right, relations.widening)),
            (Relation::AsPrecise, _) => types.as_precise(left, right).ok_or_else(too_many),
            (Relation::Equivalent, _) => Ok(types.as_precise(left, right).ok_or_else(too_many)?
                && types.as_precise(right, left).ok_or_else(too_many)?),
            (Relation::SafeCast, Some(injectable)) => {
                Ok(types.is_safe_cast(left, right, injectable))
            }
            (Relation::SafeCast, None) => {
                let message =
                    "`<:` tells which casts are never blamed, and this cast system has no blame";
                Err(Diagnostic::unsupported(message, span))
            }
            (Relation::Subtype | Relation::ConsistentSubtype, _) => {
                let message = "`<=` and `<~` are on set-theoretic types, which have no `meet`";
                Err(Diagnostic::unsupported(message, span)
                    .note("`<:` is subtyping here, and `[=` is precision"))
            }
        }
    }

    /// Adds a site for each of `casts`, each of which must start where the one before ends.
    pub fn add_casts(&mut self, casts: &[QueriedCast]) -> Result<(), Diagnostic> {
        for cast in casts {
            let (source, target) = (self.resolve(cast.source)?, self.resolve(cast.target)?);
            if let Some(before) = self.symbols.sites.items().last()
                && !self.symbols.types.same(before.target, source)
            {
                let message = format!(
                    "this cast starts from `{}`, and the one before ends at `{}`",
                    self.show(source),
                    self.show(before.target)
                );
                return Err(Diagnostic::error(message, cast.span));
            }
            self.symbols.sites.push(CastNode {
                source,
                target,
                span: cast.span,
                label: None,
                reason: Reason::Written,
                exponent: None,
            });
        }
        Ok(())
    }
}
