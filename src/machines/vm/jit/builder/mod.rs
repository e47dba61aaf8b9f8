//! A fragment of compiled code while it is recorded: its ops, its side exits, and its guards.
//!
//! The builder emits as little as it can, as late as it can.
//!
//! - It keeps a [`Snapshot`] of the frame, which says where each slot's value is to be found. A
//!   step that only moves values changes the snapshot and emits nothing.
//! - When the recorder *assumes* that a register has some header, no guard is emitted yet, since
//!   the op that uses the register can usually guard it for free. Until then the snapshot may be
//!   wrong, so a failed guard goes back to the *fallback*: the last snapshot that assumed nothing
//!   unguarded. The rules then take the steps in between.
//!
//! A method that gives `None` has run out of registers, and the recording must be aborted.

mod registers;

use std::ops::Range;

use super::ids::ExitId;
use super::op::{Branch, Link, Op, OpKind};
use super::operand::{Guarded, Register};
use super::snapshot::{SideExit, Snapshot, Source};
use crate::runtime::Header;
use crate::support::Id;

/// The fragment being recorded.
pub struct Builder {
    /// The exit that the fragment starts from, and is to be linked to.
    pub start: ExitId,
    /// The state at that exit.
    pub origin: SideExit,
    pub ops: Vec<Op>,
    pub side_exits: Vec<SideExit>,
    /// The id that the first of `side_exits` is to have.
    first_exit: ExitId,
    /// The number of the step that the recording has got to.
    pub step: u64,
    /// The frame after the ops so far.
    pub snapshot: Snapshot,
    /// The state to go back to when a guard fails.
    fallback: Snapshot,
    /// The headers that the snapshot assumes, and that no op has guarded yet.
    unguarded: Vec<Guarded>,
    /// Registers that the current step may still read, though they are not in the snapshot.
    reserved: Vec<Register>,
    /// Whether the last op wrote one register, and could as well write another.
    can_retarget_last_op: bool,
}

/// The start and the end of a fragment, and its side exits.
impl Builder {
    pub fn new(start: ExitId, origin: SideExit, first_exit: ExitId, step: u64) -> Self {
        Builder {
            start,
            ops: Vec::new(),
            side_exits: Vec::new(),
            first_exit,
            step,
            snapshot: origin.snapshot.clone(),
            fallback: origin.snapshot.clone(),
            origin,
            unguarded: Vec::new(),
            reserved: Vec::new(),
            can_retarget_last_op: false,
        }
    }

    /// Declares that the snapshot shows a state between two steps, which the rules could go on
    /// from.
    pub fn mark_step_boundary(&mut self) {
        self.reserved.clear();
        if self.unguarded.is_empty() {
            self.fallback.clone_from(&self.snapshot);
        }
    }

    /// Ends the fragment at the fallback, where the rules can safely take over.
    pub fn abort(&mut self) {
        self.unguarded.clear();
        self.emit(OpKind::Leave);
    }

    /// Whether the finished fragment does more than leave in the state that it starts in.
    pub fn makes_progress(&self) -> bool {
        let was_aborted = self
            .ops
            .last()
            .is_some_and(|op| matches!(op.kind, OpKind::Leave));
        !(was_aborted && self.falls_back_to_start())
    }

    fn falls_back_to_start(&self) -> bool {
        self.fallback.counts.steps == self.origin.snapshot.counts.steps
    }

    pub fn add_side_exit(&mut self, side_exit: SideExit) -> ExitId {
        let id = ExitId::at(self.first_exit.index() + self.side_exits.len());
        self.side_exits.push(side_exit);
        id
    }

    /// For a guard on a branch. `otherwise` is the state after the branch has gone the other way.
    pub fn branch(&mut self, expected: bool, otherwise: Snapshot) -> Branch {
        let exit = self.add_side_exit(SideExit {
            snapshot: otherwise,
            depth: self.origin.depth.saturating_add(1),
            failed_versions: 0,
        });
        Branch {
            expected,
            otherwise: Link::to(exit),
        }
    }

    /// A new side exit to the fallback.
    pub fn fallback_exit(&mut self) -> ExitId {
        let failed_versions = if self.falls_back_to_start() {
            self.origin.failed_versions + 1
        } else {
            1
        };
        self.add_side_exit(SideExit {
            snapshot: self.fallback.clone(),
            depth: self.origin.depth.saturating_add(1),
            failed_versions,
        })
    }
}

