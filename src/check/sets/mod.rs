//! The bidirectional checker over set-theoretic gradual types.

mod calls;
mod functions;
mod uses;

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::{CastProgram, Condition, TermId, TermKind, VarId};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, deep, grouped};
use crate::syntax::{Ast, Binder, Binding, ExprId, ExprKind, Literal, Prim, Test, TypeExprId};
use crate::types::sets::{Exported, Importer, SetTypes, Ty, WORK_BUDGET};
use crate::types::{Base, Node, Notation, TypeId};

/// An overloaded function is checked once per arrow, so nested ones multiply. This many more
/// expressions may be visited than the program has.
const SPARE_VISITS: usize = 3_000_000;

type Typed = (TermId, Ty);

/// A type that the context asks for, and the place that does.
#[derive(Clone, Copy)]
struct Expected {
    ty: Ty,
    wanted: Span,
}

pub fn check(builder: Builder) -> Result<CastProgram, Vec<Diagnostic>> {
    let mut checker = Checker {
        ast: builder.ast,
        visits_left: builder.ast.exprs.len() + SPARE_VISITS,
        builder,
        store: SetTypes::default(),
        importer: Importer::default(),
        exported: Exported::default(),
        variables: FxHashMap::default(),
        in_overload: false,
        gave_up: false,
        cast_at_once: None,
    };
    for variable in checker.builder.visible() {
        let ty = checker.import(
            checker.builder.program.symbols.variables[variable]
                .ty
                .unwrap_or(TypeId::DYN),
        );
        checker.variables.insert(variable, ty);
    }
    let (root, ty) = checker.infer(checker.ast.root);
    let ty = checker
        .store
        .export_simplified(ty, &mut checker.builder.program.symbols.types);
    checker.within_budget(checker.ast[checker.ast.root].span);
    checker.builder.finish(root, Some(ty))
}

struct Checker<'a> {
    ast: &'a Ast,
    builder: Builder<'a>,
    store: SetTypes,
    importer: Importer,
    exported: Exported,
    /// The type of each variable, as narrowed at the place being checked.
    variables: FxHashMap<VarId, Ty>,
    /// Set while compiling a body that has already been checked at each of its arrows. What does
    /// not fit here is then cast, not reported.
    in_overload: bool,
    visits_left: usize,
    gave_up: bool,
    /// The operand of the `as` being checked, and its target. That cast need not be inserted again.
    cast_at_once: Option<(ExprId, Ty)>,
}

