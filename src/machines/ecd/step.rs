//! The transitions, to be read beside the last table of the paper's part 4.

use super::{Caller, Ecd, Mode};
use crate::machines::dump::DumpEntry;
use crate::machines::environment::Environment;
use crate::machines::runtime::StepFailure;
use crate::machines::{Address, Ending, Operand, Rule};
use crate::runtime::{Event, Log, Observer, Place, PlacedCast, Side, Value};
use crate::syntax::Prim;

crate::machines::rules! {
    CALL "call" "call" "a call. The rest of the caller waits on the dump, under the identity cast.";
    TAIL "tail" "tail" "a tail call. The dump stays as it is.";
    CAST_TAIL "tail:τ" "tail-cast" "a tail call under a cast, which goes to the dump.";
    RETURN "return" "return" "a return, through the cast that waits on the dump.";
    CAST "cast" "cast" "a cast is applied, and succeeds.";
    OP "op" "op" "a primitive is applied.";
    LET "let" "let" "a value gets a name.";
    REC "rec" "rec" "recursive functions are made, each seeing the others.";
    BRANCH "if" "if" "a Boolean chooses a branch.";
    JUMP "jump" "jump" "a jump past the other branch.";
    BLAME "blame" "blame" "a cast fails.";
    ERROR "error" "error" "no rule applies: the run stops.";
}

/// The places of the values that are in no environment.
pub const CALLEE: Place = Place::Slot(0);
pub const ARGUMENT: Place = Place::Slot(1);
pub const DOMAIN: Place = Place::Slot(2);
pub const CODOMAIN: Place = Place::Slot(3);
pub const RESULT: Place = Place::Slot(4);

type Stepped = Result<&'static Rule, StepFailure>;

impl Ecd {
    pub(super) fn transition(&mut self, log: &mut Log) -> Stepped {
        match self.state.mode {
            Mode::Statement => self.statement(log),
            // x2 = x1 : dom(c)
            Mode::Wrapper {
                callee,
                argument,
                domain: Some(domain),
                codomain,
            } => {
                let argument = self.runtime.casts.apply(
                    (argument, ARGUMENT),
                    (domain, DOMAIN),
                    &mut self.runtime.heap,
                    log,
                )?;
                self.state.mode = Mode::Wrapper {
                    callee,
                    argument,
                    domain: None,
                    codomain,
                };
                Ok(&CAST)
            }
            // return f(x2) : cod(c)
            Mode::Wrapper {
                callee,
                argument,
                domain: None,
                codomain,
            } => self.cast_tail_call(callee, argument, (codomain, CODOMAIN), log),
            Mode::Returning(result) => self.return_value(result, log),
        }
    }

    fn evaluate(&mut self, atom: &Operand, to: Place, log: &mut Log) -> Result<Value, StepFailure> {
        self.state
            .environment
            .evaluate(atom, to, &mut self.runtime, log)
    }

    fn callee_and_argument(
        &mut self,
        callee: &Operand,
        argument: &Operand,
        log: &mut Log,
    ) -> Result<(Value, Value), StepFailure> {
        let (callee, argument) = (
            self.evaluate(callee, CALLEE, log)?,
            self.evaluate(argument, ARGUMENT, log)?,
        );
        self.runtime
            .require_function(callee)
            .map(|()| (callee, argument))
    }

    /// The cast of the statement at hand.
    fn own_cast(&self, log: &mut Log) -> (Value, Place) {
        let cast = self.casts[self.state.pc];
        log.see(|| {
            Event::Load(PlacedCast {
                cast: cast.cast(),
                place: Place::Code,
            })
        });
        (cast, Place::Code)
    }

