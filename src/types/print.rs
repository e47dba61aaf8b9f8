//! Types as text, with only the parentheses that are needed to parse them back.
//!
//! An alias prints as its name. A cycle without a name prints as `rec X. …`, with a variable that
//! is made up here.

use num_bigint::BigInt;

use super::graph::TypeGraph;
use super::node::{Node, TypeId};
use crate::support::{Symbol, deep, shortened};

/// A way to spell types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Notation {
    /// As `.gcl` and `.grad` spell types: `Int * ? -> Bool`.
    Source,
    /// The same with the papers' symbols, `∧ ∨ ¬ × → ⊕`: `Int × ? → Bool`.
    Paper,
    /// Grift's S-expressions: `((Tuple Int Dyn) -> Bool)`.
    Grift,
    /// Choi and Ohori's `[A, B] -> C`, for a function that takes a *spine* of arguments at once.
    Spine,
}

/// Shared nodes can make the text exponentially longer than the graph, so even a type that is asked
/// for in full is cut to this length.
const MAX_FULL_CHARS: usize = 1 << 20;

/// How much of a type a message or a pane shows.
const MAX_BRIEF_CHARS: usize = 240;

/// The UTF-8 length of the longest symbols in a type, such as `→`.
const MAX_SYMBOL_BYTES: usize = 3;

impl TypeGraph {
    /// The type in full.
    pub fn show(&self, id: TypeId, notation: Notation) -> String {
        self.show_up_to(id, notation, MAX_FULL_CHARS)
    }

    /// The type, cut short if it is too long for a message.
    pub fn brief(&self, id: TypeId, notation: Notation) -> String {
        self.show_up_to(id, notation, MAX_BRIEF_CHARS)
    }

    fn show_up_to(&self, id: TypeId, notation: Notation, max_chars: usize) -> String {
        let mut printer = Printer {
            graph: self,
            notation,
            text: String::new(),
            max_bytes: max_chars * MAX_SYMBOL_BYTES,
            binders: Vec::new(),
        };
        printer.print(id, Precedence::Arrow);
        shortened(&printer.text, max_chars)
    }
}

/// How tightly an operator binds, from loosest to tightest.
///
/// As a parameter named `context`, it is the loosest operator that needs no parentheses there.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Arrow,
    Union,
    Intersection,
    Pair,
    Prefix,
}

/// An operator, with its spacing, in [`Notation::Paper`] and in the other notations.
#[derive(Clone, Copy)]
struct Operator {
    ascii: &'static str,
    paper: &'static str,
}

impl Operator {
    const ARROW: Operator = Operator::new(" -> ", " → ");
    const UNION: Operator = Operator::new(" | ", " ∨ ");
    const GRADUAL_UNION: Operator = Operator::new(" (+) ", " ⊕ ");
    const INTERSECTION: Operator = Operator::new(" & ", " ∧ ");
    const PAIR: Operator = Operator::new(" * ", " × ");
    const NOT: Operator = Operator::new("~", "¬");

    const fn new(ascii: &'static str, paper: &'static str) -> Self {
        Operator { ascii, paper }
    }
}

/// A `rec` type whose body is being printed.
struct Binder {
    id: TypeId,
    /// Whether its variable has occurred in the body so far.
    is_used: bool,
}

/// The state of printing one type.
struct Printer<'a> {
    graph: &'a TypeGraph,
    notation: Notation,
    text: String,
    /// Once the text is longer than this, no more nodes are printed.
    max_bytes: usize,
    /// The binders in scope, outermost first.
    binders: Vec<Binder>,
}

