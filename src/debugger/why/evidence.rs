//! What the run has to say about a failure, as data about the program's expressions. `suspects`
//! starts from this.

use std::collections::BTreeMap;

use super::{MAX_QUOTED, failed_check, follower_of_failed_cast, offending_value};
use crate::check::VarId;
use crate::debugger::provenance::{Follower, Happening, Hop, Subject, Trail, same_place};
use crate::debugger::{DebugError, Debugger, Interruption};
use crate::machines::{Address, Ending, Frame, Machine, StopConditions, Stops};
use crate::program::{Host, ValueKind};
use crate::runtime::{Passage, Place, Value};
use crate::source::Span;
use crate::syntax::{ExprId, Index, TypeExprId};

/// How many leads the offending value starts.
const LEADS: u8 = 9;
/// How many reads of variables are looked at, and how many times each.
const MAX_READS_WATCHED: usize = 12;
const MAX_SIGHTINGS: u64 = 1_000;
/// How many of the calls that wait at the failure are of interest.
const MAX_CALLERS: usize = 6;

pub struct Evidence {
    /// The step that failed.
    pub step: u64,
    pub failing_span: Span,
    /// The cast that is blamed.
    pub blamed_span: Option<Span>,
    /// The value that a cast refused, or the operand that is most likely at fault.
    pub offender: Option<Offender>,
    /// The type that a cast wanted, as text.
    pub expected: Option<String>,
    /// The part of an annotation that asked for it.
    pub annotation: Option<TypeExprId>,
    /// The step at which the failed check was put in force.
    pub check_applied_at: u64,
    /// The latest first.
    pub sightings: Vec<Sighting>,
    /// The calls that wait at the failure, innermost first.
    pub callers: Vec<Span>,
}

pub struct Offender {
    pub text: String,
    pub kind: ValueKind,
    /// The kinds of a tuple's parts.
    pub parts: Vec<ValueKind>,
    /// How many arguments a function takes at once.
    pub arity: Option<usize>,
}

/// An expression whose value was the offender, or one that has to do with it.
pub struct Sighting {
    pub expr: ExprId,
    pub trail: Trail,
    /// The last step at which it was.
    pub step: u64,
    /// Whether the expression made the value.
    pub is_maker: bool,
    /// For a variable, the kinds of all the values that it had there before the failure.
    pub kinds: KindCounts,
}

#[derive(Clone, Default)]
pub struct KindCounts {
    counts: Vec<(ValueKind, u64)>,
    /// Whether there were more, which were not looked at.
    pub is_partial: bool,
}

impl KindCounts {
    fn add(&mut self, kind: ValueKind) {
        match self.counts.iter_mut().find(|(known, _)| *known == kind) {
            Some((_, count)) => *count += 1,
            None => self.counts.push((kind, 1)),
        }
    }

    fn total(&self) -> u64 {
        self.counts.iter().map(|&(_, count)| count).sum()
    }

    /// The commonest kind other than `kind` and its count, if it is at least as common.
    pub fn rather_than(&self, kind: ValueKind) -> Option<(ValueKind, u64)> {
        let (same, others): (Vec<_>, Vec<_>) =
            self.counts.iter().partition(|(known, _)| *known == kind);
        let own_count = same.first().map_or(0, |&(_, count)| count);
        let commonest = others.into_iter().max_by_key(|&(_, count)| count);
        commonest.filter(|&(_, count)| count >= own_count)
    }
}

impl Debugger {
    /// The cursor must be at a failed cast or a run-time error. The program must have a syntax.
    pub fn evidence(&self, syntax: &Index, host: &mut dyn Host) -> Result<Evidence, DebugError> {
        let machine = &*self.timeline.machine;
        let wanted = Subject::Value {
            trail: Trail::Value,
            leads: LEADS,
        };
        let interrupted = |_| DebugError::Interrupted;

        let mut expected = None;
        let mut annotation = None;
        let mut blamed_span = None;
        let (offender, hops) = match machine.ending() {
            Some(Ending::Blame(rejection)) => {
                let check = failed_check(rejection);
                let follow =
                    |machine: &dyn Machine| follower_of_failed_cast(check, wanted, machine);
                let hops = self.past().walk_back(host, follow).map_err(interrupted)?;
                let failure = &rejection.failure;
                blamed_span = failure
                    .check
                    .site
                    .map(|site| self.program.symbols.sites[site].span);
                expected = Some(
                    failure
                        .part
                        .as_ref()
                        .map_or(&failure.check.expected, |(_, part)| part)
                        .clone(),
                );
                annotation = self.asking_annotation(rejection, &hops);
                (Some(offending_value(rejection, machine).0), hops)
            }
            Some(Ending::Error(_)) => {
                let operands = likeliest_first(machine.operands());
                let follow = |side_run: &dyn Machine| {
                    follower_of_operands(&operands, wanted, machine, side_run)
                };
                let hops = self.past().walk_back(host, follow).map_err(interrupted)?;
                (operands.first().map(|&(value, _)| value), hops)
            }
            _ => return Err(DebugError::NoFailure),
        };

        let offender = offender.map(|value| self.offender(value));
        let kinds = self.kinds_read(&hops, host).map_err(interrupted)?;
        let first_of_check = hops.iter().find(|hop| hop.trail == Trail::Cast);
        let waiting = self.calls().skip(1).take(MAX_CALLERS);
        Ok(Evidence {
            step: self.step(),
            blamed_span,
            failing_span: self.failing_span(),
            sightings: self.sightings(&hops, &kinds, offender.as_ref(), syntax),
            offender,
            expected,
            annotation,
            check_applied_at: first_of_check.map_or(self.step(), |hop| hop.first_step),
            callers: waiting.map(|call| call.frame.spot.span).collect(),
        })
    }

