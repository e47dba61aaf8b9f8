//! What following a subject back finds: a *hop* for each thing that happened to it at each instruction.

use std::rc::Rc;

use super::subject::Trail;
use crate::machines::Address;
use crate::runtime::{CastId, Passage, Side, Value};

/// What happened to a subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Happening {
    Made,
    Applied,
    /// A function's first cast brought its own annotation into force.
    AnnotationApplied,
    Waited,
    Merged,
    Split(Side),
    Passed(Passage),
    /// A value went through a cast.
    Met,
}

impl Happening {
    /// A machine with large steps can do several things to one subject in a step.
    pub(super) fn order_within_step(self) -> (u8, u32) {
        match self {
            Happening::Made => (0, 0),
            Happening::Passed(Passage::Variable(variable)) => (1, variable.0),
            Happening::Passed(Passage::OutOfTuple | Passage::OutOfCell) => (2, 0),
            Happening::Met => (3, 0),
            Happening::Passed(Passage::IntoCall(index) | Passage::IntoTuple(index)) => (4, index),
            Happening::Passed(Passage::AsArgument | Passage::IntoCell) => (4, 0),
            Happening::Passed(Passage::Return) => (5, 0),
            Happening::Split(side) => (6, side as u32),
            Happening::Applied => (7, 0),
            Happening::AnnotationApplied => (7, 1),
            Happening::Waited => (7, 2),
            Happening::Merged => (8, 0),
        }
    }
}

/// All the times that one thing happened at one instruction.
#[derive(Clone, Debug)]
pub struct Hop {
    pub trail: Trail,
    pub happening: Happening,
    pub address: Address,
    pub first_step: u64,
    pub last_step: u64,
    /// The number of steps in which it happened.
    pub count: u64,
    /// The value that was cast, the first time.
    pub value: Option<Value>,
    /// Set while `value` is only like the real one: the index of the event of the first step that
    /// has it.
    pub(super) event_with_value: Option<usize>,
    /// The cast that a value has met, the first time.
    pub met: Option<MetCast>,
}

#[derive(Clone, Debug)]
pub enum MetCast {
    /// An id keeps its meaning only within the stretch that is being undone.
    Id(CastId),
    Shown(Rc<str>),
}
