//! The engine: a cast system as machines use it.
//!
//! [`Casts`] holds a [`CastSystem`] and adds what does not depend on how casts are represented. It
//! caches merges, applications and splits, so a system's own code runs once for each new
//! combination. It chains casts under `--no-merge`, keeps counters, and reports to the observer.
//!
//! Machines pass casts as *operands*: values made by [`Value::operand`], which hold a cast and its
//! *unmerged count*, the number of casts that were merged into it. A `(Value, Place)` is a value
//! or an operand with where it is in the machine, for the observer's sake.
//!
//! This file has the engine's state, loading, merging, and the freeing of unused casts.

mod apply;
mod chains;
mod class;
mod memo;
mod monotonic;
mod proxies;
mod scratch;
mod show;
mod specialization;
mod tuples;
mod unmerged;
mod unobserved;

use std::cell::RefCell;
use std::rc::Rc;

pub use self::apply::Rejection;
use self::chains::Chains;
pub use self::chains::MAX_SHORT_CHAIN;
pub use self::class::{CachedCast, ValueClass};
use self::memo::{Key, Memo};
use self::monotonic::Refining;
use self::proxies::UnarySplit;
pub use self::scratch::ScratchId;
use self::scratch::SharedScratch;
pub use self::specialization::Specialization;
use self::unmerged::CarriedCast;
use self::unobserved::FlatPairCast;
use super::shapes::SharedShapes;
use super::{CastSystem, System};
use crate::check::{SiteId, Symbols};
use crate::runtime::{CastId, Event, Observer, Place, PlacedCast, Tag, TestId, Value};
use crate::support::Id;
use crate::types::{TypeGraph, TypeId};

/// The store is not swept before it holds this many casts.
const MIN_SWEEP_THRESHOLD: usize = 1 << 13;
/// So many links of chains count as one cast towards a sweep, as they take about as much memory.
const LINKS_PER_CAST: usize = 16;
/// About the size of the caches together.
const MEMO_BYTES: usize = 48 << 10;
/// The size of the caches that only some programs use.
const SMALL_MEMO_SLOTS: usize = 128;

/// Whether two casts in a row become one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merging {
    On,
    /// Casts chain up on values and pile up on the dump.
    Off,
}

/// What casts have done in a run so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct CastCounters {
    /// How many casts were applied. One on a tuple counts once, whatever it does to the parts.
    pub applied: u64,
    pub merges: u64,
    /// How often a monotonic cell has got a more precise heap type.
    pub refinements: u64,
    /// The size of the largest cast.
    pub largest: usize,
    /// The most casts that one value would have carried without merging.
    pub largest_unmerged: u32,
}

/// The casts of one copy of a run.
#[derive(Clone)]
pub struct Casts {
    /// In a `RefCell` because showing or measuring a cast may fill the system's caches.
    system: RefCell<Box<dyn CastSystem>>,
    chains: Chains,
    /// The set-theoretic types, which serve the program's type tests as well as its casts.
    pub shapes: SharedShapes,
    pub merging: Merging,
    /// [`CastSystem::is_eager`].
    is_eager: bool,
    pub counters: CastCounters,
    /// For each routine, the cast to its own annotated type, or `NONE`.
    pub annotations: Rc<[CastId]>,
    /// The casts that the code holds, which are never freed.
    pinned: Rc<Vec<CastId>>,
    /// Whether new results go into the caches. A cached result is not measured again, so this is
    /// off while the debugger evaluates an expression, whose effect on the counters is undone.
    pub learns: bool,
    merge_cache: Memo<CastId>,
    apply_cache: Memo<CachedCast>,
    split_cache: Memo<UnarySplit>,
    pair_cache: Memo<FlatPairCast, SMALL_MEMO_SLOTS>,
    carried_cache: Memo<CarriedCast, SMALL_MEMO_SLOTS>,
    access_cache: Memo<CastId, SMALL_MEMO_SLOTS>,
    refining: Refining,
    /// The number of stored casts above which a sweep is due.
    sweep_threshold: usize,
    pub generation: Generation,
    scratch: SharedScratch,
}

