//! The bidirectional checker of `.grad` over set-theoretic gradual types.
//!
//! An expression is either *inferred*, or *checked* against the type that its context expects. An
//! expected type passes into the branches of a conditional and the body of a `let`, so a cast lands
//! on the smallest expression that needs it. A subtype needs no cast, and a consistent subtype gets
//! one (`uses`).
//!
//! The checker computes with [`Ty`]s, which live in a [`SetTypes`] store. The program has
//! [`TypeId`]s, so annotations are *imported* into the store, and the types of casts and variables
//! are *exported* from it. `min` and `max` of a type are its least and greatest materialisations,
//! τ↓ and τ↑.

mod bindings;
mod calls;
mod conditionals;
mod functions;
mod matches;
mod narrowing;
mod pairs;
mod passes;
mod prims;
mod uses;

use rustc_hash::FxHashMap;

use self::narrowing::{Narrowing, Outcomes, Path};
pub use self::passes::check;
#[cfg(feature = "cli")]
pub use self::passes::narrowing_warnings;
use super::builder::Builder;
use super::{CastProgram, TermId, TermKind, VarId};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, deep, grouped};
use crate::syntax::{Ast, ExprId, ExprKind, Literal, Prim, TypeExprId};
use crate::types::sets::{Exported, Importer, SetTypes, Ty, WORK_BUDGET};
use crate::types::{Base, Notation, TypeId};

/// How many visits to expressions are allowed beyond one for each. An overloaded function is
/// checked once per arrow, so the visits to nested ones multiply.
const MAX_EXTRA_VISITS: usize = 3_000_000;

/// The translation of an expression, and its type.
#[derive(Clone, Copy)]
struct Typed {
    term: TermId,
    ty: Ty,
}

/// The type that a context expects.
#[derive(Clone, Copy)]
struct Expected {
    ty: Ty,
    /// The code that expects it, which errors and blame point at.
    by: Span,
}

/// `operand as target`.
#[derive(Clone, Copy, PartialEq)]
struct WrittenCast {
    operand: ExprId,
    target: Ty,
}

/// Checks the builder's AST, and inserts its casts.
fn translate(builder: Builder, narrowing: Narrowing) -> Translation {
    let ast = builder.ast;
    let mut checker = Checker::new(builder, narrowing);
    let root = checker.infer(ast.root);
    let ty = checker
        .store
        .export_simplified(root.ty, checker.builder.types());
    checker.enforce_budget(ast[ast.root].span);
    Translation {
        program: checker.builder.finish(root.term, Some(ty)),
        warnings: checker.warnings,
    }
}

struct Translation {
    program: Result<CastProgram, Vec<Diagnostic>>,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    warnings: Vec<Diagnostic>,
}

/// The state of one run of the checker.
struct Checker<'a> {
    ast: &'a Ast,
    builder: Builder<'a>,
    store: SetTypes,
    importer: Importer,
    exported: Exported,
    /// The type of each variable, as narrowed by the conditions around the place being checked.
    variable_types: FxHashMap<VarId, Ty>,
    narrowing: Narrowing,
    /// What is recorded of the conditions that have been checked.
    outcomes: FxHashMap<ExprId, Outcomes>,
    /// The variables that a `let` binds to a condition.
    aliases: FxHashMap<VarId, Outcomes>,
    /// The variables that a `let` binds to a path.
    copies: FxHashMap<VarId, Path>,
    warnings: Vec<Diagnostic>,
    /// How many branches are around the place being checked.
    condition_depth: usize,
    /// The types `false` and `true`.
    truths: [Ty; 2],
    /// Set while translating the body of an overloaded function, which has already been checked at
    /// each of its arrows. What does not fit is then cast, and not reported.
    in_overloaded_body: bool,
    /// The innermost `as` whose operand is being checked. That cast need not be inserted as well.
    enclosing_cast: Option<WrittenCast>,
    visits_left: usize,
    /// Set once a limit has been reported. Nothing is checked after that.
    gave_up: bool,
}

