//! The code, environment, stack and dump as the paper draws them, read out of the way they are
//! stored, for the debugger to show.

use std::ops::Range;

use super::caller::FramePosition;
use super::code::Code;
use super::instr::{Access, Instr, MAIN};
use super::opcode::Opcode;
use super::state::{CallInstr, Pending, State};
use crate::check::VarId;
use crate::machines::{
    Activation, Address, CallKind, CallStackEntry, Content, Frame, Location, Operand, Row, Window,
};
use crate::runtime::{Heap, Place, Tag, Value};

/// A longer run of pending `cast`s is shown as one, with a count.
const MAX_CASTS_SHOWN: u32 = 4;

/// Where control is, and what runs next.
pub fn location(code: &Code, state: &State) -> Location {
    let call_at_pc = match code.instrs[state.pc] {
        Instr::App { .. } => Some(CallKind::Nested),
        Instr::Tap { .. } | Instr::Tca { .. } => Some(CallKind::Tail),
        _ => None,
    };
    let (opcode, call) = match state.pending {
        Pending::None => (code.assembly.instructions[state.pc].opcode, call_at_pc),
        Pending::Call {
            argument_casts: 0,
            call,
            ..
        } => (opcode_of(call).into(), call_at_pc),
        Pending::Call { .. } | Pending::ResultCasts(_) | Pending::CastThenRet => {
            (Opcode::Cast.into(), None)
        }
        Pending::Ret => (Opcode::Ret.into(), None),
    };
    Location {
        address: state.pc,
        opcode,
        is_fresh: state.pending.is_none(),
        point: state.pending.is_none().then_some(state.pc.into()),
        call,
    }
}

/// The operands of the instruction that runs next.
pub fn operands(code: &Code, state: &State) -> Vec<(Value, Place)> {
    let top = state.top;
    let slots = match (state.pending, code.instrs[state.pc]) {
        (Pending::None, Instr::Prim(prim, _)) => top - prim.arity()..top,
        (Pending::None, Instr::Branch { .. } | Instr::Project(_)) => top - 1..top,
        // The index and the limit, under the accumulator.
        (Pending::None, Instr::Loop { .. }) => top - 3..top - 1,
        (
            Pending::None,
            Instr::App { arguments } | Instr::Tap { arguments } | Instr::Tca { arguments, .. },
        ) => top - arguments as usize - 1..top,
        _ => top..top,
    };
    let operand = |slot: usize| (state.slots[slot], Place::slot(slot));
    slots.map(operand).collect()
}

/// The dump, from its top. Each frame on it is one of the program's calls.
pub fn waiting(state: &State) -> impl Iterator<Item = CallStackEntry> {
    let dump = &state.dump;
    let mut depth = dump.caller_count();
    (0..dump.depth()).filter_map(move |under_top| {
        if let Some((cast, place)) = dump.cast_at(under_top) {
            return Some(CallStackEntry::Cast { cast, place });
        }
        depth -= 1;
        caller_at(state, dump.depth() - 1 - under_top, depth).map(CallStackEntry::Call)
    })
}

/// The caller at this index of the dump, which has `depth` others under it.
pub fn caller_at(state: &State, index: usize, depth: usize) -> Option<Activation> {
    Some(Activation {
        frame: Frame::Waiting(index),
        point: state.dump.frame(index)?.call.into(),
        depth,
        dump_index: Some(index),
    })
}

fn opcode_of(call: CallInstr) -> Opcode {
    match call {
        CallInstr::App { .. } => Opcode::App,
        CallInstr::Tap | CallInstr::TapAfterTca => Opcode::Tap,
        CallInstr::Tca(_) => Opcode::Tca,
    }
}

/// The instructions that rules have put in front of the code, in the order they will run.
pub fn pending(state: &State) -> Vec<Content> {
    match state.pending {
        Pending::None => Vec::new(),
        Pending::Call {
            argument_casts,
            call,
            ..
        } => [show_casts(argument_casts), show_call(call)].concat(),
        Pending::ResultCasts(count) => show_casts(count),
        Pending::CastThenRet => vec![show(Opcode::Cast), show(Opcode::Ret)],
        Pending::Ret => vec![show(Opcode::Ret)],
    }
}

fn show(opcode: Opcode) -> Content {
    Content::Text(opcode.into_str().to_owned())
}

fn show_casts(count: u32) -> Vec<Content> {
    if count <= MAX_CASTS_SHOWN {
        vec![show(Opcode::Cast); count as usize]
    } else {
        let mnemonic = Opcode::Cast.into_str();
        vec![Content::Text(format!("{mnemonic} × {count}"))]
    }
}

fn show_call(call: CallInstr) -> Vec<Content> {
    match call {
        CallInstr::App { result_casts } => {
            [vec![show(Opcode::App)], show_casts(result_casts)].concat()
        }
        CallInstr::Tap | CallInstr::TapAfterTca => vec![show(Opcode::Tap)],
        CallInstr::Tca(cast) => {
            let mnemonic = Content::Text(format!("{} ", Opcode::Tca.into_str()));
            vec![Content::Phrase(vec![mnemonic, Content::Value(cast)])]
        }
    }
}

