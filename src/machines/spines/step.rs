//! Figures 5 and 9: the transitions. The code is well typed, so no stack that they pop is empty.

use super::{Saved, Spines, Variant};
use crate::machines::dump::DumpEntry;
use crate::machines::environment::Environment;
use crate::machines::runtime::StepFailure;
use crate::machines::{Address, Ending, Operand, Rule, Runtime};
use crate::runtime::{Log, Observer, Place, RoutineId, Value};
use crate::syntax::Prim;

crate::machines::rules! {
    unlisted
    ACC "Acc" "acc" "a variable's value goes on the local stack.";
    CONST "Const" "const" "a constant goes on the local stack.";
    PUSH "Push" "push" "an argument moves from the local stack to the spine.";
    GRAB "Grab" "grab" "the argument on top of the spine is bound. No closure is made.";
    MAKE_CLOSURE "MkCls" "mkcls" "no argument is waiting for this function, so it becomes a closure.";
    INSTALL "Install" "install" "a closure's code starts on the spine. The caller waits on the dump.";
    TAIL_INSTALL "TailInstall" "tail-install" "a closure's code starts on the spine, in its caller's place.";
    RETURN "Return" "return" "a return to the code on top of the dump.";
    REDUCE "Reduce" "reduce" "a term is evaluated with an empty spine. The old one waits on the dump.";
    GRAB_ABS "Grab-abs" "grab-abs" "the spine is not empty, so its top is bound. No closure is made.";
    GRAB_CLO "Grab-clo" "grab-clo" "the spine is empty, so the rest of the function is returned as a closure.";
    RETURN_INS "Return-ins" "return-ins" "the spine is not empty, so the result is a closure, and its code starts.";
    RETURN_RET "Return-ret" "return-ret" "the spine is empty, so the result goes to the code on top of the dump.";
    PRIM "Prim" "prim" "a primitive works on the local stack.";
    LET "Let" "let" "the value on top of the local stack gets a name.";
    REC "Rec" "rec" "recursive functions are made, each seeing the others.";
    POP "Pop" "pop" "an unused result is dropped.";
    BRANCH "If" "if" "a Boolean chooses a branch.";
    JUMP "Jump" "jump" "a jump past the other branch.";
    ERROR "wrong" "error" "a primitive has no result: the run stops.";
}

pub static KRIVINE_RULES: &[&Rule] = &[
    &ACC,
    &CONST,
    &PUSH,
    &GRAB,
    &MAKE_CLOSURE,
    &INSTALL,
    &TAIL_INSTALL,
    &RETURN,
    &PRIM,
    &LET,
    &REC,
    &POP,
    &BRANCH,
    &JUMP,
    &ERROR,
];
pub static ZINC_RULES: &[&Rule] = &[
    &ACC,
    &CONST,
    &PUSH,
    &REDUCE,
    &GRAB_ABS,
    &GRAB_CLO,
    &RETURN_INS,
    &RETURN_RET,
    &PRIM,
    &LET,
    &REC,
    &POP,
    &BRANCH,
    &ERROR,
];

pub fn local_place(index: usize) -> Place {
    Place::slot(2 * index)
}

pub fn spine_place(index: usize) -> Place {
    Place::slot(2 * index + 1)
}

/// `cls(E, C)`. A ZINC closure can start at any `Grab`, so it holds the address too.
fn closure(
    environment: Environment,
    routine: RoutineId,
    code: Address,
    runtime: &mut Runtime,
) -> Value {
    runtime.counts.closures += 1;
    runtime
        .heap
        .closure(routine, [environment.0, Value::int(code.0.into())])
}

impl Spines {
    fn pop_local(&mut self) -> (Value, Place) {
        (
            self.state.locals.pop().unwrap_or(Value::UNIT),
            local_place(self.state.locals.len()),
        )
    }

