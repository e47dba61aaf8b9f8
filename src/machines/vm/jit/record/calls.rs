//! Records calls and returns, and what they do to casts, for the JIT. The interpreter has just
//! taken the step, from the state `before` to the state `after`, by one of these rules of
//! `step.rs`:
//!
//! | instruction | plain callee | callee that carries a cast |
//! |---|---|---|
//! | `app`, a call | β⋆ | β□ |
//! | `tap`, a tail call | tβ⋆ | tβ□ |
//! | `tca`, a tail call with a cast for its result, the *tail cast* | cβ⋆ | cβ□ |
//!
//! cβ⋆ leaves the tail cast *waiting* on the dump, merged with any that is there. A return is R□ if
//! it finds a waiting cast, and R⋆ if it finds the caller.
//!
//! A call or a return ends the fragment, except for a tail call of a constant function. The rules
//! for a function that carries a cast only rearrange the stack, and mostly need no op.
//!
//! Under `--no-merge`, casts form chains on functions and pile up on the dump. Only short chains and
//! piles are recorded. The JIT's module `unmerged` has loops for the long ones.
//!
//! A slot's *home* is the register with the same index, and to *flush* is to emit the ops that put
//! slots in their homes. A cast's *unmerged count* is how many casts were merged to make it.
//!
//! A method that gives `None` aborts the recording.

use super::{Recorded, Recorder};
use crate::casts::{MAX_SHORT_CHAIN, Merging, Validity};
use crate::machines::vm::jit::counts::StepCounts;
use crate::machines::vm::jit::ids::ExitId;
use crate::machines::vm::jit::op::{CallSite, CallTarget, Link, OpKind, TailCall};
use crate::machines::vm::jit::operand::{Register, UnmergedCount};
use crate::machines::vm::jit::snapshot::{SideExit, Snapshot, Source, WaitingCast};
use crate::machines::vm::state::{CallInstr, Pending};
use crate::runtime::{Header, Tag, Value};

/// A merge is deferred only for a cast whose unmerged count is below this, so that the sum of the
/// counts in one fragment cannot overflow.
const MAX_DEFERRED_COUNT: u32 = 1 << 16;
/// A fragment this many side exits deep records only the first of the casts that a return finds.
/// Otherwise each sequence of casts would come to have a fragment of its own.
const MAX_RETURN_EXIT_DEPTH: u8 = 8;

/// Whether a slot can stay out of its home register during a call: its value must depend only on
/// that register, and on lower ones that already hold their own slots.
fn survives_call(slots: &[Source], slot: usize) -> bool {
    slots[slot].registers().all(|register| {
        let index = register.index();
        index == slot || (index < slot && slots[index].whole_register() == Some(register))
    })
}

