//! The transitions. One arm per rule, to be read beside the paper's figure 1.

use super::code::{Access, Code, Instr, Test};
use super::rules::*;
use super::state::{Call, Entry, Pending, State};
use crate::machines::runtime::StepFailure;
use crate::machines::{Address, Depths, Ending, NeedsInput, Operand, Rule, Runtime};
use crate::runtime::{Event, Observer, Place, PlacedCast, RoutineId, Side, Tag, Trap, Value};
use crate::support::counted;
use crate::syntax::Prim;

type Stepped = Result<&'static Rule, StepFailure>;

pub struct Stepper<'a, O> {
    pub code: &'a Code,
    pub runtime: &'a mut Runtime,
    pub state: &'a mut State,
    pub observer: &'a mut O,
}

impl<O: Observer> Stepper<'_, O> {
    /// Takes one transition. A failing one leaves the state as it found it.
    pub fn step(&mut self) -> Result<&'static Rule, NeedsInput> {
        self.reserve(1);
        let stepped = self.transition();
        let depths = Depths {
            dump: self.state.dump.len(),
            stack: self.state.operands(self.code),
            ..Depths::default()
        };
        self.runtime.conclude(stepped, [&CAST_FAIL, &ERROR], depths)
    }

    fn transition(&mut self) -> Stepped {
        let top = self.state.top;
        match self.state.pending {
            Pending::None => self.instruction(self.code.instrs[self.state.pc]),
            Pending::Call {
                uncast: 0,
                arguments,
                call,
            } => self.call(arguments, call),
            Pending::Call {
                uncast,
                arguments,
                call,
            } => self.cast(
                top - 2 * uncast as usize,
                Pending::Call {
                    uncast: uncast - 1,
                    arguments,
                    call,
                },
            ),
            Pending::Results(1) => self
                .cast(top - 2, Pending::None)
                .inspect(|_| self.state.pc.0 += 1),
            Pending::Results(casts) => self.cast(top - 2, Pending::Results(casts - 1)),
            Pending::Return => self.cast(top - 2, Pending::Returning),
            Pending::Returning => self.ret(),
        }
    }

    fn instruction(&mut self, instr: Instr) -> Stepped {
        let (top, line) = (
            self.state.top,
            &self.code.assembly.instructions[self.state.pc],
        );
        let rule = match instr {
            Instr::App(arguments) => return self.call(arguments, Call::Nested { casts: 0 }),
            Instr::Tap(arguments) => return self.call(arguments, Call::Tail),
            Instr::Tca(arguments, cast) => {
                self.observer.see(|| {
                    Event::Load(PlacedCast {
                        cast: cast.cast(),
                        place: Place::Code,
                    })
                });
                return self.call(arguments, Call::CastTail(cast));
            }
            Instr::Ret => return self.ret(),
            Instr::Branch(test, target) => return self.branch(test, target),
            Instr::Jump(target) => return self.jump(target, &JUMP),
            Instr::Loop(exit) => return self.test_loop(exit),
            Instr::Next(head) => return self.next_iteration(head),
            Instr::Halt | Instr::Foreign => {
                return Err(Trap::Error(
                    "a function can be called here only under `--machine vm`".to_owned(),
                )
                .into());
            }
            Instr::Cast => self.cast(top - 2, Pending::None)?,
            Instr::Constant(value) => self.push_new(value),
            Instr::Literal => {
                let [Operand::Literal(literal)] = &line.operands[..] else {
                    unreachable!("decoded from a literal")
                };
                let value = self.runtime.heap.literal(literal);
                self.push_new(value)
            }
            Instr::Variable(access) => {
                let (value, from) = self.variable(access);
                self.observer.copied(from, Place::slot(top));
                self.push(value);
                &PUSH
            }
            Instr::Closure(routine) => {
                let closure = self.open_closure(routine);
                self.capture(closure);
                self.push_new(closure)
            }
            Instr::PushCast(cast) => {
                self.observer.see(|| {
                    Event::Load(PlacedCast {
                        cast: cast.cast(),
                        place: Place::slot(top),
                    })
                });
                self.push(cast);
                &PUSH
            }
            Instr::Let => {
                self.observer
                    .copied(Place::slot(top - 1), Place::slot(top - 1));
                &LET
            }
            Instr::Define(index) => self.move_top(index as usize, top - 1, &LET),
            Instr::End => self.move_top(top - 2, top - 1, &END),
            Instr::Pop => {
                self.state.top -= 1;
                &POP
            }
            Instr::Rec => {
                self.reserve(line.operands.len());
                for (_, routine) in line.recursive_bindings() {
                    let closure = self.open_closure(routine);
                    self.push_new(closure);
                }
                (top..self.state.top).for_each(|slot| self.capture(self.state.values[slot]));
                &REC
            }
            Instr::Tuple(count) => {
                let first = top - count as usize;
                let tuple = self.runtime.tuple(
                    &self.state.values[first..top],
                    |index| Place::slot(first + index),
                    Place::slot(first),
                    self.observer,
                );
                self.replace_from(first, tuple, &PAIR)
            }
            Instr::Project(index) => {
                let part = self.runtime.project(
                    self.state.top(),
                    index,
                    Place::slot(top - 1),
                    self.observer,
                )?;
                self.replace_from(top - 1, part, &PROJECT)
            }
            Instr::Prim(prim) => {
                let first = top - prim.arity();
                let result = self.runtime.prim(
                    prim,
                    &self.state.values[first..top],
                    |index| Place::slot(first + index),
                    Place::slot(first),
                    self.observer,
                )?;
                self.replace_from(first, result, &PRIM)
            }
        };
        self.state.pc.0 += 1;
        Ok(rule)
    }

    fn call(&mut self, arguments: u32, call: Call) -> Stepped {
        let at = self.state.top - arguments as usize - 1;
        let callee = self.state.values[at];
        self.runtime.require_function(callee)?;
        let arity = self.code.callees[callee.routine()].arity;
        if arity != arguments {
            return Err(Trap::Error(format!(
                "this function takes {}, and is given {arguments}",
                counted(arity.into(), "argument")
            ))
            .into());
        }
        let is_plain = !callee.cast().is_some();
        let (rule, next) = match call {
            // β⋆: the caller goes to the dump.
            Call::Nested { casts } if is_plain => {
                let below = self.state.operands(self.code) - arguments as usize - 1;
                let State { pc, base, .. } = *self.state;
                self.observer.made(Place::dump(self.state.dump.len()));
                self.state.dump.push(Entry {
                    pc,
                    base: base as u32,
                    casts,
                    below: self.state.below as u32,
                });
                (self.state.base, self.state.below) = (at, below);
                self.runtime.counts.app += 1;
                return self.enter(at, &BETA_STAR);
            }
            // tβ⋆: the callee takes over the caller's frame.
            Call::Tail | Call::AfterCast if is_plain => {
                self.runtime.counts.tap += u64::from(matches!(call, Call::Tail));
                return self.enter(at, &TAIL_STAR);
            }
            // cβ⋆: the cast joins the one waiting on the dump, so a tail call never grows it.
            Call::CastTail(cast) if is_plain => {
                self.state
                    .wait(cast, &mut self.runtime.casts, self.observer);
                self.runtime.counts.tca += 1;
                self.state.pending = Pending::Call {
                    uncast: 0,
                    arguments,
                    call: Call::AfterCast,
                };
                return Ok(&CAST_TAIL_STAR);
            }
            // β□: cast; app; cast, with the result's cast under the callee.
            Call::Nested { casts } => {
                let result = self.split(at, Place::InTransit);
                self.insert(at, result, Place::InTransit);
                (&BETA_BOX, Call::Nested { casts: casts + 1 })
            }
            // tβ□: cast; tca τ.
            Call::Tail | Call::AfterCast => {
                (&TAIL_BOX, Call::CastTail(self.split(at, Place::Code)))
            }
            // cβ□: cast; tca (τ ; κ).
            Call::CastTail(cast) => {
                let result = self.split(at, Place::InTransit);
                (
                    &CAST_TAIL_BOX,
                    Call::CastTail(self.runtime.casts.merge(
                        (result, Place::InTransit),
                        (cast, Place::Code),
                        Place::Code,
                        self.observer,
                    )),
                )
            }
        };
        self.state.pending = Pending::Call {
            uncast: arguments,
            arguments,
            call: next,
        };
        Ok(rule)
    }

    /// Moves the callee at `at` and its arguments to the base of the frame, and starts its code.
    fn enter(&mut self, at: usize, rule: &'static Rule) -> Stepped {
        let State { base, top, .. } = *self.state;
        (at..top)
            .zip(base..)
            .for_each(|(from, to)| self.observer.copied(Place::slot(from), Place::slot(to)));
        self.state.values.copy_within(at..top, base);
        self.state.top = base + top - at;
        self.jump(
            self.code.callees[self.state.values[base].routine()].entry,
            rule,
        )
    }

    /// Takes the outermost cast off the callee at `at`, and puts a cast under each argument. Gives
    /// the result's cast, which is to be at `result_at`.
    fn split(&mut self, at: usize, result_at: Place) -> Value {
        let (callee, mut casts) = (self.state.values[at], Vec::new());
        let (inner, cast, _) = self.runtime.casts.split(
            callee,
            &self.state.values[at + 1..self.state.top],
            &mut self.runtime.heap,
            &mut casts,
        );
        let (whole, result) = (
            PlacedCast {
                cast,
                place: Place::slot(at),
            },
            casts.pop().unwrap_or(Value::UNIT),
        );
        for (index, &part) in casts.iter().enumerate() {
            self.observer.see(|| Event::Split {
                whole,
                part: PlacedCast {
                    cast: part.cast(),
                    place: Place::Guard,
                },
                side: Side::Argument,
            });
            self.insert(at + 1 + 2 * index, part, Place::Guard);
        }
        self.observer.see(|| Event::Split {
            whole,
            part: PlacedCast {
                cast: result.cast(),
                place: result_at,
            },
            side: Side::Result,
        });
        self.state.values[at] = inner;
        result
    }

    fn ret(&mut self) -> Stepped {
        let (result, top) = (self.state.top(), self.state.top);
        let Some(entry) = self.state.dump.pop() else {
            self.runtime.ending = Some(Ending::Value(result));
            return Ok(&RETURN_STAR);
        };
        match entry.cast() {
            // R□: cast; ret.
            Some(cast) => {
                self.state.stop_waiting(cast);
                self.insert(top - 1, cast, Place::dump(self.state.dump.len()));
                self.state.pending = Pending::Return;
                Ok(&RETURN_BOX)
            }
            // R⋆: back to the caller.
            None => {
                let rule = self.move_top(self.state.base, self.state.base + 1, &RETURN_STAR);
                (self.state.base, self.state.below) = (entry.base as usize, entry.below as usize);
                (self.state.pc, self.state.pending) = entry.resumption();
                Ok(rule)
            }
        }
    }

    /// c, or c⊥: applies the cast in slot `at` to the value above it.
    fn cast(&mut self, at: usize, then: Pending) -> Stepped {
        let (operand, value) = (self.state.values[at], self.state.values[at + 1]);
        if !operand.is(Tag::Cast) {
            return Err(self.runtime.wrong_operand("`cast`", "a cast", operand));
        }
        let cast = self.runtime.casts.apply(
            (value, Place::slot(at + 1)),
            (operand, Place::slot(at)),
            &mut self.runtime.heap,
            self.observer,
        )?;
        self.state.values[at + 1] = cast;
        (at + 1..self.state.top).for_each(|from| {
            self.observer
                .copied(Place::slot(from), Place::slot(from - 1))
        });
        self.state.values.copy_within(at + 1..self.state.top, at);
        self.state.top -= 1;
        self.state.pending = then;
        Ok(&CAST)
    }

    fn branch(&mut self, test: Test, otherwise: Address) -> Stepped {
        let subject = self.state.top();
        let holds =
            match test {
                Test::True => self.runtime.is_true(subject)?,
                Test::Zero => subject.bare() == Value::int(0),
                Test::Is(test) => self.runtime.casts.shapes.borrow_mut().fits(
                    subject,
                    test,
                    &mut self.runtime.heap,
                ),
            };
        self.state.top -= 1;
        self.jump(
            if holds {
                Address(self.state.pc.0 + 1)
            } else {
                otherwise
            },
            &BRANCH,
        )
    }

    fn test_loop(&mut self, exit: Address) -> Stepped {
        let index = self.state.top - 3;
        let goes_on = self.runtime.prim(
            Prim::Less,
            &self.state.values[index..index + 2],
            |_| Place::InTransit,
            Place::InTransit,
            &mut (),
        )?;
        self.jump(
            if goes_on.as_bool() {
                Address(self.state.pc.0 + 1)
            } else {
                exit
            },
            &LOOP,
        )
    }

    fn next_iteration(&mut self, head: Address) -> Stepped {
        let (top, index) = (self.state.top, self.state.top - 4);
        self.state.values[index] = self.runtime.prim(
            Prim::Succ,
            &self.state.values[index..=index],
            |_| Place::InTransit,
            Place::slot(index),
            self.observer,
        )?;
        self.move_top(top - 2, top - 1, &NEXT);
        self.jump(head, &NEXT)
    }

    fn jump(&mut self, target: Address, rule: &'static Rule) -> Stepped {
        (self.state.pc, self.state.pending) = (target, Pending::None);
        Ok(rule)
    }

    fn variable(&self, access: Access) -> (Value, Place) {
        let slot = match access {
            Access::Local(slot) => self.state.base + slot as usize,
            Access::Global(index) => index as usize,
            Access::Captured(index) => {
                let address = self.state.values[self.state.base].address() + index as usize;
                return (self.runtime.heap.cells[address], Place::heap(address));
            }
        };
        (self.state.values[slot], Place::slot(slot))
    }

    /// A closure whose captured values are still to be filled in.
    fn open_closure(&mut self, routine: RoutineId) -> Value {
        self.runtime.counts.closures += 1;
        self.runtime.heap.closure(
            routine,
            self.code.callees[routine]
                .captures
                .iter()
                .map(|_| Value::UNSET),
        )
    }

    fn capture(&mut self, closure: Value) {
        for (&access, address) in self.code.callees[closure.routine()]
            .captures
            .iter()
            .zip(closure.address()..)
        {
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
        self.state.values[self.state.top] = value;
        self.state.top += 1;
    }

    fn push_new(&mut self, value: Value) -> &'static Rule {
        self.observer.made(Place::slot(self.state.top));
        self.push(value);
        &PUSH
    }

    /// Puts `value`, which was at `from`, into slot `at`, under all that is there and above.
    fn insert(&mut self, at: usize, value: Value, from: Place) {
        self.reserve(1);
        (at..self.state.top).rev().for_each(|slot| {
            self.observer
                .copied(Place::slot(slot), Place::slot(slot + 1))
        });
        self.observer.copied(from, Place::slot(at));
        self.state.values.copy_within(at..self.state.top, at + 1);
        self.state.values[at] = value;
        self.state.top += 1;
    }

    /// Moves the top value to slot `to`, and leaves `new_top` slots in use.
    fn move_top(&mut self, to: usize, new_top: usize, rule: &'static Rule) -> &'static Rule {
        self.observer
            .copied(Place::slot(self.state.top - 1), Place::slot(to));
        self.state.values[to] = self.state.top();
        self.state.top = new_top;
        rule
    }

    fn replace_from(&mut self, first: usize, value: Value, rule: &'static Rule) -> &'static Rule {
        self.state.top = first;
        self.push(value);
        rule
    }
}
