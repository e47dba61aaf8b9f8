//! Small tools that every layer uses. None of them knows about programs or types.
//!
//! - An *id* is a `u32` newtype that indexes one kind of thing. [`index_type`] declares one.
//! - A [`Table`] is a vector indexed by such an id, and an [`Interner`] is a table in which equal
//!   items share one id. Trees and graphs are stored as tables of nodes that hold ids.
//! - A [`Symbol`] is an interned name.
//! - [`deep`] lets a recursion go as deep as its input.
//! - A [`Deadline`] is a time limit for an inner loop.
//! - [`Fnv`] is the hash that stored files use.
//! - [`grouped`], [`counted`], [`shortened`] and [`closest`] help to word messages.
//!
//! ```text
//! index_type!(WordId);
//! let mut words = Interner::<WordId, &str>::default();
//!
//! words.intern("cast")     WordId(0)
//! words.intern("blame")    WordId(1)
//! words.intern("cast")     WordId(0) again
//! words[WordId(1)]         "blame"
//! ```

mod deadline;
mod fnv;
mod stack;
mod symbol;
mod table;
mod wording;

pub use deadline::Deadline;
pub use fnv::Fnv;
pub use stack::deep;
pub use symbol::Symbol;
pub(crate) use table::index_type;
pub use table::{Id, Interner, Table};
pub use wording::{closest, counted, grouped, shortened};
