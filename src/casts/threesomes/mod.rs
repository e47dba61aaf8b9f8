//! `threesomes`: a cast as a source type, a middle type and a target type, after part 3 of Siek's
//! "Interpretations of the Gradually-Typed Lambda Calculus". They behave as `lazy-ud` does.
//!
//! The middle is a *labelled type* ([`labelled`]): the most precise type that the value has been
//! cast through, with the label to blame for each part of it. Merging keeps the first source and
//! the last target, and composes the middles.
//!
//! ```text
//! ⟨Int =[Int]⇒ ?⟩  then  ⟨? =[Int^ℓ]⇒ Int⟩     is   ⟨Int =[Int]⇒ Int⟩
//! ⟨Int =[Int]⇒ ?⟩  then  ⟨? =[Bool^ℓ]⇒ Bool⟩   is   ⟨Int =[Int ; ⊥^ℓ]⇒ Bool⟩
//! ```

mod labelled;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::labelled::{Body, LabelledId, LabelledType, LabelledTypes};
use super::interface::{Effect, Factored, Footprint, Split, sites_from};
use super::notation::as_operand;
use super::shapes::SharedShapes;
use super::table::CastTable;
use super::{CastSystem, CheckInfo, Failure, Party, Style, Validity};
use crate::check::{SiteId, Symbols};
use crate::runtime::{CastId, Heap, Value};
use crate::types::{Notation, TypeId};

pub fn build(_: &SharedShapes) -> Box<dyn CastSystem> {
    Box::new(Threesomes {
        labelled: LabelledTypes::new(),
        casts: CastTable::default(),
    })
}

/// `⟨source =[middle]⇒ target⟩`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Threesome {
    source: TypeId,
    middle: LabelledId,
    target: TypeId,
}

/// The system, with the casts of a run.
#[derive(Clone)]
struct Threesomes {
    labelled: LabelledTypes,
    casts: CastTable<Threesome>,
}

impl Threesomes {
    fn intern(&mut self, source: TypeId, middle: LabelledId, target: TypeId) -> CastId {
        let types = &self.labelled.types;
        self.casts.intern(Threesome {
            source: types.unfold(source),
            middle,
            target: types.unfold(target),
        })
    }

    /// The id of a threesome as a value carries it, which is `NONE` if it does nothing.
    fn intern_carried(&mut self, source: TypeId, middle: LabelledId, target: TypeId) -> CastId {
        let is_identity =
            self.labelled.types.same(source, target) && self.labelled.labels(middle).is_empty();
        if is_identity {
            CastId::NONE
        } else {
            self.intern(source, middle, target)
        }
    }

    /// The threesome from the ground type `ground`, such as `Int` or `? × ?`, to `?`.
    fn injection(&mut self, ground: TypeId) -> CastId {
        // It can blame nobody, so any site will do.
        let middle = self
            .labelled
            .compile(ground, TypeId::DYN, SiteId::default());
        self.intern(ground, middle, TypeId::DYN)
    }

    /// The threesomes on the argument and the result of a function, or on the parts of a pair.
    fn parts(&mut self, cast: CastId) -> Rc<[CastId]> {
        let whole = self.casts[cast];
        let LabelledType { ground, body, .. } = self.labelled.get(whole.middle).clone();
        let Body::Parts(middles) = body else {
            return Rc::new([]);
        };

        let part_casts = self.labelled.part_casts(whole.source, whole.target, ground);
        let mut parts = Vec::new();
        for ((source, target), &middle) in part_casts.into_iter().zip(middles.iter()) {
            parts.push(self.intern(source, middle, target));
        }
        parts.into()
    }

    fn check_info(&self, site: Option<SiteId>, expected: TypeId) -> CheckInfo {
        CheckInfo {
            site,
            party: None,
            expected: self.labelled.types.brief(expected, Notation::Source),
            heap_type: None,
        }
    }
}

