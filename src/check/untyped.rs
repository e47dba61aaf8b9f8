//! `.gcl` to the cast language: names are resolved, and nothing else is checked.

use super::builder::Builder;
use super::{CastProgram, Condition, TermId, TermKind};
use crate::source::Diagnostic;
use crate::support::deep;
use crate::syntax::{ExprId, ExprKind};
use crate::types::TypeId;

pub fn translate(mut builder: Builder) -> Result<CastProgram, Vec<Diagnostic>> {
    let root = builder.ast.root;
    let root = term(&mut builder, root);
    builder.finish(root, None)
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
            let parameters = lambda.parameters.iter().map(|&binder| builder.declare(binder, None, None)).collect();
            let body = term(builder, lambda.body);
            builder.leave(lambda.parameters.iter().copied());
            let annotation =
                lambda.whole.map_or((TypeId::DYN, lambda.header), |ty| (builder.resolve(ty), ast[ty].span));
            return builder.function(parameters, body, Some(annotation), span);
        }
        ExprKind::Call(callee, arguments) => TermKind::Call(term(builder, *callee), terms(builder, arguments)),
        ExprKind::Prim(prim, operands) => TermKind::Prim(*prim, terms(builder, operands)),
        ExprKind::Tuple(parts) => TermKind::Tuple(terms(builder, parts)),
        ExprKind::Project(pair, index) => TermKind::Project(term(builder, *pair), *index),
        ExprKind::Paired(inner) | ExprKind::Ascribe(inner, _) => return term(builder, *inner),
        ExprKind::Let(bindings, body) => {
            let values: Vec<_> = bindings.iter().map(|binding| term(builder, binding.value)).collect();
            let variables: Vec<_> =
                bindings.iter().map(|binding| builder.declare(binding.binder, None, None)).collect();
            let body = term(builder, *body);
            builder.leave(bindings.iter().map(|binding| binding.binder));
            return builder.lets(variables.into_iter().zip(values).collect(), body, span);
        }
        ExprKind::LetRec(bindings, body) => {
            let variables: Vec<_> = bindings.iter().map(|binding| builder.declare_recursive(binding, None)).collect();
            let bound = variables
                .into_iter()
                .zip(bindings)
                .map(|(variable, binding)| (variable, term(builder, binding.value)))
                .collect();
            let body = term(builder, *body);
            builder.leave(bindings.iter().map(|binding| binding.binder));
            return builder.let_rec(bound, body, span);
        }
        &ExprKind::If { subject, then, otherwise, .. } => {
            let [subject, then, otherwise] = [subject, then, otherwise].map(|part| term(builder, part));
            TermKind::If { test: Condition::Zero, subject, then, otherwise }
        }
        ExprKind::Cast(inner, ty, label) => {
            let inner = term(builder, *inner);
            return builder.written_cast(inner, TypeId::DYN, *ty, label.clone(), span);
        }
        ExprKind::Sequence(..) | ExprKind::Repeat(_) => unreachable!("`.gcl` has no such form"),
    };
    builder.term(kind, span)
}
