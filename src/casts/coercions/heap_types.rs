//! The heap types of monotonic cells, under the coercion calculi.
//!
//! A [`HeapTypeId`] names a type together with its history: the place where the cell was made, and
//! each cast that has refined it since. That is how a failure leads back to them. Each refinement
//! makes the type more precise, so a program has only so many histories.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Coercions;
use super::expression::{Expression, TypeCast};
use super::hash_consing::IDENTITY;
use super::normal_form::{Label, Middle};
use crate::casts::Failure;
use crate::casts::monotonic::{HeapTypeInfo, Monotonic, Refined, Refinement};
use crate::check::SiteId;
use crate::runtime::{CastId, HeapTypeId, Side};
use crate::support::{Id, index_type};
use crate::types::simple::Widening;
use crate::types::{Node, TypeId};

index_type!(
    /// A list of refinements, in the order in which they apply.
    pub RefinementsId
);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct History {
    ty: TypeId,
    site: Option<SiteId>,
    previous: Option<HeapTypeId>,
}

#[derive(Clone)]
pub struct HeapTypes {
    /// By [`HeapTypeId`].
    histories: IndexSet<History, FxBuildHasher>,
    /// By [`RefinementsId`].
    lists: IndexSet<Rc<[Refinement]>, FxBuildHasher>,
    /// One id for each type that a meet has given. The meet of two recursive types is a new node
    /// each time, and without this each cell of a list would get a type of its own.
    distinct_meets: Vec<TypeId>,
    /// What each refinement does to each heap type that it has met.
    outcomes: FxHashMap<(HeapTypeId, Refinement), Option<Refined>>,
}

impl HeapTypes {
    /// Holds only the default id, which is `?` with no history.
    pub fn new() -> Self {
        let unknown = History {
            ty: TypeId::DYN,
            site: None,
            previous: None,
        };
        HeapTypes {
            histories: IndexSet::from_iter([unknown]),
            lists: IndexSet::default(),
            distinct_meets: Vec::new(),
            outcomes: FxHashMap::default(),
        }
    }

    /// How many have been made in the run.
    pub fn count(&self) -> usize {
        self.histories.len() - 1
    }

    pub fn refinements(&self, list: RefinementsId) -> &Rc<[Refinement]> {
        &self.lists[list.index()]
    }

    /// The list that does `refinements` in turn. To refine by a type again changes nothing, so only
    /// the first of each is kept, which bounds the list by the program's types.
    pub fn list(&mut self, refinements: impl IntoIterator<Item = Refinement>) -> RefinementsId {
        let mut distinct: Vec<Refinement> = Vec::new();
        for refinement in refinements {
            if distinct.iter().all(|earlier| earlier.ty != refinement.ty) {
                distinct.push(refinement);
            }
        }
        RefinementsId::at(self.lists.insert_full(distinct.into()).0)
    }

    fn intern(&mut self, history: History) -> HeapTypeId {
        HeapTypeId::at(self.histories.insert_full(history).0)
    }

    fn type_of(&self, heap_type: HeapTypeId) -> TypeId {
        self.histories[heap_type.index()].ty
    }
}

impl Coercions {
    /// The static type and the site of `access`. Only stored bytecode has another kind of cast there.
    fn access(&self, access: CastId) -> Option<Refinement> {
        match self.store[access].middle {
            Middle::Access(at) => Some(at),
            _ => None,
        }
    }

    /// The coercion `source ⇒ target`, one of which is `heap_type`.
    fn heap_cast(
        &mut self,
        [source, target]: [TypeId; 2],
        site: SiteId,
        heap_type: HeapTypeId,
    ) -> CastId {
        let cast = TypeCast {
            source,
            target,
            label: Label {
                site,
                heap_type: Some(heap_type),
            },
            widening: Widening::Never,
        };
        self.normalize(Expression::cast(cast, &self.types))
    }

    /// The first meet that was the same type as `meet`.
    fn distinct_meet(&mut self, meet: TypeId) -> TypeId {
        let known = &mut self.heap_types.distinct_meets;
        if let Some(&same) = known.iter().find(|&&known| self.types.same(known, meet)) {
            return same;
        }
        known.push(meet);
        meet
    }

    fn refine_uncached(
        &mut self,
        heap_type: HeapTypeId,
        Refinement { ty, site }: Refinement,
    ) -> Result<Option<Refined>, Failure> {
        let old = self.heap_types.type_of(heap_type);
        let Some(meet) = Rc::make_mut(&mut self.types).refined(old, ty) else {
            let label = Label {
                site,
                heap_type: Some(heap_type),
            };
            let mut failure = Failure::of(self.check_info(label, ty));
            let expected = &failure.check.expected;
            failure.conflict = Some(format!("a cell's heap type has no meet with `{expected}`"));
            return Err(failure);
        };
        if self.types.same(meet, old) {
            return Ok(None);
        }

        let new = self.distinct_meet(meet);
        let heap_type = self.heap_types.intern(History {
            ty: new,
            site: Some(site),
            previous: Some(heap_type),
        });
        Ok(Some(Refined {
            heap_type,
            on_contents: self.heap_cast([old, new], site, heap_type),
        }))
    }
}

impl Monotonic for Coercions {
    fn initial_heap_type(&mut self, access: CastId) -> HeapTypeId {
        let Some(Refinement { ty, site }) = self.access(access) else {
            return HeapTypeId::default();
        };
        self.heap_types.intern(History {
            ty,
            site: Some(site),
            previous: None,
        })
    }

    fn is_exact(&mut self, access: CastId) -> bool {
        // A heap type may have a type for a `?`, and more parts than a tuple.
        let leaves_room = |node: &Node| matches!(node, Node::Dyn | Node::Tuple(_));
        self.access(access)
            .is_none_or(|at| !self.types.within(at.ty).any(leaves_room))
    }

    fn access_cast(&mut self, access: CastId, heap_type: HeapTypeId, side: Side) -> CastId {
        let Some(Refinement { ty, site }) = self.access(access) else {
            return CastId::NONE;
        };
        let held = self.heap_types.type_of(heap_type);
        let types = if side == Side::Read {
            [held, ty]
        } else {
            [ty, held]
        };
        match self.heap_cast(types, site, heap_type) {
            IDENTITY => CastId::NONE,
            cast => cast,
        }
    }

    fn refine(
        &mut self,
        heap_type: HeapTypeId,
        refinement: Refinement,
    ) -> Result<Option<Refined>, Failure> {
        let key = (heap_type, refinement);
        if let Some(&outcome) = self.heap_types.outcomes.get(&key) {
            return Ok(outcome);
        }
        let outcome = self.refine_uncached(heap_type, refinement)?;
        self.heap_types.outcomes.insert(key, outcome);
        Ok(outcome)
    }

    fn describe(&self, heap_type: HeapTypeId) -> HeapTypeInfo {
        let History { ty, site, previous } = self.heap_types.histories[heap_type.index()];
        HeapTypeInfo {
            text: self.types.brief(ty, self.notation),
            site,
            previous,
        }
    }
}
