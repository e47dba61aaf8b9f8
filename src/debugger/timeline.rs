//! A run that can be entered at any step.
//!
//! A machine only runs forwards. To go back, the timeline restores the last checkpoint before the
//! target and runs again from there. That repeats the run exactly, since input and clock readings
//! come from a log. The *cursor* is the step that the machine is at, and the *frontier* is the
//! furthest step that it has ever reached.
//!
//! Besides the user's run, the debugger keeps *side runs* of the same program, to answer a question
//! without moving the cursor or using the run's memory. They share its log of input and output.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use super::checkpoints::Checkpoints;
use super::record::{HeapMoves, Record};
use super::samples::Samples;
use crate::machines::account::Scene;
use crate::machines::event_log::EventLog;
use crate::machines::{Ending, Machine, NeedsInput, Pause, Rule, StepEffects, Stops};
use crate::program::{Describer, Host, InputSupply, Pacer, Program, Progress};
use crate::runtime::IoLog;

/// How many steps before the cursor are kept as records.
pub const RECENT: usize = 1_000;
/// How far before those a checkpoint is left, so that stepping back is quick.
const CHECKPOINT_LEAD: u64 = 1 << 13;
/// Handling a stop takes about as long as this many steps.
const STOP_COST: u64 = 64;

/// A side run may keep more alive than the user's does, so it gets this many times the memory.
const SIDE_RUN_MEMORY_FACTOR: usize = 4;

/// Passes progress on to a host, and reads no input from it. A side run must not ask the user for
/// input that the user's own run has not come to.
pub struct WithoutInput<'a>(pub &'a mut dyn Host);

impl Host for WithoutInput<'_> {
    fn proceed(&mut self, progress: Progress) -> bool {
        self.0.proceed(progress)
    }

    fn read(&mut self) -> InputSupply {
        InputSupply::Later
    }
}

/// Why a motion fell short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interruption {
    /// The host asked to stop.
    Interrupted,
    /// The program reads, and the host has nothing to give it yet.
    NeedsInput,
}

pub struct Timeline {
    /// The machine at the cursor.
    pub machine: Box<dyn Machine>,
    pub io_log: Rc<RefCell<IoLog>>,
    pub samples: Samples,
    pub frontier: u64,
    /// The last step, once it is known.
    pub end: Option<u64>,
    /// Whether the run is known to end without a value.
    pub fails: bool,
    /// The steps that led to the cursor. After [`Timeline::seek`] these are the last [`RECENT`].
    pub recent: VecDeque<Record>,
    /// In the user's run, its program. A side run describes no steps.
    program: Option<Program>,
    /// The last step that [`Timeline::seek`] went to, and the state before it.
    last_scene: Option<(u64, Scene)>,
    /// The message of the limit on memory that ended the run, if one did. Memory is measured at
    /// other steps each time, so a repeated run is told where to end.
    limit_message: Option<String>,
    checkpoints: Checkpoints,
    max_steps: u64,
    max_memory: usize,
    pacer: Pacer,
}

impl Timeline {
    pub fn new(program: &Program, io_log: &Rc<RefCell<IoLog>>) -> Self {
        io_log.borrow_mut().keeps_output = true;
        Timeline {
            program: Some(program.clone()),
            ..Self::starting(program, program.start(io_log), 1)
        }
    }

    /// A side run of `program`, which `machine` is at the start of.
    pub fn for_side_run(program: &Program, machine: Box<dyn Machine>) -> Self {
        Self::starting(program, machine, SIDE_RUN_MEMORY_FACTOR)
    }

    fn starting(program: &Program, mut machine: Box<dyn Machine>, memory_factor: usize) -> Self {
        let max_memory = machine
            .runtime()
            .memory_limit()
            .saturating_mul(memory_factor);
        let mut timeline = Timeline {
            samples: Samples::new(&*machine),
            checkpoints: Checkpoints::new(&mut *machine),
            io_log: machine.runtime().io.io_log.clone(),
            machine,
            frontier: 0,
            end: None,
            fails: false,
            recent: VecDeque::new(),
            program: None,
            last_scene: None,
            limit_message: None,
            max_steps: program.options.max_steps.unwrap_or(u64::MAX),
            max_memory,
            pacer: Pacer::default(),
        };
        timeline.note_position();
        timeline
    }

    /// A side run that starts with this one's checkpoints, at step 0.
    pub fn fork(&self) -> Timeline {
        let machine = self.machine_at_start();
        let mut fork = Timeline {
            samples: Samples::none(),
            checkpoints: self.checkpoints.shared(),
            io_log: self.io_log.clone(),
            machine,
            recent: VecDeque::new(),
            program: None,
            last_scene: None,
            limit_message: self.limit_message.clone(),
            max_memory: self.max_memory.saturating_mul(SIDE_RUN_MEMORY_FACTOR),
            pacer: Pacer::default(),
            ..*self
        };
        fork.note_position();
        fork
    }

