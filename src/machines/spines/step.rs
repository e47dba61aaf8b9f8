//! The transitions, to be read beside figures 5 (Krivine) and 9 (ZINC) of Choi and Ohori's "A Type
//! Theory for Krivine-Style Evaluation and Compilation".
//!
//! A state is `(E, S, L, C, D)`: the environment, the spine, the local stack, the code and the
//! dump. The comment on a rule shows the parts that change. The code is well typed, so only a
//! primitive can fail.

use super::code::{Instr, Variant};
use super::state::{Caller, State, local_place};
use super::typing::TypedCode;
use crate::check::VarId;
use crate::machines::dump::DumpEntry;
use crate::machines::environment::{Atom, Environment, RecursiveFunction};
use crate::machines::runtime::{Operation, StepFailure};
use crate::machines::{Address, Ending, Rule, Runtime};
use crate::runtime::{Observer, Passage, Place, RoutineId, Value};

crate::machines::rules! {
    unlisted
    ACC "Acc" "acc" access "a variable's value goes on the local stack.";
    CONST "Const" "const" constant "a constant goes on the local stack.";
    PUSH "Push" "push" push "an argument moves from the local stack to the spine.";
    GRAB "Grab" "grab" grab "the argument on top of the spine is bound. No closure is made.";
    MAKE_CLOSURE "MkCls" "mkcls" make_closure "no argument is waiting for this function, so it becomes a closure.";
    INSTALL "Install" "install" install "a closure's code starts on the spine. The caller waits on the dump.";
    TAIL_INSTALL "TailInstall" "tail-install" tail_install "a closure's code starts on the spine, in its caller's place.";
    RETURN "Return" "return" ret "a return to the code on top of the dump.";
    REDUCE "Reduce" "reduce" reduce "a term is evaluated with an empty spine. The old one waits on the dump.";
    GRAB_ABS "Grab-abs" "grab-abs" grab_abs "the spine is not empty, so its top is bound. No closure is made.";
    GRAB_CLO "Grab-clo" "grab-clo" grab_clo "the spine is empty, so the rest of the function is returned as a closure.";
    RETURN_INS "Return-ins" "return-ins" return_ins "the spine is not empty, so the result is a closure, and its code starts.";
    RETURN_RET "Return-ret" "return-ret" return_ret "the spine is empty, so the result goes to the code on top of the dump.";
    PRIM "Prim" "prim" primitive "a primitive works on the local stack.";
    LET "Let" "let" bind "the value on top of the local stack gets a name.";
    REC "Rec" "rec" rec "recursive functions are made, each seeing the others.";
    POP "Pop" "pop" pop "an unused result is dropped.";
    BRANCH "If" "if" branch "a Boolean chooses a branch.";
    JUMP "Jump" "jump" jump "a jump past the other branch.";
    ERROR "wrong" "error" error "a primitive has no result: the run stops.";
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

/// The parts of a machine, borrowed for one step.
pub struct Stepper<'a, O> {
    pub code: &'a TypedCode,
    pub runtime: &'a mut Runtime,
    pub state: &'a mut State,
    pub observer: &'a mut O,
}