impl<'a> Checker<'a> {
    fn new(builder: Builder<'a>, narrowing: Narrowing) -> Self {
        let mut store = SetTypes::default();
        let truths = ["false", "true"].map(|name| store.atom(Symbol::new(name)));
        let mut checker = Checker {
            ast: builder.ast,
            visits_left: builder.ast.exprs.len() + MAX_EXTRA_VISITS,
            builder,
            store,
            importer: Importer::default(),
            exported: Exported::default(),
            variable_types: FxHashMap::default(),
            narrowing,
            outcomes: FxHashMap::default(),
            aliases: FxHashMap::default(),
            copies: FxHashMap::default(),
            warnings: Vec::new(),
            condition_depth: 0,
            truths,
            in_overloaded_body: false,
            enclosing_cast: None,
            gave_up: false,
        };
        for variable in checker.builder.visible() {
            let declared = checker.builder.variable(variable).ty;
            let ty = checker.import(declared.unwrap_or(TypeId::DYN));
            checker.variable_types.insert(variable, ty);
        }
        checker
    }

    fn import(&mut self, id: TypeId) -> Ty {
        self.importer
            .import(&mut self.store, self.builder.types(), id)
    }

    fn export(&mut self, ty: Ty) -> TypeId {
        self.store
            .export(ty, self.builder.types(), &mut self.exported)
    }

    /// The type that an annotation makes its context expect.
    fn annotation(&mut self, ty: TypeExprId) -> Expected {
        let id = self.builder.resolve(ty);
        Expected {
            ty: self.import(id),
            by: self.ast[ty].span,
        }
    }

    /// The type as an error message shows it.
    fn show(&mut self, ty: Ty) -> String {
        self.store.brief(ty, Notation::Source)
    }

    /// Adds a term of type `ty` to the program.
    fn typed(&mut self, kind: TermKind, ty: Ty, span: Span) -> Typed {
        let term = self.builder.term(kind, span);
        Typed { term, ty }
    }

    /// Gives up, with an error at `span`, if the work so far has passed a limit. Then renews the
    /// store's budget, which is for one expression.
    fn enforce_budget(&mut self, span: Span) {
        if !self.gave_up && (self.store.exhausted() || self.visits_left == 0) {
            self.gave_up = true;
            self.report_too_costly(span);
        }
        self.store.refuel();
    }

    fn report_too_costly(&mut self, span: Span) {
        let note = if self.visits_left == 0 {
            "overloaded functions are nested too deeply".to_owned()
        } else {
            let budget = grouped(WORK_BUDGET);
            format!("one expression may take {budget} steps of type work")
        };
        let error = Diagnostic::limit("the types here are too costly to check", span);
        self.builder.report(error.note(note));
    }

    /// Reports a type error, unless this code was checked before, or the budget ran out and the
    /// store's answers cannot be trusted.
    fn report(&mut self, error: Diagnostic) {
        if !self.in_overloaded_body && !self.gave_up && !self.store.exhausted() {
            self.builder.report(error);
        }
    }

    /// Translates `expr`, and finds its type.
    fn infer(&mut self, expr: ExprId) -> Typed {
        self.expression(expr, None)
    }

    /// Translates `expr` to a term of the expected type.
    fn check(&mut self, expr: ExprId, expected: Expected) -> TermId {
        self.expression(expr, Some(expected)).term
    }

    /// Checks `expr` if a type is expected, and the result then has that type. Otherwise infers it.
    fn expression(&mut self, expr: ExprId, expected: Option<Expected>) -> Typed {
        let span = self.ast[expr].span;
        self.visits_left = self.visits_left.saturating_sub(1);
        self.enforce_budget(span);
        if self.gave_up {
            return self.unreachable(span);
        }

        // The body of an overloaded function is checked several times.
        self.outcomes.remove(&expr);
        let typed = deep(|| self.form(expr, expected));
        self.enforce_budget(span);
        typed
    }

