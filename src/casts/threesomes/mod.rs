//! `threesomes`: casts as a source, a labelled type and a target, after part 3 of Siek's
//! "Interpretations of the Gradually-Typed Lambda Calculus". They behave as `lazy-ud`.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::showing::{LONGEST_CAST, tight};
use super::table::CastTable;
use super::{CastSystem, CheckInfo, Effect, Failure, Party, SharedShapes, Split, Style, Validity};
use crate::check::{SiteId, Symbols};
use crate::runtime::{CastId, Heap, Value};
use crate::support::{Interner, deep, index_type};
use crate::types::simple::aligned;
use crate::types::{Node, Notation, TypeGraph, TypeId};

pub fn build(_: &SharedShapes) -> Box<dyn CastSystem> {
    let mut system = Threesomes::default();
    system.labelled.intern(Labelled {
        ground: TypeId::DYN,
        label: None,
        rest: Rest::Parts(Rc::new([])),
    });
    Box::new(system)
}

index_type!(LabelledId);

/// `⋆`.
const UNKNOWN: LabelledId = LabelledId(0);

/// `B^p`, `P →^p Q`, `P ×^p Q` or `I^p ; ⊥^ℓ`.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Labelled {
    ground: TypeId,
    label: Option<SiteId>,
    rest: Rest,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Rest {
    Parts(Rc<[LabelledId]>),
    /// With the ground type that was asked for.
    Bottom(Option<SiteId>, TypeId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Threesome {
    source: TypeId,
    middle: LabelledId,
    target: TypeId,
}

#[derive(Clone, Default)]
struct Threesomes {
    types: Rc<TypeGraph>,
    labelled: Interner<LabelledId, Labelled>,
    casts: CastTable<Threesome>,
    compiled: FxHashMap<(TypeId, TypeId, SiteId), LabelledId>,
    composed: FxHashMap<(LabelledId, LabelledId), LabelledId>,
}

impl Threesomes {
    /// Whether part `index` of a `ground` is a function's domain.
    fn is_domain(&self, ground: TypeId, index: usize) -> bool {
        matches!(&self.types[ground], Node::Function(parameters, _) if index < parameters.len())
    }

    /// The parts of `ty` as a `ground`; `?` has `?` for each.
    fn parts_of(&self, ty: TypeId, ground: TypeId) -> Vec<TypeId> {
        let ground = &self.types[ground];
        aligned(self.types.head(ty), ground).map_or_else(
            || ground.children(),
            |parts| parts.into_iter().map(|(part, _)| part).collect(),
        )
    }

    /// `L(source ⇒ℓ target)`.
    fn compile(&mut self, source: TypeId, target: TypeId, site: SiteId) -> LabelledId {
        let (from_dyn, to_dyn) = (self.types.is_dyn(source), self.types.is_dyn(target));
        // The first answer stands in for a recursive type, which only tampered code can have.
        if let Some(known) = self
            .compiled
            .get(&(source, target, site))
            .copied()
            .or((from_dyn && to_dyn).then_some(UNKNOWN))
        {
            return known;
        }
        self.compiled.insert((source, target, site), UNKNOWN);
        let ground = Rc::make_mut(&mut self.types).ground(if from_dyn { target } else { source });
        let sides = self
            .parts_of(source, ground)
            .into_iter()
            .zip(self.parts_of(target, ground))
            .enumerate();
        let part = |(index, (from, to))| {
            let (from, to) = if self.is_domain(ground, index) {
                (to, from)
            } else {
                (from, to)
            };
            deep(|| self.compile(from, to, site))
        };
        let rest = Rest::Parts(sides.map(part).collect());
        let labelled = self.labelled.intern(Labelled {
            ground,
            label: from_dyn.then_some(site),
            rest,
        });
        self.compiled.insert((source, target, site), labelled);
        labelled
    }

    /// `P ; Q`. The rules that are used go into `rules`, if it is given.
    fn compose(
        &mut self,
        first: LabelledId,
        second: LabelledId,
        rules: &mut Option<Vec<&'static str>>,
    ) -> LabelledId {
        if let Some(&known) = self.composed.get(&(first, second)).filter(|_| {
            rules
                .as_ref()
                .is_none_or(|rules| rules.len() > LONGEST_CAST)
        }) {
            return known;
        }
        let (p, q) = (self.labelled[first].clone(), self.labelled[second].clone());
        let mut used = |rule| rules.iter_mut().for_each(|rules| rules.push(rule));
        let rest = match (&p.rest, &q.rest) {
            _ if first == UNKNOWN || second == UNKNOWN => {
                used(if first == UNKNOWN {
                    "⋆ ; Q = Q"
                } else {
                    "P ; ⋆ = P"
                });
                return if first == UNKNOWN { second } else { first };
            }
            (Rest::Bottom(..), _) => {
                used("(I ; ⊥) ; Q = I ; ⊥");
                return first;
            }
            _ if p.ground != q.ground => {
                used("I^p ; J^q = I^p ; ⊥^q");
                Rest::Bottom(q.label, q.ground)
            }
            (_, Rest::Bottom(..)) => {
                used("I^p ; (I^q ; ⊥) = I^p ; ⊥");
                q.rest
            }
            (Rest::Parts(before), Rest::Parts(after)) => {
                used(match self.types[p.ground] {
                    Node::Function(..) => "(P → Q) ; (P' → Q') = (P' ; P) → (Q ; Q')",
                    Node::Tuple(_) => "(P × Q) ; (P' × Q') = (P ; P') × (Q ; Q')",
                    _ => "B^p ; B^q = B^p",
                });
                let part = |(index, (&before, &after)): (usize, (&LabelledId, &LabelledId))| {
                    let (first, second) = if self.is_domain(p.ground, index) {
                        (after, before)
                    } else {
                        (before, after)
                    };
                    deep(|| self.compose(first, second, rules))
                };
                Rest::Parts(
                    before
                        .iter()
                        .zip(after.iter())
                        .enumerate()
                        .map(part)
                        .collect(),
                )
            }
        };
        let composed = self.labelled.intern(Labelled { rest, ..p });
        self.composed.insert((first, second), composed);
        composed
    }

    fn intern(&mut self, source: TypeId, middle: LabelledId, target: TypeId) -> CastId {
        self.casts.intern(Threesome {
            source: self.types.unfold(source),
            middle,
            target: self.types.unfold(target),
        })
    }

    /// `NONE` for a threesome that does nothing, which no value carries.
    fn carried(&mut self, source: TypeId, middle: LabelledId, target: TypeId) -> CastId {
        let is_idle = self.types.same(source, target) && self.labels(middle).is_empty();
        if is_idle {
            CastId::NONE
        } else {
            self.intern(source, middle, target)
        }
    }

    /// The threesome that marks a `ground` as a `?`.
    fn injection(&mut self, ground: TypeId) -> CastId {
        let middle = self.compile(ground, TypeId::DYN, SiteId::default());
        self.intern(ground, middle, TypeId::DYN)
    }

    /// The threesomes on the parts of a function or a pair.
    fn parts(&mut self, cast: CastId) -> Rc<[CastId]> {
        let Threesome {
            source,
            middle,
            target,
        } = self.casts[cast];
        let Labelled {
            ground,
            rest: Rest::Parts(middles),
            ..
        } = self.labelled[middle].clone()
        else {
            return Rc::new([]);
        };
        let (sources, targets) = (self.parts_of(source, ground), self.parts_of(target, ground));
        let part = |(index, &middle): (usize, &LabelledId)| match self.is_domain(ground, index) {
            true => self.intern(targets[index], middle, sources[index]),
            false => self.intern(sources[index], middle, targets[index]),
        };
        middles.iter().enumerate().map(part).collect()
    }

    fn reachable(&self, root: LabelledId) -> Vec<&Labelled> {
        let (mut seen, mut pending, mut found) = (FxHashSet::default(), vec![root], Vec::new());
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                found.push(&self.labelled[id]);
                if let Rest::Parts(parts) = &self.labelled[id].rest {
                    pending.extend(parts.iter().rev());
                }
            }
        }
        found
    }

    /// Each label, with the ground type that it guards.
    fn labels(&self, root: LabelledId) -> Vec<(SiteId, TypeId)> {
        let of = |labelled: &Labelled| {
            let failure = if let Rest::Bottom(site, expected) = labelled.rest {
                site.zip(Some(expected))
            } else {
                None
            };
            labelled
                .label
                .zip(Some(labelled.ground))
                .into_iter()
                .chain(failure)
        };
        self.reachable(root).into_iter().flat_map(of).collect()
    }

    fn spell(&self, id: LabelledId, style: Style, room: &mut usize) -> String {
        let Some(less) = room.checked_sub(1) else {
            return "…".to_owned();
        };
        *room = less;
        let Labelled {
            ground,
            label,
            rest,
        } = &self.labelled[id];
        let power = |label: &Option<SiteId>| {
            label.map_or(String::new(), |site| format!("^{}", style.label(site)))
        };
        let head = format!(
            "{}{}",
            tight(self.types.brief(*ground, style.notation())),
            power(label)
        );
        match rest {
            Rest::Bottom(site, _) => format!("{head} ; ⊥{}", power(site)),
            Rest::Parts(parts) if parts.is_empty() => head,
            Rest::Parts(parts) => {
                let symbol = if self.is_domain(*ground, 0) {
                    '→'
                } else {
                    '×'
                };
                let parts: Vec<_> = parts
                    .iter()
                    .map(|&part| tight(self.spell(part, style, room)))
                    .collect();
                parts.join(&format!(" {symbol}{} ", power(label)))
            }
        }
    }

    fn demand(&self, site: Option<SiteId>, ground: TypeId) -> CheckInfo {
        CheckInfo {
            site,
            party: None,
            expected: self.types.brief(ground, Notation::Source),
        }
    }
}

