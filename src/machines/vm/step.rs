//! The transitions, to be read beside figure 1 of Castagna, Duboc, Lanvin and Siek.
//!
//! [`Stepper::transition`] finds the next instruction. [`Stepper::instruction`], [`Stepper::call`]
//! and [`Stepper::ret`] then have one arm for each rule, under the rule's name. A ⋆ rule is for a
//! plain function or a caller, and a □ rule for a function that carries a cast or a waiting cast.
//!
//! The observer is told of every value and cast that moves, by its [`Place`].

use super::caller::{Caller, FramePosition};
use super::code::Code;
use super::instr::{Access, BranchTest, Instr};
use super::rules;
use super::state::{CallInstr, Pending, State};
use crate::machines::dump::DumpEntry;
use crate::machines::runtime::StepFailure;
use crate::machines::{Address, Depths, Ending, NeedsInput, Operand, Rule, Runtime};
use crate::runtime::{
    CastId, Event, Observer, Passage, Place, PlacedCast, RoutineId, Side, Tag, Trap, Value,
};
use crate::support::counted;
use crate::syntax::Prim;

/// The rule that applied, or why none did.
type Stepped = Result<&'static Rule, StepFailure>;

/// All that a step reads and changes.
pub struct Stepper<'a, O> {
    pub code: &'a Code,
    pub runtime: &'a mut Runtime,
    pub state: &'a mut State,
    pub observer: &'a mut O,
}

