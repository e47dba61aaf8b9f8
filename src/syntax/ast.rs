//! The tree that all three languages parse to. Sugar is expanded, and annotations are as written.

use std::ops::Index;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::type_expr::{Alias, TypeExpr, TypeExprId};
use super::{Language, Literal, Prim};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, Table, index_type};

index_type!(
    /// An expression of an [`Ast`].
    pub ExprId
);

/// An expression and its place.
#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    pub origin: Origin,
}

/// How an expression relates to the text of its span, which decides whether a cast can be written
/// around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The text is this expression.
    Written,
    /// It is the inner function of `fun x y -> e`, and its span starts at `y`.
    LaterParameter,
    /// It is part of the expansion of some sugar, and has no text of its own.
    Sugar,
}

/// The forms of an expression.
#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Literal),
    Variable(Symbol),
    Lambda(Box<Lambda>),
    /// The callee and its arguments. Outside Grift there is exactly one argument.
    Call(ExprId, Vec<ExprId>),
    /// A primitive operation and its operands.
    Prim(Prim, Vec<ExprId>),
    /// Outside Grift there are exactly two parts.
    Tuple(Vec<ExprId>),
    /// A tuple, and the index of the part to take, from 0.
    Project(ExprId, u32),
    /// The value that a pair pattern takes apart. The checker casts it to a pair here, once, so
    /// that the two projections need no casts.
    ExpectPair(ExprId),
    /// The end of a `match`, which is reached if `subject` fits no arm.
    NoMatch {
        subject: ExprId,
        /// Whether the patterns agree on a simple type, and cover it.
        has_simple_type: bool,
    },
    /// The bindings and the body. No value sees the variables of the same `let`.
    Let(Vec<Binding>, ExprId),
    /// The bindings and the body. Every value sees all the variables.
    LetRec(Vec<Binding>, ExprId),
    /// Evaluates `then` if the value of `subject` passes `test`.
    If {
        test: Test,
        subject: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    /// Evaluates the first expression for its effects, and has the value of the second.
    Sequence(ExprId, ExprId),
    /// `(e : T)`, which makes a cast only if one is needed.
    Ascribe(ExprId, TypeExprId),
    /// A cast that the program writes, with the blame label that it gives.
    Cast(ExprId, TypeExprId, Option<Rc<str>>),
    Repeat(Box<Repeat>),
}

/// What sends a conditional to its first branch.
#[derive(Clone, Copy, Debug)]
pub enum Test {
    /// The subject is `true`.
    True,
    /// The subject is 0, as `.gcl`'s `if` tests.
    Zero,
    /// `if e is T`.
    Is(TypeExprId),
    /// The subject is `true`, as the condition of an arm of a `match`.
    Arm,
    /// The subject is a pair, or has a base type, as a pattern asks. Where types are simple it can
    /// only pass.
    Shape(TypeExprId),
}

/// The place where a variable is introduced.
#[derive(Clone, Copy, Debug)]
pub struct Binder {
    pub name: Symbol,
    pub span: Span,
    /// Its annotation.
    pub ty: Option<TypeExprId>,
}

impl Binder {
    pub(super) fn unannotated(name: Symbol, span: Span) -> Self {
        Binder {
            name,
            span,
            ty: None,
        }
    }

    /// The name as it is shown. The name of a pair pattern ends in a NUL and the pattern's offset,
    /// which only make it unique.
    pub fn shown_name(self) -> Symbol {
        match self.name.text().split_once('\0') {
            Some((shown, _)) => Symbol::new(shown),
            None => self.name,
        }
    }
}

/// `x = e`, in a `let`.
#[derive(Clone, Copy, Debug)]
pub struct Binding {
    pub binder: Binder,
    pub value: ExprId,
}

/// A function.
#[derive(Clone, Debug)]
pub struct Lambda {
    /// Outside Grift there is exactly one, since functions are curried.
    pub parameters: Vec<Binder>,
    /// The annotation of its result.
    pub result: Option<TypeExprId>,
    /// In `.gcl`, the annotation of the whole function: `T` in `fun (T) x -> e`.
    pub own_type: Option<TypeExprId>,
    /// The place of its parameters and the annotation of its result.
    pub header: Span,
    pub body: ExprId,
}

/// Grift's loop, `(repeat (index start stop) (accumulator initial) body)`.
#[derive(Clone, Debug)]
pub struct Repeat {
    pub index: Binder,
    pub start: ExprId,
    pub stop: ExprId,
    pub accumulator: Binding,
    pub body: ExprId,
}

/// The edit that takes one annotation out of a program's text. `castscope lattice` applies these to
/// make the less typed versions of a program.
#[derive(Clone, Copy, Debug)]
pub struct Erasure {
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub span: Span,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub replacement: &'static str,
}

