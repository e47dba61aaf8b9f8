//! The four components as the paper draws them, read out of the way they are stored.

use std::ops::Range;

use super::Vm;
use super::code::{Code, Instr};
use super::state::{Call, Pending, State};
use crate::check::VarId;
use crate::machines::{self, Address, Content, Frame, Location, Operand, Row, Window};
use crate::runtime::{Place, RoutineId, Tag, Value};

pub fn location(code: &Code, state: &State) -> Location {
    let call = match code.instrs[state.pc] {
        Instr::App(_) => Some(machines::CallKind::Nested),
        Instr::Tap(_) | Instr::Tca(..) => Some(machines::CallKind::Tail),
        _ => None,
    };
    let (opcode, call) = match state.pending {
        Pending::None => (code.assembly.instructions[state.pc].opcode, call),
        Pending::Call {
            uncast: 0,
            call: next,
            ..
        } => (opcode_of(next), call),
        Pending::Returning => ("ret", None),
        _ => ("cast", None),
    };
    Location {
        address: state.pc,
        opcode,
        is_fresh: matches!(state.pending, Pending::None),
        call,
    }
}

fn opcode_of(call: Call) -> &'static str {
    match call {
        Call::Nested { .. } => "app",
        Call::Tail | Call::AfterCast => "tap",
        Call::CastTail(_) => "tca",
    }
}

pub fn pending(state: &State) -> Vec<Content> {
    const MOST_SHOWN: u32 = 4;
    let text = |opcode: &str| Content::Text(opcode.to_owned());
    let casts = |count: u32| match count {
        0..=MOST_SHOWN => vec![text("cast"); count as usize],
        _ => vec![text(&format!("cast × {count}"))],
    };
    match state.pending {
        Pending::None => Vec::new(),
        Pending::Call {
            uncast,
            call: Call::Nested { casts: after },
            ..
        } => [casts(uncast), vec![text("app")], casts(after)].concat(),
        Pending::Call {
            uncast,
            call: Call::CastTail(cast),
            ..
        } => [
            casts(uncast),
            vec![Content::Phrase(vec![text("tca "), Content::Value(cast)])],
        ]
        .concat(),
        Pending::Call { uncast, .. } => [casts(uncast), vec![text("tap")]].concat(),
        Pending::Results(count) => casts(count),
        Pending::Return => vec![text("cast"), text("ret")],
        Pending::Returning => vec![text("ret")],
    }
}

/// The address and the base of a call.
fn frame_of(state: &State, frame: Frame) -> (Address, usize) {
    match frame {
        Frame::Waiting(index)
            if state
                .dump
                .get(index)
                .is_some_and(|entry| entry.cast().is_none()) =>
        {
            (state.dump[index].pc, state.dump[index].base as usize)
        }
        _ => (state.pc, state.base),
    }
}

/// A variable as the bytecode names it, with its place and its value.
type Bound = (Operand, Place, Value);

/// The parameters and locals, outermost first, and then the captured variables.
fn own_variables(
    Vm {
        code,
        runtime,
        state,
        ..
    }: &Vm,
    frame: Frame,
) -> Vec<Bound> {
    let (pc, base) = frame_of(state, frame);
    let local = |scope: super::code::Scope| {
        let slot = base + scope.slot as usize;
        Some((
            Operand::Local(scope.slot, scope.variable?),
            Place::slot(slot),
            state.values[slot],
        ))
    };
    let mut variables: Vec<_> = code
        .variables(code.layouts[pc].scope)
        .filter_map(local)
        .collect();
    variables.reverse();
    for (index, source) in (0..).zip(&code.assembly.routines[code.assembly.routine_at(pc)].captures)
    {
        let address = state.values[base].address() + index as usize;
        variables.extend(source.variable().map(|variable| {
            (
                Operand::Captured(index, variable),
                Place::heap(address),
                runtime.heap.cells[address],
            )
        }));
    }
    variables
}

/// How many top-level definitions a frame can see.
fn visible_globals(Vm { code, state, .. }: &Vm, frame: Frame) -> usize {
    let defined = state.values[..code.globals.len()].partition_point(|value| !value.is(Tag::Unset));
    match code.assembly.routine_at(frame_of(state, frame).0) {
        RoutineId(0) => defined,
        routine => defined.min(code.assembly.routines[routine].globals as usize),
    }
}

fn global(Vm { code, state, .. }: &Vm, index: usize) -> Bound {
    (
        Operand::Global(index as u32, code.globals[index]),
        Place::slot(index),
        state.values[index],
    )
}

/// The newest top-level definitions come first, since they are the likeliest to matter.
pub fn environment(vm: &Vm, frame: Frame, rows: Range<usize>) -> Window {
    let own = own_variables(vm, frame);
    let total = own.len() + visible_globals(vm, frame);
    Window::over(total, rows, |row| {
        let (operand, place, value) = own
            .get(row)
            .cloned()
            .unwrap_or_else(|| global(vm, total - 1 - row));
        Row {
            index: operand.index(),
            variable: operand.variable(),
            content: Content::Value(value),
            place: Some(place),
        }
    })
}

pub fn scope(vm: &Vm, frame: Frame) -> Vec<(VarId, Value)> {
    let (captured, locals): (Vec<_>, Vec<_>) = own_variables(vm, frame)
        .into_iter()
        .partition(|(operand, ..)| matches!(operand, Operand::Captured(..)));
    let all = (0..visible_globals(vm, frame))
        .map(|index| global(vm, index))
        .chain(captured)
        .chain(locals);
    all.filter_map(|(operand, _, value)| Some((operand.variable()?, value)))
        .collect()
}

pub fn stack(Vm { code, state, .. }: &Vm, rows: Range<usize>) -> Window {
    let total = state.operands(code);
    Window::over(total, rows, |row| {
        let height = total - 1 - row;
        let (pc, base, below) = match state.dump[..state
            .dump
            .partition_point(|entry| entry.below as usize <= height)]
            .last()
        {
            Some(owner) if height < state.below => {
                (owner.pc, owner.base as usize, owner.below as usize)
            }
            _ => (state.pc, state.base, state.below),
        };
        let mut variables: Vec<_> = code
            .variables(code.layouts[pc].scope)
            .map(|scope| scope.slot as usize)
            .collect();
        variables.reverse();
        let slot = base
            + variables
                .into_iter()
                .fold(height - below, |slot, variable| {
                    slot + usize::from(variable <= slot)
                });
        Row::of(Content::Value(state.values[slot]), Some(Place::slot(slot)))
    })
}

pub fn dump(state: &State, rows: Range<usize>) -> Window {
    Window::over(state.dump.len(), rows, |row| {
        let index = state.dump.len() - 1 - row;
        let entry = state.dump[index];
        Row::of(
            entry.cast().map_or(
                Content::Frame(Frame::Waiting(index), entry.pc),
                Content::Value,
            ),
            Some(Place::dump(index)),
        )
    })
}
