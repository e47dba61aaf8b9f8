//! Records the steps that apply a cast, for the JIT.
//!
//! The cast system says whether a cast does the same to every value of a *class*: those with one
//! header and, for Booleans, atoms and annotated functions, certain bits. Most casts do, and only
//! give the value another head. Such a cast costs a guard on the class and no op, since the
//! snapshot can remember the new head. Failing that it becomes a specialised op, and failing that a
//! generic one.
//!
//! A method that gives `None` aborts the recording, unless it says otherwise.

use super::{Observed, Recorded, Recorder};
use crate::casts::{CachedCast, Specialization, ValueClass};
use crate::machines::vm::jit::op::{Branch, Link, OpKind, PairCast};
use crate::machines::vm::jit::operand::{Guarded, Interval, UnmergedCount};
use crate::machines::vm::jit::snapshot::Source;
use crate::runtime::Value;

impl Recorder<'_> {
    /// The rule c, with the cast in `slot` and its subject above it.
    pub(super) fn cast_at(&mut self, slot: usize) -> Option<Recorded> {
        let cast = self.observe(slot);
        let subject = self.observe(slot + 1);
        self.builder.remove(slot..slot + 2);

        let (source, recorded) = self.cast(subject, cast, self.after.frame_slots()[slot])?;
        self.builder.snapshot.slots.insert(slot, source);
        Some(recorded)
    }

    /// A cast that is the last thing in its step, and gave `result`. Gives the result's source.
    pub(super) fn cast(
        &mut self,
        subject: Observed,
        cast: Observed,
        result: Value,
    ) -> Option<(Source, Recorded)> {
        if subject.source.is_constant()
            && cast.source.is_constant()
            && let Some(constant) = self.as_constant(result)
        {
            return Some((constant, Recorded::Specialized));
        }
        if !self.is_megamorphic()
            && let Some(specialization) = self.specialize(subject, cast)
        {
            let source = self.specialized_cast(subject, cast, &specialization)?;
            return Some((source, Recorded::Specialized));
        }
        Some((self.generic_cast(subject, cast)?, Recorded::Generic))
    }

    /// A cast in the middle of a step that may still fail, and so one that must need no op.
    pub(super) fn cast_within_step(
        &mut self,
        subject: Observed,
        cast: Observed,
    ) -> Option<Observed> {
        match self.specialize(subject, cast)? {
            Specialization::Cached(class, cached) => Some(Observed {
                source: self.cast_in_snapshot(subject, cast, class, cached)?,
                value: cached.on(subject.value, cast.value.unmerged_count()),
            }),
            Specialization::Unrefined(..)
            | Specialization::PairPasses(_)
            | Specialization::PairCopied(..) => None,
        }
    }

    /// What the cast does to all values like this subject, or `None` if that varies.
    fn specialize(&mut self, subject: Observed, cast: Observed) -> Option<Specialization> {
        let heap = &mut self.runtime.heap;
        self.runtime
            .casts
            .specialize(subject.value, cast.value.cast(), heap)
    }

    fn generic_cast(&mut self, subject: Observed, cast: Observed) -> Option<Source> {
        let kind = OpKind::GenericCast {
            subject: self.builder.materialize(subject.source)?,
            cast: self.builder.materialize(cast.source)?,
        };
        // On another run the op might merge, and the debugger would miss it.
        if self.conditions.merges || self.is_logging {
            return None;
        }
        self.builder.compute(kind, None)
    }

    fn specialized_cast(
        &mut self,
        subject: Observed,
        mut cast: Observed,
        specialization: &Specialization,
    ) -> Option<Source> {
        cast.source = self.assume_header(cast);
        let unmerged = cast.source.count_of_known_cast()?;

        match *specialization {
            Specialization::Cached(class, cached) => {
                if let Some(source) = self.cast_in_snapshot(subject, cast, class, cached) {
                    return Some(source);
                }
                // The op reads the subject's unmerged count, so it needs the whole value.
                let source = self.assume_header(subject);
                let whole = Guarded {
                    register: self.builder.materialize(source)?,
                    header: subject.value.header(),
                };
                self.builder.next_op_guards(&[whole]);
                let kind = OpKind::CastCached(whole, cached, unmerged);
                self.builder.compute(kind, Some(cached.header))
            }
            Specialization::Unrefined(class, heap_type, cached) => {
                let cell = self.operand(subject)?;
                self.guard_heap_type(cell, heap_type);
                self.cast_in_snapshot(subject, cast, class, cached)
            }
            Specialization::PairPasses(classes) => {
                let pair = self.operand(subject)?;
                self.builder.next_op_guards(&[pair]);
                self.builder
                    .emit(OpKind::GuardParts(pair, Box::new(classes)));
                Some(subject.source)
            }
            Specialization::PairCopied(header, parts) => {
                let pair = self.operand(subject)?;
                self.builder.next_op_guards(&[pair]);
                let kind = OpKind::CastPair(pair, Box::new(PairCast { parts, unmerged }));
                self.builder.compute(kind, Some(header))
            }
        }
    }

    /// Assumes that the subject is of `class`, and gives its source after the cast, with no op to
    /// apply it. Gives `None` if that takes an op, because the new head is not the same on every
    /// run.
    fn cast_in_snapshot(
        &mut self,
        subject: Observed,
        cast: Observed,
        class: ValueClass,
        cached: CachedCast,
    ) -> Option<Source> {
        let source = self.assume_class(subject.source, class);

        // A cast that stays on the value adds its unmerged count to the value's, so both must be
        // known.
        if cached.stacks {
            let is_known =
                |count: Option<UnmergedCount>| count.and_then(UnmergedCount::known).is_some();
            let carries_cast = subject.value.cast().is_some();
            if (carries_cast && !is_known(source.unmerged_count()))
                || !is_known(cast.source.count_of_known_cast())
            {
                return None;
            }
        }

        let result = cached.on(subject.value, cast.value.unmerged_count());
        match source {
            Source::Constant(constant) => Some(Source::Constant(Value {
                head: result.head,
                bits: constant.bits,
            })),
            Source::Flag(condition, _) => Some(Source::Flag(condition, result.header())),
            Source::Register {
                register, header, ..
            } => {
                let is_as_in_register = header == Some(result.header()) && !cached.stacks;
                let new_head = if is_as_in_register {
                    None
                } else {
                    Some(result.head)
                };
                Some(Source::Register {
                    register,
                    header,
                    new_head,
                })
            }
            Source::CastOperand(..) => None,
        }
    }

    /// Assumes that the value of `source` is always of `class`, and gives the source with its
    /// header known. If the class also depends on the value's bits, those are guarded at once.
    pub(super) fn assume_class(&mut self, source: Source, class: ValueClass) -> Source {
        let source = self.builder.assume_header(source, class.header);
        if class.mask == 0 || source.is_constant() {
            return source;
        }
        let Some(operand) = self.builder.operand(source, class.header) else {
            // There is no register for the guard, so compiled code must not go past this point.
            self.builder.emit(OpKind::Leave);
            return source;
        };

        // The mask covers the high bits, so the values of the class form an interval.
        let interval = Interval {
            low: class.bits,
            width: !class.mask,
        };
        let branch = Branch {
            expected: true,
            otherwise: Link::to(self.builder.fallback_exit()),
        };
        self.builder.next_op_guards(&[operand]);
        self.builder
            .emit(OpKind::GuardWithin(operand, interval, branch));
        source
    }
}
