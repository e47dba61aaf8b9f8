//! `type-pairs`, `symbolic` and `symbolic-cap`: the casts of Castagna, Duboc, Lanvin and Siek's
//! sections 3.3 and 3.5, as written there. There is no blame.
//!
//! A cast is a *type pair* `⟨τ⟩^σ` ([`pair`]): a set-theoretic type, with a domain as its exponent.
//! Operations on such types are costly, so a *symbolic* cast records an operation and leaves it to
//! be evaluated when a value is checked. The three systems differ only in which they delay.
//!
//! ```text
//! c                ⟨Int → Bool⟩^Int     a function's cast
//! dom(c)           ⟨Int⟩^⊥              the cast on its argument
//! app[Int](c)      ⟨Bool⟩^⊥             the cast on its result, for an integer argument
//! c ∧ d                                 two casts merged
//! ```

mod pair;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::pair::{ArgumentType, TypePair};
use super::interface::{Effect, Footprint, Split, sites_from};
use super::notation::as_operand;
use super::shapes::SharedShapes;
use super::table::CastTable;
use super::{CastSystem, CheckInfo, Failure, Style, Validity};
use crate::check::{Reason, SiteId, Symbols};
use crate::runtime::{CastId, Heap, Tag, TestId, Value};
use crate::types::Notation;
use crate::types::sets::Ty;

/// A symbolic cast of more nodes is evaluated, which keeps a loop of tail casts in constant space.
const MAX_SYMBOLIC_SIZE: u32 = 64;
/// How far into a pair that holds functions an argument's type looks.
const MAX_ARGUMENT_DEPTH: usize = 4;
/// An estimate of the memory that one cast owns outside the table.
const OWNED_BYTES: usize = 64;

/// Which operations a system leaves symbolic.
#[derive(Clone, Copy, PartialEq)]
enum Delay {
    Nothing,
    /// `dom` and `app`.
    Splits,
    /// `dom`, `app` and `∧`.
    SplitsAndMerges,
}

pub fn literal(shapes: &SharedShapes) -> Box<dyn CastSystem> {
    Box::new(TypePairs::new(shapes, Delay::Nothing))
}

pub fn symbolic(shapes: &SharedShapes) -> Box<dyn CastSystem> {
    Box::new(TypePairs::new(shapes, Delay::Splits))
}

pub fn symbolic_cap(shapes: &SharedShapes) -> Box<dyn CastSystem> {
    Box::new(TypePairs::new(shapes, Delay::SplitsAndMerges))
}

/// A type pair, or an operation that gives one.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Symbolic {
    Evaluated(TypePair),
    /// `dom(c)`.
    Domain(CastId),
    /// `app[type(v)](c)`.
    Application(CastId, ArgumentType),
    /// `c ∧ d`.
    Intersection(CastId, CastId),
}

