//! Which annotation a part of an expression's type comes from.
//!
//! A [`Step`] leads from a type to one of its parts, and a *path* is a list of them. Given
//!
//! ```text
//! let checked : Int -> String = describe ;; apply checked
//! ```
//!
//! the type that is *found* for the last `checked` has, at the path `[Parameter(0)]`, the `Int` of
//! the annotation. The type that is *expected* of an expression is the one that its context casts it
//! to. The search follows the checkers' rules backwards, without computing any type.

use std::cell::Cell;

use crate::support::Symbol;
use crate::syntax::{
    Binding, DeclaredAs, ExprId, ExprKind, Index, Lambda, Language, Origin, Prim, TypeConstructor,
    TypeExprId, TypeKind,
};
use crate::types::Node;

/// A search gives up after so many moves, since recursive definitions can lead it in circles.
const MAX_MOVES: u32 = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Parameter(usize),
    Result,
    /// A part of a tuple.
    Part(usize),
    /// What a reference or a vector holds.
    Content,
}

/// One search. Each method gives `None` if no annotation says anything of the part.
pub struct TypeSources<'a> {
    index: &'a Index,
    moves_left: Cell<u32>,
}

fn prefixed(step: Step, path: &[Step]) -> Vec<Step> {
    [&[step], path].concat()
}

/// The annotation of a parameter of `lambda`, or of its result.
fn stated_in_header(lambda: &Lambda, step: Step) -> Option<TypeExprId> {
    match step {
        Step::Parameter(index) => lambda.parameters.get(index)?.ty,
        Step::Result => lambda.result,
        Step::Part(_) | Step::Content => None,
    }
}

impl<'a> TypeSources<'a> {
    pub fn new(index: &'a Index) -> Self {
        TypeSources {
            index,
            moves_left: Cell::new(MAX_MOVES),
        }
    }

    fn take_move(&self) -> Option<()> {
        self.moves_left.set(self.moves_left.get().checked_sub(1)?);
        Some(())
    }

    /// The part at `path` of the type that `expr` has.
    pub fn found(&self, expr: ExprId, path: &[Step]) -> Option<TypeExprId> {
        self.take_move()?;
        match &self.index.ast[expr].kind {
            ExprKind::Literal(_) | ExprKind::NoMatch { .. } => None,
            ExprKind::Variable(_) => self.of_variable(expr, path),
            ExprKind::Lambda(lambda) => self.of_function(expr, lambda, path),
            ExprKind::Call(callee, _) => self.found(*callee, &prefixed(Step::Result, path)),
            ExprKind::Prim(
                Prim::Deref | Prim::VectorGet | Prim::MonotonicDeref | Prim::MonotonicGet,
                operands,
            ) => self.found(operands[0], &prefixed(Step::Content, path)),
            ExprKind::Prim(
                Prim::NewRef | Prim::NewVector | Prim::NewMonotonicRef | Prim::NewMonotonicVector,
                operands,
            ) => self.found(*operands.last()?, path.strip_prefix(&[Step::Content])?),
            ExprKind::Prim(..) => None,
            ExprKind::Tuple(parts) => match path {
                [Step::Part(index), rest @ ..] => self.found(*parts.get(*index)?, rest),
                _ => None,
            },
            &ExprKind::Project(tuple, index) => {
                self.found(tuple, &prefixed(Step::Part(index as usize), path))
            }
            &(ExprKind::ExpectPair(inner)
            | ExprKind::Let(_, inner)
            | ExprKind::LetRec(_, inner)
            | ExprKind::Sequence(_, inner)) => self.found(inner, path),
            &ExprKind::If {
                then, otherwise, ..
            } => self
                .found(then, path)
                .or_else(|| self.found(otherwise, path)),
            &(ExprKind::Ascribe(_, ty) | ExprKind::Cast(_, ty, _)) => self.within(ty, path),
            ExprKind::Repeat(repeat) => self.of_binding(repeat.accumulator, path),
        }
    }

    fn of_variable(&self, variable: ExprId, path: &[Step]) -> Option<TypeExprId> {
        let declaration = self.index.declaration_of(variable)?;
        let binder = declaration.binder;
        match declaration.role {
            DeclaredAs::NameOf(value) => self.of_binding(Binding { binder, value }, path),
            DeclaredAs::Parameter(function, index) => {
                self.found(function, &prefixed(Step::Parameter(index), path))
            }
            DeclaredAs::LoopIndex => None,
        }
    }

    fn of_binding(&self, binding: Binding, path: &[Step]) -> Option<TypeExprId> {
        match binding.binder.ty {
            Some(ty) => self.within(ty, path),
            None => self.found(binding.value, path),
        }
    }

    fn of_function(&self, expr: ExprId, lambda: &Lambda, path: &[Step]) -> Option<TypeExprId> {
        let (&first, rest) = path.split_first()?;
        if let Some(ty) = stated_in_header(lambda, first) {
            return self.within(ty, rest);
        }
        let declared = self.declared_for(expr, lambda, path);
        declared.or_else(|| match first {
            Step::Result => self.found(lambda.body, rest),
            _ => None,
        })
    }

