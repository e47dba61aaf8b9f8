//! The checker for plain consistency: Siek's, Herman et al.'s, Grift's, and with gradual unions
//! Toro and Tanter's.

use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::{CastProgram, Condition, Loop, TermId, TermKind, TypeSystem, VarId};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, counted, deep};
use crate::syntax::{
    Ast, Binder, Binding, ExprId, ExprKind, Lambda, Language, Literal, Prim, Repeat,
};
use crate::types::simple::Widening;
use crate::types::{Base, Node, TypeGraph, TypeId};

type Typed = (TermId, TypeId);

const INT: TypeId = TypeId::of(Base::Int);
const UNIT: TypeId = TypeId::of(Base::Unit);

pub fn check(builder: Builder, type_system: TypeSystem) -> Result<CastProgram, Vec<Diagnostic>> {
    let mut checker = Checker {
        ast: builder.ast,
        builder,
        type_system,
        cells: FxHashSet::default(),
    };
    let (root, ty) = checker.infer(checker.ast.root);
    checker.builder.finish(root, Some(ty))
}

struct Checker<'a> {
    ast: &'a Ast,
    builder: Builder<'a>,
    type_system: TypeSystem,
    /// The `letrec` variables that are not functions, and so may be used before they have a value.
    cells: FxHashSet<VarId>,
}

