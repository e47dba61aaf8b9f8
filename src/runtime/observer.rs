//! What an observer of a run is told: every move of a value or a cast.
//!
//! A step reports [`Event`]s about [`Place`]s, from which the debugger works out where a value or
//! a cast came from. Pushing a variable and casting it reports something like this:
//!
//! ```text
//! Pass { from: Slot(2), to: Slot(5), passage: Variable(x), .. }
//! Apply { at: Slot(5), cast: PlacedCast { place: Code, .. }, .. }
//! ```
//!
//! A plain run has `()` as its observer, and pays nothing for the reports.

use super::{CastId, HeapTypeId, Value};
use crate::check::VarId;

/// Somewhere that a value or a cast can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    /// A stack or environment slot, numbered as the machine likes.
    Slot(u32),
    /// The cell at this address.
    Heap(u32),
    /// The entry of the dump at this index.
    Dump(u32),
    /// In the instruction about to run.
    Code,
    /// Within a step: a value on its way from one place to another.
    InTransit,
    /// Within a step: the cast that guards a read or a write.
    Guard,
    /// Within a step: the cast that one part of a tuple is to get.
    Part,
}

impl Place {
    #[inline(always)]
    pub fn slot(index: usize) -> Place {
        Place::Slot(index as u32)
    }

    #[inline(always)]
    pub fn heap(address: usize) -> Place {
        Place::Heap(address as u32)
    }

    #[inline(always)]
    pub fn dump(index: usize) -> Place {
        Place::Dump(index as u32)
    }
}

/// A cast and where it is.
#[derive(Clone, Copy, Debug)]
pub struct PlacedCast {
    pub cast: CastId,
    pub place: Place,
}

/// One of the parts of a cast on a function, or on a reference or vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Argument,
    Result,
    Write,
    Read,
}

/// What the program does with a value, as opposed to where the machine keeps it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Passage {
    /// It is read as this variable.
    Variable(VarId),
    /// It is the argument with this index of the call that the instruction makes.
    IntoCall(u32),
    /// It is an argument, and the instruction stands for that argument and not for its call.
    AsArgument,
    Return,
    /// It becomes the part with this index of a new tuple.
    IntoTuple(u32),
    OutOfTuple,
    /// It goes into a reference or a vector.
    IntoCell,
    OutOfCell,
}

/// One thing that happened within a step.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    /// The rest of the step concerns the instruction at this address.
    Within(u32),
    /// What is at `from` is also at `to`.
    Copy { from: Place, to: Place },
    /// The same, for a copy that is something which the program does.
    Pass {
        from: Place,
        to: Place,
        passage: Passage,
        /// Where the function, tuple, reference or vector is that the value passes through, if known.
        through: Option<Place>,
    },
    /// A new value is at this place.
    Make(Place),
    /// The same, for the result of a primitive on these operands.
    Compute {
        to: Place,
        operands: [Option<Place>; 2],
    },
    /// A cast of the program enters the state.
    Load(PlacedCast),
    /// A cast is applied to a value, which stays where it is.
    Apply {
        /// The value before the cast.
        value: Value,
        at: Place,
        cast: PlacedCast,
        /// What the value carried before: its own annotation, for a function never yet cast.
        carried: CastId,
        /// What it carries afterwards.
        result: CastId,
        /// Whether `carried` and `cast` were merged.
        merged: bool,
    },
    /// Two casts become one, with no value involved.
    Merge {
        first: PlacedCast,
        second: PlacedCast,
        result: PlacedCast,
        /// False under `--no-merge`, where they are only chained.
        merged: bool,
    },
    /// A cast starts to wait on the dump for the result of a call.
    Wait(PlacedCast),
    /// `part` is taken from the cast `whole`, for a call, a read or a write.
    Split {
        whole: PlacedCast,
        part: PlacedCast,
        side: Side,
    },
    /// A monotonic cell gets a more precise heap type.
    Refine { from: HeapTypeId, to: HeapTypeId },
    /// A collection starts. The `Relocate` events that follow all happen at once: each `from` is
    /// an address in the old heap, and each `to` one in the new.
    Collecting,
    /// The collector moves an object of `length` cells.
    Relocate { from: u32, to: u32, length: u32 },
}

