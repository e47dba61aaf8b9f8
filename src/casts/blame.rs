//! What a cast checks, and whom it blames when a check fails.

use crate::check::SiteId;
use crate::runtime::HeapTypeId;

/// Who is at fault when a check fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Party {
    /// The value under the cast.
    Value,
    /// The code around the cast, which used the value wrongly.
    Context,
}

impl Party {
    /// `value` or `context`.
    pub fn name(self) -> &'static str {
        match self {
            Party::Value => "value",
            Party::Context => "context",
        }
    }

    /// The party at fault for a function's argument, if this one is for its result.
    pub(crate) fn other(self) -> Party {
        match self {
            Party::Value => Party::Context,
            Party::Context => Party::Value,
        }
    }
}

/// One check that a cast makes, in a form that is the same for every system.
#[derive(Clone, Debug)]
pub struct CheckInfo {
    /// The cast of the program that the check stems from. `None` in a system without blame.
    pub site: Option<SiteId>,
    /// `None` in a system whose blame labels have no polarity.
    pub party: Option<Party>,
    /// The type that the value must have, as text.
    pub expected: String,
    /// Set if the check is for the sake of a monotonic cell that has this heap type. Heap types keep
    /// no labels, so `site` is then only a place.
    pub heap_type: Option<HeapTypeId>,
}

impl CheckInfo {
    /// A check that stems from no site.
    pub(super) fn unblamed(expected: String) -> CheckInfo {
        CheckInfo {
            site: None,
            party: None,
            expected,
            heap_type: None,
        }
    }
}

/// The monotonic cell whose heap type has refused a write or a refinement.
#[derive(Clone, Copy)]
pub struct FailedCell {
    pub serial: u64,
    /// The first of the heap types that it has had which would have done so.
    pub refusing_since: HeapTypeId,
}

/// A cast's refusal of a value.
pub struct Failure {
    /// The check that failed.
    pub check: CheckInfo,
    /// For a pair: the address of the part that does not fit, and the type that it should have.
    pub part: Option<(usize, String)>,
    /// An explanation, when the value fails because two of its casts contradict each other.
    pub conflict: Option<String>,
    pub cell: Option<Box<FailedCell>>,
}

impl Failure {
    /// The failure of `check`, with nothing more to say.
    pub(super) fn of(check: CheckInfo) -> Failure {
        Failure {
            check,
            part: None,
            conflict: None,
            cell: None,
        }
    }
}