    /// The cursor.
    pub fn step(&self) -> u64 {
        self.machine.steps()
    }

    pub fn is_at_end(&self) -> bool {
        self.machine.ending().is_some() || self.step() >= self.max_steps
    }

    /// The last step, or while that is unknown the limit on steps.
    fn last_possible_step(&self) -> u64 {
        self.end.unwrap_or(self.max_steps)
    }

    pub fn checkpoint_bytes(&self) -> usize {
        self.checkpoints.bytes()
    }

    /// The step of the last checkpoint at or before `step`.
    pub fn checkpoint_before(&self, step: u64) -> u64 {
        self.checkpoints.step_before(step)
    }

    /// A second machine at step 0, for looking at the run without moving the cursor.
    pub fn machine_at_start(&self) -> Box<dyn Machine> {
        self.checkpoints.machine_before(0)
    }

    /// Brings what is known of the run up to date, after the machine has moved.
    fn note_position(&mut self) {
        let step = self.step();
        self.samples.offer(&*self.machine);
        self.frontier = self.frontier.max(step);

        let runtime = self.machine.runtime_mut();
        runtime.allow(self.frontier, self.max_memory);
        if self.end == Some(step) && runtime.ending.is_none() {
            runtime.ending = self.limit_message.clone().map(Ending::Limit);
        }

        if self.is_at_end() {
            self.end = Some(step);
            self.frontier = step;
            self.fails = !matches!(self.machine.ending(), Some(Ending::Value(_)));
            self.limit_message = match self.machine.ending() {
                Some(Ending::Limit(message)) => Some(message.clone()),
                _ => None,
            };
        }
    }

    /// Accounts for `steps` of work, and now and then asks the host whether to go on.
    fn pace(&mut self, steps: u64, goal: u64, host: &mut dyn Host) -> Result<(), Interruption> {
        let progress = Progress {
            step: self.step(),
            goal: if goal < self.max_steps {
                Some(goal)
            } else {
                self.end
            },
        };
        if self.pacer.spend(steps) && !host.proceed(progress) {
            return Err(Interruption::Interrupted);
        }
        Ok(())
    }

    pub fn read_input(&mut self, host: &mut dyn Host) -> Result<(), Interruption> {
        if host.read().add_to_log(&self.io_log) {
            Ok(())
        } else {
            Err(Interruption::NeedsInput)
        }
    }

    /// Runs forwards to step `until`, to the end, or to one of `stops`. At a stop, gives the effects
    /// of the step that led to it.
    pub fn advance(
        &mut self,
        until: u64,
        stops: &Stops,
        host: &mut dyn Host,
    ) -> Result<Option<StepEffects>, Interruption> {
        while self.step() < until && !self.is_at_end() {
            let start = self.step();
            let mut slice_end = until
                .min(self.last_possible_step())
                .min(start + self.pacer.allowance());
            if self.frontier > start {
                // From there on, memory is counted in earnest.
                slice_end = slice_end.min(self.frontier);
            }
            if self.samples.next_step() > start {
                slice_end = slice_end.min(self.samples.next_step());
            }

            self.recent.clear();
            let pause = self.machine.run_by(self.pacer.deadline(), slice_end, stops);
            self.note_position();
            self.checkpoints.offer(&mut *self.machine);

            let taken = self.step() - start;
            match pause {
                Pause::Stopped(effects) => {
                    self.pace(taken + STOP_COST, until, host)?;
                    return Ok(Some(effects));
                }
                Pause::NeedsInput => self.read_input(host)?,
                Pause::Arrived | Pause::Ended => self.pace(taken, until, host)?,
            }
        }
        Ok(None)
    }

    /// Moves to `target`, or to the end if that comes first. It does not keep [`Timeline::recent`].
    pub fn jump(&mut self, target: u64, host: &mut dyn Host) -> Result<(), Interruption> {
        let is_on_the_way = (self.checkpoint_before(target)..=target).contains(&self.step());
        if !is_on_the_way {
            self.checkpoints.restore_before(target, &mut *self.machine);
            self.note_position();
            self.recent.clear();
        }
        self.advance(target, &Stops::default(), host)?;
        Ok(())
    }

    /// Jumps, and leaves a checkpoint there if it was far from the last one.
    pub fn jump_and_checkpoint(
        &mut self,
        target: u64,
        host: &mut dyn Host,
    ) -> Result<(), Interruption> {
        let is_far = target - self.checkpoint_before(target) > CHECKPOINT_LEAD;
        self.jump(target, host)?;
        if is_far {
            self.take_checkpoint();
        }
        Ok(())
    }

