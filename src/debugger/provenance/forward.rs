//! Provenance read forwards: for every cast in the state, the sites of the program's casts that
//! went into it, kept up as the events go by.

use std::mem::take;

use rustc_hash::FxHashMap;

use super::flow::{Flow, Operation, Source, Transfer};
use super::place_map::{PlaceMap, SparseArray};
use super::site_sets::{SiteSets, Sites, SitesId};
use crate::machines::{Address, Assembly};
use crate::runtime::Event;

/// Sets that are out of use are not dropped before there are this many.
const MIN_SETS_TO_TIDY: usize = 1 << 16;

#[derive(Default)]
pub struct Origins {
    pub by_place: PlaceMap,
    /// The sets of the heap's cells, by their addresses before the last collection.
    before_collection: SparseArray,
    sets: SiteSets,
    /// The size of `sets` after it was last tidied.
    tidied_size: usize,
    /// The sites that each instruction names, once it has run.
    of_instruction: FxHashMap<Address, SitesId>,
}

impl Origins {
    #[inline]
    pub fn sites(&self, id: SitesId) -> &Sites {
        self.sets.get(id)
    }

    /// Takes in an event of the instruction at `address`. Gives the sites of its two sources.
    #[inline]
    pub fn see(&mut self, event: Event, address: Address, assembly: &Assembly) -> [SitesId; 2] {
        match Flow::of(event) {
            Some(Flow::Transfer(transfer)) => return self.transfer(&transfer, address, assembly),
            Some(Flow::Collection) => self.before_collection = take(&mut self.by_place.heap),
            Some(Flow::Relocation(relocation)) if !self.before_collection.is_blank() => {
                for (before, after) in relocation.cells() {
                    let sites = self.before_collection.get(before);
                    self.by_place.heap.set(after, sites);
                }
            }
            Some(Flow::Relocation(_)) | None => {}
        }
        [SitesId::EMPTY; 2]
    }

    #[inline]
    fn transfer(
        &mut self,
        transfer: &Transfer,
        address: Address,
        assembly: &Assembly,
    ) -> [SitesId; 2] {
        let first = self.sites_of(transfer.sources[0], address, assembly);
        let second = self.sites_of(transfer.sources[1], address, assembly);
        let is_spent = matches!(transfer.operation, Operation::Apply { stays: false, .. });
        let result = if is_spent {
            SitesId::EMPTY
        } else {
            self.sets.union(first, second)
        };
        self.by_place.set(transfer.to, result);
        [first, second]
    }

    #[inline]
    fn sites_of(
        &mut self,
        source: Option<Source>,
        address: Address,
        assembly: &Assembly,
    ) -> SitesId {
        match source {
            Some(Source::Instruction) => {
                let named = || assembly.instructions[address].sites().collect();
                let known = self.of_instruction.entry(address);
                *known.or_insert_with(|| self.sets.intern(named()))
            }
            Some(Source::Annotation { routine, .. }) => {
                match assembly.routines[routine].annotation {
                    Some(site) => self.sets.intern(vec![site]),
                    None => SitesId::EMPTY,
                }
            }
            _ => match source.and_then(Source::place) {
                Some(place) => self.by_place.get(place),
                None => SitesId::EMPTY,
            },
        }
    }

    /// Whether enough sets have been made for [`Origins::tidy`] to be worth its time.
    pub fn wants_tidying(&self) -> bool {
        self.sets.size() > MIN_SETS_TO_TIDY + 2 * self.tidied_size
    }

    /// Drops the sets that no place has, between two steps. Every [`SitesId`] changes its meaning.
    pub fn tidy(&mut self) {
        let old_sets = take(&mut self.sets);
        let mut new_ids = FxHashMap::default();
        for id in self.by_place.values_mut() {
            let known = new_ids.entry(*id);
            *id = *known.or_insert_with(|| self.sets.intern(old_sets.get(*id).to_vec()));
        }
        self.before_collection = SparseArray::default();
        self.of_instruction.clear();
        self.tidied_size = self.sets.size();
    }
}
