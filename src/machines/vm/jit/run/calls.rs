//! Runs the JIT's calls, tail calls and returns. Each of them ends a fragment and starts another.
//!
//! A call slides the window of registers up to the callee's frame, and pushes a [`CompiledCaller`],
//! which names the fragment to return to. The caller's frame is not brought up to date: the
//! snapshot of that fragment's exit says how to do so, if the rules ever need it.
//!
//! Each op makes all its checks before it changes anything, since its side exit shows the state
//! before it.

use std::hint::cold_path;

use super::{Executor, Outcome, Transfer, guard, leave_unless, registers_at};
use crate::machines::dump::{DumpEntry, StoredEntry};
use crate::machines::vm::caller::{CompiledCaller, FramePosition, PackedEntry};
use crate::machines::vm::jit::counts::StepCounts;
use crate::machines::vm::jit::ids::{ExitId, FragmentId};
use crate::machines::vm::jit::op::{CallSite, CallTarget, TailCall};
use crate::machines::vm::jit::operand::Register;
use crate::machines::{Address, Runtime, Stops};
use crate::runtime::{Tag, Value};

/// Where a call goes.
#[derive(Clone, Copy)]
enum Entry {
    /// To the function that it went to when it was recorded.
    Recorded,
    Other(Address),
}

impl Executor<'_> {
    #[inline(always)]
    pub(super) fn guard_arity(&self, callee: Register, arguments: u8) -> Outcome {
        let callee = self.get(callee);
        guard(callee.is(Tag::Closure))?;
        leave_unless(self.compiled.code.callees[callee.routine()].arity == u32::from(arguments))
    }

    #[inline(always)]
    pub(super) fn call_known(&mut self, target: &CallTarget, site: &CallSite) -> Outcome {
        self.push_frame(Value::object(Tag::Closure, 0, target.routine.0), site)?;
        self.follow(&target.entry)
    }

    #[inline(always)]
    pub(super) fn call(
        &mut self,
        callee: Register,
        arguments: u8,
        target: &CallTarget,
        site: &CallSite,
    ) -> Outcome {
        let closure = self.get(callee);
        let entry = self.find_entry(closure, arguments, target)?;
        self.push_frame(Value::new(Tag::Closure, closure.bits), site)?;
        self.enter_function(entry, target)
    }

    #[inline(always)]
    pub(super) fn tail_call(&mut self, call: &TailCall) -> Outcome {
        let closure = self.get(call.callee);
        let entry = self.find_entry(closure, call.arguments, &call.target)?;
        self.check_fuel(&call.counts)?;
        self.count(&call.counts);

        // Most calls have one argument, so the first is moved without a test.
        self.registers[1].set(self.copy(call.first_argument));
        for index in 1..usize::from(call.arguments) {
            self.registers[1 + index].set(self.copy(call.first_argument.offset(index)));
        }
        self.registers[0].set(Value::new(Tag::Closure, closure.bits));
        self.enter_function(entry, &call.target)
    }

    /// Guards that `closure` is a function that carries no cast and takes so many arguments.
    #[inline(always)]
    fn find_entry(&self, closure: Value, arguments: u8, target: &CallTarget) -> Outcome<Entry> {
        guard(closure.is_bare(Tag::Closure))?;
        if closure.routine() == target.routine {
            return Ok(Entry::Recorded);
        }
        let callee = &self.compiled.code.callees[closure.routine()];
        leave_unless(callee.arity == u32::from(arguments))?;
        Ok(Entry::Other(callee.entry))
    }

    #[inline(always)]
    fn enter_function(&self, entry: Entry, target: &CallTarget) -> Outcome {
        match entry {
            Entry::Recorded => self.follow(&target.entry),
            Entry::Other(address) => Err(Transfer::Exit(ExitId::of(address))),
        }
    }

    /// Puts the caller on the dump, and starts a frame for `closure`.
    #[inline(always)]
    fn push_frame(&mut self, closure: Value, site: &CallSite) -> Outcome {
        let caller_frame = self.state.frame;
        let base = caller_frame.base + site.callee_base.index();
        let registers = registers_at(self.slots, base)?;
        self.check_fuel(&site.counts)?;
        self.before_dump_push()?;
        self.count(&site.counts);

        if site.resume.cached_fragment.get() == FragmentId::NONE {
            cold_path();
            self.refresh(&site.resume);
        }
        let caller = CompiledCaller {
            exit: site.resume.exit,
            fragment: site.resume.cached_fragment.get(),
            frame: caller_frame,
        };
        self.state
            .dump
            .entries
            .push(PackedEntry::of_compiled(caller));

        self.state.frame = FramePosition {
            base,
            operands_below: caller_frame.operands_below + usize::from(site.waiting_operands),
        };
        self.registers = registers;
        self.registers[0].set(closure);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn ret(&mut self, result: Register, counts: &StepCounts) -> Outcome {
        let Some(&entry) = self.state.dump.entries.last() else {
            return Err(Transfer::NeedsRules);
        };

        // The common case, in one test: a compiled caller that has a fragment to return to.
        let caller = entry.assume_compiled();
        if self.compiled.has_fragment(caller.fragment) {
            self.pop_frame(result, caller.frame, counts)?;
            return Err(Transfer::Fragment(caller.fragment));
        }

        if let Some(caller) = entry.compiled() {
            self.pop_frame(result, caller.frame, counts)?;
            return Err(Transfer::Exit(caller.exit));
        }

        // A waiting cast calls for R□, and this op was recorded from R⋆.
        let DumpEntry::Frame(caller) = entry.unpack() else {
            return Err(Transfer::GuardFailed);
        };
        let stops_there = self.state.dump.caller_count() <= self.compiled.stops.fewer_calls_than;
        leave_unless(caller.result_casts == 0 && !stops_there)?;
        self.pop_frame(result, caller.frame, counts)?;
        let (address, _) = caller.resumption();
        Err(Transfer::Exit(ExitId::of(address)))
    }

    /// Takes the caller off the dump and goes back to its frame, with the result in the callee's
    /// slot.
    #[inline(always)]
    fn pop_frame(
        &mut self,
        result: Register,
        caller_frame: FramePosition,
        counts: &StepCounts,
    ) -> Outcome {
        let registers = registers_at(self.slots, caller_frame.base)?;
        self.check_fuel(counts)?;
        self.count(counts);

        self.state.dump.entries.pop();
        self.registers[0].set(self.copy(result));
        self.registers = registers;
        self.state.frame = caller_frame;
        Ok(())
    }

    /// The last check before a push on the dump. It keeps the record of the dump's depth, and
    /// leaves the push to the rules if the debugger is to stop at it.
    #[inline(always)]
    pub(super) fn before_dump_push(&mut self) -> Outcome {
        let depth = self.state.dump.depth();
        if depth >= self.dump_check_depth {
            cold_path();
            let stops = self.compiled.stops;
            self.dump_check_depth =
                note_dump_push(depth, stops, self.runtime).ok_or(Transfer::NeedsRules)?;
        }
        Ok(())
    }
}

/// The least depth at which a push on the dump may set a record, or be one to stop at.
pub(super) fn dump_check_depth(stops: &Stops, runtime: &Runtime) -> usize {
    let record = runtime.counts.max_dump;
    match stops.conditions.dump_depths.iter().min() {
        Some(&watched) => record.min(watched),
        None => record,
    }
}

/// Counts a push on a dump of `depth` entries, and gives the new [`dump_check_depth`]. Gives `None`
/// instead if the push is one to stop at.
#[cold]
#[inline(never)]
fn note_dump_push(depth: usize, stops: &Stops, runtime: &mut Runtime) -> Option<usize> {
    if stops.conditions.dump_depths.contains(&depth) {
        return None;
    }
    runtime.counts.max_dump = runtime.counts.max_dump.max(depth + 1);
    Some(dump_check_depth(stops, runtime))
}
