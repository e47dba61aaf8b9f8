//! A cast of the system `sets`: a list of checks, pruned to those that can be the first to fail.
//!
//! Merging appends two lists. A call's result runs through the list forwards, and its argument
//! backwards. Either way, of the checks that have one type only the first and the last can be the
//! first to fail. Keeping just those bounds a list by twice the number of types.
//!
//! ```text
//! A@1  B@2  A@3  B@4  A@5      is pruned to      A@1  B@2  B@4  A@5
//! ```

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::casts::Party;
use crate::check::SiteId;
use crate::types::sets::Ty;

/// Up to this length, searching a list for each of its checks is faster than building a map.
const MAX_SEARCHED_LENGTH: usize = 48;

/// That a value must fit `ty`, or else `party` is blamed at `site`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Check {
    pub site: SiteId,
    pub party: Party,
    pub ty: Ty,
}

/// One or more casts of the program, merged.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Cast {
    /// In the order in which they apply. Those that every value passes are left out.
    pub checks: Rc<[Check]>,
    /// The intersection of the types of all the checks, those that were left out included.
    pub intersection: Ty,
}

/// Keeps the first and the last check of each type, and one of two equal neighbours.
pub fn prune(checks: &[Check]) -> Rc<[Check]> {
    let mut kept = if checks.len() <= MAX_SEARCHED_LENGTH {
        first_and_last_by_search(checks)
    } else {
        first_and_last_by_map(checks)
    };
    kept.dedup();
    kept.into()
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
