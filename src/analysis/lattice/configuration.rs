//! The points of the typing lattice: reading one, listing all, and drawing a sample.

use std::fmt;

use indexmap::IndexSet;

/// For each annotated definition, in order, whether it keeps its annotations. It is written as
/// digits: `101` has the annotations of the second definition taken out.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Configuration(Vec<bool>);

impl Configuration {
    /// `None` unless there is one binary digit for each definition.
    pub(super) fn parse(digits: &str, definitions: usize) -> Option<Configuration> {
        let mut typed = Vec::new();
        for digit in digits.chars() {
            typed.push(digit.to_digit(2)? == 1);
        }
        (typed.len() == definitions).then_some(Configuration(typed))
    }

    /// Every configuration of so many definitions, counting in binary from `0…0` to `1…1`.
    pub(super) fn all(definitions: usize) -> Vec<Configuration> {
        let mut all = Vec::new();
        for number in 0..(1_usize << definitions) {
            let digits = (0..definitions).rev().map(|bit| (number >> bit) & 1 == 1);
            all.push(Configuration(digits.collect()));
        }
        all
    }

    /// The two ends of the lattice, and then distinct random configurations, to make `size` in
    /// all. The lattice must have that many.
    pub(super) fn sample(definitions: usize, size: usize, seed: u64) -> Vec<Configuration> {
        let untyped = Configuration(vec![false; definitions]);
        let typed = Configuration(vec![true; definitions]);
        let mut sample = IndexSet::from([untyped, typed]);
        let mut random = SplitMix64 { state: seed };
        while sample.len() < size {
            let digits = (0..definitions).map(|_| random.next_bool());
            sample.insert(Configuration(digits.collect()));
        }
        sample.into_iter().collect()
    }

    /// Whether the definition with this index keeps its annotations.
    pub(super) fn is_typed(&self, definition: usize) -> bool {
        self.0[definition]
    }
}

impl fmt::Display for Configuration {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for &typed in &self.0 {
            formatter.write_str(if typed { "1" } else { "0" })?;
        }
        Ok(())
    }
}

/// A random number generator, written out so that a seed draws the same sample in every release.
struct SplitMix64 {
    state: u64,
}

impl SplitMix64 {
    /// The top bit of the next number. The generator's last shift cannot change that bit, and is
    /// left out.
    fn next_bool(&mut self) -> bool {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut mixed = self.state;
        mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed >> 63 == 1
    }
}
