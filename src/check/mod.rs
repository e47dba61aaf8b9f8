//! From the AST to the cast language, by checking types and inserting casts. Knows no machine.

mod annotations;
mod builder;
mod features;
mod query;
mod sets;
mod show_casts;
mod simple;
mod term;
mod untyped;

pub use builder::UNBOUND;
pub use features::{Feature, features};
pub use query::answer;
pub use show_casts::show_casts;
pub use term::*;

use self::builder::Builder;
use crate::source::Diagnostic;
use crate::syntax::{Ast, Language};

/// The static semantics under which a program is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeSystem {
    /// Scope only. No cast is inserted.
    Untyped,
    /// Simple types, which the machine infers. Annotations are kept for it, and no cast is inserted.
    Simple,
    SetTheoretic,
    /// Plain consistency, with `Int` usable as `Float`.
    Coercive,
    /// Plain consistency.
    Consistent,
    /// Consistency over gradual unions.
    GradualUnions,
}

/// What an expression that is not a whole program is checked in.
pub struct Surroundings {
    /// The program's own. The expression's variables, types and casts are added to them.
    pub symbols: Symbols,
    /// The variables in scope, outermost first.
    pub visible: Vec<VarId>,
}

impl Surroundings {
    pub fn none(language: Language) -> Self {
        let (types, variables, sites) = Default::default();
        Surroundings {
            symbols: Symbols {
                language,
                types,
                variables,
                sites,
                ty: None,
            },
            visible: Vec::new(),
        }
    }
}

pub fn check(
    ast: &Ast,
    type_system: TypeSystem,
    surroundings: Surroundings,
) -> Result<CastProgram, Vec<Diagnostic>> {
    let builder = Builder::new(ast, surroundings);
    match type_system {
        TypeSystem::Untyped | TypeSystem::Simple => untyped::translate(builder),
        TypeSystem::SetTheoretic => sets::check(builder),
        _ => simple::check(builder, type_system),
    }
}
