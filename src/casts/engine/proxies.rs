//! Using a value that carries a cast: calling a function, reading or writing a reference or vector.
//!
//! A function's cast is *split* into casts on the arguments and the result of the call. A
//! reference's or a vector's cast has a *guard* for reads and another for writes. Each of these is
//! an operand with the unmerged count of the cast that it came from, since without merging each of
//! those casts would have given one.

use super::memo::Key;
use super::{Casts, Merging, Rejection};
use crate::casts::Validity;
use crate::runtime::{CastId, Event, Heap, Observer, Place, PlacedCast, Side, Value};

/// The split for a call with one argument, which is the only kind that is cached.
#[derive(Clone, Copy, Default)]
pub(super) struct UnarySplit {
    argument: CastId,
    result: CastId,
}

/// A value's outermost cast, taken off it.
struct Unwrapped {
    operand: Value,
    /// The value without that cast. Under `--no-merge`, it still carries the rest of its chain.
    inner: Value,
}

impl Casts {
    /// Splits the outermost cast on `callee` for a call. Fills `operands` with a cast for each
    /// argument, and then one for the result.
    ///
    /// Gives the callee without that cast, the cast, and for which other arguments the split holds.
    pub fn split(
        &mut self,
        callee: Value,
        arguments: &[Value],
        heap: &mut Heap,
        operands: &mut Vec<Value>,
    ) -> (Value, CastId, Validity) {
        let Unwrapped { operand, inner } = self.unwrap_outermost(callee);
        let cast = operand.cast();
        let operand_of = |part| Value::operand(part, operand.unmerged_count());
        operands.clear();

        if let [argument] = *arguments
            && let Some(cached) = self.split_cache.get(Key::of_class(cast, argument))
        {
            operands.extend([operand_of(cached.argument), operand_of(cached.result)]);
            return (inner, cast, Validity::SameClass);
        }

        // A system may choose by the type of a function argument, which its annotation is part of.
        let annotated: Vec<_> = arguments
            .iter()
            .map(|&argument| self.with_outermost_cast(argument))
            .collect();
        let (split, validity) = self.system.get_mut().split(cast, &annotated, heap);
        for index in 0..arguments.len() {
            // Only ill-typed stored bytecode has more arguments than the cast has parts for.
            let part = split.arguments.get(index).copied().unwrap_or(split.result);
            operands.push(operand_of(self.measure(part)));
        }
        operands.push(operand_of(self.measure(split.result)));

        if let [argument] = *arguments
            && validity == Validity::SameClass
            && self.learns
        {
            let cached = UnarySplit {
                argument: operands[0].cast(),
                result: split.result,
            };
            self.split_cache
                .insert(Key::of_class(cast, argument), cached);
        }
        (inner, cast, validity)
    }

    fn unwrap_outermost(&self, value: Value) -> Unwrapped {
        match self.merging {
            Merging::On => Unwrapped {
                operand: Value::operand(value.cast(), value.unmerged_count()),
                inner: value.bare(),
            },
            Merging::Off => {
                let top = self.chains.top(value.cast());
                Unwrapped {
                    operand: Value::operand(top.cast, 1),
                    inner: value.with_cast(top.rest, top.length - 1),
                }
            }
        }
    }

    /// `value` as a system can take it: with its annotation or the top of its chain as its cast.
    fn with_outermost_cast(&self, value: Value) -> Value {
        let top = self.chains.top(self.carried(value));
        value.with_cast(top.cast, 0)
    }

    /// The guard on a read from, or a write to, what carries `carried`, which is not a chain.
    pub fn guard_of(&mut self, carried: CastId, side: Side) -> CastId {
        self.system.get_mut().guard(carried, side)
    }

    /// Passes `value`, which is being read from or written to `object`, through its guards.
    pub fn guard(
        &mut self,
        (object, object_at): (Value, Place),
        side: Side,
        (mut value, value_at): (Value, Place),
        heap: &mut Heap,
        observer: &mut impl Observer,
    ) -> Result<Value, Box<Rejection>> {
        // A write goes in through the outermost proxy first, and a read comes out through it last.
        let mut proxies: Vec<_> = self.chains.casts(object.cast()).collect();
        if side == Side::Read {
            proxies.reverse();
        }

        for proxy in proxies {
            let guard = self.guard_of(proxy, side);
            if guard.is_none() {
                continue;
            }
            observer.see(|| Event::Split {
                whole: PlacedCast {
                    cast: proxy,
                    place: object_at,
                },
                part: PlacedCast {
                    cast: guard,
                    place: Place::Guard,
                },
                side,
            });
            let operand = Value::operand(guard, object.unmerged_count());
            value = self.apply((value, value_at), (operand, Place::Guard), heap, observer)?;
        }
        Ok(value)
    }
}
