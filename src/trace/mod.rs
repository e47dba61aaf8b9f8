//! Runs and breakpoints as RON files. Knows no terminal. `docs/traces.md` describes the format.
//!
//! - A *trace* is one file that holds a run: the source, the compiled code, the options and the
//!   input. It holds no states, so to *replay* it is to run its code again.
//! - A *section* is a top-level field of the file, such as `code`. Most are tables of *rows*.
//! - A *digest* is a hash of the machine's state at some step. A replay whose state has another
//!   digest there has *diverged*.
//! - A *seal* is a hash of one section, which shows whether that has been edited.
//!
//! ```text
//! (1 as ?) + 2
//!     record  →  Trace(code: [… (5, "push", [Int("2")], (11, 12)), …],
//!                      digests: [(1, "d5c7…"), (2, "3064…"), (4, "1fc4…"), (7, "49d6…")], …)
//!     replay  →  a debugger on the same run, verified against 4 digests
//!
//! the same file, with Int("5") for Int("2")
//!     replay  →  the run diverges from the trace between the digests of step 4 and step 7
//!                note: its `code` has been edited
//! ```

mod breakpoints;
mod departure;
mod digest;
mod error;
mod format;
mod record;
#[cfg(feature = "cli")]
mod remembered;
mod replay;
mod restore;
mod section;
mod store;
mod verify;
mod version;

pub use self::record::{Extent, record};
#[cfg(feature = "cli")]
pub use self::remembered::{Remembered, read_breakpoints, text_hash, write_breakpoints};
pub use self::replay::{Replay, open_trace, replay};
pub use self::version::starts_like_trace;

/// The size of the largest trace that is written or read.
pub const MAX_TRACE_BYTES: u64 = 128 << 20;