impl Event {
    /// Every place that it names, but for the addresses of a collection.
    pub fn places_mut(&mut self) -> Vec<&mut Place> {
        match self {
            Event::Within(_)
            | Event::Refine { .. }
            | Event::Collecting
            | Event::Relocate { .. } => Vec::new(),
            Event::Copy { from, to } => vec![from, to],
            Event::Pass {
                from, to, through, ..
            } => [from, to].into_iter().chain(through).collect(),
            Event::Make(at) => vec![at],
            Event::Compute { to, operands } => operands.iter_mut().flatten().chain([to]).collect(),
            Event::Load(cast) | Event::Wait(cast) => vec![&mut cast.place],
            Event::Apply { at, cast, .. } => vec![at, &mut cast.place],
            Event::Merge {
                first,
                second,
                result,
                ..
            } => vec![&mut first.place, &mut second.place, &mut result.place],
            Event::Split { whole, part, .. } => vec![&mut whole.place, &mut part.place],
        }
    }
}

/// Whoever is told of a step's events.
pub trait Observer {
    /// Whether events go anywhere.
    fn is_present(&self) -> bool;

    /// Whether it also wants the events that come one for each object or cell: the moves of a
    /// collection, and the filling of a new vector. One step can have millions of those.
    fn follows_heap(&self) -> bool {
        false
    }

    /// The events so far, if it keeps them and follows the heap.
    #[inline(always)]
    fn all_events(&self) -> Option<&[Event]> {
        None
    }

    /// Reports an event, which is built only if the observer is present.
    fn see(&mut self, event: impl FnOnce() -> Event);

    /// Reports an [`Event::Copy`].
    #[inline(always)]
    fn copied(&mut self, from: Place, to: Place) {
        self.see(|| Event::Copy { from, to });
    }

    /// Reports an [`Event::Pass`].
    #[inline(always)]
    fn passed(&mut self, from: Place, to: Place, passage: Passage, through: Option<Place>) {
        self.see(|| Event::Pass {
            from,
            to,
            passage,
            through,
        });
    }

    /// Reports an [`Event::Compute`]. `place_of` gives the place of the operand with an index.
    #[inline(always)]
    fn computed(&mut self, to: Place, operands: &[Value], place_of: impl Fn(usize) -> Place) {
        self.see_operands(operands);
        self.see(|| Event::Compute {
            to,
            operands: [0, 1].map(|index| (index < operands.len()).then(|| place_of(index))),
        });
    }

    /// Takes the values that go with the next [`Event::Compute`].
    #[inline(always)]
    fn see_operands(&mut self, _operands: &[Value]) {}

    /// Reports an [`Event::Make`].
    #[inline(always)]
    fn made(&mut self, at: Place) {
        self.see(|| Event::Make(at));
    }
}

/// No observer. Reporting to it compiles to nothing.
impl Observer for () {
    #[inline(always)]
    fn is_present(&self) -> bool {
        false
    }

    #[inline(always)]
    fn see(&mut self, _: impl FnOnce() -> Event) {}
}

/// A record of events, in order.
#[derive(Default)]
pub struct Journal {
    pub events: Vec<Event>,
    /// See [`Observer::follows_heap`].
    pub follows_heap: bool,
    /// The values of the operands of the last [`Event::Compute`].
    pub operands: [Option<Value>; 2],
}

impl Journal {
    pub fn following_heap() -> Journal {
        Journal {
            follows_heap: true,
            ..Journal::default()
        }
    }
}

/// A journal, if one is being kept.
pub type Log<'a> = Option<&'a mut Journal>;

impl Observer for Log<'_> {
    fn is_present(&self) -> bool {
        self.is_some()
    }

    fn follows_heap(&self) -> bool {
        self.as_ref().is_some_and(|journal| journal.follows_heap)
    }

    fn all_events(&self) -> Option<&[Event]> {
        let journal = self.as_ref().filter(|journal| journal.follows_heap)?;
        Some(&journal.events)
    }

    fn see_operands(&mut self, operands: &[Value]) {
        if let Some(journal) = self {
            journal.operands = [0, 1].map(|index| operands.get(index).copied());
        }
    }

    fn see(&mut self, event: impl FnOnce() -> Event) {
        if let Some(journal) = self {
            journal.events.push(event());
        }
    }
}
