//! Types. Knows nothing of values.
//!
//! A [`TypeGraph`] holds types as they are written, and is the form in which they pass between
//! layers and into traces. [`sets`] gives them a set-theoretic meaning, and [`simple`] the
//! meaning of plain consistency.

mod graph;
mod print;
pub mod sets;
pub mod simple;

pub use graph::{Base, Node, TypeGraph, TypeId};
pub use print::Notation;
