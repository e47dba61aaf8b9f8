//! Records reads and writes of mutable objects, for the JIT: vectors, references, and the cells of
//! `letrec`. The last two are objects with one element.
//!
//! An object that has been cast carries that cast, and part of it applies to each value that is
//! read or written. The guard on the object's header fixes which cast that is. Under
//! `--no-merge` it is a chain, and a part of each of its casts applies.
//!
//! A monotonic object carries no such cast. Its heap type fixes the cast on a read or a write, and is
//! guarded unless the static type there leaves only one.
//!
//! A method that gives `None` aborts the recording.

use super::{Observed, Recorded, Recorder};
use crate::machines::vm::jit::op::OpKind;
use crate::machines::vm::jit::operand::{Element, Guarded, Index, Register};
use crate::machines::vm::jit::snapshot::Source;
use crate::runtime::{CastId, HeapTypeId, Side, Value};
use crate::syntax::Prim;

/// The index for a reference or a cell.
pub(super) const ONLY_ELEMENT: Observed = Observed {
    source: Source::Constant(Value::int(0)),
    value: Value::int(0),
};

impl Element {
    /// The op fails unless the object has `heap_type`, if that is given.
    fn read_op(self, heap_type: Option<HeapTypeId>) -> OpKind {
        let object = self.object;
        match (self.index, heap_type) {
            (Index::Constant(index), _) => OpKind::ReadAt { object, index },
            (Index::Variable(index), None) => OpKind::Read { object, index },
            (Index::Variable(index), Some(heap_type)) => OpKind::ReadMonotonic {
                object,
                index,
                heap_type,
            },
        }
    }

    fn write_op(self, value: Register, heap_type: Option<HeapTypeId>) -> OpKind {
        let object = self.object;
        match (self.index, heap_type) {
            (Index::Constant(index), _) => OpKind::WriteAt {
                object,
                index,
                value,
            },
            (Index::Variable(index), None) => OpKind::Write {
                object,
                index,
                value,
            },
            (Index::Variable(index), Some(heap_type)) => OpKind::WriteMonotonic {
                object,
                index,
                value,
                heap_type,
            },
        }
    }
}

/// What a value goes through on its way from or to an object.
struct Guards {
    /// The casts, as operands.
    casts: Vec<Observed>,
    /// The heap type that those are for, if the op that reads or writes is to guard it.
    heap_type: Option<HeapTypeId>,
}

impl Recorder<'_> {
    /// `access` is the cast of the site, for a monotonic object.
    pub(super) fn read(
        &mut self,
        object: Observed,
        index: Observed,
        access: CastId,
    ) -> Option<Recorded> {
        let element = self.element(object, index)?;
        let Guards { casts, heap_type } = self.guards(object, element, access, Side::Read)?;
        self.builder.next_op_guards(&element.operands());

        if casts.is_empty() {
            let source = self.builder.compute(element.read_op(heap_type), None)?;
            self.push(source);
            return Some(Recorded::Specialized);
        }
        let stored = Observed {
            source: self.builder.fetch(element.read_op(heap_type), None)?,
            value: self.runtime.heap.parts(object.value)[index.value.bits as usize],
        };
        let [cast] = casts[..] else {
            let source = self.cast_by_each(stored, &casts)?;
            self.push(source);
            return Some(Recorded::Specialized);
        };
        let (source, recorded) = self.cast(stored, cast, self.after.top_value())?;
        self.push(source);
        Some(recorded)
    }

    pub(super) fn write(
        &mut self,
        object: Observed,
        index: Observed,
        value: Observed,
        access: CastId,
    ) -> Option<Recorded> {
        let element = self.element(object, index)?;
        let Guards { casts, heap_type } = self.guards(object, element, access, Side::Write)?;
        let stored = self.cast_by_each(value, &casts)?;
        let register = self.builder.materialize(stored)?;

        self.guard_unwatched(element, register);
        self.builder.next_op_guards(&element.operands());
        self.builder.emit(element.write_op(register, heap_type));
        self.push(Source::Constant(Value::UNIT));
        Some(Recorded::Specialized)
    }

    /// Makes a monotonic reference or vector.
    pub(super) fn new_monotonic(
        &mut self,
        prim: Prim,
        operands: &[Observed],
        access: CastId,
    ) -> Option<Recorded> {
        let first = self.builder.materialize(operands.first()?.source)?;
        let second = match operands.get(1) {
            Some(operand) => self.builder.materialize(operand.source)?,
            None => first,
        };
        let heap_type = self.runtime.casts.initial_heap_type(access);
        let kind = OpKind::NewMonotonic(prim, [first, second], heap_type);
        let source = self.builder.compute(kind, None)?;
        self.push(source);
        Some(Recorded::Generic)
    }

    fn guards(
        &mut self,
        object: Observed,
        element: Element,
        access: CastId,
        side: Side,
    ) -> Option<Guards> {
        let mut guards = Guards {
            casts: Vec::new(),
            heap_type: None,
        };
        let casts = &mut self.runtime.casts;
        if access.is_none() {
            // Each part of the object's cast has the unmerged count of the whole.
            for cast in casts.guards(object.value.cast(), side) {
                guards.casts.push(Observed {
                    source: Source::CastOperand(cast, object.source.unmerged_count()?),
                    value: Value::operand(cast, object.value.unmerged_count()),
                });
            }
            return Some(guards);
        }
        if casts.is_exact(access) {
            return Some(guards);
        }

        let heap_type = self.runtime.heap.heap_type(object.value);
        let cast = casts.access_cast(access, heap_type, side);
        if cast.is_some() {
            let value = Value::operand(cast, 1);
            let source = Source::Constant(value);
            guards.casts.push(Observed { source, value });
        }
        match element.index {
            Index::Variable(_) => guards.heap_type = Some(heap_type),
            Index::Constant(_) => self.guard_heap_type(element.object, heap_type),
        }
        Some(guards)
    }

    pub(super) fn guard_heap_type(&mut self, object: Guarded, heap_type: HeapTypeId) {
        self.builder.next_op_guards(&[object]);
        self.builder.emit(OpKind::GuardHeapType(object, heap_type));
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

    /// Applies `casts` in turn, with no op.
    fn cast_by_each(&mut self, mut subject: Observed, casts: &[Observed]) -> Option<Source> {
        for &cast in casts {
            subject = self.cast_within_step(subject, cast)?;
        }
        Some(subject.source)
    }
}
