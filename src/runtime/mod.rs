//! Values, the heap and the primitives. Knows no bytecode.

mod collector;
mod heap;
mod integers;
mod io;
mod observer;
mod prims;
mod show;
mod value;

pub use heap::{CellId, Heap, TestId};
pub use integers::SmallOp;
pub use io::{Io, IoLog};
pub use observer::{Event, Journal, Log, Observer, Place, PlacedCast, Side};
pub use prims::{Trap, cell_index, float_op, primitive, small_equal};
pub use show::{LONGEST_VALUE, ValuePrinter};
pub use value::{CastId, Header, RoutineId, Tag, Value};
