//! The operations that paths are made of. They work on the slots of the current frame in place.

use std::cell::Cell;

pub use super::ids::{ExitId, FragmentId};
use crate::casts::{CachedCast, ValueClass};
use crate::runtime::{CastId, Header, RoutineId, TestId, Value, float_op};
use crate::syntax::Prim;

/// An exit, with the path from it once that has been looked up.
pub struct Link {
    pub exit: ExitId,
    pub path: Cell<FragmentId>,
}

impl From<ExitId> for Link {
    fn from(exit: ExitId) -> Link {
        Link {
            exit,
            path: Cell::new(FragmentId::NONE),
        }
    }
}

/// A slot, counted from the base of the frame. It may be above the top.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Register(pub u8);

/// A register, and the header that its value must have.
#[derive(Clone, Copy, PartialEq)]
pub struct Input {
    pub register: Register,
    pub header: Header,
}

/// How many casts an operand stands for: those of the value in a register, and so many more.
#[derive(Clone, Copy, PartialEq)]
pub struct Layers {
    pub register: Option<Register>,
    pub more: u32,
}

impl Layers {
    #[inline(always)]
    pub fn count(self, get: impl Fn(Register) -> Value) -> u32 {
        self.register.map_or(self.more, |register| {
            get(register).unmerged_count().saturating_add(self.more)
        })
    }
}

/// The bits from `low` to `low + width`, which may wrap around.
#[derive(Clone, Copy, PartialEq)]
pub struct Interval {
    pub low: u64,
    pub width: u64,
}

impl Interval {
    pub fn only(bits: u64) -> Interval {
        Interval {
            low: bits,
            width: 0,
        }
    }

    #[inline(always)]
    pub fn contains(self, bits: u64) -> bool {
        bits.wrapping_sub(self.low) <= self.width
    }
}

/// A question about the bits of one or two values.
#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    Less(Input, Input),
    Equal(Input, Input),
    Within(Input, Interval),
    Floats(Prim, Input, Input),
}

impl Question {
    #[inline(always)]
    pub fn answer(self, get: impl Fn(Register) -> Value) -> bool {
        let get = |input: Input| get(input.register);
        match self {
            Question::Less(a, b) => get(a).as_int() < get(b).as_int(),
            Question::Equal(a, b) => get(a).bits == get(b).bits,
            Question::Within(a, interval) => interval.contains(get(a).bits),
            Question::Floats(prim, a, b) => {
                float_op(prim, get(a).as_float(), get(b).as_float()).is_some_and(Value::as_bool)
            }
        }
    }

    #[inline(always)]
    pub fn inputs(self) -> [Input; 2] {
        match self {
            Question::Less(a, b) | Question::Equal(a, b) | Question::Floats(_, a, b) => [a, b],
            Question::Within(a, _) => [a, a],
        }
    }
}

/// The path goes on if a test comes out as `expected`, and leaves by `other` if not.
pub struct Fork {
    pub expected: bool,
    pub other: Link,
}

/// What some steps add to a run's statistics.
#[derive(Clone, Copy, Default)]
pub struct Bill {
    /// Calls, tail calls, casts and merges.
    pub counts: [u32; 4],
    pub steps: u16,
    /// The most operands that the frame held.
    pub peak: u16,
}

#[derive(Clone, Copy)]
pub enum Capture {
    Register(Register),
    /// What the closure in the register has captured.
    Inherited(Register, u32),
}

pub struct PairCopy {
    pub parts: [(ValueClass, CachedCast); 2],
    pub layers: Layers,
}

/// The function that a call went to when it was recorded.
pub struct Target {
    pub routine: RoutineId,
    pub entry: Link,
}

/// A nested call. The callee is in `at`, and its arguments follow.
pub struct Call {
    pub at: Register,
    /// How many operands of this frame wait for the result.
    pub waiting: u8,
    pub resume: Link,
    pub bill: Bill,
}

/// Those that give a number, a Boolean or a copied pair put the op's header on it.
#[repr(u8)]
pub enum Action {
    Constant(Value),
    Move(Register),
    /// The register's bits under this head.
    Rehead(Register, u64),
    Operand(CastId, Layers),
    Global(u32),
    Captured(Register, u32),
    Guard(Input),
    /// The register must hold a function that takes so many arguments.
    GuardArity(Register, u8),

    Add(Input, Input),
    AddConstant(Input, i64),
    Sub(Input, Input),
    Mul(Input, Input),
    Mod(Input, Input),
    Integers(Prim, Input, Input),
    FloatAdd(Input, Input),
    FloatSub(Input, Input),
    FloatMul(Input, Input),
    FloatDiv(Input, Input),
    Floats(Prim, Input, Input),
    /// An integer as a float.
    Widen(Input),
    /// 1 if the answer is the one given, else 0.
    Decide(Question, bool),
    /// Any primitive that only computes.
    Primitive(Prim, [Register; 2]),

    IfLess(Input, Input, Fork),
    IfEqual(Input, Input, Fork),
    IfWithin(Input, Interval, Fork),
    IfFloats(Prim, Input, Input, Fork),
    /// Has a bit for each tag that always fits, and one for each that may.
    IfFits(Register, TestId, (u32, u32), Fork),

    Pair(Register, Register),
    Tuple(Box<[Register]>),
    Closure(RoutineId, Box<[Capture]>),
    Project(Register, u32),
    ProjectStamped(Input, u32),
    Length(Input),
    Read(Input, Input),
    ReadAt(Input, u32),
    Write(Input, Input, Register),
    WriteAt(Input, u32, Register),

    Recast(Input, CachedCast, Layers),
    GuardParts(Input, Box<[ValueClass; 2]>),
    CopyPair(Input, Box<PairCopy>),
    /// Casts the first by the second, whatever they are.
    Cast(Register, Register),
    /// Splits the cast on a callee with so many arguments after it. The operands go to `to` and on.
    Split(Register, u8),
    Merge(Register, Register),
    /// Puts a cast on a dump that has none on top.
    StartWaiting(CastId, Layers),
    /// Turns the first cast, on top of the dump, into the second, by so many cast tail calls.
    Fold([CastId; 2], Layers, u32),
    Wait(Register),
    /// Takes a cast off the dump: this one, if it is given.
    StopWaiting(Option<CastId>),
    /// Leaves if the step before made a collection due, or took too much work on types.
    Audit,

    /// Calls a function that captures nothing.
    CallKnown(Target, Call),
    /// Calls the function in the register with so many arguments.
    Call(Register, u8, Target, Call),
    /// The callee, the first argument, and how many follow on from it.
    TailCall(Register, Register, u8, Target, Bill),
    Return(Register, Bill),
    Jump(Link, Bill),
    /// The next step is for the rules.
    Leave,
}

impl Action {
    pub fn uses_stamp(&self) -> bool {
        use Action::*;
        matches!(
            self,
            Add(..)
                | AddConstant(..)
                | Sub(..)
                | Mul(..)
                | Mod(..)
                | Integers(..)
                | FloatAdd(..)
                | FloatSub(..)
                | FloatMul(..)
                | FloatDiv(..)
                | Floats(..)
                | Widen(_)
                | Decide(..)
                | Length(_)
                | CopyPair(..)
        )
    }
}

pub struct Op {
    pub action: Action,
    /// Where the result goes.
    pub to: Register,
    pub header: Header,
    /// Taken, with nothing done, if the op cannot run.
    pub exit: ExitId,
}
