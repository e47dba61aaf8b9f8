//! Tokens of `.gcl` and `.grad`.

use crate::source::{Diagnostic, Span};
use crate::syntax::Language;
use crate::syntax::scan::{is_blank, nested_comment_length, quoted_length, stray_character};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[rustfmt::skip]
pub enum Token {
    Name, Int, Float, Char, String, Atom, End,
    And, Else, Fun, If, In, Let, Mod, Rec, Then,
    As, False, Is, True, Type,
    Open, Close, OpenAngle, CloseAngle, Nil, Comma, Colon, Semicolon, Terminator, Dot, Dots, Arrow, Backslash,
    Plus, Minus, Star, Slash, PlusDot, MinusDot, StarDot, SlashDot, Caret, Percent, Bang, Assign,
    Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual, EqualEqual, LessTilde, AndAnd, BarBar,
    Question, Bar, Ampersand, Tilde, CirclePlus, Zero, One,
}

#[rustfmt::skip]
const KEYWORDS: [(&str, Token); 9] = [
    ("and", Token::And), ("else", Token::Else), ("fun", Token::Fun), ("if", Token::If), ("in", Token::In),
    ("let", Token::Let), ("mod", Token::Mod), ("rec", Token::Rec), ("then", Token::Then),
];

/// These are ordinary names in `.gcl`.
const GRAD_KEYWORDS: [(&str, Token); 5] = [
    ("as", Token::As),
    ("false", Token::False),
    ("is", Token::Is),
    ("true", Token::True),
    ("type", Token::Type),
];

/// A spelling stands before its prefixes, and a token's usual spelling before its others.
#[rustfmt::skip]
const SYMBOLS: [(&str, Token); 56] = [
    ("(+)", Token::CirclePlus), ("(", Token::Open), (")", Token::Close), (",", Token::Comma), ("[]", Token::Nil),
    ("->", Token::Arrow), (";;", Token::Terminator), (":=", Token::Assign), ("..", Token::Dots),
    ("+.", Token::PlusDot), ("-.", Token::MinusDot), ("*.", Token::StarDot), ("/.", Token::SlashDot),
    ("<>", Token::NotEqual), ("<=", Token::LessEqual), (">=", Token::GreaterEqual), ("==", Token::EqualEqual),
    ("<~", Token::LessTilde), ("&&", Token::AndAnd), ("||", Token::BarBar),
    ("=", Token::Equal), (":", Token::Colon), (";", Token::Semicolon), (".", Token::Dot), ("\\", Token::Backslash),
    ("+", Token::Plus), ("-", Token::Minus), ("*", Token::Star), ("/", Token::Slash), ("^", Token::Caret),
    ("%", Token::Percent), ("!", Token::Bang), ("<", Token::Less), (">", Token::Greater), ("?", Token::Question),
    ("|", Token::Bar), ("&", Token::Ampersand), ("~", Token::Tilde),
    ("⟨", Token::OpenAngle), ("⟩", Token::CloseAngle), ("→", Token::Arrow), ("λ", Token::Fun), ("∨", Token::Bar),
    ("∧", Token::Ampersand), ("¬", Token::Tilde), ("×", Token::Star), ("⊕", Token::CirclePlus), ("⋆", Token::Question),
    ("𝟘", Token::Zero), ("𝟙", Token::One), ("−.", Token::MinusDot), ("−", Token::Minus), ("≤", Token::LessEqual),
    ("≥", Token::GreaterEqual), ("≠", Token::NotEqual), ("≲", Token::LessTilde),
];

