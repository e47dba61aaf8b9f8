//! Sets of constants: of integers, of atoms, and of the base types that have no subtypes.
//!
//! Each is closed under union, intersection and difference, and has exactly one representation per
//! set, so that `==` is equality of sets.

mod atoms;
mod ints;
mod merge;
mod opaque;
#[cfg(test)]
mod tests;

pub use atoms::Atoms;
pub use ints::Ints;
pub use opaque::OpaqueBases;
