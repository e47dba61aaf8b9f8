//! Runs compiled code: fragment after fragment, until control reaches an exit that has none, or an
//! op needs something that only the *rules* can give: the interpreter in `step.rs`, which takes the
//! VM's transitions one at a time. The [parent module](super) defines the JIT's other terms.
//!
//! This file has the dispatch loop and the ways from one fragment to the next. The ops themselves
//! are in `values`, `casts`, `calls` and `stops`. Every method of [`Executor`] is inlined into the one loop,
//! so that its fields can live in the processor's registers. What must not be inlined is a free
//! function.

mod calls;
mod casts;
mod stops;
mod values;

use std::cell::Cell;
use std::hint::cold_path;
use std::sync::atomic::{Ordering, compiler_fence};

use super::counts::{EventCounts, StepCounts};
use super::ids::{ExitId, FragmentId};
use super::logging::{AddressSource, SegmentWriter};
use super::op::{Branch, Link, Op, OpKind};
use super::operand::{Comparison, Guarded, Register};
use super::staleness::Staleness;
use crate::machines::vm::code::Code;
use crate::machines::vm::state::{HEADROOM, State};
use crate::machines::{Runtime, Stops};
use crate::runtime::Value;
use crate::support::Id;
use crate::syntax::Prim;

/// The compiled code, and what it runs against.
pub struct Compiled<'a> {
    /// The ops of every fragment, end to end.
    pub ops: &'a [Op],
    /// By [`ExitId`]: the fragment that starts there.
    pub links: &'a [FragmentId],
    pub staleness: &'a Staleness,
    pub code: &'a Code,
    /// Where the debugger wants the run to stop.
    pub stops: &'a Stops,
}

/// Where and why control left compiled code.
#[derive(Clone, Copy)]
pub struct Departure {
    pub exit: ExitId,
    pub reason: ExitReason,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ExitReason {
    /// No fragment is linked to the exit. One could be recorded.
    Unlinked,
    /// The next step needs the rules: it may fail, need a garbage collection or a larger stack, or
    /// be one at which the debugger stops. Another fragment would not help.
    NeedsRules,
}

/// What one stay in compiled code has counted.
struct Meter {
    /// How many more steps may be counted.
    fuel: u32,
    /// The number of the step at which the fuel is used up.
    last_step: u64,
    events: EventCounts,
}

impl Compiled<'_> {
    /// Runs from `start`, which must be linked, and counts at most `fuel` steps. Gives how it left,
    /// and the steps counted. The state is then incomplete, until snapshots have been restored:
    /// that of the exit, and that of each call which compiled code has made and which has not
    /// returned.
    pub fn run(
        &self,
        start: ExitId,
        fuel: u32,
        writer: Option<&mut SegmentWriter>,
        runtime: &mut Runtime,
        state: &mut State,
    ) -> (Departure, u32) {
        let mut meter = Meter {
            fuel,
            last_step: runtime.counts.steps + u64::from(fuel),
            events: EventCounts::default(),
        };
        // As cells, the slots can be seen both as a whole and as the current frame's registers.
        let mut slots = std::mem::take(&mut state.slots);
        let cells = Cell::from_mut(&mut slots[..]).as_slice_of_cells();
        let departure = if writer.is_some() {
            self.dispatch::<true>(start, cells, &mut meter, writer, runtime, state)
        } else {
            self.dispatch::<false>(start, cells, &mut meter, None, runtime, state)
        };
        state.slots = slots;

        meter.events.add_to(runtime);
        (departure, fuel - meter.fuel)
    }

