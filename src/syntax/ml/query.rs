//! The grammar of queries to `castscope type`: `T`, `S <= T`, `S == T` or `S <~ T`, whose types may
//! use operators such as `dom(T)`.

use super::{Parser, Token};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, counted};
use crate::syntax::{
    Comparison, Operator, OperatorUse, Parsed, Query, Relation, TypeExprId, TypeKind,
};

impl Parser<'_> {
    /// The whole text, as a query.
    pub(super) fn query(&mut self) -> Parsed<Query> {
        self.operator_uses = Some(Vec::new());
        let left = self.type_expr()?;
        let comparison = self.comparison()?;
        self.expect(Token::End)?;
        Ok(Query {
            operator_uses: self.operator_uses.take().unwrap_or_default(),
            left,
            comparison,
        })
    }

    fn comparison(&mut self) -> Parsed<Option<Comparison>> {
        let relation = match self.peek() {
            Token::LessEqual => Relation::Subtype,
            Token::EqualEqual => Relation::Equivalent,
            Token::LessTilde => Relation::ConsistentSubtype,
            Token::End => return Ok(None),
            _ => return Err(self.unexpected("`<=`, `==`, `<~` or the end")),
        };
        self.advance();
        let right = self.type_expr()?;
        Ok(Some(Comparison { relation, right }))
    }

    /// The type that `name(operands…)` at `span` denotes. In a query, a use of an operator is
    /// recorded, and the name of its result takes its place.
    pub(super) fn alias_or_operator(
        &mut self,
        name: Symbol,
        operands: Vec<TypeExprId>,
        span: Span,
    ) -> Parsed<TypeKind> {
        let Some(uses) = &mut self.operator_uses else {
            return Ok(TypeKind::Name(name, operands));
        };
        let Some(operator) = Operator::named(&name.text()) else {
            return Ok(TypeKind::Name(name, operands));
        };
        if operands.len() != operator.arity() {
            let takes = counted(operator.arity() as u64, "type");
            return Err(Diagnostic::error(format!("`{name}` takes {takes}"), span));
        }

        let result = Symbol::new(&format!("({})", uses.len()));
        uses.push(OperatorUse {
            name: result,
            operator,
            operands,
            span,
        });
        Ok(TypeKind::Name(result, Vec::new()))
    }
}
