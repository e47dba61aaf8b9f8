//! Quick looks at the rest of the run, for the timeline on the screen. Each takes a few
//! milliseconds at most, reads no input, and leaves the cursor where it is.

use std::time::{Duration, Instant};

use super::breakpoints::{Breakpoints, Occasion};
use super::evaluate::Context;
use super::stack::Stack;
use super::{Debugger, Moment, Phase};
use crate::machines::{Machine, Pause, StepEffects, Stops};
use crate::program::{Host, InputSupply, Progress};

const TIME_LIMIT: Duration = Duration::from_millis(12);
/// These steps are always taken, so that a short run is known whole even on a busy computer.
const MIN_STEPS: u64 = 256;
/// How many steps are taken between two looks at the clock.
const SLICE: u64 = 1 << 10;
const MAX_HITS: usize = 512;

/// A host that has no input to give, and interrupts once its time is up.
struct Deadline(Instant);

impl Deadline {
    fn from_now() -> Self {
        Deadline(Instant::now() + TIME_LIMIT)
    }

    fn allows(&self, step: u64) -> bool {
        step < MIN_STEPS || Instant::now() < self.0
    }
}

impl Host for Deadline {
    fn proceed(&mut self, progress: Progress) -> bool {
        self.allows(progress.step)
    }

    fn read(&mut self) -> InputSupply {
        InputSupply::Later
    }
}

impl Debugger {
    /// Runs ahead and comes back, so that a short run's length and shape are known.
    pub fn look_ahead(&mut self) {
        let cursor = self.step();
        if self.timeline.end.is_some() || self.timeline.frontier > cursor {
            return;
        }
        // However far it gets is far enough.
        let _ = self
            .timeline
            .advance(u64::MAX, &Stops::default(), &mut Deadline::from_now());
        self.settle(cursor);
    }

    /// Fills [`Debugger::breakpoint_steps`], from the start of the run on.
    pub fn find_breakpoint_steps(&mut self) {
        self.breakpoint_steps.clear();
        let mut breakpoints = self.breakpoints.clone();
        breakpoints.set.retain(|known| known.request.log.is_none());
        // This look may be cut short in the middle of a hit, so it has counts of its own.
        for breakpoint in &mut breakpoints.set {
            breakpoint.count_anew();
        }
        let stops = Stops::on(breakpoints.conditions());
        if !stops.any() {
            return;
        }
        let mut machine = self.timeline.machine_at_start();
        let mut deadline = Deadline::from_now();
        let frontier = self.timeline.frontier;
        while self.breakpoint_steps.len() < MAX_HITS && deadline.allows(machine.steps()) {
            match machine.run(frontier.min(machine.steps() + SLICE), &stops) {
                Pause::Stopped(effects) => {
                    if self.is_hit(&breakpoints, &mut *machine, effects, &mut deadline) {
                        self.breakpoint_steps.insert(machine.steps());
                    }
                }
                Pause::Arrived if machine.steps() < frontier => {}
                _ => break,
            }
        }
    }

    /// Whether `machine`, after a step with these `effects`, is at one of `breakpoints`.
    fn is_hit(
        &mut self,
        breakpoints: &Breakpoints,
        machine: &mut dyn Machine,
        effects: StepEffects,
        deadline: &mut Deadline,
    ) -> bool {
        let map = self.program.source_map();
        let step = machine.steps();
        let mut is_hit = false;
        for phase in [Phase::Passing, Phase::Rest] {
            let stack = Stack {
                machine,
                map,
                phase,
            };
            let occasion = Occasion::at(stack, Moment { step, phase }, effects);
            let frame = stack.innermost();
            let mut evaluate = |text: &str| {
                let context = Context {
                    machine,
                    phase,
                    frame,
                };
                self.evaluator.evaluate(text, context, deadline)
            };
            let hits = breakpoints.hits(&occasion, &mut evaluate);
            is_hit |= hits.is_ok_and(|hits| hits.reason.is_some());
        }
        is_hit
    }
}
