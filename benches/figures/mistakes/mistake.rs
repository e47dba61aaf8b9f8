//! One planted mistake, and the ways of planting one that both languages share.

use std::collections::BTreeSet;
use std::ops::Range;

use super::tokens::Tree;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    WrongAnnotation,
    StrictAnnotation,
    ShallowAnnotation,
    WrongConstant,
    ExchangedArguments,
    ExchangedParts,
    WrongVariable,
    MissingArgument,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Kind::WrongAnnotation => "a wrong annotation",
            Kind::StrictAnnotation => "too strict an annotation",
            Kind::ShallowAnnotation => "too shallow an annotation",
            Kind::WrongConstant => "a wrong constant",
            Kind::ExchangedArguments => "exchanged arguments",
            Kind::ExchangedParts => "exchanged parts of a tuple",
            Kind::WrongVariable => "a wrong variable",
            Kind::MissingArgument => "a missing argument",
        }
    }
}

pub struct Mistake {
    pub kind: Kind,
    /// Each piece of the source that changes, in order, with its new text.
    changes: Vec<(Range<usize>, String)>,
}

impl Mistake {
    pub fn replacing(kind: Kind, range: Range<usize>, text: &str) -> Mistake {
        let changes = vec![(range, text.to_owned())];
        Mistake { kind, changes }
    }

    /// The faulty program, and the lines on which its changed pieces start.
    pub fn planted_in(&self, source: &str) -> (String, Vec<usize>) {
        let mut faulty = String::new();
        let mut lines = Vec::new();
        let mut copied_to = 0;
        for (range, text) in &self.changes {
            faulty += &source[copied_to..range.start];
            lines.push(faulty.matches('\n').count() + 1);
            faulty += text;
            copied_to = range.end;
        }
        (faulty + &source[copied_to..], lines)
    }
}

/// `tree` replaced by each of `texts` that it is not already.
pub fn replacements(kind: Kind, tree: &Tree, texts: &[&str]) -> Vec<Mistake> {
    let others = texts.iter().filter(|&&text| text != tree.text);
    others
        .map(|text| Mistake::replacing(kind, tree.range.clone(), text))
        .collect()
}

/// Each two of `pieces` in each other's place.
pub fn exchanges(kind: Kind, pieces: &[Range<usize>], source: &str) -> Vec<Mistake> {
    let mut mistakes = Vec::new();
    for (index, second) in pieces.iter().enumerate() {
        for first in &pieces[..index] {
            let changes = vec![
                (first.clone(), source[second.clone()].to_owned()),
                (second.clone(), source[first.clone()].to_owned()),
            ];
            mistakes.push(Mistake { kind, changes });
        }
    }
    mistakes
}

/// The arguments of `call`, which starts with its function, exchanged and left out.
pub fn in_call(call: &[Tree], source: &str) -> Vec<Mistake> {
    let arguments: Vec<_> = call[1..].iter().map(|tree| tree.range.clone()).collect();
    let mut mistakes = exchanges(Kind::ExchangedArguments, &arguments, source);
    for (before, argument) in call.iter().zip(arguments) {
        let with_its_space = before.range.end..argument.end;
        mistakes.push(Mistake::replacing(
            Kind::MissingArgument,
            with_its_space,
            "",
        ));
    }
    mistakes
}

/// Each of the `uses` of variables in one definition, replaced by each other name among them.
pub fn wrong_variables(uses: &[&Tree]) -> Vec<Mistake> {
    let names: BTreeSet<&str> = uses.iter().map(|tree| tree.text).collect();
    let names: Vec<&str> = names.into_iter().collect();
    let at_use = |tree: &&Tree| replacements(Kind::WrongVariable, tree, &names);
    uses.iter().flat_map(at_use).collect()
}
