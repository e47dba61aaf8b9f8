//! `sets`: set-theoretic casts that merge, and blame exactly as if they had not.
//!
//! A cast is a list of *checks*, each a type with whom to blame, in the order in which they apply.
//! Applying a cast tests the value's shape against each. A function then carries the cast, and
//! each call decomposes it into a cast on the argument and one on the result.
//!
//! ```text
//! f carries       Int → Int  (ℓ1, value)      ? → (0..9)  (ℓ2, value)
//! on an argument  Int        (ℓ1, context)    ℓ2 asks nothing of it
//! on the result   Int        (ℓ1, value)      (0..9)      (ℓ2, value)
//! ```
//!
//! [`checks`] keeps the lists short, and [`decompose`] takes them apart.

mod checks;
mod decompose;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::checks::{Cast, Check, concatenate, prune};
use self::decompose::{DecompositionKey, Purpose};
use super::interface::{Effect, Footprint, Split, sites_from};
use super::notation::as_operand;
use super::shapes::SharedShapes;
use super::table::CastTable;
use super::{CastSystem, CheckInfo, Failure, Party, Style, Validity};
use crate::check::{SiteId, Symbols};
use crate::runtime::{CastId, Heap, Tag, TestId, Value};
use crate::types::Notation;
use crate::types::sets::Ty;

/// An estimate of the memory of one cast's list of checks.
const CHECKS_BYTES: usize = 256;
/// An estimate of the memory of one entry of a cache.
const CACHE_ENTRY_BYTES: usize = 128;

pub fn build(shapes: &SharedShapes) -> Box<dyn CastSystem> {
    Box::new(Sets {
        shapes: Rc::clone(shapes),
        casts: CastTable::default(),
        deciding_tests: FxHashMap::default(),
        decompositions: FxHashMap::default(),
        merged_checks: Vec::new(),
    })
}

/// The system, with the casts of a run.
#[derive(Clone)]
struct Sets {
    shapes: SharedShapes,
    casts: CastTable<Cast>,
    /// A cache of the type tests that decide how a cast decomposes. `None` if they are too many.
    deciding_tests: FxHashMap<(CastId, Purpose), Option<Rc<[TestId]>>>,
    /// A cache of the two casts that a cast decomposes into.
    decompositions: FxHashMap<DecompositionKey, Rc<[CastId]>>,
    /// The checks of the last merge. It is kept for its buffer.
    merged_checks: Vec<Check>,
}

impl Sets {
    /// The cast that makes `checks`, in that order.
    fn intern(&mut self, mut checks: Vec<Check>) -> CastId {
        let mut shapes = self.shapes.borrow_mut();
        let types: Vec<_> = checks.iter().map(|check| check.ty).collect();
        let intersection = if types.is_empty() {
            Ty::DYN
        } else {
            shapes.types.inter_of(&types)
        };

        checks.retain(|check| !shapes.is_trivial(check.ty));
        self.casts.intern(Cast::new(&prune(&checks), intersection))
    }

    /// Tests `value` against the checks of `cast`. Gives the first that it fails, or else which
    /// other values pass them all.
    fn run_checks(&self, value: Value, cast: CastId, heap: &mut Heap) -> Result<Validity, Check> {
        let cast = &self.casts[cast];
        let mut shapes = self.shapes.borrow_mut();

        // A constant fits every check exactly when it fits their intersection.
        if value.is_constant() {
            let test = shapes.test(cast.intersection);
            if shapes.fits(value, test, heap) {
                return Ok(shapes.validity(value, test));
            }
        }

        let mut validity = Validity::SameClass;
        for &check in cast.checks.iter() {
            let test = shapes.test(check.ty);
            validity = validity.max(shapes.validity_by_parts(value, test, heap));
            if !shapes.fits(value, test, heap) {
                return Err(check);
            }
        }
        Ok(validity)
    }

    fn check_info(&self, check: Check) -> CheckInfo {
        CheckInfo {
            site: Some(check.site),
            party: Some(check.party),
            expected: self.shapes.borrow_mut().show(check.ty, Notation::Source),
            heap_type: None,
        }
    }

    /// The error for a `value` that does not pass `check`.
    fn failure(&self, value: Value, check: Check, heap: &mut Heap) -> Failure {
        let part = self
            .shapes
            .borrow_mut()
            .offending_part(value, check.ty, heap);
        Failure {
            part,
            ..Failure::of(self.check_info(check))
        }
    }

    /// The intersection of the domains of the checks that have arrows, if any do.
    fn exponent(&self, cast: CastId) -> Option<Ty> {
        let types = &mut self.shapes.borrow_mut().types;
        let mut with_arrows = Vec::new();
        for check in self.casts[cast].checks.iter() {
            let clauses = types.inhabited_clauses(check.ty);
            if clauses.iter().any(|arrows| !arrows.is_empty()) {
                with_arrows.push(check.ty);
            }
        }
        if with_arrows.is_empty() {
            return None;
        }

        let domain_of = |ty| types.domain(ty, Ty::ANY);
        let domains: Vec<_> = with_arrows.into_iter().map(domain_of).collect();
        Some(types.inter_of(&domains))
    }

