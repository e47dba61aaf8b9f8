//! Runs paths, one after another, until an exit leads to none.

use std::cell::Cell;
use std::sync::atomic::{Ordering, compiler_fence};

use super::Jit;
use super::op::{
    Action, Bill, Call, Capture, ExitId, FragmentId, Input, Link, Op, Question, Register,
};
use crate::machines::dump::{DumpEntry, StoredEntry};
use crate::machines::vm::caller::{CompiledCaller, PackedEntry};
use crate::machines::vm::code::Code;
use crate::machines::vm::state::{HEADROOM, State};
use crate::machines::{Runtime, Stops};
use crate::runtime::{Place, SmallOp, Tag, Value, float_op, primitive};
use crate::support::Id;
use crate::syntax::Prim;

type Frame = [Cell<Value>; HEADROOM];

/// Reads a value word by word. One wide load would have to wait for the two narrow stores that
/// have often just written it, which costs more than all the rest of an op.
#[inline(always)]
fn narrowly(read: impl Fn() -> Value) -> Value {
    let head = read().head;
    compiler_fence(Ordering::Acquire);
    Value {
        head,
        bits: read().bits,
    }
}

#[derive(Clone, Copy)]
pub enum Left {
    /// The exit has no path yet.
    Astray(ExitId),
    /// The next step needs more than a path can give it: a collection, room, or a look.
    Paused(ExitId),
}

pub struct Run<'a> {
    pub jit: &'a Jit,
    pub code: &'a Code,
    pub stops: &'a Stops,
    /// The steps that may still be counted.
    pub fuel: u32,
}