impl CastSystem for Threesomes {
    fn load(&mut self, symbols: &Symbols, first: SiteId) -> Vec<CastId> {
        let mut copies = FxHashMap::default();
        let compile = |(site, node): (SiteId, &crate::check::CastNode)| {
            let [source, target] = [node.source, node.target]
                .map(|ty| Rc::make_mut(&mut self.types).adopt(&symbols.types, ty, &mut copies));
            let middle = self.compile(source, target, site);
            self.intern(source, middle, target)
        };
        symbols
            .sites
            .iter()
            .filter(|&(site, _)| site >= first)
            .map(compile)
            .collect()
    }

    fn merge(&mut self, first: CastId, second: CastId) -> CastId {
        let (first, second) = (self.casts[first], self.casts[second]);
        let middle = self.compose(first.middle, second.middle, &mut None);
        self.intern(first.source, middle, second.target)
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
        let Labelled { ground, rest, .. } = self.labelled[middle].clone();
        if let Rest::Bottom(site, expected) = rest {
            return Err(Failure {
                check: self.demand(site, expected),
                part: None,
                conflict: None,
            });
        }
        if value.is_tuple() {
            let carried = if target == TypeId::DYN {
                self.injection(ground)
            } else {
                CastId::NONE
            };
            return Ok((
                Effect::Parts(self.parts(whole), carried),
                Validity::SamePartClasses,
            ));
        }
        Ok((
            Effect::Carry(self.carried(source, middle, target)),
            Validity::SameClass,
        ))
    }

