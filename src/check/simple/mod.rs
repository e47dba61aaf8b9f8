//! The checker for gradual types without subtyping: Siek's, Herman et al.'s, Grift's, and with
//! gradual unions Toro and Tanter's.
//!
//! [`Checker::infer`] finds an expression's type and translates it. Wherever the expression is then
//! used at another type, the two must be consistent, and a cast is inserted (`uses`). This file has
//! the dispatch and the small forms; `functions`, `bindings`, `matches` and `prims` have the rest.

mod bindings;
mod functions;
mod matches;
mod prims;
mod uses;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::{CastProgram, Condition, TermId, TermKind, TypeSystem, VarId};
use crate::source::{Diagnostic, Span};
use crate::support::deep;
use crate::syntax::{Ast, ExprId, ExprKind, Language, Literal, Test, TypeExprId};
use crate::types::{Base, Node, TypeGraph, TypeId};

const BOOL: TypeId = TypeId::of(Base::Bool);
const INT: TypeId = TypeId::of(Base::Int);
const UNIT: TypeId = TypeId::of(Base::Unit);

/// The translation of an expression, and its type.
#[derive(Clone, Copy)]
struct Typed {
    term: TermId,
    ty: TypeId,
}

/// The type that a context expects.
#[derive(Clone, Copy)]
struct Expected {
    ty: TypeId,
    /// The code that expects it, which errors and blame point at.
    by: Span,
}

/// Checks the builder's AST, and inserts its casts.
pub fn check(builder: Builder, type_system: TypeSystem) -> Result<CastProgram, Vec<Diagnostic>> {
    let mut checker = Checker {
        ast: builder.ast,
        builder,
        type_system,
        cells: FxHashSet::default(),
    };
    let root = checker.infer(checker.ast.root);
    checker.builder.finish(root.term, Some(root.ty))
}

/// The state of one run of the checker.
struct Checker<'a> {
    ast: &'a Ast,
    builder: Builder<'a>,
    type_system: TypeSystem,
    /// The `letrec` variables that are not functions. They may be used before they have a value, so
    /// each holds a mutable cell that is tested on every use.
    cells: FxHashSet<VarId>,
}

