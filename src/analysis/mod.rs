//! Many runs of one program, summed up: `compare`, `profile` and `lattice`. Knows no terminal.

mod compare;
mod lattice;
mod profile;

use std::cell::RefCell;
use std::rc::Rc;

use unicode_width::UnicodeWidthStr;

pub use self::compare::{Axis, Comparison};
pub use self::lattice::Lattice;
pub use self::profile::Profile;
use crate::runtime::IoLog;

/// A new io_log with the input that `earlier` has had, so that every run reads the same.
pub fn same_input(earlier: &RefCell<IoLog>) -> Rc<RefCell<IoLog>> {
    let earlier = earlier.borrow();
    let io_log = IoLog::shared(&earlier.input, earlier.input_ended);
    io_log.borrow_mut().clock.clone_from(&earlier.clock);
    io_log
}

/// Lines up the cells of `rows`. The columns from `first_number` on are set flush right.
fn table(rows: &[Vec<String>], first_number: usize) -> Vec<String> {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.width())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let cell = |(column, cell): (usize, &String)| {
        let padding = " ".repeat(widths[column] - cell.width());
        if column < first_number {
            format!("{cell}{padding}")
        } else {
            format!("{padding}{cell}")
        }
    };
    rows.iter()
        .map(|row| {
            row.iter()
                .enumerate()
                .map(cell)
                .collect::<Vec<_>>()
                .join("  ")
                .trim_end()
                .to_owned()
        })
        .collect()
}
