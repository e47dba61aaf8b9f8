//! How the parsers add to an AST, and the sugar that they expand alike: short-circuit connectives,
//! and a file of definitions and expressions.

use super::ast::Expr;
use super::type_expr::TypeExpr;
use super::{
    Ast, Binder, Binding, Erasure, ExprId, ExprKind, Literal, Origin, Test, TypeConstructor,
    TypeExprId, TypeKind,
};
use crate::source::Span;
use crate::support::Symbol;
use crate::types::{Base, Node};

/// A Boolean operator that evaluates its right operand only if it must.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

/// A definition or an expression, which is followed by the rest of a program or of a `let`.
pub enum Item {
    Let(Vec<Binding>),
    LetRec(Vec<Binding>),
    Expression(ExprId),
}

impl Item {
    /// The expression that runs this item and then `rest`.
    pub fn followed_by(self, rest: ExprId) -> ExprKind {
        match self {
            Item::Let(bindings) => ExprKind::Let(bindings, rest),
            Item::LetRec(bindings) => ExprKind::LetRec(bindings, rest),
            Item::Expression(first) => ExprKind::Sequence(first, rest),
        }
    }
}

/// An item at the top level of a file.
pub struct TopLevelItem {
    pub item: Item,
    pub span: Span,
}

impl Ast {
    /// Adds the expression whose text is at `span`.
    pub(super) fn written(&mut self, kind: ExprKind, span: Span) -> ExprId {
        let origin = Origin::Written;
        self.exprs.push(Expr { kind, span, origin })
    }

    /// Adds an expression that is part of the expansion of the sugar at `span`.
    pub(super) fn sugar(&mut self, kind: ExprKind, span: Span) -> ExprId {
        let origin = Origin::Sugar;
        self.exprs.push(Expr { kind, span, origin })
    }

    /// Makes the text at `span` that of an expression which has already been added.
    pub(super) fn mark_written(&mut self, id: ExprId, span: Span) {
        self.exprs[id].span = span;
        self.exprs[id].origin = Origin::Written;
    }

    pub(super) fn add_type(&mut self, kind: TypeKind, span: Span) -> TypeExprId {
        let origin = Origin::Written;
        self.types.push(TypeExpr { kind, span, origin })
    }

    /// Adds a type that the sugar at `span` implies.
    pub(super) fn implied_type(&mut self, kind: TypeKind, span: Span) -> TypeExprId {
        let origin = Origin::Sugar;
        self.types.push(TypeExpr { kind, span, origin })
    }

    /// The same for a base type.
    pub(super) fn base_type(&mut self, base: Base, span: Span) -> TypeExprId {
        self.implied_type(TypeKind::Leaf(Node::Base(base)), span)
    }

    pub(super) fn compound_type(
        &mut self,
        constructor: TypeConstructor,
        parts: Vec<TypeExprId>,
        span: Span,
    ) -> TypeExprId {
        self.add_type(TypeKind::Compound(constructor, parts), span)
    }

    /// Records that replacing the text at `span` takes an annotation out of the program.
    pub(super) fn add_erasure(&mut self, span: Span, replacement: &'static str) {
        self.erasures.push(Erasure { span, replacement });
    }

    /// Expands `left && right` to `(if left then right else false : Bool)`, and `left || right` to
    /// `(if left then true else right : Bool)`.
    pub(super) fn connective(
        &mut self,
        connective: Connective,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> ExprId {
        let conditional = self.implied_connective(connective, left, right, span);
        let boolean = self.base_type(Base::Bool, span);
        self.written(ExprKind::Ascribe(conditional, boolean), span)
    }

    /// The conditional alone.
    pub(super) fn implied_connective(
        &mut self,
        connective: Connective,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> ExprId {
        let early_result = self.implied_truth(connective == Connective::Or, span);
        let conditional = match connective {
            Connective::And => if_true(left, right, early_result),
            Connective::Or => if_true(left, early_result, right),
        };
        self.sugar(conditional, span)
    }

    pub(super) fn implied_truth(&mut self, truth: bool, span: Span) -> ExprId {
        self.sugar(ExprKind::Literal(Literal::Bool(truth)), span)
    }

    pub(super) fn note_list(&mut self, span: Span) {
        self.first_list.get_or_insert(span);
    }

    /// Expands `subject is ty` to `if subject is ty then true else false`.
    pub(super) fn type_test(&mut self, subject: ExprId, ty: TypeExprId, span: Span) -> ExprId {
        let [then, otherwise] = [true, false].map(|truth| self.implied_truth(truth, span));
        let conditional = ExprKind::If {
            test: Test::Is(ty),
            subject,
            then,
            otherwise,
        };
        self.written(conditional, span)
    }

    /// Nests a file's items into the root expression. `end` is the place of the end of the file.
    pub(super) fn with_items(mut self, mut items: Vec<TopLevelItem>, end: Span) -> Self {
        let mut rest = match self.take_result(&mut items) {
            Some(result) => result,
            None => self.sugar(ExprKind::Literal(Literal::Unit), end),
        };
        for TopLevelItem { item, span } in items.into_iter().rev() {
            rest = self.sugar(item.followed_by(rest), span);
        }
        self.root = rest;
        self
    }

    /// The expression to evaluate after `items` for the program's value, which is that of its last
    /// expression. If definitions follow that one, it is bound to a variable where it stands.
    fn take_result(&mut self, items: &mut Vec<TopLevelItem>) -> Option<ExprId> {
        if let Item::Expression(value) = items.last()?.item {
            items.pop();
            return Some(value);
        }

        for TopLevelItem { item, span } in items.iter_mut().rev() {
            if let Item::Expression(value) = *item {
                let binder = Binder::unannotated(Symbol::new("(result)"), *span);
                *item = Item::Let(vec![Binding { binder, value }]);
                return Some(self.sugar(ExprKind::Variable(binder.name), *span));
            }
        }
        None
    }
}

/// The conditional on a Boolean.
pub fn if_true(subject: ExprId, then: ExprId, otherwise: ExprId) -> ExprKind {
    ExprKind::If {
        test: Test::True,
        subject,
        then,
        otherwise,
    }
}
