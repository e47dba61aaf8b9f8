//! A program as tokens, nested by their brackets. The study plants its mistakes in these, and so
//! shares no code with the search that it measures.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Grad,
    Grift,
}

pub struct Tree<'a> {
    pub range: Range<usize>,
    pub text: &'a str,
    /// What is between its brackets, if it has any.
    pub items: Vec<Tree<'a>>,
}

impl<'a> Tree<'a> {
    pub fn is_bracketed(&self) -> bool {
        self.text.starts_with(['(', '['])
    }

    pub fn head(&self) -> &'a str {
        self.items.first().map_or("", |head| head.text)
    }

    /// This tree and all those in it.
    pub fn all(&self) -> Vec<&Tree<'a>> {
        let mut trees = vec![self];
        trees.extend(self.items.iter().flat_map(Tree::all));
        trees
    }
}

/// `source` must be a program.
pub fn trees(source: &str, dialect: Dialect) -> Vec<Tree<'_>> {
    // Where each open bracket is, and the trees before it.
    let mut open: Vec<(usize, Vec<Tree>)> = Vec::new();
    let mut trees = Vec::new();
    let mut start = 0;
    while start < source.len() {
        let rest = &source[start..];
        if let Some(length) = blank_length(rest, dialect) {
            start += length;
            continue;
        }
        let end = start + token_length(rest, dialect);
        let tree = |start, items| Tree {
            range: start..end,
            text: &source[start..end],
            items,
        };
        match &source[start..end] {
            "(" | "[" => open.push((start, std::mem::take(&mut trees))),
            ")" | "]" => {
                let (opened_at, before) = open.pop().expect("the brackets match");
                let items = std::mem::replace(&mut trees, before);
                trees.push(tree(opened_at, items));
            }
            _ => trees.push(tree(start, Vec::new())),
        }
        start = end;
    }
    trees
}

/// The length of the white space or the comment that `text` starts with.
fn blank_length(text: &str, dialect: Dialect) -> Option<usize> {
    let (opening, closing) = match dialect {
        Dialect::Grad => ("(*", "*)"),
        Dialect::Grift => (";", "\n"),
    };
    if text.starts_with(opening) {
        return Some(
            text.find(closing)
                .map_or(text.len(), |at| at + closing.len()),
        );
    }
    let first = text.chars().next()?;
    first.is_whitespace().then(|| first.len_utf8())
}

fn token_length(text: &str, dialect: Dialect) -> usize {
    let run_from = |start: usize, belongs: &dyn Fn(char) -> bool| {
        let length = text[start..].find(|character| !belongs(character));
        length.map_or(text.len(), |length| start + length)
    };
    let is_in_datum = |character: char| !character.is_whitespace() && !"()[]".contains(character);
    let is_in_word = |character: char| character.is_alphanumeric() || "_`".contains(character);

    match (text.chars().next().unwrap_or(' '), dialect) {
        ('(' | ')' | '[' | ']', _) | (',' | '?' | '!', Dialect::Grad) => 1,
        (quote @ '"', _) | (quote @ '\'', Dialect::Grad) => run_from(1, &|next| next != quote) + 1,
        (_, Dialect::Grift) => run_from(if text.starts_with("#\\") { 3 } else { 0 }, &is_in_datum),
        ('0'..='9', _) => run_from(0, &|next| is_in_word(next) || next == '.'),
        (first, _) if is_in_word(first) => run_from(0, &is_in_word),
        _ => run_from(0, &|next| is_in_datum(next) && !is_in_word(next)),
    }
}
