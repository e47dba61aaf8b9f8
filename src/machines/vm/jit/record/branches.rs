//! Records conditionals and counted loops, for the JIT.
//!
//! A fragment is a straight line, so a branch becomes a guard that it goes the way it went when it
//! was recorded. The guard's side exit shows the machine just after it has gone the other way.
//!
//! A method that gives `None` aborts the recording.

use super::{Observed, Recorded, Recorder};
use crate::machines::Address;
use crate::machines::vm::instr::BranchTest;
use crate::machines::vm::jit::op::{OpKind, TypeTest};
use crate::machines::vm::jit::operand::{Comparison, Condition};
use crate::machines::vm::jit::snapshot::{Snapshot, Source};
use crate::runtime::{Tag, TestId, Value};
use crate::syntax::Prim;

/// The two ways of a branch, as it was recorded.
struct Directions {
    /// Whether it went on to the next address, which it does if its test holds.
    fell_through: bool,
    /// The state that the other way leads to.
    not_taken: Snapshot,
}

impl Recorder<'_> {
    /// IF: goes on if the test holds of the value on top of the stack, and to `otherwise` if not.
    pub(super) fn branch(&mut self, test: BranchTest, otherwise: Address) -> Option<Recorded> {
        let subject = self.pop()?;
        match (test, subject.source) {
            (_, Source::Constant(_)) => {}
            (BranchTest::IsTrue, Source::Flag(condition, _)) => {
                self.guard_condition(condition, otherwise)?;
            }
            (BranchTest::IsTrue, _) => {
                let is_false = Comparison::is_zero(self.operand(subject)?).holds();
                self.guard_condition(is_false.negated(), otherwise)?;
            }
            (BranchTest::IsZero, _) => self.guard_zero_test(subject, otherwise)?,
            (BranchTest::HasType(test), _) => self.guard_type_test(subject, test, otherwise)?,
        }
        Some(Recorded::Specialized)
    }

    fn guard_zero_test(&mut self, subject: Observed, otherwise: Address) -> Option<()> {
        let is_integer = subject.value.is(Tag::Int);
        if is_integer && let Source::Flag(condition, _) = subject.source {
            return self.guard_condition(condition.negated(), otherwise);
        }
        let operand = self.operand(subject)?;
        // Any other kind of value is not zero, so the guard on its header is enough.
        if is_integer {
            self.guard_condition(Comparison::is_zero(operand).holds(), otherwise)?;
        }
        Some(())
    }

    fn guard_type_test(
        &mut self,
        subject: Observed,
        test: TestId,
        otherwise: Address,
    ) -> Option<()> {
        let register = self.builder.materialize(subject.source)?;
        let (always, sometimes) = self.runtime.casts.shapes.borrow().masks(test);
        let test = TypeTest {
            test,
            always,
            sometimes,
        };

        let directions = self.directions(otherwise)?;
        let branch = self
            .builder
            .branch(directions.fell_through, directions.not_taken);
        self.builder.emit(OpKind::GuardType(register, test, branch));
        Some(())
    }

    /// Guards a branch that goes on if `condition` holds, and to `otherwise` if not.
    fn guard_condition(&mut self, condition: Condition, otherwise: Address) -> Option<()> {
        let directions = self.directions(otherwise)?;
        let comparison_held = directions.fell_through != condition.is_negated;
        let branch = self.builder.branch(comparison_held, directions.not_taken);

        self.builder
            .next_op_guards(&condition.comparison.operands());
        self.builder.emit(match condition.comparison {
            Comparison::Less(a, b) => OpKind::GuardLess(a, b, branch),
            Comparison::Equal(a, b) => OpKind::GuardEqual(a, b, branch),
            Comparison::Within(a, interval) => OpKind::GuardWithin(a, interval, branch),
            Comparison::Floats(prim, a, b) => OpKind::GuardFloats(prim, a, b, branch),
        });
        Some(())
    }

    /// `None` if both ways lead to the same address, so that there is no telling which was taken.
    fn directions(&self, otherwise: Address) -> Option<Directions> {
        let next = Address(self.before.location.address.0 + 1);
        if next == otherwise {
            return None;
        }
        let fell_through = self.after.pc == next;
        let not_taken = Snapshot {
            pc: if fell_through { otherwise } else { next },
            counts: self.counts_with_step(),
            ..self.builder.snapshot.clone()
        };
        Some(Directions {
            fell_through,
            not_taken,
        })
    }

    /// LOOP. The frame ends with the index, the limit and the accumulator.
    pub(super) fn test_loop(&mut self, exit: Address) -> Option<Recorded> {
        let top = self.before.frame.len();
        let index = self.observe(top - 3);
        let limit = self.observe(top - 2);
        let goes_on = self.compare_integers(Prim::Less, index, limit)?;
        self.guard_condition(goes_on, exit)?;
        Some(Recorded::Specialized)
    }

    /// NEXT. The frame ends with the index, the limit, the accumulator and the body's value. Pops
    /// the last two, and gives the new accumulator.
    pub(super) fn next_iteration(&mut self) -> Option<Source> {
        let index_slot = self.before.frame.len() - 4;
        let index_fits_in_word = self.after.frame_slots()[index_slot].is(Tag::Int);
        if !index_fits_in_word {
            return None;
        }
        let index = self.observe(index_slot);
        // With the old index out of the snapshot, the new one can have its register.
        self.builder.snapshot.slots[index_slot] = Source::Constant(Value::UNIT);
        self.builder.snapshot.slots[index_slot] = self.add_constant(index, 1, index_slot)?;
        self.pop_two_keeping_top()
    }
}
