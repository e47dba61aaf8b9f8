//! Records reads and writes of mutable objects, for the JIT: vectors, references, and the cells of
//! `letrec`. The last two are objects with one element.
//!
//! An object that has been cast carries that cast, and part of it applies to each value that is
//! read or written. The guard on the object's header fixes which cast that is. Under
//! `--no-merge` it is a chain, and a part of each of its casts applies.
//!
//! A method that gives `None` aborts the recording.

use super::{Observed, Recorded, Recorder};
use crate::machines::vm::jit::op::OpKind;
use crate::machines::vm::jit::operand::{Element, Index, Register};
use crate::machines::vm::jit::snapshot::Source;
use crate::runtime::{CastId, Side, Value};

/// The index for a reference or a cell.
pub(super) const ONLY_ELEMENT: Observed = Observed {
    source: Source::Constant(Value::int(0)),
    value: Value::int(0),
};

impl Element {
    fn read_op(self) -> OpKind {
        let object = self.object;
        match self.index {
            Index::Constant(index) => OpKind::ReadAt { object, index },
            Index::Variable(index) => OpKind::Read { object, index },
        }
    }

    fn write_op(self, value: Register) -> OpKind {
        let object = self.object;
        match self.index {
            Index::Constant(index) => OpKind::WriteAt {
                object,
                index,
                value,
            },
            Index::Variable(index) => OpKind::Write {
                object,
                index,
                value,
            },
        }
    }
}

/// The operand for `cast`, a part of the cast on `object`. It has the unmerged count of the whole.
fn part_of_cast_on(object: Observed, cast: CastId) -> Option<Observed> {
    Some(Observed {
        source: Source::CastOperand(cast, object.source.unmerged_count()?),
        value: Value::operand(cast, object.value.unmerged_count()),
    })
}

impl Recorder<'_> {
    pub(super) fn read(&mut self, object: Observed, index: Observed) -> Option<Recorded> {
        let element = self.element(object, index)?;
        self.builder.next_op_guards(&element.operands());

        let casts = self.runtime.casts.guards(object.value.cast(), Side::Read);
        if casts.is_empty() {
            let source = self.builder.compute(element.read_op(), None)?;
            self.push(source);
            return Some(Recorded::Specialized);
        }
        let stored = Observed {
            source: self.builder.fetch(element.read_op(), None)?,
            value: self.runtime.heap.parts(object.value)[index.value.bits as usize],
        };
        let [cast] = casts[..] else {
            let source = self.cast_by_each(stored, object, &casts)?;
            self.push(source);
            return Some(Recorded::Specialized);
        };
        let cast = part_of_cast_on(object, cast)?;
        let (source, recorded) = self.cast(stored, cast, self.after.top_value())?;
        self.push(source);
        Some(recorded)
    }

    pub(super) fn write(
        &mut self,
        object: Observed,
        index: Observed,
        value: Observed,
    ) -> Option<Recorded> {
        let element = self.element(object, index)?;
        let casts = self.runtime.casts.guards(object.value.cast(), Side::Write);
        let stored = self.cast_by_each(value, object, &casts)?;
        let register = self.builder.materialize(stored)?;

        self.guard_unwatched(element, register);
        self.builder.next_op_guards(&element.operands());
        self.builder.emit(element.write_op(register));
        self.push(Source::Constant(Value::UNIT));
        Some(Recorded::Specialized)
    }

    fn element(&mut self, object: Observed, index: Observed) -> Option<Element> {
        if !self.runtime.casts.is_short(object.value.cast()) {
            return None;
        }
        let index = match index.source {
            Source::Constant(constant) => Index::Constant(constant.bits as u32),
            _ => Index::Variable(self.operand(index)?),
        };
        let object = self.operand(object)?;
        Some(Element { object, index })
    }

    /// Applies `casts`, which are parts of the cast on `object`, with no op.
    fn cast_by_each(
        &mut self,
        mut subject: Observed,
        object: Observed,
        casts: &[CastId],
    ) -> Option<Source> {
        for &cast in casts {
            subject = self.cast_within_step(subject, part_of_cast_on(object, cast)?)?;
        }
        Some(subject.source)
    }
}
