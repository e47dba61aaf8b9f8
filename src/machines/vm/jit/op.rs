//! The JIT's instruction set: the ops that a fragment, a compiled line of steps, is made of.
//!
//! Ops work in place on registers, which are the slots of the current frame. An op that cannot do
//! its work, as when a [`Guarded`] operand has another header or a sum overflows, does none of it,
//! and takes its side exit.

use std::cell::Cell;
use std::rc::Rc;

use super::counts::StepCounts;
use super::ids::{ExitId, FragmentId};
use super::logging::AddressSource;
use super::operand::{Condition, Element, Guarded, Interval, Register, UnmergedCount};
use crate::casts::{CachedCast, ValueClass};
use crate::machines::{Countdown, Predicate};
use crate::runtime::{CastId, Header, HeapTypeId, RoutineId, TestId, Value};
use crate::syntax::Prim;

/// One operation of a fragment.
pub struct Op {
    pub kind: OpKind,
    /// Where the result goes, if there is one.
    pub destination: Register,
    /// The header of the result, for the ops of which [`OpKind::writes_result_header`] is true. A
    /// cast on such a result is compiled by changing this.
    pub result_header: Header,
    /// Taken if the op cannot do its work.
    pub exit: ExitId,
}

const _: () = assert!(
    size_of::<Op>() <= 64,
    "an op is no larger than a cache line"
);

/// What an op does. The discriminant is a plain byte so that dispatch need not decode it.
#[repr(u8)]
pub enum OpKind {
    // Loads. None of these can fail.
    Constant(Value),
    Move(Register),
    /// The register's bits under another head: a value after a cast that only changes its head.
    MoveWithHead(Register, u64),
    /// A cast, as an operand.
    CastOperand(CastId, UnmergedCount),
    /// 1 if the condition holds, and 0 if not.
    SetIf(Condition),
    /// The top-level definition with this index.
    Global(u32),
    Captured {
        closure: Register,
        index: u32,
    },

    // Guards that do nothing else.
    GuardHeader(Guarded),
    /// The register must hold a function that takes so many arguments.
    GuardArity {
        callee: Register,
        arguments: u8,
    },
    /// The register must hold a pair whose parts are of these classes.
    GuardParts(Guarded, Box<[ValueClass; 2]>),
    /// The monotonic object must have this heap type.
    GuardHeapType(Guarded, HeapTypeId),

    // Guards on the direction of a branch, one for each kind of comparison.
    GuardLess(Guarded, Guarded, Branch),
    GuardEqual(Guarded, Guarded, Branch),
    GuardWithin(Guarded, Interval, Branch),
    GuardFloats(Prim, Guarded, Guarded, Branch),
    GuardType(Register, TypeTest, Branch),

    // Arithmetic on integers that fit in a word, and on floats. The commonest primitives have ops
    // of their own, which saves a second dispatch.
    Add(Guarded, Guarded),
    AddConstant(Guarded, i64),
    Sub(Guarded, Guarded),
    Mul(Guarded, Guarded),
    Mod(Guarded, Guarded),
    IntPrim(Prim, Guarded, Guarded),
    FloatAdd(Guarded, Guarded),
    FloatSub(Guarded, Guarded),
    FloatMul(Guarded, Guarded),
    FloatDiv(Guarded, Guarded),
    /// A primitive with one operand has it twice.
    FloatPrim(Prim, Guarded, Guarded),
    IntToFloat(Guarded),

    // The heap.
    Pair(Register, Register),
    Tuple(Box<[Register]>),
    Closure(RoutineId, Box<[Capture]>),
    /// Counts the making of a closure that captures nothing, which is a constant.
    CountClosure,
    /// The part with this index, of any tuple.
    Project(Register, u32),
    /// The same, where the tuple's header needs a guard anyway.
    ProjectGuarded(Guarded, u32),
    VectorLength(Guarded),
    /// An element of a vector, or the only one of a reference or a cell.
    Read {
        object: Guarded,
        index: Guarded,
    },
    ReadAt {
        object: Guarded,
        index: u32,
    },
    Write {
        object: Guarded,
        index: Guarded,
        value: Register,
    },
    WriteAt {
        object: Guarded,
        index: u32,
        value: Register,
    },
    /// `Read`, with a guard on the heap type.
    ReadMonotonic {
        object: Guarded,
        index: Guarded,
        heap_type: HeapTypeId,
    },
    WriteMonotonic {
        object: Guarded,
        index: Guarded,
        value: Register,
        heap_type: HeapTypeId,
    },

    // Casts whose effect was worked out when they were recorded.
    /// Gives the value another header, and adds the cast's unmerged count to the value's.
    CastCached(Guarded, CachedCast, UnmergedCount),
    /// Copies a pair, with a cast on each part.
    CastPair(Guarded, Box<PairCast>),

    // Casts that wait on the dump.
    /// cβ⋆ on a dump that has no cast on top.
    PushWaitingCast(CastId, UnmergedCount),
    /// cβ⋆, `calls` times over: the cast on top of the dump must be `expected`, and becomes
    /// `merged`.
    MergeWaitingCast {
        expected: CastId,
        merged: CastId,
        added: UnmergedCount,
        calls: u32,
    },
    /// cβ⋆ under `--no-merge`: these casts go on the dump in turn, whatever is on top of it.
    StackWaitingCasts(Box<[CastId]>),
    /// R□: takes a cast off the dump. It must be this one, if one is given.
    PopWaitingCast(Option<CastId>),

