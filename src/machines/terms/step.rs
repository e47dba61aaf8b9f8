//! The reductions, to be read beside figure 9 of Castagna, Duboc, Lanvin and Siek's "A
//! space-efficient call-by-value virtual machine for gradual set-theoretic types", and the search
//! for the next redex.
//!
//! The term is kept as its *focus* and the evaluation *context* around it. In the comments `M` and
//! `N` are terms, `V` and `W` are values, and `c` and `d` are casts.

use super::code::{Code, Instr, Subterm, Test};
use super::state::{
    CastSource, FOCUS, Focus, Node, Passed, Redex, Reduction, State, operand_place,
};
use crate::machines::calls::Site;
use crate::machines::dump::DumpEntry;
use crate::machines::environment::Environment;
use crate::machines::runtime::{Operation, StepFailure};
use crate::machines::{Address, CodePoint, Ending, Rule, Runtime};
use crate::runtime::{Event, Observer, Place, PlacedCast, Side, Value};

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

/// The rule that a step took, or why none applies.
type Stepped = Result<&'static Rule, StepFailure>;

/// The parts of a machine, borrowed for one step.
pub struct Stepper<'a, O> {
    pub code: &'a Code,
    pub runtime: &'a mut Runtime,
    pub state: &'a mut State,
    pub observer: &'a mut O,
}

