//! Saving a heap in a form that shares what has not changed with the saves before it.
//!
//! The cells are cut into *pages*, which are reference-counted. A heap remembers the pages that it
//! was last saved as or restored from, until the collector moves their cells. Such a page with no
//! mutable object in it is *intact*: the next save shares it and the next restore skips it, without
//! a look at its cells. Any other is shared if it compares equal.

use std::mem::take;
use std::rc::Rc;

use super::heap::CELL_BYTES;
use super::{Heap, Value};

pub(super) const PAGE_CELLS: usize = 1 << 12;

/// [`PAGE_CELLS`] cells, or fewer at the end of a heap.
pub type Page = Rc<[Value]>;

/// A heap as it was at [`Heap::save`].
pub struct SavedHeap {
    /// Its cells are in its `saved_pages` alone.
    heap: Heap,
}

impl SavedHeap {
    pub fn pages(&self) -> &[Page] {
        &self.heap.saved_pages
    }

    /// The memory that it holds besides the contents of its pages.
    pub fn bytes_outside_pages(&self) -> usize {
        self.heap.bytes() + self.heap.mutable_objects.bytes() + size_of_val(self.pages())
    }
}

impl Heap {
    pub fn save(&mut self) -> SavedHeap {
        let intact = self.intact_pages();
        let mut pages = Vec::new();
        for (index, cells) in self.cells.chunks(PAGE_CELLS).enumerate() {
            pages.push(match self.saved_pages.get(index) {
                Some(page) if intact[index] || **page == *cells => Rc::clone(page),
                _ => Page::from(cells),
            });
        }
        self.saved_pages = pages;

        let cells = take(&mut self.cells);
        let heap = self.clone();
        self.cells = cells;
        SavedHeap { heap }
    }

    /// Becomes the heap that was saved.
    pub fn restore(&mut self, saved: &SavedHeap) {
        let intact = self.intact_pages();
        let mut cells = take(&mut self.cells);
        let cell_count = saved.pages().iter().map(|page| page.len()).sum();
        cells.resize(cell_count, Value::UNSET);

        for (index, (cells, page)) in cells.chunks_mut(PAGE_CELLS).zip(saved.pages()).enumerate() {
            let own_page = self.saved_pages.get(index);
            let is_in_place = own_page.is_some_and(|own| intact[index] && Rc::ptr_eq(own, page));
            if !is_in_place {
                cells.copy_from_slice(page);
            }
        }

        self.clone_from(&saved.heap);
        self.cells = cells;
    }

    /// The size of the cells that are in no saved page. A save copies them, and later ones need
    /// not unless they change or move.
    pub fn unsaved_bytes(&self) -> usize {
        let saved_cells = self.saved_pages.len() * PAGE_CELLS;
        self.cells.len().saturating_sub(saved_cells) * CELL_BYTES
    }

    /// The size of what every save has to go through: the mutable objects and the blobs.
    pub fn rescanned_bytes(&self) -> usize {
        (self.mutable_objects.cell_count() + self.blob_cells) * CELL_BYTES
    }

    /// Forgets the saved pages that have a cell at `address` or above, since those are to move.
    pub(super) fn forget_pages_from(&mut self, address: usize) {
        self.saved_pages.truncate(address / PAGE_CELLS);
    }

    /// For each saved page, whether it is intact.
    fn intact_pages(&self) -> Vec<bool> {
        let is_full = |page: &Page| page.len() == PAGE_CELLS;
        let mut intact: Vec<bool> = self.saved_pages.iter().map(is_full).collect();
        for cells in self.mutable_objects.iter() {
            let pages = cells.start / PAGE_CELLS..cells.end.div_ceil(PAGE_CELLS).min(intact.len());
            for index in pages {
                intact[index] = false;
            }
        }
        intact
    }
}
