//! Splits `.gcl` and `.grad` text into tokens, and decodes the escapes in quoted ones. Offsets and
//! lengths are in bytes.

use super::token::{GRAD_KEYWORDS, KEYWORDS, SYMBOLS, Token};
use crate::source::{Diagnostic, Span, nested_comment_length, quoted_length};
use crate::syntax::scan::{is_blank, never_closed, stray_character};
use crate::syntax::{Language, Parsed};

/// A token and its place.
#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

/// The token that some text starts with.
struct Scanned {
    token: Token,
    length: usize,
}

impl Scanned {
    fn new(token: Token, length: usize) -> Self {
        Scanned { token, length }
    }
}

/// All the tokens of `text`, the last of them [`Token::End`].
pub fn lex(text: &str, language: Language) -> Parsed<Vec<Lexeme>> {
    let mut lexemes = Vec::new();
    let mut offset = 0;
    while let Some(first) = text[offset..].chars().next() {
        let rest = &text[offset..];
        if is_blank(first) {
            offset += first.len_utf8();
        } else if rest.starts_with("(*") {
            offset += nested_comment_length(rest, "(*", "*)")
                .ok_or_else(|| never_closed("comment", Span::new(offset, offset + 2)))?;
        } else {
            let first_span = Span::new(offset, offset + first.len_utf8());
            let Scanned { token, length } = scan_token(rest, first, first_span, language)?;
            let span = Span::new(offset, offset + length);
            lexemes.push(Lexeme { token, span });
            offset += length;
        }
    }

    // The end stands right after the last token, so that an error there points at code.
    let end = lexemes.last().map_or(0, |last| last.span.end);
    lexemes.push(Lexeme {
        token: Token::End,
        span: Span { start: end, end },
    });
    Ok(lexemes)
}

/// The places at which a name follows a number with no space between, as in `0x10`. Each takes in
/// a fraction too, as in `0x1.8`.
pub fn numbers_joined_to_names(text: &str, language: Language) -> Vec<Span> {
    let lexemes = lex(text, language).unwrap_or_default();
    let mut places = Vec::new();
    for [number, name] in lexemes.array_windows() {
        let is_number = matches!(number.token, Token::Int | Token::Float);
        if is_number && name.token == Token::Name && number.span.end == name.span.start {
            let mut end = name.span.end as usize;
            if let Some(fraction) = text[end..].strip_prefix('.')
                && name_length(fraction) > 0
            {
                end += ".".len() + name_length(fraction);
            }
            places.push(Span::new(number.span.start as usize, end));
        }
    }
    places
}

/// The token at the start of `text`, whose first character is `first`, at `first_span`.
fn scan_token(text: &str, first: char, first_span: Span, language: Language) -> Parsed<Scanned> {
    match first {
        '0'..='9' => Ok(scan_number(text)),
        '"' => match quoted_length(text) {
            Some(length) => Ok(Scanned::new(Token::String, length)),
            None => Err(never_closed("string", first_span)),
        },
        '\'' if language == Language::Grad && starts_with_type_variable(text) => {
            let start = first_span.start as usize;
            let span = Span::new(start, start + 1 + name_length(&text[1..]));
            let error = Diagnostic::error("`.grad` has no type variables", span);
            Err(error.note("write `?`, which fits any type and is checked at run time"))
        }
        '{' if language == Language::Grad => {
            let error = Diagnostic::error("`.grad` has no records", first_span);
            Err(error.note("write a tuple, and take it apart with a pattern: `let (x, y) = point`"))
        }
        '\'' => match quoted_length(text) {
            Some(length) => Ok(Scanned::new(Token::Char, length)),
            None => Err(never_closed("character", first_span)),
        },
        '`' => match name_length(&text[1..]) {
            0 => {
                let message = "an atom needs a name after its backquote";
                Err(Diagnostic::error(message, first_span))
            }
            length => Ok(Scanned::new(Token::Atom, 1 + length)),
        },
        '$' if language == Language::Gcl && name_length(&text[1..]) > 0 => {
            Ok(Scanned::new(Token::Name, 1 + name_length(&text[1..])))
        }
        // `λ` is a letter, but it spells `fun`.
        _ if first == '_' || (first.is_alphabetic() && first != 'λ') => {
            Ok(scan_word(text, language))
        }
        _ => scan_symbol(text).ok_or_else(|| stray_character(first, first_span)),
    }
}

