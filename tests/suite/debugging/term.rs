//! The syntax of samples. Every term keeps its subterms in one list, so that shrinking needs no
//! case for each form.

use std::collections::BTreeSet;

pub type Name = &'static str;

/// The names that samples bind. There are few, so that one often hides another.
pub const NAMES: [Name; 5] = ["a", "b", "f", "x", "y"];

/// Which forms a sample may use, and so which machines run it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    /// Simply typed `.grad` without references.
    Simple,
    /// With casts too.
    Casts,
    /// With casts and references.
    References,
    /// Grift's language: casts, boxes, vectors, loops and calls with several arguments.
    Grift,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Int,
    Bool,
    String,
    Pair(Box<Type>, Box<Type>),
    Ref(Box<Type>),
    /// Of two elements.
    Vector(Box<Type>),
    Function(Vec<Type>, Box<Type>),
}

#[derive(Clone, Debug)]
pub struct Binder {
    pub name: Name,
    pub ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Primitive {
    Add,
    Subtract,
    Modulo,
    Less,
    Concatenate,
    Print,
    Pair,
    First,
    Second,
    MakeRef,
    Read,
    Write,
    MakeVector,
    ReadElement(usize),
    WriteElement(usize),
}

/// Each comment lists the term's parts.
#[derive(Clone, Debug)]
pub enum Form {
    Int(i64),
    Bool(bool),
    String(&'static str),
    Variable(Name),
    /// The operands.
    Primitive(Primitive),
    /// The body.
    Function(Vec<Binder>),
    /// The function, and its arguments.
    Call,
    /// A value for each binder, and the body.
    Let(Vec<Binder>),
    /// A function for each binder, and the body.
    LetRec(Vec<Binder>),
    /// The test, and the two branches.
    If,
    /// A statement, and what follows it.
    Sequence,
    /// A term of this type, which is cast to the unknown type and back.
    Cast(Type),
    /// The number of turns, the accumulator's first value, and the body.
    Repeat {
        index: Name,
        accumulator: Binder,
    },
}

/// A line and a column, both from 1.
pub type Point = (usize, usize);

/// Where the layout has put a term.
#[derive(Clone, Debug, Default)]
pub struct Place {
    /// The line on which it starts.
    pub line: usize,
    /// The points by which a debugger may name it: its opening brackets, its first word, and the
    /// names that it binds.
    pub points: BTreeSet<Point>,
    /// For a `let`, the line of each name that it binds.
    pub binder_lines: Vec<usize>,
    /// The line of a cast's types, or of the index of a vector's element, which are no terms.
    pub suffix_line: usize,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub form: Form,
    pub parts: Vec<Term>,
    /// Whether the layout breaks the line before it, where it can.
    pub starts_line: bool,
    /// Whether it is written as a definition, where it can be: `let f x = …` for a function, and a
    /// `let` without `in` at the top level.
    pub is_sugared: bool,
    pub place: Place,
    /// For a function, what the debugger is to call it.
    pub function_name: String,
}

impl Term {
    pub fn new(form: Form, parts: Vec<Term>) -> Term {
        Term {
            form,
            parts,
            starts_line: false,
            is_sugared: false,
            place: Place::default(),
            function_name: String::new(),
        }
    }

    pub fn int(value: i64) -> Term {
        Term::new(Form::Int(value), Vec::new())
    }

    pub fn variable(name: Name) -> Term {
        Term::new(Form::Variable(name), Vec::new())
    }

    pub fn primitive(primitive: Primitive, operands: Vec<Term>) -> Term {
        Term::new(Form::Primitive(primitive), operands)
    }

    /// The last part.
    pub fn body(&self) -> &Term {
        self.parts.last().unwrap()
    }

    pub fn is_function(&self) -> bool {
        matches!(self.form, Form::Function(_))
    }

    pub fn without_casts(&self) -> &Term {
        match self.form {
            Form::Cast(_) => self.body().without_casts(),
            _ => self,
        }
    }

    /// The names that the term itself binds.
    pub fn bound_names(&self) -> Vec<Name> {
        match &self.form {
            Form::Function(binders) | Form::Let(binders) | Form::LetRec(binders) => {
                binders.iter().map(|binder| binder.name).collect()
            }
            Form::Repeat { index, accumulator } => vec![index, accumulator.name],
            _ => Vec::new(),
        }
    }

    /// The term and all those in it, in the order of the source.
    pub fn subterms(&self) -> Vec<&Term> {
        let mut all = vec![self];
        for part in &self.parts {
            all.extend(part.subterms());
        }
        all
    }

    /// The names that a whole program defines at its top level.
    pub fn top_level_names(&self) -> Vec<Name> {
        match self.form {
            Form::Let(_) | Form::LetRec(_) | Form::Sequence => {
                [self.bound_names(), self.body().top_level_names()].concat()
            }
            _ => Vec::new(),
        }
    }
}
