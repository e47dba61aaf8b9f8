//! Traces an error in `.grad` back to a form of OCaml that it lacks. The words of those forms are
//! ordinary names, so the error itself is about something else.

use super::Token;
use super::lexer::{Lexeme, lex};
use crate::source::Diagnostic;
use crate::syntax::Language;

/// What tells a form from a variable that has the name of its keyword.
enum Sign {
    /// This word comes somewhere after the keyword.
    Later(&'static str),
    /// A name with a capital comes next.
    CapitalNext,
    /// One comes just before.
    CapitalBefore,
}

struct Form {
    keyword: &'static str,
    sign: Sign,
    name: &'static str,
    advice: &'static str,
}

const NO_EXCEPTIONS: &str =
    "`failwith` ends the run; to recover, return (`ok, value) or `failed, and `match` on that";
const NO_MODULES: &str =
    "a program is one file of definitions; `List.map` and its kin are built in";

const FORMS: [Form; 8] = [
    Form {
        keyword: "of",
        sign: Sign::CapitalBefore,
        name: "constructors",
        advice: "write a union of atoms and pairs: type Tree = `leaf | `node * Tree * Tree",
    },
    Form {
        keyword: "try",
        sign: Sign::Later("with"),
        name: "exceptions",
        advice: NO_EXCEPTIONS,
    },
    Form {
        keyword: "exception",
        sign: Sign::CapitalNext,
        name: "exceptions",
        advice: NO_EXCEPTIONS,
    },
    Form {
        keyword: "raise",
        sign: Sign::CapitalNext,
        name: "exceptions",
        advice: NO_EXCEPTIONS,
    },
    Form {
        keyword: "for",
        sign: Sign::Later("do"),
        name: "`for` loops",
        advice: "write `let rec loop i = if i <= last then (body; loop (i + 1)) in loop first`",
    },
    Form {
        keyword: "while",
        sign: Sign::Later("do"),
        name: "`while` loops",
        advice: "write `let rec loop () = if condition then (body; loop ()) in loop ()`",
    },
    Form {
        keyword: "module",
        sign: Sign::CapitalNext,
        name: "modules",
        advice: NO_MODULES,
    },
    Form {
        keyword: "open",
        sign: Sign::CapitalNext,
        name: "modules",
        advice: NO_MODULES,
    },
];

/// The error for the first such form in `text`, if it starts no later than `error`, the first error.
pub fn missing_ocaml_behind(error: &Diagnostic, text: &str) -> Option<Diagnostic> {
    let lexemes = lex(text, Language::Grad).ok()?;
    let error_start = error.span()?.start;
    let spelling = |lexeme: &Lexeme| &text[lexeme.span.range()];
    let has_capital = |index: usize| {
        let name = lexemes.get(index).filter(|name| name.token == Token::Name);
        name.is_some_and(|name| spelling(name).starts_with(char::is_uppercase))
    };

    let first_use = |form: &Form| {
        let index = lexemes
            .iter()
            .position(|lexeme| spelling(lexeme) == form.keyword)?;
        let before = index.checked_sub(1);
        let is_defined = before.is_some_and(|before| {
            matches!(
                lexemes[before].token,
                Token::Let | Token::Rec | Token::And | Token::Fun
            )
        });
        let has_sign = match form.sign {
            Sign::Later(word) => lexemes[index..].iter().any(|later| spelling(later) == word),
            Sign::CapitalNext => has_capital(index + 1),
            Sign::CapitalBefore => before.is_some_and(has_capital),
        };
        let span = lexemes[index].span;
        (!is_defined && has_sign && span.start <= error_start).then_some(span)
    };

    let uses = FORMS
        .iter()
        .filter_map(|form| Some((first_use(form)?, form)));
    let (span, form) = uses.min_by_key(|&(span, _)| span)?;
    Some(Diagnostic::error(format!("`.grad` has no {}", form.name), span).note(form.advice))
}
