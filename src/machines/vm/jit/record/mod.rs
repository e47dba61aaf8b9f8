//! The JIT's recorder: it looks at a step that the rules have just taken, and adds the same effect
//! to the fragment being built.
//!
//! It sees each operand twice, as an [`Observed`]: the value that it had in this step, and the
//! [`Source`] from which the fragment will get it on later runs. The value says what to specialise
//! to, and the source what to guard. Since the step has succeeded, its operands are known to suit
//! it.
//!
//! A method that gives `None` has met a step that must be left to the rules, which aborts the
//! recording. This file follows the shape of `step.rs`, and decides where a fragment ends.

mod branches;
mod calls;
mod casts;
mod mutable;
mod prims;
mod stops;

use super::address_kind::AddressKind;
use super::builder::Builder;
use super::counts::{EventCounts, StepCounts};
use super::ids::ExitId;
use super::op::{Capture, Link, OpKind};
use super::operand::{Guarded, Register};
use super::snapshot::Source;
use crate::machines::vm::code::Code;
use crate::machines::vm::instr::{Access, Instr};
use crate::machines::vm::rules;
use crate::machines::vm::state::{CallInstr, Pending, State};
use crate::machines::vm::view::location;
use crate::machines::{Address, Location, Rule, Runtime, StopConditions};
use crate::runtime::{Header, RoutineId, Tag, Value};
use crate::support::{Id, Table};

/// Compiled code takes fewer steps than this between one count of its steps and the next.
const MAX_FRAGMENT_STEPS: u32 = 500;
/// A larger frame would leave too few scratch registers.
const MAX_FRAME_SLOTS: usize = 120;
/// A fragment that starts at an address unrolls loops and tail calls until it has this many ops.
const MAX_UNROLLED_OPS: usize = 24;
/// A fragment this many side exits deep ends where branches meet, so that fragments do not
/// multiply.
const MAX_SIDE_EXIT_DEPTH: u8 = 4;
/// After this many specialised fragments from one state, the next ones use generic ops.
const MAX_SPECIALIZED_VERSIONS: u8 = 5;
/// After this many fragments from one state, the state is left to the rules.
const MAX_VERSIONS: u8 = 12;

/// What the recorder needs of the state before a step, which the step may overwrite.
pub struct BeforeStep {
    pub location: Location,
    pub pending: Pending,
    /// The slots of the frame. One that is too large to compile is cut short.
    pub frame: Vec<Value>,
    operands_below: usize,
    /// The cast on top of the dump.
    waiting_cast: Option<Value>,
    event_totals: EventCounts,
}

impl BeforeStep {
    pub fn capture(code: &Code, runtime: &Runtime, state: &State) -> BeforeStep {
        let frame = state.frame_slots();
        BeforeStep {
            location: location(code, state),
            pending: state.pending,
            frame: frame[..frame.len().min(MAX_FRAME_SLOTS + 1)].to_vec(),
            operands_below: state.frame.operands_below,
            waiting_cast: state.dump.top_cast(),
            event_totals: EventCounts::totals(runtime),
        }
    }

    pub fn has_whole_frame(&self) -> bool {
        self.frame.len() <= MAX_FRAME_SLOTS
    }
}

/// How a recording stands after a step.
pub enum Progress {
    Recording,
    /// The fragment has its last op.
    Complete,
    /// The step cannot be compiled. The fragment must end before it.
    Aborted,
}

/// An operand of the recorded step.
#[derive(Clone, Copy)]
struct Observed {
    /// Where the fragment finds it.
    source: Source,
    /// What it was this time.
    value: Value,
}

/// How a step was compiled, which says what is left to do about it.
#[derive(Clone, Copy, PartialEq)]
enum Recorded {
    /// To specialised ops, or to none. The fragment is to count all that the step did.
    Specialized,
    /// To a generic op, which counts its own casts and merges, and may allocate.
    Generic,
    /// To a cast waiting on the dump. Its merge is counted when the dump is written.
    WaitingCast,
    /// To a call or a return, which counts the step and ends the fragment.
    LastOp,
}

