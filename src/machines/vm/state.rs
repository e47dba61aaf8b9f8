//! How the machine's four components are stored: code, environment, operand stack and dump.
//!
//! Environments and operands share one vector of *slots*. It starts with the top-level definitions.
//! Then each call has a *frame*: its function, its arguments, and its locals and operands in the
//! order they came. Which slot is which is known for every address, so `let` moves nothing.
//!
//! The paper's rules rewrite the code, putting instructions in front of it. Here the code stays as
//! it is, and [`Pending`] holds those instructions.

use super::caller::{Caller, FramePosition, VmDump};
use super::code::Code;
use crate::machines::Address;
use crate::machines::runtime::Roots;
use crate::runtime::Value;

/// The vector grows by at least this many slots, and keeps this many free above the top. The JIT
/// uses them as registers.
pub const HEADROOM: usize = 256;
/// How many waiting casts are passed in looking for a caller whose slots have not changed.
const MAX_CASTS_PASSED: usize = 64;

/// A call instruction, either from the code or put in front of it by a rule.
#[derive(Clone, Copy)]
pub enum CallInstr {
    /// `app`, and then so many `cast`s on the result.
    App {
        result_casts: u32,
    },
    Tap,
    /// `tca`, with its cast operand.
    Tca(Value),
    /// The `tap` that cβ⋆ leaves. The call has already been counted, as a `tca`.
    TapAfterTca,
}

/// The instructions that rules have put in front of the code.
#[derive(Clone, Copy)]
pub enum Pending {
    None,
    /// A `cast` for each of the last `argument_casts` arguments, and then `call`. On the stack,
    /// each of those arguments has its cast just under it.
    Call {
        argument_casts: u32,
        arguments: u32,
        call: CallInstr,
    },
    /// So many `cast`s on the result of the `app` at `pc`, and then the instruction after it.
    ResultCasts(u32),
    /// `cast; ret`, which R□ leaves.
    CastThenRet,
    /// The `ret` of that.
    Ret,
}

impl Pending {
    pub fn is_none(self) -> bool {
        matches!(self, Pending::None)
    }
}

impl Caller {
    /// The `pc` and the pending instructions with which the caller goes on.
    pub fn resumption(self) -> (Address, Pending) {
        match self.result_casts {
            0 => (Address(self.call.0 + 1), Pending::None),
            casts => (self.call, Pending::ResultCasts(casts)),
        }
    }
}

/// The state of the machine, apart from the heap and the casts.
pub struct State {
    /// The next instruction, or the one that gave rise to `pending`.
    pub pc: Address,
    pub pending: Pending,
    pub slots: Vec<Value>,
    /// The first free slot.
    pub top: usize,
    /// The current call's frame.
    pub frame: FramePosition,
    pub dump: VmDump,
}

impl Clone for State {
    fn clone(&self) -> Self {
        State {
            slots: self.slots[..self.top + HEADROOM].to_vec(),
            dump: self.dump.clone(),
            ..*self
        }
    }

    /// Reuses the allocations, since going back in time restores checkpoints often.
    fn clone_from(&mut self, other: &Self) {
        self.copy_above(0, 0, other);
    }
}

impl State {
    /// Becomes a copy of `ancestor`, from which it has taken so many `steps` with no collection.
    /// A step takes at most one entry off the dump, so the calls that wait deep in it are as they were.
    pub fn rewind(&mut self, ancestor: &State, steps: usize) {
        let untouched = ancestor
            .dump
            .depth()
            .saturating_sub(steps.saturating_add(1));
        let mut nearby = (0..untouched).rev().take(MAX_CASTS_PASSED);
        let caller = nearby.find_map(|index| ancestor.dump.frame(index));
        self.copy_above(
            caller.map_or(0, |caller| caller.frame.base),
            untouched,
            ancestor,
        );
    }

    /// Becomes a copy of `other`, given that so many of their lowest slots and entries are the same.
    fn copy_above(&mut self, shared_slots: usize, shared_entries: usize, other: &State) {
        let mut slots = std::mem::take(&mut self.slots);
        slots.truncate(shared_slots);
        slots.extend_from_slice(&other.slots[shared_slots..other.top + HEADROOM]);

        let mut dump = std::mem::take(&mut self.dump);
        dump.copy_above(shared_entries, &other.dump);

        *self = State {
            slots,
            dump,
            ..*other
        };
    }

    /// A machine about to run the instruction at `pc`, in a frame that holds `frame`.
    pub fn new(globals: Vec<Value>, frame: &[Value], pc: Address) -> Self {
        let mut slots = globals;
        let base = slots.len();
        slots.extend(frame);
        let top = slots.len();
        slots.resize(top + HEADROOM, Value::UNSET);
        State {
            pc,
            pending: Pending::None,
            slots,
            top,
            frame: FramePosition {
                base,
                operands_below: 0,
            },
            dump: VmDump::default(),
        }
    }

    /// The value on top of the stack.
    #[inline(always)]
    pub fn top_value(&self) -> Value {
        self.slots[self.top - 1]
    }

    /// The slots of the current frame.
    #[inline(always)]
    pub fn frame_slots(&self) -> &[Value] {
        &self.slots[self.frame.base..self.top]
    }

    /// The height of the paper's operand stack, which holds the operands of every call.
    #[inline(always)]
    pub fn stack_height(&self, code: &Code) -> usize {
        let variables = code.layouts[self.pc].variables as usize;
        self.frame.operands_below + self.top - self.frame.base - variables
    }

    /// Makes room for `extra` more slots. Gives whether the vector had to grow.
    #[inline(always)]
    pub fn reserve(&mut self, extra: usize) -> bool {
        let needed = self.top + extra + HEADROOM;
        let grows = needed > self.slots.len();
        if grows {
            let spare = HEADROOM.max(needed / 64);
            self.slots.resize(needed + spare, Value::UNSET);
        }
        grows
    }
}

impl Roots for State {
    fn visit(&mut self, mut visitor: impl FnMut(&mut Value)) {
        for value in &mut self.slots[..self.top] {
            visitor(value);
        }
        // The collector never moves a cast, so it is enough to show it a copy.
        for mut cast in self.dump.waiting_casts() {
            visitor(&mut cast);
        }
        if let Pending::Call {
            call: CallInstr::Tca(cast),
            ..
        } = &mut self.pending
        {
            visitor(cast);
        }
    }

    fn bytes(&self) -> usize {
        self.top * size_of::<Value>() + self.dump.bytes()
    }
}