impl Checker<'_> {
    fn types(&mut self) -> &mut TypeGraph {
        &mut self.builder.program.symbols.types
    }

    fn show(&mut self, ty: TypeId) -> String {
        let notation = self.ast.language.notation();
        self.types().brief(ty, notation)
    }

    fn consistent(&mut self, from: TypeId, to: TypeId) -> bool {
        let widens =
            self.type_system == TypeSystem::Coercive && self.ast.language == Language::Grad;
        self.types().consistent(
            from,
            to,
            if widens {
                Widening::IntToFloat
            } else {
                Widening::Never
            },
        )
    }

    fn mismatch(&mut self, expr: ExprId, found: TypeId, expected: TypeId, wanted: Span) {
        let (found_text, expected_text) = (self.show(found), self.show(expected));
        let mut error = self
            .builder
            .mismatch(expr, &found_text, &expected_text, wanted);
        if self.type_system == TypeSystem::Consistent
            && self
                .types()
                .consistent(found, expected, Widening::IntToFloat)
        {
            error = Diagnostic::unsupported(
                "these casts do not convert `Int` to `Float`",
                self.ast[expr].span,
            )
            .note("`--casts lazy-ud` does");
        }
        self.builder.errors.push(error);
    }

    /// Uses `expr`, already translated, at `expected`.
    fn coerce(
        &mut self,
        (term, found): Typed,
        expr: ExprId,
        expected: TypeId,
        wanted: Span,
    ) -> TermId {
        if self.types().same(found, expected) {
            return term;
        }
        if !self.consistent(found, expected) {
            self.mismatch(expr, found, expected, wanted);
        }
        self.builder
            .insert_cast(term, expr, (found, expected), wanted)
    }

    fn use_at(&mut self, expr: ExprId, expected: TypeId, wanted: Span) -> TermId {
        let typed = self.infer(expr);
        self.coerce(typed, expr, expected, wanted)
    }

    /// Uses `expr` at a type that was declared for it. In `.grad` that gives a function its signature.
    fn use_as_declared(&mut self, expr: ExprId, declared: TypeId, wanted: Span) -> TermId {
        let typed = match self.ast.lambda(expr) {
            Some(lambda) if self.ast.language == Language::Grad => {
                deep(|| self.lambda(lambda, declared, wanted, self.ast[expr].span))
            }
            _ => self.infer(expr),
        };
        self.coerce(typed, expr, declared, wanted)
    }

    /// Uses `expr` as the constructor of `ground`, and gives the types of its parts.
    fn use_as(
        &mut self,
        typed: Typed,
        expr: ExprId,
        ground: Node,
        wanted: Span,
    ) -> (TermId, Vec<TypeId>) {
        let parts = self
            .types()
            .parts_as(typed.1, &ground)
            .unwrap_or_else(|| ground.children());
        let mut remaining = parts.iter().copied();
        let expected = self
            .types()
            .add(ground.map(|part| remaining.next().unwrap_or(part)));
        (self.coerce(typed, expr, expected, wanted), parts)
    }

    fn infer(&mut self, expr: ExprId) -> Typed {
        deep(|| self.infer_here(expr))
    }

    fn infer_here(&mut self, expr: ExprId) -> Typed {
        let ast = self.ast;
        let span = ast[expr].span;
        match &ast[expr].kind {
            ExprKind::Literal(literal) => (
                self.builder.term(TermKind::Literal(literal.clone()), span),
                self.literal_type(literal),
            ),
            ExprKind::Variable(name) => self.variable(*name, span),
            ExprKind::Lambda(lambda) => self.lambda(lambda, TypeId::DYN, span, span),
            ExprKind::Call(callee, arguments) => self.call(*callee, arguments, span),
            ExprKind::Prim(prim, operands) => self.prim(*prim, operands, span),
            ExprKind::Tuple(parts) => {
                let (terms, types) = parts.iter().map(|&part| self.infer(part)).unzip();
                (
                    self.builder.term(TermKind::Tuple(terms), span),
                    self.types().add(Node::Tuple(types)),
                )
            }
            ExprKind::Project(tuple, index) => self.project(*tuple, *index, span),
            ExprKind::Paired(inner) => {
                let typed = self.infer(*inner);
                let (term, parts) =
                    self.use_as(typed, *inner, Node::Tuple(vec![TypeId::DYN; 2]), span);
                (term, self.types().add(Node::Tuple(parts)))
            }
            ExprKind::Let(bindings, body) => self.let_form(bindings, *body, span),
            ExprKind::LetRec(bindings, body) => self.let_rec(bindings, *body, span),
            &ExprKind::If {
                subject,
                then,
                otherwise,
                ..
            } => self.conditional(subject, [then, otherwise], span),
            &ExprKind::Sequence(first, second) => {
                let (first, (second, ty)) = (self.infer(first).0, self.infer(second));
                (
                    self.builder.term(TermKind::Sequence(first, second), span),
                    ty,
                )
            }
            &ExprKind::Ascribe(inner, ty) => {
                let declared = self.builder.resolve(ty);
                (
                    self.use_as_declared(inner, declared, ast[ty].span),
                    declared,
                )
            }
            ExprKind::Cast(inner, ty, label) => {
                let ((term, found), target) = (self.infer(*inner), self.builder.resolve(*ty));
                if !self.consistent(found, target) {
                    self.mismatch(*inner, found, target, ast[*ty].span);
                }
                let is_idle = ast.language == Language::Grift && self.types().same(found, target);
                (
                    if is_idle {
                        term
                    } else {
                        self.builder
                            .written_cast(term, found, *ty, label.clone(), span)
                    },
                    target,
                )
            }
            ExprKind::Repeat(repeat) => self.repeat(repeat, span),
        }
    }

    fn literal_type(&mut self, literal: &Literal) -> TypeId {
        self.types()
            .add(literal.base().map_or(Node::AnyAtom, Node::Base))
    }

    fn variable(&mut self, name: Symbol, span: Span) -> Typed {
        let (mut term, variable) = self.builder.use_variable(name, span);
        if variable.is_some_and(|variable| self.cells.contains(&variable)) {
            term = self
                .builder
                .term(TermKind::Prim(Prim::ForceCell, vec![term]), span);
        }
        (
            term,
            variable
                .and_then(|variable| self.builder.program.symbols.variables[variable].ty)
                .unwrap_or(TypeId::DYN),
        )
    }

    /// What the header leaves out is taken from `signature`, if that is a function type.
    fn lambda(&mut self, lambda: &Lambda, signature: TypeId, wanted: Span, span: Span) -> Typed {
        let (mut domains, result) = match self.types().head(signature) {
            Node::Function(domains, result) if domains.len() == lambda.parameters.len() => {
                (domains.clone(), Some(*result))
            }
            _ => (vec![TypeId::DYN; lambda.parameters.len()], None),
        };
        let mut parameters = Vec::new();
        for (&binder, domain) in lambda.parameters.iter().zip(&mut domains) {
            *domain = binder.ty.map_or(*domain, |ty| self.builder.resolve(ty));
            parameters.push(self.builder.declare(binder, None, Some(*domain)));
        }
        let stated = lambda
            .result
            .map(|ty| (self.builder.resolve(ty), self.ast[ty].span));
        let (body, result) = match stated.or(result.map(|result| (result, wanted))) {
            Some((result, wanted)) => (self.use_as_declared(lambda.body, result, wanted), result),
            None => self.infer(lambda.body),
        };
        self.builder.leave(lambda.parameters.iter().copied());
        (
            self.builder.function(parameters, body, None, span),
            self.types().add(Node::Function(domains, result)),
        )
    }

    fn call(&mut self, callee: ExprId, arguments: &[ExprId], span: Span) -> Typed {
        let function = self.infer(callee);
        let given: Vec<_> = arguments
            .iter()
            .map(|&argument| self.infer(argument))
            .collect();
        let ground = Node::Function(vec![TypeId::DYN; arguments.len()], TypeId::DYN);
        let (function, parts) = if self.types().is_dyn(function.1)
            && self.type_system != TypeSystem::GradualUnions
        {
            let expected = Node::Function(given.iter().map(|&(_, ty)| ty).collect(), TypeId::DYN);
            let (parts, expected) = (expected.children(), self.types().add(expected));
            (self.coerce(function, callee, expected, span), parts)
        } else if self.types().parts_as(function.1, &ground).is_some() {
            self.use_as(function, callee, ground, span)
        } else {
            self.not_callable(callee, function.1, arguments.len());
            (function.0, ground.children())
        };
        let argument = |(index, typed)| {
            let wanted = self.builder.parameter_origin(callee, index);
            self.coerce(typed, arguments[index], parts[index], wanted)
        };
        let arguments = given
            .into_iter()
            .enumerate()
            .map(argument)
            .collect::<Vec<_>>();
        let result = parts[arguments.len()];
        (
            self.builder.term(TermKind::Call(function, arguments), span),
            result,
        )
    }

    fn not_callable(&mut self, callee: ExprId, ty: TypeId, given: usize) {
        let message = match self.types().head(ty) {
            Node::Function(parameters, _) => {
                format!(
                    "this function takes {}, and is given {given}",
                    counted(parameters.len() as u64, "argument")
                )
            }
            _ => "this is not a function, and cannot be called".to_owned(),
        };
        let error = Diagnostic::error(message, self.ast[callee].span)
            .saying(format!("this has type `{}`", self.show(ty)));
        self.builder.errors.push(error);
    }

    fn prim(&mut self, prim: Prim, operands: &[ExprId], span: Span) -> Typed {
        let given: Vec<_> = operands
            .iter()
            .map(|&operand| self.infer(operand))
            .collect();
        let mut terms: Vec<_> = given.iter().map(|&(term, _)| term).collect();
        let mut contents = |this: &mut Self, ground: fn(TypeId) -> Node| {
            let (term, parts) = this.use_as(given[0], operands[0], ground(TypeId::DYN), span);
            terms[0] = term;
            parts[0]
        };
        // The type at which each operand is used, where that is still to be arranged.
        let (expected, result) = match (prim, prim.signature()) {
            (_, Some((bases, result))) => (
                bases.iter().map(|&base| Some(TypeId::of(base))).collect(),
                TypeId::of(result),
            ),
            (Prim::Equal | Prim::NotEqual, _) => (
                vec![self.compared_at(&given, operands); 2],
                TypeId::of(Base::Bool),
            ),
            (Prim::NewRef, _) => (vec![], self.types().add(Node::Ref(given[0].1))),
            (Prim::NewVector, _) => (vec![Some(INT)], self.types().add(Node::Vector(given[1].1))),
            (Prim::Deref, _) => (vec![], contents(self, Node::Ref)),
            (Prim::Assign, _) => (vec![None, Some(contents(self, Node::Ref))], UNIT),
            (Prim::VectorGet, _) => (vec![None, Some(INT)], contents(self, Node::Vector)),
            (Prim::VectorSet, _) => (
                vec![None, Some(INT), Some(contents(self, Node::Vector))],
                UNIT,
            ),
            (Prim::VectorLength, _) => {
                contents(self, Node::Vector);
                (vec![], INT)
            }
            _ => (vec![], UNIT),
        };
        for (index, expected) in expected.into_iter().enumerate() {
            if let Some(expected) = expected {
                terms[index] = self.coerce(given[index], operands[index], expected, span);
            }
        }
        (self.builder.term(TermKind::Prim(prim, terms), span), result)
    }

    /// The base type at which `=` compares, unless that is left until run time.
    fn compared_at(&mut self, given: &[Typed], operands: &[ExprId]) -> Option<TypeId> {
        for (&(_, ty), &operand) in given.iter().zip(operands) {
            let types = self.types();
            if types
                .alternatives(ty)
                .into_iter()
                .all(|alternative| !types.head(alternative).children().is_empty())
            {
                let error = Diagnostic::error(
                    "`=` and `<>` compare constants only",
                    self.ast[operand].span,
                );
                let error = error.saying(format!("this has type `{}`", self.show(ty)));
                self.builder.errors.push(error);
                return None;
            }
        }
        let (left, right) = (given[0].1, given[1].1);
        let wider = if self.consistent(left, right) {
            right
        } else {
            left
        };
        Some(self.types().meet(left, right).unwrap_or(wider)).filter(|&ty| !self.types().is_dyn(ty))
    }

    fn project(&mut self, tuple: ExprId, index: u32, span: Span) -> Typed {
        let typed = self.infer(tuple);
        let (term, parts) = match self.types().head(typed.1).clone() {
            _ if self.ast.language == Language::Grad => {
                self.use_as(typed, tuple, Node::Tuple(vec![TypeId::DYN; 2]), span)
            }
            Node::Tuple(parts) if (index as usize) < parts.len() => (typed.0, parts),
            head => {
                let (long, first) = (
                    self.types().add(Node::LongTuple(index.saturating_add(1))),
                    self.builder.program.insertions.len(),
                );
                if head != Node::Dyn {
                    self.mismatch(tuple, typed.1, long, span);
                }
                let term = self
                    .builder
                    .insert_cast(typed.0, tuple, (typed.1, long), span);
                self.builder.comment_out_casts_from(first);
                (term, Vec::new())
            }
        };
        (
            self.builder.term(TermKind::Project(term, index), span),
            parts.get(index as usize).copied().unwrap_or(TypeId::DYN),
        )
    }

    /// The variable of a binding, not yet in scope, and its value.
    fn binding(&mut self, &Binding { binder, value }: &Binding) -> (VarId, Typed) {
        let (term, ty) = match binder.ty.map(|ty| self.builder.resolve(ty)) {
            Some(declared) => (
                self.use_as_declared(value, declared, self.builder.stated_at(binder)),
                declared,
            ),
            None => self.infer(value),
        };
        (
            self.builder.variable(binder, Some(value), Some(ty)),
            (term, ty),
        )
    }

    fn let_form(&mut self, bindings: &[Binding], body: ExprId, span: Span) -> Typed {
        let bound: Vec<_> = bindings
            .iter()
            .map(|binding| self.binding(binding))
            .map(|(variable, (term, _))| (variable, term))
            .collect();
        bindings
            .iter()
            .zip(&bound)
            .for_each(|(binding, &(variable, _))| self.builder.enter(binding.binder, variable));
        let (body, ty) = self.infer(body);
        self.builder
            .leave(bindings.iter().map(|binding| binding.binder));
        (self.builder.lets(bound, body, span), ty)
    }

    /// Functions are bound first. The rest start as empty cells, and are filled in order.
    fn let_rec(&mut self, bindings: &[Binding], body: ExprId, span: Span) -> Typed {
        let mut declared = Vec::new();
        for binding in bindings {
            let ty = self.builder.recursive_type(binding);
            let variable = if self.ast.is_function(binding.value) {
                self.builder.declare_recursive(binding, Some(ty))
            } else {
                let cell = self
                    .builder
                    .declare(binding.binder, Some(binding.value), Some(ty));
                self.cells.insert(cell);
                cell
            };
            declared.push((variable, ty));
        }
        let define = |(&Binding { binder, value }, (variable, ty)): (&Binding, (VarId, TypeId))| {
            let wanted = self.builder.stated_at(binder);
            match self.ast.lambda(value) {
                Some(lambda) if binder.ty.is_none() => (
                    variable,
                    self.lambda(lambda, ty, wanted, self.ast[value].span).0,
                ),
                _ => (variable, self.use_as_declared(value, ty, wanted)),
            }
        };
        let defined: Vec<_> = bindings.iter().zip(declared).map(define).collect();
        let (cells, functions): (Vec<_>, Vec<_>) = defined
            .into_iter()
            .partition(|(variable, _)| self.cells.contains(variable));
        let (mut body, ty) = self.infer(body);
        self.builder
            .leave(bindings.iter().map(|binding| binding.binder));
        for &(cell, value) in cells.iter().rev() {
            let span = self.builder.program.symbols.variables[cell].span;
            let cell = self.builder.term(TermKind::Variable(cell), span);
            let fill = self
                .builder
                .term(TermKind::Prim(Prim::FillCell, vec![cell, value]), span);
            body = self.builder.term(TermKind::Sequence(fill, body), span);
        }
        let body = self.builder.let_rec(functions, body, span);
        let empty = cells
            .into_iter()
            .map(|(cell, _)| {
                (
                    cell,
                    self.builder
                        .term(TermKind::Prim(Prim::NewCell, Vec::new()), span),
                )
            })
            .collect();
        (self.builder.lets(empty, body, span), ty)
    }

    fn conditional(&mut self, subject: ExprId, branches: [ExprId; 2], span: Span) -> Typed {
        let subject = self.use_at(subject, TypeId::of(Base::Bool), span);
        let typed = branches.map(|branch| self.infer(branch));
        let ty = self
            .types()
            .meet(typed[0].1, typed[1].1)
            .unwrap_or_else(|| {
                let (found, expected) = (self.show(typed[1].1), self.show(typed[0].1));
                let error = self.builder.mismatch(
                    branches[1],
                    &found,
                    &expected,
                    self.ast[branches[0]].span,
                );
                self.builder
                    .errors
                    .push(error.note("the branches of a conditional must have consistent types"));
                TypeId::DYN
            });
        let [then, otherwise] = [0, 1].map(|side| {
            self.coerce(
                typed[side],
                branches[side],
                ty,
                self.ast[branches[1 - side]].span,
            )
        });
        (
            self.builder.term(
                TermKind::If {
                    test: Condition::True,
                    subject,
                    then,
                    otherwise,
                },
                span,
            ),
            ty,
        )
    }

    fn repeat(&mut self, repeat: &Repeat, span: Span) -> Typed {
        let [start, stop] =
            [repeat.start, repeat.stop].map(|bound| self.use_at(bound, INT, repeat.index.span));
        let (accumulator, (initial, ty)) = self.binding(&repeat.accumulator);
        let limit = self.builder.variable(
            Binder {
                name: Symbol::new("(stop)"),
                ..repeat.index
            },
            None,
            Some(INT),
        );
        let index = self.builder.declare(repeat.index, None, Some(INT));
        self.builder.enter(repeat.accumulator.binder, accumulator);
        let body = self.use_at(
            repeat.body,
            ty,
            self.builder.stated_at(repeat.accumulator.binder),
        );
        self.builder
            .leave([repeat.index, repeat.accumulator.binder]);
        (
            self.builder.term(
                TermKind::Repeat(Box::new(Loop {
                    index,
                    limit,
                    accumulator,
                    start,
                    stop,
                    initial,
                    body,
                })),
                span,
            ),
            ty,
        )
    }
}
