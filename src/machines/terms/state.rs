//! A term under reduction, kept as its *focus* (the subterm at hand) and the evaluation *context*
//! around it. A node's *strict operands* are the subterms that become values before it reduces.
//!
//! ```text
//! term       (f 1 + ⟦2 * 3⟧)⟨c⟩, once f 1 has given 5
//! context    ⟨c⟩, then the node + with its operands from 0
//! focus      the node *, ready, with its operands from 1
//! operands   5, 2, 3
//! ```

use super::code::{Code, Subterm};
use crate::casts::Merging;
use crate::machines::assembly::MAIN_ROUTINE;
use crate::machines::calls::{CallStack, OpenCall, Site};
use crate::machines::dump::Dump;
use crate::machines::environment::Environment;
use crate::machines::runtime::Roots;
use crate::machines::{Address, CodePoint, Frame, Rule};
use crate::runtime::{Place, RoutineId, Value};

/// The place by which an observer knows the value in focus.
pub const FOCUS: Place = Place::Slot(0);

/// The place of the value with this index in [`State::operands`].
pub fn operand_place(index: usize) -> Place {
    Place::slot(index + 1)
}

/// A node of the code under a substitution, with those of its strict operands that are values.
#[derive(Clone, Copy)]
pub struct Node {
    pub address: Address,
    /// The substitution.
    pub environment: Environment,
    /// Where its values start in [`State::operands`].
    pub first_operand: usize,
    /// Set on an application that is reached for the second time, after its argument has been cast.
    pub is_revisited: bool,
}

#[derive(Clone, Copy)]
pub enum Focus {
    /// A subterm of the node at `parent` that has not been searched for a redex yet.
    Subterm {
        subterm: Subterm,
        parent: Address,
        /// Set if the parent has reduced to it: which of its results it is.
        result_index: Option<u32>,
        environment: Environment,
    },
    /// A node whose strict operands are all values.
    Ready(Node),
    Value(Value),
}

impl Focus {
    /// The focus on the body of `routine`.
    #[inline(always)]
    pub fn on_body(code: &Code, routine: RoutineId, environment: Environment) -> Focus {
        let body = code.bodies[routine];
        Focus::Subterm {
            subterm: body.subterm,
            parent: body.root,
            result_index: Some(0),
            environment,
        }
    }

    /// The one value that it holds, for the collector.
    fn as_root(&mut self) -> &mut Value {
        match self {
            Focus::Subterm { environment, .. } => environment.as_root(),
            Focus::Ready(node) => node.environment.as_root(),
            Focus::Value(value) => value,
        }
    }
}

/// What reduces next. Each `cast` is the innermost of the context, and is at `place`.
#[derive(Clone, Copy)]
pub enum Redex {
    /// `M⟨cast⟩⟨outer⟩`, for any term `M`.
    AdjacentCasts { cast: Value, place: Place },
    /// `value⟨cast⟩`.
    CastValue {
        value: Value,
        cast: Value,
        place: Place,
    },
    /// A node whose strict operands are all values.
    Node(Node),
}

/// A step that has been taken, kept for the Term pane.
#[derive(Clone)]
pub struct Reduction {
    pub rule: &'static Rule,
    /// The focus straight after the step, before the search for the next redex.
    pub result: Focus,
    /// If the step merged two casts, the one that it left around the result.
    pub merged_cast: Option<Value>,
}

#[derive(Clone)]
pub struct State {
    pub focus: Focus,
    /// The nodes that wait for an operand and the casts that wait for a value, innermost on top.
    pub context: Dump<Node>,
    /// The values of the strict operands so far, of the nodes in the context and then in focus.
    pub operands: Vec<Value>,
    /// For each cast in the context, the address of the node that it comes from.
    pub cast_sources: Vec<CastSource>,
    pub last_reduction: Option<Reduction>,
    /// The address of the next redex, or of the last if there is no next.
    pub site: Site,
    pub calls: CallStack,
    pub passed: Option<Passed>,
    /// The index of the operand that the last step gave to a node of the context.
    pub delivered: Option<usize>,
    /// The last strict operand into which the last step has moved the focus.
    pub entered_operand: Option<Subterm>,
}

/// The node that put a cast into the context.
#[derive(Clone, Copy)]
pub struct CastSource {
    pub site: Site,
    /// How many calls were waiting then.
    pub depth: usize,
    pub waiting: Waiting,
}

/// How a cast of the context stands to the tail calls under it. Eager composition is not
/// associative, and this lets the machine group casts as a dump does: those between two tail calls in
/// the order in which they apply, and the groups from the outside in.
#[derive(Clone, Copy, PartialEq)]
pub enum Waiting {
    /// There has been no tail call.
    NotYet,
    /// No cast has merged into it since the last.
    ForCall,
    /// One has.
    WithLaterCasts,
}

