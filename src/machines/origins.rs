//! What a compiler notes about its code for the debugger: which term each instruction comes from.
//!
//! Traces do not store this. It is made again from the source that they hold.

use super::Address;
use crate::check::{SiteId, TermId};
use crate::runtime::RoutineId;

/// A place in the code at which a run can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CodePoint {
    pub address: Address,
    /// Set for a constant, a variable or a function that the instruction reduces to, and that the
    /// machine evaluates without a step of its own. It is 1 for a second branch or for an operand
    /// under casts, and otherwise 0.
    pub operand: Option<u32>,
}

impl From<Address> for CodePoint {
    fn from(address: Address) -> Self {
        CodePoint {
            address,
            operand: None,
        }
    }
}

/// What a piece of code does for its term.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Purpose {
    /// It does the term's own work, or prepares for it. It runs once for each evaluation.
    #[default]
    Evaluates,
    /// It passes the term's value on: a cast, a return, a jump, the end of a scope.
    Delivers,
    /// It is a cast that waits for the term's value. A run may be at it any number of times.
    Awaits,
    /// The term is a function, which has been called. This binds its first parameter.
    BindsParameter,
}

/// A term, and what some code does for it.
#[derive(Clone, Copy)]
pub struct TermUse {
    pub term: TermId,
    pub purpose: Purpose,
    /// The term whose variables are in scope there. That is `term`, except for a cast and
    /// for the turn of a loop.
    pub in_scope_of: TermId,
}

impl TermUse {
    pub fn new(term: TermId, purpose: Purpose) -> TermUse {
        TermUse {
            term,
            purpose,
            in_scope_of: term,
        }
    }
}

pub fn evaluates(term: TermId) -> TermUse {
    TermUse::new(term, Purpose::Evaluates)
}

pub fn delivers(term: TermId) -> TermUse {
    TermUse::new(term, Purpose::Delivers)
}

/// A cast that a compiler carries into the `let`s and branches of its operand.
#[derive(Clone, Copy)]
pub struct EnclosingCast {
    pub term: TermId,
    pub site: SiteId,
}

impl EnclosingCast {
    /// The code runs as often as `inner` does, but stands where the cast is written, outside any
    /// `let` between the two.
    pub fn applied_to(self, inner: TermId) -> TermUse {
        TermUse {
            in_scope_of: self.term,
            ..delivers(inner)
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub routine: RoutineId,
    /// Its address counts from the start of the routine.
    pub point: CodePoint,
    pub term: TermId,
    pub purpose: Purpose,
    pub in_scope_of: TermId,
}

#[derive(Clone, Debug, Default)]
pub struct Origins {
    /// Code that one call runs is listed in the order in which it runs.
    pub code: Vec<Origin>,
    /// The function terms that are applied where they stand, and compiled there with no call, each
    /// with the routine that it is compiled into.
    pub inlined: Vec<(RoutineId, TermId)>,
}

impl Origins {
    pub fn clear(&mut self) {
        *self = Origins::default();
    }

    pub fn note(&mut self, routine: RoutineId, point: CodePoint, origin: TermUse) {
        self.code.push(Origin {
            routine,
            point,
            term: origin.term,
            purpose: origin.purpose,
            in_scope_of: origin.in_scope_of,
        });
    }
}
