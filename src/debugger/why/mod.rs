//! `why`: the explanation of a failure or of a cast.
//!
//! An explanation is a list of findings, each a sentence with a step and a place to go to.
//!
//! | file | gives |
//! |---|---|
//! | `failure` | what the failing state says by itself |
//! | `history` | the history of a check or a cast, from following it back through the run |
//! | `heap_types` | the casts that have refined a monotonic cell |
//! | `trail` | the history of a value, which is all of `origin` |
//! | `annotation` | the annotation that asked for the type |
//! | `evidence` | the same facts as data, for `suspects` |

mod annotation;
mod evidence;
mod expressions;
mod failure;
mod finding;
mod heap_types;
mod history;
mod trail;

pub use self::evidence::{Evidence, Offender, Sighting};
use self::finding::folded;
pub use self::finding::{Explanation, Finding, FindingKind, Question};
use super::provenance::{Follower, Hop, Past, Subject, Trail, same_place};
use super::{DebugError, Debugger, Interruption, PaneRow, Unfolded};
use crate::casts::Rejection;
use crate::machines::{Ending, Machine, PaneRole};
use crate::program::{Gauge, Host};
use crate::runtime::{Place, PlacedCast, Value};
use crate::source::Span;
use crate::support::{counted, grouped};

/// How much of an expression or a value a finding quotes, in characters.
const MAX_QUOTED: usize = 48;
/// How many checks of one cast are listed.
const MAX_CHECKS: usize = 24;
/// How many lines a value's trail has in `why`, after the one that says where it was made.
const MAX_TRAIL_LINES: usize = 4;

impl Debugger {
    /// Explains the cast at `selected`; else the failure; else the topmost cast on the dump.
    pub fn why(
        &mut self,
        selected: Option<(Place, Value)>,
        host: &mut dyn Host,
    ) -> Result<Explanation, DebugError> {
        let explained = match (selected, self.timeline.machine.ending().cloned()) {
            (Some((place, value)), _) => self.explain_cast(place, value, host),
            (None, Some(Ending::Blame(rejection))) => self.explain_blame(&rejection, host),
            (None, Some(Ending::Error(_) | Ending::Limit(_))) => self.explain_error(host),
            (None, _) => {
                let topmost = self.cast_on_top_of_dump();
                let (place, value) = topmost.ok_or(DebugError::NothingToExplain)?;
                self.explain_cast(place, value, host)
            }
        };
        self.explanation = explained.map_err(|_| DebugError::Interrupted)?;
        Ok(self.explanation.clone())
    }

    /// The cast in either of the dump's first two rows: on top, or under the frame on top.
    fn cast_on_top_of_dump(&self) -> Option<(Place, Value)> {
        let dump = self.program.machine_kind.pane_with(PaneRole::Dump)?;
        let (rows, _) = self.pane(dump, &Unfolded::default(), 0..2);
        rows.iter().find_map(PaneRow::cast)
    }

    /// Line `number` of the last explanation, counted from 1, or else its culprit.
    pub fn finding_numbered(&self, number: Option<usize>) -> Result<Finding, DebugError> {
        let index = match number {
            Some(number) => number.checked_sub(1),
            None => Some(self.explanation.culprit),
        };
        let finding = index.and_then(|index| self.explanation.findings.get(index));
        finding.cloned().ok_or(DebugError::NoSuchFinding)
    }

    /// Shows the lines that line `number` of the last explanation stands for, or all that are folded.
    pub fn unfold_findings(&mut self, number: Option<usize>) -> Result<Explanation, DebugError> {
        if !self.explanation.unfold(number) {
            return Err(DebugError::NothingFolded);
        }
        Ok(self.explanation.clone())
    }

    /// Makes `explanation` the one whose lines `jump` goes to.
    pub fn set_explanation(&mut self, explanation: Explanation) {
        self.explanation = explanation;
    }