    /// Jumps, and sees to it that a checkpoint lies a little before `target`.
    pub fn jump_with_lead(&mut self, target: u64, host: &mut dyn Host) -> Result<(), Interruption> {
        if target - self.checkpoint_before(target) > 2 * CHECKPOINT_LEAD {
            self.jump_and_checkpoint(target - CHECKPOINT_LEAD, host)?;
        }
        self.jump(target, host)
    }

    /// Takes one step, and keeps no record of it. The run must not have ended.
    pub fn take_step(&mut self) -> Result<&'static Rule, NeedsInput> {
        self.recent.clear();
        let rule = self.machine.step(None)?;
        self.note_position();
        Ok(rule)
    }

    pub fn take_checkpoint(&mut self) {
        self.checkpoints.take(&mut *self.machine);
    }

    /// Runs forwards and adds the steps to `log`, until step `to`, or the end, or until the log
    /// holds more than `max_bytes`.
    pub fn log_to(
        &mut self,
        to: u64,
        log: &mut EventLog,
        max_bytes: usize,
        host: &mut dyn Host,
    ) -> Result<(), Interruption> {
        self.recent.clear();
        while self.step() < to && !self.is_at_end() && log.bytes() <= max_bytes {
            let start = self.step();
            let slice_end = to.min(start + self.pacer.allowance());
            let ran = log.run(
                &mut *self.machine,
                slice_end,
                max_bytes,
                self.pacer.deadline(),
            );
            self.note_position();
            if ran.is_err() {
                self.read_input(host)?;
            }
            self.pace(self.step() - start, to, host)?;
        }
        Ok(())
    }

    /// Moves to `target`, or to the end if that comes first, and records the steps before it in
    /// [`Timeline::recent`].
    pub fn seek(&mut self, target: u64, host: &mut dyn Host) -> Result<(), Interruption> {
        self.record_up_to(target, host)?;
        if self.program.is_some() && self.step() > 0 && self.scene_before().is_none() {
            // The run has ended or paused before the step at which the scene was to be written.
            self.recent.clear();
            self.record_up_to(self.step(), host)?;
        }
        Ok(())
    }

    /// After [`Timeline::seek`], the state before the last step.
    pub fn scene_before(&self) -> Option<&Scene> {
        let (step, scene) = self.last_scene.as_ref()?;
        (*step == self.step()).then_some(scene)
    }

    fn record_up_to(&mut self, target: u64, host: &mut dyn Host) -> Result<(), Interruption> {
        let mut target = target.min(self.last_possible_step());
        let has_records = self.recent.len() as u64 == self.step().min(RECENT as u64);
        let is_just_ahead = (self.step()..=self.step() + RECENT as u64).contains(&target);

        if !(has_records && is_just_ahead) {
            if target > self.frontier {
                // The run may end before the target.
                self.jump(target, host)?;
                target = self.step();
            }
            self.jump_with_lead(target.saturating_sub(RECENT as u64), host)?;
            self.recent.clear();
        }

        while self.step() < target && !self.is_at_end() {
            if let Some(program) = &self.program
                && self.step() + 1 == target
            {
                let machine = &*self.machine;
                self.last_scene = Some((target, Describer { program, machine }.scene()));
            }
            let record = self.record_step(HeapMoves::Skipped, host)?;
            if self.recent.len() == RECENT {
                self.recent.pop_front();
            }
            self.recent.push_back(record);
        }
        Ok(())
    }

    fn record_step(
        &mut self,
        heap_moves: HeapMoves,
        host: &mut dyn Host,
    ) -> Result<Record, Interruption> {
        loop {
            if let Ok(record) = Record::of_step(&mut *self.machine, heap_moves) {
                self.note_position();
                return Ok(record);
            }
            self.read_input(host)?;
        }
    }

    /// The records of the steps after the cursor, up to and including `to`.
    pub fn records_to(
        &mut self,
        to: u64,
        heap_moves: HeapMoves,
        host: &mut dyn Host,
    ) -> Result<Vec<Record>, Interruption> {
        self.recent.clear();
        let mut records = Vec::new();
        while self.step() < to && !self.is_at_end() {
            records.push(self.record_step(heap_moves, host)?);
            self.pace(1, to, host)?;
        }
        Ok(records)
    }

    /// The records of the steps after `from`, up to and including `to`. The cursor is left at `to`.
    pub fn records(
        &mut self,
        from: u64,
        to: u64,
        heap_moves: HeapMoves,
        host: &mut dyn Host,
    ) -> Result<Vec<Record>, Interruption> {
        self.jump_and_checkpoint(from, host)?;
        self.records_to(to, heap_moves, host)
    }
}
