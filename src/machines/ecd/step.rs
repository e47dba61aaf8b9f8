//! The ECD machine's transitions, to be read beside the last table of part 4 of Siek's
//! "Interpretations of the Gradually-Typed Lambda Calculus".
//!
//! The paper keeps an identity cast over every caller on the dump. Here that cast is left out.

use super::code::{Application, Code, Instr};
use super::state::{ARGUMENT, CALLEE, CODOMAIN, Caller, Control, DOMAIN, RESULT, State, Wrapper};
use crate::check::VarId;
use crate::machines::dump::DumpEntry;
use crate::machines::environment::{Atom, Environment};
use crate::machines::runtime::{Operation, StepFailure};
use crate::machines::{Ending, Rule, Runtime};
use crate::runtime::{Event, Observer, Passage, Place, PlacedCast, Side, Value};

crate::machines::rules! {
    CALL "call" "call" call "a call. The rest of the caller waits on the dump, under the identity cast.";
    TAIL "tail" "tail" tail "a tail call. The dump stays as it is.";
    CAST_TAIL "tail:τ" "tail-cast" cast_tail "a tail call under a cast, which goes to the dump.";
    RETURN "return" "return" ret "a return, through the cast that waits on the dump.";
    CAST "cast" "cast" cast "a cast is applied, and succeeds.";
    OP "op" "op" operation "a primitive is applied.";
    LET "let" "let" bind "a value gets a name.";
    REC "rec" "rec" rec "recursive functions are made, each seeing the others.";
    BRANCH "if" "if" branch "a Boolean chooses a branch.";
    JUMP "jump" "jump" jump "a jump past the other branch.";
    BLAME "blame" "blame" blame "a cast fails.";
    ERROR "error" "error" error "no rule applies: the run stops.";
}

/// The rule that a step took, or why none applies.
type Stepped = Result<&'static Rule, StepFailure>;

/// An application whose operands have been evaluated. They are at [`CALLEE`] and [`ARGUMENT`].
#[derive(Clone, Copy)]
struct Call {
    /// A closure.
    callee: Value,
    argument: Value,
}

/// The parts of a machine, borrowed for one step. The methods of the common rules are inlined, so
/// that values stay in the processor's registers.
pub struct Stepper<'a, O> {
    pub code: &'a Code,
    pub runtime: &'a mut Runtime,
    pub state: &'a mut State,
    /// Room for the values of an operation's operands.
    pub operand_buffer: &'a mut Vec<Value>,
    pub observer: &'a mut O,
}

