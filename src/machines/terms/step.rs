//! The reductions, to be read beside figure 9 of Castagna, Duboc, Lanvin and Siek's "A
//! space-efficient call-by-value virtual machine for gradual set-theoretic types", and the search
//! for the next redex.
//!
//! The term is kept as its *focus* and the evaluation *context* around it. In the comments `M` and
//! `N` are terms, `V` and `W` are values, and `c` and `d` are casts.

use super::code::{AtomId, Code, Instr, Subterm, Test};
use super::state::{
    CastSource, FOCUS, Focus, Node, Passed, Redex, Reduction, State, Waiting, operand_place,
};
use crate::machines::calls::Site;
use crate::machines::dump::DumpEntry;
use crate::machines::environment::Environment;
use crate::machines::runtime::{Guards, Operation, StepFailure};
use crate::machines::{Address, CodePoint, Ending, Rule, Runtime};
use crate::runtime::{Event, Observer, Passage, Place, PlacedCast, Side, Tag, Value};
use crate::syntax::Prim;

crate::machines::rules! {
    BETA "BETA" "beta" beta "a function is applied: its body, with the argument for the parameter.";
    BETA_CAST "BETA⟨⟩" "beta-cast" beta_cast "a cast function is applied: its cast splits around the call.";
    BETA_PRIM "BETAo" "beta-prim" beta_prim "a primitive is applied.";
    CAST_CONSTANT "CASTk" "cast-constant" cast_constant "a constant passes a cast.";
    CAST_FUNCTION "CASTU" "cast-function" cast_function "a function or a reference takes on a cast.";
    CAST_PAIR "CASTPAIR" "cast-pair" cast_pair "a pair passes a cast, and its parts get theirs.";
    CAST_FAIL "CASTFAIL" "cast-fail" cast_fail "a cast fails.";
    MERGE "CCAST" "ccast" merge "adjacent casts merge before the term under them is reduced.";
    CAST_DEREF "E-CDEREF" "cderef" cast_deref "a cast reference is read: its cast on reads moves around the read.";
    CAST_ASSIGN "E-CASSIGN" "cassign" cast_assign "a cast reference is written: its cast on writes moves onto the value.";
    PAIR "PAIR" "pair" pair "two values become a pair.";
    PROJECT "PROJ" "proj" project "a part is taken out of a pair.";
    LET "LET" "let" bind "a value takes the place of a name.";
    REC "REC" "rec" rec "recursive functions take the place of their names.";
    BRANCH "IF" "if" branch "a conditional becomes one of its branches.";
    SEQUENCE "SEQ" "seq" sequence "an unused value is dropped.";
    ERROR "ERR" "error" error "no rule applies: the run stops.";
}

/// The rule that a step took, or why none applies.
type Stepped = Result<&'static Rule, StepFailure>;

/// What a redex has reduced to, and by which rule.
struct Reduct {
    rule: &'static Rule,
    term: Focus,
}

/// The parts of a machine, borrowed for one step. The focus is passed from method to method, and is
/// stored in the state once it is at the next redex. The methods of the common rules are inlined,
/// so that it stays in the processor's registers until then.
pub struct Stepper<'a, O> {
    pub code: &'a Code,
    pub runtime: &'a mut Runtime,
    pub state: &'a mut State,
    pub observer: &'a mut O,
}