/// The rules.
impl<O: Observer> Stepper<'_, O> {
    /// Takes one transition. A failing one leaves the state as it found it.
    pub fn step(&mut self) -> Result<&'static Rule, NeedsInput> {
        self.reserve(1);
        let stepped = self.transition();
        let depths = Depths {
            dump: self.state.dump.depth(),
            stack: self.state.stack_height(self.code),
            ..Depths::default()
        };
        let failures = [&rules::CAST_FAIL, &rules::ERROR];
        self.runtime.conclude(stepped, failures, depths)
    }

    /// Runs the first pending instruction, or else the one at `pc`.
    fn transition(&mut self) -> Stepped {
        let top = self.state.top;
        match self.state.pending {
            Pending::None => self.instruction(self.code.instrs[self.state.pc]),
            Pending::Call {
                argument_casts: 0,
                arguments,
                call,
            } => self.call(arguments, call),
            Pending::Call {
                argument_casts,
                arguments,
                call,
            } => {
                let rest = Pending::Call {
                    argument_casts: argument_casts - 1,
                    arguments,
                    call,
                };
                self.cast(top - 2 * argument_casts as usize, rest)
            }
            Pending::ResultCasts(1) => {
                let rule = self.cast(top - 2, Pending::None)?;
                self.state.pc = self.next_address();
                Ok(rule)
            }
            Pending::ResultCasts(casts) => self.cast(top - 2, Pending::ResultCasts(casts - 1)),
            Pending::CastThenRet => self.cast(top - 2, Pending::Ret),
            Pending::Ret => Ok(self.ret()),
        }
    }

    /// An arm that moves control returns. After the others, control goes on to the next address.
    fn instruction(&mut self, instr: Instr) -> Stepped {
        let top = self.state.top;
        let rule = match instr {
            // SP: a value or a cast goes on the stack.
            Instr::PushConstant(value) => self.push_new(value),
            Instr::PushLiteral => self.push_literal(),
            Instr::PushVariable(access) => self.push_variable(access),
            Instr::PushClosure(routine) => self.push_closure(routine),
            Instr::PushCast(cast) => self.push_cast(cast),
            // β⋆ and β□.
            Instr::App { arguments } => {
                return self.call(arguments, CallInstr::App { result_casts: 0 });
            }
            // tβ⋆ and tβ□.
            Instr::Tap { arguments } => return self.call(arguments, CallInstr::Tap),
            // cβ⋆ and cβ□.
            Instr::Tca { arguments, cast } => {
                self.observer.see(|| Event::Load(placed(cast, Place::Code)));
                return self.call(arguments, CallInstr::Tca(cast));
            }
            // R⋆ and R□.
            Instr::Ret => return Ok(self.ret()),
            // c and c⊥.
            Instr::Cast => self.cast(top - 2, Pending::None)?,
            // LET: the top operand becomes a variable where it is.
            Instr::Let => {
                self.copy_top_to(top - 1);
                &rules::LET
            }
            // LET, at the top level: the value moves to its place among the definitions.
            Instr::Define(index) => {
                self.pop_into(index as usize);
                &rules::LET
            }
            // END: the result takes the slot of the variable.
            Instr::End => {
                self.pop_into(top - 2);
                &rules::END
            }

            // The rules that follow are for what the paper's language lacks.
            Instr::Rec => self.bind_recursive(),
            Instr::Tuple(parts) => self.tuple(parts as usize),
            Instr::Project(index) => self.project(index)?,
            Instr::Prim(prim, access) => self.prim(prim, access)?,
            Instr::Pop => {
                self.state.top -= 1;
                &rules::POP
            }
            Instr::Branch { test, otherwise } => return self.branch(test, otherwise),
            Instr::Jump(target) => {
                self.jump(target);
                return Ok(&rules::JUMP);
            }
            Instr::Loop { exit } => return self.test_loop(exit),
            Instr::Next { head } => return self.next_iteration(head),
            Instr::Halt | Instr::Foreign => {
                let message = "a function can be called here only under `--machine vm`";
                return Err(Trap::Error(message.to_owned()).into());
            }
        };
        self.state.pc = self.next_address();
        Ok(rule)
    }

    /// The six rules of a call. The callee and then its arguments are on top of the stack.
    fn call(&mut self, arguments: u32, call: CallInstr) -> Stepped {
        let callee_slot = self.state.top - arguments as usize - 1;
        let callee = self.state.slots[callee_slot];
        self.check_callee(callee, arguments)?;

        let is_plain = !callee.cast().is_some();
        let casts_then = |argument_casts, call| Pending::Call {
            argument_casts,
            arguments,
            call,
        };
        match call {
            // β⋆: the caller goes to the dump, and the callee gets a frame above it.
            CallInstr::App { result_casts } if is_plain => {
                self.suspend_caller(callee_slot, result_casts);
                self.enter(callee_slot);
                self.runtime.counts.app += 1;
                Ok(&rules::BETA_STAR)
            }
            // β□: cast; app; cast, with the result's cast under the callee.
            CallInstr::App { result_casts } => {
                let result_cast = self.split(callee_slot, Place::InTransit);
                self.insert(callee_slot, result_cast, Place::InTransit);
                let result_casts = result_casts + 1;
                self.state.pending = casts_then(arguments, CallInstr::App { result_casts });
                Ok(&rules::BETA_BOX)
            }
            // tβ⋆: the callee takes over the caller's frame.
            CallInstr::Tap | CallInstr::TapAfterTca if is_plain => {
                self.enter(callee_slot);
                self.runtime.counts.tap += u64::from(matches!(call, CallInstr::Tap));
                Ok(&rules::TAIL_STAR)
            }
            // tβ□: cast; tca τ, where τ is the result's cast.
            CallInstr::Tap | CallInstr::TapAfterTca => {
                let result_cast = self.split(callee_slot, Place::Code);
                self.state.pending = casts_then(arguments, CallInstr::Tca(result_cast));
                Ok(&rules::TAIL_BOX)
            }
            // cβ⋆: the cast joins the one waiting on the dump, so a tail call never grows it.
            CallInstr::Tca(cast) if is_plain => {
                let casts = &mut self.runtime.casts;
                self.state
                    .dump
                    .wait((cast, Place::Code), casts, self.observer);
                self.state.pending = casts_then(0, CallInstr::TapAfterTca);
                self.runtime.counts.tca += 1;
                Ok(&rules::CAST_TAIL_STAR)
            }
            // cβ□: cast; tca (τ ; κ), where κ is the cast that the call had.
            CallInstr::Tca(cast) => {
                let result_cast = self.split(callee_slot, Place::InTransit);
                let merged = self.runtime.casts.merge(
                    (result_cast, Place::InTransit),
                    (cast, Place::Code),
                    Place::Code,
                    self.observer,
                );
                self.state.pending = casts_then(arguments, CallInstr::Tca(merged));
                Ok(&rules::CAST_TAIL_BOX)
            }
        }
    }

    /// The two rules of a return.
    fn ret(&mut self) -> &'static Rule {
        match self.state.dump.pop() {
            // R⋆: the result takes the callee's slot, and the caller goes on.
            Some(DumpEntry::Frame(caller)) => {
                let callee_slot = self.state.frame.base;
                let result = Place::slot(self.state.top - 1);
                let target = Place::slot(callee_slot);
                self.observer
                    .passed(result, target, Passage::Return, Some(target));
                self.state.slots[callee_slot] = self.state.top_value();
                self.state.top = callee_slot + 1;

                let (pc, pending) = caller.resumption();
                self.state.pc = pc;
                self.state.pending = pending;
                self.state.frame = caller.frame;
                &rules::RETURN_STAR
            }
            // R□: cast; ret, with the waiting cast under the result.
            Some(DumpEntry::Cast(cast)) => {
                let from = Place::dump(self.state.dump.depth());
                self.insert(self.state.top - 1, cast, from);
                self.state.pending = Pending::CastThenRet;
                &rules::RETURN_BOX
            }
            // A probe's expression has no caller, so its return ends the run.
            None => {
                self.runtime.ending = Some(Ending::Value(self.state.top_value()));
                &rules::RETURN_STAR
            }
        }
    }

    /// c, REFINE or c⊥: applies the cast in `slot` to the value above it, which leaves `rest` pending.
    fn cast(&mut self, slot: usize, rest: Pending) -> Stepped {
        let cast = self.state.slots[slot];
        if !cast.is(Tag::Cast) {
            return Err(self.runtime.wrong_operand("`cast`", "a cast", cast));
        }
        let refinements = self.runtime.casts.counters.refinements;
        self.state.slots[slot + 1] = self.runtime.casts.apply(
            (self.state.slots[slot + 1], Place::slot(slot + 1)),
            (cast, Place::slot(slot)),
            &mut self.runtime.heap,
            self.observer,
        )?;
        self.slide_down(slot + 1, slot);
        self.state.pending = rest;
        if self.runtime.casts.counters.refinements > refinements {
            return Ok(&rules::REFINE);
        }
        Ok(&rules::CAST)
    }
}

