//! Picks out of a paused VM what its next step works on, for the [account](super::explain) of it.

use super::code::Code;
use super::instr::Instr;
use super::state::{CallInstr, Pending, State};
use crate::machines::account::Part;
use crate::machines::{Content, Operand, Parts, Runtime};
use crate::runtime::Value;

pub fn parts(code: &Code, runtime: &Runtime, state: &State) -> Parts {
    let mut picker = Picker {
        code,
        runtime,
        state,
        parts: Parts::default(),
    };
    if state.stack_height(code) > 0 {
        picker.parts.value(Part::Result, state.top_value());
    }
    picker.next_step();
    picker.parts
}

struct Picker<'a> {
    code: &'a Code,
    runtime: &'a Runtime,
    state: &'a State,
    parts: Parts,
}

impl Picker<'_> {
    fn next_step(&mut self) {
        match self.state.pending {
            Pending::None => self.instruction(),
            Pending::Call {
                argument_casts: 0,
                arguments,
                call,
            } => {
                self.call(arguments);
                if let CallInstr::Tca(cast) = call {
                    self.parts.value(Part::Cast, cast);
                }
            }
            Pending::Call { argument_casts, .. } => {
                self.cast(argument_casts as usize);
                for pair in self.top(2 * argument_casts as usize).chunks(2) {
                    self.parts.value(Part::Later, pair[1]);
                }
            }
            Pending::ResultCasts(_) | Pending::CastThenRet => self.cast(1),
            Pending::Ret => {}
        }
    }

    fn instruction(&mut self) {
        let pc = self.state.pc;
        let operands = &self.code.assembly.instructions[pc].operands;
        match self.code.instrs[pc] {
            Instr::PushCast(cast) => self.parts.value(Part::Cast, cast),
            Instr::PushClosure(routine) => {
                let function = Content::Operand(Operand::Routine(routine));
                self.parts.add(Part::Function, function);
            }
            Instr::PushVariable(_) | Instr::Let | Instr::Define(_) | Instr::Rec => {
                self.parts.variables_of(operands);
            }
            Instr::App { arguments } | Instr::Tap { arguments } => self.call(arguments),
            Instr::Tca { arguments, cast } => {
                self.call(arguments);
                self.parts.value(Part::Cast, cast);
            }
            Instr::Cast => self.cast(1),
            Instr::End => {
                let innermost = self.code.scopes.bindings(self.code.layouts[pc]).next();
                let name = match innermost.and_then(|binding| binding.variable) {
                    Some(variable) => Content::Variable(variable),
                    None => Content::Text("A hidden variable".to_owned()),
                };
                self.parts.add(Part::Variable, name);
                self.parts.value(Part::Operand, self.top(2)[0]);
            }
            Instr::Tuple(count) => self.operands(count as usize),
            Instr::Prim(prim, _) => self.operands(prim.arity()),
            Instr::Project(_) => self.operands(1),
            Instr::Branch { .. } => {
                self.operands(1);
                if let Some(ty @ Operand::Type(_)) = operands.first() {
                    self.parts.add(Part::Test, Content::Operand(ty.clone()));
                }
            }
            Instr::Loop { .. } => self.operands(3),
            _ => {}
        }
    }

    /// The last `count` slots, the topmost last.
    fn top(&self, count: usize) -> Vec<Value> {
        self.state.slots[self.state.top - count..self.state.top].to_vec()
    }

    fn operands(&mut self, count: usize) {
        for operand in self.top(count) {
            self.parts.value(Part::Operand, operand);
        }
    }

    /// The first of the `waiting` values that have their casts under them.
    fn cast(&mut self, waiting: usize) {
        let slots = self.top(2 * waiting);
        self.parts.value(Part::Cast, slots[0]);
        self.parts.value(Part::Operand, slots[1]);
    }

    fn call(&mut self, arguments: u32) {
        let callee = self.top(arguments as usize + 1)[0];
        self.operands(arguments as usize);
        let Some(routine) = self.parts.callee(callee, self.runtime) else {
            return;
        };
        let captures = &self.code.assembly.routines[routine].captures;
        for (capture, &value) in captures.iter().zip(self.runtime.heap.parts(callee)) {
            if let Some(variable) = capture.variable() {
                self.parts.captured(variable, value);
            }
        }
    }
}
