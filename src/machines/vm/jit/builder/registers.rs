//! Register allocation for the fragment being recorded.
//!
//! A register is a slot of the frame, so each slot has a *home* register, where the rules keep it.
//! Within a fragment its value may be anywhere, or nowhere yet, as the snapshot says. Before a call
//! or a jump, slots are *flushed*: moved to their homes.
//!
//! A method that gives `None` has run out of registers.

use super::Builder;
use crate::machines::vm::jit::op::{Op, OpKind};
use crate::machines::vm::jit::operand::Register;
use crate::machines::vm::jit::snapshot::Source;
use crate::runtime::Header;

/// The first of `count` registers in a row, from `lowest` on, of which none is taken.
fn find_free(lowest: usize, count: usize, is_taken: impl Fn(Register) -> bool) -> Option<Register> {
    let is_free = |index: usize| u8::try_from(index).is_ok_and(|index| !is_taken(Register(index)));
    let first = (lowest..=u8::MAX.into()).find(|&first| (first..first + count).all(is_free))?;
    Some(Register(first as u8))
}

impl Builder {
    /// A register for the result of a step: the home of `slot` if no other slot needs it, or else
    /// the nearest above.
    pub(super) fn result_register(&self, slot: usize) -> Option<Register> {
        find_free(slot, 1, |register| self.snapshot.reads(register))
    }

    /// Reserves `count` registers in a row that nothing needs, even if a guard fails. Gives the
    /// first.
    pub fn scratch_registers(&mut self, count: usize) -> Option<Register> {
        let first = find_free(self.snapshot.slots.len(), count, |register| {
            self.snapshot.reads(register)
                || self.fallback.reads(register)
                || self.reserved.contains(&register)
                || self.unguarded_assumption(register).is_some()
        })?;
        self.reserved
            .extend((0..count).map(|offset| first.offset(offset)));
        Some(first)
    }

    /// A register that holds the whole value of `source`, loaded by a new op if none does yet.
    pub fn materialize(&mut self, source: Source) -> Option<Register> {
        if let Some(register) = source.whole_register() {
            return Some(register);
        }
        let scratch = self.scratch_registers(1)?;
        self.load(source, scratch);
        Some(scratch)
    }

    /// Emits the op that puts the value of `source` in `destination`.
    fn load(&mut self, source: Source, destination: Register) {
        let kind = match source {
            Source::Constant(value) => OpKind::Constant(value),
            Source::Register {
                register, new_head, ..
            } => match new_head {
                None => OpKind::Move(register),
                Some(head) => OpKind::MoveWithHead(register, head),
            },
            Source::CastOperand(cast, unmerged) => OpKind::CastOperand(cast, unmerged),
            Source::Flag(condition, _) => OpKind::SetIf(condition),
        };
        self.ops.push(Op {
            kind,
            destination,
            result_header: source.header().unwrap_or_default(),
            // A load cannot fail, so it needs no side exit of its own.
            exit: self.start,
        });
        self.can_retarget_last_op = true;
    }

    fn move_slot(&mut self, slot: usize, destination: Register) {
        let source = self.snapshot.slots[slot];
        self.load(source, destination);
        self.snapshot.slots[slot] = Source::in_register(destination, source.header());
    }

    /// The index in [`Snapshot::sources`] of a source other than `slot` that reads `register`.
    ///
    /// [`Snapshot::sources`]: crate::machines::vm::jit::snapshot::Snapshot::sources
    fn other_reader(&self, register: Register, slot: usize) -> Option<usize> {
        let mut sources = self.snapshot.sources().enumerate();
        sources.position(|(index, source)| index != slot && source.reads(register))
    }

    /// Whether nothing but `slot` itself needs what is in its home register.
    fn can_overwrite_home(&self, slot: usize) -> bool {
        self.other_reader(Register::home_of(slot), slot).is_none()
    }

    /// If the last op computed the value of `slot`, tries to have it write that straight to the
    /// slot's home, with the header that casts have since given it. Gives whether that saved a
    /// move.
    ///
    /// This can spoil the fallback, so a step boundary must be marked before anything can fail.
    pub fn retarget_last_op(&mut self, slot: usize) -> bool {
        let Some(&source) = self.snapshot.slots.get(slot) else {
            return false;
        };
        let Source::Register {
            register, new_head, ..
        } = source
        else {
            return false;
        };
        let is_safe = self.can_retarget_last_op
            && self.unguarded.is_empty()
            && self.other_reader(register, slot).is_none()
            && self.can_overwrite_home(slot);
        let Some(last) = self.ops.last_mut() else {
            return false;
        };
        if !is_safe || last.destination != register {
            return false;
        }

        if let Some(head) = new_head {
            // A head that fits in 32 bits is only a header, with no unmerged count.
            match u32::try_from(head) {
                Ok(header) if last.kind.writes_result_header() => {
                    last.result_header = Header(header);
                }
                _ => return false,
            }
        }
        let home = Register::home_of(slot);
        last.destination = home;
        self.snapshot.slots[slot] = Source::in_register(home, source.header());
        true
    }

    pub fn flush_all(&mut self) -> Option<()> {
        self.flush(|_| true)
    }

    /// Moves the slots that are `wanted` to their homes, and marks a step boundary. The other slots
    /// must not depend on those homes.
    pub fn flush(&mut self, wanted: impl Fn(usize) -> bool) -> Option<()> {
        self.emit_guards();

        let mut to_move = Vec::new();
        for slot in 0..self.snapshot.slots.len() {
            let is_home =
                self.snapshot.slots[slot].whole_register() == Some(Register::home_of(slot));
            if wanted(slot) && !is_home && !self.retarget_last_op(slot) {
                to_move.push(slot);
            }
        }

        // A parallel move: a slot goes home only once nothing else needs what is there.
        while let Some(&first) = to_move.first() {
            self.mark_step_boundary();
            if let Some(ready) = to_move
                .iter()
                .position(|&slot| self.can_overwrite_home(slot))
            {
                let slot = to_move.remove(ready);
                self.move_slot(slot, Register::home_of(slot));
            } else {
                self.break_cycle(first)?;
            }
        }
        self.mark_step_boundary();
        Some(())
    }

    /// Moves a slot that needs the home of `blocked` out of the way, to a scratch register.
    fn break_cycle(&mut self, blocked: usize) -> Option<()> {
        let reader = self.other_reader(Register::home_of(blocked), blocked)?;
        let is_tail_cast = reader == self.snapshot.slots.len();
        if is_tail_cast {
            return None;
        }
        let scratch = self.scratch_registers(1)?;
        self.move_slot(reader, scratch);
        Some(())
    }
}
