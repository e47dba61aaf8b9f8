//! `unions`: threesomes over gradual unions, after figures 13 and 14 of Toro and Tanter's
//! "A Gradual Interpretation of Union Types". There are no blame labels.
//!
//! A *threesome* is a source type, a target type, and a middle type that says all that is known of
//! the value. Merging two takes the *meet* of their middles, the least precise type that is as
//! precise as both. A value fails as soon as there is none. The paper writes the target first:
//!
//! ```text
//! ⟨(Int ⊕ Bool) ⇐[Int]= Int⟩  then  ⟨Bool ⇐[Bool]= (Int ⊕ Bool)⟩   is   ⟨Bool ⇐[⊥]= Int⟩
//! ```

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::interface::{Effect, Footprint, Split, sites_from};
use super::notation::as_operand;
use super::shapes::SharedShapes;
use super::table::CastTable;
use super::{CastSystem, CheckInfo, Failure, Style, Validity};
use crate::check::{SiteId, Symbols};
use crate::runtime::{CastId, Heap, Value};
use crate::types::{Node, Notation, TypeGraph, TypeId};

/// An estimate of the memory of one entry of [`Unions::meets`].
const MEET_ENTRY_BYTES: usize = 32;

pub fn build(_: &SharedShapes) -> Box<dyn CastSystem> {
    Box::new(Unions::default())
}

/// `⟨target ⇐[middle]= source⟩`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Threesome {
    source: TypeId,
    middle: Result<TypeId, NoMeet>,
    target: TypeId,
}

/// `⊥`: two types whose meet is undefined.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct NoMeet {
    /// What was known of the value.
    known: TypeId,
    /// What a later cast asked of it.
    expected: TypeId,
}

/// The system, with the casts of a run.
#[derive(Clone, Default)]
struct Unions {
    /// The types that casts mention. Copies of the run share it until one adds a type.
    types: Rc<TypeGraph>,
    casts: CastTable<Threesome>,
    /// A cache of the meet of two types.
    meets: FxHashMap<(TypeId, TypeId), Option<TypeId>>,
}

impl Unions {
    fn meet(&mut self, known: TypeId, expected: TypeId) -> Result<TypeId, NoMeet> {
        self.meets
            .entry((known, expected))
            .or_insert_with(|| Rc::make_mut(&mut self.types).meet(known, expected))
            .ok_or(NoMeet { known, expected })
    }

    /// The threesomes on the parts of a value of the type `ground`, which is `? → ?` or `? × ?`.
    fn parts(&mut self, cast: CastId, ground: &Node) -> Rc<[CastId]> {
        let whole = self.casts[cast];
        let sources = self.parts_as(whole.source, ground);
        let middles = self.parts_as(whole.middle.unwrap_or(TypeId::DYN), ground);
        let targets = self.parts_as(whole.target, ground);

        let mut parts = Vec::new();
        for (index, &middle) in middles.iter().enumerate() {
            let mut part = Threesome {
                source: sources[index],
                middle: Ok(middle),
                target: targets[index],
            };
            let is_domain = matches!(ground, Node::Function(..)) && index == 0;
            if is_domain {
                std::mem::swap(&mut part.source, &mut part.target);
            }
            parts.push(self.casts.intern(part));
        }
        parts.into()
    }

    /// The parts that `ty` has when it is used as a `ground`. They are `?` if it cannot be one.
    fn parts_as(&mut self, ty: TypeId, ground: &Node) -> Vec<TypeId> {
        Rc::make_mut(&mut self.types)
            .parts_as(ty, ground)
            .unwrap_or_else(|| ground.children())
    }

    fn check_info(&self, expected: TypeId) -> CheckInfo {
        CheckInfo::unblamed(self.types.brief(expected, Notation::Source))
    }

    /// The error for a `value` whose casts have no middle type.
    fn failure(&self, value: Value, no_meet: NoMeet) -> Failure {
        let mut failure = Failure::of(self.check_info(no_meet.expected));
        // It is plain why a constant does not fit a type. Any other value failed by its casts.
        if !value.is_constant() {
            let known = self.types.brief(no_meet.known, Notation::Source);
            let expected = &failure.check.expected;
            failure.conflict = Some(format!("`{known}` and `{expected}` have no meet"));
        }
        failure
    }
}

