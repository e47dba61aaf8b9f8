//! A program's text with its inserted casts written out, as `check --show-casts` prints it.
//!
//! Each cast adds some text before its expression and some after: `x + 1` becomes
//! `(x as Int) + 1`. The rest of the text, comments and layout included, is copied.
//!
//! In Grift a variable may hide a keyword, so a cast is written with one that the program does not
//! bind, or else as a comment. The keywords of `.grad` and its built-in types cannot be hidden.

use std::cmp::Reverse;

use super::term::{Insertion, Spelling};
use super::{CastProgram, Symbols};
use crate::source::Source;
use crate::support::Symbol;
use crate::syntax::Language;

/// How many bytes at its start, and at its end, are the same in every cast comment of a language.
const COMMENT_OPENING_LENGTH: usize = " #|as".len();
const COMMENT_CLOSING_LENGTH: usize = "|#".len();

/// Grift's keywords for a cast, the preferred one first.
const GRIFT_CAST_KEYWORDS: [&str; 2] = ["ann", ":"];

/// The text to write around an expression.
struct Wrapping {
    before: String,
    after: String,
}

/// Text to insert at a byte offset. Edits sort into the order in which they are written.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Edit {
    offset: usize,
    side: Side,
    text: String,
}

/// Which end of a cast an edit is, with the cast's index among the insertions, where inner casts
/// come first. At one offset casts close, innermost first, and then open, outermost first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Closing(usize),
    Opening(Reverse<usize>),
}

/// The text of `source`, with the casts that were inserted into `program`.
pub fn show_casts(program: &CastProgram, source: &Source) -> String {
    let text = source.text();
    let symbols = &program.symbols;

    let grift_keyword = unhidden_cast_keyword(symbols);
    let is_unwritable = symbols.language == Language::Grift && grift_keyword.is_none();

    let mut edits = Vec::new();
    for (index, mut insertion) in program.insertions.iter().copied().enumerate() {
        if is_unwritable {
            insertion.spelling = Spelling::Comment;
        }
        let range = symbols.sites[insertion.site].span.range();
        let wrapping = wrapping(symbols, insertion, grift_keyword.unwrap_or_default());

        // The text may itself be output of this function, which then changes nothing.
        if insertion.spelling == Spelling::Comment
            && has_comment(&text[range.end..], &wrapping.after)
        {
            continue;
        }

        edits.push(Edit {
            offset: range.start,
            side: Side::Opening(Reverse(index)),
            text: wrapping.before,
        });
        edits.push(Edit {
            offset: range.end,
            side: Side::Closing(index),
            text: wrapping.after,
        });
    }
    edits.sort();

    let mut shown = String::new();
    let mut copied_up_to = 0;
    for edit in edits {
        shown.push_str(&text[copied_up_to..edit.offset]);
        shown.push_str(&edit.text);
        copied_up_to = edit.offset;
    }
    shown.push_str(&text[copied_up_to..]);
    shown
}

/// The first of Grift's keywords for a cast that no variable of the program is named.
fn unhidden_cast_keyword(symbols: &Symbols) -> Option<&'static str> {
    let variables = symbols.variables.items();
    GRIFT_CAST_KEYWORDS.into_iter().find(|keyword| {
        let keyword = Symbol::new(keyword);
        variables.iter().all(|variable| variable.name != keyword)
    })
}

fn wrapping(symbols: &Symbols, insertion: Insertion, grift_keyword: &str) -> Wrapping {
    let cast = &symbols.sites[insertion.site];
    let show = |ty| symbols.types.show(ty, symbols.language.notation());
    let target = show(cast.target);

    match (insertion.spelling, symbols.language) {
        (Spelling::Comment, Language::Grift) => Wrapping {
            before: String::new(),
            after: format!(" #|as {target}|#"),
        },
        (Spelling::Comment, _) => Wrapping {
            before: String::new(),
            after: format!(" (* as {target} *)"),
        },
        (_, Language::Grift) => Wrapping {
            before: format!("({grift_keyword} "),
            after: format!(" {target})"),
        },
        (Spelling::Plain, _) => Wrapping {
            before: "(".to_owned(),
            after: format!(" as {target})"),
        },
        (Spelling::Bracketed, _) => Wrapping {
            before: "((".to_owned(),
            after: format!(") as {target})"),
        },
        (Spelling::Ascribed, _) => Wrapping {
            before: "((".to_owned(),
            after: format!(" : {}) as {target})", show(cast.source)),
        },
        (Spelling::LaterParameter, _) => Wrapping {
            before: "-> ((fun ".to_owned(),
            after: format!(" : {}) as {target})", show(cast.source)),
        },
    }
}

/// Whether `comment` is among the cast comments that `rest` starts with. Those are the comments
/// that start and end as it does.
fn has_comment(mut rest: &str, comment: &str) -> bool {
    let opening = &comment[..COMMENT_OPENING_LENGTH];
    let closing = &comment[comment.len() - COMMENT_CLOSING_LENGTH..];
    while !rest.starts_with(comment) {
        if let Some(inside) = rest.strip_prefix(opening)
            && let Some((_, after)) = inside.split_once(closing)
        {
            rest = after;
        } else {
            return false;
        }
    }
    true
}
