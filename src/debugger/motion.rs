//! Moving through a run, in either direction.

use std::rc::Rc;

use super::timeline::Interruption;
use super::{Debugger, StopReason};
use crate::machines::{CallKind, Frame, StepEffects, StopConditions, Stops};
use crate::program::{Host, Unattended};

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
    /// Out of this call.
    Finish,
    /// To another source line.
    Line,
    /// To a breakpoint, or to either end of the run.
    Continue,
    /// To a merge of two casts.
    Merge,
}

/// A motion, with all that depended on its starting point worked out.
#[derive(Clone)]
pub(super) enum Goal {
    Step(u64),
    /// The first stop, or the first breakpoint on the way to it if those count.
    Stop {
        stops: Stops,
        direction: Direction,
        breakpoints: bool,
    },
}

impl Debugger {
    pub fn travel(&mut self, motion: Motion, direction: Direction, host: &mut dyn Host) {
        let goal = self.goal(motion, direction, host);
        self.pursue(goal, host);
    }

    pub fn go_to(&mut self, step: u64, host: &mut dyn Host) {
        self.pursue(Goal::Step(step), host);
    }

    /// Goes on with the motion that stopped for input.
    pub fn resume(&mut self, host: &mut dyn Host) {
        if let Some(goal) = self.suspended.take() {
            self.pursue(goal, host);
        }
    }

    fn goal(&mut self, motion: Motion, direction: Direction, host: &mut dyn Host) -> Goal {
        let (step, machine) = (self.step(), &self.timeline.machine);
        let (calls, location) = (machine.depths().calls, machine.location());
        let returning_to = |fewer_calls_than| Goal::Stop {
            stops: Stops {
                fewer_calls_than,
                ..Stops::default()
            },
            direction,
            breakpoints: true,
        };
        match (motion, direction, location.call) {
            (Motion::Steps(count), Direction::Forward, _) => Goal::Step(step.saturating_add(count)),
            (Motion::Steps(count), Direction::Backward, _) => {
                Goal::Step(step.saturating_sub(count))
            }
            (Motion::Next, Direction::Forward, None) => Goal::Step(step + 1),
            (Motion::Next, Direction::Forward, Some(CallKind::Nested)) => {
                self.reach_call(host);
                returning_to(calls + 1)
            }
            (Motion::Next, Direction::Backward, _) => returning_to(calls + 1),
            // A tail call never comes back, so going over one goes out of this call.
            (Motion::Next | Motion::Finish, ..) => returning_to(calls),
            (Motion::Continue, ..) => returning_to(0),
            (Motion::Merge, ..) => Goal::Stop {
                stops: Stops {
                    points: Rc::new(StopConditions {
                        merges: true,
                        ..StopConditions::default()
                    }),
                    ..Stops::default()
                },
                direction,
                breakpoints: false,
            },
            (Motion::Line, ..) => {
                let (source, lines) = (&self.program.source, &self.program.assembly.instructions);
                let line = source.line_span(source.line_of(lines[location.address].span));
                let within = lines
                    .items()
                    .iter()
                    .map(|instruction| (line.start..=line.end).contains(&instruction.span.start))
                    .collect();
                Goal::Stop {
                    stops: Stops {
                        leaving: Some(within),
                        ..Stops::default()
                    },
                    direction,
                    breakpoints: false,
                }
            }
        }
    }

    /// Takes the steps by which a call of a cast function casts its arguments, so that the next
    /// one enters the function.
    fn reach_call(&mut self, host: &mut dyn Host) {
        let (timeline, stops) = (&mut self.timeline, Stops::default());
        let (mut last_before_entry, calls) = (timeline.step(), timeline.machine.depths().calls);
        while timeline
            .advance(last_before_entry + 1, &stops, host)
            .is_ok()
            && !timeline.is_at_end()
        {
            if timeline.machine.depths().calls != calls || timeline.machine.location().is_fresh {
                break;
            }
            last_before_entry += 1;
        }
        let _ = timeline.jump(last_before_entry, &mut Unattended);
    }