    /// The check that a function's argument is in `exponent`, unless `check` makes it already.
    fn check_of_exponent(&self, check: Check, exponent: Ty) -> Option<Check> {
        let types = &mut self.shapes.borrow_mut().types;
        let domain = types.domain(check.ty, Ty::ANY);
        if types.subtype(domain, exponent) {
            return None;
        }
        let takes_exponent = types.arrow(exponent, Ty::ANY);
        let other_values = types.minus(Ty::ANY, Ty::FUN);
        let ty = types.union(takes_exponent, other_values);
        Some(Check { ty, ..check })
    }
}

impl CastSystem for Sets {
    fn load(&mut self, symbols: &Symbols, first: SiteId) -> Vec<CastId> {
        let mut casts = Vec::new();
        for (site, node) in sites_from(symbols, first) {
            let check = Check {
                site,
                party: Party::Value,
                ty: self.shapes.borrow_mut().import(&symbols.types, node.target),
            };
            let mut checks = vec![check];
            if let Some(exponent) = node.exponent {
                let exponent = self.shapes.borrow_mut().import(&symbols.types, exponent);
                checks.extend(self.check_of_exponent(check, exponent));
            }
            casts.push(self.intern(checks));
        }
        casts
    }

    fn merge(&mut self, first: CastId, second: CastId) -> CastId {
        let first = &self.casts[first];
        let second = &self.casts[second];
        let types = &mut self.shapes.borrow_mut().types;
        types.refuel();

        let intersection = types.inter(first.intersection, second.intersection);
        concatenate(&first.checks, &second.checks, &mut self.merged_checks);
        self.casts
            .intern(Cast::new(&self.merged_checks, intersection))
    }

    fn apply(
        &mut self,
        value: Value,
        cast: CastId,
        heap: &mut Heap,
    ) -> Result<(Effect, Validity), Failure> {
        let validity = self
            .run_checks(value, cast, heap)
            .map_err(|check| self.failure(value, check, heap))?;

        // Only functions are left with anything to check later, be they inside a pair or not.
        Ok(match value.tag() {
            Tag::Closure => {
                let carried = self.merge_with_carried(value, cast);
                (Effect::Carry(carried), validity)
            }
            Tag::TupleWithFunction if value.is_pair() && !self.casts[cast].checks.is_empty() => {
                let (casts, of_parts) = self.decompose(cast, Purpose::PairParts, value, heap);
                let carried = CastId::NONE;
                (
                    Effect::Parts {
                        casts,
                        carried,
                        kept: None,
                    },
                    validity.max(of_parts),
                )
            }
            _ => (Effect::Carry(CastId::NONE), validity),
        })
    }

    fn split(&mut self, cast: CastId, arguments: &[Value], heap: &mut Heap) -> (Split, Validity) {
        // The languages that this system runs have only functions of one argument.
        let argument = arguments.first().copied().unwrap_or(Value::UNIT);
        let (casts, validity) = self.decompose(cast, Purpose::Call, argument, heap);
        (Split::unary(casts[0], casts[1]), validity)
    }

    fn size(&mut self, cast: CastId) -> usize {
        self.casts[cast].checks.len()
    }

    /// `⟨τ⟩^σ`, as Castagna, Duboc, Lanvin and Siek write a merged cast: the intersection of its
    /// types, with that of their domains as an exponent.
    fn show(&mut self, cast: CastId, style: Style) -> String {
        let show = |ty| self.shapes.borrow_mut().show(ty, style.notation());
        let intersection = show(self.casts[cast].intersection);
        match self.exponent(cast) {
            Some(exponent) => format!("⟨{intersection}⟩^{}", as_operand(show(exponent))),
            None => format!("⟨{intersection}⟩"),
        }
    }

    fn shown_type(&mut self, cast: CastId) -> Option<Ty> {
        Some(self.casts[cast].intersection)
    }

    fn checks(&mut self, cast: CastId, _: Style) -> Vec<CheckInfo> {
        let checks = self.casts[cast].checks.iter();
        checks.map(|&check| self.check_info(check)).collect()
    }

    fn sites(&mut self, cast: CastId) -> Vec<(SiteId, Option<Party>)> {
        let checks = self.casts[cast].checks.iter();
        checks
            .map(|check| (check.site, Some(check.party)))
            .collect()
    }

    fn merge_rules(&mut self, first: CastId, second: CastId) -> Vec<&'static str> {
        let merged = self.merge(first, second);
        let mut rules = vec!["intersect the types"];
        if self.size(merged) < self.size(first) + self.size(second) {
            rules.push("drop repeated checks");
        }
        rules
    }

    fn footprint(&self) -> Footprint {
        let cache_entries = self.decompositions.len() + self.deciding_tests.len();
        let mut footprint = self.casts.footprint(CHECKS_BYTES);
        footprint.entries += self.decompositions.len();
        footprint.bytes += CACHE_ENTRY_BYTES * cache_entries;
        footprint
    }

    fn sweep(&mut self, live: &[CastId]) {
        self.casts.sweep(live, |_| Vec::new());
        self.deciding_tests.clear();
        self.decompositions.clear();
    }
}
