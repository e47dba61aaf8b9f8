//! The heap's two generations, and when each is collected.
//!
//! What has survived a collection is *old*, and lies at the start of the heap. What has been
//! allocated since is *young*. A *major* collection copies all that is live. A *minor* one takes
//! the old generation to be live and leaves it where it is, so checkpoints can go on sharing it.
//!
//! ```text
//! before            | old: A b C | young: d E f |      a capital is live
//! after a minor     | old: A b C E |
//! after a major     | old: A C E |
//! ```
//!
//! An immutable object is complete by the end of the step that makes it, so an old one cannot point
//! to a young one. A mutable object can. There is no write barrier, which every write would pay
//! for: a minor collection scans all the old mutable objects, and is rare enough to afford that.
//!
//! Sizes are in cells, blobs included.

use std::ops::Range;

/// The smallest heap, and the smallest young generation, that is worth collecting. It fits in a
/// processor's cache.
pub(super) const MIN_THRESHOLD: usize = 1 << 14;
/// Less live data than this is copied by every collection.
const MIN_OLD_SIZE: usize = 1 << 15;
/// The heap may grow to this many times the work of a collection before the next.
const GROWTH_FACTOR: usize = 3;
/// Within that bound, the young generation gets this many times the work of a minor collection.
const YOUNG_FACTOR: usize = 16;
/// A major collection follows once minor ones have let the old generation grow by this factor.
const MAX_OLD_GROWTH: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Minor,
    Major,
}

/// Where the old generation ends, in each of the heap's vectors.
#[derive(Clone, Copy, Default)]
pub(super) struct Boundary {
    pub cells: usize,
    pub blobs: usize,
    /// The size of the old blobs.
    pub blob_cells: usize,
    pub mutable_objects: usize,
}

/// Where the heap's mutable objects are, in the order of their addresses.
#[derive(Clone, Default)]
pub(super) struct MutableObjects {
    extents: Vec<Range<u32>>,
    cell_count: usize,
}

impl MutableObjects {
    pub fn push(&mut self, cells: Range<usize>) {
        self.cell_count += cells.len();
        self.extents.push(cells.start as u32..cells.end as u32);
    }

    pub fn truncate(&mut self, count: usize) {
        for extent in self.extents.drain(count..) {
            self.cell_count -= extent.len();
        }
    }

    pub fn count(&self) -> usize {
        self.extents.len()
    }

    /// The size of them all.
    pub fn cell_count(&self) -> usize {
        self.cell_count
    }

    /// The cells of the object with this index.
    pub fn cells(&self, index: usize) -> Range<usize> {
        let extent = &self.extents[index];
        extent.start as usize..extent.end as usize
    }

    /// The cells of each object.
    pub fn iter(&self) -> impl Iterator<Item = Range<usize>> {
        (0..self.count()).map(|index| self.cells(index))
    }

    /// The memory that this list takes.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.extents[..])
    }
}

/// What a collection found.
#[derive(Clone, Copy)]
pub(super) struct Census {
    pub size_before: usize,
    pub size_after: usize,
    /// How much of what is left was copied.
    pub copied: usize,
    /// How much of what is left is mutable.
    pub mutable: usize,
    /// Roots count as work, so that a deep stack is not walked again after a few allocations.
    pub roots: usize,
}

/// The next collection.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub scope: Scope,
    /// The size of the heap above which it is due.
    pub threshold: usize,
    /// What survived the last major collection.
    live_size: usize,
}

impl Default for Schedule {
    fn default() -> Self {
        Schedule {
            scope: Scope::Major,
            threshold: MIN_THRESHOLD,
            live_size: 0,
        }
    }
}

impl Schedule {
    /// After a major collection, another.
    pub fn major_again(census: Census) -> Schedule {
        let work = census.size_after + census.roots;
        Schedule {
            scope: Scope::Major,
            threshold: (work * GROWTH_FACTOR).max(MIN_THRESHOLD),
            live_size: census.size_after,
        }
    }

    /// What follows this collection, which has found `census`.
    pub fn next(self, census: Census) -> Schedule {
        if self.scope == Scope::Minor {
            return Self::with_young_generation(self.live_size, census.copied, census);
        }
        // While the live data grows, a minor collection would only copy it once more.
        let is_growing = census.size_after > census.size_before / 4 * 3;
        if is_growing || census.size_after < MIN_OLD_SIZE {
            Self::major_again(census)
        } else {
            Self::with_young_generation(census.size_after, 0, census)
        }
    }

    /// Sizes the young generation, on the guess that `survivors` of it will survive.
    fn with_young_generation(live_size: usize, survivors: usize, census: Census) -> Schedule {
        let work = survivors + census.mutable + census.roots;
        let max_young_size = (GROWTH_FACTOR - 1) * work.max(live_size + census.roots);
        let young_size = (work * YOUNG_FACTOR).min(max_young_size);

        let scope = if census.size_after > live_size * MAX_OLD_GROWTH {
            Scope::Major
        } else {
            Scope::Minor
        };
        Schedule {
            scope,
            threshold: census.size_after + young_size.max(MIN_THRESHOLD),
            live_size,
        }
    }
}