/// All that it takes to record one step.
pub struct Recorder<'a> {
    pub builder: &'a mut Builder,
    pub before: &'a BeforeStep,
    /// The state after the step.
    pub after: &'a State,
    pub code: &'a Code,
    pub runtime: &'a mut Runtime,
    /// What the debugger is to stop for.
    pub conditions: &'a StopConditions,
    pub address_kinds: &'a Table<Address, AddressKind>,
    /// Whether the fragment is to write an event log. Then each step must have the same events on
    /// every run, which rules out the generic ops on casts.
    pub is_logging: bool,
}

/// What is done for every step.
impl Recorder<'_> {
    /// Records the step, which was taken by `rule`.
    pub fn record(mut self, rule: &Rule) -> Progress {
        // Only the rules refine a cell.
        let refines = std::ptr::eq(rule, &raw const rules::REFINE);
        if refines
            || self.is_stopped_at(rule)
            || self.exceeds_limits()
            || self.apply_filters().is_none()
        {
            return Progress::Aborted;
        }
        match self.transition() {
            None => Progress::Aborted,
            Some(Recorded::LastOp) => Progress::Complete,
            Some(recorded) => {
                self.finish_step(recorded);
                if self.should_end_here() {
                    self.end_with_jump()
                } else {
                    Progress::Recording
                }
            }
        }
    }

    fn exceeds_limits(&self) -> bool {
        !self.before.has_whole_frame()
            || self.after.frame_slots().len() > MAX_FRAME_SLOTS
            || self.uncounted_steps() + 1 >= MAX_FRAGMENT_STEPS
            || self.builder.origin.failed_versions > MAX_VERSIONS
    }

    /// Whether so many specialised fragments from this state have failed that generic ops are
    /// better.
    fn is_megamorphic(&self) -> bool {
        !self.is_logging && self.builder.origin.failed_versions >= MAX_SPECIALIZED_VERSIONS
    }

    fn uncounted_steps(&self) -> u32 {
        self.builder.snapshot.counts.steps.into()
    }

    fn step_events(&self) -> EventCounts {
        EventCounts::totals(self.runtime).since(self.before.event_totals)
    }

    /// The snapshot's counts, with this step and its events added.
    fn counts_with_step(&self) -> StepCounts {
        let mut counts = self.builder.snapshot.counts;
        counts.events = counts.events.plus(self.step_events());
        counts.steps += 1;
        counts
    }

    /// Brings the rest of the snapshot to the state after the step, whose slots it already shows.
    fn finish_step(&mut self, recorded: Recorded) {
        let mut counts = self.counts_with_step();
        let snapshot = &mut self.builder.snapshot;
        if recorded != Recorded::Specialized {
            counts.events.casts_applied = snapshot.counts.events.casts_applied;
            counts.events.merges = snapshot.counts.events.merges;
        }
        let operands = self.after.stack_height(self.code) - self.after.frame.operands_below;
        counts.peak_operands = counts.peak_operands.max(operands as u16);

        snapshot.counts = counts;
        snapshot.pc = self.after.pc;
        snapshot.pending = self.after.pending;
        debug_assert_eq!(snapshot.slots.len(), self.after.frame_slots().len());

        if let Some(top_slot) = snapshot.slots.len().checked_sub(1) {
            self.builder.retarget_last_op(top_slot);
        }
        self.builder.step += 1;
        self.builder.mark_step_boundary();
        if recorded == Recorded::Generic {
            self.builder.emit(OpKind::Safepoint);
        }
    }

    /// Whether to end the fragment with a jump to the address that the step has reached.
    fn should_end_here(&self) -> bool {
        if !self.after.pending.is_none() {
            return false;
        }
        let is_nearly_full = self.uncounted_steps() > MAX_FRAGMENT_STEPS * 3 / 4;
        match self.address_kinds[self.after.pc] {
            AddressKind::Head => {
                let starts_at_address = self.builder.start.index() < self.address_kinds.len();
                let keeps_unrolling = starts_at_address
                    && self.builder.ops.len() < MAX_UNROLLED_OPS
                    && self.uncounted_steps() <= MAX_FRAGMENT_STEPS / 2;
                !keeps_unrolling
            }
            AddressKind::Join => is_nearly_full || self.builder.origin.depth >= MAX_SIDE_EXIT_DEPTH,
            AddressKind::Ordinary | AddressKind::Resumption => is_nearly_full,
        }
    }

    fn end_with_jump(&mut self) -> Progress {
        self.flush_waiting_cast();
        if self.builder.flush_all().is_none() {
            return Progress::Aborted;
        }
        let target = Link::to(ExitId::of(self.after.pc));
        self.builder
            .emit(OpKind::Jump(target, self.builder.snapshot.counts));
        Progress::Complete
    }
}