/// The reductions.
impl<O: Observer> Stepper<'_, O> {
    /// Reduces the redex at the focus, and moves the focus to the next one.
    pub fn step(&mut self) -> Stepped {
        let Some(redex) = self.redex() else {
            unreachable!("a run ends when its term is a value");
        };

        self.state.passed = None;
        self.state.delivered = None;
        let mut merged_cast = None;
        let rule = match redex {
            // CCAST: M⟨c⟩⟨d⟩ ↪ M⟨c merged with d⟩
            Redex::AdjacentCasts { cast, place } => {
                self.pop_cast();
                let context = &mut self.state.context;
                context.wait((cast, place), &mut self.runtime.casts, self.observer);
                merged_cast = context.top_cast();
                &MERGE
            }
            // CASTk, CASTPAIR, CASTU or CASTFAIL, on V⟨c⟩
            Redex::CastValue { value, cast, place } => {
                let result = self.runtime.casts.apply(
                    (value, FOCUS),
                    (cast, place),
                    &mut self.runtime.heap,
                    self.observer,
                )?;
                self.pop_cast();
                self.state.focus = Focus::Value(result);
                cast_rule(value)
            }
            Redex::Node(node) => self.reduce_node(node)?,
        };

        self.state.last_reduction = Some(Reduction {
            rule,
            result: self.state.focus.clone(),
            merged_cast,
        });
        self.refocus()?;
        Ok(rule)
    }

    /// Reduces a node whose strict operands are values. One arm for each rule.
    fn reduce_node(&mut self, node: Node) -> Stepped {
        let code = self.code;
        match &code.instrs[node.address] {
            // BETA: (λx. M) V ↪ M[x := V]
            Instr::Apply(_) if !self.operand(node, 0).cast().is_some() => {
                self.beta(node)?;
                Ok(&BETA)
            }
            // BETA⟨⟩: W⟨c⟩ V ↪ (W V⟨dom(c)⟩)⟨cod(c)⟩
            Instr::Apply(_) => {
                self.beta_cast(node)?;
                Ok(&BETA_CAST)
            }
            // BETAo, PAIR or PROJ
            Instr::Operation { operation, .. } => {
                let result = self.runtime.operate(
                    *operation,
                    &self.state.operands[node.first_operand..],
                    |index| operand_place(node.first_operand + index),
                    FOCUS,
                    self.observer,
                )?;
                self.replace(node, Focus::Value(result));
                Ok(operation_rule(*operation))
            }
            // LET: let x = V in M ↪ M[x := V]
            Instr::Let { variable, body, .. } => {
                let environment = node.environment.bind(
                    *variable,
                    self.operand(node, 0),
                    operand_place(node.first_operand),
                    &mut self.runtime.heap,
                    self.observer,
                );
                self.replace_with_subterm(node, body, 0, environment);
                Ok(&LET)
            }
            // REC: let rec f = λ… in M ↪ M[f := its closure]
            Instr::Rec { functions, body } => {
                let environment = node.environment.bind_recursive(
                    functions,
                    self.runtime,
                    self.observer,
                    Environment::close,
                );
                self.replace_with_subterm(node, body, 0, environment);
                Ok(&REC)
            }
            // SEQ: V; M ↪ M
            Instr::Sequence { rest, .. } => {
                self.replace_with_subterm(node, rest, 0, node.environment);
                Ok(&SEQUENCE)
            }
            // IF: if V then M else N ↪ M or N
            Instr::If {
                test,
                then,
                otherwise,
                ..
            } => {
                let holds = self.passes(self.operand(node, 0), *test)?;
                let branch = if holds { then } else { otherwise };
                self.replace_with_subterm(node, branch, u32::from(!holds), node.environment);
                Ok(&BRANCH)
            }
            Instr::Cast { .. } | Instr::Root { .. } => {
                unreachable!("a cast joins the context, and a root is no subterm")
            }
        }
    }

    fn beta(&mut self, application: Node) -> Result<(), StepFailure> {
        let callee = self.operand(application, 0);
        let argument = self.operand(application, 1);
        self.runtime.require_function(callee)?;

        let routine = callee.routine();
        let environment = Environment::of_closure(callee, &self.runtime.heap).bind(
            self.code.assembly.routines[routine].parameters[0],
            argument,
            operand_place(application.first_operand + 1),
            &mut self.runtime.heap,
            self.observer,
        );
        self.replace(application, Focus::on_body(self.code, routine, environment));
        self.state
            .calls
            .enter(application.site(), &self.state.context);
        self.runtime.counts.app += 1;
        Ok(())
    }

    /// Builds the context `(W □⟨dom(c)⟩)⟨cod(c)⟩` from the outside in, with the argument in focus.
    fn beta_cast(&mut self, application: Node) -> Result<(), StepFailure> {
        let callee = self.operand(application, 0);
        let argument = self.operand(application, 1);
        self.runtime.require_function(callee)?;

        let split = self.runtime.split_call(callee, argument);
        let whole = PlacedCast {
            cast: split.whole,
            place: operand_place(application.first_operand),
        };
        self.replace(application, Focus::Value(argument));

        self.push_half(whole, split.codomain, Side::Result, application.site());
        self.state.operands.push(split.callee);
        let waiting = Node {
            is_revisited: true,
            ..application
        };
        self.state.context.push_frame(waiting, self.observer);
        self.push_half(whole, split.domain, Side::Argument, application.site());
        self.observer
            .copied(operand_place(application.first_operand + 1), FOCUS);
        Ok(())
    }

    /// Whether a conditional on `subject` takes its first branch.
    fn passes(&mut self, subject: Value, test: Test) -> Result<bool, StepFailure> {
        match test {
            Test::True => self.runtime.is_true(subject),
            Test::Zero => Ok(subject.bare() == Value::int(0)),
            Test::Is { compiled, .. } => {
                let mut shapes = self.runtime.casts.shapes.borrow_mut();
                Ok(shapes.fits(subject, compiled, &mut self.runtime.heap))
            }
        }
    }

    /// The value of one of the node's strict operands.
    fn operand(&self, node: Node, index: usize) -> Value {
        self.state.operands[node.first_operand + index]
    }

    /// Puts `result` in the place of `node`, which is in focus.
    fn replace(&mut self, node: Node, result: Focus) {
        self.state.operands.truncate(node.first_operand);
        self.state.focus = result;
    }

    fn replace_with_subterm(
        &mut self,
        node: Node,
        subterm: &Subterm,
        result_index: u32,
        environment: Environment,
    ) {
        let result = Focus::Subterm {
            result_index: Some(result_index),
            subterm: subterm.clone(),
            parent: node.address,
            environment,
        };
        self.replace(node, result);
    }

    /// Puts `half` around the focus. It is one side of the cast `whole`, which the application at
    /// `source` has split.
    fn push_half(&mut self, whole: PlacedCast, half: Value, side: Side, source: Site) {
        let part = PlacedCast {
            cast: half.cast(),
            place: Place::Code,
        };
        self.observer.see(|| Event::Split { whole, part, side });
        self.push_cast(half, source);
    }

    /// Puts `cast`, which comes from the node at `source`, around the focus.
    fn push_cast(&mut self, cast: Value, site: Site) {
        self.state
            .context
            .push_cast(cast, Place::Code, self.observer);
        let depth = self.state.calls.depth();
        self.state.cast_sources.push(CastSource { site, depth });
    }

    fn pop_cast(&mut self) {
        self.state.context.pop();
        self.state.cast_sources.pop();
    }
}

