//! The dump: a stack of the calls that wait for a result, and of the casts that wait for it too.
//!
//! A call in tail position under a cast cannot apply that cast until the callee returns, so it
//! leaves it on the dump as a *waiting cast*. If a cast already waits on top, the two merge. That
//! is what keeps a loop of such calls in constant space:
//!
//! ```text
//! dump before    tail call under    dump after, merging on    merging off
//! caller         ⟨a⟩                ⟨a⟩ · caller              ⟨a⟩ · caller
//! ⟨a⟩ · caller   ⟨b⟩                ⟨b ; a⟩ · caller          ⟨b⟩ · ⟨a⟩ · caller
//! ```
//!
//! Every machine uses this dump, with its own `Frame` for what a caller saves.

use std::marker::PhantomData;
use std::ops::Range;

use super::{Address, Content, Depths, Row, Window};
use crate::casts::{Casts, Merging};
use crate::runtime::{CastId, Event, Observer, Place, PlacedCast, Value};

/// One entry of the dump.
#[derive(Clone, Copy)]
pub enum DumpEntry<Frame> {
    /// A caller, with what it needs to go on.
    Frame(Frame),
    /// A waiting cast, as an operand: its id, and how many casts were merged to make it.
    Cast(Value),
}

/// The form in which a dump keeps its entries: [`DumpEntry`] itself, unless a machine packs them.
pub trait StoredEntry<Frame>: Copy {
    fn of_frame(frame: Frame) -> Self;

    /// The entry for a cast that starts to wait on top of the entries `beneath`.
    fn of_cast(cast: Value, beneath: &[Self]) -> Self;

    /// Changes the cast of an entry that is one.
    fn replace_cast(&mut self, cast: Value);

    fn unpack(self) -> DumpEntry<Frame>;

    /// The waiting cast, if the entry is one.
    #[inline(always)]
    fn cast(self) -> Option<Value> {
        match self.unpack() {
            DumpEntry::Cast(cast) => Some(cast),
            DumpEntry::Frame(_) => None,
        }
    }
}

impl<Frame: Copy> StoredEntry<Frame> for DumpEntry<Frame> {
    fn of_frame(frame: Frame) -> Self {
        DumpEntry::Frame(frame)
    }

    fn of_cast(cast: Value, _beneath: &[Self]) -> Self {
        DumpEntry::Cast(cast)
    }

    fn replace_cast(&mut self, cast: Value) {
        *self = DumpEntry::Cast(cast);
    }

    fn unpack(self) -> DumpEntry<Frame> {
        self
    }
}

/// A stack of callers and waiting casts.
pub struct Dump<Frame, Stored = DumpEntry<Frame>> {
    /// The bottom entry first. Casts must come and go through the methods, which count them.
    pub entries: Vec<Stored>,
    /// How many of the entries are casts.
    cast_count: usize,
    /// How many more entries there would be without merging.
    saved_by_merging: u64,
    frames: PhantomData<Frame>,
}

impl<Frame, Stored> Default for Dump<Frame, Stored> {
    fn default() -> Self {
        Dump {
            entries: Vec::new(),
            cast_count: 0,
            saved_by_merging: 0,
            frames: PhantomData,
        }
    }
}

impl<Frame, Stored: Clone> Clone for Dump<Frame, Stored> {
    fn clone(&self) -> Self {
        Dump {
            entries: self.entries.clone(),
            ..*self
        }
    }

    /// Reuses the allocation, since going back in time restores checkpoints often.
    fn clone_from(&mut self, other: &Self) {
        self.copy_above(0, other);
    }
}

impl<Frame, Stored: Clone> Dump<Frame, Stored> {
    /// Becomes a copy of `other`, given that their lowest `shared` entries are the same.
    pub fn copy_above(&mut self, shared: usize, other: &Self) {
        self.entries.truncate(shared);
        self.entries.extend_from_slice(&other.entries[shared..]);
        self.cast_count = other.cast_count;
        self.saved_by_merging = other.saved_by_merging;
    }
}

/// How many entries a waiting cast saves, by standing for several.
#[inline(always)]
fn entries_saved(cast: Value) -> u64 {
    u64::from(cast.unmerged_count().saturating_sub(1))
}