/// The reductions.
impl<O: Observer> Stepper<'_, O> {
    /// Reduces the redex at the focus, and moves the focus to the next one.
    #[inline(always)]
    pub fn step(&mut self) -> Stepped {
        let Some(redex) = self.state.redex(self.runtime.casts.merging) else {
            unreachable!("a run ends when its term is a value");
        };

        self.state.passed = None;
        self.state.delivered = None;
        self.state.entered_operand = None;
        let mut merged_cast = None;
        let Reduct { rule, term } = match redex {
            // CCAST: M⟨c⟩⟨d⟩ ↪ M⟨c merged with d⟩
            Redex::AdjacentCasts { cast, place } => {
                self.pop_cast();
                let context = &mut self.state.context;
                context.merge_adjacent((cast, place), &mut self.runtime.casts, self.observer);
                merged_cast = context.top_cast();
                if let Some(outer) = self.state.cast_sources.last_mut()
                    && outer.waiting == Waiting::ForCall
                {
                    outer.waiting = Waiting::WithLaterCasts;
                }
                Reduct {
                    rule: &MERGE,
                    term: self.state.focus,
                }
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
                Reduct {
                    rule: cast_rule(value),
                    term: Focus::Value(result),
                }
            }
            Redex::Node(node) => self.reduce_node(node)?,
        };

        self.state.last_reduction = Some(Reduction {
            rule,
            result: term,
            merged_cast,
        });
        self.refocus(term)?;
        Ok(rule)
    }

    /// Reduces a node whose strict operands are values. One arm for each rule.
    #[inline(always)]
    fn reduce_node(&mut self, node: Node) -> Result<Reduct, StepFailure> {
        let code = self.code;
        let to_subterm = |rule, subterm: &Subterm, result_index, environment| Reduct {
            rule,
            term: Focus::Subterm {
                subterm: *subterm,
                parent: node.address,
                result_index: Some(result_index),
                environment,
            },
        };

        let reduct = match &code.instrs[node.address] {
            // BETA: (λx. M) V ↪ M[x := V]
            Instr::Apply(_) if self.operand(node, 0).cast().is_none() => self.beta(node)?,
            // BETA⟨⟩: W⟨c⟩ V ↪ (W V⟨dom(c)⟩)⟨cod(c)⟩. The application stays, with one operand.
            Instr::Apply(_) => return self.beta_cast(node),
            Instr::Operation { operation, .. } => {
                // E-CDEREF: !(a⟨Ref c d⟩) ↪ (!a)⟨d⟩
                // E-CASSIGN: a⟨Ref c d⟩ := V ↪ a := V⟨c⟩
                if let Some(side) = self.guarded_side(node, *operation) {
                    return Ok(self.through_guard(node, side));
                }
                // BETAo, PAIR or PROJ
                let result = self.runtime.operate(
                    *operation,
                    &self.state.operands[node.first_operand..],
                    |index| operand_place(node.first_operand + index),
                    FOCUS,
                    self.observer,
                )?;
                Reduct {
                    rule: operation_rule(*operation),
                    term: Focus::Value(result),
                }
            }
            // LET: let x = V in M ↪ M[x := V]
            Instr::Let { variable, body, .. } => {
                let environment = node.environment.bind(
                    *variable,
                    self.operand(node, 0),
                    operand_place(node.first_operand),
                    self.runtime,
                    self.observer,
                );
                to_subterm(&LET, body, 0, environment)
            }
            // REC: let rec f = λ… in M ↪ M[f := its closure]
            Instr::Rec { functions, body } => {
                let environment = node.environment.bind_recursive(
                    functions,
                    self.runtime,
                    self.observer,
                    Environment::close,
                );
                to_subterm(&REC, body, 0, environment)
            }
            // SEQ: V; M ↪ M
            Instr::Sequence { rest, .. } => to_subterm(&SEQUENCE, rest, 0, node.environment),
            // IF: if V then M else N ↪ M or N
            Instr::If {
                test,
                then,
                otherwise,
                ..
            } => {
                let holds = self.passes(self.operand(node, 0), *test)?;
                let branch = if holds { then } else { otherwise };
                to_subterm(&BRANCH, branch, u32::from(!holds), node.environment)
            }
            Instr::Cast { .. } | Instr::Root { .. } => {
                unreachable!("a cast joins the context, and a root is no subterm")
            }
        };
        self.state.operands.truncate(node.first_operand);
        Ok(reduct)
    }

    #[inline(always)]
    fn beta(&mut self, application: Node) -> Result<Reduct, StepFailure> {
        let callee = self.operand(application, 0);
        let argument = self.operand(application, 1);
        self.runtime.require_function(callee)?;

        let [callee_at, argument_at] =
            [0, 1].map(|index| operand_place(application.first_operand + index));
        self.observer.passed(
            argument_at,
            argument_at,
            Passage::IntoCall(0),
            Some(callee_at),
        );

        let routine = callee.routine();
        let environment = Environment::of_closure(callee, &self.runtime.heap).bind(
            self.code.assembly.routines[routine].parameters[0],
            argument,
            argument_at,
            self.runtime,
            self.observer,
        );
        self.state
            .calls
            .enter(application.site(), &self.state.context);
        self.runtime.counts.app += 1;
        self.wait_for_call();
        Ok(Reduct {
            rule: &BETA,
            term: Focus::on_body(self.code, routine, environment),
        })
    }

    /// Has the cast around a call, if there is one, wait for it. What has merged since an earlier
    /// call becomes a single cast, so that a loop keeps to bounded space.
    #[inline(always)]
    fn wait_for_call(&mut self) {
        if let Some(cast) = self.state.context.top_cast()
            && let Some(source) = self.state.cast_sources.last_mut()
            && std::mem::replace(&mut source.waiting, Waiting::ForCall) == Waiting::WithLaterCasts
        {
            let settled = self.runtime.casts.settled(cast.cast());
            self.state.context.merge_into_top(settled, 0);
        }
    }

    /// The side of its reference's cast that `node` has to go through first, if it is a read or a
    /// write of one that carries a cast.
    #[inline(always)]
    fn guarded_side(&self, node: Node, operation: Operation) -> Option<Side> {
        let side = match operation {
            Operation::Prim(Prim::Deref) => Side::Read,
            Operation::Prim(Prim::Assign) => Side::Write,
            _ => return None,
        };
        let reference = self.operand(node, 0);
        let is_guarded = reference.is(Tag::Ref) && reference.cast().is_some();
        (is_guarded && self.runtime.guards == Guards::OwnSteps).then_some(side)
    }

    /// Takes the outermost cast off the reference, and builds `(!a)⟨d⟩` or `a := V⟨c⟩`.
    fn through_guard(&mut self, node: Node, side: Side) -> Reduct {
        let reference = self.operand(node, 0);
        let (inner, cast, guard) = self.runtime.casts.split_guard(reference, side);
        self.state.operands[node.first_operand] = inner;
        let whole = PlacedCast {
            cast,
            place: operand_place(node.first_operand),
        };
        let revisited = Node {
            is_revisited: true,
            ..node
        };

        let mut reduct = Reduct {
            rule: &CAST_DEREF,
            term: Focus::Ready(revisited),
        };
        if side == Side::Write {
            let value = self.operand(node, 1);
            self.state.operands.pop();
            self.state.context.push_frame(revisited, self.observer);
            self.observer
                .copied(operand_place(node.first_operand + 1), FOCUS);
            reduct = Reduct {
                rule: &CAST_ASSIGN,
                term: Focus::Value(value),
            };
        }
        // Only ill-typed stored code has a reference whose cast has no guards.
        if guard.cast().is_some() {
            self.push_half(whole, guard, side, node.site());
        }
        reduct
    }

    /// Builds the context `(W □⟨dom(c)⟩)⟨cod(c)⟩` from the outside in, with the argument in focus.
    fn beta_cast(&mut self, application: Node) -> Result<Reduct, StepFailure> {
        let callee = self.operand(application, 0);
        let argument = self.operand(application, 1);
        self.runtime.require_function(callee)?;

        let split = self.runtime.split_call(callee, argument);
        let whole = PlacedCast {
            cast: split.whole,
            place: operand_place(application.first_operand),
        };
        self.state.operands.truncate(application.first_operand);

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
        Ok(Reduct {
            rule: &BETA_CAST,
            term: Focus::Value(argument),
        })
    }

    /// Whether a conditional on `subject` takes its first branch.
    #[inline(always)]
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
    #[inline(always)]
    fn operand(&self, node: Node, index: usize) -> Value {
        self.state.operands[node.first_operand + index]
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
    #[inline(always)]
    fn push_cast(&mut self, cast: Value, site: Site) {
        self.state
            .context
            .push_cast(cast, Place::Code, self.observer);
        let depth = self.state.calls.depth();
        self.state.cast_sources.push(CastSource {
            site,
            depth,
            waiting: Waiting::NotYet,
        });
    }

    #[inline(always)]
    fn pop_cast(&mut self) {
        self.state.context.pop();
        self.state.cast_sources.pop();
    }
}

