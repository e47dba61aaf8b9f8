//! Expressions in a frame of a paused run: `print`, `watch` and conditions.

use rustc_hash::FxHashMap;

use crate::check::{CastProgram, Surroundings, TermKind, TypeSystem, VarId, check};
use crate::machines::{CellWatch, Ending, Frame, Machine, Probe, Runtime};
use crate::program::{Program, choose};
use crate::runtime::{Tag, Value, ValuePrinter};
use crate::source::Diagnostic;
use crate::syntax::{Ast, Language, Prim, parse, parse_expression};
use crate::types::{Node, TypeId};

/// How much of a value `print` shows.
const LONGEST_PRINTED: usize = 2_000;
const MOST_CACHED: usize = 256;

/// Why an expression has no value.
#[derive(Clone, Debug, thiserror::Error)]
pub enum EvaluationError {
    /// A variable is not in scope here.
    #[error("{0}")]
    Unbound(String),
    /// It does not parse, or is ill typed.
    #[error("{0}")]
    Static(String),
    /// It ran, and failed or did not end.
    #[error("{0}")]
    Run(String),
}

impl From<&Diagnostic> for EvaluationError {
    fn from(error: &Diagnostic) -> Self {
        let mut clauses = vec![error.message.clone()];
        clauses.extend(error.notes.iter().cloned());
        if error.message.starts_with(crate::check::UNBOUND) {
            EvaluationError::Unbound(clauses.join("; "))
        } else {
            EvaluationError::Static(clauses.join("; "))
        }
    }
}

/// The value of an expression.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PrintedValue {
    /// The value in the language's own spelling, without casts, and cut short if it is long.
    pub text: String,
    /// The expression's static type.
    pub static_type: String,
}

pub struct Evaluation {
    pub value: PrintedValue,
    /// Whether the value counts as true, if it is a truth value at all.
    pub truth: Option<bool>,
    /// The mutable cells that the expression names, if it does.
    pub cells: Option<CellWatch>,
}

struct Compiled {
    probe: Probe,
    /// Where in the scope each of the probe's parameters is.
    arguments: Vec<usize>,
    reads_cell: bool,
    static_type: String,
}

pub struct Evaluator {
    program: Program,
    /// The program's aliases and its checker, worked out at the first use.
    setting: Option<(Ast, TypeSystem)>,
    compiled: FxHashMap<(String, Vec<VarId>), Result<Compiled, EvaluationError>>,
}

impl Evaluator {
    pub fn new(program: &Program) -> Self {
        Evaluator {
            program: program.clone(),
            setting: None,
            compiled: FxHashMap::default(),
        }
    }

    fn check(
        &mut self,
        text: &str,
        visible: &[VarId],
        narrows: bool,
    ) -> Result<CastProgram, Vec<Diagnostic>> {
        let program = &self.program;
        let (aliases, type_system) = self.setting.get_or_insert_with(|| {
            let ast = parse(&program.source, program.symbols.language)
                .unwrap_or_else(|_| Ast::new(program.symbols.language));
            let chosen = (ast.exprs.len() > 0)
                .then(|| choose(&ast, &program.options).ok())
                .flatten();
            let type_system = program
                .machine_kind
                .type_system
                .map(|_| TypeSystem::SetTheoretic)
                .or(chosen.map(|(.., type_system)| type_system));
            let fallback = if ast.language == Language::Gcl {
                TypeSystem::Untyped
            } else {
                TypeSystem::Coercive
            };
            (ast.without_expressions(), type_system.unwrap_or(fallback))
        });
        let mut symbols = (*program.symbols).clone();
        let names: Vec<_> = visible
            .iter()
            .map(|&variable| symbols.variables[variable].name)
            .collect();
        let ast = parse_expression(text, aliases.clone(), &names).map_err(|error| vec![error])?;
        if *type_system == TypeSystem::SetTheoretic {
            if let Some((feature, span)) = crate::check::features(&ast)
                .into_iter()
                .find(|(feature, _)| !crate::casts::SET_THEORETIC.features.contains(feature))
            {
                return Err(vec![Diagnostic::unsupported(
                    format!("these casts have no {}", feature.description()),
                    span,
                )]);
            }
            // A test around the frame may have narrowed a variable, so let its value decide.
            for &variable in visible.iter().filter(|_| narrows) {
                let ty = symbols.variables[variable].ty.unwrap_or_default();
                symbols.variables[variable].ty =
                    Some(symbols.types.add(Node::Intersection(vec![ty, TypeId::DYN])));
            }
        } else if let Some((_, span)) = crate::check::features(&ast)
            .into_iter()
            .find(|(feature, _)| *feature == crate::check::Feature::TypeTests)
        {
            return Err(vec![Diagnostic::unsupported(
                "these casts have no type tests",
                span,
            )]);
        }
        let mut fragment = check(
            &ast,
            *type_system,
            Surroundings {
                symbols,
                visible: visible.to_vec(),
            },
        )?;
        if program.system.family.type_system.is_none() {
            fragment.erase_casts();
        }
        Ok(fragment)
    }