    /// A finding about the cursor's step.
    pub fn finding(
        &self,
        kind: FindingKind,
        text: impl Into<String>,
        span: Option<Span>,
    ) -> Finding {
        Finding {
            kind,
            text: text.into(),
            step: self.step(),
            position: span.map(|span| self.program.position(span)),
            span,
            folded: Vec::new(),
            operand: None,
        }
    }

    /// `` `f x` at 3:5 ``.
    pub fn quoted(&self, span: Span) -> String {
        let excerpt = self.program.source.excerpt(span, MAX_QUOTED);
        format!("`{excerpt}` at {}", self.program.position(span))
    }

    fn explain_blame(
        &self,
        rejection: &Rejection,
        host: &mut dyn Host,
    ) -> Result<Explanation, Interruption> {
        let check = &rejection.failure.check;
        let subject = failed_check(rejection);
        let follow =
            |machine: &dyn Machine| follower_of_failed_cast(subject, Subject::VALUE, machine);
        let all_hops = self.hops(follow, &mut Gauge::backwards(self.step(), 1, host))?;
        let hops = on_trail(Trail::Cast, &all_hops);
        let (offender, _) = offending_value(rejection, &*self.timeline.machine);
        let offender = self.describer().plain_value(offender, MAX_QUOTED);
        let mut findings = self.failure();
        self.name_annotation(rejection, &all_hops, &mut findings);

        // What is said of the blamed cast leads to the step at which it was applied.
        let failing_span = self.failing_span();
        let applied_at = hops.first().map_or(self.step(), |hop| hop.first_step);
        for finding in &mut findings {
            if finding.span != Some(failing_span) {
                finding.step = applied_at;
            }
        }

        // The refinement that a write falls foul of deserves a look more than the write does.
        let refinements = self.refinements(rejection, host)?;
        let is_cell_at_fault = !refinements.is_empty() && rejection.failure.cell.is_some();
        findings.extend(refinements);
        let culprit = findings.len() - usize::from(is_cell_at_fault);
        findings.extend(self.history(&hops, subject));
        let failed = format!(
            "step {}: the check failed at {}",
            grouped(self.step()),
            self.quoted(failing_span)
        );
        findings.push(self.finding(FindingKind::Failed, failed, Some(failing_span)));
        if let Some(site) = check.site.filter(|_| !is_cell_at_fault) {
            let blamed = self.program.symbols.sites[site].span;
            findings[culprit].span = Some(blamed);
            findings[culprit].position = Some(self.program.position(blamed));
        }
        findings.extend(self.short_trail(&offender, &all_hops));
        Ok(Explanation::of(Question::Why, findings, culprit))
    }

    /// What happened before the cursor to the subjects that `follow` finds in a side run.
    fn hops(
        &self,
        follow: impl FnOnce(&dyn Machine) -> Follower,
        gauge: &mut Gauge,
    ) -> Result<Vec<Hop>, Interruption> {
        let hops = self.past().walk_back(gauge, follow)?;
        gauge.end_pass();
        Ok(hops)
    }

