//! Resolves the types that a program writes into nodes of the type graph.
//!
//! An *instance* is an alias applied to types, such as `List(Int)` after
//! `type List(A) = Unit | A * List(A)`. Its node is declared before its body is converted and
//! defined afterwards, so a mention of the same instance inside the body makes a cycle in the
//! graph. `rec X. T` does likewise. A cycle must be *contractive*: it must pass through a
//! constructor such as a pair or an arrow, which `type T = T | Int` does not.

use rustc_hash::FxHashMap;

use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, counted, deep};
use crate::syntax::{Alias, Ast, Language, TypeConstructor, TypeExprId, TypeKind};
use crate::types::{Base, Node, Notation, TypeGraph, TypeId};

/// How deep the instances of one alias may nest before it is taken to expand for ever, as
/// `type T(A) = A * T(A * A)` does.
const MAX_NESTED_INSTANCES: usize = 32;

/// How many instances one program may make, beyond one for each alias.
const MAX_INSTANCES: usize = 200_000;

type Resolved = Result<TypeId, Diagnostic>;

/// A name and the node that it stands for.
#[derive(Clone, Copy, PartialEq)]
struct NamedType {
    name: Symbol,
    ty: TypeId,
}

/// An alias applied to types.
#[derive(PartialEq, Eq, Hash)]
struct Instance {
    alias: Symbol,
    arguments: Vec<TypeId>,
}

/// Resolves the type expressions of one AST. Every call must be given the same graph.
pub struct Resolver<'a> {
    ast: &'a Ast,
    aliases: FxHashMap<Symbol, &'a Alias>,
    /// Names that stand for a type that was computed elsewhere.
    constants: FxHashMap<Symbol, TypeId>,
    /// The node of each instance so far, finished or not.
    instances: FxHashMap<Instance, TypeId>,
    /// The result for each annotation so far, so that its errors are reported once.
    resolved: FxHashMap<TypeExprId, TypeId>,
    /// The instances whose bodies are being converted, outermost first, under their aliases' names.
    open_instances: Vec<NamedType>,
    /// How many `rec` types have bodies that are being converted.
    open_recs: usize,
    /// Where to report a declared node if it turns out not to be contractive.
    declared_at: FxHashMap<TypeId, Span>,
    first_recursion: Option<Span>,
}

impl<'a> Resolver<'a> {
    /// Also checks every alias of the program, used or not.
    pub fn new(ast: &'a Ast, graph: &mut TypeGraph, errors: &mut Vec<Diagnostic>) -> Self {
        let mut resolver = Resolver {
            ast,
            aliases: FxHashMap::default(),
            constants: FxHashMap::default(),
            instances: FxHashMap::default(),
            resolved: FxHashMap::default(),
            open_instances: Vec::new(),
            open_recs: 0,
            declared_at: FxHashMap::default(),
            first_recursion: None,
        };

        for alias in &ast.aliases {
            if let Some(earlier) = resolver.aliases.insert(alias.name, alias) {
                let message = format!("the type `{}` is defined twice", alias.name);
                let error = Diagnostic::error(message, alias.span);
                errors.push(error.and_at(earlier.span, "first here"));
            }
        }

        for alias in ast.aliases.iter().filter(|alias| !alias.built_in) {
            let instance = Instance {
                alias: alias.name,
                arguments: vec![TypeId::DYN; alias.parameters.len()],
            };
            resolver.build_checked(graph, errors, |this, graph| {
                this.instantiate(graph, instance, alias.span)
            });
        }
        resolver
    }

    /// The first place so far at which a type mentions itself.
    pub fn first_recursion(&self) -> Option<Span> {
        self.first_recursion
    }

