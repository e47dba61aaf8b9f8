//! Version 1 of the trace format: flat tables with ids, in types of its own.
//!
//! Tables refer to each other by id, which is a row's number from 0. The types mirror the
//! program's own, so that those can change while the file does not. The rows that are tuples here
//! are tuples in the file. `docs/traces.md` describes every field.
//!
//! Every released version must keep opening. Change nothing here; add a version and a migration.

use serde::{Deserialize, Serialize};

/// The newest version. It adds to version 1 watches, notes, the second run, a breakpoint's `log` and
/// `once`, imported files, `guard_steps`, `lists`, exponents, monotonic cells and more primitives.
/// Each of these is left out where it is not used, so that a version 1 trace reads and seals as it
/// did.
pub const VERSION: u32 = 2;

/// A span of the source: the offset of its first byte, and of the byte after its last.
pub type Place = (u32, u32);

/// An id, and the type that has it.
pub type TypeRow = (u32, Type);

/// A variable's id, name and place, and the id of its static type.
pub type Variable = (u32, String, Place, Option<u32>);

/// An instruction's address, opcode, operands and place.
pub type Instruction = (u32, String, Vec<Operand>, Place);

/// A step, and the hash of the state after it.
pub type Digest = (u64, String);

/// The name of a field of [`Trace`], and the hash of its contents.
pub type Seal = (String, String);

/// The whole file.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trace {
    pub version: u32,
    pub options: Options,
    pub outcome: Outcome,
    /// The program's lines.
    pub source: Vec<String>,
    pub input: Input,
    pub debugger: Debugger,
    pub types: Vec<TypeRow>,
    pub variables: Vec<Variable>,
    pub casts: Vec<Cast>,
    pub routines: Vec<Routine>,
    pub code: Vec<Instruction>,
    pub digests: Vec<Digest>,
    /// Some consecutive steps, by default the last ones.
    pub steps: Vec<Step>,
    /// One for each of the fields from `options` to `steps`.
    pub seals: Vec<Seal>,
}

/// The opcodes that version 1 lacks.
const ADDED_OPCODES: [&str; 22] = [
    "ediv",
    "emod",
    "phrase",
    "make",
    "get",
    "set",
    "mref",
    "mderef",
    "massign",
    "mvec",
    "mvget",
    "mvset",
    "mvlen",
    "slen",
    "scmp",
    "sdrop",
    "stake",
    "itos",
    "stoi",
    "fail",
    "printstring",
    "printline",
];

impl Trace {
    /// The oldest version that can hold this. A trace is written in it, so that as many releases as
    /// possible open it.
    pub fn oldest_version(&self) -> u32 {
        let is_monotonic =
            |(_, ty): &TypeRow| matches!(ty, Type::MonotonicRef(_) | Type::MonotonicVector(_));
        let has_additions = self.debugger.has_additions()
            || !self.options.imports.is_empty()
            || self.options.guard_steps
            || self.options.lists
            || self.options.language == "cast-machine"
            || self.types.iter().any(is_monotonic)
            || self.casts.iter().any(|cast| cast.exponent.is_some())
            || self
                .code
                .iter()
                .any(|(_, opcode, ..)| ADDED_OPCODES.contains(&opcode.as_str()));
        if has_additions { 2 } else { 1 }
    }
}

/// How the program was loaded and run.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Options {
    /// The name of the program's file.
    pub name: String,
    pub language: String,
    pub machine: String,
    pub casts: String,
    pub merge: bool,
    pub max_steps: Option<u64>,
    pub max_memory: u64,
    /// The id of the program's static type.
    pub result_type: Option<u32>,
    /// The name of the hash that `digests` uses.
    pub digest: String,
    /// The name of each imported file, and the line of `source` that is its heading.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub imports: Vec<(String, usize)>,
    /// Whether E-CDEREF and E-CASSIGN are steps of their own.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub guard_steps: bool,
    /// Whether pairs that end in `[]` are printed as lists.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub lists: bool,
}

/// How the run ended, and at which step.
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

impl Outcome {
    /// The last step of the run.
    pub fn step(&self) -> u64 {
        match *self {
            Outcome::Value { step, .. }
            | Outcome::Blame { step, .. }
            | Outcome::Error { step, .. }
            | Outcome::Stopped { step, .. } => step,
        }
    }
}

/// All that the run was given from outside.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Input {
    pub text: String,
    /// Whether `text` is all the input that there is.
    pub ended: bool,
    /// The readings of the clock, in nanoseconds.
    pub clock: Vec<u64>,
}

