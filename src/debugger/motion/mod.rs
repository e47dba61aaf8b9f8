//! Motions: moving the cursor through the run, in either direction.
//!
//! A motion is one or more *legs*, each a [`search`] for a [`Destination`]. Most have one. `over`
//! takes a further leg whenever its call returns or makes a tail call, since it then goes on in the
//! caller. A count repeats the whole motion.

mod destination;
mod returned;
mod search;

use self::destination::Destination;
pub use self::returned::Returned;
use self::search::{Breaks, Found};
use super::breakpoints::Occasion;
use super::stack::SourceFrame;
use super::stop::MotionReport;
use super::{DebugError, Debugger, Interruption, Moment, Phase, Request, StopReason};
use crate::check::FunctionId;
use crate::machines::{CallKind, StepEffects, Stops};
use crate::program::{Gauge, Host, Unattended};

/// Which way a motion goes through the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// Towards the end.
    Forward,
    /// Towards the start.
    Backward,
}

/// How far a motion goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Motion {
    /// This many transitions.
    Steps(u64),
    /// One transition, or over a whole call.
    Next,
    /// Out of the selected call.
    Finish,
    /// To another source line, in whichever call that is.
    Line,
    /// To the start of a line of the selected call or of a caller, over any calls.
    Over,
    /// To a breakpoint, or to either end of the run.
    Continue,
    /// To a merge of two casts.
    Merge,
}

/// A motion under way. It is kept while the program waits for input.
pub(super) enum Journey {
    ToStep(u64),
    Repeating(Repetition),
}

pub(super) struct Repetition {
    motion: Motion,
    direction: Direction,
    /// How many times the motion is still to be made, this one included.
    remaining: u64,
    /// The leg that is under way.
    leg: Option<Destination>,
    /// For `over`: the cursor started among a function's parameters, so that the start of its body
    /// is no new call.
    is_before_body: bool,
}

impl Debugger {
    /// Makes a motion `count` times. It stops short at an end of the run, and at a breakpoint unless
    /// it is one that looks for breakpoints.
    pub fn travel(
        &mut self,
        motion: Motion,
        direction: Direction,
        count: u64,
        host: &mut dyn Host,
    ) {
        self.breakpoints.destination = None;
        let step = self.step();
        let journey = match (motion, direction) {
            (Motion::Steps(steps), Direction::Forward) => {
                Journey::ToStep(step.saturating_add(steps.saturating_mul(count)))
            }
            (Motion::Steps(steps), Direction::Backward) => {
                Journey::ToStep(step.saturating_sub(steps.saturating_mul(count)))
            }
            _ => Journey::repeating(motion, direction, count),
        };
        self.pursue(journey, host);
    }

    pub fn go_to(&mut self, step: u64, host: &mut dyn Host) {
        self.breakpoints.destination = None;
        self.pursue(Journey::ToStep(step), host);
    }

    /// Runs to where `request` would stop, or to a breakpoint on the way.
    pub fn run_until(&mut self, request: Request, host: &mut dyn Host) -> Result<(), DebugError> {
        self.breakpoints.destination = Some(self.destination(request)?);
        let journey = Journey::repeating(Motion::Continue, Direction::Forward, 1);
        self.pursue(journey, host);
        Ok(())
    }

