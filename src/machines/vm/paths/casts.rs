//! Records the steps that apply a cast.

use super::op::{Action, Fork, Input, Interval, PairCopy};
use super::picture::Source;
use super::record::{Recorded, Recorder, Seen};
use crate::casts::{Change, Foresight, Kind};
use crate::runtime::Value;

impl Recorder<'_> {
    /// The rule `c`, with the cast in `slot`.
    pub fn cast_at(&mut self, slot: usize) -> Option<Recorded> {
        let (operand, subject) = (self.seen(slot), self.seen(slot + 1));
        self.builder.remove(slot..slot + 2);
        let (source, recorded) =
            self.cast(subject, operand, self.state.values[self.state.base + slot])?;
        self.builder.picture.slots.insert(slot, source);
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
        let foresight = (!self.is_wary()).then(|| {
            self.core
                .casts
                .foresee(subject.1, operand.1.cast(), &mut self.core.heap)
        });
        let Some(foresight) = foresight.flatten() else {
            let registers = (
                self.builder.register(subject.0)?,
                self.builder.register(operand.0)?,
            );
            let action = (!self.points.merges).then_some(Action::Cast(registers.0, registers.1))?;
            return Some((self.builder.compute(action, None)?, Recorded::Generic));
        };
        let operand = (self.builder.assume(operand.0, operand.1.stamp()), operand.1);
        let (_, layers) = operand.0.operand()?;
        let source = match foresight {
            Foresight::Change(kind, change) => match self.changed(subject, operand, (kind, change))
            {
                Some(source) => source,
                None => {
                    let input = self.whole(subject)?;
                    self.builder
                        .compute(Action::Recast(input, change, layers), Some(change.stamp))?
                }
            },
            Foresight::PairPasses(kinds) => {
                let input = self.builder.bits(subject.0, subject.1.stamp())?;
                self.builder.absorb(&[input]);
                self.builder
                    .test(Action::GuardParts(input, Box::new(kinds)));
                subject.0
            }
            Foresight::PairCopied(stamp, parts) => {
                let input = self.builder.bits(subject.0, subject.1.stamp())?;
                self.builder.absorb(&[input]);
                let copy = PairCopy { parts, layers };
                self.builder
                    .compute(Action::CopyPair(input, Box::new(copy)), Some(stamp))?
            }
        };
        Some((source, Recorded::Billed))
    }

    /// A cast in a step that may still fail, and so one that must need no op.
    pub fn cast_in_passing(&mut self, subject: Seen, operand: Seen) -> Option<Source> {
        match self
            .core
            .casts
            .foresee(subject.1, operand.1.cast(), &mut self.core.heap)?
        {
            Foresight::Change(kind, change) => self.changed(subject, operand, (kind, change)),
            _ => None,
        }
    }

    /// The value after `change`, if its new head is the same whenever its stamp is.
    fn changed(
        &mut self,
        (source, value): Seen,
        operand: Seen,
        (kind, change): (Kind, Change),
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
        let result = change.on(value, operand.1.layers());
        match source {
            Source::Constant(constant) => Some(Source::Constant(Value {
                bits: constant.bits,
                ..result
            })),
            Source::Answer(question, answer, _) => {
                Some(Source::Answer(question, answer, result.stamp()))
            }
            Source::Held {
                register, stamp, ..
            } => {
                let is_as_held = stamp == Some(result.stamp()) && !change.stacks;
                Some(Source::Held {
                    register,
                    stamp,
                    head: (!is_as_held).then_some(result.head),
                })
            }
            Source::Operand(..) => None,
        }
    }

    /// A register with the whole value, whose stamp the next op tests.
    fn whole(&mut self, (source, value): Seen) -> Option<Input> {
        let source = self.builder.assume(source, value.stamp());
        let input = Input {
            register: self.builder.register(source)?,
            stamp: value.stamp(),
        };
        self.builder.absorb(&[input]);
        Some(input)
    }

    /// `source`, taken to be always of the kind that it is now.
    pub fn assume_kind(&mut self, source: Source, kind: Kind) -> Source {
        let source = self.builder.assume(source, kind.stamp);
        if kind.mask != 0 && !matches!(source, Source::Constant(_)) {
            match self.builder.bits(source, kind.stamp) {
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