    /// The dispatch loop. It is a function of its own, with each mutable thing a parameter, because
    /// that tells the optimiser that they do not overlap. It is compiled twice, so that a run that
    /// writes no event log never tests for one.
    #[inline(never)]
    fn dispatch<const LOGS: bool>(
        &self,
        start: ExitId,
        slots: &[Cell<Value>],
        meter: &mut Meter,
        writer: Option<&mut SegmentWriter>,
        runtime: &mut Runtime,
        state: &mut State,
    ) -> Departure {
        let needs_rules = |exit| Departure {
            exit,
            reason: ExitReason::NeedsRules,
        };
        let Ok(registers) = registers_at(slots, state.frame.base) else {
            return needs_rules(start);
        };
        let mut writer = if LOGS { writer } else { None };
        if let Some(writer) = &mut writer {
            writer.start_segment(state, meter.fuel);
        }
        let mut executor = Executor {
            compiled: self,
            slots,
            registers,
            dump_check_depth: calls::dump_check_depth(self.stops, runtime),
            meter,
            runtime,
            state,
        };

        let mut exit = start;
        loop {
            let mut fragment = self.links[exit.index()];
            if !self.has_fragment(fragment) {
                let reason = ExitReason::Unlinked;
                return Departure { exit, reason };
            }
            exit = loop {
                let (last_op, transfer) = executor.run_fragment(fragment, &mut writer);
                if let Some(writer) = &mut writer {
                    writer.after_transfer(last_op.exit, executor.state, executor.meter.fuel);
                }
                match transfer {
                    Transfer::Fragment(next) => fragment = next,
                    Transfer::Exit(exit) => break exit,
                    Transfer::GuardFailed => {
                        self.staleness.count_failed_guard();
                        break last_op.exit;
                    }
                    Transfer::NeedsRules => return needs_rules(last_op.exit),
                }
            };
        }
    }

    /// Whether `fragment` is not [`FragmentId::NONE`], which lies beyond every op.
    #[inline(always)]
    fn has_fragment(&self, fragment: FragmentId) -> bool {
        fragment.index() < self.ops.len()
    }
}

/// Where control goes after an op, when that is not to the next op.
#[derive(Clone, Copy)]
enum Transfer {
    /// To this fragment, which exists.
    Fragment(FragmentId),
    /// To this exit, and on to any fragment that is linked there.
    Exit(ExitId),
    /// To the op's own side exit, and on to any fragment that is linked there. The op has done
    /// nothing.
    GuardFailed,
    /// Out of compiled code, by the op's own side exit. The op has done nothing.
    NeedsRules,
}

/// What an op or a part of one gives. An `Err` is no error: it ends the fragment, so `?` on a guard
/// takes the side exit.
type Outcome<T = ()> = Result<T, Transfer>;

#[inline(always)]
fn guard(holds: bool) -> Outcome {
    if holds {
        Ok(())
    } else {
        cold_path();
        Err(Transfer::GuardFailed)
    }
}

/// Unlike a failed [`guard`], this hands over to the rules even if the side exit has a fragment.
#[inline(always)]
fn leave_unless(can_go_on: bool) -> Outcome {
    if can_go_on {
        Ok(())
    } else {
        cold_path();
        Err(Transfer::NeedsRules)
    }
}

/// The slots from the base of a frame on. There is one for every [`Register`], so indexing them
/// needs no bounds check.
type Registers = [Cell<Value>; HEADROOM];

/// The registers of the frame at `base`. If the vector of slots is too short, the rules must grow
/// it.
#[inline(always)]
fn registers_at(slots: &[Cell<Value>], base: usize) -> Outcome<&Registers> {
    // Narrowed, the sum cannot overflow, and one comparison checks both ends.
    let base = base as u32 as usize;
    let window = slots
        .get(base..base + HEADROOM)
        .ok_or(Transfer::NeedsRules)?;
    window.first_chunk().ok_or(Transfer::NeedsRules)
}

/// Reads a value one word at a time. It has often just been written by two narrow stores, and one
/// wide load would have to wait for those to finish, which costs more than all the rest of an op.
#[inline(always)]
fn read_by_words(read: impl Fn() -> Value) -> Value {
    let head = read().head;
    compiler_fence(Ordering::Acquire);
    let bits = read().bits;
    Value { head, bits }
}

