//! `lazy-d`, `lazy-ud`, `eager-d` and `eager-ud`: coercions in normal form, composed directly.
//!
//! After Siek's "Interpretations of the Gradually-Typed Lambda Calculus", parts 2 and 5, with the
//! references and `IntFloat` of Herman, Tomb and Flanagan's "Space-Efficient Gradual Typing".
//! Recursive types make coercions cyclic, so each operation is written as one layer at a time
//! ([`compose`]), and [`hash_consing`] ties the layers into a graph with one id per coercion.

mod compose;
mod hash_consing;
mod notation;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::compose::Recipe;
use super::table::CastTable;
use super::{CastSystem, CheckInfo, Effect, Failure, Party, SharedShapes, Split, Style, Validity};
use crate::check::{SiteId, Symbols};
use crate::runtime::{CastId, Heap, Side, Value};
use crate::types::simple::Widening;
use crate::types::{Notation, TypeGraph, TypeId};

/// When a function coercion that cannot succeed fails.
#[derive(Clone, Copy, PartialEq)]
enum Checking {
    /// At the call.
    Lazy,
    /// At the cast.
    Eager,
}

/// Which types are injected into `?`.
#[derive(Clone, Copy, PartialEq)]
enum Strategy {
    /// Any type, so only projections are blamed.
    D,
    /// Ground types such as `? → ?`, so injections share the blame.
    Ud,
}

pub fn lazy_d(_: &SharedShapes) -> Box<dyn CastSystem> {
    Coercions::boxed(Checking::Lazy, Strategy::D)
}

pub fn lazy_ud(_: &SharedShapes) -> Box<dyn CastSystem> {
    Coercions::boxed(Checking::Lazy, Strategy::Ud)
}

pub fn eager_d(_: &SharedShapes) -> Box<dyn CastSystem> {
    Coercions::boxed(Checking::Eager, Strategy::D)
}

pub fn eager_ud(_: &SharedShapes) -> Box<dyn CastSystem> {
    Coercions::boxed(Checking::Eager, Strategy::Ud)
}

/// The normal form `j ; f ; i`: no other coercion can be written down.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Coercion<Part = CastId> {
    /// `I?ℓ`.
    projection: Option<(TypeId, SiteId)>,
    middle: Middle,
    /// The parts of `middle`.
    parts: Rc<[Part]>,
    end: End,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Middle {
    Identity,
    IntFloat,
    /// The arguments, then the result.
    Function,
    Tuple,
    /// The write, then the read.
    Ref,
    Vector,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum End {
    Open,
    /// `I!`.
    Injection(TypeId),
    Fail(Clash),
}

/// `Fail ℓ`, with the two types that did not agree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Clash {
    site: SiteId,
    found: TypeId,
    expected: TypeId,
    /// Whether it was lifted out of a function or a reference, before any value met it.
    is_early: bool,
}

/// `ι`.
const IDENTITY: CastId = CastId(1);

impl<Part> Coercion<Part> {
    fn only(projection: Option<(TypeId, SiteId)>, end: End) -> Self {
        Coercion {
            projection,
            middle: Middle::Identity,
            parts: Rc::new([]),
            end,
        }
    }

    fn map<Other>(&self, part: impl FnMut(&Part) -> Other) -> Coercion<Other> {
        Coercion {
            projection: self.projection,
            middle: self.middle,
            parts: self.parts.iter().map(part).collect(),
            end: self.end,
        }
    }

    /// The failure, if that is all there is.
    fn bare_failure(&self) -> Option<Clash> {
        if let (None, Middle::Identity, End::Fail(clash)) = (self.projection, self.middle, self.end)
        {
            Some(clash)
        } else {
            None
        }
    }
}

#[derive(Clone)]
struct Coercions {
    checking: Checking,
    strategy: Strategy,
    notation: Notation,
    types: Rc<TypeGraph>,
    table: CastTable<Coercion>,
    made: FxHashMap<Recipe, CastId>,
    /// The coercions that lead to a cycle, by a hash of their first layers.
    cyclic: FxHashMap<u64, Vec<CastId>>,
    is_cyclic: FxHashSet<CastId>,
    sizes: FxHashMap<CastId, usize>,
}

impl Coercions {
    fn boxed(checking: Checking, strategy: Strategy) -> Box<dyn CastSystem> {
        let mut table = CastTable::default();
        table.intern(Coercion::only(None, End::Open));
        let (made, cyclic, is_cyclic, sizes) = Default::default();
        Box::new(Coercions {
            checking,
            strategy,
            notation: Notation::Source,
            types: Rc::default(),
            table,
            made,
            cyclic,
            is_cyclic,
            sizes,
        })
    }

    /// `NONE` for the identity, which no value carries.
    fn carried(&mut self, coercion: Coercion) -> CastId {
        Some(self.table.intern(coercion))
            .filter(|&id| id != IDENTITY)
            .unwrap_or_default()
    }

    /// The coercion and all its parts, each once, outermost first.
    fn reachable(&self, root: CastId) -> Vec<&Coercion> {
        let (mut seen, mut found) = (FxHashSet::from_iter([root]), vec![&self.table[root]]);
        let mut next = 0;
        while let Some(&coercion) = found.get(next) {
            found.extend(
                coercion
                    .parts
                    .iter()
                    .filter(|&&part| seen.insert(part))
                    .map(|&part| &self.table[part]),
            );
            next += 1;
        }
        found
    }

