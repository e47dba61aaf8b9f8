//! `type-pairs`, `symbolic` and `symbolic-cap`: the casts of Castagna, Duboc, Lanvin and Siek's
//! sections 3.3 and 3.5, as written there. A cast is a type with a domain as its exponent, and
//! there is no blame. The three differ only in what they put off computing.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::sets::part_types;
use super::showing::tight;
use super::table::CastTable;
use super::{CastSystem, CheckInfo, Effect, Failure, Shapes, SharedShapes, Split, Style, Validity};
use crate::check::{Reason, SiteId, Symbols};
use crate::runtime::{CastId, Heap, Tag, TestId, Value};
use crate::types::Notation;
use crate::types::sets::Ty;

/// A delayed cast of more nodes is evaluated, which keeps a loop of tail casts in constant space.
const MOST_DELAYED: u32 = 64;
/// How far into a pair that holds functions the argument's type looks.
const DEEPEST_ARGUMENT: usize = 4;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Delay {
    Nothing,
    Operators,
    Intersections,
}

pub fn literal(shapes: &SharedShapes) -> Box<dyn CastSystem> {
    TypePairs::boxed(shapes, Delay::Nothing)
}

pub fn symbolic(shapes: &SharedShapes) -> Box<dyn CastSystem> {
    TypePairs::boxed(shapes, Delay::Operators)
}

pub fn symbolic_cap(shapes: &SharedShapes) -> Box<dyn CastSystem> {
    TypePairs::boxed(shapes, Delay::Intersections)
}

/// `⟨ty⟩^exponent`, where no exponent is ⊥.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    ty: Ty,
    exponent: Option<Ty>,
}

/// `type(v)`, as far as ∘ can tell it from another.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Argument {
    /// A value with no function in it is one point, known by the program's domains that hold it.
    Within(Rc<[Ty]>),
    Typed(Ty),
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Symbolic {
    Pair(Pair),
    Domain(CastId),
    Result(CastId, Argument),
    Both(CastId, CastId),
}

#[derive(Clone)]
struct TypePairs {
    shapes: SharedShapes,
    delay: Delay,
    /// Each with its number of nodes.
    casts: CastTable<(Symbolic, u32)>,
    /// The domain of every arrow in the program.
    domains: Rc<[(Ty, TestId)]>,
    values: FxHashMap<CastId, Pair>,
}

/// `⟨τ⟩^(dom τ)`.
fn pair_of(shapes: &mut Shapes, ty: Ty) -> Pair {
    let has_functions = !shapes.types.inhabited_clauses(ty).is_empty();
    Pair {
        ty,
        exponent: has_functions.then(|| shapes.types.domain(ty, Ty::ANY)),
    }
}

/// `ty ∘ type(v)`.
fn result_type(shapes: &mut Shapes, ty: Ty, argument: &Argument) -> Ty {
    let within = match argument {
        Argument::Typed(given) => return shapes.types.apply(ty, *given, Ty::DYN),
        Argument::Within(within) => within,
    };
    let mut results = Vec::new();
    for clause in shapes.types.inhabited_clauses(ty) {
        let promised: Vec<_> = clause
            .iter()
            .filter(|arrow| within.contains(&arrow.domain))
            .map(|arrow| arrow.result)
            .collect();
        match (&clause[..], &promised[..]) {
            ([], _) => results.push(Ty::DYN),
            (_, []) => results.extend(clause.iter().map(|arrow| arrow.result)),
            _ => results.push(shapes.types.inter_of(&promised)),
        }
    }
    shapes.types.union_of(&results)
}

impl TypePairs {
    fn boxed(shapes: &SharedShapes, delay: Delay) -> Box<dyn CastSystem> {
        Box::new(TypePairs {
            shapes: shapes.clone(),
            delay,
            casts: CastTable::default(),
            domains: Rc::new([]),
            values: FxHashMap::default(),
        })
    }

    fn evaluated(&mut self, pair: Pair) -> CastId {
        self.casts.intern((Symbolic::Pair(pair), 1))
    }

    /// `operation`, left as it is if this system delays as much as `needed`.
    fn delayed(&mut self, operation: Symbolic, needed: Delay) -> CastId {
        let nodes = 1 + operands(&operation)
            .iter()
            .map(|&operand| self.casts[operand].1)
            .sum::<u32>();
        let cast = self.casts.intern((operation, nodes));
        if self.delay >= needed && nodes <= MOST_DELAYED {
            return cast;
        }
        let pair = self.eval(cast);
        self.evaluated(pair)
    }

