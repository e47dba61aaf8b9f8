//! A run that can be entered at any step: checkpoints, and running again from them.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use super::checkpoints::Checkpoints;
use super::samples::Samples;
use crate::machines::{Address, Ending, Machine, Pause, Rule, StepEffects, Stops};
use crate::program::{Host, Pacer, Program, Progress};
use crate::runtime::{Event, IoLog, Journal};

/// How many steps before the cursor are known in full.
pub const RECENT: usize = 1_000;
/// How far before those a checkpoint is left, so that stepping back is quick.
const LEAD: u64 = 1 << 13;

/// One step, in full.
pub struct Record {
    /// The step's number, which is that of the state after it.
    pub step: u64,
    pub rule: &'static Rule,
    pub address: Address,
    pub events: Vec<Event>,
}

impl Record {
    /// Each event, with the instruction that it is about.
    pub fn located(&self) -> impl Iterator<Item = (Address, Event)> {
        located(self.address, &self.events)
    }

    pub fn merges(&self) -> bool {
        self.events.iter().any(|event| {
            matches!(
                event,
                Event::Merge { merged: true, .. } | Event::Apply { merged: true, .. }
            )
        })
    }
}

pub fn located(address: Address, events: &[Event]) -> impl Iterator<Item = (Address, Event)> {
    events.iter().scan(address, |address, &event| {
        if let Event::Within(other) = event {
            *address = Address(other);
        }
        Some((*address, event))
    })
}

/// Why a move fell short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interruption {
    Interrupted,
    NeedsInput,
}

pub struct Timeline {
    pub machine: Box<dyn Machine>,
    pub io_log: Rc<RefCell<IoLog>>,
    pub samples: Samples,
    /// The furthest step that has been run.
    pub frontier: u64,
    /// The last step, once it is known.
    pub end: Option<u64>,
    /// Whether the last step is a failure.
    pub fails: bool,
    /// The steps that led to the cursor. After [`Timeline::seek`] these are the last [`RECENT`].
    pub recent: VecDeque<Record>,
    /// Set if the run ended at a limit of its machine.
    shortage: Option<String>,
    checkpoints: Checkpoints,
    limit: u64,
    pacer: Pacer,
}

impl Timeline {
    pub fn new(program: &Program, io_log: Rc<RefCell<IoLog>>) -> Self {
        let machine = program.start(&io_log);
        let (samples, checkpoints) = (Samples::new(&*machine), Checkpoints::new(&*machine));
        let limit = program.options.max_steps.unwrap_or(u64::MAX);
        let mut timeline = Timeline {
            machine,
            io_log,
            samples,
            frontier: 0,
            end: None,
            fails: false,
            recent: VecDeque::new(),
            shortage: None,
            checkpoints,
            limit,
            pacer: Pacer::default(),
        };
        timeline.note_position();
        timeline
    }

    pub fn step(&self) -> u64 {
        self.machine.steps()
    }

    pub fn is_at_end(&self) -> bool {
        self.machine.ending().is_some() || self.step() >= self.limit
    }

    pub fn checkpoint_bytes(&self) -> usize {
        self.checkpoints.bytes()
    }

    /// The step of the last checkpoint at or before `step`.
    pub fn checkpoint_before(&self, step: u64) -> u64 {
        self.checkpoints.before(step).steps()
    }

    /// A second machine at step 0, for looking ahead without moving the cursor.
    pub fn scout(&self) -> Box<dyn Machine> {
        self.checkpoints.before(0).checkpoint()
    }

    fn note_position(&mut self) {
        self.samples.offer(&*self.machine);
        self.frontier = self.frontier.max(self.step());
        let runtime = self.machine.runtime_mut();
        runtime.proven_steps = self.frontier;
        if let (Some(message), None) = (
            self.shortage
                .as_ref()
                .filter(|_| self.end == Some(runtime.counts.steps)),
            &runtime.ending,
        ) {
            runtime.ending = Some(Ending::Limit(message.clone()));
        }
        if self.is_at_end() {
            (self.end, self.frontier) = (Some(self.step()), self.step());
            self.fails = !matches!(self.machine.ending(), Some(Ending::Value(_)));
            self.shortage = if let Some(Ending::Limit(message)) = self.machine.ending() {
                Some(message.clone())
            } else {
                None
            };
        }
    }

    /// Accounts for `steps` of work, and now and then asks the host whether to go on.
    fn pace(&mut self, steps: u64, goal: u64, host: &mut dyn Host) -> Result<(), Interruption> {
        let progress = Progress {
            step: self.step(),
            goal: (goal < self.limit).then_some(goal).or(self.end),
        };
        if self.pacer.spend(steps) && !host.proceed(progress) {
            Err(Interruption::Interrupted)
        } else {
            Ok(())
        }
    }

