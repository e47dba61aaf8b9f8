//! The typing judgements of Krivine and ZINC code.
//!
//! `Γ | Δ | Π ▷ C : τ` says that the code `C` gives a `τ`, from an environment of the types `Γ`, a
//! spine of the types `Δ` and a local stack of the types `Π`. Every instruction has a judgement,
//! and it differs little from the next one's. So `Γ`, `Δ` and `Π` are linked lists that share
//! their tails, and [`Contexts`] holds the links.

use std::iter::successors;

use crate::check::VarId;
use crate::support::{Interner, Table, index_type};
use crate::types::{Notation, TypeGraph, TypeId};

/// How many types of a stack [`Contexts::show`] lists.
const MAX_SHOWN_TYPES: usize = 8;

index_type!(StackLinkId);
index_type!(BindingId);

/// `Δ` or `Π`: a list of types, top first. Lists are interned, so equal ones are `==`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct StackType(Option<StackLinkId>);

impl StackType {
    pub const EMPTY: StackType = StackType(None);

    pub fn is_empty(self) -> bool {
        self == StackType::EMPTY
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct StackLink {
    top: TypeId,
    rest: StackType,
}

/// `Γ`: a list of variables with their types, innermost first. A scope is made after the one that
/// it extends, and so compares greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Scope(Option<BindingId>);

impl Scope {
    pub const EMPTY: Scope = Scope(None);
}

/// The innermost variable of a scope.
#[derive(Clone, Copy)]
pub struct Binding {
    pub variable: VarId,
    pub ty: TypeId,
    outer: Scope,
}

/// `Γ | Δ | Π ▷ C : τ`, where `C` is the code from one address on.
#[derive(Clone, Copy)]
pub struct Judgement {
    /// `Γ`
    pub scope: Scope,
    /// `Δ`
    pub spine: StackType,
    /// `Π`
    pub locals: StackType,
    /// `τ`
    pub result: TypeId,
}

/// The types, stacks and scopes that the judgements of one program refer to.
pub struct Contexts {
    pub types: TypeGraph,
    stack_links: Interner<StackLinkId, StackLink>,
    bindings: Table<BindingId, Binding>,
}

impl Contexts {
    pub fn new(types: TypeGraph) -> Contexts {
        Contexts {
            types,
            stack_links: Interner::default(),
            bindings: Table::default(),
        }
    }

    pub fn push(&mut self, stack: &mut StackType, ty: TypeId) {
        let link = StackLink {
            top: ty,
            rest: *stack,
        };
        *stack = StackType(Some(self.stack_links.intern(link)));
    }

    pub fn pop(&self, stack: &mut StackType) -> Option<TypeId> {
        let link = self.stack_links[stack.0?];
        *stack = link.rest;
        Some(link.top)
    }

    /// The types of a stack, top first.
    pub fn types_of(&self, mut stack: StackType) -> impl Iterator<Item = TypeId> {
        std::iter::from_fn(move || self.pop(&mut stack))
    }

    pub fn bind(&mut self, scope: &mut Scope, variable: VarId, ty: TypeId) {
        let binding = Binding {
            variable,
            ty,
            outer: *scope,
        };
        *scope = Scope(Some(self.bindings.push(binding)));
    }

    fn innermost(&self, scope: Scope) -> Option<Binding> {
        scope.0.map(|id| self.bindings[id])
    }

    /// The variables of a scope, innermost first.
    pub fn bindings_of(&self, scope: Scope) -> impl Iterator<Item = Binding> {
        successors(self.innermost(scope), |inner| self.innermost(inner.outer))
    }

    /// The largest scope that both of these extend.
    pub fn common_scope(&self, mut one: Scope, mut other: Scope) -> Scope {
        while one != other {
            let newer = if one > other { &mut one } else { &mut other };
            if let Some(binding) = self.innermost(*newer) {
                *newer = binding.outer;
            }
        }
        one
    }

    /// `Δ = […] | Π = […] ▷ τ`. It leaves out `Γ`, which the Environment pane shows.
    pub fn show(&self, judgement: Judgement) -> String {
        format!(
            "Δ = {} | Π = {} ▷ {}",
            self.show_stack(judgement.spine),
            self.show_stack(judgement.locals),
            self.types.brief(judgement.result, Notation::Spine)
        )
    }

    pub fn show_stack(&self, stack: StackType) -> String {
        let mut shown = Vec::new();
        for ty in self.types_of(stack) {
            if shown.len() == MAX_SHOWN_TYPES {
                shown.push("…".to_owned());
                break;
            }
            shown.push(self.types.brief(ty, Notation::Spine));
        }
        format!("[{}]", shown.join(", "))
    }
}
