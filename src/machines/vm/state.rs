//! How the code, the environment, the operand stack and the dump are stored.
//!
//! Environments and operands share one vector. It starts with the top-level definitions; then each
//! call has its function, its arguments, and its locals and operands in the order they came. Which
//! slot is which is known for every address, so `let` moves nothing.

use super::code::Code;
use crate::casts::{Casts, Merging};
use crate::machines::Address;
use crate::machines::runtime::Roots;
use crate::runtime::{CastId, Event, Observer, Place, PlacedCast, Value};

/// The vector grows by this many slots, and keeps this many free above the top.
pub const HEADROOM: usize = 256;

/// A caller, or a cast that waits for the result of the calls above it.
#[derive(Clone, Copy)]
pub struct Entry {
    /// The address of the call, or [`Entry::CAST`].
    pub pc: Address,
    /// The caller's base, or the cast.
    pub base: u32,
    /// How many casts on the caller's stack the result goes through, or how many are merged here.
    pub casts: u32,
    /// The number of operands under this call's.
    pub below: u32,
}

impl Entry {
    const CAST: Address = Address(u32::MAX);

    #[inline(always)]
    pub fn waiting(operand: Value, below: usize) -> Entry {
        Entry {
            pc: Entry::CAST,
            base: operand.cast().0,
            casts: operand.unmerged_count(),
            below: below as u32,
        }
    }

    /// Where the caller goes on.
    pub fn resumption(self) -> (Address, Pending) {
        match self.casts {
            0 => (Address(self.pc.0 + 1), Pending::None),
            casts => (self.pc, Pending::Results(casts)),
        }
    }

    /// The waiting cast as an operand, if this is one.
    #[inline(always)]
    pub fn cast(self) -> Option<Value> {
        (self.pc == Entry::CAST).then(|| Value::operand(CastId(self.base), self.casts))
    }
}

#[derive(Clone, Copy)]
pub enum Call {
    /// `app`, and then so many `cast`s.
    Nested {
        casts: u32,
    },
    Tail,
    /// `tca` with this operand.
    CastTail(Value),
    /// The `tap` that `cβ⋆` leaves.
    AfterCast,
}

/// The instructions that rules have put in front of the code.
#[derive(Clone, Copy)]
pub enum Pending {
    None,
    /// A `cast` for each of the last `uncast` arguments, and then a call.
    Call {
        uncast: u32,
        arguments: u32,
        call: Call,
    },
    /// So many `cast`s, and then what follows the call.
    Results(u32),
    /// `cast; ret`.
    Return,
    /// The `ret` of that.
    Returning,
}

pub struct State {
    pub pc: Address,
    pub pending: Pending,
    /// The slots from `top` on are free.
    pub values: Vec<Value>,
    pub top: usize,
    /// Where the current call's slots start.
    pub base: usize,
    /// The number of operands that belong to waiting calls.
    pub below: usize,
    pub dump: Vec<Entry>,
    /// How many entries of the dump are casts.
    pub waiting: usize,
    /// How many more there would be without merging.
    pub folded: u64,
}

impl Clone for State {
    fn clone(&self) -> Self {
        State {
            values: self.values[..self.top + HEADROOM].to_vec(),
            dump: self.dump.clone(),
            ..*self
        }
    }

    fn clone_from(&mut self, other: &Self) {
        let (mut values, mut dump) = (
            std::mem::take(&mut self.values),
            std::mem::take(&mut self.dump),
        );
        values.clear();
        values.extend_from_slice(&other.values[..other.top + HEADROOM]);
        dump.clone_from(&other.dump);
        *self = State {
            values,
            dump,
            ..*other
        };
    }
}

impl State {
    pub fn new(mut values: Vec<Value>, frame: &[Value], pc: Address) -> Self {
        let base = values.len();
        values.extend(frame);
        let top = values.len();
        values.resize(top + HEADROOM, Value::UNSET);
        State {
            pc,
            pending: Pending::None,
            values,
            top,
            base,
            below: 0,
            dump: Vec::new(),
            waiting: 0,
            folded: 0,
        }
    }

    #[inline(always)]
    pub fn top(&self) -> Value {
        self.values[self.top - 1]
    }

    /// The height of the operand stack.
    #[inline(always)]
    pub fn operands(&self, code: &Code) -> usize {
        self.below + self.top - self.base - code.layouts[self.pc].variables as usize
    }

    /// The cast on top of the dump, as an operand.
    #[inline(always)]
    pub fn awaited(&self) -> Option<Value> {
        self.dump.last()?.cast()
    }

    /// The paper's `dump(κ, d)`.
    pub fn wait(&mut self, cast: Value, casts: &mut Casts, observer: &mut impl Observer) {
        if let (Merging::On, Some(awaited)) = (casts.merging, self.awaited()) {
            let place = Place::dump(self.dump.len() - 1);
            let merged = casts.merge((cast, Place::Code), (awaited, place), place, observer);
            return self.fold(merged.cast(), cast.unmerged_count());
        }
        let layers = if casts.merging == Merging::On {
            cast.unmerged_count().max(1)
        } else {
            1
        };
        for single in casts.unchained(cast.cast()) {
            let place = Place::dump(self.dump.len());
            observer.copied(Place::Code, place);
            observer.see(|| {
                Event::Wait(PlacedCast {
                    cast: single,
                    place,
                })
            });
            self.start_waiting(Value::operand(single, layers));
        }
    }

    #[inline(always)]
    pub fn start_waiting(&mut self, cast: Value) {
        self.dump.push(Entry::waiting(cast, self.below));
        self.waiting += 1;
        self.folded += u64::from(cast.unmerged_count() - 1);
    }

    /// Makes the cast on top of the dump `merged`, which stands for `layers` more casts.
    #[inline(always)]
    pub fn fold(&mut self, merged: CastId, layers: u32) {
        if let Some(awaited) = self.dump.last_mut() {
            let layers = awaited.casts.saturating_add(layers);
            self.folded += u64::from(layers - awaited.casts);
            (awaited.base, awaited.casts) = (merged.0, layers);
        }
    }

    /// Notes that `cast` has left the dump.
    #[inline(always)]
    pub fn stop_waiting(&mut self, cast: Value) {
        self.waiting -= 1;
        self.folded -= u64::from(cast.unmerged_count() - 1);
    }

    /// Makes room for `extra` more slots. Gives whether that took memory.
    #[inline(always)]
    pub fn reserve(&mut self, extra: usize) -> bool {
        let needed = self.top + extra + HEADROOM;
        let grows = needed > self.values.len();
        if grows {
            self.values
                .resize(needed + HEADROOM.max(needed / 64), Value::UNSET);
        }
        grows
    }
}

impl Roots for State {
    fn visit(&mut self, mut visitor: impl FnMut(&mut Value)) {
        self.values[..self.top].iter_mut().for_each(&mut visitor);
        if self.waiting > 0 {
            self.dump
                .iter()
                .filter_map(|entry| entry.cast())
                .for_each(|mut cast| visitor(&mut cast));
        }
        if let Pending::Call {
            call: Call::CastTail(cast),
            ..
        } = &mut self.pending
        {
            visitor(cast);
        }
    }

    fn bytes(&self) -> usize {
        self.top * size_of::<Value>() + self.dump.len() * size_of::<Entry>()
    }
}
