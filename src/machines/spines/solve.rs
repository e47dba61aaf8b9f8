//! Turns unified curried types into spine types, by deciding at which arrows a spine ends.
//!
//! A *spine*, in Choi and Ohori's sense, is the arguments that a curried function takes in one go,
//! with no closure made between them. The *spine type* `[A, B] -> C` takes a spine of two.
//!
//! A spine ends at an arrow if the result of applying it is needed as a value, with no more
//! arguments waiting. Every other arrow is fused with the next, which gives the longest spines
//! that all the uses of a function allow.
//!
//! ```text
//! add : Int -> Int -> Int
//!
//! used only as add 1 2              [Int, Int] -> Int
//! used also as let inc = add 1      [Int] -> [Int] -> Int
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use super::unify::{Constructor, TypeVar, Unifier, not_simply_typed};
use crate::source::{Diagnostic, Span};
use crate::support::deep;
use crate::types::{Base, Node, TypeGraph, TypeId};

/// Whether any arguments are waiting when a term is evaluated.
#[derive(Clone, Copy)]
pub enum Spine {
    /// None are: the term is an argument, an operand or the value of a `let`.
    Empty,
    /// Some are: the term is being applied.
    NonEmpty,
    /// The term is the body of a function with this arrow type. Its spine is empty if a spine ends
    /// at that arrow.
    RestOf(TypeVar),
}

/// An application in the program.
pub struct Application {
    /// The type of the function that is applied.
    pub arrow: TypeVar,
    /// The spine under which the whole application is evaluated.
    pub spine: Spine,
}

#[derive(Clone, Copy)]
enum Solution {
    /// Its parts are being solved. To meet it again is to find a type that contains itself.
    InProgress,
    Done(TypeId),
}

/// Reads type variables back as spine types, once unification is over.
pub struct Solver {
    /// The graph that the types are added to.
    pub graph: TypeGraph,
    unifier: Unifier,
    /// The representatives of the arrows at which a spine ends.
    spine_ends: FxHashSet<TypeVar>,
    /// By representative.
    solutions: FxHashMap<TypeVar, Solution>,
}

impl Solver {
    /// `unifier` has all the program's equations, and `applications` all its applications.
    pub fn new(mut unifier: Unifier, graph: TypeGraph, applications: &[Application]) -> Solver {
        let spine_ends = find_spine_ends(&mut unifier, applications);
        Solver {
            graph,
            unifier,
            spine_ends,
            solutions: FxHashMap::default(),
        }
    }

    /// The spine type of `variable`, which belongs to the source at `span`.
    pub fn solve(&mut self, variable: TypeVar, span: Span) -> Result<TypeId, Diagnostic> {
        let variable = self.unifier.find(variable);
        match self.solutions.get(&variable) {
            Some(&Solution::Done(ty)) => return Ok(ty),
            Some(Solution::InProgress) => {
                return Err(not_simply_typed(
                    "its type would have to contain itself",
                    span,
                ));
            }
            None => {}
        }

        self.solutions.insert(variable, Solution::InProgress);
        let node = deep(|| self.solve_constructor(variable, span))?;
        let ty = self.graph.add(node);
        self.solutions.insert(variable, Solution::Done(ty));
        Ok(ty)
    }

    fn solve_constructor(&mut self, variable: TypeVar, span: Span) -> Result<Node, Diagnostic> {
        let node = match self.unifier.constructor(variable) {
            // Nothing constrains it, so any type will do.
            Constructor::Unknown => Node::Base(Base::Unit),
            // A type with no parts, such as `Int`.
            Constructor::Constant(ty) => self.graph[ty].clone(),
            Constructor::Pair(first, second) => {
                Node::Tuple(vec![self.solve(first, span)?, self.solve(second, span)?])
            }
            Constructor::Arrow(domain, result) => {
                let mut domains = vec![self.solve(domain, span)?];
                let mut result = self.solve(result, span)?;
                if !self.spine_ends.contains(&variable)
                    && let Node::Function(later_domains, later_result) = &self.graph[result]
                {
                    domains.extend(later_domains);
                    result = *later_result;
                }
                Node::Function(domains, result)
            }
        };
        Ok(node)
    }
}

/// The arrows at which a spine ends: those applied under an empty spine. This is a least fixed
/// point, since a function's body is under an empty spine if one ends at the function's arrow.
fn find_spine_ends(unifier: &mut Unifier, applications: &[Application]) -> FxHashSet<TypeVar> {
    let mut worklist = Vec::new();
    // By a function's arrow: the arrows that its body applies last, where the same spine would end.
    let mut applied_last: FxHashMap<TypeVar, Vec<TypeVar>> = FxHashMap::default();
    for application in applications {
        let arrow = unifier.find(application.arrow);
        match application.spine {
            Spine::Empty => worklist.push(arrow),
            Spine::NonEmpty => {}
            Spine::RestOf(outer) => applied_last
                .entry(unifier.find(outer))
                .or_default()
                .push(arrow),
        }
    }

    let mut spine_ends = FxHashSet::default();
    while let Some(arrow) = worklist.pop() {
        spine_ends.insert(arrow);
        if let Some(arrows) = applied_last.remove(&arrow) {
            worklist.extend(arrows);
        }
    }
    spine_ends
}
