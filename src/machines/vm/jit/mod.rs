//! A tracing JIT, which takes many of the VM's steps at once where the debugger need not see them.
//!
//! It records what the interpreter does at a place that runs often, and compiles that to register
//! operations. Those are run by a loop in safe Rust, and are never machine code. Wherever it stops,
//! the state and every statistic are just as the interpreter would have left them.
//!
//! # Vocabulary
//!
//! - The **rules** are the interpreter, `step.rs`, which takes one of the VM's transitions, or
//!   **steps**, at a time. Its **dump** is the stack of callers, and of casts that wait for
//!   results.
//! - A **fragment** is a compiled straight line of steps. Other tracing JITs call that a trace,
//!   which here is the word for a recorded run in a file.
//! - An **op** is one operation of a fragment. Its operands are **registers**: the slots of the
//!   current frame, and the free ones above it. Pushes, `let`s and most casts need no op.
//! - A value's **header** is its tag and the id of the cast that it carries. A fragment is
//!   specialised to the headers that it saw, and to the way each branch went.
//! - A **guard** tests one such assumption. Most ops guard the headers of their own operands.
//! - A **side exit** is where control goes when a guard fails. Its **snapshot** says how to rebuild
//!   the machine's state from the registers. An **exit** is a side exit or a bytecode address.
//! - Each exit has a **hot counter**. When that reaches its threshold, **recording** starts there:
//!   the rules take each step, and the recorder adds its effect to a new fragment.
//! - **Linking** attaches the finished fragment to its exit, so that control which reaches the exit
//!   stays in compiled code.
//!
//! # Example
//!
//! `let rec down (n : Int) : Int = if n < 1 then 0 else down (n - 1)`, recorded from its entry with
//! `n` above 0. The register `r0` holds the function and `r1` holds `n`. `tap` is a tail call.
//!
//! ```text
//! bytecode        snapshot after the step    op
//! push n          r0 r1 r1
//! push 1          r0 r1 r1 1
//! lt              r0 r1 (r1 < 1)
//! if   else       r0 r1                      GuardWithin r1:Int, 1 and up
//! push down       r0 r1 down
//! push n          r0 r1 down r1
//! push 1          r0 r1 down r1 1
//! sub             r0 r1 down r3              AddConstant r1:Int, -1 → r3
//! tap             down r1                    (the op above is changed to write r1)
//! ```
//!
//! Nine steps have become two ops. Recording goes round the loop a few more times, and ends with a
//! `Jump` to the entry, which also counts the steps. When `n` gets to 0 the guard fails. Its side
//! exit has the snapshot "at `push 0`, slots `r0 r1`, 4 steps to count", and the rules go on from
//! there. If that happens often, the side exit gets a fragment of its own.
//!
//! # Files
//!
//! | file | job |
//! |---|---|
//! | this one | hot counters, linking, and the way into and out of compiled code |
//! | `ids`, `operand`, `op`, `counts` | what a fragment is made of |
//! | `snapshot` | snapshots, and restoring the machine from one |
//! | `address_kind` | where fragments may start and end |
//! | `staleness` | when to record everything anew |
//! | `record/` | from each step to ops |
//! | `builder/` | the fragment being recorded: its guards, its registers and its side exits |
//! | `run/` | running ops |
//! | `unmerged` | loops for the long runs of casts that `--no-merge` makes |
//! | `logging/` | code that also logs where values and casts go, for `why` and `profile` |

mod address_kind;
mod builder;
mod counts;
pub mod ids;
mod logging;
mod op;
mod operand;
mod record;
mod run;
mod snapshot;
mod staleness;
#[cfg(test)]
mod tests;
mod unmerged;

use std::rc::Rc;

use self::address_kind::AddressKind;
use self::builder::Builder;
use self::ids::{ExitId, FragmentId};
use self::logging::{Logging, ObservedStep, Origin};
use self::op::Op;
use self::record::{BeforeStep, Progress, Recorder};
use self::run::{Compiled, ExitReason};
use self::snapshot::SideExit;
use self::staleness::Staleness;
use super::caller::PackedEntry;
use super::code::Code;
use super::instr::Instr;
use super::state::{Pending, State};
use crate::machines::dump::StoredEntry;
use crate::machines::event_log::EventLog;
use crate::machines::{Address, Rule, Runtime, StopConditions, Stops};
use crate::runtime::{Event, Value};
use crate::support::{Id, Table};