/// Operands.
impl Recorder<'_> {
    fn observe(&self, slot: usize) -> Observed {
        Observed {
            source: self.builder.snapshot.slots[slot],
            value: self.before.frame[slot],
        }
    }

    /// Takes the top slot out of the snapshot.
    fn pop(&mut self) -> Option<Observed> {
        let source = self.builder.pop()?;
        let value = self.before.frame[self.builder.snapshot.slots.len()];
        Some(Observed { source, value })
    }

    fn push(&mut self, source: Source) {
        self.builder.snapshot.slots.push(source);
    }

    /// Assumes that the operand always has the header that it had this time.
    fn assume_header(&mut self, observed: Observed) -> Source {
        self.builder
            .assume_header(observed.source, observed.value.header())
    }

    /// The same, and gives it as an operand for an op that needs only its bits.
    fn operand(&mut self, observed: Observed) -> Option<Guarded> {
        self.builder
            .operand(observed.source, observed.value.header())
    }

    /// `value` as a constant of the fragment, if the collector has no need to see it: a value that
    /// is not in the heap, or a closure that captures nothing.
    fn as_constant(&self, value: Value) -> Option<Source> {
        if value.is(Tag::Closure) && self.code.callees[value.routine()].captures.is_empty() {
            let bits = Value::object(Tag::Closure, 0, value.routine().0).bits;
            Some(Source::Constant(Value { bits, ..value }))
        } else if value.is_immediate() && !value.is(Tag::Unset) {
            Some(Source::Constant(value))
        } else {
            None
        }
    }
}

