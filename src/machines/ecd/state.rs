//! The state of the ECD machine: its environment, its control and its dump.

use crate::check::VarId;
use crate::machines::calls::{CallStack, Site};
use crate::machines::dump::Dump;
use crate::machines::environment::Environment;
use crate::machines::runtime::Roots;
use crate::machines::{Address, Frame};
use crate::runtime::{Place, Value};

// The machine has no stack, so an observer knows the values that are in no environment by these
// places. An operation's operands take the slots from 0 up, for the length of their step.
pub const CALLEE: Place = Place::Slot(0);
pub const ARGUMENT: Place = Place::Slot(1);
pub const DOMAIN: Place = Place::Slot(2);
pub const CODOMAIN: Place = Place::Slot(3);
pub const RESULT: Place = Place::Slot(4);

/// A call that waits on the dump: the paper's `(x, s, ρ)`.
#[derive(Clone, Copy)]
pub struct Caller {
    /// `x`, which the result will be bound to.
    pub variable: VarId,
    /// The address of the call. The statements `s` start after it.
    pub call: Address,
    /// `ρ`.
    pub environment: Environment,
}

/// A run of the code that all cast closures share, `x2 = x1 : dom(c); return f(x2) : cod(c)`.
#[derive(Clone, Copy)]
pub struct Wrapper {
    /// `f`, the closure under the cast.
    pub callee: Value,
    /// `x1`, and `x2` once it has been cast.
    pub argument: Value,
    /// `dom(c)`, until it has been applied.
    pub domain: Option<Value>,
    /// `cod(c)`.
    pub codomain: Value,
}

/// What runs next.
#[derive(Clone, Copy)]
pub enum Control {
    /// The statement at [`State::pc`].
    Statement,
    /// A statement of the wrapper, which has no address.
    Wrapper(Wrapper),
    /// The return of this value, which has more casts to pass. Casts pile up on the dump only
    /// when merging is off.
    Returning(Value),
}

#[derive(Clone)]
pub struct State {
    /// The statement that runs next, or the call or return that is still under way.
    pub pc: Address,
    pub control: Control,
    pub environment: Environment,
    pub dump: Dump<Caller>,
    pub calls: CallStack,
}

impl State {
    /// The state at step 0.
    pub fn initial() -> State {
        State {
            pc: Address(0),
            control: Control::Statement,
            environment: Environment::EMPTY,
            dump: Dump::default(),
            calls: CallStack::default(),
        }
    }

    /// The environment of the current call, or of one that waits on the dump.
    pub fn environment_of(&self, frame: Frame) -> Environment {
        match self.dump.selected(frame) {
            Some(caller) => caller.environment,
            None => self.calls.site_of(frame).unwrap_or(self.site()).environment,
        }
    }

    pub fn site(&self) -> Site {
        Site {
            address: self.pc,
            environment: self.environment,
        }
    }
}

impl Roots for State {
    fn visit(&mut self, mut visitor: impl FnMut(&mut Value)) {
        visitor(self.environment.as_root());
        self.dump
            .visit(|caller| caller.environment.as_root(), &mut visitor);

        self.calls.visit(&mut visitor);
        match &mut self.control {
            Control::Statement => {}
            Control::Wrapper(wrapper) => {
                visitor(&mut wrapper.callee);
                visitor(&mut wrapper.argument);
                visitor(&mut wrapper.codomain);
                if let Some(domain) = &mut wrapper.domain {
                    visitor(domain);
                }
            }
            Control::Returning(result) => visitor(result),
        }
    }

    fn bytes(&self) -> usize {
        self.dump.bytes()
    }
}
