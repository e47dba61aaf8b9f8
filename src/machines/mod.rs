//! Abstract machines. Knows nothing of breakpoints or screens.
//!
//! A machine compiles the cast language to an [`Assembly`], which is what `disasm` shows and what
//! a trace stores. Loading an assembly checks it, and gives a [`Machine`] at step 0. [`MACHINES`]
//! lists them.

mod assembly;
mod dump;
mod ecd;
mod emitter;
mod entries;
mod environment;
mod runtime;
mod spines;
mod stops;
mod terms;
mod view;
mod vm;

use std::any::Any;
use std::ops::Range;
use std::rc::Rc;

pub use self::assembly::{Address, Assembly, BadCode, Instruction, Operand, Routine};
pub use self::entries::{body_entry, line_entries};
pub use self::runtime::{Ending, Runtime};
pub use self::stops::{CellWatch, StepEffects, StopConditions, Stops};
pub use self::view::{Content, Frame, Pane, PaneRole, Row, Window};
pub use self::vm::Probe;
use crate::casts::Family;
use crate::check::{CastProgram, Symbols, TypeSystem, VarId};
use crate::runtime::{Log, Place, Value};
use crate::source::Diagnostic;
use crate::syntax::{Language, Prim};

/// Every machine. The first is the default.
pub static MACHINES: &[&MachineKind] = &[
    &vm::KIND,
    &ecd::KIND,
    &spines::KRIVINE,
    &spines::ZINC,
    &terms::KIND,
];

/// What there is to know about a machine without running it.
pub struct MachineKind {
    pub name: &'static str,
    pub summary: &'static str,
    pub languages: &'static [Language],
    /// The families of cast systems that it runs.
    pub families: &'static [&'static Family],
    /// Set on a machine that has no casts, and types its programs itself.
    pub type_system: Option<TypeSystem>,
    pub rules: &'static [&'static Rule],
    /// Besides those of the primitives.
    pub opcodes: &'static [&'static str],
    /// The opcodes after which control does not go on to the next address.
    pub terminators: &'static [&'static str],
    /// The title of the pane that lists the code.
    pub code_title: &'static str,
    pub panes: &'static [Pane],
    /// Puts an instruction's operands together for a listing, given its opcode.
    pub spell: fn(&str, &[String]) -> String,
    pub compile: fn(&mut CastProgram) -> Result<Assembly, Diagnostic>,
    pub load: Loader,
}

fn spaced(_: &str, operands: &[String]) -> String {
    operands.join(" ")
}

/// Checks code, and starts a machine on it.
pub type Loader = fn(Rc<Assembly>, &Symbols, Runtime) -> Result<Box<dyn Machine>, BadCode>;

impl MachineKind {
    /// The index of the first pane with this role.
    pub fn pane_with(&self, role: PaneRole) -> Option<usize> {
        self.panes.iter().position(|pane| pane.role == role)
    }

    pub fn named(name: &str) -> Option<&'static MachineKind> {
        MACHINES
            .iter()
            .copied()
            .find(|kind| kind.name.eq_ignore_ascii_case(name))
    }
}

/// One kind of transition.
#[derive(Debug, PartialEq)]
pub struct Rule {
    /// As the paper writes it.
    pub name: &'static str,
    /// Traces store this, so it never changes.
    pub ascii: &'static str,
    pub sentence: &'static str,
}

/// Declares a machine's rules, and `ALL`, the list of them.
macro_rules! rules {
    (unlisted $($constant:ident $name:literal $ascii:literal $sentence:literal;)*) => {
        $(pub static $constant: $crate::machines::Rule = $crate::machines::Rule { name: $name, ascii: $ascii, sentence: $sentence };)*
    };
    ($($constant:ident $name:literal $ascii:literal $sentence:literal;)*) => {
        $crate::machines::rules! { unlisted $($constant $name $ascii $sentence;)* }
        pub static ALL: &[&$crate::machines::Rule] = &[$(&$constant),*];
    };
}
pub(crate) use rules;

/// The next step reads, and there is nothing to read yet. The machine has not moved.
#[derive(Debug)]
pub struct NeedsInput;

/// Why a run came back.
#[derive(Clone, Copy, Debug)]
pub enum Pause {
    /// It got to the step that it was to run until.
    Arrived,
    Ended,
    NeedsInput,
    Stopped(StepEffects),
}

/// Where control is.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    pub address: Address,
    /// What runs next: the instruction at the address, or one that a rule has put before it.
    pub opcode: &'static str,
    /// Whether the instruction at the address has only just been reached.
    pub is_fresh: bool,
    pub call: Option<CallKind>,
}

