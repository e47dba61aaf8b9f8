//! Follows a step that the rules have taken, and adds what it did to the path. A method that gives
//! `None` has met a step that must be left to the rules.

use super::builder::Builder;
use super::op::{Action, Bill, Capture, ExitId, Interval, Question, Register};
use super::snapshot::{Snapshot, Source};
use super::{LONGEST_PATH, Landmark};
use crate::machines::vm::code::Code;
use crate::machines::vm::instr::{Access, BranchTest, Instr};
use crate::machines::vm::state::{CallInstr, Pending, State};
use crate::machines::vm::view::location;
use crate::machines::{Address, Location, Rule, Runtime, StopConditions};
use crate::runtime::{Header, RoutineId, Tag, Value};
use crate::support::Id;
use crate::syntax::Prim;

/// Larger frames would leave too few registers.
const MOST_SLOTS: usize = 120;
/// A path from an address runs on through loops and tail calls until it has this many ops.
const UNROLLED: usize = 24;
/// A path this many exits deep ends where branches meet, so that paths do not multiply.
const BUSHY: u8 = 4;
/// After this many paths from one state, the next assumes as little as it can.
const VARIED: u8 = 5;
/// After this many, the state is left to the rules.
const HOPELESS: u8 = 12;

/// Where an operand is, and the value that it had in the recorded step.
pub type Seen = (Source, Value);

/// What the step may have overwritten.
pub struct Before {
    pub location: Location,
    pub pending: Pending,
    pub frame: Vec<Value>,
    pub below: usize,
    pub awaited: Option<Value>,
    counts: [u64; 4],
}

fn counts(runtime: &Runtime) -> [u64; 4] {
    [
        runtime.counts.app,
        runtime.counts.tap,
        runtime.casts.counters.applied,
        runtime.casts.counters.merges,
    ]
}

impl Before {
    pub fn of(code: &Code, runtime: &Runtime, state: &State) -> Before {
        let frame = state
            .frame_slots()
            .iter()
            .copied()
            .take(MOST_SLOTS + 1)
            .collect();
        Before {
            location: location(code, state),
            pending: state.pending,
            frame,
            below: state.frame.operands_below,
            awaited: state.dump.top_cast(),
            counts: counts(runtime),
        }
    }
}

pub enum Progress {
    Going,
    Done,
    Stuck,
}

/// What is left to do about a step once its ops are there.
#[derive(Clone, Copy, PartialEq)]
pub enum Recorded {
    /// It goes on the bill.
    Billed,
    /// The same, but its op counts the casts and merges, and may allocate.
    Generic,
    /// The same, but its op counts the merge.
    Waited,
    /// It ended the path.
    Final,
}

pub struct Recorder<'a> {
    pub builder: &'a mut Builder,
    pub before: &'a Before,
    pub code: &'a Code,
    pub runtime: &'a mut Runtime,
    /// The state after the step.
    pub state: &'a State,
    pub points: &'a StopConditions,
    pub landmarks: &'a [Landmark],
}

