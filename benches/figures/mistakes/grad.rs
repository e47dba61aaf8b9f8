//! The mistakes that can be planted in a `.grad` program.

use super::mistake::{self, Kind, Mistake, replacements};
use super::tokens::{self, Dialect, Tree};

const BASE_TYPES: [&str; 5] = ["Int", "Bool", "String", "Char", "Unit"];
const CONSTANTS: [&str; 6] = ["0", "7", "true", "\"text\"", "'z'", "()"];
const KEYWORDS: [&str; 19] = [
    "let", "rec", "and", "in", "fun", "if", "is", "then", "else", "type", "as", "mod", "fst",
    "snd", "not", "ref", "print", "true", "false",
];

struct Planter<'t> {
    source: &'t str,
    mistakes: Vec<Mistake>,
    /// The variables that the current definition uses.
    uses: Vec<&'t Tree<'t>>,
}

pub fn mistakes(source: &str) -> Vec<Mistake> {
    let trees = tokens::trees(source, Dialect::Grad);
    let starts_definition = |tree: &Tree| {
        let starts_line = source[..tree.range.start].ends_with('\n');
        starts_line && ["let", "type", ";;"].contains(&tree.text)
    };

    let mut mistakes = Vec::new();
    for definition in trees.chunk_by(|_, next| !starts_definition(next)) {
        let mut planter = Planter {
            source,
            mistakes: Vec::new(),
            uses: Vec::new(),
        };
        planter.expressions(definition);
        mistakes.extend(mistake::wrong_variables(&planter.uses));
        mistakes.extend(planter.mistakes);
    }
    mistakes
}

fn is_constant(tree: &Tree) -> bool {
    let is_literal_start = |first: char| first.is_ascii_digit() || "\"'`".contains(first);
    tree.text.starts_with(is_literal_start) || ["true", "false", "()"].contains(&tree.text)
}

fn is_variable(tree: &Tree) -> bool {
    tree.text.starts_with(char::is_lowercase) && !KEYWORDS.contains(&tree.text)
}

fn is_atom(tree: &Tree) -> bool {
    is_constant(tree) || is_variable(tree) || tree.is_bracketed()
}

/// The trees before the first of `ends`, and those from there on.
fn split_at_any<'t>(trees: &'t [Tree<'t>], ends: &[&str]) -> (&'t [Tree<'t>], &'t [Tree<'t>]) {
    let end = trees.iter().position(|tree| ends.contains(&tree.text));
    trees.split_at(end.unwrap_or(trees.len()))
}

impl<'t> Planter<'t> {
    fn expressions(&mut self, mut trees: &'t [Tree<'t>]) {
        while let [first, rest @ ..] = trees {
            trees = match first.text {
                "type" | ":" | "as" => {
                    self.annotation(rest);
                    &[]
                }
                "is" => split_at_any(rest, &["then"]).1,
                "let" | "and" => {
                    let (header, value) = split_at_any(rest, &["="]);
                    let (names, result) = split_at_any(header, &[":"]);
                    self.parameters(&names[if names[0].text == "rec" { 2 } else { 1 }..]);
                    self.annotation(result);
                    value
                }
                "fun" => {
                    let (parameters, body) = split_at_any(rest, &["->"]);
                    self.parameters(parameters);
                    body
                }
                _ if is_atom(first) => {
                    let length = trees.iter().take_while(|tree| is_atom(tree)).count();
                    self.application(&trees[..length]);
                    &trees[length..]
                }
                _ => rest,
            };
        }
    }

    fn application(&mut self, atoms: &'t [Tree<'t>]) {
        self.mistakes.extend(mistake::in_call(atoms, self.source));
        for atom in atoms {
            if is_constant(atom) {
                self.plant(Kind::WrongConstant, atom, &CONSTANTS);
            } else if is_variable(atom) {
                self.uses.push(atom);
            } else {
                let parts = atom.items.split(|tree| tree.text == ",");
                let range_of = |part: &[Tree]| part[0].range.start..part[part.len() - 1].range.end;
                let ranges: Vec<_> = parts.map(range_of).collect();
                let exchanges = mistake::exchanges(Kind::ExchangedParts, &ranges, self.source);
                self.mistakes.extend(exchanges);
                self.expressions(&atom.items);
            }
        }
    }

    fn parameters(&mut self, parameters: &[Tree]) {
        for parameter in parameters {
            if is_variable(parameter) {
                for ty in ["Int", "Bool", "Int * Int", "Int -> Int"] {
                    let annotated = format!("({} : {ty})", parameter.text);
                    self.plant(Kind::StrictAnnotation, parameter, &[&annotated]);
                }
            } else {
                self.annotation(split_at_any(&parameter.items, &[":"]).1);
            }
        }
    }

    fn annotation(&mut self, ty: &[Tree]) {
        for (index, part) in ty.iter().enumerate() {
            match part.text {
                "?" => self.plant(Kind::StrictAnnotation, part, &BASE_TYPES),
                "Int" => self.plant(Kind::StrictAnnotation, part, &["1..", "0..9"]),
                "*" | "->" => {
                    let before = ty[index - 1].range.start..part.range.end;
                    let mistake = Mistake::replacing(Kind::ShallowAnnotation, before, "");
                    self.mistakes.push(mistake);
                }
                name if name.starts_with(char::is_uppercase) && !BASE_TYPES.contains(&name) => {
                    self.plant(
                        Kind::ShallowAnnotation,
                        part,
                        &["Int", "(? * Int)", "(? -> Int)"],
                    );
                }
                _ => self.annotation(&part.items),
            }
            if BASE_TYPES.contains(&part.text) {
                self.plant(Kind::WrongAnnotation, part, &BASE_TYPES);
            }
        }
    }

    fn plant(&mut self, kind: Kind, tree: &Tree, texts: &[&str]) {
        self.mistakes.extend(replacements(kind, tree, texts));
    }
}
