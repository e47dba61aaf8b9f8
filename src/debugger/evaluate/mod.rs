//! Evaluating an expression in a frame of a paused run, for `print`, conditions and watches.
//!
//! The expression is checked against the variables that are in scope *in the source* at the frame's
//! place, compiled as a function of those that it uses, and run on the machine's own heap. All that
//! it does is then undone.
//!
//! A machine may not hold every variable that is in scope, since the VM's closures capture only what
//! they use. Then the expression is evaluated in a *capturing run*: a second run of the program,
//! whose closures capture those variables too. It takes the same steps, so at the same step it has
//! the same values, with every reference as it is now.

mod error;
mod expression;
mod run;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use self::error::EvaluationError;
pub use self::expression::Expression;
use self::expression::ExpressionChecker;
pub use self::run::{Evaluated, Evaluation, PrintedValue, Probes};
use super::Phase;
use super::provenance::Past;
use super::stack::{SourceFrame, Stack};
use super::timeline::{Timeline, WithoutInput};
use crate::check::{FunctionId, ScopeId, Scopes, VarId};
use crate::machines::{Frame, Machine, Predicate};
use crate::program::{Host, Program};
use crate::runtime::{IoLog, Place, Value};

/// How many checked expressions are kept.
const MAX_CACHED: usize = 256;

/// The variables that an expression can name in a frame.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct NameScope {
    /// Those that the program itself could name there.
    lexical: ScopeId,
    /// The top-level definitions so far. They are in reach even if they come later in the source.
    top_level: ScopeId,
}

impl NameScope {
    pub fn of(stack: Stack, frame: SourceFrame) -> NameScope {
        let main = if frame.spot.function == FunctionId::MAIN {
            frame
        } else {
            stack.main()
        };
        NameScope {
            lexical: frame.spot.scope,
            top_level: stack.map.scopes.top_level(main.spot.scope),
        }
    }

    /// Of two with one name, the later hides the earlier.
    pub fn variables(self, scopes: &Scopes) -> Vec<VarId> {
        let lexical = scopes.variables(self.lexical);
        let mut variables: Vec<VarId> = lexical.chain(scopes.variables(self.top_level)).collect();
        variables.reverse();
        variables
    }
}

/// A frame of a paused machine.
pub struct Context<'a> {
    pub machine: &'a mut dyn Machine,
    pub phase: Phase,
    pub frame: SourceFrame,
}

/// The values of some variables, and the run in whose heap they are.
pub struct Found<'a> {
    /// Each with its place.
    pub bindings: Vec<(Value, Place)>,
    /// Whether that is a capturing run, and not the user's.
    is_in_capturing_run: bool,
    pub machine: &'a mut dyn Machine,
    pub probes: &'a mut Probes,
}

impl Found<'_> {
    pub fn values(&self) -> Vec<Value> {
        run::values_of(&self.bindings)
    }
}

/// A value that a run holds.
pub struct Located {
    pub shown: String,
    pub place: Place,
    /// Whether `place` is in the [capturing run](Evaluator::capturing_run), and not the user's.
    pub is_in_capturing_run: bool,
}

/// A second run, whose closures capture more variables than they use.
struct CapturingRun {
    variables: Vec<VarId>,
    timeline: Timeline,
    probes: Probes,
}

type Checked = Result<Rc<Expression>, EvaluationError>;

pub struct Evaluator {
    program: Program,
    io_log: Rc<RefCell<IoLog>>,
    /// Made at the first use, since it parses the program again.
    checker: OnceCell<ExpressionChecker>,
    checked: FxHashMap<(String, NameScope), Checked>,
    probes: Probes,
    capturing_run: Option<CapturingRun>,
}

impl Evaluator {
    pub fn new(program: &Program, io_log: Rc<RefCell<IoLog>>) -> Self {
        Evaluator {
            program: program.clone(),
            io_log,
            checker: OnceCell::new(),
            checked: FxHashMap::default(),
            probes: Probes::new(program),
            capturing_run: None,
        }
    }

    fn checker(&self) -> &ExpressionChecker {
        self.checker
            .get_or_init(|| ExpressionChecker::new(&self.program))
    }

    /// Refuses an expression that could not be evaluated in any frame.
    pub fn validate(&self, text: &str) -> Result<(), EvaluationError> {
        self.checker().validate(text)
    }

    /// Checks an expression in which just these variables are in scope.
    pub fn check(&self, text: &str, visible: &[VarId]) -> Checked {
        self.checker().check(text, visible)
    }

    /// A condition as a predicate that a machine can test wherever `scope` is the lexical one.
    pub fn predicate(&self, text: &str, scope: ScopeId) -> Option<Predicate<VarId>> {
        let scopes = &self.program.source_map().scopes;
        let lexical: Vec<VarId> = scopes.variables(scope).collect();

        // What a later top-level name means depends on how far the run has got, so none may occur.
        let top_level = scopes.binders().filter(|binder| binder.is_top_level);
        let mut visible: Vec<VarId> = top_level.map(|binder| binder.variable).collect();
        visible.extend(lexical.iter().rev());
        let expression = self.check(text, &visible).ok()?;
        let mut used = expression.variables.iter();
        if !used.all(|variable| lexical.contains(variable)) {
            return None;
        }
        Predicate::of(&expression.fragment)
    }