    fn eval(&mut self, cast: CastId) -> Pair {
        if let Some(&known) = self.values.get(&cast) {
            return known;
        }
        let operation = self.casts[cast].0.clone();
        let given: Vec<_> = operands(&operation)
            .into_iter()
            .map(|operand| self.eval(operand))
            .collect();
        let shapes = &mut *self.shapes.borrow_mut();
        shapes.types.refuel();
        let pair = match operation {
            Symbolic::Pair(pair) => pair,
            Symbolic::Domain(_) => pair_of(shapes, given[0].exponent.unwrap_or(Ty::EMPTY)),
            Symbolic::Result(_, argument) => {
                let result = result_type(shapes, given[0].ty, &argument);
                pair_of(shapes, result)
            }
            Symbolic::Both(..) => Pair {
                ty: shapes.types.inter(given[0].ty, given[1].ty),
                exponent: given[0]
                    .exponent
                    .zip(given[1].exponent)
                    .map(|(first, second)| shapes.types.inter(first, second)),
            },
        };
        self.values.insert(cast, pair);
        pair
    }

    /// `type(v)` for a value that holds a function.
    fn type_of(&mut self, value: Value, heap: &Heap, depth: usize) -> Ty {
        if value.is(Tag::Closure) && depth == 0 && value.cast().is_some() {
            return self.eval(value.cast()).ty;
        }
        let parts = (value.is_tuple() && value.length() == 2 && depth < DEEPEST_ARGUMENT)
            .then(|| [0, 1].map(|side| self.type_of(heap.parts(value)[side], heap, depth + 1)));
        let types = &mut self.shapes.borrow_mut().types;
        let known = match (
            parts,
            heap.constant(value).and_then(|constant| constant.base()),
        ) {
            (Some([first, second]), _) => return types.pair(first, second),
            (_, Some(base)) => types.base(base),
            _ if value.is(Tag::Closure) => Ty::FUN,
            _ => Ty::ANY,
        };
        types.inter(known, Ty::DYN)
    }

    fn spell(&self, cast: CastId, notation: Notation) -> String {
        let show = |ty| self.shapes.borrow_mut().show(ty, notation);
        match &self.casts[cast].0 {
            Symbolic::Pair(Pair { ty, exponent }) => {
                format!(
                    "⟨{}⟩^{}",
                    show(*ty),
                    exponent.map_or("⊥".to_owned(), |ty| tight(show(ty)))
                )
            }
            Symbolic::Domain(inner) => format!("dom({})", self.spell(*inner, notation)),
            Symbolic::Result(inner, Argument::Typed(ty)) => {
                format!("app[{}]({})", show(*ty), self.spell(*inner, notation))
            }
            Symbolic::Result(inner, Argument::Within(domains)) => {
                let domain = self.shapes.borrow_mut().types.inter_of(domains);
                format!("app[{}]({})", show(domain), self.spell(*inner, notation))
            }
            Symbolic::Both(first, second) => {
                format!(
                    "{} ∧ {}",
                    self.spell(*first, notation),
                    self.spell(*second, notation)
                )
            }
        }
    }

    fn demand(&self, ty: Ty) -> CheckInfo {
        CheckInfo {
            site: None,
            party: None,
            expected: self.shapes.borrow_mut().show(ty, Notation::Source),
        }
    }
}

fn operands(operation: &Symbolic) -> Vec<CastId> {
    match *operation {
        Symbolic::Pair(_) => Vec::new(),
        Symbolic::Domain(inner) | Symbolic::Result(inner, _) => vec![inner],
        Symbolic::Both(first, second) => vec![first, second],
    }
}

impl CastSystem for TypePairs {
    fn load(&mut self, symbols: &Symbols, first: SiteId) -> Vec<CastId> {
        let shared = self.shapes.clone();
        let shapes = &mut *shared.borrow_mut();
        let (mut casts, mut types): (_, Vec<_>) = (
            Vec::new(),
            self.domains
                .iter()
                .map(|&(ty, _)| shapes.types.arrow(ty, ty))
                .collect(),
        );
        for (_, node) in symbols.sites.iter().filter(|&(site, _)| site >= first) {
            let ty = shapes.import(&symbols.types, node.target);
            let mut pair = pair_of(shapes, ty);
            // No closure has the exponent ⊥, whatever it is annotated with.
            pair.exponent = pair
                .exponent
                .or((node.reason == Reason::Annotation).then_some(Ty::ANY));
            casts.push(self.evaluated(pair));
            types.push(ty);
        }
        self.domains = shapes
            .types
            .arrow_domains(types)
            .into_iter()
            .map(|ty| (ty, shapes.test(ty)))
            .collect();
        casts
    }

