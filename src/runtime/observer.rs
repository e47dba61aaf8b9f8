//! What an observer of a run is told: every move of a value or a cast.

use super::{CastId, Value};

/// Somewhere that a value or a cast can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    /// A stack or environment slot, numbered as the machine likes.
    Slot(u32),
    Heap(u32),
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

/// Which part of a cast is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Argument,
    Result,
    Write,
    Read,
}

#[derive(Clone, Copy, Debug)]
pub enum Event {
    /// The rest of the step concerns the instruction at this address.
    Within(u32),
    Copy {
        from: Place,
        to: Place,
    },
    /// A new value.
    Make(Place),
    /// A cast of the program enters the state.
    Load(PlacedCast),
    /// `cast` is applied to `value`, which is at `at`, and leaves `result` on it. The value had
    /// `carried`, which is its own annotation if it is a function that had never been cast.
    Apply {
        value: Value,
        at: Place,
        cast: PlacedCast,
        carried: CastId,
        result: CastId,
        merged: bool,
    },
    /// Two casts become one, with no value involved. Without merging they are only chained.
    Merge {
        first: PlacedCast,
        second: PlacedCast,
        result: PlacedCast,
        merged: bool,
    },
    /// A cast starts to wait on the dump.
    Wait(PlacedCast),
    Split {
        whole: PlacedCast,
        part: PlacedCast,
        side: Side,
    },
    /// The `Relocate` events that follow all happen at once.
    Collecting,
    Relocate {
        from: u32,
        to: u32,
        length: u32,
    },
}

/// `()` is the observer that is not there, and compiles to nothing.
pub trait Observer {
    fn is_present(&self) -> bool;

    /// Whether it wants the events of which one step can have as many as the heap has cells.
    fn follows_heap(&self) -> bool {
        false
    }

    fn see(&mut self, event: impl FnOnce() -> Event);

    #[inline(always)]
    fn copied(&mut self, from: Place, to: Place) {
        self.see(|| Event::Copy { from, to });
    }

    #[inline(always)]
    fn made(&mut self, at: Place) {
        self.see(|| Event::Make(at));
    }
}

impl Observer for () {
    #[inline(always)]
    fn is_present(&self) -> bool {
        false
    }

    #[inline(always)]
    fn see(&mut self, _: impl FnOnce() -> Event) {}
}

#[derive(Default)]
pub struct Journal {
    pub events: Vec<Event>,
    pub follows_heap: bool,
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

    fn see(&mut self, event: impl FnOnce() -> Event) {
        if let Some(journal) = self {
            journal.events.push(event());
        }
    }
}
