//! Whether a value fits a set-theoretic type: whether its shape meets τ↑.

use num_traits::{Signed, ToPrimitive};
use rustc_hash::FxHashMap;

use super::Validity;
use crate::runtime::{Heap, Tag, TestId, Value};
use crate::support::{Symbol, Table};
use crate::types::sets::{Importer, SetTypes, Ty};
use crate::types::{Base, Notation, TypeGraph, TypeId};

/// A type, made ready for testing.
struct Test {
    /// τ↑.
    ty: Ty,
    /// A bit for each tag whose values all fit.
    always: u32,
    /// A bit for each tag of which some values fit and some do not.
    sometimes: u32,
    /// The integers that fit, as far as they are words.
    ranges: Vec<(i64, i64)>,
    /// Worked out when the first pair is tested.
    rectangles: Option<Vec<[TestId; 2]>>,
}

#[derive(Default)]
pub struct Shapes {
    pub types: SetTypes,
    importer: Importer,
    tests: Table<TestId, Test>,
    test_of: FxHashMap<Ty, TestId>,
    shown: FxHashMap<(Ty, Notation), String>,
    /// Kept between tests for its buffer.
    frames: Vec<Frame>,
}

/// A pair under test, at one side of one rectangle.
struct Frame {
    pair: Value,
    test: TestId,
    rectangle: usize,
    side: usize,
}

const fn bit(tag: Tag) -> u32 {
    1 << tag as u32
}

impl Shapes {
    /// Forgets the graph that types were imported from, before importing from another.
    pub fn change_graph(&mut self) {
        self.importer = Importer::default();
    }

    pub fn import(&mut self, graph: &TypeGraph, id: TypeId) -> Ty {
        self.types.refuel();
        self.importer.import(&mut self.types, graph, id)
    }

    pub fn show(&mut self, ty: Ty, notation: Notation) -> String {
        self.types.refuel();
        self.shown
            .entry((ty, notation))
            .or_insert_with(|| self.types.brief(ty, notation))
            .clone()
    }

    pub fn test(&mut self, ty: Ty) -> TestId {
        if let Some(&known) = self.test_of.get(&ty) {
            return known;
        }
        self.types.refuel();
        let widest = self.types.max(ty);
        let test = self.test_of.get(&widest).copied().unwrap_or_else(|| {
            let test = self.prepare(widest);
            self.tests.push(test)
        });
        self.test_of.extend([(ty, test), (widest, test)]);
        test
    }

    fn prepare(&mut self, ty: Ty) -> Test {
        let types = &mut self.types;
        let all_or_none = |all: bool, none: bool| (all || none).then_some(all);
        let pairs = all_or_none(types.subtype(Ty::PAIR, ty), types.disjoint(Ty::PAIR, ty));
        let function = !types.disjoint(Ty::FUN, ty);
        let (ints, atoms) = (types.ints_of(ty), types.atoms_of(ty));
        let [yes, no] = ["true", "false"].map(|name| atoms.contains(Symbol::new(name)));
        let opaque = |base| Some(types.holds_opaque(ty, base));
        let answers = [
            (bit(Tag::Int) | bit(Tag::Big), ints.uniform()),
            (bit(Tag::Bool), (yes == no).then_some(yes)),
            (
                bit(Tag::Atom),
                atoms.listed().is_empty().then_some(atoms.is_cofinite()),
            ),
            (bit(Tag::Unit), opaque(Base::Unit)),
            (bit(Tag::Float), opaque(Base::Float)),
            (bit(Tag::Char), opaque(Base::Char)),
            (bit(Tag::String), opaque(Base::String)),
            (bit(Tag::Tuple) | bit(Tag::TupleWithFunction), pairs),
            (bit(Tag::Closure), Some(function)),
        ];
        let with = |answer| {
            answers
                .iter()
                .filter(|(_, given)| *given == answer)
                .fold(0, |all, (bits, _)| all | bits)
        };
        let wide = |bound: num_bigint::BigInt| {
            bound.to_i128().unwrap_or(if bound.is_negative() {
                i128::MIN
            } else {
                i128::MAX
            })
        };
        let ranges = ints.ranges().into_iter().filter_map(|(low, high)| {
            let (low, high) = (low.map_or(i128::MIN, wide), high.map_or(i128::MAX, wide));
            Some((
                low.max(i64::MIN.into()).try_into().ok()?,
                high.min(i64::MAX.into()).try_into().ok()?,
            ))
        });
        Test {
            ty,
            always: with(Some(true)),
            sometimes: with(None),
            ranges: ranges.collect(),
            rectangles: None,
        }
    }

    /// Whether the type asks nothing of any value.
    pub fn is_trivial(&mut self, ty: Ty) -> bool {
        let test = self.test(ty);
        self.tests[test].sometimes == 0 && self.types.subtype(Ty::ANY, self.tests[test].ty)
    }

    /// A bit for each tag whose values all fit, and one for each tag of which only some do.
    pub fn masks(&self, test: TestId) -> (u32, u32) {
        (self.tests[test].always, self.tests[test].sometimes)
    }

    /// How far the answer of [`Shapes::fits`] for this value carries.
    pub fn reach(&self, value: Value, test: TestId) -> Validity {
        let by_value =
            self.tests[test].sometimes & bit(value.tag()) & !(bit(Tag::Bool) | bit(Tag::Atom));
        if by_value == 0 {
            Validity::SameClass
        } else {
            Validity::ThisValue
        }
    }

