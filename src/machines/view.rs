//! How a machine shows its state: as panes, a window of rows at a time.

use std::ops::Range;

use super::Address;
use crate::check::VarId;
use crate::runtime::{Place, Value};

/// Which call is looked at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Frame {
    #[default]
    Current,
    /// The one that waits at this place in the dump, counted from the bottom.
    Waiting(usize),
}

impl Frame {
    /// Its place in the dump, unless it is the current call.
    pub fn index(self) -> Option<usize> {
        if let Frame::Waiting(index) = self {
            Some(index)
        } else {
            None
        }
    }
}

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

#[derive(Clone, Debug)]
pub enum Content {
    /// A value, or a cast as an operand.
    Value(Value),
    /// A call that waits at this address.
    Frame(Frame, Address),
    Text(String),
    /// Several of these in a row.
    Phrase(Vec<Content>),
    Variable(VarId),
    Operand(super::Operand),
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

    /// The waiting call, or the first one in a phrase.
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
    /// The index by which the code refers to the row, if it does.
    pub index: String,
    pub variable: Option<VarId>,
    pub content: Content,
    pub place: Option<Place>,
}

impl Row {
    pub fn of(content: Content, place: Option<Place>) -> Row {
        Row {
            index: String::new(),
            variable: None,
            content,
            place,
        }
    }
}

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