impl Printer<'_> {
    fn print(&mut self, id: TypeId, context: Precedence) {
        if self.text.len() <= self.max_bytes {
            deep(|| self.print_node(id, context));
        }
    }

    fn print_node(&mut self, id: TypeId, context: Precedence) {
        let graph = self.graph;
        match &graph[id] {
            Node::Dyn if self.is_grift() => self.write("Dyn"),
            Node::Dyn => self.write("?"),
            Node::Any => self.write("Any"),
            Node::Empty => self.write("Empty"),
            Node::AnyAtom => self.write("Atom"),
            Node::AnyFunction => self.write("Fun"),
            Node::Base(base) => self.write(base.name()),
            Node::Range(low, high) => self.print_range(low.as_ref(), high.as_ref()),
            Node::Atom(name) => self.print_atom(*name),
            Node::Named(Some(name), _) => self.write(&name.text()),
            Node::Named(None, body) => self.print_recursive(id, *body, context),
            Node::Function(parameters, result) => self.print_function(parameters, *result, context),
            Node::Tuple(parts) => self.print_tuple(parts, context),
            Node::LongTuple(length) => self.write(&format!("(Tuple of {length} or more)")),
            Node::Ref(inner) if self.is_grift() => self.print_s_expression("Ref", &[*inner]),
            Node::Ref(inner) => {
                self.write("Ref ");
                self.print(*inner, Precedence::Prefix);
            }
            Node::Vector(inner) => self.print_s_expression("Vect", &[*inner]),
            Node::MonotonicRef(inner) => self.print_s_expression("MRef", &[*inner]),
            Node::MonotonicVector(inner) => self.print_s_expression("MVect", &[*inner]),
            Node::Not(inner) => {
                self.write_operator(Operator::NOT);
                self.print(*inner, Precedence::Prefix);
            }
            Node::Union(parts) => self.print_union(parts, Operator::UNION, context),
            Node::GradualUnion(parts) => self.print_union(parts, Operator::GRADUAL_UNION, context),
            Node::Intersection(parts) => self.print_intersection(parts, context),
        }
    }

    /// `1..9`, `1..`, `..9`, `7` or `Int`.
    fn print_range(&mut self, low: Option<&BigInt>, high: Option<&BigInt>) {
        let range = match (low, high) {
            (None, None) => "Int".to_owned(),
            (Some(low), None) => format!("{low}.."),
            (None, Some(high)) => format!("..{high}"),
            (Some(low), Some(high)) if low == high => low.to_string(),
            (Some(low), Some(high)) => format!("{low}..{high}"),
        };
        self.write(&range);
    }

    /// The Booleans are the only atoms without a backquote.
    fn print_atom(&mut self, name: Symbol) {
        let name = name.text();
        if !matches!(&*name, "true" | "false") {
            self.write("`");
        }
        self.write(&name);
    }

    fn print_function(&mut self, parameters: &[TypeId], result: TypeId, context: Precedence) {
        match (self.notation, parameters) {
            (Notation::Spine, _) => self.print_spine_function(parameters, result, context),
            (Notation::Source | Notation::Paper, &[parameter]) => {
                self.parenthesise_if(context > Precedence::Arrow, |printer| {
                    printer.print(parameter, Precedence::Union);
                    printer.write_operator(Operator::ARROW);
                    printer.print(result, Precedence::Arrow);
                });
            }
            _ => self.print_grift_function(parameters, result),
        }
    }

    /// `[A, B] -> C`.
    fn print_spine_function(&mut self, spine: &[TypeId], result: TypeId, context: Precedence) {
        self.parenthesise_if(context > Precedence::Arrow, |printer| {
            for (index, &parameter) in spine.iter().enumerate() {
                printer.write(if index == 0 { "[" } else { ", " });
                printer.print(parameter, Precedence::Arrow);
            }
            printer.write("] -> ");
            printer.print(result, Precedence::Arrow);
        });
    }

    /// `(A B -> C)`. The infix notations borrow it when there is not exactly one parameter.
    fn print_grift_function(&mut self, parameters: &[TypeId], result: TypeId) {
        self.write("(");
        for &parameter in parameters {
            self.print(parameter, Precedence::Prefix);
            self.write(" ");
        }
        self.write("-> ");
        self.print(result, Precedence::Arrow);
        self.write(")");
    }

    /// `A * B`, or `(Tuple A B C)` in Grift and for any tuple that is not a pair.
    fn print_tuple(&mut self, parts: &[TypeId], context: Precedence) {
        match *parts {
            [first, second] if !self.is_grift() => {
                self.parenthesise_if(context > Precedence::Pair, |printer| {
                    printer.print(first, Precedence::Prefix);
                    printer.write_operator(Operator::PAIR);
                    printer.print(second, Precedence::Pair);
                });
            }
            _ => self.print_s_expression("Tuple", parts),
        }
    }

    fn print_union(&mut self, parts: &[TypeId], operator: Operator, context: Precedence) {
        self.parenthesise_if(context > Precedence::Union, |printer| {
            for (index, &part) in parts.iter().enumerate() {
                if index > 0 {
                    printer.write_operator(operator);
                }
                printer.print(part, Precedence::Intersection);
            }
        });
    }

    /// `A & B`, with `A & ~B` written as the difference `A \ B`.
    fn print_intersection(&mut self, parts: &[TypeId], context: Precedence) {
        self.parenthesise_if(context > Precedence::Intersection, |printer| {
            for (index, &part) in parts.iter().enumerate() {
                if index == 0 {
                    printer.print(part, Precedence::Intersection);
                } else if let Node::Not(excluded) = printer.graph[part] {
                    printer.write(" \\ ");
                    printer.print(excluded, Precedence::Pair);
                } else {
                    printer.write_operator(Operator::INTERSECTION);
                    printer.print(part, Precedence::Intersection);
                }
            }
        });
    }

    /// `rec X. body` or Grift's `(Rec X body)`, and just `X` within that body.
    fn print_recursive(&mut self, id: TypeId, body: TypeId, context: Precedence) {
        if let Some(depth) = self.binders.iter().position(|binder| binder.id == id) {
            self.binders[depth].is_used = true;
            self.write(&self.variable_name(depth));
            return;
        }

        let needs_parentheses = self.is_grift() || context > Precedence::Arrow;
        self.parenthesise_if(needs_parentheses, |printer| printer.print_binder(id, body));
    }

    fn print_binder(&mut self, id: TypeId, body: TypeId) {
        let depth = self.binders.len();
        let variable = self.variable_name(depth);
        let binder_start = self.text.len();
        if self.is_grift() {
            self.write(&format!("Rec {variable} "));
        } else {
            self.write(&format!("rec {variable}. "));
        }
        let binder_end = self.text.len();

        self.binders.push(Binder { id, is_used: false });
        self.print(body, Precedence::Arrow);
        let is_used = self.binders[depth].is_used;
        self.binders.pop();

        // The variable never occurs if the cycle is closed at an outer binder or at an alias.
        if !is_used && !self.is_grift() {
            self.text.replace_range(binder_start..binder_end, "");
        }
    }

    /// The variable of the binder at `depth`: `X`, `Y`, `Z`, `X3`, …, with primes added until it
    /// hides no alias.
    fn variable_name(&self, depth: usize) -> String {
        let mut name = match depth {
            0 => "X".to_owned(),
            1 => "Y".to_owned(),
            2 => "Z".to_owned(),
            _ => format!("X{depth}"),
        };
        while self.graph.has_alias(&name) {
            name.push('\'');
        }
        name
    }

    /// `(head A B)`.
    fn print_s_expression(&mut self, head: &str, parts: &[TypeId]) {
        self.write("(");
        self.write(head);
        for &part in parts {
            self.write(" ");
            self.print(part, Precedence::Prefix);
        }
        self.write(")");
    }

    fn parenthesise_if(&mut self, needed: bool, print_inside: impl FnOnce(&mut Self)) {
        if needed {
            self.write("(");
        }
        print_inside(self);
        if needed {
            self.write(")");
        }
    }

    fn write_operator(&mut self, operator: Operator) {
        match self.notation {
            Notation::Paper => self.write(operator.paper),
            _ => self.write(operator.ascii),
        }
    }

    fn write(&mut self, text: &str) {
        self.text.push_str(text);
    }

    fn is_grift(&self) -> bool {
        self.notation == Notation::Grift
    }
}
