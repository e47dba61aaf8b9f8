//! What `finish` reports: the value that a call returned, and the casts that it went through.

use crate::debugger::stop::MAX_VALUE_LENGTH;
use crate::debugger::{Debugger, Record};
use crate::machines::{Ending, Purpose};
use crate::runtime::{CastId, Event};

/// The result of a call.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Returned {
    /// The value, cut short if it is long.
    pub value: String,
    /// The casts that it went through on its way back, in that order.
    pub casts: Vec<String>,
}

impl Debugger {
    /// The cursor must be at the first state after a return. `None` if the run has failed.
    pub(in crate::debugger) fn returned(&self) -> Option<Returned> {
        let machine = &self.timeline.machine;
        let value = match machine.ending() {
            Some(&Ending::Value(value)) => value,
            None if !self.timeline.is_at_end() => machine.returned_value()?,
            _ => return None,
        };
        let recent = self.timeline.recent.iter().rev();
        let mut casts: Vec<String> = recent
            .take_while(|record| self.delivers_value(record))
            .filter_map(applied_cast)
            .map(|cast| self.describer().cast(cast))
            .collect();
        casts.reverse();
        Some(Returned {
            value: self.describer().plain_value(value, MAX_VALUE_LENGTH),
            casts,
        })
    }

    /// Whether the step only passes on a value that has been computed. The return itself does, even
    /// where it also evaluates the value.
    fn delivers_value(&self, record: &Record) -> bool {
        let spot = self.program.source_map().spot(record.address.into());
        let is_return = record.step == self.step();
        is_return || !record.is_fresh || spot.purpose != Purpose::Evaluates
    }
}

/// The cast that a step applies to a whole value. Those on a tuple's parts come before it.
fn applied_cast(record: &Record) -> Option<CastId> {
    record.events.iter().rev().find_map(|event| match event {
        Event::Apply { cast, .. } => Some(cast.cast),
        _ => None,
    })
}
