//! The state of the machine at a point of a path, in terms of what the registers hold there.

use super::op::{Bill, Layers, Question, Register};
use crate::machines::vm::code::Code;
use crate::machines::vm::state::{CallInstr, Pending, State};
use crate::machines::{Address, Runtime};
use crate::runtime::{CastId, Header, Tag, Value};

/// How to get the value that belongs in a slot.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// Nothing that the collector moves.
    Constant(Value),
    PlacedCast {
        register: Register,
        /// The header on what the register holds, if that is known.
        header: Option<Header>,
        /// The head that casts have since given it.
        head: Option<u64>,
    },
    Operand(CastId, Layers),
    /// 1 if the question has this answer, else 0.
    Answer(Question, bool, Header),
}

impl Source {
    pub fn held(register: Register, header: Option<Header>) -> Source {
        Source::PlacedCast {
            register,
            header,
            head: None,
        }
    }

    /// The register that holds the value just as it is.
    pub fn register(self) -> Option<Register> {
        if let Source::PlacedCast {
            register,
            head: None,
            ..
        } = self
        {
            Some(register)
        } else {
            None
        }
    }

    pub fn reads(self) -> impl Iterator<Item = Register> {
        let registers = match self {
            Source::Constant(_) => [None; 2],
            Source::PlacedCast { register, .. } => [Some(register), None],
            Source::Operand(_, layers) => [layers.register, None],
            Source::Answer(question, ..) => question.inputs().map(|input| Some(input.register)),
        };
        registers.into_iter().flatten()
    }

    pub fn header(self) -> Option<Header> {
        match self {
            Source::Constant(value) => Some(value.header()),
            Source::PlacedCast { header, head, .. } => {
                head.map(|head| Header(head as u32)).or(header)
            }
            Source::Operand(cast, _) => Some(Value::operand(cast, 0).header()),
            Source::Answer(.., header) => Some(header),
        }
    }

    /// The cast and its layers, if this is an operand whose cast is known.
    pub fn operand(self) -> Option<(CastId, Layers)> {
        let cast = self
            .header()
            .filter(|header| header.on(0, 0).is(Tag::Cast))?
            .cast();
        match self {
            Source::Constant(value) => Some((
                cast,
                Layers {
                    register: None,
                    more: value.unmerged_count(),
                },
            )),
            Source::Operand(_, layers) => Some((cast, layers)),
            _ => Some((
                cast,
                Layers {
                    register: Some(self.register()?),
                    more: 0,
                },
            )),
        }
    }

    fn value(self, frame: &[Value]) -> Value {
        let get = |register: Register| frame[usize::from(register.0)];
        match self {
            Source::Constant(value) => value,
            Source::PlacedCast { register, head, .. } => head.map_or(get(register), |head| Value {
                head,
                ..get(register)
            }),
            Source::Operand(cast, layers) => Value::operand(cast, layers.count(get)),
            Source::Answer(question, answer, header) => {
                header.on((question.answer(get) == answer).into(), 0)
            }
        }
    }
}

/// The cast on top of the dump, and the cast tail calls that have yet to be folded into it.
#[derive(Clone, Copy)]
pub struct Awaited {
    /// What the dump holds.
    pub stored: CastId,
    /// What it would hold by the rules.
    pub merged: CastId,
    pub calls: u32,
    pub layers: u32,
}

#[derive(Clone)]
pub struct Snapshot {
    pub pc: Address,
    pub pending: Pending,
    pub slots: Vec<Source>,
    /// The operand of a pending `tca`.
    pub tail_cast: Option<Source>,
    pub awaited: Option<Awaited>,
    /// The steps since the last count.
    pub bill: Bill,
}

#[derive(Clone)]
pub struct Exit {
    pub snapshot: Snapshot,
    /// How many exits lie between the last count of the steps and this one.
    pub depth: u8,
    /// How many paths from this very state have been turned back at their first test.
    pub retries: u8,
}

impl Exit {
    /// Every slot is where it belongs, and nothing is known of it.
    pub fn at(pc: Address, code: &Code) -> Exit {
        let slots = (0..code.layouts[pc].slots)
            .map(|slot| Source::held(Register(slot as u8), None))
            .collect();
        let snapshot = Snapshot {
            pc,
            pending: Pending::None,
            slots,
            tail_cast: None,
            awaited: None,
            bill: Bill::default(),
        };
        Exit {
            snapshot,
            depth: 0,
            retries: 0,
        }
    }
}

impl Bill {
    #[inline(always)]
    pub fn pay(self, runtime: &mut Runtime) {
        let [app, tap, applied, merges] = self.counts.map(u64::from);
        runtime.counts.app += app;
        runtime.counts.tap += tap;
        runtime.casts.counters.applied += applied;
        runtime.casts.counters.merges += merges;
    }
}

impl Snapshot {
    pub fn sources(&self) -> impl Iterator<Item = Source> {
        self.slots.iter().copied().chain(self.tail_cast)
    }

    pub fn reads(&self, register: Register) -> bool {
        self.sources()
            .flat_map(Source::reads)
            .any(|read| read == register)
    }

    /// Completes the state of a machine whose frame is as it should be at `pc`.
    pub fn arrive(pc: Address, code: &Code, state: &mut State) {
        (state.pc, state.pending, state.top) = (
            pc,
            Pending::None,
            state.frame.base + code.layouts[pc].slots as usize,
        );
    }

    /// Makes the state what the snapshot shows. Gives the steps that were still to be counted.
    pub fn restore(&self, runtime: &mut Runtime, state: &mut State) -> u32 {
        (state.pc, state.pending, state.top) =
            (self.pc, self.pending, state.frame.base + self.slots.len());
        let frame = &mut state.slots[state.frame.base..];
        if let (
            Pending::Call {
                call: CallInstr::Tca(cast),
                ..
            },
            Some(source),
        ) = (&mut state.pending, self.tail_cast)
        {
            *cast = source.value(frame);
        }
        fill(&self.slots, frame);
        if let Some(Awaited {
            merged,
            calls,
            layers,
            ..
        }) = self.awaited
        {
            state.dump.merge_into_top(merged, layers);
            runtime.counts.tca += u64::from(calls);
            runtime.casts.counters.merges += u64::from(calls);
        }
        self.bill.pay(runtime);
        runtime.counts.max_stack = runtime
            .counts
            .max_stack
            .max(state.frame.operands_below + usize::from(self.bill.peak));
        self.bill.steps.into()
    }

    /// For the snapshot of a return: fills in the frame under the result, and gives the address of the
    /// call and the number of casts that follow it.
    pub fn restore_caller(&self, frame: &mut [Value]) -> (Address, u32) {
        // Under a call, no slot reads one that has yet to be filled in, other than itself.
        (0..self.slots.len() - 1).for_each(|slot| frame[slot] = self.slots[slot].value(frame));
        if let Pending::ResultCasts(casts) = self.pending {
            (self.pc, casts)
        } else {
            (Address(self.pc.0 - 1), 0)
        }
    }
}

fn fill(slots: &[Source], frame: &mut [Value]) {
    let values: Vec<_> = slots.iter().map(|source| source.value(frame)).collect();
    frame[..values.len()].copy_from_slice(&values);
}
