//! Infers a program's spine types, such as `[A, B] -> C` for a function that takes two arguments
//! at once.
//!
//! This file walks the program. It gives each term a curried simple type, `A -> B -> C`, by
//! unification, and notes for each application whether more arguments are waiting. From those
//! notes the [`Solver`] decides where spines end. There is no polymorphism: a variable has one type.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::solve::{Application, Solver, Spine};
use super::unify::{Constructor, TypeVar, Unifier, not_simply_typed};
use crate::check::{CastProgram, TermId, TermKind, VarId, Variable};
use crate::source::{Diagnostic, Span};
use crate::support::{Table, deep};
use crate::syntax::Prim;
use crate::types::{Base, Node, Notation, TypeGraph, TypeId};

/// An annotation is expanded to a tree, which type aliases can make exponentially large.
const MAX_TYPE_VARIABLES: usize = 1 << 24;

/// The type of each term. The types of the variables and of the program go into its symbols.
pub fn infer(program: &mut CastProgram) -> Result<FxHashMap<TermId, TypeId>, Diagnostic> {
    let mut inference = Inference::new(program);
    inference.infer(program.root, Spine::Empty)?;

    let mut variable_types = Vec::new();
    for (variable, _) in program.symbols.variables.iter() {
        variable_types.push(inference.variable(variable));
    }

    let mut solver = Solver::new(inference.unifier, inference.graph, &inference.applications);
    let mut term_types = FxHashMap::default();
    for (term, ty) in inference.terms {
        term_types.insert(term, solver.solve(ty, program[term].span)?);
    }

    for Comparison { operands, span } in inference.comparisons {
        let ty = solver.solve(operands, span)?;
        if !solver.graph[ty].children().is_empty() {
            return Err(not_simply_typed(
                "`=` and `<>` compare constants only",
                span,
            ));
        }
    }

    let mut variables = Table::default();
    for (declared, ty) in program.symbols.variables.items().iter().zip(variable_types) {
        variables.push(Variable {
            ty: Some(solver.solve(ty, declared.span)?),
            ..*declared
        });
    }

    program.symbols.types = solver.graph;
    program.symbols.variables = variables;
    program.symbols.ty = Some(term_types[&program.root]);
    Ok(term_types)
}

/// A use of `=` or `<>`. Whether it compares constants is known only once the types are solved.
struct Comparison {
    /// The type of both operands.
    operands: TypeVar,
    span: Span,
}

struct Inference<'a> {
    program: &'a CastProgram,
    /// The program's type graph, with the types of its literals added.
    graph: TypeGraph,
    unifier: Unifier,
    variables: FxHashMap<VarId, TypeVar>,
    /// In order, since the order of solving fixes the ids of types, which traces store.
    terms: BTreeMap<TermId, TypeVar>,
    applications: Vec<Application>,
    comparisons: Vec<Comparison>,
}

impl<'a> Inference<'a> {
    fn new(program: &'a CastProgram) -> Self {
        Inference {
            program,
            graph: program.symbols.types.clone(),
            unifier: Unifier::default(),
            variables: FxHashMap::default(),
            terms: BTreeMap::new(),
            applications: Vec::new(),
            comparisons: Vec::new(),
        }
    }

    /// The type of `term`, which is evaluated under `spine`.
    fn infer(&mut self, term: TermId, spine: Spine) -> Result<TypeVar, Diagnostic> {
        let ty = deep(|| self.apply_rule(term, spine))?;
        self.terms.insert(term, ty);
        Ok(ty)
    }

    /// Requires `term`, which is evaluated under `spine`, to have the type `expected`.
    fn check(&mut self, term: TermId, expected: TypeVar, spine: Spine) -> Result<(), Diagnostic> {
        let found = self.infer(term, spine)?;
        self.unify(found, expected, self.program[term].span)
    }

    /// One arm for each form of term.
    fn apply_rule(&mut self, term: TermId, spine: Spine) -> Result<TypeVar, Diagnostic> {
        let program = self.program;
        let span = program[term].span;

        match &program[term].kind {
            TermKind::Literal(literal) => {
                let node = literal.base().map_or(Node::AnyAtom, Node::Base);
                let ty = self.graph.add(node);
                Ok(self.unifier.fresh(Constructor::Constant(ty)))
            }
            TermKind::Variable(variable) => Ok(self.variable(*variable)),
            TermKind::Function(function) => {
                let domain = self.declare(function.parameters[0])?;
                let result = self.unknown();
                let arrow = self.unifier.fresh(Constructor::Arrow(domain, result));
                self.check(function.body, result, Spine::RestOf(arrow))?;
                Ok(arrow)
            }
            TermKind::Call(callee, arguments) => {
                let domain = self.unknown();
                let result = self.unknown();
                let arrow = self.unifier.fresh(Constructor::Arrow(domain, result));
                self.applications.push(Application { arrow, spine });
                self.check(*callee, arrow, Spine::NonEmpty)?;
                self.check(arguments[0], domain, Spine::Empty)?;
                Ok(result)
            }
            TermKind::Prim(prim, operands) => self.infer_prim(*prim, operands, span),
            TermKind::Tuple(parts) => {
                let first = self.infer(parts[0], Spine::Empty)?;
                let second = self.infer(parts[1], Spine::Empty)?;
                Ok(self.unifier.fresh(Constructor::Pair(first, second)))
            }
            &TermKind::Project(pair, index) => {
                let first = self.unknown();
                let second = self.unknown();
                let expected = self.unifier.fresh(Constructor::Pair(first, second));
                self.check(pair, expected, Spine::Empty)?;
                Ok(if index == 0 { first } else { second })
            }
            &TermKind::Let(variable, value, body) => {
                self.check_bindings(&[(variable, value)])?;
                self.infer(body, spine)
            }
            TermKind::LetRec(bindings, body) => {
                self.check_bindings(bindings)?;
                self.infer(*body, spine)
            }
            &TermKind::If {
                subject,
                then,
                otherwise,
                ..
            } => {
                let boolean = self.base(Base::Bool);
                let result = self.unknown();
                self.check(subject, boolean, Spine::Empty)?;
                self.check(then, result, spine)?;
                self.check(otherwise, result, spine)?;
                Ok(result)
            }
            &TermKind::Sequence(first, rest) => {
                self.infer(first, Spine::Empty)?;
                self.infer(rest, spine)
            }
            // In a simply typed program, a cast is an annotation.
            &TermKind::Cast(subject, site) => {
                let stated = self.annotation(program.symbols.sites[site].target, span)?;
                self.check(subject, stated, spine)?;
                Ok(stated)
            }
            TermKind::Repeat(_) => unreachable!("only Grift has loops"),
        }
    }