    /// Goes on with the motion that stopped for input.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn resume(&mut self, host: &mut dyn Host) {
        if let Some(journey) = self.suspended.take() {
            self.pursue(journey, host);
        }
    }

    /// Puts the cursor on a step that has been run before, with its recent past on record.
    pub fn settle(&mut self, step: u64) {
        // Nothing interrupts an unattended run, and the input up to there is in the log.
        let _ = self.timeline.seek(step, &mut Unattended);
    }

    pub(super) fn go_to_moment(
        &mut self,
        moment: Moment,
        host: &mut dyn Host,
    ) -> Result<(), Interruption> {
        self.selection = None;
        self.phase = Phase::Rest;
        self.timeline.jump(moment.step.saturating_sub(1), host)?;
        // A search goes on from a passing phase with what the step did.
        let every_step = Destination::Anywhere.stops();
        let effects = self.timeline.advance(moment.step, &every_step, host)?;
        self.last_effects = effects.unwrap_or(StepEffects::UNREMARKABLE);
        match moment.phase {
            Phase::Passing if self.stack().has_passing() => self.phase = Phase::Passing,
            Phase::Ended if self.timeline.is_at_end() => self.phase = Phase::Ended,
            _ => {}
        }
        Ok(())
    }

    fn pursue(&mut self, mut journey: Journey, host: &mut dyn Host) {
        let start = self.moment();
        self.report = MotionReport::default();
        let (result, direction) = match &mut journey {
            Journey::ToStep(step) => {
                let direction = if *step < start.step {
                    Direction::Backward
                } else {
                    Direction::Forward
                };
                let goal = self.timeline.end.map_or(*step, |end| end.min(*step));
                let mut gauge = Gauge::forwards(Some(goal), host);
                (self.reach_step(*step, &mut gauge), direction)
            }
            Journey::Repeating(repetition) => {
                let mut gauge = match repetition.direction {
                    Direction::Forward => Gauge::forwards(self.timeline.end, host),
                    Direction::Backward => Gauge::backwards(start.step, 1, host),
                };
                (self.repeat(repetition, &mut gauge), repetition.direction)
            }
        };

        self.selection = None;
        if result.is_err() && direction == Direction::Backward {
            // An interrupted search backwards has nothing to show for itself.
            let _ = self.go_to_moment(start, &mut Unattended);
        } else if result.is_err() {
            self.phase = Phase::Rest;
        }
        self.settle(self.step());

        self.suspended = Some(journey).filter(|_| result == Err(Interruption::NeedsInput));
        if self.suspended.is_none() {
            self.breakpoints.destination = None;
        }
        let reason = result.unwrap_or_else(|interruption| match interruption {
            Interruption::Interrupted => StopReason::Interrupted,
            Interruption::NeedsInput => StopReason::NeedsInput,
        });
        self.arrive(reason);
    }

    fn arrive(&mut self, reason: StopReason) {
        let is_break = matches!(
            reason,
            StopReason::Breakpoint { .. } | StopReason::Watch { .. }
        );
        if is_break {
            self.breakpoint_steps.insert(self.step());
        }
        let has_ended = self.timeline.is_at_end() && self.phase != Phase::Passing && !is_break;
        if has_ended {
            self.phase = Phase::Ended;
            self.stop_reason = self.reason_at_end();
        } else {
            self.stop_reason = reason;
        }
    }

    fn reach_step(&mut self, step: u64, host: &mut dyn Host) -> Result<StopReason, Interruption> {
        self.phase = Phase::Rest;
        self.timeline.seek(step, host)?;
        Ok(if step == 0 {
            StopReason::Start
        } else {
            StopReason::Step
        })
    }

    fn repeat(
        &mut self,
        repetition: &mut Repetition,
        host: &mut dyn Host,
    ) -> Result<StopReason, Interruption> {
        let mut reason = StopReason::Step;
        while repetition.remaining > 0 {
            let is_in_call = self.selected().spot.function != FunctionId::MAIN;
            let found = self.move_once(repetition, host)?;
            self.selection = None;
            repetition.leg = None;
            repetition.remaining -= 1;

            let motion = repetition.motion;
            let is_forward = repetition.direction == Direction::Forward;
            let is_out = found.is_destination || !found.is_break();
            self.report.has_returned =
                motion == Motion::Finish && is_forward && is_in_call && is_out;
            let goes_on = match motion {
                Motion::Continue => found.is_break(),
                _ => found.is_destination && !found.is_break(),
            };
            reason = self.reason_for(found, repetition);
            if !goes_on {
                break;
            }
        }
        Ok(reason)
    }

    /// Deletes the breakpoints that are spent, and notes the changes of watches.
    fn reason_for(&mut self, found: Found, repetition: &Repetition) -> StopReason {
        let set = &mut self.breakpoints.set;
        set.retain(|breakpoint| !found.hits.spent.contains(&breakpoint.number));
        self.report.changes = found.changes;
        if let Some(reason) = found.hits.reason {
            reason
        } else if let Some(change) = self.report.changes.first() {
            StopReason::of_change(change)
        } else if self.step() == 0 && repetition.direction == Direction::Backward {
            StopReason::Start
        } else if repetition.motion == Motion::Merge {
            StopReason::Merge
        } else {
            StopReason::Step
        }
    }

    fn move_once(
        &mut self,
        repetition: &mut Repetition,
        host: &mut dyn Host,
    ) -> Result<Found, Interruption> {
        let direction = repetition.direction;
        if repetition.leg.is_none() {
            match (repetition.motion, direction) {
                (Motion::Line, Direction::Backward) => return self.back_to_line_start(host),
                (Motion::Next, Direction::Forward) if !self.is_at_call() => {
                    return self.one_step(host);
                }
                _ => {}
            }
            repetition.is_before_body = self.selected().spot.is_before_body;
            repetition.leg = Some(self.first_leg(repetition.motion, direction, host));
        }
        let breaks = match repetition.motion {
            Motion::Line | Motion::Merge => Breaks::Passed,
            _ => Breaks::Obeyed,
        };
        let mut found = Found::default();
        while let Some(leg) = repetition.leg.clone() {
            found = match direction {
                Direction::Forward => self.search_forwards(&leg, breaks, host)?,
                Direction::Backward => self.search_backwards(&leg, breaks, host)?,
            };
            self.selection = None;
            let may_go_on = repetition.motion == Motion::Over && found.is_destination;
            repetition.leg = if may_go_on && !found.is_break() {
                self.next_leg_over(repetition)
            } else {
                None
            };
        }
        Ok(found)
    }

    fn first_leg(
        &mut self,
        motion: Motion,
        direction: Direction,
        host: &mut dyn Host,
    ) -> Destination {
        let running = self.stack().innermost();
        match motion {
            Motion::Steps(_) | Motion::Continue => Destination::Nowhere,
            Motion::Merge => Destination::Merge,
            Motion::Finish => Destination::Below(self.selected().level),
            Motion::Over => Destination::StatementOrBelow(self.selected().level),
            Motion::Line => Destination::off_line(self.line_of(running), &self.program),
            Motion::Next if direction == Direction::Backward => {
                Destination::AtOrBelow(running.level)
            }
            Motion::Next => self.leg_over_call(host),
        }
    }

    fn line_of(&self, frame: SourceFrame) -> usize {
        self.program.source.line_of(frame.spot.span)
    }

    /// `None` if `over` has arrived.
    fn next_leg_over(&self, repetition: &mut Repetition) -> Option<Destination> {
        let map = self.program.source_map();
        let frame = self.stack().innermost();
        let point = Occasion::at(self.stack(), self.moment(), StepEffects::UNREMARKABLE).point;
        let is_entry = frame.spot.function != FunctionId::MAIN
            && point.is_some_and(|point| map.is_function_entry(point));
        let was_before_body = std::mem::take(&mut repetition.is_before_body);

        if is_entry && repetition.direction == Direction::Forward && !was_before_body {
            // A tail call has taken this call's place, and is passed like any other.
            Some(Destination::Below(frame.level))
        } else if is_entry || point.is_some_and(|point| map.is_statement(point)) {
            None
        } else {
            // The call has returned, into the middle of a line.
            Some(Destination::StatementOrBelow(frame.level))
        }
    }

    fn is_at_call(&self) -> bool {
        !self.timeline.is_at_end() && self.timeline.machine.location().call.is_some()
    }

    fn one_step(&mut self, host: &mut dyn Host) -> Result<Found, Interruption> {
        let is_destination = !self.timeline.is_at_end();
        self.reach_step(self.step() + 1, host)?;
        Ok(Found {
            is_destination,
            ..Found::default()
        })
    }

    /// The cursor is at a call.
    fn leg_over_call(&mut self, host: &mut dyn Host) -> Destination {
        self.phase = Phase::Rest;
        let level = self.stack().innermost().level;
        if self.timeline.machine.location().call == Some(CallKind::Tail) {
            // It never comes back, so going over it goes out of this call.
            return Destination::Below(level);
        }
        self.pass_argument_casts(host);
        Destination::AtOrBelow(level)
    }

    /// Takes the steps by which a call casts its arguments, so that the next one enters the function.
    fn pass_argument_casts(&mut self, host: &mut dyn Host) {
        let timeline = &mut self.timeline;
        let calls = timeline.machine.activation().depth;
        let mut last_before_entry = timeline.step();
        while timeline
            .advance(last_before_entry + 1, &Stops::default(), host)
            .is_ok()
        {
            let machine = &timeline.machine;
            let is_same_call = machine.activation().depth == calls
                && machine.location().point.is_none()
                && machine.passed().is_none();
            if timeline.is_at_end() || !is_same_call {
                break;
            }
            last_before_entry += 1;
        }
        let _ = timeline.jump(last_before_entry, &mut Unattended);
    }

    /// To where the line of the moment before the cursor was entered, which is where `line` stops.
    fn back_to_line_start(&mut self, host: &mut dyn Host) -> Result<Found, Interruption> {
        let previous = self.search_backwards(&Destination::Anywhere, Breaks::Passed, host)?;
        if !previous.is_destination {
            return Ok(previous);
        }
        let line = self.line_of(self.stack().innermost());
        let off_line = Destination::off_line(line, &self.program);
        let before = self.search_backwards(&off_line, Breaks::Passed, host)?;
        if !before.is_destination && self.line_of(self.stack().innermost()) == line {
            return Ok(before);
        }
        self.search_forwards(&Destination::Anywhere, Breaks::Passed, host)
    }
}

impl Journey {
    fn repeating(motion: Motion, direction: Direction, count: u64) -> Journey {
        Journey::Repeating(Repetition {
            motion,
            direction,
            remaining: count,
            leg: None,
            is_before_body: false,
        })
    }
}
