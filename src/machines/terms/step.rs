//! The reductions, to be read beside the paper's figure 9, and the search for the next redex.

use super::{Focus, Node, Terms};
use crate::casts::Merging;
use crate::machines::dump::DumpEntry;
use crate::machines::environment::Environment;
use crate::machines::runtime::StepFailure;
use crate::machines::{Address, Ending, Operand, Rule};
use crate::runtime::{Event, Log, Observer, Place, PlacedCast, Side, Value};
use crate::support::Id;
use crate::syntax::Prim;

crate::machines::rules! {
    BETA "BETA" "beta" "a function is applied: its body, with the argument for the parameter.";
    BETA_CAST "BETA⟨⟩" "beta-cast" "a cast function is applied: its cast splits around the call.";
    BETA_PRIM "BETAo" "beta-prim" "a primitive is applied.";
    CAST_CONSTANT "CASTk" "cast-constant" "a constant passes a cast.";
    CAST_FUNCTION "CASTU" "cast-function" "a function or a reference takes on a cast.";
    CAST_PAIR "CASTPAIR" "cast-pair" "a pair passes a cast, and its parts get theirs.";
    CAST_FAIL "CASTFAIL" "cast-fail" "a cast fails.";
    MERGE "CCAST" "ccast" "adjacent casts merge before the term under them is reduced.";
    PAIR "PAIR" "pair" "two values become a pair.";
    PROJECT "PROJ" "proj" "a part is taken out of a pair.";
    LET "LET" "let" "a value takes the place of a name.";
    REC "REC" "rec" "recursive functions take the place of their names.";
    BRANCH "IF" "if" "a conditional becomes one of its branches.";
    SEQUENCE "SEQ" "seq" "an unused value is dropped.";
    ERROR "ERR" "error" "no rule applies: the run stops.";
}

/// The place of the value in focus. Those of the waiting operands follow.
pub const FOCUS: Place = Place::Slot(0);

fn operand_place(index: usize) -> Place {
    Place::slot(index + 1)
}

/// What the state is about to do.
pub enum Redex {
    /// Merge the two innermost casts.
    Casts,
    Cast(Value),
    Node(Node),
}

impl Terms {
    /// `None` once the term is a value.
    pub(super) fn redex(&self) -> Option<Redex> {
        let context = &self.state.context;
        match (self.state.focus, context.cast_at(0)) {
            (_, Some(_))
                if context.cast_at(1).is_some() && self.runtime.casts.merging == Merging::On =>
            {
                Some(Redex::Casts)
            }
            (Focus::Value(value), Some(_)) => Some(Redex::Cast(value)),
            (Focus::Ready(node), _) => Some(Redex::Node(node)),
            _ => None,
        }
    }

