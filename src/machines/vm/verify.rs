//! The bytecode verifier. It works out the shape of the frame at every address, and rejects code
//! that would reach outside its frame or run off the end of its routine.
//!
//! Code can come from a trace that anyone has edited, and the rules index slots without asking.
//! The shapes also tell the debugger which slots are variables and which are operands.

use rustc_hash::FxHashMap;

use super::instr::{Access, Callee, Instr, MAIN};
use crate::check::VarId;
use crate::machines::{Address, Assembly, BadCode, Instruction};
use crate::runtime::RoutineId;
use crate::support::{Id, Table, index_type};

index_type!(
    /// A scope, by its innermost variable.
    pub ScopeId
);

/// A slot that is a variable.
#[derive(Clone, Copy)]
pub struct Binding {
    /// Counted from the base of the frame.
    pub slot: u32,
    /// `None` for slot 0 of a function that has no name for itself.
    pub variable: Option<VarId>,
    outer: Option<ScopeId>,
}

/// Every scope of a program, as linked lists of bindings that share their tails.
#[derive(Default)]
pub struct Scopes(Table<ScopeId, Binding>);

impl Scopes {
    /// The variables of a frame, innermost first.
    pub fn bindings(&self, layout: Layout) -> impl Iterator<Item = Binding> {
        let look_up = |scope: Option<ScopeId>| scope.map(|id| self.0[id]);
        std::iter::successors(look_up(layout.scope), move |inner| look_up(inner.outer))
    }

    /// The frame in which the top slot of `layout` has become a variable.
    fn bind_top(&mut self, layout: Layout, variable: Option<VarId>) -> Layout {
        let scope = self.0.push(Binding {
            slot: layout.slots - 1,
            variable,
            outer: layout.scope,
        });
        Layout {
            slots: layout.slots,
            variables: layout.variables + 1,
            scope: Some(scope),
        }
    }

    /// The frame with one more slot than `layout`, which is a variable.
    fn bind_new(&mut self, layout: Layout, variable: Option<VarId>) -> Layout {
        let slots = layout.slots + 1;
        self.bind_top(Layout { slots, ..layout }, variable)
    }
}

/// The shape of a frame.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Layout {
    pub slots: u32,
    /// How many of the slots are variables. The others are operands.
    pub variables: u32,
    scope: Option<ScopeId>,
}

/// Goes through each routine once, in the order of its addresses.
pub struct Verifier<'a> {
    assembly: &'a Assembly,
    instrs: &'a Table<Address, Instr>,
    callees: &'a Table<RoutineId, Callee>,
    global_count: usize,
    /// The routine being verified.
    routine: RoutineId,
    /// The frame before each instruction verified so far.
    layouts: Table<Address, Layout>,
    scopes: Scopes,
}

impl<'a> Verifier<'a> {
    pub fn new(
        assembly: &'a Assembly,
        instrs: &'a Table<Address, Instr>,
        callees: &'a Table<RoutineId, Callee>,
        global_count: usize,
    ) -> Self {
        Verifier {
            assembly,
            instrs,
            callees,
            global_count,
            routine: MAIN,
            layouts: Table::default(),
            scopes: Scopes::default(),
        }
    }

    /// Gives the frame before each instruction, and the scopes that those refer to.
    pub fn verify(mut self) -> Result<(Table<Address, Layout>, Scopes), BadCode> {
        for index in 0..self.callees.len() {
            self.routine = RoutineId::at(index);
            self.verify_routine()?;
        }
        Ok((self.layouts, self.scopes))
    }

    /// Every way to an address must agree on the frame there.
    fn verify_routine(&mut self) -> Result<(), BadCode> {
        let addresses = self.assembly.addresses(self.routine);
        let mut from_previous = Some(self.entry_layout()?);
        let mut from_jumps = FxHashMap::default();

        for address in addresses.clone().map(Address::at) {
            let before = match (from_previous, from_jumps.remove(&address)) {
                (Some(one), Some(other)) if one != other => {
                    return BadCode::at(address, "two ways here leave different stacks");
                }
                (Some(layout), _) | (_, Some(layout)) => layout,
                (None, None) => return BadCode::at(address, "nothing leads to this instruction"),
            };
            self.layouts.push(before);

            let Some(after) = self.layout_after(address, before) else {
                return BadCode::at(address, "the instruction does not fit the stack it finds");
            };
            for target in self.assembly.instructions[address].targets() {
                let expected = match self.layouts.get(target) {
                    Some(&already_passed) => already_passed,
                    None => *from_jumps.entry(target).or_insert(after),
                };
                if expected != after {
                    return BadCode::at(address, "the jump's target expects a different stack");
                }
            }
            from_previous = self.instrs[address].falls_through().then_some(after);
        }

        if from_previous.is_some() {
            let last = Address::at(addresses.end - 1);
            return BadCode::at(last, "the routine runs off its end");
        }
        Ok(())
    }

    /// A function starts with itself and its arguments, and the main program with nothing.
    fn entry_layout(&mut self) -> Result<Layout, BadCode> {
        let routine = &self.assembly.routines[self.routine];
        if self.routine == MAIN {
            if !routine.captures.is_empty() {
                return BadCode::at(routine.entry, "the main program captures nothing");
            }
            return Ok(Layout::default());
        }
        let mut layout = self.scopes.bind_new(Layout::default(), routine.itself);
        for &parameter in &routine.parameters {
            layout = self.scopes.bind_new(layout, Some(parameter));
        }
        Ok(layout)
    }

