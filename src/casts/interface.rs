//! The trait that a cast system implements, and the types of its answers.

use std::rc::Rc;

use super::monotonic::{Monotonic, Refinement};
use super::{CheckInfo, Failure, Party, Style};
use crate::check::{CastNode, SiteId, Symbols};
use crate::runtime::{CastId, Heap, Side, Value};
use crate::types::sets::Ty;

/// One representation of casts, with a store in which it keeps them.
///
/// Ids come from that store. A method is never given [`CastId::NONE`] as a cast, except as what a
/// bare value carries.
///
/// Stored bytecode is checked for safety but not for types, so no method may panic on a value or
/// a cast of the wrong kind.
pub trait CastSystem: CloneSystem {
    /// Compiles the program's casts, from the site `first` on, and gives the id of each.
    fn load(&mut self, symbols: &Symbols, first: SiteId) -> Vec<CastId>;

    /// The cast that does `first` and then `second`.
    fn merge(&mut self, first: CastId, second: CastId) -> CastId;

    /// The same, where `first` stands just inside `second` in the text. Where merging is not
    /// associative, this keeps the order in which the two apply.
    fn merge_adjacent(&mut self, first: CastId, second: CastId) -> CastId {
        self.merge(first, second)
    }

    /// What [`CastSystem::merge`] would have made of the adjacent casts that `cast` stands for.
    fn settled(&mut self, cast: CastId) -> CastId {
        cast
    }

    /// One cast for what `value` carries, if anything, and then `cast`.
    fn merge_with_carried(&mut self, value: Value, cast: CastId) -> CastId {
        if value.cast().is_some() {
            self.merge(value.cast(), cast)
        } else {
            cast
        }
    }

    /// Says what `cast` does to `value`, which carries `value.cast()`.
    fn apply(
        &mut self,
        value: Value,
        cast: CastId,
        heap: &mut Heap,
    ) -> Result<(Effect, Validity), Failure>;

    /// Splits the cast that a function carries, for a call with `arguments`.
    fn split(&mut self, cast: CastId, arguments: &[Value], heap: &mut Heap) -> (Split, Validity);

    /// The cast on a read from, or a write to, a reference or vector that carries `cast`.
    fn guard(&mut self, _cast: CastId, _side: Side) -> CastId {
        CastId::NONE
    }

    /// Its heap types, if it has monotonic references.
    fn monotonic(&mut self) -> Option<&mut dyn Monotonic> {
        None
    }

    /// For `--no-merge`: takes the final injection, if there is one, off what a value carries.
    fn factor(&mut self, carried: CastId) -> Factored {
        Factored::without_injection(carried)
    }

    /// Whether merging can fail a function before it is called.
    fn is_eager(&self) -> bool {
        false
    }

    /// The number of checks or nodes in the cast.
    fn size(&mut self, cast: CastId) -> usize;

    /// The cast in its paper's notation.
    fn show(&mut self, cast: CastId, style: Style) -> String;

    /// The type that [`CastSystem::show`] spells, if it is a set-theoretic one.
    fn shown_type(&mut self, _cast: CastId) -> Option<Ty> {
        None
    }

    /// The checks that the cast makes, in order.
    fn checks(&mut self, cast: CastId, style: Style) -> Vec<CheckInfo>;

    /// The sites that the cast can blame. Empty in a system without blame.
    fn sites(&mut self, _cast: CastId) -> Vec<(SiteId, Option<Party>)> {
        Vec::new()
    }

    /// The names of the rules that `merge` uses on these two casts, for the debugger to show.
    fn merge_rules(&mut self, first: CastId, second: CastId) -> Vec<&'static str>;

    fn footprint(&self) -> Footprint;

    /// Frees the casts that `live` does not reach. A system whose casts are few need not.
    fn sweep(&mut self, _live: &[CastId]) {}
}

/// What a cast does to a value that it accepts.
pub enum Effect {
    /// The value stays as it is, and carries this from now on.
    Carry(CastId),
    /// The integer becomes a float that carries this.
    Widen(CastId),
    /// The tuple is copied, and the parts of the copy are cast in their turn.
    Parts {
        /// A cast for each part.
        casts: Rc<[CastId]>,
        /// What the copy carries.
        carried: CastId,
        /// How many of the leading parts the result has, if that is not all.
        kept: Option<u32>,
    },
    /// The monotonic cell is refined by each of these in turn.
    Refine {
        refinements: Rc<[Refinement]>,
        /// What the value carries after that, or why it is refused all the same.
        then: Result<CastId, Box<Failure>>,
    },
}

/// For which other values an answer about one value holds, from the most to the fewest. It decides
/// whether the answer may be cached, or compiled into the JIT's code.
///
/// A *class* is the values that have the same tag and carry the same cast. But each Boolean and
/// each atom is a class of its own, since a singleton type tells them apart. So are the bare
/// closures of each routine, since they carry that routine's annotation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Validity {
    /// For every value of this one's class.
    SameClass,
    /// For every pair of this one's class, whose parts are also of the classes of this one's parts.
    SamePartClasses,
    /// For no other value. This is always a safe answer.
    ThisValue,
}

/// The casts on a call of a function that carries a cast.
#[derive(Clone)]
pub struct Split {
    pub arguments: Rc<[CastId]>,
    pub result: CastId,
}

impl Split {
    /// The same cast on each of `arity` arguments, and on the result.
    pub fn uniform(cast: CastId, arity: usize) -> Split {
        Split {
            arguments: vec![cast; arity].into(),
            result: cast,
        }
    }

    /// The casts on a call with one argument.
    pub fn unary(argument: CastId, result: CastId) -> Split {
        Split {
            arguments: Rc::new([argument]),
            result,
        }
    }
}

/// A cast as `proxy ; injection`. Either may be `NONE`.
pub struct Factored {
    /// Without merging, this stays on the value for good.
    pub proxy: CastId,
    /// The injection into `?`, which the next projection takes off even without merging.
    pub injection: CastId,
}

impl Factored {
    pub fn without_injection(proxy: CastId) -> Factored {
        Factored {
            proxy,
            injection: CastId::NONE,
        }
    }
}

/// How much a system's store holds.
#[derive(Clone, Copy, Default)]
pub struct Footprint {
    /// The number of casts, and of whatever else a sweep would free.
    pub entries: usize,
    /// An estimate of all its memory.
    pub bytes: usize,
}

/// The sites that [`CastSystem::load`] is to compile.
pub fn sites_from(symbols: &Symbols, first: SiteId) -> impl Iterator<Item = (SiteId, &CastNode)> {
    symbols.sites.iter().filter(move |&(site, _)| site >= first)
}

/// `Clone` for a boxed system, which a checkpoint needs. Deriving `Clone` implements it.
pub trait CloneSystem {
    fn boxed_clone(&self) -> Box<dyn CastSystem>;
}

impl<S: CastSystem + Clone + 'static> CloneSystem for S {
    fn boxed_clone(&self) -> Box<dyn CastSystem> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn CastSystem> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}