    pub(super) fn reduce(&mut self, log: &mut Log) -> Result<&'static Rule, StepFailure> {
        let rule = match (self.redex(), self.state.context.cast_at(0)) {
            (Some(Redex::Node(node)), _) => self.contract(node, log)?,
            (Some(Redex::Cast(value)), Some(cast)) => {
                self.state.focus = Focus::Value(self.runtime.casts.apply(
                    (value, FOCUS),
                    cast,
                    &mut self.runtime.heap,
                    log,
                )?);
                self.state.context.pop();
                self.state.cast_sources.pop();
                if value.is_constant() {
                    &CAST_CONSTANT
                } else if value.is_tuple() {
                    &CAST_PAIR
                } else {
                    &CAST_FUNCTION
                }
            }
            (_, Some(inner)) => {
                self.state.context.pop();
                self.state.cast_sources.pop();
                self.state.context.wait(inner, &mut self.runtime.casts, log);
                &MERGE
            }
            _ => unreachable!("a run ends when its term is a value"),
        };
        let merged = self
            .state
            .context
            .cast_at(0)
            .map(|(cast, _)| cast)
            .filter(|_| rule == &MERGE);
        self.state.last = Some((rule, self.state.focus, merged));
        self.refocus(log).map(|()| rule)
    }

    /// Reduces a node whose first operands are values.
    fn contract(&mut self, node: Node, log: &mut Log) -> Result<&'static Rule, StepFailure> {
        let assembly = self.assembly.clone();
        let (line, operands) = (
            &assembly.instructions[node.address],
            &self.state.operands[node.base..],
        );
        let (place_of, runtime, first) = (
            |index| operand_place(node.base + index),
            &mut self.runtime,
            operands.first().copied().unwrap_or(Value::UNIT),
        );
        let last = line.operands.len().saturating_sub(1);
        let subterm = |index: usize, environment| Focus::Term {
            parent: node.address,
            index,
            environment,
        };
        let branch = |holds: bool| subterm(last - usize::from(holds), node.environment);
        let (focus, rule) = match (line.opcode, line.operands.get(1)) {
            ("app", _) => return self.apply(node, log),
            ("pair", _) => (
                Focus::Value(runtime.tuple(operands, place_of, FOCUS, log)),
                &PAIR,
            ),
            ("fst" | "snd", _) => (
                Focus::Value(runtime.project(first, (line.opcode == "snd").into(), FOCUS, log)?),
                &PROJECT,
            ),
            ("let", Some(&Operand::Binds(variable))) => (
                subterm(
                    last,
                    node.environment
                        .bind(variable, (first, place_of(0)), &mut runtime.heap, log),
                ),
                &LET,
            ),
            ("rec", _) => (
                subterm(
                    last,
                    node.environment
                        .bind_recursive(line, runtime, log, Environment::close),
                ),
                &REC,
            ),
            ("seq", _) => (subterm(last, node.environment), &SEQUENCE),
            ("if", _) => (branch(runtime.is_true(first)?), &BRANCH),
            ("ifz", _) => (branch(first.bare() == Value::int(0)), &BRANCH),
            ("ifis", _) => (
                branch(runtime.casts.shapes.borrow_mut().fits(
                    first,
                    self.tests[node.address],
                    &mut runtime.heap,
                )),
                &BRANCH,
            ),
            (name, _) => (
                Focus::Value(runtime.prim(
                    Prim::named(name).unwrap_or(Prim::Unreachable),
                    operands,
                    place_of,
                    FOCUS,
                    log,
                )?),
                &BETA_PRIM,
            ),
        };
        self.state.operands.truncate(node.base);
        self.state.focus = focus;
        Ok(rule)
    }

    fn apply(&mut self, node: Node, log: &mut Log) -> Result<&'static Rule, StepFailure> {
        let (callee, argument) = (
            self.state.operands[node.base],
            self.state.operands[node.base + 1],
        );
        self.runtime.require_function(callee)?;
        self.state.operands.truncate(node.base);
        // BETA: (μ f x. E) V ↪ E[x := V]
        if !callee.cast().is_some() {
            let (heap, parameter) = (
                &mut self.runtime.heap,
                self.assembly.routines[callee.routine()].parameters[0],
            );
            let environment = Environment::of_closure(callee, heap).bind(
                parameter,
                (argument, operand_place(node.base + 1)),
                heap,
                log,
            );
            self.state.focus = Focus::Term {
                parent: Address::at(self.assembly.addresses(callee.routine()).end - 1),
                index: 0,
                environment,
            };
            self.runtime.counts.app += 1;
            return Ok(&BETA);
        }
        // BETA⟨⟩: U⟨τ⟩ V ↪ (U V⟨argument's⟩)⟨result's⟩
        let mut halves = Vec::new();
        let (inner, cast, _) =
            self.runtime
                .casts
                .split(callee, &[argument], &mut self.runtime.heap, &mut halves);
        let whole = PlacedCast {
            cast,
            place: operand_place(node.base),
        };
        let wrap = |this: &mut Self, half: Value, side, log: &mut Log| {
            log.see(|| Event::Split {
                whole,
                part: PlacedCast {
                    cast: half.cast(),
                    place: Place::Code,
                },
                side,
            });
            this.push_cast(half, node.address, log);
        };
        wrap(self, halves[1], Side::Result, log);
        self.state.operands.push(inner);
        self.state.context.push_frame(node, log);
        wrap(self, halves[0], Side::Argument, log);
        log.copied(operand_place(node.base + 1), FOCUS);
        self.state.focus = Focus::Value(argument);
        Ok(&BETA_CAST)
    }

    fn push_cast(&mut self, cast: Value, source: Address, log: &mut Log) {
        self.state.context.push_cast(cast, Place::Code, log);
        self.state.cast_sources.push(source);
    }

    /// Moves the focus to the next redex. It goes on from the last one, so the cost does not grow
    /// with the context.
    pub(super) fn refocus(&mut self, log: &mut Log) -> Result<(), StepFailure> {
        let assembly = self.assembly.clone();
        while self.redex().is_none() {
            let node = match self.state.focus {
                Focus::Term {
                    parent,
                    index,
                    environment,
                } => match assembly.instructions[parent].operands[index] {
                    Operand::Target(address) if assembly.instructions[address].opcode == "cast" => {
                        log.see(|| Event::Within(address.0));
                        log.see(|| {
                            Event::Load(PlacedCast {
                                cast: self.casts[address].cast(),
                                place: Place::Code,
                            })
                        });
                        self.push_cast(self.casts[address], address, log);
                        self.state.focus = Focus::Term {
                            parent: address,
                            index: 0,
                            environment,
                        };
                        continue;
                    }
                    Operand::Target(address) => Node {
                        address,
                        environment,
                        base: self.state.operands.len(),
                    },
                    ref atom => {
                        log.see(|| Event::Within(parent.0));
                        self.state.focus = Focus::Value(environment.evaluate(
                            atom,
                            FOCUS,
                            &mut self.runtime,
                            log,
                        )?);
                        continue;
                    }
                },
                Focus::Value(value) => {
                    let Some(DumpEntry::Frame(node)) = self.state.context.pop() else {
                        self.runtime.ending = Some(Ending::Value(value));
                        return Ok(());
                    };
                    log.copied(FOCUS, operand_place(self.state.operands.len()));
                    self.state.operands.push(value);
                    node
                }
                Focus::Ready(node) => node,
            };
            let index = self.state.operands.len() - node.base;
            self.state.focus = if index < self.strict[node.address] {
                self.state.context.push_frame(node, log);
                Focus::Term {
                    parent: node.address,
                    index,
                    environment: node.environment,
                }
            } else {
                Focus::Ready(node)
            };
        }
        Ok(())
    }
}
