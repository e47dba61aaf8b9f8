//! A parsed program that can be looked at from any expression: upwards to what it is part of, and
//! from a name to its binder.
//!
//! The debugger knows places in the text, as spans. An [`Index`] says what is written there.

use rustc_hash::FxHashMap;

use super::{Ast, Binder, Binding, ExprId, ExprKind, Lambda, Language, Origin, TypeExprId};
use crate::source::Span;
use crate::support::{Symbol, Table, deep, index_type};

index_type!(
    /// A variable of an [`Index`].
    pub DeclarationId
);

/// A variable, as the text introduces it.
#[derive(Clone, Copy)]
pub struct Declaration {
    pub binder: Binder,
    pub role: DeclaredAs,
    /// How often the text names it.
    pub uses: usize,
    /// The variable that came into scope before it.
    outer: Option<DeclarationId>,
}

#[derive(Clone, Copy)]
pub enum DeclaredAs {
    /// The parameter with this index of a function.
    Parameter(ExprId, usize),
    /// The name of this value, or an accumulator that starts as it.
    NameOf(ExprId),
    LoopIndex,
}

/// A call with all its arguments: `f a b` is one, though it is two [`ExprKind::Call`]s.
pub struct Application {
    pub whole: ExprId,
    pub callee: ExprId,
    pub arguments: Vec<ExprId>,
}

/// Where an expression stands.
#[derive(Clone, Copy, Default)]
struct Context {
    parent: Option<ExprId>,
    /// The innermost variable in scope.
    scope: Option<DeclarationId>,
    /// For a variable, what it names.
    named: Option<DeclarationId>,
}

pub struct Index {
    pub ast: Ast,
    pub declarations: Table<DeclarationId, Declaration>,
    /// Every expression of the program, each before those in it.
    pub expressions: Vec<ExprId>,
    contexts: Table<ExprId, Context>,
    /// Outermost first.
    by_span: FxHashMap<Span, Vec<ExprId>>,
}

impl Index {
    pub fn of(ast: Ast) -> Index {
        let mut walk = Walk {
            ast: &ast,
            declarations: Table::default(),
            expressions: Vec::new(),
            contexts: ast.exprs.iter().map(|_| Context::default()).collect(),
            scope: None,
            by_name: FxHashMap::default(),
        };
        walk.expression(ast.root, None);
        let Walk {
            declarations,
            expressions,
            contexts,
            ..
        } = walk;

        let mut by_span: FxHashMap<Span, Vec<ExprId>> = FxHashMap::default();
        for &expr in &expressions {
            by_span.entry(ast[expr].span).or_default().push(expr);
        }
        Index {
            ast,
            declarations,
            expressions,
            contexts,
            by_span,
        }
    }

    /// The expressions whose text is at `span`, outermost first. Sugar gives several one span.
    pub fn at(&self, span: Span) -> &[ExprId] {
        self.by_span.get(&span).map_or(&[], Vec::as_slice)
    }

    pub fn parent(&self, expr: ExprId) -> Option<ExprId> {
        self.contexts[expr].parent
    }

    /// What `expr` names, if it is a variable.
    pub fn declaration_of(&self, expr: ExprId) -> Option<&Declaration> {
        Some(&self.declarations[self.contexts[expr].named?])
    }

    /// The variables that are in scope at `expr`, innermost first, shadowed ones included.
    pub fn in_scope(&self, expr: ExprId) -> impl Iterator<Item = &Declaration> {
        let outer = |&id: &DeclarationId| self.declarations[id].outer;
        std::iter::successors(self.contexts[expr].scope, outer).map(|id| &self.declarations[id])
    }

    /// `expr` with all the casts and ascriptions that are written around it.
    pub fn with_casts(&self, mut expr: ExprId) -> ExprId {
        while let Some(parent) = self.parent(expr)
            && matches!(
                self.ast[parent].kind,
                ExprKind::Cast(..) | ExprKind::Ascribe(..)
            )
        {
            expr = parent;
        }
        expr
    }

    /// `expr` without them.
    pub fn without_casts(&self, mut expr: ExprId) -> ExprId {
        while let ExprKind::Cast(inner, ..) | ExprKind::Ascribe(inner, _) = self.ast[expr].kind {
            expr = inner;
        }
        expr
    }

    /// The application that `call` is, or is a curried part of. `None` if it is no call.
    pub fn application(&self, call: ExprId) -> Option<Application> {
        let ExprKind::Call(callee, arguments) = &self.ast[call].kind else {
            return None;
        };
        let mut application = Application {
            whole: call,
            callee: *callee,
            arguments: arguments.clone(),
        };
        if self.ast.language == Language::Grift {
            return Some(application);
        }

        application.arguments.reverse();
        while let ExprKind::Call(callee, earlier) = &self.ast[application.callee].kind {
            application.arguments.extend(earlier);
            application.callee = *callee;
        }
        application.arguments.reverse();
        while let Some(parent) = self.parent(application.whole)
            && let ExprKind::Call(callee, later) = &self.ast[parent].kind
            && *callee == application.whole
        {
            application.arguments.extend(later);
            application.whole = parent;
        }
        Some(application)
    }

    /// The parameters of the function that `callee` is or names, if the text shows which that is.
    pub fn parameters_of(&self, callee: ExprId) -> Option<Vec<Binder>> {
        let mut function = self.without_casts(callee);
        if let Some(declaration) = self.declaration_of(function)
            && let DeclaredAs::NameOf(value) = declaration.role
        {
            function = self.without_casts(value);
        }
        self.ast.lambda(function)?;
        Some(self.all_parameters(function))
    }

