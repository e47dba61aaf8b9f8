//! Answers to `castscope type`.

use super::annotations::Resolver;
use crate::source::{Diagnostic, Span};
use crate::support::grouped;
use crate::syntax::{Ast, Operator, Relation, TypeExprId, TypeTerm, parse_query};
use crate::types::sets::{Exported, Importer, SetTypes, Ty, WORK_BUDGET};
use crate::types::{Notation, TypeGraph};

pub struct Answer {
    /// `true`, `false` or a type.
    pub text: String,
    /// After a `false`, what is on one side and not on the other.
    pub reason: Option<String>,
}

pub fn answer(text: &str) -> Result<Answer, Diagnostic> {
    let (ast, query) = parse_query(text)?;
    let lacking = [super::Feature::References, super::Feature::GradualUnions];
    if let Some((feature, span)) = super::features(&ast)
        .into_iter()
        .find(|(feature, _)| lacking.contains(feature))
    {
        return Err(Diagnostic::unsupported(
            format!("{} have no set-theoretic meaning", feature.description()),
            span,
        ));
    }
    let mut solver = Solver::new(&ast);
    for term in &query.terms {
        let ty = solver.operate(term)?;
        let id = solver
            .store
            .export(ty, &mut solver.graph, &mut Exported::default());
        solver.resolver.constants.insert(term.name, id);
    }
    let left = solver.ty(query.left)?;
    let answer = match query.comparison {
        None => Answer {
            text: solver.store.show(left, Notation::Source),
            reason: None,
        },
        Some((relation, right)) => {
            let right = solver.ty(right)?;
            let reason = solver.refute(relation, left, right);
            Answer {
                text: reason.is_none().to_string(),
                reason,
            }
        }
    };
    if solver.store.exhausted() {
        let message = format!(
            "this query takes more than {} steps of type work",
            grouped(WORK_BUDGET)
        );
        return Err(Diagnostic::limit(message, Span::new(0, text.len())));
    }
    Ok(answer)
}

struct Solver<'a> {
    graph: TypeGraph,
    resolver: Resolver<'a>,
    store: SetTypes,
    importer: Importer,
}

impl<'a> Solver<'a> {
    fn new(ast: &'a Ast) -> Self {
        let mut graph = TypeGraph::default();
        let resolver = Resolver::new(ast, &mut graph, &mut Vec::new());
        Solver {
            graph,
            resolver,
            store: SetTypes::default(),
            importer: Importer::default(),
        }
    }

    fn ty(&mut self, written: TypeExprId) -> Result<Ty, Diagnostic> {
        let mut errors = Vec::new();
        let id = self.resolver.resolve(written, &mut self.graph, &mut errors);
        errors.pop().map_or_else(
            || Ok(self.importer.import(&mut self.store, &self.graph, id)),
            Err,
        )
    }

    fn operate(&mut self, term: &TypeTerm) -> Result<Ty, Diagnostic> {
        let ty = self.ty(term.operands[0])?;
        // `?` stands for a function of any domain, and `Fun` for one of none.
        let least = self.store.min(ty);
        let is_unknown = self.store.disjoint(least, Ty::FUN);
        let (domain, result) = if is_unknown {
            (Ty::ANY, Ty::DYN)
        } else {
            (Ty::EMPTY, Ty::ANY)
        };
        Ok(match term.operator {
            Operator::Max => self.store.max(ty),
            Operator::Min => least,
            Operator::First | Operator::Second => {
                self.require(ty, Ty::PAIR, "a pair type", term.span)?;
                self.store
                    .project(ty, usize::from(term.operator == Operator::Second))
            }
            Operator::Domain => {
                self.require(ty, Ty::FUN, "a function type", term.span)?;
                self.store.domain(ty, domain)
            }
            Operator::Apply => {
                self.require(ty, Ty::FUN, "a function type", term.span)?;
                let (argument, domain) =
                    (self.ty(term.operands[1])?, self.store.domain(ty, domain));
                let within = format!(
                    "within the domain `{}`",
                    self.store.brief(domain, Notation::Source)
                );
                self.require(argument, domain, &within, term.span)?;
                self.store.apply(ty, argument, result)
            }
        })
    }

    fn require(&mut self, ty: Ty, bound: Ty, what: &str, span: Span) -> Result<(), Diagnostic> {
        if self.store.consistent_subtype(ty, bound) {
            return Ok(());
        }
        Err(Diagnostic::error(
            format!("`{}` is not {what}", self.store.brief(ty, Notation::Source)),
            span,
        ))
    }

    /// Why the relation does not hold, if it does not.
    fn refute(&mut self, relation: Relation, left: Ty, right: Ty) -> Option<String> {
        match relation {
            Relation::Subtype => self.outside(left, right),
            Relation::Equivalent => self
                .outside(left, right)
                .or_else(|| self.outside(right, left)),
            Relation::ConsistentSubtype => {
                let (least, most) = (self.store.min(left), self.store.max(right));
                self.outside(least, most)
            }
        }
    }

    fn outside(&mut self, a: Ty, b: Ty) -> Option<String> {
        let example = self.store.counterexample(a, b)?;
        let (least, most) = (self.store.min(a), self.store.max(b));
        let (example, proviso) = match self.store.counterexample(least, most) {
            Some(certain) => (certain, ""),
            None => (example, ", for some meaning of `?`"),
        };
        let [a, b] = [a, b].map(|ty| self.store.brief(ty, Notation::Source));
        Some(format!("{example} is in {a} and not in {b}{proviso}"))
    }
}
