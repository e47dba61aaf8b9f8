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
#[derive(Clone, Debug)]
pub struct Refusal {
    pub message: String,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A variable is not in scope here.
    Unbound,
    Static,
    /// It ran, and failed or did not end.
    Run,
}

impl From<&Diagnostic> for Refusal {
    fn from(error: &Diagnostic) -> Self {
        let message = error
            .notes
            .iter()
            .fold(error.message.clone(), |message, note| {
                format!("{message}; {note}")
            });
        Refusal {
            message,
            cause: if error.message.starts_with(crate::check::UNBOUND) {
                Cause::Unbound
            } else {
                Cause::Static
            },
        }
    }
}

pub struct Evaluation {
    pub text: String,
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
}

pub struct Evaluator {
    program: Program,
    /// The program's aliases and its checker, worked out at the first use.
    setting: Option<(Ast, TypeSystem)>,
    compiled: FxHashMap<(String, Vec<VarId>), Result<Compiled, Refusal>>,
}

impl Evaluator {
    pub fn new(program: &Program) -> Self {
        Evaluator {
            program: program.clone(),
            setting: None,
            compiled: FxHashMap::default(),
        }
    }

    fn check(&mut self, text: &str, visible: &[VarId]) -> Result<CastProgram, Vec<Diagnostic>> {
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
            for &variable in visible {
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
    pub fn validate(&mut self, text: &str) -> Result<(), Refusal> {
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
            .map_err(|error| Refusal::from(&error))?;
        let errors = self.check(text, &all).err().unwrap_or_default();
        errors
            .iter()
            .map(Refusal::from)
            .find(|refusal| refusal.cause == Cause::Unbound)
            .map_or(Ok(()), Err)
    }

    fn compile(&mut self, text: &str, visible: &[VarId]) -> Result<Compiled, Refusal> {
        let fragment = self
            .check(text, visible)
            .map_err(|errors| Refusal::from(&errors[0]))?;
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
        })
    }

    pub fn evaluate(
        &mut self,
        text: &str,
        machine: &mut dyn Machine,
        frame: Frame,
    ) -> Result<Evaluation, Refusal> {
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
        let refused = |message: String| {
            Err(Refusal {
                message,
                cause: Cause::Run,
            })
        };
        if arguments.iter().any(|argument| argument.is(Tag::Unset)) {
            return refused("a variable has no value yet".to_owned());
        }
        probe.evaluate(machine, &arguments, |runtime, ending| match ending {
            &Ending::Value(value) => Ok(evaluation(value, runtime, *reads_cell)),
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

fn evaluation(value: Value, runtime: &Runtime, reads_cell: bool) -> Evaluation {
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
    Evaluation { text, truth, cells }
}