impl CastSystem for Threesomes {
    fn load(&mut self, symbols: &Symbols, first: SiteId) -> Vec<CastId> {
        let mut adopted = FxHashMap::default();
        let mut casts = Vec::new();
        for (site, node) in sites_from(symbols, first) {
            let types = Rc::make_mut(&mut self.labelled.types);
            let source = types.adopt(&symbols.types, node.source, &mut adopted);
            let target = types.adopt(&symbols.types, node.target, &mut adopted);
            let middle = self.labelled.compile(source, target, site);
            casts.push(self.intern(source, middle, target));
        }
        casts
    }

    fn merge(&mut self, first: CastId, second: CastId) -> CastId {
        let first = self.casts[first];
        let second = self.casts[second];
        let middle = self.labelled.compose(first.middle, second.middle);
        self.intern(first.source, middle, second.target)
    }

    fn apply(
        &mut self,
        value: Value,
        cast: CastId,
        _: &mut Heap,
    ) -> Result<(Effect, Validity), Failure> {
        // A value of type `?` carries its injection, so merging is what checks a projection.
        let merged = self.merge_with_carried(value, cast);
        let threesome = self.casts[merged];
        let middle = self.labelled.get(threesome.middle);
        if let Body::Bottom { label, expected } = middle.body {
            return Err(Failure::of(self.check_info(label, expected)));
        }

        if value.is_tuple() {
            let carried = if threesome.target == TypeId::DYN {
                self.injection(middle.ground)
            } else {
                CastId::NONE
            };
            let casts = self.parts(merged);
            return Ok((
                Effect::Parts {
                    casts,
                    carried,
                    kept: None,
                },
                Validity::SamePartClasses,
            ));
        }
        let carried = self.intern_carried(threesome.source, threesome.middle, threesome.target);
        Ok((Effect::Carry(carried), Validity::SameClass))
    }

    fn split(&mut self, cast: CastId, _: &[Value], _: &mut Heap) -> (Split, Validity) {
        let split = match self.parts(cast).split_last() {
            Some((&result, arguments)) => Split {
                arguments: arguments.into(),
                result,
            },
            // Only ill-typed stored bytecode calls through a cast that has no parts.
            None => Split::uniform(cast, 0),
        };
        (split, Validity::SameClass)
    }

    fn factor(&mut self, carried: CastId) -> Factored {
        if carried.is_none() || self.casts[carried].target != TypeId::DYN {
            return Factored::without_injection(carried);
        }
        let Threesome { source, middle, .. } = self.casts[carried];
        let ground = self.labelled.get(middle).ground;
        Factored {
            proxy: self.intern_carried(source, middle, ground),
            injection: self.injection(ground),
        }
    }

    fn size(&mut self, cast: CastId) -> usize {
        self.labelled.reachable(self.casts[cast].middle).len()
    }

    fn show(&mut self, cast: CastId, style: Style) -> String {
        let threesome = self.casts[cast];
        let show_type = |ty| as_operand(self.labelled.types.brief(ty, style.notation()));
        let source = show_type(threesome.source);
        let target = show_type(threesome.target);
        let middle = self.labelled.show(threesome.middle, style);
        format!("⟨{source} =[{middle}]⇒ {target}⟩")
    }

    fn checks(&mut self, cast: CastId, _: Style) -> Vec<CheckInfo> {
        let labels = self.labelled.labels(self.casts[cast].middle).into_iter();
        labels
            .map(|(site, ground)| self.check_info(Some(site), ground))
            .collect()
    }

    fn sites(&mut self, cast: CastId) -> Vec<(SiteId, Option<Party>)> {
        let labels = self.labelled.labels(self.casts[cast].middle).into_iter();
        labels.map(|(site, _)| (site, None)).collect()
    }

    fn merge_rules(&mut self, first: CastId, second: CastId) -> Vec<&'static str> {
        let first = self.casts[first].middle;
        let second = self.casts[second].middle;
        self.labelled.composition_rules(first, second)
    }

    fn footprint(&self) -> Footprint {
        let mut footprint = self.casts.footprint(0);
        footprint.bytes += self.labelled.bytes();
        footprint
    }
}
