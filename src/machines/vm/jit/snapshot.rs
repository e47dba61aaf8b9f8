//! Snapshots: the state of the machine at a point in a fragment of compiled code, in terms of what
//! the registers hold there.
//!
//! Compiled code does not keep each slot of the frame up to date. After `push n; push 1` it has
//! done nothing, and only the snapshot says that two more slots hold "register 1" and "the constant
//! 1". The recorder keeps one snapshot as its picture of the frame, and copies it into each side
//! exit.
//!
//! A value is two words, its *head* and its *bits*. The head has the *header* (the tag, and the id
//! of the cast that the value carries) and the *unmerged count* (how many casts were merged to make
//! that one). A slot's *home* is the register with the same index. A *cast tail call*, or `tca`, is
//! a tail call with a cast for its result, which waits on the dump until the return.

use super::counts::StepCounts;
use super::operand::{Condition, Register, UnmergedCount};
use crate::machines::vm::caller::{Caller, FramePosition};
use crate::machines::vm::code::Code;
use crate::machines::vm::state::{CallInstr, Pending, State};
use crate::machines::{Address, Runtime};
use crate::runtime::{CastId, Header, Tag, Value};

/// How to get the value that belongs in a slot.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// Never a value that the collector moves.
    Constant(Value),
    Register {
        register: Register,
        /// The header of what the register holds, if the fragment knows or assumes it.
        header: Option<Header>,
        /// The head (header and unmerged count) that casts have since given the value. It has not
        /// been written to the register.
        new_head: Option<u64>,
    },
    /// A known cast that is itself a value on the stack, where it waits to be applied.
    CastOperand(CastId, UnmergedCount),
    /// The result of a comparison that has not been made yet: 1 if the condition holds and 0 if
    /// not, under this header. A branch on it becomes one guard.
    Flag(Condition, Header),
}

impl Source {
    /// The value in a register, just as it is there.
    pub fn in_register(register: Register, header: Option<Header>) -> Source {
        Source::Register {
            register,
            header,
            new_head: None,
        }
    }

    pub fn is_constant(self) -> bool {
        matches!(self, Source::Constant(_))
    }

    /// The register that holds the whole value, head and all, if one does.
    pub fn whole_register(self) -> Option<Register> {
        match self {
            Source::Register {
                register,
                new_head: None,
                ..
            } => Some(register),
            _ => None,
        }
    }

    /// The register that holds the value's bits, perhaps under another head, if one does.
    pub fn bits_register(self) -> Option<Register> {
        match self {
            Source::Register { register, .. } => Some(register),
            _ => None,
        }
    }

    /// The registers that the value depends on.
    pub fn registers(self) -> impl Iterator<Item = Register> {
        let registers = match self {
            Source::Constant(_) => [None, None],
            Source::Register { register, .. } => [Some(register), None],
            Source::CastOperand(_, unmerged) => [unmerged.register, None],
            Source::Flag(condition, _) => {
                let [a, b] = condition.comparison.operands();
                [Some(a.register), Some(b.register)]
            }
        };
        registers.into_iter().flatten()
    }

    pub fn reads(self, register: Register) -> bool {
        self.registers().any(|read| read == register)
    }

    /// The value's header, if it is known.
    pub fn header(self) -> Option<Header> {
        match self {
            Source::Constant(value) => Some(value.header()),
            Source::Register {
                new_head: Some(head),
                ..
            } => Some(Value { head, bits: 0 }.header()),
            Source::Register { header, .. } => header,
            Source::CastOperand(cast, _) => Some(Value::operand(cast, 0).header()),
            Source::Flag(_, header) => Some(header),
        }
    }

    /// The unmerged count of the cast that the value carries, or that it is.
    pub fn unmerged_count(self) -> Option<UnmergedCount> {
        match self {
            Source::Constant(value) => Some(UnmergedCount::exactly(value.unmerged_count())),
            Source::Register {
                new_head: Some(head),
                ..
            } => Some(UnmergedCount::exactly(
                Value { head, bits: 0 }.unmerged_count(),
            )),
            Source::Register { register, .. } => Some(UnmergedCount::of_register(register)),
            Source::CastOperand(_, unmerged) => Some(unmerged),
            Source::Flag(..) => None,
        }
    }

    /// The unmerged count, if this is a cast operand and the fragment knows which cast it is.
    pub fn count_of_known_cast(self) -> Option<UnmergedCount> {
        // Any value with this header has its tag, so the rest of the value may be zeros.
        let is_cast = self.header()?.on(0, 0).is(Tag::Cast);
        if is_cast { self.unmerged_count() } else { None }
    }

    fn evaluate(self, registers: &[Value]) -> Value {
        let read = |register: Register| registers[register.index()];
        match self {
            Source::Constant(value) => value,
            Source::Register {
                register, new_head, ..
            } => {
                let held = read(register);
                Value {
                    head: new_head.unwrap_or(held.head),
                    bits: held.bits,
                }
            }
            Source::CastOperand(cast, unmerged) => Value::operand(cast, unmerged.evaluate(read)),
            Source::Flag(condition, header) => condition.to_value(header, read),
        }
    }
}

