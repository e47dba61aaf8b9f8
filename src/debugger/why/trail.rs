//! `origin`: a value's *trail*, from the step that made it through all that the program did with it.

use super::{Explanation, Finding, FindingKind, MAX_QUOTED, Question, folded, on_trail};
use crate::check::{FunctionId, VarId};
use crate::debugger::evaluate::Context;
use crate::debugger::provenance::{
    Follower, Happening, Hop, MetCast, Past, Subject, Trail, same_place,
};
use crate::debugger::{DebugError, Debugger, HeapMoves, Interruption, Number, Record};
use crate::machines::Machine;
use crate::program::{Gauge, Host};
use crate::runtime::{Event, Passage, Place, Tag, Value};
use crate::source::Span;
use crate::support::{grouped, shortened};
use crate::syntax::{ExprKind, Index};

/// How many lines follow the one that says where the value was made.
const MAX_LINES: usize = 24;

/// Asking.
impl Debugger {
    /// Follows back the value of `expression`, which is evaluated in the selected frame.
    pub fn origin(
        &mut self,
        expression: &str,
        host: &mut dyn Host,
    ) -> Result<Explanation, DebugError> {
        let context = Context {
            frame: self.selected(),
            phase: self.phase,
            machine: &mut *self.timeline.machine,
        };
        let located = self.evaluator.locate(expression, context, host)?;
        let capturing_run = self.evaluator.capturing_run();
        let past = capturing_run
            .filter(|_| located.is_in_capturing_run)
            .unwrap_or(self.past());
        let shown = shortened(&located.shown, MAX_QUOTED);
        let explained = self.trail_from(&shown, located.place, past, host);
        self.answer_with(explained)
    }

    /// The same for the `value` that the machine has at `place`.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn origin_at(
        &mut self,
        value: Value,
        place: Place,
        host: &mut dyn Host,
    ) -> Result<Explanation, DebugError> {
        if value.is(Tag::Cast) {
            return self.why(Some((place, value)), host);
        }
        let shown = self.describer().plain_value(value, MAX_QUOTED);
        let explained = self.trail_from(&shown, place, self.past(), host);
        self.answer_with(explained)
    }

    /// The same for a watch. Its expression is evaluated in the selected frame, so its names must
    /// mean there what they do in the watch.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn origin_of_watch(
        &mut self,
        number: Number,
        host: &mut dyn Host,
    ) -> Result<Explanation, DebugError> {
        let mut watches = self.watch_values(host).into_iter();
        let watch = watches.find(|watch| watch.number == number);
        let watch = watch.ok_or(DebugError::NoSuchBreakpoint(number))?;
        if !self.has_variables_of_watch(number) {
            return Err(DebugError::WatchOfOtherCall(number));
        }
        self.origin(&watch.expression, host)
    }

    /// The same for the operand that is line `number` of the last answer.
    pub fn origin_of_operand(
        &mut self,
        number: usize,
        host: &mut dyn Host,
    ) -> Result<Explanation, DebugError> {
        let finding = self.finding_numbered(Some(number)).ok();
        let operand = finding.and_then(|finding| Some((finding.step + 1, finding.operand?)));
        let (step, index) = operand.ok_or(DebugError::NotAnOperand(number))?;
        let explained = self.trail_of_operand(step, index, host);
        self.answer_with(explained)
    }

    fn answer_with(
        &mut self,
        explained: Result<Explanation, Interruption>,
    ) -> Result<Explanation, DebugError> {
        self.explanation = explained.map_err(|_| DebugError::Interrupted)?;
        Ok(self.explanation.clone())
    }
}

/// Following.
impl Debugger {
    fn trail_from(
        &self,
        shown: &str,
        place: Place,
        past: Past,
        host: &mut dyn Host,
    ) -> Result<Explanation, Interruption> {
        let follow = |machine: &dyn Machine| {
            let mut follower = Follower::default();
            if let Some(place) = same_place(place, &*past.timeline.machine, machine) {
                follower.follow(Subject::VALUE, place);
            }
            follower
        };
        let hops = past.walk_back(&mut Gauge::backwards(past.last, 1, host), follow)?;
        self.trail(shown, &hops, host)
    }