impl Recorder<'_> {
    pub fn record(mut self, rule: &Rule) -> Progress {
        let is_watched = self.points.at(self.before.location)
            || self.points.has_rule(rule)
            || self.points.merges && counts(self.runtime)[3] > self.before.counts[3];
        let is_large = self
            .before
            .frame
            .len()
            .max(self.state.top - self.state.frame.base)
            > MOST_SLOTS;
        let is_long = u32::from(self.builder.snapshot.bill.steps) + 1 >= LONGEST_PATH;
        if is_watched || is_large || is_long || self.builder.origin.retries > HOPELESS {
            return Progress::Stuck;
        }
        self.transition()
            .and_then(|recorded| self.conclude(recorded))
            .unwrap_or(Progress::Stuck)
    }

    fn conclude(&mut self, recorded: Recorded) -> Option<Progress> {
        if recorded == Recorded::Final {
            return Some(Progress::Done);
        }
        let mut bill = self.bill();
        if recorded != Recorded::Billed {
            bill.counts[2..].copy_from_slice(&self.builder.snapshot.bill.counts[2..]);
        }
        bill.peak = bill
            .peak
            .max((self.state.stack_height(self.code) - self.state.frame.operands_below) as u16);
        let builder = &mut *self.builder;
        (
            builder.snapshot.pc,
            builder.snapshot.pending,
            builder.snapshot.bill,
        ) = (self.state.pc, self.state.pending, bill);
        debug_assert_eq!(
            builder.snapshot.slots.len(),
            self.state.top - self.state.frame.base
        );
        builder.step += 1;
        builder.redirect(builder.snapshot.slots.len().saturating_sub(1));
        builder.rest();
        if recorded == Recorded::Generic {
            builder.test(Action::Audit);
        }
        if !self.ends_here() {
            return Some(Progress::Going);
        }
        self.pay_awaited();
        self.builder.flush(|_| true)?;
        self.builder
            .test(Action::Jump(ExitId::of(self.state.pc).into(), bill));
        Some(Progress::Done)
    }

    fn ends_here(&self) -> bool {
        let builder = &self.builder;
        let is_root = builder.start.index() < self.landmarks.len();
        let is_long = u32::from(builder.snapshot.bill.steps) > LONGEST_PATH * 3 / 4;
        matches!(self.state.pending, Pending::None)
            && match self.landmarks[self.state.pc.index()] {
                Landmark::Head => {
                    !is_root
                        || builder.ops.len() >= UNROLLED
                        || u32::from(builder.snapshot.bill.steps) > LONGEST_PATH / 2
                }
                Landmark::Join => builder.origin.depth >= BUSHY || is_long,
                _ => is_long,
            }
    }

    /// The path's bill with this step on it, but for the height of the stack.
    pub fn bill(&self) -> Bill {
        let (bill, now) = (self.builder.snapshot.bill, counts(self.runtime));
        let counts = std::array::from_fn(|index| {
            bill.counts[index] + (now[index] - self.before.counts[index]) as u32
        });
        Bill {
            counts,
            steps: bill.steps + 1,
            ..bill
        }
    }

    /// Whether to do without assumptions where there is an op that needs none.
    pub fn is_wary(&self) -> bool {
        self.builder.origin.retries >= VARIED
    }

    pub fn seen(&self, slot: usize) -> Seen {
        (self.builder.snapshot.slots[slot], self.before.frame[slot])
    }

    /// Takes the top slot out of the snapshot, and gives the value that it had too.
    pub fn pop(&mut self) -> Option<Seen> {
        let source = self.builder.pop()?;
        Some((source, self.before.frame[self.builder.snapshot.slots.len()]))
    }

    pub fn push(&mut self, source: Source) -> Option<Recorded> {
        self.builder.snapshot.slots.push(source);
        Some(Recorded::Billed)
    }

    /// `value` as a constant of the path, if the collector has no need to see it.
    pub fn constant(&self, value: Value) -> Option<Source> {
        let is_empty =
            value.is(Tag::Closure) && self.code.callees[value.routine()].captures.is_empty();
        let bits = if is_empty {
            Value::object(Tag::Closure, 0, value.routine().0).bits
        } else {
            value.bits
        };
        (is_empty || value.is_immediate() && !value.is(Tag::Unset))
            .then_some(Source::Constant(Value { bits, ..value }))
    }

    fn transition(&mut self) -> Option<Recorded> {
        let top = self.before.frame.len();
        match self.before.pending {
            Pending::None => self.instruction(self.before.location.address),
            Pending::Call {
                argument_casts: 0,
                arguments,
                call,
            } => self.call(arguments, call),
            Pending::Call { argument_casts, .. } => self.cast_at(top - 2 * argument_casts as usize),
            Pending::ResultCasts(_) | Pending::CastThenRet => self.cast_at(top - 2),
            Pending::Ret => self.ret(),
        }
    }

    fn instruction(&mut self, address: Address) -> Option<Recorded> {
        let top = self.before.frame.len();
        let source = match self.code.instrs[address] {
            Instr::App { arguments } => {
                return self.call(arguments, CallInstr::App { result_casts: 0 });
            }
            Instr::Tap { arguments } => return self.call(arguments, CallInstr::Tap),
            Instr::Tca { arguments, cast } => return self.call(arguments, CallInstr::Tca(cast)),
            Instr::Ret => return self.ret(),
            Instr::Cast => return self.cast_at(top - 2),
            Instr::Prim(prim) => return self.prim(prim),
            Instr::Branch {
                test,
                otherwise: target,
            } => return self.branch(test, target),
            Instr::Loop { exit } => {
                let goes_on = self.compare(Prim::Less, self.seen(top - 3), self.seen(top - 2))?;
                return self.decide(goes_on, exit);
            }
            Instr::Next { .. } if !self.state.slots[self.state.top - 3].is(Tag::Int) => {
                return None;
            }
            Instr::Next { .. } => {
                let index = self.seen(top - 4);
                self.builder.snapshot.slots[top - 4] = Source::Constant(Value::UNIT);
                self.builder.snapshot.slots[top - 4] = self.add_constant(index, 1, top - 4)?;
                let accumulator = self.builder.pop()?;
                self.builder.pop().map(|_| accumulator)?
            }
            Instr::Let | Instr::Jump(_) => return Some(Recorded::Billed),
            Instr::Pop => return self.builder.pop().map(|_| Recorded::Billed),
            Instr::End => {
                let result = self.builder.pop()?;
                self.builder.pop().map(|_| result)?
            }
            Instr::PushConstant(value) | Instr::PushCast(value) => Source::Constant(value),
            Instr::PushVariable(access) => self.variable(access)?,
            Instr::PushClosure(routine) => self.closure(routine)?,
            Instr::Rec if self.state.top - self.state.frame.base == top + 1 => {
                self.closure(self.state.top_value().routine())?
            }
            Instr::Tuple(count) => self.tuple(count as usize)?,
            Instr::Project(index) => self.project(index)?,
            Instr::PushLiteral | Instr::Rec | Instr::Define(_) | Instr::Halt | Instr::Foreign => {
                return None;
            }
        };
        self.push(source)
    }

    fn variable(&mut self, access: Access) -> Option<Source> {
        match access {
            Access::Local(slot) => self.builder.snapshot.slots.get(slot as usize).copied(),
            Access::Global(index) => {
                let value = self.state.slots[index as usize];
                let header = (!value.is(Tag::Unset)).then(|| value.header());
                self.constant(value)
                    .or_else(|| self.builder.fetch(Action::Global(index), header))
            }
            Access::Captured(index) => {
                let closure = self.own_closure()?;
                self.builder.fetch(Action::Captured(closure, index), None)
            }
        }
    }

    fn own_closure(&mut self) -> Option<Register> {
        if let Source::PlacedCast { register, .. } = self.builder.snapshot.slots[0] {
            Some(register)
        } else {
            None
        }
    }

    fn closure(&mut self, routine: RoutineId) -> Option<Source> {
        let code = self.code;
        let capture = |&access: &Access| match access {
            Access::Captured(index) => Some(Capture::Inherited(self.own_closure()?, index)),
            _ => self
                .variable(access)
                .and_then(|source| self.builder.register(source))
                .map(Capture::Register),
        };
        let captures: Box<[_]> = code.callees[routine]
            .captures
            .iter()
            .map(capture)
            .collect::<Option<_>>()?;
        self.builder.compute(
            Action::Closure(routine, captures),
            Some(Header::bare(Tag::Closure)),
        )
    }

    fn tuple(&mut self, count: usize) -> Option<Source> {
        let sources: Vec<_> = (0..count)
            .map(|_| self.builder.pop())
            .collect::<Option<_>>()?;
        let parts: Box<[_]> = sources
            .into_iter()
            .rev()
            .map(|part| self.builder.register(part))
            .collect::<Option<_>>()?;
        self.builder.compute(
            if let [first, second] = *parts {
                Action::Pair(first, second)
            } else {
                Action::Tuple(parts)
            },
            None,
        )
    }

    fn project(&mut self, index: u32) -> Option<Source> {
        let Source::PlacedCast { register, .. } = self.builder.pop()? else {
            return None;
        };
        let assumed = self.builder.is_assumed(register);
        self.builder.absorb(assumed.as_slice());
        self.builder.compute(
            assumed.map_or(Action::Project(register, index), |input| {
                Action::ProjectStamped(input, index)
            }),
            None,
        )
    }

    fn branch(&mut self, test: BranchTest, otherwise: Address) -> Option<Recorded> {
        let (subject, value) = self.pop()?;
        let truth = Header::bare(Tag::Bool);
        let holds = match (test, subject) {
            (_, Source::Constant(_)) => subject,
            (BranchTest::IsTrue, Source::Answer(..)) => subject,
            (BranchTest::IsZero, Source::Answer(question, answer, _)) if value.is(Tag::Int) => {
                Source::Answer(question, !answer, truth)
            }
            (BranchTest::IsTrue | BranchTest::IsZero, _) => {
                let (input, is_zero) = (
                    self.builder.bits(subject, value.header())?,
                    matches!(test, BranchTest::IsZero),
                );
                match value.is(Tag::Int) == is_zero {
                    true => {
                        Source::Answer(Question::Within(input, Interval::only(0)), is_zero, truth)
                    }
                    false => return Some(Recorded::Billed),
                }
            }
            (BranchTest::HasType(test), _) => {
                let (register, masks) = (
                    self.builder.register(subject)?,
                    self.runtime.casts.shapes.borrow().masks(test),
                );
                let (holds, other) = self.other_way(otherwise)?;
                let fork = self.builder.fork(holds, other);
                self.builder
                    .test(Action::IfFits(register, test, masks, fork));
                return Some(Recorded::Billed);
            }
        };
        self.decide(holds, otherwise)
    }

    /// Whether the branch went on, and the state that it would have led to if it had done otherwise.
    fn other_way(&self, target: Address) -> Option<(bool, Snapshot)> {
        let next = Address(self.before.location.address.0 + 1);
        let went_on = self.state.pc == next;
        let snapshot = Snapshot {
            pc: if went_on { target } else { next },
            bill: self.bill(),
            ..self.builder.snapshot.clone()
        };
        (next != target).then_some((went_on, snapshot))
    }

    /// Records a step that goes on if `condition` is true, and to `target` if not.
    fn decide(&mut self, condition: Source, target: Address) -> Option<Recorded> {
        if let Source::Answer(question, answer, _) = condition {
            let (went_on, other) = self.other_way(target)?;
            let fork = self.builder.fork(went_on == answer, other);
            self.builder.absorb(&question.inputs());
            self.builder.test(match question {
                Question::Less(a, b) => Action::IfLess(a, b, fork),
                Question::Equal(a, b) => Action::IfEqual(a, b, fork),
                Question::Within(a, interval) => Action::IfWithin(a, interval, fork),
                Question::Floats(prim, a, b) => Action::IfFloats(prim, a, b, fork),
            });
        }
        Some(Recorded::Billed)
    }
}