    fn merge(&mut self, first: CastId, second: CastId) -> CastId {
        self.delayed(Symbolic::Both(first, second), Delay::Intersections)
    }

    fn apply(
        &mut self,
        value: Value,
        cast: CastId,
        heap: &mut Heap,
    ) -> Result<(Effect, Validity), Failure> {
        let Pair { ty, exponent } = self.eval(cast);
        let shared = self.shapes.clone();
        let mut shapes = shared.borrow_mut();
        let test = shapes.test(ty);
        let fits = if value.is(Tag::Closure) {
            exponent.is_some()
        } else {
            shapes.fits(value, test, heap)
        };
        if !fits {
            let part = shapes.offending_part(value, ty, heap);
            drop(shapes);
            return Err(Failure {
                check: self.demand(ty),
                part,
                conflict: None,
            });
        }
        if value.is(Tag::TupleWithFunction) && value.length() == 2 && !shapes.is_trivial(ty) {
            let parts = part_types(&mut shapes, ty, value, heap)
                .map(|ty| self.evaluated(pair_of(&mut shapes, ty)));
            return Ok((
                Effect::Parts(Rc::new(parts), CastId::NONE),
                Validity::ThisValue,
            ));
        }
        let reach = shapes.reach(value, test);
        drop(shapes);
        let carried = match value.tag() {
            Tag::Closure if value.cast().is_some() => self.merge(value.cast(), cast),
            Tag::Closure => cast,
            _ => CastId::NONE,
        };
        Ok((Effect::Carry(carried), reach))
    }

    fn split(&mut self, cast: CastId, arguments: &[Value], heap: &mut Heap) -> (Split, Validity) {
        let value = arguments.first().copied().unwrap_or(Value::UNIT);
        let (argument, by_kind) = if value.holds_function() {
            (
                Argument::Typed(self.type_of(value, heap, 0)),
                value.is(Tag::Closure),
            )
        } else {
            let mut shapes = self.shapes.borrow_mut();
            let within = self
                .domains
                .iter()
                .filter(|&&(_, test)| shapes.fits(value, test, heap))
                .map(|&(ty, _)| ty)
                .collect();
            (
                Argument::Within(within),
                self.domains
                    .iter()
                    .all(|&(_, test)| shapes.reach(value, test) == Validity::SameClass),
            )
        };
        let domain = self.delayed(Symbolic::Domain(cast), Delay::Operators);
        let result = self.delayed(Symbolic::Result(cast, argument), Delay::Operators);
        (
            Split {
                arguments: Rc::new([domain]),
                result,
            },
            if by_kind {
                Validity::SameClass
            } else {
                Validity::ThisValue
            },
        )
    }

    fn size(&mut self, cast: CastId) -> usize {
        self.casts[cast].1 as usize
    }

    fn show(&mut self, cast: CastId, style: Style) -> String {
        self.spell(cast, style.notation())
    }

    fn checks(&mut self, cast: CastId, _: Style) -> Vec<CheckInfo> {
        let pair = self.eval(cast);
        vec![self.demand(pair.ty)]
    }

    fn merge_rules(&mut self, first: CastId, second: CastId) -> Vec<&'static str> {
        let merged = self.merge(first, second);
        match (
            &self.casts[merged].0,
            self.casts[first].1 + self.casts[second].1,
        ) {
            (Symbolic::Both(..), _) => vec!["delay the intersection"],
            (_, 2) => vec!["intersect the types", "intersect the exponents"],
            _ => vec![
                "evaluate both",
                "intersect the types",
                "intersect the exponents",
            ],
        }
    }

    fn footprint(&self) -> (usize, usize) {
        self.casts.footprint(64)
    }

    fn sweep(&mut self, live: &[CastId]) {
        self.casts.sweep(live, |(operation, _)| operands(operation));
        self.values.clear();
    }
}
