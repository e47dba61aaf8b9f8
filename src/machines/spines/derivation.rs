//! The typing derivation from which Krivine and ZINC code is compiled, by the rules of figure 1 in
//! Choi and Ohori's "A Type Theory for Krivine-Style Evaluation and Compilation". Their figure 2 is
//! one.
//!
//! `Γ | Δ ▷ M : τ` says that the term `M` gives a `τ` when arguments of the types `Δ` wait for it.
//! A derivation is listed from its conclusion, with the premises of each rule under it:
//!
//! ```text
//! (app)        f | ∅ ▷ f 1 : Int
//!   (const)    f | ∅ ▷ 1 : Int
//!   (install)  f | [Int] ▷ f : Int
//!     (var)    f | ∅ ▷ f : [Int] -> Int
//! ```

use super::code::Opcode;
use super::infer::infer;
use super::judgement::{Contexts, Scope, StackType};
use crate::check::{CastProgram, Symbols, TermId, TermKind, VarId};
use crate::machines::Instruction;
use crate::source::{Source, Span};
use crate::support::deep;
use crate::types::{Node, Notation, TypeId};

use rustc_hash::FxHashMap;

/// How many variables of `Γ` are named, from the innermost.
const MAX_SHOWN_VARIABLES: usize = 4;
/// How much of a term is shown, in characters.
const MAX_TERM_LENGTH: usize = 32;

/// One use of a typing rule.
struct Inference {
    rule: &'static str,
    /// How many conclusions it is a premise of.
    depth: usize,
    scope: Scope,
    spine: StackType,
    term: Span,
    result: TypeId,
    /// The span of the instruction that it is compiled to, and that one's opcode if it has one of
    /// its own.
    code: (Span, Option<Opcode>),
}

/// An inference, in words.
pub struct DerivationRow {
    pub rule: &'static str,
    pub depth: usize,
    pub judgement: String,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub span: Span,
}

pub struct Derivation {
    /// Each before its premises.
    inferences: Vec<Inference>,
    contexts: Contexts,
    symbols: Symbols,
}

impl Derivation {
    /// `None` unless the program is simply typed.
    pub fn of(mut program: CastProgram) -> Option<Derivation> {
        let types = infer(&mut program).ok()?;
        program.erase_casts();
        let mut deriver = Deriver {
            program: &program,
            contexts: Contexts::new(program.symbols.types.clone()),
            types,
            inferences: Vec::new(),
        };
        deriver.value(program.root, Scope::EMPTY, 0);
        Some(Derivation {
            inferences: deriver.inferences,
            contexts: deriver.contexts,
            symbols: program.symbols,
        })
    }

    pub fn row_count(&self) -> usize {
        self.inferences.len()
    }

    pub fn row(&self, index: usize, source: &Source) -> DerivationRow {
        let inference = &self.inferences[index];
        let spine = if inference.spine.is_empty() {
            "∅".to_owned()
        } else {
            self.contexts.show_stack(inference.spine)
        };
        let judgement = format!(
            "{} | {spine} ▷ {} : {}",
            self.variables(inference.scope),
            source.excerpt(inference.term, MAX_TERM_LENGTH),
            self.contexts.types.brief(inference.result, Notation::Spine)
        );
        DerivationRow {
            rule: inference.rule,
            depth: inference.depth,
            judgement,
            span: inference.term,
        }
    }

    /// The names in `Γ`. Each one's type is in the row that binds it.
    fn variables(&self, scope: Scope) -> String {
        let mut bindings = self.contexts.bindings_of(scope);
        let mut names: Vec<String> = bindings
            .by_ref()
            .take(MAX_SHOWN_VARIABLES)
            .map(|binding| self.symbols.variables[binding.variable].name.to_string())
            .collect();
        if bindings.next().is_some() {
            names.push("…".to_owned());
        }
        names.reverse();
        if names.is_empty() {
            "∅".to_owned()
        } else {
            names.join(", ")
        }
    }

    /// The row of the inference that `instruction` is compiled from.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn row_of(&self, instruction: &Instruction) -> Option<usize> {
        let opcode = match instruction.opcode.parse() {
            Ok(Opcode::TailInstall) => Some(Opcode::Install),
            opcode => opcode.ok(),
        };
        let mut inferences = self.inferences.iter();
        let own = inferences
            .clone()
            .position(|inference| inference.code == (instruction.span, opcode));
        own.or_else(|| inferences.position(|inference| inference.term == instruction.span))
    }
}

/// What is to be shown of a term: `Γ | Δ ▷ M : τ`, at some depth.
#[derive(Clone, Copy)]
struct Goal {
    scope: Scope,
    spine: StackType,
    result: TypeId,
    depth: usize,
}

struct Deriver<'a> {
    program: &'a CastProgram,
    contexts: Contexts,
    types: FxHashMap<TermId, TypeId>,
    inferences: Vec<Inference>,
}

