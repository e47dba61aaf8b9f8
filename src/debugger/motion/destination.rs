//! Where one leg of a motion is going, apart from any breakpoint on the way.

use std::rc::Rc;

use crate::debugger::Phase;
use crate::debugger::breakpoints::Occasion;
use crate::debugger::stack::{Level, SourceFrame};
use crate::machines::{StopConditions, Stops};
use crate::program::Program;

#[derive(Clone)]
pub enum Destination {
    /// Only a breakpoint or an end of the run stops it.
    Nowhere,
    /// The very next moment.
    Anywhere,
    /// A step that merges two casts.
    Merge,
    /// A step's state in a call of this level, or in a caller.
    AtOrBelow(Level),
    /// A caller of this level.
    Below(Level),
    /// At this level, the start of a line or of a function's body; or anywhere in a caller.
    StatementOrBelow(Level),
    /// Code that is not on this line.
    OffLine {
        line: usize,
        /// For each address, whether its instruction is on the line.
        on_line: Rc<[bool]>,
    },
}

impl Destination {
    pub fn off_line(line: usize, program: &Program) -> Destination {
        let bytes = program.source.line_span(line);
        let instructions = program.assembly.instructions.items().iter();
        let on_line = instructions
            .map(|instruction| (bytes.start..=bytes.end).contains(&instruction.span.start))
            .collect();
        Destination::OffLine { line, on_line }
    }

    /// What the machine is to stop for, so that it passes no moment that reaches this.
    pub fn stops(&self) -> Stops {
        let calls_at_most = |depth: usize| Stops {
            fewer_calls_than: depth.saturating_add(1),
            ..Stops::default()
        };
        match self {
            Destination::Nowhere => Stops::default(),
            Destination::Anywhere => calls_at_most(usize::MAX),
            Destination::Merge => Stops::on(StopConditions {
                merges: true,
                ..StopConditions::default()
            }),
            Destination::Below(Level { depth, inline: 0 }) => Stops {
                fewer_calls_than: *depth,
                ..Stops::default()
            },
            Destination::Below(level)
            | Destination::AtOrBelow(level)
            | Destination::StatementOrBelow(level) => calls_at_most(level.depth),
            Destination::OffLine { on_line, .. } => Stops::on(StopConditions {
                allowed_addresses: Some(on_line.clone()),
                ..StopConditions::default()
            }),
        }
    }

    /// `frame` is the call that runs at the occasion.
    pub fn is_reached(&self, occasion: &Occasion, frame: SourceFrame, program: &Program) -> bool {
        let is_at_rest = occasion.moment.phase == Phase::Rest;
        match *self {
            Destination::Nowhere => false,
            Destination::Anywhere => true,
            Destination::Merge => is_at_rest && occasion.effects.merged,
            Destination::AtOrBelow(level) => is_at_rest && frame.level <= level,
            Destination::Below(level) => frame.level < level,
            Destination::StatementOrBelow(level) => {
                let map = program.source_map();
                let is_start = occasion
                    .point
                    .is_some_and(|point| map.is_statement(point) || map.is_function_entry(point));
                frame.level < level || frame.level == level && is_start
            }
            Destination::OffLine { line, .. } => program.source.line_of(frame.spot.span) != line,
        }
    }
}