    fn feed(&mut self, host: &mut dyn Host) -> Result<(), Interruption> {
        if host.read().add_to_log(&self.io_log) {
            Ok(())
        } else {
            Err(Interruption::NeedsInput)
        }
    }

    /// Runs forwards to step `until` or the end, or to a stop, whose effects it gives.
    pub fn advance(
        &mut self,
        until: u64,
        stops: &Stops,
        host: &mut dyn Host,
    ) -> Result<Option<StepEffects>, Interruption> {
        /// Whoever handles a stop does about this many steps' worth of work.
        const STOP_COST: u64 = 64;
        while self.step() < until && !self.is_at_end() {
            let before = self.step();
            self.recent.clear();
            let next_sample = Some(self.samples.next_step())
                .filter(|&next| next > before)
                .unwrap_or(u64::MAX);
            let pause = self.machine.run(
                until
                    .min(self.end.unwrap_or(self.limit))
                    .min(next_sample)
                    .min(before + self.pacer.allowance()),
                stops,
            );
            self.note_position();
            self.checkpoints.offer(&*self.machine);
            let paced = self.pace(
                self.step() - before
                    + if matches!(pause, Pause::Stopped(_)) {
                        STOP_COST
                    } else {
                        0
                    },
                until,
                host,
            );
            match pause {
                Pause::Stopped(effects) if paced.is_ok() => return Ok(Some(effects)),
                Pause::NeedsInput => self.feed(host)?,
                _ => paced?,
            }
        }
        Ok(None)
    }

    /// Moves to `target`, or to the end if that comes first, without regard to [`Timeline::recent`].
    pub fn jump(&mut self, target: u64, host: &mut dyn Host) -> Result<(), Interruption> {
        let checkpoint = self.checkpoints.before(target);
        if !(checkpoint.steps()..=target).contains(&self.step()) {
            self.machine.restore(checkpoint);
            self.machine.runtime_mut().proven_steps = self.frontier;
            self.recent.clear();
        }
        self.advance(target, &Stops::default(), host).map(drop)
    }

    /// Jumps, and leaves a checkpoint there if it was far from the last one.
    pub fn jump_and_keep(&mut self, target: u64, host: &mut dyn Host) -> Result<(), Interruption> {
        let is_far = target - self.checkpoint_before(target) > LEAD;
        self.jump(target, host)?;
        if is_far {
            self.checkpoints.take(&*self.machine);
        }
        Ok(())
    }

    /// Moves to `target`, or to the end if that comes first, with the steps before it on record.
    pub fn seek(&mut self, target: u64, host: &mut dyn Host) -> Result<(), Interruption> {
        let mut target = target.min(self.end.unwrap_or(self.limit));
        let is_on_record = |this: &Self| this.recent.len() as u64 == this.step().min(RECENT as u64);
        if !(is_on_record(self) && (self.step()..=self.step() + RECENT as u64).contains(&target)) {
            if target > self.frontier {
                self.jump(target, host)?;
                target = self.step();
            }
            let first = target.saturating_sub(RECENT as u64);
            if first - self.checkpoint_before(first) > 2 * LEAD {
                self.jump_and_keep(first - LEAD, host)?;
            }
            self.jump(first, host)?;
            self.recent.clear();
        }
        while self.step() < target && !self.is_at_end() {
            let record = self.record_step(false, host)?;
            if self.recent.len() == RECENT {
                self.recent.pop_front();
            }
            self.recent.push_back(record);
        }
        Ok(())
    }

    /// Takes one step, and gives all that it did. The caller keeps [`Timeline::recent`] true.
    pub fn record_step(
        &mut self,
        follows_heap: bool,
        host: &mut dyn Host,
    ) -> Result<Record, Interruption> {
        loop {
            let (mut journal, address) = (
                Journal {
                    events: Vec::new(),
                    follows_heap,
                },
                self.machine.location().address,
            );
            if let Ok(rule) = self.machine.step(Some(&mut journal)) {
                self.note_position();
                return Ok(Record {
                    step: self.step(),
                    rule,
                    address,
                    events: journal.events,
                });
            }
            self.feed(host)?;
        }
    }

    /// The steps after `from` up to `to`, in full. The cursor is left at `to`.
    pub fn records(
        &mut self,
        from: u64,
        to: u64,
        follows_heap: bool,
        host: &mut dyn Host,
    ) -> Result<Vec<Record>, Interruption> {
        self.jump_and_keep(from, host)?;
        self.recent.clear();
        let mut records = Vec::new();
        while self.step() < to && !self.is_at_end() {
            records.push(self.record_step(follows_heap, host)?);
            self.pace(1, to, host)?;
        }
        Ok(records)
    }
}
