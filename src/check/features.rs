//! What a program uses that some cast system lacks.

use super::annotations::Resolver;
use crate::source::Span;
use crate::syntax::{Ast, ExprKind, Former, Prim, Test, TypeKind};
use crate::types::{Node, TypeGraph};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    SetTypes,
    TypeTests,
    References,
    GradualUnions,
    RecursiveTypes,
}

impl Feature {
    pub fn description(self) -> &'static str {
        match self {
            Feature::SetTypes => {
                "set-theoretic types (`|`, `&`, `~`, singletons, `Any`, `Empty`, `Fun`)"
            }
            Feature::TypeTests => "type tests (`is`)",
            Feature::References => "references (`Ref`)",
            Feature::GradualUnions => "gradual unions (`⊕`)",
            Feature::RecursiveTypes => "recursive types",
        }
    }
}

/// Each feature that the program uses, with its first place, in the order of the text.
pub fn features(ast: &Ast) -> Vec<(Feature, Span)> {
    let built_in = ast
        .aliases
        .iter()
        .filter(|alias| alias.built_in)
        .map(|alias| alias.body)
        .max();
    let in_types =
        ast.types
            .iter()
            .filter(|&(id, _)| Some(id) > built_in)
            .filter_map(|(_, ty)| {
                let feature = match &ty.kind {
                    TypeKind::Leaf(Node::Dyn | Node::Base(_) | Node::AnyAtom)
                    | TypeKind::Name(..) => return None,
                    TypeKind::Form(Former::Function | Former::Tuple, _) => return None,
                    TypeKind::Form(Former::Ref | Former::Vector, _) => Feature::References,
                    TypeKind::Form(Former::GradualUnion, _) => Feature::GradualUnions,
                    TypeKind::Form(..) | TypeKind::Leaf(_) => Feature::SetTypes,
                    TypeKind::Rec(..) => Feature::RecursiveTypes,
                };
                Some((feature, ty.span))
            });
    let in_terms = ast.exprs.iter().filter_map(|(_, expr)| match expr.kind {
        ExprKind::If {
            test: Test::Is(ty),
            subject,
            ..
        } => Some((Feature::TypeTests, ast[subject].span.to(ast[ty].span))),
        ExprKind::Prim(Prim::NewRef | Prim::Deref | Prim::Assign, _) => {
            Some((Feature::References, expr.span))
        }
        _ => None,
    });
    let recursive_alias =
        Resolver::new(ast, &mut TypeGraph::default(), &mut Vec::new()).first_recursion;
    let mut uses: Vec<_> = in_types
        .chain(in_terms)
        .chain(recursive_alias.map(|span| (Feature::RecursiveTypes, span)))
        .collect();
    uses.sort();
    uses.dedup_by_key(|(feature, _)| *feature);
    uses.sort_by_key(|&(_, span)| span);
    uses
}