/// The state of the dispatch loop.
struct Executor<'a> {
    compiled: &'a Compiled<'a>,
    /// The top-level definitions, and then every call's frame. They are taken out of `state` while
    /// compiled code runs.
    slots: &'a [Cell<Value>],
    registers: &'a Registers,
    /// A push on a dump this deep needs a closer look: the dump may get deeper than it has ever
    /// been, which is a statistic, or pass a depth at which the debugger stops.
    dump_check_depth: usize,
    meter: &'a mut Meter,
    runtime: &'a mut Runtime,
    /// Only its dump and its frame's position are kept up to date.
    state: &'a mut State,
}

impl<'a> Executor<'a> {
    /// Runs ops until one transfers control. Gives that op, and where control goes.
    #[inline(always)]
    fn run_fragment(
        &mut self,
        fragment: FragmentId,
        writer: &mut Option<&mut SegmentWriter>,
    ) -> (&'a Op, Transfer) {
        // One check, in place of the two that slicing and the first turn of the loop would make.
        assert!(self.compiled.has_fragment(fragment));
        for op in &self.compiled.ops[fragment.index()..] {
            if let Err(transfer) = self.execute(op, writer) {
                return (op, transfer);
            }
        }
        unreachable!("a fragment ends with an op that transfers control")
    }

