//! The call stack as the programmer sees it: the machine's calls, read through the source map.

use super::Phase;
use crate::check::FunctionId;
use crate::machines::{Activation, CallStackEntry, Ending, Machine, SourceMap, Spot};
use crate::runtime::{Place, Value};

/// How deep a call is. A callee's level is greater than its caller's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level {
    /// The calls under it that the machine knows of.
    pub depth: usize,
    /// And those that were compiled in place, in the code that it runs.
    pub inline: usize,
}

/// One call of the program.
#[derive(Clone, Copy, Debug)]
pub struct SourceFrame {
    pub activation: Activation,
    /// Where it runs or waits.
    pub spot: Spot,
    pub level: Level,
}

#[derive(Clone, Copy)]
pub enum StackItem {
    Call(SourceFrame),
    /// A cast that waits for the result of the call above it.
    Cast {
        cast: Value,
        place: Place,
    },
}

/// A machine at one moment.
#[derive(Clone, Copy)]
pub struct Stack<'a> {
    pub machine: &'a dyn Machine,
    pub map: &'a SourceMap,
    pub phase: Phase,
}

impl<'a> Stack<'a> {
    /// Whether the machine's last step has a [`Phase::Passing`].
    pub fn has_passing(self) -> bool {
        let passed = self.machine.passed();
        passed.is_some_and(|activation| self.map.has(activation.point))
    }

    /// Once a run has its value every call has returned, wherever the machine stopped.
    fn has_returned(self) -> bool {
        self.phase != Phase::Passing && matches!(self.machine.ending(), Some(Ending::Value(_)))
    }

    fn frame(self, activation: Activation, spot: Spot) -> SourceFrame {
        let level = Level {
            depth: activation.depth,
            inline: self.map.with_inline_callers(spot).count() - 1,
        };
        SourceFrame {
            activation,
            spot,
            level,
        }
    }

    /// The calls that `activation` stands for, innermost first.
    fn frames(self, activation: Activation) -> impl Iterator<Item = SourceFrame> + 'a {
        let spots = self
            .map
            .with_inline_callers(self.map.spot(activation.point));
        spots.map(move |spot| self.frame(activation, spot))
    }

    /// The same for one that waits. A function that was compiled in place and ends in a call is
    /// over, as it would be had it made a tail call.
    fn waiting_frames(self, activation: Activation) -> impl Iterator<Item = SourceFrame> + 'a {
        self.frames(activation)
            .skip_while(|frame| frame.level.inline > 0 && frame.spot.is_last)
    }

    fn running(self) -> Activation {
        let passed = self.machine.passed();
        match passed.filter(|_| self.phase == Phase::Passing) {
            Some(passed) => passed,
            None => self.machine.activation(),
        }
    }

    /// The call that is running.
    pub fn innermost(self) -> SourceFrame {
        if self.has_returned() {
            return self.main();
        }
        let activation = self.running();
        self.frame(activation, self.map.spot(activation.point))
    }

    /// The main program, whether it runs or waits.
    pub fn main(self) -> SourceFrame {
        let running = self.running();
        let activation = match self.machine.waiting_main() {
            Some(main) if running.depth > 0 => main,
            _ if running.depth > 0 => self.machine.activation(),
            _ => running,
        };
        let mut frames = self.frames(activation);
        let main = frames.find(|frame| frame.spot.function == FunctionId::MAIN);
        main.unwrap_or_else(|| self.frame(activation, self.map.spot(activation.point)))
    }

    /// Innermost first.
    pub fn items(self) -> Box<dyn Iterator<Item = StackItem> + 'a> {
        if self.has_returned() {
            return Box::new([StackItem::Call(self.main())].into_iter());
        }
        let running = self.running();
        let waiting = self.machine.waiting(running.frame).flat_map(move |entry| {
            let (cast, caller) = match entry {
                CallStackEntry::Cast { cast, place } => {
                    (Some(StackItem::Cast { cast, place }), None)
                }
                CallStackEntry::Call(activation) => (None, Some(activation)),
            };
            let frames = caller
                .into_iter()
                .flat_map(move |caller| self.waiting_frames(caller));
            cast.into_iter().chain(frames.map(StackItem::Call))
        });
        Box::new(self.frames(running).map(StackItem::Call).chain(waiting))
    }
}
