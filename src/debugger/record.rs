//! One step of a run, with every move of a value or a cast that it made.

use crate::machines::{Address, Machine, NeedsInput, Rule};
use crate::runtime::{Event, Journal, Value};

/// Whether a record includes the moves of which one step can make as many as the heap has cells:
/// those of the collector, and the filling of a new vector.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HeapMoves {
    Recorded,
    Skipped,
}

pub struct Record {
    /// The step's number, which is that of the state after it.
    pub step: u64,
    pub rule: &'static Rule,
    /// The instruction that ran.
    pub address: Address,
    /// Whether the step started on that instruction, rather than carried on with it.
    pub is_fresh: bool,
    pub events: Vec<Event>,
    /// The values of the operands of its [`Event::Compute`], as they were before the step.
    pub operands: [Option<Value>; 2],
}

impl Record {
    /// Has `machine` take one step.
    pub fn of_step(machine: &mut dyn Machine, heap_moves: HeapMoves) -> Result<Record, NeedsInput> {
        let location = machine.location();
        let mut journal = Journal {
            follows_heap: heap_moves == HeapMoves::Recorded,
            ..Journal::default()
        };
        let rule = machine.step(Some(&mut journal))?;
        Ok(Record {
            step: machine.steps(),
            rule,
            address: location.address,
            is_fresh: location.is_fresh,
            events: journal.events,
            operands: journal.operands,
        })
    }

    /// Each event, with the instruction that it is about.
    pub fn located(&self) -> impl Iterator<Item = (Address, Event)> {
        located(self.address, &self.events)
    }

    /// Whether two casts became one in this step.
    pub fn merges(&self) -> bool {
        self.events.iter().any(|event| {
            matches!(
                event,
                Event::Merge { merged: true, .. } | Event::Apply { merged: true, .. }
            )
        })
    }
}

/// Pairs each event of a step with its instruction. That is the one at `address`, until the step
/// says that it has moved on to another.
pub fn located(mut address: Address, events: &[Event]) -> impl Iterator<Item = (Address, Event)> {
    events.iter().map(move |&event| {
        if let Event::Within(other) = event {
            address = Address(other);
        }
        (address, event)
    })
}
