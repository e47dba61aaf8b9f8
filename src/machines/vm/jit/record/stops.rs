//! Records what the debugger is to stop for, for the JIT.
//!
//! A fragment holds no step that is sure to stop the run. Where only some steps do, as at a
//! breakpoint with a condition, the fragment gets an op that leaves compiled code for those.
//!
//! A method that gives `None` aborts the recording.

use super::Recorder;
use crate::check::VarId;
use crate::machines::vm::jit::op::{CompiledFilter, OpKind, WatchedWrite};
use crate::machines::vm::jit::operand::{Element, Interval, Register};
use crate::machines::vm::jit::snapshot::Source;
use crate::machines::{Predicate, Rule};

impl Recorder<'_> {
    /// Whether the run stops just before the step, which was taken by `rule`, or just after it.
    pub(super) fn is_stopped_at(&self, rule: &Rule) -> bool {
        let location = self.before.location;
        self.conditions.always_at(location)
            || self.conditions.forbids(location.address)
            || self.conditions.has_rule(rule)
            || (self.conditions.merges && self.step_events().merges > 0)
    }

    /// Emits an op for each filter on the state before the step.
    pub(super) fn apply_filters(&mut self) -> Option<()> {
        for filter in &self.conditions.filters {
            if !filter.place.at(self.before.location) {
                continue;
            }
            let steps = self.builder.snapshot.counts.steps;
            let countdown = filter.counting.at(self.before.location.point);
            let kind = match &filter.predicate {
                None => OpKind::CountHit(countdown?, steps),
                Some(predicate) => OpKind::Filter(Box::new(CompiledFilter {
                    predicate: predicate.substitute(&mut |variable| self.locate(variable))?,
                    countdown,
                    steps,
                })),
            };
            // The guards that this emits first make sure that the run does get here.
            self.builder.emit(kind);
            self.builder.mark_step_boundary();
        }
        Some(())
    }

    /// Where a filter's op finds a variable. `None` if the closure has not captured it.
    fn locate(&mut self, variable: VarId) -> Option<Predicate<Register>> {
        let access = self.code.access(variable, self.before.location.address)?;
        Some(match self.variable(access)? {
            Source::Constant(value) if value.is_immediate() => Predicate::Constant(value),
            source => Predicate::Variable(self.builder.materialize(source)?),
        })
    }

    /// If any cell is watched, guards that writing `value` to `element` changes none of them.
    pub(super) fn guard_unwatched(&mut self, element: Element, value: Register) {
        if let Some(serials) = self.conditions.cells.serials() {
            self.builder.next_op_guards(&element.operands());
            self.builder.emit(OpKind::GuardUnwatched(WatchedWrite {
                element,
                value,
                serials: Interval::of_integers(*serials.start() as i64, *serials.end() as i64),
            }));
        }
    }
}