impl Checker<'_> {
    fn import(&mut self, id: TypeId) -> Ty {
        self.importer
            .import(&mut self.store, &self.builder.program.symbols.types, id)
    }

    fn export(&mut self, ty: Ty) -> TypeId {
        self.store.export(
            ty,
            &mut self.builder.program.symbols.types,
            &mut self.exported,
        )
    }

    fn annotation(&mut self, ty: TypeExprId) -> Expected {
        let id = self.builder.resolve(ty);
        Expected {
            ty: self.import(id),
            wanted: self.ast[ty].span,
        }
    }

    fn show(&mut self, ty: Ty) -> String {
        self.store.brief(ty, Notation::Source)
    }

    /// Reports the first place at which the work on types ran past its budget.
    fn within_budget(&mut self, span: Span) -> bool {
        if !self.gave_up && (self.store.exhausted() || self.visits_left == 0) {
            self.gave_up = true;
            let budget = format!(
                "one expression may take {} steps of type work",
                grouped(WORK_BUDGET)
            );
            let note = if self.visits_left == 0 {
                "overloaded functions are nested too deeply"
            } else {
                &budget
            };
            self.builder
                .errors
                .push(Diagnostic::limit("the types here are too costly to check", span).note(note));
        }
        self.store.refuel();
        !self.gave_up
    }

    fn report(&mut self, error: Diagnostic) {
        if !self.in_overload && !self.gave_up && !self.store.exhausted() {
            self.builder.errors.push(error);
        }
    }

    fn infer(&mut self, expr: ExprId) -> Typed {
        self.expression(expr, None)
    }

    fn check(&mut self, expr: ExprId, expected: Expected) -> TermId {
        self.expression(expr, Some(expected)).0
    }

    /// Given an expected type, the result has that type.
    fn expression(&mut self, expr: ExprId, expected: Option<Expected>) -> Typed {
        let span = self.ast[expr].span;
        self.visits_left = self.visits_left.saturating_sub(1);
        if !self.within_budget(span) {
            return self.unreachable(span);
        }
        let typed = deep(|| match self.ast[expr].kind {
            ExprKind::Let(ref bindings, body) => self.let_form(bindings, body, expected, span),
            ExprKind::LetRec(ref bindings, body) => self.let_rec(bindings, body, expected, span),
            ExprKind::If {
                test,
                subject,
                then,
                otherwise,
            } => self.conditional(test, subject, [then, otherwise], expected, span),
            ExprKind::Sequence(first, second) => {
                let (first, (second, ty)) =
                    (self.infer(first).0, self.expression(second, expected));
                (
                    self.builder.term(TermKind::Sequence(first, second), span),
                    ty,
                )
            }
            _ => {
                let typed = self.leaf(expr, expected);
                expected.map_or(typed, |expected| {
                    (self.use_at(typed, expr, expected), expected.ty)
                })
            }
        });
        self.within_budget(span);
        typed
    }

    /// An expression into which no cast moves. `hint` only guides it.
    fn leaf(&mut self, expr: ExprId, hint: Option<Expected>) -> Typed {
        let ast = self.ast;
        let span = ast[expr].span;
        match &ast[expr].kind {
            ExprKind::Literal(literal) => (
                self.builder.term(TermKind::Literal(literal.clone()), span),
                self.literal_type(literal),
            ),
            ExprKind::Variable(name) => {
                let (term, variable) = self.builder.use_variable(*name, span);
                (
                    term,
                    variable.map_or(Ty::DYN, |variable| self.variables[&variable]),
                )
            }
            ExprKind::Lambda(lambda) => self.lambda(expr, lambda, hint),
            ExprKind::Call(callee, arguments) => self.call(expr, *callee, arguments[0]),
            ExprKind::Prim(prim, operands) => self.prim(*prim, operands, span),
            ExprKind::Tuple(parts) => self.pair([parts[0], parts[1]], hint, span),
            &ExprKind::Project(pair, side) => {
                let (term, ty) = self.use_as_pair(pair, span);
                (
                    self.builder.term(TermKind::Project(term, side), span),
                    self.store.project(ty, side as usize),
                )
            }
            &ExprKind::Paired(pair) => self.use_as_pair(pair, span),
            &ExprKind::Ascribe(inner, ty) => {
                let expected = self.annotation(ty);
                self.expression(inner, Some(expected))
            }
            &ExprKind::Cast(inner, ty, _) => self.written_cast(inner, ty, span),
            _ => unreachable!("casts move into the other forms of `.grad`"),
        }
    }

    fn literal_type(&mut self, literal: &Literal) -> Ty {
        match (literal, literal.base()) {
            (Literal::Int(number), _) => self
                .store
                .range(Some((**number).clone()), Some((**number).clone())),
            (Literal::Bool(truth), _) => self.store.atom(Symbol::new(&truth.to_string())),
            (Literal::Atom(name), _) => self.store.atom(*name),
            (_, base) => self.store.base(base.unwrap_or(Base::Unit)),
        }
    }

    fn unreachable(&mut self, span: Span) -> Typed {
        (
            self.builder
                .term(TermKind::Prim(Prim::Unreachable, Vec::new()), span),
            Ty::EMPTY,
        )
    }

    /// The parts are checked against the sides of the hint, if it allows one rectangle of pairs.
    fn pair(&mut self, parts: [ExprId; 2], hint: Option<Expected>, span: Span) -> Typed {
        let sides = hint.filter(|hint| hint.ty != Ty::ANY).and_then(|hint| {
            let [sides] = self.store.rectangles(hint.ty)[..] else {
                return None;
            };
            let rectangle = self.store.pair(sides[0], sides[1]);
            self.store
                .subtype(rectangle, hint.ty)
                .then(|| sides.map(|ty| Expected { ty, ..hint }))
        });
        let [first, second] =
            [0, 1].map(|side| self.expression(parts[side], sides.map(|sides| sides[side])));
        (
            self.builder
                .term(TermKind::Tuple(vec![first.0, second.0]), span),
            self.store.pair(first.1, second.1),
        )
    }

    fn variable(&mut self, binder: Binder, value: Option<ExprId>, ty: Ty) -> VarId {
        let exported = self.export(ty);
        let variable = self.builder.variable(binder, value, Some(exported));
        self.variables.insert(variable, ty);
        variable
    }

    fn let_form(
        &mut self,
        bindings: &[Binding],
        body: ExprId,
        expected: Option<Expected>,
        span: Span,
    ) -> Typed {
        let define = |&Binding { binder, value }: &Binding| {
            let declared = binder.ty.map(|ty| self.annotation(ty));
            let (term, ty) = self.expression(value, declared);
            (self.variable(binder, Some(value), ty), term)
        };
        let bound: Vec<_> = bindings.iter().map(define).collect();
        bindings
            .iter()
            .zip(&bound)
            .for_each(|(binding, &(variable, _))| self.builder.enter(binding.binder, variable));
        let (body, ty) = self.expression(body, expected);
        self.builder
            .leave(bindings.iter().map(|binding| binding.binder));
        (self.builder.lets(bound, body, span), ty)
    }

    fn let_rec(
        &mut self,
        bindings: &[Binding],
        body: ExprId,
        expected: Option<Expected>,
        span: Span,
    ) -> Typed {
        let declare = |binding| {
            let declared = self.builder.recursive_type(binding);
            let (variable, ty) = (
                self.builder.declare_recursive(binding, Some(declared)),
                self.import(declared),
            );
            self.variables.insert(variable, ty);
            (variable, ty)
        };
        let declared: Vec<_> = bindings.iter().map(declare).collect();
        let define = |(&Binding { binder, value }, (variable, ty)): (&Binding, _)| {
            let header = self
                .ast
                .lambda(value)
                .filter(|_| binder.ty.is_none())
                .map(|lambda| lambda.header);
            (
                variable,
                self.check(
                    value,
                    Expected {
                        ty,
                        wanted: header.unwrap_or(self.builder.stated_at(binder)),
                    },
                ),
            )
        };
        let bound = bindings.iter().zip(declared).map(define).collect();
        let (body, ty) = self.expression(body, expected);
        self.builder
            .leave(bindings.iter().map(|binding| binding.binder));
        (self.builder.let_rec(bound, body, span), ty)
    }

    fn conditional(
        &mut self,
        test: Test,
        subject: ExprId,
        branches: [ExprId; 2],
        expected: Option<Expected>,
        span: Span,
    ) -> Typed {
        let (test, subject, [then, otherwise]) = match test {
            Test::Is(ty) => self.type_case(subject, ty, branches, expected),
            _ => {
                let boolean = Expected {
                    ty: self.store.base(Base::Bool),
                    wanted: Span {
                        end: span.start,
                        ..span
                    },
                };
                (
                    Condition::True,
                    self.check(subject, boolean),
                    branches.map(|branch| self.expression(branch, expected)),
                )
            }
        };
        let ty = expected.map_or_else(
            || self.store.union(then.1, otherwise.1),
            |expected| expected.ty,
        );
        (
            self.builder.term(
                TermKind::If {
                    test,
                    subject,
                    then: then.0,
                    otherwise: otherwise.0,
                },
                span,
            ),
            ty,
        )
    }

    /// `if subject is ty`: a variable is narrowed, and a branch that no value takes is not checked.
    fn type_case(
        &mut self,
        subject: ExprId,
        ty: TypeExprId,
        branches: [ExprId; 2],
        expected: Option<Expected>,
    ) -> (Condition, TermId, [Typed; 2]) {
        let (written, (term, whole)) = (self.builder.resolve(ty), self.infer(subject));
        if self
            .builder
            .program
            .symbols
            .types
            .within(written)
            .any(|node| matches!(node, Node::Function(..)))
        {
            let error = Diagnostic::error("`is` cannot test for an arrow type", self.ast[ty].span);
            self.builder
                .errors
                .push(error.note("test for `Fun`, which is every function"));
        }
        let tested = self.import(written);
        let tested = self.store.max(tested);
        let narrowed = [
            self.store.inter(whole, tested),
            self.store.minus(whole, tested),
        ];
        let variable = if let ExprKind::Variable(name) = self.ast[subject].kind {
            self.builder.lookup(name)
        } else {
            None
        };
        let typed = [0, 1].map(|side| {
            if self.store.is_empty(narrowed[side]) {
                return self.unreachable(self.ast[branches[side]].span);
            }
            self.variables
                .extend(variable.map(|variable| (variable, narrowed[side])));
            self.expression(branches[side], expected)
        });
        self.variables
            .extend(variable.map(|variable| (variable, whole)));
        (Condition::Is(written), term, typed)
    }
}