    /// One arm for each op.
    #[expect(clippy::too_many_lines, reason = "one `match` is one jump table")]
    #[inline(always)]
    fn execute(&mut self, op: &Op, writer: &mut Option<&mut SegmentWriter>) -> Outcome {
        match op.kind {
            OpKind::Constant(value) => self.set(op, value),
            OpKind::Move(from) => self.set(op, self.copy(from)),
            OpKind::MoveWithHead(from, head) => self.move_with_head(op, from, head),
            OpKind::CastOperand(cast, unmerged) => self.set(op, self.cast_operand(cast, unmerged)),
            OpKind::SetIf(ref condition) => self.set_if(op, condition),
            OpKind::Global(index) => self.set(op, self.slots[index as usize].get()),
            OpKind::Captured { closure, index } => self.set(op, self.captured(closure, index)),

            OpKind::GuardHeader(operand) => self.guard_header(operand)?,
            OpKind::GuardArity { callee, arguments } => self.guard_arity(callee, arguments)?,
            OpKind::GuardParts(pair, ref classes) => self.guard_parts(pair, classes)?,

            OpKind::GuardLess(a, b, ref branch) => self.compare(Comparison::Less(a, b), branch)?,
            OpKind::GuardEqual(a, b, ref branch) => {
                self.compare(Comparison::Equal(a, b), branch)?;
            }
            OpKind::GuardWithin(a, interval, ref branch) => {
                self.compare(Comparison::Within(a, interval), branch)?;
            }
            OpKind::GuardFloats(prim, a, b, ref branch) => {
                self.compare(Comparison::Floats(prim, a, b), branch)?;
            }
            OpKind::GuardType(subject, test, ref branch) => {
                let has_type = self.has_type(subject, test);
                self.take_branch(has_type, branch)?;
            }

            OpKind::Add(a, b) => self.int_prim(op, Prim::Add, a, b)?,
            OpKind::AddConstant(a, addend) => self.add_constant(op, a, addend)?,
            OpKind::Sub(a, b) => self.int_prim(op, Prim::Sub, a, b)?,
            OpKind::Mul(a, b) => self.int_prim(op, Prim::Mul, a, b)?,
            OpKind::Mod(a, b) => self.int_prim(op, Prim::Mod, a, b)?,
            OpKind::IntPrim(prim, a, b) => self.int_prim(op, prim, a, b)?,
            OpKind::FloatAdd(a, b) => self.float_prim(op, Prim::FloatAdd, a, b)?,
            OpKind::FloatSub(a, b) => self.float_prim(op, Prim::FloatSub, a, b)?,
            OpKind::FloatMul(a, b) => self.float_prim(op, Prim::FloatMul, a, b)?,
            OpKind::FloatDiv(a, b) => self.float_prim(op, Prim::FloatDiv, a, b)?,
            OpKind::FloatPrim(prim, a, b) => self.float_prim(op, prim, a, b)?,
            OpKind::IntToFloat(a) => self.int_to_float(op, a)?,

            OpKind::Pair(first, second) => self.pair(op, first, second)?,
            OpKind::Tuple(ref parts) => self.tuple(op, parts)?,
            OpKind::Closure(routine, ref captures) => self.closure(op, routine, captures)?,
            OpKind::CountClosure => self.runtime.counts.closures += 1,
            OpKind::Project(tuple, index) => self.project_any(op, tuple, index)?,
            OpKind::ProjectGuarded(tuple, index) => {
                self.project(op, self.guarded(tuple)?, index)?;
            }
            OpKind::VectorLength(vector) => {
                self.set_bits(op, self.guarded(vector)?.length() as u64);
            }
            OpKind::Read { object, index } => self.read(op, object, self.guarded(index)?.bits)?,
            OpKind::ReadAt { object, index } => self.read(op, object, index.into())?,
            OpKind::Write {
                object,
                index,
                value,
            } => self.write(object, self.guarded(index)?.bits, value)?,
            OpKind::WriteAt {
                object,
                index,
                value,
            } => self.write(object, index.into(), value)?,
            OpKind::GuardHeapType(object, heap_type) => self.guard_heap_type(object, heap_type)?,
            OpKind::ReadMonotonic {
                object,
                index,
                heap_type,
            } => {
                self.guard_heap_type(object, heap_type)?;
                self.read(op, object, self.guarded(index)?.bits)?;
            }
            OpKind::WriteMonotonic {
                object,
                index,
                value,
                heap_type,
            } => {
                self.guard_heap_type(object, heap_type)?;
                self.write(object, self.guarded(index)?.bits, value)?;
            }

            OpKind::CastCached(subject, cast, unmerged) => {
                self.cast_cached(op, subject, cast, unmerged)?;
            }
            OpKind::CastPair(pair, ref cast) => self.cast_pair(op, pair, cast)?,

            OpKind::PushWaitingCast(cast, unmerged) => self.push_waiting_cast(cast, unmerged)?,
            OpKind::MergeWaitingCast {
                expected,
                merged,
                added,
                calls,
            } => {
                self.merge_waiting_cast(expected, merged, added, calls)?;
            }
            OpKind::StackWaitingCasts(ref casts) => self.stack_waiting_casts(casts)?,
            OpKind::PopWaitingCast(expected) => self.pop_waiting_cast(op, expected)?,

            OpKind::GenericPrim(prim, operands) => self.generic_prim(op, prim, operands)?,
            OpKind::NewMonotonic(prim, operands, heap_type) => {
                self.generic_prim(op, prim, operands)?;
                let object = self.get(op.destination);
                self.runtime.heap.set_heap_type(object, heap_type);
            }
            OpKind::GenericCast { subject, cast } => self.generic_cast(op, subject, cast)?,
            OpKind::GenericMerge(first, second) => self.generic_merge(op, first, second),
            OpKind::GenericSplit { callee, arguments } => {
                self.generic_split(op, callee, arguments)?;
            }
            OpKind::GenericWait(cast) => self.generic_wait(cast)?,
            OpKind::Safepoint => self.safepoint()?,

            OpKind::CountHit(ref countdown, steps) => self.count_hit(countdown, steps)?,
            OpKind::Filter(ref filter) => self.filter(filter)?,
            OpKind::GuardUnwatched(ref write) => self.guard_unwatched(write)?,
            OpKind::LogAddress(number, source) => self.log_address(number, source, writer),

            OpKind::CallKnown(ref target, ref site) => self.call_known(target, site)?,
            OpKind::Call {
                callee,
                arguments,
                ref target,
                ref site,
            } => {
                self.call(callee, arguments, target, site)?;
            }
            OpKind::TailCall(ref call) => self.tail_call(call)?,
            OpKind::Return(result, ref counts) => self.ret(result, counts)?,
            OpKind::Jump(ref target, ref counts) => self.jump(target, counts)?,
            OpKind::Leave => return Err(Transfer::NeedsRules),
        }
        Ok(())
    }
}