    /// The parameters of `function` and of the functions that it is curried with, in their order.
    pub fn all_parameters(&self, function: ExprId) -> Vec<Binder> {
        let is_curried = self.ast.language != Language::Grift;
        let inner = |lambda: &&Lambda| self.ast.lambda(lambda.body).filter(|_| is_curried);
        let lambdas =
            std::iter::successors(self.ast.lambda(self.outermost_function(function)), inner);
        lambdas
            .flat_map(|lambda| lambda.parameters.clone())
            .collect()
    }

    /// The function of the first parameter, among those that `function` is curried with.
    fn outermost_function(&self, mut function: ExprId) -> ExprId {
        while self.ast.language != Language::Grift
            && let Some(parent) = self.parent(function)
            && self.ast.lambda(parent).is_some()
        {
            function = parent;
        }
        function
    }

    /// Every type that is written as a whole annotation or cast, in the order of the text.
    pub fn annotations(&self) -> Vec<TypeExprId> {
        let declared = self.declarations.items().iter();
        let mut types: Vec<TypeExprId> = declared.filter_map(|known| known.binder.ty).collect();
        for &expr in &self.expressions {
            match &self.ast[expr].kind {
                ExprKind::Lambda(lambda) => {
                    types.extend(lambda.result.into_iter().chain(lambda.own_type));
                }
                ExprKind::Cast(_, ty, _) | ExprKind::Ascribe(_, ty) => types.push(*ty),
                _ => {}
            }
        }

        let mut written = Vec::new();
        while let Some(ty) = types.pop() {
            if self.ast[ty].origin == Origin::Written {
                written.push(ty);
            } else {
                types.extend(self.ast[ty].kind.parts());
            }
        }
        written.sort_by_key(|&ty| self.ast[ty].span);
        written.dedup();
        written
    }
}

struct Walk<'a> {
    ast: &'a Ast,
    declarations: Table<DeclarationId, Declaration>,
    expressions: Vec<ExprId>,
    contexts: Table<ExprId, Context>,
    scope: Option<DeclarationId>,
    /// The variables of each name that are in scope. The last one shadows the others.
    by_name: FxHashMap<Symbol, Vec<DeclarationId>>,
}

impl Walk<'_> {
    fn expression(&mut self, expr: ExprId, parent: Option<ExprId>) {
        let outer_scope = self.scope;
        self.expressions.push(expr);
        self.contexts[expr] = Context {
            parent,
            scope: outer_scope,
            named: None,
        };
        deep(|| self.parts(expr));

        while self.scope != outer_scope
            && let Some(innermost) = self.scope
        {
            let Declaration { binder, outer, .. } = self.declarations[innermost];
            self.by_name.entry(binder.name).or_default().pop();
            self.scope = outer;
        }
    }

    fn each(&mut self, parts: impl IntoIterator<Item = ExprId>, parent: ExprId) {
        for part in parts {
            self.expression(part, Some(parent));
        }
    }

    fn parts(&mut self, expr: ExprId) {
        let values = |bindings: &[Binding]| -> Vec<ExprId> {
            bindings.iter().map(|binding| binding.value).collect()
        };
        match &self.ast[expr].kind {
            ExprKind::Literal(_) => {}
            ExprKind::Variable(name) => {
                let named = self.by_name.get(name).and_then(|all| all.last().copied());
                self.contexts[expr].named = named;
                if let Some(declaration) = named {
                    self.declarations[declaration].uses += 1;
                }
            }
            ExprKind::Lambda(lambda) => {
                for (index, &binder) in lambda.parameters.iter().enumerate() {
                    self.declare(binder, DeclaredAs::Parameter(expr, index));
                }
                self.each([lambda.body], expr);
            }
            ExprKind::Call(callee, arguments) => {
                self.each([*callee], expr);
                self.each(arguments.iter().copied(), expr);
            }
            ExprKind::Prim(_, parts) | ExprKind::Tuple(parts) => {
                self.each(parts.iter().copied(), expr);
            }
            &(ExprKind::Project(inner, _)
            | ExprKind::ExpectPair(inner)
            | ExprKind::NoMatch { subject: inner, .. }
            | ExprKind::Ascribe(inner, _)
            | ExprKind::Cast(inner, ..)) => self.each([inner], expr),
            ExprKind::Let(bindings, body) => {
                self.each(values(bindings), expr);
                self.declare_all(bindings);
                self.each([*body], expr);
            }
            ExprKind::LetRec(bindings, body) => {
                self.declare_all(bindings);
                self.each(values(bindings), expr);
                self.each([*body], expr);
            }
            &ExprKind::If {
                subject,
                then,
                otherwise,
                ..
            } => self.each([subject, then, otherwise], expr),
            &ExprKind::Sequence(first, second) => self.each([first, second], expr),
            ExprKind::Repeat(repeat) => {
                self.each([repeat.start, repeat.stop, repeat.accumulator.value], expr);
                self.declare(repeat.index, DeclaredAs::LoopIndex);
                self.declare_all(&[repeat.accumulator]);
                self.each([repeat.body], expr);
            }
        }
    }

    fn declare_all(&mut self, bindings: &[Binding]) {
        for binding in bindings {
            self.declare(binding.binder, DeclaredAs::NameOf(binding.value));
        }
    }

    fn declare(&mut self, binder: Binder, role: DeclaredAs) {
        let declaration = self.declarations.push(Declaration {
            binder,
            role,
            uses: 0,
            outer: self.scope,
        });
        self.by_name
            .entry(binder.name)
            .or_default()
            .push(declaration);
        self.scope = Some(declaration);
    }
}
