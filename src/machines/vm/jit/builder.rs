//! Builds a path: keeps its snapshot, picks registers, and puts off moves and tests until they are
//! needed. A method that gives `None` has run out of registers.

use super::op::{Action, ExitId, Fork, Input, Layers, Op, Register};
use super::snapshot::{Exit, Snapshot, Source};
use crate::runtime::Header;
use crate::support::Id;

pub struct Builder {
    pub start: ExitId,
    pub ops: Vec<Op>,
    pub exits: Vec<Exit>,
    /// The step that the machine is at.
    pub step: u64,
    pub snapshot: Snapshot,
    pub origin: Exit,
    /// Where to go back to when a test fails: a state from before any untested assumption.
    fallback: Snapshot,
    /// The stamps that the snapshot assumes, and that no op has tested yet.
    assumed: Vec<Input>,
    /// Registers that the current step is still to read.
    reserved: Vec<Register>,
    /// Whether the last op wrote its register, and could as well write another.
    is_last_movable: bool,
    first_exit: ExitId,
}

impl Builder {
    pub fn new(start: ExitId, origin: Exit, first_exit: ExitId, step: u64) -> Self {
        let (snapshot, fallback) = (origin.snapshot.clone(), origin.snapshot.clone());
        let (ops, exits, assumed, reserved) = Default::default();
        Builder {
            start,
            ops,
            exits,
            step,
            snapshot,
            origin,
            fallback,
            assumed,
            reserved,
            is_last_movable: false,
            first_exit,
        }
    }

    /// Whether the path does more than leave where it starts.
    pub fn gets_anywhere(&self) -> bool {
        !matches!(
            self.ops.last(),
            Some(Op {
                action: Action::Leave,
                ..
            })
        ) || !self.is_at_start()
    }

    fn is_at_start(&self) -> bool {
        self.fallback.bill.steps == self.origin.snapshot.bill.steps
    }

    /// Ends the path where the rules can safely take over.
    pub fn give_up(&mut self) {
        self.assumed.clear();
        self.test(Action::Leave);
    }

    /// Says that the snapshot shows a state of the machine, between two steps.
    pub fn rest(&mut self) {
        self.reserved.clear();
        if self.assumed.is_empty() {
            self.fallback.clone_from(&self.snapshot);
        }
    }

    pub fn exit_to(&mut self, exit: Exit) -> ExitId {
        self.exits.push(exit);
        ExitId::at(self.first_exit.index() + self.exits.len() - 1)
    }

    /// For a test after which the machine would be as `other` shows, had it gone the other way.
    pub fn fork(&mut self, expected: bool, other: Snapshot) -> Fork {
        Fork {
            expected,
            other: self
                .exit_to(Exit {
                    snapshot: other,
                    depth: self.origin.depth.saturating_add(1),
                    retries: 0,
                })
                .into(),
        }
    }

    /// An exit for a failed test.
    pub fn retreat(&mut self) -> ExitId {
        let retries = if self.is_at_start() {
            self.origin.retries + 1
        } else {
            1
        };
        self.exit_to(Exit {
            snapshot: self.fallback.clone(),
            depth: self.origin.depth.saturating_add(1),
            retries,
        })
    }

    fn push(&mut self, action: Action, to: Register, header: Header) {
        let exit = self.retreat();
        self.ops.push(Op {
            action,
            to,
            header,
            exit,
        });
    }

    /// Tests what is still assumed.
    pub fn confirm(&mut self) {
        for input in std::mem::take(&mut self.assumed) {
            self.push(Action::Guard(input), Register(0), input.header);
            self.is_last_movable = false;
        }
    }

    /// Adds an op that gives no value.
    pub fn test(&mut self, action: Action) {
        self.confirm();
        self.push(action, Register(0), Header::default());
        self.is_last_movable = false;
    }