    /// Refuses an expression that could not be evaluated in any frame.
    pub fn validate(&mut self, text: &str) -> Result<(), EvaluationError> {
        let all: Vec<_> = self
            .program
            .symbols
            .variables
            .iter()
            .map(|(variable, _)| variable)
            .collect();
        let names: Vec<_> = self
            .program
            .symbols
            .variables
            .items()
            .iter()
            .map(|variable| variable.name)
            .collect();
        parse_expression(text, Ast::new(self.program.symbols.language), &[])
            .or_else(|_| parse_expression(text, Ast::new(self.program.symbols.language), &names))
            .map_err(|error| EvaluationError::from(&error))?;
        let errors = self.check(text, &all, true).err().unwrap_or_default();
        errors
            .iter()
            .map(EvaluationError::from)
            .find(|refusal| matches!(refusal, EvaluationError::Unbound(_)))
            .map_or(Ok(()), Err)
    }

    fn compile(&mut self, text: &str, visible: &[VarId]) -> Result<Compiled, EvaluationError> {
        let fragment = self
            .check(text, visible, true)
            .map_err(|errors| EvaluationError::from(&errors[0]))?;
        let declared = self.check(text, visible, false);
        let symbols = &declared.as_ref().unwrap_or(&fragment).symbols;
        let ty = symbols.ty.unwrap_or_default();
        let static_type = symbols.types.show(ty, self.program.notation());
        let is_used = |variable: VarId| {
            fragment
                .terms
                .items()
                .iter()
                .any(|term| matches!(term.kind, TermKind::Variable(used) if used == variable))
        };
        let (arguments, parameters): (Vec<_>, Vec<_>) = visible
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, variable)| is_used(variable))
            .unzip();
        let reads_cell = matches!(
            fragment[fragment.root].kind,
            TermKind::Prim(Prim::Deref | Prim::VectorGet, _)
        );
        Ok(Compiled {
            probe: Probe::new(
                fragment,
                &parameters,
                &self.program.assembly,
                self.program.machine_kind,
            ),
            arguments,
            reads_cell,
            static_type,
        })
    }

    pub fn evaluate(
        &mut self,
        text: &str,
        machine: &mut dyn Machine,
        frame: Frame,
    ) -> Result<Evaluation, EvaluationError> {
        let (visible, values): (Vec<_>, Vec<_>) = machine.scope(frame).into_iter().unzip();
        let key = (text.to_owned(), visible);
        if !self.compiled.contains_key(&key) {
            if self.compiled.len() == MOST_CACHED {
                self.compiled.clear();
            }
            let compiled = self.compile(text, &key.1);
            self.compiled.insert(key.clone(), compiled);
        }
        let Compiled {
            probe,
            arguments,
            reads_cell,
            static_type,
        } = self
            .compiled
            .get_mut(&key)
            .expect("just inserted")
            .as_mut()
            .map_err(|refusal| refusal.clone())?;
        let heap = &machine.runtime().heap;
        let arguments: Vec<_> = arguments
            .iter()
            .map(|&index| values[index])
            .map(|value| {
                if value.is(Tag::Cell) {
                    heap.parts(value)[0]
                } else {
                    value
                }
            })
            .collect();
        let refused = |message: String| Err(EvaluationError::Run(message));
        if arguments.iter().any(|argument| argument.is(Tag::Unset)) {
            return refused("a variable has no value yet".to_owned());
        }
        probe.evaluate(machine, &arguments, |runtime, ending| match ending {
            &Ending::Value(value) => Ok(evaluation(value, runtime, *reads_cell, static_type)),
            Ending::Blame(rejection) => {
                let value =
                    ValuePrinter::new(&runtime.heap, runtime.language).show(rejection.value, 100);
                refused(format!(
                    "a cast failed: {value} does not fit {}",
                    rejection.failure.check.expected
                ))
            }
            Ending::Error(message) | Ending::Limit(message) => refused(message.clone()),
        })
    }
}

fn evaluation(value: Value, runtime: &Runtime, reads_cell: bool, static_type: &str) -> Evaluation {
    let truth = match value.tag() {
        Tag::Bool => Some(value.as_bool()),
        // As for its `if`, 0 is what `=` gives for equal.
        Tag::Int if runtime.language == Language::Gcl => Some(value.as_int() == 0),
        _ => None,
    };
    let cells = match runtime.touched_cell.filter(|_| reads_cell) {
        Some(cell) => Some(CellWatch {
            object: cell.object,
            index: Some(cell.index),
        }),
        None => (value.is(Tag::Ref) || value.is(Tag::Vector)).then(|| CellWatch {
            object: runtime.heap.serial(value),
            index: None,
        }),
    };
    let mut text = ValuePrinter::new(&runtime.heap, runtime.language).show(value, LONGEST_PRINTED);
    if text.ends_with('…') {
        text.push_str(" (cut short)");
    }
    let static_type = static_type.to_owned();
    Evaluation {
        value: PrintedValue { text, static_type },
        truth,
        cells,
    }
}