/// A token that stays the same, by [`Rc::ptr_eq`], for as long as every cast id keeps its meaning.
/// Code that has ids compiled into it holds one. A sweep makes a new token, and so does a copy of
/// the engine, since two copies give out the same ids for different casts.
#[derive(Default)]
pub struct Generation(pub Rc<()>);

impl Clone for Generation {
    fn clone(&self) -> Self {
        Generation::default()
    }
}

/// Loading a program.
impl Casts {
    pub fn new(system: &System, merging: Merging) -> Self {
        let shapes = SharedShapes::default();
        let system = (system.build)(&shapes);
        Casts {
            is_eager: system.is_eager(),
            system: RefCell::new(system),
            chains: Chains::default(),
            shapes,
            merging,
            counters: CastCounters::default(),
            annotations: Rc::new([]),
            pinned: Rc::default(),
            learns: true,
            merge_cache: Memo::default(),
            apply_cache: Memo::default(),
            split_cache: Memo::default(),
            pair_cache: Memo::default(),
            carried_cache: Memo::default(),
            access_cache: Memo::default(),
            refining: Refining::default(),
            sweep_threshold: MIN_SWEEP_THRESHOLD,
            generation: Generation::default(),
            scratch: SharedScratch::default(),
        }
    }

    /// Compiles the casts of `symbols`, from the site `first` on.
    pub fn load(&mut self, symbols: &Symbols, first: SiteId) -> Vec<CastId> {
        self.shapes.borrow_mut().change_graph();
        self.system.get_mut().load(symbols, first)
    }

    /// Compiles the test of an `is` expression. `graph` is that of the symbols last loaded.
    pub fn load_test(&mut self, graph: &TypeGraph, ty: TypeId) -> TestId {
        let mut shapes = self.shapes.borrow_mut();
        let ty = shapes.import(graph, ty);
        shapes.test(ty)
    }

    /// Keeps `cast` for good, as one that the code holds.
    pub fn pin(&mut self, cast: CastId) {
        Rc::make_mut(&mut self.pinned).push(cast);
    }

    /// The cast on `value`. A function that has never been cast carries its own annotation.
    #[inline]
    pub fn carried(&self, value: Value) -> CastId {
        if !value.is_bare(Tag::Closure) {
            return value.cast();
        }
        let annotation = self.annotations.get(value.routine().index());
        annotation.copied().unwrap_or(CastId::NONE)
    }
}

/// Merging.
impl Casts {
    /// One cast for `first` and then `second`. Without merging it is a chain that has `first` on
    /// top, and `first` must not be a chain itself.
    #[inline(always)]
    pub fn sequence(&mut self, first: CastId, second: CastId) -> CastId {
        match self.merging {
            Merging::On => self.merged(first, second),
            Merging::Off => self.chains.push(second, first, CastId::NONE),
        }
    }

    /// [`Casts::sequence`], where `first` stands just inside `second` in the text.
    pub fn adjacent(&mut self, first: CastId, second: CastId) -> CastId {
        if !self.is_eager || self.merging == Merging::Off {
            return self.sequence(first, second);
        }
        let merged = self.system.get_mut().merge_adjacent(first, second);
        self.measure(merged)
    }

    /// [`CastSystem::settled`].
    pub fn settled(&mut self, cast: CastId) -> CastId {
        if self.is_eager {
            self.system.get_mut().settled(cast)
        } else {
            cast
        }
    }

    fn merged(&mut self, first: CastId, second: CastId) -> CastId {
        let key = Key::of_casts(first, second);
        if let Some(merged) = self.merge_cache.get(key) {
            return merged;
        }

        let merged = self.system.get_mut().merge(first, second);
        if self.learns {
            self.merge_cache.insert(key, merged);
        }
        self.measure(merged)
    }

    /// Merges two operands into one, which the machine will put at `to`.
    #[inline(always)]
    pub fn merge(
        &mut self,
        first: (Value, Place),
        second: (Value, Place),
        to: Place,
        observer: &mut impl Observer,
    ) -> Value {
        self.merge_by(Casts::sequence, first, second, to, observer)
    }