impl<Frame: Copy, Stored: StoredEntry<Frame>> Dump<Frame, Stored> {
    /// The number of entries.
    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.entries.len()
    }

    /// The number of entries that are callers.
    #[inline(always)]
    pub fn caller_count(&self) -> usize {
        self.entries.len() - self.cast_count
    }

    #[inline(always)]
    pub fn push_frame(&mut self, frame: Frame, observer: &mut impl Observer) {
        observer.made(Place::dump(self.depth()));
        self.entries.push(Stored::of_frame(frame));
    }

    /// Puts the cast at `from` on top, without merging it.
    #[inline(always)]
    pub fn push_cast(&mut self, cast: Value, from: Place, observer: &mut impl Observer) {
        let place = Place::dump(self.depth());
        observer.copied(from, place);
        observer.see(|| {
            Event::Wait(PlacedCast {
                cast: cast.cast(),
                place,
            })
        });
        self.push_cast_unobserved(cast);
    }

    #[inline(always)]
    pub fn push_cast_unobserved(&mut self, cast: Value) {
        self.entries.push(Stored::of_cast(cast, &self.entries));
        self.cast_count += 1;
        self.saved_by_merging += entries_saved(cast);
    }

    /// The papers' `dump(κ, d)`: makes the cast at `from` wait for the result of the current call.
    pub fn wait(
        &mut self,
        (cast, from): (Value, Place),
        casts: &mut Casts,
        observer: &mut impl Observer,
    ) {
        match (casts.merging, self.cast_at(0)) {
            (Merging::On, Some((waiting, place))) => {
                let merged = casts.merge((cast, from), (waiting, place), place, observer);
                self.merge_into_top(merged.cast(), cast.unmerged_count());
            }
            (Merging::On, None) => self.push_cast(cast, from, observer),
            (Merging::Off, _) => {
                for single in casts.unchained(cast.cast()) {
                    self.push_cast(Value::operand(single, 1), from, observer);
                }
            }
        }
    }

    /// Merges the cast at `from` into the one on top, which is just around it in a term.
    pub fn merge_adjacent(
        &mut self,
        (cast, from): (Value, Place),
        casts: &mut Casts,
        observer: &mut impl Observer,
    ) {
        if let Some((outer, place)) = self.cast_at(0) {
            let merged = casts.merge_by(
                Casts::adjacent,
                (cast, from),
                (outer, place),
                place,
                observer,
            );
            self.merge_into_top(merged.cast(), cast.unmerged_count());
        }
    }

    /// Replaces the cast on top by `merged`, the result of merging `added` more casts into it.
    #[inline(always)]
    pub fn merge_into_top(&mut self, merged: CastId, added: u32) {
        if let Some(top) = self.entries.last_mut()
            && let Some(before) = top.cast()
        {
            let after = Value::operand(merged, before.unmerged_count().saturating_add(added));
            top.replace_cast(after);
            self.saved_by_merging -= entries_saved(before);
            self.saved_by_merging += entries_saved(after);
        }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<DumpEntry<Frame>> {
        let entry = self.entries.pop()?.unpack();
        if let DumpEntry::Cast(cast) = entry {
            self.cast_count -= 1;
            self.saved_by_merging -= entries_saved(cast);
        }
        Some(entry)
    }

    /// The cast that waits on top, if one does.
    #[inline(always)]
    pub fn top_cast(&self) -> Option<Value> {
        self.entries.last()?.cast()
    }

    /// The entry `depth` entries under the top and its place, if it is a cast.
    #[inline(always)]
    pub fn cast_at(&self, depth: usize) -> Option<(Value, Place)> {
        let index = self.depth().checked_sub(depth + 1)?;
        Some((self.entries[index].cast()?, Place::dump(index)))
    }

    /// Every waiting cast, from the bottom up. A dump with none is not searched.
    pub fn waiting_casts(&self) -> impl Iterator<Item = Value> {
        let casts = self.entries.iter().filter_map(|entry| entry.cast());
        casts.take(self.cast_count)
    }

    /// The entry at `index` from the bottom, if it is a caller.
    pub fn frame(&self, index: usize) -> Option<Frame> {
        match self.entries.get(index)?.unpack() {
            DumpEntry::Frame(frame) => Some(frame),
            DumpEntry::Cast(_) => None,
        }
    }

    /// The caller that the debugger has selected, unless it has selected the current call.
    pub fn selected(&self, frame: super::Frame) -> Option<Frame> {
        self.frame(frame.index()?)
    }

    /// The depths of a machine with this dump, and with `stack` operands.
    pub fn depths(&self, stack: usize) -> Depths {
        Depths {
            dump: self.depth(),
            unmerged_dump: self.depth() as u64 + self.saved_by_merging,
            stack,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }

    /// For [`Machine::periodic_entries`](super::Machine::periodic_entries). Two frames are alike if
    /// they wait at the same address.
    pub fn periodic_entries(
        &self,
        first: usize,
        period: usize,
        address_of: impl Fn(Frame) -> Address,
    ) -> usize {
        let are_alike = |pair: &(&Stored, &Stored)| match (pair.0.unpack(), pair.1.unpack()) {
            (DumpEntry::Frame(one), DumpEntry::Frame(other)) => {
                address_of(one) == address_of(other)
            }
            (DumpEntry::Cast(one), DumpEntry::Cast(other)) => one.cast() == other.cast(),
            _ => false,
        };
        let downwards = self.entries[..self.depth() - first].iter().rev();
        let pairs = downwards.clone().zip(downwards.skip(period));
        period + pairs.take_while(are_alike).count()
    }

    /// Some rows of the Dump pane, whose first row is the top. `show` gives a caller's row, from
    /// its index and its frame.
    pub fn window(&self, rows: Range<usize>, show: impl Fn(usize, Frame) -> Content) -> Window {
        Window::over(self.depth(), rows, |row| {
            let index = self.depth() - 1 - row;
            let content = match self.entries[index].unpack() {
                DumpEntry::Frame(frame) => show(index, frame),
                DumpEntry::Cast(cast) => Content::Value(cast),
            };
            Row::of(content, Some(Place::dump(index)))
        })
    }
}

impl<Frame> Dump<Frame> {
    /// Shows the collector every root. `value_of` gives the value that a frame holds.
    pub fn visit(
        &mut self,
        value_of: impl Fn(&mut Frame) -> &mut Value,
        visitor: &mut impl FnMut(&mut Value),
    ) {
        for entry in &mut self.entries {
            match entry {
                DumpEntry::Frame(frame) => visitor(value_of(frame)),
                DumpEntry::Cast(cast) => visitor(cast),
            }
        }
    }
}