/// The instructions.
impl Recorder<'_> {
    fn transition(&mut self) -> Option<Recorded> {
        let top = self.before.frame.len();
        match self.before.pending {
            Pending::None => self.instruction(self.code.instrs[self.before.location.address]),
            Pending::Call {
                argument_casts: 0,
                arguments,
                call,
            } => self.call(arguments, call),
            Pending::Call { argument_casts, .. } => self.cast_at(top - 2 * argument_casts as usize),
            Pending::ResultCasts(_) | Pending::CastThenRet => self.cast_at(top - 2),
            Pending::Ret => self.ret(),
        }
    }

    /// An arm gives the value to push, or returns if it has seen to the stack itself.
    fn instruction(&mut self, instr: Instr) -> Option<Recorded> {
        let top = self.before.frame.len();
        let pushed = match instr {
            Instr::PushConstant(value) | Instr::PushCast(value) => Source::Constant(value),
            Instr::PushVariable(access) => self.variable(access)?,
            Instr::PushClosure(routine) => self.closure(routine)?,
            // A single recursive function is a plain closure: it finds itself in slot 0.
            Instr::Rec if self.after.frame_slots().len() == top + 1 => {
                self.closure(self.after.top_value().routine())?
            }
            Instr::Tuple(parts) => self.tuple(parts as usize)?,
            Instr::Project(index) => self.project(index)?,
            Instr::End => self.pop_two_keeping_top()?,
            Instr::Next { .. } => self.next_iteration()?,

            Instr::App { arguments } => {
                return self.call(arguments, CallInstr::App { result_casts: 0 });
            }
            Instr::Tap { arguments } => return self.call(arguments, CallInstr::Tap),
            Instr::Tca { arguments, cast } => return self.call(arguments, CallInstr::Tca(cast)),
            Instr::Ret => return self.ret(),
            Instr::Cast => return self.cast_at(top - 2),
            Instr::Prim(prim, access) => return self.prim(prim, access),
            Instr::Branch { test, otherwise } => return self.branch(test, otherwise),
            Instr::Loop { exit } => return self.test_loop(exit),
            Instr::Let | Instr::Jump(_) => return Some(Recorded::Specialized),
            Instr::Pop => {
                self.builder.pop()?;
                return Some(Recorded::Specialized);
            }
            Instr::PushLiteral | Instr::Rec | Instr::Define(_) | Instr::Halt | Instr::Foreign => {
                return None;
            }
        };
        self.push(pushed);
        Some(Recorded::Specialized)
    }

    fn pop_two_keeping_top(&mut self) -> Option<Source> {
        let top = self.builder.pop()?;
        self.builder.pop()?;
        Some(top)
    }

    fn variable(&mut self, access: Access) -> Option<Source> {
        match access {
            Access::Local(slot) => self.builder.snapshot.slots.get(slot as usize).copied(),
            Access::Captured(index) => {
                let closure = self.own_closure()?;
                self.builder
                    .fetch(OpKind::Captured { closure, index }, None)
            }
            // A definition never changes once it is made, though the collector may move its object.
            Access::Global(index) => {
                let value = self.after.slots[index as usize];
                if let Some(constant) = self.as_constant(value) {
                    return Some(constant);
                }
                let is_defined = !value.is(Tag::Unset);
                let header = is_defined.then_some(value.header());
                self.builder.fetch(OpKind::Global(index), header)
            }
        }
    }

    /// The register with the closure of the current function.
    fn own_closure(&self) -> Option<Register> {
        self.builder.snapshot.slots[0].bits_register()
    }

    fn closure(&mut self, routine: RoutineId) -> Option<Source> {
        if let Some(constant) = self.as_constant(Value::object(Tag::Closure, 0, routine.0)) {
            self.builder.emit(OpKind::CountClosure);
            return Some(constant);
        }
        let mut captures = Vec::new();
        for &access in &self.code.callees[routine].captures {
            captures.push(self.capture(access)?);
        }
        let header = Header::bare(Tag::Closure);
        self.builder
            .compute(OpKind::Closure(routine, captures.into()), Some(header))
    }

    fn capture(&mut self, access: Access) -> Option<Capture> {
        if let Access::Captured(index) = access {
            let closure = self.own_closure()?;
            return Some(Capture::Inherited { closure, index });
        }
        let source = self.variable(access)?;
        Some(Capture::Register(self.builder.materialize(source)?))
    }

    fn tuple(&mut self, count: usize) -> Option<Source> {
        let top = self.builder.snapshot.slots.len();
        let sources = self.builder.snapshot.slots[top - count..].to_vec();
        self.builder.remove(top - count..top);

        let mut parts = Vec::new();
        for source in sources {
            parts.push(self.builder.materialize(source)?);
        }
        let kind = match parts[..] {
            [first, second] => OpKind::Pair(first, second),
            _ => OpKind::Tuple(parts.into()),
        };
        // The tag depends on whether a part holds a function, so the header is not known.
        self.builder.compute(kind, None)
    }

    fn project(&mut self, index: u32) -> Option<Source> {
        let tuple = self.builder.pop()?.bits_register()?;
        let kind = match self.builder.unguarded_assumption(tuple) {
            Some(guarded) => {
                self.builder.next_op_guards(&[guarded]);
                OpKind::ProjectGuarded(guarded, index)
            }
            None => OpKind::Project(tuple, index),
        };
        self.builder.compute(kind, None)
    }
}