    fn pursue(&mut self, goal: Goal, host: &mut dyn Host) {
        let start = self.step();
        let reason = match &goal {
            &Goal::Step(step) => self.timeline.seek(step, host).map(|()| {
                if step == 0 {
                    StopReason::Start
                } else {
                    StopReason::Step
                }
            }),
            Goal::Stop {
                stops,
                direction,
                breakpoints,
            } => self.search(stops, *direction, *breakpoints, host),
        };
        let is_backward = match goal {
            Goal::Step(step) => step < start,
            Goal::Stop { direction, .. } => direction == Direction::Backward,
        };
        // An interrupted search backwards has nothing to show for itself.
        let rest_at = if reason.is_err() && is_backward {
            start
        } else {
            self.step()
        };
        self.settle(rest_at);
        self.suspended = Some(goal).filter(|_| reason == Err(Interruption::NeedsInput));
        self.frame = Frame::Current;
        self.stop_reason = match reason {
            Err(Interruption::Interrupted) => StopReason::Interrupted,
            Err(Interruption::NeedsInput) => StopReason::NeedsInput,
            Ok(_) if self.timeline.is_at_end() => self.reason_at_end(),
            Ok(reason) => reason,
        };
        if let StopReason::Breakpoint { .. } = self.stop_reason {
            self.breakpoint_steps.insert(self.step());
        }
    }

    /// Puts the cursor on a step that has been run before, with its recent past on record.
    pub fn settle(&mut self, step: u64) {
        let _ = self.timeline.seek(step, &mut Unattended);
    }

    fn search(
        &mut self,
        own: &Stops,
        direction: Direction,
        breakpoints: bool,
        host: &mut dyn Host,
    ) -> Result<StopReason, Interruption> {
        let mut all = own.clone();
        if breakpoints {
            all.points = Rc::new(self.breakpoints.conditions());
            self.count_hits(&all.points, host)?;
        }
        // Whether a stop is the motion's own, or a breakpoint that holds.
        let judge = |this: &mut Self, effects: StepEffects| {
            let machine = &mut *this.timeline.machine;
            let hit = breakpoints
                .then(|| this.breakpoints.hit(machine, effects, &mut this.evaluator))
                .flatten();
            let is_over = own
                .ends_motion(machine.location(), machine.depths())
                .then_some(StopReason::Step);
            hit.or(is_over)
                .or(own.points.after(effects).then_some(StopReason::Merge))
        };
        if direction == Direction::Forward {
            while let Some(effects) = self.timeline.advance(u64::MAX, &all, host)? {
                if let Some(reason) = judge(self, effects) {
                    return Ok(reason);
                }
            }
            return Ok(StopReason::Step);
        }
        // Looks at ever longer stretches before the cursor, for the last stop in each.
        let (mut last, mut stretch) = (self.step().saturating_sub(1), 256);
        while last > 0 && all.any() {
            let first = last
                .saturating_sub(stretch)
                .max(self.timeline.checkpoint_before(last - 1));
            let mut found = None;
            self.timeline.jump(first, host)?;
            while let Some(effects) = self.timeline.advance(last, &all, host)? {
                found = judge(self, effects)
                    .map(|reason| (self.step(), reason))
                    .or(found);
            }
            if let Some((step, reason)) = found {
                return self.timeline.seek(step, host).map(|()| reason);
            }
            (last, stretch) = (first, stretch.saturating_mul(32));
        }
        self.timeline.seek(0, host).map(|()| StopReason::Start)
    }

    /// Counts the hits of breakpoints with `after` over the steps before the cursor.
    fn count_hits(
        &mut self,
        points: &Rc<StopConditions>,
        host: &mut dyn Host,
    ) -> Result<(), Interruption> {
        let (cursor, stops) = (
            self.step(),
            Stops {
                points: points.clone(),
                ..Stops::default()
            },
        );
        let Some(from) = self
            .breakpoints
            .uncounted_from()
            .filter(|&from| from < cursor)
        else {
            return Ok(());
        };
        let counted = self.timeline.jump(from, host).and_then(|()| {
            while self.breakpoints.uncounted_from().is_some()
                && let Some(effects) = self.timeline.advance(cursor, &stops, host)?
            {
                self.breakpoints
                    .hit(&mut *self.timeline.machine, effects, &mut self.evaluator);
            }
            self.breakpoints.counted_to(cursor);
            Ok(())
        });
        counted.and(self.timeline.jump(cursor, &mut Unattended))
    }
}