/// An atom that the last step reduced to, and evaluated on its way to the next redex.
#[derive(Clone, Copy)]
pub struct Passed {
    pub point: CodePoint,
    pub environment: Environment,
    /// How many calls were waiting then, and the innermost of them.
    pub depth: usize,
    pub call: Option<OpenCall>,
    pub context_depth: usize,
}

impl Node {
    pub fn site(self) -> Site {
        Site {
            address: self.address,
            environment: self.environment,
        }
    }
}

impl State {
    /// The whole program in focus, in the empty context.
    pub fn initial(code: &Code) -> State {
        State {
            focus: Focus::on_body(code, MAIN_ROUTINE, Environment::EMPTY),
            context: Dump::default(),
            operands: Vec::new(),
            cast_sources: Vec::new(),
            last_reduction: None,
            site: Site {
                address: code.assembly.last_address(MAIN_ROUTINE),
                environment: Environment::EMPTY,
            },
            calls: CallStack::default(),
            passed: None,
            delivered: None,
            entered_operand: None,
        }
    }

    /// The redex at the focus. There is none while the search for it is under way, or once the
    /// whole term is a value.
    #[inline(always)]
    pub fn redex(&self, merging: Merging) -> Option<Redex> {
        match (&self.focus, self.context.cast_at(0)) {
            (_, Some((cast, place))) if self.has_casts_to_merge(merging) => {
                Some(Redex::AdjacentCasts { cast, place })
            }
            (&Focus::Value(value), Some((cast, place))) => {
                Some(Redex::CastValue { value, cast, place })
            }
            (&Focus::Ready(node), _) => Some(Redex::Node(node)),
            _ => None,
        }
    }

    /// Whether the context starts with two casts that are to merge.
    #[inline(always)]
    pub fn has_casts_to_merge(&self, merging: Merging) -> bool {
        self.context.top_cast().is_some()
            && merging == Merging::On
            && self.context.cast_at(1).is_some()
    }

    /// Brings [`State::site`] up to date, after the focus has moved.
    #[inline(always)]
    pub fn update_site(&mut self, merging: Merging) {
        if let Some(Redex::Node(node)) = self.redex(merging) {
            self.site = node.site();
        } else if let Some(&source) = self.cast_sources.last() {
            self.site = source.site;
            if let Focus::Value(_) = self.focus {
                // The value has come back from any call that the cast was waiting for.
                self.calls.return_to(source.depth);
            }
        }
    }

    /// The node so many entries out from the focus, unless that entry is a cast.
    pub fn enclosing_node(&self, distance: usize) -> Option<Node> {
        let index = self.context.depth().checked_sub(distance + 1)?;
        self.context.frame(index)
    }

    /// The substitution at the focus, or at a node of the context.
    pub fn environment_of(&self, frame: Frame) -> Environment {
        if let Some(node) = self.context.selected(frame) {
            return node.environment;
        }
        let passed = self.passed.filter(|_| frame == Frame::Passed);
        let mut caller = self.calls.site_of(frame);
        if let (Frame::Caller(_), None) = (frame, caller) {
            // The step has returned to the caller of the call that it passed through.
            caller = self.passed.and_then(|passed| Some(passed.call?.site));
        }
        match (passed, caller) {
            (Some(passed), _) => passed.environment,
            (_, Some(caller)) => caller.environment,
            _ => self.site.environment,
        }
    }
}

impl Roots for State {
    fn visit(&mut self, mut visitor: impl FnMut(&mut Value)) {
        self.context
            .visit(|node| node.environment.as_root(), &mut visitor);
        for operand in &mut self.operands {
            visitor(operand);
        }
        visitor(self.focus.as_root());
        visitor(self.site.environment.as_root());
        self.calls.visit(&mut visitor);
        for source in &mut self.cast_sources {
            visitor(source.site.environment.as_root());
        }
        if let Some(passed) = &mut self.passed {
            visitor(passed.environment.as_root());
            if let Some(call) = &mut passed.call {
                visitor(call.site.environment.as_root());
            }
        }

        if let Some(reduction) = &mut self.last_reduction {
            visitor(reduction.result.as_root());
            if let Some(cast) = &mut reduction.merged_cast {
                visitor(cast);
            }
        }
    }

    fn bytes(&self) -> usize {
        self.context.bytes()
            + size_of_val(self.operands.as_slice())
            + self.cast_sources.len() * size_of::<Address>()
    }
}