impl<O: Observer> Stepper<'_, O> {
    /// Takes one transition, and gives its rule. One arm for each rule.
    pub fn step(&mut self) -> Result<&'static Rule, StepFailure> {
        let code = self.code;
        let is_zinc = code.variant == Variant::Zinc;

        let rule = match &code.instrs[self.state.pc] {
            // Acc: L ⟶ E(x)·L
            Instr::Acc(variable) => {
                self.push_atom(&Atom::Variable(*variable))?;
                self.advance();
                &ACC
            }
            // Const: L ⟶ k·L
            Instr::Const(literal) => {
                let constant = self.runtime.heap.literal(literal);
                self.push_new(constant);
                self.advance();
                &CONST
            }
            // Push: S, v·L ⟶ v·S, L
            Instr::Push => {
                self.push_argument();
                self.advance();
                &PUSH
            }
            // Grab-clo: with an empty spine, returns cls(E, Grab(x)·C)
            Instr::Grab(_) if is_zinc && self.state.spine.is_empty() => {
                self.push_closure(code.assembly.routine_at(self.state.pc), self.state.pc);
                self.return_to_caller();
                &GRAB_CLO
            }
            // Grab, and Grab-abs: E, v·S ⟶ E{x : v}, S
            Instr::Grab(variable) => {
                if is_zinc {
                    self.state.enter_function();
                }
                let (argument, from) = self.state.spine.pop();
                self.bind(*variable, argument, from);
                self.advance();
                if is_zinc { &GRAB_ABS } else { &GRAB }
            }
            // MkCls: L ⟶ cls(E, C₀)·L
            Instr::MakeClosure(routine) => {
                self.push_closure(*routine, code.assembly.routines[*routine].entry);
                self.advance();
                &MAKE_CLOSURE
            }
            // Install: E, cls(E₀, C₀)·L, C, D ⟶ E₀, ∅, C₀, (E, L, C)·D
            Instr::Install => {
                let (closure, _) = self.state.locals.pop();
                self.save_caller();
                self.install(closure);
                &INSTALL
            }
            // TailInstall: E, cls(E₀, C₀), C ⟶ E₀, ∅, C₀
            Instr::TailInstall => {
                self.tail_install();
                &TAIL_INSTALL
            }
            // Reduce: S, L, C, D ⟶ ∅, ∅, C₀, (E, S, L, C)·D
            Instr::Reduce(routine) => {
                self.save_caller();
                self.state.spine.start_empty();
                self.state.pc = code.assembly.routines[*routine].entry;
                &REDUCE
            }
            // Return-ins: with a spine that is not empty, E, cls(E₀, C₀), C ⟶ E₀, ∅, C₀
            Instr::Return if is_zinc && !self.state.spine.is_empty() => {
                self.tail_install();
                &RETURN_INS
            }
            // Return, and Return-ret: E, v, (E₀, L₀, C₀)·D ⟶ E₀, v·L₀, C₀, D
            Instr::Return => {
                self.return_to_caller();
                if is_zinc { &RETURN_RET } else { &RETURN }
            }

            // The rules from here on are not the paper's.

            // Prim: vₙ·…·v₁·L ⟶ op(v₁, …, vₙ)·L
            Instr::Operation(operation) => {
                self.operate(*operation)?;
                self.advance();
                &PRIM
            }
            // Let: E, v·L ⟶ E{x : v}, L
            Instr::Let(variable) => {
                let (value, from) = self.state.locals.pop();
                self.bind(*variable, value, from);
                self.advance();
                &LET
            }
            // Rec: E ⟶ E′, which is E{f : cls(E′, C₀), …}
            Instr::Rec(functions) => {
                self.bind_recursive(functions);
                self.advance();
                &REC
            }
            // Pop: v·L ⟶ L
            Instr::Pop => {
                self.state.locals.pop();
                self.advance();
                &POP
            }
            // If: b·L ⟶ L
            Instr::If { otherwise } => {
                let (condition, _) = self.state.locals.pop();
                if condition.as_bool() {
                    self.advance();
                } else {
                    self.state.pc = *otherwise;
                }
                &BRANCH
            }
            // Jump
            Instr::Jump(target) => {
                self.state.pc = *target;
                &JUMP
            }
        };
        Ok(rule)
    }

    fn advance(&mut self) {
        self.state.pc = self.state.pc.next();
    }

    fn push_atom(&mut self, atom: &Atom) -> Result<(), StepFailure> {
        let to = self.state.locals.next_place();
        let environment = self.state.environment;
        let value = environment.evaluate(atom, to, self.runtime, self.observer)?;
        self.state.locals.push(value);
        Ok(())
    }

    /// Pushes a value that this step has made on the local stack.
    fn push_new(&mut self, value: Value) {
        self.observer.made(self.state.locals.next_place());
        self.state.locals.push(value);
    }

    /// Pushes a closure over the current environment, which starts at `start` within `routine`.
    fn push_closure(&mut self, routine: RoutineId, start: Address) {
        let closure = make_closure(self.state.environment, routine, start, self.runtime);
        self.push_new(closure);
    }

    fn bind(&mut self, variable: VarId, value: Value, from: Place) {
        let environment = self.state.environment;
        self.state.environment =
            environment.bind(variable, value, from, self.runtime, self.observer);
    }

    fn bind_recursive(&mut self, functions: &[RecursiveFunction]) {
        let routines = &self.code.assembly.routines;
        self.state.environment = self.state.environment.bind_recursive(
            functions,
            self.runtime,
            self.observer,
            |environment, routine, runtime| {
                make_closure(environment, routine, routines[routine].entry, runtime)
            },
        );
    }

    /// Replaces the operands on top of the local stack with the result. They stay if it fails.
    fn operate(&mut self, operation: Operation) -> Result<(), StepFailure> {
        let locals = &mut self.state.locals.values;
        let first = locals.len() - operation.arity();
        let result = self.runtime.operate(
            operation,
            &locals[first..],
            |index| local_place(first + index),
            local_place(first),
            self.observer,
        )?;
        locals.truncate(first);
        locals.push(result);
        Ok(())
    }

    /// Puts the current call on the dump, and starts an empty local stack.
    fn save_caller(&mut self) {
        let caller = Caller {
            environment: self.state.environment,
            call: self.state.pc,
            locals_base: self.state.locals.base,
            spine_base: self.state.spine.base,
        };
        self.state.dump.push_frame(caller, self.observer);
        self.state.locals.start_empty();
        self.runtime.counts.app += 1;
    }

    /// Starts the code of a closure from [`make_closure`], in its environment.
    fn install(&mut self, closure: Value) {
        let call = self.state.site();
        match self.code.variant {
            Variant::Krivine => self.state.calls.enter(call, &self.state.dump),
            // ZINC also enters functions with no closure, so it notes every call at its `Grab`.
            Variant::Zinc => self.state.entering_from = Some(call),
        }
        let heap = &self.runtime.heap;
        let start = heap.parts(closure)[1];
        self.state.environment = Environment::of_closure(closure, heap);
        self.state.pc = Address(start.as_int() as u32);
    }

    fn push_argument(&mut self) {
        let (value, from) = self.state.locals.pop();
        let to = self.state.spine.next_place();
        self.observer.passed(from, to, Passage::AsArgument, None);
        self.state.spine.push(value);
    }

    /// Installs the closure on top of the local stack in the place of the current call.
    fn tail_install(&mut self) {
        let (closure, _) = self.state.locals.pop();
        self.runtime.counts.tap += 1;
        self.install(closure);
    }

    /// Resumes the caller on top of the dump, or ends the run if there is none. The result is all
    /// that the local stack holds, so it is already on top of the caller's.
    fn return_to_caller(&mut self) {
        let state = &mut *self.state;
        if let Some(DumpEntry::Frame(caller)) = state.dump.pop() {
            if state.calls.popped(&state.dump) {
                let result = local_place(state.locals.values.len() - 1);
                self.observer.passed(result, result, Passage::Return, None);
            }
            state.environment = caller.environment;
            state.pc = caller.call.next();
            state.locals.base = caller.locals_base;
            state.spine.base = caller.spine_base;
        } else if let Some(&result) = state.locals.values.last() {
            self.runtime.ending = Some(Ending::Value(result));
        }
    }
}

/// `cls(E, C)`. A ZINC closure can start at any `Grab` of its routine, so a closure captures its
/// `start` as well as its environment.
fn make_closure(
    environment: Environment,
    routine: RoutineId,
    start: Address,
    runtime: &mut Runtime,
) -> Value {
    runtime.counts.closures += 1;
    let captures = [environment.as_value(), Value::int(start.0.into())];
    runtime.heap.closure(routine, captures)
}