    /// Passes the expected type on to the subexpressions that give the form its value. Any other
    /// form is inferred, and then cast as a whole.
    fn form(&mut self, expr: ExprId, expected: Option<Expected>) -> Typed {
        let span = self.ast[expr].span;
        match self.ast[expr].kind {
            ExprKind::Let(ref bindings, body) => {
                let typed = self.let_form(bindings, body, expected, span);
                self.pass_on_outcomes(body, expr);
                typed
            }
            ExprKind::LetRec(ref bindings, body) => self.let_rec(bindings, body, expected, span),
            ExprKind::If { .. } if !self.ast.is_type_test(expr) => self.conditional(expr, expected),
            ExprKind::NoMatch { subject, .. } => self.no_match(subject, span),
            ExprKind::Sequence(first, last) => {
                let first = self.infer(first);
                let second = self.expression(last, expected);
                self.pass_on_outcomes(last, expr);
                self.typed(TermKind::Sequence(first.term, second.term), second.ty, span)
            }
            _ => {
                let found = self.infer_with_hint(expr, expected);
                self.record_constant(expr, found.ty);
                let Some(expected) = expected else {
                    return found;
                };
                Typed {
                    term: self.coerce(found, expr, expected),
                    ty: expected.ty,
                }
            }
        }
    }

    /// Infers a form that is cast as a whole. A function or a pair takes the types of its parts
    /// from `hint` where it can, but the result need not have that type.
    fn infer_with_hint(&mut self, expr: ExprId, hint: Option<Expected>) -> Typed {
        let ast = self.ast;
        let span = ast[expr].span;
        match &ast[expr].kind {
            ExprKind::Literal(literal) => {
                let ty = self.literal_type(literal);
                self.typed(TermKind::Literal(literal.clone()), ty, span)
            }
            ExprKind::Variable(name) => self.variable(expr, *name),
            ExprKind::If { .. } => self.conditional(expr, None),
            ExprKind::Lambda(lambda) => self.lambda(expr, lambda, hint),
            ExprKind::Call(callee, arguments) => self.call(expr, *callee, arguments[0]),
            ExprKind::Prim(prim, operands) => self.prim(expr, *prim, operands),
            ExprKind::Tuple(parts) => self.pair(parts[0], parts[1], hint, span),
            ExprKind::Project(pair, side) => self.project(*pair, *side, span),
            ExprKind::ExpectPair(pair) => self.infer_as_pair(*pair, span),
            ExprKind::Ascribe(inner, ty) => {
                let expected = self.annotation(*ty);
                let found = self.expression(*inner, Some(expected));
                self.pass_on_outcomes(*inner, expr);
                if ast.is_connective(*inner) {
                    self.at_possible_truths(expr, found)
                } else {
                    found
                }
            }
            ExprKind::Cast(operand, ty, _) => self.written_cast(*operand, *ty, span),
            _ => unreachable!("`form` handles the other forms of `.grad`"),
        }
    }

    /// Integers, Booleans and atoms have singleton types.
    fn literal_type(&mut self, literal: &Literal) -> Ty {
        match literal {
            Literal::Int(number) => {
                let bound = Some((**number).clone());
                self.store.range(bound.clone(), bound)
            }
            Literal::Bool(truth) => self.store.atom(Symbol::new(&truth.to_string())),
            Literal::Atom(name) => self.store.atom(*name),
            Literal::Unit => self.store.base(Base::Unit),
            Literal::Float(_) => self.store.base(Base::Float),
            Literal::Char(_) => self.store.base(Base::Char),
            Literal::String(_) => self.store.base(Base::String),
        }
    }

    /// Stands for code that is not checked, because it never runs.
    fn unreachable(&mut self, span: Span) -> Typed {
        let kind = TermKind::Prim(Prim::Unreachable, Vec::new());
        self.typed(kind, Ty::EMPTY, span)
    }
}