/// The search for the next redex.
impl<O: Observer> Stepper<'_, O> {
    fn redex(&self) -> Option<Redex> {
        self.state.redex(self.runtime.casts.merging)
    }

    /// Moves the focus to the next redex, or ends the run if the term is a value. The search goes
    /// on from the last redex, so its cost does not grow with the context. It fails at a free
    /// variable.
    pub fn refocus(&mut self) -> Result<(), StepFailure> {
        while self.redex().is_none() {
            match self.state.focus {
                Focus::Subterm {
                    subterm: Subterm::Atom(ref atom),
                    parent,
                    result_index,
                    environment,
                } => {
                    if result_index.is_some() {
                        self.state.passed = Some(Passed {
                            point: CodePoint {
                                address: parent,
                                operand: result_index,
                            },
                            environment,
                            depth: self.state.calls.depth(),
                            call: self.state.calls.innermost(),
                            context_depth: self.state.context.depth(),
                        });
                    }
                    self.observer.see(|| Event::Within(parent.0));
                    let value = environment.evaluate(atom, FOCUS, self.runtime, self.observer)?;
                    self.state.focus = Focus::Value(value);
                }
                Focus::Subterm {
                    subterm: Subterm::Node(address),
                    environment,
                    result_index,
                    ..
                } => self.descend(address, environment, result_index.is_some()),
                Focus::Value(value) => {
                    let Some(DumpEntry::Frame(node)) = self.state.context.pop() else {
                        self.runtime.ending = Some(Ending::Value(value));
                        break;
                    };
                    self.state.calls.popped(&self.state.context);
                    self.state
                        .delivered
                        .get_or_insert(self.state.operands.len());
                    let place = operand_place(self.state.operands.len());
                    self.observer.copied(FOCUS, place);
                    self.state.operands.push(value);
                    self.focus_on_next_operand(node);
                }
                Focus::Ready(_) => unreachable!("a node that is ready is a redex"),
            }
        }
        Ok(())
    }

    /// Moves the focus into the node at `address`.
    fn descend(&mut self, address: Address, environment: Environment, is_result: bool) {
        let code = self.code;
        if let Instr::Cast { subject, cast } = &code.instrs[address] {
            self.observer.see(|| Event::Within(address.0));
            self.observer.see(|| {
                Event::Load(PlacedCast {
                    cast: cast.cast(),
                    place: Place::Code,
                })
            });
            self.push_cast(
                *cast,
                Site {
                    address,
                    environment,
                },
            );
            self.state.focus = Focus::Subterm {
                subterm: subject.clone(),
                parent: address,
                result_index: is_result.then_some(0),
                environment,
            };
        } else {
            self.focus_on_next_operand(Node {
                address,
                environment,
                first_operand: self.state.operands.len(),
                is_revisited: false,
            });
        }
    }

    /// Moves the focus to the first strict operand of `node` that is not yet a value, or to the
    /// node itself if they all are.
    fn focus_on_next_operand(&mut self, node: Node) {
        let evaluated = self.state.operands.len() - node.first_operand;
        let strict_operands = self.code.instrs[node.address].strict_operands();

        if let Some(operand) = strict_operands.get(evaluated) {
            self.state.context.push_frame(node, self.observer);
            self.state.focus = Focus::Subterm {
                subterm: operand.clone(),
                parent: node.address,
                result_index: None,
                environment: node.environment,
            };
        } else {
            self.state.focus = Focus::Ready(node);
        }
    }
}

/// The rule by which `value` passes a cast.
fn cast_rule(value: Value) -> &'static Rule {
    if value.is_constant() {
        &CAST_CONSTANT
    } else if value.is_tuple() {
        &CAST_PAIR
    } else {
        &CAST_FUNCTION
    }
}

fn operation_rule(operation: Operation) -> &'static Rule {
    match operation {
        Operation::Prim(_) => &BETA_PRIM,
        Operation::Pair => &PAIR,
        Operation::First | Operation::Second => &PROJECT,
    }
}