/// Whether `text` starts as OCaml's `'a` does, and not as a character.
fn starts_with_type_variable(text: &str) -> bool {
    let name = &text[1..=name_length(&text[1..])];
    name.starts_with(char::is_lowercase)
        && !name.contains('\'')
        && (name.len() == 1 || quoted_length(text).is_none())
}

/// A keyword or a name.
fn scan_word(text: &str, language: Language) -> Scanned {
    let word = &text[..name_length(text)];
    let further_keywords = match language {
        Language::Gcl => &[],
        _ => GRAD_KEYWORDS,
    };
    let mut keywords = KEYWORDS.iter().chain(further_keywords);
    match keywords.find(|(keyword, _)| *keyword == word) {
        Some(&(_, token)) => Scanned::new(token, word.len()),
        None => Scanned::new(Token::Name, word.len()),
    }
}

fn name_length(text: &str) -> usize {
    text.find(|character| !continues_name(character))
        .unwrap_or(text.len())
}

fn continues_name(character: char) -> bool {
    let is_combining_accent = ('\u{300}'..='\u{36f}').contains(&character);
    character.is_alphanumeric() || matches!(character, '_' | '\'') || is_combining_accent
}

fn scan_symbol(text: &str) -> Option<Scanned> {
    // `[ ]` may have white space inside.
    if let Some(inside) = text.strip_prefix('[')
        && let Some(after) = inside.trim_start().strip_prefix(']')
    {
        return Some(Scanned::new(Token::EmptyBrackets, text.len() - after.len()));
    }
    // `Int *..0` is a pair type, and has no `*.` in it.
    if text.starts_with("*..") {
        return Some(Scanned::new(Token::Star, 1));
    }

    let (spelling, token) = SYMBOLS
        .iter()
        .find(|(spelling, _)| text.starts_with(spelling))?;
    Some(Scanned::new(*token, spelling.len()))
}

/// An integer, or a float if it has a fraction or an exponent.
fn scan_number(text: &str) -> Scanned {
    let mut token = Token::Int;
    let mut rest = skip_digits(text);

    // The dots in `1..9` are those of a range.
    if let Some(fraction) = rest.strip_prefix('.')
        && !fraction.starts_with('.')
    {
        token = Token::Float;
        rest = skip_digits(fraction);
    }

    if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
        let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if digits.starts_with(|character: char| character.is_ascii_digit()) {
            token = Token::Float;
            rest = skip_digits(digits);
        }
    }
    Scanned::new(token, text.len() - rest.len())
}

/// What follows the leading digits of `text`, which may have `_` among them.
fn skip_digits(text: &str) -> &str {
    text.trim_start_matches(|character: char| character.is_ascii_digit() || character == '_')
}

/// The text that a string or a character token denotes. `quoted` is the token, and `span` its
/// place.
pub fn unescape(quoted: &str, span: Span) -> Parsed<String> {
    let mut text = String::new();
    let mut rest = &quoted[1..quoted.len() - 1];
    while let Some((plain, escape)) = rest.split_once('\\') {
        let Some((character, after)) = decode_escape(escape) else {
            let closing_quote = span.end as usize - 1;
            let backslash = closing_quote - escape.len() - 1;
            return Err(unknown_escape(Span::new(backslash, backslash + 1)));
        };
        text.push_str(plain);
        text.push(character);
        rest = after;
    }
    text.push_str(rest);
    Ok(text)
}

/// Given the text after a backslash, the character that it escapes and the text after that.
fn decode_escape(text: &str) -> Option<(char, &str)> {
    let character = match text.chars().next()? {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        'b' => '\u{8}',
        itself @ ('\\' | '"' | '\'' | ' ') => itself,
        'x' => return decode_character_code(&text[1..], 2, 16),
        _ => return decode_character_code(text, 3, 10),
    };
    Some((character, &text[1..]))
}

/// The character whose code is the first `digit_count` digits of `text`, and the text after them.
fn decode_character_code(text: &str, digit_count: usize, radix: u32) -> Option<(char, &str)> {
    let (digits, after) = text.split_at_checked(digit_count)?;
    let code = u32::from_str_radix(digits, radix).ok()?;
    Some((char::from_u32(code)?, after))
}

fn unknown_escape(span: Span) -> Diagnostic {
    Diagnostic::error("unknown escape", span)
        .note("the escapes are \\n \\t \\r \\b \\\\ \\\" \\' \\x1b and \\027")
}
