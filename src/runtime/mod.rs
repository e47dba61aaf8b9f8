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
pub use io::{Io, World};
pub use observer::{Event, Held, Journal, Log, Observer, Place, Side};
pub use prims::{Trap, cell_index, float_op, primitive, small_equal};
pub use show::{LONGEST_VALUE, Shower};
pub use value::{CastId, RoutineId, Stamp, Tag, Value};