impl Deriver<'_> {
    /// Derives the type of `term` under an empty spine.
    fn value(&mut self, term: TermId, scope: Scope, depth: usize) {
        let goal = Goal {
            scope,
            spine: StackType::EMPTY,
            result: self.types[&term],
            depth,
        };
        self.derive(term, goal);
    }

    fn derive(&mut self, term: TermId, goal: Goal) {
        deep(|| self.apply_rule(term, goal));
    }

    fn conclude(
        &mut self,
        rule: &'static str,
        term: TermId,
        goal: Goal,
        code: (Span, Option<Opcode>),
    ) {
        self.inferences.push(Inference {
            rule,
            depth: goal.depth,
            scope: goal.scope,
            spine: goal.spine,
            term: self.program[term].span,
            result: goal.result,
            code,
        });
    }

    /// One arm for each rule. The rest of a `let` or a sequence is not indented, since a program is
    /// mostly a long chain of them.
    fn apply_rule(&mut self, term: TermId, goal: Goal) {
        let program = self.program;
        let span_of = |term: TermId| program[term].span;
        let binder = |variable: VarId| program.symbols.variables[variable].span;
        let span = span_of(term);
        let mut premise = Goal {
            depth: goal.depth + 1,
            ..goal
        };

        match &program[term].kind {
            TermKind::Function(_) if goal.spine.is_empty() => {
                self.conclude("closure", term, goal, (span, Some(Opcode::MkCls)));
                if let Node::Function(spine, result) = &program.symbols.types[self.types[&term]] {
                    for &ty in spine.iter().rev() {
                        self.contexts.push(&mut premise.spine, ty);
                    }
                    premise.result = *result;
                    self.derive(term, premise);
                }
            }
            TermKind::Function(function) => {
                let parameter = function.parameters[0];
                self.conclude("abs", term, goal, (binder(parameter), Some(Opcode::Grab)));
                self.contexts.pop(&mut premise.spine);
                self.bind(&mut premise.scope, parameter);
                self.derive(function.body, premise);
            }
            TermKind::Call(callee, arguments)
                if goal.spine.is_empty() || !self.gives_closure(*callee) =>
            {
                let argument = arguments[0];
                self.conclude("app", term, goal, (span_of(argument), Some(Opcode::Push)));
                self.value(argument, goal.scope, premise.depth);
                self.contexts
                    .push(&mut premise.spine, self.types[&argument]);
                self.derive(*callee, premise);
            }
            &TermKind::Let(variable, value, body) => {
                self.conclude("let", term, goal, (binder(variable), Some(Opcode::Let)));
                self.value(value, goal.scope, premise.depth);
                let mut rest = goal;
                self.bind(&mut rest.scope, variable);
                self.derive(body, rest);
            }
            TermKind::LetRec(bindings, body) => {
                self.conclude(
                    "rec",
                    term,
                    goal,
                    (binder(bindings[0].0), Some(Opcode::Rec)),
                );
                let mut rest = goal;
                for &(variable, _) in bindings {
                    self.bind(&mut rest.scope, variable);
                }
                for &(_, function) in bindings {
                    self.value(function, rest.scope, premise.depth);
                }
                self.derive(*body, rest);
            }
            &TermKind::Sequence(first, rest) => {
                self.conclude("seq", term, goal, (span_of(first), Some(Opcode::Pop)));
                self.value(first, goal.scope, premise.depth);
                self.derive(rest, goal);
            }
            &TermKind::If {
                subject,
                then,
                otherwise,
                ..
            } => {
                self.conclude("if", term, goal, (span_of(subject), Some(Opcode::If)));
                self.value(subject, goal.scope, premise.depth);
                self.derive(then, premise);
                self.derive(otherwise, premise);
            }
            _ if !goal.spine.is_empty() => {
                self.conclude("install", term, goal, (span, Some(Opcode::Install)));
                self.value(term, goal.scope, premise.depth);
            }
            TermKind::Variable(_) => self.conclude("var", term, goal, (span, Some(Opcode::Acc))),
            TermKind::Literal(_) => self.conclude("const", term, goal, (span, Some(Opcode::Const))),
            operation => {
                self.conclude("prim", term, goal, (span, None));
                for operand in operation.children() {
                    self.value(operand, goal.scope, premise.depth);
                }
            }
        }
    }

    fn bind(&mut self, scope: &mut Scope, variable: VarId) {
        let ty = self.program.symbols.variables[variable].ty;
        self.contexts.bind(scope, variable, ty.unwrap_or_default());
    }

    /// Whether one more argument is the last that `callee` takes at once, so that the application
    /// has a value of its own. A `λ` in place takes whatever waits.
    fn gives_closure(&self, callee: TermId) -> bool {
        let mut head = callee;
        while let TermKind::Call(inner, _) = self.program[head].kind {
            head = inner;
        }
        let is_value = matches!(
            self.program[head].kind,
            TermKind::Variable(_) | TermKind::Project(..)
        );
        let ty = &self.program.symbols.types[self.types[&callee]];
        is_value && matches!(ty, Node::Function(spine, _) if spine.len() == 1)
    }
}
