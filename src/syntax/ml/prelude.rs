//! The functions of `.grad` that are written in `.grad`, in `prelude.grad`.
//!
//! Those that a program uses become a second file of its source. So they can be stepped into, and a
//! trace holds them. Definitions there are set apart by blank lines, and use only earlier ones.

use rustc_hash::FxHashSet;

use super::parse_program;
use crate::source::{PRELUDE_FILE, Source};
use crate::syntax::{ExprKind, Index, Language};

const TEXT: &str = include_str!("prelude.grad");

/// What `@` calls.
pub(super) const APPEND: &str = "List.append";

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_alphanumeric() && !"._".contains(character))
}

/// The name and the text of each definition.
fn definitions() -> Vec<(&'static str, &'static str)> {
    let named = |definition| {
        let name = words(definition).find(|word| !["let", "rec"].contains(word))?;
        Some((name, definition))
    };
    TEXT.trim_end().split("\n\n").filter_map(named).collect()
}

/// `source`, followed by the definitions that it uses and lacks. `None` if there are none.
pub fn with_prelude(source: &Source) -> Option<Source> {
    let definitions = definitions();
    let text = source.text();
    let may_use_one = text.contains('@') || definitions.iter().any(|(name, _)| text.contains(name));
    if !may_use_one || source.files().count() > 1 {
        return None;
    }

    let index = Index::of(parse_program(source, Language::Grad).ok()?);
    let mut wanted = FxHashSet::default();
    for (id, expr) in index.ast.exprs.iter() {
        if let ExprKind::Variable(name) = expr.kind
            && index.declaration_of(id).is_none()
        {
            wanted.insert(name.to_string());
        }
    }

    let mut used = Vec::new();
    for (name, definition) in definitions.into_iter().rev() {
        if wanted.contains(name) {
            wanted.extend(words(definition).map(str::to_owned));
            used.insert(0, definition);
        }
    }
    if used.is_empty() {
        return None;
    }
    let file = Source::new(PRELUDE_FILE, &(used.join("\n\n") + "\n"));
    Some(source.with_imports(&[(PRELUDE_FILE.to_owned(), file)]))
}