/// Calls of functions that carry no cast.
impl Recorder<'_> {
    /// Any call: picks the rule, as the interpreter did.
    pub(super) fn call(&mut self, arguments: u32, call: CallInstr) -> Option<Recorded> {
        let callee_slot = self.before.frame.len() - arguments as usize - 1;
        if let CallInstr::Tca(cast) = call
            && self.builder.snapshot.tail_cast.is_none()
        {
            // This `tca` is from the bytecode, and not left by tβ□ or cβ□, so its cast is constant.
            self.builder.snapshot.tail_cast = Some(Source::Constant(cast));
        }

        let is_plain = !self.before.frame[callee_slot].cast().is_some();
        match call {
            CallInstr::App { .. } if is_plain => self.plain_call(callee_slot),
            CallInstr::Tap | CallInstr::TapAfterTca if is_plain => {
                self.plain_tail_call(callee_slot)
            }
            CallInstr::Tca(cast) if is_plain => self.cast_tail_call(callee_slot, cast),
            _ => self.call_through_cast(callee_slot, call),
        }
    }

    fn argument_count(&self, callee_slot: usize) -> u8 {
        (self.before.frame.len() - callee_slot - 1) as u8
    }

    /// The function that the step has entered.
    fn target(&self) -> CallTarget {
        CallTarget {
            routine: self.after.frame_slots()[0].routine(),
            entry: Link::to(ExitId::of(self.after.pc)),
        }
    }

    /// β⋆: a call, which puts the caller on the dump.
    fn plain_call(&mut self, callee_slot: usize) -> Option<Recorded> {
        self.flush_waiting_cast();
        self.flush_for_call(callee_slot)?;

        let site = CallSite {
            callee_base: Register::home_of(callee_slot),
            waiting_operands: (self.after.frame.operands_below - self.before.operands_below) as u8,
            resume: Link::to(self.exit_after_return(callee_slot)?),
            counts: self.counts_with_step(),
        };
        let kind = match self.builder.snapshot.slots[callee_slot] {
            Source::Constant(_) => OpKind::CallKnown(self.target(), site),
            callee => OpKind::Call {
                callee: callee.whole_register()?,
                arguments: self.argument_count(callee_slot),
                target: self.target(),
                site,
            },
        };
        self.builder.emit(kind);
        Some(Recorded::LastOp)
    }

    /// Moves the arguments to their home registers, and whatever else the call would overwrite.
    fn flush_for_call(&mut self, callee_slot: usize) -> Option<()> {
        let slots = self.builder.snapshot.slots.clone();
        let callee = slots[callee_slot];
        // The op writes the callee to its home itself, if it can still find it by then.
        let op_finds_callee = callee.is_constant()
            || (callee.whole_register().is_some() && survives_call(&slots, callee_slot));

        self.builder.flush(|slot| {
            if slot == callee_slot {
                !op_finds_callee
            } else {
                slot > callee_slot || !survives_call(&slots, slot)
            }
        })
    }

    /// A side exit for the caller as it will be after the return, with the result in the callee's
    /// slot.
    fn exit_after_return(&mut self, callee_slot: usize) -> Option<ExitId> {
        let dump = &self.after.dump;
        let caller = dump.frame(dump.depth().checked_sub(1)?)?;
        let (pc, pending) = caller.resumption();

        let mut slots = self.builder.snapshot.slots[..callee_slot].to_vec();
        slots.push(Source::in_register(Register::home_of(callee_slot), None));
        Some(self.builder.add_side_exit(SideExit::root(Snapshot {
            pc,
            pending,
            slots,
            tail_cast: None,
            waiting_cast: None,
            counts: StepCounts::default(),
        })))
    }

    /// tβ⋆: a tail call, in which the callee and its arguments replace the frame.
    fn plain_tail_call(&mut self, callee_slot: usize) -> Option<Recorded> {
        // The fragment goes on into a callee that it knows.
        if self.builder.snapshot.slots[callee_slot].is_constant() {
            self.builder.remove(0..callee_slot);
            return Some(Recorded::Specialized);
        }

        self.flush_waiting_cast();
        let arguments = self.argument_count(callee_slot);
        if arguments > 1 {
            // The op takes its arguments from registers in a row.
            self.builder.flush_all()?;
        }
        let callee = self.builder.materialize(self.observe(callee_slot).source)?;
        let first_argument = match arguments {
            0 => callee,
            _ => self
                .builder
                .materialize(self.observe(callee_slot + 1).source)?,
        };
        self.builder.emit(OpKind::TailCall(TailCall {
            callee,
            first_argument,
            arguments,
            target: self.target(),
            counts: self.counts_with_step(),
        }));
        Some(Recorded::LastOp)
    }

    /// Guards that the callee takes as many arguments as it is given, unless that is certain.
    fn guard_arity(&mut self, callee_slot: usize) {
        if self.code.common_arity.is_none()
            && let Some(callee) = self.builder.snapshot.slots[callee_slot].bits_register()
        {
            let arguments = self.argument_count(callee_slot);
            self.builder.emit(OpKind::GuardArity { callee, arguments });
        }
    }
}

