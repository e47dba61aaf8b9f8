//! Types as text, with as few parentheses as parse back.

use std::fmt::Write;

use super::{Node, TypeGraph, TypeId};
use crate::support::{deep, shortened};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Notation {
    /// As `.gcl` and `.grad` spell types.
    Source,
    /// The same with the papers' symbols: `∧ ∨ ¬ × → ⊕`.
    Paper,
    Grift,
    /// Choi and Ohori's `[A, B] -> C`, for a function that takes a spine.
    Spine,
}

/// From loosest to tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Arrow,
    Union,
    Intersection,
    Pair,
    Prefix,
}

/// Shared nodes can spell out exponentially, so even a type that is asked for whole is cut here.
const LONGEST_WHOLE: usize = 1 << 20;
/// How much of a type a message or a pane shows.
const LONGEST_BRIEF: usize = 240;

impl TypeGraph {
    pub fn show(&self, id: TypeId, notation: Notation) -> String {
        self.show_up_to(id, notation, LONGEST_WHOLE)
    }

    pub fn brief(&self, id: TypeId, notation: Notation) -> String {
        self.show_up_to(id, notation, LONGEST_BRIEF)
    }

    fn show_up_to(&self, id: TypeId, notation: Notation, most: usize) -> String {
        let mut printer = Printer {
            graph: self,
            notation,
            text: String::new(),
            most_bytes: most * 3,
            open: Vec::new(),
        };
        printer.print(id, Level::Arrow);
        shortened(&printer.text, most)
    }
}

struct Printer<'a> {
    graph: &'a TypeGraph,
    notation: Notation,
    text: String,
    most_bytes: usize,
    /// The `rec` types being printed, outermost first, and whether each has been mentioned.
    open: Vec<(TypeId, bool)>,
}

