//! To the cast language with no types checked: `.gcl`, and `.grad` for a machine that infers its own.

use super::builder::Builder;
use super::{CastProgram, Condition, TermId, TermKind, VarId, features};
use crate::source::Diagnostic;
use crate::support::deep;
use crate::syntax::{Ast, Binder, ExprId, ExprKind, Language, Test, TypeExprId, TypeKind};
use crate::types::{Node, TypeId};

pub fn translate(mut builder: Builder) -> Result<CastProgram, Vec<Diagnostic>> {
    if builder.ast.language == Language::Grad
        && let Some(refusal) = beyond_simple_types(builder.ast)
    {
        return Err(vec![refusal]);
    }
    let root = builder.ast.root;
    let root = term(&mut builder, root);
    builder.finish(root, None)
}

/// The refusal of the first thing in a program that simple types lack.
fn beyond_simple_types(ast: &Ast) -> Option<Diagnostic> {
    let dynamic = ast
        .types
        .items()
        .iter()
        .filter(|ty| matches!(ty.kind, TypeKind::Leaf(Node::Dyn)))
        .map(|ty| (ty.span, "`?`"));
    let casts = ast
        .exprs
        .items()
        .iter()
        .filter(|expr| matches!(expr.kind, ExprKind::Cast(..)))
        .map(|expr| (expr.span, "casts"));
    let (span, what) = features(ast)
        .into_iter()
        .map(|(feature, span)| (span, feature.description()))
        .chain(dynamic)
        .chain(casts)
        .min()?;
    Some(
        Diagnostic::unsupported(
            format!("this machine runs simply typed programs, which have no {what}"),
            span,
        )
        .note("`--machine vm` runs it"),
    )
}

fn declare(builder: &mut Builder, binder: Binder) -> VarId {
    let ty = binder.ty.map(|ty| builder.resolve(ty));
    builder.declare(binder, None, ty)
}

/// An annotation on an expression stands as a cast.
fn annotated(builder: &mut Builder, expr: ExprId, ty: Option<TypeExprId>) -> TermId {
    let inner = term(builder, expr);
    ty.map_or(inner, |ty| {
        builder.written_cast(inner, TypeId::DYN, ty, None, builder.ast[expr].span)
    })
}

fn terms(builder: &mut Builder, exprs: &[ExprId]) -> Vec<TermId> {
    exprs.iter().map(|&expr| term(builder, expr)).collect()
}

fn term(builder: &mut Builder, expr: ExprId) -> TermId {
    deep(|| translate_expr(builder, expr))
}

fn translate_expr(builder: &mut Builder, expr: ExprId) -> TermId {
    let ast = builder.ast;
    let span = ast[expr].span;
    let kind = match &ast[expr].kind {
        ExprKind::Literal(literal) => TermKind::Literal(literal.clone()),
        ExprKind::Variable(name) => return builder.use_variable(*name, span).0,
        ExprKind::Lambda(lambda) => {
            let parameters = lambda
                .parameters
                .iter()
                .map(|&binder| declare(builder, binder))
                .collect();
            let body = annotated(builder, lambda.body, lambda.result);
            builder.leave(lambda.parameters.iter().copied());
            let annotation = lambda.whole.map_or((TypeId::DYN, lambda.header), |ty| {
                (builder.resolve(ty), ast[ty].span)
            });
            return builder.function(
                parameters,
                body,
                Some(annotation).filter(|_| ast.language == Language::Gcl),
                span,
            );
        }
        ExprKind::Call(callee, arguments) => {
            TermKind::Call(term(builder, *callee), terms(builder, arguments))
        }
        ExprKind::Prim(prim, operands) => TermKind::Prim(*prim, terms(builder, operands)),
        ExprKind::Tuple(parts) => TermKind::Tuple(terms(builder, parts)),
        ExprKind::Project(pair, index) => TermKind::Project(term(builder, *pair), *index),
        ExprKind::Paired(inner) => return term(builder, *inner),
        &ExprKind::Ascribe(inner, ty) => return annotated(builder, inner, Some(ty)),
        &ExprKind::Sequence(first, rest) => {
            TermKind::Sequence(term(builder, first), term(builder, rest))
        }
        ExprKind::Let(bindings, body) => {
            let values: Vec<_> = bindings
                .iter()
                .map(|binding| term(builder, binding.value))
                .collect();
            let variables: Vec<_> = bindings
                .iter()
                .map(|binding| declare(builder, binding.binder))
                .collect();
            let body = term(builder, *body);
            builder.leave(bindings.iter().map(|binding| binding.binder));
            return builder.lets(variables.into_iter().zip(values).collect(), body, span);
        }
        ExprKind::LetRec(bindings, body) => {
            let variables: Vec<_> = bindings
                .iter()
                .map(|binding| {
                    let ty = binding.binder.ty.map(|ty| builder.resolve(ty));
                    builder.declare_recursive(binding, ty)
                })
                .collect();
            let bound = variables
                .into_iter()
                .zip(bindings)
                .map(|(variable, binding)| (variable, term(builder, binding.value)))
                .collect();
            let body = term(builder, *body);
            builder.leave(bindings.iter().map(|binding| binding.binder));
            return builder.let_rec(bound, body, span);
        }
        &ExprKind::If {
            test,
            subject,
            then,
            otherwise,
        } => {
            let [subject, then, otherwise] =
                [subject, then, otherwise].map(|part| term(builder, part));
            TermKind::If {
                test: if let Test::Zero = test {
                    Condition::Zero
                } else {
                    Condition::True
                },
                subject,
                then,
                otherwise,
            }
        }
        ExprKind::Cast(inner, ty, label) => {
            let inner = term(builder, *inner);
            return builder.written_cast(inner, TypeId::DYN, *ty, label.clone(), span);
        }
        ExprKind::Repeat(_) => unreachable!("only Grift has loops"),
    };
    builder.term(kind, span)
}