    /// Adds the last op of a step. Its value is for the slot above the snapshot's top.
    pub fn compute(&mut self, action: Action, header: Option<Header>) -> Option<Source> {
        self.compute_for(self.snapshot.slots.len(), action, header)
    }

    pub fn compute_for(
        &mut self,
        slot: usize,
        action: Action,
        header: Option<Header>,
    ) -> Option<Source> {
        self.confirm();
        let to = self.vacant(slot, 1, |this, register| this.snapshot.reads(register))?;
        Some(self.write(action, to, header))
    }

    /// Adds an op that changes nothing but spare registers, so that the step may still fail after it.
    pub fn fetch(&mut self, action: Action, header: Option<Header>) -> Option<Source> {
        let to = self.spare(1)?;
        Some(self.write(action, to, header))
    }

    pub fn write(&mut self, action: Action, to: Register, header: Option<Header>) -> Source {
        self.is_last_movable = !matches!(action, Action::Split(..));
        self.push(action, to, header.unwrap_or_default());
        Source::held(to, header)
    }

    /// The first of `count` registers in a row that nothing needs.
    pub fn spare(&mut self, count: usize) -> Option<Register> {
        let first = self.vacant(self.snapshot.slots.len(), count, |this, register| {
            this.snapshot.reads(register)
                || this.fallback.reads(register)
                || this.reserved.contains(&register)
                || this.assumed.iter().any(|input| input.register == register)
        })?;
        self.reserved
            .extend((0..count).map(|offset| Register(first.0 + offset as u8)));
        Some(first)
    }

    fn vacant(
        &self,
        lowest: usize,
        count: usize,
        is_taken: impl Fn(&Self, Register) -> bool,
    ) -> Option<Register> {
        let is_free = |register| {
            u8::try_from(register).is_ok_and(|register| !is_taken(self, Register(register)))
        };
        (lowest..=u8::MAX.into())
            .find(|&first| (first..first + count).all(is_free))
            .map(|first| Register(first as u8))
    }

    /// Takes the top slot out of the snapshot.
    pub fn pop(&mut self) -> Option<Source> {
        let source = self.snapshot.slots.pop()?;
        self.reserved.extend(source.reads());
        Some(source)
    }

    pub fn remove(&mut self, slots: std::ops::Range<usize>) {
        self.reserved
            .extend(self.snapshot.slots.drain(slots).flat_map(Source::reads));
    }

    /// `source`, taken to have the header that its value has now.
    pub fn assume(&mut self, source: Source, now: Header) -> Source {
        let Source::PlacedCast {
            register,
            header: None,
            head: None,
        } = source
        else {
            return source;
        };
        if !self.assumed.contains(&Input {
            register,
            header: now,
        }) {
            self.assumed.push(Input {
                register,
                header: now,
            });
        }
        let known = Source::held(register, Some(now));
        self.snapshot
            .slots
            .iter_mut()
            .chain(&mut self.snapshot.tail_cast)
            .filter(|slot| **slot == source)
            .for_each(|slot| *slot = known);
        known
    }

    /// A register with the bits of `source`, whose header is assumed.
    pub fn bits(&mut self, source: Source, now: Header) -> Option<Input> {
        match self.assume(source, now) {
            Source::PlacedCast {
                register,
                header: Some(header),
                ..
            } => Some(Input { register, header }),
            other => Some(Input {
                register: self.register(other)?,
                header: now,
            }),
        }
    }

    /// Says that the next op tests these stamps itself.
    pub fn absorb(&mut self, inputs: &[Input]) {
        self.assumed.retain(|assumed| !inputs.contains(assumed));
    }

    pub fn is_assumed(&self, register: Register) -> Option<Input> {
        self.assumed
            .iter()
            .copied()
            .find(|input| input.register == register)
    }

    /// A register that holds the value of `source`, head and all.
    pub fn register(&mut self, source: Source) -> Option<Register> {
        source.register().or_else(|| {
            let to = self.spare(1)?;
            self.load(source, to).register()
        })
    }

