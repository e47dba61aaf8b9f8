//! The [`Machine`] trait: all that `run`, the debugger and replay know of a machine.

use std::any::Any;
use std::ops::Range;

use super::event_log::EventLog;
use super::{
    Activation, Address, Assembly, CallStackEntry, CodePoint, Content, Ending, Frame, MachineKind,
    PaneRole, Parts, Rule, Runtime, StepEffects, Stops, Window,
};
use crate::check::VarId;
use crate::runtime::{Event, Log, Place, Value};
use crate::support::Deadline;

/// The next step reads, and there is nothing to read yet. The machine has not moved.
#[derive(Debug)]
pub struct NeedsInput;

/// Why [`Machine::run`] came back.
#[derive(Clone, Copy, Debug)]
pub enum Pause {
    /// It got to the step that it was to run until, or its time ran out.
    Arrived,
    Ended,
    NeedsInput,
    /// It met one of its stops, after a step with these effects.
    Stopped(StepEffects),
}

/// Where control is.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    pub address: Address,
    /// What runs next: the instruction at the address, or one that a rule has put before it.
    pub opcode: &'static str,
    /// Whether the instruction at the address has only just been reached. One that takes several
    /// steps is fresh only before the first.
    pub is_fresh: bool,
    /// The point that the program has just reached, unless the machine is in the middle of one.
    pub point: Option<CodePoint>,
    /// Set if what runs next makes one of the program's calls.
    pub call: Option<CallKind>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallKind {
    /// The caller waits for the result.
    Nested,
    /// The callee takes the caller's place.
    Tail,
}

/// The sizes of a machine's own components.
#[derive(Clone, Copy, Debug, Default)]
pub struct Depths {
    pub dump: usize,
    /// What `dump` would be without merging.
    pub unmerged_dump: u64,
    pub stack: usize,
}

pub trait Machine: Any + Checkpoint {
    fn kind(&self) -> &'static MachineKind;

    fn runtime(&self) -> &Runtime;

    fn runtime_mut(&mut self) -> &mut Runtime;

    // Running.

    /// Takes one transition, and tells `log` every move of a value or a cast. The machine must not
    /// have ended.
    fn step(&mut self, log: Log) -> Result<&'static Rule, NeedsInput>;

    /// Takes any number of steps up to step `until`, with a JIT. No step that `stops` asks about may
    /// be among them, and no state that it asks about may be passed through.
    fn run_compiled(&mut self, _until: u64, _stops: &Stops) {}

    /// The same, and the steps go into `log`.
    fn run_compiled_into(&mut self, _log: &mut EventLog, _until: u64, _stops: &Stops) {}