    /// [`Shapes::reach`], with a look at the two parts of a pair.
    pub fn reach_into(&mut self, value: Value, test: TestId, heap: &Heap) -> Validity {
        let reach = self.reach(value, test);
        if reach == Validity::SameClass || !value.is_tuple() || value.length() != 2 {
            return reach;
        }
        self.rectangles(test);
        let mut sides = self.tests[test]
            .rectangles
            .iter()
            .flatten()
            .flat_map(|sides| heap.parts(value).iter().zip(sides));
        if sides.all(|(&part, &side)| self.reach(part, side) == Validity::SameClass) {
            Validity::SamePartClasses
        } else {
            reach
        }
    }

    /// The answer, unless it takes a look into a pair.
    #[inline]
    fn at_once(&self, value: Value, id: TestId, heap: &Heap) -> Option<bool> {
        let (test, tag) = (&self.tests[id], value.tag());
        if test.sometimes & bit(tag) == 0 {
            return Some(test.always & bit(tag) != 0);
        }
        let has_atom = |atom| Some(self.types.atoms_of(test.ty).contains(atom));
        match tag {
            Tag::Int => {
                let next = test
                    .ranges
                    .partition_point(|&(_, high)| high < value.as_int());
                Some(
                    test.ranges
                        .get(next)
                        .is_some_and(|&(low, _)| low <= value.as_int()),
                )
            }
            Tag::Big => Some(
                heap.integer(value)
                    .is_some_and(|number| self.types.ints_of(test.ty).contains(&number)),
            ),
            Tag::Bool => has_atom(Symbol::new(if value.as_bool() { "true" } else { "false" })),
            Tag::Atom => has_atom(value.as_atom()),
            _ if value.length() != 2 => Some(false),
            _ => heap.test_cache.get(id, value),
        }
    }

    #[inline]
    pub fn fits(&mut self, value: Value, test: TestId, heap: &mut Heap) -> bool {
        self.at_once(value, test, heap)
            .unwrap_or_else(|| self.pair_fits(value, test, heap))
    }

    pub fn fits_type(&mut self, value: Value, ty: Ty, heap: &mut Heap) -> bool {
        let test = self.test(ty);
        self.fits(value, test, heap)
    }

    fn rectangles(&mut self, test: TestId) -> &[[TestId; 2]] {
        if self.tests[test].rectangles.is_none() {
            self.types.refuel();
            let rectangles = self.types.rectangles(self.tests[test].ty);
            self.tests[test].rectangles = Some(
                rectangles
                    .into_iter()
                    .map(|sides| sides.map(|side| self.test(side)))
                    .collect(),
            );
        }
        self.tests[test].rectangles.as_deref().unwrap_or_default()
    }

    /// Verdicts on nested pairs are left in the heap, so a loop that casts each tail of a list
    /// stays linear.
    fn pair_fits(&mut self, pair: Value, test: TestId, heap: &mut Heap) -> bool {
        let mut frame = Frame {
            pair,
            test,
            rectangle: 0,
            side: 0,
        };
        loop {
            let fits = match self.rectangles(frame.test).get(frame.rectangle).copied() {
                Some(sides) if frame.side < 2 => {
                    let (part, test) = (heap.parts(frame.pair)[frame.side], sides[frame.side]);
                    match self.at_once(part, test, heap) {
                        Some(fits) => frame.advance(fits),
                        None => self.frames.push(std::mem::replace(
                            &mut frame,
                            Frame {
                                pair: part,
                                test,
                                rectangle: 0,
                                side: 0,
                            },
                        )),
                    }
                    continue;
                }
                rectangle => rectangle.is_some(),
            };
            if heap.parts(frame.pair).iter().any(|part| part.is_tuple()) {
                heap.test_cache.insert(frame.test, frame.pair, fits);
            }
            let Some(outer) = self.frames.pop() else {
                return fits;
            };
            frame = outer;
            frame.advance(fits);
        }
    }

    /// The innermost part that keeps a pair from fitting: its address, and the type it should have.
    pub fn offending_part(
        &mut self,
        mut value: Value,
        ty: Ty,
        heap: &mut Heap,
    ) -> Option<(usize, String)> {
        let (mut test, mut found) = (self.test(ty), None);
        while value.is_pair() {
            let (rectangles, address) = (self.rectangles(test).to_vec(), value.address());
            let first = heap.cells[address];
            let plausible: Vec<_> = rectangles
                .iter()
                .copied()
                .filter(|sides| self.fits(first, sides[0], heap))
                .collect();
            let (side, candidates) = if plausible.is_empty() {
                (0, rectangles)
            } else {
                (1, plausible)
            };
            let wanted: Vec<_> = candidates
                .iter()
                .map(|sides| self.tests[sides[side]].ty)
                .collect();
            if wanted.is_empty() {
                break;
            }
            let wanted = self.types.union_of(&wanted);
            (value, test, found) = (
                heap.cells[address + side],
                self.test(wanted),
                Some((address + side, wanted)),
            );
        }
        found.map(|(address, wanted)| (address, self.show(wanted, Notation::Source)))
    }
}

impl Frame {
    fn advance(&mut self, side_fits: bool) {
        (self.rectangle, self.side) = if side_fits {
            (self.rectangle, self.side + 1)
        } else {
            (self.rectangle + 1, 0)
        };
    }
}