/// The parts of a call.
impl<O: Observer> Stepper<'_, O> {
    fn check_callee(&self, callee: Value, arguments: u32) -> Result<(), StepFailure> {
        self.runtime.require_function(callee)?;
        let arity = self.code.callees[callee.routine()].arity;
        if arity != arguments {
            let expected = counted(arity.into(), "argument");
            let message = format!("this function takes {expected}, and is given {arguments}");
            return Err(Trap::Error(message).into());
        }
        Ok(())
    }

    /// Puts the current call on the dump, and starts a frame at `callee_slot`.
    fn suspend_caller(&mut self, callee_slot: usize, result_casts: u32) {
        let caller = Caller {
            call: self.state.pc,
            result_casts,
            frame: self.state.frame,
        };
        self.state.dump.push_frame(caller, self.observer);

        let passed = self.state.top - callee_slot;
        self.state.frame = FramePosition {
            base: callee_slot,
            operands_below: self.state.stack_height(self.code) - passed,
        };
    }

    /// Moves the callee and its arguments to the base of the frame, and starts its code.
    fn enter(&mut self, callee_slot: usize) {
        let routine = self.state.slots[callee_slot].routine();
        if self.observer.is_present() {
            let callee = Some(Place::slot(callee_slot));
            for (index, slot) in (0..).zip(callee_slot + 1..self.state.top) {
                let argument = Place::slot(slot);
                self.observer
                    .passed(argument, argument, Passage::IntoCall(index), callee);
            }
        }
        self.slide_down(callee_slot, self.state.frame.base);
        self.jump(self.code.callees[routine].entry);
    }

    /// Takes the outermost cast off the callee, and puts a cast under each argument. Gives the
    /// result's cast, which is to be at `result_place`.
    fn split(&mut self, callee_slot: usize, result_place: Place) -> Value {
        let mut parts = Vec::new();
        let (inner, cast, _) = self.runtime.casts.split(
            self.state.slots[callee_slot],
            &self.state.slots[callee_slot + 1..self.state.top],
            &mut self.runtime.heap,
            &mut parts,
        );
        let result_cast = parts.pop().unwrap_or(Value::UNIT);
        let whole = PlacedCast {
            cast,
            place: Place::slot(callee_slot),
        };

        for (index, &argument_cast) in parts.iter().enumerate() {
            self.observer.see(|| Event::Split {
                whole,
                part: placed(argument_cast, Place::Guard),
                side: Side::Argument,
            });
            self.insert(callee_slot + 1 + 2 * index, argument_cast, Place::Guard);
        }
        self.observer.see(|| Event::Split {
            whole,
            part: placed(result_cast, result_place),
            side: Side::Result,
        });
        self.state.slots[callee_slot] = inner;
        result_cast
    }
}

