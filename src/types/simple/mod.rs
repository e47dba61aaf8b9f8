//! Gradual types without subtyping: equality, consistency and the meet, over equirecursive types
//! with gradual unions. All are methods of [`TypeGraph`](super::TypeGraph).
//!
//! - Two types are *consistent*, `A ∼ B`, if they agree wherever neither has `?`.
//! - A type is more *precise* than another if it has a type where the other has `?`. The *meet*
//!   `A ⊓ B` has all that is known in either.
//! - A *ground* type is a base type, or a constructor with `?` for every child.
//! - A *gradual union* `A ⊕ B` is an unknown type that is one of its *alternatives*, `A` or `B`.
//!   See Toro and Tanter, "Gradual Union Types: Complete Definition and Proofs".
//!
//! ```text
//! (Int -> ?) ∼ (? -> Bool)     holds
//! (Int -> ?) ⊓ (? -> Bool)     Int -> Bool
//! ground of (Int -> Bool)      ? -> ?
//! (Int ⊕ Bool) ∼ Bool          holds
//! (Int ⊕ Bool) ⊓ Unit          there is none
//! ```
//!
//! The relations are coinductive: a pair of types that is met again while it is being examined is
//! assumed to be related, which is how the algorithms end on recursive types.

mod consistency;
mod meet;
#[cfg(feature = "cli")]
mod orders;
mod structure;
mod unions;

pub use consistency::Widening;
#[cfg(feature = "cli")]
pub use orders::Injectable;
pub use structure::aligned;