impl Run<'_> {
    /// Gives the steps counted. The frames are left as the exit and the dump's entries snapshot them.
    pub fn from(mut self, start: ExitId, runtime: &mut Runtime, state: &mut State) -> (Left, u32) {
        let (mut values, fuel) = (std::mem::take(&mut state.slots), self.fuel);
        let mut counts = [0; 4];
        let left = self.run(
            start,
            Cell::from_mut(&mut values[..]).as_slice_of_cells(),
            &mut counts,
            runtime,
            state,
        );
        state.slots = values;
        Bill {
            counts,
            ..Bill::default()
        }
        .pay(runtime);
        (left, fuel - self.fuel)
    }

    /// Whether the dump may take one more entry, which it is then counted to have.
    #[cold]
    fn deepen(&self, runtime: &mut Runtime, state: &State) -> bool {
        let goes_on = !self.stops.points.dump_depths.contains(&state.dump.depth());
        runtime.counts.max_dump = runtime
            .counts
            .max_dump
            .max(state.dump.depth() + usize::from(goes_on));
        goes_on
    }

    #[inline(never)]
    fn run(
        &mut self,
        start: ExitId,
        values: &[Cell<Value>],
        counts: &mut [u32; 4],
        runtime: &mut Runtime,
        state: &mut State,
    ) -> Left {
        let (all, links) = (&self.jit.ops[..], &self.jit.links[..]);
        let watched_depth = self
            .stops
            .points
            .dump_depths
            .iter()
            .copied()
            .min()
            .unwrap_or(usize::MAX);
        let mut unremarkable_depth = watched_depth.min(runtime.counts.max_dump);
        let Some(mut frame) = window(values, state.frame.base) else {
            return Left::Paused(start);
        };
        let mut ops = all[links[start.index()].index()..].iter();
        loop {
            let Some(op) = ops.next() else {
                unreachable!("a path ends with an op that leaves it")
            };
            macro_rules! go {
                ($exit:expr) => {{
                    let exit: ExitId = $exit;
                    let Some(path) = all.get(links[exit.index()].index()..) else {
                        return Left::Astray(exit);
                    };
                    ops = path.iter();
                    continue;
                }};
            }
            macro_rules! follow {
                ($link:expr) => {{
                    let link: &Link = $link;
                    let Some(path) = all.get(link.path.get().index()..) else {
                        std::hint::cold_path();
                        link.path.set(links[link.exit.index()]);
                        go!(link.exit)
                    };
                    ops = path.iter();
                    continue;
                }};
            }
            macro_rules! require {
                ($condition:expr) => {
                    if !$condition {
                        std::hint::cold_path();
                        go!(op.exit)
                    }
                };
            }
            macro_rules! pause_unless {
                ($condition:expr) => {
                    if !$condition {
                        std::hint::cold_path();
                        return Left::Paused(op.exit);
                    }
                };
            }
            let get = |register: Register| frame[usize::from(register.0)].get();
            let copy = |register: Register| narrowly(|| get(register));
            let set = |value: Value| frame[usize::from(op.to.0)].set(value);
            macro_rules! input {
                ($input:expr) => {{
                    let value = get($input.register);
                    require!(value.header() == $input.header);
                    value
                }};
            }
            macro_rules! stamped {
                ($result:expr) => {{
                    let Some(result): Option<Value> = $result else {
                        go!(op.exit)
                    };
                    set(op.header.on(result.bits, 0));
                }};
            }
            macro_rules! integers {
                ($prim:expr, $a:expr, $b:expr) => {
                    stamped!(SmallOp::apply(
                        $prim,
                        input!($a).as_int(),
                        input!($b).as_int()
                    ))
                };
            }
            macro_rules! floats {
                ($prim:expr, $a:expr, $b:expr) => {
                    stamped!(float_op(
                        $prim,
                        input!($a).as_float(),
                        input!($b).as_float()
                    ))
                };
            }
            macro_rules! fork {
                ($question:expr, $fork:expr) => {{
                    let [a, b] = $question.inputs();
                    let _ = (input!(a), input!(b));
                    fork!(on $question.answer(get), $fork)
                }};
                (on $answer:expr, $fork:expr) => {{
                    if $answer != $fork.expected {
                        follow!(&$fork.other)
                    }
                }};
            }
            macro_rules! allocate {
                ($cells:expr) => {
                    pause_unless!(runtime.heap.cells.len() + $cells <= runtime.heap.cell_limit())
                };
            }
            // Gives the address of an element of a mutable object.
            macro_rules! element {
                ($object:expr, $index:expr) => {{
                    let (object, index) = (input!($object), $index);
                    pause_unless!(index < object.length() as u64);
                    object.address() + 1 + index as usize
                }};
            }
            macro_rules! read {
                ($address:expr) => {{
                    let held = cell(runtime, $address);
                    pause_unless!(!held.is_bare(Tag::Unset));
                    set(held);
                }};
            }
            macro_rules! deepen {
                () => {
                    if state.dump.depth() >= unremarkable_depth {
                        pause_unless!(self.deepen(runtime, state));
                        unremarkable_depth = watched_depth.min(runtime.counts.max_dump);
                    }
                };
            }
            macro_rules! afford {
                ($bill:expr) => {
                    pause_unless!(u32::from($bill.steps) <= self.fuel)
                };
            }
            macro_rules! pay {
                ($bill:expr) => {{
                    self.fuel -= u32::from($bill.steps);
                    *counts = std::array::from_fn(|index| {
                        counts[index].wrapping_add($bill.counts[index])
                    });
                    let height = state.frame.operands_below + usize::from($bill.peak);
                    if height > runtime.counts.max_stack {
                        std::hint::cold_path();
                        runtime.counts.max_stack = height;
                    }
                }};
            }
            // Gives where the code of a bare closure starts, unless it is the one that was recorded.
            macro_rules! other_entry {
                ($closure:expr, $arguments:expr, $target:expr) => {{
                    require!($closure.is_bare(Tag::Closure));
                    match $closure.routine() {
                        routine if routine == $target.routine => None,
                        routine => {
                            let callee = &self.code.callees[routine];
                            pause_unless!(callee.arity == u32::from($arguments));
                            Some(callee.entry)
                        }
                    }
                }};
            }
            macro_rules! enter {
                ($other:expr, $target:expr) => {
                    match $other {
                        Some(entry) => go!(ExitId::of(entry)),
                        None => follow!(&$target.entry),
                    }
                };
            }
            macro_rules! call {
                ($closure:expr, $call:expr) => {{
                    let Call {
                        at,
                        waiting,
                        resume,
                        bill,
                    } = $call;
                    let (base, below) = (state.frame.base, state.frame.operands_below);
                    let Some(inner) = window(values, base + usize::from(at.0)) else {
                        return Left::Paused(op.exit);
                    };
                    afford!(bill);
                    deepen!();
                    pay!(bill);
                    if resume.path.get() == FragmentId::NONE {
                        std::hint::cold_path();
                        resume.path.set(links[resume.exit.index()]);
                    }
                    state
                        .dump
                        .entries
                        .push(PackedEntry::of_compiled(CompiledCaller {
                            exit: resume.exit,
                            fragment: resume.path.get(),
                            frame: state.frame,
                        }));
                    (frame, state.frame.base, state.frame.operands_below) = (
                        inner,
                        base + usize::from(at.0),
                        below + usize::from(*waiting),
                    );
                    frame[0].set($closure);
                }};
            }
            match &op.action {
                &Action::Constant(value) => set(value),
                &Action::Move(from) => set(copy(from)),
                &Action::Rehead(from, head) => set(Value {
                    head,
                    bits: get(from).bits,
                }),
                &Action::Operand(cast, layers) => set(Value::operand(cast, layers.count(get))),
                &Action::Global(index) => set(values[index as usize].get()),
                &Action::Captured(closure, index) => {
                    set(cell(runtime, get(closure).address() + index as usize))
                }
                Action::Guard(a) => _ = input!(a),
                &Action::GuardArity(callee, count) => {
                    require!(get(callee).is(Tag::Closure));
                    pause_unless!(
                        self.code.callees[get(callee).routine()].arity == u32::from(count)
                    );
                }

                Action::Add(a, b) => integers!(Prim::Add, a, b),
                Action::AddConstant(a, addend) => {
                    stamped!(SmallOp::apply(Prim::Add, input!(a).as_int(), *addend))
                }
                Action::Sub(a, b) => integers!(Prim::Sub, a, b),
                Action::Mul(a, b) => integers!(Prim::Mul, a, b),
                Action::Mod(a, b) => integers!(Prim::Mod, a, b),
                Action::Integers(prim, a, b) => integers!(*prim, a, b),
                Action::FloatAdd(a, b) => floats!(Prim::FloatAdd, a, b),
                Action::FloatSub(a, b) => floats!(Prim::FloatSub, a, b),
                Action::FloatMul(a, b) => floats!(Prim::FloatMul, a, b),
                Action::FloatDiv(a, b) => floats!(Prim::FloatDiv, a, b),
                Action::Floats(prim, a, b) => floats!(*prim, a, b),
                Action::Widen(a) => stamped!(Some(Value::float(input!(a).as_int() as f64))),
                Action::Decide(question, answer) => {
                    set(op.header.on((question.answer(get) == *answer).into(), 0))
                }

                Action::IfLess(a, b, fork) => fork!(Question::Less(*a, *b), fork),
                Action::IfEqual(a, b, fork) => fork!(Question::Equal(*a, *b), fork),
                Action::IfWithin(a, interval, fork) => fork!(Question::Within(*a, *interval), fork),
                Action::IfFloats(prim, a, b, fork) => fork!(Question::Floats(*prim, *a, *b), fork),
                &Action::IfFits(subject, test, (always, sometimes), ref fork) => {
                    let (subject, heap) = (get(subject), &mut runtime.heap);
                    let has_tag = |tags: u32| tags.wrapping_shr(subject.header().0) & 1 != 0;
                    fork!(on if has_tag(sometimes) { runtime.casts.shapes.borrow_mut().fits(subject, test, heap) } else { has_tag(always) }, fork);
                }

                &Action::Pair(first, second) => {
                    allocate!(2);
                    set(runtime.heap.tuple([copy(first), copy(second)]));
                }
                Action::Tuple(parts) => {
                    allocate!(parts.len());
                    set(runtime.heap.tuple(parts.iter().map(|&part| copy(part))));
                }
                Action::Closure(routine, captures) => {
                    allocate!(captures.len());
                    let closure = runtime.heap.closure(*routine, []);
                    for capture in captures {
                        runtime.heap.cells.push(match *capture {
                            Capture::Register(register) => copy(register),
                            Capture::Inherited(from, index) => {
                                cell(runtime, get(from).address() + index as usize)
                            }
                        });
                    }
                    runtime.counts.closures += 1;
                    set(closure);
                }
                &Action::Project(tuple, index) => {
                    let tuple = get(tuple);
                    pause_unless!(tuple.is_tuple() && (index as usize) < tuple.length());
                    set(cell(runtime, tuple.address() + index as usize));
                }
                &Action::ProjectStamped(tuple, index) => {
                    let tuple = input!(tuple);
                    pause_unless!((index as usize) < tuple.length());
                    set(cell(runtime, tuple.address() + index as usize));
                }
                Action::Length(vector) => set(op.header.on(input!(vector).length() as u64, 0)),
                Action::Read(object, index) => read!(element!(object, input!(index).bits)),
                Action::ReadAt(object, index) => read!(element!(object, u64::from(*index))),
                Action::Write(object, index, value) => {
                    runtime.heap.cells[element!(object, input!(index).bits)] = copy(*value)
                }
                Action::WriteAt(object, index, value) => {
                    runtime.heap.cells[element!(object, u64::from(*index))] = copy(*value)
                }

                Action::Recast(subject, change, layers) => {
                    let result = change.on(input!(subject), layers.count(get));
                    runtime.casts.note_layers(result);
                    set(result);
                }
                Action::GuardParts(pair, kinds) => {
                    let Some([first, second]) = parts(get(pair.register), *pair, runtime) else {
                        go!(op.exit)
                    };
                    require!(kinds[0].includes(first) && kinds[1].includes(second));
                }
                Action::CopyPair(pair, copy) => {
                    let Some([first, second]) = parts(get(pair.register), *pair, runtime) else {
                        go!(op.exit)
                    };
                    let ([(first_kind, on_first), (second_kind, on_second)], layers) =
                        (&copy.parts, copy.layers.count(get));
                    require!(first_kind.includes(first) && second_kind.includes(second));
                    allocate!(2);
                    set(op.header.on(
                        Value::object(Tag::Tuple, runtime.heap.cells.len(), 2).bits,
                        0,
                    ));
                    let (first, second) =
                        (on_first.on(first, layers), on_second.on(second, layers));
                    runtime.casts.note_layers(first);
                    runtime.casts.note_layers(second);
                    runtime.heap.cells.push(first);
                    runtime.heap.cells.push(second);
                }
                &Action::StartWaiting(cast, layers) => {
                    require!(state.dump.top_cast().is_none());
                    deepen!();
                    state
                        .dump
                        .push_cast_unobserved(Value::operand(cast, layers.count(get).max(1)));
                    runtime.counts.tca += 1;
                }
                &Action::Fold([stored, merged], layers, calls) => {
                    require!(
                        state
                            .dump
                            .top_cast()
                            .is_some_and(|awaited| awaited.cast() == stored)
                    );
                    state.dump.merge_into_top(merged, layers.count(get));
                    runtime.counts.tca += u64::from(calls);
                    runtime.casts.counters.merges += u64::from(calls);
                }
                &Action::Wait(cast) => {
                    if state.dump.top_cast().is_none() {
                        deepen!();
                    }
                    state
                        .dump
                        .wait((get(cast), Place::Code), &mut runtime.casts, &mut ());
                    runtime.counts.tca += 1;
                }
                &Action::StopWaiting(expected) => {
                    let Some(awaited) = state.dump.top_cast() else {
                        go!(op.exit)
                    };
                    require!(expected.is_none_or(|cast| cast == awaited.cast()));
                    state.dump.pop();
                    set(awaited);
                }

                Action::CallKnown(target, call) => {
                    call!(Value::object(Tag::Closure, 0, target.routine.0), call);
                    follow!(&target.entry)
                }
                Action::Call(callee, arguments, target, call) => {
                    let closure = get(*callee);
                    let other = other_entry!(closure, *arguments, target);
                    call!(Value::new(Tag::Closure, closure.bits), call);
                    enter!(other, target)
                }
                Action::TailCall(callee, first, arguments, target, bill) => {
                    let closure = get(*callee);
                    let other = other_entry!(closure, *arguments, target);
                    afford!(bill);
                    pay!(bill);
                    frame[1].set(copy(*first));
                    (1..*arguments).for_each(|index| {
                        frame[usize::from(index) + 1]
                            .set(copy(Register(first.0.wrapping_add(index))))
                    });
                    frame[0].set(Value::new(Tag::Closure, closure.bits));
                    enter!(other, target)
                }
                Action::Return(result, bill) => {
                    let Some(&entry) = state.dump.entries.last() else {
                        return Left::Paused(op.exit);
                    };
                    macro_rules! unwind {
                        ($position:expr) => {
                            let Some(outer) = window(values, $position.base) else {
                                return Left::Paused(op.exit);
                            };
                            afford!(bill);
                            pay!(bill);
                            state.dump.entries.pop();
                            frame[0].set(copy(*result));
                            (frame, state.frame.base, state.frame.operands_below) =
                                (outer, $position.base, $position.operands_below);
                        };
                    }
                    let compiled = entry.assume_compiled();
                    if let Some(path) = all.get(compiled.fragment.index()..) {
                        unwind!(compiled.frame);
                        ops = path.iter();
                        continue;
                    }
                    if entry.compiled().is_some() {
                        unwind!(compiled.frame);
                        go!(compiled.exit)
                    }
                    let DumpEntry::Frame(caller) = entry.unpack() else {
                        go!(op.exit)
                    };
                    pause_unless!(
                        caller.result_casts == 0
                            && state.dump.caller_count() > self.stops.fewer_calls_than
                    );
                    unwind!(caller.frame);
                    go!(ExitId::of(caller.resumption().0))
                }
                Action::Jump(target, bill) => {
                    afford!(bill);
                    pay!(bill);
                    follow!(target)
                }
                Action::Leave => return Left::Paused(op.exit),
                Action::Audit => pause_unless!(
                    !runtime.heap.is_due() && !runtime.casts.shapes.borrow().types.exhausted()
                ),
                Action::Primitive(..) | Action::Cast(..) | Action::Merge(..) => {
                    pause_unless!(generic(op, frame, runtime).is_some())
                }
                &Action::Split(callee, count) => {
                    require!(get(callee).is(Tag::Closure) && get(callee).cast().is_some());
                    pause_unless!(
                        self.code.callees[get(callee).routine()].arity == u32::from(count)
                    );
                    split(
                        op,
                        &frame[usize::from(callee.0)..][..=usize::from(count)],
                        frame,
                        runtime,
                    );
                }
            }
        }
    }
}