/// Pushes, data and control flow.
impl<O: Observer> Stepper<'_, O> {
    fn push_new(&mut self, value: Value) -> &'static Rule {
        self.observer.made(Place::slot(self.state.top));
        self.push(value);
        &rules::PUSH
    }

    fn push_literal(&mut self) -> &'static Rule {
        let line = &self.code.assembly.instructions[self.state.pc];
        let [Operand::Literal(literal)] = &line.operands[..] else {
            unreachable!("the instruction was decoded from a literal")
        };
        let value = self.runtime.heap.literal(literal);
        self.push_new(value)
    }

    fn push_variable(&mut self, access: Access) -> &'static Rule {
        let (value, from) = self.variable(access);
        let to = Place::slot(self.state.top);
        self.observer.see(|| {
            let operands = &self.code.assembly.instructions[self.state.pc].operands;
            match operands.first().and_then(Operand::variable) {
                Some(variable) => Event::Pass {
                    from,
                    to,
                    passage: Passage::Variable(variable),
                    through: None,
                },
                None => Event::Copy { from, to },
            }
        });
        self.push(value);
        &rules::PUSH
    }

    fn push_closure(&mut self, routine: RoutineId) -> &'static Rule {
        let closure = self.allocate_closure(routine);
        self.fill_closure(closure);
        self.push_new(closure)
    }

    fn push_cast(&mut self, cast: Value) -> &'static Rule {
        let place = Place::slot(self.state.top);
        self.observer.see(|| Event::Load(placed(cast, place)));
        self.push(cast);
        &rules::PUSH
    }

    /// REC: every closure is in its slot before any is filled, so they can capture one another.
    fn bind_recursive(&mut self) -> &'static Rule {
        let line = &self.code.assembly.instructions[self.state.pc];
        let first = self.state.top;
        self.reserve(line.operands.len());
        for (_, routine) in line.recursive_bindings() {
            let closure = self.allocate_closure(routine);
            self.push_new(closure);
        }
        for slot in first..self.state.top {
            self.fill_closure(self.state.slots[slot]);
        }
        &rules::REC
    }

    /// PAIR.
    fn tuple(&mut self, parts: usize) -> &'static Rule {
        let first = self.state.top - parts;
        let tuple = self.runtime.tuple(
            &self.state.slots[first..self.state.top],
            |index| Place::slot(first + index),
            Place::slot(first),
            self.observer,
        );
        self.replace_from(first, tuple);
        &rules::PAIR
    }

    /// PROJ.
    fn project(&mut self, index: u32) -> Stepped {
        let slot = self.state.top - 1;
        let tuple = self.state.slots[slot];
        let place = Place::slot(slot);
        self.state.slots[slot] =
            self.runtime
                .project((tuple, place), index, place, self.observer)?;
        Ok(&rules::PROJECT)
    }

    /// δ.
    fn prim(&mut self, prim: Prim, access: CastId) -> Stepped {
        let first = self.state.top - prim.arity();
        let result = self.runtime.prim_at(
            (prim, access),
            &self.state.slots[first..self.state.top],
            |index| Place::slot(first + index),
            Place::slot(first),
            self.observer,
        )?;
        self.replace_from(first, result);
        Ok(&rules::PRIM)
    }

    /// IF.
    fn branch(&mut self, test: BranchTest, otherwise: Address) -> Stepped {
        let subject = self.state.top_value();
        let holds = match test {
            BranchTest::IsTrue => self.runtime.is_true(subject)?,
            BranchTest::IsZero => subject.bare() == Value::int(0),
            BranchTest::HasType(test) => {
                let mut shapes = self.runtime.casts.shapes.borrow_mut();
                shapes.fits(subject, test, &mut self.runtime.heap)
            }
        };
        self.state.top -= 1;
        self.jump(if holds {
            self.next_address()
        } else {
            otherwise
        });
        Ok(&rules::BRANCH)
    }

    /// LOOP. The frame ends with the index, the limit and the accumulator.
    fn test_loop(&mut self, exit: Address) -> Stepped {
        let index_slot = self.state.top - 3;
        let below_limit = self.runtime.prim(
            Prim::Less,
            &self.state.slots[index_slot..index_slot + 2],
            |_| Place::InTransit,
            Place::InTransit,
            &mut (),
        )?;
        let goes_on = below_limit.as_bool();
        self.jump(if goes_on { self.next_address() } else { exit });
        Ok(&rules::LOOP)
    }

    /// NEXT. The frame ends with the index, the limit, the accumulator and the body's value.
    fn next_iteration(&mut self, head: Address) -> Stepped {
        let index_slot = self.state.top - 4;
        let accumulator_slot = self.state.top - 2;
        self.state.slots[index_slot] = self.runtime.prim(
            Prim::Succ,
            &self.state.slots[index_slot..=index_slot],
            |_| Place::slot(index_slot),
            Place::slot(index_slot),
            self.observer,
        )?;
        self.pop_into(accumulator_slot);
        self.jump(head);
        Ok(&rules::NEXT)
    }
}