    fn load(&mut self, source: Source, to: Register) -> Source {
        let action = match source {
            Source::Constant(value) => Action::Constant(value),
            Source::PlacedCast {
                register,
                head: None,
                ..
            } => Action::Move(register),
            Source::PlacedCast {
                register,
                head: Some(head),
                ..
            } => Action::Rehead(register, head),
            Source::Operand(cast, layers) => Action::Operand(cast, layers),
            Source::Answer(question, answer, _) => Action::Decide(question, answer),
        };
        // These cannot fail, and so take no exit.
        self.ops.push(Op {
            action,
            to,
            header: source.header().unwrap_or_default(),
            exit: self.start,
        });
        self.is_last_movable = true;
        Source::held(to, source.header())
    }

    pub fn layers(&self, source: Source) -> Option<Layers> {
        match source {
            Source::Constant(value) => Some(Layers {
                register: None,
                more: value.unmerged_count(),
            }),
            Source::PlacedCast {
                head: Some(head), ..
            } => Some(Layers {
                register: None,
                more: (head >> 32) as u32,
            }),
            _ => Some(Layers {
                register: Some(source.register()?),
                more: 0,
            }),
        }
    }

    fn is_read_by_others(&self, register: Register, slot: usize) -> bool {
        let sources = self.snapshot.sources().enumerate();
        sources
            .filter(|&(other, _)| other != slot)
            .any(|(_, source)| source.reads().any(|read| read == register))
    }

    /// Has the last op write its value straight to `slot`, with the head that it has there. The
    /// snapshot must come to rest before anything can fail.
    pub fn redirect(&mut self, slot: usize) -> bool {
        let home = Register(slot as u8);
        let Some(&source @ Source::PlacedCast { register, head, .. }) =
            self.snapshot.slots.get(slot)
        else {
            return false;
        };
        let is_free = self.assumed.is_empty()
            && !self.is_read_by_others(register, slot)
            && !self.is_read_by_others(home, slot);
        let Some(last) = self
            .ops
            .last_mut()
            .filter(|last| last.to == register && is_free && self.is_last_movable)
        else {
            return false;
        };
        match head.map(u32::try_from) {
            None => {}
            Some(Ok(header)) if last.action.uses_stamp() => last.header = Header(header),
            Some(_) => return false,
        }
        last.to = home;
        self.snapshot.slots[slot] = Source::held(home, source.header());
        true
    }

    /// Puts the values of the slots that are `wanted` where they belong, and comes to rest. The others
    /// must read none of their registers.
    pub fn flush(&mut self, wanted: impl Fn(usize) -> bool) -> Option<()> {
        self.confirm();
        let is_astray = |this: &Self, slot: usize| {
            wanted(slot) && this.snapshot.slots[slot].register() != Some(Register(slot as u8))
        };
        let mut astray: Vec<_> = (0..self.snapshot.slots.len())
            .filter(|&slot| is_astray(self, slot))
            .collect();
        astray.retain(|&slot| !self.redirect(slot));
        while let Some(&first) = astray.first() {
            self.rest();
            match astray
                .iter()
                .position(|&slot| !self.is_read_by_others(Register(slot as u8), slot))
            {
                Some(next) => {
                    let slot = astray.remove(next);
                    self.snapshot.slots[slot] =
                        self.load(self.snapshot.slots[slot], Register(slot as u8));
                }
                // The moves go round in a circle: get whatever is in the way out of it.
                None => {
                    let reads_home = |&other: &usize| {
                        other != first
                            && self.snapshot.slots[other]
                                .reads()
                                .any(|read| usize::from(read.0) == first)
                    };
                    let (other, to) = (
                        (0..self.snapshot.slots.len()).find(reads_home)?,
                        self.spare(1)?,
                    );
                    self.snapshot.slots[other] = self.load(self.snapshot.slots[other], to);
                }
            }
        }
        self.rest();
        Some(())
    }
}