impl CastSystem for Unions {
    fn load(&mut self, symbols: &Symbols, first: SiteId) -> Vec<CastId> {
        let mut adopted = FxHashMap::default();
        let mut casts = Vec::new();
        for (_, node) in sites_from(symbols, first) {
            let types = Rc::make_mut(&mut self.types);
            let source = types.adopt(&symbols.types, node.source, &mut adopted);
            let target = types.adopt(&symbols.types, node.target, &mut adopted);
            let middle = self.meet(source, target);
            casts.push(self.casts.intern(Threesome {
                source,
                middle,
                target,
            }));
        }
        casts
    }

    fn merge(&mut self, first: CastId, second: CastId) -> CastId {
        let first = self.casts[first];
        let second = self.casts[second];
        let middle = match (first.middle, second.middle) {
            (Ok(known), Ok(expected)) => self.meet(known, expected),
            (Err(no_meet), _) | (_, Err(no_meet)) => Err(no_meet),
        };
        self.casts.intern(Threesome {
            source: first.source,
            middle,
            target: second.target,
        })
    }

    fn apply(
        &mut self,
        value: Value,
        cast: CastId,
        _: &mut Heap,
    ) -> Result<(Effect, Validity), Failure> {
        let merged = self.merge_with_carried(value, cast);
        let Threesome {
            source,
            middle,
            target,
        } = self.casts[merged];
        let middle = middle.map_err(|no_meet| self.failure(value, no_meet))?;

        let is_identity = self.types.same(source, target) && self.types.same(middle, target);
        if is_identity {
            return Ok((Effect::Carry(CastId::NONE), Validity::SameClass));
        }
        // A pair carries its cast for as long as its type is `?` or a union.
        if value.is_tuple() && matches!(self.types.head(target), Node::Tuple(_)) {
            let casts = self.parts(merged, &Node::Tuple(vec![TypeId::DYN; 2]));
            let carried = CastId::NONE;
            return Ok((
                Effect::Parts {
                    casts,
                    carried,
                    kept: None,
                },
                Validity::SamePartClasses,
            ));
        }
        Ok((Effect::Carry(merged), Validity::SameClass))
    }

    fn split(&mut self, cast: CastId, _: &[Value], _: &mut Heap) -> (Split, Validity) {
        let parts = self.parts(cast, &Node::Function(vec![TypeId::DYN], TypeId::DYN));
        (Split::unary(parts[0], parts[1]), Validity::SameClass)
    }

    fn is_eager(&self) -> bool {
        true
    }

    fn size(&mut self, cast: CastId) -> usize {
        let middle = self.casts[cast].middle.unwrap_or(TypeId::DYN);
        self.types.within(middle).count()
    }

    fn show(&mut self, cast: CastId, style: Style) -> String {
        let threesome = self.casts[cast];
        let show_type = |ty| self.types.brief(ty, style.notation());
        let target = as_operand(show_type(threesome.target));
        let source = as_operand(show_type(threesome.source));
        let middle = match threesome.middle {
            Ok(middle) => show_type(middle),
            Err(_) => "⊥".to_owned(),
        };
        format!("⟨{target} ⇐[{middle}]= {source}⟩")
    }

    fn checks(&mut self, cast: CastId, _: Style) -> Vec<CheckInfo> {
        match self.casts[cast].middle {
            Ok(middle) => vec![self.check_info(middle)],
            Err(NoMeet { known, expected }) => {
                vec![self.check_info(known), self.check_info(expected)]
            }
        }
    }

    fn merge_rules(&mut self, first: CastId, second: CastId) -> Vec<&'static str> {
        let merged = self.merge(first, second);
        match self.casts[merged].middle {
            Ok(_) => vec!["meet the middle types"],
            Err(_) => vec!["the middle types have no meet"],
        }
    }

    fn footprint(&self) -> Footprint {
        let mut footprint = self.casts.footprint(0);
        footprint.bytes += MEET_ENTRY_BYTES * self.meets.len();
        footprint
    }
}
