//! Records the steps that apply a cast.

use super::op::{Action, Fork, Input, Interval, PairCopy};
use super::record::{Recorded, Recorder, Seen};
use super::snapshot::Source;
use crate::casts::{CachedCast, Specialization, ValueClass};
use crate::runtime::Value;

impl Recorder<'_> {
    /// The rule `c`, with the cast in `slot`.
    pub fn cast_at(&mut self, slot: usize) -> Option<Recorded> {
        let (operand, subject) = (self.seen(slot), self.seen(slot + 1));
        self.builder.remove(slot..slot + 2);
        let (source, recorded) = self.cast(
            subject,
            operand,
            self.state.slots[self.state.frame.base + slot],
        )?;
        self.builder.snapshot.slots.insert(slot, source);
        Some(recorded)
    }

    /// A cast that is the last thing in its step, and gave `result`.
    pub fn cast(
        &mut self,
        subject: Seen,
        operand: Seen,
        result: Value,
    ) -> Option<(Source, Recorded)> {
        if let (Source::Constant(_), Source::Constant(_), Some(constant)) =
            (subject.0, operand.0, self.constant(result))
        {
            return Some((constant, Recorded::Billed));
        }
        let specialization = (!self.is_wary()).then(|| {
            self.runtime
                .casts
                .specialize(subject.1, operand.1.cast(), &mut self.runtime.heap)
        });
        let Some(specialization) = specialization.flatten() else {
            let registers = (
                self.builder.register(subject.0)?,
                self.builder.register(operand.0)?,
            );
            let action = (!self.points.merges).then_some(Action::Cast(registers.0, registers.1))?;
            return Some((self.builder.compute(action, None)?, Recorded::Generic));
        };
        let operand = (
            self.builder.assume(operand.0, operand.1.header()),
            operand.1,
        );
        let (_, layers) = operand.0.operand()?;
        let source = match specialization {
            Specialization::Cached(kind, change) => {
                match self.changed(subject, operand, (kind, change)) {
                    Some(source) => source,
                    None => {
                        let input = self.whole(subject)?;
                        self.builder
                            .compute(Action::Recast(input, change, layers), Some(change.header))?
                    }
                }
            }
            Specialization::PairPasses(kinds) => {
                let input = self.builder.bits(subject.0, subject.1.header())?;
                self.builder.absorb(&[input]);
                self.builder
                    .test(Action::GuardParts(input, Box::new(kinds)));
                subject.0
            }
            Specialization::PairCopied(header, parts) => {
                let input = self.builder.bits(subject.0, subject.1.header())?;
                self.builder.absorb(&[input]);
                let copy = PairCopy { parts, layers };
                self.builder
                    .compute(Action::CopyPair(input, Box::new(copy)), Some(header))?
            }
        };
        Some((source, Recorded::Billed))
    }

    /// A cast in a step that may still fail, and so one that must need no op.
    pub fn cast_in_passing(&mut self, subject: Seen, operand: Seen) -> Option<Source> {
        match self
            .runtime
            .casts
            .specialize(subject.1, operand.1.cast(), &mut self.runtime.heap)?
        {
            Specialization::Cached(kind, change) => self.changed(subject, operand, (kind, change)),
            _ => None,
        }
    }

    /// The value after `change`, if its new head is the same whenever its header is.
    fn changed(
        &mut self,
        (source, value): Seen,
        operand: Seen,
        (kind, change): (ValueClass, CachedCast),
    ) -> Option<Source> {
        let source = self.assume_kind(source, kind);
        let has_known_layers = !value.cast().is_some()
            || self
                .builder
                .layers(source)
                .is_some_and(|layers| layers.register.is_none());
        if change.stacks && !(has_known_layers && operand.0.operand()?.1.register.is_none()) {
            return None;
        }
        let result = change.on(value, operand.1.unmerged_count());
        match source {
            Source::Constant(constant) => Some(Source::Constant(Value {
                bits: constant.bits,
                ..result
            })),
            Source::Answer(question, answer, _) => {
                Some(Source::Answer(question, answer, result.header()))
            }
            Source::PlacedCast {
                register, header, ..
            } => {
                let is_as_held = header == Some(result.header()) && !change.stacks;
                Some(Source::PlacedCast {
                    register,
                    header,
                    head: (!is_as_held).then_some(result.head),
                })
            }
            Source::Operand(..) => None,
        }
    }

    /// A register with the whole value, whose header the next op tests.
    fn whole(&mut self, (source, value): Seen) -> Option<Input> {
        let source = self.builder.assume(source, value.header());
        let input = Input {
            register: self.builder.register(source)?,
            header: value.header(),
        };
        self.builder.absorb(&[input]);
        Some(input)
    }

    /// `source`, taken to be always of the kind that it is now.
    pub fn assume_kind(&mut self, source: Source, kind: ValueClass) -> Source {
        let source = self.builder.assume(source, kind.header);
        if kind.mask != 0 && !matches!(source, Source::Constant(_)) {
            match self.builder.bits(source, kind.header) {
                Some(input) => {
                    let fork = Fork {
                        expected: true,
                        other: self.builder.retreat().into(),
                    };
                    self.builder.absorb(&[input]);
                    self.builder.test(Action::IfWithin(
                        input,
                        Interval {
                            low: kind.bits,
                            width: !kind.mask,
                        },
                        fork,
                    ));
                }
                None => self.builder.test(Action::Leave),
            }
        }
        source
    }
}
