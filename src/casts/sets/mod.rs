//! `sets`: set-theoretic casts that merge, and blame exactly as if they had not.
//!
//! A cast is a list of checks in the order they apply. Arguments run through a list backwards and
//! results forwards, so of the checks with one type only the first and the last can ever be the
//! first to fail. Keeping just those bounds the list by the program.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::table::CastTable;
use super::{
    CastSystem, CheckInfo, Effect, Failure, Party, Shapes, SharedShapes, Split, Style, Validity,
};
use crate::check::{SiteId, Symbols};
use crate::runtime::{CastId, Heap, Tag, TestId, Value};
use crate::types::Notation;
use crate::types::sets::{Arrow, Ty};

pub fn build(shapes: &SharedShapes) -> Box<dyn CastSystem> {
    Box::new(Sets {
        shapes: shapes.clone(),
        casts: CastTable::default(),
        plans: FxHashMap::default(),
        derived: FxHashMap::default(),
    })
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Check {
    site: SiteId,
    party: Party,
    ty: Ty,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Cast {
    checks: Rc<[Check]>,
    /// The intersection of every type merged into this cast, the trivial ones too.
    shown: Ty,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    /// A call, whose argument holds a function or does not.
    Call { higher_order: bool },
    /// A pair with a function in it.
    Parts,
}

/// Which of a plan's tests a value passed, a bit each.
type Answers = u128;

/// The tests whose answers decide what a use of a cast gives: the domains of its arrows, or the
/// two sides of its rectangles.
type Plan = Rc<[TestId]>;

#[derive(Clone)]
struct Sets {
    shapes: SharedShapes,
    casts: CastTable<Cast>,
    plans: FxHashMap<(CastId, bool), Option<Plan>>,
    derived: FxHashMap<(CastId, Use, Answers), Rc<[CastId]>>,
}

/// Keeps the first and the last check of each type, and one of two equal neighbours.
fn pruned(checks: &[Check]) -> Rc<[Check]> {
    const SHORT: usize = 48;
    let mut kept: Vec<Check> = if checks.len() <= SHORT {
        let is_outermost = |&(index, check): &(usize, &Check)| {
            let differs = |other: &Check| other.ty != check.ty;
            checks[..index].iter().all(differs) || checks[index + 1..].iter().all(differs)
        };
        checks
            .iter()
            .enumerate()
            .filter(is_outermost)
            .map(|(_, &check)| check)
            .collect()
    } else {
        let mut ends = FxHashMap::default();
        checks
            .iter()
            .enumerate()
            .for_each(|(index, check)| ends.entry(check.ty).or_insert([index; 2])[1] = index);
        checks
            .iter()
            .enumerate()
            .filter(|(index, check)| ends[&check.ty].contains(index))
            .map(|(_, &check)| check)
            .collect()
    };
    kept.dedup();
    kept.into()
}

/// What one check asks of a call with `argument`: the argument's type and the result's.
fn split_check(shapes: &mut Shapes, ty: Ty, argument: Value, heap: &mut Heap) -> Option<[Ty; 2]> {
    let clauses = shapes.types.callable_clauses(ty);
    if clauses.is_empty() || clauses.iter().any(Vec::is_empty) {
        return None;
    }
    let (mut domains, mut results) = (Vec::new(), Vec::new());
    let offered: Vec<_> = clauses.iter().flatten().map(|arrow| arrow.domain).collect();
    for mut clause in clauses {
        clause.retain(|arrow| shapes.fits_type(argument, arrow.domain, heap));
        let promised: Vec<_> = clause.iter().map(|arrow| arrow.result).collect();
        domains.extend(clause.iter().map(|arrow| arrow.domain));
        // A function fits every arrow's domain without being in it, so none of their promises is certain.
        let is_certain = !promised.is_empty() && !argument.holds_function();
        results.push(if is_certain {
            shapes.types.inter_of(&promised)
        } else {
            shapes.types.union_of(&promised)
        });
    }
    // An argument that fits no arrow fails either way, and is told all that it could have been.
    Some([
        shapes.types.union_of(if domains.is_empty() {
            &offered
        } else {
            &domains
        }),
        shapes.types.union_of(&results),
    ])
}

/// What a type asks of each part of a pair: that side of the rectangles that the pair fits.
pub(super) fn part_types(shapes: &mut Shapes, ty: Ty, pair: Value, heap: &mut Heap) -> [Ty; 2] {
    let mut rectangles = shapes.types.rectangles(ty);
    rectangles.retain(|sides| {
        (0..2).all(|side| shapes.fits_type(heap.parts(pair)[side], sides[side], heap))
    });
    [0, 1].map(|side| {
        shapes.types.union_of(
            &rectangles
                .iter()
                .map(|sides| sides[side])
                .collect::<Vec<_>>(),
        )
    })
}

impl Sets {
    fn cast_of(&mut self, mut checks: Vec<Check>) -> CastId {
        let mut shapes = self.shapes.borrow_mut();
        let types: Vec<_> = checks.iter().map(|check| check.ty).collect();
        let shown = if types.is_empty() {
            Ty::DYN
        } else {
            shapes.types.inter_of(&types)
        };
        checks.retain(|check| !shapes.is_trivial(check.ty));
        self.casts.intern(Cast {
            checks: pruned(&checks),
            shown,
        })
    }

    /// `None` if there are too many tests for their answers to be a key.
    fn plan(&mut self, cast: CastId, for_parts: bool) -> Option<Plan> {
        let plan = self.plans.entry((cast, for_parts)).or_insert_with(|| {
            let mut shapes = self.shapes.borrow_mut();
            let mut types = Vec::new();
            for check in self.casts[cast].checks.iter() {
                shapes.types.refuel();
                if for_parts {
                    types.extend(shapes.types.rectangles(check.ty).into_iter().flatten());
                } else {
                    types.extend(
                        shapes
                            .types
                            .callable_clauses(check.ty)
                            .into_iter()
                            .flatten()
                            .map(|Arrow { domain, .. }| domain),
                    );
                }
            }
            (types.len() <= Answers::BITS as usize)
                .then(|| types.into_iter().map(|ty| shapes.test(ty)).collect())
        });
        plan.clone()
    }

    /// The two casts that `cast` gives for a use with `value`. Types are worked on only the first
    /// time that the plan's tests come out this way.
    fn derive(
        &mut self,
        cast: CastId,
        usage: Use,
        value: Value,
        heap: &mut Heap,
    ) -> (Rc<[CastId]>, Validity) {
        let mut reach = Validity::ThisValue;
        let key = self.plan(cast, usage == Use::Parts).map(|plan| {
            let mut shapes = self.shapes.borrow_mut();
            reach = if usage == Use::Parts {
                Validity::SamePartClasses
            } else {
                Validity::SameClass
            };
            let answers = plan
                .iter()
                .enumerate()
                .fold(0, |answers: Answers, (index, &test)| {
                    let subject = if usage == Use::Parts {
                        heap.parts(value)[index % 2]
                    } else {
                        value
                    };
                    reach = reach.max(shapes.reach(subject, test));
                    answers << 1 | Answers::from(shapes.fits(subject, test, heap))
                });
            (cast, usage, answers)
        });
        if let Some(known) = key.and_then(|key| self.derived.get(&key)) {
            return (known.clone(), reach);
        }
        let mut lists = [Vec::new(), Vec::new()];
        for &check in self.casts[cast].checks.iter() {
            let shapes = &mut *self.shapes.borrow_mut();
            shapes.types.refuel();
            let types = match usage {
                Use::Parts => Some(part_types(shapes, check.ty, value, heap)),
                Use::Call { .. } => split_check(shapes, check.ty, value, heap),
            };
            lists
                .iter_mut()
                .zip(types.into_iter().flatten())
                .for_each(|(list, ty)| list.push(Check { ty, ..check }));
        }
        if usage != Use::Parts {
            lists[0].reverse();
            lists[0]
                .iter_mut()
                .for_each(|check| check.party = check.party.other());
        }
        let casts: Rc<[CastId]> = Rc::new(lists.map(|list| self.cast_of(list)));
        self.derived.extend(key.map(|key| (key, casts.clone())));
        (casts, reach)
    }

    fn demand(&self, check: Check, notation: Notation) -> CheckInfo {
        CheckInfo {
            site: Some(check.site),
            party: Some(check.party),
            expected: self.shapes.borrow_mut().show(check.ty, notation),
        }
    }

    /// The first check that `value` does not fit, or else how far the answer carries.
    fn verify(&self, value: Value, cast: CastId, heap: &mut Heap) -> Result<Validity, Check> {
        let (Cast { checks, shown }, mut shapes) = (&self.casts[cast], self.shapes.borrow_mut());
        // A constant fits every check exactly when it fits their intersection.
        if value.is_constant() {
            let test = shapes.test(*shown);
            if shapes.fits(value, test, heap) {
                return Ok(shapes.reach(value, test));
            }
        }
        checks
            .iter()
            .try_fold(Validity::SameClass, |reach, &check| {
                let test = shapes.test(check.ty);
                let reach = reach.max(shapes.reach_into(value, test, heap));
                if shapes.fits(value, test, heap) {
                    Ok(reach)
                } else {
                    Err(check)
                }
            })
    }
}

impl CastSystem for Sets {
    fn load(&mut self, symbols: &Symbols, first: SiteId) -> Vec<CastId> {
        let compile = |(site, node): (SiteId, &crate::check::CastNode)| {
            let ty = self.shapes.borrow_mut().import(&symbols.types, node.target);
            self.cast_of(vec![Check {
                site,
                party: Party::Value,
                ty,
            }])
        };
        symbols
            .sites
            .iter()
            .filter(|&(site, _)| site >= first)
            .map(compile)
            .collect()
    }

    fn merge(&mut self, first: CastId, second: CastId) -> CastId {
        let (first, second) = (&self.casts[first], &self.casts[second]);
        let types = &mut self.shapes.borrow_mut().types;
        types.refuel();
        let merged = Cast {
            checks: pruned(&[&first.checks[..], &second.checks].concat()),
            shown: types.inter(first.shown, second.shown),
        };
        self.casts.intern(merged)
    }

    fn apply(
        &mut self,
        value: Value,
        cast: CastId,
        heap: &mut Heap,
    ) -> Result<(Effect, Validity), Failure> {
        let reach = self.verify(value, cast, heap).map_err(|check| {
            let part = self
                .shapes
                .borrow_mut()
                .offending_part(value, check.ty, heap);
            Failure {
                check: self.demand(check, Notation::Source),
                part,
                conflict: None,
            }
        })?;
        Ok(match value.tag() {
            Tag::Closure if value.cast().is_some() => {
                (Effect::Carry(self.merge(value.cast(), cast)), reach)
            }
            Tag::Closure => (Effect::Carry(cast), reach),
            Tag::TupleWithFunction
                if !self.casts[cast].checks.is_empty() && value.length() == 2 =>
            {
                let (parts, derived) = self.derive(cast, Use::Parts, value, heap);
                (Effect::Parts(parts, CastId::NONE), reach.max(derived))
            }
            _ => (Effect::Carry(CastId::NONE), reach),
        })
    }

    fn split(&mut self, cast: CastId, arguments: &[Value], heap: &mut Heap) -> (Split, Validity) {
        let argument = arguments.first().copied().unwrap_or(Value::UNIT);
        let (casts, reach) = self.derive(
            cast,
            Use::Call {
                higher_order: argument.holds_function(),
            },
            argument,
            heap,
        );
        (
            Split {
                arguments: casts[..1].into(),
                result: casts[1],
            },
            reach,
        )
    }

    fn size(&mut self, cast: CastId) -> usize {
        self.casts[cast].checks.len()
    }

    fn show(&mut self, cast: CastId, style: Style) -> String {
        let (Cast { checks, shown }, mut shapes) = (&self.casts[cast], self.shapes.borrow_mut());
        let text = format!("⟨{}⟩", shapes.show(*shown, style.notation()));
        let on_functions = checks.iter().filter(|check| {
            shapes
                .types
                .inhabited_clauses(check.ty)
                .iter()
                .any(|clause| !clause.is_empty())
        });
        let on_functions: Vec<_> = on_functions.map(|check| check.ty).collect();
        let domains: Vec<_> = on_functions
            .into_iter()
            .map(|ty| shapes.types.domain(ty, Ty::ANY))
            .collect();
        if domains.is_empty() {
            return text;
        }
        let exponent = shapes.types.inter_of(&domains);
        format!(
            "{text}^{}",
            super::showing::tight(shapes.show(exponent, style.notation()))
        )
    }

    fn checks(&mut self, cast: CastId, _: Style) -> Vec<CheckInfo> {
        self.casts[cast]
            .checks
            .iter()
            .map(|&check| self.demand(check, Notation::Source))
            .collect()
    }

    fn sites(&mut self, cast: CastId) -> Vec<(SiteId, Option<Party>)> {
        self.casts[cast]
            .checks
            .iter()
            .map(|check| (check.site, Some(check.party)))
            .collect()
    }

    fn merge_rules(&mut self, first: CastId, second: CastId) -> Vec<&'static str> {
        let merged = self.merge(first, second);
        let dropped = self.size(merged) < self.size(first) + self.size(second);
        ["intersect the types"]
            .into_iter()
            .chain(dropped.then_some("drop repeated checks"))
            .collect()
    }

    fn footprint(&self) -> (usize, usize) {
        let (count, bytes) = self.casts.footprint(256);
        (
            count + self.derived.len(),
            bytes + 128 * (self.derived.len() + self.plans.len()),
        )
    }

    fn sweep(&mut self, live: &[CastId]) {
        self.casts.sweep(live, |_| Vec::new());
        self.plans.clear();
        self.derived.clear();
    }
}
