//! A set of sites for every place of a machine, with a look-up that takes no hashing.

use super::site_sets::SitesId;
use crate::runtime::Place;

const PAGE_LENGTH: usize = 1 << 10;

/// An array without an end, in which a page takes memory only once it holds a set that is not empty.
#[derive(Default)]
pub struct SparseArray {
    pages: Vec<Option<Box<[SitesId; PAGE_LENGTH]>>>,
}

impl SparseArray {
    #[inline(always)]
    pub fn get(&self, index: u32) -> SitesId {
        match self.pages.get(index as usize / PAGE_LENGTH) {
            Some(Some(page)) => page[index as usize % PAGE_LENGTH],
            _ => SitesId::EMPTY,
        }
    }

    #[inline(always)]
    pub fn set(&mut self, index: u32, sites: SitesId) {
        if let Some(Some(page)) = self.pages.get_mut(index as usize / PAGE_LENGTH) {
            page[index as usize % PAGE_LENGTH] = sites;
        } else if sites != SitesId::EMPTY {
            self.add_page_with(index as usize, sites);
        }
    }

    #[cold]
    fn add_page_with(&mut self, index: usize, sites: SitesId) {
        let mut page = Box::new([SitesId::EMPTY; PAGE_LENGTH]);
        page[index % PAGE_LENGTH] = sites;

        let number = index / PAGE_LENGTH;
        if number >= self.pages.len() {
            self.pages.resize(number + 1, None);
        }
        self.pages[number] = Some(page);
    }

    /// Whether it is known to hold only empty sets.
    pub fn is_blank(&self) -> bool {
        self.pages.is_empty()
    }

    fn values_mut(&mut self) -> impl Iterator<Item = &mut SitesId> {
        let pages = self.pages.iter_mut().flatten();
        pages.flat_map(|page| page.iter_mut())
    }
}

/// A place that holds no cast has the empty set.
#[derive(Default)]
pub struct PlaceMap {
    slots: SparseArray,
    dump: SparseArray,
    pub heap: SparseArray,
    code: SitesId,
    in_transit: SitesId,
    guard: SitesId,
    part: SitesId,
}

impl PlaceMap {
    #[inline(always)]
    pub fn get(&self, place: Place) -> SitesId {
        match place {
            Place::Slot(index) => self.slots.get(index),
            Place::Dump(index) => self.dump.get(index),
            Place::Heap(address) => self.heap.get(address),
            Place::Code => self.code,
            Place::InTransit => self.in_transit,
            Place::Guard => self.guard,
            Place::Part => self.part,
        }
    }

    #[inline(always)]
    pub fn set(&mut self, place: Place, sites: SitesId) {
        match place {
            Place::Slot(index) => self.slots.set(index, sites),
            Place::Dump(index) => self.dump.set(index, sites),
            Place::Heap(address) => self.heap.set(address, sites),
            Place::Code => self.code = sites,
            Place::InTransit => self.in_transit = sites,
            Place::Guard => self.guard = sites,
            Place::Part => self.part = sites,
        }
    }

    /// Every set that is not empty, and some that are.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut SitesId> {
        let arrays = [&mut self.slots, &mut self.dump, &mut self.heap];
        let others = [
            &mut self.code,
            &mut self.in_transit,
            &mut self.guard,
            &mut self.part,
        ];
        arrays
            .into_iter()
            .flat_map(SparseArray::values_mut)
            .chain(others)
    }
}
