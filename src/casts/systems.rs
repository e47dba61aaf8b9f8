//! The table of cast systems, with the languages and the types that each can run.

use super::shapes::SharedShapes;
use super::{CastSystem, coercions, erased, sets, threesomes, type_pairs, unions};
use crate::check::{Feature, TypeSystem};
use crate::syntax::Language;

/// One row of [`SYSTEMS`].
pub struct System {
    /// What `--casts` calls it.
    pub name: &'static str,
    /// One line for the help.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub summary: &'static str,
    pub family: &'static Family,
    /// Makes the system, with no casts in it yet.
    pub build: fn(&SharedShapes) -> Box<dyn CastSystem>,
}

/// What systems with the same static semantics have in common.
#[derive(PartialEq)]
pub struct Family {
    /// The checker that inserts the casts. `None` where casts are dropped, and any will do.
    pub type_system: Option<TypeSystem>,
    pub languages: &'static [Language],
    /// The optional features of types that its casts can express.
    pub features: &'static [Feature],
}

/// Unions, intersections and negations, after Castagna, Duboc, Lanvin and Siek.
pub const SET_THEORETIC: Family = Family {
    type_system: Some(TypeSystem::SetTheoretic),
    languages: &[Language::Gcl, Language::Grad],
    features: &[
        Feature::SetTypes,
        Feature::TypeTests,
        Feature::Patterns,
        Feature::Lists,
        Feature::RecursiveTypes,
    ],
};

/// Consistency, with references, recursive types, and integers that widen to floats.
pub const COERCIONS: Family = Family {
    type_system: Some(TypeSystem::Coercive),
    languages: &[Language::Grad, Language::Grift],
    features: &[Feature::References, Feature::RecursiveTypes],
};

/// Plain consistency.
pub const THREESOMES: Family = Family {
    type_system: Some(TypeSystem::Consistent),
    languages: &[Language::Grad],
    features: &[],
};

/// Consistency with gradual unions, after Toro and Tanter.
pub const UNIONS: Family = Family {
    type_system: Some(TypeSystem::GradualUnions),
    languages: &[Language::Grad],
    features: &[Feature::GradualUnions],
};

/// No casts at all.
pub const ERASED: Family = Family {
    type_system: None,
    languages: &Language::ALL,
    features: &[],
};

/// Every cast system. A program's default is the first that has its language and its types.
#[rustfmt::skip]
pub static SYSTEMS: &[System] = &[
    System { name: "sets", family: &SET_THEORETIC, build: sets::build, summary: "set-theoretic types merged by intersection, with exact blame" },
    System { name: "type-pairs", family: &SET_THEORETIC, build: type_pairs::literal, summary: "a type with its domain as exponent, no blame" },
    System { name: "symbolic", family: &SET_THEORETIC, build: type_pairs::symbolic, summary: "type pairs with dom and application delayed" },
    System { name: "symbolic-cap", family: &SET_THEORETIC, build: type_pairs::symbolic_cap, summary: "type pairs with intersection delayed too" },
    System { name: "lazy-d", family: &COERCIONS, build: coercions::lazy_d, summary: "coercions; fail at the call; blame downcasts" },
    System { name: "lazy-ud", family: &COERCIONS, build: coercions::lazy_ud, summary: "coercions; fail at the call; blame upcasts too" },
    System { name: "eager-d", family: &COERCIONS, build: coercions::eager_d, summary: "coercions; fail at the cast; blame downcasts" },
    System { name: "eager-ud", family: &COERCIONS, build: coercions::eager_ud, summary: "coercions; fail at the cast; blame upcasts too" },
    System { name: "threesomes", family: &THREESOMES, build: threesomes::build, summary: "labelled types, lazy UD" },
    System { name: "unions", family: &UNIONS, build: unions::build, summary: "threesomes over gradual unions, merged by meet" },
    System { name: "erased", family: &ERASED, build: erased::build, summary: "casts are dropped, and nothing is checked" },
];

impl System {
    /// The system that has this name, in any case.
    pub fn named(name: &str) -> Option<&'static System> {
        SYSTEMS
            .iter()
            .find(|system| system.name.eq_ignore_ascii_case(name))
    }
}
