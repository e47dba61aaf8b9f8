//! The grammar of queries to `castscope type`: a type, two types with a relation such as `<=` between
//! them, or `cast(S, T) ; …`. Their types may use operators such as `dom(T)`.

use super::{Parser, Token};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, counted};
use crate::syntax::{
    Operator, OperatorUse, Parsed, QueriedCast, Query, Relation, Subject, TypeExprId, TypeKind,
};

impl Parser<'_> {
    /// The whole text, as a query.
    pub(super) fn query(&mut self) -> Parsed<Query> {
        self.operator_uses = Some(Vec::new());
        let subject = if self.current_text() == "cast" {
            Subject::Casts(self.separated(Token::Semicolon, Self::queried_cast)?)
        } else {
            self.type_or_comparison()?
        };
        self.expect(Token::End)?;
        Ok(Query {
            operator_uses: self.operator_uses.take().unwrap_or_default(),
            subject,
        })
    }

    fn queried_cast(&mut self) -> Parsed<QueriedCast> {
        if self.current_text() != "cast" {
            return Err(self.unexpected("`cast`"));
        }
        let start = self.advance();
        let types = self.optional_arguments(Self::type_expr)?;
        let span = self.span_since(start);
        match types[..] {
            [source, target] => Ok(QueriedCast {
                source,
                target,
                span,
            }),
            _ => Err(Diagnostic::error("`cast` takes 2 types", span)),
        }
    }

    fn type_or_comparison(&mut self) -> Parsed<Subject> {
        let left = self.type_expr()?;
        let relation = match self.peek() {
            Token::LessEqual => Relation::Subtype,
            Token::EqualEqual => Relation::Equivalent,
            Token::LessTilde => Relation::ConsistentSubtype,
            Token::Tilde => Relation::Consistent,
            Token::AsPrecise => Relation::AsPrecise,
            Token::LessColon => Relation::SafeCast,
            Token::End => return Ok(Subject::Type(left)),
            _ => return Err(self.unexpected("`<=`, `==`, `<~`, `~`, `[=`, `<:` or the end")),
        };
        self.advance();
        let right = self.type_expr()?;
        Ok(Subject::Comparison(left, relation, right))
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