    fn check_in(&mut self, text: &str, scope: NameScope) -> Checked {
        let key = (text.to_owned(), scope);
        if let Some(checked) = self.checked.get(&key) {
            return checked.clone();
        }
        if self.checked.len() == MAX_CACHED {
            self.checked.clear();
        }
        let checked = self.check(text, &scope.variables(&self.program.source_map().scopes));
        self.checked.insert(key, checked.clone());
        checked
    }

    pub fn evaluate(
        &mut self,
        text: &str,
        context: Context,
        host: &mut dyn Host,
    ) -> Result<Evaluation, EvaluationError> {
        let scope = NameScope::of(self.stack(&context), context.frame);
        let expression = self.check_in(text, scope)?;
        let found = self.find(&expression.variables, context, host)?;
        let values = found.values();
        found.probes.evaluate(&expression, &values, found.machine)
    }

    /// Evaluates an expression that takes its value out of the run, as `fst !r` does.
    pub fn locate(
        &mut self,
        text: &str,
        context: Context,
        host: &mut dyn Host,
    ) -> Result<Located, EvaluationError> {
        let scope = NameScope::of(self.stack(&context), context.frame);
        let expression = self.check_in(text, scope)?;
        let found = self.find(&expression.variables, context, host)?;
        let (shown, place) = found
            .probes
            .locate(&expression, &found.bindings, found.machine)?;
        Ok(Located {
            shown,
            place,
            is_in_capturing_run: found.is_in_capturing_run,
        })
    }

    /// The run that has last been used for a variable which the user's does not hold, up to its cursor.
    pub fn capturing_run(&self) -> Option<Past<'_>> {
        let run = self.capturing_run.as_ref()?;
        Some(Past {
            program: &run.probes.program,
            timeline: &run.timeline,
            last: run.timeline.step(),
        })
    }

    fn stack<'a>(&'a self, context: &'a Context) -> Stack<'a> {
        Stack {
            machine: context.machine,
            map: self.program.source_map(),
            phase: context.phase,
        }
    }

    /// Finds the values of `variables`, which must be in scope.
    pub fn find<'a>(
        &'a mut self,
        variables: &[VarId],
        context: Context<'a>,
        host: &mut dyn Host,
    ) -> Result<Found<'a>, EvaluationError> {
        let main = self.stack(&context).main();
        let Context { machine, frame, .. } = context;
        let frames = [frame.activation.frame, main.activation.frame];
        let missing = match self.look_up(variables, frames, machine) {
            Ok(bindings) => {
                return Ok(Found {
                    bindings,
                    is_in_capturing_run: false,
                    machine,
                    probes: &mut self.probes,
                });
            }
            Err(missing) => missing,
        };

        let mut run = self.take_capturing_run(&missing, machine)?;
        let step = machine.steps();
        let arrived = run.timeline.jump(step, &mut WithoutInput(host));
        let bindings = self.look_up(variables, frames, &*run.timeline.machine);
        let bindings = bindings.map_err(|missing| self.not_yet_defined(missing[0]));
        let run = self.capturing_run.insert(run);
        arrived.map_err(|_| EvaluationError::Interrupted)?;
        if run.timeline.step() < step {
            return Err(EvaluationError::TooMuchToKeep);
        }
        Ok(Found {
            bindings: bindings?,
            is_in_capturing_run: true,
            machine: &mut *run.timeline.machine,
            probes: &mut run.probes,
        })
    }

    /// `frames` are the selected one and the main program's. Gives the values, or else the variables
    /// that the machine does not hold.
    fn look_up(
        &self,
        variables: &[VarId],
        [selected, main]: [Frame; 2],
        machine: &dyn Machine,
    ) -> Result<Vec<(Value, Place)>, Vec<VarId>> {
        let scopes = &self.program.source_map().scopes;
        let mut bindings = Vec::new();
        let mut missing = Vec::new();
        for &variable in variables {
            let frame = if scopes.is_top_level(variable) {
                main
            } else {
                selected
            };
            match machine.binding(frame, variable) {
                Some(binding) => bindings.push(binding),
                None => missing.push(variable),
            }
        }
        if missing.is_empty() {
            Ok(bindings)
        } else {
            Err(missing)
        }
    }

    fn not_yet_defined(&self, variable: VarId) -> EvaluationError {
        let name = self.program.symbols.variables[variable].name;
        EvaluationError::NotYetDefined(name.to_string())
    }

    /// A run that captures `missing`. It is the last one, if that captures them all.
    fn take_capturing_run(
        &mut self,
        missing: &[VarId],
        machine: &dyn Machine,
    ) -> Result<CapturingRun, EvaluationError> {
        let scopes = &self.program.source_map().scopes;
        if let Some(&undefined) = missing
            .iter()
            .find(|&&variable| scopes.is_top_level(variable))
        {
            return Err(self.not_yet_defined(undefined));
        }
        let mut variables = missing.to_vec();
        if let Some(run) = self.capturing_run.take() {
            if missing
                .iter()
                .all(|variable| run.variables.contains(variable))
            {
                return Ok(run);
            }
            variables.extend(run.variables);
        }
        let code = machine.code_capturing(&variables);
        let program = code.and_then(|code| self.program.with_code(code));
        let program = program.ok_or_else(|| self.not_yet_defined(missing[0]))?;
        Ok(CapturingRun {
            variables,
            timeline: Timeline::for_side_run(&program, program.start(&self.io_log)),
            probes: Probes::new(&program),
        })
    }
}