impl Printer<'_> {
    fn print(&mut self, id: TypeId, level: Level) {
        if self.text.len() <= self.most_bytes {
            deep(|| self.node(id, level));
        }
    }

    fn node(&mut self, id: TypeId, level: Level) {
        let grift = self.notation == Notation::Grift;
        let graph = self.graph;
        match &graph[id] {
            Node::Dyn => self.put(if grift { "Dyn" } else { "?" }),
            Node::Any => self.put("Any"),
            Node::Empty => self.put("Empty"),
            Node::AnyAtom => self.put("Atom"),
            Node::AnyFunction => self.put("Fun"),
            Node::Base(base) => self.put(base.name()),
            Node::Range(None, None) => self.put("Int"),
            Node::Range(Some(low), Some(high)) if low == high => self.put(low),
            Node::Range(low, high) => {
                let bound =
                    |bound: &Option<_>| bound.as_ref().map(ToString::to_string).unwrap_or_default();
                self.put(format_args!("{}..{}", bound(low), bound(high)));
            }
            Node::Atom(name) if matches!(&*name.text(), "true" | "false") => self.put(name),
            Node::Atom(name) => self.put(format_args!("`{name}")),
            Node::Named(Some(name), _) => self.put(name),
            Node::Named(None, body) => self.recursive(id, *body, level),
            Node::Function(spine, result) if self.notation == Notation::Spine => {
                self.grouped(level > Level::Arrow, |this| {
                    for (index, &parameter) in spine.iter().enumerate() {
                        this.put(if index == 0 { "[" } else { ", " });
                        this.print(parameter, Level::Arrow);
                    }
                    this.put("] -> ");
                    this.print(*result, Level::Arrow);
                })
            }
            Node::Function(parameters, result) if grift || parameters.len() != 1 => {
                self.put('(');
                for &parameter in parameters {
                    self.print(parameter, Level::Prefix);
                    self.put(' ');
                }
                self.put("-> ");
                self.print(*result, Level::Arrow);
                self.put(')');
            }
            Node::Tuple(parts) if grift || parts.len() != 2 => self.form("Tuple", parts),
            Node::LongTuple(least) => self.put(format_args!("(Tuple of {least} or more)")),
            Node::Ref(inner) if grift => self.form("Ref", &[*inner]),
            Node::Vector(inner) => self.form("Vect", &[*inner]),
            Node::Ref(inner) => {
                self.put("Ref ");
                self.print(*inner, Level::Prefix);
            }
            Node::Not(inner) => {
                self.symbol("~", "¬");
                self.print(*inner, Level::Prefix);
            }
            Node::Function(parameters, result) => self.grouped(level > Level::Arrow, |this| {
                this.print(parameters[0], Level::Union);
                this.symbol(" -> ", " → ");
                this.print(*result, Level::Arrow);
            }),
            Node::Tuple(parts) => self.grouped(level > Level::Pair, |this| {
                this.print(parts[0], Level::Prefix);
                this.symbol(" * ", " × ");
                this.print(parts[1], Level::Pair);
            }),
            Node::Union(parts) => self.union(parts, level, " | ", " ∨ "),
            Node::GradualUnion(parts) => self.union(parts, level, " (+) ", " ⊕ "),
            Node::Intersection(parts) => {
                self.grouped(level > Level::Intersection, |this| this.intersection(parts))
            }
        }
    }

    fn union(&mut self, parts: &[TypeId], level: Level, plain: &str, paper: &str) {
        self.grouped(level > Level::Union, |this| {
            for (index, &part) in parts.iter().enumerate() {
                if index > 0 {
                    this.symbol(plain, paper);
                }
                this.print(part, Level::Intersection);
            }
        });
    }

    fn intersection(&mut self, parts: &[TypeId]) {
        for (index, &part) in parts.iter().enumerate() {
            match self.graph[part] {
                _ if index == 0 => self.print(part, Level::Intersection),
                Node::Not(excluded) => {
                    self.put(" \\ ");
                    self.print(excluded, Level::Pair);
                }
                _ => {
                    self.symbol(" & ", " ∧ ");
                    self.print(part, Level::Intersection);
                }
            }
        }
    }

    fn recursive(&mut self, id: TypeId, body: TypeId, level: Level) {
        if let Some(depth) = self.open.iter().position(|&(open, _)| open == id) {
            self.open[depth].1 = true;
            return self.variable(depth);
        }
        let grift = self.notation == Notation::Grift;
        self.grouped(grift || level > Level::Arrow, |this| {
            let start = this.text.len();
            this.put(if grift { "Rec " } else { "rec " });
            this.variable(this.open.len());
            this.put(if grift { " " } else { ". " });
            let binder = start..this.text.len();
            this.open.push((id, false));
            this.print(body, Level::Arrow);
            // A cycle that passes through an outer binder leaves this one idle.
            if this
                .open
                .pop()
                .is_some_and(|(_, is_mentioned)| !is_mentioned && !grift)
            {
                this.text.drain(binder);
            }
        });
    }

    /// A name for the binder at `depth` that hides no alias.
    fn variable(&mut self, depth: usize) {
        let mut name = ["X", "Y", "Z"]
            .get(depth)
            .map_or_else(|| format!("X{depth}"), ToString::to_string);
        while self.graph.has_alias(&name) {
            name.push('\'');
        }
        self.put(name);
    }

    fn form(&mut self, head: &str, parts: &[TypeId]) {
        self.put(format_args!("({head}"));
        for &part in parts {
            self.put(' ');
            self.print(part, Level::Prefix);
        }
        self.put(')');
    }

    fn grouped(&mut self, parenthesised: bool, inside: impl FnOnce(&mut Self)) {
        self.put(if parenthesised { "(" } else { "" });
        inside(self);
        self.put(if parenthesised { ")" } else { "" });
    }

    fn symbol(&mut self, plain: &str, paper: &str) {
        self.put(if self.notation == Notation::Paper {
            paper
        } else {
            plain
        });
    }

    fn put(&mut self, text: impl std::fmt::Display) {
        let _ = write!(self.text, "{text}");
    }
}