    fn split(&mut self, cast: CastId, _: &[Value], _: &mut Heap) -> (Split, Validity) {
        let parts = self.parts(cast);
        let (&result, arguments) = parts.split_last().unwrap_or((&cast, &[]));
        (
            Split {
                arguments: arguments.into(),
                result,
            },
            Validity::SameClass,
        )
    }

    fn unseal(&mut self, carried: CastId) -> (CastId, CastId) {
        match carried.is_some().then(|| self.casts[carried]) {
            Some(Threesome {
                source,
                middle,
                target: TypeId::DYN,
            }) => {
                let ground = self.labelled[middle].ground;
                (self.carried(source, middle, ground), self.injection(ground))
            }
            _ => (carried, CastId::NONE),
        }
    }

    fn size(&mut self, cast: CastId) -> usize {
        self.reachable(self.casts[cast].middle).len()
    }

    fn show(&mut self, cast: CastId, style: Style) -> String {
        let Threesome {
            source,
            middle,
            target,
        } = self.casts[cast];
        let [source, target] =
            [source, target].map(|ty| tight(self.types.brief(ty, style.notation())));
        format!(
            "⟨{source} =[{}]⇒ {target}⟩",
            self.spell(middle, style, &mut LONGEST_CAST.clone())
        )
    }

    fn checks(&mut self, cast: CastId, _: Style) -> Vec<CheckInfo> {
        self.labels(self.casts[cast].middle)
            .into_iter()
            .map(|(site, ground)| self.demand(Some(site), ground))
            .collect()
    }

    fn sites(&mut self, cast: CastId) -> Vec<(SiteId, Option<Party>)> {
        self.labels(self.casts[cast].middle)
            .into_iter()
            .map(|(site, _)| (site, None))
            .collect()
    }

    fn merge_rules(&mut self, first: CastId, second: CastId) -> Vec<&'static str> {
        let (mut rules, mut named) = (Some(Vec::new()), FxHashSet::default());
        self.compose(
            self.casts[first].middle,
            self.casts[second].middle,
            &mut rules,
        );
        rules
            .into_iter()
            .flatten()
            .filter(|&rule| named.insert(rule))
            .collect()
    }

    fn footprint(&self) -> (usize, usize) {
        let (count, bytes) = self.casts.footprint(0);
        (
            count,
            bytes + 64 * (self.labelled.len() + self.composed.len() + self.compiled.len()),
        )
    }
}
