//! A cache of whether the pair at an address passes a type test.
//!
//! Testing a list against a recursive type walks the whole list. With the results kept, a loop
//! that casts each tail of the list takes linear time and not quadratic. Pairs are immutable, so a
//! result holds until the pair moves.

use super::Value;
use crate::support::{Id, index_type};

index_type!(
    /// A type that values are tested against.
    pub TestId
);

/// Each heap address has an entry of two bits.
const ENTRY_BITS: usize = 2;
const ENTRIES_PER_WORD: usize = u64::BITS as usize / ENTRY_BITS;
/// The bit of an entry that says that the pair has been tested.
const TESTED: u64 = 0b01;
/// The bit of an entry that says that the pair passed.
const PASSED: u64 = 0b10;

/// The known results of type tests on the pairs of one heap.
#[derive(Default)]
pub struct TestCache {
    /// For each test, a bitmap with an entry for each address.
    bitmaps: Vec<Vec<u64>>,
}

impl TestCache {
    /// Whether `pair` passes `test`, if that is known.
    #[inline]
    pub fn get(&self, test: TestId, pair: Value) -> Option<bool> {
        let bitmap = self.bitmaps.get(test.index())?;
        let entry = bitmap.get(word_index(pair))? >> entry_shift(pair);
        (entry & TESTED != 0).then_some(entry & PASSED != 0)
    }

    pub fn insert(&mut self, test: TestId, pair: Value, passed: bool) {
        if self.bitmaps.len() <= test.index() {
            self.bitmaps.resize(test.index() + 1, Vec::new());
        }
        let bitmap = &mut self.bitmaps[test.index()];
        let word = word_index(pair);
        if bitmap.len() <= word {
            bitmap.resize(word + 1, 0);
        }

        let entry = if passed { TESTED | PASSED } else { TESTED };
        bitmap[word] |= entry << entry_shift(pair);
    }

    /// Forgets the pairs from `address` on, and the earlier ones that share a word with it.
    pub(super) fn forget_from(&mut self, address: usize) {
        for bitmap in &mut self.bitmaps {
            bitmap.truncate(address / ENTRIES_PER_WORD);
        }
    }

    pub(super) fn bytes(&self) -> usize {
        let words: usize = self.bitmaps.iter().map(Vec::len).sum();
        words * size_of::<u64>()
    }
}

#[inline]
fn word_index(pair: Value) -> usize {
    pair.address() / ENTRIES_PER_WORD
}

#[inline]
fn entry_shift(pair: Value) -> usize {
    pair.address() % ENTRIES_PER_WORD * ENTRY_BITS
}
