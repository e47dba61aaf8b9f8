//! Set-theoretic gradual types with semantic subtyping.
//!
//! A type denotes a set of values, the connectives `|`, `&` and `~` are the operations on sets,
//! and `A ≤ B` holds exactly when `A \ B` is empty. The sources are:
//!
//! - Castagna, Duboc, Lanvin and Siek, "A space-efficient call-by-value virtual machine for gradual
//!   set-theoretic types": the types (Section 2.1), their representation (Section 4.1.1), the
//!   gradual extrema τ↑ and τ↓ (Definition 1), `dom` (Definition 6), the result operator `∘`
//!   (Definition 7) and the projections (Definition 8).
//! - Frisch, Castagna and Benzaken, "Semantic subtyping": deciding emptiness.
//!
//! # Vocabulary
//!
//! From the inside out:
//!
//! - An *atom* is a symbolic constant, such as `` `nil `` or `true`.
//! - A *literal* is one product `A * B` or one arrow `A -> B`. (The papers call these atoms.) `A`
//!   and `B` are its *sides*.
//! - A *slot* holds a side. It can be named before it is filled, which is how a type refers to
//!   itself.
//! - A *BDD*, or binary decision diagram, is a Boolean combination of literals. It can be read out
//!   as a union of *clauses*, each an intersection of literals and negated literals.
//! - A *descriptor* is a set of values with one component for each kind: integers, atoms, the other
//!   constants, a BDD of products and a BDD of arrows.
//! - A [`Ty`] is four descriptors. In subtyping `?` is a type variable, and a `?` under an odd
//!   number of negations is a second one, so that `? & ~?` is not empty. A value can be inside or
//!   outside each of `?` and `~?`, which makes four *regions*, each with its own descriptor.
//!
//! All of these live in a [`SetTypes`] store and are hash-consed, so equal ids mean an identical
//! representation. Types with different ids may still be equivalent.
//!
//! # Example
//!
//! Is `(0..9 * Bool) & ?` a subtype of `Int * true`? With the literals `p = 0..9 * Bool` and
//! `q = Int * true`, the BDDs of products are:
//!
//! ```text
//! region           (0..9 * Bool) & ?    Int * true    difference
//! outside both     false                q             false
//! in ? only        p                    q             p ∧ ¬q
//! in ~? only       false                q             false
//! in both          p                    q             p ∧ ¬q
//! ```
//!
//! Cutting `q` out of `p` leaves two rectangles. `(0..9 \ Int) * Bool` is empty, but
//! `0..9 * (Bool \ true)` is not. So the answer is no, and `(0, false)` is a counterexample.

// The representation.
mod bdd;
mod budget;
mod constants;
mod descriptor;
mod memo;
mod op;
mod store;

// Building types, and asking about them.
mod connectives;
mod emptiness;
mod extrema;
mod flatten;
mod functions;
mod pairs;
mod search;

// From and to written types.
mod diagram;
mod export;
mod import;
mod simplify;
mod witness;

pub use budget::WORK_BUDGET;
pub use export::Exported;
pub use import::Importer;
pub use store::{Arrow, SetTypes, Ty};