    /// A machine with large steps reads an operand in the very step that uses it. So that step is
    /// taken once more, and its events before the primitive's are undone first.
    fn trail_of_operand(
        &self,
        step: u64,
        index: usize,
        host: &mut dyn Host,
    ) -> Result<Explanation, Interruption> {
        let mut shown = String::new();
        let follow = |machine: &dyn Machine| {
            let mut follower = Follower::default();
            let mut ahead = machine.checkpoint();
            if let Ok(record) = Record::of_step(&mut *ahead, HeapMoves::Skipped)
                && let Some((earlier, places)) = split_at_primitive(&record)
                && let Some((value, place)) = record.operands[index].zip(places[index])
            {
                shown = self.describer().past_value(value);
                follower.follow(Subject::VALUE, place);
                follower.undo_events(&record, earlier, &*ahead);
            }
            follower
        };
        let past = Past {
            last: step - 1,
            ..self.past()
        };
        let hops = past.walk_back(&mut Gauge::backwards(past.last, 1, host), follow)?;
        self.trail(&shown, &hops, host)
    }

    fn trail(
        &self,
        shown: &str,
        hops: &[Hop],
        host: &mut dyn Host,
    ) -> Result<Explanation, Interruption> {
        let mut findings = self.where_made(shown, hops);
        if let Some(made) = findings.first().cloned() {
            findings.extend(self.operands_of(&made, host)?);
        } else {
            let text = format!("{shown} is the machine's own, and the program did not make it");
            findings.push(self.finding(FindingKind::Made, text, None));
        }
        findings.extend(folded(self.passages(hops), MAX_LINES));
        Ok(Explanation::of(Question::Origin, findings, 0))
    }

    /// A finding for each operand, if it was a primitive that `made` the value.
    fn operands_of(
        &self,
        made: &Finding,
        host: &mut dyn Host,
    ) -> Result<Vec<Finding>, Interruption> {
        let Some(before) = made.step.checked_sub(1) else {
            return Ok(Vec::new());
        };
        let mut timeline = self.timeline.fork();
        timeline.jump(before, &mut Gauge::backwards(before, 0, host))?;
        let records = timeline.records_to(made.step, HeapMoves::Skipped, host)?;

        let mut findings = Vec::new();
        // A step with large strides may have made a constant after its primitive's result.
        let record = records.first().filter(|record| {
            made.span == Some(self.program.assembly.instructions[record.address].span)
        });
        let operands = record.map_or([None; 2], |record| record.operands);
        for (index, operand) in operands.into_iter().flatten().enumerate() {
            let value = self.describer().past_value(operand);
            let line = findings.len() + 2;
            let text = format!(
                "its operand {} was {value}; `origin #{line}` follows that",
                index + 1
            );
            findings.push(Finding {
                step: before,
                operand: Some(index),
                ..self.finding(FindingKind::Operand, text, made.span)
            });
        }
        Ok(findings)
    }
}

/// The events of a step before its primitive, and the places of that one's operands.
fn split_at_primitive(record: &Record) -> Option<(&[Event], [Option<Place>; 2])> {
    let mut events = record.events.iter().enumerate();
    events.find_map(|(index, event)| match *event {
        Event::Compute { operands, .. } => Some((&record.events[..index], operands)),
        _ => None,
    })
}

