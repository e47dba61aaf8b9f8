//! From type expressions to the type graph: aliases, their parameters, and recursion.

use rustc_hash::FxHashMap;

use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, counted, deep};
use crate::syntax::{Ast, Former, Language, TypeExprId, TypeKind};
use crate::types::{Base, Node, Notation, TypeGraph, TypeId};

/// How many instances of one alias may be under way at once before it counts as ever growing.
const MOST_UNFOLDINGS: usize = 32;
/// How many instances of aliases one program may make.
const MOST_INSTANCES: usize = 200_000;

type Resolved = Result<TypeId, Diagnostic>;

pub struct Resolver<'a> {
    ast: &'a Ast,
    aliases: FxHashMap<Symbol, usize>,
    instances: FxHashMap<(Symbol, Vec<TypeId>), TypeId>,
    /// The instances being built, outermost first.
    unfolding: Vec<(Symbol, TypeId)>,
    open_recs: usize,
    resolved: FxHashMap<TypeExprId, TypeId>,
    declared_at: FxHashMap<TypeId, Span>,
    /// Names that stand for a type that is already known.
    pub constants: FxHashMap<Symbol, TypeId>,
    /// Where a type first mentions itself.
    pub first_recursion: Option<Span>,
}

impl<'a> Resolver<'a> {
    /// Also checks every alias, used or not.
    pub fn new(ast: &'a Ast, graph: &mut TypeGraph, errors: &mut Vec<Diagnostic>) -> Self {
        let mut resolver = Resolver {
            ast,
            aliases: FxHashMap::default(),
            instances: FxHashMap::default(),
            unfolding: Vec::new(),
            open_recs: 0,
            resolved: FxHashMap::default(),
            declared_at: FxHashMap::default(),
            constants: FxHashMap::default(),
            first_recursion: None,
        };
        for (index, alias) in ast.aliases.iter().enumerate() {
            if let Some(earlier) = resolver.aliases.insert(alias.name, index) {
                let twice = Diagnostic::error(
                    format!("the type `{}` is defined twice", alias.name),
                    alias.span,
                );
                errors.push(twice.and_at(ast.aliases[earlier].span, "first here"));
            }
        }
        for alias in ast.aliases.iter().filter(|alias| !alias.built_in) {
            let arguments = vec![TypeId::DYN; alias.parameters.len()];
            resolver.checked(graph, errors, |this, graph| {
                this.instance(graph, alias.name, arguments, alias.span)
            });
        }
        resolver
    }

    /// An ill-formed type is reported, and stands as `?`.
    pub fn resolve(
        &mut self,
        id: TypeExprId,
        graph: &mut TypeGraph,
        errors: &mut Vec<Diagnostic>,
    ) -> TypeId {
        if let Some(&known) = self.resolved.get(&id) {
            return known;
        }
        let ty = self.checked(graph, errors, |this, graph| {
            this.convert(graph, id, &mut Vec::new())
        });
        self.resolved.insert(id, ty);
        ty
    }

    fn checked(
        &mut self,
        graph: &mut TypeGraph,
        errors: &mut Vec<Diagnostic>,
        build: impl FnOnce(&mut Self, &mut TypeGraph) -> Resolved,
    ) -> TypeId {
        let first_new = graph.nodes().next_id();
        let built = build(self, graph);
        (self.unfolding, self.open_recs) = (Vec::new(), 0);
        while let Some(culprit) = graph.uncontractive(first_new) {
            let span = self.declared_at.get(&culprit).copied().unwrap_or_default();
            let guard = if self.ast.language == Language::Grift {
                "a function, tuple, box or vector"
            } else {
                "a pair or an arrow"
            };
            errors.push(
                Diagnostic::error("this recursive type is defined by itself alone", span)
                    .note(format!("a type may mention itself only inside {guard}")),
            );
            graph.define(culprit, TypeId::DYN);
        }
        built.unwrap_or_else(|error| {
            errors.push(error);
            TypeId::DYN
        })
    }

