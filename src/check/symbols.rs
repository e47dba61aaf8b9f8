//! The tables that the terms of a checked program refer to: its variables, casts and types.

use std::rc::Rc;

use crate::source::Span;
use crate::support::{Symbol, Table, index_type};
use crate::syntax::Language;
use crate::types::{TypeGraph, TypeId};

index_type!(
    /// A variable. No two binders share one, even if they have the same name.
    pub VarId
);
index_type!(
    /// A cast site: one cast of the program. It is also that cast's blame label.
    pub SiteId
);

/// What is known of a variable before the program runs.
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub name: Symbol,
    /// Where it is bound.
    pub span: Span,
    /// `None` if it has no annotation and no checker gave it a type.
    pub ty: Option<TypeId>,
}

/// The cast `source ⇒ target` at one site.
#[derive(Clone, Debug)]
pub struct CastNode {
    pub source: TypeId,
    pub target: TypeId,
    /// The type as written, or the expression that an inserted cast wraps.
    pub span: Span,
    /// The blame label that the program gave it, as in Grift's `(ann e T "label")`.
    pub label: Option<Rc<str>>,
    pub reason: Reason,
    /// `σ`, if the program writes the cast as `⟨τ⟩^σ`.
    pub exponent: Option<TypeId>,
}

/// Why a program has a cast.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The programmer wrote it.
    Written,
    /// It is the identity cast that records a function's own type.
    Annotation,
    /// It is the static type of a monotonic cell's contents where the program makes, reads or writes
    /// the cell. It stands for the casts between that type and the heap type.
    Access,
    /// The checker inserted it.
    Inserted {
        /// The code that expects the target type.
        wanted: Span,
        /// The declaration that the source type comes from, if there is one.
        given: Option<Span>,
    },
}

/// All that running and showing a program needs besides its code. Traces store this.
#[derive(Clone, Debug)]
pub struct Symbols {
    pub language: Language,
    pub types: TypeGraph,
    pub variables: Table<VarId, Variable>,
    pub sites: Table<SiteId, CastNode>,
    /// The program's static type, where its language has one.
    pub ty: Option<TypeId>,
    /// Whether it has the syntax of lists, so that pairs which end in `[]` are printed as lists.
    pub has_lists: bool,
}

/// The context in which an expression is checked. One that is typed into the debugger sees the
/// variables of the paused program.
#[derive(Clone)]
pub struct Surroundings {
    /// The enclosing program's symbols. The expression's variables, types and casts are added to
    /// them.
    pub symbols: Symbols,
    /// The variables in scope, outermost first.
    pub visible: Vec<VarId>,
}

impl Surroundings {
    /// The empty context, in which a whole program is checked.
    pub fn none(language: Language) -> Self {
        Surroundings {
            symbols: Symbols {
                language,
                types: TypeGraph::default(),
                variables: Table::default(),
                sites: Table::default(),
                ty: None,
                has_lists: false,
            },
            visible: Vec::new(),
        }
    }
}