    fn statement(&mut self, log: &mut Log) -> Stepped {
        let (assembly, next) = (self.assembly.clone(), Address(self.state.pc.0 + 1));
        let line = &assembly.instructions[self.state.pc];
        let (variable, value, rule) = match (line.opcode, &line.operands[..]) {
            ("call", &[Operand::Binds(variable), ref callee, ref argument]) => {
                let (callee, argument) = self.callee_and_argument(callee, argument, log)?;
                self.state.dump.push_frame(
                    Caller {
                        variable,
                        call: self.state.pc,
                        environment: self.state.environment,
                    },
                    log,
                );
                self.runtime.counts.app += 1;
                return self.enter(callee, argument, &CALL, log);
            }
            ("tap", [callee, argument]) => {
                let (callee, argument) = self.callee_and_argument(callee, argument, log)?;
                self.runtime.counts.tap += 1;
                return self.enter(callee, argument, &TAIL, log);
            }
            ("tca", [callee, argument, ..]) => {
                let ((callee, argument), cast) = (
                    self.callee_and_argument(callee, argument, log)?,
                    self.own_cast(log),
                );
                return self.cast_tail_call(callee, argument, cast, log);
            }
            ("return", [result]) => {
                return self
                    .evaluate(result, RESULT, log)
                    .and_then(|result| self.return_value(result, log));
            }
            ("if", &[ref subject, Operand::Target(otherwise)]) => {
                let subject = self.evaluate(subject, RESULT, log)?;
                self.state.pc = if self.runtime.is_true(subject)? {
                    next
                } else {
                    otherwise
                };
                return Ok(&BRANCH);
            }
            ("jump", &[Operand::Target(target)]) => {
                self.state.pc = target;
                return Ok(&JUMP);
            }
            ("rec", _) => {
                (self.state.environment, self.state.pc) = (
                    self.state.environment.bind_recursive(
                        line,
                        &mut self.runtime,
                        log,
                        Environment::close,
                    ),
                    next,
                );
                return Ok(&REC);
            }
            ("let", &[Operand::Binds(variable), ref value]) => {
                (variable, self.evaluate(value, RESULT, log)?, &LET)
            }
            ("cast", &[Operand::Binds(variable), ref value, _]) => {
                let (value, cast) = (self.evaluate(value, RESULT, log)?, self.own_cast(log));
                (
                    variable,
                    self.runtime
                        .casts
                        .apply((value, RESULT), cast, &mut self.runtime.heap, log)?,
                    &CAST,
                )
            }
            (opcode, &[Operand::Binds(variable), ref operands @ ..]) => {
                (variable, self.operation(opcode, operands, log)?, &OP)
            }
            _ => unreachable!("the loader has checked each statement's form"),
        };
        (self.state.environment, self.state.pc) = (
            self.state
                .environment
                .bind(variable, (value, RESULT), &mut self.runtime.heap, log),
            next,
        );
        Ok(rule)
    }

    fn operation(
        &mut self,
        opcode: &str,
        operands: &[Operand],
        log: &mut Log,
    ) -> Result<Value, StepFailure> {
        let values = operands
            .iter()
            .enumerate()
            .map(|(index, operand)| self.evaluate(operand, Place::slot(index), log))
            .collect::<Result<Vec<_>, _>>()?;
        match Prim::named(opcode) {
            Some(prim) => self.runtime.prim(prim, &values, Place::slot, RESULT, log),
            None if opcode == "pair" => Ok(self.runtime.tuple(&values, Place::slot, RESULT, log)),
            None => self
                .runtime
                .project(values[0], (opcode == "snd").into(), RESULT, log),
        }
    }

    fn cast_tail_call(
        &mut self,
        callee: Value,
        argument: Value,
        cast: (Value, Place),
        log: &mut Log,
    ) -> Stepped {
        self.state.dump.wait(cast, &mut self.runtime.casts, log);
        self.runtime.counts.tca += 1;
        self.enter(callee, argument, &CAST_TAIL, log)
    }

    /// Every call starts its closure's code. A cast closure's code is the wrapper, over the
    /// closure without its cast.
    fn enter(
        &mut self,
        callee: Value,
        argument: Value,
        rule: &'static Rule,
        log: &mut Log,
    ) -> Stepped {
        if callee.cast().is_some() {
            let mut halves = Vec::new();
            let (inner, cast, _) =
                self.runtime
                    .casts
                    .split(callee, &[argument], &mut self.runtime.heap, &mut halves);
            for (half, place, side) in [
                (halves[0], DOMAIN, Side::Argument),
                (halves[1], CODOMAIN, Side::Result),
            ] {
                log.see(|| Event::Split {
                    whole: PlacedCast {
                        cast,
                        place: CALLEE,
                    },
                    part: PlacedCast {
                        cast: half.cast(),
                        place,
                    },
                    side,
                });
            }
            self.state.mode = Mode::Wrapper {
                callee: inner,
                argument,
                domain: Some(halves[0]),
                codomain: halves[1],
            };
            return Ok(rule);
        }
        let (routine, heap) = (
            &self.assembly.routines[callee.routine()],
            &mut self.runtime.heap,
        );
        self.state.environment = Environment::of_closure(callee, heap).bind(
            routine.parameters[0],
            (argument, ARGUMENT),
            heap,
            log,
        );
        (self.state.pc, self.state.mode) = (routine.entry, Mode::Statement);
        Ok(rule)
    }

    /// Casts that have piled up unmerged take a step each.
    fn return_value(&mut self, mut result: Value, log: &mut Log) -> Stepped {
        if let Some(cast) = self.state.dump.cast_at(0) {
            result =
                self.runtime
                    .casts
                    .apply((result, RESULT), cast, &mut self.runtime.heap, log)?;
            self.state.dump.pop();
        }
        if self.state.dump.cast_at(0).is_some() {
            self.state.mode = Mode::Returning(result);
            return Ok(&CAST);
        }
        self.state.mode = Mode::Statement;
        match self.state.dump.pop() {
            Some(DumpEntry::Frame(Caller {
                variable,
                call,
                environment,
            })) => {
                (self.state.environment, self.state.pc) = (
                    environment.bind(variable, (result, RESULT), &mut self.runtime.heap, log),
                    Address(call.0 + 1),
                );
            }
            _ => self.runtime.ending = Some(Ending::Value(result)),
        }
        Ok(&RETURN)
    }
}