impl<O: Observer> Stepper<'_, O> {
    /// Takes one transition.
    #[inline(always)]
    pub fn step(&mut self) -> Stepped {
        let code = self.code;
        match self.state.control {
            Control::Statement => self.statement(&code.instrs[self.state.pc]),
            Control::Wrapper(wrapper) => self.wrapper_statement(wrapper),
            Control::Returning(result) => self.return_value(result),
        }
    }

    /// One arm for each rule.
    #[inline(always)]
    fn statement(&mut self, instr: &Instr) -> Stepped {
        match instr {
            // call: x = f(a)
            Instr::Call {
                variable,
                application,
            } => {
                let call = self.evaluate_application(application)?;
                let caller = Caller {
                    variable: *variable,
                    call: self.state.pc,
                    environment: self.state.environment,
                };
                self.state.dump.push_frame(caller, self.observer);
                self.runtime.counts.app += 1;
                self.enter(call);
                Ok(&CALL)
            }
            // tail: return f(a)
            Instr::TailCall(application) => {
                let call = self.evaluate_application(application)?;
                self.runtime.counts.tap += 1;
                self.enter(call);
                Ok(&TAIL)
            }
            // tail:τ: return f(a) : c
            Instr::CastTailCall { application, cast } => {
                let call = self.evaluate_application(application)?;
                self.report_load(*cast);
                self.cast_tail_call(call, *cast, Place::Code);
                Ok(&CAST_TAIL)
            }
            // return: return a
            Instr::Return(result) => {
                let result = self.evaluate(result, RESULT)?;
                self.return_value(result)
            }
            // cast, or blame: x = a : c
            Instr::Cast {
                variable,
                subject,
                cast,
            } => {
                let subject = self.evaluate(subject, RESULT)?;
                self.report_load(*cast);
                let result = self.apply_cast(subject, RESULT, *cast, Place::Code)?;
                self.bind_and_advance(*variable, result);
                Ok(&CAST)
            }
            // op: x = add(a, b)
            Instr::Operation {
                variable,
                operation,
                operands,
            } => {
                let result = self.operate(*operation, operands)?;
                self.bind_and_advance(*variable, result);
                Ok(&OP)
            }
            // let: x = a
            Instr::Let { variable, value } => {
                let value = self.evaluate(value, RESULT)?;
                self.bind_and_advance(*variable, value);
                Ok(&LET)
            }
            // rec
            Instr::Rec(functions) => {
                self.state.environment = self.state.environment.bind_recursive(
                    functions,
                    self.runtime,
                    self.observer,
                    Environment::close,
                );
                self.state.pc = self.state.pc.next();
                Ok(&REC)
            }
            // if
            Instr::If { subject, otherwise } => {
                self.evaluate_operands([subject])?;
                let subject = self.operand_buffer[0];
                self.state.pc = if self.runtime.is_true(subject)? {
                    self.state.pc.next()
                } else {
                    *otherwise
                };
                Ok(&BRANCH)
            }
            // jump
            Instr::Jump(target) => {
                self.state.pc = *target;
                Ok(&JUMP)
            }
        }
    }

    /// The two statements of a cast closure's code take the same rules as any others.
    fn wrapper_statement(&mut self, wrapper: Wrapper) -> Stepped {
        if let Some(domain) = wrapper.domain {
            // cast, or blame: x2 = x1 : dom(c)
            let argument = self.apply_cast(wrapper.argument, ARGUMENT, domain, DOMAIN)?;
            self.state.control = Control::Wrapper(Wrapper {
                argument,
                domain: None,
                ..wrapper
            });
            Ok(&CAST)
        } else {
            // tail:τ: return f(x2) : cod(c)
            let call = Call {
                callee: wrapper.callee,
                argument: wrapper.argument,
            };
            self.cast_tail_call(call, wrapper.codomain, CODOMAIN);
            Ok(&CAST_TAIL)
        }
    }

    /// Leaves `cast`, which is at `from`, to wait on the dump, and enters the callee.
    #[inline(always)]
    fn cast_tail_call(&mut self, call: Call, cast: Value, from: Place) {
        self.state
            .dump
            .wait((cast, from), &mut self.runtime.casts, self.observer);
        self.runtime.counts.tca += 1;
        self.enter(call);
    }

    /// Starts the callee's code: the wrapper if it carries a cast, and its routine otherwise.
    #[inline(always)]
    fn enter(&mut self, call: Call) {
        if call.callee.cast().is_some() {
            self.enter_wrapper(call);
        } else {
            self.enter_routine(call);
        }
    }

    #[inline(always)]
    fn enter_routine(&mut self, Call { callee, argument }: Call) {
        let routine = &self.code.assembly.routines[callee.routine()];
        let parameter = routine.parameters[0];
        self.state.calls.enter(self.state.site(), &self.state.dump);
        self.observer
            .passed(ARGUMENT, ARGUMENT, Passage::IntoCall(0), Some(CALLEE));
        let captured = Environment::of_closure(callee, &self.runtime.heap);

        self.state.environment =
            captured.bind(parameter, argument, ARGUMENT, self.runtime, self.observer);
        self.state.pc = routine.entry;
        self.state.control = Control::Statement;
    }

    fn enter_wrapper(&mut self, Call { callee, argument }: Call) {
        let split = self.runtime.split_call(callee, argument);

        let split_event = |half: Value, place, side| Event::Split {
            whole: PlacedCast {
                cast: split.whole,
                place: CALLEE,
            },
            part: PlacedCast {
                cast: half.cast(),
                place,
            },
            side,
        };
        self.observer
            .see(|| split_event(split.domain, DOMAIN, Side::Argument));
        self.observer
            .see(|| split_event(split.codomain, CODOMAIN, Side::Result));

        self.state.control = Control::Wrapper(Wrapper {
            callee: split.callee,
            argument,
            domain: Some(split.domain),
            codomain: split.codomain,
        });
    }

    /// Passes `result` through the cast on top of the dump, and resumes the caller under it.
    /// Casts that have piled up unmerged take a `cast` step each, but for the last.
    #[inline(always)]
    fn return_value(&mut self, mut result: Value) -> Stepped {
        if let Some((cast, place)) = self.state.dump.cast_at(0) {
            result = self.apply_cast(result, RESULT, cast, place)?;
            self.state.dump.pop();
        }
        if self.state.dump.top_cast().is_some() {
            self.state.control = Control::Returning(result);
            return Ok(&CAST);
        }

        self.state.control = Control::Statement;
        self.observer.passed(RESULT, RESULT, Passage::Return, None);
        if let Some(DumpEntry::Frame(caller)) = self.state.dump.pop() {
            self.state.calls.popped(&self.state.dump);
            self.state.environment = caller.environment;
            self.state.pc = caller.call;
            self.bind_and_advance(caller.variable, result);
        } else {
            self.runtime.ending = Some(Ending::Value(result));
        }
        Ok(&RETURN)
    }

    /// Finishes the statement `variable = …`, whose `value` is at [`RESULT`].
    #[inline(always)]
    fn bind_and_advance(&mut self, variable: VarId, value: Value) {
        let state = &mut *self.state;
        state.environment =
            state
                .environment
                .bind(variable, value, RESULT, self.runtime, self.observer);
        state.pc = state.pc.next();
    }

    #[inline(always)]
    fn evaluate(&mut self, atom: &Atom, to: Place) -> Result<Value, StepFailure> {
        self.state
            .environment
            .evaluate(atom, to, self.runtime, self.observer)
    }

    #[inline(always)]
    fn evaluate_application(&mut self, application: &Application) -> Result<Call, StepFailure> {
        self.evaluate_operands([&application.callee, &application.argument])?;
        let callee = self.operand_buffer[0];
        let argument = self.operand_buffer[1];
        self.runtime.require_function(callee)?;
        Ok(Call { callee, argument })
    }

    /// Fills the operand buffer. Each value's place is the slot of its index, which for a call makes
    /// them [`CALLEE`] and [`ARGUMENT`].
    #[inline(always)]
    fn evaluate_operands<'atom>(
        &mut self,
        operands: impl IntoIterator<Item = &'atom Atom>,
    ) -> Result<(), StepFailure> {
        self.operand_buffer.clear();
        for (index, operand) in operands.into_iter().enumerate() {
            let value = self.evaluate(operand, Place::slot(index))?;
            self.operand_buffer.push(value);
        }
        Ok(())
    }

    #[inline(always)]
    fn operate(&mut self, operation: Operation, operands: &[Atom]) -> Result<Value, StepFailure> {
        self.evaluate_operands(operands)?;
        self.runtime.operate(
            operation,
            self.operand_buffer,
            Place::slot,
            RESULT,
            self.observer,
        )
    }

    fn apply_cast(
        &mut self,
        value: Value,
        value_place: Place,
        cast: Value,
        cast_place: Place,
    ) -> Result<Value, StepFailure> {
        let result = self.runtime.casts.apply(
            (value, value_place),
            (cast, cast_place),
            &mut self.runtime.heap,
            self.observer,
        )?;
        Ok(result)
    }

    /// Tells the observer that the current statement's `cast` enters the state.
    fn report_load(&mut self, cast: Value) {
        self.observer.see(|| {
            Event::Load(PlacedCast {
                cast: cast.cast(),
                place: Place::Code,
            })
        });
    }
}
