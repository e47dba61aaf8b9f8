//! The tree that all three languages parse to. Sugar is gone; annotations are as written.

use std::ops::Index;
use std::rc::Rc;

use super::{Language, Literal, Prim};
use crate::source::Span;
use crate::support::{Symbol, Table, index_type};
use crate::types::Node;

index_type!(pub ExprId);
index_type!(pub TypeExprId);

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    pub origin: Origin,
}

/// How an expression relates to the text of its span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The span spells this expression.
    Written,
    /// The inner function of `fun x y -> e`; its span starts at `y`.
    LaterParameter,
    /// Part of what some sugar stands for.
    Sugar,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Literal),
    Variable(Symbol),
    Lambda(Box<Lambda>),
    Call(ExprId, Vec<ExprId>),
    Prim(Prim, Vec<ExprId>),
    Tuple(Vec<ExprId>),
    Project(ExprId, u32),
    /// The value that a pair pattern takes apart.
    Paired(ExprId),
    /// Binds in parallel.
    Let(Vec<Binding>, ExprId),
    LetRec(Vec<Binding>, ExprId),
    If {
        test: Test,
        subject: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    Sequence(ExprId, ExprId),
    /// `(e : T)`: a cast only if one is needed.
    Ascribe(ExprId, TypeExprId),
    /// A cast that the program asks for, with its blame label.
    Cast(ExprId, TypeExprId, Option<Rc<str>>),
    Repeat(Box<Repeat>),
}

/// What sends a conditional to its first branch.
#[derive(Clone, Copy, Debug)]
pub enum Test {
    True,
    Zero,
    Is(TypeExprId),
}

#[derive(Clone, Copy, Debug)]
pub struct Binder {
    pub name: Symbol,
    pub span: Span,
    pub ty: Option<TypeExprId>,
}

