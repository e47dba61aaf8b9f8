//! Cast systems. Knows nothing of the machine that runs them.
//!
//! A [`CastSystem`] is one paper's representation of casts and its operations on them. [`Casts`]
//! wraps one for a machine, and does what they all need: it walks tuples, chains casts under
//! `--no-merge`, and remembers results. [`SYSTEMS`] lists them.

mod chains;
mod coercions;
mod engine;
mod erased;
mod memo;
mod sets;
mod shapes;
mod showing;
mod specialization;
mod table;
mod threesomes;
mod tuples;
mod type_pairs;
mod unions;

use std::cell::RefCell;
use std::rc::Rc;

pub use engine::{Casts, Merging, Rejection};
pub use shapes::Shapes;
pub use specialization::{CachedCast, Specialization, ValueClass};

use crate::check::{Feature, SiteId, Symbols, TypeSystem};
use crate::runtime::{CastId, Heap, Side, Value};
use crate::source::Source;
use crate::syntax::Language;
use crate::types::Notation;

/// One row of [`SYSTEMS`].
pub struct System {
    pub name: &'static str,
    pub summary: &'static str,
    pub family: &'static Family,
    pub build: fn(&SharedShapes) -> Box<dyn CastSystem>,
}

/// What systems with the same static semantics have in common.
#[derive(PartialEq)]
pub struct Family {
    /// `None` where casts are dropped, and any checker will do.
    pub type_system: Option<TypeSystem>,
    pub languages: &'static [Language],
    pub features: &'static [Feature],
}

pub const SET_THEORETIC: Family = Family {
    type_system: Some(TypeSystem::SetTheoretic),
    languages: &[Language::Gcl, Language::Grad],
    features: &[
        Feature::SetTypes,
        Feature::TypeTests,
        Feature::RecursiveTypes,
    ],
};
pub const COERCIONS: Family = Family {
    type_system: Some(TypeSystem::Coercive),
    languages: &[Language::Grad, Language::Grift],
    features: &[Feature::References, Feature::RecursiveTypes],
};
pub const THREESOMES: Family = Family {
    type_system: Some(TypeSystem::Consistent),
    languages: &[Language::Grad],
    features: &[],
};
pub const UNIONS: Family = Family {
    type_system: Some(TypeSystem::GradualUnions),
    languages: &[Language::Grad],
    features: &[Feature::GradualUnions],
};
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
    pub fn named(name: &str) -> Option<&'static System> {
        SYSTEMS
            .iter()
            .find(|system| system.name.eq_ignore_ascii_case(name))
    }
}

/// Set-theoretic types grow but never change, so every copy of a run shares them.
pub type SharedShapes = Rc<RefCell<Shapes>>;

/// Who is at fault when a check fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Party {
    /// The value under the cast.
    Value,
    /// The code around the cast, which used the value wrongly.
    Context,
}

impl Party {
    /// `value` or `context`.
    pub fn name(self) -> &'static str {
        if self == Party::Value {
            "value"
        } else {
            "context"
        }
    }

    pub(crate) fn other(self) -> Party {
        if self == Party::Value {
            Party::Context
        } else {
            Party::Value
        }
    }
}

/// One thing that a cast asks, and the cast of the program that it stems from.
#[derive(Clone, Debug)]
pub struct CheckInfo {
    pub site: Option<SiteId>,
    pub party: Option<Party>,
    /// The type, as text.
    pub expected: String,
}

/// A cast's refusal of a value.
pub struct Failure {
    pub check: CheckInfo,
    /// The address of the part of a pair that does not fit, and the type that it should have.
    pub part: Option<(usize, String)>,
    /// Set when no single type tells what went wrong: two casts contradict each other.
    pub conflict: Option<String>,
}

/// What a cast does to a value that it accepts.
pub enum Effect {
    /// The value carries this from now on.
    Carry(CastId),
    /// The integer becomes a float that carries this.
    Widen(CastId),
    /// Each part of the tuple gets its cast, and the new tuple carries the last.
    Parts(Rc<[CastId]>, CastId),
}

