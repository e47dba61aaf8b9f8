//! Types, and the relations between them. Knows nothing of expressions or values.
//!
//! - A [`TypeGraph`] holds types as they are written: a table of [`Node`]s, each named by a
//!   [`TypeId`]. It is the form in which types pass between layers and into traces.
//! - `?`, the *dynamic type*, is [`Node::Dyn`]. A type is *gradual* if `?` occurs in it, and
//!   *static* if not.
//! - A *constructor* (`->`, `*`, `Ref`, `Vect`) describes how a value is built. A *connective*
//!   (`|`, `&`, `~`, `(+)`) combines types.
//! - Recursive types are *equirecursive*: a type is the same as its unfolding. In the graph they
//!   are cycles, and each cycle passes through a [`Node::Named`].
//! - A [`Notation`] is a way to print a type.
//!
//! ```text
//! type Stream = Int * (Unit -> Stream)
//!
//! #3    Base(Int)
//! #5    Base(Unit)
//! #9    Named(Stream, #11)
//! #10   Function([#5], #9)
//! #11   Tuple([#3, #10])
//! ```
//!
//! The graph is only syntax. Two modules give it a meaning: [`simple`] has consistency and the
//! meet of gradual types without subtyping, and [`sets`] reads types as sets of values, with
//! semantic subtyping.

mod graph;
mod node;
mod print;
pub mod sets;
pub mod simple;
mod well_formed;

pub use graph::TypeGraph;
pub use node::{Base, Node, TypeId};
pub use print::Notation;