impl Checker<'_> {
    fn types(&mut self) -> &mut TypeGraph {
        self.builder.types()
    }

    /// The type as an error message shows it.
    fn show(&mut self, ty: TypeId) -> String {
        let notation = self.ast.language.notation();
        self.types().brief(ty, notation)
    }

    /// The type that an annotation makes its context expect.
    fn annotation(&mut self, ty: TypeExprId) -> Expected {
        Expected {
            ty: self.builder.resolve(ty),
            by: self.ast[ty].span,
        }
    }

    /// Adds a term of type `ty` to the program.
    fn typed(&mut self, kind: TermKind, ty: TypeId, span: Span) -> Typed {
        let term = self.builder.term(kind, span);
        Typed { term, ty }
    }

    /// Translates `expr`, and finds its type.
    fn infer(&mut self, expr: ExprId) -> Typed {
        deep(|| self.infer_form(expr))
    }

    fn infer_each(&mut self, exprs: &[ExprId]) -> Vec<Typed> {
        exprs.iter().map(|&expr| self.infer(expr)).collect()
    }

    fn infer_form(&mut self, expr: ExprId) -> Typed {
        let ast = self.ast;
        let span = ast[expr].span;
        match &ast[expr].kind {
            ExprKind::Literal(literal) => self.literal(literal, span),
            ExprKind::Variable(name) => self.variable(*name, span),
            ExprKind::Lambda(lambda) => self.lambda(lambda, None, span),
            ExprKind::Call(callee, arguments) => self.call(*callee, arguments, span),
            ExprKind::Prim(prim, operands) => self.prim(*prim, operands, span),
            ExprKind::Tuple(parts) => self.tuple(parts, span),
            ExprKind::Project(tuple, index) => self.project(*tuple, *index, span),
            ExprKind::ExpectPair(pair) => self.pair_to_destructure(*pair, span),
            ExprKind::Let(bindings, body) => self.let_form(bindings, *body, span),
            ExprKind::LetRec(bindings, body) => self.let_rec(bindings, *body, span),
            &ExprKind::If {
                test: Test::Shape(shape),
                subject,
                then,
                ..
            } => self.of_shape(subject, shape, then, span),
            &ExprKind::If { subject, then, .. } if ast.is_last_arm(expr) => {
                self.last_arm(subject, then, span)
            }
            ExprKind::NoMatch { .. } => unreachable!("the arms cover their type"),
            ExprKind::If {
                subject,
                then,
                otherwise,
                ..
            } => self.conditional(*subject, *then, *otherwise, span),
            ExprKind::Sequence(first, second) => self.sequence(*first, *second, span),
            ExprKind::Ascribe(inner, ty) => {
                let declared = self.annotation(*ty);
                self.check_declared(*inner, declared)
            }
            ExprKind::Cast(inner, ty, label) => self.written_cast(*inner, *ty, label.clone(), span),
            ExprKind::Repeat(repeat) => self.repeat(repeat, span),
        }
    }

    fn literal(&mut self, literal: &Literal, span: Span) -> Typed {
        let node = match literal.base() {
            Some(base) => Node::Base(base),
            None => Node::AnyAtom,
        };
        let ty = self.types().add(node);
        self.typed(TermKind::Literal(literal.clone()), ty, span)
    }

    fn sequence(&mut self, first: ExprId, second: ExprId, span: Span) -> Typed {
        let first = self.infer(first);
        let second = self.infer(second);
        self.typed(TermKind::Sequence(first.term, second.term), second.ty, span)
    }

    fn written_cast(
        &mut self,
        operand: ExprId,
        ty: TypeExprId,
        label: Option<Rc<str>>,
        span: Span,
    ) -> Typed {
        let found = self.infer(operand);
        let target = self.annotation(ty);
        if !self.consistent(found.ty, target.ty) {
            let error = self.mismatch(operand, found.ty, target);
            self.builder
                .report(error.with_blame_label(label.as_deref(), target.by));
        }

        // Grift's `ann` is an ascription, which makes no cast between equal types.
        let is_dropped =
            self.ast.language == Language::Grift && self.types().same(found.ty, target.ty);
        let term = if is_dropped {
            found.term
        } else {
            self.builder
                .written_cast(found.term, found.ty, ty, label, span)
        };
        Typed {
            term,
            ty: target.ty,
        }
    }

    fn tuple(&mut self, parts: &[ExprId], span: Span) -> Typed {
        let parts = self.infer_each(parts);
        let terms = parts.iter().map(|part| part.term).collect();
        let types = parts.iter().map(|part| part.ty).collect();
        let ty = if parts.is_empty() {
            self.types().empty_tuple()
        } else {
            self.types().add(Node::Tuple(types))
        };
        self.typed(TermKind::Tuple(terms), ty, span)
    }

    /// The value of a pair pattern, cast to a pair once for both of its projections.
    fn pair_to_destructure(&mut self, pair: ExprId, span: Span) -> Typed {
        let found = self.infer(pair);
        let matched = self.coerce_to_constructor(found, pair, &ground_pair(), span);
        Typed {
            term: matched.term,
            ty: self.types().add(Node::Tuple(matched.parts)),
        }
    }

    fn project(&mut self, tuple: ExprId, index: u32, span: Span) -> Typed {
        let found = self.infer(tuple);
        if self.ast.language == Language::Grad {
            let pair = self.coerce_to_constructor(found, tuple, &ground_pair(), span);
            let ty = pair.parts[index as usize];
            return self.typed(TermKind::Project(pair.term, index), ty, span);
        }

        let head = self.types().head(found.ty).clone();
        if let Node::Tuple(parts) = &head
            && let Some(&ty) = parts.get(index as usize)
        {
            return self.typed(TermKind::Project(found.term, index), ty, span);
        }

        // Grift's tuples have any length, so a `?` is cast to "a tuple with at least this many
        // parts". No program can write that type.
        let long_enough = self.types().add(Node::LongTuple(index.saturating_add(1)));
        if head != Node::Dyn {
            let expected = Expected {
                ty: long_enough,
                by: span,
            };
            self.report_mismatch(tuple, found.ty, expected);
        }
        let before_cast = self.builder.mark();
        let term = self
            .builder
            .insert_cast(found.term, tuple, found.ty, long_enough, span);
        self.builder.comment_out_casts_since(before_cast);
        self.typed(TermKind::Project(term, index), TypeId::DYN, span)
    }

    /// A conditional has the meet of its branches' types, and each branch is cast to that.
    fn conditional(
        &mut self,
        subject: ExprId,
        then: ExprId,
        otherwise: ExprId,
        span: Span,
    ) -> Typed {
        let subject = self.check(subject, Expected { ty: BOOL, by: span });
        let then_found = self.infer(then);
        let otherwise_found = self.infer(otherwise);
        let then_span = self.ast[then].span;
        let otherwise_span = self.ast[otherwise].span;

        let meet = self.types().meet(then_found.ty, otherwise_found.ty);
        if meet.is_none() {
            let found = self.show(otherwise_found.ty);
            let expected = self.show(then_found.ty);
            let error = self
                .builder
                .mismatch(otherwise, &found, &expected, then_span)
                .note("the branches of a conditional must have consistent types");
            self.builder.report(error);
        }
        let ty = meet.unwrap_or(TypeId::DYN);

        let expected_by = |by| Expected { ty, by };
        let then = self.coerce(then_found, then, expected_by(otherwise_span));
        let otherwise = self.coerce(otherwise_found, otherwise, expected_by(then_span));
        let kind = TermKind::If {
            test: Condition::True,
            subject,
            then,
            otherwise,
        };
        self.typed(kind, ty, span)
    }
}

/// `? * ?`.
fn ground_pair() -> Node {
    Node::Tuple(vec![TypeId::DYN; 2])
}