    /// Makes `name` stand for `ty` in the types that are resolved afterwards.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn define_constant(&mut self, name: Symbol, ty: TypeId) {
        self.constants.insert(name, ty);
    }

    /// The node for a type expression. An ill-formed one is reported, and read as `?`.
    pub fn resolve(
        &mut self,
        id: TypeExprId,
        graph: &mut TypeGraph,
        errors: &mut Vec<Diagnostic>,
    ) -> TypeId {
        if let Some(&known) = self.resolved.get(&id) {
            return known;
        }
        let ty = self.build_checked(graph, errors, |this, graph| {
            this.convert(graph, id, &mut Vec::new())
        });
        self.resolved.insert(id, ty);
        ty
    }

    /// Runs `build`, and reports its error and any cycle it made that is not contractive. What is
    /// reported is replaced by `?`.
    fn build_checked(
        &mut self,
        graph: &mut TypeGraph,
        errors: &mut Vec<Diagnostic>,
        build: impl FnOnce(&mut Self, &mut TypeGraph) -> Resolved,
    ) -> TypeId {
        let first_new = graph.nodes().next_id();
        let outcome = build(self, graph);

        // An error leaves open whatever was being converted.
        self.open_instances.clear();
        self.open_recs = 0;

        while let Some(cycle) = graph.uncontractive(first_new) {
            errors.push(self.not_contractive(cycle));
            graph.define(cycle, TypeId::DYN);
        }

        match outcome {
            Ok(ty) => ty,
            Err(error) => {
                errors.push(error);
                TypeId::DYN
            }
        }
    }

    /// Converts a type expression. `scope` has the alias parameters and `rec` variables around it,
    /// innermost last.
    fn convert(
        &mut self,
        graph: &mut TypeGraph,
        id: TypeExprId,
        scope: &mut Vec<NamedType>,
    ) -> Resolved {
        let ast = self.ast;
        let span = ast[id].span;
        match &ast[id].kind {
            TypeKind::Leaf(node) => Ok(graph.add(node.clone())),
            TypeKind::Compound(TypeConstructor::Tuple, parts) if parts.is_empty() => {
                Ok(graph.empty_tuple())
            }
            TypeKind::Compound(constructor, parts) => {
                let parts = self.convert_each(graph, parts, scope)?;
                Ok(graph.add(node_of(*constructor, parts)))
            }
            &TypeKind::Name(name, ref arguments) => {
                let arguments = self.convert_each(graph, arguments, scope)?;
                match self.lookup_variable(name, scope) {
                    Some(ty) if arguments.is_empty() => Ok(ty),
                    Some(_) => Err(Diagnostic::error(format!("`{name}` takes no types"), span)),
                    None => {
                        let alias = name;
                        self.instantiate(graph, Instance { alias, arguments }, span)
                    }
                }
            }
            &TypeKind::Rec(name, body) => {
                let ty = graph.declare(None);
                self.declared_at.insert(ty, span);
                self.first_recursion.get_or_insert(span);

                scope.push(NamedType { name, ty });
                self.open_recs += 1;
                let body = deep(|| self.convert(graph, body, scope))?;
                self.open_recs -= 1;
                scope.pop();

                graph.define(ty, body);
                Ok(ty)
            }
        }
    }

    fn convert_each(
        &mut self,
        graph: &mut TypeGraph,
        ids: &[TypeExprId],
        scope: &mut Vec<NamedType>,
    ) -> Result<Vec<TypeId>, Diagnostic> {
        ids.iter()
            .map(|&id| deep(|| self.convert(graph, id, scope)))
            .collect()
    }

    /// The type of the alias parameter, `rec` variable or constant of that name.
    fn lookup_variable(&self, name: Symbol, scope: &[NamedType]) -> Option<TypeId> {
        match scope.iter().rfind(|variable| variable.name == name) {
            Some(variable) => Some(variable.ty),
            None => self.constants.get(&name).copied(),
        }
    }

    /// The node for an instance that is written at `span`. The first use expands the alias.
    fn instantiate(&mut self, graph: &mut TypeGraph, instance: Instance, span: Span) -> Resolved {
        let name = instance.alias;
        let Some(&alias) = self.aliases.get(&name) else {
            return Err(self.unknown_type(name, span));
        };
        if alias.parameters.len() != instance.arguments.len() {
            let takes = counted(alias.parameters.len() as u64, "type");
            let given = instance.arguments.len();
            let message = format!("`{name}` takes {takes}, and is given {given}");
            return Err(Diagnostic::error(message, span));
        }

        if let Some(&ty) = self.instances.get(&instance) {
            if self.first_recursion.is_none()
                && self.open_instances.contains(&NamedType { name, ty })
            {
                self.first_recursion = Some(span);
            }
            return Ok(ty);
        }
        self.require_room_for(&instance, span)?;

        let ty = graph.declare(self.shown_name(graph, &instance));
        let mut scope = Vec::new();
        for (&name, &ty) in alias.parameters.iter().zip(&instance.arguments) {
            scope.push(NamedType { name, ty });
        }
        self.instances.insert(instance, ty);

        // A built-in alias has no place in the program's text.
        let declared_at = if alias.built_in { span } else { alias.span };
        self.declared_at.insert(ty, declared_at);

        self.open_instances.push(NamedType { name, ty });
        let body = deep(|| self.convert(graph, alias.body, &mut scope))?;
        self.open_instances.pop();

        graph.define(ty, body);
        Ok(ty)
    }

    /// Fails if one more instance would pass a limit.
    fn require_room_for(&self, instance: &Instance, span: Span) -> Result<(), Diagnostic> {
        let name = instance.alias;
        let enclosing = self.open_instances.iter().filter(|open| open.name == name);
        if !instance.arguments.is_empty() && enclosing.count() >= MAX_NESTED_INSTANCES {
            let message = format!("`{name}` uses itself at ever larger types");
            return Err(Diagnostic::error(message, span)
                .note("a recursive alias must come back to the parameters it started with"));
        }

        if self.instances.len() >= MAX_INSTANCES + self.ast.aliases.len() {
            let message = "the aliases of this program expand to too many types";
            return Err(Diagnostic::limit(message, span));
        }
        Ok(())
    }

    /// The name under which an instance is shown, such as `List(Int)`. `None` if its arguments
    /// cannot be written in a form that parses back.
    fn shown_name(&self, graph: &TypeGraph, instance: &Instance) -> Option<Symbol> {
        if instance.arguments.is_empty() {
            return Some(instance.alias);
        }

        // An argument could mention an enclosing type that has neither a name nor a body yet.
        let is_anonymous = |open: &NamedType| matches!(graph[open.ty], Node::Named(None, _));
        if self.open_recs > 0 || self.open_instances.iter().any(is_anonymous) {
            return None;
        }

        let show = |&argument: &TypeId| graph.brief(argument, Notation::Source);
        let arguments: Vec<_> = instance.arguments.iter().map(show).collect();
        let arguments = arguments.join(", ");
        let was_cut_short = arguments.contains('…');
        if was_cut_short {
            return None;
        }
        Some(Symbol::new(&format!("{}({arguments})", instance.alias)))
    }

    fn not_contractive(&self, ty: TypeId) -> Diagnostic {
        let span = self.declared_at.get(&ty).copied().unwrap_or_default();
        let constructors = if self.ast.language == Language::Grift {
            "a function, tuple, box or vector"
        } else {
            "a pair or an arrow"
        };
        let note = format!("a type may mention itself only inside {constructors}");
        Diagnostic::error("this recursive type is defined by itself alone", span).note(note)
    }

    fn unknown_type(&self, name: Symbol, span: Span) -> Diagnostic {
        let aliases: Vec<_> = self.aliases.keys().map(|alias| alias.text()).collect();
        let candidates = aliases
            .iter()
            .map(|alias| &**alias)
            .chain(Base::ALL.map(Base::name))
            .chain(["Dyn", "Any", "Empty", "Atom", "Fun"]);
        Diagnostic::error(format!("unknown type `{name}`"), span)
            .suggesting(&name.text(), candidates)
    }
}

/// The node that a type constructor makes of its parts.
fn node_of(constructor: TypeConstructor, mut parts: Vec<TypeId>) -> Node {
    match constructor {
        TypeConstructor::Function => {
            let result = parts.pop().unwrap_or(TypeId::DYN);
            Node::Function(parts, result)
        }
        TypeConstructor::Tuple => Node::Tuple(parts),
        TypeConstructor::Union => Node::Union(parts),
        TypeConstructor::Intersection => Node::Intersection(parts),
        TypeConstructor::GradualUnion => Node::GradualUnion(parts),
        TypeConstructor::Ref => Node::Ref(parts[0]),
        TypeConstructor::Vector => Node::Vector(parts[0]),
        TypeConstructor::MonotonicRef => Node::MonotonicRef(parts[0]),
        TypeConstructor::MonotonicVector => Node::MonotonicVector(parts[0]),
        TypeConstructor::Not => Node::Not(parts[0]),
    }
}
