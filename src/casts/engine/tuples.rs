//! Casting a tuple part by part.
//!
//! Tuples are immutable, so the tuple is copied and the parts of the copy are cast in place. A list
//! is a tuple nested as deep as it is long, so the walk keeps a stack of its own.

use std::mem::replace;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Casts;
use crate::casts::Failure;
use crate::runtime::{CastId, Heap, Observer, Place, Value};

/// How many nested tuples one cast copies before it starts to look for shared ones.
const MAX_UNSHARED_COPIES: usize = 64;

/// The failure of a cast on a part of a tuple.
pub(super) struct PartFailure {
    pub failure: Failure,
    /// Where the part is in the heap.
    pub address: usize,
}

/// What a cast does to the parts of a tuple.
pub(super) struct PartCasts {
    /// A cast for each part.
    pub casts: Rc<[CastId]>,
    /// How many of the leading parts the result has, if that is not all.
    pub kept: Option<u32>,
}

impl PartCasts {
    /// `copy` without the parts that are dropped.
    #[inline]
    fn narrow(&self, copy: Value) -> Value {
        match self.kept {
            Some(kept) if (kept as usize) < copy.length() => Value {
                head: copy.head,
                ..Value::object(copy.tag(), copy.address(), kept)
            },
            _ => copy,
        }
    }
}

/// A copy of a tuple whose parts are being cast.
struct Frame {
    copy: Value,
    /// A cast for each part.
    casts: Rc<[CastId]>,
    next_part: usize,
}

impl Frame {
    fn new(copy: Value, casts: Rc<[CastId]>) -> Frame {
        Frame {
            copy,
            casts,
            next_part: 0,
        }
    }

    /// Moves past the next part, and gives its address and its cast.
    #[inline]
    fn advance(&mut self) -> Option<(usize, CastId)> {
        if self.is_finished() {
            return None;
        }
        let cast = *self.casts.get(self.next_part)?;
        let address = self.copy.address() + self.next_part;
        self.next_part += 1;
        Some((address, cast))
    }

    #[inline]
    fn is_finished(&self) -> bool {
        self.next_part >= self.copy.length()
    }
}

/// The copies that one cast has made of nested tuples.
///
/// A tuple that is reached by many paths is copied once for each cast, or else the copy could be
/// exponentially larger than the original. The first few copies are not entered, which spares small
/// tuples the cost of a map.
#[derive(Default)]
struct Copies {
    count: usize,
    by_original: FxHashMap<(Value, CastId), Value>,
}

impl Copies {
    #[inline]
    fn get(&self, original: Value, cast: CastId) -> Option<Value> {
        if self.count <= MAX_UNSHARED_COPIES {
            return None;
        }
        self.by_original.get(&(original, cast)).copied()
    }

    #[inline]
    fn insert(&mut self, original: Value, cast: CastId, copy: Value) {
        self.count += 1;
        if self.count > MAX_UNSHARED_COPIES {
            self.by_original.insert((original, cast), copy);
        }
    }
}

impl Casts {
    /// Copies `tuple`, and casts the parts of the copy, depth first and left to right.
    /// `operand` is the cast on the whole, of which `parts` are the parts.
    pub(super) fn apply_to_parts(
        &mut self,
        tuple: Value,
        parts: PartCasts,
        (operand, operand_at): (Value, Place),
        heap: &mut Heap,
        observer: &mut impl Observer,
    ) -> Result<Value, PartFailure> {
        let copy = copy_tuple(tuple, heap, observer);
        let whole = parts.narrow(copy);
        observer.copied(operand_at, Place::Part);

        let mut frame = Frame::new(copy, parts.casts);
        let mut outer_frames = Vec::new();
        let mut copies = Copies::default();
        loop {
            let Some((address, cast)) = frame.advance() else {
                let Some(outer) = outer_frames.pop() else {
                    return Ok(whole);
                };
                frame = outer;
                continue;
            };
            let part = heap.cells[address];
            if let Some(copy) = copies.get(part, cast) {
                heap.cells[address] = copy;
                continue;
            }

            let placed_part = (part, Place::heap(address));
            let placed_operand = (Value::operand(cast, operand.unmerged_count()), Place::Part);
            let shallow = self
                .apply_shallow(placed_part, placed_operand, heap, observer)
                .map_err(|failure| PartFailure { failure, address })?;
            let Some(nested) = shallow.part_casts else {
                heap.cells[address] = shallow.value;
                continue;
            };

            let copy = copy_tuple(shallow.value, heap, observer);
            heap.cells[address] = nested.narrow(copy);
            copies.insert(part, cast, nested.narrow(copy));

            // A last part takes its tuple's frame, as in a tail call, so a list needs no stack.
            let outer = replace(&mut frame, Frame::new(copy, nested.casts));
            if !outer.is_finished() {
                outer_frames.push(outer);
            }
        }
    }
}

/// A shallow copy of `tuple`, which carries the same cast.
fn copy_tuple(tuple: Value, heap: &mut Heap, observer: &mut impl Observer) -> Value {
    let parts = heap.contents(tuple);
    let address = heap.cells.len();
    for (from, to) in parts.clone().zip(address..) {
        observer.copied(Place::heap(from), Place::heap(to));
    }
    heap.cells.extend_from_within(parts);
    Value::object(tuple.tag(), address, tuple.length() as u32).with_cast(tuple.cast(), 0)
}