/// A top-level definition.
#[derive(Clone, Copy, Debug)]
pub struct Definition {
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub name: Symbol,
    /// All of its text, with its value.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub span: Span,
}

/// A parsed program.
#[derive(Clone, Debug)]
pub struct Ast {
    /// Never [`Language::CastMachine`].
    pub language: Language,
    /// The language as it was asked for.
    pub dialect: Language,
    /// The expression that is the whole program.
    pub root: ExprId,
    pub exprs: Table<ExprId, Expr>,
    pub types: Table<TypeExprId, TypeExpr>,
    pub aliases: Vec<Alias>,
    /// The top-level definitions, in order.
    pub definitions: Vec<Definition>,
    /// One for each annotation that can be taken out.
    pub erasures: Vec<Erasure>,
    /// The `σ` of each cast that is written `⟨τ⟩^σ`, by its `τ`.
    pub exponents: FxHashMap<TypeExprId, TypeExprId>,
    pub warnings: Vec<Diagnostic>,
    /// The first place where it has the syntax of lists.
    pub first_list: Option<Span>,
}

impl Ast {
    /// An empty tree, whose `root` is not yet an expression.
    pub fn new(language: Language) -> Self {
        Ast {
            language: language.base(),
            dialect: language,
            root: ExprId(0),
            exprs: Table::default(),
            types: Table::default(),
            aliases: Vec::new(),
            definitions: Vec::new(),
            erasures: Vec::new(),
            exponents: FxHashMap::default(),
            warnings: Vec::new(),
            first_list: None,
        }
    }

    /// The same aliases and types, with no expression yet.
    pub fn without_expressions(&self) -> Self {
        Ast {
            types: self.types.clone(),
            aliases: self.aliases.clone(),
            ..Ast::new(self.dialect)
        }
    }

    /// The function that the expression is, if it is one.
    pub fn lambda(&self, id: ExprId) -> Option<&Lambda> {
        match &self[id].kind {
            ExprKind::Lambda(lambda) => Some(lambda),
            _ => None,
        }
    }

    /// Whether the expression is a function, perhaps under casts and ascriptions.
    pub fn is_function(&self, mut id: ExprId) -> bool {
        while let ExprKind::Cast(inner, ..) | ExprKind::Ascribe(inner, _) = self[id].kind {
            id = inner;
        }
        self.lambda(id).is_some()
    }

    /// Whether the expression is the conditional that `e is T` stands for.
    pub fn is_type_test(&self, id: ExprId) -> bool {
        matches!(
            self[id].kind,
            ExprKind::If { test: Test::Is(_), then, .. } if self.is_implied_truth(then)
        )
    }

    /// Whether the expression is the conditional that `&&` or `||` stands for.
    pub fn is_connective(&self, id: ExprId) -> bool {
        matches!(
            self[id].kind,
            ExprKind::If { test: Test::True, then, otherwise, .. }
                if self.is_implied_truth(then) || self.is_implied_truth(otherwise)
        )
    }

    /// Whether the expression tries the last arm of a `match`. If the arms cover their type, every
    /// value that comes to it fits it, or else it has a guard and no value comes.
    pub fn is_last_arm(&self, id: ExprId) -> bool {
        let ExprKind::If { otherwise, .. } = self[id].kind else {
            return false;
        };
        matches!(self[otherwise].kind, ExprKind::NoMatch { .. })
    }

    /// Whether it has a `match` or a `function`.
    pub fn has_match(&self) -> bool {
        let mut exprs = self.exprs.items().iter();
        exprs.any(|expr| matches!(expr.kind, ExprKind::NoMatch { .. }))
    }

    pub fn is_implied_truth(&self, id: ExprId) -> bool {
        self[id].origin == Origin::Sugar
            && matches!(self[id].kind, ExprKind::Literal(Literal::Bool(_)))
    }

    /// Whether the expression's text may end in a form that extends as far to the right as it can,
    /// as `1 + if c then 2 else 3` does. Text added after it would become part of that form.
    pub fn is_open_ended(&self, mut id: ExprId) -> bool {
        loop {
            id = match &self[id].kind {
                ExprKind::Prim(_, operands) => match operands.last() {
                    Some(&last) => last,
                    None => return false,
                },
                ExprKind::Ascribe(inner, _) => *inner,
                // These may be `a :: e`, `a |> e` and `a @ e`.
                ExprKind::Tuple(parts) if self.first_list.is_some() => parts[1],
                &ExprKind::Call(callee, _) if self[callee].span.end == self[id].span.end => callee,
                ExprKind::Call(callee, arguments)
                    if self.first_list.is_some() && self[*callee].origin == Origin::Sugar =>
                {
                    arguments[0]
                }
                ExprKind::Lambda(_)
                | ExprKind::Let(..)
                | ExprKind::LetRec(..)
                | ExprKind::If { .. }
                | ExprKind::Sequence(..) => return true,
                _ => return false,
            };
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
