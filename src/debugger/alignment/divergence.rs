//! `diverge`: the first point at which two runs of a program act differently.
//!
//! Both are run from the start, from one landmark to the next. They act alike as long as they call
//! the same functions with the same constants, print the same between the calls, and end alike.
//! What they do with casts on the way, and how many steps that takes, makes no difference.

use super::landmarks::{Landmark, LandmarkId, Landmarks, moment_of};
use crate::check::VarId;
use crate::debugger::stack::Stack;
use crate::debugger::timeline::{Timeline, WithoutInput};
use crate::debugger::{Debugger, Interruption, Moment, Phase};
use crate::machines::{Ending, StopConditions, Stops};
use crate::program::{Blame, Describer, Gauge, Host, Outcome, Program, Report};
use crate::runtime::Value;
use crate::support::shortened;

/// How much of a value or of output is quoted, in characters.
const MAX_QUOTED: usize = 60;

/// What a run does where the other does something else.
#[derive(Clone, Debug)]
pub enum Deed {
    Calls {
        function: String,
        /// Each parameter's name and value.
        arguments: Vec<(String, String)>,
    },
    Prints(String),
    Ends(Outcome),
    /// It neither ends nor does anything that shows.
    GoesOn,
}

#[derive(Clone, Debug)]
pub struct Divergence {
    /// Of the two runs, in order.
    pub deeds: [Deed; 2],
    /// When each does so. A run that just goes on is at the place that matches the other's.
    pub moments: [Option<Moment>; 2],
}

impl Divergence {
    fn goes_on(&mut self, run: usize) {
        self.deeds[run] = Deed::GoesOn;
        self.moments[run] = None;
    }
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Diverged(Box<Divergence>),
    /// They act alike up to their end, which is this.
    Alike(Outcome),
    /// They act alike until one is cut off by the limit on steps.
    AlikeUntilLimit,
    /// They act alike until they wait for input.
    AlikeUntilInput,
}

/// Where a run has stopped.
#[derive(Clone, Copy, PartialEq)]
enum Act {
    Visit(LandmarkId),
    End,
    StepLimit,
    Input,
}

/// A side run that goes from one act to the next.
struct Actor<'a> {
    program: &'a Program,
    landmarks: Landmarks,
    stops: Stops,
    timeline: Timeline,
    phase: Phase,
    /// The step of the act before this one.
    previous_step: u64,
}

impl<'a> Actor<'a> {
    fn new(debugger: &'a Debugger) -> Self {
        let landmarks = Landmarks::of(&debugger.program);
        let points = landmarks.points().map(|(point, _)| point).collect();
        Actor {
            program: &debugger.program,
            stops: Stops::on(StopConditions::at_points(points)),
            landmarks,
            timeline: debugger.timeline.fork(),
            phase: Phase::Rest,
            previous_step: 0,
        }
    }

    fn stack(&self) -> Stack<'_> {
        Stack {
            machine: &*self.timeline.machine,
            map: self.program.source_map(),
            phase: self.phase,
        }
    }

    fn next_act(&mut self, host: &mut dyn Host) -> Result<Act, Interruption> {
        self.previous_step = self.timeline.step();
        loop {
            if self.phase == Phase::Passing {
                self.phase = Phase::Rest;
            } else {
                match self.timeline.advance(u64::MAX, &self.stops, host) {
                    Ok(Some(_)) => self.phase = Phase::Passing,
                    Ok(None) if self.timeline.machine.ending().is_some() => return Ok(Act::End),
                    Ok(None) => return Ok(Act::StepLimit),
                    Err(Interruption::NeedsInput) => return Ok(Act::Input),
                    Err(interruption) => return Err(interruption),
                }
            }
            if let Some(landmark) = self.landmarks.reached(self.stack()) {
                return Ok(Act::Visit(landmark));
            }
        }
    }

    fn written(&self) -> usize {
        self.timeline.machine.runtime().io.written
    }

    /// What it has printed from byte `start` on.
    fn output_from(&self, start: usize) -> String {
        let io_log = self.timeline.io_log.borrow();
        io_log.output[start..self.written()].to_owned()
    }

    /// Each parameter of the function that starts, with its value unless the machine has dropped it.
    fn arguments(&self, landmark: &Landmark) -> impl Iterator<Item = (VarId, Option<Value>)> {
        let functions = &self.program.source_map().functions;
        let parameters = landmark
            .function
            .map_or(&[][..], |id| &functions[id].parameters);
        let frame = self.stack().innermost().activation.frame;
        let machine = &self.timeline.machine;
        parameters
            .iter()
            .map(move |&parameter| (parameter, machine.variable(frame, parameter)))
    }

    fn outcome(&self) -> Outcome {
        Report::of(self.program, &*self.timeline.machine, String::new()).outcome
    }

    fn has_failed(&self) -> bool {
        !matches!(
            self.timeline.machine.ending(),
            None | Some(Ending::Value(_))
        )
    }

    fn deed(&self, act: Act) -> Deed {
        let landmark = match act {
            Act::Visit(landmark) => &self.landmarks.all[landmark],
            Act::End => return Deed::Ends(self.outcome()),
            Act::StepLimit | Act::Input => return Deed::GoesOn,
        };
        let Some(function) = landmark.function else {
            return Deed::GoesOn;
        };
        let describer = Describer {
            program: self.program,
            machine: &*self.timeline.machine,
        };
        let arguments = self.arguments(landmark).filter_map(|(parameter, value)| {
            let name = self.program.symbols.variables[parameter].name.to_string();
            Some((name, describer.plain_value(value?, MAX_QUOTED)))
        });
        Deed::Calls {
            function: self.program.source_map().functions[function]
                .name
                .to_string(),
            arguments: arguments.collect(),
        }
    }

    /// The step since the last act that prints the byte at `offset`.
    fn step_printing(&mut self, offset: usize, host: &mut dyn Host) -> Result<u64, Interruption> {
        let mut too_early = self.previous_step;
        let mut late_enough = self.timeline.step();
        while late_enough - too_early > 1 {
            let middle = too_early.midpoint(late_enough);
            self.timeline.jump(middle, host)?;
            if self.written() > offset {
                late_enough = middle;
            } else {
                too_early = middle;
            }
        }
        Ok(late_enough)
    }
}