    // Generic ops. They assume nothing of their operands, and call the code that the rules use.
    /// Any primitive that does no input or output. One with one operand has it twice.
    GenericPrim(Prim, [Register; 2]),
    /// One that makes a monotonic object, which gets this heap type.
    NewMonotonic(Prim, [Register; 2], HeapTypeId),
    GenericCast {
        subject: Register,
        cast: Register,
    },
    /// Merges two cast operands, of which the first applies first.
    GenericMerge(Register, Register),
    /// Splits the cast on a callee, whose arguments follow it. A cast for each argument and then
    /// one for the result go to the destination and the registers after it.
    GenericSplit {
        callee: Register,
        arguments: u8,
    },
    /// cβ⋆ with the cast in this register.
    GenericWait(Register),
    /// Leaves compiled code if the generic op before it has made a collection due, or has used up
    /// the work allowed on types.
    Safepoint,

    // Ops for the debugger, which leave compiled code if the run may have to stop.
    /// A breakpoint with `after`, and the steps that the fragment has taken and not yet counted.
    CountHit(Rc<Countdown>, u16),
    /// A breakpoint with a condition.
    Filter(Box<CompiledFilter>),
    /// Comes before a write, while any cell is watched.
    GuardUnwatched(WatchedWrite),
    /// In code that writes an event log: adds the address with this number in its segment.
    LogAddress(u32, AddressSource),

    // The ops that end a fragment.
    /// β⋆ with a constant callee, which captures nothing.
    CallKnown(CallTarget, CallSite),
    /// β⋆.
    Call {
        callee: Register,
        arguments: u8,
        target: CallTarget,
        site: CallSite,
    },
    /// tβ⋆.
    TailCall(TailCall),
    /// R⋆.
    Return(Register, StepCounts),
    /// Goes to an address, with every slot in its home register.
    Jump(Link, StepCounts),
    /// Leaves compiled code, as the next step is one for the rules.
    Leave,
}

impl OpKind {
    /// Whether the op computes only the bits of its result, and takes the header from
    /// [`Op::result_header`].
    pub fn writes_result_header(&self) -> bool {
        matches!(
            self,
            Self::SetIf(_)
                | Self::Add(..)
                | Self::AddConstant(..)
                | Self::Sub(..)
                | Self::Mul(..)
                | Self::Mod(..)
                | Self::IntPrim(..)
                | Self::FloatAdd(..)
                | Self::FloatSub(..)
                | Self::FloatMul(..)
                | Self::FloatDiv(..)
                | Self::FloatPrim(..)
                | Self::IntToFloat(_)
                | Self::VectorLength(_)
                | Self::CastPair(..)
        )
    }
}

/// An exit that control often goes to, with an inline cache of the fragment that is linked to it.
pub struct Link {
    pub exit: ExitId,
    /// [`FragmentId::NONE`] until a fragment has been found there.
    pub cached_fragment: Cell<FragmentId>,
}

impl Link {
    pub fn to(exit: ExitId) -> Link {
        Link {
            exit,
            cached_fragment: Cell::new(FragmentId::NONE),
        }
    }
}

/// The fragment goes on if a test comes out as `expected`, and control goes to `otherwise` if not.
pub struct Branch {
    pub expected: bool,
    pub otherwise: Link,
}

/// The test of an `ifis`. Most values' tags decide it, so it has two sets of tags, a bit for each.
#[derive(Clone, Copy)]
pub struct TypeTest {
    pub test: TestId,
    /// Every value with one of these tags has the type.
    pub always: u32,
    /// A value with one of these tags needs the whole test.
    pub sometimes: u32,
}

/// Where a new closure gets one of its captured values.
#[derive(Clone, Copy)]
pub enum Capture {
    Register(Register),
    /// From what another closure has captured.
    Inherited {
        closure: Register,
        index: u32,
    },
}

/// What a cast does to a pair.
pub struct PairCast {
    /// For each part, the class that it must be of, and what the cast does to values of that class.
    pub parts: [(ValueClass, CachedCast); 2],
    pub unmerged: UnmergedCount,
}

/// A [`crate::machines::Filter`] at one place in a fragment.
pub struct CompiledFilter {
    pub predicate: Predicate<Register>,
    pub countdown: Option<Rc<Countdown>>,
    /// How many steps the fragment has taken here, and not yet counted.
    pub steps: u16,
}

/// A write that may be to a watched cell.
pub struct WatchedWrite {
    pub element: Element,
    pub value: Register,
    /// An object whose serial number is outside this has no watched cell.
    pub serials: Interval,
}

/// The function that a call went to when it was recorded. Going there again is quickest.
pub struct CallTarget {
    pub routine: RoutineId,
    pub entry: Link,
}

/// The caller's side of a call that returns to it.
pub struct CallSite {
    /// Where the callee's frame starts. The arguments are already in the registers after it.
    pub callee_base: Register,
    /// How many operands of the caller's wait under the callee.
    pub waiting_operands: u8,
    /// The side exit whose snapshot shows the caller just after the return.
    pub resume: Link,
    pub counts: StepCounts,
}

/// A tail call of a function that is not a constant.
pub struct TailCall {
    pub callee: Register,
    /// The other arguments are in the registers after it. With no arguments, it is any register.
    pub first_argument: Register,
    pub arguments: u8,
    pub target: CallTarget,
    pub counts: StepCounts,
}