#[inline(always)]
fn window(values: &[Cell<Value>], base: usize) -> Option<&Frame> {
    // The narrowing lets one comparison check both ends.
    let base = base as u32 as usize;
    values.get(base..base + HEADROOM)?.try_into().ok()
}

#[inline(always)]
fn cell(runtime: &Runtime, address: usize) -> Value {
    let cell = &runtime.heap.cells[address];
    narrowly(|| *cell)
}

#[inline(always)]
fn parts(pair: Value, input: Input, runtime: &Runtime) -> Option<[Value; 2]> {
    if pair.header() != input.header || pair.length() != 2 {
        return None;
    }
    let [first, second] = runtime.heap.cells.get(pair.address()..pair.address() + 2)? else {
        return None;
    };
    Some([narrowly(|| *first), narrowly(|| *second)])
}

/// The ops that hand their work to the code that the rules use. One that fails changes nothing.
#[inline(never)]
fn generic(op: &Op, frame: &Frame, runtime: &mut Runtime) -> Option<()> {
    let get = |register: Register| frame[usize::from(register.0)].get();
    let anywhere = |register| (get(register), Place::InTransit);
    let result = match op.action {
        Action::Primitive(prim, operands) => primitive(
            prim,
            &operands.map(get)[..prim.arity()],
            &mut runtime.heap,
            &mut runtime.io,
            runtime.language,
        )
        .ok()?,
        Action::Cast(subject, operand) if get(operand).is(Tag::Cast) => {
            let (counters, cells) = (runtime.casts.counters, runtime.heap.cells.len());
            let applied = runtime.casts.apply(
                anywhere(subject),
                anywhere(operand),
                &mut runtime.heap,
                &mut (),
            );
            if applied.is_err() {
                runtime.casts.counters = counters;
                runtime.heap.cells.truncate(cells);
            }
            applied.ok()?
        }
        Action::Merge(first, second) => {
            runtime
                .casts
                .merge(anywhere(first), anywhere(second), Place::InTransit, &mut ())
        }
        _ => return None,
    };
    frame[usize::from(op.to.0)].set(result);
    Some(())
}

/// `call` is the callee and its arguments.
#[inline(never)]
fn split(op: &Op, call: &[Cell<Value>], frame: &Frame, runtime: &mut Runtime) {
    let (call, mut operands): (Vec<_>, _) = (call.iter().map(Cell::get).collect(), Vec::new());
    runtime
        .casts
        .split(call[0], &call[1..], &mut runtime.heap, &mut operands);
    frame[usize::from(op.to.0)..]
        .iter()
        .zip(operands)
        .for_each(|(register, operand)| register.set(operand));
}