/// The state of the debugger when the trace was saved.
#[derive(Serialize, Deserialize, Default)]
#[serde(deny_unknown_fields)]
pub struct Debugger {
    pub step: u64,
    /// Each mark's name and step.
    pub marks: Vec<(String, u64)>,
    pub breakpoints: Vec<Breakpoint>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub watches: Vec<Watch>,
    /// Each note's step and text.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<(u64, String)>,
    /// The second run, as `versus` takes it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub versus: Option<String>,
}

impl Debugger {
    fn has_additions(&self) -> bool {
        let is_plain = |breakpoint: &Breakpoint| breakpoint.log.is_none() && !breakpoint.once;
        !self.watches.is_empty()
            || !self.notes.is_empty()
            || self.versus.is_some()
            || !self.breakpoints.iter().all(is_plain)
    }
}

/// A breakpoint as it was asked for.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Breakpoint {
    /// Where it stops, as the `break` command takes it.
    pub at: String,
    pub condition: Option<String>,
    /// How many hits are let through before it stops.
    pub after: u64,
    pub enabled: bool,
    /// What it shows at each hit, in place of stopping.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub log: Option<String>,
    /// Whether it is deleted once it has stopped the run.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub once: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Watch {
    pub expression: String,
    pub enabled: bool,
    /// What the expression's names stand for.
    pub variables: Vec<WatchedVariable>,
    pub anchor: Anchor,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WatchedVariable {
    pub name: String,
    pub owner: Owner,
    /// How many variables of this name and owner come before it in the source.
    pub earlier: usize,
}

#[derive(Serialize, Deserialize)]
pub enum Owner {
    TopLevel,
    /// The name of the function that it is local to.
    Function(String),
    /// Whichever local variable of its name comes into scope first.
    Undecided,
}

/// Which call a watch's local variables belong to.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Anchor {
    /// An entry of the backtrace at a step. `passing` is set for the call that the step only passed
    /// through.
    Frame {
        step: u64,
        passing: bool,
        frame: usize,
    },
    /// The first in which they come into scope after this step.
    FirstAfter(u64),
}

/// One node of a type. Its parts are given by their ids.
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
    /// The integers between two bounds, in decimal. `None` is no bound.
    Range(Option<String>, Option<String>),
    Atom(String),
    AnyAtom,
    AnyFunction,
    Function(Vec<u32>, u32),
    Tuple(Vec<u32>),
    /// The tuples of at least this length.
    LongTuple(u32),
    Ref(u32),
    Vector(u32),
    MonotonicRef(u32),
    MonotonicVector(u32),
    Union(Vec<u32>),
    Intersection(Vec<u32>),
    Not(u32),
    GradualUnion(Vec<u32>),
    /// An alias, or a recursive type, with its body.
    Named(Option<String>, u32),
}

/// A cast of the program, from the type `source` to the type `target`.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cast {
    pub id: u32,
    pub source: u32,
    pub target: u32,
    pub at: Place,
    pub label: Option<String>,
    pub reason: Reason,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exponent: Option<u32>,
}

/// Why the program has a cast.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Reason {
    /// The program's text has it.
    Written,
    /// It is a function's own type.
    Annotation,
    /// It is the static type at which a monotonic cell is made, read or written.
    Access,
    /// The checker inserted it, between the places that wanted one type and gave another.
    Inserted { wanted: Place, given: Option<Place> },
}

/// The code of a function. Routine 0 is the program itself.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Routine {
    pub id: u32,
    pub name: Option<String>,
    pub at: Place,
    /// The address of its first instruction.
    pub entry: u32,
    /// The variable by which it calls itself.
    pub itself: Option<u32>,
    pub parameters: Vec<u32>,
    pub captures: Vec<Operand>,
    /// The cast that is its own type.
    pub annotation: Option<u32>,
    /// How many globals it sees.
    pub globals: u32,
    /// Its type, on the typed machines.
    pub ty: Option<u32>,
}

/// An operand of an instruction. A bare number is an id, unless its variant says otherwise.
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
    /// The index of a slot, and the variable in it. So are `Captured` and `Global`.
    Local(u32, u32),
    Captured(u32, u32),
    Global(u32, u32),
    Name(u32),
    /// The captures of a closure that keeps a whole environment, with `Code`.
    Environment,
    Code,
    Binds(u32),
    Routine(u32),
    Cast(u32),
    /// The address of a jump.
    Target(u32),
    /// A plain number, such as that of a call's arguments.
    Count(u32),
    Type(u32),
}

/// One transition of the machine.
#[derive(Serialize, Deserialize, PartialEq, Clone)]
#[serde(deny_unknown_fields)]
#[expect(clippy::struct_field_names, reason = "the names are those in the file")]
pub struct Step {
    pub step: u64,
    /// The ASCII name of the rule.
    pub rule: String,
    pub address: u32,
    /// Whether two casts became one.
    pub merge: bool,
}
