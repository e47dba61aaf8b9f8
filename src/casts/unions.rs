//! `unions`: threesomes over gradual unions, merged by meet, after figures 13 and 14 of Toro and
//! Tanter's "A Gradual Interpretation of Union Types". There are no labels.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::showing::tight;
use super::table::CastTable;
use super::{CastSystem, CheckInfo, Effect, Failure, SharedShapes, Split, Style, Validity};
use crate::check::{SiteId, Symbols};
use crate::runtime::{CastId, Heap, Value};
use crate::types::{Node, Notation, TypeGraph, TypeId};

pub fn build(_: &SharedShapes) -> Box<dyn CastSystem> {
    Box::new(Unions::default())
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Threesome {
    source: TypeId,
    /// All that is known of the value, or else the two types whose meet is undefined.
    middle: Result<TypeId, [TypeId; 2]>,
    target: TypeId,
}

#[derive(Clone, Default)]
struct Unions {
    types: Rc<TypeGraph>,
    casts: CastTable<Threesome>,
    meets: FxHashMap<[TypeId; 2], Option<TypeId>>,
}

impl Unions {
    fn meet(&mut self, both: [TypeId; 2]) -> Result<TypeId, [TypeId; 2]> {
        self.meets
            .entry(both)
            .or_insert_with(|| Rc::make_mut(&mut self.types).meet(both[0], both[1]))
            .ok_or(both)
    }

    /// The threesomes on the parts of a `ground`. The first `flipped` run from target to source.
    fn parts(&mut self, cast: CastId, ground: &Node, flipped: usize) -> Rc<[CastId]> {
        let Threesome {
            source,
            middle,
            target,
        } = self.casts[cast];
        let [sources, middles, targets] =
            [source, middle.unwrap_or(TypeId::DYN), target].map(|ty| {
                Rc::make_mut(&mut self.types)
                    .parts_as(ty, ground)
                    .unwrap_or_else(|| ground.children())
            });
        let part = |index: usize| {
            let (source, target) = if index < flipped {
                (targets[index], sources[index])
            } else {
                (sources[index], targets[index])
            };
            self.casts.intern(Threesome {
                source,
                middle: Ok(middles[index]),
                target,
            })
        };
        (0..middles.len()).map(part).collect()
    }

    fn demand(&self, ty: TypeId) -> CheckInfo {
        CheckInfo {
            site: None,
            party: None,
            expected: self.types.brief(ty, Notation::Source),
        }
    }
}

impl CastSystem for Unions {
    fn load(&mut self, symbols: &Symbols, first: SiteId) -> Vec<CastId> {
        let mut copies = FxHashMap::default();
        let compile = |node: &crate::check::CastNode| {
            let [source, target] = [node.source, node.target]
                .map(|ty| Rc::make_mut(&mut self.types).adopt(&symbols.types, ty, &mut copies));
            let middle = self.meet([source, target]);
            self.casts.intern(Threesome {
                source,
                middle,
                target,
            })
        };
        symbols
            .sites
            .iter()
            .filter(|&(site, _)| site >= first)
            .map(|(_, node)| node)
            .map(compile)
            .collect()
    }

    fn merge(&mut self, first: CastId, second: CastId) -> CastId {
        let (first, second) = (self.casts[first], self.casts[second]);
        let middle = first
            .middle
            .and_then(|before| self.meet([before, second.middle?]));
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
        let whole = if value.cast().is_some() {
            self.merge(value.cast(), cast)
        } else {
            cast
        };
        let Threesome {
            source,
            middle,
            target,
        } = self.casts[whole];
        let middle = middle.map_err(|[known, wanted]| {
            let [known_text, wanted_text] =
                [known, wanted].map(|ty| self.types.brief(ty, Notation::Source));
            let conflict = (!value.is_constant())
                .then(|| format!("`{known_text}` and `{wanted_text}` have no meet"));
            Failure {
                check: self.demand(wanted),
                part: None,
                conflict,
            }
        })?;
        Ok(
            if self.types.same(source, target) && self.types.same(middle, target) {
                (Effect::Carry(CastId::NONE), Validity::SameClass)
            } else if value.is_tuple() && matches!(self.types.head(target), Node::Tuple(_)) {
                (
                    Effect::Parts(
                        self.parts(whole, &Node::Tuple(vec![TypeId::DYN; 2]), 0),
                        CastId::NONE,
                    ),
                    Validity::SamePartClasses,
                )
            } else {
                (Effect::Carry(whole), Validity::SameClass)
            },
        )
    }

    fn split(&mut self, cast: CastId, _: &[Value], _: &mut Heap) -> (Split, Validity) {
        let parts = self.parts(cast, &Node::Function(vec![TypeId::DYN], TypeId::DYN), 1);
        (
            Split {
                arguments: parts[..1].into(),
                result: parts[1],
            },
            Validity::SameClass,
        )
    }

    fn is_eager(&self) -> bool {
        true
    }

    fn size(&mut self, cast: CastId) -> usize {
        self.types
            .within(self.casts[cast].middle.unwrap_or(TypeId::DYN))
            .count()
    }

    fn show(&mut self, cast: CastId, style: Style) -> String {
        let Threesome {
            source,
            middle,
            target,
        } = self.casts[cast];
        let show = |ty| self.types.brief(ty, style.notation());
        format!(
            "⟨{} ⇐[{}]= {}⟩",
            tight(show(target)),
            middle.map_or("⊥".to_owned(), show),
            tight(show(source))
        )
    }

    fn checks(&mut self, cast: CastId, _: Style) -> Vec<CheckInfo> {
        self.casts[cast]
            .middle
            .map_or_else(Vec::from, |middle| vec![middle])
            .into_iter()
            .map(|ty| self.demand(ty))
            .collect()
    }

    fn merge_rules(&mut self, first: CastId, second: CastId) -> Vec<&'static str> {
        let merged = self.merge(first, second);
        vec![if self.casts[merged].middle.is_ok() {
            "meet the middle types"
        } else {
            "the middle types have no meet"
        }]
    }

    fn footprint(&self) -> (usize, usize) {
        let (count, bytes) = self.casts.footprint(0);
        (count, bytes + 32 * self.meets.len())
    }
}
