//! The cast language: what every checker produces and every machine compiles.
//!
//! It is a call-by-value lambda calculus in which every cast is explicit. Terms live in one table
//! and refer to each other by [`TermId`].

use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet};

use super::symbols::{SiteId, Symbols, VarId};
use crate::source::Span;
use crate::support::{Id, Symbol, Table, index_type};
use crate::syntax::{Literal, Prim};
use crate::types::TypeId;

index_type!(
    /// A term of a [`CastProgram`].
    pub TermId
);

/// A term, with the source text that it was translated from.
#[derive(Clone, Debug)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

/// The forms of the cast language.
#[derive(Clone, Debug)]
pub enum TermKind {
    Literal(Literal),
    Variable(VarId),
    Function(Box<Function>),
    /// The callee and its arguments.
    Call(TermId, Vec<TermId>),
    /// A primitive operation and its operands.
    Prim(Prim, Vec<TermId>),
    Tuple(Vec<TermId>),
    /// A tuple, and the index of the part to take, from 0.
    Project(TermId, u32),
    /// The variable, its value and the body.
    Let(VarId, TermId, TermId),
    /// The bindings and the body. Each bound term is a `Function`.
    LetRec(Vec<(VarId, TermId)>, TermId),
    /// Evaluates `then` if the value of `subject` passes `test`.
    If {
        test: Condition,
        subject: TermId,
        then: TermId,
        otherwise: TermId,
    },
    /// Evaluates the first term for its effects, and has the value of the second.
    Sequence(TermId, TermId),
    Cast(TermId, SiteId),
    Repeat(Box<Loop>),
}

impl TermKind {
    /// The direct subterms, in the order in which they are written.
    pub fn children(&self) -> Vec<TermId> {
        match self {
            TermKind::Literal(_) | TermKind::Variable(_) => Vec::new(),
            TermKind::Function(function) => vec![function.body],
            TermKind::Call(callee, arguments) => {
                let mut children = vec![*callee];
                children.extend(arguments);
                children
            }
            TermKind::Prim(_, parts) | TermKind::Tuple(parts) => parts.clone(),
            TermKind::Project(inner, _) | TermKind::Cast(inner, _) => vec![*inner],
            TermKind::Let(_, first, second) | TermKind::Sequence(first, second) => {
                vec![*first, *second]
            }
            TermKind::LetRec(bindings, body) => {
                let functions = bindings.iter().map(|&(_, function)| function);
                functions.chain([*body]).collect()
            }
            TermKind::If {
                subject,
                then,
                otherwise,
                ..
            } => vec![*subject, *then, *otherwise],
            TermKind::Repeat(repeat) => {
                vec![repeat.start, repeat.stop, repeat.initial, repeat.body]
            }
        }
    }
}

/// What sends a conditional to its first branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    /// The subject is `true`.
    True,
    /// The subject is 0, as `.gcl`'s `if` tests.
    Zero,
    /// The subject is a value of this type.
    Is(TypeId),
}

/// A lambda abstraction.
#[derive(Clone, Debug)]
pub struct Function {
    /// The variable that a `let` binds it to, under which it is shown.
    pub name: Option<Symbol>,
    pub parameters: Vec<VarId>,
    pub body: TermId,
    /// The function's own type, which the set-theoretic systems check once it has been cast.
    pub annotation: Option<SiteId>,
}

/// Grift's `repeat`. `index` counts from `start` up to but not including `stop`. `accumulator`
/// starts as `initial`, takes the value of `body` in each round, and is the loop's result.
#[derive(Clone, Debug)]
pub struct Loop {
    pub index: VarId,
    /// Holds the value of `stop`, which is evaluated once.
    pub limit: VarId,
    pub accumulator: VarId,
    pub start: TermId,
    pub stop: TermId,
    pub initial: TermId,
    pub body: TermId,
}

/// A cast that a checker inserted.
#[derive(Clone, Copy, Debug)]
pub struct Insertion {
    pub site: SiteId,
    pub spelling: Spelling,
}

/// How `check --show-casts` writes an inserted cast `S ⇒ T` around the expression `e`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// `(e as T)`.
    Plain,
    /// `((e) as T)`, since `e` could end in a form that would take the `as` for its own.
    Bracketed,
    /// `((e : S) as T)`, since the function `e` took its parameter types from its context.
    Ascribed,
    /// `fun x -> ((fun y -> e : S) as T)`, for the inner function of `fun x y -> e`.
    LaterParameter,
    /// `e (* as T *)`, since the cast wraps no expression of the text, or one that is checked at
    /// several types.
    Comment,
}

/// A checked program.
#[derive(Clone, Debug)]
pub struct CastProgram {
    pub symbols: Symbols,
    pub terms: Table<TermId, Term>,
    /// The term that is the whole program.
    pub root: TermId,
    /// The inserted casts, inner ones first.
    pub insertions: Vec<Insertion>,
    /// The variables that are bound at the same time as the one before, as `y` is in
    /// `let x = a and y = b`. Their `Let` is nested in that one's, but does not see its variable.
    pub bound_in_parallel: FxHashSet<VarId>,
    /// The site of each primitive that makes, reads or writes a monotonic cell.
    pub accesses: FxHashMap<TermId, SiteId>,
}

impl CastProgram {
    /// Replaces every cast by the term that it wraps.
    pub fn erase_casts(&mut self) {
        self.accesses.clear();
        for term in (0..self.terms.len()).map(TermId::at) {
            while let TermKind::Cast(inner, _) = self.terms[term].kind {
                self.terms[term] = self.terms[inner].clone();
            }
        }
    }
}

impl Index<TermId> for CastProgram {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.terms[id]
    }
}
