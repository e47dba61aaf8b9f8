//! Records calls and returns, and what they do to casts.

use super::op::{self, Action, Bill, ExitId, Layers, Register, Target};
use super::record::{Recorded, Recorder};
use super::snapshot::{Awaited, Exit, Snapshot, Source};
use crate::casts::{Merging, Validity};
use crate::machines::vm::state::{CallInstr, Pending};
use crate::runtime::{Header, Tag, Value};

impl Recorder<'_> {
    pub fn call(&mut self, arguments: u32, call: CallInstr) -> Option<Recorded> {
        let at = self.before.frame.len() - arguments as usize - 1;
        if let (CallInstr::Tca(cast), None) = (call, self.builder.snapshot.tail_cast) {
            self.builder.snapshot.tail_cast = Some(Source::Constant(cast));
        }
        let is_merging = self.runtime.casts.merging == Merging::On;
        match call {
            _ if self.before.frame[at].cast().is_some() => {
                is_merging.then(|| self.split(at, call))?
            }
            CallInstr::App { .. } => self.nested(at),
            CallInstr::Tap | CallInstr::TapAfterTca => self.tail(at),
            CallInstr::Tca(cast) => is_merging.then(|| self.wait(at, cast))?,
        }
    }

    /// The function that has just been entered.
    fn target(&self) -> Target {
        Target {
            routine: self.state.slots[self.state.frame.base].routine(),
            entry: ExitId::of(self.state.pc).into(),
        }
    }

    /// β⋆.
    fn nested(&mut self, at: usize) -> Option<Recorded> {
        self.pay_awaited();
        let slots = self.builder.snapshot.slots.clone();
        let stays = |slot: usize| {
            slots[slot].reads().all(|read| {
                usize::from(read.0) == slot
                    || usize::from(read.0) < slot
                        && slots[usize::from(read.0)].register() == Some(read)
            })
        };
        // The op itself moves the callee, which nothing needs once the arguments are in place.
        let is_known = matches!(slots[at], Source::Constant(_));
        let moves_callee = is_known
            || slots[at]
                .register()
                .is_some_and(|register| usize::from(register.0) <= at && stays(at));
        self.builder.flush(|slot| {
            if slot == at {
                !moves_callee
            } else {
                slot > at || !stays(slot)
            }
        })?;
        let (bill, mut snapshot) = (self.bill(), self.builder.snapshot.clone());
        let (callee, home) = (snapshot.slots[at], Register(at as u8));
        snapshot.slots.truncate(at);
        snapshot.slots.push(Source::held(home, None));
        let (pc, pending) = self
            .state
            .dump
            .frame(self.state.dump.depth().checked_sub(1)?)?
            .resumption();
        let snapshot = Snapshot {
            pc,
            pending,
            awaited: None,
            bill: Bill::default(),
            ..snapshot
        };
        let resume = self
            .builder
            .exit_to(Exit {
                snapshot,
                depth: 0,
                retries: 0,
            })
            .into();
        let call = op::Call {
            at: home,
            waiting: (self.state.frame.operands_below - self.before.below) as u8,
            resume,
            bill,
        };
        self.builder.test(match callee {
            Source::Constant(_) => Action::CallKnown(self.target(), call),
            _ => Action::Call(
                callee.register()?,
                (slots.len() - at - 1) as u8,
                self.target(),
                call,
            ),
        });
        Some(Recorded::Final)
    }

    /// tβ⋆. A path goes on into a callee that it knows.
    fn tail(&mut self, at: usize) -> Option<Recorded> {
        if let Source::Constant(_) = self.builder.snapshot.slots[at] {
            self.builder.remove(0..at);
            return Some(Recorded::Billed);
        }
        self.pay_awaited();
        let arguments = self.before.frame.len() - at - 1;
        if arguments > 1 {
            self.builder.flush(|_| true)?;
        }
        let slots = self.builder.snapshot.slots.clone();
        let callee = self.builder.register(slots[at])?;
        let first = if arguments == 0 {
            callee
        } else {
            self.builder.register(slots[at + 1])?
        };
        self.builder.test(Action::TailCall(
            callee,
            first,
            arguments as u8,
            self.target(),
            self.bill(),
        ));
        Some(Recorded::Final)
    }

    /// cβ⋆.
    fn wait(&mut self, at: usize, cast: Value) -> Option<Recorded> {
        self.builder
            .assume(self.builder.snapshot.slots[at], Header::bare(Tag::Closure));
        self.check_arity(at);
        let source = self.builder.snapshot.tail_cast?;
        let (stored, merged) = (
            self.before.awaited.map(Value::cast),
            self.state.dump.top_cast()?.cast(),
        );
        match (source.operand(), self.builder.snapshot.awaited) {
            (
                Some((
                    _,
                    Layers {
                        register: None,
                        more,
                    },
                )),
                Some(awaited),
            ) if more < 1 << 16 => {
                self.builder.snapshot.awaited = Some(Awaited {
                    merged,
                    calls: awaited.calls + 1,
                    layers: awaited.layers + more,
                    ..awaited
                });
            }
            (Some((_, layers)), _) if !self.is_wary() => {
                self.pay_awaited();
                self.builder.test(
                    stored.map_or(Action::StartWaiting(cast.cast(), layers), |stored| {
                        Action::Fold([stored, merged], layers, 1)
                    }),
                );
                self.builder.snapshot.awaited = Some(Awaited {
                    stored: merged,
                    merged,
                    calls: 0,
                    layers: 0,
                });
            }
            _ => {
                self.pay_awaited();
                let register = self
                    .builder
                    .register(source)
                    .filter(|_| !self.points.merges)?;
                self.builder.test(Action::Wait(register));
                self.builder.snapshot.awaited = None;
            }
        }
        self.builder.snapshot.tail_cast = None;
        Some(Recorded::Waited)
    }

    /// Makes sure that the callee takes as many arguments as it is given.
    fn check_arity(&mut self, at: usize) {
        let (callee, count) = (
            self.builder.snapshot.slots[at],
            self.before.frame.len() - at - 1,
        );
        if let (Source::PlacedCast { register, .. }, None) = (callee, self.code.common_arity) {
            self.builder.test(Action::GuardArity(register, count as u8));
        }
    }

    /// Brings the dump up to date with the cast tail calls that have been put off. The snapshot must
    /// show the state before the step.
    pub fn pay_awaited(&mut self) {
        if let Some(Awaited {
            stored,
            merged,
            calls: calls @ 1..,
            layers,
        }) = self.builder.snapshot.awaited
        {
            self.builder.test(Action::Fold(
                [stored, merged],
                Layers {
                    register: None,
                    more: layers,
                },
                calls,
            ));
            self.builder.snapshot.awaited = Some(Awaited {
                stored: merged,
                merged,
                calls: 0,
                layers: 0,
            });
            self.builder.rest();
        }
    }

    /// β□, tβ□ and cβ□.
    fn split(&mut self, at: usize, call: CallInstr) -> Option<Recorded> {
        let (frame, top) = (&self.before.frame, self.before.frame.len());
        let mut operands = Vec::new();
        let (.., reach) = self.runtime.casts.split(
            frame[at],
            &frame[at + 1..],
            &mut self.runtime.heap,
            &mut operands,
        );
        let is_generic = reach != Validity::SameClass || self.is_wary();
        let mut operands: Vec<_> = if is_generic {
            self.builder.flush(|_| true)?;
            let first = self.builder.spare(operands.len())?;
            self.builder.write(
                Action::Split(Register(at as u8), (top - at - 1) as u8),
                first,
                None,
            );
            (0..operands.len())
                .map(|index| Source::held(Register(first.0 + index as u8), None))
                .collect()
        } else {
            let callee = self
                .builder
                .assume(self.builder.snapshot.slots[at], frame[at].header());
            self.check_arity(at);
            for (slot, &argument) in frame.iter().enumerate().skip(at + 1) {
                self.assume_kind(
                    self.builder.snapshot.slots[slot],
                    self.runtime.casts.class_of(argument),
                );
            }
            let layers = self.builder.layers(callee)?;
            let source = |operand: &Value| {
                if layers.register.is_none() {
                    Source::Constant(*operand)
                } else {
                    Source::Operand(operand.cast(), layers)
                }
            };
            operands.iter().map(source).collect()
        };
        let (result, slots) = (operands.pop()?, &mut self.builder.snapshot.slots);
        slots[at] = match slots[at] {
            Source::Constant(closure) => Source::Constant(closure.bare()),
            Source::PlacedCast {
                register, header, ..
            } => Source::PlacedCast {
                register,
                header,
                head: Some(frame[at].bare().head),
            },
            _ => return None,
        };
        operands
            .into_iter()
            .enumerate()
            .for_each(|(index, operand)| slots.insert(at + 1 + 2 * index, operand));
        match call {
            CallInstr::App { .. } => slots.insert(at, result),
            CallInstr::Tap | CallInstr::TapAfterTca => {
                self.builder.snapshot.tail_cast = Some(result)
            }
            CallInstr::Tca(_) => return self.merge_tail_cast(result),
        }
        Some(Recorded::Billed)
    }

    fn merge_tail_cast(&mut self, result: Source) -> Option<Recorded> {
        let Pending::Call {
            call: CallInstr::Tca(merged),
            ..
        } = self.state.pending
        else {
            return None;
        };
        let tail_cast = self.builder.snapshot.tail_cast?;
        let (source, recorded) = match (result.operand(), tail_cast.operand()) {
            (Some((_, first)), Some((_, second)))
                if first.register.is_none() || second.register.is_none() =>
            {
                let layers = Layers {
                    register: first.register.or(second.register),
                    more: first.more.saturating_add(second.more),
                };
                (Source::Operand(merged.cast(), layers), Recorded::Billed)
            }
            _ if self.points.merges => return None,
            _ => {
                let action = Action::Merge(
                    self.builder.register(result)?,
                    self.builder.register(tail_cast)?,
                );
                (self.builder.compute(action, None)?, Recorded::Generic)
            }
        };
        self.builder.snapshot.tail_cast = Some(source);
        Some(recorded)
    }

    /// R⋆ and R□.
    pub fn ret(&mut self) -> Option<Recorded> {
        self.pay_awaited();
        let Some(awaited) = self.before.awaited else {
            let result = self
                .builder
                .pop()
                .and_then(|result| self.builder.register(result))?;
            self.builder.test(Action::Return(result, self.bill()));
            return Some(Recorded::Final);
        };
        let header = (!self.is_wary()).then(|| awaited.header());
        let operand = self
            .builder
            .compute(Action::StopWaiting(header.map(Header::cast)), header)?;
        let snapshot = &mut self.builder.snapshot;
        snapshot.slots.insert(snapshot.slots.len() - 1, operand);
        snapshot.awaited = None;
        Some(Recorded::Billed)
    }
}
