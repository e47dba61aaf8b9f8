//! How an environment is laid out in the heap, and searched.
//!
//! It is a linked list of tuples, the *links*, so the collector needs no case for it. A link's
//! *depth* counts it and the links outside it. Its *key* packs that with its variable.
//!
//! ```text
//! {x ↦ 1, y ↦ 2}   is the tuple   (2, key of y at depth 2, (1, key of x at depth 1, ()))
//! ```
//!
//! Every sixteenth link also has two *skips*. A skip points to a link further out, and knows the
//! lowest [`Rank`] among the variables that it passes over. A lookup takes it if its own variable's
//! rank is lower still, which is right whatever the order of the bindings. The near skip passes over
//! sixteen links. The far one is a jump pointer, as in Myers's "An applicative random-access
//! stack". So where ranks fall outwards, as they do in compiled code, a lookup takes time
//! logarithmic in the depth, and a binding constant time.

#[cfg(test)]
mod tests;

use crate::check::VarId;
use crate::machines::binding_order::{BindingOrder, Rank};
use crate::runtime::{Heap, Place, Value};

/// A link whose depth is a multiple of this has skips.
const SKIP_INTERVAL: u32 = 16;

// The offsets of a link's cells. A skip takes two: its target, and its lowest rank.
const VALUE: usize = 0;
const KEY: usize = 1;
const OUTER: usize = 2;
const NEAR_SKIP: usize = 3;
const FAR_SKIP: usize = 5;

/// One entry of an environment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Binding {
    pub variable: VarId,
    pub value: Value,
    /// The heap cell that holds the value.
    pub place: Place,
}

/// Unit if it is empty, and otherwise its innermost link.
#[derive(Clone, Copy)]
pub struct Environment(pub(super) Value);

/// A variable and a depth, in one integer.
#[derive(Clone, Copy)]
struct Key(Value);

impl Key {
    fn new(variable: VarId, depth: u32) -> Key {
        Key(Value::int(i64::from(depth) << 32 | i64::from(variable.0)))
    }

    fn variable(self) -> VarId {
        VarId(self.0.bits as u32)
    }

    fn depth(self) -> u32 {
        (self.0.bits >> 32) as u32
    }
}

#[derive(Clone, Copy)]
struct Skip {
    /// The empty environment, or one whose innermost link has skips.
    target: Environment,
    /// Among the links from the skip's own up to the target, which is not included.
    lowest_rank: Rank,
}

impl Skip {
    /// This skip followed by `next`.
    fn then(self, next: Skip) -> Skip {
        Skip {
            target: next.target,
            lowest_rank: self.lowest_rank.min(next.lowest_rank),
        }
    }

    fn rank_cell(self) -> Value {
        Value::int(self.lowest_rank.0.into())
    }
}

impl Environment {
    pub const EMPTY: Environment = Environment(Value::UNIT);

    #[inline(always)]
    fn is_empty(self) -> bool {
        self.0.head == Value::UNIT.head
    }

    /// The number of bindings.
    #[inline(always)]
    pub(super) fn depth(self, heap: &Heap) -> u32 {
        if self.is_empty() {
            0
        } else {
            Key(heap.cells[self.0.address() + KEY]).depth()
        }
    }

    /// The address of the innermost binding's value.
    pub(super) fn value_address(self) -> usize {
        self.0.address() + VALUE
    }

    /// This environment with one more link.
    #[inline(always)]
    pub(super) fn extended(
        self,
        variable: VarId,
        value: Value,
        heap: &mut Heap,
        order: &BindingOrder,
    ) -> Environment {
        let key = Key::new(variable, self.depth(heap) + 1);
        if key.depth().is_multiple_of(SKIP_INTERVAL) {
            self.extended_with_skips(key, value, heap, order)
        } else {
            Environment(heap.record([value, key.0, self.0]))
        }
    }

    #[cold]
    fn extended_with_skips(
        self,
        key: Key,
        value: Value,
        heap: &mut Heap,
        order: &BindingOrder,
    ) -> Environment {
        let mut near = Skip {
            target: self,
            lowest_rank: order.rank(key.variable()),
        };
        for _ in 1..SKIP_INTERVAL {
            let (binding, outer) = near.target.split_innermost(heap);
            near = near.then(Skip {
                target: outer,
                lowest_rank: order.rank(binding.variable),
            });
        }
        let far = match near.target.two_equal_far_skips(heap) {
            Some(both) => near.then(both),
            None => near,
        };

        Environment(heap.record([
            value,
            key.0,
            self.0,
            near.target.0,
            near.rank_cell(),
            far.target.0,
            far.rank_cell(),
        ]))
    }

    /// The far skip from here followed by the one from its target, if they are equally long.
    fn two_equal_far_skips(self, heap: &Heap) -> Option<Skip> {
        let first = self.skip(FAR_SKIP, heap)?;
        let second = first.target.skip(FAR_SKIP, heap)?;
        let first_length = self.depth(heap) - first.target.depth(heap);
        let second_length = first.target.depth(heap) - second.target.depth(heap);
        (first_length == second_length).then(|| first.then(second))
    }

    /// The skip at `offset` in the innermost link, which must have skips if there is one.
    fn skip(self, offset: usize, heap: &Heap) -> Option<Skip> {
        if self.is_empty() {
            return None;
        }
        let address = self.0.address() + offset;
        Some(Skip {
            target: Environment(heap.cells[address]),
            lowest_rank: Rank(heap.cells[address + 1].as_int() as u32),
        })
    }

    /// The innermost binding and the environment outside it. This one must not be empty.
    #[inline(always)]
    fn split_innermost(self, heap: &Heap) -> (Binding, Environment) {
        let address = self.0.address();
        let link = &heap.cells[address..=address + OUTER];
        let binding = Binding {
            variable: Key(link[KEY]).variable(),
            value: link[VALUE],
            place: Place::heap(address + VALUE),
        };
        (binding, Environment(link[OUTER]))
    }

    /// The bindings, innermost first.
    pub fn bindings(self, heap: &Heap) -> impl Iterator<Item = Binding> {
        let mut rest = self;
        std::iter::from_fn(move || {
            if rest.is_empty() {
                return None;
            }
            let (binding, outer) = rest.split_innermost(heap);
            rest = outer;
            Some(binding)
        })
    }

    /// The innermost binding of `variable`.
    #[inline(always)]
    pub(super) fn search(
        self,
        variable: VarId,
        heap: &Heap,
        order: &BindingOrder,
    ) -> Option<Binding> {
        let mut rest = self;
        while !rest.is_empty() {
            let (binding, outer) = rest.split_innermost(heap);
            if binding.variable == variable {
                return Some(binding);
            }
            let has_skips = rest.0.length() > NEAR_SKIP;
            rest = if has_skips {
                rest.skip_towards(order.rank(variable), heap)
                    .unwrap_or(outer)
            } else {
                outer
            };
        }
        None
    }

    /// The target of the longer skip that passes over no variable of this rank.
    #[cold]
    fn skip_towards(self, rank: Rank, heap: &Heap) -> Option<Environment> {
        for offset in [FAR_SKIP, NEAR_SKIP] {
            let skip = self.skip(offset, heap)?;
            if rank < skip.lowest_rank {
                return Some(skip.target);
            }
        }
        None
    }
}