impl Debugger {
    /// Compares this run with `other` from their start. Neither cursor moves.
    pub fn divergence(
        &self,
        other: &Debugger,
        host: &mut dyn Host,
    ) -> Result<Verdict, Interruption> {
        let mut gauge = Gauge::forwards(self.timeline.end.max(other.timeline.end), host);
        let host = &mut WithoutInput(&mut gauge);
        let mut actors = [Actor::new(self), Actor::new(other)];
        loop {
            let written = actors[0].written();
            let acts = [actors[0].next_act(host)?, actors[1].next_act(host)?];
            let has_printed = actors.iter().any(|actor| actor.written() > written);
            if has_printed && let Some(divergence) = in_output(&mut actors, acts, written, host)? {
                return Ok(Verdict::Diverged(Box::new(divergence)));
            }

            match acts {
                [Act::Visit(one), Act::Visit(other)] if are_same_visit(&actors, [one, other]) => {}
                [Act::End, Act::End] if end_alike(&actors[0].outcome(), &actors[1].outcome()) => {
                    return Ok(Verdict::Alike(actors[0].outcome()));
                }
                _ if acts.contains(&Act::StepLimit) => return Ok(Verdict::AlikeUntilLimit),
                [Act::Input, Act::Input] => return Ok(Verdict::AlikeUntilInput),
                _ => return Ok(Verdict::Diverged(Box::new(in_acts(&actors, acts)))),
            }
        }
    }
}

/// How the two differ in what they have printed since byte `start`, if they do.
fn in_output(
    actors: &mut [Actor; 2],
    acts: [Act; 2],
    start: usize,
    host: &mut dyn Host,
) -> Result<Option<Divergence>, Interruption> {
    let texts = [0, 1].map(|run| actors[run].output_from(start));
    let pairs = texts[0].bytes().zip(texts[1].bytes());
    let common = pairs.take_while(|(one, other)| one == other).count();
    let is_behind = |run: usize| texts[run].len() == common;
    let is_cut_off = |run: usize| is_behind(run) && acts[run] == Act::StepLimit;
    if texts[0] == texts[1] || is_cut_off(0) || is_cut_off(1) {
        return Ok(None);
    }

    let mut divergence = in_acts(actors, acts);
    if let Some(failed) = (0..2).find(|&run| is_behind(run) && actors[run].has_failed()) {
        divergence.goes_on(1 - failed);
        return Ok(Some(divergence));
    }
    for (run, text) in texts.iter().enumerate() {
        if text.len() > common {
            // It is quoted from the start of its line.
            let shared = &text[..text.floor_char_boundary(common)];
            let line = &text[shared.rfind('\n').map_or(0, |at| at + 1)..];
            let line = line.split_inclusive('\n').next().unwrap_or_default();
            divergence.deeds[run] = Deed::Prints(shortened(line, MAX_QUOTED));
            let step = actors[run].step_printing(start + common, host)?;
            divergence.moments[run] = Some(Moment::after(step));
        }
    }
    Ok(Some(divergence))
}

fn in_acts(actors: &[Actor; 2], acts: [Act; 2]) -> Divergence {
    let mut divergence = Divergence {
        deeds: [0, 1].map(|run| actors[run].deed(acts[run])),
        moments: [0, 1].map(|run| Some(moment_of(actors[run].stack()))),
    };
    for (run, other) in [(0, 1), (1, 0)] {
        if actors[other].has_failed() && !actors[run].has_failed() {
            divergence.goes_on(run);
        }
    }
    divergence
}

/// Whether they are at the same landmark, and none of its arguments is a different constant.
fn are_same_visit(actors: &[Actor; 2], landmarks: [LandmarkId; 2]) -> bool {
    let [one, other] = [0, 1].map(|run| &actors[run].landmarks.all[landmarks[run]]);
    let heaps = [0, 1].map(|run| &actors[run].timeline.machine.runtime().heap);
    let mut arguments = actors[0].arguments(one).zip(actors[1].arguments(other));
    one.name == other.name
        && arguments.all(|((_, one), (_, other))| match one.zip(other) {
            Some((one, other)) if one.is_immediate() => one.bare().is_same(other.bare()),
            Some((one, other)) => heaps[0].constant(one) == heaps[1].constant(other),
            None => true,
        })
}

/// The wording of an error makes no difference, and nor does what only one system tells of blame.
fn end_alike(one: &Outcome, other: &Outcome) -> bool {
    let blame_alike = |one: &Blame, other: &Blame| {
        let parties = one.party.zip(other.party);
        one.position == other.position && parties.is_none_or(|(one, other)| one == other)
    };
    match (one, other) {
        (Outcome::Value { text: one, .. }, Outcome::Value { text: other, .. }) => one == other,
        (Outcome::Blame { blame: one, .. }, Outcome::Blame { blame: other, .. }) => {
            let blames = one.as_ref().zip(other.as_ref());
            blames.is_none_or(|(one, other)| blame_alike(one, other))
        }
        _ => std::mem::discriminant(one) == std::mem::discriminant(other),
    }
}