/// Whether an answer would be the same for every value of this kind that carries this cast.
/// Each Boolean and each atom is a kind of its own, and so is each function that has never been cast.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Validity {
    SameClass,
    /// For every pair of this kind whose two parts are of the kinds that this one's are.
    SamePartClasses,
    ThisValue,
}

/// The casts on a call.
#[derive(Clone)]
pub struct Split {
    pub arguments: Rc<[CastId]>,
    pub result: CastId,
}

/// What showing a cast needs.
#[derive(Clone, Copy)]
pub struct Style<'a> {
    pub source: &'a Source,
    pub symbols: &'a Symbols,
}

impl Style<'_> {
    fn notation(self) -> Notation {
        self.symbols.language.cast_notation()
    }

    /// A blame label: the cast's own if it has one, else its place.
    fn label(self, site: SiteId) -> String {
        match self.symbols.sites.get(site) {
            Some(crate::check::CastNode {
                label: Some(label), ..
            }) => {
                format!("\"{}\"", crate::support::shortened(label, 20))
            }
            Some(node) => format!("ℓ{}", self.source.position(node.span)),
            None => "ℓ".to_owned(),
        }
    }
}

/// One representation of casts. Ids come from the system's own store, and are never `NONE`,
/// except that `NONE` is what a bare value carries.
///
/// Stored bytecode is checked for safety but not for types, so no method may panic on a value or
/// a cast of the wrong kind.
pub trait CastSystem: CloneSystem {
    /// Compiles the program's casts, from `first` on.
    fn load(&mut self, symbols: &Symbols, first: SiteId) -> Vec<CastId>;

    /// The cast that does `first` and then `second`.
    fn merge(&mut self, first: CastId, second: CastId) -> CastId;

    /// Casts `value`, which carries `value.cast()`.
    fn apply(
        &mut self,
        value: Value,
        cast: CastId,
        heap: &mut Heap,
    ) -> Result<(Effect, Validity), Failure>;

    /// Splits the cast that a function carries, for a call with `arguments`.
    fn split(&mut self, cast: CastId, arguments: &[Value], heap: &mut Heap) -> (Split, Validity);

    /// The cast on a read from, or a write to, a reference or vector that carries `cast`.
    fn guard(&mut self, _cast: CastId, _side: Side) -> CastId {
        CastId::NONE
    }

    /// For `--no-merge`: parts what a value carries into a wrapper, which stays for good, and an
    /// injection on top, which the next projection takes off. Either may be `NONE`.
    fn unseal(&mut self, carried: CastId) -> (CastId, CastId) {
        (carried, CastId::NONE)
    }

    /// Whether merging can fail a function before it is called.
    fn is_eager(&self) -> bool {
        false
    }

    /// The number of checks or nodes.
    fn size(&mut self, cast: CastId) -> usize;

    /// The cast in its paper's notation.
    fn show(&mut self, cast: CastId, style: Style) -> String;

    /// What the cast asks, in order.
    fn checks(&mut self, cast: CastId, style: Style) -> Vec<CheckInfo>;

    /// The sites that the cast can blame. Empty in a system without blame.
    fn sites(&mut self, _cast: CastId) -> Vec<(SiteId, Option<Party>)> {
        Vec::new()
    }

    /// The rules that `merge` uses on these two.
    fn merge_rules(&mut self, first: CastId, second: CastId) -> Vec<&'static str>;

    /// The number of casts in the store, and an estimate of its size in bytes.
    fn footprint(&self) -> (usize, usize);

    /// Frees the casts that are not `live`. A system whose casts are few need not.
    fn sweep(&mut self, _live: &[CastId]) {}
}

pub trait CloneSystem {
    fn boxed_clone(&self) -> Box<dyn CastSystem>;
}

impl<S: CastSystem + Clone + 'static> CloneSystem for S {
    fn boxed_clone(&self) -> Box<dyn CastSystem> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn CastSystem> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}
