//! The call stack: the current call, and under it the calls and casts that wait for results.

use std::ops::Range;

use super::{DebugError, Debugger};
use crate::machines::{Address, Frame, PaneRole, Window};
use crate::runtime::{Place, Tag, Value};
use crate::source::{Position, Span};

/// How many entries under the current call a backtrace lists.
const MAX_LISTED: usize = 40;

/// A place in the program.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SourcePlace {
    /// The function that it is in, or `main`.
    pub function: String,
    /// Its line and column.
    pub position: Position,
}

/// One entry of the call stack.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum StackEntry {
    /// A call that is running at this place, or waits there for a result.
    Call(SourcePlace),
    /// A cast that waits for the result of the call above it.
    #[non_exhaustive]
    Cast {
        /// The cast, in its paper's notation.
        cast: String,
        /// How many casts have merged into it.
        count: u32,
    },
}

/// The top of the call stack.
#[derive(Clone, Debug)]
pub struct Backtrace {
    /// Innermost first. An entry's index is its number in `frame N` and `why N`.
    pub entries: Vec<StackEntry>,
    /// How the machine's own pane shows each entry under the current call.
    pub labels: Vec<String>,
    /// How many more there are.
    pub omitted: usize,
}

impl Debugger {
    pub fn place_of(&self, address: Address) -> SourcePlace {
        let assembly = &self.program.assembly;
        SourcePlace {
            function: assembly.routine_name(assembly.routine_at(address)),
            position: self.program.position(assembly.instructions[address].span),
        }
    }

    /// Rows of the dump, counted from its top.
    fn dump(&self, rows: Range<usize>) -> Window {
        match self.program.machine_kind.pane_with(PaneRole::Dump) {
            Some(pane) => self.timeline.machine.window(pane, Frame::Current, rows),
            None => Window::default(),
        }
    }

    /// Where the selected frame is in the code.
    pub fn address(&self) -> Address {
        let machine = &self.timeline.machine;
        let waiting = self.frame.index().and_then(|index| {
            let row = machine.depths().dump.checked_sub(index + 1)?;
            self.dump(row..row + 1).rows.first()?.content.frame()
        });
        waiting.map_or(machine.location().address, |(_, address)| address)
    }

    /// Where the selected frame is in the source.
    pub fn span(&self) -> Span {
        self.program.assembly.instructions[self.address()].span
    }

    pub fn backtrace(&self) -> Backtrace {
        let here = self.place_of(self.timeline.machine.location().address);
        let dump = self.dump(0..MAX_LISTED);
        let mut entries = vec![StackEntry::Call(here)];
        let mut labels = Vec::new();
        for row in &dump.rows {
            labels.push(self.describer().content(&row.content));
            if let Some((_, address)) = row.content.frame() {
                entries.push(StackEntry::Call(self.place_of(address)));
            } else if let Some(cast) = row.content.value() {
                entries.push(StackEntry::Cast {
                    cast: self.describer().cast(cast.cast()),
                    count: cast.unmerged_count(),
                });
            }
        }
        Backtrace {
            entries,
            labels,
            omitted: dump.total - dump.rows.len(),
        }
    }

    /// Selects entry `number` of the backtrace.
    pub fn select_frame(&mut self, number: usize) -> Result<SourcePlace, DebugError> {
        self.frame = if number == 0 {
            Frame::Current
        } else {
            let row = self.dump(number - 1..number).rows.pop();
            let row = row.ok_or(DebugError::NoSuchFrame(number))?;
            let (frame, _) = row.content.frame().ok_or(DebugError::FrameIsCast(number))?;
            frame
        };
        Ok(self.place_of(self.address()))
    }

    /// The cast in a row of the dump, or the one that waits just above the call in that row.
    pub fn dump_cast(&self, row: usize) -> Option<(Place, Value)> {
        let window = self.dump(row.saturating_sub(1)..row.saturating_add(1));
        if row >= window.total {
            return None;
        }
        window.rows.iter().rev().find_map(|row| {
            let cast = row.content.value().filter(|value| value.is(Tag::Cast))?;
            Some((row.place?, cast))
        })
    }
}
