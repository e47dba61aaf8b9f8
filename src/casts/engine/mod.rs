//! A cast system as machines use it.

use std::cell::RefCell;
use std::rc::Rc;

use super::chains::{Chains, Link};
use super::memo::{Key, Memo};
use super::{CachedCast, CastSystem, Effect, Failure, SharedShapes, Split, System, Validity};
use crate::check::{SiteId, Symbols};
use crate::runtime::{CastId, Event, Heap, Observer, Place, PlacedCast, Side, Tag, TestId, Value};
use crate::support::Id;
use crate::types::{TypeGraph, TypeId};

/// The store is not swept before it holds this many casts.
const SMALLEST_SWEPT: usize = 1 << 13;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merging {
    On,
    /// Casts chain up on values and pile up on the dump.
    Off,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct CastCounters {
    pub applied: u64,
    pub merges: u64,
    /// The size of the largest cast so far.
    pub largest: usize,
    /// The most casts that one value would have carried without merging.
    pub largest_unmerged: u32,
}

/// A failure, with where its value and its cast were.
pub struct Rejection {
    pub failure: Failure,
    /// The value that was being cast, whole.
    pub value: Value,
    pub value_at: Place,
    pub cast: PlacedCast,
    /// The part of the value that was refused, where that is not all of it.
    pub part_at: Option<usize>,
}

/// A cast for each part of a tuple, and what the tuple is to carry afterwards.
pub(super) type PartCasts = (Rc<[CastId]>, CastId);

#[derive(Clone)]
pub struct Casts {
    pub(super) system: RefCell<Box<dyn CastSystem>>,
    pub(super) chains: Chains,
    pub shapes: SharedShapes,
    pub merging: Merging,
    pub counters: CastCounters,
    /// Each routine's own annotation, or `NONE`.
    pub annotations: Rc<[CastId]>,
    /// The casts that the code holds.
    pinned: Rc<Vec<CastId>>,
    /// Whether results may be remembered. What is remembered must also have been tallied.
    pub learns: bool,
    merged: Memo<CastId>,
    pub(super) applied: Memo<CachedCast>,
    split: Memo<[CastId; 2]>,
    sweep_at: usize,
    pub generation: Generation,
}

/// The same only for as long as every cast id keeps its meaning: a copy or a sweep makes a new one.
#[derive(Default)]
pub struct Generation(pub Rc<()>);

impl Clone for Generation {
    fn clone(&self) -> Self {
        Generation::default()
    }
}

impl Casts {
    pub fn new(system: &System, merging: Merging) -> Self {
        let shapes = SharedShapes::default();
        Casts {
            system: RefCell::new((system.build)(&shapes)),
            chains: Chains::default(),
            shapes,
            merging,
            counters: CastCounters::default(),
            annotations: Rc::new([]),
            pinned: Rc::default(),
            learns: true,
            merged: Memo::default(),
            applied: Memo::default(),
            split: Memo::default(),
            sweep_at: SMALLEST_SWEPT,
            generation: Generation::default(),
        }
    }

    /// Compiles the casts of `symbols`, from `first` on.
    pub fn load(&mut self, symbols: &Symbols, first: SiteId) -> Vec<CastId> {
        self.shapes.borrow_mut().change_graph();
        self.system.get_mut().load(symbols, first)
    }

    /// Makes the test for `is`, from the graph that was last loaded.
    pub fn load_test(&mut self, graph: &TypeGraph, ty: TypeId) -> TestId {
        let mut shapes = self.shapes.borrow_mut();
        let ty = shapes.import(graph, ty);
        shapes.test(ty)
    }

    /// Keeps `cast` for good, as one that the code holds.
    pub fn pin(&mut self, cast: CastId) {
        Rc::make_mut(&mut self.pinned).push(cast);
    }

    /// Counts `cast` towards the largest.
    pub fn measure(&mut self, cast: CastId) -> CastId {
        if cast.is_some() {
            self.counters.largest = self.counters.largest.max(self.size(cast));
        }
        cast
    }

    /// One cast for `first` and then `second`. Without merging, `first` must not be a chain.
    pub fn sequence(&mut self, first: CastId, second: CastId) -> CastId {
        if self.merging == Merging::Off {
            return self.chains.push(first, second, false, CastId::NONE);
        }
        self.merged
            .get(Key::casts(first, second))
            .unwrap_or_else(|| {
                let merged = self.system.get_mut().merge(first, second);
                if self.learns {
                    self.merged.insert(Key::casts(first, second), merged);
                }
                self.measure(merged)
            })
    }

    /// Merges two cast operands, and leaves the result at `to`.
    pub fn merge(
        &mut self,
        first: (Value, Place),
        second: (Value, Place),
        to: Place,
        observer: &mut impl Observer,
    ) -> Value {
        let (cast, merged) = (
            self.sequence(first.0.cast(), second.0.cast()),
            self.merging == Merging::On,
        );
        self.counters.merges += u64::from(merged);
        let [first_held, second_held] = [first, second].map(|(operand, place)| PlacedCast {
            cast: operand.cast(),
            place,
        });
        observer.see(|| Event::Merge {
            first: first_held,
            second: second_held,
            result: PlacedCast { cast, place: to },
            merged,
        });
        Value::operand(
            cast,
            first
                .0
                .unmerged_count()
                .saturating_add(second.0.unmerged_count()),
        )
    }

    /// The casts that an unmerged sequence holds, the last to apply first. A merged one is itself.
    pub fn unchained(&self, sequence: CastId) -> Vec<CastId> {
        let mut casts: Vec<_> = self.chains.casts(sequence).collect();
        casts.reverse();
        casts
    }

    /// The cast on a read from, or a write to, what carries the single cast `carried`.
    pub fn guard_of(&mut self, carried: CastId, side: Side) -> CastId {
        self.system.get_mut().guard(carried, side)
    }

    #[inline(always)]
    pub fn note_layers(&mut self, result: Value) {
        if result.unmerged_count() > self.counters.largest_unmerged {
            self.counters.largest_unmerged = result.unmerged_count();
        }
    }

    /// Applies the cast `operand` to `value`, which stays where it is.
    pub fn apply(
        &mut self,
        value: (Value, Place),
        operand: (Value, Place),
        heap: &mut Heap,
        observer: &mut impl Observer,
    ) -> Result<Value, Box<Rejection>> {
        self.counters.applied += 1;
        let cast = PlacedCast {
            cast: operand.0.cast(),
            place: operand.1,
        };
        let rejected = |(failure, part_at)| {
            Box::new(Rejection {
                failure,
                value: value.0,
                value_at: value.1,
                cast,
                part_at,
            })
        };
        match self
            .apply_outermost(value, operand, heap, observer)
            .map_err(|failure| rejected((failure, None)))?
        {
            Ok(done) => Ok(done),
            Err(parts) => self
                .apply_to_parts(value.0, parts, operand, heap, observer)
                .map_err(rejected),
        }
    }

    /// The value cast, or else the casts that its parts still need and what it is to carry then.
    pub(super) fn apply_outermost<O: Observer>(
        &mut self,
        (value, at): (Value, Place),
        (operand, place): (Value, Place),
        heap: &mut Heap,
        observer: &mut O,
    ) -> Result<Result<Value, PartCasts>, Failure> {
        let (cast, carried) = (operand.cast(), self.carried(value));
        let mut finish = |this: &mut Self, result: Value, merged: bool| {
            this.counters.merges += u64::from(merged);
            this.note_layers(result);
            observer.see(|| Event::Apply {
                value,
                at,
                cast: PlacedCast { cast, place },
                carried,
                result: result.cast(),
                merged,
            });
            result
        };
        if let Some(change) = self.applied.get(Key::kind(cast, value)) {
            return Ok(Ok(finish(
                self,
                change.on(value, operand.unmerged_count()),
                change.merges,
            )));
        }
        if self.merging == Merging::Off && value.keeps_casts() {
            let chain = self.extend_chain(value, cast, heap)?;
            return Ok(Ok(finish(
                self,
                value.with_cast(chain, self.chains.top(chain).length),
                false,
            )));
        }
        Ok(
            match self
                .system
                .get_mut()
                .apply(value.with_cast(carried, 0), cast, heap)?
            {
                (Effect::Carry(result), reach) => {
                    let change = CachedCast::new(value, carried, self.measure(result));
                    if reach == Validity::SameClass && self.learns {
                        self.applied.insert(Key::kind(cast, value), change);
                    }
                    Ok(finish(
                        self,
                        change.on(value, operand.unmerged_count()),
                        change.merges,
                    ))
                }
                (Effect::Widen(result), _) => {
                    let number = heap
                        .integer(value)
                        .and_then(|number| num_traits::ToPrimitive::to_f64(&*number));
                    Ok(finish(
                        self,
                        number.map_or(value, Value::float).with_cast(result, 0),
                        false,
                    ))
                }
                (Effect::Parts(parts, result), _) => {
                    finish(self, value.with_cast(result, 0), false);
                    Err((parts, result))
                }
            },
        )
    }

    /// A function that has never been cast carries its own annotation.
    pub fn carried(&self, value: Value) -> CastId {
        match value.is_bare(Tag::Closure) {
            true => self
                .annotations
                .get(value.routine().index())
                .copied()
                .unwrap_or_default(),
            false => value.cast(),
        }
    }

    fn extend_chain(
        &mut self,
        value: Value,
        cast: CastId,
        heap: &mut Heap,
    ) -> Result<CastId, Failure> {
        let mut chain = self.carried(value);
        let (top, system) = (self.chains.top(chain), self.system.get_mut());
        let is_eager = system.is_eager();
        let mut cast_over = |carried| match system.apply(value.with_cast(carried, 0), cast, heap)? {
            (Effect::Carry(result), _) => Ok(result),
            _ => Ok(CastId::NONE),
        };
        let merged = if is_eager {
            cast_over(top.merged)?
        } else {
            CastId::NONE
        };
        let carried = cast_over(if top.is_seal { top.cast } else { CastId::NONE })?;
        let (wrapper, seal) = system.unseal(carried);
        if top.is_seal {
            chain = top.rest;
        }
        if wrapper.is_some() {
            let unsealed = if is_eager && merged.is_some() {
                system.unseal(merged).0
            } else {
                CastId::NONE
            };
            chain = self.chains.push(wrapper, chain, false, unsealed);
        }
        if seal.is_some() {
            chain = self.chains.push(seal, chain, true, merged);
        }
        Ok(self.measure(chain))
    }

    /// The outermost cast on `value` as an operand, and the value without it.
    fn peel(&self, value: Value) -> (Value, Value) {
        match self.merging {
            Merging::On => (
                Value::operand(value.cast(), value.unmerged_count()),
                value.bare(),
            ),
            Merging::Off => {
                let Link {
                    cast, rest, length, ..
                } = self.chains.top(value.cast());
                (Value::operand(cast, 1), value.with_cast(rest, length - 1))
            }
        }
    }

    /// Splits the cast on `callee`. Gives the callee without it, and leaves in `operands` a cast for
    /// each argument and then one for the result. Also gives that cast, and how far its split carries.
    pub fn split(
        &mut self,
        callee: Value,
        arguments: &[Value],
        heap: &mut Heap,
        operands: &mut Vec<Value>,
    ) -> (Value, CastId, Validity) {
        let (whole, inner) = self.peel(callee);
        let (cast, operand) = (whole.cast(), |cast| {
            Value::operand(cast, whole.unmerged_count())
        });
        operands.clear();
        if let [only] = arguments
            && let Some(known) = self.split.get(Key::kind(cast, *only))
        {
            operands.extend(known.map(operand));
            return (inner, cast, Validity::SameClass);
        }
        // A system may choose by the type of a function argument, which its annotation is part of.
        let typed: Vec<_> = arguments
            .iter()
            .map(|&argument| argument.with_cast(self.chains.top(self.carried(argument)).cast, 0))
            .collect();
        let (
            Split {
                arguments: casts,
                result,
            },
            reach,
        ) = self.system.get_mut().split(cast, &typed, heap);
        // Only tampered code can make the counts differ.
        let casts = casts
            .iter()
            .copied()
            .chain(std::iter::repeat(result))
            .take(arguments.len())
            .chain([result]);
        operands.extend(casts.map(|cast| operand(self.measure(cast))));
        if let ([only], Validity::SameClass, true) = (arguments, reach, self.learns) {
            self.split
                .insert(Key::kind(cast, *only), [operands[0].cast(), result]);
        }
        (inner, cast, reach)
    }

    /// Passes `value` through the guards of the reference or vector `object`.
    pub fn guard(
        &mut self,
        (object, object_at): (Value, Place),
        side: Side,
        (mut value, at): (Value, Place),
        heap: &mut Heap,
        observer: &mut impl Observer,
    ) -> Result<Value, Box<Rejection>> {
        let mut layers: Vec<_> = self.chains.casts(object.cast()).collect();
        if side == Side::Read {
            layers.reverse();
        }
        for whole in layers {
            let cast = self.guard_of(whole, side);
            if cast.is_some() {
                observer.see(|| Event::Split {
                    whole: PlacedCast {
                        cast: whole,
                        place: object_at,
                    },
                    part: PlacedCast {
                        cast,
                        place: Place::Guard,
                    },
                    side,
                });
                value = self.apply(
                    (value, at),
                    (Value::operand(cast, object.unmerged_count()), Place::Guard),
                    heap,
                    observer,
                )?;
            }
        }
        Ok(value)
    }

    pub fn size(&self, cast: CastId) -> usize {
        match self.chains.top(cast) {
            link if link.cast != cast => link.length as usize,
            _ => self.system.borrow_mut().size(cast),
        }
    }

    /// The memory that one copy of a run holds alone.
    pub fn bytes(&self) -> usize {
        const MEMOS: usize = 48 << 10;
        MEMOS + self.system.borrow().footprint().1 + self.chains.len() * size_of::<Link>()
    }

    /// Whether the store has run out of ids.
    pub fn is_full(&self) -> bool {
        self.chains.is_full(self.system.borrow().footprint().0)
    }

    pub fn wants_sweep(&self) -> bool {
        self.system.borrow().footprint().0 + self.chains.len() > self.sweep_at
    }

    /// Frees the casts that are neither `live` nor in the code. Finding `live` took `effort` steps.
    pub fn sweep(&mut self, mut live: Vec<CastId>, effort: usize) {
        live.extend(self.pinned.iter());
        let live = self.chains.sweep(live);
        self.system.get_mut().sweep(&live);
        self.merged.clear();
        self.applied.clear();
        self.split.clear();
        self.generation = Generation::default();
        self.sweep_at = SMALLEST_SWEPT
            + 2 * (self.system.get_mut().footprint().0 + self.chains.len())
            + effort / 8;
    }
}
