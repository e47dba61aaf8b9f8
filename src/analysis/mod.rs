//! Runs of one program, summed up: `compare`, `profile` and `lattice`. Knows no terminal.
//!
//! - A [`Comparison`] runs the program under every cast system, or on every machine, and tells
//!   which runs agree.
//! - A [`Profile`] runs it once, and charges the work that casts cause to the *sites* where they
//!   stand in the program.
//! - A [`Lattice`] runs it in *configurations*, each with some definitions' annotations taken
//!   out, and measures their *overhead* over the program with no casts.
//!
//! Each analysis gives plain values. Its `present` module lays them out as a [`table::Table`],
//! which `lines()` turns into text, or as `json()`.
//!
//! ```text
//! Profile::of(program)  →  Cost { applied: 1200, merged: 0, split: 0, steps: 2400 } for a site
//!                       →  a row of cells: Text("3:9"), …, Count(1200), …, Count(2400)
//!                       →  3:9  …  1,200  0  0  2,400
//! ```

mod compare;
#[cfg(feature = "cli")]
mod lattice;
mod profile;
mod table;

use std::cell::RefCell;
use std::rc::Rc;

pub use self::compare::{Axis, Comparison};
#[cfg(feature = "cli")]
pub use self::lattice::{BadConfiguration, Lattice, NoValue};
pub use self::profile::Profile;
use crate::runtime::IoLog;

/// A log for a new run, with the input and the clock readings that the `earlier` run has had, so
/// that both read the same.
pub fn same_input(earlier: &RefCell<IoLog>) -> Rc<RefCell<IoLog>> {
    let earlier = earlier.borrow();
    let io_log = IoLog::shared(&earlier.input, earlier.input_ended);
    io_log.borrow_mut().clock.clone_from(&earlier.clock);
    io_log
}
