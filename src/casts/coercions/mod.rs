//! `lazy-d`, `lazy-ud`, `eager-d` and `eager-ud`: coercions in normal form, composed directly.
//!
//! After Siek's "Interpretations of the Gradually-Typed Lambda Calculus", parts 2 and 5, with the
//! references and `IntFloat` of Herman, Tomb and Flanagan's "Space-Efficient Gradual Typing".
//!
//! A *coercion* spells out what a cast does. `I!` injects a value of type `I` into `?`, and `I?ℓ`
//! projects it out again or blames `ℓ`. `c → d` casts a function's argument by `c` and its result
//! by `d`, `ι` does nothing, and `c ; d` does `c` and then `d`. Every coercion is kept in a *normal
//! form*, whose size the program's types bound, so merging any number of casts takes bounded space.
//!
//! ```text
//! compile   C(Int ⇒ ?)       =  Int!
//!           C(? ⇒ℓ Int)      =  Int?ℓ
//! compose   Int! ; Int?ℓ     =  ι
//!           Int! ; Bool?ℓ    =  Fail ℓ
//!           Int?ℓ ; Int!        is in normal form
//! ```
//!
//! Recursive types make coercions cyclic, so neither operation can simply recurse. Each works out
//! one node, and leaves the node's parts as expressions to be normalized in their turn.
//!
//! | module | job |
//! |---|---|
//! | [`normal_form`] | a node of a coercion |
//! | [`expression`] | a coercion that is not yet in normal form |
//! | [`compile`], [`compose`] | the outermost node of `C(A ⇒ B)`, and of `c ; d` |
//! | [`normalize`] | the whole graph of an expression, node by node |
//! | [`hash_consing`] | one id for each coercion, cyclic or not |
//! | [`adjacent`] | the order in which eager checking composes adjacent casts |
//! | [`heap_types`] | the types of monotonic cells |
//! | [`notation`] | coercions as text |
//!
//! This file makes a [`CastSystem`] of them.

mod adjacent;
mod compile;
mod compose;
mod expression;
mod hash_consing;
mod heap_types;
mod normal_form;
mod normalize;
mod notation;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::adjacent::Runs;
use self::expression::{Expression, TypeCast};
use self::hash_consing::{CoercionStore, IDENTITY};
use self::heap_types::HeapTypes;
use self::normal_form::{Coercion, End, Label, Middle, Mismatch};
use super::interface::{Effect, Factored, Footprint, Split, sites_from};
use super::monotonic::{Monotonic, Refinement};
use super::shapes::SharedShapes;
use super::{CastSystem, CheckInfo, Failure, Party, Style, Validity};
use crate::check::{Reason, SiteId, Symbols};
use crate::runtime::{CastId, Heap, Side, Value};
use crate::types::simple::Widening;
use crate::types::{Notation, TypeGraph, TypeId};

/// An estimate of the memory of one entry of [`Coercions::normal_forms`].
const NORMAL_FORM_ENTRY_BYTES: usize = 96;

/// When a function coercion that cannot succeed fails.
#[derive(Clone, Copy, PartialEq)]
enum Checking {
    /// At the call.
    Lazy,
    /// At the cast.
    Eager,
}

/// Which casts can be blamed, which follows from the types that are injected into `?`.
#[derive(Clone, Copy, PartialEq)]
enum BlameStrategy {
    /// Downcasts only. Any type is injected as it is.
    D,
    /// Upcasts and downcasts. Only ground types such as `? → ?` are injected, so an upcast first
    /// coerces its value to one, and that coercion can fail.
    Ud,
}

pub fn lazy_d(_: &SharedShapes) -> Box<dyn CastSystem> {
    Box::new(Coercions::new(Checking::Lazy, BlameStrategy::D))
}

pub fn lazy_ud(_: &SharedShapes) -> Box<dyn CastSystem> {
    Box::new(Coercions::new(Checking::Lazy, BlameStrategy::Ud))
}

pub fn eager_d(_: &SharedShapes) -> Box<dyn CastSystem> {
    Box::new(Coercions::new(Checking::Eager, BlameStrategy::D))
}

pub fn eager_ud(_: &SharedShapes) -> Box<dyn CastSystem> {
    Box::new(Coercions::new(Checking::Eager, BlameStrategy::Ud))
}