/// Compiled code gives control back after this many steps at the latest, for memory to be measured.
const MAX_STEPS_PER_RUN: u32 = 1 << 22;
/// Nothing more is recorded once there are this many side exits.
const MAX_SIDE_EXITS: usize = 1 << 15;

/// How often control has reached an exit that has no fragment.
#[derive(Clone, Copy, Default, PartialEq)]
struct HotCounter(u8);

impl HotCounter {
    /// The count at which recording starts.
    const HOT: HotCounter = HotCounter(8);
    /// For an exit that has been recorded from, whether or not that gave a fragment.
    const RETIRED: HotCounter = HotCounter(u8::MAX);

    /// Counts one arrival, and gives whether the exit is hot.
    fn tick(&mut self) -> bool {
        if self.0 < Self::HOT.0 {
            self.0 += 1;
        }
        *self == Self::HOT
    }
}

/// What compiled code depends on. If either changes, all of it is thrown away.
struct Dependencies {
    /// Ops hold cast ids, which last only as long as this generation of the cast store.
    cast_generation: Rc<()>,
    /// The debugger's breakpoints and watches, which are compiled into the code.
    conditions: Rc<StopConditions>,
}

impl Dependencies {
    fn has_current_casts(&self, runtime: &Runtime) -> bool {
        Rc::ptr_eq(&self.cast_generation, &runtime.casts.generation.0)
    }
}

/// All compiled code, and the recording in progress. It is only a cache, and may be emptied at any
/// time.
#[derive(Default)]
pub struct Jit {
    /// `None` if the tables below are not to be trusted.
    dependencies: Option<Dependencies>,
    /// The ops of every fragment, end to end.
    ops: Vec<Op>,
    /// By [`ExitId`]: the fragment that starts there, or [`FragmentId::NONE`].
    links: Vec<FragmentId>,
    /// By [`ExitId`].
    hot_counters: Vec<HotCounter>,
    /// The first has the [`ExitId`] that comes after the last bytecode address.
    side_exits: Vec<SideExit>,
    /// The most steps that the snapshot of any of them has still to count.
    max_snapshot_steps: u32,
    address_kinds: Table<Address, AddressKind>,
    recording: Option<Box<Builder>>,
    staleness: Staleness,
    /// Set if the code writes an event log.
    logging: Option<Logging>,
}

/// A recording, held by the machine while the rules take the step that is to be added to it.
pub struct StepToRecord {
    builder: Box<Builder>,
    before: BeforeStep,
    origin: Origin,
}

/// Running compiled code.
impl Jit {
    /// Runs the fragment that starts where the machine is, and those linked to it. If there is
    /// none, counts towards recording one. It goes no further than step number `until`, and passes
    /// nothing that `stops` asks about: see [`crate::machines::Machine::run_compiled`].
    pub fn run_compiled(
        &mut self,
        until: u64,
        stops: &Stops,
        log: Option<&mut EventLog>,
        code: &Code,
        runtime: &mut Runtime,
        state: &mut State,
    ) {
        let steps_allowed = (until - runtime.counts.steps).min(MAX_STEPS_PER_RUN.into()) as u32;
        // `finish` and `over` stop where few enough calls wait. Fragments test that only at a
        // return, so they cannot run where it holds already.
        let may_stop_anywhere = state.dump.caller_count() < stops.fewer_calls_than;
        if steps_allowed <= self.max_snapshot_steps || may_stop_anywhere {
            return;
        }
        if !state.pending.is_none() {
            let is_unobserved = self.recording.is_none() && log.is_none();
            if is_unobserved && unmerged::can_run(runtime, &stops.conditions) {
                let taken = unmerged::run(steps_allowed, code, runtime, state);
                runtime.finish_steps(taken, state, &mut ());
            }
            return;
        }

        self.discard_if_stale(stops, log.as_deref(), code, runtime);
        if self.recording.is_some() {
            return;
        }
        let here = ExitId::of(state.pc);
        if self.links[here.index()] != FragmentId::NONE {
            let fuel = steps_allowed - self.max_snapshot_steps;
            self.run_fragments(fuel, stops, log, code, runtime, state);
        } else if self.address_kinds[state.pc].has_hot_counter() {
            self.count_arrival(here, code, runtime);
        }
    }