    fn infer_prim(
        &mut self,
        prim: Prim,
        operands: &[TermId],
        span: Span,
    ) -> Result<TypeVar, Diagnostic> {
        if let Some((parameters, result)) = prim.signature() {
            for (&operand, &base) in operands.iter().zip(parameters) {
                let expected = self.base(base);
                self.check(operand, expected, Spine::Empty)?;
            }
            return Ok(self.base(result));
        }

        // `print`, `=` and `<>` have no one signature. Their operands share a type.
        let shared = self.unknown();
        for &operand in operands {
            self.check(operand, shared, Spine::Empty)?;
        }
        if matches!(prim, Prim::Equal | Prim::NotEqual) {
            self.comparisons.push(Comparison {
                operands: shared,
                span,
            });
        }
        let result = match prim {
            Prim::Print => Base::Unit,
            _ => Base::Bool,
        };
        Ok(self.base(result))
    }

    /// Declares all the variables, and then checks the term that each is bound to.
    fn check_bindings(&mut self, bindings: &[(VarId, TermId)]) -> Result<(), Diagnostic> {
        for &(variable, _) in bindings {
            self.declare(variable)?;
        }
        for &(variable, value) in bindings {
            let expected = self.variable(variable);
            self.check(value, expected, Spine::Empty)?;
        }
        Ok(())
    }

    /// The type of `variable` at its binder, where its annotation, if any, constrains it.
    fn declare(&mut self, variable: VarId) -> Result<TypeVar, Diagnostic> {
        let ty = self.variable(variable);
        let declared = self.program.symbols.variables[variable];
        if let Some(annotation) = declared.ty {
            let stated = self.annotation(annotation, declared.span)?;
            self.unify(ty, stated, declared.span)?;
        }
        Ok(ty)
    }

    fn variable(&mut self, variable: VarId) -> TypeVar {
        *self
            .variables
            .entry(variable)
            .or_insert_with(|| self.unifier.fresh(Constructor::Unknown))
    }

    /// A written type. Its arrows are new at each use, so that two functions with the same
    /// annotation can take spines of different lengths.
    fn annotation(&mut self, ty: TypeId, span: Span) -> Result<TypeVar, Diagnostic> {
        if self.unifier.variable_count() > MAX_TYPE_VARIABLES {
            return Err(Diagnostic::limit(
                "the types of this program are too large",
                span,
            ));
        }

        deep(|| {
            let constructor = match self.graph.head(ty).clone() {
                Node::Function(parameters, result) => Constructor::Arrow(
                    self.annotation(parameters[0], span)?,
                    self.annotation(result, span)?,
                ),
                Node::Tuple(parts) => Constructor::Pair(
                    self.annotation(parts[0], span)?,
                    self.annotation(parts[1], span)?,
                ),
                _ => Constructor::Constant(self.graph.unfold(ty)),
            };
            Ok(self.unifier.fresh(constructor))
        })
    }

    fn unknown(&mut self) -> TypeVar {
        self.unifier.fresh(Constructor::Unknown)
    }

    fn base(&mut self, base: Base) -> TypeVar {
        self.unifier.fresh(Constructor::Constant(TypeId::of(base)))
    }

    /// Makes two types equal, or reports at `span` that they cannot be.
    fn unify(&mut self, found: TypeVar, expected: TypeVar, span: Span) -> Result<(), Diagnostic> {
        self.unifier.unify(found, expected).map_err(|mismatch| {
            let found = self.describe(mismatch.found);
            let expected = self.describe(mismatch.expected);
            not_simply_typed(&format!("{found} is used as {expected}"), span)
        })
    }

    fn describe(&self, constructor: Constructor) -> String {
        match constructor {
            Constructor::Constant(ty) => format!("`{}`", self.graph.brief(ty, Notation::Source)),
            Constructor::Pair(..) => "a pair".to_owned(),
            Constructor::Arrow(..) => "a function".to_owned(),
            Constructor::Unknown => unreachable!("an unknown type unifies with any other"),
        }
    }
}
