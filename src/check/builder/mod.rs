//! The program under construction, and the work on it that every checker shares.
//!
//! A checker walks the AST and decides types. The [`Builder`] keeps the scope (`scope`), makes the
//! terms for functions and `let` (`bindings`) and for casts (`casts`), finds where a type was
//! declared (`declarations`), and collects the errors. Checking goes on after an error, so that one
//! run reports them all.

mod bindings;
mod casts;
mod declarations;
mod orderings;
mod scope;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::bindings::{FunctionType, TermBinding};
use self::declarations::Declaration;
pub use self::orderings::ORDERED_BASES;
pub use self::scope::UNBOUND;
use super::annotations::Resolver;
use super::term::Term;
use super::{CastProgram, SiteId, Surroundings, TermId, TermKind, VarId};
use crate::source::{Diagnostic, ErrorKind, Span};
use crate::support::{Symbol, Table};
use crate::syntax::{Ast, TypeExprId};
use crate::types::{TypeGraph, TypeId};

/// Builds the [`CastProgram`] for one AST.
pub struct Builder<'a> {
    pub ast: &'a Ast,
    program: CastProgram,
    errors: Vec<Diagnostic>,
    resolver: Resolver<'a>,
    /// The variables of each name that are in scope. The last one shadows the others.
    scope: FxHashMap<Symbol, Vec<VarId>>,
    /// `None` for the variables of the surroundings, which this AST does not declare.
    declarations: Table<VarId, Option<Declaration>>,
    /// The uses so far of each recursive function whose `let rec` is being checked.
    recursive_uses: FxHashMap<VarId, Vec<TermId>>,
}

/// The sizes of the program's tables at some moment, to which [`Builder::rewind`] cuts them back.
#[derive(Clone, Copy)]
pub struct Mark {
    next_term: TermId,
    next_variable: VarId,
    next_site: SiteId,
    insertions: usize,
}

impl<'a> Builder<'a> {
    pub fn new(ast: &'a Ast, surroundings: Surroundings) -> Self {
        let mut symbols = surroundings.symbols;
        symbols.has_lists |= ast.first_list.is_some();
        let mut errors = Vec::new();
        let resolver = Resolver::new(ast, &mut symbols.types, &mut errors);

        let scope = surroundings
            .visible
            .into_iter()
            .map(|variable| (symbols.variables[variable].name, vec![variable]))
            .collect();
        let declarations = symbols.variables.iter().map(|_| None).collect();

        Builder {
            ast,
            program: CastProgram {
                symbols,
                terms: Table::default(),
                root: TermId(0),
                insertions: Vec::new(),
                bound_in_parallel: FxHashSet::default(),
                accesses: FxHashMap::default(),
            },
            errors,
            resolver,
            scope,
            declarations,
            recursive_uses: FxHashMap::default(),
        }
    }

    /// The program whose term is `root` and whose type is `ty`, unless an error was reported.
    /// Errors come in the order of the text, after any that says a limit was reached.
    pub fn finish(
        mut self,
        root: TermId,
        ty: Option<TypeId>,
    ) -> Result<CastProgram, Vec<Diagnostic>> {
        if self.errors.is_empty() {
            self.program.root = root;
            self.program.symbols.ty = ty;
            return Ok(self.program);
        }

        self.errors
            .sort_by_key(|error| (error.kind != ErrorKind::Limit, error.span()));
        // A body that is checked at several types can fail at the same place each time.
        self.errors.dedup_by_key(|error| error.span());
        Err(self.errors)
    }

    pub fn report(&mut self, error: Diagnostic) {
        self.errors.push(error);
    }

    /// The program's types.
    pub fn types(&mut self) -> &mut TypeGraph {
        &mut self.program.symbols.types
    }

    /// The type that an annotation denotes. An ill-formed one is reported, and read as `?`.
    pub fn resolve(&mut self, ty: TypeExprId) -> TypeId {
        self.resolver
            .resolve(ty, &mut self.program.symbols.types, &mut self.errors)
    }

    /// Adds a term to the program.
    pub fn term(&mut self, kind: TermKind, span: Span) -> TermId {
        self.program.terms.push(Term { kind, span })
    }

    /// Notes how much has been built so far.
    pub fn mark(&self) -> Mark {
        Mark {
            next_term: self.program.terms.next_id(),
            next_variable: self.program.symbols.variables.next_id(),
            next_site: self.program.symbols.sites.next_id(),
            insertions: self.program.insertions.len(),
        }
    }

    /// Discards the terms, variables and casts made since `mark`. Errors and types are kept.
    pub fn rewind(&mut self, mark: Mark) {
        let variable_count = self.program.symbols.variables.next_id().0;
        self.program.terms.truncate(mark.next_term);
        self.program.symbols.variables.truncate(mark.next_variable);
        self.declarations.truncate(mark.next_variable);
        self.program.symbols.sites.truncate(mark.next_site);
        self.program.insertions.truncate(mark.insertions);
        for forgotten in mark.next_variable.0..variable_count {
            self.program.bound_in_parallel.remove(&VarId(forgotten));
        }

        self.recursive_uses
            .retain(|&variable, _| variable < mark.next_variable);
        for uses in self.recursive_uses.values_mut() {
            uses.retain(|&term| term < mark.next_term);
        }
    }
}