    /// The frame after an instruction, or `None` if the instruction cannot run on `before`.
    fn layout_after(&mut self, address: Address, before: Layout) -> Option<Layout> {
        let line = &self.assembly.instructions[address];
        let is_main = self.routine == MAIN;
        match self.instrs[address] {
            Instr::PushConstant(_) | Instr::PushLiteral | Instr::PushCast(_) => {
                self.replace(before, 0, 1)
            }
            Instr::PushVariable(access) if self.can_reach(access, before) => {
                self.replace(before, 0, 1)
            }
            Instr::PushClosure(routine) if self.can_close(routine, before) => {
                self.replace(before, 0, 1)
            }
            Instr::App { arguments } => self.replace(before, arguments.checked_add(1)?, 1),
            Instr::Tap { arguments } | Instr::Tca { arguments, .. } => {
                self.leave(before, arguments.checked_add(1)?)
            }
            Instr::Ret => self.leave(before, 1),
            Instr::Cast => self.replace(before, 2, 1),
            Instr::Let => {
                let after = self.replace(before, 1, 1)?;
                Some(self.scopes.bind_top(after, line.operands[0].variable()))
            }
            Instr::Define(index) if is_main && self.can_reach(Access::Global(index), before) => {
                self.replace(before, 1, 0)
            }
            Instr::End => self.end_scope(before),
            Instr::Rec => self.bind_recursive(line, before),
            Instr::Pop | Instr::Branch { .. } => self.replace(before, 1, 0),
            Instr::Tuple(parts) => self.replace(before, parts, 1),
            Instr::Project(_) => self.replace(before, 1, 1),
            Instr::Prim(prim, _) => self.replace(before, prim.arity() as u32, 1),
            Instr::Jump(_) | Instr::Foreign => Some(before),
            Instr::Loop { .. } if self.is_in_loop(before, 0) => Some(before),
            Instr::Next { .. } if self.is_in_loop(before, 1) => self.replace(before, 1, 0),
            Instr::Halt if is_main => self.replace(before, 1, 1),
            Instr::PushVariable(_)
            | Instr::PushClosure(_)
            | Instr::Define(_)
            | Instr::Loop { .. }
            | Instr::Next { .. }
            | Instr::Halt => None,
        }
    }

    /// How many operands lie above the innermost variable. Only these may be popped.
    fn free_operands(&self, layout: Layout) -> u32 {
        match self.scopes.bindings(layout).next() {
            Some(innermost) => layout.slots - (innermost.slot + 1),
            None => layout.slots,
        }
    }

    /// The frame after some operands are popped and others pushed.
    fn replace(&self, before: Layout, popped: u32, pushed: u32) -> Option<Layout> {
        if popped > self.free_operands(before) {
            return None;
        }
        let slots = before.slots - popped + pushed;
        Some(Layout { slots, ..before })
    }

    /// A tail call or a return, which must be in a function and must pop every operand.
    fn leave(&self, before: Layout, popped: u32) -> Option<Layout> {
        let after = self.replace(before, popped, 0)?;
        (after.slots == after.variables && self.routine != MAIN).then_some(after)
    }

    /// `end`, which drops the innermost variable from under the one operand above it.
    fn end_scope(&self, before: Layout) -> Option<Layout> {
        let innermost = self.scopes.bindings(before).next()?;
        if self.free_operands(before) != 1 || !self.may_overwrite(innermost) {
            return None;
        }
        Some(Layout {
            slots: before.slots - 1,
            variables: before.variables - 1,
            scope: innermost.outer,
        })
    }

    /// `rec`, whose closures may capture one another.
    fn bind_recursive(&mut self, line: &Instruction, before: Layout) -> Option<Layout> {
        let mut after = before;
        for (variable, _) in line.recursive_bindings() {
            after = self.scopes.bind_new(after, Some(variable));
        }
        line.recursive_bindings()
            .all(|(_, routine)| self.can_close(routine, after))
            .then_some(after)
    }

    /// Whether the frame ends with a loop's three variables, and then so many operands.
    fn is_in_loop(&self, layout: Layout, operands: u32) -> bool {
        let Some(index) = self.scopes.bindings(layout).nth(2) else {
            return false;
        };
        index.slot + 3 + operands == layout.slots
            && self.may_overwrite(index)
            && self.free_operands(layout) == operands
    }

    /// Slot 0 of a function holds its closure, and must go on doing so.
    fn may_overwrite(&self, binding: Binding) -> bool {
        binding.slot > 0 || self.routine == MAIN
    }

    fn can_reach(&self, access: Access, layout: Layout) -> bool {
        match access {
            Access::Local(slot) => slot < layout.slots,
            Access::Captured(index) => (index as usize) < self.callees[self.routine].captures.len(),
            Access::Global(index) => (index as usize) < self.global_count,
        }
    }

    /// Whether all that a closure of `routine` captures is within reach.
    fn can_close(&self, routine: RoutineId, layout: Layout) -> bool {
        let mut captures = self.callees[routine].captures.iter();
        captures.all(|&access| self.can_reach(access, layout))
    }
}
