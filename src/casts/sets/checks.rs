//! A cast of the system `sets`: a list of checks, pruned to those that can be the first to fail.
//!
//! Merging appends two lists. A call's result runs through the list forwards, and its argument
//! backwards. Either way, of the checks that have one type only the first and the last can be the
//! first to fail. Keeping just those bounds a list by twice the number of types.
//!
//! ```text
//! A@1  B@2  A@3  B@4  A@5      is pruned to      A@1  B@2  B@4  A@5
//! ```

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHasher};

use crate::casts::Party;
use crate::check::SiteId;
use crate::support::Id;
use crate::types::sets::Ty;

/// Up to this length, searching a list for each of its checks is faster than building a map.
const MAX_SEARCHED_LENGTH: usize = 48;

/// That a value must fit `ty`, or else `party` is blamed at `site`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Check {
    pub site: SiteId,
    pub party: Party,
    pub ty: Ty,
}

/// One or more casts of the program, merged.
#[derive(Clone, PartialEq, Eq)]
pub struct Cast {
    /// Of the other fields. The table of casts asks for it several times.
    hash: u64,
    /// In the order in which they apply. Those that every value passes are left out.
    pub checks: Rc<[Check]>,
    /// The intersection of the types of all the checks, those that were left out included.
    pub intersection: Ty,
}

impl Cast {
    /// `checks` must be pruned.
    pub fn new(checks: &[Check], intersection: Ty) -> Cast {
        let mut hasher = FxHasher::default();
        intersection.hash(&mut hasher);
        for check in checks {
            hasher.write_usize(check.site.index() << 16 ^ check.ty.index());
        }
        Cast {
            hash: hasher.finish(),
            checks: checks.into(),
            intersection,
        }
    }
}

impl Hash for Cast {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.hash);
    }
}

/// Keeps the first and the last check of each type, and one of two equal neighbours.
pub fn prune(checks: &[Check]) -> Vec<Check> {
    let mut kept = if checks.len() <= MAX_SEARCHED_LENGTH {
        first_and_last_by_search(checks)
    } else {
        first_and_last_by_map(checks)
    };
    kept.dedup();
    kept
}

/// Fills `merged` with the pruned concatenation of two lists that are pruned themselves.
pub fn concatenate(first: &[Check], second: &[Check], merged: &mut Vec<Check>) {
    merged.clear();
    merged.extend_from_slice(first);
    merged.extend_from_slice(second);

    let shorter = if first.len() <= second.len() {
        first
    } else {
        second
    };
    if shorter.len() > MAX_SEARCHED_LENGTH {
        *merged = prune(merged);
        return;
    }
    // Only a type that is in both lists can have more than two checks.
    for check in shorter {
        remove_inner_checks(merged, check.ty);
    }
    merged.dedup();
}

/// Removes the checks of `ty` that are neither its first nor its last.
fn remove_inner_checks(checks: &mut Vec<Check>, ty: Ty) {
    let has_type = |check: &Check| check.ty == ty;
    while let Some(last) = checks.iter().rposition(has_type)
        && let Some(inner) = checks[..last].iter().rposition(has_type)
        && checks[..inner].iter().any(has_type)
    {
        checks.remove(inner);
    }
}

fn first_and_last_by_search(checks: &[Check]) -> Vec<Check> {
    let mut kept = Vec::new();
    for (index, &check) in checks.iter().enumerate() {
        let is_absent_from = |others: &[Check]| others.iter().all(|other| other.ty != check.ty);
        if is_absent_from(&checks[..index]) || is_absent_from(&checks[index + 1..]) {
            kept.push(check);
        }
    }
    kept
}

fn first_and_last_by_map(checks: &[Check]) -> Vec<Check> {
    struct Occurrences {
        first: usize,
        last: usize,
    }

    let mut by_type = FxHashMap::default();
    for (index, check) in checks.iter().enumerate() {
        let occurrences = by_type.entry(check.ty).or_insert(Occurrences {
            first: index,
            last: index,
        });
        occurrences.last = index;
    }

    let mut kept = Vec::new();
    for (index, &check) in checks.iter().enumerate() {
        let occurrences = &by_type[&check.ty];
        if index == occurrences.first || index == occurrences.last {
            kept.push(check);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_pruned_list(rng: &mut fastrand::Rng, type_count: usize) -> Vec<Check> {
        let mut checks = Vec::new();
        for _ in 0..rng.usize(..=2 * type_count) {
            checks.push(Check {
                site: SiteId(rng.u32(..2)),
                party: Party::Value,
                ty: Ty::at(rng.usize(..type_count)),
            });
        }
        prune(&checks)
    }

    #[test]
    fn concatenating_pruned_lists_is_pruning_their_concatenation() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut merged = Vec::new();
        for type_count in [1, 3, 12, 80].repeat(200) {
            let first = random_pruned_list(&mut rng, type_count);
            let second = random_pruned_list(&mut rng, type_count);
            concatenate(&first, &second, &mut merged);
            assert!(merged == prune(&[first, second].concat()));
        }
    }
}