impl Binder {
    /// The name as it is shown. The name of a pair pattern ends in a NUL and the pattern's offset,
    /// which only make it unique.
    pub fn shown_name(self) -> Symbol {
        match self.name.text().split_once('\0') {
            Some((shown, _)) => Symbol::new(shown),
            None => self.name,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Binding {
    pub binder: Binder,
    pub value: ExprId,
}

#[derive(Clone, Debug)]
pub struct Lambda {
    pub parameters: Vec<Binder>,
    pub result: Option<TypeExprId>,
    /// In `.gcl`, the type of the whole function.
    pub whole: Option<TypeExprId>,
    /// The parameters and the result, as written.
    pub header: Span,
    pub body: ExprId,
}

#[derive(Clone, Debug)]
pub struct Repeat {
    pub index: Binder,
    pub start: ExprId,
    pub stop: ExprId,
    pub accumulator: Binding,
    pub body: ExprId,
}

#[derive(Clone, Debug)]
pub struct TypeExpr {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// A node without children.
    Leaf(Node),
    Name(Symbol, Vec<TypeExprId>),
    Rec(Symbol, TypeExprId),
    Form(Former, Vec<TypeExprId>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Former {
    /// The parameters, then the result.
    Function,
    Tuple,
    Ref,
    Vector,
    Union,
    Intersection,
    Not,
    GradualUnion,
}

#[derive(Clone, Debug)]
pub struct Alias {
    pub name: Symbol,
    pub span: Span,
    pub parameters: Vec<Symbol>,
    pub body: TypeExprId,
    /// Whether the language defines it, rather than the program.
    pub built_in: bool,
}

/// The edit that takes one annotation out of a program.
#[derive(Clone, Copy, Debug)]
pub struct Erasure {
    pub span: Span,
    pub replacement: &'static str,
}

#[derive(Clone, Copy, Debug)]
pub struct Definition {
    pub name: Symbol,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Ast {
    pub language: Language,
    pub root: ExprId,
    pub exprs: Table<ExprId, Expr>,
    pub types: Table<TypeExprId, TypeExpr>,
    pub aliases: Vec<Alias>,
    /// The top-level definitions, in order.
    pub definitions: Vec<Definition>,
    pub erasures: Vec<Erasure>,
}

impl Ast {
    pub fn new(language: Language) -> Self {
        Ast {
            language,
            root: ExprId(0),
            exprs: Table::default(),
            types: Table::default(),
            aliases: Vec::new(),
            definitions: Vec::new(),
            erasures: Vec::new(),
        }
    }

    /// The same aliases and types, with no expression yet.
    pub fn without_expressions(&self) -> Self {
        Ast {
            types: self.types.clone(),
            aliases: self.aliases.clone(),
            ..Ast::new(self.language)
        }
    }

    pub fn lambda(&self, id: ExprId) -> Option<&Lambda> {
        if let ExprKind::Lambda(lambda) = &self[id].kind {
            Some(lambda)
        } else {
            None
        }
    }

    /// Whether the expression is a function, perhaps under casts and ascriptions.
    pub fn is_function(&self, mut id: ExprId) -> bool {
        while let ExprKind::Cast(inner, ..) | ExprKind::Ascribe(inner, _) = self[id].kind {
            id = inner;
        }
        self.lambda(id).is_some()
    }

    /// Whether the expression's text may end in a form that extends as far as it can.
    pub fn is_open_ended(&self, mut id: ExprId) -> bool {
        loop {
            let last = match &self[id].kind {
                ExprKind::Prim(_, operands) => operands.last(),
                ExprKind::Ascribe(inner, _) => Some(inner),
                ExprKind::Lambda(_)
                | ExprKind::Let(..)
                | ExprKind::LetRec(..)
                | ExprKind::If { .. }
                | ExprKind::Sequence(..) => return true,
                _ => None,
            };
            let Some(&last) = last else { return false };
            id = last;
        }
    }

    pub(super) fn written(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.exprs.push(Expr {
            kind,
            span,
            origin: Origin::Written,
        })
    }

    pub(super) fn sugar(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.exprs.push(Expr {
            kind,
            span,
            origin: Origin::Sugar,
        })
    }

    pub(super) fn add_type(&mut self, kind: TypeKind, span: Span) -> TypeExprId {
        self.types.push(TypeExpr { kind, span })
    }

    pub(super) fn base_type(&mut self, base: crate::types::Base, span: Span) -> TypeExprId {
        self.add_type(TypeKind::Leaf(Node::Base(base)), span)
    }

    /// `left && right` when `decisive` is false, `left || right` when it is true.
    pub(super) fn connective(
        &mut self,
        decisive: bool,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> ExprId {
        let answer = self.sugar(ExprKind::Literal(Literal::Bool(decisive)), span);
        let (then, otherwise) = if decisive {
            (answer, right)
        } else {
            (right, answer)
        };
        let choice = self.sugar(
            ExprKind::If {
                test: Test::True,
                subject: left,
                then,
                otherwise,
            },
            span,
        );
        let boolean = self.base_type(crate::types::Base::Bool, span);
        self.written(ExprKind::Ascribe(choice, boolean), span)
    }

    /// Nests a file's items into one expression, whose value is the last expression's.
    pub(super) fn finish(mut self, mut items: Vec<(Item, Span)>, end: Span) -> Self {
        let last = items
            .iter()
            .rposition(|(item, _)| matches!(item, Item::Expression(_)));
        let mut root = match last.map(|at| (at, items[at].0.clone(), items[at].1)) {
            Some((at, Item::Expression(value), _)) if at + 1 == items.len() => {
                items.pop();
                value
            }
            Some((at, Item::Expression(value), span)) => {
                let name = Symbol::new("(result)");
                items[at].0 = Item::Let(vec![Binding {
                    binder: Binder {
                        name,
                        span,
                        ty: None,
                    },
                    value,
                }]);
                self.sugar(ExprKind::Variable(name), span)
            }
            _ => self.sugar(ExprKind::Literal(Literal::Unit), end),
        };
        for (item, span) in items.into_iter().rev() {
            root = self.sugar(item.around(root), span);
        }
        Ast { root, ..self }
    }
}

/// Something that scopes over what follows it.
#[derive(Clone)]
pub(super) enum Item {
    Let(Vec<Binding>),
    LetRec(Vec<Binding>),
    Expression(ExprId),
}

impl Item {
    pub(super) fn around(self, rest: ExprId) -> ExprKind {
        match self {
            Item::Let(bindings) => ExprKind::Let(bindings, rest),
            Item::LetRec(bindings) => ExprKind::LetRec(bindings, rest),
            Item::Expression(first) => ExprKind::Sequence(first, rest),
        }
    }
}

impl Index<ExprId> for Ast {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id]
    }
}

impl Index<TypeExprId> for Ast {
    type Output = TypeExpr;

    fn index(&self, id: TypeExprId) -> &TypeExpr {
        &self.types[id]
    }
}
