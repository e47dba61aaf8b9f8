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

/// A call with one argument, once the callee's outermost cast has been split.
pub struct UnaryCall {
    /// The callee without that cast.
    pub callee: Value,
    pub argument_cast: Value,
    pub result_cast: Value,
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
        operands.clear();

        if let [argument] = *arguments
            && let Some(call) = self.cached_split(callee, argument)
        {
            operands.extend([call.argument_cast, call.result_cast]);
            return (inner, operand.cast(), Validity::SameClass);
        }
        let validity = self.split_uncached(operand, arguments, heap, operands);
        (inner, operand.cast(), validity)
    }

    /// [`Casts::split`] for one argument, if the answer is cached. `callee` must carry a cast.
    #[inline(always)]
    pub fn cached_split(&self, callee: Value, argument: Value) -> Option<UnaryCall> {
        let Unwrapped { operand, inner } = self.unwrap_outermost(callee);
        let key = self.split_key(operand.cast(), argument);
        let cached = self.split_cache.get(key)?;
        Some(UnaryCall {
            callee: inner,
            argument_cast: Value::operand(cached.argument, operand.unmerged_count()),
            result_cast: Value::operand(cached.result, operand.unmerged_count()),
        })
    }

    /// A system sees only the top of a chain, so the rest is no part of the key.
    #[inline(always)]
    fn split_key(&self, cast: CastId, argument: Value) -> Key {
        let outermost = self.chains.top(argument.cast()).cast;
        Key::of_class(cast, argument.with_cast(outermost, 0))
    }

    #[inline(never)]
    fn split_uncached(
        &mut self,
        operand: Value,
        arguments: &[Value],
        heap: &mut Heap,
        operands: &mut Vec<Value>,
    ) -> Validity {
        let cast = operand.cast();
        let operand_of = |part| Value::operand(part, operand.unmerged_count());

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
                .insert(self.split_key(cast, argument), cached);
        }
        validity
    }

    #[inline(always)]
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

    /// Takes the outermost cast off a reference. Gives the reference without it, the cast, and its
    /// guard for one side as an operand.
    pub fn split_guard(&mut self, reference: Value, side: Side) -> (Value, CastId, Value) {
        let Unwrapped { operand, inner } = self.unwrap_outermost(reference);
        let guard = self.system.get_mut().guard(operand.cast(), side);
        let guard = Value::operand(self.measure(guard), operand.unmerged_count());
        (inner, operand.cast(), guard)
    }

    /// The guards that a read from, or a write to, what carries `carried` goes through, in order.
    pub fn guards(&mut self, carried: CastId, side: Side) -> Vec<CastId> {
        let mut guards = Vec::new();
        for proxy in self.proxies(carried, side) {
            guards.push(self.system.get_mut().guard(proxy, side));
        }
        guards.retain(|guard| guard.is_some());
        guards
    }

    /// A write goes in through the outermost proxy first, and a read comes out through it last.
    fn proxies(&self, carried: CastId, side: Side) -> Vec<CastId> {
        let mut proxies: Vec<_> = self.chains.casts(carried).collect();
        if side == Side::Read {
            proxies.reverse();
        }
        proxies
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
        for proxy in self.proxies(object.cast(), side) {
            let guard = self.system.get_mut().guard(proxy, side);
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
