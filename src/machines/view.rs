//! How a machine shows its state: as the program's calls, and as panes.
//!
//! A pane may have millions of rows, so the debugger asks for a [`Window`] of them at a time. Rows
//! hold values and not text, since only the debugger knows how to name and spell them.

use std::ops::Range;

use super::{Address, CodePoint, Operand};
use crate::check::VarId;
use crate::runtime::{Place, Value};

/// A machine's handle on the variables of one call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Frame {
    /// The call that runs.
    #[default]
    Current,
    /// The call that the last step passed through.
    Passed,
    /// The frame at this index of the dump, counted from the bottom.
    Waiting(usize),
    /// The caller that has this many calls under it, on a machine whose frames are not calls.
    Caller(usize),
}

impl Frame {
    /// Its index in the dump, if it is known by that.
    pub fn index(self) -> Option<usize> {
        match self {
            Frame::Waiting(index) => Some(index),
            _ => None,
        }
    }
}

/// One of the program's calls, or the main program.
#[derive(Clone, Copy, Debug)]
pub struct Activation {
    pub frame: Frame,
    /// Where it runs or waits.
    pub point: CodePoint,
    /// How many calls wait under it. The main program has none.
    pub depth: usize,
    /// For one that waits, the index of its topmost frame on the dump, if it has any left.
    pub dump_index: Option<usize>,
}

impl Activation {
    pub fn running(address: Address, depth: usize) -> Activation {
        Activation {
            frame: Frame::Current,
            point: address.into(),
            depth,
            dump_index: None,
        }
    }
}

/// Something that waits for a call's result.
#[derive(Clone, Copy)]
pub enum CallStackEntry {
    Call(Activation),
    Cast { cast: Value, place: Place },
}

/// What a pane holds, which decides where the screen puts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PaneRole {
    Environment,
    Stack,
    Dump,
    /// Running text, which needs a wide pane.
    Text,
}

#[derive(Clone, Copy, Debug)]
pub struct Pane {
    pub title: &'static str,
    pub role: PaneRole,
}

/// What a row shows.
#[derive(Clone, Debug)]
pub enum Content {
    /// A value, or a cast as an operand.
    Value(Value),
    /// A frame of the dump, which waits at this address.
    Frame(Frame, Address),
    Text(String),
    /// Several of these in a row.
    Phrase(Vec<Content>),
    /// A variable's name.
    Variable(VarId),
    Operand(Operand),
}

impl Content {
    /// The value, or the first one in a phrase.
    pub fn value(&self) -> Option<Value> {
        match self {
            Content::Value(value) => Some(*value),
            Content::Phrase(parts) => parts.iter().find_map(Content::value),
            _ => None,
        }
    }

    /// The waiting frame, or the first one in a phrase.
    pub fn frame(&self) -> Option<(Frame, Address)> {
        match self {
            Content::Frame(frame, address) => Some((*frame, *address)),
            Content::Phrase(parts) => parts.iter().find_map(Content::frame),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Row {
    /// The index by which the code refers to the row. Empty if it does not.
    pub index: String,
    pub variable: Option<VarId>,
    pub content: Content,
    /// Where its value is, in the terms of the events that a step reports.
    pub place: Option<Place>,
}

impl Row {
    /// A row that is no variable.
    pub fn of(content: Content, place: Option<Place>) -> Row {
        Row {
            index: String::new(),
            variable: None,
            content,
            place,
        }
    }
}

/// Some consecutive rows of a pane.
#[derive(Clone, Debug, Default)]
pub struct Window {
    /// The number of rows in the whole pane.
    pub total: usize,
    pub rows: Vec<Row>,
}

impl Window {
    /// The rows within `wanted` of a pane that has `total`.
    pub fn over(total: usize, wanted: Range<usize>, row: impl FnMut(usize) -> Row) -> Window {
        Window {
            total,
            rows: (wanted.start..wanted.end.min(total)).map(row).collect(),
        }
    }
}
