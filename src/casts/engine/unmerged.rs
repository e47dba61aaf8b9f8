//! Casting a function, a reference or a vector under `--no-merge`, which adds to the chain of casts
//! that it carries.
//!
//! Proxies pile up, but an injection still meets the projection after it, as it does in every cast
//! calculus. So an injection has a link of its own, which the next cast replaces.

use super::memo::Key;
use super::{CachedCast, Casts, MAX_SHORT_CHAIN};
use crate::casts::interface::Effect;
use crate::casts::{Failure, Validity};
use crate::runtime::{CastId, Heap, Value};

/// What a system would have a value carry after a cast, whole and as `proxy ; injection`.
#[derive(Clone, Copy, Default)]
pub(super) struct CarriedCast {
    whole: CastId,
    proxy: CastId,
    injection: CastId,
    /// Whether that holds for every value of the same class.
    holds_for_class: bool,
}

impl Casts {
    /// `value`, with `cast` added to its chain.
    #[inline(always)]
    pub(super) fn extend_chain(
        &mut self,
        value: Value,
        cast: CastId,
        heap: &mut Heap,
    ) -> Result<Value, Box<Failure>> {
        let mut chain = self.carried(value);
        let top = self.chains.top(chain);

        // An eager system fails as soon as the chain as a whole cannot succeed.
        let merged = if self.is_eager {
            self.carried_after(value.with_cast(top.merged, 0), cast, heap)?
        } else {
            CarriedCast::default()
        };

        let mut subject = value.bare();
        if top.is_injection {
            subject = value.with_cast(top.cast, 0);
            chain = top.rest;
        }
        let added = self.carried_after(subject, cast, heap)?;
        if added.proxy.is_some() {
            chain = self.chains.push(chain, added.proxy, merged.proxy);
        }
        if added.injection.is_some() {
            chain = self
                .chains
                .push_injection(chain, added.injection, merged.whole);
        }

        let length = self.chains.top(chain).length;
        let result = value.with_cast(chain, length);
        self.measure(chain);
        let holds_for_class = added.holds_for_class && (merged.holds_for_class || !self.is_eager);
        if length <= MAX_SHORT_CHAIN && holds_for_class && self.learns {
            let cached = CachedCast::of_short_chain(result);
            self.apply_cache.insert(Key::of_class(cast, value), cached);
        }
        Ok(result)
    }

    /// What the system would have `value`, which carries no chain, carry after `cast`.
    #[inline(always)]
    fn carried_after(
        &mut self,
        value: Value,
        cast: CastId,
        heap: &mut Heap,
    ) -> Result<CarriedCast, Box<Failure>> {
        match self.carried_cache.get(Key::of_class(cast, value)) {
            Some(carried) => Ok(carried),
            None => self.carried_after_uncached(value, cast, heap),
        }
    }

    #[inline(never)]
    fn carried_after_uncached(
        &mut self,
        value: Value,
        cast: CastId,
        heap: &mut Heap,
    ) -> Result<CarriedCast, Box<Failure>> {
        let system = self.system.get_mut();
        let (effect, validity) = system.apply(value, cast, heap)?;
        let whole = match effect {
            Effect::Carry(carried) => carried,
            // Only ill-typed stored bytecode casts such a value as one of another kind.
            Effect::Widen(_) | Effect::Parts { .. } | Effect::Refine { .. } => CastId::NONE,
        };

        let factored = system.factor(whole);
        let carried = CarriedCast {
            whole,
            proxy: factored.proxy,
            injection: factored.injection,
            holds_for_class: validity == Validity::SameClass,
        };
        if carried.holds_for_class && self.learns {
            self.carried_cache
                .insert(Key::of_class(cast, value), carried);
        }
        Ok(carried)
    }
}
