//! The mistakes that can be planted in a Grift program.

use super::mistake::{self, Kind, Mistake, replacements};
use super::tokens::{self, Dialect, Tree};

const BASE_TYPES: [&str; 5] = ["Int", "Bool", "Float", "Char", "Unit"];
const CONSTANTS: [&str; 6] = ["0", "7", "#t", "1.5", "#\\z", "()"];
/// Forms whose items are all expressions, but no arguments.
const SEQUENCES: [&str; 4] = ["if", "begin", "and", "or"];

struct Planter<'t> {
    source: &'t str,
    mistakes: Vec<Mistake>,
    /// The variables that the current definition uses.
    uses: Vec<&'t Tree<'t>>,
}

pub fn mistakes(source: &str) -> Vec<Mistake> {
    let mut mistakes = Vec::new();
    for form in &tokens::trees(source, Dialect::Grift) {
        let mut planter = Planter {
            source,
            mistakes: Vec::new(),
            uses: Vec::new(),
        };
        planter.expression(form);
        mistakes.extend(mistake::wrong_variables(&planter.uses));
        mistakes.extend(planter.mistakes);
    }
    mistakes
}

fn is_constant(tree: &Tree) -> bool {
    tree.text.starts_with('#') || tree.text == "()" || tree.text.parse::<f64>().is_ok()
}

impl<'t> Planter<'t> {
    fn expression(&mut self, tree: &'t Tree) {
        if is_constant(tree) {
            return self.plant(Kind::WrongConstant, tree, &CONSTANTS);
        }
        match (tree.head(), &tree.items[..]) {
            (_, []) => self.uses.push(tree),
            ("define", [_, header, body @ ..]) => {
                self.parameters(header.items.get(1..).unwrap_or_default());
                self.body(body);
            }
            ("lambda", [_, parameters, body @ ..]) => {
                self.parameters(&parameters.items);
                self.body(body);
            }
            ("let" | "letrec", [_, bindings, body @ ..]) => {
                for binding in &bindings.items {
                    self.body(&binding.items[1..]);
                }
                self.body(body);
            }
            ("repeat", [_, headers @ .., body]) => {
                for header in headers {
                    self.body(&header.items[1..]);
                }
                self.expression(body);
            }
            ("cond", [_, clauses @ ..]) => {
                for clause in clauses {
                    self.body(&clause.items[usize::from(clause.head() == "else")..]);
                }
            }
            (":" | "ann", [_, value, ty, ..]) => {
                self.expression(value);
                self.annotation(ty);
            }
            ("tuple-proj", [_, tuple, _]) => self.expression(tuple),
            ("tuple", [_, parts @ ..]) => {
                let ranges: Vec<_> = parts.iter().map(|part| part.range.clone()).collect();
                let exchanges = mistake::exchanges(Kind::ExchangedParts, &ranges, self.source);
                self.mistakes.extend(exchanges);
                self.body(parts);
            }
            (head, [_, rest @ ..]) if SEQUENCES.contains(&head) => self.body(rest),
            (_, call @ [callee, arguments @ ..]) => {
                self.mistakes.extend(mistake::in_call(call, self.source));
                if callee.is_bracketed() {
                    self.expression(callee);
                }
                self.body(arguments);
            }
        }
    }

    /// Expressions, perhaps after `: T`.
    fn body(&mut self, mut trees: &'t [Tree]) {
        if let [colon, ty, rest @ ..] = trees
            && colon.text == ":"
        {
            self.annotation(ty);
            trees = rest;
        }
        for tree in trees {
            self.expression(tree);
        }
    }

    fn parameters(&mut self, parameters: &[Tree]) {
        for parameter in parameters {
            if let [_, _, ty] = &parameter.items[..] {
                self.annotation(ty);
            } else {
                for ty in ["Int", "Bool", "(Tuple Int Int)", "(Int -> Int)"] {
                    let annotated = format!("[{} : {ty}]", parameter.text);
                    self.plant(Kind::StrictAnnotation, parameter, &[&annotated]);
                }
            }
        }
    }

    fn annotation(&mut self, ty: &Tree) {
        for part in ty.all() {
            if BASE_TYPES.contains(&part.text) {
                self.plant(Kind::WrongAnnotation, part, &BASE_TYPES);
            } else if part.text == "Dyn" {
                self.plant(Kind::StrictAnnotation, part, &BASE_TYPES);
            } else if let Some(inner) = part.items.last() {
                self.plant(Kind::ShallowAnnotation, part, &[inner.text, "Int"]);
            }
        }
    }

    fn plant(&mut self, kind: Kind, tree: &Tree, texts: &[&str]) {
        self.mistakes.extend(replacements(kind, tree, texts));
    }
}
