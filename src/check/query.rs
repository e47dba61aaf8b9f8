//! Answers the queries of `castscope type` that are about set-theoretic gradual types.
//!
//! A query is a type to simplify, such as `dom(Int -> Bool)`, or a relation to decide, such as
//! `Int <= Int | Bool`. `min` and `max` of a type are its least and greatest materialisations, τ↓
//! and τ↑.

use super::annotations::Resolver;
use super::{Feature, features};
use crate::source::{Diagnostic, Span};
use crate::support::grouped;
use crate::syntax::{Ast, Operator, OperatorUse, Query, Relation, Subject, TypeExprId};
use crate::types::sets::{Exported, Importer, SetTypes, Ty, WORK_BUDGET};
use crate::types::{Notation, TypeGraph};

/// The answer to one query.
pub struct Answer {
    /// `true`, `false` or a type.
    pub text: String,
    /// After a `false`, a value that is on one side and not on the other.
    pub reason: Option<String>,
    /// If they are wanted, each type of the query and the lines of its diagram.
    pub diagrams: Vec<(String, Vec<String>)>,
}

impl Answer {
    /// An answer with nothing more to say.
    pub fn of(text: impl Into<String>) -> Answer {
        Answer {
            text: text.into(),
            reason: None,
            diagrams: Vec::new(),
        }
    }
}

/// Whether an answer shows its types as BDDs too.
#[derive(Clone, Copy, PartialEq)]
pub enum Diagrams {
    Drawn,
    LeftOut,
}

/// Answers a query that [is about sets](Query::is_about_sets). `span` is all of its text.
pub fn answer_about_sets(
    ast: &Ast,
    query: &Query,
    diagrams: Diagrams,
    span: Span,
) -> Result<Answer, Diagnostic> {
    for (feature, span) in features(ast) {
        if matches!(feature, Feature::References | Feature::GradualUnions) {
            let message = format!("{} have no set-theoretic meaning", feature.description());
            return Err(Diagnostic::unsupported(message, span));
        }
    }

    let mut solver = Solver::new(ast);
    let answer = solver.answer(query, diagrams)?;
    if solver.store.exhausted() {
        let budget = grouped(WORK_BUDGET);
        let message = format!("this query takes more than {budget} steps of type work");
        return Err(Diagnostic::limit(message, span));
    }
    Ok(answer)
}

/// Evaluates the types of one query. A written type is resolved into `graph`, and from there
/// imported into `store`, where it can be computed with.
struct Solver<'a> {
    graph: TypeGraph,
    resolver: Resolver<'a>,
    store: SetTypes,
    importer: Importer,
}

impl<'a> Solver<'a> {
    fn new(ast: &'a Ast) -> Self {
        let mut graph = TypeGraph::default();
        // A query has only the built-in aliases, which have no errors.
        let resolver = Resolver::new(ast, &mut graph, &mut Vec::new());
        Solver {
            graph,
            resolver,
            store: SetTypes::default(),
            importer: Importer::default(),
        }
    }

    fn answer(&mut self, query: &Query, diagrams: Diagrams) -> Result<Answer, Diagnostic> {
        for operation in &query.operator_uses {
            let result = self.apply_operator(operation)?;
            let exported = self
                .store
                .export(result, &mut self.graph, &mut Exported::default());
            self.resolver.define_constant(operation.name, exported);
        }

        let (left, relation, right) = match query.subject {
            Subject::Comparison(left, relation, right) => {
                (self.evaluate(left)?, relation, self.evaluate(right)?)
            }
            Subject::Type(ty) => {
                let ty = self.evaluate(ty)?;
                return Ok(Answer {
                    diagrams: self.draw(&[ty], diagrams),
                    ..Answer::of(self.store.show(ty, Notation::Source))
                });
            }
            Subject::Casts(_) => unreachable!("the query is about sets"),
        };
        let reason = self.refute(relation, left, right);
        let holds = reason.is_none();
        Ok(Answer {
            text: holds.to_string(),
            reason,
            diagrams: self.draw(&[left, right], diagrams),
        })
    }

    fn draw(&mut self, types: &[Ty], diagrams: Diagrams) -> Vec<(String, Vec<String>)> {
        if diagrams == Diagrams::LeftOut {
            return Vec::new();
        }
        let draw = |&ty| (self.brief(ty), self.store.diagram(ty, Notation::Source));
        types.iter().map(draw).collect()
    }

    fn evaluate(&mut self, written: TypeExprId) -> Result<Ty, Diagnostic> {
        let mut errors = Vec::new();
        let id = self.resolver.resolve(written, &mut self.graph, &mut errors);
        match errors.pop() {
            Some(error) => Err(error),
            None => Ok(self.importer.import(&mut self.store, &self.graph, id)),
        }
    }