    /// The same, with `join` to make one cast of the two.
    #[inline(always)]
    pub fn merge_by(
        &mut self,
        join: impl FnOnce(&mut Casts, CastId, CastId) -> CastId,
        (first, first_at): (Value, Place),
        (second, second_at): (Value, Place),
        to: Place,
        observer: &mut impl Observer,
    ) -> Value {
        let cast = join(self, first.cast(), second.cast());
        let merged = self.merging == Merging::On;
        self.counters.merges += u64::from(merged);
        observer.see(|| Event::Merge {
            first: placed_cast(first, first_at),
            second: placed_cast(second, second_at),
            result: PlacedCast { cast, place: to },
            merged,
        });

        let unmerged_count = first.unmerged_count();
        Value::operand(cast, unmerged_count.saturating_add(second.unmerged_count()))
    }

    /// The casts of a [`Casts::sequence`], the last to apply first. A merged one is itself alone.
    pub fn unchained(&self, sequence: CastId) -> Vec<CastId> {
        let mut casts = Vec::with_capacity(self.chains.top(sequence).length as usize);
        casts.extend(self.chains.casts(sequence));
        casts.reverse();
        casts
    }

    /// Whether `cast` is a system's own or a short chain, and so has the id of every cast that is
    /// equal to it. Code is worth specialising only to those.
    #[inline]
    pub fn is_short(&self, cast: CastId) -> bool {
        self.chains.top(cast).length <= MAX_SHORT_CHAIN
    }
}

/// Measuring.
impl Casts {
    /// The number of checks or nodes in a system's cast, or of casts in a chain.
    #[inline]
    pub fn size(&self, cast: CastId) -> usize {
        if Chains::is_link(cast) {
            self.chains.top(cast).length as usize
        } else {
            self.system.borrow_mut().size(cast)
        }
    }

    /// Counts `cast` towards [`CastCounters::largest`], and gives it back.
    #[inline]
    pub fn measure(&mut self, cast: CastId) -> CastId {
        if cast.is_some() {
            self.counters.largest = self.counters.largest.max(self.size(cast));
        }
        cast
    }

    /// Counts a value that has just been cast towards [`CastCounters::largest_unmerged`].
    #[inline(always)]
    pub fn note_layers(&mut self, result: Value) {
        if result.unmerged_count() > self.counters.largest_unmerged {
            self.counters.largest_unmerged = result.unmerged_count();
        }
    }

    /// The memory that this copy of the run holds alone, which leaves out the shared types.
    pub fn bytes(&self) -> usize {
        MEMO_BYTES + self.system.borrow().footprint().bytes + self.chains.bytes()
    }
}

/// Freeing casts.
impl Casts {
    /// Whether the system or the chains are about to run out of ids.
    pub fn is_full(&self) -> bool {
        let system_entries = self.system.borrow().footprint().entries;
        system_entries.max(self.chains.len()) > chains::MAX_IDS
    }

    /// Whether enough casts have been made since the last sweep for another to be due.
    pub fn wants_sweep(&self) -> bool {
        self.stored_count() > self.sweep_threshold
    }

    /// Frees the casts that are neither `live` nor pinned. To find `live`, the machine looked at
    /// `values_scanned` values. The more those were, the longer the next sweep is put off.
    pub fn sweep(&mut self, mut live: Vec<CastId>, values_scanned: usize) {
        live.extend(self.pinned.iter());
        let live_in_system = self.chains.sweep(live);
        self.system.get_mut().sweep(&live_in_system);

        // A freed id will come to mean another cast.
        self.merge_cache.clear();
        self.apply_cache.clear();
        self.split_cache.clear();
        self.pair_cache.clear();
        self.carried_cache.clear();
        self.access_cache.clear();
        self.generation = Generation::default();

        self.sweep_threshold = MIN_SWEEP_THRESHOLD + 2 * self.stored_count() + values_scanned / 8;
    }

    fn stored_count(&self) -> usize {
        self.system.borrow().footprint().entries + self.chains.len() / LINKS_PER_CAST
    }
}

/// The cast of the operand at `place`, as an event reports it.
#[inline(always)]
fn placed_cast(operand: Value, place: Place) -> PlacedCast {
    let cast = operand.cast();
    PlacedCast { cast, place }
}