/// The cast on top of the dump, once a fragment knows which it is. Further cast tail calls then
/// need no op: their merges are worked out while recording, and written to the dump later, all at
/// once.
#[derive(Clone, Copy)]
pub struct WaitingCast {
    /// The cast that the dump holds.
    pub stored: CastId,
    /// The cast that it would hold by the rules.
    pub merged: CastId,
    /// How many cast tail calls lie between the two.
    pub deferred_calls: u32,
    /// The sum of the unmerged counts of those calls' casts.
    pub deferred_count: u32,
}

impl WaitingCast {
    /// The dump holds `cast`, as it would by the rules.
    pub fn up_to_date(cast: CastId) -> WaitingCast {
        WaitingCast {
            stored: cast,
            merged: cast,
            deferred_calls: 0,
            deferred_count: 0,
        }
    }
}

/// The state of the current call between two steps.
#[derive(Clone)]
pub struct Snapshot {
    pub pc: Address,
    /// What is left of an instruction that takes several steps, such as the call that follows the
    /// cast on its argument.
    pub pending: Pending,
    /// One for each slot of the frame.
    pub slots: Vec<Source>,
    /// The operand of a pending `tca`. It overrides the one in `pending`, which is only the one
    /// that was seen while recording.
    pub tail_cast: Option<Source>,
    pub waiting_cast: Option<WaitingCast>,
    /// The steps that have been taken and not yet counted.
    pub counts: StepCounts,
}

impl Snapshot {
    /// The slots, and then the tail cast.
    pub fn sources(&self) -> impl Iterator<Item = Source> {
        self.slots.iter().copied().chain(self.tail_cast)
    }

    pub fn reads(&self, register: Register) -> bool {
        self.sources().any(|source| source.reads(register))
    }

    /// Makes the machine's state what the snapshot shows. Gives the steps that were still to be
    /// counted, and adds the other statistics itself.
    pub fn restore(&self, runtime: &mut Runtime, state: &mut State) -> u32 {
        state.pc = self.pc;
        state.pending = self.pending;
        state.top = state.frame.base + self.slots.len();

        let registers = &mut state.slots[state.frame.base..];
        if let Some(source) = self.tail_cast
            && let Pending::Call { call, .. } = &mut state.pending
            && let CallInstr::Tca(cast) = call
        {
            *cast = source.evaluate(registers);
        }
        // All are read before any is written, since a slot may come from another's register.
        let values: Vec<_> = self
            .slots
            .iter()
            .map(|source| source.evaluate(registers))
            .collect();
        registers[..values.len()].copy_from_slice(&values);

        if let Some(waiting) = self.waiting_cast {
            state
                .dump
                .merge_into_top(waiting.merged, waiting.deferred_count);
            runtime.counts.tca += u64::from(waiting.deferred_calls);
            runtime.casts.counters.merges += u64::from(waiting.deferred_calls);
        }

        self.counts.events.add_to(runtime);
        let peak = state.frame.operands_below + usize::from(self.counts.peak_operands);
        runtime.counts.max_stack = runtime.counts.max_stack.max(peak);
        self.counts.steps.into()
    }

    /// For the snapshot of a caller just after a return, while the callee is still running: fills
    /// in the caller's frame, and gives the dump entry that the rules would have made.
    pub fn restore_caller(&self, frame: FramePosition, slots: &mut [Value]) -> Caller {
        let registers = &mut slots[frame.base..];
        let result_slot = self.slots.len() - 1;
        // The recorder sees to it that each of these reads only its own register, and those that
        // already hold their slots. So they can be written one by one.
        for (slot, source) in self.slots[..result_slot].iter().enumerate() {
            registers[slot] = source.evaluate(registers);
        }

        // The caller resumes after its call, but `pc` stays at the call while casts on the result
        // are pending.
        let (call, result_casts) = match self.pending {
            Pending::ResultCasts(casts) => (self.pc, casts),
            _ => (Address(self.pc.0 - 1), 0),
        };
        Caller {
            call,
            result_casts,
            frame,
        }
    }
}

/// A way out of a fragment, and perhaps later the start of another.
#[derive(Clone)]
pub struct SideExit {
    pub snapshot: Snapshot,
    /// How many side exits lie on the way here from a root, which is a bytecode address or the
    /// point where a call returns.
    pub depth: u8,
    /// How many fragments in a row have started in this same state and failed a guard before their
    /// first step. Each was specialised to other headers, as in a polymorphic inline cache.
    pub failed_versions: u8,
}

impl SideExit {
    /// An exit that does not branch off a fragment.
    pub fn root(snapshot: Snapshot) -> SideExit {
        SideExit {
            snapshot,
            depth: 0,
            failed_versions: 0,
        }
    }

    /// A bytecode address as an exit: every slot is in its home, and nothing is known of its value.
    pub fn at_address(pc: Address, code: &Code) -> SideExit {
        let slots = (0..code.layouts[pc].slots as usize)
            .map(|slot| Source::in_register(Register::home_of(slot), None))
            .collect();
        SideExit::root(Snapshot {
            pc,
            pending: Pending::None,
            slots,
            tail_cast: None,
            waiting_cast: None,
            counts: StepCounts::default(),
        })
    }
}