    fn apply_operator(&mut self, operation: &OperatorUse) -> Result<Ty, Diagnostic> {
        let operand = self.evaluate(operation.operands[0])?;
        let least = self.store.min(operand);

        // The domain and the result of a function type that has no arrow. `?` may be a function
        // that takes anything, while no argument is safe for every function in `Fun`.
        let is_unknown = self.store.disjoint(least, Ty::FUN);
        let default_domain = if is_unknown { Ty::ANY } else { Ty::EMPTY };
        let default_result = if is_unknown { Ty::DYN } else { Ty::ANY };

        match operation.operator {
            Operator::Max => Ok(self.store.max(operand)),
            Operator::Meet => unreachable!("the query is about sets"),
            Operator::Min => Ok(least),
            Operator::First => self.project(operand, 0, operation.span),
            Operator::Second => self.project(operand, 1, operation.span),
            Operator::Domain => {
                self.require(operand, Ty::FUN, "a function type", operation.span)?;
                Ok(self.store.domain(operand, default_domain))
            }
            Operator::Apply => {
                self.require_use(operand, Ty::FUN, "a function type", operation.span)?;
                let argument = self.evaluate(operation.operands[1])?;
                let domain = self.store.domain(operand, default_domain);
                let in_domain = format!("within the domain `{}`", self.brief(domain));
                match self.require_use(argument, domain, &in_domain, operation.span) {
                    Ok(()) => Ok(self.store.apply(operand, argument, default_result)),
                    // The `?` in `(Int -> Int) & ?` may stand for an arrow that takes the argument.
                    Err(_) if self.is_called_as_unknown(operand) => Ok(Ty::DYN),
                    Err(error) => Err(error),
                }
            }
        }
    }

    /// Whether the checker calls a function of this type at `? -> ?`.
    fn is_called_as_unknown(&mut self, function: Ty) -> bool {
        self.store.is_gradual(function) && self.store.as_arrows(function).is_none()
    }

    /// As [`Self::require`]. Like the checker, it also fails if no value of `ty` is in `bound`.
    fn require_use(
        &mut self,
        ty: Ty,
        bound: Ty,
        description: &str,
        span: Span,
    ) -> Result<(), Diagnostic> {
        self.require(ty, bound, description, span)?;
        if self.store.never_fits(ty, bound) {
            let message = format!("`{}` is never {description}", self.brief(ty));
            return Err(Diagnostic::error(message, span));
        }
        Ok(())
    }

    fn project(&mut self, pair: Ty, side: usize, span: Span) -> Result<Ty, Diagnostic> {
        self.require(pair, Ty::PAIR, "a pair type", span)?;
        Ok(self.store.project(pair, side))
    }

    /// Fails unless `ty` is a consistent subtype of `bound`, which the error calls `description`.
    fn require(
        &mut self,
        ty: Ty,
        bound: Ty,
        description: &str,
        span: Span,
    ) -> Result<(), Diagnostic> {
        if self.store.consistent_subtype(ty, bound) {
            return Ok(());
        }
        let message = format!("`{}` is not {description}", self.brief(ty));
        Err(Diagnostic::error(message, span))
    }

    /// Why the relation does not hold, if it does not.
    fn refute(&mut self, relation: Relation, left: Ty, right: Ty) -> Option<String> {
        match relation {
            Relation::Subtype => self.refute_subtype(left, right),
            Relation::Consistent | Relation::AsPrecise | Relation::SafeCast => {
                unreachable!("the query is about sets")
            }
            Relation::Equivalent => self
                .refute_subtype(left, right)
                .or_else(|| self.refute_subtype(right, left)),
            Relation::ConsistentSubtype => {
                let least = self.store.min(left);
                let greatest = self.store.max(right);
                self.refute_subtype(least, greatest)
            }
        }
    }

    /// A sentence that names a value in `subtype` and not in `supertype`, if there is one.
    fn refute_subtype(&mut self, subtype: Ty, supertype: Ty) -> Option<String> {
        let possible = self.store.counterexample(subtype, supertype)?;

        // A value that refutes it whatever `?` means is the better example.
        let least = self.store.min(subtype);
        let greatest = self.store.max(supertype);
        let certain = self.store.counterexample(least, greatest);

        let inside = self.brief(subtype);
        let outside = self.brief(supertype);
        Some(match certain {
            Some(value) => format!("{value} is in {inside} and not in {outside}"),
            None => {
                format!("{possible} is in {inside} and not in {outside}, for some meaning of `?`")
            }
        })
    }

    fn brief(&mut self, ty: Ty) -> String {
        self.store.brief(ty, Notation::Source)
    }
}