    fn failure(&self, clash: Clash) -> Failure {
        let [found, expected] =
            [clash.found, clash.expected].map(|ty| self.types.brief(ty, self.notation));
        let conflict = clash
            .is_early
            .then(|| format!("its casts would take a value of type `{found}` to `{expected}`"));
        Failure {
            check: CheckInfo {
                site: Some(clash.site),
                party: None,
                expected,
            },
            part: None,
            conflict,
        }
    }

    fn labels(&self, cast: CastId) -> Vec<(SiteId, TypeId)> {
        let of = |coercion: &Coercion| {
            let failure = if let End::Fail(clash) = coercion.end {
                Some((clash.site, clash.expected))
            } else {
                None
            };
            coercion
                .projection
                .map(|(ty, site)| (site, ty))
                .into_iter()
                .chain(failure)
        };
        self.reachable(cast).into_iter().flat_map(of).collect()
    }
}

impl CastSystem for Coercions {
    fn load(&mut self, symbols: &Symbols, first: SiteId) -> Vec<CastId> {
        self.notation = symbols.language.notation();
        let mut copies = FxHashMap::default();
        let compile = |(site, node): (SiteId, &crate::check::CastNode)| {
            let [source, target] = [node.source, node.target]
                .map(|ty| Rc::make_mut(&mut self.types).adopt(&symbols.types, ty, &mut copies));
            self.make(self.between(source, target, site, Widening::IntToFloat))
        };
        symbols
            .sites
            .iter()
            .filter(|&(site, _)| site >= first)
            .map(compile)
            .collect()
    }

    fn merge(&mut self, first: CastId, second: CastId) -> CastId {
        self.make(Recipe::sequence([first, second]))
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
        let Coercion {
            middle, parts, end, ..
        } = self.table[whole].clone();
        let injection = Coercion::only(None, end);
        Ok(match (middle, end) {
            (_, End::Fail(clash)) => return Err(self.failure(clash)),
            (Middle::IntFloat, _) => (Effect::Widen(self.carried(injection)), Validity::ThisValue),
            (Middle::Tuple, _) if value.is_tuple() => (
                Effect::Parts(parts, self.carried(injection)),
                Validity::SamePartClasses,
            ),
            _ => (
                Effect::Carry(self.carried(Coercion {
                    projection: None,
                    middle,
                    parts,
                    end,
                })),
                Validity::SameClass,
            ),
        })
    }

    fn split(&mut self, cast: CastId, arguments: &[Value], _: &mut Heap) -> (Split, Validity) {
        let split = match self.table[cast].parts.split_last() {
            Some((&result, arguments)) => Split {
                arguments: arguments.into(),
                result,
            },
            None => Split {
                arguments: vec![IDENTITY; arguments.len()].into(),
                result: IDENTITY,
            },
        };
        (split, Validity::SameClass)
    }

    fn guard(&mut self, cast: CastId, side: Side) -> CastId {
        self.table[cast]
            .parts
            .get(usize::from(side == Side::Read))
            .copied()
            .unwrap_or_default()
    }

    fn unseal(&mut self, carried: CastId) -> (CastId, CastId) {
        if !carried.is_some() {
            return (carried, carried);
        }
        let coercion = self.table[carried].clone();
        let seal = self.carried(Coercion::only(None, coercion.end));
        (
            self.carried(Coercion {
                end: End::Open,
                ..coercion
            }),
            seal,
        )
    }

    fn is_eager(&self) -> bool {
        self.checking == Checking::Eager
    }

    fn size(&mut self, cast: CastId) -> usize {
        if let Some(&known) = self.sizes.get(&cast) {
            return known;
        }
        let nodes = |coercion: &Coercion| {
            let present = [
                coercion.projection.is_some(),
                coercion.middle != Middle::Identity,
                coercion.end != End::Open,
            ];
            present
                .into_iter()
                .filter(|&is_present| is_present)
                .count()
                .max(1)
        };
        let size = self.reachable(cast).into_iter().map(nodes).sum();
        self.sizes.insert(cast, size);
        size
    }

    fn show(&mut self, cast: CastId, style: Style) -> String {
        format!(
            "⟨{}⟩",
            self.spell(
                cast,
                style,
                &mut Vec::new(),
                &mut super::showing::LONGEST_CAST.clone()
            )
        )
    }

    fn checks(&mut self, cast: CastId, _: Style) -> Vec<CheckInfo> {
        let demand = |(site, ty)| CheckInfo {
            site: Some(site),
            party: None,
            expected: self.types.brief(ty, self.notation),
        };
        self.labels(cast).into_iter().map(demand).collect()
    }

    fn sites(&mut self, cast: CastId) -> Vec<(SiteId, Option<Party>)> {
        self.labels(cast)
            .into_iter()
            .map(|(site, _)| (site, None))
            .collect()
    }

    fn merge_rules(&mut self, first: CastId, second: CastId) -> Vec<&'static str> {
        self.rules_used(first, second)
    }

    fn footprint(&self) -> (usize, usize) {
        let (count, bytes) = self.table.footprint(64);
        (count, bytes + 96 * self.made.len())
    }
}