/// One of the four coercion calculi, with the coercions of a run. It never frees one, since the
/// program's types and labels allow only so many.
#[derive(Clone)]
struct Coercions {
    checking: Checking,
    blame_strategy: BlameStrategy,
    /// How the program's language writes types, for error messages.
    notation: Notation,
    /// The types that coercions mention. Copies of the run share it until one adds a type.
    types: Rc<TypeGraph>,
    store: CoercionStore,
    /// The normal form of each expression that has been normalized.
    normal_forms: FxHashMap<Expression, CastId>,
    /// The size of each coercion that has been measured.
    sizes: FxHashMap<CastId, usize>,
    runs: Runs,
    heap_types: HeapTypes,
}

impl Coercions {
    fn new(checking: Checking, blame_strategy: BlameStrategy) -> Self {
        Coercions {
            checking,
            blame_strategy,
            notation: Notation::Source,
            types: Rc::default(),
            store: CoercionStore::new(),
            normal_forms: FxHashMap::default(),
            sizes: FxHashMap::default(),
            runs: Runs::default(),
            heap_types: HeapTypes::new(),
        }
    }

    /// The id of `coercion` as a value carries it, which for the identity is `NONE`.
    fn intern_carried(&mut self, coercion: Coercion) -> CastId {
        match self.store.intern(coercion) {
            IDENTITY => CastId::NONE,
            id => id,
        }
    }

    fn check_info(&self, label: Label, expected: TypeId) -> CheckInfo {
        CheckInfo {
            site: Some(label.site),
            heap_type: label.heap_type,
            party: None,
            expected: self.types.brief(expected, self.notation),
        }
    }

    /// The error of applying `Fail ℓ` to a value.
    fn failure(&self, mismatch: Mismatch) -> Failure {
        let mut failure = Failure::of(self.check_info(mismatch.label, mismatch.expected));
        // Eager checking has lifted the failure out of a part, whose types these are.
        if mismatch.is_lifted {
            let found = self.types.brief(mismatch.found, self.notation);
            let expected = &failure.check.expected;
            failure.conflict = Some(format!(
                "its casts would take a value of type `{found}` to `{expected}`"
            ));
        }
        failure
    }

    /// The blame label of each projection, refinement and failure in `cast`, with the type that it expects.
    fn labels(&self, cast: CastId) -> Vec<(Label, TypeId)> {
        let mut labels = Vec::new();
        for node in self.store.reachable(cast) {
            if let Some(projection) = node.projection {
                labels.push((projection.label, projection.ty));
            }
            for &Refinement { ty, site } in refinements_of(&node.middle, &self.heap_types) {
                labels.push((
                    Label {
                        site,
                        heap_type: None,
                    },
                    ty,
                ));
            }
            if let End::Fail(mismatch) = node.end {
                labels.push((mismatch.label, mismatch.expected));
            }
        }
        labels
    }
}

/// The types that `middle` has for a monotonic cell, with their sites.
fn refinements_of<'a>(middle: &'a Middle, heap_types: &'a HeapTypes) -> &'a [Refinement] {
    match middle {
        Middle::Refine(list) => heap_types.refinements(*list),
        Middle::Access(at) => std::slice::from_ref(at),
        _ => &[],
    }
}

impl CastSystem for Coercions {
    fn load(&mut self, symbols: &Symbols, first: SiteId) -> Vec<CastId> {
        self.notation = symbols.language.notation();
        let mut adopted = FxHashMap::default();
        let mut casts = Vec::new();
        for (site, node) in sites_from(symbols, first) {
            let types = Rc::make_mut(&mut self.types);
            let cast = TypeCast {
                source: types.adopt(&symbols.types, node.source, &mut adopted),
                target: types.adopt(&symbols.types, node.target, &mut adopted),
                label: Label {
                    site,
                    heap_type: None,
                },
                widening: Widening::IntToFloat,
            };
            casts.push(if node.reason == Reason::Access {
                let ty = cast.target;
                self.store.intern(Coercion {
                    middle: Middle::Access(Refinement { ty, site }),
                    ..Coercion::identity()
                })
            } else {
                self.normalize(Expression::cast(cast, &self.types))
            });
        }
        casts
    }

    fn merge(&mut self, first: CastId, second: CastId) -> CastId {
        self.compose_in_turn(first, second)
    }

    fn merge_adjacent(&mut self, first: CastId, second: CastId) -> CastId {
        match self.checking {
            Checking::Lazy => self.merge(first, second),
            Checking::Eager => self.run_of(first, second),
        }
    }

