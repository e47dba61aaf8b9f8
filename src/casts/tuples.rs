//! Casting a tuple part by part, without recursion.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::engine::PartCasts;
use super::{Casts, Failure};
use crate::runtime::{CastId, Heap, Observer, Place, Value};

/// Tuples shared within one value are looked for only once this many have been copied.
const SHARING_MATTERS: usize = 64;

/// A copy of a tuple whose parts, from `next` on, are still to be cast.
struct Copying {
    copy: Value,
    casts: Rc<[CastId]>,
    next: usize,
}

impl Casts {
    /// Copies `tuple` and casts the parts of the copy, depth first and left to right. A failure
    /// comes with the address of the part that caused it.
    pub(super) fn apply_to_parts(
        &mut self,
        tuple: Value,
        (casts, carried): PartCasts,
        (operand, operand_at): (Value, Place),
        heap: &mut Heap,
        observer: &mut impl Observer,
    ) -> Result<Value, (Failure, Option<usize>)> {
        let whole = copy(tuple, carried, heap, observer);
        let (mut current, mut outer) = (
            Copying {
                copy: whole,
                casts,
                next: 0,
            },
            Vec::new(),
        );
        let (mut copies, mut copied) = (FxHashMap::default(), 0);
        observer.copied(operand_at, Place::Part);
        loop {
            let Some(&cast) = current
                .casts
                .get(current.next)
                .filter(|_| current.next < current.copy.length())
            else {
                let Some(next) = outer.pop() else {
                    return Ok(whole);
                };
                current = next;
                continue;
            };
            let address = current.copy.address() + current.next;
            current.next += 1;
            let part = heap.cells[address];
            let key = (part.head, part.bits, cast);
            if copied > SHARING_MATTERS
                && let Some(&shared) = copies.get(&key)
            {
                heap.cells[address] = shared;
                continue;
            }
            let part_cast = (Value::operand(cast, operand.unmerged_count()), Place::Part);
            let applied =
                self.apply_outermost((part, Place::heap(address)), part_cast, heap, observer);
            heap.cells[address] = match applied.map_err(|failure| (failure, Some(address)))? {
                Ok(done) => done,
                Err((casts, carried)) => {
                    let copy = copy(part, carried, heap, observer);
                    copied += 1;
                    if copied > SHARING_MATTERS {
                        copies.insert(key, copy);
                    }
                    let finished = std::mem::replace(
                        &mut current,
                        Copying {
                            copy,
                            casts,
                            next: 0,
                        },
                    );
                    if finished.next < finished.copy.length() {
                        outer.push(finished);
                    }
                    copy
                }
            };
        }
    }
}

fn copy(tuple: Value, carried: CastId, heap: &mut Heap, observer: &mut impl Observer) -> Value {
    let (parts, address) = (heap.contents(tuple), heap.cells.len());
    parts
        .clone()
        .zip(address..)
        .for_each(|(from, to)| observer.copied(Place::heap(from), Place::heap(to)));
    heap.cells.extend_from_within(parts);
    Value::object(tuple.tag(), address, tuple.length() as u32).with_cast(carried, 0)
}
