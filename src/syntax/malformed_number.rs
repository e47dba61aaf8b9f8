//! Words that start as a number does and are not one, such as `0x10`, `1e` and `12abc`.
//!
//! Such a word is no lexical error. In `.gcl` and `.grad` it is a number and then a name, as in
//! `add 1x`, and in Grift it is a name, as `2nd` is. So it is blamed only where it has caused some
//! other error, which would speak of a call or a variable that the writer never meant.

use num_bigint::BigInt;

use super::scan::MAX_QUOTED_TOKEN;
use super::{Language, ml};
use crate::source::{Diagnostic, Span};
use crate::support::shortened;

/// The prefixes by which other languages write integers in other bases.
const RADIX_PREFIXES: [(&str, u32); 3] = [("0x", 16), ("0o", 8), ("0b", 2)];

/// The malformed numbers of one text.
pub struct MalformedNumbers<'a> {
    text: &'a str,
    language: Language,
    /// In `.gcl` and `.grad`, each number that runs into a name, in order.
    joined: Vec<Span>,
}

impl<'a> MalformedNumbers<'a> {
    pub fn of(text: &'a str, language: Language) -> Self {
        let joined = match language {
            Language::Grift => Vec::new(),
            _ => ml::numbers_joined_to_names(text, language.base()),
        };
        MalformedNumbers {
            text,
            language,
            joined,
        }
    }

    /// The error to report in place of one at `span`, if that starts or ends in a number that runs
    /// into a name.
    pub fn cause_of_error(&self, span: Span) -> Option<Diagnostic> {
        let last_byte = span.end.saturating_sub(1).max(span.start);
        let word = self.joined_at(span.start).or(self.joined_at(last_byte))?;
        Some(self.error(word))
    }

    /// The error to report in place of "unbound name" at `span`, if a number was meant.
    pub fn cause_of_unbound_name(&self, span: Span) -> Option<Diagnostic> {
        if self.language != Language::Grift {
            return self.cause_of_error(span);
        }

        let name = self.text.get(span.range())?;
        let unsigned = name.trim_start_matches(['+', '-', '−', '.']);
        let after_digits = unsigned.trim_start_matches(|digit: char| digit.is_ascii_digit());
        // Scheme has functions named `1+` and `1-`.
        let is_number_like = after_digits != unsigned && !after_digits.starts_with(['+', '-']);
        is_number_like.then(|| self.error(span))
    }

    /// The one of `joined` that has the byte at `offset`.
    fn joined_at(&self, offset: u32) -> Option<Span> {
        let index = self.joined.partition_point(|word| word.end <= offset);
        let word = *self.joined.get(index)?;
        (word.start <= offset).then_some(word)
    }

    fn error(&self, span: Span) -> Diagnostic {
        let word = &self.text[span.range()];
        let quoted = shortened(word, MAX_QUOTED_TOKEN);
        Diagnostic::error(format!("`{quoted}` is not a number"), span).note(self.advice(word))
    }

    fn advice(&self, word: &str) -> String {
        let word = word.to_ascii_lowercase();
        if let Some(number) = in_another_base(&word) {
            return format!("numbers are written in decimal, and this one is {number}");
        }

        let unsigned = word.trim_start_matches(['+', '-', '−']);
        let suffix = unsigned.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let advice = if matches!(suffix, "e" | "e+" | "e-") {
            "an exponent needs digits, as in `1e3`"
        } else if self.language == Language::Grift {
            "numbers are written as `42`, `2.5` or `1e-3`, and no variable has this name"
        } else {
            "numbers are written as `42`, `2.5` or `1e-3`; put a space between a number and a name"
        };
        advice.to_owned()
    }
}

/// The value of a short word such as `0x1f` or `-0b101`, in lower case.
fn in_another_base(word: &str) -> Option<BigInt> {
    if word.len() > MAX_QUOTED_TOKEN {
        return None;
    }
    if let Some(magnitude) = word.strip_prefix(['-', '−']) {
        return in_another_base(magnitude).map(|number| -number);
    }
    for (prefix, radix) in RADIX_PREFIXES {
        if let Some(digits) = word.strip_prefix(prefix) {
            return BigInt::parse_bytes(digits.as_bytes(), radix);
        }
    }
    None
}