    /// Runs from the machine's address, which has a fragment, and hands the state back to the rules.
    /// The steps that it takes are at most `fuel`, and those of one snapshot.
    fn run_fragments(
        &mut self,
        fuel: u32,
        stops: &Stops,
        mut log: Option<&mut EventLog>,
        code: &Code,
        runtime: &mut Runtime,
        state: &mut State,
    ) {
        let compiled = Compiled {
            ops: &self.ops,
            links: &self.links,
            staleness: &self.staleness,
            code,
            stops,
        };
        let mut writer = match (&self.logging, &mut log) {
            (Some(logging), Some(log)) => Some(logging.writer(log)),
            _ => None,
        };
        let here = ExitId::of(state.pc);
        let (departure, counted_steps) = compiled.run(here, fuel, writer.as_mut(), runtime, state);

        let snapshot_steps = self.restore(departure.exit, code, runtime, state);
        if let Some(writer) = writer
            && snapshot_steps > 0
        {
            writer.leave_by(departure.exit);
        }
        let taken = counted_steps + snapshot_steps;
        match log {
            Some(log) => runtime.finish_steps(taken, state, &mut Some(&mut log.journal)),
            None => runtime.finish_steps(taken, state, &mut ()),
        }
        if self.staleness.calls_for_renewal(self.ops.len()) {
            self.dependencies = None;
        } else if departure.reason == ExitReason::Unlinked {
            self.count_arrival(departure.exit, code, runtime);
        }
    }

    /// Starts again with no compiled code, unless the [`Dependencies`] still hold, and the code
    /// writes to just this `log`.
    fn discard_if_stale(
        &mut self,
        stops: &Stops,
        log: Option<&EventLog>,
        code: &Code,
        runtime: &Runtime,
    ) {
        if let Some(dependencies) = &mut self.dependencies
            && Logging::suits(self.logging.as_ref(), log)
            && dependencies.has_current_casts(runtime)
        {
            if Rc::ptr_eq(&dependencies.conditions, &stops.conditions) {
                return;
            }
            if dependencies.conditions == stops.conditions {
                // The next comparison is then one of pointers.
                dependencies.conditions = stops.conditions.clone();
                return;
            }
        }
        *self = Jit {
            dependencies: Some(Dependencies {
                cast_generation: runtime.casts.generation.0.clone(),
                conditions: stops.conditions.clone(),
            }),
            links: vec![FragmentId::NONE; code.instrs.len()],
            hot_counters: vec![HotCounter::default(); code.instrs.len()],
            address_kinds: AddressKind::of_every_address(code),
            logging: log.map(|log| Logging::new(log, ExitId::at(code.instrs.len()))),
            staleness: std::mem::take(&mut self.staleness),
            ..Jit::default()
        };
    }

    /// `None` for an exit that is an address.
    fn side_exit(&self, exit: ExitId) -> Option<&SideExit> {
        let index = exit.index().checked_sub(self.address_kinds.len())?;
        self.side_exits.get(index)
    }

    /// Rebuilds the state for the rules, after compiled code has left by `exit`. Gives the steps
    /// that its snapshot had still to count.
    fn restore(&self, exit: ExitId, code: &Code, runtime: &mut Runtime, state: &mut State) -> u32 {
        self.restore_callers(state);
        let steps = if let Some(side_exit) = self.side_exit(exit) {
            side_exit.snapshot.restore(runtime, state)
        } else {
            state.pc = exit.address();
            state.pending = Pending::None;
            state.top = state.frame.base + code.layouts[state.pc].slots as usize;
            0
        };
        // The rules expect free slots above the top. If making them takes memory, have it checked.
        if state.reserve(0) {
            runtime.audit_soon();
        }
        steps
    }

    /// A call in compiled code leaves a caller that names a side exit, and not an address. This turns
    /// those into ordinary ones, and fills in their frames. They are all above the topmost ordinary one.
    fn restore_callers(&self, state: &mut State) {
        let mut depth = state.dump.depth();
        while let Some(index) = state.dump.top_caller_index(depth) {
            depth = index;
            let entry = &mut state.dump.entries[index];
            let Some(compiled) = entry.compiled() else {
                return;
            };
            let Some(side_exit) = self.side_exit(compiled.exit) else {
                return;
            };
            let caller = side_exit
                .snapshot
                .restore_caller(compiled.frame, &mut state.slots);
            *entry = PackedEntry::of_frame(caller);
        }
    }
}

