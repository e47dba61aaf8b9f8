//! What an event of a step means for provenance: what flows where.

use crate::runtime::{CastId, Event, Passage, Place, PlacedCast, RoutineId, Side, Tag, Value};

pub enum Flow {
    /// One place receives something.
    Transfer(Transfer),
    /// A collection starts. The relocations that follow all happen at once.
    Collection,
    Relocation(Relocation),
}

pub struct Transfer {
    pub operation: Operation,
    /// The place that receives. What was there before is gone.
    pub to: Place,
    /// What goes into it. Of two casts, the one that applies first comes first.
    pub sources: [Option<Source>; 2],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    /// A value or a cast moves as it is.
    Copy,
    /// The same, as something that the program does. See [`Event::Pass`].
    Pass {
        passage: Passage,
        through: Option<Place>,
    },
    /// A new value is made, by a primitive if it has operands. No cast passes from those to it.
    Make { operands: [Option<Place>; 2] },
    /// A cast of the program enters the state.
    Load,
    /// A cast starts to wait on the dump.
    Wait,
    /// Two casts become one, or without merging are chained.
    Merge,
    /// A part of a cast is taken, for a call, a read or a write.
    Split(Side),
    /// A cast is applied to `value`. The value stays where it is, and only its cast changes.
    Apply {
        value: Value,
        /// Whether the cast merged with one that the value had.
        merged: bool,
        /// Whether a cast stays on the value, to act when it is used. A constant is done with a
        /// cast once it has passed it.
        stays: bool,
    },
}

#[derive(Clone, Copy)]
pub enum Source {
    /// Whatever is at this place.
    Place(Place),
    /// This cast, which is `NONE` for a value that carries none.
    Cast(PlacedCast),
    /// The type of a function that is being cast for the first time.
    Annotation { routine: RoutineId, cast: CastId },
    /// The casts that the instruction names.
    Instruction,
}

impl Source {
    pub fn place(self) -> Option<Place> {
        match self {
            Source::Place(place) | Source::Cast(PlacedCast { place, .. }) => Some(place),
            Source::Annotation { .. } | Source::Instruction => None,
        }
    }

    pub fn cast(self) -> CastId {
        match self {
            Source::Cast(PlacedCast { cast, .. }) | Source::Annotation { cast, .. } => cast,
            Source::Place(_) | Source::Instruction => CastId::NONE,
        }
    }
}

/// The collector's move of one object, of `length` cells.
#[derive(Clone, Copy)]
pub struct Relocation {
    from: u32,
    to: u32,
    length: u32,
}

impl Relocation {
    /// Each cell's address before and after.
    pub fn cells(self) -> impl Iterator<Item = (u32, u32)> {
        (0..self.length).map(move |offset| (self.from + offset, self.to + offset))
    }

    /// Where the cell at `place` goes, if it is in this object.
    pub fn place_after(self, place: Place) -> Option<Place> {
        let reversed = Relocation {
            from: self.to,
            to: self.from,
            ..self
        };
        reversed.place_before(place)
    }

    /// Where the cell at `place` was before, if it is in this object.
    pub fn place_before(self, place: Place) -> Option<Place> {
        let Place::Heap(address) = place else {
            return None;
        };
        let offset = address.checked_sub(self.to)?;
        (offset < self.length).then_some(Place::Heap(self.from + offset))
    }
}

impl Flow {
    /// `None` for an event that moves nothing.
    #[inline(always)]
    pub fn of(event: Event) -> Option<Flow> {
        let transfer = |operation, to, sources| {
            Some(Flow::Transfer(Transfer {
                operation,
                to,
                sources,
            }))
        };
        match event {
            Event::Within(_) | Event::Refine { .. } => None,
            Event::Collecting => Some(Flow::Collection),
            Event::Relocate { from, to, length } => {
                Some(Flow::Relocation(Relocation { from, to, length }))
            }
            Event::Copy { from, to } => {
                transfer(Operation::Copy, to, [Some(Source::Place(from)), None])
            }
            Event::Pass {
                from,
                to,
                passage,
                through,
            } => {
                let sources = [Some(Source::Place(from)), None];
                transfer(Operation::Pass { passage, through }, to, sources)
            }
            Event::Make(to) => transfer(
                Operation::Make {
                    operands: [None; 2],
                },
                to,
                [None; 2],
            ),
            Event::Compute { to, operands } => {
                transfer(Operation::Make { operands }, to, [None; 2])
            }
            Event::Load(cast) => {
                let sources = [Some(Source::Instruction), None];
                transfer(Operation::Load, cast.place, sources)
            }
            Event::Wait(cast) => {
                let sources = [Some(Source::Cast(cast)), None];
                transfer(Operation::Wait, cast.place, sources)
            }
            Event::Split { whole, part, side } => {
                let sources = [Some(Source::Cast(whole)), None];
                transfer(Operation::Split(side), part.place, sources)
            }
            Event::Merge {
                first,
                second,
                result,
                ..
            } => {
                let sources = [Some(Source::Cast(first)), Some(Source::Cast(second))];
                transfer(Operation::Merge, result.place, sources)
            }
            Event::Apply {
                value,
                at,
                cast,
                carried,
                result,
                merged,
            } => {
                let earlier = if value.is_bare(Tag::Closure) {
                    Source::Annotation {
                        routine: value.routine(),
                        cast: carried,
                    }
                } else {
                    Source::Cast(PlacedCast {
                        cast: carried,
                        place: at,
                    })
                };
                let operation = Operation::Apply {
                    value,
                    merged,
                    stays: result.is_some() && value.keeps_casts(),
                };
                transfer(operation, at, [Some(earlier), Some(Source::Cast(cast))])
            }
        }
    }
}

impl Transfer {
    /// The place whose contents visibly change. A split takes its part off the whole.
    pub fn changed_place(&self) -> Place {
        match (self.operation, self.sources[0]) {
            (Operation::Split(_), Some(Source::Cast(whole))) => whole.place,
            _ => self.to,
        }
    }
}