    fn offender(&self, value: Value) -> Offender {
        let heap = &self.timeline.machine.runtime().heap;
        let parts = if value.is_tuple() {
            heap.parts(value)
        } else {
            &[]
        };
        Offender {
            text: self.describer().plain_value(value, MAX_QUOTED),
            kind: ValueKind::of(value),
            parts: parts.iter().map(|&part| ValueKind::of(part)).collect(),
            arity: self.arity(value),
        }
    }

    fn sightings(
        &self,
        hops: &[Hop],
        kinds: &KindsRead,
        offender: Option<&Offender>,
        syntax: &Index,
    ) -> Vec<Sighting> {
        let mut sightings = Vec::new();
        for hop in hops.iter().filter(|hop| hop.trail != Trail::Cast) {
            let kinds = match hop.happening {
                Happening::Passed(Passage::Variable(variable)) => {
                    kinds.get(&(hop.address, variable))
                }
                _ => None,
            };
            let makes_offender = hop.happening == Happening::Made && hop.trail == Trail::Value;
            let constant = offender
                .filter(|_| makes_offender)
                .and_then(|offender| self.constant_of(hop, &offender.text, syntax));
            for expr in constant.map_or_else(|| self.expressions_of(hop, syntax), |expr| vec![expr])
            {
                sightings.push(Sighting {
                    expr,
                    trail: hop.trail,
                    step: hop.last_step,
                    is_maker: hop.happening == Happening::Made,
                    kinds: kinds.cloned().unwrap_or_default(),
                });
            }
        }
        sightings.sort_by_key(|sighting| sighting.step);
        sightings.reverse();
        sightings
    }

    /// Runs the program again, and counts the kinds of value at the last few places where the
    /// offender was read from a local variable.
    fn kinds_read(&self, hops: &[Hop], host: &mut dyn Host) -> Result<KindsRead, Interruption> {
        let scopes = &self.program.source_map().scopes;
        let mut kinds = KindsRead::new();
        for hop in hops.iter().rev().filter(|hop| hop.trail == Trail::Value) {
            if let Happening::Passed(Passage::Variable(variable)) = hop.happening
                && !scopes.is_top_level(variable)
                && kinds.len() < MAX_READS_WATCHED
            {
                kinds.insert((hop.address, variable), KindCounts::default());
            }
        }

        let mut timeline = self.timeline.fork();
        let mut stops = stops_at_reads(&kinds);
        while stops.any() && timeline.advance(self.step(), &stops, host)?.is_some() {
            let machine = &*timeline.machine;
            let here = machine.location().address;
            let mut has_had_enough = false;
            for (&(address, variable), counts) in &mut kinds {
                if address == here
                    && let Some(value) = machine.variable(Frame::Current, variable)
                {
                    counts.add(ValueKind::of(value));
                    counts.is_partial = counts.total() >= MAX_SIGHTINGS;
                    has_had_enough |= counts.is_partial;
                }
            }
            if has_had_enough {
                stops = stops_at_reads(&kinds);
            }
        }
        Ok(kinds)
    }
}

/// By the instruction that reads a variable, and that variable.
type KindsRead = BTreeMap<(Address, VarId), KindCounts>;

fn stops_at_reads(kinds: &KindsRead) -> Stops {
    let unfinished = kinds.iter().filter(|(_, counts)| !counts.is_partial);
    Stops::on(StopConditions {
        addresses: unfinished.map(|(&(address, _), _)| address).collect(),
        ..StopConditions::default()
    })
}

/// The operands of a failed step, with the one that is most likely at fault first. Among integers
/// that is the last, a divisor or an index. Otherwise it is the first that is no integer.
fn likeliest_first(mut operands: Vec<(Value, Place)>) -> Vec<(Value, Place)> {
    let kinds: Vec<ValueKind> = operands
        .iter()
        .map(|&(value, _)| ValueKind::of(value))
        .collect();
    let likeliest = match kinds[..] {
        [ValueKind::Int | ValueKind::Vector, ValueKind::Int, ..] => 1,
        _ => kinds
            .iter()
            .position(|&kind| kind != ValueKind::Int)
            .unwrap_or(0),
    };
    if likeliest > 0 {
        operands.swap(0, likeliest);
    }
    operands
}

/// Follows, in `side_run`, the first of the `operands` of `machine` as `wanted`, and the others as leads.
fn follower_of_operands(
    operands: &[(Value, Place)],
    wanted: Subject,
    machine: &dyn Machine,
    side_run: &dyn Machine,
) -> Follower {
    let other = Subject::Value {
        trail: Trail::Operand,
        leads: 2,
    };
    let mut follower = Follower::default();
    for (index, &(_, place)) in operands.iter().enumerate() {
        if let Some(place) = same_place(place, machine, side_run) {
            follower.follow(if index == 0 { wanted } else { other }, place);
        }
    }
    follower
}
