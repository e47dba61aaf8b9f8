//! The ways in which a run can end, as data and as JSON.

use serde::Serialize;
use serde_json::{Value as Json, json};

use crate::casts::Party;
use crate::runtime::{Tag, Value};
use crate::source::Position;

/// How a run ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Outcome {
    /// With a value.
    #[non_exhaustive]
    Value {
        /// Its kind.
        kind: ValueKind,
        /// The value in the language's own spelling, without casts.
        text: String,
    },
    /// With a failed cast.
    #[non_exhaustive]
    Blame {
        /// `None` in a cast system without blame.
        blame: Option<Blame>,
        /// What did not fit.
        message: String,
    },
    /// With an operation that could not be done.
    #[non_exhaustive]
    RuntimeError {
        /// What went wrong.
        message: String,
    },
    /// At the limit on steps or memory.
    #[non_exhaustive]
    Limit {
        /// Which limit.
        message: String,
    },
}

/// The cast that is at fault.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Blame {
    /// The cast's type as written, or the expression that an inserted cast wraps.
    pub position: Position,
    /// `None` in a cast system without parties.
    pub party: Option<Party>,
    /// The label that the program gave the cast.
    pub label: Option<String>,
}

/// The kind of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum ValueKind {
    Int,
    Bool,
    Float,
    Char,
    String,
    Atom,
    Unit,
    Function,
    Tuple,
    Ref,
    Vector,
}

impl Outcome {
    /// `value`, `blame`, `runtime-error` or `limit`.
    pub fn name(&self) -> &'static str {
        match self {
            Outcome::Value { .. } => "value",
            Outcome::Blame { .. } => "blame",
            Outcome::RuntimeError { .. } => "runtime-error",
            Outcome::Limit { .. } => "limit",
        }
    }

    /// The value, or else the message.
    pub fn text(&self) -> &str {
        let (Outcome::Value { text, .. }
        | Outcome::Blame { message: text, .. }
        | Outcome::RuntimeError { message: text }
        | Outcome::Limit { message: text }) = self;
        text
    }

    /// The fields of `run --json` that tell the outcome.
    pub(crate) fn json(&self) -> Json {
        match self {
            Outcome::Value { kind, text } => {
                json!({ "outcome": self.name(), "kind": kind, "value": text })
            }
            Outcome::Blame { blame, message } => {
                let blame = blame.as_ref().map(Blame::json);
                json!({ "outcome": self.name(), "blame": blame, "message": message })
            }
            Outcome::RuntimeError { message } | Outcome::Limit { message } => {
                json!({ "outcome": self.name(), "message": message })
            }
        }
    }
}

impl Blame {
    fn json(&self) -> Json {
        let party = self.party.map(Party::name);
        self.position
            .json_with(json!({ "party": party, "label": self.label }))
    }
}

impl ValueKind {
    pub(crate) fn of(value: Value) -> ValueKind {
        match value.tag() {
            Tag::Int | Tag::Big => ValueKind::Int,
            Tag::Float => ValueKind::Float,
            Tag::Bool => ValueKind::Bool,
            Tag::Char => ValueKind::Char,
            Tag::Atom => ValueKind::Atom,
            Tag::String => ValueKind::String,
            Tag::Tuple | Tag::TupleWithFunction => ValueKind::Tuple,
            Tag::Closure => ValueKind::Function,
            Tag::Ref | Tag::MonotonicRef | Tag::Cell => ValueKind::Ref,
            Tag::Vector | Tag::MonotonicVector => ValueKind::Vector,
            _ => ValueKind::Unit,
        }
    }
}