    fn convert(
        &mut self,
        graph: &mut TypeGraph,
        id: TypeExprId,
        bound: &mut Vec<(Symbol, TypeId)>,
    ) -> Resolved {
        let ast = self.ast;
        let span = ast[id].span;
        let mut all = |parts: &[TypeExprId]| -> Result<Vec<_>, _> {
            parts
                .iter()
                .map(|&part| deep(|| self.convert(graph, part, bound)))
                .collect()
        };
        match &ast[id].kind {
            TypeKind::Leaf(node) => Ok(graph.add(node.clone())),
            TypeKind::Form(former, parts) => {
                let node = node_of(*former, all(parts)?);
                Ok(graph.add(node))
            }
            TypeKind::Name(name, arguments) => {
                let arguments = all(arguments)?;
                let variable = bound
                    .iter()
                    .rfind(|(bound, _)| bound == name)
                    .map(|(_, ty)| ty)
                    .or(self.constants.get(name));
                match variable {
                    Some(&ty) if arguments.is_empty() => Ok(ty),
                    Some(_) => Err(Diagnostic::error(format!("`{name}` takes no types"), span)),
                    None => self.instance(graph, *name, arguments, span),
                }
            }
            TypeKind::Rec(name, body) => {
                let declared = graph.declare(None);
                self.declared_at.insert(declared, span);
                self.first_recursion.get_or_insert(span);
                bound.push((*name, declared));
                self.open_recs += 1;
                let body = deep(|| self.convert(graph, *body, bound))?;
                self.open_recs -= 1;
                bound.pop();
                graph.define(declared, body);
                Ok(declared)
            }
        }
    }

    fn instance(
        &mut self,
        graph: &mut TypeGraph,
        name: Symbol,
        arguments: Vec<TypeId>,
        span: Span,
    ) -> Resolved {
        let ast = self.ast;
        let alias = self
            .aliases
            .get(&name)
            .map(|&index| &ast.aliases[index])
            .ok_or_else(|| self.unknown(name, span))?;
        if alias.parameters.len() != arguments.len() {
            let wanted = counted(alias.parameters.len() as u64, "type");
            return Err(Diagnostic::error(
                format!("`{name}` takes {wanted}, and is given {}", arguments.len()),
                span,
            ));
        }
        let key = (name, arguments);
        if let Some(&known) = self.instances.get(&key) {
            if self.first_recursion.is_none() && self.unfolding.contains(&(name, known)) {
                self.first_recursion = Some(span);
            }
            return Ok(known);
        }
        if !key.1.is_empty()
            && self
                .unfolding
                .iter()
                .filter(|(open, _)| *open == name)
                .count()
                >= MOST_UNFOLDINGS
        {
            return Err(Diagnostic::error(
                format!("`{name}` uses itself at ever larger types"),
                span,
            )
            .note("a recursive alias must come back to the parameters it started with"));
        }
        if self.instances.len() >= MOST_INSTANCES + ast.aliases.len() {
            return Err(Diagnostic::limit(
                "the aliases of this program expand to too many types",
                span,
            ));
        }
        let declared = graph.declare(self.instance_name(graph, name, &key.1));
        let mut bound = alias
            .parameters
            .iter()
            .copied()
            .zip(key.1.iter().copied())
            .collect();
        self.instances.insert(key, declared);
        self.declared_at
            .insert(declared, if alias.built_in { span } else { alias.span });
        self.unfolding.push((name, declared));
        let body = deep(|| self.convert(graph, alias.body, &mut bound))?;
        self.unfolding.pop();
        graph.define(declared, body);
        Ok(declared)
    }

    /// How the instance is shown, if that can be said in a form that parses back.
    fn instance_name(
        &self,
        graph: &TypeGraph,
        name: Symbol,
        arguments: &[TypeId],
    ) -> Option<Symbol> {
        if arguments.is_empty() {
            return Some(name);
        }
        let unfinished = self.open_recs > 0
            || self
                .unfolding
                .iter()
                .any(|&(_, open)| matches!(graph[open], Node::Named(None, _)));
        let shown = |&argument: &TypeId| graph.brief(argument, Notation::Source);
        let arguments =
            (!unfinished).then(|| arguments.iter().map(shown).collect::<Vec<_>>().join(", "))?;
        (!arguments.contains('…')).then(|| Symbol::new(&format!("{name}({arguments})")))
    }

    fn unknown(&self, name: Symbol, span: Span) -> Diagnostic {
        let aliases: Vec<_> = self
            .ast
            .aliases
            .iter()
            .map(|alias| alias.name.text())
            .collect();
        let built_in = Base::ALL
            .map(Base::name)
            .into_iter()
            .chain(["Dyn", "Any", "Empty", "Atom", "Fun"]);
        let error = Diagnostic::error(format!("unknown type `{name}`"), span);
        error.suggesting(
            &name.text(),
            aliases.iter().map(|alias| &**alias).chain(built_in),
        )
    }
}

fn node_of(former: Former, mut parts: Vec<TypeId>) -> Node {
    match former {
        Former::Function => {
            let result = parts.pop().unwrap_or(TypeId::DYN);
            Node::Function(parts, result)
        }
        Former::Tuple => Node::Tuple(parts),
        Former::Union => Node::Union(parts),
        Former::Intersection => Node::Intersection(parts),
        Former::GradualUnion => Node::GradualUnion(parts),
        Former::Ref => Node::Ref(parts[0]),
        Former::Vector => Node::Vector(parts[0]),
        Former::Not => Node::Not(parts[0]),
    }
}