/// Some rows of the Stack pane, whose first row is the top.
pub fn stack(code: &Code, state: &State, rows: Range<usize>) -> Window {
    let total = state.stack_height(code);
    Window::over(total, rows, |row| {
        let slot = slot_of_operand(code, state, total - 1 - row);
        Row::of(Content::Value(state.slots[slot]), Some(Place::slot(slot)))
    })
}

/// The slot of the operand at `height` from the bottom of the stack.
fn slot_of_operand(code: &Code, state: &State, height: usize) -> usize {
    if height < state.frame.operands_below
        && let Some(owner) = state.dump.owner_of_operand(height)
    {
        slot_in_frame(code, owner.call, owner.frame, height)
    } else {
        slot_in_frame(code, state.pc, state.frame, height)
    }
}

/// The same, given the operand's frame and the address that its call has reached.
fn slot_in_frame(code: &Code, pc: Address, frame: FramePosition, height: usize) -> usize {
    let bindings: Vec<_> = code.scopes.bindings(code.layouts[pc]).collect();
    // Each variable at or under the operand puts it one slot higher.
    let mut offset = height - frame.operands_below;
    for binding in bindings.iter().rev() {
        if binding.slot as usize <= offset {
            offset += 1;
        }
    }
    frame.base + offset
}

/// Some rows of the Dump pane.
pub fn dump(state: &State, rows: Range<usize>) -> Window {
    state.dump.window(rows, |index, caller| {
        Content::Frame(Frame::Waiting(index), caller.call)
    })
}

/// A variable in scope.
#[derive(Clone)]
struct Variable {
    /// How the bytecode names it.
    operand: Operand,
    place: Place,
    value: Value,
}

/// The environment of one call, current or waiting.
pub struct Environment<'a> {
    code: &'a Code,
    heap: &'a Heap,
    slots: &'a [Value],
    /// The address that the call has reached.
    pc: Address,
    /// The first slot of its frame.
    base: usize,
}

impl<'a> Environment<'a> {
    pub fn of(frame: Frame, code: &'a Code, heap: &'a Heap, state: &'a State) -> Self {
        let (pc, base) = match state.dump.selected(frame) {
            Some(caller) => (caller.call, caller.frame.base),
            None => (state.pc, state.frame.base),
        };
        Environment {
            code,
            heap,
            slots: &state.slots,
            pc,
            base,
        }
    }

    /// Some rows of the Environment pane: the locals, the captured variables, and then the
    /// top-level definitions, newest first, since those are the likeliest to matter.
    pub fn window(&self, rows: Range<usize>) -> Window {
        let own = [self.locals(), self.captured()].concat();
        let total = own.len() + self.visible_globals();
        Window::over(total, rows, |row| {
            let variable = match own.get(row) {
                Some(variable) => variable.clone(),
                None => self.global(total - 1 - row),
            };
            Row {
                index: variable.operand.index(),
                variable: variable.operand.variable(),
                content: Content::Value(variable.value),
                place: Some(variable.place),
            }
        })
    }

    /// `None` for a variable that the closure has not captured, or a definition still to come.
    pub fn find(&self, variable: VarId) -> Option<(Value, Place)> {
        let in_slot = |slot: usize| (self.slots[slot], Place::slot(slot));
        Some(match self.code.access(variable, self.pc)? {
            Access::Local(slot) => in_slot(self.base + slot as usize),
            Access::Captured(index) => {
                let address = self.slots[self.base].address() + index as usize;
                (self.heap.cells[address], Place::heap(address))
            }
            Access::Global(index) if self.slots[index as usize].is(Tag::Unset) => return None,
            Access::Global(index) => in_slot(index as usize),
        })
    }

    /// The parameters and local variables, outermost first.
    fn locals(&self) -> Vec<Variable> {
        let mut locals = Vec::new();
        for binding in self.code.scopes.bindings(self.code.layouts[self.pc]) {
            if let Some(variable) = binding.variable {
                let operand = Operand::Local(binding.slot, variable);
                locals.push(self.in_slot(operand, self.base + binding.slot as usize));
            }
        }
        locals.reverse();
        locals
    }

    fn captured(&self) -> Vec<Variable> {
        let assembly = &self.code.assembly;
        let routine = &assembly.routines[assembly.routine_at(self.pc)];
        let mut captured = Vec::new();
        for (index, source) in routine.captures.iter().enumerate() {
            if let Some(variable) = source.variable() {
                let address = self.slots[self.base].address() + index;
                captured.push(Variable {
                    operand: Operand::Captured(index as u32, variable),
                    place: Place::heap(address),
                    value: self.heap.cells[address],
                });
            }
        }
        captured
    }

    /// How many top-level definitions have a value and are in scope.
    fn visible_globals(&self) -> usize {
        let globals = &self.slots[..self.code.globals.len()];
        let defined = globals.partition_point(|value| !value.is(Tag::Unset));
        match self.code.assembly.routine_at(self.pc) {
            MAIN => defined,
            routine => defined.min(self.code.assembly.routines[routine].globals as usize),
        }
    }

    fn global(&self, index: usize) -> Variable {
        let operand = Operand::Global(index as u32, self.code.globals[index]);
        self.in_slot(operand, index)
    }

    fn in_slot(&self, operand: Operand, slot: usize) -> Variable {
        Variable {
            operand,
            place: Place::slot(slot),
            value: self.slots[slot],
        }
    }
}