/// Recording.
impl Jit {
    /// Notes that the machine is at `exit`, which has no fragment, and starts recording if it is
    /// hot.
    fn count_arrival(&mut self, exit: ExitId, code: &Code, runtime: &Runtime) {
        let is_hot = self.hot_counters[exit.index()].tick();
        if !is_hot || self.side_exits.len() >= MAX_SIDE_EXITS {
            return;
        }
        let origin = match self.side_exit(exit) {
            Some(side_exit) => side_exit.clone(),
            None => SideExit::at_address(exit.address(), code),
        };
        let next_exit = ExitId::at(self.links.len());
        let builder = Builder::new(exit, origin, next_exit, runtime.counts.steps);
        self.recording = Some(Box::new(builder));
        if let Some(logging) = &mut self.logging {
            logging.start_path(exit);
        }
    }

    /// To be called before each step by the rules. If it gives something, that is for
    /// [`Jit::after_step`]. A recording is dropped if the machine has moved without it, as it does
    /// when the debugger goes back in time.
    #[inline]
    pub fn before_step(
        &mut self,
        code: &Code,
        runtime: &Runtime,
        state: &State,
    ) -> Option<StepToRecord> {
        // Fragments treat a top-level definition as a constant. Edited bytecode can define one a
        // second time, and then they must all go.
        if let Instr::Define(index) = code.instrs[state.pc]
            && state.slots[index as usize] != Value::UNSET
        {
            self.dependencies = None;
        }

        let builder = self.recording.take()?;
        let dependencies = self.dependencies.as_ref()?;
        if builder.step != runtime.counts.steps || !dependencies.has_current_casts(runtime) {
            return None;
        }
        Some(StepToRecord {
            builder,
            before: BeforeStep::capture(code, runtime, state),
            origin: Origin::capture(&runtime.heap, state),
        })
    }

    /// Adds the step that has just been taken, by `rule`, to the recording. Code that logs needs
    /// the step's `events`, and a recording of such code is dropped without them.
    pub fn after_step(
        &mut self,
        step: StepToRecord,
        rule: &Rule,
        events: Option<&[Event]>,
        code: &Code,
        runtime: &mut Runtime,
        state: &State,
    ) {
        let StepToRecord {
            mut builder,
            before,
            origin,
        } = step;
        let Some(dependencies) = &self.dependencies else {
            return;
        };
        if runtime.ending.is_some() {
            return;
        }

        let mut can_be_recorded = true;
        if let Some(logging) = &mut self.logging {
            let Some(events) = events else {
                return;
            };
            let step = ObservedStep {
                address: before.location.address,
                instr: code.instrs[before.location.address],
                pending: before.pending,
                frame: &before.frame,
                origin,
                events,
                heap: &runtime.heap,
                after: state,
            };
            can_be_recorded =
                before.has_whole_frame() && logging.add_step(&step, &mut builder).is_some();
        }

        let recorder = Recorder {
            builder: &mut builder,
            before: &before,
            after: state,
            code,
            runtime,
            conditions: &dependencies.conditions,
            address_kinds: &self.address_kinds,
            is_logging: self.logging.is_some(),
        };
        let progress = if can_be_recorded {
            recorder.record(rule)
        } else {
            Progress::Aborted
        };
        match progress {
            Progress::Recording => self.recording = Some(builder),
            Progress::Complete => self.link(*builder),
            Progress::Aborted => {
                // The rules will always take this step, so let another fragment start after it.
                if state.pending.is_none() {
                    self.address_kinds[state.pc].raise_to(AddressKind::Resumption);
                }
                // The steps before it are kept, as a fragment that ends by leaving compiled code.
                builder.abort();
                self.link(*builder);
            }
        }
    }

    /// Attaches a finished fragment to the exit that it starts from.
    fn link(&mut self, mut builder: Builder) {
        let start = builder.start.index();
        self.hot_counters[start] = HotCounter::RETIRED;
        if !builder.makes_progress() {
            return;
        }
        if let Some(logging) = &mut self.logging {
            logging.add_segments(&builder);
        }
        self.links[start] = FragmentId::at(self.ops.len());
        self.ops.append(&mut builder.ops);
        for side_exit in &builder.side_exits {
            let steps = side_exit.snapshot.counts.steps.into();
            self.max_snapshot_steps = self.max_snapshot_steps.max(steps);
        }
        self.side_exits.append(&mut builder.side_exits);

        let exit_count = self.address_kinds.len() + self.side_exits.len();
        self.links.resize(exit_count, FragmentId::NONE);
        self.hot_counters.resize(exit_count, HotCounter::default());
    }
}
