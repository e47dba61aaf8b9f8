//! Finds the features of a program that only some cast systems have, so that a system can be chosen
//! for it, or can refuse it with a place to point at.

use super::annotations::Resolver;
use crate::source::Span;
use crate::syntax::{Ast, ExprKind, Language, Origin, Prim, Test, TypeConstructor, TypeKind};
use crate::types::{Node, TypeGraph};

/// A part of the languages that some cast system lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    SetTypes,
    TypeTests,
    /// A `match` whose patterns have no simple type, or do not cover it.
    Patterns,
    Lists,
    /// References and vectors.
    References,
    GradualUnions,
    RecursiveTypes,
}

impl Feature {
    /// How messages name it, as a plural.
    pub fn description(self) -> &'static str {
        match self {
            Feature::SetTypes => {
                "set-theoretic types (`|`, `&`, `~`, singletons, `Any`, `Empty`, `Fun`)"
            }
            Feature::TypeTests => "type tests (`is`)",
            Feature::Patterns => "patterns that test a type or may miss a value",
            Feature::Lists => "lists",
            Feature::References => "references (`Ref`)",
            Feature::GradualUnions => "gradual unions (`⊕`)",
            Feature::RecursiveTypes => "recursive types",
        }
    }
}

/// Each feature that the program uses, with its first place, in the order of the text.
pub fn features(ast: &Ast) -> Vec<(Feature, Span)> {
    let mut uses = Vec::new();

    // The built-in aliases are parsed first, and their types are not the program's.
    let built_in_aliases = ast.aliases.iter().filter(|alias| alias.built_in);
    let last_built_in_type = built_in_aliases.map(|alias| alias.body).max();
    for (id, ty) in ast.types.iter() {
        let is_of_pattern = ast.language == Language::Grad && ty.origin == Origin::Sugar;
        if last_built_in_type.is_none_or(|last| id > last)
            && !is_of_pattern
            && let Some(feature) = feature_of_type(&ty.kind)
        {
            uses.push((feature, ty.span));
        }
        if ast.language == Language::Grad
            && last_built_in_type.is_some_and(|last| id > last)
            && matches!(ty.kind, TypeKind::Name(name, _) if &*name.text() == "List")
        {
            uses.push((Feature::Lists, ty.span));
        }
    }

    uses.extend(ast.first_list.map(|span| (Feature::Lists, span)));
    for &exponent in ast.exponents.values() {
        uses.push((Feature::SetTypes, ast[exponent].span));
    }

    for expr in ast.exprs.items() {
        match expr.kind {
            ExprKind::If {
                test: Test::Is(ty),
                subject,
                ..
            } => uses.push((Feature::TypeTests, ast[subject].span.to(ast[ty].span))),
            ExprKind::NoMatch {
                has_simple_type: false,
                ..
            } => uses.push((Feature::Patterns, expr.span)),
            ExprKind::Prim(Prim::NewRef | Prim::Deref | Prim::Assign, _) => {
                uses.push((Feature::References, expr.span));
            }
            _ => {}
        }
    }

    // Whether an alias is recursive shows only when it is expanded. The checker reports any errors.
    let resolver = Resolver::new(ast, &mut TypeGraph::default(), &mut Vec::new());
    if let Some(span) = resolver.first_recursion() {
        uses.push((Feature::RecursiveTypes, span));
    }

    // Keep the first use of each feature.
    uses.sort();
    uses.dedup_by_key(|(feature, _)| *feature);
    uses.sort_by_key(|&(_, span)| span);
    uses
}

/// The feature that the outermost constructor of a type belongs to.
fn feature_of_type(kind: &TypeKind) -> Option<Feature> {
    match kind {
        TypeKind::Leaf(Node::Dyn | Node::Base(_) | Node::AnyAtom)
        | TypeKind::Name(..)
        | TypeKind::Compound(TypeConstructor::Function | TypeConstructor::Tuple, _) => None,
        TypeKind::Compound(
            TypeConstructor::Ref
            | TypeConstructor::Vector
            | TypeConstructor::MonotonicRef
            | TypeConstructor::MonotonicVector,
            _,
        ) => Some(Feature::References),
        TypeKind::Compound(TypeConstructor::GradualUnion, _) => Some(Feature::GradualUnions),
        TypeKind::Compound(
            TypeConstructor::Union | TypeConstructor::Intersection | TypeConstructor::Not,
            _,
        )
        | TypeKind::Leaf(_) => Some(Feature::SetTypes),
        TypeKind::Rec(..) => Some(Feature::RecursiveTypes),
    }
}