/// Emitting ops. A `header` parameter is that of the op's result, if it is known.
impl Builder {
    /// Emits an op that has no result, after the guards that are due.
    pub fn emit(&mut self, kind: OpKind) {
        self.emit_guards();
        self.append(kind, Register::default(), Header::default());
        self.can_retarget_last_op = false;
    }

    /// Emits the last op of a step, after the guards that are due. Its result is to be pushed.
    pub fn compute(&mut self, kind: OpKind, header: Option<Header>) -> Option<Source> {
        self.compute_for(self.snapshot.slots.len(), kind, header)
    }

    /// The same, with the result meant for `slot`. It may overwrite the step's own operands, so
    /// nothing in the step may fail after it.
    pub fn compute_for(
        &mut self,
        slot: usize,
        kind: OpKind,
        header: Option<Header>,
    ) -> Option<Source> {
        self.emit_guards();
        let destination = self.result_register(slot)?;
        Some(self.emit_into(destination, kind, header))
    }

    /// Emits an op whose result goes to a scratch register, so that the step may still fail after
    /// it.
    pub fn fetch(&mut self, kind: OpKind, header: Option<Header>) -> Option<Source> {
        let destination = self.scratch_registers(1)?;
        Some(self.emit_into(destination, kind, header))
    }

    /// Emits an op whose result goes to `destination`, with no guard before it.
    pub fn emit_into(
        &mut self,
        destination: Register,
        kind: OpKind,
        header: Option<Header>,
    ) -> Source {
        self.can_retarget_last_op = !matches!(kind, OpKind::GenericSplit { .. });
        self.append(kind, destination, header.unwrap_or_default());
        Source::in_register(destination, header)
    }

    fn append(&mut self, kind: OpKind, destination: Register, result_header: Header) {
        let exit = self.fallback_exit();
        self.ops.push(Op {
            kind,
            destination,
            result_header,
            exit,
        });
    }
}

/// Assumptions and their guards.
impl Builder {
    /// Assumes that the value of `source` always has `header`, as it does in the recorded step.
    /// Gives the source with that knowledge, which every copy of it in the snapshot gets too.
    pub fn assume_header(&mut self, source: Source, header: Header) -> Source {
        let Source::Register {
            register,
            header: None,
            new_head: None,
        } = source
        else {
            return source;
        };
        let assumption = Guarded { register, header };
        if !self.unguarded.contains(&assumption) {
            self.unguarded.push(assumption);
        }

        let known = Source::in_register(register, Some(header));
        let snapshot = &mut self.snapshot;
        for copy in snapshot.slots.iter_mut().chain(&mut snapshot.tail_cast) {
            if *copy == source {
                *copy = known;
            }
        }
        known
    }

    /// An operand for an op that needs only the bits of `source`, which is assumed to have
    /// `header`.
    pub fn operand(&mut self, source: Source, header: Header) -> Option<Guarded> {
        let source = self.assume_header(source, header);
        if let Source::Register {
            register,
            header: Some(header),
            ..
        } = source
        {
            // This is the header in the register, whatever casts have made of it since.
            return Some(Guarded { register, header });
        }
        let register = self.materialize(source)?;
        Some(Guarded { register, header })
    }

    /// The assumption about `register` that still needs a guard, if there is one.
    pub fn unguarded_assumption(&self, register: Register) -> Option<Guarded> {
        let mut assumptions = self.unguarded.iter().copied();
        assumptions.find(|assumption| assumption.register == register)
    }

    /// Declares that the next op guards these operands itself.
    pub fn next_op_guards(&mut self, operands: &[Guarded]) {
        self.unguarded
            .retain(|assumption| !operands.contains(assumption));
    }

    fn emit_guards(&mut self) {
        for assumption in std::mem::take(&mut self.unguarded) {
            let guard = OpKind::GuardHeader(assumption);
            self.append(guard, Register::default(), Header::default());
            self.can_retarget_last_op = false;
        }
    }
}

/// Taking slots out of the snapshot. Their registers stay reserved until the end of the step.
impl Builder {
    pub fn pop(&mut self) -> Option<Source> {
        let source = self.snapshot.slots.pop()?;
        self.reserved.extend(source.registers());
        Some(source)
    }

    pub fn remove(&mut self, slots: Range<usize>) {
        for source in self.snapshot.slots.drain(slots) {
            self.reserved.extend(source.registers());
        }
    }
}