    /// Runs to step `until`, to the end, or to one of `stops`.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    fn run(&mut self, until: u64, stops: &Stops) -> Pause {
        self.run_by(Deadline::NEVER, until, stops)
    }

    /// The same, but it comes back early if `deadline` passes. It is the one loop behind `run`, the
    /// debugger and replay.
    fn run_by(&mut self, mut deadline: Deadline, until: u64, stops: &Stops) -> Pause {
        let has_stops = stops.any();
        let is_at_stop = |machine: &Self| {
            let is_running = machine.runtime().ending.is_none();
            let passed = machine.passed();
            is_running && stops.at(machine.location(), machine.activation())
                || passed.is_some_and(|passed| stops.after_passing(passed))
        };
        loop {
            let steps = self.runtime().counts.steps;
            if self.runtime().ending.is_some() {
                return Pause::Ended;
            }
            if steps >= until || deadline.poll() {
                return Pause::Arrived;
            }

            self.run_compiled(until, stops);
            let runtime = self.runtime();
            if has_stops && runtime.counts.steps > steps && is_at_stop(self) {
                return Pause::Stopped(StepEffects::UNREMARKABLE);
            }
            if runtime.counts.steps >= until || runtime.ending.is_some() {
                continue;
            }

            let merges_before = runtime.casts.counters.merges;
            let dump_before = if has_stops { self.depths().dump } else { 0 };
            self.runtime_mut().changed_cell = None;
            let Ok(rule) = self.step(None) else {
                return Pause::NeedsInput;
            };
            if has_stops {
                let effects = StepEffects {
                    rule: Some(rule),
                    merged: self.runtime().casts.counters.merges > merges_before,
                    dump_before,
                    dump_after: self.depths().dump,
                    changed: self.runtime().changed_cell,
                };
                if stops.conditions.after(effects) || is_at_stop(self) {
                    return Pause::Stopped(effects);
                }
            }
        }
    }

    // Memory.

    /// The memory that the machine holds outside its runtime, in bytes.
    fn bytes(&self) -> usize;

    /// [`Checkpoint::restore`], where this very machine has run on from `ancestor`, and so may still
    /// have most of its state.
    fn rewind(&mut self, ancestor: &dyn Machine) {
        self.restore(ancestor);
    }

    /// Frees the casts that are no longer in use, which a step with a log does not.
    fn tidy(&mut self);

    /// Collects the heap now. Afterwards its addresses depend on the state alone.
    fn collect_garbage(&mut self, log: Log);

    // The machine's own state.

    fn location(&self) -> Location;

    fn depths(&self) -> Depths;

    /// Some rows of the pane with this index in [`MachineKind::panes`].
    fn window(&self, pane: usize, frame: Frame, rows: Range<usize>) -> Window;

    /// How many entries of the dump, from row `first` down, are its first `period` over and over.
    fn periodic_entries(&self, first: usize, period: usize) -> usize;

    /// What the next step works on, and what the last one left.
    fn parts(&self) -> Parts;

    /// The first `count` rows that a trace's digest covers. Which they are never changes.
    fn digested_rows(&self, count: usize) -> Window {
        // A machine that has no stack gives its first pane.
        let pane = self.kind().pane_with(PaneRole::Stack).unwrap_or(0);
        self.window(pane, Frame::Current, 0..count)
    }

    /// The instructions that rules have put before the one at the address.
    fn pending(&self) -> Vec<Content> {
        Vec::new()
    }

    /// What the machine's type system says of the code at `address`, if it has one.
    fn typing(&self, _address: Address) -> Option<String> {
        None
    }

    /// After a run-time error, the operands of the step that failed, from left to right. For a call
    /// they are the callee and its arguments.
    fn operands(&self) -> Vec<(Value, Place)>;

    // The program's calls and variables.

    /// The call that runs.
    fn activation(&self) -> Activation;

    /// What it has done to reach its state at step 0, if that already holds values of the program's.
    fn initial_events(&self) -> &[Event] {
        &[]
    }

    /// The call in which the last step evaluated a constant, a variable or a function that was the
    /// whole of a body or a branch, if the machine has no state of its own for that.
    fn passed(&self) -> Option<Activation> {
        None
    }

    /// The calls and casts that wait for a result, innermost first. `above` is [`Frame::Current`]
    /// or [`Frame::Passed`].
    fn waiting(&self, above: Frame) -> Box<dyn Iterator<Item = CallStackEntry> + '_>;

    /// The main program, while a call of it is under way. It waits even for a tail call.
    fn waiting_main(&self) -> Option<Activation>;

    /// The value and the place of a variable that is in scope in `frame`, unless the machine does
    /// not hold it.
    fn binding(&self, frame: Frame, variable: VarId) -> Option<(Value, Place)>;

    fn variable(&self, frame: Frame, variable: VarId) -> Option<Value> {
        self.binding(frame, variable).map(|(value, _)| value)
    }

    /// In the first state after a call has returned, its result.
    fn returned_value(&self) -> Option<Value>;

    /// The top-level definitions, where compiled functions reach them by index.
    fn globals(&self) -> &[Value] {
        &[]
    }

    /// The same code, except that every closure captures those of `variables` that are in scope
    /// where it is made. `None` on a machine whose closures keep their whole environment.
    fn code_capturing(&self, _variables: &[VarId]) -> Option<Assembly> {
        None
    }
}

/// Checkpoints are plain copies.
pub trait Checkpoint {
    fn checkpoint(&self) -> Box<dyn Machine>;

    /// Becomes a copy of `checkpoint`, which is a machine of the same kind.
    fn restore(&mut self, checkpoint: &dyn Machine);
}

impl<M: Machine + Clone> Checkpoint for M {
    fn checkpoint(&self) -> Box<dyn Machine> {
        Box::new(self.clone())
    }

    fn restore(&mut self, checkpoint: &dyn Machine) {
        let checkpoint: &dyn Any = checkpoint;
        let same_kind = checkpoint.downcast_ref();
        self.clone_from(same_kind.expect("a run's checkpoints are of its own machine"));
    }
}

impl dyn Machine {
    pub fn steps(&self) -> u64 {
        self.runtime().counts.steps
    }

    pub fn ending(&self) -> Option<&Ending> {
        self.runtime().ending.as_ref()
    }

    /// The memory that a checkpoint of it takes.
    pub fn checkpoint_bytes(&self) -> usize {
        self.bytes() + self.runtime().heap.bytes() + self.runtime().casts.bytes()
    }
}