/// Wording.
impl Debugger {
    /// The finding that `value` was made, if `hops` go back so far.
    pub(super) fn where_made(&self, value: &str, hops: &[Hop]) -> Vec<Finding> {
        let mut findings = Vec::new();
        for hop in on_trail(Trail::Value, hops) {
            if hop.happening != Happening::Made {
                continue;
            }
            let instruction = &self.program.assembly.instructions[hop.address];
            let (by, span) = if instruction.holds_operands() {
                let syntax = self.program.syntax();
                let constant = syntax.and_then(|syntax| {
                    Some(syntax.ast[self.constant_of(hop, value, syntax)?].span)
                });
                constant.map_or(("near", instruction.span), |span| ("by", span))
            } else {
                ("by", instruction.span)
            };
            let step = grouped(hop.first_step);
            let text = format!(
                "{value} was made at step {step}, {by} {}",
                self.quoted(span)
            );
            findings.push(Finding {
                step: hop.first_step,
                ..self.finding(FindingKind::Made, text, Some(span))
            });
        }
        findings
    }

    /// A finding for each thing that the program did with the value, earliest first.
    pub(super) fn passages(&self, hops: &[Hop]) -> Vec<Finding> {
        let mut findings = Vec::new();
        for hop in on_trail(Trail::Value, hops) {
            if let Some((kind, what, span)) = self.passage(hop) {
                findings.push(self.hop_finding(hop, kind, &what, span));
            }
        }
        findings
    }

    /// `None` for a hop that is not worth a line.
    fn passage(&self, hop: &Hop) -> Option<(FindingKind, String, Span)> {
        let span = self.span_of(hop);
        let place = self.quoted(span);
        let map = self.program.source_map();
        let function = map.spot(hop.address.into()).function;
        let name = map.functions[function].name;

        let passage = match (hop.happening, &hop.met) {
            (Happening::Passed(passage), _) => passage,
            (Happening::Met, Some(MetCast::Shown(cast))) => {
                return Some((
                    FindingKind::Met,
                    format!("it met the cast {cast}, at {place}"),
                    span,
                ));
            }
            _ => return None,
        };
        let (kind, what) = match passage {
            Passage::IntoCall(_) | Passage::AsArgument => {
                let argument = self
                    .program
                    .syntax()
                    .and_then(|syntax| argument_at(syntax, span, passage));
                let (number, call) = argument.unwrap_or((1, span));
                let what = format!("it was argument {number} of {}", self.quoted(call));
                return Some((FindingKind::Passed, what, call));
            }
            Passage::Return if function == FunctionId::MAIN => return None,
            Passage::Return => (
                FindingKind::Returned,
                format!("`{name}` returned it, as {place}"),
            ),
            Passage::Variable(variable) if self.is_captured(variable, function) => {
                let variable = self.program.symbols.variables[variable].name;
                let what = format!("the closure of `{name}` held it as `{variable}`, for {place}");
                (FindingKind::Held, what)
            }
            Passage::Variable(_) => return None,
            Passage::IntoTuple(index) => (
                FindingKind::Held,
                format!("it became part {} of {place}", index + 1),
            ),
            Passage::OutOfTuple => (FindingKind::Held, format!("it was taken out by {place}")),
            Passage::IntoCell => (FindingKind::Held, format!("it was stored by {place}")),
            Passage::OutOfCell => (FindingKind::Held, format!("it was read by {place}")),
        };
        Some((kind, what, span))
    }

    /// Whether `variable` is a local one of a function around `function`.
    fn is_captured(&self, variable: VarId, function: FunctionId) -> bool {
        let mut binders = self.program.source_map().scopes.binders();
        let binder = binders.find(|binder| binder.variable == variable);
        binder.is_some_and(|binder| !binder.is_top_level && binder.function != function)
    }
}

/// Which argument of which application `passage` is, counted from 1, for an instruction at `span`.
fn argument_at(syntax: &Index, span: Span, passage: Passage) -> Option<(usize, Span)> {
    let argument = super::expressions::argument_at(syntax, span, passage)?;
    let call = syntax.parent(argument)?;
    let ExprKind::Call(..) = syntax.ast[call].kind else {
        return None;
    };
    let application = syntax.application(call)?;
    let index = application
        .arguments
        .iter()
        .position(|&other| other == argument)?;
    Some((index + 1, syntax.ast[application.whole].span))
}
