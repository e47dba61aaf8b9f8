//! The cast language: what every checker produces and every machine compiles.

use std::ops::Index;
use std::rc::Rc;

use crate::source::Span;
use crate::support::{Symbol, Table, index_type};
use crate::syntax::{Language, Literal, Prim};
use crate::types::{TypeGraph, TypeId};

index_type!(pub TermId);
index_type!(
    /// A variable. No two binders share one.
    pub VarId
);
index_type!(
    /// A cast node, and so also its place in the source and its blame label.
    pub SiteId
);

#[derive(Clone, Debug)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TermKind {
    Literal(Literal),
    Variable(VarId),
    Function(Box<Function>),
    Call(TermId, Vec<TermId>),
    Prim(Prim, Vec<TermId>),
    Tuple(Vec<TermId>),
    Project(TermId, u32),
    Let(VarId, TermId, TermId),
    /// Each bound term is a `Function`.
    LetRec(Vec<(VarId, TermId)>, TermId),
    If {
        test: Condition,
        subject: TermId,
        then: TermId,
        otherwise: TermId,
    },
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
            TermKind::Call(callee, arguments) => [&[*callee], &arguments[..]].concat(),
            TermKind::Prim(_, parts) | TermKind::Tuple(parts) => parts.clone(),
            TermKind::Project(inner, _) | TermKind::Cast(inner, _) => vec![*inner],
            TermKind::Let(_, first, second) | TermKind::Sequence(first, second) => {
                vec![*first, *second]
            }
            TermKind::LetRec(bindings, body) => bindings
                .iter()
                .map(|&(_, function)| function)
                .chain([*body])
                .collect(),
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
    True,
    Zero,
    Is(TypeId),
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Option<Symbol>,
    pub parameters: Vec<VarId>,
    pub body: TermId,
    /// The function's own type, which the set-theoretic systems check once it has been cast.
    pub annotation: Option<SiteId>,
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub index: VarId,
    /// Holds the value of `stop`.
    pub limit: VarId,
    pub accumulator: VarId,
    pub start: TermId,
    pub stop: TermId,
    pub initial: TermId,
    pub body: TermId,
}

#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub name: Symbol,
    pub span: Span,
    pub ty: Option<TypeId>,
}

#[derive(Clone, Debug)]
pub struct CastNode {
    pub source: TypeId,
    pub target: TypeId,
    /// The type as written, or the expression that an inserted cast wraps.
    pub span: Span,
    pub label: Option<Rc<str>>,
    pub reason: Reason,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Written,
    /// A function's own type.
    Annotation,
    /// `wanted` asks for the target type, and the source type comes from `given`.
    Inserted {
        wanted: Span,
        given: Option<Span>,
    },
}

/// All that running and showing a program needs besides its code. Traces store this.
#[derive(Clone, Debug)]
pub struct Symbols {
    pub language: Language,
    pub types: TypeGraph,
    pub variables: Table<VarId, Variable>,
    pub sites: Table<SiteId, CastNode>,
    /// The program's static type, where its language has one.
    pub ty: Option<TypeId>,
}

/// How an inserted cast can be written into the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    Plain,
    /// The wrapped expression could end in a form that would take the `as` for its own.
    Bracketed,
    /// The wrapped function took parameter types from its context, so its type must be stated.
    Ascribed,
    /// The same, for the inner function of `fun x y -> e`.
    LaterParameter,
    /// It wraps no expression of the text, or one that is checked at several types.
    Comment,
}

#[derive(Clone, Debug)]
pub struct CastProgram {
    pub symbols: Symbols,
    pub terms: Table<TermId, Term>,
    pub root: TermId,
    /// The inserted casts, inner ones first.
    pub insertions: Vec<(SiteId, Spelling)>,
}

impl CastProgram {
    /// Drops every cast.
    pub fn erase_casts(&mut self) {
        for index in 0..self.terms.len() as u32 {
            while let TermKind::Cast(inner, _) = self.terms[TermId(index)].kind {
                self.terms[TermId(index)] = self.terms[inner].clone();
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