/// Casts that wait on the dump, and returns.
impl Recorder<'_> {
    /// cβ⋆: the tail cast goes to the dump. `cast` is the operand that the `tca` had this time.
    fn cast_tail_call(&mut self, callee_slot: usize, cast: Value) -> Option<Recorded> {
        let callee = self.builder.snapshot.slots[callee_slot];
        self.builder
            .assume_header(callee, Header::bare(Tag::Closure));
        self.guard_arity(callee_slot);

        let source = self.builder.snapshot.tail_cast?;
        let unmerged = source.count_of_known_cast();
        if self.runtime.casts.merging == Merging::Off {
            return self.stack_tail_casts(source);
        }
        let merged = self.after.dump.top_cast()?.cast();

        if let Some(waiting) = &mut self.builder.snapshot.waiting_cast
            && let Some(count) = unmerged.and_then(UnmergedCount::known)
            && count < MAX_DEFERRED_COUNT
        {
            // Both casts are known, so the merge needs no op.
            waiting.merged = merged;
            waiting.deferred_calls += 1;
            waiting.deferred_count += count;
        } else if let Some(unmerged) = unmerged
            && !self.is_megamorphic()
        {
            // The op guards what is on top of the dump, which is known from then on.
            self.flush_waiting_cast();
            self.builder.emit(match self.before.waiting_cast {
                None => OpKind::PushWaitingCast(cast.cast(), unmerged),
                Some(waiting) => OpKind::MergeWaitingCast {
                    expected: waiting.cast(),
                    merged,
                    added: unmerged,
                    calls: 1,
                },
            });
            self.builder.snapshot.waiting_cast = Some(WaitingCast::up_to_date(merged));
        } else {
            self.generic_wait(source)?;
        }
        self.builder.snapshot.tail_cast = None;
        Some(Recorded::WaitingCast)
    }

    /// cβ⋆ without merging: each cast of the chain `tail_cast` goes to the dump.
    fn stack_tail_casts(&mut self, tail_cast: Source) -> Option<Recorded> {
        let casts = self.runtime.casts.unchained(tail_cast.header()?.cast());
        self.builder.emit(OpKind::StackWaitingCasts(casts.into()));
        self.builder.snapshot.tail_cast = None;
        Some(Recorded::WaitingCast)
    }

    /// cβ⋆ by an op that assumes nothing of `cast` or of the dump.
    fn generic_wait(&mut self, cast: Source) -> Option<()> {
        self.flush_waiting_cast();
        let register = self.builder.materialize(cast)?;
        // The debugger is to stop at every merge, and would miss one that the op made.
        if self.conditions.merges || self.is_logging {
            return None;
        }
        self.builder.emit(OpKind::GenericWait(register));
        self.builder.snapshot.waiting_cast = None;
        Some(())
    }

    /// Writes the deferred merges to the dump. The snapshot must show a state between two steps.
    pub(super) fn flush_waiting_cast(&mut self) {
        if let Some(waiting) = self.builder.snapshot.waiting_cast
            && waiting.deferred_calls > 0
        {
            self.builder.emit(OpKind::MergeWaitingCast {
                expected: waiting.stored,
                merged: waiting.merged,
                added: UnmergedCount::exactly(waiting.deferred_count),
                calls: waiting.deferred_calls,
            });
            self.builder.snapshot.waiting_cast = Some(WaitingCast::up_to_date(waiting.merged));
            self.builder.mark_step_boundary();
        }
    }

    /// R⋆ returns to the caller. R□ moves the waiting cast to the stack, under the result, for the
    /// next step to apply.
    pub(super) fn ret(&mut self) -> Option<Recorded> {
        self.flush_waiting_cast();
        match self.before.waiting_cast {
            None => {
                let result = self.builder.pop()?;
                let register = self.builder.materialize(result)?;
                self.builder
                    .emit(OpKind::Return(register, self.counts_with_step()));
                Some(Recorded::LastOp)
            }
            Some(_) if self.is_within_long_return() => None,
            Some(waiting) => {
                let header = if self.is_megamorphic() {
                    None
                } else {
                    Some(waiting.header())
                };
                let kind = OpKind::PopWaitingCast(header.map(Header::cast));
                let cast = self.builder.compute(kind, header)?;

                let snapshot = &mut self.builder.snapshot;
                snapshot.slots.insert(snapshot.slots.len() - 1, cast);
                snapshot.waiting_cast = None;
                Some(Recorded::Specialized)
            }
        }
    }

    /// Whether the return has applied one waiting cast, and is better off in a loop for the rest.
    fn is_within_long_return(&self) -> bool {
        let has_many_left = self.after.dump.casts_on_top() >= MAX_SHORT_CHAIN as usize;
        matches!(self.before.pending, Pending::Ret)
            && (has_many_left || self.builder.origin.depth >= MAX_RETURN_EXIT_DEPTH)
    }
}

