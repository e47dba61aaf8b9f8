//! The quick way through code that runs often, for when nobody looks between steps.
//!
//! The rules are in `step.rs`. When a place has been reached a few times, the steps that the rules
//! take from there are recorded, as a straight path of [`op::Op`]s that have the same effect for as
//! long as values keep their stamps and branches their direction. Pushes, `let`s and most casts
//! need no op at all. An op that finds things otherwise takes its exit, whose [`Snapshot`] gives the
//! exact state to carry on from by the rules. An exit that is taken often gets a path of its own.

mod builder;
mod calls;
mod casts;
pub mod ids;
mod op;
mod prims;
mod record;
mod run;
mod snapshot;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use self::builder::Builder;
use self::op::{ExitId, FragmentId, Op};
use self::record::{Before, Progress, Recorder};
use self::run::{Left, Run};
use self::snapshot::{Exit, Snapshot};
use super::caller::{Caller, PackedEntry};
use super::code::Code;
use super::instr::Instr;
use super::state::{Pending, State};
use crate::machines::dump::StoredEntry;
use crate::machines::{Address, Rule, Runtime, StopConditions, Stops};
use crate::support::Id;

/// A path is recorded when its start has been reached this often.
const HOT: u8 = 8;
/// The heat of a start that has its path, or is never to get one.
const SPENT: u8 = u8::MAX;
/// No way from one count of the steps to the next is longer.
const LONGEST_PATH: u32 = 500;
/// Memory is measured after this many steps, at the latest.
const LONGEST_RUN: u32 = 1 << 22;
/// Recording stops when there are this many exits.
const MOST_EXITS: usize = 1 << 15;

/// Why a path might start at an address.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Landmark {
    None,
    /// Two branches meet here.
    Join,
    /// Control comes back here from a call, or from a step that has no op.
    Resumption,
    /// The start of a function or a loop.
    Head,
}

/// A cache: a copy of a machine starts with an empty one.
#[derive(Default)]
pub struct Jit {
    /// Ops hold cast ids, and pass by no stop, so they last only as long as these do.
    valid_for: Option<(Rc<()>, Rc<StopConditions>)>,
    ops: Vec<Op>,
    /// By [`ExitId`]: the path that goes on from there.
    links: Vec<FragmentId>,
    heat: Vec<u8>,
    /// The exits that are not addresses.
    exits: Vec<Exit>,
    landmarks: Vec<Landmark>,
    recording: Option<Box<Builder>>,
}

/// A recording, and what it needs to know of the state before a step.
pub struct Watch(Box<Builder>, Before);

fn landmarks(code: &Code) -> Vec<Landmark> {
    let mut landmarks = vec![Landmark::None; code.instrs.len()];
    let marks = code
        .instrs
        .iter()
        .filter_map(|(address, instr)| match *instr {
            Instr::App { .. } => Some((Address(address.0 + 1), Landmark::Resumption)),
            Instr::Jump(target) => Some((target, Landmark::Join)),
            Instr::Next { head } => Some((head, Landmark::Head)),
            _ => None,
        });
    for (address, mark) in marks.chain(
        code.callees
            .items()
            .iter()
            .map(|callee| (callee.entry, Landmark::Head)),
    ) {
        landmarks[address.index()] = landmarks[address.index()].max(mark);
    }
    landmarks
}

impl Jit {
    /// See [`crate::machines::Machine::run_compiled`].
    pub fn run_compiled(
        &mut self,
        until: u64,
        stops: &Stops,
        code: &Code,
        runtime: &mut Runtime,
        state: &mut State,
    ) {
        let fuel = (until - runtime.counts.steps).min(LONGEST_RUN.into()) as u32;
        let may_stop_anywhere =
            stops.leaving.is_some() || state.dump.caller_count() < stops.fewer_calls_than;
        if fuel <= LONGEST_PATH || may_stop_anywhere || !matches!(state.pending, Pending::None) {
            return;
        }
        self.prepare(stops, code, runtime);
        let here = ExitId::of(state.pc);
        if self.recording.is_some()
            || self.landmarks[here.index()] < Landmark::Resumption && !self.is_linked(here)
        {
            return;
        }
        if !self.is_linked(here) {
            return self.warm(here, code, runtime);
        }
        let run = Run {
            jit: self,
            code,
            stops,
            fuel: fuel - LONGEST_PATH,
        };
        let (left, mut spent) = run.from(here, runtime, state);
        let (Left::Astray(exit) | Left::Paused(exit)) = left;
        self.settle_dump(state);
        match self.exit(exit) {
            Some(Exit { snapshot, .. }) => spent += snapshot.restore(runtime, state),
            None => Snapshot::arrive(exit.address(), code, state),
        }
        if state.reserve(0) {
            runtime.audit_soon();
        }
        runtime.finish_steps(spent, state, &mut ());
        if let Left::Astray(exit) = left {
            self.warm(exit, code, runtime);
        }
    }

