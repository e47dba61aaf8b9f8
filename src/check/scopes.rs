//! Which variables are in scope where. Each scope extends another by one variable, so together they
//! form a tree, and a scope is just an index.

use rustc_hash::FxHashMap;

use super::{FunctionId, VarId};
use crate::support::{Table, index_type};

index_type!(
    /// A set of variables that are in scope. The default is the empty one, and a scope has a greater
    /// id than the one that it extends.
    pub ScopeId
);

/// Whether a term is on the main program's spine, where a `let` makes a top-level definition.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Level {
    Top,
    Nested,
}

/// A variable, and what binds it.
#[derive(Clone, Copy)]
pub struct Binder {
    pub variable: VarId,
    pub function: FunctionId,
    pub is_top_level: bool,
}

#[derive(Clone, Copy, Default)]
struct Scope {
    /// `None` for the empty scope.
    innermost: Option<Binder>,
    outer: ScopeId,
    /// The part of it that consists of top-level definitions.
    top_level: ScopeId,
}

#[derive(Clone)]
pub struct Scopes {
    scopes: Table<ScopeId, Scope>,
    /// The scope that each top-level definition opens.
    definitions: FxHashMap<VarId, ScopeId>,
}

impl Default for Scopes {
    fn default() -> Self {
        Scopes {
            scopes: [Scope::default()].into_iter().collect(),
            definitions: FxHashMap::default(),
        }
    }
}

impl Scopes {
    pub(super) fn extend(
        &mut self,
        outer: ScopeId,
        variable: VarId,
        function: FunctionId,
        level: Level,
    ) -> ScopeId {
        let is_top_level = level == Level::Top;
        let mut top_level = self.top_level(outer);
        if is_top_level {
            top_level = self.scopes.next_id();
            self.definitions.insert(variable, top_level);
        }
        let binder = Binder {
            variable,
            function,
            is_top_level,
        };
        self.scopes.push(Scope {
            innermost: Some(binder),
            outer,
            top_level,
        })
    }

    /// Innermost first, shadowed ones included.
    pub fn variables(&self, scope: ScopeId) -> impl Iterator<Item = VarId> {
        std::iter::successors(Some(scope), |&scope| Some(self.scopes[scope].outer))
            .map_while(|scope| Some(self.scopes[scope].innermost?.variable))
    }

    /// Every variable of the program, in the order in which their scopes start.
    pub fn binders(&self) -> impl Iterator<Item = Binder> {
        self.scopes
            .items()
            .iter()
            .filter_map(|scope| scope.innermost)
    }

    /// The top-level definitions within `scope`.
    pub fn top_level(&self, scope: ScopeId) -> ScopeId {
        self.scopes[scope].top_level
    }

    pub fn is_top_level(&self, variable: VarId) -> bool {
        self.definitions.contains_key(&variable)
    }

    /// Whether `scope` has this top-level definition.
    pub fn defines(&self, scope: ScopeId, variable: VarId) -> bool {
        let opened = self.definitions.get(&variable);
        opened.is_some_and(|&opened| opened <= self.top_level(scope))
    }

    /// For each scope, whether it has any of `variables`.
    pub fn containing(&self, variables: &[VarId]) -> Table<ScopeId, bool> {
        let mut contains = Table::default();
        for scope in self.scopes.items() {
            let has_one = scope.innermost.is_some_and(|binder| {
                variables.contains(&binder.variable) || contains[scope.outer]
            });
            contains.push(has_one);
        }
        contains
    }
}