/// Reading and moving slots.
impl<O: Observer> Stepper<'_, O> {
    fn next_address(&self) -> Address {
        Address(self.state.pc.0 + 1)
    }

    fn jump(&mut self, target: Address) {
        self.state.pc = target;
        self.state.pending = Pending::None;
    }

    /// A variable's value and its place.
    fn variable(&self, access: Access) -> (Value, Place) {
        let base = self.state.frame.base;
        let in_slot = |slot: usize| (self.state.slots[slot], Place::slot(slot));
        match access {
            Access::Local(slot) => in_slot(base + slot as usize),
            Access::Global(index) => in_slot(index as usize),
            Access::Captured(index) => {
                let address = self.state.slots[base].address() + index as usize;
                (self.runtime.heap.cells[address], Place::heap(address))
            }
        }
    }

    /// A closure whose captured values are still to be filled in.
    fn allocate_closure(&mut self, routine: RoutineId) -> Value {
        let count = self.code.callees[routine].captures.len();
        self.runtime.counts.closures += 1;
        let unset = std::iter::repeat_n(Value::UNSET, count);
        self.runtime.heap.closure(routine, unset)
    }

    fn fill_closure(&mut self, closure: Value) {
        let captures = &self.code.callees[closure.routine()].captures;
        for (&access, address) in captures.iter().zip(closure.address()..) {
            let (value, from) = self.variable(access);
            self.runtime.heap.cells[address] = value;
            self.observer.copied(from, Place::heap(address));
        }
    }

    fn reserve(&mut self, slots: usize) {
        if self.state.reserve(slots) {
            self.runtime.audit_soon();
        }
    }

    fn push(&mut self, value: Value) {
        self.state.slots[self.state.top] = value;
        self.state.top += 1;
    }

    /// Replaces the slots from `first` on by one value.
    fn replace_from(&mut self, first: usize, value: Value) {
        self.state.top = first;
        self.push(value);
    }

    fn copy_top_to(&mut self, slot: usize) {
        let from = Place::slot(self.state.top - 1);
        self.observer.copied(from, Place::slot(slot));
        self.state.slots[slot] = self.state.top_value();
    }

    fn pop_into(&mut self, slot: usize) {
        self.copy_top_to(slot);
        self.state.top -= 1;
    }

    /// Puts `value`, which was at `from`, into `slot`, and moves up all that is there and above.
    fn insert(&mut self, slot: usize, value: Value, from: Place) {
        self.reserve(1);
        for moved in (slot..self.state.top).rev() {
            self.observer
                .copied(Place::slot(moved), Place::slot(moved + 1));
        }
        self.observer.copied(from, Place::slot(slot));

        self.state.slots.copy_within(slot..self.state.top, slot + 1);
        self.state.slots[slot] = value;
        self.state.top += 1;
    }

    /// Moves the slots from `first` on down to `to`, over what was there.
    fn slide_down(&mut self, first: usize, to: usize) {
        let count = self.state.top - first;
        for offset in 0..count {
            self.observer
                .copied(Place::slot(first + offset), Place::slot(to + offset));
        }
        self.state.slots.copy_within(first..self.state.top, to);
        self.state.top = to + count;
    }
}

/// The cast of an operand, at a place.
fn placed(operand: Value, place: Place) -> PlacedCast {
    PlacedCast {
        cast: operand.cast(),
        place,
    }
}
