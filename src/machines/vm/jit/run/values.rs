//! Runs the JIT's ops on numbers, tuples, closures and mutable objects. [`OpKind`] says what each
//! does.
//!
//! A case that is an error, such as an index out of range, is left to the rules, which report it.
//! So is an allocation that would make a collection due.
//!
//! [`OpKind`]: crate::machines::vm::jit::op::OpKind

use super::{Executor, Outcome, Transfer, leave_unless, read_by_words};
use crate::machines::Runtime;
use crate::machines::vm::jit::op::{Capture, Op, TypeTest};
use crate::machines::vm::jit::operand::{Condition, Guarded, Register};
use crate::runtime::{HeapTypeId, RoutineId, SmallOp, Tag, Value, float_op, primitive};
use crate::syntax::Prim;

/// Numbers and tests.
impl Executor<'_> {
    #[inline(always)]
    pub(super) fn set_if(&self, op: &Op, condition: &Condition) {
        let flag = condition.to_value(op.result_header, |register| self.get(register));
        self.set(op, flag);
    }

    #[inline(always)]
    pub(super) fn int_prim(&self, op: &Op, prim: Prim, a: Guarded, b: Guarded) -> Outcome {
        let a = self.guarded(a)?.as_int();
        let b = self.guarded(b)?.as_int();
        self.set_number(op, SmallOp::apply(prim, a, b))
    }

    #[inline(always)]
    pub(super) fn add_constant(&self, op: &Op, a: Guarded, addend: i64) -> Outcome {
        let a = self.guarded(a)?.as_int();
        self.set_number(op, SmallOp::apply(Prim::Add, a, addend))
    }

    #[inline(always)]
    pub(super) fn float_prim(&self, op: &Op, prim: Prim, a: Guarded, b: Guarded) -> Outcome {
        let a = self.guarded(a)?.as_float();
        let b = self.guarded(b)?.as_float();
        self.set_number(op, float_op(prim, a, b))
    }

    #[inline(always)]
    pub(super) fn int_to_float(&self, op: &Op, a: Guarded) -> Outcome {
        let float = self.guarded(a)?.as_int() as f64;
        self.set_bits(op, Value::float(float).bits);
        Ok(())
    }

    /// A missing result, as after an overflow, is a failed guard.
    #[inline(always)]
    fn set_number(&self, op: &Op, result: Option<Value>) -> Outcome {
        let result = result.ok_or(Transfer::GuardFailed)?;
        self.set_bits(op, result.bits);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn has_type(&mut self, subject: Register, test: TypeTest) -> bool {
        let subject = self.get(subject);
        // The tag is the low five bits of the header, which are all that the shift looks at.
        let has_tag_in = |tags: u32| tags.wrapping_shr(subject.header().0) & 1 != 0;
        if has_tag_in(test.sometimes) {
            let mut shapes = self.runtime.casts.shapes.borrow_mut();
            shapes.fits(subject, test.test, &mut self.runtime.heap)
        } else {
            has_tag_in(test.always)
        }
    }

    #[inline(always)]
    pub(super) fn generic_prim(&mut self, op: &Op, prim: Prim, [a, b]: [Register; 2]) -> Outcome {
        let result = try_primitive(prim, &[self.get(a), self.get(b)], self.runtime);
        self.set(op, result.ok_or(Transfer::NeedsRules)?);
        Ok(())
    }
}

/// `operands` may have one more than the primitive takes.
#[inline(never)]
fn try_primitive(prim: Prim, operands: &[Value], runtime: &mut Runtime) -> Option<Value> {
    let operands = &operands[..prim.arity()];
    primitive(
        prim,
        operands,
        &mut runtime.heap,
        &mut runtime.io,
        runtime.language,
    )
    .ok()
}

/// The heap.
impl Executor<'_> {
    #[inline(always)]
    fn heap_cell(&self, address: usize) -> Value {
        let cell = &self.runtime.heap.cells[address];
        read_by_words(|| *cell)
    }

    #[inline(always)]
    pub(super) fn check_heap_room(&self, cells: usize) -> Outcome {
        let heap = &self.runtime.heap;
        leave_unless(heap.cells.len() + cells <= heap.cell_limit())
    }

    #[inline(always)]
    pub(super) fn safepoint(&self) -> Outcome {
        leave_unless(!self.runtime.heap.is_due())?;
        leave_unless(!self.runtime.casts.shapes.borrow().types.exhausted())
    }

    #[inline(always)]
    pub(super) fn pair(&mut self, op: &Op, first: Register, second: Register) -> Outcome {
        self.check_heap_room(2)?;
        let parts = [self.copy(first), self.copy(second)];
        let pair = self.runtime.heap.tuple(parts);
        self.set(op, pair);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn tuple(&mut self, op: &Op, parts: &[Register]) -> Outcome {
        self.check_heap_room(parts.len())?;
        let registers = self.registers;
        let copy = |part: &Register| read_by_words(|| registers[part.index()].get());
        let tuple = self.runtime.heap.tuple(parts.iter().map(copy));
        self.set(op, tuple);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn closure(&mut self, op: &Op, routine: RoutineId, captures: &[Capture]) -> Outcome {
        self.check_heap_room(captures.len())?;
        // The closure points at the end of the heap, where its captured values then go.
        let closure = self.runtime.heap.closure(routine, []);
        for capture in captures {
            let value = match *capture {
                Capture::Register(register) => self.copy(register),
                Capture::Inherited { closure, index } => self.captured(closure, index),
            };
            self.runtime.heap.cells.push(value);
        }
        self.runtime.counts.closures += 1;
        self.set(op, closure);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn captured(&self, closure: Register, index: u32) -> Value {
        self.heap_cell(self.get(closure).address() + index as usize)
    }

    #[inline(always)]
    pub(super) fn project_any(&self, op: &Op, tuple: Register, index: u32) -> Outcome {
        let tuple = self.get(tuple);
        leave_unless(tuple.is_tuple())?;
        self.project(op, tuple, index)
    }

    #[inline(always)]
    pub(super) fn project(&self, op: &Op, tuple: Value, index: u32) -> Outcome {
        leave_unless((index as usize) < tuple.length())?;
        self.set(op, self.heap_cell(tuple.address() + index as usize));
        Ok(())
    }

    #[inline(always)]
    pub(super) fn guard_heap_type(&self, object: Guarded, heap_type: HeapTypeId) -> Outcome {
        super::guard(self.runtime.heap.heap_type(self.guarded(object)?) == heap_type)
    }

    #[inline(always)]
    fn check_element(&self, object: Guarded, index: u64) -> Outcome {
        self.guard_header(object)?;
        leave_unless(index < self.get(object.register).length() as u64)
    }

    /// The address of an element of a mutable object. The object's first cell is its serial number.
    #[inline(always)]
    fn element_address(&self, object: Guarded, index: u64) -> usize {
        self.get(object.register).address() + 1 + index as usize
    }

    #[inline(always)]
    pub(super) fn read(&self, op: &Op, object: Guarded, index: u64) -> Outcome {
        self.check_element(object, index)?;
        let element = self.heap_cell(self.element_address(object, index));
        leave_unless(!element.is_bare(Tag::Unset))?;
        self.set(op, element);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn write(&mut self, object: Guarded, index: u64, value: Register) -> Outcome {
        self.check_element(object, index)?;
        let address = self.element_address(object, index);
        self.runtime.heap.cells[address] = self.copy(value);
        Ok(())
    }
}