impl Symbolic {
    fn operands(&self) -> Vec<CastId> {
        match *self {
            Symbolic::Evaluated(_) => Vec::new(),
            Symbolic::Domain(operand) | Symbolic::Application(operand, _) => vec![operand],
            Symbolic::Intersection(first, second) => vec![first, second],
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Cast {
    symbolic: Symbolic,
    /// The number of nodes in it, as a tree.
    size: u32,
}

/// The domain of an arrow of the program.
#[derive(Clone, Copy)]
struct Domain {
    ty: Ty,
    test: TestId,
}

/// One of the three systems, with the casts of a run.
#[derive(Clone)]
struct TypePairs {
    shapes: SharedShapes,
    delay: Delay,
    casts: CastTable<Cast>,
    /// The domain of every arrow in the program.
    domains: Rc<[Domain]>,
    /// A cache of what each cast evaluates to.
    evaluated: FxHashMap<CastId, TypePair>,
}

impl TypePairs {
    fn new(shapes: &SharedShapes, delay: Delay) -> Self {
        TypePairs {
            shapes: Rc::clone(shapes),
            delay,
            casts: CastTable::default(),
            domains: Rc::new([]),
            evaluated: FxHashMap::default(),
        }
    }

    fn intern_pair(&mut self, pair: TypePair) -> CastId {
        self.casts.intern(Cast {
            symbolic: Symbolic::Evaluated(pair),
            size: 1,
        })
    }

    /// The cast for `operation`: as it stands if this system delays it, and else evaluated.
    fn delay_or_evaluate(&mut self, operation: Symbolic) -> CastId {
        let is_delayed = match operation {
            Symbolic::Intersection(..) => self.delay == Delay::SplitsAndMerges,
            _ => self.delay != Delay::Nothing,
        };
        let mut size = 1;
        for operand in operation.operands() {
            size += self.casts[operand].size;
        }

        // It is interned either way, so that its value is cached.
        let cast = self.casts.intern(Cast {
            symbolic: operation,
            size,
        });
        if is_delayed && size <= MAX_SYMBOLIC_SIZE {
            return cast;
        }
        let pair = self.evaluate(cast);
        self.intern_pair(pair)
    }

    fn evaluate(&mut self, cast: CastId) -> TypePair {
        if let Some(&pair) = self.evaluated.get(&cast) {
            return pair;
        }
        let symbolic = self.casts[cast].symbolic.clone();
        let mut operands = Vec::new();
        for operand in symbolic.operands() {
            operands.push(self.evaluate(operand));
        }

        let types = &mut self.shapes.borrow_mut().types;
        types.refuel();
        let pair = match symbolic {
            Symbolic::Evaluated(pair) => pair,
            Symbolic::Domain(_) => operands[0].on_argument(types),
            Symbolic::Application(_, argument) => operands[0].on_result(&argument, types),
            Symbolic::Intersection(..) => operands[0].intersect(operands[1], types),
        };
        self.evaluated.insert(cast, pair);
        pair
    }

    /// `type(v)` for the argument of a call, and which other arguments have the same.
    fn argument_type(&mut self, argument: Value, heap: &mut Heap) -> (ArgumentType, Validity) {
        if argument.is(Tag::Closure) {
            let ty = if argument.cast().is_some() {
                self.evaluate(argument.cast()).ty
            } else {
                self.shape_type(argument, heap, MAX_ARGUMENT_DEPTH)
            };
            return (ArgumentType::HigherOrder(ty), Validity::SameClass);
        }
        if argument.holds_function() {
            let ty = self.shape_type(argument, heap, MAX_ARGUMENT_DEPTH);
            return (ArgumentType::HigherOrder(ty), Validity::ThisValue);
        }

        let mut shapes = self.shapes.borrow_mut();
        let mut domains = Vec::new();
        let mut validity = Validity::SameClass;
        for domain in self.domains.iter() {
            if shapes.fits(argument, domain.test, heap) {
                domains.push(domain.ty);
            }
            validity = validity.max(shapes.validity(argument, domain.test));
        }
        (ArgumentType::InDomains(domains.into()), validity)
    }

    /// A gradual type for `value` that goes by its shape alone, down to `depth` nested pairs.
    fn shape_type(&self, value: Value, heap: &Heap, depth: usize) -> Ty {
        if value.is_pair() && depth > 0 {
            let first = self.shape_type(heap.parts(value)[0], heap, depth - 1);
            let second = self.shape_type(heap.parts(value)[1], heap, depth - 1);
            return self.shapes.borrow_mut().types.pair(first, second);
        }

        let types = &mut self.shapes.borrow_mut().types;
        let upper_bound = match heap.constant(value).and_then(|constant| constant.base()) {
            Some(base) => types.base(base),
            None if value.is(Tag::Closure) => Ty::FUN,
            None => Ty::ANY,
        };
        types.inter(upper_bound, Ty::DYN)
    }

    fn spell(&self, cast: CastId, notation: Notation) -> String {
        let show_type = |ty| self.shapes.borrow_mut().show(ty, notation);
        let show_cast = |operand| self.spell(operand, notation);
        match self.casts[cast].symbolic {
            Symbolic::Evaluated(pair) => {
                let ty = show_type(pair.ty);
                match pair.exponent {
                    Some(exponent) => format!("⟨{ty}⟩^{}", as_operand(show_type(exponent))),
                    None => format!("⟨{ty}⟩^⊥"),
                }
            }
            Symbolic::Domain(operand) => format!("dom({})", show_cast(operand)),
            Symbolic::Application(operand, ref argument) => {
                let ty = match argument {
                    ArgumentType::HigherOrder(ty) => *ty,
                    ArgumentType::InDomains(domains) => {
                        self.shapes.borrow_mut().types.inter_of(domains)
                    }
                };
                format!("app[{}]({})", show_type(ty), show_cast(operand))
            }
            Symbolic::Intersection(first, second) => {
                format!("{} ∧ {}", show_cast(first), show_cast(second))
            }
        }
    }

    fn check_info(&self, expected: Ty) -> CheckInfo {
        CheckInfo {
            site: None,
            party: None,
            expected: self.shapes.borrow_mut().show(expected, Notation::Source),
            heap_type: None,
        }
    }

    /// The error for a `value` that does not fit `ty`.
    fn failure(&self, value: Value, ty: Ty, heap: &mut Heap) -> Failure {
        let part = self.shapes.borrow_mut().offending_part(value, ty, heap);
        Failure {
            part,
            ..Failure::of(self.check_info(ty))
        }
    }

    /// The casts on the parts of `pair`, for a cast of it to `ty`.
    fn part_casts(&mut self, pair: Value, ty: Ty, heap: &mut Heap) -> Rc<[CastId]> {
        let part_types = self.shapes.borrow_mut().part_types(ty, pair, heap);
        Rc::new(part_types.map(|part_type| {
            let cast = TypePair::of(part_type, &mut self.shapes.borrow_mut().types);
            self.intern_pair(cast)
        }))
    }
}

impl CastSystem for TypePairs {
    fn load(&mut self, symbols: &Symbols, first: SiteId) -> Vec<CastId> {
        let shapes = Rc::clone(&self.shapes);
        let mut shapes = shapes.borrow_mut();

        // The types to collect domains from. An arrow stands in for each one already collected.
        let mut program_types = Vec::new();
        for domain in self.domains.iter() {
            program_types.push(shapes.types.arrow(domain.ty, domain.ty));
        }

        let mut casts = Vec::new();
        for (_, node) in sites_from(symbols, first) {
            let ty = shapes.import(&symbols.types, node.target);
            let mut pair = TypePair::of(ty, &mut shapes.types);
            if let Some(exponent) = node.exponent {
                pair.exponent = Some(shapes.import(&symbols.types, exponent));
                program_types.extend(pair.exponent);
            }
            // No closure has the exponent ⊥, whatever it is annotated with.
            if node.reason == Reason::Annotation && pair.exponent.is_none() {
                pair.exponent = Some(Ty::ANY);
            }
            casts.push(self.intern_pair(pair));
            program_types.push(ty);
        }

        let mut domains = Vec::new();
        for ty in shapes.types.arrow_domains(program_types) {
            let test = shapes.test(ty);
            domains.push(Domain { ty, test });
        }
        self.domains = domains.into();
        casts
    }

    fn merge(&mut self, first: CastId, second: CastId) -> CastId {
        self.delay_or_evaluate(Symbolic::Intersection(first, second))
    }

    fn apply(
        &mut self,
        value: Value,
        cast: CastId,
        heap: &mut Heap,
    ) -> Result<(Effect, Validity), Failure> {
        let TypePair { ty, exponent } = self.evaluate(cast);
        let test = self.shapes.borrow_mut().test(ty);
        let fits = if value.is(Tag::Closure) {
            exponent.is_some()
        } else {
            self.shapes.borrow_mut().fits(value, test, heap)
        };
        if !fits {
            return Err(self.failure(value, ty, heap));
        }

        // Only functions are left with anything to check later, be they inside a pair or not.
        let is_higher_order_pair = value.is_pair() && value.holds_function();
        if is_higher_order_pair && !self.shapes.borrow_mut().is_trivial(ty) {
            let casts = self.part_casts(value, ty, heap);
            let carried = CastId::NONE;
            return Ok((
                Effect::Parts {
                    casts,
                    carried,
                    kept: None,
                },
                Validity::ThisValue,
            ));
        }
        let validity = self.shapes.borrow().validity(value, test);
        let carried = if value.is(Tag::Closure) {
            self.merge_with_carried(value, cast)
        } else {
            CastId::NONE
        };
        Ok((Effect::Carry(carried), validity))
    }

    fn split(&mut self, cast: CastId, arguments: &[Value], heap: &mut Heap) -> (Split, Validity) {
        // The languages that these systems run have only functions of one argument.
        let argument = arguments.first().copied().unwrap_or(Value::UNIT);
        let (argument_type, validity) = self.argument_type(argument, heap);
        let on_argument = self.delay_or_evaluate(Symbolic::Domain(cast));
        let on_result = self.delay_or_evaluate(Symbolic::Application(cast, argument_type));
        (Split::unary(on_argument, on_result), validity)
    }

    fn size(&mut self, cast: CastId) -> usize {
        self.casts[cast].size as usize
    }

    fn show(&mut self, cast: CastId, style: Style) -> String {
        self.spell(cast, style.notation())
    }

    fn shown_type(&mut self, cast: CastId) -> Option<Ty> {
        Some(self.evaluate(cast).ty)
    }

    fn checks(&mut self, cast: CastId, _: Style) -> Vec<CheckInfo> {
        let pair = self.evaluate(cast);
        vec![self.check_info(pair.ty)]
    }

    fn merge_rules(&mut self, first: CastId, second: CastId) -> Vec<&'static str> {
        let merged = self.merge(first, second);
        let is_symbolic = |cast| !matches!(self.casts[cast].symbolic, Symbolic::Evaluated(_));
        if is_symbolic(merged) {
            return vec!["delay the intersection"];
        }

        let mut rules = Vec::new();
        if is_symbolic(first) || is_symbolic(second) {
            rules.push("evaluate both");
        }
        rules.extend(["intersect the types", "intersect the exponents"]);
        rules
    }

    fn footprint(&self) -> Footprint {
        self.casts.footprint(OWNED_BYTES)
    }

    fn sweep(&mut self, live: &[CastId]) {
        self.casts.sweep(live, |cast| cast.symbolic.operands());
        self.evaluated.clear();
    }
}
