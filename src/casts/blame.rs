//! What a cast checks, and whom it blames when a check fails.

use crate::check::SiteId;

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
}

/// A cast's refusal of a value.
pub struct Failure {
    /// The check that failed.
    pub check: CheckInfo,
    /// For a pair: the address of the part that does not fit, and the type that it should have.
    pub part: Option<(usize, String)>,
    /// An explanation, when the value fails because two of its casts contradict each other.
    pub conflict: Option<String>,
}

impl Failure {
    /// The failure of `check`, with nothing more to say.
    pub(super) fn of(check: CheckInfo) -> Failure {
        Failure {
            check,
            part: None,
            conflict: None,
        }
    }
}