    fn prepare(&mut self, stops: &Stops, code: &Code, runtime: &Runtime) {
        match &mut self.valid_for {
            Some((generation, points))
                if Rc::ptr_eq(generation, &runtime.casts.generation.0)
                    && Rc::ptr_eq(points, &stops.points) => {}
            Some((generation, points))
                if Rc::ptr_eq(generation, &runtime.casts.generation.0)
                    && *points == stops.points =>
            {
                *points = stops.points.clone();
            }
            _ => {
                *self = Jit {
                    valid_for: Some((runtime.casts.generation.0.clone(), stops.points.clone())),
                    links: vec![FragmentId::NONE; code.instrs.len()],
                    heat: vec![0; code.instrs.len()],
                    landmarks: landmarks(code),
                    ..Jit::default()
                };
            }
        }
    }

    fn is_linked(&self, exit: ExitId) -> bool {
        self.links[exit.index()] != FragmentId::NONE
    }

    /// `None` for an exit that is just an address.
    fn exit(&self, exit: ExitId) -> Option<&Exit> {
        self.exits
            .get(exit.index().checked_sub(self.landmarks.len())?)
    }

    /// Notes that the machine is at `start`, which has no path.
    fn warm(&mut self, start: ExitId, code: &Code, runtime: &Runtime) {
        let heat = &mut self.heat[start.index()];
        if *heat < HOT {
            *heat += 1;
        }
        if *heat == HOT && self.exits.len() < MOST_EXITS {
            let origin = self
                .exit(start)
                .cloned()
                .unwrap_or_else(|| Exit::at(start.address(), code));
            let first_exit = ExitId::at(self.links.len());
            self.recording = Some(Box::new(Builder::new(
                start,
                origin,
                first_exit,
                runtime.counts.steps,
            )));
        }
    }

    /// Turns the calls that paths have made into ordinary ones, and fills in their frames.
    fn settle_dump(&self, state: &mut State) {
        let mut was_cast = false;
        for entry in state.dump.entries.iter_mut().rev() {
            // A path never leaves one cast on top of another.
            let is_cast = entry.cast().is_some();
            if !std::mem::replace(&mut was_cast, is_cast) && is_cast {
                continue;
            }
            let Some(compiled) = entry.compiled() else {
                return;
            };
            let Some(Exit { snapshot, .. }) = self.exit(compiled.exit) else {
                return;
            };
            let frame = compiled.frame;
            let (call, result_casts) = snapshot.restore_caller(&mut state.slots[frame.base..]);
            *entry = PackedEntry::of_frame(Caller {
                call,
                result_casts,
                frame,
            });
        }
    }

    /// Takes the recording out for one step, if there is one and it is in step with the machine.
    #[inline]
    pub fn watch(&mut self, code: &Code, runtime: &Runtime, state: &State) -> Option<Watch> {
        // Tampered code can define a name twice, and paths count on definitions that last.
        if matches!(code.instrs[state.pc], Instr::Define(index) if state.slots[index as usize] != crate::runtime::Value::UNSET)
        {
            self.valid_for = None;
        }
        let (builder, (generation, _)) = (self.recording.take()?, self.valid_for.as_ref()?);
        (builder.step == runtime.counts.steps
            && Rc::ptr_eq(generation, &runtime.casts.generation.0))
        .then(|| Watch(builder, Before::of(code, runtime, state)))
    }

    /// Adds the step that has just been taken to the recording.
    pub fn record(
        &mut self,
        Watch(mut builder, before): Watch,
        rule: &Rule,
        code: &Code,
        runtime: &mut Runtime,
        state: &State,
    ) {
        let Some((_, points)) = self.valid_for.as_ref().filter(|_| runtime.ending.is_none()) else {
            return;
        };
        let recorder = Recorder {
            builder: &mut builder,
            before: &before,
            code,
            runtime,
            state,
            points,
            landmarks: &self.landmarks,
        };
        match recorder.record(rule) {
            Progress::Going => return self.recording = Some(builder),
            Progress::Done => {}
            Progress::Stuck => {
                if matches!(state.pending, Pending::None) {
                    let landmark = &mut self.landmarks[state.pc.index()];
                    *landmark = (*landmark).max(Landmark::Resumption);
                }
                builder.give_up();
            }
        }
        self.heat[builder.start.index()] = SPENT;
        if builder.gets_anywhere() {
            self.links[builder.start.index()] = FragmentId::at(self.ops.len());
            self.ops.append(&mut builder.ops);
            self.exits.append(&mut builder.exits);
            let count = self.landmarks.len() + self.exits.len();
            self.links.resize(count, FragmentId::NONE);
            self.heat.resize(count, 0);
        }
    }
}