    /// The user's run, up to the cursor.
    pub(super) fn past(&self) -> Past<'_> {
        Past {
            program: &self.program,
            timeline: &self.timeline,
            last: self.step(),
        }
    }

    /// Where `value` was made, and the first and the last few things that happened to it.
    fn short_trail(&self, value: &str, hops: &[Hop]) -> Vec<Finding> {
        let mut findings = self.where_made(value, hops);
        findings.extend(folded(self.passages(hops), MAX_TRAIL_LINES));
        findings
    }

    /// Follows, in the side run of `machine`, what the user's run has at `place`.
    fn follower_at(&self, subject: Subject, place: Place, machine: &dyn Machine) -> Follower {
        let mut follower = Follower::default();
        if let Some(place) = same_place(place, &*self.timeline.machine, machine) {
            follower.follow(subject, place);
        }
        follower
    }

    /// Says where the operands of the failed step came from.
    fn explain_error(&self, host: &mut dyn Host) -> Result<Explanation, Interruption> {
        let mut operands = Vec::new();
        if let Some(Ending::Error(_)) = self.timeline.machine.ending() {
            for (value, place) in self.timeline.machine.operands() {
                operands.push((self.describer().plain_value(value, MAX_QUOTED), place));
            }
        }
        let mut findings = self.failure();
        let mut gauge = Gauge::backwards(self.step(), operands.len() as u64, host);
        for (text, place) in operands {
            let follow = |machine: &dyn Machine| self.follower_at(Subject::VALUE, place, machine);
            let hops = self.hops(follow, &mut gauge)?;
            findings.extend(self.short_trail(&text, &hops));
        }
        Ok(Explanation::of(Question::Why, findings, 0))
    }

    /// Lists the checks in the cast that `value` is or carries, and how they got there.
    fn explain_cast(
        &self,
        place: Place,
        value: Value,
        host: &mut dyn Host,
    ) -> Result<Explanation, Interruption> {
        let casts = &self.timeline.machine.runtime().casts;
        let checks = casts.checks(value.cast(), self.program.style());
        let heading = format!(
            "{} holds {}",
            self.describer().cast(value.cast()),
            counted(checks.len() as u64, "check")
        );
        let mut findings = vec![self.finding(FindingKind::Cast, heading, None)];
        for check in checks.iter().take(MAX_CHECKS) {
            let span = check.site.map(|site| self.program.symbols.sites[site].span);
            let mut clauses = vec![format!("check {}", check.expected)];
            if let Some(span) = span {
                clauses.push(format!("from {}", self.quoted(span)));
            }
            if let Some(party) = check.party {
                clauses.push(format!("which blames the {}", party.name()));
            }
            findings.push(self.finding(FindingKind::Check, clauses.join(", "), span));
        }

        let follow = |machine: &dyn Machine| self.follower_at(Subject::Cast, place, machine);
        let hops = self.hops(follow, &mut Gauge::backwards(self.step(), 1, host))?;
        let hops = on_trail(Trail::Cast, &hops);
        let culprit = if hops.is_empty() { 0 } else { findings.len() };
        findings.extend(self.history(&hops, Subject::Cast));
        Ok(Explanation::of(Question::Why, findings, culprit))
    }
}

fn on_trail(trail: Trail, hops: &[Hop]) -> Vec<&Hop> {
    hops.iter().filter(|hop| hop.trail == trail).collect()
}

/// The check that has failed, or under a system without blame the whole cast.
fn failed_check(rejection: &Rejection) -> Subject {
    let check = &rejection.failure.check;
    match check.site {
        Some(site) => Subject::Check {
            site,
            party: check.party,
            is_reversed: false,
        },
        None => Subject::Cast,
    }
}

/// The value, or the part of it, that a cast refused, and where it is.
fn offending_value(rejection: &Rejection, machine: &dyn Machine) -> (Value, Place) {
    let inner_part = rejection.failure.part.as_ref().map(|&(address, _)| address);
    match inner_part.or(rejection.part_at) {
        Some(address) => (machine.runtime().heap.cells[address], Place::heap(address)),
        None => (rejection.value, rejection.value_at),
    }
}

/// Follows the `check` that has failed in `machine`, and as `value` the value that it refused.
pub(super) fn follower_of_failed_cast(
    check: Subject,
    value: Subject,
    machine: &dyn Machine,
) -> Follower {
    let mut follower = Follower::default();
    if let Some(Ending::Blame(rejection)) = machine.ending() {
        let carried = PlacedCast {
            cast: rejection.value.cast(),
            place: rejection.value_at,
        };
        follower.follow_among(check, [carried, rejection.cast], &machine.runtime().casts);
        let (_, place) = offending_value(rejection, machine);
        follower.follow(value, place);
        if place != rejection.value_at {
            let container = Subject::Value {
                trail: Trail::Carrier,
                leads: 0,
            };
            follower.follow(container, rejection.value_at);
        }
    }
    follower
}
