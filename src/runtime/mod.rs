//! What every machine computes with: values, the heap, primitives, input and output.
//! It knows no bytecode, and of a cast only its id.
//!
//! - A **value** is two words. Its **head** holds a tag, the cast that the value **carries**, and
//!   that cast's **unmerged count**: how many casts it would be if casts did not merge. Its
//!   **bits** hold a number or a heap address. A value that carries no cast is **bare**.
//! - The **header** is the tag and the cast together, which is what a cache or a guard compares.
//! - The **heap** is one vector of values, its **cells**. An **object** is a run of cells.
//! - A **blob** is a big integer or a string, kept beside the cells.
//! - A **trap** is a primitive's failure. A cast's failure belongs to [`crate::casts`].
//! - An **observer** is told of each move of a value or a cast from one **place** to another.
//!
//! The pair `(7, f)`, where the closure `f` has captured `true` and has been cast twice:
//!
//! ```text
//!            tag                cast   unmerged count   bits
//! the pair   TupleWithFunction  none   0                address 1, length 2
//!
//! cell 0     Bool               none   0                1
//! cell 1     Int                none   0                7
//! cell 2     Closure            #5     2                address 0, routine of f
//! ```

mod collector;
mod constants;
mod equality;
mod fingerprint;
mod floats;
mod generations;
mod heap;
mod integers;
mod io;
mod observer;
mod pages;
mod pinning;
mod prims;
mod read;
mod show;
mod strings;
mod test_cache;
mod trap;
mod value;

pub use fingerprint::Fingerprint;
pub use floats::float_op;
pub use generations::Scope;
pub use heap::{CellId, Heap};
pub use integers::SmallOp;
pub use io::{Io, IoLog};
pub use observer::{Event, Journal, Log, Observer, Passage, Place, PlacedCast, Side};
pub use pages::{Page, SavedHeap};
pub use prims::{cell_index, primitive, small_equal};
pub use show::{LONGEST_VALUE, ValuePrinter};
pub use test_cache::TestId;
pub use trap::Trap;
pub use value::{CastId, Header, HeapTypeId, RoutineId, Tag, Value};
