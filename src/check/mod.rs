//! From the AST to the cast language, by checking types and inserting casts. Knows no machine.
//!
//! - The *cast language* ([`TermKind`]) is what every checker produces and every machine compiles.
//!   Its variables are numbered, and every cast in it is explicit.
//! - A *site* ([`SiteId`]) is one cast of the program: a source type, a target type and a place in
//!   the text. It is also the cast's blame label. A cast is *written* by the programmer or
//!   *inserted* by a checker.
//! - The *symbols* ([`Symbols`]) are the program's tables of types, variables and sites.
//! - Where an expression is used, it has the type that was *found*, and its context has an
//!   *expected* type. If the two differ but are consistent, a cast is inserted.
//!
//! ```text
//! source          let inc (x : ?) = x + 1 ;; inc 41
//! cast language   let inc = fun x -> Cast(x, site 0) + 1 in inc Cast(41, site 1)
//! site 0          ? ⇒ Int, around `x`, because `+` expects `Int`
//! site 1          Int ⇒ ?, around `41`, because the parameter is declared `?`
//! ```
//!
//! The [`TypeSystem`] picks one of three translations: `simple` (consistency), `sets`
//! (set-theoretic types) or `untyped`. All three write their result through `builder`.
//!
//! Traces store the numbers of variables, sites and types, so the order in which a checker creates
//! them must not change.

mod annotations;
mod builder;
mod features;
#[cfg(feature = "cli")]
mod gradual_query;
mod number_errors;
mod outline;
#[cfg(feature = "cli")]
mod query;
mod scopes;
mod sets;
mod show_casts;
mod simple;
mod symbols;
mod term;
mod type_sources;
mod untyped;

pub use builder::UNBOUND;
pub use features::{Feature, features};
#[cfg(feature = "cli")]
pub use gradual_query::{GradualTypes, Relations};
pub use number_errors::{malformed_number_behind, with_malformed_numbers};
pub use outline::{FunctionId, LineEntry, Outline, RegionId, TermContext};
#[cfg(feature = "cli")]
pub use query::{Answer, Diagrams, answer_about_sets};
pub use scopes::{Binder, ScopeId, Scopes};
#[cfg(feature = "cli")]
pub use sets::narrowing_warnings;
pub use show_casts::show_casts;
pub use symbols::{CastNode, Reason, SiteId, Surroundings, Symbols, VarId, Variable};
pub use term::{CastProgram, Condition, Function, Loop, TermId, TermKind};
pub use type_sources::{Step, TypeSources};

use self::builder::Builder;
use crate::source::Diagnostic;
use crate::syntax::Ast;

/// The static semantics under which a program is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeSystem {
    /// Only scope is checked. No cast is inserted.
    Untyped,
    /// Simple types, which the machine infers. Annotations are kept for it, and no cast is
    /// inserted.
    Simple,
    /// Gradual types with unions, intersections, negations and subtyping.
    SetTheoretic,
    /// Plain consistency, with `Int` usable as `Float`.
    Coercive,
    /// Plain consistency.
    Consistent,
    /// Consistency over gradual unions.
    GradualUnions,
}

/// Checks `ast` and translates it to the cast language, or gives all of its static errors.
pub fn check(
    ast: &Ast,
    type_system: TypeSystem,
    surroundings: Surroundings,
) -> Result<CastProgram, Vec<Diagnostic>> {
    match type_system {
        TypeSystem::Untyped | TypeSystem::Simple => {
            untyped::translate(Builder::new(ast, surroundings))
        }
        TypeSystem::SetTheoretic => sets::check(ast, &surroundings),
        TypeSystem::Coercive | TypeSystem::Consistent | TypeSystem::GradualUnions => {
            simple::check(Builder::new(ast, surroundings), type_system)
        }
    }
}