impl Token {
    pub fn described(self) -> String {
        let spelling = KEYWORDS
            .iter()
            .chain(&GRAD_KEYWORDS)
            .chain(&SYMBOLS)
            .find(|(_, token)| *token == self);
        match (self, spelling) {
            (_, Some((text, _))) => format!("`{text}`"),
            (Token::End, _) => "the end of the text".to_owned(),
            (Token::Int, _) => "an integer".to_owned(),
            _ => "a name".to_owned(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

/// All the tokens of `text`, the last of them `End`.
pub fn lex(text: &str, language: Language) -> Result<Vec<Lexeme>, Diagnostic> {
    let (mut lexemes, mut at) = (Vec::<Lexeme>::new(), 0);
    loop {
        at = text.len() - text[at..].trim_start_matches(is_blank).len();
        let rest = &text[at..];
        if rest.is_empty() {
            let end = lexemes.last().map_or(0, |last| last.span.end);
            lexemes.push(Lexeme {
                token: Token::End,
                span: Span { start: end, end },
            });
            return Ok(lexemes);
        }
        if rest.starts_with("(*") {
            let unclosed =
                || Diagnostic::error("this comment is never closed", Span::new(at, at + 2));
            at += nested_comment_length(rest, b"(*", b"*)").ok_or_else(unclosed)?;
        } else {
            let (token, length) = first_token(rest, at, language)?;
            lexemes.push(Lexeme {
                token,
                span: Span::new(at, at + length),
            });
            at += length;
        }
    }
}

fn first_token(rest: &str, at: usize, language: Language) -> Result<(Token, usize), Diagnostic> {
    let first = rest.chars().next().unwrap_or(' ');
    let place = Span::new(at, at + first.len_utf8());
    Ok(match first {
        '0'..='9' => number(rest),
        '"' => (
            Token::String,
            quoted_length(rest)
                .ok_or_else(|| Diagnostic::error("this string is never closed", place))?,
        ),
        '\'' => (
            Token::Char,
            quoted_length(rest)
                .ok_or_else(|| Diagnostic::error("this character is never closed", place))?,
        ),
        '`' if name_length(&rest[1..]) > 0 => (Token::Atom, 1 + name_length(&rest[1..])),
        '`' => {
            return Err(Diagnostic::error(
                "an atom needs a name after its backquote",
                place,
            ));
        }
        _ if first == '_' || first.is_alphabetic() && first != 'λ' => {
            let word = &rest[..name_length(rest)];
            let extra = if language == Language::Gcl {
                &[][..]
            } else {
                &GRAD_KEYWORDS
            };
            let keyword = KEYWORDS.iter().chain(extra).find(|(text, _)| *text == word);
            (keyword.map_or(Token::Name, |&(_, token)| token), word.len())
        }
        '[' if rest[1..].trim_start().starts_with(']') => {
            (Token::Nil, rest.find(']').unwrap_or(0) + 1)
        }
        // `Int *..0` is a pair type, not a product of floats.
        '*' if rest.starts_with("*..") => (Token::Star, 1),
        _ => match SYMBOLS.iter().find(|(text, _)| rest.starts_with(text)) {
            Some(&(text, token)) => (token, text.len()),
            None => return Err(stray_character(first, place)),
        },
    })
}

fn name_length(text: &str) -> usize {
    let is_combining = |c: char| ('\u{300}'..='\u{36f}').contains(&c);
    text.find(|c: char| !(c.is_alphanumeric() || c == '_' || c == '\'' || is_combining(c)))
        .unwrap_or(text.len())
}

fn number(text: &str) -> (Token, usize) {
    let digits = |from: usize| {
        from + text[from..]
            .bytes()
            .take_while(|&byte| byte.is_ascii_digit() || byte == b'_')
            .count()
    };
    let whole = digits(0);
    let mut end = whole;
    if text[end..].starts_with('.') && !text[end..].starts_with("..") {
        end = digits(end + 1);
    }
    if text[end..].starts_with(['e', 'E']) {
        let exponent = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        if text[exponent..].starts_with(|c: char| c.is_ascii_digit()) {
            end = digits(exponent);
        }
    }
    (
        if end == whole {
            Token::Int
        } else {
            Token::Float
        },
        end,
    )
}

/// The text of a string or character token, whose place is `span`.
pub fn unescape(token: &str, span: Span) -> Result<String, Diagnostic> {
    let (mut rest, mut text) = (&token[1..token.len() - 1], String::new());
    while let Some((plain, escape)) = rest.split_once('\\') {
        let code =
            |digits: Option<&str>, radix| char::from_u32(u32::from_str_radix(digits?, radix).ok()?);
        let (character, length) = match escape.chars().next() {
            Some('n') => (Some('\n'), 1),
            Some('t') => (Some('\t'), 1),
            Some('r') => (Some('\r'), 1),
            Some('b') => (Some('\u{8}'), 1),
            Some(same @ ('\\' | '"' | '\'' | ' ')) => (Some(same), 1),
            Some('x') => (code(escape.get(1..3), 16), 3),
            _ => (code(escape.get(..3), 10), 3),
        };
        let at = span.end as usize - escape.len() - 2;
        let unknown = || {
            Diagnostic::error("unknown escape", Span::new(at, at + 1))
                .note("the escapes are \\n \\t \\r \\b \\\\ \\\" \\' \\x1b and \\027")
        };
        text.push_str(plain);
        text.push(character.ok_or_else(unknown)?);
        rest = &escape[length..];
    }
    Ok(text + rest)
}
