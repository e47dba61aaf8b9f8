//! Random well-typed `.grad` programs, and the means to test properties on them.
//!
//! Each generated expression has two types. Its *real type* is that of its value, and has no `?`.
//! Its *static type* is the one that the checker sees: the real type with some parts replaced by
//! `?`. A cast between two static types of one real type always succeeds, so most programs give a
//! value. A *lie* is a cast from `?` of a value of some other real type, and may be blamed.
//!
//! ```text
//! (fun (x0 : Int) -> x0) as (? -> Int)     real type Int -> Int, static type ? -> Int
//! (true as ?) as Int                       a lie
//! ```
//!
//! A property draws its programs from [`Recipe::programs`], and is run by
//! [`property::check_property`], which shrinks a failing program and prints its source.
//!
//! The library's unit tests include this module too, so it uses nothing else of the suite, and
//! names its files by path.

#[path = "generate/expr.rs"]
pub mod expr;
#[path = "generate/generator.rs"]
mod generator;
#[path = "generate/print.rs"]
mod print;
#[path = "generate/property.rs"]
pub mod property;
#[path = "generate/simplify.rs"]
pub mod simplify;
#[path = "generate/strategy.rs"]
mod strategy;
#[path = "generate/types.rs"]
pub mod types;

use proptest::strategy::Strategy;

/// Which forms a random program may use.
#[derive(Clone, Copy, Debug)]
#[allow(clippy::struct_excessive_bools, reason = "each is a separate feature")]
pub struct Recipe {
    /// Whether static types may have `?`. If not, the program has no casts.
    pub is_gradual: bool,
    pub pairs: bool,
    pub references: bool,
    /// Functions whose type is an intersection of arrows.
    pub overloads: bool,
    /// Gradual unions, `⊕`.
    pub unions: bool,
    /// Of this many casts that are made for their own sake, three are lies. At 0, none is.
    pub lies: u32,
    /// How many times the program's outermost loop runs.
    pub rounds: u32,
}

impl Recipe {
    /// Simply typed, so that every machine runs it.
    pub const STATIC: Recipe = Recipe {
        is_gradual: false,
        pairs: true,
        references: false,
        overloads: false,
        unions: false,
        lies: 0,
        rounds: 1,
    };
    /// What every cast system has: functions, pairs and `?`.
    pub const GRADUAL: Recipe = Recipe {
        is_gradual: true,
        lies: 25,
        ..Recipe::STATIC
    };
    /// Functions and `?` alone, as in the papers on coercions.
    pub const FUNCTIONS: Recipe = Recipe {
        pairs: false,
        ..Recipe::GRADUAL
    };
    /// For the set-theoretic systems.
    pub const SETS: Recipe = Recipe {
        overloads: true,
        ..Recipe::GRADUAL
    };
    /// For the coercion systems.
    pub const REFERENCES: Recipe = Recipe {
        references: true,
        ..Recipe::GRADUAL
    };
    /// For the system `unions`.
    pub const UNIONS: Recipe = Recipe {
        unions: true,
        ..Recipe::GRADUAL
    };

    /// Programs of type `Int`, which shrink to smaller well-typed ones.
    pub fn programs(self) -> impl Strategy<Value = expr::Expr> {
        strategy::Programs(self)
    }

    /// The source of one program, for a test that needs no shrinking.
    pub fn program(self, seed: u64) -> String {
        generator::program(self, seed).source()
    }
}