/// The kind of call that an instruction makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallKind {
    Nested,
    Tail,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Depths {
    /// The calls that are waiting for a result.
    pub calls: usize,
    pub dump: usize,
    /// What `dump` would be without merging.
    pub unmerged_dump: u64,
    pub stack: usize,
}

pub trait Machine: Any + Checkpoint {
    fn kind(&self) -> &'static MachineKind;

    fn runtime(&self) -> &Runtime;

    fn runtime_mut(&mut self) -> &mut Runtime;

    /// Takes one transition, and tells `log` what moved. The machine must not have ended.
    fn step(&mut self, log: Log) -> Result<&'static Rule, NeedsInput>;

    /// Takes any number of steps up to step `until`, in some quicker way. No step that `stops`
    /// asks about may be among them, and no state that it asks about may be passed through.
    fn run_compiled(&mut self, _until: u64, _stops: &Stops) {}

    /// Frees the casts that are no longer in use, which a step with a journal does not.
    fn tidy(&mut self);

    fn location(&self) -> Location;

    fn depths(&self) -> Depths;

    /// The memory that the machine holds outside its runtime, in bytes.
    fn bytes(&self) -> usize;

    /// Some rows of the pane with this index in [`MachineKind::panes`].
    fn window(&self, pane: usize, frame: Frame, rows: Range<usize>) -> Window;

    /// The variables in scope, outermost first.
    fn scope(&self, frame: Frame) -> Vec<(VarId, Value)>;

    /// The top-level definitions, where compiled functions reach them by index.
    fn globals(&self) -> &[Value] {
        &[]
    }

    /// The instructions that rules have put before the one at the address.
    fn pending(&self) -> Vec<Content> {
        Vec::new()
    }

    /// What the machine's type system says of the code at `address`, if it has one.
    fn typing(&self, _address: Address) -> Option<String> {
        None
    }

    /// The operands of the instruction that runs next, from left to right.
    fn operands(&self) -> Vec<(Value, Place)> {
        let location = self.location();
        let count = match Prim::named(location.opcode) {
            Some(prim) => prim.arity(),
            None => 1 + usize::from(location.call.is_some()),
        };
        let Some(stack) = self.kind().pane_with(PaneRole::Stack) else {
            return Vec::new();
        };
        let rows = self.window(stack, Frame::Current, 0..count).rows;
        let operand = |row: &Row| row.content.value().zip(row.place);
        rows.iter().rev().filter_map(operand).collect()
    }

    /// The one loop behind `run`, the debugger and replay.
    fn run(&mut self, until: u64, stops: &Stops) -> Pause {
        let is_watched = stops.any();
        loop {
            let before = self.runtime().counts.steps;
            if self.runtime().ending.is_some() {
                return Pause::Ended;
            }
            if before >= until {
                return Pause::Arrived;
            }
            self.run_compiled(until, stops);
            if self.runtime().counts.steps > before
                && is_watched
                && stops.at(self.location(), self.depths())
            {
                return Pause::Stopped(StepEffects::UNREMARKABLE);
            }
            if self.runtime().counts.steps >= until || self.runtime().ending.is_some() {
                continue;
            }
            let (merges, dump) = (
                self.runtime().casts.counters.merges,
                if is_watched { self.depths().dump } else { 0 },
            );
            self.runtime_mut().changed_cell = None;
            let Ok(rule) = self.step(None) else {
                return Pause::NeedsInput;
            };
            if is_watched {
                let (runtime, depths) = (self.runtime(), self.depths());
                let effects = StepEffects {
                    rule: Some(rule),
                    merged: runtime.casts.counters.merges > merges,
                    dump: (dump, depths.dump),
                    changed: runtime.changed_cell,
                };
                if stops.points.after(effects)
                    || runtime.ending.is_none() && stops.at(self.location(), depths)
                {
                    return Pause::Stopped(effects);
                }
            }
        }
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
        self.clone_from(
            checkpoint
                .downcast_ref()
                .expect("a run's checkpoints are of its own machine"),
        );
    }
}

impl dyn Machine {
    pub fn steps(&self) -> u64 {
        self.runtime().counts.steps
    }

    pub fn ending(&self) -> Option<&Ending> {
        self.runtime().ending.as_ref()
    }

    /// What a snapshot costs.
    pub fn checkpoint_bytes(&self) -> usize {
        self.bytes() + self.runtime().heap.bytes() + self.runtime().casts.bytes()
    }
}