    pub(super) fn transition(&mut self, log: &mut Log) -> Result<&'static Rule, StepFailure> {
        let (assembly, is_zinc) = (self.assembly.clone(), self.variant == Variant::Zinc);
        let (line, state) = (&assembly.instructions[self.state.pc], &mut self.state);
        let (top, has_spine) = (
            local_place(state.locals.len()),
            state.spine.len() > state.spine_base,
        );
        let close = |environment, routine, runtime: &mut Runtime| {
            closure(
                environment,
                routine,
                assembly.routines[routine].entry,
                runtime,
            )
        };
        let rule = match (line.opcode, line.operands.first()) {
            ("Acc" | "Const", Some(atom)) => {
                state.locals.push(
                    state
                        .environment
                        .evaluate(atom, top, &mut self.runtime, log)?,
                );
                if line.opcode == "Acc" { &ACC } else { &CONST }
            }
            ("MkCls", Some(&Operand::Routine(routine))) => {
                state
                    .locals
                    .push(close(state.environment, routine, &mut self.runtime));
                log.made(top);
                &MAKE_CLOSURE
            }
            ("Push", _) => {
                let (value, from) = self.pop_local();
                log.copied(from, spine_place(self.state.spine.len()));
                self.state.spine.push(value);
                &PUSH
            }
            ("Grab", Some(&Operand::Binds(variable))) if has_spine => {
                let argument = (
                    state.spine.pop().unwrap_or(Value::UNIT),
                    spine_place(state.spine.len()),
                );
                state.environment =
                    state
                        .environment
                        .bind(variable, argument, &mut self.runtime.heap, log);
                if is_zinc { &GRAB_ABS } else { &GRAB }
            }
            ("Grab", _) => {
                state.locals.push(closure(
                    state.environment,
                    assembly.routine_at(state.pc),
                    state.pc,
                    &mut self.runtime,
                ));
                log.made(top);
                return Ok(self.give_back(&GRAB_CLO));
            }
            ("Install", _) => {
                let (function, _) = self.pop_local();
                self.save(log);
                return Ok(self.install(function, &INSTALL));
            }
            ("Reduce", Some(&Operand::Routine(routine))) => {
                self.save(log);
                (self.state.spine_base, self.state.pc) =
                    (self.state.spine.len(), assembly.routines[routine].entry);
                return Ok(&REDUCE);
            }
            ("Return", _) if !(is_zinc && has_spine) => {
                return Ok(self.give_back(if is_zinc { &RETURN_RET } else { &RETURN }));
            }
            ("Return" | "TailInstall", _) => {
                let (function, _) = self.pop_local();
                self.runtime.counts.tap += 1;
                return Ok(
                    self.install(function, if is_zinc { &RETURN_INS } else { &TAIL_INSTALL })
                );
            }
            ("Let", Some(&Operand::Binds(variable))) => {
                let value = self.pop_local();
                self.state.environment =
                    self.state
                        .environment
                        .bind(variable, value, &mut self.runtime.heap, log);
                &LET
            }
            ("Rec", _) => {
                state.environment =
                    state
                        .environment
                        .bind_recursive(line, &mut self.runtime, log, close);
                &REC
            }
            ("Pop", _) => {
                self.pop_local();
                &POP
            }
            ("If" | "Jump", Some(&Operand::Target(target))) => {
                let goes_on = line.opcode == "If" && self.pop_local().0.as_bool();
                self.state.pc = if goes_on {
                    Address(self.state.pc.0 + 1)
                } else {
                    target
                };
                return Ok(if line.opcode == "If" { &BRANCH } else { &JUMP });
            }
            (opcode, _) => self.operation(opcode, log)?,
        };
        self.state.pc.0 += 1;
        Ok(rule)
    }

    fn operation(&mut self, opcode: &str, log: &mut Log) -> Result<&'static Rule, StepFailure> {
        let prim = Prim::named(opcode);
        let first =
            self.state.locals.len() - prim.map_or(1 + usize::from(opcode == "Pair"), Prim::arity);
        let (operands, place_of) = (&self.state.locals[first..], |index| {
            local_place(first + index)
        });
        let result = match prim {
            Some(prim) => self
                .runtime
                .prim(prim, operands, place_of, place_of(0), log)?,
            None if opcode == "Pair" => self.runtime.tuple(operands, place_of, place_of(0), log),
            None => {
                self.runtime
                    .project(operands[0], (opcode == "Snd").into(), place_of(0), log)?
            }
        };
        self.state.locals.truncate(first);
        self.state.locals.push(result);
        Ok(&PRIM)
    }

    /// Puts `(E, L, C)` on the dump, and starts an empty local stack.
    fn save(&mut self, log: &mut Log) {
        let state = &mut self.state;
        state.dump.push_frame(
            Saved {
                environment: state.environment,
                call: state.pc,
                locals_base: state.locals_base,
                spine_base: state.spine_base,
            },
            log,
        );
        state.locals_base = state.locals.len();
        self.runtime.counts.app += 1;
    }

    fn install(&mut self, function: Value, rule: &'static Rule) -> &'static Rule {
        self.state.environment = Environment::of_closure(function, &self.runtime.heap);
        self.state.pc = Address(self.runtime.heap.parts(function)[1].bits as u32);
        rule
    }

    /// The result is all that the local stack holds, so it is already on top of the caller's.
    fn give_back(&mut self, rule: &'static Rule) -> &'static Rule {
        let state = &mut self.state;
        match state.dump.pop() {
            Some(DumpEntry::Frame(Saved {
                environment,
                call,
                locals_base,
                spine_base,
            })) => {
                (
                    state.environment,
                    state.pc,
                    state.locals_base,
                    state.spine_base,
                ) = (environment, Address(call.0 + 1), locals_base, spine_base);
            }
            _ => self.runtime.ending = state.locals.last().copied().map(Ending::Value),
        }
        rule
    }
}