/// Registers.
impl Executor<'_> {
    #[inline(always)]
    fn get(&self, register: Register) -> Value {
        self.registers[register.index()].get()
    }

    /// Reads a value that is only to be stored elsewhere.
    #[inline(always)]
    fn copy(&self, register: Register) -> Value {
        read_by_words(|| self.get(register))
    }

    #[inline(always)]
    fn guard_header(&self, operand: Guarded) -> Outcome {
        guard(self.get(operand.register).header() == operand.header)
    }

    /// The value of an operand, if it has the header that it must.
    #[inline(always)]
    fn guarded(&self, operand: Guarded) -> Outcome<Value> {
        self.guard_header(operand)?;
        Ok(self.get(operand.register))
    }

    /// Writes the result of `op`.
    #[inline(always)]
    fn set(&self, op: &Op, result: Value) {
        self.registers[op.destination.index()].set(result);
    }

    /// Writes the result of `op`, given as its payload. The op has the header (the tag and the
    /// cast).
    #[inline(always)]
    fn set_bits(&self, op: &Op, bits: u64) {
        self.set(op, op.result_header.on(bits, 0));
    }
}

/// The event log.
impl Executor<'_> {
    #[inline(always)]
    fn log_address(
        &self,
        number: u32,
        source: AddressSource,
        writer: &mut Option<&mut SegmentWriter>,
    ) {
        if let Some(writer) = writer {
            let address = source.evaluate(&self.runtime.heap, |register| self.get(register));
            writer.log_address(number, address);
        }
    }
}

/// Going from one fragment to another.
impl Executor<'_> {
    /// Ends the fragment, for the one that `link` leads to.
    #[inline(always)]
    fn follow(&self, link: &Link) -> Outcome {
        let fragment = link.cached_fragment.get();
        if self.compiled.has_fragment(fragment) {
            return Err(Transfer::Fragment(fragment));
        }
        cold_path();
        self.refresh(link);
        Err(Transfer::Exit(link.exit))
    }

    /// Fills a link's cache, if a fragment has been linked to its exit.
    #[inline(always)]
    fn refresh(&self, link: &Link) {
        link.cached_fragment
            .set(self.compiled.links[link.exit.index()]);
    }

    #[inline(always)]
    fn compare(&self, comparison: Comparison, branch: &Branch) -> Outcome {
        let [a, b] = comparison.operands();
        self.guard_header(a)?;
        self.guard_header(b)?;
        let holds = comparison.evaluate(|register| self.get(register));
        self.take_branch(holds, branch)
    }

    #[inline(always)]
    fn take_branch(&self, holds: bool, branch: &Branch) -> Outcome {
        if holds == branch.expected {
            Ok(())
        } else {
            self.follow(&branch.otherwise)
        }
    }

    #[inline(always)]
    fn jump(&mut self, target: &Link, counts: &StepCounts) -> Outcome {
        self.check_fuel(counts)?;
        self.count(counts);
        self.follow(target)
    }

    #[inline(always)]
    fn check_fuel(&self, counts: &StepCounts) -> Outcome {
        leave_unless(u32::from(counts.steps) <= self.meter.fuel)
    }

    /// Counts the steps of the fragment that is ending. There must be fuel for them.
    #[inline(always)]
    fn count(&mut self, counts: &StepCounts) {
        self.meter.fuel -= u32::from(counts.steps);
        self.meter.events = self.meter.events.plus(counts.events);

        // The greatest height that the operand stack reached in the fragment, over all frames.
        let peak = self.state.frame.operands_below + usize::from(counts.peak_operands);
        if peak > self.runtime.counts.max_stack {
            cold_path();
            self.runtime.counts.max_stack = peak;
        }
    }
}