/// The search for the next redex.
impl<O: Observer> Stepper<'_, O> {
    /// Searches from `focus` for the next redex, and leaves the focus there, or ends the run if the
    /// term is a value. The search goes on from the last redex, so its cost does not grow with the
    /// context. It fails at a free variable.
    #[inline(always)]
    pub fn refocus(&mut self, mut focus: Focus) -> Result<(), StepFailure> {
        while !self.state.has_casts_to_merge(self.runtime.casts.merging) {
            focus = match focus {
                Focus::Subterm {
                    subterm: Subterm::Atom(atom),
                    parent,
                    result_index,
                    environment,
                } => {
                    if result_index.is_some() {
                        self.note_passed(parent, result_index, environment);
                    }
                    match self.evaluate(atom, parent, environment) {
                        Ok(value) => Focus::Value(value),
                        Err(failure) => {
                            self.state.focus = focus;
                            return Err(failure);
                        }
                    }
                }
                Focus::Subterm {
                    subterm: Subterm::Node(address),
                    environment,
                    result_index,
                    ..
                } => self.descend(address, environment, result_index.is_some()),
                Focus::Value(_) if self.state.context.top_cast().is_some() => break,
                Focus::Value(value) => {
                    let Some(DumpEntry::Frame(node)) = self.state.context.pop() else {
                        self.runtime.ending = Some(Ending::Value(value));
                        break;
                    };
                    if self.state.calls.popped(&self.state.context) {
                        self.observer.passed(FOCUS, FOCUS, Passage::Return, None);
                    }
                    self.deliver(value);
                    self.next_operand(node, &self.code.instrs[node.address])
                }
                Focus::Ready(_) => break,
            };
        }
        self.state.focus = focus;
        Ok(())
    }

    /// Notes that the step passes through an atom that `parent` has reduced to.
    #[inline(always)]
    fn note_passed(
        &mut self,
        parent: Address,
        result_index: Option<u32>,
        environment: Environment,
    ) {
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

    /// The value of an atom in the node at `parent`. Its place is the focus.
    #[inline(always)]
    fn evaluate(
        &mut self,
        atom: AtomId,
        parent: Address,
        environment: Environment,
    ) -> Result<Value, StepFailure> {
        self.observer.see(|| Event::Within(parent.0));
        environment.evaluate(&self.code.atoms[atom], FOCUS, self.runtime, self.observer)
    }

    /// Makes `value`, which is in focus, the next operand of the node around it.
    #[inline(always)]
    fn deliver(&mut self, value: Value) {
        let index = self.state.operands.len();
        self.state.delivered.get_or_insert(index);
        self.observer.copied(FOCUS, operand_place(index));
        self.state.operands.push(value);
    }

    /// The focus once it has moved into the node at `address`.
    #[inline(always)]
    fn descend(&mut self, address: Address, environment: Environment, is_result: bool) -> Focus {
        let instr = &self.code.instrs[address];
        let &Instr::Cast { subject, cast } = instr else {
            let node = Node {
                address,
                environment,
                first_operand: self.state.operands.len(),
                is_revisited: false,
            };
            return self.next_operand(node, instr);
        };

        self.observer.see(|| Event::Within(address.0));
        self.observer.see(|| {
            Event::Load(PlacedCast {
                cast: cast.cast(),
                place: Place::Code,
            })
        });
        self.push_cast(
            cast,
            Site {
                address,
                environment,
            },
        );
        Focus::Subterm {
            subterm: subject,
            parent: address,
            result_index: is_result.then_some(0),
            environment,
        }
    }

    /// The focus on the first strict operand of `node` that needs a search, or on the node itself
    /// if none does. `instr` is the node's.
    ///
    /// An atom is evaluated on the spot, which spares the node a push on the context and a pop. An
    /// observer is told of the push all the same.
    #[inline(always)]
    fn next_operand(&mut self, node: Node, instr: &Instr) -> Focus {
        let evaluated = self.state.operands.len() - node.first_operand;
        for &operand in &instr.strict_operands()[evaluated..] {
            if let Subterm::Atom(atom) = operand {
                self.observer.made(Place::dump(self.state.context.depth()));
                // A free variable is left for the search to fail at.
                if let Ok(value) = self.evaluate(atom, node.address, node.environment) {
                    self.deliver(value);
                    continue;
                }
            }

            self.state.context.push_frame(node, self.observer);
            self.state.entered_operand = Some(operand);
            return Focus::Subterm {
                subterm: operand,
                parent: node.address,
                result_index: None,
                environment: node.environment,
            };
        }
        Focus::Ready(node)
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