    /// What a function takes from the type that is declared for it as a whole.
    fn declared_for(&self, expr: ExprId, lambda: &Lambda, path: &[Step]) -> Option<TypeExprId> {
        match lambda.own_type {
            Some(ty) => self.within(ty, path),
            None if self.index.ast.language == Language::Grad => self.expected(expr, path),
            None => None,
        }
    }

    /// The part at `path` of the type that the context of `expr` expects.
    pub fn expected(&self, expr: ExprId, path: &[Step]) -> Option<TypeExprId> {
        self.take_move()?;
        let parent = self.index.parent(expr)?;
        let position = |parts: &[ExprId]| parts.iter().position(|&part| part == expr);
        match &self.index.ast[parent].kind {
            ExprKind::Call(callee, arguments) => match (position(arguments), path) {
                (Some(index), _) => self.found(*callee, &prefixed(Step::Parameter(index), path)),
                // A callee of unknown type is cast to take the arguments' own types.
                (None, [Step::Parameter(index), rest @ ..]) => {
                    self.found(*arguments.get(*index)?, rest)
                }
                (None, _) => None,
            },
            ExprKind::Lambda(lambda) => match lambda.result {
                Some(ty) => self.within(ty, path),
                None => self.declared_for(parent, lambda, &prefixed(Step::Result, path)),
            },
            ExprKind::Let(bindings, _) | ExprKind::LetRec(bindings, _) => {
                match bindings.iter().find(|binding| binding.value == expr) {
                    Some(binding) => self.within(binding.binder.ty?, path),
                    None => self.expected(parent, path),
                }
            }
            &ExprKind::If {
                subject,
                then,
                otherwise,
                ..
            } if subject != expr => {
                let other_branch = if expr == then { otherwise } else { then };
                let from_outside = self.expected(parent, path);
                from_outside.or_else(|| self.found(other_branch, path))
            }
            &ExprKind::Sequence(_, last) if last == expr => self.expected(parent, path),
            ExprKind::Tuple(parts) => {
                self.expected(parent, &prefixed(Step::Part(position(parts)?), path))
            }
            ExprKind::Prim(
                Prim::Assign | Prim::VectorSet | Prim::MonotonicAssign | Prim::MonotonicSet,
                operands,
            ) if operands.last() == Some(&expr) => {
                self.found(operands[0], &prefixed(Step::Content, path))
            }
            &(ExprKind::Ascribe(_, ty) | ExprKind::Cast(_, ty, _)) => self.within(ty, path),
            ExprKind::Repeat(repeat) if repeat.body == expr => {
                self.of_binding(repeat.accumulator, path)
            }
            ExprKind::Repeat(repeat) if repeat.accumulator.value == expr => {
                self.within(repeat.accumulator.binder.ty?, path)
            }
            _ => None,
        }
    }

    /// The part at `path` of a written type. It may be in the body of an alias.
    pub fn within(&self, ty: TypeExprId, path: &[Step]) -> Option<TypeExprId> {
        self.within_scope(ty, path, &[])
    }

    /// `scope` has what the type variables around `ty` stand for, innermost last.
    fn within_scope(
        &self,
        ty: TypeExprId,
        path: &[Step],
        scope: &[(Symbol, TypeExprId)],
    ) -> Option<TypeExprId> {
        self.take_move()?;
        let ast = &self.index.ast;
        let kind = &ast[ty].kind;
        if let TypeKind::Name(name, _) = kind
            && let Some(position) = scope.iter().rposition(|(bound, _)| bound == name)
        {
            let (_, meaning) = scope[position];
            return self.within_scope(meaning, path, &scope[..position]);
        }
        let Some((&step, rest)) = path.split_first() else {
            let says_something =
                ast[ty].origin == Origin::Written && !matches!(kind, TypeKind::Leaf(Node::Dyn));
            return says_something.then_some(ty);
        };

        match kind {
            TypeKind::Leaf(_) => None,
            TypeKind::Name(name, arguments) => {
                let alias = ast.aliases.iter().find(|alias| alias.name == *name)?;
                if alias.built_in {
                    return Some(ty);
                }
                let mut inner = scope.to_vec();
                inner.extend(
                    alias
                        .parameters
                        .iter()
                        .copied()
                        .zip(arguments.iter().copied()),
                );
                self.within_scope(alias.body, path, &inner)
            }
            &TypeKind::Rec(name, body) => {
                self.within_scope(body, path, &[scope, &[(name, ty)]].concat())
            }
            TypeKind::Compound(constructor, parts) => {
                let part = match (constructor, step) {
                    (TypeConstructor::Function, Step::Result) => parts.last(),
                    (TypeConstructor::Function, Step::Parameter(index)) => {
                        parts[..parts.len() - 1].get(index)
                    }
                    (TypeConstructor::Tuple, Step::Part(index)) => parts.get(index),
                    (
                        TypeConstructor::Ref
                        | TypeConstructor::Vector
                        | TypeConstructor::MonotonicRef
                        | TypeConstructor::MonotonicVector,
                        Step::Content,
                    ) => parts.first(),
                    (
                        TypeConstructor::Union
                        | TypeConstructor::Intersection
                        | TypeConstructor::GradualUnion,
                        _,
                    ) => {
                        let mut alternatives = parts.iter();
                        return alternatives.find_map(|&part| self.within_scope(part, path, scope));
                    }
                    _ => None,
                };
                self.within_scope(*part?, rest, scope)
            }
        }
    }
}
