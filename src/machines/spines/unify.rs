//! First-order unification of curried simple types, by union-find.
//!
//! There is no occurs check: a type may come to contain itself, and whoever reads the types back
//! must look out for that.

use crate::source::{Diagnostic, Span};
use crate::support::{Table, index_type};
use crate::types::TypeId;

index_type!(
    /// A type that inference is working out.
    pub TypeVar
);

/// What is known of the outermost constructor of a type.
#[derive(Clone, Copy)]
pub enum Constructor {
    Unknown,
    /// A base type, or the type of atoms.
    Constant(TypeId),
    Pair(TypeVar, TypeVar),
    /// A function of one argument: its domain and its result.
    Arrow(TypeVar, TypeVar),
}

/// The parts of two types that cannot be made equal.
pub struct Mismatch {
    pub found: Constructor,
    pub expected: Constructor,
}

/// The error for a program that has no simple type.
pub fn not_simply_typed(problem: &str, span: Span) -> Diagnostic {
    Diagnostic::unsupported(format!("this program is not simply typed: {problem}"), span)
        .note("`--machine vm` runs it, with casts")
}

#[derive(Clone, Copy)]
struct Entry {
    /// The next variable on the way to the representative of its class, unless it is that one.
    parent: Option<TypeVar>,
    /// Only a representative's is up to date.
    constructor: Constructor,
}

/// Type variables, in classes of those that have been made equal.
#[derive(Default)]
pub struct Unifier {
    entries: Table<TypeVar, Entry>,
}

impl Unifier {
    /// A new variable, in a class of its own.
    pub fn fresh(&mut self, constructor: Constructor) -> TypeVar {
        self.entries.push(Entry {
            parent: None,
            constructor,
        })
    }

    pub fn variable_count(&self) -> usize {
        self.entries.len()
    }

    /// The representative of the variable's class. The path to it is compressed.
    pub fn find(&mut self, variable: TypeVar) -> TypeVar {
        let mut representative = variable;
        while let Some(parent) = self.entries[representative].parent {
            representative = parent;
        }

        let mut on_path = variable;
        while let Some(parent) = self.entries[on_path].parent {
            self.entries[on_path].parent = Some(representative);
            on_path = parent;
        }
        representative
    }

    pub fn constructor(&mut self, variable: TypeVar) -> Constructor {
        let representative = self.find(variable);
        self.entries[representative].constructor
    }

    /// Makes two types equal. Classes are joined before their parts are, so cycles end.
    pub fn unify(&mut self, found: TypeVar, expected: TypeVar) -> Result<(), Mismatch> {
        use Constructor::{Arrow, Constant, Pair, Unknown};

        let mut equations = vec![(found, expected)];
        while let Some((found, expected)) = equations.pop() {
            let found = self.find(found);
            let expected = self.find(expected);
            if found == expected {
                continue;
            }

            match (self.constructor(found), self.constructor(expected)) {
                (_, Unknown) => self.link(expected, found),
                (Unknown, _) => self.link(found, expected),
                (Constant(one), Constant(other)) if one == other => self.link(found, expected),
                (Pair(found_left, found_right), Pair(expected_left, expected_right))
                | (Arrow(found_left, found_right), Arrow(expected_left, expected_right)) => {
                    self.link(found, expected);
                    equations.push((found_left, expected_left));
                    equations.push((found_right, expected_right));
                }
                (found, expected) => return Err(Mismatch { found, expected }),
            }
        }
        Ok(())
    }

    /// Puts the class of the representative `child` into that of `parent`.
    fn link(&mut self, child: TypeVar, parent: TypeVar) {
        self.entries[child].parent = Some(parent);
    }
}
