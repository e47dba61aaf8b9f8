//! From text to S-expressions.

use std::rc::Rc;

use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, shortened};
use crate::syntax::literal::CHARACTER_NAMES;
use crate::syntax::scan::{
    MAX_NESTING, is_blank, nested_comment_length, quoted_length, stray_character, too_deep,
};
use crate::syntax::{Literal, parse_float, parse_integer};

pub struct Datum {
    pub kind: DatumKind,
    pub span: Span,
}

pub enum DatumKind {
    Literal(Literal),
    Symbol(Symbol),
    List(Vec<Datum>),
}

impl Datum {
    pub fn symbol(&self) -> Option<Symbol> {
        if let DatumKind::Symbol(symbol) = self.kind {
            Some(symbol)
        } else {
            None
        }
    }

    pub fn is(&self, word: &str) -> bool {
        self.symbol().is_some_and(|symbol| &*symbol.text() == word)
    }

    pub fn list(&self) -> Option<&[Datum]> {
        if let DatumKind::List(items) = &self.kind {
            Some(items)
        } else {
            None
        }
    }
}

/// A list being read.
#[derive(Default)]
struct Open {
    bracket: Option<(char, Span)>,
    items: Vec<Datum>,
    /// The `#;` marks that still wait for their datum.
    skips: Vec<Span>,
}

impl Open {
    fn add(&mut self, datum: Datum) {
        if self.skips.pop().is_none() {
            self.items.push(datum);
        }
    }

    fn finish(self) -> Result<Vec<Datum>, Diagnostic> {
        match self.skips.last() {
            Some(&skip) => Err(Diagnostic::error("`#;` has no datum to comment out", skip)),
            None => Ok(self.items),
        }
    }
}

fn closing(bracket: char) -> char {
    match bracket {
        '[' => ']',
        '{' => '}',
        _ => ')',
    }
}

pub fn read(text: &str) -> Result<Vec<Datum>, Diagnostic> {
    let (mut current, mut outer, mut at) = (Open::default(), Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let (rest, place) = (&text[at..], Span::new(at, at + first.len_utf8()));
        let mut length = first.len_utf8();
        match first {
            _ if is_blank(first) => {}
            ';' => length = rest.find('\n').unwrap_or(rest.len()),
            '#' if rest.starts_with("#|") => {
                length = nested_comment_length(rest, b"#|", b"|#")
                    .ok_or_else(|| Diagnostic::error("this comment is never closed", place))?;
            }
            '#' if rest.starts_with("#;") => {
                length = 2;
                current.skips.push(place);
            }
            '(' | '[' | '{' if outer.len() == MAX_NESTING => return Err(too_deep(place)),
            '(' | '[' | '{' => outer.push(std::mem::replace(
                &mut current,
                Open {
                    bracket: Some((first, place)),
                    ..Open::default()
                },
            )),
            ')' | ']' | '}' => {
                let (Some((bracket, opened)), Some(parent)) = (current.bracket, outer.pop()) else {
                    return Err(Diagnostic::error(
                        format!("this `{first}` closes nothing"),
                        place,
                    ));
                };
                if closing(bracket) != first {
                    let mismatch = format!("expected `{}`, found `{first}`", closing(bracket));
                    return Err(Diagnostic::error(mismatch, place).and_at(opened, "to close this"));
                }
                let items = std::mem::replace(&mut current, parent).finish()?;
                current.add(Datum {
                    kind: DatumKind::List(items),
                    span: opened.to(place),
                });
            }
            _ => {
                length = token_length(rest)
                    .ok_or_else(|| Diagnostic::error("this string is never closed", place))?;
                let span = Span::new(at, at + length);
                current.add(Datum {
                    kind: token(&rest[..length], span)?,
                    span,
                });
            }
        }
        at += length;
    }
    match current.bracket {
        Some((bracket, opened)) => Err(Diagnostic::error(
            format!("this `{bracket}` is never closed"),
            opened,
        )),
        None => current.finish(),
    }
}

fn token_length(text: &str) -> Option<usize> {
    if text.starts_with('"') {
        return quoted_length(text);
    }
    // The first character after `#\` may be a delimiter.
    let given = text
        .strip_prefix("#\\")
        .map_or(0, |rest| 2 + rest.chars().next().map_or(0, char::len_utf8));
    if given > 2 && !text[2..].starts_with(char::is_alphanumeric) {
        return Some(given);
    }
    let delimiter = text[given..].find(|c: char| is_blank(c) || "()[]{};\"".contains(c));
    Some(delimiter.map_or(text.len(), |at| given + at))
}

fn token(word: &str, span: Span) -> Result<DatumKind, Diagnostic> {
    let unknown =
        |what: &str| Diagnostic::error(format!("unknown {what} `{}`", shortened(word, 40)), span);
    if let Some(name) = word.strip_prefix("#\\") {
        let named = CHARACTER_NAMES
            .iter()
            .find(|(known, _)| *known == name)
            .map(|&(_, character)| character);
        let coded = || char::from_u32(u32::from_str_radix(name.strip_prefix('u')?, 16).ok()?);
        let character = name
            .parse()
            .ok()
            .or(named)
            .or_else(coded)
            .ok_or_else(|| unknown("character"))?;
        return Ok(DatumKind::Literal(Literal::Char(character)));
    }
    if word.starts_with('"') {
        let label = word[1..word.len() - 1]
            .replace("\\\"", "\"")
            .replace("\\\\", "\\");
        return Ok(DatumKind::Literal(Literal::String(Rc::from(label))));
    }
    if let Some((at, stray)) = word
        .char_indices()
        .find(|&(_, c)| "“”„‘’–—".contains(c) || c.is_control())
    {
        let at = span.start as usize + at;
        return Err(stray_character(stray, Span::new(at, at + stray.len_utf8())));
    }
    let word = &word.replace('−', "-");
    Ok(DatumKind::Literal(
        match (word.as_str(), parse_integer(word)) {
            ("#t" | "#true", _) => Literal::Bool(true),
            ("#f" | "#false", _) => Literal::Bool(false),
            (_, Some(integer)) => {
                Literal::int(integer.map_err(|message| Diagnostic::limit(message, span))?)
            }
            // Racket's reader marks an inexact number with `#i`.
            _ => match parse_float(word.strip_prefix("#i").unwrap_or(word)) {
                Some(number) => Literal::Float(number),
                None if word.starts_with('#') => return Err(unknown("token")),
                None => return Ok(DatumKind::Symbol(Symbol::new(word))),
            },
        },
    ))
}
