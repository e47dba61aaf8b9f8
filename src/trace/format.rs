//! Version 1 of the trace format: flat tables with ids, in types of its own.
//!
//! Every released version must keep opening. CachedCast nothing here; add a version and a migration.

use serde::{Deserialize, Serialize};

pub const VERSION: u32 = 1;

/// The bytes of the source, from and to.
pub type Bytes = (u32, u32);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trace {
    pub version: u32,
    pub options: Options,
    pub outcome: Outcome,
    pub source: Vec<String>,
    pub input: Input,
    pub debugger: Debugger,
    pub types: Vec<(u32, Type)>,
    /// The id, the name, the place and the type.
    pub variables: Vec<(u32, String, Bytes, Option<u32>)>,
    pub casts: Vec<Cast>,
    pub routines: Vec<Routine>,
    /// The address, the opcode, the operands and the place.
    pub code: Vec<(u32, String, Vec<Operand>, Bytes)>,
    /// The step, and the digest of the state after it.
    pub digests: Vec<(u64, String)>,
    pub steps: Vec<Step>,
    /// A hash of each of the fields above.
    pub seals: Vec<(String, String)>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Options {
    pub name: String,
    pub language: String,
    pub machine: String,
    pub casts: String,
    pub merge: bool,
    pub max_steps: Option<u64>,
    pub max_memory: u64,
    pub result_type: Option<u32>,
    pub digest: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Outcome {
    Value {
        step: u64,
        value: String,
    },
    Blame {
        step: u64,
        cast: Option<u32>,
        party: Option<String>,
        message: String,
    },
    Error {
        step: u64,
        message: String,
    },
    /// By a limit, or by the user.
    Stopped {
        step: u64,
        message: String,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Input {
    pub text: String,
    pub ended: bool,
    /// In nanoseconds.
    pub clock: Vec<u64>,
}

#[derive(Serialize, Deserialize, Default)]
#[serde(deny_unknown_fields)]
pub struct Debugger {
    pub step: u64,
    pub marks: Vec<(String, u64)>,
    pub breakpoints: Vec<Breakpoint>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Breakpoint {
    pub at: String,
    pub condition: Option<String>,
    pub after: u64,
    pub enabled: bool,
}

#[derive(Serialize, Deserialize)]
pub enum Type {
    Dyn,
    Any,
    Empty,
    Int,
    Bool,
    Unit,
    Float,
    Char,
    String,
    Range(Option<String>, Option<String>),
    Atom(String),
    AnyAtom,
    AnyFunction,
    Function(Vec<u32>, u32),
    Tuple(Vec<u32>),
    LongTuple(u32),
    Ref(u32),
    Vector(u32),
    Union(Vec<u32>),
    Intersection(Vec<u32>),
    Not(u32),
    GradualUnion(Vec<u32>),
    Named(Option<String>, u32),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cast {
    pub id: u32,
    pub source: u32,
    pub target: u32,
    pub at: Bytes,
    pub label: Option<String>,
    pub reason: Reason,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Reason {
    Written,
    Annotation,
    Inserted { wanted: Bytes, given: Option<Bytes> },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Routine {
    pub id: u32,
    pub name: Option<String>,
    pub at: Bytes,
    pub entry: u32,
    pub itself: Option<u32>,
    pub parameters: Vec<u32>,
    pub captures: Vec<Operand>,
    pub annotation: Option<u32>,
    pub globals: u32,
    pub ty: Option<u32>,
}

#[derive(Serialize, Deserialize)]
pub enum Operand {
    Unit,
    Bool(bool),
    /// In decimal.
    Int(String),
    Float(String),
    Char(char),
    String(String),
    Atom(String),
    /// The index, and the variable.
    Local(u32, u32),
    Captured(u32, u32),
    Global(u32, u32),
    Name(u32),
    Environment,
    Code,
    Binds(u32),
    Routine(u32),
    Cast(u32),
    Target(u32),
    Count(u32),
    Type(u32),
}

#[derive(Serialize, Deserialize, PartialEq, Clone)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub step: u64,
    pub rule: String,
    pub address: u32,
    pub merge: bool,
}