/// Calls of functions that carry a cast.
impl Recorder<'_> {
    /// β□, tβ□ and cβ□: the callee loses a cast, and the parts of that go under the values that
    /// they are for. By β□, `f a b` becomes `result_cast f a_cast a b_cast b`. In a tail call the
    /// result's cast becomes the tail cast, or merges with it.
    fn call_through_cast(&mut self, callee_slot: usize, call: CallInstr) -> Option<Recorded> {
        let (inner, mut argument_casts) = self.split(callee_slot)?;
        let result_cast = argument_casts.pop()?;

        let slots = &mut self.builder.snapshot.slots;
        slots[callee_slot] = match slots[callee_slot] {
            Source::Constant(closure) => Source::Constant(Value {
                head: inner.head,
                ..closure
            }),
            Source::Register {
                register, header, ..
            } => Source::Register {
                register,
                header,
                new_head: Some(inner.head),
            },
            Source::CastOperand(..) | Source::Flag(..) => return None,
        };
        for (index, cast) in argument_casts.into_iter().enumerate() {
            slots.insert(callee_slot + 1 + 2 * index, cast);
        }

        match call {
            CallInstr::App { .. } => slots.insert(callee_slot, result_cast),
            CallInstr::Tap | CallInstr::TapAfterTca => {
                self.builder.snapshot.tail_cast = Some(result_cast);
            }
            CallInstr::Tca(_) => return self.merge_into_tail_cast(result_cast),
        }
        Some(Recorded::Specialized)
    }

    /// The callee without its outermost cast, and the parts of that cast: one for each argument,
    /// and then one for the result.
    fn split(&mut self, callee_slot: usize) -> Option<(Value, Vec<Source>)> {
        let frame = &self.before.frame;
        if !self.runtime.casts.is_short(frame[callee_slot].cast()) {
            return None;
        }
        let mut parts = Vec::new();
        let (inner, _, validity) = self.runtime.casts.split(
            frame[callee_slot],
            &frame[callee_slot + 1..],
            &mut self.runtime.heap,
            &mut parts,
        );
        // A megamorphic place is one where too many specialised fragments have failed their guards.
        let sources = if validity == Validity::SameClass && !self.is_megamorphic() {
            self.specialized_split(callee_slot, &parts)?
        } else if self.runtime.casts.merging == Merging::On {
            self.generic_split(callee_slot, parts.len())?
        } else {
            // What is left of a chain is known only if the chain is.
            return None;
        };
        Some((inner, sources))
    }

    /// The cast splits into `parts` whenever the arguments are of the classes that they are this
    /// time. [`Validity`] defines a class: roughly, a tag and a carried cast.
    fn specialized_split(&mut self, callee_slot: usize, parts: &[Value]) -> Option<Vec<Source>> {
        let callee = self.assume_header(self.observe(callee_slot));
        self.guard_arity(callee_slot);
        for slot in callee_slot + 1..self.before.frame.len() {
            let argument = self.observe(slot);
            self.assume_class(argument.source, self.runtime.casts.class_of(argument.value));
        }

        // Each part has the unmerged count of the cast that was split.
        let unmerged = match self.runtime.casts.merging {
            Merging::On => callee.unmerged_count()?,
            Merging::Off => UnmergedCount::exactly(1),
        };
        let source = |part: &Value| match unmerged.known() {
            Some(_) => Source::Constant(*part),
            None => Source::CastOperand(part.cast(), unmerged),
        };
        Some(parts.iter().map(source).collect())
    }

    /// Splits the cast at run time, by an op that puts the parts in registers in a row.
    fn generic_split(&mut self, callee_slot: usize, part_count: usize) -> Option<Vec<Source>> {
        if self.is_logging {
            return None;
        }
        self.builder.flush_all()?;
        let first = self.builder.scratch_registers(part_count)?;
        let kind = OpKind::GenericSplit {
            callee: Register::home_of(callee_slot),
            arguments: self.argument_count(callee_slot),
        };
        self.builder.emit_into(first, kind, None);

        let part = |index| Source::in_register(first.offset(index), None);
        Some((0..part_count).map(part).collect())
    }

    /// The last part of cβ□: the result's cast merges with that of the `tca`.
    fn merge_into_tail_cast(&mut self, result_cast: Source) -> Option<Recorded> {
        let Pending::Call {
            call: CallInstr::Tca(merged),
            ..
        } = self.after.pending
        else {
            return None;
        };
        let tail_cast = self.builder.snapshot.tail_cast?;

        if let Some(first) = result_cast.count_of_known_cast()
            && let Some(second) = tail_cast.count_of_known_cast()
            && let Some(unmerged) = first.plus(second)
        {
            self.builder.snapshot.tail_cast = Some(Source::CastOperand(merged.cast(), unmerged));
            return Some(Recorded::Specialized);
        }

        // The debugger is to stop at every merge, and would miss one that the op made.
        if self.conditions.merges || self.is_logging {
            return None;
        }
        let first = self.builder.materialize(result_cast)?;
        let second = self.builder.materialize(tail_cast)?;
        let merged = self
            .builder
            .compute(OpKind::GenericMerge(first, second), None)?;
        self.builder.snapshot.tail_cast = Some(merged);
        Some(Recorded::Generic)
    }
}