    fn settled(&mut self, cast: CastId) -> CastId {
        self.runs.composition(cast)
    }

    fn apply(
        &mut self,
        value: Value,
        cast: CastId,
        _: &mut Heap,
    ) -> Result<(Effect, Validity), Failure> {
        // A value of type `?` carries its injection, so merging is what checks a projection.
        let merged = self.merge_with_carried(value, cast);
        let coercion = self.store[merged].clone();

        // Widening, refining and a tuple coercion act at once, and leave only the injection on the
        // value.
        let injection = Coercion::without_middle(None, coercion.end);
        if let Middle::Refine(list) = coercion.middle
            && value.is_monotonic()
        {
            let refinements = self.heap_types.refinements(list).clone();
            let then = match coercion.end {
                End::Fail(mismatch) => Err(Box::new(self.failure(mismatch))),
                _ => Ok(self.intern_carried(injection)),
            };
            return Ok((Effect::Refine { refinements, then }, Validity::ThisValue));
        }
        if let End::Fail(mismatch) = coercion.end {
            return Err(self.failure(mismatch));
        }
        Ok(match coercion.middle {
            Middle::IntFloat => {
                let carried = self.intern_carried(injection);
                (Effect::Widen(carried), Validity::ThisValue)
            }
            middle if middle.is_on_tuple() && value.is_tuple() => {
                let casts = coercion.parts;
                let carried = self.intern_carried(injection);
                let (kept, validity) = match middle {
                    Middle::Narrow(kept) => (Some(kept), Validity::ThisValue),
                    _ => (None, Validity::SamePartClasses),
                };
                (
                    Effect::Parts {
                        casts,
                        carried,
                        kept,
                    },
                    validity,
                )
            }
            _ => {
                let carried = self.intern_carried(Coercion {
                    projection: None,
                    ..coercion
                });
                (Effect::Carry(carried), Validity::SameClass)
            }
        })
    }

    fn split(&mut self, cast: CastId, arguments: &[Value], _: &mut Heap) -> (Split, Validity) {
        let split = match self.store[cast].parts.split_last() {
            Some((&result, on_arguments)) => Split {
                arguments: on_arguments.into(),
                result,
            },
            None => Split::uniform(IDENTITY, arguments.len()),
        };
        (split, Validity::SameClass)
    }

    fn guard(&mut self, cast: CastId, side: Side) -> CastId {
        // The parts of a coercion on a reference or a vector are those for a write and for a read.
        let parts = &self.store[cast].parts;
        let guard = match side {
            Side::Read => parts.get(1),
            _ => parts.first(),
        };
        guard.copied().unwrap_or(CastId::NONE)
    }

    fn monotonic(&mut self) -> Option<&mut dyn Monotonic> {
        Some(self)
    }

    fn factor(&mut self, carried: CastId) -> Factored {
        if carried.is_none() {
            return Factored::without_injection(CastId::NONE);
        }
        let coercion = self.store[carried].clone();
        let injection = self.intern_carried(Coercion::without_middle(None, coercion.end));
        let proxy = self.intern_carried(Coercion {
            end: End::Identity,
            ..coercion
        });
        Factored { proxy, injection }
    }

    fn is_eager(&self) -> bool {
        self.checking == Checking::Eager
    }

    fn size(&mut self, cast: CastId) -> usize {
        *self.sizes.entry(cast).or_insert_with(|| {
            let nodes = self.store.reachable(cast);
            nodes.into_iter().map(Coercion::own_size).sum()
        })
    }

    fn show(&mut self, cast: CastId, style: Style) -> String {
        notation::show(cast, self, style)
    }

    fn checks(&mut self, cast: CastId, _: Style) -> Vec<CheckInfo> {
        let labels = self.labels(cast).into_iter();
        labels
            .map(|(label, ty)| self.check_info(label, ty))
            .collect()
    }

    fn sites(&mut self, cast: CastId) -> Vec<(SiteId, Option<Party>)> {
        let labels = self.labels(cast).into_iter();
        labels.map(|(label, _)| (label.site, None)).collect()
    }

    fn merge_rules(&mut self, first: CastId, second: CastId) -> Vec<&'static str> {
        self.composition_rules(first, second)
    }

    fn footprint(&self) -> Footprint {
        let mut footprint = self.store.footprint();
        footprint.entries += self.heap_types.count();
        footprint.bytes += NORMAL_FORM_ENTRY_BYTES * self.normal_forms.len();
        footprint
    }
}
