//! A program's text with its inserted casts written out.

use super::{CastProgram, Spelling};
use crate::source::Source;
use crate::syntax::Language;

pub fn show_casts(program: &CastProgram, source: &Source) -> String {
    let symbols = &program.symbols;
    let show = |ty| symbols.types.show(ty, symbols.language.notation());
    // At one offset, what closes comes before what opens; inner casts close first and open last.
    let mut edits = Vec::new();
    for (order, &(site, spelling)) in (0_i64..).zip(&program.insertions) {
        let cast = &symbols.sites[site];
        let target = show(cast.target);
        let (opening, closing) = match (symbols.language, spelling) {
            (Language::Grift, Spelling::Comment) => ("", format!(" #|as {target}|#")),
            (Language::Grift, _) => ("(ann ", format!(" {target})")),
            (_, Spelling::Comment) => ("", format!(" (* as {target} *)")),
            (_, Spelling::Plain) => ("(", format!(" as {target})")),
            (_, Spelling::Bracketed) => ("((", format!(") as {target})")),
            (_, Spelling::Ascribed) => ("((", format!(" : {}) as {target})", show(cast.source))),
            (_, Spelling::LaterParameter) => (
                "-> ((fun ",
                format!(" : {}) as {target})", show(cast.source)),
            ),
        };
        if spelling == Spelling::Comment
            && is_commented(&source.text()[cast.span.end as usize..], &closing)
        {
            continue;
        }
        edits.push((cast.span.start, true, -order, opening.to_owned()));
        edits.push((cast.span.end, false, order, closing));
    }
    edits.sort();
    let (mut shown, mut copied) = (String::new(), 0);
    for (at, _, _, text) in edits {
        shown.push_str(&source.text()[copied..at as usize]);
        copied = at as usize;
        shown.push_str(&text);
    }
    shown + &source.text()[copied..]
}

/// Whether `comment` is among the comments of ours that `rest` starts with.
fn is_commented(mut rest: &str, comment: &str) -> bool {
    let (opening, closing) = (&comment[..5], &comment[comment.len() - 2..]);
    while !rest.starts_with(comment) {
        match rest
            .strip_prefix(opening)
            .and_then(|inside| inside.split_once(closing))
        {
            Some((_, after)) => rest = after,
            None => return false,
        }
    }
    true
}
