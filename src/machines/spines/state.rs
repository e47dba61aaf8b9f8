//! The state of the Krivine and ZINC machines, which the paper writes `(E, S, L, C, D)`: an
//! environment, a spine stack of arguments, a local stack, the code that is left, and a dump.
//!
//! The paper's dump holds whole stacks. Here they stay where they are, under the current ones, and
//! the dump holds only where each starts.

use std::ops::Range;

use crate::machines::calls::{CallStack, Site};
use crate::machines::dump::Dump;
use crate::machines::environment::Environment;
use crate::machines::runtime::Roots;
use crate::machines::{Address, Content, Frame, Row, Window};
use crate::runtime::{Place, Value};

/// Which of the two stacks.
#[derive(Clone, Copy)]
enum StackRole {
    Locals,
    Spine,
}

impl StackRole {
    /// The place by which an observer knows a slot. The stacks take the even and the odd ones.
    fn place(self, index: usize) -> Place {
        match self {
            StackRole::Locals => Place::slot(2 * index),
            StackRole::Spine => Place::slot(2 * index + 1),
        }
    }
}

/// The place of the value with this index in the local stack's [`Stack::values`].
pub fn local_place(index: usize) -> Place {
    StackRole::Locals.place(index)
}

/// The current spine or local stack, on top of those that the dump has saved.
#[derive(Clone)]
pub struct Stack {
    role: StackRole,
    pub values: Vec<Value>,
    /// Where the current stack starts in `values`.
    pub base: usize,
}

impl Stack {
    fn new(role: StackRole) -> Stack {
        Stack {
            role,
            values: Vec::new(),
            base: 0,
        }
    }

    /// The current stack, top last.
    pub fn current(&self) -> &[Value] {
        &self.values[self.base..]
    }

    /// Whether the current stack is empty.
    pub fn is_empty(&self) -> bool {
        self.current().is_empty()
    }

    /// Starts an empty stack on top of the current one.
    pub fn start_empty(&mut self) {
        self.base = self.values.len();
    }

    /// The place that the next value to be pushed will have.
    pub fn next_place(&self) -> Place {
        self.role.place(self.values.len())
    }

    pub fn push(&mut self, value: Value) {
        self.values.push(value);
    }

    /// The top value, and the place that it had.
    pub fn pop(&mut self) -> (Value, Place) {
        let value = self.values.pop().expect("typed code pops no empty stack");
        (value, self.next_place())
    }

    /// Some rows of the pane that shows the current stack, top first.
    pub fn window(&self, rows: Range<usize>) -> Window {
        Window::over(self.current().len(), rows, |row| {
            let index = self.values.len() - 1 - row;
            let content = Content::Value(self.values[index]);
            Row::of(content, Some(self.role.place(index)))
        })
    }
}

/// An entry of the dump: `(E, L, C)` on the Krivine machine, and `(E, S, L, C)` on ZINC.
#[derive(Clone, Copy)]
pub struct Caller {
    pub environment: Environment,
    /// The address of the call. The code `C` starts after it.
    pub call: Address,
    pub locals_base: usize,
    pub spine_base: usize,
}

#[derive(Clone)]
pub struct State {
    pub environment: Environment,
    /// The Krivine machine does not mark where one spine ends, so there its base stays at 0.
    pub spine: Stack,
    pub locals: Stack,
    /// The address of the instruction that runs next.
    pub pc: Address,
    pub dump: Dump<Caller>,
    pub calls: CallStack,
    /// On ZINC, between the start of a closure's code and its first `Grab`: the call that started it.
    /// To the program, that call has not happened yet.
    pub entering_from: Option<Site>,
}

impl State {
    /// The state at step 0.
    pub fn initial() -> State {
        State {
            environment: Environment::EMPTY,
            spine: Stack::new(StackRole::Spine),
            locals: Stack::new(StackRole::Locals),
            pc: Address(0),
            dump: Dump::default(),
            calls: CallStack::default(),
            entering_from: None,
        }
    }

    /// The environment of the current call, or of one that waits on the dump.
    pub fn environment_of(&self, frame: Frame) -> Environment {
        match self.dump.selected(frame) {
            Some(caller) => caller.environment,
            None => self.calls.site_of(frame).unwrap_or(self.site()).environment,
        }
    }

    /// Notes the call that a `Grab` of ZINC completes.
    pub fn enter_function(&mut self) {
        self.calls.enter(self.site(), &self.dump);
        self.entering_from = None;
    }

    /// Where the program is.
    pub fn site(&self) -> Site {
        self.entering_from.unwrap_or(Site {
            address: self.pc,
            environment: self.environment,
        })
    }

    /// How many values are on all the stacks, saved or current.
    pub fn stacked_values(&self) -> usize {
        self.spine.values.len() + self.locals.values.len()
    }
}

impl Roots for State {
    fn visit(&mut self, mut visitor: impl FnMut(&mut Value)) {
        self.dump
            .visit(|caller| caller.environment.as_root(), &mut visitor);
        for value in self.spine.values.iter_mut().chain(&mut self.locals.values) {
            visitor(value);
        }
        visitor(self.environment.as_root());
        self.calls.visit(&mut visitor);
        if let Some(site) = &mut self.entering_from {
            visitor(site.environment.as_root());
        }
    }

    fn bytes(&self) -> usize {
        self.dump.bytes() + self.stacked_values() * size_of::<Value>()
    }
}
