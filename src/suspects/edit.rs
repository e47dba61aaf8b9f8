//! A change to a program's text.

use crate::source::Span;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl Edit {
    pub fn new(span: Span, text: impl Into<String>) -> Edit {
        let text = text.into();
        Edit { span, text }
    }

    /// The edit that has two pieces of `source` change places. They must not overlap.
    pub fn exchanging(one: Span, other: Span, source: &str) -> Edit {
        let (first, second) = (one.min(other), one.max(other));
        let between = &source[first.end as usize..second.start as usize];
        let text = [&source[second.range()], between, &source[first.range()]].concat();
        Edit::new(first.to(second), text)
    }
}

/// `source` with `edits`, which must be in its order. One that overlaps an earlier one is left out.
pub fn apply(edits: &[Edit], source: &str) -> String {
    let mut edited = String::with_capacity(source.len());
    let mut copied_to = 0;
    for edit in edits {
        let range = edit.span.range();
        if let Some(kept) = source.get(copied_to..range.start) {
            edited.push_str(kept);
            edited.push_str(&edit.text);
            copied_to = range.end;
        }
    }
    edited + &source[copied_to..]
}
